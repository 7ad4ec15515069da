//! The fields that a study can sweep.

mod choice;
mod geometry;
mod incident;
mod material;
mod quadrature;

pub use choice::{Choice, Count, Fineness, Setting, Wavenumber};
pub use geometry::{Shapes, method, resolutions, tile_name};
pub use incident::Illumination;
pub use material::Material;
pub use quadrature::{Rule, Width};

/// A sweepable field. In a product of lists, later ones vary faster.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Field {
    Geometry,
    Method,
    K,
    Wavelength,
    SizeParameter,
    M,
    Index,
    Incident,
    /// `Exact` or `Barycentre`. The six fields that follow are those of `Barycentre`.
    Quadrature,
    Alpha,
    Regular,
    Singular,
    Smooth,
    Source,
    Functional,
    Tolerance,
    Degree,
    Level,
    H,
    Accuracy,
}

impl Field {
    pub const ALL: [Self; 20] = [
        Self::Geometry,
        Self::Method,
        Self::K,
        Self::Wavelength,
        Self::SizeParameter,
        Self::M,
        Self::Index,
        Self::Incident,
        Self::Quadrature,
        Self::Alpha,
        Self::Regular,
        Self::Singular,
        Self::Smooth,
        Self::Source,
        Self::Functional,
        Self::Tolerance,
        Self::Degree,
        Self::Level,
        Self::H,
        Self::Accuracy,
    ];

    /// Its name in an experiment file.
    pub fn name(self) -> &'static str {
        match self {
            Self::Geometry => "geometry",
            Self::Method => "method",
            Self::K => "k",
            Self::Wavelength => "wavelength",
            Self::SizeParameter => "size_parameter",
            Self::M => "m",
            Self::Index => "index",
            Self::Incident => "incident",
            Self::Quadrature => "quadrature",
            Self::Alpha => "alpha",
            Self::Regular => "regular",
            Self::Singular => "singular",
            Self::Smooth => "smooth",
            Self::Source => "source",
            Self::Functional => "functional",
            Self::Tolerance => "tolerance",
            Self::Degree => "degree",
            Self::Level => "level",
            Self::H => "h",
            Self::Accuracy => "accuracy",
        }
    }
}
