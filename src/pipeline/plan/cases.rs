//! From the cases of an experiment to goals, and to the inputs of their measures.

use std::sync::Arc;

use super::Plan;
use super::case::{CasePlan, MeasurePlan, PlannedInput, Wanted};
use super::search::ExtraRefinement;
use super::task::{Goal, StudyPlace};
use crate::experiment::{Case, Measure, Refusal, Setup};
use crate::measure::{MeasureInput, RESOLVED, Scene, Wave, limit_of};
use crate::numerics::{Averaging, CheckedProblem, OrientationAverage, WaveProblem};
use crate::pipeline::stage::{Solve, geometry_key};

impl Plan<'_> {
    pub(super) fn add_experiment(&mut self, experiment: usize) -> Result<(), Refusal> {
        let mut studies = Vec::new();
        let mut warnings = self.experiments[experiment].warnings.clone();
        for (index, study) in self.experiments[experiment].studies.iter().enumerate() {
            let place = |span| StudyPlace { experiment, study: index, span };
            let mut cases = Vec::new();
            for case in &study.cases {
                let mut add_goals = |setup: &Setup| self.add_goals(setup, place(setup.span));
                let goals = add_goals(&case.setup)?;
                let reference = case.reference.as_deref().map(add_goals).transpose()?;
                let reference = reference.and_then(|goals| goals.first().copied());
                let mut planned =
                    CasePlan { goals, other_goals: Vec::new(), reference, measures: Vec::new() };
                for measure in study.measures.iter() {
                    let measure_plan =
                        self.plan_measure(measure, case, &mut planned, place(measure.span))?;
                    planned.measures.push(measure_plan);
                }
                cases.push(planned);
            }
            warnings.extend(self.resolution_warning(&study.name, &cases));
            studies.push(cases);
        }
        self.cases.push(studies);
        self.warnings.push(warnings);
        Ok(())
    }

    fn add_goals(&mut self, setup: &Setup, place: StudyPlace) -> Result<Vec<Goal>, Refusal> {
        if setup.averaging == Averaging::RandomOrientation {
            // No forecast can be made for a scatterer that is too large to average.
            let tolerance = setup.problem.discretisation.tolerance;
            OrientationAverage::forecast(&setup.shape.scatterer, &setup.problem, tolerance)
                .map_err(|error| self.refuse(place, error))?;
        }
        setup.problems().into_iter().map(|problem| self.add_goal(setup, problem, place)).collect()
    }

    /// `problem` is to be solved on the mesh of `setup`, or to its accuracy.
    fn add_goal(
        &mut self,
        setup: &CheckedProblem,
        problem: WaveProblem,
        place: StudyPlace,
    ) -> Result<Goal, Refusal> {
        let known = self.index.geometries.entry(Arc::as_ptr(&setup.shape).addr());
        let geometry = *known.or_insert_with(|| geometry_key(&setup.shape.scatterer));
        let solve = Solve { checked: CheckedProblem { problem, ..setup.clone() }, geometry };
        let extra = ExtraRefinement::default();
        let goal = match setup.accuracy {
            Some(accuracy) => self.add_search(solve, accuracy, extra, place).map(Goal::Search),
            None => self.add_task(solve, place).map(Goal::Task),
        };
        let goal = goal.map_err(|error| self.refuse(place, error))?;
        self.goals.push(goal);
        Ok(goal)
    }

    fn plan_measure(
        &mut self,
        measure: &Measure,
        case: &Case,
        planned: &mut CasePlan,
        place: StudyPlace,
    ) -> Result<MeasurePlan, Refusal> {
        let mut scene = measure.scene(case);
        self.retain_rows(&*measure.kind, &scene, place)?;
        if let Some(probes) = measure.kind.probes() {
            scene.probes = self.retain_probes(probes.positions(scene.case));
            if let Some(sphere) = probes.sphere(scene.case) {
                self.stale.add_sphere(scene.probes.hash().into(), sphere);
            }
        }
        let mut plan_inputs = |scene: &Scene| -> Result<Vec<_>, _> {
            let inputs = measure.kind.inputs(scene).into_iter();
            inputs.map(|input| self.plan_input(input, scene, planned, place)).collect()
        };
        let inputs = plan_inputs(&scene)?;
        let inputs_of_limit = match limit_of(&*measure.kind, &scene) {
            Some(limit) => plan_inputs(&Scene { case: &limit, ..scene.clone() })?,
            None => Vec::new(),
        };
        Ok(MeasurePlan { probes: scene.probes, inputs, inputs_of_limit, obstacle: None })
    }

    fn plan_input(
        &mut self,
        input: MeasureInput,
        scene: &Scene,
        planned: &mut CasePlan,
        place: StudyPlace,
    ) -> Result<PlannedInput, Refusal> {
        let reference =
            || planned.reference.ok_or_else(|| self.refuse(place, "this needs a `reference`"));
        let wanted = match input {
            MeasureInput::Between(distance) => {
                Wanted::Between { case: planned.goals[0], reference: reference()?, distance }
            }
            MeasureInput::Of(wave, observable) => {
                let goal = match wave {
                    Wave::Own(index) => planned.goals[index],
                    Wave::Reference => reference()?,
                    Wave::Other(problem) => {
                        let goal = self.add_goal(scene.case, *problem, place)?;
                        planned.other_goals.push(goal);
                        goal
                    }
                };
                Wanted::Of(goal, self.retain_values(observable, scene, place)?)
            }
        };
        Ok(PlannedInput { wanted, source: None })
    }

    fn resolution_warning(&self, study: &str, cases: &[CasePlan]) -> Option<String> {
        let density = |case: &CasePlan| match case.goals.first()? {
            Goal::Task(task) => Some(self.tasks[*task].estimate.unknowns_per_wavelength),
            Goal::Search(_) => None,
        };
        let coarse: Vec<_> = cases.iter().filter_map(density).filter(|&n| n < RESOLVED).collect();
        let fewest = coarse.iter().copied().reduce(f64::min)?;
        Some(format!(
            "study `{study}` has fewer than {RESOLVED} unknowns per wavelength in {} of its {} \
             cases (down to {fewest:.1}); those need a finer mesh or a higher degree to be accurate",
            coarse.len(),
            cases.len(),
        ))
    }
}
