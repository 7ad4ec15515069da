//! `waves` and `incident`: what falls on the scatterer. Each kind of incident field has a
//! struct, and a line in [`KINDS`].

mod orientations;
mod plane_wave;
mod sources;
mod written;

use serde::de::DeserializeOwned;

pub use plane_wave::{AZIMUTH, POLAR, POLARISATION};
use written::WrittenIncident;

use super::definition::{Definition, Reading, Values};
use crate::numerics::statement::{Setting, WaveKind};
use crate::syntax::{Diagnostic, Value};

type ReadIncident = fn(&Value) -> Result<Box<dyn WrittenIncident>, Diagnostic>;

const KINDS: &[(&str, ReadIncident)] = &[
    ("PlaneWave", read::<plane_wave::WrittenPlaneWave>),
    ("PointSource", read::<sources::WrittenPointSource>),
    ("Source", read::<sources::WrittenSource>),
    ("Orientations", read::<orientations::WrittenOrientations>),
    ("RandomOrientation", read::<orientations::WrittenRandomOrientation>),
];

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
    Values::Several {
        count: |item| written(item)?.count(),
        read: |item, _| written(item)?.readings(),
    },
)
.with_default(|_| "PlaneWave".to_owned());

fn written(item: &Value) -> Result<Box<dyn WrittenIncident>, Diagnostic> {
    item.look_up("incident field", KINDS)?(item)
}

fn read<T: WrittenIncident + DeserializeOwned + 'static>(
    item: &Value,
) -> Result<Box<dyn WrittenIncident>, Diagnostic> {
    Ok(Box::new(item.read::<T>()?))
}
