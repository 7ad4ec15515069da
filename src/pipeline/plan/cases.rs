//! From the cases of an experiment to goals, and to the inputs of their measures.

use std::sync::Arc;

use super::Plan;
use super::case::{CasePlan, MeasurePlan, PlannedInput, Wanted};
use super::search::{ExtraRefinement, Owner};
use super::task::{Goal, StudyPlace};
use crate::experiment::{Case, Measure, Refusal, Setup};
use crate::measure::{MeasureInput, ProbeList, Scene, SolveEvidence, Wave, limit_of};
use crate::numerics::{Accuracy, Averaging, CheckedProblem, OrientationAverage, WaveProblem};
use crate::pipeline::stage::{Solve, geometry_key};

impl Plan<'_> {
    pub(super) fn add_experiment(&mut self, experiment: usize) -> Result<(), Refusal> {
        let mut studies = Vec::new();
        for (index, study) in self.experiments[experiment].studies.iter().enumerate() {
            let place = |span| StudyPlace { experiment, study: index, span };
            let mut cases = Vec::new();
            let has_values = study.measures.iter().any(|measure| !measure.kind.is_error());
            let has_true_errors = study.measures.iter().any(|measure| measure.kind.is_error());
            for case in &study.cases {
                let is_relative = matches!(case.setup.accuracy, Some(Accuracy::Relative(_)));
                let owner = (has_values && is_relative).then_some(self.searches.len());
                let goals = self.add_goals(&case.setup, owner, place(case.setup.span))?;
                let reference =
                    case.reference.as_deref().map(|it| self.add_goals(it, None, place(it.span)));
                let mut planned = CasePlan {
                    goals,
                    other_goals: Vec::new(),
                    reference: reference.transpose()?.and_then(|goals| goals.first().copied()),
                    owner,
                    is_judged: owner.is_none(),
                    evidence: Vec::new(),
                    measures: Vec::new(),
                };
                for measure in study.measures_in(case) {
                    let measure_plan =
                        self.plan_measure(measure, case, &mut planned, place(measure.span))?;
                    planned.measures.push(measure_plan);
                }
                if !has_true_errors {
                    planned.evidence =
                        planned.all_goals().filter_map(|goal| self.plan_evidence(goal)).collect();
                }
                cases.push(planned);
            }
            studies.push(cases);
        }
        self.cases.push(studies);
        self.warnings.push(self.experiments[experiment].warnings.clone());
        Ok(())
    }

    fn add_goals(
        &mut self,
        setup: &Setup,
        owner: Owner,
        place: StudyPlace,
    ) -> Result<Vec<Goal>, Refusal> {
        if setup.averaging == Averaging::RandomOrientation {
            // No forecast can be made for a scatterer that is too large to average.
            let tolerance = setup.problem.discretisation.tolerance;
            OrientationAverage::forecast(&setup.shape.scatterer, &setup.problem, tolerance)
                .map_err(|error| self.refuse(place, error))?;
        }
        setup
            .problems()
            .into_iter()
            .map(|problem| self.add_goal(setup, problem, owner, place))
            .collect()
    }

    /// `problem` is to be solved on the mesh of `setup`, or to its accuracy.
    fn add_goal(
        &mut self,
        setup: &CheckedProblem,
        problem: WaveProblem,
        owner: Owner,
        place: StudyPlace,
    ) -> Result<Goal, Refusal> {
        let known = self.index.geometries.entry(Arc::as_ptr(&setup.shape).addr());
        let geometry = *known.or_insert_with(|| geometry_key(&setup.shape.scatterer));
        let solve = Solve { checked: CheckedProblem { problem, ..setup.clone() }, geometry };
        let extra = ExtraRefinement::default();
        let goal = match setup.accuracy {
            Some(accuracy) => {
                self.add_search(solve, accuracy, extra, owner, place).map(Goal::Search)
            }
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
        let error_input = measure.kind.error_input(&scene);
        let error_input =
            error_input.map(|it| self.plan_input(it, &scene, planned, place)).transpose()?;
        Ok(MeasurePlan {
            probes: scene.probes,
            inputs,
            error_input,
            coarser: Vec::new(),
            inputs_of_limit,
            obstacle: None,
        })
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
                        let goal = self.add_goal(scene.case, *problem, planned.owner, place)?;
                        planned.other_goals.push(goal);
                        goal
                    }
                };
                Wanted::Of(goal, self.retain_values(observable, scene, place)?)
            }
        };
        Ok(PlannedInput { wanted, source: None })
    }

    fn plan_evidence(&self, goal: Goal) -> Option<PlannedInput> {
        let Goal::Task(task) = goal else { return None };
        let evidence = SolveEvidence::new(&self.tasks[task].solve, ProbeList::default());
        Some(PlannedInput { wanted: Wanted::Of(goal, Arc::new(evidence)), source: None })
    }
}
