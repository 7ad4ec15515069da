//! The list of all fields.

use super::definition::{Definition, FieldRole};
use super::{incident, material, mesh, parameter, quadrature, sizes, wavenumber};

/// Makes the enum [`Field`] from a list of its variants and their definitions.
macro_rules! fields {
    ($($variant:ident: $definition:path,)*) => {
        /// A field that tables can show. In a product of lists, later ones vary faster.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub enum Field {
            /// One of the user's own numbers. These are not among [`Field::ALL`].
            Parameter(&'static str),
            $($variant,)*
        }

        impl Field {
            pub const ALL: [Self; [$(Self::$variant),*].len()] = [$(Self::$variant),*];

            pub fn definition(self) -> &'static Definition {
                match self {
                    Self::Parameter(_) => &parameter::PARAMETER,
                    $(Self::$variant => &$definition,)*
                }
            }
        }
    };
}

fields! {
    Geometry: sizes::GEOMETRY,
    Family: sizes::FAMILY,
    Radius: sizes::RADIUS,
    SemiAxisX: sizes::SEMI_AXIS_X,
    SemiAxisY: sizes::SEMI_AXIS_Y,
    SemiAxisZ: sizes::SEMI_AXIS_Z,
    SizeX: sizes::SIZE_X,
    SizeY: sizes::SIZE_Y,
    SizeZ: sizes::SIZE_Z,
    Height: sizes::HEIGHT,
    Spacing: sizes::SPACING,
    Scale: sizes::SCALE,
    Method: mesh::METHOD,
    Waves: incident::WAVES,
    LengthUnit: wavenumber::LENGTH_UNIT,
    K: wavenumber::K,
    Wavelength: wavenumber::WAVELENGTH,
    SizeParameter: wavenumber::SIZE_PARAMETER,
    Frequency: wavenumber::FREQUENCY,
    WaveSpeed: wavenumber::WAVE_SPEED,
    MediumIndex: material::MEDIUM_INDEX,
    M: material::M,
    Index: material::INDEX,
    RelativeSpeed: material::RELATIVE_SPEED,
    RelativeDensity: material::RELATIVE_DENSITY,
    Incident: incident::INCIDENT,
    Polar: incident::POLAR,
    Azimuth: incident::AZIMUTH,
    Polarisation: incident::POLARISATION,
    Quadrature: quadrature::QUADRATURE,
    Alpha: quadrature::ALPHA,
    Regular: quadrature::REGULAR,
    Singular: quadrature::SINGULAR,
    Smooth: quadrature::SMOOTH,
    Source: quadrature::SOURCE,
    Functional: quadrature::FUNCTIONAL,
    Tolerance: mesh::TOLERANCE,
    Preconditioner: mesh::PRECONDITIONER,
    Degree: mesh::DEGREE,
    Level: mesh::LEVEL,
    H: mesh::H,
    BoundaryLevels: mesh::BOUNDARY_LEVELS,
    Accuracy: mesh::ACCURACY,
    RelativeAccuracy: mesh::RELATIVE_ACCURACY,
}

impl Field {
    /// Its name in an experiment file.
    pub fn name(self) -> &'static str {
        if let Self::Parameter(name) = self { name } else { self.definition().name }
    }

    pub fn is_parameter(self) -> bool {
        matches!(self, Self::Parameter(_))
    }

    /// Whether it is one of a geometry's sizes.
    pub fn is_size(self) -> bool {
        (Self::Radius..=Self::Scale).contains(&self)
    }

    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|field| field.name() == name)
    }
}

/// The fields that a study may give directly, from the slowest to vary to the fastest.
pub fn study_definitions() -> impl Iterator<Item = &'static Definition> {
    let shown = Field::ALL.into_iter().map(Field::definition);
    shown.filter(|definition| definition.role != FieldRole::Inner).chain([&mesh::MAX_ITERATIONS])
}

/// Their names and `parameters`, each with a line of help.
pub fn study_fields() -> impl Iterator<Item = (&'static str, &'static str)> {
    let all = study_definitions().chain([&parameter::PARAMETER]);
    all.map(|definition| (definition.name, definition.help))
}
