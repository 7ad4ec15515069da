//! Holds each measured value to a relative accuracy, once the far field has reached it.

use std::ops::Range;

use super::accuracy::Obtain;
use super::outcome::ValueReader;
use super::plan::{CasePlan, Goal, MeasurePlan, Plan, distinct, with_goals};
use super::settings::PipelineError;
use crate::experiment::{Case, Study};
use crate::measure::{Appraisal, Scene};

impl Plan<'_> {
    /// Measures the cases that are still to be judged, and says whether any of their searches goes on.
    pub fn judge_values(&mut self, obtain: Obtain) -> Result<bool, PipelineError> {
        let mut cases = std::mem::take(&mut self.cases);
        let studies = self.experiments.iter().flat_map(|experiment| &experiment.studies);
        let mut open = Vec::new();
        for (study, plans) in studies.zip(cases.iter_mut().flatten()) {
            let all = study.cases.iter().zip(plans).filter(|(_, planned)| !planned.is_judged);
            open.extend(all.map(|(case, planned)| (study, case, planned)));
        }
        let terms = open.iter().flat_map(|it| it.2.all_goals()).filter_map(|goal| self.terms(goal));
        obtain(self, &distinct(terms.flatten().map(|(task, _)| task)))?;

        let mut coarser = Vec::new();
        for (study, case, planned) in &mut open {
            planned.measures.iter_mut().for_each(|measure| measure.coarser.clear());
            let doubts = self.appraise(study, case, planned, Appraisal::needs_comparing);
            let meshes = Scene::new(&case.setup, None).comparison_meshes();
            let goals = Vec::from_iter(planned.all_goals());
            for (measure, _) in
                planned.measures.iter_mut().zip(doubts).filter(|it| it.1 == Some(true))
            {
                coarser.extend(
                    self.request_coarser(&goals, meshes.clone(), measure).into_iter().flatten(),
                );
            }
        }
        obtain(self, &distinct(coarser))?;

        let mut goes_on = false;
        for (study, case, planned) in open {
            let excesses = self.appraise(study, case, planned, Appraisal::excess);
            let worst = excesses
                .into_iter()
                .flatten()
                .flatten()
                .max_by(|a, b| a.factor.total_cmp(&b.factor));
            if let Some((worst, task)) = worst.zip(self.answer(planned.goals[0])) {
                self.show_progress(task, &worst.to_string());
            }
            let judge = |goal| {
                let Goal::Search(search) = goal else { return false };
                self.searches[search].state.judge(worst);
                self.searches[search].state.pending().is_some()
            };
            planned.is_judged = !Vec::from_iter(planned.all_goals().map(judge)).contains(&true);
            goes_on |= !planned.is_judged;
        }
        self.cases = cases;
        Ok(goes_on)
    }

    /// What `read` finds of each measure of a case, if that has its values.
    fn appraise<'c, T>(
        &self,
        study: &'c Study,
        case: &'c Case,
        planned: &CasePlan,
        read: fn(&Appraisal<'c>) -> T,
    ) -> Vec<Option<T>> {
        let mut reader = ValueReader::new(self);
        let solved = reader.finished(planned);
        let measures = study.measures_in(case).zip(&planned.measures);
        measures
            .map(|measure| Some(read(&reader.measure("", measure, case, solved.as_ref())?)))
            .collect()
    }

    /// Requests a measure on some of the two `meshes` that each of the `goals` compares its result with, and gives
    /// their tasks. `None` unless they all have two.
    fn request_coarser(
        &mut self,
        goals: &[Goal],
        meshes: Range<usize>,
        measure: &mut MeasurePlan,
    ) -> Option<Vec<usize>> {
        let comparisons = |goal: &Goal| {
            let Goal::Search(search) = *goal else { return None };
            let search = &self.searches[search];
            Some(search.state.comparisons()?.map(|(solve, gain)| (search.tasks[solve], gain)))
        };
        let all: Vec<_> = goals.iter().map(comparisons).collect::<Option<_>>()?;
        for mesh in meshes.clone() {
            let place = |goal| goals.iter().position(|&other| other == goal);
            let mut inputs = with_goals(&measure.inputs, |goal| {
                place(goal).map_or(goal, |at| Goal::Task(all[at][mesh].0))
            });
            inputs.iter_mut().for_each(|input| input.source = self.source(&input.wanted));
            let gain = all.iter().map(|both| both[mesh].1).fold(f64::INFINITY, f64::min);
            measure.coarser.push((gain, inputs));
        }
        Some(all.iter().flat_map(|both| &both[meshes.clone()]).map(|&(task, _)| task).collect())
    }
}
