//! `quadrature`: exact, or the barycentre rules with their five widths.

use std::sync::Arc;

use crate::experiment::{Diagnostic, Field, FieldLabel, Setup, Span};
use crate::numerics::formula::{Formula, complex_text, real_text};
use crate::numerics::{Quadrature, Scatterer, Widths};
use crate::syntax::{Record, Value, sweep};

pub const WIDTH_FIELDS: [Field; 5] =
    [Field::Regular, Field::Singular, Field::Smooth, Field::Source, Field::Functional];

/// A quadrature width: an expression in h, h0 and rho.
#[derive(Clone, Debug)]
pub struct Width {
    formula: Formula,
    span: Span,
}

/// A quadrature, before the mesh is known.
#[derive(Clone, Debug)]
pub struct Rule {
    /// `None` for exact quadrature.
    pub alpha: Option<f64>,
    /// In the order of [`WIDTH_FIELDS`].
    widths: [Option<Width>; 5],
    pub text: Arc<str>,
}

impl Width {
    pub fn read(value: &Value) -> Result<Self, Diagnostic> {
        Ok(Self { formula: value.formula(&["h", "h0", "rho"])?, span: value.span })
    }

    pub fn label(&self, field: Field) -> FieldLabel {
        FieldLabel::of_formula(field, &self.formula)
    }

    /// Its value as the h_J of a setup.
    pub fn for_fields(&self, setup: &Setup) -> Result<f64, Diagnostic> {
        let scatterer = &setup.shape.scatterer;
        let width = self.at(scatterer, setup.mesh_width)?;
        let checked = scatterer.check_functional_width(&setup.problem.discretisation, width);
        checked.map(|()| width).map_err(|error| self.span.error(error))
    }

    pub fn at(&self, scatterer: &Scatterer, h: f64) -> Result<f64, Diagnostic> {
        let width = self.formula.evaluate(&[h, scatterer.diameter(), scatterer.largest_ratio()]);
        if width.im == 0.0 && width.re > 0.0 && width.is_finite() {
            return Ok(width.re);
        }
        Err(self.span.error(format!(
            "a quadrature width must be positive and finite, but this is {} when h = {h:.3e}",
            complex_text(width)
        )))
    }
}

pub fn alpha(value: &Value) -> Result<f64, Diagnostic> {
    match value.real("alpha")? {
        alpha if (1.0..=2.0).contains(&alpha) => Ok(alpha),
        alpha => Err(value.error(format!("`alpha` must be from 1 to 2, but it is {alpha}"))),
    }
}

/// The fields of `Barycentre`, or `None` for `Exact`.
fn record(value: &Value) -> Result<Option<Record<'_>>, Diagnostic> {
    // The American spelling.
    let name = if value.is("Barycenter") {
        "Barycenter"
    } else {
        value.variant("quadrature", &["Barycentre", "Exact"])?
    };
    if name == "Exact" {
        return value.record(name, &[]).map(|_| None);
    }
    value.record(name, &[&["alpha"], &WIDTH_FIELDS.map(Field::name)[..]].concat()).map(Some)
}

impl Rule {
    /// The paper's rule of order `alpha`, or the exact one.
    pub fn plain(alpha: Option<f64>) -> Self {
        Self::new(alpha, Default::default())
    }

    fn new(alpha: Option<f64>, widths: [Option<Width>; 5]) -> Self {
        let text = alpha.map_or("Exact".to_owned(), |alpha| {
            let set = WIDTH_FIELDS.iter().zip(&widths).filter_map(|(field, width)| {
                Some(format!(", {}: {}", field.name(), width.as_ref()?.formula))
            });
            format!("Barycentre(alpha: {}{})", real_text(alpha), set.collect::<String>())
        });
        Self { alpha, widths, text: text.into() }
    }

    /// The number of rules that one item of `quadrature` stands for.
    pub fn count(value: &Value) -> Result<f64, Diagnostic> {
        let Some(record) = record(value)? else { return Ok(1.0) };
        let fields = WIDTH_FIELDS.iter().chain([&Field::Alpha]);
        fields.filter_map(|field| record.get(field.name())).map(sweep::count).product()
    }

    /// The product of the lists in one item of `quadrature`.
    pub fn read(value: &Value) -> Result<Vec<Self>, Diagnostic> {
        let Some(record) = record(value)? else { return Ok(vec![Self::plain(None)]) };
        let alphas = match record.get("alpha") {
            Some(list) => {
                sweep::expand(list)?.iter().map(|value| alpha(value)).collect::<Result<_, _>>()?
            }
            None => vec![1.0],
        };
        let mut rules: Vec<(f64, [Option<Width>; 5])> =
            alphas.into_iter().map(|alpha| (alpha, Default::default())).collect();
        for (slot, field) in WIDTH_FIELDS.iter().enumerate() {
            let Some(list) = record.get(field.name()) else { continue };
            let values = sweep::expand(list)?;
            let widths: Vec<_> =
                values.iter().map(|value| Width::read(value)).collect::<Result<_, _>>()?;
            let pairs =
                rules.iter().flat_map(|rule| widths.iter().map(move |width| (rule.clone(), width)));
            rules = pairs
                .map(|(mut rule, width)| {
                    rule.1[slot] = Some(width.clone());
                    rule
                })
                .collect();
        }
        Ok(rules.into_iter().map(|(alpha, widths)| Self::new(Some(alpha), widths)).collect())
    }

    pub fn labels(&self) -> Vec<FieldLabel> {
        let Some(alpha) = self.alpha else {
            return vec![FieldLabel::named(Field::Quadrature, "Exact")];
        };
        let set = WIDTH_FIELDS.iter().zip(&self.widths);
        [
            FieldLabel::named(Field::Quadrature, "Barycentre"),
            FieldLabel::of_number(Field::Alpha, alpha),
        ]
        .into_iter()
        .chain(set.filter_map(|(field, width)| Some(width.as_ref()?.label(*field))))
        .collect()
    }

    /// The quadrature on a mesh of width `h`.
    pub fn at(&self, scatterer: &Scatterer, h: f64) -> Result<Quadrature, Diagnostic> {
        let Some(alpha) = self.alpha else { return Ok(Quadrature::Exact) };
        let paper = Widths::paper(scatterer.dimension(), alpha, h, scatterer.diameter());
        let width = |slot: usize, default| {
            self.widths[slot].as_ref().map_or(Ok(default), |width| width.at(scatterer, h))
        };
        Ok(Quadrature::Barycentre(Widths {
            regular: width(0, paper.regular)?,
            singular: width(1, paper.singular)?,
            smooth: width(2, paper.smooth)?,
            source: width(3, paper.source)?,
        }))
    }

    pub fn functional(&self) -> Option<&Width> {
        self.widths[4].as_ref()
    }
}
