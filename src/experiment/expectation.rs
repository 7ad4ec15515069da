//! What a study's results must satisfy.

use std::ops::Range;

use num_complex::Complex64;

use super::field::Shapes;
use super::{Case, Diagnostic, Field, Filter, Measure, Span, Study};
use crate::numerics::Quadrature;
use crate::syntax::limits::MAX_ITEMS;
use crate::syntax::{ComplexFormula, Record, Value, choose, listed, same_name};

#[derive(Clone, Debug)]
pub struct Expectation {
    /// The rows that it is about. It must hold for each of them.
    pub targets: Vec<Target>,
    pub condition: Condition,
    pub span: Span,
    pub filter: Filter,
}

/// Rows of the results: one quantity of one measure, at some probes.
#[derive(Clone, Debug, PartialEq)]
pub struct Target {
    /// An index into the study's measures.
    pub measure: usize,
    pub quantity: &'static str,
    /// Values of the column `probe`.
    pub probes: Range<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Condition {
    /// Fitted to the `finest` cases of each combination of the fields that `against` does not vary.
    Rate { band: RateBand, against: Against, finest: usize },
    /// The modulus is below a bound, in each case.
    Bounded { below: f64 },
    /// The modulus of the difference from `is` is at most `within`, in each case.
    Value { is: Complex64, within: f64 },
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum RateBand {
    Near { is: f64, within: f64 },
    AtLeast(f64),
}

/// What a rate is fitted against.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Against {
    MeshWidth,
    Unknowns,
    Degree,
    /// One of `Regular`, `Singular`, `Smooth`, `Source` and `Functional`.
    Width(Field),
}

impl Against {
    /// The fields that vary along one fit, in a study that sweeps `swept`.
    pub fn varied_fields(self, swept: &[Field]) -> Vec<Field> {
        let mesh = [Field::Level, Field::H, Field::Accuracy];
        match self {
            Self::Unknowns if !mesh.iter().any(|field| swept.contains(field)) => {
                vec![Field::Degree]
            }
            Self::MeshWidth | Self::Unknowns => mesh.to_vec(),
            Self::Degree => vec![Field::Degree],
            Self::Width(field) if swept.contains(&field) => vec![field],
            // A width that is not swept varies through the h in its expression.
            Self::Width(_) => mesh.to_vec(),
        }
    }
}

impl Expectation {
    /// The expectations of an `expect:` field, for a study. The `where` of an inherited one may be
    /// meant for other studies, and select nothing in this one.
    pub(super) fn read_all(
        list: Option<&Value>,
        inherited: bool,
        study: &Study,
        shapes: &Shapes,
    ) -> Result<Vec<Self>, Diagnostic> {
        let items = list.map_or(&[][..], Value::items);
        if let Some(extra) = items.get(MAX_ITEMS) {
            return Err(
                extra.error(format!("the study is over the limit of {MAX_ITEMS} expectations"))
            );
        }
        items.iter().map(|value| Self::read(value, inherited, study, shapes)).collect()
    }

    fn read(
        value: &Value,
        inherited: bool,
        study: &Study,
        shapes: &Shapes,
    ) -> Result<Self, Diagnostic> {
        let name = value.variant("expectation", &["Rate", "Bounded", "Value"])?;
        let own: &[_] = match name {
            "Rate" => &["is", "within", "at_least", "against", "finest"],
            "Bounded" => &["below"],
            _ => &["is", "within"],
        };
        let record = value.record(name, &[&["of"], own, &["probe", "where"]].concat())?;
        let targets = targets(&record, &study.measures)?;
        let filter = record.optional("where", |value| match inherited {
            true => Filter::read_for_any(value, shapes),
            false => Filter::read(value, &study.cases, shapes),
        })?;
        let filter = filter.unwrap_or_default();
        let condition = match name {
            "Rate" => rate(&record, study.cases.iter().filter(|case| filter.selects(case)))?,
            "Bounded" => Condition::Bounded { below: record.require("below")?.positive("below")? },
            _ => {
                let is = record.require("is")?;
                let constant = is.read::<ComplexFormula>()?.0.constant();
                Condition::Value {
                    is: constant.ok_or_else(|| is.mismatch("a number"))?,
                    within: within(&record)?,
                }
            }
        };
        Ok(Self { targets, condition, span: value.span, filter })
    }
}

fn within(record: &Record) -> Result<f64, Diagnostic> {
    let value = record.require("within")?;
    if value.real("within")? == 0.0 { Ok(0.0) } else { value.positive("within") }
}

fn rate<'a>(
    record: &Record,
    mut cases: impl Iterator<Item = &'a Case>,
) -> Result<Condition, Diagnostic> {
    record.at_most_one(&["at_least", "within"])?;
    let band = match record.exactly_one(&["is", "at_least"])? {
        ("is", is) => RateBand::Near { is: is.real("is")?, within: within(record)? },
        (field, least) => RateBand::AtLeast(least.real(field)?),
    };
    let against = record.optional("against", |value| {
        let axes = [
            ("MeshWidth", Against::MeshWidth),
            ("Unknowns", Against::Unknowns),
            ("Degree", Against::Degree),
            ("Regular", Against::Width(Field::Regular)),
            ("Singular", Against::Width(Field::Singular)),
            ("Smooth", Against::Width(Field::Smooth)),
            ("Source", Against::Width(Field::Source)),
            ("Functional", Against::Width(Field::Functional)),
        ];
        let exact = |case: &Case| case.setup.problem.discretisation.quadrature == Quadrature::Exact;
        match value.keyword("axis", &axes)? {
            Against::Width(_) if cases.any(exact) => Err(value.error(
                "`Exact` quadrature has no widths; add `where: (quadrature: Barycentre)`, or use `Barycentre`",
            )),
            against => Ok(against),
        }
    })?;
    let finest = record.optional("finest", |value| value.whole("finest", 2..=usize::MAX))?;
    Ok(Condition::Rate {
        band,
        against: against.unwrap_or(Against::MeshWidth),
        finest: finest.unwrap_or(3),
    })
}

/// What `of:` names: a measure by its `name`, or else every measure of a kind, or a quantity.
fn targets(record: &Record, measures: &[Measure]) -> Result<Vec<Target>, Diagnostic> {
    let of = record.require("of")?;
    let name = of.text().map_err(|_| of.mismatch("a measure's name, without its fields"))?;
    let by_name = measures.iter().any(|measure| measure.is_named(&name));
    let mut targets = Vec::new();
    for (index, measure) in measures.iter().enumerate() {
        let whole =
            if by_name { measure.is_named(&name) } else { same_name(measure.kind.name(), &name) };
        let quantities = &measure.quantity_names();
        if whole && quantities.len() > 1 {
            return Err(of.error(format!(
                "this has several quantities; name one of {}",
                listed(quantities)
            )));
        }
        let wanted = quantities.iter().filter(|q| whole || (!by_name && same_name(q, &name)));
        let probes = measure.first_probe..measure.first_probe + measure.kind.rows();
        targets.extend(wanted.map(|quantity| Target {
            measure: index,
            quantity,
            probes: probes.clone(),
        }));
    }
    let (Some(first), Some(last)) = (targets.first(), targets.last()) else {
        return Err(of.error(not_measured(&name, measures)));
    };
    if let Some(value) = record.get("probe") {
        let (first, last) = (first.probes.start, last.probes.end - 1);
        let probe = value.whole("probe", 0..=usize::MAX)?;
        targets.retain(|target| target.probes.contains(&probe));
        let [target] = &mut targets[..] else {
            return Err(
                value.error(format!("this measure's probes are numbered from {first} to {last}"))
            );
        };
        target.probes = probe..probe + 1;
    }
    Ok(targets)
}

fn not_measured(name: &str, measures: &[Measure]) -> String {
    let mut names = Vec::new();
    for measure in measures {
        names.extend(measure.name.as_deref());
        match &measure.quantity_names()[..] {
            [_] => names.push(measure.kind.name()),
            several => names.extend(several),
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
