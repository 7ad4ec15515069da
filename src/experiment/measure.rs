//! What a study measures.

use super::{Diagnostic, Probes, Setup, Span};
use crate::formula::Formula;

#[derive(Clone, Debug)]
pub struct Measure {
    pub kind: MeasureKind,
    /// The `name:` that it was given.
    pub name: Option<String>,
    /// The `probe` of its first row. Measures of one kind in a study are numbered on from each other.
    pub first_probe: usize,
    pub span: Span,
    /// Its own h_J, in h, h0 and rho.
    pub(super) functional: Option<Formula>,
}

/// With `Orientations`, only `L2Norm` (as a root mean square), `ConditionNumber`, `CrossSections`
/// and `PhaseFunction` occur. The last two occur only with plane waves.
#[derive(Clone, Debug)]
pub enum MeasureKind {
    L2Norm,
    L2Error,
    IteratedL2Error,
    ConditionNumber,
    FarField(Probes),
    ScatteredField(Probes),
    TotalField(Probes),
    /// The largest over the probes, which are those of the case's own setup for both solutions.
    FarFieldError(Probes),
    ScatteredFieldError(Probes),
    CrossSections,
    PhaseFunction(Probes),
}

impl MeasureKind {
    /// The values of the column `quantity` that it gives.
    pub fn quantities(&self) -> &'static [&'static str] {
        match self {
            Self::L2Norm => &["l2_norm"],
            Self::L2Error => &["l2_error"],
            Self::IteratedL2Error => &["iterated_l2_error"],
            Self::ConditionNumber => &["condition_number"],
            Self::FarField(_) => &["far_field"],
            Self::ScatteredField(_) => &["scattered_field"],
            Self::TotalField(_) => &["total_field"],
            Self::FarFieldError(_) => &["far_field_error"],
            Self::ScatteredFieldError(_) => &["scattered_field_error"],
            Self::CrossSections => &[
                "scattering_cross_section",
                "absorption_cross_section",
                "extinction_cross_section",
                "scattering_efficiency",
                "absorption_efficiency",
                "extinction_efficiency",
                "asymmetry",
            ],
            Self::PhaseFunction(_) => &["phase_function"],
        }
    }

    pub fn probes(&self) -> Option<&Probes> {
        match self {
            Self::FarField(probes)
            | Self::ScatteredField(probes)
            | Self::TotalField(probes)
            | Self::FarFieldError(probes)
            | Self::ScatteredFieldError(probes)
            | Self::PhaseFunction(probes) => Some(probes),
            _ => None,
        }
    }

    /// Whether it is a difference from the reference solution.
    pub fn is_error(&self) -> bool {
        matches!(
            self,
            Self::L2Error
                | Self::IteratedL2Error
                | Self::FarFieldError(_)
                | Self::ScatteredFieldError(_)
        )
    }

    /// How many rows each of its quantities has for one case.
    pub fn rows(&self) -> usize {
        self.probes().filter(|_| !self.is_error()).map_or(1, Probes::count)
    }
}

impl Measure {
    /// h_J for a setup, a case's or its reference's. `None` means h, or exact quadrature.
    pub fn functional_width(&self, setup: &Setup) -> Option<f64> {
        todo!()
    }
}
