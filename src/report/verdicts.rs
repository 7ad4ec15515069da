//! Each expectation, met or missed.

use std::collections::BTreeMap;

use num_complex::Complex64;
use serde::Serialize;

use super::Rate;
use super::rates::subject;
use super::results::{Results, Run, rounded, rounded_complex};
use crate::experiment::{Condition, Expectation, Experiment, Target};

#[derive(Clone, Debug, Serialize)]
pub struct Verdict {
    pub study: String,
    pub met: bool,
    pub quantity: &'static str,
    pub expected: String,
    pub observed: String,
    /// One line with the study, the case, what was expected and what was observed.
    pub message: String,
}

struct Claim {
    quantity: &'static str,
    /// The quantity, with its measure and probe where that matters.
    subject: String,
    expected: String,
}

impl Claim {
    fn verdict(self, study: &str, case: &str, observed: String, met: bool) -> Verdict {
        let Self { quantity, subject, expected } = self;
        let case = if case.is_empty() { String::new() } else { format!(", {case}") };
        let message = format!("{study}{case}: {subject}: expected {expected}, observed {observed}");
        let message = message.replace(char::is_control, " ");
        Verdict { study: study.to_owned(), met, quantity, expected, observed, message }
    }
}

/// One verdict for each fit, and for each bound or value that of its worst case.
pub fn judge(results: Results, rates: &[Rate]) -> Vec<Verdict> {
    let mut rates = rates.iter().peekable();
    let mut verdicts = Vec::new();
    for (index, study) in results.experiment.studies.iter().enumerate() {
        while let Some(rate) = rates.next_if(|rate| rate.study_index == index) {
            verdicts.extend(of_rate(results, rate));
        }
        for expectation in &study.expectations {
            let targets = expectation.targets.iter();
            verdicts.extend(targets.filter_map(|t| of_values(results, index, expectation, t)));
        }
    }
    verdicts
}

/// A warning for each expectation whose `where` selects no case of any study.
pub fn unchecked(experiment: &Experiment) -> Vec<String> {
    let mut is_checked = BTreeMap::new();
    for study in &experiment.studies {
        for Expectation { span, filter, .. } in &study.expectations {
            let entry = is_checked.entry(span.start).or_insert((*span, false));
            entry.1 = entry.1 || study.cases.iter().any(|case| filter.selects(case));
        }
    }
    let warning = |(span, _)| {
        let (name, (line, _)) = (&experiment.source.name, experiment.source.position(span));
        format!("{name}:{line}: this expectation is not checked: its `where` selects no case")
    };
    is_checked.into_values().filter(|(_, checked)| !checked).map(warning).collect()
}

fn of_rate(results: Results, rate: &Rate) -> Option<Verdict> {
    let met = rate.passed?;
    let observed = match rate.rate {
        Some(fitted) => format!("{fitted:.3} ({})", rate.fitted_over),
        None => "no rate: it takes two cases that converged and differ from the reference".into(),
    };
    let expected = format!("rate {} against {}", rate.band(), rate.against);
    let claim = Claim { quantity: rate.quantity, subject: rate.subject(results), expected };
    Some(claim.verdict(&rate.study, &rate.case, observed, met))
}

fn of_values(
    results: Results,
    index: usize,
    expectation: &Expectation,
    target: &Target,
) -> Option<Verdict> {
    let (centre, expected) = match expectation.condition {
        Condition::Rate { .. } => return None,
        Condition::Bounded { below } => (Complex64::ZERO, format!("below {}", rounded(below, 6))),
        Condition::Value { is, within } => {
            (is, format!("{} ± {}", rounded_complex(is, 12), rounded(within, 3)))
        }
    };
    let study = &results.experiment.studies[index];
    let first_probe = study.measures[target.measure].first_probe;
    let row = |run: Run<'_>, probe: usize| {
        let row = run.row(target.measure, target.quantity, probe - first_probe)?;
        Some((row.value(), row.converged()))
    };
    // A value that is missing, or is not a number, or did not converge is worse than any other.
    let distance = |&(run, probe): &(Run, usize)| match row(run, probe) {
        Some((value, true)) if value.is_finite() => (value - centre).norm(),
        _ => f64::INFINITY,
    };
    let runs = (0..study.cases.len()).map(|case| results.run(index, case));
    let runs = runs.filter(|run| expectation.filter.selects(run.case));
    let rows = runs.flat_map(|run| target.probes.clone().map(move |probe| (run, probe)));
    let worst = rows.max_by(|a, b| distance(a).total_cmp(&distance(b)))?;

    let ((run, probe), distance) = (worst, distance(&worst));
    let met = match expectation.condition {
        Condition::Bounded { below } => distance < below,
        Condition::Value { within, .. } => distance <= within,
        Condition::Rate { .. } => return None,
    };
    let observed = match (row(run, probe), expectation.condition) {
        (None, _) => "no value, since the solve or the measure failed".to_owned(),
        (Some((_, false)), _) => "no value, since the solve did not converge".to_owned(),
        (Some((value, _)), Condition::Value { .. }) => {
            format!("{} (off by {})", rounded_complex(value, 10), rounded(distance, 2))
        }
        (Some((value, _)), _) => format!("up to {}", rounded(value.norm(), 5)),
    };
    let subject = subject(study, target.measure, target.quantity, probe);
    let claim = Claim { quantity: target.quantity, subject, expected };
    Some(claim.verdict(&study.name, &run.describe(&[]), observed, met))
}
