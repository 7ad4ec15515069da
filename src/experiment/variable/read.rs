//! What a name or a formula stands for in a study.

use std::sync::Arc;

use super::model::{DerivedVariable, Variable};
use super::part::ComplexPart;
use crate::experiment::column::Column;
use crate::experiment::{Case, Field, Measure};
use crate::measure::Quantity;
use crate::numerics::formula::{Formula, has_operator, is_builtin, is_minus};
use crate::syntax::{Diagnostic, Spanned, choose, same_name};

/// What the variables of a study are found from.
#[derive(Clone, Copy)]
pub struct StudyVariables<'a> {
    pub study: &'a str,
    pub measures: &'a [Measure],
    pub cases: &'a [Case],
}

impl StudyVariables<'_> {
    /// Whether a text is the `name` of a measure, which may look like a formula, as "h/2" does.
    pub fn is_measure(self, text: &str) -> bool {
        let is_negated = |text: &str| text.trim_start().starts_with(is_minus);
        let mut names = self.measures.iter().filter_map(|measure| measure.name.as_deref());
        names.any(|name| same_name(name, text) && is_negated(name) == is_negated(text))
    }

    /// The formula that a text is, or else what it names. Names may be written with hyphens.
    pub fn read(
        self,
        text: &Spanned<String>,
        part: Option<ComplexPart>,
    ) -> Result<Vec<Variable>, Diagnostic> {
        if !has_operator(text) || self.is_measure(text) {
            return self.named(text, part);
        }
        match self.derived(text, part) {
            Ok(variable) => Ok(vec![variable]),
            Err(fault) if text.trim_start().starts_with(is_minus) => Err(fault),
            Err(fault) => self.named(text, part).map_err(|_| fault),
        }
    }

    /// The one variable that the value of `field` stands for.
    pub fn single(
        self,
        text: &Spanned<String>,
        field: &str,
        part: Option<ComplexPart>,
    ) -> Result<Variable, Diagnostic> {
        match &self.read(text, part)?[..] {
            [only] => Ok(only.clone()),
            _ => Err(text.error(format!(
                "`{field}` names several quantities; name one, or give its measure a `name`"
            ))),
        }
    }

    /// The measures with this name, else the quantities, else the kind of measure, else the column.
    pub fn named(
        self,
        name: &Spanned<String>,
        part: Option<ComplexPart>,
    ) -> Result<Vec<Variable>, Diagnostic> {
        let matching = |matches: &dyn Fn(&Measure, &Quantity) -> bool, part| -> Vec<Variable> {
            let all = self.measures.iter().enumerate();
            let all =
                all.flat_map(|(at, it)| it.quantities.iter().map(move |&quantity| (at, quantity)));
            let chosen = all.filter(|&(at, quantity)| matches(&self.measures[at], quantity));
            chosen.map(|(at, quantity)| Variable::quantity(at, quantity, part)).collect()
        };
        // A kind with many quantities stands for those of its first default chart.
        let is_of_kind = |measure: &Measure, quantity: &Quantity| {
            same_name(name, measure.kind_name)
                && measure.charts().first().is_some_and(|chart| chart.shown.contains(&quantity))
        };
        let column = Column::named(name, &Case::parameters(self.cases));
        let candidates = [
            matching(&|measure, _| measure.is_named(name), part),
            matching(&|_, quantity| same_name(name, quantity.name), part),
            matching(&is_of_kind, part),
            match column {
                Some(Column::Re) => matching(&|_, _| true, Some(ComplexPart::Real)),
                Some(Column::Im) => matching(&|_, _| true, Some(ComplexPart::Imaginary)),
                // That column is text, since m may be complex or a formula.
                Some(Column::M) => vec![Variable::Column(Column::MRe)],
                other => {
                    Vec::from_iter(other.filter(|&it| self.is_number(it)).map(Variable::Column))
                }
            },
        ];
        candidates.into_iter().find(|variables| !variables.is_empty()).ok_or_else(|| {
            if column.is_some() {
                return name
                    .error(format!("`{}` is not a number, so no axis can show it", name.value));
            }
            let cause = choose("column or measure", name, &self.names()).err().unwrap_or_default();
            name.error(format!("in the study `{}`: {cause}", self.study))
        })
    }

    fn names(&self) -> Vec<&str> {
        let mut names: Vec<_> = self.measures.iter().filter_map(|it| it.name.as_deref()).collect();
        names.extend(self.measures.iter().flat_map(|it| &it.quantities).map(|it| it.name));
        let parameters = Case::parameters(self.cases);
        names.extend(
            Column::with_parameters(&parameters)
                .filter(|&it| self.is_number(it))
                .map(|it| it.name()),
        );
        names
    }

    fn is_number(self, column: Column) -> bool {
        let is_given = || self.cases.iter().any(|case| column.given(case).is_some());
        !column.is_text() && (!matches!(column, Column::Other(_)) || is_given())
    }

    fn derived(
        self,
        text: &Spanned<String>,
        part: Option<ComplexPart>,
    ) -> Result<Variable, Diagnostic> {
        let refuse = |cause: String| text.error(format!("in the study `{}`: {cause}", self.study));
        let mut names = self.names();
        names.extend(self.measures.iter().map(|measure| measure.kind_name));
        names.retain(|name| !is_builtin(name));
        let in_all = Formula::parse(text, &names).map_err(refuse)?;
        names.retain(|name| in_all.uses(name));
        // In any order that is the same for every spelling.
        names.sort_unstable();
        names.dedup();
        let formula = Formula::parse(text, &names).map_err(refuse)?;

        let operand = |name: &&str| {
            let is_complex = |case| Column::MIm.given(case).is_some_and(|im| im != 0.0);
            match self.single(&Spanned::new((*name).to_owned(), text.span), name, None)? {
                Variable::Column(Column::MRe)
                    if *name == Field::M.name() && self.cases.iter().any(is_complex) =>
                {
                    Err(refuse("`m` is complex; write `m_re` or `m_im`".to_owned()))
                }
                operand => Ok(operand),
            }
        };
        let operands: Vec<_> = names.iter().map(operand).collect::<Result<_, _>>()?;
        if operands.is_empty() {
            return Err(refuse(format!("`{}` names no column or quantity", text.value)));
        }
        let rows = |at: usize| operands[at].measure().map(|it| self.measures[it].kind.rows());
        let lead =
            (0..operands.len()).rev().filter(|&at| rows(at).is_some()).max_by_key(|&at| rows(at));
        let misfit =
            (0..operands.len()).find(|&at| rows(at) > Some(1) && rows(at) != lead.and_then(rows));
        if let Some((lead, misfit)) = lead.zip(misfit) {
            return Err(refuse(format!(
                "`{}` and `{}` have different numbers of probes",
                names[lead], names[misfit]
            )));
        }
        let is_complex = |it: &Variable| matches!(it, Variable::Quantity { quantity, .. } if quantity.is_complex);
        let is_complex = formula.is_complex(&Vec::from_iter(operands.iter().map(is_complex)));
        Ok(Variable::Derived(Arc::new(DerivedVariable {
            text: text.trim().to_owned(),
            formula,
            names: names.into_iter().map(str::to_owned).collect(),
            operands,
            lead,
            part: is_complex.then(|| part.unwrap_or(ComplexPart::Modulus)),
        })))
    }
}
