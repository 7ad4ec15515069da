//! The errors against a reference: the largest difference of a field, and distances in L².

use std::fmt::Debug;
use std::sync::Arc;

use serde::Deserialize;

use super::l2_norm::L2Norm;
use crate::measure::field::{FieldKind, largest_length};
use crate::measure::kind::{KindName, MeasureKind};
use crate::measure::observable::{Difference, Inputs, MeasureInput, Numbers, Wave, reals};
use crate::measure::probes::{Directions, Points, Probes};
use crate::measure::quantity::Quantity;
use crate::measure::scene::Scene;
use crate::numerics::{ENRICHMENT_MEMORY, Error, SolvedProblem};

/// The largest length of the difference between two fields, at some probes.
#[derive(Debug, Deserialize)]
#[serde(transparent)]
pub struct FieldError<P>(P);

/// Probes, with the field that is compared at them.
pub trait ComparedField: Probes + Debug + Send + Sync {
    const FIELD: FieldKind;
    const QUANTITIES: &'static [Quantity];
}

impl<P: ComparedField> MeasureKind for FieldError<P>
where
    Self: KindName,
{
    fn check(&self, scene: &Scene) -> Result<(), String> {
        scene.require_comparable()
    }

    fn quantities(&self, _: &Scene) -> &'static [Quantity] {
        P::QUANTITIES
    }

    fn inputs(&self, scene: &Scene) -> Vec<MeasureInput> {
        P::FIELD.inputs_of_error(scene)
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

/// The distance between two solutions, in some norm over the scatterer.
#[derive(Debug, Deserialize)]
#[serde(transparent)]
pub struct NormError<D>(D);

pub trait Distance: Difference + Copy + 'static {
    const QUANTITIES: &'static [Quantity];
    /// See [`MeasureKind::is_projection_error`].
    const IS_PROJECTION_ERROR: bool;

    /// See [`MeasureKind::check`].
    fn check(scene: &Scene) -> Result<(), String>;
}

impl<D: Distance> MeasureKind for NormError<D>
where
    Self: KindName,
{
    fn check(&self, scene: &Scene) -> Result<(), String> {
        D::check(scene)
    }

    fn quantities(&self, _: &Scene) -> &'static [Quantity] {
        D::QUANTITIES
    }

    fn inputs(&self, _: &Scene) -> Vec<MeasureInput> {
        vec![MeasureInput::Between(Arc::new(self.0)), MeasureInput::of(Wave::Reference, L2Norm {})]
    }

    fn combine(&self, _: &Scene, mut inputs: Inputs) -> Option<Vec<Numbers>> {
        Some(vec![inputs.next()?.clone()])
    }

    fn is_error(&self) -> bool {
        true
    }

    fn is_projection_error(&self) -> bool {
        D::IS_PROJECTION_ERROR
    }

    fn size(&self, _: &Scene, inputs: Inputs) -> Option<f64> {
        Some(inputs.last()?[0].re)
    }
}

/// `FarFieldError`: the largest difference from the reference's far field.
pub type FarFieldError = FieldError<Directions>;

impl ComparedField for Directions {
    const FIELD: FieldKind = FieldKind::Far;
    const QUANTITIES: &[Quantity] = &[Quantity::real("far_field_error", "far-field error")];
}

/// `ScatteredFieldError`: the largest difference from the reference's scattered field.
pub type ScatteredFieldError = FieldError<Points>;

impl ComparedField for Points {
    const FIELD: FieldKind = FieldKind::Scattered;
    const QUANTITIES: &[Quantity] =
        &[Quantity::real("scattered_field_error", "scattered-field error")];
}

/// `L2Error`: the distance from the reference solution, in L² over the scatterer.
pub type L2ErrorMeasure = NormError<L2Error>;

#[derive(Clone, Copy, Debug, Deserialize)]
pub struct L2Error {}

impl Distance for L2Error {
    const QUANTITIES: &[Quantity] = &[Quantity::real("l2_error", "$L^2$ error")];
    const IS_PROJECTION_ERROR: bool = true;

    fn check(scene: &Scene) -> Result<(), String> {
        scene.require_comparable_meshes(|a, b| a.is_cut_by(b) || b.is_cut_by(a))
    }
}

impl Difference for L2Error {
    fn stored_as(&self) -> &'static str {
        "l2_error"
    }

    fn compute(&self, wave: &SolvedProblem, reference: &SolvedProblem) -> Result<f64, Error> {
        wave.l2_error(reference)
    }
}

/// `IteratedL2Error`: the L² distance between the iterated solutions uⁱ + k²V(m u) of a case and of
/// its reference.
pub type IteratedL2ErrorMeasure = NormError<IteratedL2Error>;

#[derive(Clone, Copy, Debug, Deserialize)]
pub struct IteratedL2Error {}

impl Distance for IteratedL2Error {
    const QUANTITIES: &[Quantity] = &[Quantity::real("iterated_l2_error", "iterated $L^2$ error")];
    const IS_PROJECTION_ERROR: bool = false;

    fn check(scene: &Scene) -> Result<(), String> {
        scene.require_comparable_meshes(|_, _| false)?;
        if scene.problem().discretisation.waves.is_transverse() {
            let cause =
                "is for scalar fields, and this light has a vector field; measure `L2Error`";
            return Err(cause.to_owned());
        }
        Ok(())
    }
}

impl Difference for IteratedL2Error {
    fn stored_as(&self) -> &'static str {
        "iterated_l2_error"
    }

    fn compute(&self, wave: &SolvedProblem, reference: &SolvedProblem) -> Result<f64, Error> {
        wave.iterated_l2_error(reference)
    }

    fn memory(&self) -> f64 {
        ENRICHMENT_MEMORY
    }
}
