//! `run`, `reproduce` and `check`.

use std::collections::{HashMap, HashSet};

use serde::Serialize;
use serde_json::{Value, json};

use crate::cli::answer::{Answer, Status, Stop};
use crate::cli::console::counted;
use crate::cli::context::Context;
use crate::cli::inputs::{self, Input};
use crate::cli::summary::{self, CaseJson};
use crate::numerics::array::parallel;
use crate::pipeline::{self, Failure, Origin, Outcome};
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
    /// Each solve and its values.
    Values,
    /// The same, and no report is written.
    OnlyValues,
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
        let count = |origin| origins.values().filter(|&&other| other == origin).count();
        Self {
            computed: count(Origin::Computed),
            cached: count(Origin::Cached) + count(Origin::Stale),
            failed: count(Origin::Failed),
        }
    }

    fn line(&self) -> String {
        let Self { computed, cached, failed } = self;
        let solves = counted(computed + cached + failed, "solve", "solves");
        format!("{solves}: {computed} computed, {cached} cached, {failed} failed\n")
    }
}

#[derive(Serialize)]
struct RunJson {
    #[serde(flatten)]
    fields: Value,
    cases: Vec<CaseJson>,
}

pub fn run(inputs: &[Input], show: Show, context: &Context) -> Result<Answer, Stop> {
    let Context { options, console, settings, .. } = context;
    let experiments = inputs::experiments(inputs);
    let has_reports = options.shard.is_none() && show != Show::OnlyValues;
    if has_reports {
        if options.out.exists() && !options.out.is_dir() {
            let out = options.out.display();
            return Err(Stop::refused(format!("{out} is a file, but `--out` must name a folder")));
        }
        report::refuse_oversize(&experiments, settings)?;
    }
    // The tables are written as soon as the values are known, before any picture is sampled.
    let mut tables = Vec::new();
    let mut write_tables = |outcomes: &[Outcome]| {
        if has_reports {
            tables = parallel::map(inputs.iter().zip(outcomes), |(input, outcome)| {
                report::write_tables(&input.name, &input.experiment, outcome, &options.out)
            });
        }
    };
    let cache = context.cache();
    let outcomes =
        pipeline::run(&experiments, &cache, settings, &|e| console.observe(e), &mut write_tables);
    console.end_progress();
    let outcomes = outcomes?;

    let counts = Counts::of(&outcomes);
    let failures: Vec<_> = outcomes.iter().flat_map(|outcome| &outcome.failures).collect();
    print_failures(&failures, context);
    let mut fields = json!({ "solves": counts, "failures": failures });
    if let Some(shard) = options.shard {
        fields["shard"] = json!(shard.to_string());
        let text = format!("shard {shard}, {}", counts.line());
        return Ok(Answer::new(text, fields, Status::done_if(failures.is_empty())));
    }

    let runs = || inputs.iter().zip(&outcomes);
    let reports = parallel::map(runs().zip(tables), |((input, outcome), tables)| {
        report::write_figures(tables?, &input.experiment, outcome)
    });
    let (mut text, mut described, mut errors) = (String::new(), Vec::new(), Vec::new());
    if !has_reports {
        let values = |(input, outcome)| heading(input) + &summary::cases_text(input, outcome);
        text = runs().map(values).collect();
    }
    let mut fail = |error: String| {
        console.error(&error);
        errors.push(error);
    };
    for ((input, outcome), report) in runs().zip(&reports) {
        match report {
            Ok(report) => {
                print_warnings(input, report, show, context);
                text += &describe(input, outcome, report, show);
                described.push(report_json(input, outcome, report));
            }
            Err(error) => fail(format!("cannot write the report {}: {error}", input.name)),
        }
    }
    if !described.is_empty() {
        match report::write_index(&options.out) {
            Ok(warnings) => warnings.iter().for_each(|warning| console.warn(warning)),
            Err(error) => fail(error.to_string()),
        }
    }

    let has_misses = reports.iter().flatten().flat_map(|it| &it.verdicts).any(|it| !it.met);
    let is_well = failures.is_empty() && errors.is_empty() && !has_misses;
    if !errors.is_empty() {
        fields["error"] = json!(errors.join("\n"));
    }
    fields["reports"] = json!(described);
    fields["passed"] = json!(is_well);
    let wanted = runs().filter(|_| options.json);
    let cases = wanted.flat_map(|(input, outcome)| summary::cases_json(input, outcome)).collect();
    Ok(Answer::new(text + &counts.line(), RunJson { fields, cases }, Status::done_if(is_well)))
}

fn report_json(input: &Input, outcome: &Outcome, report: &WrittenReport) -> Value {
    json!({
        "name": input.name,
        "directory": report.directory.to_string_lossy(),
        "figures": Vec::from_iter(report.figures.iter().map(|f| f.to_string_lossy())),
        "rates": report.rates,
        "expectations": report.verdicts,
        "warnings": outcome.warnings.iter().chain(&report.warnings).collect::<Vec<_>>(),
    })
}

fn print_warnings(input: &Input, report: &WrittenReport, show: Show, context: &Context) {
    report.warnings.iter().for_each(|warning| context.console.warn(warning));
    if show == Show::Verdicts && report.verdicts.is_empty() {
        context.console.warn(&format!("{} has no `expect`, so nothing was checked", input.name));
    }
}

fn print_failures(failures: &[&Failure], context: &Context) {
    let mut lines: Vec<_> = failures.iter().map(|f| format!("{}: {}", f.label, f.error)).collect();
    let mut seen = HashSet::new();
    lines.retain(|line| seen.insert(line.clone()));
    lines.iter().take(SHOWN_FAILURES).for_each(|line| context.console.error(line));
    if lines.len() > SHOWN_FAILURES {
        context.console.error(&format!("and {} more failures", lines.len() - SHOWN_FAILURES));
    }
}

/// The experiment's name and title, and a line for each study.
fn heading(input: &Input) -> String {
    let studies: String = input.experiment.studies.iter().map(summary::study_line).collect();
    match input.experiment.title.as_str() {
        "" => format!("{}\n{studies}", input.name),
        title => format!("{}: {title}\n{studies}", input.name),
    }
}

fn describe(input: &Input, outcome: &Outcome, report: &WrittenReport, show: Show) -> String {
    let mut text = heading(input);
    if show == Show::Values || (report.rates_table.is_empty() && summary::is_short(outcome)) {
        text += &summary::cases_text(input, outcome);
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
