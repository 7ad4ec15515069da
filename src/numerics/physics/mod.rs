//! What is scattered, and by what: kinds of wave, contrasts and incident fields.

mod contrast;
mod incident;
mod waves;

pub use contrast::{Closure, Contrast};
pub use incident::{Incident, PlaneWave, PointSource, VolumeSource};
pub use waves::{Medium, Polarisation, Waves};
