//! The columns of `results.csv`.

use crate::experiment::{Against, Field};
use crate::syntax::same_name;

macro_rules! columns {
    ($($variant:ident $name:literal,)*) => {
        /// A parameter of a solve, a fact about it, or a part of one value measured on it.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub enum Column {
            $($variant,)*
        }

        impl Column {
            /// In the order of `results.csv`.
            pub const ALL: &[Self] = &[$(Self::$variant,)*];

            /// The heading in `results.csv`.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }
        }
    };
}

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
}

impl Column {
    /// Whatever the letter case. A quadrature width may go by its field's name, without `h_`.
    pub fn named(name: &str) -> Option<Self> {
        let short = |column: &Self| column.name().trim_start_matches("h_");
        let matches =
            |column: &Self| same_name(name, column.name()) || same_name(name, short(column));
        Self::ALL.iter().copied().find(matches)
    }

    pub fn is_number(self) -> bool {
        use Column::*;
        let text = [Study, Geometry, Method, Incident, Quadrature, Converged, Measure, Quantity];
        !text.contains(&self)
    }

    /// Whether it has one value for a whole case, whatever is measured.
    pub fn is_of_case(self) -> bool {
        self < Self::HFunctional
    }

    /// Whether it says where a value was probed.
    pub fn is_of_probe(self) -> bool {
        (Self::Probe..=Self::Degrees).contains(&self)
    }

    /// What a rate is fitted against, on a chart with this along its horizontal axis.
    pub fn against(self) -> Option<Against> {
        Some(match self {
            Self::H | Self::Level => Against::MeshWidth,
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

    /// The fields that change it, in a study that sweeps `swept`.
    pub fn fields(self, swept: &[Field]) -> Vec<Field> {
        use Column::*;
        match self {
            K | Wavelength | SizeParameter => {
                vec![Field::K, Field::Wavelength, Field::SizeParameter]
            }
            M | MRe | MIm | IndexRe | IndexIm => vec![Field::M, Field::Index],
            IncidentX | IncidentY | IncidentZ | IncidentDegrees => vec![Field::Incident],
            Accuracy => vec![Field::Accuracy],
            Alpha => vec![Field::Alpha],
            Tolerance => vec![Field::Tolerance],
            _ => match self.against() {
                Some(against) => against.varied_fields(swept),
                None => swept.last().copied().into_iter().collect(),
            },
        }
    }

    /// The column that shows a field's value.
    pub fn of(field: Field) -> Self {
        Self::named(field.name()).unwrap_or(Self::IndexRe)
    }
}
