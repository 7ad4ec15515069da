//! The error of each measured value, and what it is small or large beside.

use super::kind::{ErrorSources, MeasureKind, ValueErrors};
use super::observable::{Numbers, Uncertainty};
use super::quantity::{ErrorScale, Quantity};
use super::scene::Scene;
use crate::numerics::{Accuracy, ErrorEstimate, Excess};

/// In a pattern, a field is judged as if it were at least this share of the strongest.
const WEAKEST_IN_PATTERN: f64 = 0.1;
/// No far field is judged as if it were less than this share of the largest in any direction.
const WEAKEST_FAR_FIELD: f64 = 1e-3;
/// Cutting an average's harmonics errs mostly where the far field is strong. This share is elsewhere.
const WEAK_TRUNCATION: f64 = 0.1;
/// The safety factor on an error that the change of one value between meshes implies.
const MARGIN: f64 = 3.0;
/// Values can agree by chance, so that never lowers an error to less than this share of its bound. An
/// average over orientations has the second, since the errors of its waves mostly cancel.
const LEAST_SHARES: [f64; 2] = [0.1, 0.02];
/// A relative error above this earns a warning, on a given mesh.
const ROUGH: f64 = 0.1;

/// The values of a measure for one case, with all that tells their errors.
pub struct Appraisal<'a> {
    pub kind: &'a dyn MeasureKind,
    pub scene: Scene<'a>,
    /// The values of its inputs, and of its quantities.
    pub inputs: Vec<Numbers>,
    pub values: Vec<Numbers>,
    /// That of the case's waves, if it is known.
    pub estimate: Option<ErrorEstimate>,
    /// The values of the measure's error input.
    pub local: Option<Numbers>,
    /// That of an average over all orientations.
    pub uncertainty: Option<Uncertainty>,
    /// The values on coarser meshes, if they were needed, each with the factor by which their errors
    /// should be larger.
    pub coarser: Vec<(f64, Vec<Numbers>)>,
}

impl Appraisal<'_> {
    fn of_mesh(&self) -> Option<ErrorEstimate> {
        let estimate = self.estimate?;
        Some(
            self.uncertainty.map_or(estimate, |it| estimate.over_all_waves(it.by_mesh, it.largest)),
        )
    }

    fn errors_with(&self, estimate: ErrorEstimate) -> Option<ValueErrors> {
        let sources = ErrorSources { estimate, inputs: &self.inputs, local: self.local.as_ref() };
        self.kind.errors(&self.scene, &self.values, sources)
    }

    /// An estimate bounds the error in every direction at once, so it may far exceed that of one
    /// quantity. This gives the share of it that the changes between meshes show, for each quantity.
    fn shares(&self) -> Option<Vec<f64>> {
        let bounds = self.errors_with(self.of_mesh()?)?;
        let least = LEAST_SHARES[usize::from(self.scene.averages_orientations())];
        let share = |(quantity, bounds): (usize, &Vec<f64>)| {
            let implied = self.coarser.iter().flat_map(|(gain, other)| {
                let changes = self.values[quantity]
                    .iter()
                    .zip(other[quantity].iter())
                    .map(|(a, b)| (a - b).norm());
                changes
                    .zip(bounds)
                    .map(move |(change, bound)| MARGIN * change / ((gain - 1.0) * bound))
            });
            implied.fold(least, f64::max).min(1.0)
        };
        Some(bounds.iter().enumerate().map(share).collect())
    }

    fn checked_errors(&self, estimate: ErrorEstimate) -> Option<ValueErrors> {
        let mut errors = self.errors_with(estimate)?;
        let shares = if self.coarser.is_empty() { Vec::new() } else { self.shares()? };
        for (errors, share) in errors.iter_mut().zip(shares) {
            errors.iter_mut().for_each(|error| *error *= share);
        }
        Some(errors)
    }

    pub fn errors(&self) -> Option<ValueErrors> {
        let mut estimate = self.of_mesh()?;
        let truncation = self.uncertainty.map_or(0.0, |it| it.truncation);
        estimate.far_field += truncation;
        estimate.weak_far_field += WEAK_TRUNCATION * truncation;
        self.checked_errors(estimate)
    }

    /// The value that stands worst beside a relative accuracy, as far as its mesh is the cause.
    fn worst(&self, fraction: f64) -> Option<Excess> {
        let mut estimate = self.of_mesh()?;
        let finest = estimate.weak_far_field / (fraction * WEAKEST_FAR_FIELD * estimate.largest);
        let excess = |estimate| {
            let quantities = self.kind.quantities(&self.scene);
            largest_excess(quantities, &self.values, &self.checked_errors(estimate)?, fraction)
        };
        let worst = excess(estimate)?;
        (estimate.far_field, estimate.weak_far_field) = (0.0, 0.0);
        let otherwise = excess(estimate).map_or(0.0, |excess| excess.factor);
        Some(Excess { factor: worst.factor.min(finest.max(otherwise)), ..worst })
    }

    /// The same beside the case's own accuracy, if that is relative.
    pub fn excess(&self) -> Option<Excess> {
        let Accuracy::Relative(fraction) = self.scene.case.accuracy? else { return None };
        self.worst(fraction)
    }

    /// Whether values on coarser meshes could show that one is more accurate than its bound.
    pub fn needs_comparing(&self) -> bool {
        self.excess().is_some_and(|worst| worst.factor > 1.0)
    }

    /// On a given mesh, the worst value if it is too rough to rely on.
    pub fn roughest(&self) -> Option<Excess> {
        self.scene
            .case
            .accuracy
            .is_none()
            .then(|| self.worst(ROUGH))?
            .filter(|worst| worst.factor > 1.0)
    }
}

/// The same for the far field as a whole.
pub fn rough_far_field(estimate: ErrorEstimate) -> Option<Excess> {
    let (factor, value, error) =
        (estimate.relative() / ROUGH, estimate.largest, estimate.far_field);
    (factor > 1.0).then_some(Excess { factor, quantity: "far_field", value, error })
}

/// The warning for either.
pub fn too_rough(worst: Excess) -> String {
    format!(
        "the estimated error is over {}% ({worst}); use a finer mesh or a higher degree, or give a `relative_accuracy`",
        100.0 * ROUGH
    )
}

fn largest_excess(
    quantities: &[Quantity],
    values: &[Numbers],
    errors: &ValueErrors,
    fraction: f64,
) -> Option<Excess> {
    let worst_of = |((quantity, own), errors): ((&Quantity, &Numbers), &Vec<f64>)| {
        let size = |probe: usize| quantity.error_scale.size(values, own, probe);
        let largest = (0..own.len()).map(size).filter(|size| size.is_finite()).fold(0.0, f64::max);
        let least = largest * WEAKEST_IN_PATTERN.powi(if quantity.is_complex { 1 } else { 2 });
        let excess = |probe: usize| Excess {
            factor: errors[probe] / (fraction * size(probe).max(least)).max(f64::MIN_POSITIVE),
            quantity: quantity.name,
            value: if quantity.is_complex { own[probe].norm() } else { own[probe].re },
            error: errors[probe],
        };
        let defined =
            (0..own.len()).filter(|&probe| own[probe].is_finite() && !errors[probe].is_nan());
        defined.map(excess).max_by(|a, b| a.factor.total_cmp(&b.factor))
    };
    let all = quantities
        .iter()
        .zip(values)
        .zip(errors)
        .filter(|((it, _), _)| it.error_scale != ErrorScale::OfMesh);
    all.filter_map(worst_of)
        .reduce(|worst, other| if other.factor > worst.factor { other } else { worst })
}
