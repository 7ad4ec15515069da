//! `plan`: the solves that a run would do.

use serde_json::json;

use crate::cli::answer::{Answer, Status, Stop};
use crate::cli::console::{counted, table};
use crate::cli::context::Context;
use crate::cli::inputs::{self, Input};
use crate::cli::summary;
use crate::machine::describe_bytes;
use crate::numerics::PreconditionerKind;
use crate::numerics::digits::rounded;
use crate::pipeline::{self, PlannedSolve, Preview};

pub fn plan(inputs: &[Input], context: &Context) -> Result<Answer, Stop> {
    let settings = &context.settings;
    let Preview { solves, warnings, refusal, .. } =
        pipeline::preview(&inputs::experiments(inputs), &context.cache(), settings)?;
    warnings.iter().for_each(|warning| context.console.advise(warning));

    let studies = inputs.iter().flat_map(|input| &input.experiment.studies);
    let mut text: String = studies.map(summary::study_line).collect();
    let headings = [
        "study",
        "solve",
        "method",
        "unknowns",
        "elements/wavelength",
        "operator",
        "preconditioner",
        "memory",
        "cached",
    ];
    let rows = std::iter::once(headings.map(String::from)).chain(solves.iter().map(row));
    text += &format!("\n{}\n", table("<<<>><<><", &rows.collect::<Vec<_>>()));
    let to_do = solves.iter().filter(|solve| !solve.cached);
    let missing = to_do.clone().count();
    let cached = solves.len() - missing;
    let peak = to_do.map(|solve| solve.memory).fold(0.0, f64::max);
    text +=
        &format!("{}: {cached} cached, {missing} to do", counted(solves.len(), "solve", "solves"));
    if missing > 0 {
        let [peak, limit] = [peak, settings.max_memory].map(describe_bytes);
        text += &format!("; the largest needs {peak} of memory, and the limit is {limit}");
    }
    let mut json = json!({
        "solves": solves,
        "cached": cached,
        "missing": missing,
        "peak_memory": peak,
        "max_memory": settings.max_memory,
        "warnings": warnings,
    });
    if let Some(refusal) = &refusal {
        context.console.error(&refusal.to_string());
        json["error"] = json!(refusal.to_string());
    }
    let status = if refusal.is_some() { Status::Refused } else { Status::Done };
    Ok(Answer::new(text + "\n", json, status))
}

fn row(solve: &PlannedSolve) -> [String; 9] {
    let cached = if solve.cached { "yes" } else { "no" };
    // A count that is too large to be exact is a float.
    let inexact = solve.unknowns.as_f64().filter(|_| solve.unknowns.is_f64());
    [
        solve.study.clone(),
        solve.label.clone(),
        solve.method.to_owned(),
        inexact.map_or(solve.unknowns.to_string(), |count| format!("{count:.1e}")),
        rounded(solve.elements_per_wavelength, 3),
        format!("{:?}", solve.operator).to_lowercase().replace("fft", "FFT"),
        match solve.preconditioner {
            PreconditionerKind::None => "none",
            PreconditionerKind::TwoGrid => "two-grid",
            PreconditionerKind::Lu => "LU",
            PreconditionerKind::Skeleton => "skeleton",
        }
        .to_owned(),
        describe_bytes(solve.memory),
        if solve.note.is_empty() { cached.to_owned() } else { format!("{cached}: {}", solve.note) },
    ]
}
