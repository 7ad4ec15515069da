//! The columns of `results.csv`.

use std::sync::LazyLock;

use super::against::Against;
use crate::experiment::Field;
use crate::syntax::same_name;

macro_rules! columns {
    ($($variant:ident $name:literal,)*) => {
        /// A parameter of a solve, a fact about it, or a part of one value measured on it.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub enum Column {
            $($variant,)*
            /// A field that none of the others shows. A new field gets one of these by itself.
            Other(Field),
            /// How long the case took to solve. No run repeats it, so it is in no table's file.
            Seconds,
        }

        impl Column {
            const LISTED: &[Self] = &[$(Self::$variant,)*];

            /// The heading in `results.csv`.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                    Self::Other(field) => field.name(),
                    Self::Seconds => "seconds",
                }
            }
        }
    };
}

// A new column goes at the end, so that scripts that count columns keep working.
columns! {
    Study "study",
    Geometry "geometry",
    Method "method",
    K "k",
    Wavelength "wavelength",
    SizeParameter "size_parameter",
    M "m",
    MRe "m_re",
    MIm "m_im",
    IndexRe "index_re",
    IndexIm "index_im",
    Incident "incident",
    IncidentX "incident_x",
    IncidentY "incident_y",
    IncidentZ "incident_z",
    IncidentDegrees "incident_degrees",
    Level "level",
    H "h",
    Accuracy "accuracy",
    Degree "degree",
    Quadrature "quadrature",
    Alpha "alpha",
    HRegular "h_regular",
    HSingular "h_singular",
    HSmooth "h_smooth",
    HSource "h_source",
    Tolerance "tolerance",
    Elements "elements",
    Unknowns "unknowns",
    Iterations "iterations",
    Products "products",
    Residual "residual",
    Converged "converged",
    EstimatedError "estimated_error",
    QuadratureError "quadrature_error",
    HFunctional "h_functional",
    Measure "measure",
    Quantity "quantity",
    Probe "probe",
    X "x",
    Y "y",
    Z "z",
    Degrees "degrees",
    Re "re",
    Im "im",
    MeshWidth "mesh_width",
    Orientations "orientations",
    Extrapolated "extrapolated",
    Unsure "unsure",
    ValueError "value_error",
    BoundaryLevels "boundary_levels",
    BoundaryDimension "boundary_dimension",
    Preconditioner "preconditioner",
}

/// What a column has one value for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ColumnScope {
    Case,
    Quantity,
    Probe,
}

impl Field {
    /// Whether it changes the exact solution or the method, and not only how well it is resolved.
    /// A parameter does so only through the fields that use it.
    pub fn is_of_problem(self) -> bool {
        self < Self::Quadrature && !self.is_parameter()
    }

    pub fn is_accuracy(self) -> bool {
        matches!(self, Self::Accuracy | Self::RelativeAccuracy)
    }
}

impl Column {
    /// In the order of `results.csv`, which has an experiment's parameters after them.
    pub fn all() -> &'static [Self] {
        static ALL: LazyLock<Vec<Column>> = LazyLock::new(|| {
            let of_fields = Field::ALL.into_iter().map(Column::of);
            let others = of_fields.filter(|column| !Column::LISTED.contains(column));
            // Those of the geometry's size are last, although their fields are first.
            let (of_size, others): (Vec<_>, Vec<_>) = others.partition(|column| {
                matches!(*column, Column::Other(f) if f <= Field::Scale || f == Field::LengthUnit)
            });
            let (earlier, latest) = Column::LISTED
                .split_at(Column::LISTED.partition_point(|it| *it < Column::ValueError));
            [earlier, &others, &of_size, latest].concat()
        });
        &ALL
    }

    /// The one with just this heading.
    pub fn headed(heading: &str) -> Option<Self> {
        Self::all().iter().copied().find(|column| column.name() == heading)
    }

    /// Whatever the letter case. A quadrature width may go by its field's name, without `h_`.
    pub fn named(name: &str, parameters: &[Field]) -> Option<Self> {
        let matches =
            |column: &Self| same_name(name, column.name()) || same_name(name, column.short_name());
        Self::with_parameters(parameters).find(matches)
    }

    /// Every column that has a name in an experiment with these parameters.
    pub fn with_parameters(parameters: &[Field]) -> impl Iterator<Item = Self> {
        let own = parameters.iter().map(|&parameter| Self::Other(parameter));
        Self::all().iter().copied().chain(own).chain([Self::Seconds])
    }

    fn short_name(self) -> &'static str {
        if matches!(self, Self::Other(_)) {
            self.name()
        } else {
            self.name().trim_start_matches("h_")
        }
    }

    /// The column that shows a field's value.
    pub fn of(field: Field) -> Self {
        static OF_FIELDS: LazyLock<[Column; Field::ALL.len()]> = LazyLock::new(|| {
            Field::ALL.map(|field| {
                let listed =
                    Column::LISTED.iter().find(|column| column.short_name() == field.name());
                listed.copied().unwrap_or(Column::Other(field))
            })
        });
        match Field::ALL.iter().position(|&listed| listed == field) {
            Some(_) if field == Field::Index => Self::IndexRe,
            Some(position) => OF_FIELDS[position],
            None => Self::Other(field),
        }
    }

    /// Whether it holds words, or true and false, and so never a number.
    pub fn is_text(self) -> bool {
        use Column::*;
        let names =
            [Study, Geometry, Method, Incident, Quadrature, Measure, Quantity, Preconditioner];
        let others =
            [Converged, Extrapolated, Unsure, Other(Field::Family), Other(Field::LengthUnit)];
        names.contains(&self) || others.contains(&self)
    }

    pub fn scope(self) -> ColumnScope {
        if (Self::Probe..=Self::Im).contains(&self) || self == Self::ValueError {
            ColumnScope::Probe
        } else if self.is_of_case() && self != Self::Converged {
            ColumnScope::Case
        } else {
            // For an error, `converged` covers the reference too.
            ColumnScope::Quantity
        }
    }

    /// Whether a case has a value of it, whatever is measured.
    pub fn is_of_case(self) -> bool {
        !(Self::HFunctional..=Self::Im).contains(&self) && self != Self::ValueError
    }

    /// Whether it says where a value was probed.
    pub fn is_position(self) -> bool {
        (Self::Probe..=Self::Degrees).contains(&self)
    }

    /// What a rate is fitted against, on a chart with this along its horizontal axis.
    pub fn against(self) -> Option<Against> {
        Some(match self {
            Self::H | Self::MeshWidth | Self::Level => Against::MeshWidth,
            Self::Unknowns | Self::Elements => Against::Unknowns,
            Self::Degree => Against::Degree,
            Self::HRegular => Against::Width(Field::Regular),
            Self::HSingular => Against::Width(Field::Singular),
            Self::HSmooth => Against::Width(Field::Smooth),
            Self::HSource => Against::Width(Field::Source),
            Self::HFunctional => Against::Width(Field::Functional),
            _ => return None,
        })
    }

    /// The column that a rate is fitted against.
    pub fn along(against: Against) -> Self {
        match against {
            Against::MeshWidth => Self::H,
            Against::Unknowns => Self::Unknowns,
            Against::Degree => Self::Degree,
            Against::Width(field) => Self::of(field),
        }
    }

    /// Whether it measures the wave's length or frequency, so that a chart against it is a spectrum.
    pub fn is_spectral(self) -> bool {
        [Self::K, Self::Wavelength, Self::SizeParameter, Self::Other(Field::Frequency)]
            .contains(&self)
    }

    pub fn is_angle(self) -> bool {
        use Column::{Degrees, IncidentDegrees, Other};
        matches!(self, Degrees | IncidentDegrees | Other(Field::Polar | Field::Azimuth))
    }

    /// The fields that change it, in a study that sweeps `swept`.
    pub fn fields(self, swept: &[Field]) -> Vec<Field> {
        use Column::*;
        match (self, self.against()) {
            (_, Some(against)) => against.varied_fields(swept),
            _ if self.is_spectral() => {
                vec![Field::K, Field::Wavelength, Field::SizeParameter, Field::Frequency]
            }
            (M | MRe | MIm | IndexRe | IndexIm, _) => {
                vec![Field::M, Field::Index, Field::RelativeSpeed]
            }
            (IncidentX | IncidentY | IncidentZ | IncidentDegrees | Orientations, _) => {
                vec![Field::Incident, Field::Polar]
            }
            (Accuracy, _) => vec![Field::Accuracy],
            (BoundaryLevels, _) => vec![Field::BoundaryLevels],
            (BoundaryDimension, _) => vec![Field::Geometry],
            (Alpha, _) => vec![Field::Alpha],
            (Tolerance, _) => vec![Field::Tolerance],
            // The family keeps curves apart, since each size is a geometry of its own.
            (Other(field), _) if field.is_size() => vec![Field::Geometry, field],
            (Other(field), _) => vec![field],
            // A fact about the solve follows whatever is swept fastest.
            (_, None) => swept.last().copied().into_iter().collect(),
        }
    }
}
