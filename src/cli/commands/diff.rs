//! `diff`: whether two reports agree.

use std::path::PathBuf;

use clap::{Args, ValueHint};

use crate::cli::answer::{Answer, Status, Stop};
use crate::cli::context::Context;
use crate::numerics::digits::rounded;
use crate::report::{self, Allowance, Tally};

#[derive(Args)]
pub struct DiffRequest {
    /// The folder of a report
    #[arg(value_name = "A", value_hint = ValueHint::DirPath)]
    first: PathBuf,
    /// The folder of another
    #[arg(value_name = "B", value_hint = ValueHint::DirPath)]
    second: PathBuf,
    /// The relative difference that is allowed, in place of the estimated errors
    #[arg(long, value_name = "T", value_parser = not_negative, allow_negative_numbers = true)]
    tolerance: Option<f64>,
    /// A difference that is allowed between any two values, for those that are zero but for noise
    #[arg(long, value_name = "D", value_parser = not_negative, allow_negative_numbers = true)]
    #[arg(default_value = "0")]
    absolute: f64,
}

fn not_negative(text: &str) -> Result<f64, &'static str> {
    let number = text.parse().ok().filter(|number: &f64| number.is_finite() && *number >= 0.0);
    number.ok_or("write a number that is not negative, such as 1e-9")
}

pub fn diff(request: &DiffRequest, context: &Context) -> Result<Answer, Stop> {
    let DiffRequest { ref first, ref second, tolerance, absolute } = *request;
    let comparison = report::compare([first, second], Allowance { tolerance, absolute });
    let comparison = comparison.map_err(Stop::refused)?;
    comparison.warnings.iter().for_each(|warning| context.console.warn(warning));

    let mut lines = vec![format!("A: {}", first.display()), format!("B: {}", second.display())];
    lines.extend(comparison.notes.iter().map(|note| format!("note: {note}")));
    lines.extend(comparison.failures.iter().cloned());
    for (name, tally) in [("values", &comparison.values), ("rates", &comparison.rates)] {
        lines.extend((tally.compared() > 0).then(|| format!("{name}: {}", counts(tally))));
        lines.extend(tally.differences.iter().map(|difference| format!("  {difference}")));
    }
    lines.push(format!("the reports {}\n", if comparison.agree { "agree" } else { "DIFFER" }));
    let status = Status::done_if(comparison.agree);
    Ok(Answer::new(lines.join("\n"), comparison, status))
}

/// Such as "40 identical, 2 differing".
fn counts(tally: &Tally) -> String {
    let counts = [
        (tally.identical, "identical"),
        (tally.within_tolerance, "within the tolerance"),
        (tally.within_errors, "only within their errors"),
        (tally.differing, "differing"),
    ];
    let counts = counts.iter().filter(|(count, _)| *count > 0);
    let text = Vec::from_iter(counts.map(|(count, kind)| format!("{count} {kind}"))).join(", ");
    if tally.largest_difference == 0.0 {
        return text;
    }
    let largest = rounded(tally.largest_difference, 2);
    format!("{text}; of those that agree, the largest relative difference is {largest}")
}
