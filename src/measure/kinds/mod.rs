//! The measures.

mod backscatter;
mod condition_number;
mod cross_sections;
mod decay_rate;
mod errors;
mod far_field;
mod l2_norm;
mod mueller;
mod near_field;
mod phase_function;
mod spectrum;

use std::sync::Arc;

use serde::Deserialize;

use super::kind::MeasureKind;
use super::probes::{Directions, Points};

/// Teaches the reader the name of each measure. Some that are written differently share one type.
macro_rules! measures {
    ($($name:ident($kind:ty) $(as $shared:ty)?,)*) => {
        /// Any measure, as an experiment file writes it.
        #[derive(Deserialize)]
        #[serde(rename = "measure")]
        pub enum WrittenMeasure {
            $($name($kind),)*
        }

        impl WrittenMeasure {
            /// Its name in an experiment file, and what it measures.
            pub fn into_kind(self) -> (&'static str, Arc<dyn MeasureKind>) {
                match self {
                    $(Self::$name(kind) => {
                        $(let kind = <$shared>::from(kind);)?
                        (stringify!($name), Arc::new(kind))
                    })*
                }
            }
        }
    };
}

measures! {
    L2Norm(l2_norm::L2Norm),
    L2Error(errors::L2Error<false>),
    IteratedL2Error(errors::L2Error<true>),
    ConditionNumber(condition_number::ConditionNumber),
    Eigenvalues(spectrum::Eigenvalues) as spectrum::Spectrum,
    Resonances(spectrum::Resonances) as spectrum::Spectrum,
    FarField(far_field::FarField),
    ScatteredField(near_field::NearField<false>),
    TotalField(near_field::NearField<true>),
    FarFieldError(errors::FieldError<Directions>),
    ScatteredFieldError(errors::FieldError<Points>),
    CrossSections(cross_sections::CrossSectionsMeasure),
    PhaseFunction(phase_function::PhaseFunction),
    Backscatter(backscatter::BackscatterMeasure),
    Mueller(mueller::Mueller),
    DecayRate(decay_rate::DecayRate),
}
