//! Studies and their values, in a few lines for the terminal.

use std::collections::HashSet;

use num_complex::Complex64;
use serde_json::{Value, json};

use super::console::{counted, table};
use crate::experiment::{Case, Experiment, Setup, Study};
use crate::numerics::formula::abbreviated;
use crate::numerics::geometry::Resolution;
use crate::pipeline::{CaseOutcome, FinishedSolve, Outcome};
use crate::report::WrittenReport;

/// The most lines of values that a run prints unasked.
const SHORT: usize = 24;
const SHOWN_CONTRASTS: usize = 3;
const SHOWN_PROBES: usize = 12;

/// To `digits` significant digits, without trailing zeros.
pub fn real(number: f64, digits: usize) -> String {
    let rounded: f64 = format!("{number:.*e}", digits - 1).parse().unwrap_or(number);
    let is_plain = rounded == 0.0 || (1e-3..1e7).contains(&rounded.abs());
    if is_plain { (rounded + 0.0).to_string() } else { format!("{rounded:e}") }
}

fn complex(z: Complex64, digits: usize) -> String {
    if z.im == 0.0 {
        return real(z.re, digits);
    }
    let sign = if z.im < 0.0 { '-' } else { '+' };
    format!("{}{sign}{}i", real(z.re, digits), real(z.im.abs(), digits))
}

pub fn point(coordinates: &[f64], digits: usize) -> String {
    let coordinate = |&x: &f64| real(if x.abs() < 1e-14 { 0.0 } else { x }, digits);
    format!("({})", coordinates.iter().map(coordinate).collect::<Vec<_>>().join(", "))
}

fn refractive_index(setup: &Setup) -> Option<Complex64> {
    setup.constant_contrast().map(|m| (1.0 + m).sqrt())
}

/// Gives both m and the refractive index, since optics calls the index m.
pub fn study_line(study: &Study) -> String {
    let mut seen = HashSet::new();
    let setups = study.cases.iter().map(|case| &case.setup);
    let setups: Vec<_> = setups.filter(|setup| seen.insert(&setup.contrast)).collect();
    let both = |setup: &&Setup| {
        let index = refractive_index(setup).map_or("sqrt(1 + m)".to_owned(), |n| complex(n, 6));
        format!("m = {} (index {index})", abbreviated(&setup.contrast))
    };
    let mut contrasts: Vec<_> = setups.iter().take(SHOWN_CONTRASTS).map(both).collect();
    if setups.len() > SHOWN_CONTRASTS {
        contrasts.push(format!("and {} more", setups.len() - SHOWN_CONTRASTS));
    }
    let cases = counted(study.cases.len(), "case", "cases");
    format!("  {}: {cases}, {}\n", study.name, contrasts.join(", "))
}

pub fn is_short(outcome: &Outcome) -> bool {
    let lines =
        |case: &CaseOutcome| 1 + case.measured.iter().map(|m| m.values.len()).sum::<usize>();
    outcome.studies.iter().flatten().map(lines).sum::<usize>() <= SHORT
}

fn solved_cases<'a>(
    experiment: &'a Experiment,
    outcome: &'a Outcome,
) -> impl Iterator<Item = (&'a Study, &'a Case, &'a CaseOutcome, &'a FinishedSolve)> {
    experiment.studies.iter().zip(&outcome.studies).flat_map(|(study, results)| {
        let cases = study.cases.iter().zip(results);
        cases.filter_map(move |(case, result)| Some((study, case, result, result.solved.as_ref()?)))
    })
}

fn level(solved: &FinishedSolve) -> Option<u32> {
    match solved.discretisation.resolution {
        Resolution::Level(level) => Some(level),
        Resolution::Width(_) => None,
    }
}

pub fn cases_text(experiment: &Experiment, outcome: &Outcome) -> String {
    let mut text = String::new();
    for (study, case, result, solved) in solved_cases(experiment, outcome) {
        let FinishedSolve { discretisation, summary, .. } = solved;
        let labels = study.swept.iter().filter_map(|&field| case.label(field));
        let swept: String = labels.map(|l| format!(", {} = {}", l.field.name(), l.text)).collect();
        text += &format!(
            "  {}{swept}: {} unknowns, {}, residual {:.1e}, key {:.12}\n",
            study.name,
            summary.unknowns,
            counted(summary.iterations, "iteration", "iterations"),
            summary.residual,
            solved.key
        );
        let mut rows = Vec::new();
        let mut row = |name: &str, value: String| rows.push([format!("    {name}"), value]);
        if case.setup.accuracy.is_some() {
            let level = level(solved).map_or(String::new(), |level| format!("level {level}, "));
            let h = real(solved.mesh_width, 4);
            row("chosen", format!("{level}h = {h}, degree {}", discretisation.degree));
            row("estimated_error", solved.estimated_error.map_or("unknown".into(), |e| real(e, 2)));
        }
        if summary.quadrature_error > 0.0 {
            row("quadrature_error", real(summary.quadrature_error, 2));
        }
        let dimension = case.setup.shape.scatterer.dimension();
        for measured in &result.measured {
            for (probe, &value) in measured.values.iter().enumerate().take(SHOWN_PROBES) {
                let place = measured.probes.get(probe).map(|at| point(&at[..dimension], 4));
                row(
                    &format!("{} {}", measured.quantity, place.unwrap_or_default()),
                    complex(value, 9),
                );
            }
            if measured.values.len() > SHOWN_PROBES {
                row("…", format!("{} in all, in results.csv", measured.values.len()));
            }
        }
        text += &table("<<", &rows);
    }
    text
}

pub fn cases_json(experiment: &Experiment, outcome: &Outcome) -> Value {
    let describe = |(_, case, result, solved): (_, &Case, &CaseOutcome, &FinishedSolve)| {
        let values = result.measured.iter().map(|measured| {
            let (values, probes) = (&measured.values, &measured.probes);
            json!({ "quantity": measured.quantity, "values": values, "probes": probes })
        });
        json!({
            "geometry": case.setup.shape.name,
            "k": solved.discretisation.wavenumber,
            "m": case.setup.constant_contrast(),
            "index": refractive_index(&case.setup),
            "level": level(solved),
            "h": solved.mesh_width,
            "degree": solved.discretisation.degree,
            "estimated_error": solved.estimated_error,
            "key": solved.key,
            "solve": solved.summary,
            "measured": values.collect::<Value>(),
        })
    };
    solved_cases(experiment, outcome).map(describe).collect()
}

pub fn picture_line(report: &WrittenReport) -> String {
    let picture = report.figures.first().map(|figure| figure.with_extension("png"));
    picture.map_or(String::new(), |picture| format!("  picture: {}\n", picture.display()))
}
