//! Makes the outcome of each experiment from the values that a plan has obtained.

use std::sync::Arc;

use super::averages::UnconvergedAverages;
use super::data::{CaseOutcome, Measured, Origin, Outcome};
use super::rough::rough_meshes;
use super::solves::failure;
use super::values::ValueReader;
use crate::cache::FINGERPRINT;
use crate::error::{Error, ErrorKind};
use crate::experiment::{Case, Study};
use crate::measure::rough_far_field;
use crate::numerics::Excess;
use crate::pipeline::plan::{CasePlan, Plan};
use crate::pipeline::settings::Event;

impl Plan<'_> {
    /// All but the samples of the pictures.
    pub fn outcomes(&self, seconds: f64) -> Vec<Outcome> {
        (0..self.experiments.len()).map(|experiment| self.outcome(experiment, seconds)).collect()
    }

    /// Completes the outcomes, after `seconds` more have been spent on their pictures.
    pub fn add_samples(&self, outcomes: &mut [Outcome], seconds: f64) {
        for (index, outcome) in outcomes.iter_mut().enumerate() {
            let experiment = self.experiments[index];
            let mut reader = ValueReader::new(self);
            let samplings = experiment.figures.samplings.iter();
            for (sampling, requests) in samplings.zip(&self.samplings[index]) {
                let study = &experiment.studies[sampling.study].name;
                outcome.samples.push(requests.as_ref().and_then(|all| reader.samples(study, all)));
            }
            if !outcome.samples.is_empty() {
                // A picture may have found its solution damaged, and solved for it again.
                outcome.solves = self.solve_records(index).0;
            }
            outcome.failures.extend(reader.failures);
            outcome.seconds += seconds;
        }
    }

    fn outcome(&self, index: usize, seconds: f64) -> Outcome {
        let experiment = self.experiments[index];
        let mut reader = ValueReader::new(self);
        let mut studies = Vec::new();
        let mut warnings = self.warnings[index].clone();
        let mut advise = |warning: String| {
            (self.observer)(Event::Advice(&warning));
            warnings.push(warning);
        };
        self.loose_accuracies(index).into_iter().for_each(&mut advise);
        for (study, planned) in experiment.studies.iter().zip(&self.cases[index]) {
            let mut averages = UnconvergedAverages::default();
            let case = |(case, planned)| {
                self.case_outcome(study, case, planned, &mut reader, &mut averages)
            };
            let (mut cases, roughest): (Vec<_>, Vec<_>) =
                study.cases.iter().zip(planned).map(case).unzip();
            averages
                .warnings(study)
                .chain(rough_meshes(study, &roughest))
                .chain(remove_undefined(study, &mut cases))
                .for_each(&mut advise);
            studies.push(cases);
        }

        let (solves, failed_solves) = self.solve_records(index);
        let stale = solves.iter().filter(|solve| solve.origin == Origin::Stale).count();
        if stale > 0 || reader.has_stale_values {
            let warning = format!(
                "{}: with `--accept-stale`, this uses stale results, made by another version of \
                 the code ({stale} of {} solves)",
                experiment.source.name,
                solves.len()
            );
            (self.observer)(Event::Warning(&warning));
            warnings.push(warning);
        }
        Outcome {
            studies,
            samples: Vec::new(),
            solves,
            failures: reader.failures.into_iter().chain(failed_solves).collect(),
            warnings,
            fingerprint: FINGERPRINT.to_owned(),
            threads: self.settings.threads,
            seconds,
        }
    }

    /// With its worst value, if that is too rough.
    fn case_outcome(
        &self,
        study: &Study,
        case: &Case,
        planned: &CasePlan,
        reader: &mut ValueReader,
        averages: &mut UnconvergedAverages,
    ) -> (CaseOutcome, Option<Excess>) {
        let mut solved = reader.finished(planned);
        let errors = solved.as_ref().and_then(|solved| solved.errors);
        let mut roughest =
            errors.filter(|_| case.setup.accuracy.is_none()).and_then(rough_far_field);
        let mut measured = Vec::new();
        for (index, (measure, plan)) in study.measures_in(case).zip(&planned.measures).enumerate() {
            let kind = &measure.kind;
            if let Some((cause, task)) = plan.obstacle.as_ref().zip(self.answer(planned.goals[0])) {
                let message = format!(
                    "no `{}`: the reference is not accurate enough to measure so small an error, \
                     and it cannot be refined, since {cause}",
                    measure.kind_name
                );
                let error = Error::new(ErrorKind::AccuracyNotReached, message);
                reader.failures.push(failure(&study.name, &self.tasks[task], error));
                continue;
            }
            let Some(found) = reader.measure(&study.name, (measure, plan), case, solved.as_ref())
            else {
                continue;
            };
            averages.check(self, &**kind, &found.scene, &plan.inputs_of_limit, &found.values);
            if let Some((solved, uncertainty)) = solved.as_mut().zip(found.uncertainty)
                && let Err(error) = solved.add_uncertainty(uncertainty, case.setup.accuracy)
                && let Some(task) = self.answer(planned.goals[0])
            {
                reader.failures.push(failure(&study.name, &self.tasks[task], error));
            }
            roughest = [roughest, found.roughest()]
                .into_iter()
                .flatten()
                .max_by(|a, b| a.factor.total_cmp(&b.factor));
            let size = kind.size(&found.scene, found.inputs.iter());
            let points =
                if kind.is_error() { &Arc::default() } else { found.scene.probes.points() };
            let mut errors = found.errors().into_iter().flatten();
            for (quantity, values) in kind.quantities(&found.scene).iter().zip(found.values) {
                let (quantity, probes) = (quantity.name, Arc::clone(points));
                let value_errors = errors.next().unwrap_or_default().into();
                measured.push(Measured {
                    measure: index,
                    quantity,
                    values,
                    value_errors,
                    probes,
                    size,
                });
            }
        }
        let reference = planned.reference.and_then(|goal| self.finished(goal));
        (CaseOutcome { solved, reference, measured, seconds: self.seconds(planned) }, roughest)
    }
}

/// Removes the quantities that have no finite value, and gives a warning for each that lacks any.
fn remove_undefined(study: &Study, cases: &mut [CaseOutcome]) -> Vec<String> {
    let mut lacking: Vec<(&str, usize)> = Vec::new();
    for case in cases {
        case.measured.retain(|Measured { quantity, values, .. }| {
            let count = values.iter().filter(|value| !value.is_finite()).count();
            match lacking.iter_mut().find(|(name, _)| name == quantity) {
                Some((_, total)) => *total += count,
                None => lacking.push((quantity, count)),
            }
            count < values.len()
        });
    }
    let warning = |(name, count): (&str, usize)| {
        let rows = if count == 1 { "1 row is".to_owned() } else { format!("{count} rows are") };
        format!(
            "study `{}`: {rows} left without a value, since `{name}` is infinite or undefined \
             there, as happens at a point source or where nothing is scattered",
            study.name
        )
    };
    lacking.into_iter().filter(|(_, count)| *count > 0).map(warning).collect()
}
