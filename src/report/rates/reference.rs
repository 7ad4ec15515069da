//! What is known of the reference's own error, from how it differs from the cases.

use crate::measure::MeasureKind;
use crate::numerics::Discretisation;
use crate::report::results::Run;

/// From this degree on, the boundary limits the rate of a scalar wave.
const LAST_GAINFUL_DEGREE: usize = 2;
/// A field by another quadrature may be as poor as one on a mesh this much wider. On the paper's
/// shapes, `Exact` leaves up to 2.4 times the error of `Barycentre`, and both fall like h².
const OTHER_QUADRATURE: f64 = 1.75;

/// Where the reference's own error lies, compared with the power law that the cases' true errors
/// follow. Where the cases of a sequence disagree, the one that is listed last holds.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum ReferenceError {
    /// The reference is of a higher order, or a verified limit, or differs from case to case.
    Negligible,
    /// It is the same discretisation on a finer mesh.
    OnTheCurve,
    /// It has the same order, and no larger a constant than [`effective_width`] allows for.
    BelowTheCurve,
    /// It has a lower order, or an unrelated method.
    Unknown,
}

impl ReferenceError {
    /// For the cases of one sequence. `by_mesh` says whether the mesh is what changes along it.
    pub fn of(runs: &[Run], kind: &dyn MeasureKind, by_mesh: bool) -> Self {
        // The error of a projection hardly depends on the quadrature.
        let is_alike = |run: &Run| {
            let rule = &run.case.setup.quadrature;
            let has_like_rule = run.case.reference.iter().all(|it| it.quadrature.errs_like(rule));
            run.case.reference_is_a_refinement() && (kind.is_projection_error() || has_like_rule)
        };
        let is_finer = |run: &Run| {
            run.case.reference.iter().any(|it| it.mesh_width < run.case.setup.mesh_width)
        };
        if by_mesh && runs.iter().all(is_alike) && runs.iter().any(is_finer) {
            return Self::OnTheCurve;
        }
        // A reference that changes with its case scales every error alike.
        let keys: Vec<_> =
            runs.iter().filter_map(|run| Some(&run.outcome.reference.as_ref()?.key)).collect();
        if keys.windows(2).any(|pair| pair[0] != pair[1]) {
            return Self::Negligible;
        }
        runs.iter().filter_map(|run| Self::of_case(run, kind)).max().unwrap_or(Self::Negligible)
    }

    fn of_case(run: &Run, kind: &dyn MeasureKind) -> Option<Self> {
        let by_accuracy = run.case.reference_of_same_problem()?.accuracy.is_some();
        let [case, reference] = discretisations(run)?;
        let is_limit = by_accuracy && !kind.is_projection_error();
        Some(if is_limit || run.case.setup.accuracy.is_some() || order(reference) > order(case) {
            Self::Negligible
        } else if reference.method == case.method
            && case.grading.levels == 0
            && reference.degree >= case.degree.min(LAST_GAINFUL_DEGREE)
        {
            Self::BelowTheCurve
        } else {
            Self::Unknown
        })
    }
}

/// How many times wider than the reference's a mesh like the case's may be, and be as good. A
/// higher degree is worth at least the ratio of p + 2 in the width, unless the error is in the shape.
pub fn effective_width(run: &Run) -> Option<f64> {
    let [case, reference] = discretisations(run)?;
    let has_like_rule =
        run.case.reference.as_ref()?.quadrature.errs_like(&run.case.setup.quadrature);
    let by_degree = if case.method.has_exact_shape() {
        (case.degree + 2) as f64 / (reference.degree + 2) as f64
    } else {
        1.0
    };
    Some(if has_like_rule { by_degree } else { by_degree * OTHER_QUADRATURE })
}

/// Those of the case and of its reference, as they were solved.
fn discretisations<'a>(run: &Run<'a>) -> Option<[&'a Discretisation; 2]> {
    let solves = [run.outcome.solved.as_ref()?, run.outcome.reference.as_ref()?];
    Some(solves.map(|solve| &solve.discretisation))
}

/// Ranks discretisations by the rate that the theory gives them.
fn order(&Discretisation { method, waves, degree, .. }: &Discretisation) -> usize {
    if !method.has_exact_shape() {
        0
    } else if waves.is_strongly_singular() {
        // Edges limit the rate of sound and light at every degree.
        1
    } else if method.is_conforming() && degree >= LAST_GAINFUL_DEGREE {
        // A mesh that follows the boundary doubles the rate that the boundary allows the fields.
        2 + LAST_GAINFUL_DEGREE
    } else {
        1 + degree.min(LAST_GAINFUL_DEGREE)
    }
}
