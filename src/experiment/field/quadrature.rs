//! `quadrature`: exact, or the barycentre rules with their five widths.

use serde::Deserialize;

use super::definition::{Count, Definition, Reading, Values};
use super::geometry::Shapes;
use crate::numerics::statement::{QuadratureRule, Setting, WIDTH_NAMES, WidthFormula};
use crate::syntax::{Diagnostic, Spanned, SweptList, Value, deserialize_with, sweep};

/// Where its inner fields go.
const PLACE: &str = "quadrature: Barycentre(…)";

pub static QUADRATURE: Definition = Definition::new(
    "quadrature",
    "Exact, or the paper's rules, such as \"Barycentre(alpha: 2)\"",
    Setting::Quadrature,
    Values::Several { count, read },
)
.with_default(|statement| statement.quadrature.text().to_string());

pub static ALPHA: Definition =
    Definition::inner("alpha", PLACE, Setting::Quadrature, Values::Real(|_, _| ()));
pub static REGULAR: Definition = width_field("regular");
pub static SINGULAR: Definition = width_field("singular");
pub static SMOOTH: Definition = width_field("smooth");
pub static SOURCE: Definition = width_field("source");
pub static FUNCTIONAL: Definition = width_field("functional");

const fn width_field(name: &'static str) -> Definition {
    let values = Values::Numeric(|value| Ok(Reading::inert(&WidthFormula::read(value)?.0)));
    Definition::inner(name, PLACE, Setting::Quadrature, values)
}

deserialize_with!(WidthFormula::read);

impl WidthFormula {
    fn read(value: &Value) -> Result<Self, Diagnostic> {
        value.formula(&Self::VARIABLES).map(Self)
    }
}

#[derive(Deserialize)]
#[serde(rename = "Quadrature")]
enum WrittenRule {
    Barycentre(Box<BarycentreLists>),
    Exact,
}

#[derive(Deserialize)]
struct BarycentreLists {
    alpha: Option<SweptList<f64>>,
    regular: Option<SweptList<WidthFormula>>,
    singular: Option<SweptList<WidthFormula>>,
    smooth: Option<SweptList<WidthFormula>>,
    source: Option<SweptList<WidthFormula>>,
    functional: Option<SweptList<WidthFormula>>,
}

impl BarycentreLists {
    /// In the order of [`WIDTH_NAMES`].
    fn widths(&self) -> [&Option<SweptList<WidthFormula>>; 5] {
        [&self.regular, &self.singular, &self.smooth, &self.source, &self.functional]
    }
}

fn count(item: &Value) -> Result<Count, Diagnostic> {
    let WrittenRule::Barycentre(lists) = item.read()? else { return Ok(1.0.into()) };
    let widths = lists.widths().into_iter().flatten().map(SweptList::count);
    Ok(widths.chain(lists.alpha.as_ref().map(SweptList::count)).map(Count::from).product())
}

/// The product of the lists in one item.
fn read(item: &Value, _: &Shapes) -> Result<Vec<Reading>, Diagnostic> {
    let WrittenRule::Barycentre(lists) = item.read()? else {
        return Ok(vec![set_rule("Exact", QuadratureRule::Exact)]);
    };
    let mut choices = Vec::new();
    for list in lists.widths() {
        choices.push(match list {
            Some(list) => list.values()?.into_iter().map(Some).collect(),
            None => vec![None],
        });
    }
    let alphas =
        lists.alpha.as_ref().map_or(Ok(vec![Spanned::new(1.0, item.span)]), SweptList::values)?;
    let rules = |alpha| sweep::product(&choices).map(move |widths| barycentre(alpha, &widths));
    Ok(alphas.iter().flat_map(rules).collect())
}

fn barycentre(alpha: &Spanned<f64>, widths: &[Option<Spanned<WidthFormula>>]) -> Reading {
    let formulas = std::array::from_fn(|at| widths[at].as_deref().cloned());
    let rule = QuadratureRule::barycentre(alpha.value, formulas);
    let mut reading = set_rule("Barycentre", rule).with_inner("alpha", alpha.value, alpha.span);
    for (name, width) in WIDTH_NAMES.into_iter().zip(widths) {
        if let Some(width) = width {
            reading = reading.with_inner(name, &width.0, width.span);
        }
    }
    reading
}

fn set_rule(name: &str, rule: QuadratureRule) -> Reading {
    Reading::new(name.to_owned(), move |statement| statement.quadrature = rule.clone())
}
