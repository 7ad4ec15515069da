//! The T-matrix of a problem.

use std::fmt;

use num_complex::Complex64;
use serde_json::json;

use super::problem::Problem;
use super::solve::assemble;
use super::wave::search_meshes;
use crate::error::Error;
use crate::measure::{rough_far_field, too_rough};
use crate::numerics::statement::{Illumination, IncidentDirection};
use crate::numerics::{
    self, AccuracySearch, Averaging, CheckedProblem, Discretisation, ErrorEstimate, GalerkinSystem,
    MeshOperator, Mode, TMatrixPlan, Truncated,
};

/// What a scatterer does to any incident field. If that is Σ aₙ times the regular wave of each
/// [`Mode`], the scattered field is Σ (Ta)ₙ times the outgoing one.
///
/// | | regular wave | modes, in order |
/// | --- | --- | --- |
/// | in the plane | J_m(kr) e^{imφ} | m from −L to L |
/// | sound in space | j_l(kr) Y_lm | l from 0 to L; within each, m from −l to l |
/// | light in space | (N_lm ± M_lm)/√2 | l from 1 to L; then m; then the helicity +1 and −1 |
///
/// L is the order. Outgoing waves have Hankel functions of the first kind, and all are about the
/// origin. Y_lm is orthonormal, with the Condon–Shortley phase. M_lm = j_l(kr) **L**Y_lm/√(l(l + 1))
/// with **L** = −i **r** × ∇, and N_lm = curl M_lm/k. These are the conventions of treams.
#[derive(Clone)]
pub struct TMatrix {
    matrix: numerics::TruncatedTMatrix,
    /// Its problem is the finest that was solved.
    case: CheckedProblem,
    radius: f64,
    estimated_error: Option<f64>,
    warning: Option<String>,
}

impl Problem {
    /// The T-matrix, up to the degree `order`, or else to the degree that the accuracy needs.
    ///
    /// An accuracy is that of the far field which the matrix gives for any plane wave of unit
    /// amplitude. The problem's own incident field is ignored, but for the polarisation of light on
    /// a plane shape.
    ///
    /// ```
    /// # use fracscat::{Problem, Scatterer};
    /// let problem = Problem::new(&Scatterer::new("Koch")?, 5.0).contrast(1.0).accuracy(1e-4);
    /// let t = problem.t_matrix(None)?;
    /// // The mean extinction over all directions is −4/k times the real part of the trace.
    /// let trace: f64 = t.entries().iter().step_by(t.modes().len() + 1).map(|t| t.re).sum();
    /// assert!((-4.0 / 5.0 * trace - 2.24102).abs() < 1e-4);
    /// # Ok::<(), fracscat::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`solve`](Self::solve); or if the order is over 60 in space or 3000 in the plane, or
    /// the scatterer reaches so far from the origin that it would have to be.
    pub fn t_matrix(&self, order: Option<usize>) -> Result<TMatrix, Error> {
        let checked = self.checked_for_all_waves()?;
        let problem = &checked.problem;
        let plan = TMatrixPlan::new(&checked.shape.scatterer, problem, checked.accuracy, order)?;
        let solver = Solver { case: &checked, plan };
        let Some(accuracy) = checked.accuracy else {
            let (system, mesh) = solver.operator(problem.clone(), None)?;
            let estimate = solver.plan.evidence(&system, &mesh)?.estimate();
            let warning = rough_far_field(estimate).map(too_rough);
            return Ok(solver.t_matrix(
                solver.plan.finish(&mesh, None),
                mesh,
                Some(estimate),
                warning,
            ));
        };
        let mut search = solver.plan.search(problem)?;
        let (truncated, mesh) = solver.search(&mut search, problem)?;
        let too_high = truncated.order_needed.is_none().then(|| {
            format!(
                "the {accuracy} was not reached: the highest order, or rounding, leaves an error \
                 of {:.1e}",
                truncated.error
            )
        });
        let matrix = solver.t_matrix(truncated, mesh, search.estimate(), search.warning());
        match search.shortfall(None).or(too_high) {
            Some(cause) => Err(Error::short_of_accuracy(cause, matrix)),
            None => Ok(matrix),
        }
    }

    /// With any plane wave for its incident field. Light on a plane shape keeps its polarisation.
    fn checked_for_all_waves(&self) -> Result<CheckedProblem, Error> {
        let is_plane = self.dimension() == 2;
        let mut problem = self.clone();
        let direction = IncidentDirection::LastAxis;
        let kept = is_plane.then(|| self.statement.illumination.polarisation());
        problem.statement.illumination = Illumination::PlaneWave {
            beam: None,
            direction,
            polarisation: kept.unwrap_or_default(),
        };
        let checked = problem.checked()?;
        if is_plane && checked.averaging == Averaging::Unpolarised {
            return Err(Error::invalid(
                "light on a plane shape has a T-matrix for each polarisation; give `incident` as \
                 `PlaneWave(polarisation: AlongAxis)` or `PlaneWave(polarisation: InPlane)`",
            ));
        }
        Ok(checked)
    }
}

struct Solver<'a> {
    case: &'a CheckedProblem,
    plan: TMatrixPlan,
}

impl Solver<'_> {
    fn system(&self, problem: &numerics::WaveProblem) -> Result<GalerkinSystem, Error> {
        Ok(assemble(&self.case.shape.scatterer, problem, self.plan.memory(problem)?)?.0)
    }

    fn operator(
        &self,
        problem: numerics::WaveProblem,
        earlier: Option<&MeshOperator>,
    ) -> Result<(GalerkinSystem, MeshOperator), Error> {
        let problem = &self.plan.sharpened(problem);
        let system = self.system(problem)?;
        let mesh = self.plan.operator(&system, problem, earlier)?;
        Ok((system, mesh))
    }

    /// Takes the search to its end. Gives the result, and the finest mesh.
    fn search(
        &self,
        search: &mut AccuracySearch,
        problem: &numerics::WaveProblem,
    ) -> Result<(Truncated, MeshOperator), Error> {
        let mut meshes = Vec::new();
        search_meshes(search, problem, &mut meshes, |finer, _, earlier| {
            let (system, mesh) = self.operator(finer, earlier)?;
            let evidence = self.plan.evidence(&system, &mesh)?;
            Ok((mesh, evidence))
        })?;
        let mut terms = search
            .terms()
            .iter()
            .filter_map(|&(solve, weight)| Some((meshes[solve].take()?, weight)));
        let (finest, _) = terms.next().ok_or_else(|| Error::invalid("no mesh was solved"))?;
        let mut coarser = terms.next();
        if let Some((mesh, _)) = coarser.as_mut().filter(|(mesh, _)| mesh.order() != finest.order())
        {
            *mesh =
                self.plan.operator_like(&self.system(&mesh.problem)?, &mesh.problem, &finest)?;
        }
        let coarser = coarser.as_ref().map(|(mesh, weight)| (mesh, *weight));
        Ok((self.plan.finish(&finest, coarser), finest))
    }

    fn t_matrix(
        &self,
        Truncated { matrix, error, largest, order_needed }: Truncated,
        mesh: MeshOperator,
        estimate: Option<ErrorEstimate>,
        warning: Option<String>,
    ) -> TMatrix {
        let order = matrix.order();
        let loss =
            format!("may change a far field by {error:.1e}, beside a largest of {largest:.1e}");
        let too_low = match order_needed {
            Some(needed) if needed <= order => None,
            Some(needed) => Some(format!("the order {order} {loss}; {needed} would be enough")),
            None => Some(format!("the limit on the order {loss}")),
        };
        TMatrix {
            matrix,
            case: CheckedProblem { problem: mesh.problem, ..self.case.clone() },
            radius: self.plan.radius,
            estimated_error: estimate.map(|estimate| estimate.far_field + error),
            warning: [too_low, warning].into_iter().flatten().reduce(|a, b| format!("{a}; {b}")),
        }
    }
}

impl TMatrix {
    /// The highest degree of its modes.
    pub fn order(&self) -> usize {
        self.matrix.order() as usize
    }

    /// The wave that each row, and each column, stands for.
    pub fn modes(&self) -> &[Mode] {
        &self.matrix.modes
    }

    /// Row by row. A row is an outgoing mode, and a column an incident one.
    pub fn entries(&self) -> &[Complex64] {
        &self.matrix.entries
    }

    /// The k of its waves, which is that outside the scatterer.
    pub fn wavenumber(&self) -> f64 {
        self.case.problem.discretisation.wavenumber
    }

    /// That of a ball about the origin which holds the scatterer. The outgoing waves give the
    /// scattered field outside it.
    pub fn radius(&self) -> f64 {
        self.radius
    }

    /// The estimated error of the far field that it gives for any plane wave. It includes
    /// what the order leaves out.
    pub fn estimated_error(&self) -> Option<f64> {
        self.estimated_error
    }

    /// Says so if the order is too low for the accuracy, a given mesh leaves a large error, or an absolute accuracy was not small
    /// beside the far field.
    pub fn warning(&self) -> Option<&str> {
        self.warning.as_deref()
    }

    /// What a file of T-matrices says of one, as a JSON object: the scatterer, its materials, the
    /// finest mesh, and the `warnings`. A later version may add to it.
    ///
    /// # Errors
    ///
    /// If the mesh cannot be described.
    pub fn metadata(&self) -> Result<String, Error> {
        let case = &self.case;
        let scatterer = &case.shape.scatterer;
        let Discretisation { method, resolution, degree, tolerance, .. } =
            case.problem.discretisation;
        let facts = json!({
            "geometry": case.shape.name,
            "parts": scatterer.geometry().parts,
            "dimension": scatterer.dimension(),
            "radius": self.radius(),
            "k": self.wavenumber(),
            "is_light": case.electromagnetic(),
            "medium_index": case.medium_index,
            "length_unit": case.length_unit.map(|unit| unit.name()),
            "m": case.contrast,
            "contrasts": Vec::from_iter(case.problem.contrasts.iter().map(|m| m.constant())),
            "relative_density": case.density,
            "method": method.name(),
            "mesh_width": scatterer.mesh_width(method, resolution)?,
            "degree": degree,
            "tolerance": tolerance,
            "estimated_error": self.estimated_error(),
            "warnings": Vec::from_iter(self.warning()),
        });
        Ok(facts.to_string())
    }
}

impl Error {
    /// If the accuracy of a T-matrix was not reached, the most accurate one that was found.
    pub fn best_t_matrix(&self) -> Option<&TMatrix> {
        self.best()
    }
}

impl fmt::Debug for TMatrix {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("TMatrix").field("order", &self.order()).finish_non_exhaustive()
    }
}
