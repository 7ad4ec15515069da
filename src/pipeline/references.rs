//! Makes a reference that is asked for by an accuracy good enough for its case.
//!
//! A reference's accuracy bounds only the error of the far field. It says little of the error in L², and the
//! case may be more accurate than it anyway. So each error that the case measures is also measured
//! between the reference's two finest meshes, which estimates the error of the reference itself.
//! If that is not small beside the case's error, the reference's search is taken one step further.

use super::accuracy::Obtain;
use super::outcome::ValueReader;
use super::plan::{
    CasePlan, ExtraRefinement, Goal, MeasurePlan, Plan, PlannedInput, Wanted, distinct, with_goals,
};
use super::settings::PipelineError;
use crate::experiment::{Case, Measure};
use crate::measure::Scene;

/// The reference's estimated error may be this share of an error that is measured against it.
const SHARE: f64 = 0.1;
/// The same for the errors of projections, which add in squares. This changes them by 3%.
const PROJECTION_SHARE: f64 = 0.25;
/// A reference whose h/(p + 1) is this part of its case's is as good as one that a user would give.
/// Where errors fall slowly, nothing much better could be solved.
const FINE_ENOUGH: f64 = 0.5;

type Compare<'f> = &'f dyn Fn(&Plan) -> Result<(), PipelineError>;

/// The last step of a reference's search, as one of the case's errors sees it.
struct ReferenceStep {
    /// The position of the measure in its study.
    measure: usize,
    inputs: Vec<PlannedInput>,
    /// The reference's error, in multiples of the change that the step made.
    remainder: f64,
}

impl Plan<'_> {
    /// Ends every search, and requests the values of the measures. A shard leaves references as they
    /// are, since their cases may be another's.
    pub fn settle(&mut self, obtain: Obtain, compare: Compare) -> Result<(), PipelineError> {
        loop {
            self.search(obtain)?;
            self.request_measures();
            if self.judge_values(obtain)? {
                continue;
            }
            if self.settings.shard.is_some() || !self.refine_references(obtain, compare)? {
                return Ok(());
            }
        }
    }

    /// Gives a further search to each reference that needs one, and says whether any did.
    fn refine_references(
        &mut self,
        obtain: Obtain,
        compare: Compare,
    ) -> Result<bool, PipelineError> {
        let studies = self.experiments.iter().flat_map(|experiment| &experiment.studies);
        let mut cases = std::mem::take(&mut self.cases);
        let mut tasks = self.chosen_tasks();
        let mut to_check = Vec::new();
        for (study, plans) in studies.zip(cases.iter_mut().flatten()) {
            for (case, planned) in study.cases.iter().zip(plans) {
                let Some(reference @ Goal::Search(search)) = planned.reference else { continue };
                if case.reference_of_same_problem().is_some() && planned.goals[0] != reference {
                    let steps = self.request_last_steps(&study.measures, planned, search);
                    tasks.extend(&self.searches[search].tasks);
                    to_check.push((&*study.measures, case, planned, search, steps));
                }
            }
        }
        let mut is_refined = false;
        if !to_check.is_empty() {
            obtain(self, &distinct(tasks))?;
            compare(self)?;
        }
        for (measures, case, planned, search, mut steps) in to_check {
            steps.retain(|step| {
                let plan = &planned.measures[step.measure];
                self.is_too_rough(step, measures[step.measure].in_case(case), plan, case)
                    .unwrap_or(false)
            });
            if steps.is_empty() {
                continue;
            }
            match self.further_search(search, planned.goals[0]) {
                Ok(None) => {}
                Ok(Some(further)) => {
                    replace_reference(planned, measures, further);
                    is_refined = true;
                }
                Err(cause) => steps.iter().for_each(|step| {
                    planned.measures[step.measure].obstacle = Some(cause.clone());
                }),
            }
        }
        self.cases = cases;
        Ok(is_refined)
    }

    /// Requests each error again, with the reference's two finest solves for the case and itself.
    fn request_last_steps(
        &mut self,
        measures: &[Measure],
        planned: &CasePlan,
        search: usize,
    ) -> Vec<ReferenceStep> {
        let Some((solves, remainder)) = self.searches[search].state.last_step() else {
            return Vec::new();
        };
        let [coarser, finest] = solves.map(|solve| Goal::Task(self.searches[search].tasks[solve]));
        let stand_in = |goal| if goal == Goal::Search(search) { finest } else { coarser };
        let errors = measures.iter().enumerate().filter(|(_, measure)| measure.kind.is_error());
        let step = |(measure, _): (usize, &Measure)| {
            let mut inputs = with_goals(&planned.measures[measure].inputs, stand_in);
            inputs.iter_mut().for_each(|input| input.source = self.source(&input.wanted));
            // A norm is never extrapolated, and converges more slowly than the far field.
            let is_norm = inputs.iter().any(|input| matches!(input.wanted, Wanted::Between { .. }));
            ReferenceStep { measure, inputs, remainder: if is_norm { 1.0 } else { remainder } }
        };
        errors.map(step).collect()
    }

    /// Whether the reference's own error is too large beside the case's. `None` if a value is lacking.
    fn is_too_rough(
        &self,
        step: &ReferenceStep,
        measure: &Measure,
        planned: &MeasurePlan,
        case: &Case,
    ) -> Option<bool> {
        let scene = Scene { probes: planned.probes.clone(), ..measure.scene(case) };
        let error = |inputs: &[PlannedInput]| {
            let values = ValueReader::new(self).inputs("", inputs)?;
            Some(measure.kind.combine(&scene, values.iter())?.first()?.first()?.re)
        };
        let share = if measure.kind.is_projection_error() { PROJECTION_SHARE } else { SHARE };
        Some(step.remainder * error(&step.inputs)? > share * error(&planned.inputs)?)
    }

    /// The search that goes one step further. `None` if the reference is much finer than the case
    /// already, and an error if it is not and cannot be made so.
    fn further_search(&mut self, search: usize, case: Goal) -> Result<Option<Goal>, String> {
        let old = &self.searches[search];
        let Some((of_case, of_reference)) = self.answer(case).zip(old.answer()) else {
            return Ok(None);
        };
        let [(of_case, case_size), (of_reference, reference_size)] =
            [of_case, of_reference].map(|task| {
                let solve = &self.tasks[task].solve;
                let discretisation = &solve.problem.discretisation;
                (discretisation, solve.mesh_width / (discretisation.degree + 1) as f64)
            });
        let is_fine = reference_size <= FINE_ENOUGH * case_size;
        if is_fine && of_reference.method == of_case.method && of_reference.degree >= of_case.degree
        {
            return Ok(None);
        }
        if let Some(cause) = old.state.obstacle() {
            return Err(cause);
        }
        let extra =
            if of_reference.degree < of_case.degree && old.extra.least_degree < of_case.degree {
                ExtraRefinement { least_degree: of_case.degree, ..old.extra }
            } else if is_fine {
                return Err("its method converges more slowly than the case's".to_owned());
            } else {
                ExtraRefinement { steps: old.extra.steps + 1, ..old.extra }
            };
        let known = self.searches.len();
        let further = self
            .add_search(old.solve.clone(), old.accuracy, extra, None, old.place)
            .map_err(|error| error.to_string())?;
        self.goals.extend((further == known).then_some(Goal::Search(further)));
        Ok(Some(Goal::Search(further)))
    }
}

fn replace_reference(planned: &mut CasePlan, measures: &[Measure], further: Goal) {
    let old = planned.reference.replace(further);
    let errors = planned.measures.iter_mut().zip(measures).filter(|(_, it)| it.kind.is_error());
    for (error, _) in errors {
        error.inputs =
            with_goals(&error.inputs, |goal| if Some(goal) == old { further } else { goal });
    }
}
