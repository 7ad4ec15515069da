//! `run`, `reproduce` and `check`.

use std::collections::{HashMap, HashSet};

use rayon::prelude::*;
use serde::Serialize;
use serde_json::json;

use crate::cli::answer::{Answer, Status, Stop};
use crate::cli::console::counted;
use crate::cli::context::Context;
use crate::cli::inputs::{self, Input};
use crate::cli::summary;
use crate::pipeline::{self, Origin, Outcome};
use crate::report::{self, WrittenReport};

/// The most failures that are printed; the report and `--json` have them all.
const SHOWN_FAILURES: usize = 20;

/// What is printed besides the rates.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Show {
    /// The expectations that were missed.
    Misses,
    /// Every expectation.
    Verdicts,
    /// Each solve and its values, in the JSON too.
    Values,
}

/// Distinct solves. A stalled one has failed, whether or not it was in the cache.
#[derive(Default, Serialize)]
struct Counts {
    computed: usize,
    cached: usize,
    failed: usize,
}

impl Counts {
    fn of(outcomes: &[Outcome]) -> Self {
        let mut origins = HashMap::new();
        for solve in outcomes.iter().flat_map(|outcome| &outcome.solves) {
            let origin = origins.entry(&solve.key).or_insert(solve.origin);
            if solve.origin == Origin::Computed {
                *origin = Origin::Computed;
            }
        }
        let mut counts = Self::default();
        for origin in origins.values() {
            match origin {
                Origin::Computed => counts.computed += 1,
                Origin::Cached | Origin::Stale => counts.cached += 1,
                Origin::Failed => counts.failed += 1,
            }
        }
        counts
    }

    fn line(&self) -> String {
        let Self { computed, cached, failed } = self;
        let solves = counted(computed + cached + failed, "solve", "solves");
        format!("{solves}: {computed} computed, {cached} cached, {failed} failed\n")
    }
}

pub fn run(inputs: &[Input], show: Show, context: &Context) -> Result<Answer, Stop> {
    let Context { options, console, .. } = context;
    if options.out.exists() && !options.out.is_dir() {
        let out = options.out.display();
        return Err(Stop::refused(format!("{out} is a file, but `--out` must name a folder")));
    }
    let (experiments, cache) = (inputs::experiments(inputs), context.cache());
    if options.shard.is_none() {
        report::refuse_oversize(&experiments, &context.settings)?;
    }
    let write_tables = |(input, outcome): (&Input, &Outcome)| {
        report::write_tables(&input.name, &input.experiment, outcome, &options.out)
    };
    let mut tables = Vec::new();
    let outcomes = pipeline::run(
        &experiments,
        &cache,
        &context.settings,
        &|e| console.observe(e),
        &mut |outcomes| tables = inputs.par_iter().zip(outcomes).map(write_tables).collect(),
    );
    console.end_progress();
    let outcomes = outcomes?;
    let counts = Counts::of(&outcomes);
    let mut is_well = print_failures(&outcomes, context);
    let failures: Vec<_> = outcomes.iter().flat_map(|outcome| &outcome.failures).collect();
    let mut json = json!({ "solves": counts, "failures": failures });
    if let Some(shard) = options.shard {
        json["shard"] = json!(shard.to_string());
        let text = format!("shard {shard}, {}", counts.line());
        return Ok(Answer { text, json, status: Status::done_if(is_well) });
    }

    let reports: Vec<_> = (tables.into_par_iter().zip(inputs).zip(&outcomes))
        .map(|((tables, input), outcome)| {
            report::write_figures(tables?, &input.experiment, outcome)
        })
        .collect();
    let (mut text, mut described, mut errors) = (String::new(), Vec::new(), Vec::new());
    for ((input, outcome), report) in inputs.iter().zip(&outcomes).zip(reports) {
        match report {
            Ok(report) => {
                is_well &= report.passed();
                report.warnings.iter().for_each(|warning| console.warn(warning));
                if show == Show::Verdicts && report.verdicts.is_empty() {
                    console
                        .warn(&format!("{} has no `expect`, so nothing was checked", input.name));
                }
                text += &describe(input, outcome, &report, show);
                described.push(json!({
                    "name": input.name,
                    "directory": report.directory.to_string_lossy(),
                    "figures": Vec::from_iter(report.figures.iter().map(|f| f.to_string_lossy())),
                    "rates": report.rates,
                    "expectations": report.verdicts,
                    "warnings": outcome.warnings.iter().chain(&report.warnings).collect::<Vec<_>>(),
                }));
                if show == Show::Values {
                    json["cases"] = summary::cases_json(&input.experiment, outcome);
                }
            }
            Err(error) => errors.push(format!("cannot write the report {}: {error}", input.name)),
        }
    }
    if !described.is_empty() {
        match report::write_index(&options.out) {
            Ok(warnings) => warnings.iter().for_each(|warning| console.warn(warning)),
            Err(error) => errors.push(error.to_string()),
        }
    }
    errors.iter().for_each(|error| console.error(error));
    if !errors.is_empty() {
        json["error"] = json!(errors.join("\n"));
    }
    is_well &= errors.is_empty();
    json["reports"] = json!(described);
    json["passed"] = json!(is_well);
    Ok(Answer { text: text + &counts.line(), json, status: Status::done_if(is_well) })
}

/// Returns whether there were none.
fn print_failures(outcomes: &[Outcome], context: &Context) -> bool {
    let failures = outcomes.iter().flat_map(|outcome| &outcome.failures);
    let mut lines: Vec<_> = failures.map(|f| format!("{}: {}", f.label, f.message)).collect();
    let mut seen = HashSet::new();
    lines.retain(|line| seen.insert(line.clone()));
    lines.iter().take(SHOWN_FAILURES).for_each(|line| context.console.error(line));
    if lines.len() > SHOWN_FAILURES {
        context.console.error(&format!("and {} more failures", lines.len() - SHOWN_FAILURES));
    }
    lines.is_empty()
}

fn describe(input: &Input, outcome: &Outcome, report: &WrittenReport, show: Show) -> String {
    let experiment = &input.experiment;
    let mut text = match experiment.title.as_str() {
        "" => format!("{}\n", input.name),
        title => format!("{}: {title}\n", input.name),
    };
    experiment.studies.iter().for_each(|study| text += &summary::study_line(study));
    if show == Show::Values || (report.rates_table.is_empty() && summary::is_short(outcome)) {
        text += &summary::cases_text(experiment, outcome);
    }
    if !report.rates_table.is_empty() {
        text += &format!("{}\n", report.rates_table.trim_end());
    }
    for verdict in report.verdicts.iter().filter(|verdict| !verdict.met || show == Show::Verdicts) {
        let word = if verdict.met { "met   " } else { "MISSED" };
        text += &format!("  {word} {}\n", verdict.message);
    }
    if !report.verdicts.is_empty() {
        let met = report.verdicts.iter().filter(|verdict| verdict.met).count();
        let all = counted(report.verdicts.len(), "expectation", "expectations");
        text += &format!("  {met} of {all} met\n");
    }
    if show == Show::Values {
        text += &summary::picture_line(report);
    }
    text + &format!("  report: {}\n\n", report.directory.join("index.html").display())
}
