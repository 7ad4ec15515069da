//! Solves the waves of a checked problem in memory: on its mesh, or each to its accuracy.

use std::panic::AssertUnwindSafe;
use std::slice;

use crate::error::{Error, ErrorKind};
use crate::machine::{available_memory, describe_bytes};
use crate::measure::{FinishedSolve, RESOLVED};
use crate::numerics::{
    Accuracy, AccuracySearch, CheckedProblem, CheckedScatterer, DiscreteSolution, Discretisation,
    Estimate, Evidence, GalerkinSystem, SolvedProblem, Space, WaveProblem, run_searches, watch,
};
use crate::syntax::limits::grouped;

/// Solving more incident fields than this together gains nothing more.
const MOST_TOGETHER: f64 = 8.0;

/// One wave on one mesh. It does not keep its system, which is most of the memory of a solve.
pub struct MeshSolution {
    space: Space,
    problem: WaveProblem,
    solution: DiscreteSolution,
}

impl MeshSolution {
    pub fn solved(&self) -> SolvedProblem<'_> {
        SolvedProblem { space: &self.space, problem: &self.problem, solution: &self.solution }
    }
}

/// One wave of a problem.
pub struct SolvedWave {
    /// With their weights, and the finest first. Only an extrapolation has more than one.
    pub meshes: Vec<(f64, MeshSolution)>,
    pub finished: FinishedSolve,
    /// Says so if the mesh is too coarse, or the accuracy too loose, to mean much.
    pub warning: Option<String>,
}

impl SolvedWave {
    pub fn finest(&self) -> SolvedProblem<'_> {
        self.meshes[0].1.solved()
    }
}

/// The waves may be the problem's own, or others that a measure needs.
pub fn solve_waves(
    checked: &CheckedProblem,
    waves: &[WaveProblem],
) -> Result<Vec<SolvedWave>, Error> {
    let scatterer = &checked.shape.scatterer;
    match checked.accuracy {
        Some(wanted) => waves.iter().map(|wave| to_accuracy(scatterer, wave, wanted)).collect(),
        None => Assembly::new(scatterer, waves)?.solve(waves),
    }
}

fn to_accuracy(
    scatterer: &CheckedScatterer,
    wave: &WaveProblem,
    wanted: Accuracy,
) -> Result<SolvedWave, Error> {
    let mut search = AccuracySearch::new(scatterer, wave, wanted)?;
    require_memory(search.memory())?;
    let solves = search_meshes(&mut search, wave, |finer, search, _| {
        let finer = &[finer];
        let assembly = Assembly::new(scatterer, finer)?;
        let solved = assembly.solve(finer)?.remove(0);
        let system = || Ok(&*assembly.0[0].system);
        let evidence = Evidence::of(&solved.finest(), &search.directions(), system)?;
        Ok((solved, evidence))
    })?;
    let terms = search.terms();
    let finished = solves[terms[0].0].finished.clone().ending(&search);
    let mut solves: Vec<_> = solves.into_iter().map(|wave| wave.meshes).collect();
    let meshes = terms.iter().filter_map(|&(solve, weight)| Some((weight, solves[solve].pop()?.1)));
    Ok(SolvedWave { meshes: meshes.collect(), finished, warning: search.warning() })
}

/// Takes a search to its end, and gives what `solve` made of each mesh, in the order that the
/// search's terms count in. `solve` also gets the search, and what it made of the last mesh.
pub fn search_meshes<T>(
    search: &mut AccuracySearch,
    problem: &WaveProblem,
    solve: impl Fn(WaveProblem, &AccuracySearch, Option<&T>) -> Result<(T, Evidence), Error>,
) -> Result<Vec<T>, Error> {
    let mut results = Vec::new();
    let find = |round: &mut [(&mut AccuracySearch, Discretisation)]| {
        let (search, mesh) = &round[0];
        let finer = WaveProblem { discretisation: mesh.clone(), ..problem.clone() };
        match solve(finer, search, results.last()) {
            Ok((result, evidence)) => {
                results.push(result);
                Ok(vec![Ok(evidence)])
            }
            // What the first mesh refuses, such as a material that amplifies, is bad input.
            Err(cause) if results.is_empty() && cause.kind() == ErrorKind::InvalidInput => {
                Err(cause)
            }
            Err(cause) => Ok(vec![Err(cause.to_string())]),
        }
    };
    run_searches(slice::from_mut(search), |search| search, find)?;
    match search.shortfall(None) {
        Some(message) => Err(Error::new(ErrorKind::AccuracyNotReached, message)),
        None => Ok(results),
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
    system: AssertUnwindSafe<GalerkinSystem>,
}

impl Assembly {
    pub fn new(scatterer: &CheckedScatterer, waves: &[WaveProblem]) -> Result<Self, Error> {
        let mut assembly = Self(Vec::new());
        for wave in waves {
            if assembly.discretisations().all(|known| *known != wave.discretisation) {
                let (system, estimate) = assemble(scatterer, wave, 0.0)?;
                let system = AssertUnwindSafe(system);
                assembly.0.push(AssembledSystem { wave: wave.clone(), estimate, system });
            }
        }
        Ok(assembly)
    }

    pub fn discretisations(&self) -> impl Iterator<Item = &Discretisation> {
        self.0.iter().map(|assembled| &assembled.wave.discretisation)
    }

    /// Each wave must have one of its discretisations. Neighbours on one system that differ only in
    /// their incident fields are solved together.
    pub fn solve(&self, waves: &[WaveProblem]) -> Result<Vec<SolvedWave>, Error> {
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
                    for (&at, wave) in places.iter().zip(assembled.solve(&batch, estimate)?) {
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
    fn solve(&self, waves: &[&WaveProblem], estimate: Estimate) -> Result<Vec<SolvedWave>, Error> {
        let (space, discretisation) = (self.system.space(), &self.wave.discretisation);
        let incidents: Vec<_> = waves.iter().map(|wave| wave.incident.clone()).collect();
        let solutions = self.system.solve_all(waves[0], &incidents, &|_, _| ())?;
        let solved = |(&wave, solution): (&&WaveProblem, DiscreteSolution)| {
            let summary = solution.summary.clone();
            summary.require_converged(discretisation)?;
            let mesh = MeshSolution { space: space.clone(), problem: wave.clone(), solution };
            Ok(SolvedWave {
                meshes: vec![(1.0, mesh)],
                finished: FinishedSolve::new(discretisation, space.mesh.width(), summary, estimate),
                warning: coarseness_warning(&estimate),
            })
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

pub fn coarseness_warning(estimate: &Estimate) -> Option<String> {
    let density = estimate.unknowns_per_wavelength;
    (density < RESOLVED).then(|| {
        format!(
            "the mesh has fewer than {RESOLVED} unknowns per wavelength ({density:.1}); it needs \
             to be finer, or of a higher degree, to be accurate"
        )
    })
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
