//! Reading the field `expect`.

use rustc_hash::FxHashSet;
use serde::Deserialize;

use super::model::{Condition, Expectation, FINEST, RateBand, Target};
use crate::experiment::column::{Against, Column};
use crate::experiment::field::Shapes;
use crate::experiment::parameters::Binding;
use crate::experiment::variable::{Abscissa, StudyVariables, Variable};
use crate::experiment::{Case, Filter, Measure};
use crate::numerics::Quadrature;
use crate::numerics::formula::has_operator;
use crate::syntax::limits::MAX_ITEMS;
use crate::syntax::{ComplexFormula, Diagnostic, Positive, Span, Spanned, Value, Whole};
use crate::syntax::{at_most_one, choose, deserialize_with, listed, same_name};

#[derive(Deserialize)]
#[serde(rename = "Expectation")]
enum ExpectationFields {
    Rate(RateFields),
    Bounded {
        of: MeasureName,
        below: Positive,
        probe: Option<Spanned<usize>>,
    },
    Value {
        of: MeasureName,
        is: Spanned<ComplexFormula>,
        within: Margin,
        probe: Option<Spanned<usize>>,
    },
}

#[derive(Deserialize)]
#[serde(rename = "Rate")]
struct RateFields {
    of: MeasureName,
    is: Option<Spanned<f64>>,
    within: Option<Spanned<Margin>>,
    at_least: Option<Spanned<f64>>,
    against: Option<Spanned<String>>,
    finest: Option<Whole<2>>,
    probe: Option<Spanned<usize>>,
}

/// A number that is positive, or 0.
#[derive(Clone, Copy)]
struct Margin(f64);

deserialize_with!(Margin::read);

impl Margin {
    fn read(value: &Value) -> Result<Self, Diagnostic> {
        let is_zero = value.read::<f64>()? == 0.0;
        Ok(Self(if is_zero { 0.0 } else { value.read::<Positive>()?.0 }))
    }
}

struct MeasureName(Spanned<String>);

deserialize_with!(MeasureName::read);

impl MeasureName {
    fn read(value: &Value) -> Result<Self, Diagnostic> {
        value.read().map(Self).map_err(|_| value.mismatch("a measure's name, without its fields"))
    }
}

impl Expectation {
    /// The expectations of an `expect:` field, for a study. The `where` of an inherited one may be
    /// meant for other studies, and select nothing in this one.
    pub fn read_all(
        list: Option<&Value>,
        inherited: bool,
        study: StudyVariables,
        shapes: &Shapes,
    ) -> Result<Vec<Self>, Diagnostic> {
        let mut all = Vec::new();
        for value in list.map_or(&[][..], Value::items) {
            let filter = match value.field("where") {
                None => Filter::default(),
                Some(value) if inherited => Filter::read_for_any(value, shapes)?,
                Some(value) => Filter::read(value, study.cases, shapes)?,
            };
            for (value, filter) in for_each_binding(value, filter, study.cases) {
                if all.len() == MAX_ITEMS {
                    let cause = format!("the study is over the limit of {MAX_ITEMS} expectations");
                    return Err(value.error(cause));
                }
                all.push(Self::read(&value, filter, study)?);
            }
        }
        Ok(all)
    }

    /// The positions of the cases that it is about.
    pub fn cases(&self, cases: &[Case]) -> Vec<usize> {
        (0..cases.len()).filter(|&case| self.filter.selects(&cases[case])).collect()
    }

    fn read(value: &Value, filter: Filter, study: StudyVariables) -> Result<Self, Diagnostic> {
        use ExpectationFields as Written;
        let written: Written = value.read_except(&["where"])?;
        let (Written::Rate(RateFields { of, probe, .. })
        | Written::Bounded { of, probe, .. }
        | Written::Value { of, probe, .. }) = &written;
        let targets = targets(&of.0, probe, study)?;
        let condition = match &written {
            Written::Rate(rate) => rate.condition(value.span, study, &filter)?,
            Written::Bounded { below, .. } => Condition::Bounded { below: below.0 },
            Written::Value { is, within, .. } => {
                let not_constant = || is.error("expected a number, but found a formula");
                Condition::Value { is: is.0.constant().ok_or_else(not_constant)?, within: within.0 }
            }
        };
        Ok(Self { targets, condition, span: value.span, filter })
    }
}

/// An expectation whose numbers use parameters is one for each of their values.
fn for_each_binding(value: &Value, filter: Filter, cases: &[Case]) -> Vec<(Value, Filter)> {
    let per_case = ["of", "against", "where"];
    let used = per_case
        .iter()
        .fold(value.clone(), |rest, name| rest.with_field(name, &Value::NONE))
        .used_constants();
    if used.is_empty() {
        return vec![(value.clone(), filter)];
    }
    let mut known = FxHashSet::default();
    let selected = cases.iter().filter(|case| filter.selects(case));
    let bindings =
        selected.map(|case| Binding::among(&case.labels)).filter(|it| known.insert(it.key(&used)));
    let bound = |binding: Binding| {
        let labels =
            binding.labels.iter().filter(|label| used.iter().any(|it| it.0 == label.field.name()));
        (
            value.with_constants(&binding.constants()),
            labels.fold(filter.clone(), Filter::with_value),
        )
    };
    bindings.map(bound).collect()
}

impl RateFields {
    fn condition(
        &self,
        span: Span,
        study: StudyVariables,
        filter: &Filter,
    ) -> Result<Condition, Diagnostic> {
        at_most_one(&[&self.at_least, &self.within])?;
        at_most_one(&[&self.is, &self.at_least])?;
        let band = match (&self.is, &self.within, &self.at_least) {
            (Some(is), Some(within), _) => RateBand::Near { is: is.value, within: within.0 },
            (Some(_), None, _) => return Err(span.error("`Rate` needs the field `within`")),
            (None, _, Some(least)) => RateBand::AtLeast(least.value),
            (None, _, None) => return Err(span.error("`Rate` needs one of `is` and `at_least`")),
        };
        let against = match &self.against {
            // A measure may well be named after the width that it is about.
            Some(name) if let Some(size) = Column::named(name, &[]).and_then(Column::against) => {
                Abscissa::Size(size)
            }
            Some(name) => Abscissa::of(&study.single(name, "against", None)?),
            None => Abscissa::Size(Against::MeshWidth),
        };
        let is_exact =
            |case: &Case| case.setup.problem.discretisation.quadrature == Quadrature::Exact;
        if let (Some(axis), Abscissa::Size(Against::Width(_))) = (&self.against, &against)
            && study.cases.iter().any(|case| filter.selects(case) && is_exact(case))
        {
            return Err(axis.error(
                "`Exact` quadrature has no widths; \
                 add `where: (quadrature: Barycentre)`, or use `Barycentre`",
            ));
        }
        Ok(Condition::Rate { band, against, finest: self.finest.map_or(FINEST, |count| count.0) })
    }
}

/// What `of:` names: a measure by its `name`, or else every measure of a kind, or a quantity, or
/// a column or a formula.
fn targets(
    of: &Spanned<String>,
    probe: &Option<Spanned<usize>>,
    study: StudyVariables,
) -> Result<Vec<Target>, Diagnostic> {
    let measures = study.measures;
    let by_name = study.is_measure(of);
    let rows = |variable: &Variable| variable.measure().map_or(1, |at| measures[at].kind.rows());
    let target = |variable: Variable| Target { probes: 0..rows(&variable), variable };
    let other = study.read(of, None).map(|mut found| found.pop());
    let is_derived = matches!(other, Ok(Some(Variable::Derived(_))));
    let mut targets = Vec::new();
    for (index, measure) in measures.iter().enumerate().filter(|_| !is_derived) {
        let quantity = measure.quantities.iter().find(|it| !by_name && same_name(it.name, of));
        let is_whole =
            if by_name { measure.is_named(of) } else { same_name(measure.kind_name, of) };
        let quantity = match (quantity, &measure.quantities[..]) {
            (Some(quantity), _) => quantity,
            (None, _) if !is_whole => continue,
            (None, [only]) => only,
            (None, several) => {
                let names = listed(&Vec::from_iter(several.iter().map(|it| it.name)));
                return Err(of.error(format!("this has several quantities; name one of {names}")));
            }
        };
        targets.push(target(Variable::quantity(index, quantity, None)));
    }
    match other {
        _ if !targets.is_empty() => {}
        Ok(Some(variable @ (Variable::Column(_) | Variable::Derived(_)))) => {
            if let Some(column) =
                variable.columns().find(|it| !it.is_of_case()).filter(|_| variable.lead().is_none())
            {
                return Err(of.error(format!(
                    "`{}` belongs to a measure, and this names none",
                    column.name()
                )));
            }
            targets.push(target(variable));
        }
        Err(fault) if has_operator(of) => return Err(fault),
        Ok(_) | Err(_) => {}
    }
    let (Some(first), Some(last)) = (targets.first(), targets.last()) else {
        return Err(of.error(not_measured(of, measures)));
    };
    let Some(probe) = probe else { return Ok(targets) };

    // The user numbers probes as `results.csv` does: on from one measure to the next.
    let offset =
        |target: &Target| target.variable.measure().map_or(0, |at| measures[at].first_probe);
    let chosen = targets.iter().find_map(|target| {
        let within = probe.checked_sub(offset(target)).filter(|i| target.probes.contains(i))?;
        Some(vec![Target { probes: within..within + 1, ..target.clone() }])
    });
    chosen.ok_or_else(|| {
        let numbers = format!("{} to {}", offset(first), offset(last) + last.probes.end - 1);
        probe.error(format!("this measure's probes are numbered from {numbers}"))
    })
}

fn not_measured(name: &str, measures: &[Measure]) -> String {
    let mut names = Vec::new();
    for measure in measures {
        names.extend(measure.name.as_deref());
        match &measure.quantities[..] {
            [_] => names.push(measure.kind_name),
            several => names.extend(several.iter().map(|quantity| quantity.name)),
        }
    }
    names.dedup();
    match choose("measure", name, &names) {
        Err(cause) if !names.is_empty() => {
            format!("`of` must name something in the study's `measure`: {cause}")
        }
        _ => "the study measures nothing; add what `of` names to its `measure`".to_owned(),
    }
}
