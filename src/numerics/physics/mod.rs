//! What is scattered, and by what: kinds of wave, contrasts and incident fields.

mod closure;
mod contrast;
mod incident;
mod waves;

pub use closure::Closure;
pub use contrast::Contrast;
pub use incident::{Incident, PlaneWave, PointSource, VolumeSource};
pub use waves::{Medium, Polarisation, Waves};
