//! Solves waves in memory, on one mesh.

use std::panic::AssertUnwindSafe;
use std::sync::Arc;

use crate::error::{Error, ErrorKind};
use crate::machine::{available_memory, describe_bytes};
use crate::measure::FinishedSolve;
use crate::numerics::{
    CheckedScatterer, DiscreteSolution, Discretisation, Estimate, Evidence, GalerkinSystem, Point,
    SolvedProblem, Space, WaveProblem, watch,
};
use crate::syntax::limits::grouped;

/// Solving more incident fields than this together gains nothing more.
const MOST_TOGETHER: f64 = 8.0;

/// One wave on one mesh. It does not keep its system, which is most of the memory of a solve.
pub struct MeshSolution {
    space: Space,
    problem: WaveProblem,
    solution: DiscreteSolution,
    pub finished: FinishedSolve,
    pub evidence: Evidence,
}

impl MeshSolution {
    pub fn solved(&self) -> SolvedProblem<'_> {
        SolvedProblem { space: &self.space, problem: &self.problem, solution: &self.solution }
    }
}

/// A system for each discretisation that some waves have. The waves of one problem share theirs,
/// except that unpolarised light in the plane has two.
pub struct Assembly(Vec<AssembledSystem>);

struct AssembledSystem {
    /// The wave that it was assembled for, which the estimate is of.
    wave: WaveProblem,
    estimate: Estimate,
    /// A solve changes nothing in it that a panic could leave half done.
    system: AssertUnwindSafe<Arc<GalerkinSystem>>,
}

impl Assembly {
    pub fn new(scatterer: &CheckedScatterer, waves: &[WaveProblem]) -> Result<Self, Error> {
        let mut assembly = Self(Vec::new());
        for wave in waves {
            if assembly.discretisations().all(|known| *known != wave.discretisation) {
                let (system, estimate) = assemble(scatterer, wave, 0.0)?;
                let system = AssertUnwindSafe(Arc::new(system));
                assembly.0.push(AssembledSystem { wave: wave.clone(), estimate, system });
            }
        }
        Ok(assembly)
    }

    pub fn discretisations(&self) -> impl Iterator<Item = &Discretisation> {
        self.0.iter().map(|assembled| &assembled.wave.discretisation)
    }

    pub fn system(&self, discretisation: &Discretisation) -> Option<Arc<GalerkinSystem>> {
        let assembled = self.0.iter().find(|it| it.wave.discretisation == *discretisation)?;
        Some(Arc::clone(&assembled.system))
    }

    /// Each wave must have one of its discretisations. Neighbours on one system that differ only in
    /// their incident fields are solved together. The `directions` are those of a search, if any.
    pub fn solve(
        &self,
        waves: &[WaveProblem],
        directions: &[Point],
    ) -> Result<Vec<Arc<MeshSolution>>, Error> {
        let mut solved = Vec::from_iter(waves.iter().map(|_| None));
        let mut done = 0;
        for assembled in &self.0 {
            let fits = |&at: &usize| waves[at].discretisation == assembled.wave.discretisation;
            let fitting: Vec<_> = (0..waves.len()).filter(fits).collect();
            for alike in fitting.chunk_by(|&a, &b| have_one_matrix(&waves[a], &waves[b])) {
                let estimate = assembled.estimate_of(&waves[alike[0]])?;
                for places in alike.chunks(batch_size(&estimate, alike.len())) {
                    if waves.len() > 1 {
                        watch::announce(|| format!("{done} of {} waves solved", waves.len()));
                    }
                    let batch: Vec<_> = places.iter().map(|&at| &waves[at]).collect();
                    for (&at, wave) in
                        places.iter().zip(assembled.solve(&batch, estimate, directions)?)
                    {
                        solved[at] = Some(wave);
                    }
                    done += places.len();
                }
            }
        }
        Ok(solved.into_iter().flatten().collect())
    }
}

impl AssembledSystem {
    fn estimate_of(&self, wave: &WaveProblem) -> Result<Estimate, Error> {
        // An estimate samples the material. A program's function is asked again, so that it can
        // refuse the solve if its values have changed since the assembly.
        if !wave.has_varying_contrast() && have_one_matrix(wave, &self.wave) {
            return Ok(self.estimate);
        }
        Ok(Estimate::new(&self.system.space().scatterer, wave)?)
    }

    /// Solves waves that have one matrix, all at once. It fails if any of them stalls.
    fn solve(
        &self,
        waves: &[&WaveProblem],
        estimate: Estimate,
        directions: &[Point],
    ) -> Result<Vec<Arc<MeshSolution>>, Error> {
        let (space, discretisation) = (self.system.space(), &self.wave.discretisation);
        let incidents: Vec<_> = waves.iter().map(|wave| wave.incident.clone()).collect();
        let solutions = self.system.solve_all(waves[0], &incidents, &|_, _| ())?;
        let solved = |(&wave, solution): (&&WaveProblem, DiscreteSolution)| {
            let summary = solution.summary.clone();
            summary.require_converged(discretisation)?;
            let solved = SolvedProblem { space, problem: wave, solution: &solution };
            let evidence = Evidence::of(&solved, directions, || Ok(&**self.system))?;
            let finished =
                FinishedSolve::new(discretisation, space.mesh.width(), summary, estimate);
            let finished = finished.with_errors(Some(evidence.estimate()));
            Ok(Arc::new(MeshSolution {
                space: space.clone(),
                problem: wave.clone(),
                solution,
                finished,
                evidence,
            }))
        };
        waves.iter().zip(solutions).map(solved).collect()
    }
}

/// Whether two waves differ in nothing but their incident fields.
fn have_one_matrix(a: &WaveProblem, b: &WaveProblem) -> bool {
    *a == WaveProblem { incident: a.incident.clone(), ..b.clone() }
}

/// How many of `count` waves there is the memory to solve together.
fn batch_size(estimate: &Estimate, count: usize) -> usize {
    let room = || (available_memory() - estimate.memory) / estimate.wave_memory;
    if count == 1 { 1 } else { room().clamp(1.0, MOST_TOGETHER) as usize }
}

/// Meshes, integrates and assembles, if there is the memory to solve and so many `further` bytes.
pub fn assemble(
    scatterer: &CheckedScatterer,
    problem: &WaveProblem,
    further: f64,
) -> Result<(GalerkinSystem, Estimate), Error> {
    let estimate = Estimate::new(scatterer, problem)?;
    require_memory(further + estimate.memory)?;
    let degree = problem.discretisation.degree;
    watch::announce(|| format!("{} unknowns of degree {degree}", grouped(estimate.unknowns)));
    Ok((GalerkinSystem::assemble(&Space::build(scatterer, &problem.discretisation)?)?, estimate))
}

/// Refuses work that needs more bytes than are available.
pub fn require_memory(needed: f64) -> Result<(), Error> {
    let available = available_memory();
    if needed > available {
        let [needed, available] = [needed, available].map(describe_bytes);
        let cause =
            format!("the solve needs about {needed} of memory, but {available} is available");
        return Err(Error::new(ErrorKind::TooLarge, cause));
    }
    Ok(())
}
