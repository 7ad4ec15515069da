//! Reading the field `expect`.

use serde::Deserialize;

use super::model::{Against, Condition, Expectation, FINEST, RateBand, Target};
use crate::experiment::field::Shapes;
use crate::experiment::{Case, Field, Filter, Measure};
use crate::numerics::Quadrature;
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
        r#where: Option<Value>,
    },
    Value {
        of: MeasureName,
        is: Spanned<ComplexFormula>,
        within: Margin,
        probe: Option<Spanned<usize>>,
        r#where: Option<Value>,
    },
}

#[derive(Deserialize)]
#[serde(rename = "Rate")]
struct RateFields {
    of: MeasureName,
    is: Option<Spanned<f64>>,
    within: Option<Spanned<Margin>>,
    at_least: Option<Spanned<f64>>,
    against: Option<Spanned<RateAxis>>,
    finest: Option<Whole<2>>,
    probe: Option<Spanned<usize>>,
    r#where: Option<Value>,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(rename = "Axis")]
enum RateAxis {
    MeshWidth,
    Unknowns,
    Degree,
    Regular,
    Singular,
    Smooth,
    Source,
    Functional,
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
        cases: &[Case],
        measures: &[Measure],
        shapes: &Shapes,
    ) -> Result<Vec<Self>, Diagnostic> {
        let items = list.map_or(&[][..], Value::items);
        if let Some(extra) = items.get(MAX_ITEMS) {
            return Err(
                extra.error(format!("the study is over the limit of {MAX_ITEMS} expectations"))
            );
        }
        items.iter().map(|value| Self::read(value, inherited, cases, measures, shapes)).collect()
    }

    /// The positions of the cases that it is about.
    pub fn cases(&self, cases: &[Case]) -> Vec<usize> {
        (0..cases.len()).filter(|&case| self.filter.selects(&cases[case])).collect()
    }

    fn read(
        value: &Value,
        inherited: bool,
        cases: &[Case],
        measures: &[Measure],
        shapes: &Shapes,
    ) -> Result<Self, Diagnostic> {
        use ExpectationFields as Written;
        let written: Written = value.read()?;
        let (Written::Rate(RateFields { of, probe, r#where, .. })
        | Written::Bounded { of, probe, r#where, .. }
        | Written::Value { of, probe, r#where, .. }) = &written;
        let targets = targets(&of.0, probe, measures)?;
        let filter = match r#where {
            None => Filter::default(),
            Some(value) if inherited => Filter::read_for_any(value, shapes)?,
            Some(value) => Filter::read(value, cases, shapes)?,
        };
        let condition = match &written {
            Written::Rate(rate) => {
                rate.condition(value.span, cases.iter().filter(|case| filter.selects(case)))?
            }
            Written::Bounded { below, .. } => Condition::Bounded { below: below.0 },
            Written::Value { is, within, .. } => {
                let not_constant = || is.error("expected a number, but found a formula");
                Condition::Value { is: is.0.constant().ok_or_else(not_constant)?, within: within.0 }
            }
        };
        Ok(Self { targets, condition, span: value.span, filter })
    }
}

impl RateFields {
    fn condition<'a>(
        &self,
        span: Span,
        mut cases: impl Iterator<Item = &'a Case>,
    ) -> Result<Condition, Diagnostic> {
        at_most_one(&[&self.at_least, &self.within])?;
        at_most_one(&[&self.is, &self.at_least])?;
        let band = match (&self.is, &self.within, &self.at_least) {
            (Some(is), Some(within), _) => RateBand::Near { is: is.value, within: within.0 },
            (Some(_), None, _) => return Err(span.error("`Rate` needs the field `within`")),
            (None, _, Some(least)) => RateBand::AtLeast(least.value),
            (None, _, None) => return Err(span.error("`Rate` needs one of `is` and `at_least`")),
        };
        let against = self.against.as_ref().map_or(Against::MeshWidth, |axis| axis.against());
        let is_exact =
            |case: &Case| case.setup.problem.discretisation.quadrature == Quadrature::Exact;
        if let (Some(axis), Against::Width(_)) = (&self.against, against)
            && cases.any(is_exact)
        {
            return Err(axis.error(
                "`Exact` quadrature has no widths; \
                 add `where: (quadrature: Barycentre)`, or use `Barycentre`",
            ));
        }
        Ok(Condition::Rate { band, against, finest: self.finest.map_or(FINEST, |count| count.0) })
    }
}

impl RateAxis {
    fn against(self) -> Against {
        match self {
            Self::MeshWidth => Against::MeshWidth,
            Self::Unknowns => Against::Unknowns,
            Self::Degree => Against::Degree,
            Self::Regular => Against::Width(Field::Regular),
            Self::Singular => Against::Width(Field::Singular),
            Self::Smooth => Against::Width(Field::Smooth),
            Self::Source => Against::Width(Field::Source),
            Self::Functional => Against::Width(Field::Functional),
        }
    }
}

/// What `of:` names: a measure by its `name`, or else every measure of a kind, or a quantity.
fn targets(
    of: &Spanned<String>,
    probe: &Option<Spanned<usize>>,
    measures: &[Measure],
) -> Result<Vec<Target>, Diagnostic> {
    let by_name = measures.iter().any(|measure| measure.is_named(of));
    let mut targets = Vec::new();
    for (index, measure) in measures.iter().enumerate() {
        let names: Vec<_> = measure.quantities.iter().map(|quantity| quantity.name).collect();
        let quantity = names.iter().find(|name| !by_name && same_name(name, of));
        let is_whole =
            if by_name { measure.is_named(of) } else { same_name(measure.kind_name, of) };
        let quantity = match (quantity, &names[..]) {
            (Some(quantity), _) => quantity,
            (None, _) if !is_whole => continue,
            (None, [only]) => only,
            (None, several) => {
                let names = listed(several);
                return Err(of.error(format!("this has several quantities; name one of {names}")));
            }
        };
        targets.push(Target { measure: index, quantity, probes: 0..measure.kind.rows() });
    }
    let (Some(first), Some(last)) = (targets.first(), targets.last()) else {
        return Err(of.error(not_measured(of, measures)));
    };
    let Some(probe) = probe else { return Ok(targets) };

    // The user numbers probes as `results.csv` does: on from one measure to the next.
    let offset = |target: &Target| measures[target.measure].first_probe;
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
