//! What is scattered, and by what: kinds of wave, contrasts and incident fields.

mod closure;
mod contrast;
mod incident;
mod voxel_values;
mod waves;

pub use closure::Closure;
pub use contrast::Contrast;
pub use incident::{
    Dipole, GaussianBeam, Incident, IncidentFunction, PlaneWave, PointSource, VolumeSource,
};
pub use voxel_values::{VoxelQuantity, VoxelValues};
pub use waves::{Medium, Polarisation, Waves};
