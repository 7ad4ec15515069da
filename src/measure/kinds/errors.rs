//! The two sorts of error against a reference. Each measure of either says only what is its own.

use std::fmt::Debug;
use std::sync::Arc;

use serde::Deserialize;

use super::l2_norm::L2Norm;
use crate::measure::field::{FieldKind, largest_length};
use crate::measure::kind::{KindName, MeasureKind};
use crate::measure::observable::{Difference, Inputs, MeasureInput, Numbers, Wave, reals};
use crate::measure::probes::Probes;
use crate::measure::quantity::Quantity;
use crate::measure::scene::Scene;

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
