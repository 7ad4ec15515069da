//! What the names in `x`, `y` and `over` stand for in a study.

use super::series::Series;
use crate::experiment::Study;
use crate::experiment::figure::column::Column;
use crate::experiment::figure::model::{ComplexPart, Variable};
use crate::experiment::figure::reader::Selection;
use crate::measure::Quantity;
use crate::syntax::{Diagnostic, Spanned, choose, same_name};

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
        for (selection, all) in &mut resolved {
            match named(&studies[selection.study], name, part) {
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

/// The one variable that the value of `field` names.
pub fn single(
    study: &Study,
    name: &Spanned<String>,
    field: &str,
    part: Option<ComplexPart>,
) -> Result<Variable, Diagnostic> {
    match named(study, name, part)?[..] {
        [only] => Ok(only),
        _ => Err(name.error(format!(
            "`{field}` names several quantities; name one, or give its measure a `name`"
        ))),
    }
}

/// What `over` names: a quantity of the same measure as `y`, so that the two have the same probes.
pub fn divisor(study: &Study, name: &Spanned<String>, y: Variable) -> Result<Variable, Diagnostic> {
    let mut alike = named(study, name, None)?;
    alike.retain(|other| other.measure().is_some() && other.measure() == y.measure());
    match alike[..] {
        [only] => Ok(only),
        _ => Err(name.error("`over` must name one quantity of the measure that `y` shows")),
    }
}

/// The measures with this name, else the quantities, else the kind of measure, else the column.
fn named(
    study: &Study,
    name: &Spanned<String>,
    part: Option<ComplexPart>,
) -> Result<Vec<Variable>, Diagnostic> {
    let measures = || study.measures.iter().enumerate();
    let quantities = || measures().flat_map(|(i, m)| m.quantities.iter().map(move |&q| (i, q)));
    let matching = |matches: &dyn Fn(usize, &Quantity) -> bool, part| -> Vec<Variable> {
        let chosen = quantities().filter(|&(measure, quantity)| matches(measure, quantity));
        chosen.map(|(measure, quantity)| Variable::quantity(measure, quantity, part)).collect()
    };
    // A kind with many quantities stands for those of its first default chart.
    let is_of_kind = |measure: usize, quantity: &Quantity| {
        let measure = &study.measures[measure];
        same_name(name, measure.kind_name)
            && measure.charts().first().is_some_and(|chart| chart.shown.contains(&quantity))
    };
    let column = Column::named(name);
    let candidates = [
        matching(&|measure, _| study.measures[measure].is_named(name), part),
        matching(&|_, quantity| same_name(name, quantity.name), part),
        matching(&is_of_kind, part),
        match column {
            Some(Column::Re) => matching(&|_, _| true, Some(ComplexPart::Real)),
            Some(Column::Im) => matching(&|_, _| true, Some(ComplexPart::Imaginary)),
            // That column is text, since m may be complex or a formula.
            Some(Column::M) => vec![Variable::Column(Column::MRe)],
            other => Vec::from_iter(other.filter(|&c| is_number(study, c)).map(Variable::Column)),
        },
    ];
    candidates.into_iter().find(|variables| !variables.is_empty()).ok_or_else(|| {
        if column.is_some() {
            return name.error(format!("`{}` is not a number, so no axis can show it", name.value));
        }
        let mut names: Vec<_> = measures().filter_map(|(_, m)| m.name.as_deref()).collect();
        names.extend(quantities().map(|(_, quantity)| quantity.name));
        names.extend(Column::all().iter().filter(|&&c| is_number(study, c)).map(|c| c.name()));
        let cause = choose("column or measure", name, &names).err().unwrap_or_default();
        name.error(format!("in the study `{}`: {cause}", study.name))
    })
}

fn is_number(study: &Study, column: Column) -> bool {
    let is_given = || study.cases.iter().any(|case| column.given(case).is_some());
    !column.is_text() && (!matches!(column, Column::Other(_)) || is_given())
}

/// A column that belongs to a measure needs one on the other axis, and one that has it.
pub fn check_columns(study: &Study, series: &Series) -> Result<(), String> {
    for (variable, other) in [(series.x, series.y), (series.y, series.x)] {
        let Variable::Column(column) = variable else { continue };
        let has_it = |measure: usize| {
            let kind = &study.measures[measure].kind;
            match column {
                Column::Degrees => is_on_circle(study, measure),
                Column::X | Column::Y | Column::Z => kind.probes().is_some() && !kind.is_error(),
                _ => true,
            }
        };
        if !column.is_of_case() && !other.measure().is_some_and(has_it) {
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
