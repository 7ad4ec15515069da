//! `PlaneWave`: a direction, given in one of three ways, and for light a polarisation.

use num_complex::Complex64;
use serde::Deserialize;

use super::illuminated;
use crate::experiment::field::definition::{Count, Definition, Reading, Values};
use crate::numerics::formula::real_text;
use crate::numerics::statement::{Illumination, IncidentDirection, Setting, StatedPolarisation};
use crate::syntax::{
    ComplexFormula, Coordinates, Diagnostic, Span, Spanned, SweptList, Value, VectorList,
    at_most_one, sweep,
};

/// Where its inner fields go.
const PLACE: &str = "incident: PlaneWave(…)";

pub static POLAR: Definition =
    Definition::inner("polar", PLACE, Setting::Illumination, Values::Real(|_, _| ()));
pub static AZIMUTH: Definition =
    Definition::inner("azimuth", PLACE, Setting::Illumination, Values::Real(|_, _| ()));
pub static POLARISATION: Definition = Definition::inner(
    "polarisation",
    PLACE,
    Setting::Illumination,
    Values::One(|value| Ok(Reading::inert(polarisation(value)?.to_string()))),
);

/// Names of polarisations that optics and radar use in opposite senses.
const AMBIGUOUS: [&str; 4] = ["TE", "TM", "s", "p"];

#[derive(Deserialize)]
#[serde(rename = "PlaneWave")]
pub struct WrittenPlaneWave {
    pub direction: Option<Spanned<VectorList<Coordinates>>>,
    pub degrees: Option<Spanned<SweptList<f64>>>,
    pub polar: Option<Spanned<SweptList<f64>>>,
    pub azimuth: Option<Spanned<SweptList<f64>>>,
    pub polarisation: Option<Value>,
}

impl WrittenPlaneWave {
    pub fn count(&self) -> Result<Count, Diagnostic> {
        at_most_one(&[&self.direction, &self.degrees, &self.polar])?;
        at_most_one(&[&self.direction, &self.degrees, &self.azimuth])?;
        let angles = [&self.degrees, &self.polar, &self.azimuth].into_iter().flatten();
        let vectors = self.direction.as_ref().map_or(1, |list| list.0.len());
        let directions = vectors as f64 * angles.map(|list| list.count()).product::<f64>();
        Ok((directions * self.polarisations()?.len().max(1) as f64).into())
    }

    pub fn readings(&self) -> Result<Vec<Reading>, Diagnostic> {
        let written = self.polarisations()?.iter();
        let polarisations: Vec<_> = written
            .map(|value| Ok(Spanned::new(polarisation(value)?, value.span)))
            .collect::<Result<_, Diagnostic>>()?;
        let mut readings = Vec::new();
        for direction in self.directions()? {
            if polarisations.is_empty() {
                readings.push(wave(&direction, StatedPolarisation::Unpolarised)?);
            }
            for given in &polarisations {
                let reading = wave(&direction, given.value.clone())?;
                readings.push(reading.with_inner("polarisation", given.to_string(), given.span));
            }
        }
        Ok(readings)
    }

    fn directions(&self) -> Result<Vec<Spanned<IncidentDirection>>, Diagnostic> {
        if let Some(list) = &self.direction {
            let vector = |given: &Coordinates| {
                Spanned::new(IncidentDirection::Vector(given.components()), given.span)
            };
            return Ok(list.0.iter().map(vector).collect());
        }
        if let Some(list) = &self.degrees {
            let angle = |given: Spanned<f64>| {
                Spanned::new(IncidentDirection::Degrees(given.value), given.span)
            };
            return Ok(list.values()?.into_iter().map(angle).collect());
        }
        let (polars, azimuths) = match (&self.polar, &self.azimuth) {
            (None, None) => {
                return Ok(vec![Spanned::new(IncidentDirection::LastAxis, Span::default())]);
            }
            (None, Some(list)) => {
                return Err(list.error("`azimuth` needs `polar`, the angle from +z, beside it"));
            }
            (Some(polar), None) => (polar.values()?, vec![0.0]),
            (Some(polar), Some(azimuth)) => {
                (polar.values()?, azimuth.values()?.iter().map(|angle| angle.value).collect())
            }
        };
        let around = |Spanned { value: polar, span, .. }| {
            let direction = move |&azimuth| IncidentDirection::Spherical { polar, azimuth };
            azimuths.iter().map(move |azimuth| Spanned::new(direction(azimuth), span))
        };
        Ok(polars.into_iter().flat_map(around).collect())
    }

    /// One vector may stand in square brackets, as a list does.
    fn polarisations(&self) -> Result<&[Value], Diagnostic> {
        let Some(list) = &self.polarisation else { return Ok(&[]) };
        let items = sweep::items(list)?;
        let is_vector = items.iter().all(|item| component(item).is_ok());
        Ok(if is_vector { std::slice::from_ref(list) } else { items })
    }
}

fn wave(
    written: &Spanned<IncidentDirection>,
    polarisation: StatedPolarisation,
) -> Result<Reading, Diagnostic> {
    let direction = written.value.clone();
    let wave = Illumination::PlaneWave { direction, polarisation, beam: None };
    Ok(match written.value {
        IncidentDirection::LastAxis => illuminated(wave, "PlaneWave".to_owned(), None),
        IncidentDirection::Vector(ref components) => {
            let unit =
                written.unit_vector(components.len()).map_err(|cause| written.error(cause))?;
            let text = format!("PlaneWave(direction: {unit})");
            illuminated(wave, text, None).with_place("direction", written.span)
        }
        IncidentDirection::Degrees(degrees) => {
            let text = format!("PlaneWave(degrees: {})", real_text(degrees));
            illuminated(wave, text, Some(degrees)).with_place("degrees", written.span)
        }
        IncidentDirection::Spherical { polar, azimuth } => {
            illuminated(wave, "PlaneWave".to_owned(), None)
                .with_inner("polar", polar, written.span)
                .with_inner("azimuth", azimuth, written.span)
        }
    })
}

fn polarisation(value: &Value) -> Result<StatedPolarisation, Diagnostic> {
    if let Some(components) = value.components() {
        let field = components.iter().map(component).collect::<Result<_, _>>()?;
        return Ok(StatedPolarisation::Vector(field));
    }
    if let Some(name) = AMBIGUOUS.iter().find(|name| value.is(name)) {
        return Err(value.error(format!(
            "`{name}` means opposite things to different users; say where the electric field \
             points: `AlongAxis` or `InPlane` in the plane, or a vector in space"
        )));
    }
    value.read().map_err(|error: Diagnostic| {
        error.span.error(error.message + "; in space, give a vector such as (1, 0, 0)")
    })
}

pub fn component(value: &Value) -> Result<Complex64, Diagnostic> {
    let ComplexFormula(formula) = value.read()?;
    formula.constant().ok_or_else(|| value.mismatch("a number"))
}
