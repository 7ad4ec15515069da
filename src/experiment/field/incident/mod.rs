//! `waves` and `incident`: what falls on the scatterer.

mod beam;
mod plane_wave;

use serde::Deserialize;

use beam::WrittenBeam;
pub use plane_wave::{AZIMUTH, POLAR, POLARISATION};
use plane_wave::{WrittenPlaneWave, component};

use super::definition::{Count, Definition, Reading, Shown, Values};
use super::geometry::Shapes;
use crate::numerics::formula::complex_text;
use crate::numerics::statement::{Illumination, Setting, WaveKind};
use crate::syntax::{
    ComplexFormula, Coordinates, Diagnostic, Kind, Value, VectorList, Whole, vectors,
};

pub static WAVES: Definition = Definition::new(
    "waves",
    "Acoustic for sound, or Electromagnetic for light",
    Setting::Waves,
    Values::One(|value| {
        let waves: WaveKind = value.read()?;
        Ok(Reading::new(format!("{waves:?}"), move |statement| statement.waves = waves))
    }),
)
.with_default(|statement| format!("{:?}", statement.waves));

pub static INCIDENT: Definition = Definition::new(
    "incident",
    "The incident field, such as \"PlaneWave(degrees: 30)\" or RandomOrientation",
    Setting::Illumination,
    Values::Several { count, read },
)
.with_default(|_| "PlaneWave".to_owned())
.or_function(|statement, function| {
    statement.illumination = Illumination::Function(function.clone())
});

/// One item of `incident`. Its own fields may be lists, so it may stand for several incident fields.
#[derive(Deserialize)]
#[serde(rename = "IncidentField")]
enum WrittenIncident {
    PlaneWave(Box<WrittenPlaneWave>),
    GaussianBeam(Box<WrittenBeam>),
    PointSource { at: VectorList<Coordinates> },
    Dipole { at: VectorList<Coordinates>, moment: Value },
    Source { density: Value },
    Orientations { count: Whole<1> },
    RandomOrientation,
}

/// How many an item stands for, without making them.
fn count(item: &Value) -> Result<Count, Diagnostic> {
    if let Kind::InMemory(_) = item.kind {
        return Ok(1.0.into());
    }
    Ok(match item.read()? {
        WrittenIncident::PlaneWave(wave) => wave.count()?,
        WrittenIncident::GaussianBeam(beam) => beam.count()?,
        WrittenIncident::Dipole { at, moment } => {
            ((at.0.len() * vectors(&moment)?.len()) as f64).into()
        }
        WrittenIncident::PointSource { at } => (at.0.len() as f64).into(),
        WrittenIncident::Orientations { count } => Count { cases: 1.0, solves: count.0 as f64 },
        WrittenIncident::Source { .. } | WrittenIncident::RandomOrientation => 1.0.into(),
    })
}

fn read(item: &Value, _: &Shapes) -> Result<Vec<Reading>, Diagnostic> {
    Ok(match item.read()? {
        WrittenIncident::PlaneWave(wave) => wave.readings()?,
        WrittenIncident::PointSource { at } => at.0.iter().map(point_source).collect(),
        WrittenIncident::GaussianBeam(beam) => beam.readings()?,
        WrittenIncident::Dipole { at, moment } => {
            let pairs =
                vectors(&moment)?.iter().flat_map(|moment| at.0.iter().map(move |at| (at, moment)));
            pairs.map(|(at, moment)| dipole(at, moment)).collect::<Result<_, _>>()?
        }
        WrittenIncident::Source { density } => vec![source(&density)?],
        WrittenIncident::Orientations { count: Whole(count) } => {
            let text = format!("Orientations(count: {count})");
            vec![illuminated(Illumination::Orientations(count), text, Some(count as f64))]
        }
        WrittenIncident::RandomOrientation => {
            vec![illuminated(Illumination::RandomOrientation, "RandomOrientation".to_owned(), None)]
        }
    })
}

fn point_source(at: &Coordinates) -> Reading {
    let source = Illumination::PointSource { at: at.components() };
    illuminated(source, format!("PointSource(at: {at})"), None).with_place("at", at.span)
}

fn dipole(at: &Coordinates, written: &Value) -> Result<Reading, Diagnostic> {
    let components = written.components().ok_or_else(|| written.mismatch("numbers in brackets"))?;
    let moment: Vec<_> = components.iter().map(component).collect::<Result<_, _>>()?;
    let parts = Vec::from_iter(moment.iter().copied().map(complex_text));
    let text = format!("Dipole(at: {at}, moment: ({}))", parts.join(", "));
    let reading = illuminated(Illumination::Dipole { at: at.components(), moment }, text, None);
    Ok(reading.with_place("at", at.span).with_place("moment", written.span))
}

fn source(written: &Value) -> Result<Reading, Diagnostic> {
    let [only] = written.items() else {
        let cause = "a `Source` has one `density`; to sweep it, list several sources";
        return Err(written.error(cause));
    };
    let ComplexFormula(density) = only.read()?;
    let text = format!("Source(density: \"{density}\")");
    let reading = illuminated(Illumination::Source { density }, text, None);
    Ok(reading.with_place("density", written.span))
}

/// Tables show it as `text`, and charts draw it at `number`.
fn illuminated(illumination: Illumination, text: String, number: Option<f64>) -> Reading {
    Reading::new(Shown { text, number }, move |statement| {
        statement.illumination = illumination.clone();
    })
}
