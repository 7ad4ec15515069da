//! What the names in `x`, `y` and `over` stand for in a study.

use super::series::Series;
use crate::experiment::Study;
use crate::experiment::column::Column;
use crate::experiment::figure::model::{ComplexPart, Variable};
use crate::experiment::figure::reader::Selection;
use crate::syntax::{Diagnostic, Spanned};

/// What `names` stand for in each study. Each must mean something in one of them.
pub fn resolve(
    studies: &[Study],
    selections: Vec<Selection>,
    names: &[Spanned<String>],
    part: Option<ComplexPart>,
) -> Result<Vec<(Selection, Vec<Variable>)>, Diagnostic> {
    let mut resolved: Vec<_> = selections.into_iter().map(|s| (s, Vec::new())).collect();
    for name in names {
        let mut is_found = false;
        let mut fault = None;
        // What names a measure of one study is no formula in the others.
        let is_measure = studies.iter().any(|study| study.variables().is_measure(name));
        for (selection, all) in &mut resolved {
            let known = studies[selection.study].variables();
            match if is_measure { known.named(name, part) } else { known.read(name, part) } {
                Ok(more) => {
                    all.extend(more);
                    is_found = true;
                }
                Err(error) => fault = fault.or(Some(error)),
            }
        }
        fault.filter(|_| !is_found).map_or(Ok(()), Err)?;
    }
    resolved.retain(|(_, variables)| !variables.is_empty());
    Ok(resolved)
}

/// What `over` names: a quantity of the same measure as `y`, so that the two have the same probes.
pub fn divisor(
    study: &Study,
    name: &Spanned<String>,
    y: &Variable,
) -> Result<Variable, Diagnostic> {
    let mut alike = study.variables().read(name, None)?;
    alike.retain(|other| other.measure().is_some() && other.measure() == y.measure());
    match &alike[..] {
        [only] => Ok(only.clone()),
        _ => Err(name.error("`over` must name one quantity of the measure that `y` shows")),
    }
}

/// A column that belongs to a measure needs one on the other axis, and one that has it.
pub fn check_columns(study: &Study, series: &Series) -> Result<(), String> {
    let measure = series.y.measure().or(series.x.measure());
    for column in series.x.columns().chain(series.y.columns()) {
        let has_it = |measure: usize| {
            let kind = &study.measures[measure].kind;
            match column {
                Column::Degrees => is_on_circle(study, measure),
                Column::X | Column::Y | Column::Z => kind.probes().is_some() && !kind.is_error(),
                _ => true,
            }
        };
        if !column.is_of_case() && !measure.is_some_and(has_it) {
            return Err(format!("the other axis shows no measure that has `{}`", column.name()));
        }
    }
    Ok(())
}

pub fn is_on_circle(study: &Study, measure: usize) -> bool {
    let kind = &study.measures[measure].kind;
    let dimension = study.cases[0].setup.shape.scatterer.dimension();
    !kind.is_error() && kind.probes().is_some_and(|probes| probes.degrees(0, dimension).is_some())
}

/// `probe`, numbered as in `results.csv`, as positions within the measure.
pub fn probes(
    list: &Spanned<Vec<usize>>,
    study: &Study,
    series: &Series,
) -> Result<Vec<usize>, Diagnostic> {
    let shown = series.y.measure().map(|measure| &study.measures[measure]);
    let alike = |name: &str| shown.is_some_and(|shown| shown.kind_name == name);
    let siblings = study.measures.iter().filter(|other| alike(other.kind_name));
    let count = siblings.map(|measure| measure.kind.rows()).sum::<usize>().max(1);
    if let Some(number) = list.iter().find(|&&number| number >= count) {
        return Err(list.error(format!("there is no probe {number}; the last is {}", count - 1)));
    }
    let first = shown.map_or(0, |shown| shown.first_probe);
    let known = first..first + series.probe_count(study);
    Ok(list.iter().filter(|number| known.contains(number)).map(|number| number - first).collect())
}
