//! Finds the experiments that a command names: files, or those built into the binary.

use std::path::{Path, PathBuf};

use serde_json::json;

use super::answer::{Answer, Status, Stop};
use super::console::table;
use super::context::Context;
use crate::experiment::{Experiment, Source};
use crate::numerics::array::parallel;

/// What messages call an experiment that was given as options.
pub const COMMAND_LINE: &str = "the command line";

/// A name and its text.
type BuiltIn = (&'static str, &'static str);

const FIGURES: &[BuiltIn] = include!(concat!(env!("OUT_DIR"), "/figures.rs"));
const CHECKS: &[BuiltIn] = include!(concat!(env!("OUT_DIR"), "/checks.rs"));

pub struct Input {
    /// The name of its report's folder.
    pub name: String,
    pub experiment: Experiment,
}

pub fn experiments(inputs: &[Input]) -> Vec<&Experiment> {
    inputs.iter().map(|input| &input.experiment).collect()
}

type Named = (String, Source);

/// Files, or the names of the paper's figures where there is no such file.
pub fn read(paths: &[PathBuf], context: &Context) -> Result<Vec<Input>, Stop> {
    let mut sources = Vec::new();
    for path in paths {
        let is_figure = |name: &&str| *name == "all" || FIGURES.iter().any(|f| f.0 == *name);
        match path.to_str().filter(|name| is_figure(name) && !path.is_file()) {
            Some(name) => sources.extend(figure(name, context)?),
            None => sources.push(file(path)?),
        }
    }
    parse(sources)
}

pub fn figures(names: &[String], context: &Context) -> Result<Vec<Input>, Stop> {
    let sources = names.iter().map(|name| figure(name, context));
    parse(sources.collect::<Result<Vec<_>, _>>()?.concat())
}

pub fn checks(context: &Context) -> Result<Vec<Input>, Stop> {
    let sources = CHECKS.iter().map(|check| built_in(check, "experiments/checks", context));
    parse(sources.collect::<Result<_, _>>()?)
}

pub fn list_figures() -> Result<Answer, Stop> {
    let sources = FIGURES.iter().map(|&(name, text)| (name.to_owned(), Source::new(name, text)));
    let titled = |input: Input| [input.name, input.experiment.title];
    let rows: Vec<_> = parse(sources.collect())?.into_iter().map(titled).collect();
    let figures: Vec<_> =
        rows.iter().map(|[name, title]| json!({ "name": name, "title": title })).collect();
    let text =
        table("<<", &rows) + "\n`fracscat reproduce fig7` makes one; `all` makes them all.\n";
    Ok(Answer::new(text, json!({ "figures": figures }), Status::Done))
}

fn file(path: &Path) -> Result<Named, Stop> {
    let source = Source::read(path)?;
    let name = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
    if name.trim_matches('.').is_empty() || name.eq_ignore_ascii_case("index.html") {
        let message = format!("{}: `{name}` cannot name a report; rename the file", source.name);
        return Err(Stop::refused(message));
    }
    Ok((name, source))
}

/// Takes `fig7`, `Figure 7`, `7` and `fig7.ron` alike.
fn figure(typed: &str, context: &Context) -> Result<Vec<Named>, Stop> {
    let name = typed.trim_end_matches(".ron").to_lowercase();
    let digits = name.trim_start_matches("figure").trim_start_matches("fig");
    let numbered = format!("fig{}", digits.trim_start_matches([' ', '-', '_', '.', '0']));
    let chosen = FIGURES.iter().filter(|figure| name == "all" || figure.0 == numbered);
    let sources: Result<Vec<_>, _> = chosen.map(|f| built_in(f, "experiments", context)).collect();
    if !sources.as_ref().is_ok_and(Vec::is_empty) {
        return sources;
    }
    let local = Path::new("experiments").join(format!("{}.ron", typed.trim_end_matches(".ron")));
    if local.is_file() {
        return Ok(vec![local_file(&local, context)?]);
    }
    let known: Vec<_> = FIGURES.iter().map(|figure| figure.0).collect();
    Err(Stop::refused(format!(
        "there is no figure `{typed}`; choose from {} and `all`, or use `fracscat run FILE`",
        known.join(", ")
    )))
}

fn built_in(&(name, text): &BuiltIn, folder: &str, context: &Context) -> Result<Named, Stop> {
    let local = Path::new(folder).join(format!("{name}.ron"));
    if local.is_file() {
        return local_file(&local, context);
    }
    Ok((name.to_owned(), Source::new(format!("{name}.ron"), text)))
}

fn local_file(path: &Path, context: &Context) -> Result<Named, Stop> {
    context.console.note(&format!("using {} in place of a built-in experiment", path.display()));
    file(path)
}

/// Every input is checked before anything is solved.
fn parse(sources: Vec<Named>) -> Result<Vec<Input>, Stop> {
    let mut distinct: Vec<Named> = Vec::new();
    for (name, source) in sources {
        match distinct.iter().find(|(other, _)| *other == name) {
            None => distinct.push((name, source)),
            Some((_, first)) if first.name == source.name => {}
            Some((_, first)) => {
                return Err(Stop::refused(format!(
                    "{} and {} would both write the report `{name}`; rename one",
                    first.name, source.name
                )));
            }
        }
    }
    let input = |(name, source)| Ok(Input { name, experiment: Experiment::parse(source)? });
    parallel::map(distinct, input).into_iter().collect()
}
