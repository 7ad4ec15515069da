//! The values of a measure, from a solution's waves. A run takes the same from its cache.

use std::cell::OnceCell;
use std::sync::Arc;

use super::solution::Solution;
use super::solve::{MeshSolution, require_memory};
use super::wave::{SolvedWave, solve_waves};
use crate::error::Error;
use crate::measure::{
    Appraisal, FinishedSolve, MeasureInput, MeasureKind, Numbers, Observable, Scene, SolveAccess,
    Uncertainty, Wave,
};
use crate::numerics::{self, Estimate, GalerkinSystem, SolvedProblem, WaveProblem};

impl Solution {
    /// A relative accuracy holds for each value, so this solves on finer meshes if one calls for that.
    /// It always starts from this solution, so no value depends on what was measured before.
    pub(super) fn appraise<'a>(
        &self,
        kind: &'a dyn MeasureKind,
        scene: Scene<'a>,
        reference: Option<&Self>,
    ) -> Result<Appraisal<'a>, Error> {
        let wanted = kind.inputs(&scene);
        let mut solution = self.with_other_waves(&wanted)?;
        loop {
            let value = |input: &MeasureInput| solution.value(input, reference);
            let inputs: Vec<_> = wanted.iter().map(value).collect::<Result<_, _>>()?;
            let uncertainties =
                wanted.iter().zip(&inputs).filter_map(|(input, values)| input.uncertainty(values));
            let finished = Vec::from_iter(solution.all_waves().map(|wave| wave.finished.clone()));
            let mut found = Appraisal {
                coarser: Vec::new(),
                kind,
                values: kind.combine(&scene, inputs.iter()).ok_or_else(no_value)?,
                estimate: FinishedSolve::worst(&finished).and_then(|worst| worst.errors),
                local: kind.error_input(&scene).as_ref().map(value).transpose()?,
                uncertainty: uncertainties.reduce(Uncertainty::max),
                scene: scene.clone(),
                inputs,
            };
            if found.needs_comparing() {
                found.coarser = solution.on_coarser_meshes(&found, &wanted)?;
            }
            let can_refine = solution.waves[0].search.is_some();
            let Some(worst) = found.excess().filter(|worst| can_refine && worst.factor > 1.0)
            else {
                return Ok(found);
            };
            solution =
                solution.with_waves(&|wave| wave.refined(&self.case.setup, worst))?.reached()?;
        }
    }

    /// A measure's values on the meshes that the searches compare their results with, if all have two.
    fn on_coarser_meshes(
        &self,
        found: &Appraisal,
        wanted: &[MeasureInput],
    ) -> Result<Vec<(f64, Vec<Numbers>)>, Error> {
        let mut coarser = Vec::new();
        for mesh in found.scene.comparison_meshes() {
            let gains: Option<Vec<_>> =
                self.all_waves().map(|wave| Some(wave.coarser(mesh)?.0)).collect();
            let Some(gain) = gains.and_then(|gains| gains.into_iter().reduce(f64::min)) else {
                break;
            };
            let solution =
                self.with_waves(&|wave| Ok(wave.coarser(mesh).ok_or_else(no_value)?.1))?;
            let inputs: Vec<_> =
                wanted.iter().map(|input| solution.value(input, None)).collect::<Result<_, _>>()?;
            coarser.push((
                gain,
                found.kind.combine(&found.scene, inputs.iter()).ok_or_else(no_value)?,
            ));
        }
        Ok(coarser)
    }

    /// With the further waves that some inputs need.
    fn with_other_waves(&self, inputs: &[MeasureInput]) -> Result<Self, Error> {
        let mut solution = self.clone();
        for input in inputs {
            if let MeasureInput::Of(Wave::Other(problem), _) = input
                && solution.other_wave(problem).is_none()
            {
                let solve =
                    || Ok(solve_waves(&self.case.setup, std::slice::from_ref(problem))?.remove(0));
                solution
                    .other_waves
                    .push((*problem.clone(), self.known_waves.get_or(problem, solve)?));
            }
        }
        if self.waves[0].search.is_some() { solution.reached() } else { Ok(solution) }
    }

    fn other_wave(&self, problem: &WaveProblem) -> Option<&SolvedWave> {
        self.other_waves.iter().find(|(known, _)| known == problem).map(|(_, wave)| wave)
    }

    pub(super) fn value(
        &self,
        input: &MeasureInput,
        reference: Option<&Self>,
    ) -> Result<Numbers, Error> {
        let reference = || reference.ok_or_else(|| Error::invalid("this needs a `reference`"));
        match input {
            MeasureInput::Between(distance) => {
                require_memory(distance.memory())?;
                let [solved, other] = [self, reference()?].map(|it| it.waves[0].finest());
                Ok([distance.compute(&solved, &other)?.into()].into())
            }
            MeasureInput::Of(Wave::Own(index), observable) => {
                let wave = &self.waves[*index];
                if !observable.is_of_matrix() {
                    return observe(wave, observable);
                }
                let key = (
                    wave.finished.discretisation.clone(),
                    observable.stored_as(),
                    observable.parameters(),
                );
                self.of_matrices.get_or(&key, || observe(wave, observable))
            }
            MeasureInput::Of(Wave::Reference, observable) => {
                observe(&reference()?.waves[0], observable)
            }
            MeasureInput::Of(Wave::Other(problem), observable) => {
                observe(self.other_wave(problem).ok_or_else(no_value)?, observable)
            }
        }
    }
}

pub fn no_value() -> Error {
    Error::invalid("the measure has no value here")
}

/// An observable of a wave, extrapolated if the wave is.
fn observe(wave: &SolvedWave, observable: &Arc<dyn Observable>) -> Result<Numbers, Error> {
    let mut terms = Vec::new();
    for (weight, mesh) in observable.meshes_needed(&wave.meshes) {
        if observable.needs_system() {
            let SolvedProblem { space, problem, .. } = mesh.solved();
            let further = observable.further_solves(&space.scatterer, problem);
            let memory = Estimate::new(&space.scatterer, problem)?.memory;
            require_memory(memory + further.map_or(0.0, |further| further.memory))?;
        }
        let values = observable.compute(&Reassembling { mesh, system: OnceCell::new() })?;
        terms.push((*weight, Numbers::from(values)));
    }
    let values = observable.extrapolate(&terms);
    values.ok_or_else(|| Error::invalid("the values cannot be extrapolated"))
}

/// Assembles a solution's system again, if an observable asks for it.
struct Reassembling<'a> {
    mesh: &'a MeshSolution,
    system: OnceCell<Result<GalerkinSystem, numerics::Error>>,
}

impl SolveAccess for Reassembling<'_> {
    fn wave(&self) -> SolvedProblem<'_> {
        self.mesh.solved()
    }

    fn system(&self) -> Result<&GalerkinSystem, numerics::Error> {
        let system = self.system.get_or_init(|| GalerkinSystem::assemble(self.wave().space));
        system.as_ref().map_err(Clone::clone)
    }
}
