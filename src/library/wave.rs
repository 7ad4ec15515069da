//! One wave of a problem: on its mesh, or as far as its search for an accuracy has come.

use std::slice;
use std::sync::Arc;

use super::memo::Memo;
use super::solve::{Assembly, MeshSolution, require_memory};
use crate::error::{Error, ErrorKind};
use crate::measure::FinishedSolve;
use crate::numerics::{
    AccuracySearch, Averaging, CheckedProblem, Discretisation, Estimate, Evidence, Excess,
    Obstacle, OrientationAverage, SolvedProblem, WaveProblem, run_searches, watch,
};

#[derive(Clone)]
pub struct SolvedWave {
    /// With their weights, and the finest first. Only an extrapolation has more than one.
    pub meshes: Vec<(f64, Arc<MeshSolution>)>,
    pub finished: FinishedSolve,
    pub search: Option<WaveSearch>,
}

#[derive(Clone)]
pub struct WaveSearch {
    pub state: AccuracySearch,
    problem: WaveProblem,
    /// One for each solve that it has asked for.
    solves: Vec<Option<Arc<MeshSolution>>>,
    /// Each measure takes the search on from the same place, so they often ask for the same meshes.
    known: Memo<Discretisation, Arc<MeshSolution>>,
}

impl SolvedWave {
    pub fn on_mesh(mesh: Arc<MeshSolution>) -> Self {
        Self { finished: mesh.finished.clone(), meshes: vec![(1.0, mesh)], search: None }
    }

    pub fn finest(&self) -> SolvedProblem<'_> {
        self.meshes[0].1.solved()
    }

    /// The wave on as fine a mesh as a measure's `worst` value calls for.
    pub fn refined(&self, checked: &CheckedProblem, worst: Excess) -> Result<Self, Error> {
        let Some(mut search) = self.search.clone() else { return Ok(self.clone()) };
        search.state.judge(Some(worst));
        search.run(checked)
    }

    /// The wave on the first or the second mesh that its search compares it with, and the factor by which
    /// the error there should be larger.
    pub fn coarser(&self, mesh: usize) -> Option<(f64, Self)> {
        let search = self.search.as_ref()?;
        let (solve, gain) = search.state.comparisons()?[mesh];
        Some((gain, Self::on_mesh(search.solves[solve].clone()?)))
    }

    /// Says why its accuracy was not reached, if it was not.
    pub fn shortfall(&self) -> Option<String> {
        self.search.as_ref()?.state.shortfall(None)
    }
}

/// The waves may be the problem's own, or others that a measure needs.
pub fn solve_waves(
    checked: &CheckedProblem,
    waves: &[WaveProblem],
) -> Result<Vec<SolvedWave>, Error> {
    let scatterer = &checked.shape.scatterer;
    let Some(wanted) = checked.accuracy else {
        let meshes = Assembly::new(scatterer, waves)?.solve(waves, &[])?;
        return Ok(meshes.into_iter().map(SolvedWave::on_mesh).collect());
    };
    let search = |wave: &WaveProblem| {
        let state = AccuracySearch::new(scatterer, wave, wanted)?;
        require_memory(state.memory())?;
        WaveSearch { state, problem: wave.clone(), solves: Vec::new(), known: Memo::new() }
            .run(checked)
    };
    waves.iter().map(search).collect()
}

impl WaveSearch {
    fn run(mut self, checked: &CheckedProblem) -> Result<SolvedWave, Error> {
        let Self { state, problem, solves, known } = &mut self;
        let scatterer = &checked.shape.scatterer;
        search_meshes(state, problem, solves, |finer, search, _| {
            let solved = known.get_or(&finer.discretisation, || {
                if let (Averaging::RandomOrientation, Some(wanted)) =
                    (checked.averaging, checked.accuracy)
                {
                    let further = OrientationAverage::forecast(scatterer, &finer, wanted.value())?;
                    require_memory(Estimate::new(scatterer, &finer)?.memory + further.memory)?;
                }
                let finer = slice::from_ref(&finer);
                Ok(Assembly::new(scatterer, finer)?.solve(finer, &search.directions())?.remove(0))
            })?;
            Ok((Arc::clone(&solved), solved.evidence.clone()))
        })?;
        let term = |&(solve, weight): &(usize, f64)| Some((weight, solves[solve].clone()?));
        let meshes = Vec::from_iter(state.terms().iter().filter_map(term));
        let finished = meshes[0].1.finished.clone().ending(state);
        Ok(SolvedWave { meshes, finished, search: Some(self) })
    }
}

/// Takes a search to its end. What `solve` makes of each mesh joins the `results`, in the order that
/// the search's terms count in. It also gets the search, and what it made of the last mesh.
///
/// It fails only if no mesh at all was solved.
pub fn search_meshes<T>(
    search: &mut AccuracySearch,
    problem: &WaveProblem,
    results: &mut Vec<Option<T>>,
    solve: impl Fn(WaveProblem, &AccuracySearch, Option<&T>) -> Result<(T, Evidence), Error>,
) -> Result<(), Error> {
    let find = |round: &mut [(&mut AccuracySearch, Discretisation)]| {
        let (search, mesh) = &round[0];
        watch::found(|| search.progress());
        let finer = WaveProblem { discretisation: mesh.clone(), ..problem.clone() };
        let (result, finding) = match solve(finer, search, results.iter().flatten().last()) {
            Ok((result, evidence)) => (Some(result), Ok(evidence)),
            // What the first mesh refuses, such as a material that amplifies, is bad input.
            Err(cause) if results.is_empty() && cause.kind() == ErrorKind::InvalidInput => {
                return Err(cause);
            }
            Err(cause) => {
                let is_refusal = cause.kind() == ErrorKind::TooLarge;
                (None, Err(Obstacle { cause: cause.to_string(), is_refusal }))
            }
        };
        results.push(result);
        Ok(vec![finding])
    };
    run_searches(slice::from_mut(search), |search| search, find)?;
    match search.shortfall(None).filter(|_| search.terms().is_empty()) {
        Some(message) => Err(Error::new(ErrorKind::AccuracyNotReached, message)),
        None => Ok(()),
    }
}
