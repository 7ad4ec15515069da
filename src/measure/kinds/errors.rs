//! The errors against a reference: the largest difference of a field, and distances in L².

use serde::Deserialize;

use super::l2_norm::L2Norm;
use crate::measure::distance::Distance;
use crate::measure::field::{FieldKind, largest_length};
use crate::measure::kind::MeasureKind;
use crate::measure::observable::{Inputs, MeasureInput, Numbers, Wave, reals};
use crate::measure::probes::{Directions, Points, Probes};
use crate::measure::quantity::Quantity;
use crate::measure::scene::Scene;

/// The largest length of the difference between two fields, at some probes.
#[derive(Deserialize)]
#[serde(transparent)]
pub struct FieldError<P>(P);

/// Probes, with the field that is compared at them.
pub trait ComparedField: Probes + Send + Sync {
    const FIELD: FieldKind;
    const QUANTITIES: &'static [Quantity];
}

/// `FarFieldError`: the largest difference from the reference's far field.
impl ComparedField for Directions {
    const FIELD: FieldKind = FieldKind::Far;
    const QUANTITIES: &[Quantity] = &[Quantity::real("far_field_error", "far-field error")];
}

/// `ScatteredFieldError`: the largest difference from the reference's scattered field.
impl ComparedField for Points {
    const FIELD: FieldKind = FieldKind::Scattered;
    const QUANTITIES: &[Quantity] =
        &[Quantity::real("scattered_field_error", "scattered-field error")];
}

impl<P: ComparedField> MeasureKind for FieldError<P> {
    fn check(&self, scene: &Scene) -> Result<(), String> {
        scene.require_comparable()
    }

    fn quantities(&self, _: &Scene) -> &'static [Quantity] {
        P::QUANTITIES
    }

    fn inputs(&self, scene: &Scene) -> Vec<MeasureInput> {
        let functional = scene.reference.as_ref().and_then(|reference| reference.functional);
        vec![P::FIELD.input(scene), P::FIELD.at(Wave::Reference, &scene.probes, functional)]
    }

    fn combine(&self, scene: &Scene, mut inputs: Inputs) -> Option<Vec<Numbers>> {
        let pairs = inputs.next()?.iter().zip(inputs.next()?.iter());
        let differences: Vec<_> = pairs.map(|(value, other)| value - other).collect();
        Some(vec![reals([largest_length(scene, &differences)?])])
    }

    fn probes(&self) -> Option<&dyn Probes> {
        Some(&self.0)
    }

    fn is_error(&self) -> bool {
        true
    }

    fn size(&self, scene: &Scene, inputs: Inputs) -> Option<f64> {
        largest_length(scene, inputs.last()?)
    }
}

/// `L2Error`: the distance from the reference solution, in L² over the scatterer. `IteratedL2Error`
/// is the same between the iterated solutions uⁱ + k²V(m u).
#[derive(Deserialize)]
pub struct L2Error<const IS_ITERATED: bool> {}

static L2_ERROR: [Quantity; 1] = [Quantity::real("l2_error", "$L^2$ error")];
static ITERATED: [Quantity; 1] = [Quantity::real("iterated_l2_error", "iterated $L^2$ error")];

impl<const IS_ITERATED: bool> MeasureKind for L2Error<IS_ITERATED> {
    fn check(&self, scene: &Scene) -> Result<(), String> {
        scene
            .require_comparable_meshes(|a, b| !IS_ITERATED && (a.is_cut_by(b) || b.is_cut_by(a)))?;
        if IS_ITERATED && scene.problem().discretisation.waves.is_transverse() {
            let cause =
                "is for scalar fields, and this light has a vector field; measure `L2Error`";
            return Err(cause.to_owned());
        }
        Ok(())
    }

    fn quantities(&self, _: &Scene) -> &'static [Quantity] {
        if IS_ITERATED { &ITERATED } else { &L2_ERROR }
    }

    fn inputs(&self, _: &Scene) -> Vec<MeasureInput> {
        let distance = if IS_ITERATED { Distance::IteratedL2 } else { Distance::L2 };
        vec![MeasureInput::Between(distance), MeasureInput::of(Wave::Reference, L2Norm {})]
    }

    fn combine(&self, _: &Scene, mut inputs: Inputs) -> Option<Vec<Numbers>> {
        Some(vec![inputs.next()?.clone()])
    }

    fn is_error(&self) -> bool {
        true
    }

    fn is_projection_error(&self) -> bool {
        !IS_ITERATED
    }

    fn size(&self, _: &Scene, inputs: Inputs) -> Option<f64> {
        Some(inputs.last()?[0].re)
    }
}
