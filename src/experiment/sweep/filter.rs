//! `where: (k: 30)`: a choice among a study's cases.

use std::sync::Arc;

use crate::experiment::case::Case;
use crate::experiment::field::{Field, FieldChoice, FieldLabel, Shapes};
use crate::syntax::limits::MAX_ITEMS;
use crate::syntax::{Diagnostic, Kind, Span, Value, listed};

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
    span: Span,
}

impl Filter {
    /// Refuses a filter that selects none of `cases`.
    pub fn read(value: &Value, cases: &[Case], shapes: &Shapes) -> Result<Self, Diagnostic> {
        let filter = Self::read_for_any(value, shapes)?;
        for Demand { field, allowed, span } in &filter.demands {
            if !cases.iter().any(|case| satisfies(case, allowed)) {
                return Err(span.error(unmatched(*field, cases)));
            }
        }
        if !cases.iter().any(|case| filter.selects(case)) {
            return Err(value.error("no case of the study has all of these values"));
        }
        Ok(filter)
    }

    /// A filter that is shared by several studies, and need not select a case of each.
    pub fn read_for_any(value: &Value, shapes: &Shapes) -> Result<Self, Diagnostic> {
        value.checked_fields("Where", &Field::ALL.map(Field::name))?;
        let mut demands = Vec::new();
        for field in Field::ALL {
            let Some(list) = value.field(field.name()) else { continue };
            if field.definition().count(list)?.cases > MAX_ITEMS as f64 {
                return Err(
                    list.error(format!("this list is over the limit of {MAX_ITEMS} values"))
                );
            }
            let mut allowed = Vec::new();
            for item in list.items() {
                allowed.extend(values(field, item, shapes)?);
            }
            demands.push(Demand { field, allowed, span: list.span });
        }
        Ok(Self { demands })
    }

    pub fn selects(&self, case: &Case) -> bool {
        self.demands.iter().all(|demand| satisfies(case, &demand.allowed))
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
    if let Some(text) = name {
        return Ok(vec![vec![Arc::new(FieldLabel { field, text, number: None })]]);
    }
    // One shape may be written in two ways, with different sizes.
    let compared = if field == Field::Geometry { 1 } else { usize::MAX };
    let labels = |choice: FieldChoice| choice.labels.into_iter().take(compared).collect();
    Ok(FieldChoice::read_all(field.definition(), item, shapes)?.into_iter().map(labels).collect())
}

fn satisfies(case: &Case, allowed: &[Vec<Arc<FieldLabel>>]) -> bool {
    let has = |wanted: &Arc<FieldLabel>| {
        case.label(wanted.field).is_some_and(|label| match (label.number, wanted.number) {
            (Some(a), Some(b)) if label.field != Field::Incident => {
                (a - b).abs() <= NEAR_ENOUGH * b.abs()
            }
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
