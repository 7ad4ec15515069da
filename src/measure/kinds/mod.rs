//! The measures, one file for each.

mod errors;

use std::sync::Arc;

use serde::Deserialize;

use super::kind::{KindName, MeasureKind};

/// Declares the file of each measure, and teaches the reader its name.
macro_rules! measures {
    ($($name:ident($file:ident::$kind:ident),)*) => {
        $(
            mod $file;

            impl KindName for $file::$kind {
                fn name(&self) -> &'static str {
                    stringify!($name)
                }
            }
        )*

        /// Any measure, as an experiment file writes it.
        #[derive(Deserialize)]
        #[serde(rename = "measure")]
        pub enum WrittenMeasure {
            $($name($file::$kind),)*
        }

        impl WrittenMeasure {
            pub fn into_kind(self) -> Arc<dyn MeasureKind> {
                match self {
                    $(Self::$name(kind) => Arc::new(kind),)*
                }
            }
        }
    };
}

measures! {
    L2Norm(l2_norm::L2Norm),
    L2Error(l2_error::L2ErrorMeasure),
    IteratedL2Error(iterated_l2_error::IteratedL2ErrorMeasure),
    ConditionNumber(condition_number::ConditionNumber),
    FarField(far_field::FarField),
    ScatteredField(scattered_field::ScatteredField),
    TotalField(total_field::TotalField),
    FarFieldError(far_field_error::FarFieldError),
    ScatteredFieldError(scattered_field_error::ScatteredFieldError),
    CrossSections(cross_sections::CrossSectionsMeasure),
    PhaseFunction(phase_function::PhaseFunction),
    Backscatter(backscatter::BackscatterMeasure),
    Mueller(mueller::Mueller),
}

/// What a study measures if it does not say.
pub fn default_measure() -> Arc<dyn MeasureKind> {
    Arc::new(l2_norm::L2Norm {})
}
