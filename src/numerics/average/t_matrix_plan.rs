//! Computes a T-matrix to an accuracy, which applies to the far field of every plane wave.
//!
//! Its error has three parts: the mesh, the order of the far-field operator on that mesh, and the
//! order at which the operator is cut once it has been translated to the origin.

use faer::Mat;
use num_complex::Complex64;

use super::basis::Basis;
use super::grid::DirectionGrid;
use super::harmonics::harmonics;
use super::operator::FarFieldOperator;
use super::order::{HIGHEST_ORDER, LEAST_ERROR, LEAST_ORDER, largest_size, order_bound};
use super::orientation::OrientationAverage;
use super::sampling::{Sampler, WaveSampling};
use super::t_matrix::{StandardOperator, TruncatedTMatrix};
use crate::numerics::accuracy::{Accuracy, AccuracySearch, Evidence};
use crate::numerics::error::Error;
use crate::numerics::geometry::Vector;
use crate::numerics::observable::SolvedProblem;
use crate::numerics::problem::WaveProblem;
use crate::numerics::scatterer::CheckedScatterer;
use crate::numerics::solve::GalerkinSystem;

/// The share of the accuracy that the mesh may take. The two orders have the rest.
const MESH_SHARE: f64 = 0.8;
/// The share that the operator's order may take.
const OPERATOR_SHARE: f64 = 0.15;
/// A spectrum gives the mean error of all waves. The largest error is within this factor of it.
const WORST_WAVE: f64 = 3.0;
/// The relative accuracy at which the orders aim when the mesh is given and no accuracy is.
const USUAL_ACCURACY: f64 = 1e-4;
/// Whatever must not be lost in the solver's residual is kept this many times above its tolerance.
const ABOVE_TOLERANCE: f64 = 100.0;
/// A high order lowers the tolerance no further than this, since GMRES might stall.
const SHARPEST_TOLERANCE: f64 = 1e-11;
/// Meshes are compared on a grid of directions that is this much finer than a typical operator's.
const FINER_COMPARISON: i32 = 2;
/// The most operators, and far fields on that grid, that a search is likely to hold.
const OPERATORS_HELD: usize = 8;

pub struct TMatrixPlan {
    scatterer: CheckedScatterer,
    sampling: WaveSampling,
    wavenumber: f64,
    accuracy: Accuracy,
    order: Option<i32>,
    /// The radius of a ball about the origin that holds the scatterer.
    pub radius: f64,
}

/// The far-field operator of one mesh.
pub struct MeshOperator {
    pub problem: WaveProblem,
    operator: FarFieldOperator,
    /// The error in a far field from cutting the operator at its order.
    error: f64,
}

impl MeshOperator {
    pub fn order(&self) -> i32 {
        self.operator.order
    }
}

/// A T-matrix, with the error in a far field from cutting it at its order. The mesh's error is
/// extra.
pub struct Truncated {
    pub matrix: TruncatedTMatrix,
    pub error: f64,
    /// The far field's largest modulus.
    pub largest: f64,
    /// The order that the accuracy needs; `None` if rounding or the limit allows none.
    pub order_needed: Option<i32>,
}

impl TMatrixPlan {
    /// With no accuracy, the problem's own mesh is meant. Its incident field is ignored.
    pub fn new(
        scatterer: &CheckedScatterer,
        problem: &WaveProblem,
        accuracy: Option<Accuracy>,
        order: Option<usize>,
    ) -> Result<Self, Error> {
        let dimension = scatterer.dimension();
        let wavenumber = problem.discretisation.wavenumber;
        let radius = scatterer.domain().radius_about(&Vector::zeros());
        let (size, limit) = (wavenumber * radius, largest_size(dimension));
        let sampling = WaveSampling::new(scatterer, problem);
        if size.max(sampling.size) > limit {
            return Err(Error::TooLargeForTMatrix { size: size.max(sampling.size), limit });
        }
        let [least, most] =
            [sampling.helicities[0], HIGHEST_ORDER[dimension - 2]].map(|l| l as usize);
        if let Some(order) = order.filter(|order| !(least..=most).contains(order)) {
            return Err(Error::OrderOutOfRange { order, least, most });
        }
        let usual = USUAL_ACCURACY.max(ABOVE_TOLERANCE * problem.discretisation.tolerance);
        Ok(Self {
            scatterer: scatterer.clone(),
            sampling,
            wavenumber,
            accuracy: accuracy.unwrap_or(Accuracy::Relative(usual)),
            order: order.map(|order| order as i32),
            radius,
        })
    }

    /// The search for a mesh, which records [`Self::evidence`] of each.
    pub fn search(&self, problem: &WaveProblem) -> Result<AccuracySearch, Error> {
        let search = AccuracySearch::new(&self.scatterer, problem, self.accuracy)?;
        Ok(search.within_share(MESH_SHARE))
    }

    /// The problem, with a tolerance at which the highest degree of a requested order stands out
    /// from the residual. A plane wave has an amplitude of only J_l(kR) at that degree.
    pub fn sharpened(&self, mut problem: WaveProblem) -> WaveProblem {
        let size = self.sampling.size;
        if let Some(order) = self.order.filter(|&order| f64::from(order) > size) {
            let enough = (libm::jn(order, size) / ABOVE_TOLERANCE).max(SHARPEST_TOLERANCE);
            problem.discretisation.tolerance = problem.discretisation.tolerance.min(enough);
        }
        problem
    }

    /// The bytes that a mesh is likely to take, beyond those of a single solve.
    pub fn memory(&self, problem: &WaveProblem) -> Result<f64, Error> {
        let solves =
            OrientationAverage::forecast(&self.scatterer, problem, self.relative_order_error())?;
        let square = |order: i32| harmonics(self.scatterer.dimension(), order).count().pow(2);
        let order = self.order.unwrap_or(0).max(self.sampling.typical_order());
        let [outgoing, incident] = self.comparison().map(|triads| triads.len());
        let entries = OPERATORS_HELD * (square(order) + outgoing * incident)
            + 4 * square(self.order_about_origin(order));
        let bytes = entries * self.sampling.helicities.len().pow(2) * size_of::<Complex64>();
        Ok(solves.memory + bytes as f64)
    }

    /// Solves the plane waves on one mesh. Its order is no less than that of an `earlier` one.
    pub fn operator(
        &self,
        system: &GalerkinSystem,
        problem: &WaveProblem,
        earlier: Option<&MeshOperator>,
    ) -> Result<MeshOperator, Error> {
        let least = earlier.map_or(LEAST_ORDER, MeshOperator::order).max(self.order.unwrap_or(0));
        let aim = self.accuracy.times(OPERATOR_SHARE / WORST_WAVE);
        let sampler = Sampler::new(system, problem)?;
        let (operator, error) = FarFieldOperator::within(&sampler, aim, least)?;
        Ok(MeshOperator { problem: problem.clone(), operator, error: WORST_WAVE * error })
    }

    /// The same at exactly the order of another, so that the two can be extrapolated from.
    pub fn operator_like(
        &self,
        system: &GalerkinSystem,
        problem: &WaveProblem,
        other: &MeshOperator,
    ) -> Result<MeshOperator, Error> {
        let sampler = Sampler::new(system, problem)?;
        let operator = FarFieldOperator::new(&sampler, other.order())?;
        Ok(MeshOperator { problem: problem.clone(), operator, error: other.error })
    }

    /// The far fields of all waves, with the estimate of the wave whose error is largest. For each pair
    /// of directions there is a square matrix between the polarisations.
    pub fn evidence(
        &self,
        system: &GalerkinSystem,
        mesh: &MeshOperator,
    ) -> Result<Evidence, Error> {
        let [outgoing, incident] =
            self.comparison().map(|triads| self.of_bases(mesh, |basis| basis.values(&triads)));
        let blocks = mesh.operator.between(&outgoing, &incident);
        let mut far_fields = Vec::new();
        for column in 0..blocks[0].ncols() {
            for row in 0..blocks[0].nrows() {
                far_fields.extend(blocks.iter().map(|block| block[(row, column)]));
            }
        }
        let problem =
            &WaveProblem { incident: mesh.operator.worst.0.clone(), ..mesh.problem.clone() };
        let sampler = Sampler::new(system, problem)?;
        let solution = &sampler.solve(std::slice::from_ref(&problem.incident))?[0];
        let solved = SolvedProblem { space: system.space(), problem, solution };
        Evidence::with_far_field(&solved, &sampler.contrast, (far_fields, blocks.len()), || {
            Ok(system)
        })
    }

    /// The T-matrix of the finest mesh, or of an extrapolation in which a `coarser` mesh of the
    /// same order has the given weight.
    pub fn finish(
        &self,
        finest: &MeshOperator,
        coarser: Option<(&MeshOperator, f64)>,
    ) -> Truncated {
        let full_order = self.order_about_origin(finest.order());
        let shift = self.wavenumber * self.sampling.centre;
        let moves = self.of_bases(finest, |basis| basis.in_standard_frame(&shift, full_order));
        let mut blocks = finest.operator.between(&moves, &moves);
        if let Some((coarser, weight)) = coarser {
            for (block, other) in blocks.iter_mut().zip(coarser.operator.between(&moves, &moves)) {
                let sum = |i, j| (1.0 - weight) * block[(i, j)] + weight * other[(i, j)];
                *block = Mat::from_fn(other.nrows(), other.ncols(), sum);
            }
        }
        let FarFieldOperator { dimension, helicities, largest, .. } = finest.operator;
        let standard = StandardOperator { dimension, order: full_order, helicities, blocks };
        let spectrum = standard.spectrum();
        let left = (1.0 - MESH_SHARE) * self.accuracy.allowed(largest) - finest.error;
        let enough = spectrum.order_for(left / WORST_WAVE, LEAST_ORDER);
        let order = self.order.unwrap_or(enough.max(finest.order()));
        let mut matrix = standard.t_matrix(self.wavenumber, order);
        matrix.clear_noise(finest.problem.discretisation.tolerance);
        Truncated {
            matrix,
            error: finest.error + WORST_WAVE * spectrum.error(order),
            largest,
            order_needed: (left >= 0.0).then_some(enough),
        }
    }

    /// Roughly the relative error that the operator's order may leave.
    fn relative_order_error(&self) -> f64 {
        let unit = self.radius.powf((self.scatterer.dimension() - 1) as f64 / 2.0);
        (self.accuracy.allowed(unit) / unit).min(1.0) * OPERATOR_SHARE / WORST_WAVE
    }

    /// The order about the origin that holds all of an operator of this order.
    fn order_about_origin(&self, order: i32) -> i32 {
        let whole = order_bound(self.wavenumber * self.radius, LEAST_ERROR);
        let shift = self.wavenumber * self.sampling.centre.norm();
        let moved = if shift > LEAST_ERROR { order_bound(shift, LEAST_ERROR) } else { 0 };
        whole.clamp(order, order + moved)
    }

    /// The outgoing directions in which meshes are compared, and the incident ones. Symmetry
    /// leaves only some of those.
    fn comparison(&self) -> [Vec<[Vector; 3]>; 2] {
        let order = self.sampling.typical_order() + FINER_COMPARISON;
        let grid = DirectionGrid::new(&self.sampling.frame, order);
        [
            (0..grid.len()).map(|node| grid.triad(node)).collect(),
            grid.orbits().iter().map(|orbit| grid.triad(orbit.first)).collect(),
        ]
    }

    /// A matrix for each helicity of an operator's harmonics.
    fn of_bases(
        &self,
        mesh: &MeshOperator,
        matrix: impl Fn(Basis) -> Mat<Complex64>,
    ) -> Vec<Mat<Complex64>> {
        let WaveSampling { frame, helicities, .. } = &self.sampling;
        let basis = |&helicity: &i32| Basis { frame, order: mesh.order(), helicity };
        helicities.iter().map(basis).map(matrix).collect()
    }
}
