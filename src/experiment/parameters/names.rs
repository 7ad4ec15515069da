//! The names of a file's parameters, and those that a parameter may not have.

use crate::experiment::column::Column;
use crate::experiment::field::{Field, study_fields};
use crate::measure::Quantity;
use crate::numerics::formula::{Constant, Token, abbreviated, is_builtin, same_name, tokens};
use crate::numerics::statement::WidthFormula;
use crate::syntax::limits::{MAX_NAME, MAX_PARAMETERS};
use crate::syntax::{Diagnostic, Kind, Value, Word, interned};

/// The fields of a study that describe no solve.
const OTHER_FIELDS: [&str; 4] = ["name", "cases", "reference", "expect"];
/// The columns that only `rates.csv` has.
const OF_RATES: [&str; 12] = [
    "against",
    "rate",
    "slope",
    "expected",
    "within",
    "at_least",
    "passed",
    "fitted_over",
    "step_rates",
    "points",
    "reason",
    "note",
];

/// The tree, in which the name of each of its parameters is known, but has no value yet. A name is
/// spelt everywhere as it is first.
pub fn with_declared(tree: &Value) -> Result<Value, Diagnostic> {
    let mut names: Vec<Constant> = Vec::new();
    for word in declarations(tree) {
        if names.iter().any(|(name, _)| same_name(name, &word.text)) {
            continue;
        }
        if names.len() == MAX_PARAMETERS {
            let cause = format!("the file is over the limit of {MAX_PARAMETERS} parameters");
            return Err(word.span.error(cause));
        }
        check(word)?;
        names.push((interned(&word.text), None));
    }
    Ok(tree.with_constants(&names))
}

/// The parameters of the file that a value stands in.
pub fn declared_in(value: &Value) -> Vec<Field> {
    value.constants().iter().map(|&(name, _)| Field::Parameter(name)).collect()
}

/// Refuses the names of the measures, and those that `cases.csv` may have for the values of their
/// quantities, as it has `far_field_re`.
pub fn check_against_measures(
    tree: &Value,
    names: &[&str],
    quantities: &[&Quantity],
) -> Result<(), Diagnostic> {
    for word in declarations(tree) {
        let clashes = |quantity: &&&Quantity| {
            same_name(&word.text, quantity.name)
                || word.text.starts_with(&format!("{}_", quantity.name))
        };
        if let Some(quantity) = quantities.iter().find(clashes) {
            return Err(taken(word, &format!("a column of the quantity `{}`", quantity.name)));
        }
        if names.iter().any(|name| same_name(name, &word.text)) {
            return Err(taken(word, "a measure"));
        }
    }
    Ok(())
}

/// The names in each `parameters` of a record, and of its defaults, studies and cases.
fn declarations(record: &Value) -> Vec<&Word> {
    let mut words = Vec::new();
    if let Some(Kind::Record(_, fields)) = record.field("parameters").map(|value| &value.kind) {
        words.extend(fields.iter().map(|(word, _)| word));
    }
    let lists = ["defaults", "studies", "cases"].into_iter().filter_map(|name| record.field(name));
    words.extend(lists.flat_map(Value::items).flat_map(declarations));
    words
}

fn check(word: &Word) -> Result<(), Diagnostic> {
    let name = word.text.as_str();
    if !(name.is_ascii() && name.len() <= MAX_NAME && tokens(name).eq([Token::Name(name)])) {
        return Err(word.span.error(format!(
            "an expression could not name `{}`; a parameter's name is a Latin letter and then up to \
             {} letters, digits and `_`, and `i2` is an imaginary number",
            abbreviated(name),
            MAX_NAME - 1,
        )));
    }
    let is_among = |names: &[&str]| names.iter().any(|other| same_name(name, other));
    let fields: Vec<_> =
        study_fields().map(|(name, _)| name).chain(Field::ALL.map(Field::name)).collect();
    let what = match Column::named(name, &[]) {
        _ if is_among(&fields) || is_among(&OTHER_FIELDS) => "a field",
        Some(Column::X | Column::Y | Column::Z) => "a coordinate",
        Some(_) => "a column",
        None if is_among(&OF_RATES) => "a column of `rates.csv`",
        None if is_builtin(name) || is_among(&WidthFormula::VARIABLES) => {
            "a function or a constant"
        }
        None => return Ok(()),
    };
    Err(taken(word, what))
}

fn taken(word: &Word, what: &str) -> Diagnostic {
    word.span.error(format!("`{}` is the name of {what}; give the parameter another", word.text))
}
