//! How a measured quantity is named and drawn.

use super::observable::Numbers;

/// Values that span less than this factor are read more easily on a linear axis.
const WIDE_SPAN: f64 = 1000.0;
/// The same, for a quantity whose users expect a logarithmic axis.
const NARROW_SPAN: f64 = 5.0;

#[derive(Debug, PartialEq)]
pub struct Quantity {
    /// As in the column `quantity` of `results.csv`.
    pub name: &'static str,
    /// In words, with any mathematics between dollars.
    pub title: &'static str,
    /// Between dollars; empty if it has none.
    pub symbol: &'static str,
    pub is_complex: bool,
    /// Its axis is logarithmic if its largest value is at least this many times its smallest.
    pub logarithmic_span: Option<f64>,
    pub error_scale: ErrorScale,
    pub unit: QuantityUnit,
}

/// How a quantity depends on the unit of length, where figures show that.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum QuantityUnit {
    Unstated,
    /// An area in space, and a length in the plane.
    CrossSection,
    /// The logarithm of a cross section in metres, whatever the unit of the lengths.
    Decibels,
}

/// What a change of a quantity is compared with, to tell whether it is small.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ErrorScale {
    Itself,
    /// The measure's first quantity, at the same probe.
    FirstQuantity,
    /// The length of the vector whose components are the measure's quantities.
    Vector,
    Fixed(f64),
    /// It belongs to one mesh, so no finer one makes it more accurate.
    OfMesh,
}

impl ErrorScale {
    /// At one probe, given the values of `all` the measure's quantities, and its `own`.
    pub fn size(self, all: &[Numbers], own: &Numbers, probe: usize) -> f64 {
        match self {
            Self::Itself | Self::OfMesh => own[probe].norm(),
            Self::FirstQuantity => all[0][probe].norm(),
            Self::Vector => all.iter().map(|values| values[probe].norm_sqr()).sum::<f64>().sqrt(),
            Self::Fixed(size) => size,
        }
    }
}

impl Quantity {
    pub const fn real(name: &'static str, title: &'static str) -> Self {
        Self {
            name,
            title,
            symbol: "",
            is_complex: false,
            logarithmic_span: Some(WIDE_SPAN),
            error_scale: ErrorScale::Itself,
            unit: QuantityUnit::Unstated,
        }
    }

    pub const fn cross_section(name: &'static str, title: &'static str) -> Self {
        Self { unit: QuantityUnit::CrossSection, ..Self::real(name, title) }
    }

    /// A field, or one component of it.
    pub const fn complex(name: &'static str, title: &'static str, symbol: &'static str) -> Self {
        Self {
            symbol,
            is_complex: true,
            error_scale: ErrorScale::Vector,
            ..Self::real(name, title)
        }
    }

    pub const fn linear(self) -> Self {
        Self { logarithmic_span: None, ..self }
    }

    pub const fn logarithmic(self) -> Self {
        Self { logarithmic_span: Some(NARROW_SPAN), ..self }
    }
}

/// One panel of the figure that a study gets by default.
#[derive(Clone, Debug, Default)]
pub struct DefaultChart {
    pub shown: Vec<&'static Quantity>,
    /// What they are divided by.
    pub over: Option<&'static Quantity>,
    /// Whether it is drawn round a circle, if it is against the probes' angles.
    pub is_polar: bool,
    /// Whether the scale is logarithmic whatever the values.
    pub is_logarithmic: bool,
    /// Of the vertical axis, if the quantities' titles and values should not decide them.
    pub label: Option<&'static str>,
    pub range: Option<[f64; 2]>,
}

impl DefaultChart {
    pub fn of(shown: impl IntoIterator<Item = &'static Quantity>) -> Self {
        Self { shown: shown.into_iter().collect(), ..Self::default() }
    }
}
