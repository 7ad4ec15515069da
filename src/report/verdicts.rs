//! Each expectation, met or missed.

use num_complex::Complex64;
use polars_core::prelude::PolarsResult;
use rustc_hash::FxHashSet;
use serde::Serialize;

use super::rates::Rate;
use super::results::{Results, subject};
use super::table::Join;
use crate::experiment::{Condition, Expectation, Experiment, Study, Target};
use crate::numerics::digits::{rounded, rounded_complex};

#[derive(Serialize)]
pub struct Verdict {
    pub study: String,
    pub met: bool,
    pub quantity: String,
    pub expected: String,
    pub observed: String,
    /// One line with the study, the case, what was expected and what was observed.
    pub message: String,
}

struct Requirement {
    quantity: String,
    /// The quantity, with its measure and probe where that matters.
    subject: String,
    expected: String,
}

impl Requirement {
    fn verdict(self, study: &str, case: &str, observed: String, met: bool) -> Verdict {
        let Self { quantity, subject, expected } = self;
        let case = if case.is_empty() { String::new() } else { format!(", {case}") };
        let message = format!("{study}{case}: {subject}: expected {expected}, observed {observed}");
        let message = message.replace(char::is_control, " ");
        Verdict { study: study.to_owned(), met, quantity, expected, observed, message }
    }
}

/// One verdict for each fit, and for each bound or value that of its worst case.
pub fn judge(results: Results, rates: &[Rate]) -> PolarsResult<Vec<Verdict>> {
    let mut rates = rates.iter().peekable();
    let mut verdicts = Vec::new();
    for (index, study) in results.experiment.studies.iter().enumerate() {
        while let Some(rate) = rates.next_if(|rate| rate.study_index == index) {
            verdicts.extend(of_rate(rate));
        }
        for expectation in &study.expectations {
            for target in &expectation.targets {
                verdicts.extend(of_values(results, index, expectation, target)?);
            }
        }
    }
    Ok(verdicts)
}

/// A warning for each expectation whose `where` selects no case of any study.
pub fn unchecked(experiment: &Experiment) -> Vec<String> {
    // Studies share the expectations of `defaults`, so each is known by where it is written.
    let mut settled = FxHashSet::default();
    for Study { expectations, cases, .. } in &experiment.studies {
        let checked = expectations.iter().filter(|e| cases.iter().any(|c| e.filter.selects(c)));
        settled.extend(checked.map(|expectation| expectation.span.start));
    }
    let warning = |expectation: &Expectation| {
        let name = &experiment.source.name;
        let (line, _) = experiment.source.position(expectation.span);
        format!("{name}:{line}: this expectation is not checked: its `where` selects no case")
    };
    let all = experiment.studies.iter().flat_map(|study| &study.expectations);
    all.filter(|expectation| settled.insert(expectation.span.start)).map(warning).collect()
}

fn of_rate(rate: &Rate) -> Option<Verdict> {
    let met = rate.passed?;
    let note = rate.note.as_ref().map_or(String::new(), |note| format!("; {note}"));
    let observed = match rate.rate {
        Some(fitted) => format!("{fitted:.3} ({}{note})", rate.fitted_over),
        None => format!("no rate: {}", rate.reason.as_deref().unwrap_or_default()),
    };
    let expected = format!("rate {} against {}", rate.band(), rate.against);
    let claim =
        Requirement { quantity: rate.quantity.clone(), subject: rate.subject.clone(), expected };
    Some(claim.verdict(&rate.study, &rate.case, observed, met))
}

/// A value that is compared with what was expected.
struct ObservedValue {
    case: usize,
    /// Counted within the measure.
    probe: usize,
    /// The value, or why there is none, which is worse than any value.
    value: Result<Complex64, &'static str>,
}

/// `None` for an expectation of a rate, or of no case.
fn of_values(
    results: Results,
    index: usize,
    expectation: &Expectation,
    target: &Target,
) -> PolarsResult<Option<Verdict>> {
    let (centre, expected) = match expectation.condition {
        Condition::Rate { .. } => return Ok(None),
        Condition::Bounded { below } => (Complex64::ZERO, format!("below {}", rounded(below, 6))),
        Condition::Value { is, within } => {
            (is, format!("{} ± {}", rounded_complex(is, 12), rounded(within, 3)))
        }
    };
    let study = &results.experiment.studies[index];
    let cases = expectation.cases(&study.cases);
    let join =
        Join::new(results.table, (index, &study.measures), &cases, &[&target.variable], false)?;
    let Some(worst) = worst_value(&join, &cases, target, centre)? else {
        return Ok(None);
    };
    let (observed, met) = match (worst.value, expectation.condition.clone()) {
        (_, Condition::Rate { .. }) => return Ok(None),
        (Err(cause), _) => (format!("no value, since {cause}"), false),
        (Ok(value), Condition::Bounded { below }) => {
            (format!("up to {}", rounded(value.norm(), 5)), value.norm() < below)
        }
        (Ok(value), Condition::Value { within, .. }) => {
            let distance = (value - centre).norm();
            let text = format!("{} (off by {})", rounded_complex(value, 10), rounded(distance, 2));
            (text, distance <= within)
        }
    };
    let subject = subject(study, &target.variable, worst.probe);
    let claim = Requirement { quantity: target.variable.name().to_owned(), subject, expected };
    let case = results.run(index, worst.case).describe(&[]);
    Ok(Some(claim.verdict(&study.name, &case, observed, met)))
}

/// The one furthest from `centre`. `join` is of the target in the `cases`.
fn worst_value(
    join: &Join,
    cases: &[usize],
    target: &Target,
    centre: Complex64,
) -> PolarsResult<Option<ObservedValue>> {
    let measured: FxHashSet<_> = join.cases.iter().copied().collect();
    if let Some(&case) = cases.iter().rfind(|case| !measured.contains(case)) {
        let value = Err("the solve or the measure failed, or the case has no such quantity");
        return Ok(Some(ObservedValue { case, probe: target.probes.start, value }));
    }

    let distance = |one: &ObservedValue| one.value.map_or(f64::INFINITY, |v| (v - centre).norm());
    let mut worst = None;
    let converged = join.converged()?;
    for places in join.batches(target.probes.clone()) {
        let values = join.values(&target.variable, &places)?;
        let candidates = places.iter().enumerate().map(|(i, place)| ObservedValue {
            case: join.cases[place.row],
            probe: place.probe,
            value: match converged[place.row] {
                true => values[i].ok_or("it is not defined there"),
                false => Err("the solve did not converge"),
            },
        });
        worst =
            worst.into_iter().chain(candidates).max_by(|a, b| distance(a).total_cmp(&distance(b)));
    }
    Ok(worst)
}
