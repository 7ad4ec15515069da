//! `where: (k: 30)`: a choice among a study's cases.

use std::sync::Arc;

use crate::experiment::case::Case;
use crate::experiment::column::Column;
use crate::experiment::field::{Field, FieldChoice, FieldLabel, Shapes};
use crate::experiment::parameters::declared_in;
use crate::numerics::formula::{Formula, real_text};
use crate::syntax::limits::MAX_ITEMS;
use crate::syntax::{Diagnostic, Kind, Span, Value, listed, sweep};

/// The relative difference within which numbers match: a value of a `Log` list can be picked by its
/// first ten digits.
const NEAR_ENOUGH: f64 = 1e-9;

/// The default selects every case.
#[derive(Clone, Debug, Default)]
pub struct Filter {
    demands: Vec<Demand>,
}

/// The values allowed for one field. A quadrature's value has several labels.
#[derive(Clone, Debug)]
struct Demand {
    field: Field,
    allowed: Vec<Vec<Arc<FieldLabel>>>,
    /// Those that are formulas of a case's own numbers, each with its variables.
    formulas: Vec<(Formula, Vec<&'static str>)>,
    span: Span,
}

impl Demand {
    fn is_met_by(&self, case: &Case) -> bool {
        let equals = |(formula, names): &(Formula, Vec<&'static str>)| {
            let numbers: Vec<_> =
                names.iter().map(|name| case.constant(name)).collect::<Option<_>>()?;
            let wanted = Some(formula.evaluate(&numbers)).filter(|wanted| wanted.im == 0.0)?;
            Some(is_near(Column::of(self.field).before_solving(case)?, wanted.re))
        };
        satisfies(case, &self.allowed) || self.formulas.iter().any(|it| equals(it) == Some(true))
    }
}

fn is_near(number: f64, wanted: f64) -> bool {
    wanted.is_finite() && (number - wanted).abs() <= NEAR_ENOUGH * wanted.abs()
}

impl Filter {
    /// Refuses a filter that selects none of `cases`.
    pub fn read(value: &Value, cases: &[Case], shapes: &Shapes) -> Result<Self, Diagnostic> {
        let filter = Self::read_for_any(value, shapes)?;
        for demand in &filter.demands {
            if !cases.iter().any(|case| demand.is_met_by(case)) {
                return Err(demand.span.error(unmatched(demand.field, cases)));
            }
        }
        if !cases.iter().any(|case| filter.selects(case)) {
            return Err(value.error("no case of the study has all of these values"));
        }
        Ok(filter)
    }

    /// A filter that is shared by several studies, and need not select a case of each.
    pub fn read_for_any(value: &Value, shapes: &Shapes) -> Result<Self, Diagnostic> {
        let fields = [&declared_in(value)[..], &Field::ALL].concat();
        value.checked_fields("Where", &Vec::from_iter(fields.iter().map(|field| field.name())))?;
        let value = value.with_constants(&Column::case_constants());
        let mut demands = Vec::new();
        for field in fields {
            let Some(list) = value.field(field.name()) else { continue };
            if field.definition().count(list)?.cases > MAX_ITEMS as f64 {
                return Err(
                    list.error(format!("this list is over the limit of {MAX_ITEMS} values"))
                );
            }
            let (mut allowed, mut formulas) = (Vec::new(), Vec::new());
            for item in list.items() {
                let names: Vec<_> = item.used_constants().iter().map(|it| it.0).collect();
                match values(field, item, shapes) {
                    Err(_) if field.definition().is_numeric() && !names.is_empty() => {
                        formulas.push((item.formula(&names)?, names));
                    }
                    values => allowed.extend(values?),
                }
            }
            demands.push(Demand { field, allowed, formulas, span: list.span });
        }
        Ok(Self { demands })
    }

    pub fn selects(&self, case: &Case) -> bool {
        self.demands.iter().all(|demand| demand.is_met_by(case))
    }

    /// This filter, for only the cases that have a value.
    pub fn with_value(mut self, label: &Arc<FieldLabel>) -> Self {
        let (allowed, span) = (vec![vec![Arc::clone(label)]], Span::default());
        self.demands.push(Demand { field: label.field, allowed, formulas: Vec::new(), span });
        self
    }
}

fn values(
    field: Field,
    item: &Value,
    shapes: &Shapes,
) -> Result<Vec<Vec<Arc<FieldLabel>>>, Diagnostic> {
    // A bare name may be that of the user's own shape, or stand for `Barycentre` of any order.
    let name = match (field, &item.kind) {
        (Field::Geometry, Kind::Text(name)) => shapes.named(name).map(|shape| shape.name.clone()),
        (Field::Quadrature, Kind::Text(_)) if item.is("Barycentre") => {
            Some("Barycentre".to_owned())
        }
        _ => None,
    };
    let label = |text, number| vec![Arc::new(FieldLabel { field, text, number, tie: None })];
    if let Some(text) = name {
        return Ok(vec![label(text, None)]);
    }
    if field.is_parameter() {
        let number = |value: &Value| value.real().map(|it| label(real_text(it), Some(it)));
        return sweep::expand(item)?.iter().map(number).collect();
    }
    // One shape may be written in two ways, with different sizes.
    let compared = if field == Field::Geometry { 1 } else { usize::MAX };
    let labels = |choice: FieldChoice| choice.labels.into_iter().take(compared).collect();
    Ok(FieldChoice::read_all(field.definition(), item, shapes)?.into_iter().map(labels).collect())
}

fn satisfies(case: &Case, allowed: &[Vec<Arc<FieldLabel>>]) -> bool {
    let has = |wanted: &Arc<FieldLabel>| {
        case.label(wanted.field).is_some_and(|label| match (label.number, wanted.number) {
            (Some(a), Some(b)) if label.field != Field::Incident => is_near(a, b),
            _ => label.text == wanted.text,
        })
    };
    allowed.iter().any(|labels| labels.iter().all(has))
}

fn unmatched(field: Field, cases: &[Case]) -> String {
    const SHOWN: usize = 8;
    let mut present = Vec::new();
    for label in cases.iter().filter_map(|case| case.label(field)) {
        if present.len() <= SHOWN && !present.contains(&label.text.as_str()) {
            present.push(label.text.as_str());
        }
    }
    let name = field.name();
    match present.len() {
        0 => format!("the study does not set `{name}`; select by a field that it does set"),
        1..=SHOWN => format!("no case of the study has this `{name}`; it has {}", listed(&present)),
        _ => format!(
            "no case of the study has this `{name}`; it starts with {}",
            listed(&present[..SHOWN])
        ),
    }
}
