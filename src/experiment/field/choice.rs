//! The values that a sweepable field is given, each read and labelled once.

use std::sync::Arc;

use super::geometry::{self as shapes, Shapes};
use super::incident::Illumination;
use super::material::Material;
use super::quadrature::{self as rule, Rule, Width};
use crate::experiment::{Diagnostic, Field, FieldLabel, NamedScatterer, Span};
use crate::numerics::geometry::{Method, Resolution};
use crate::syntax::limits::MAX_DEGREE;
use crate::syntax::{ComplexFormula, Kind, Value, sweep};

/// One value of one field.
#[derive(Debug)]
pub struct Choice {
    pub setting: Setting,
    /// The field's own, then for a quadrature those of its alpha and widths.
    pub labels: Vec<Arc<FieldLabel>>,
    pub span: Span,
}

#[derive(Debug)]
pub enum Setting {
    Geometry(Arc<NamedScatterer>),
    Method(Method),
    Wavenumber(Wavenumber),
    Material(Material),
    Incident(Illumination),
    Quadrature(Box<Rule>),
    Tolerance(f64),
    Degree(usize),
    Mesh(Fineness),
    /// A field of `Barycentre` named on its own, as only `where:` may.
    Nothing,
}

#[derive(Clone, Copy, Debug)]
pub enum Wavenumber {
    Given(f64),
    SizeParameter(f64),
}

#[derive(Clone, Copy, Debug)]
pub enum Fineness {
    Given(Resolution),
    Accuracy(f64),
}

/// The size of a sweep. Floats, since one that is refused may be astronomical.
#[derive(Clone, Copy, Debug)]
pub struct Count {
    pub cases: f64,
    /// More than `cases` where orientations are averaged.
    pub solves: f64,
}

impl Count {
    /// Of the values that `field` is given, without making them.
    pub fn of(field: Field, value: &Value) -> Result<Self, Diagnostic> {
        let items = sweep::items(value)?;
        let cases = match field {
            Field::Geometry | Field::Method => items.len() as f64,
            Field::Quadrature => items.iter().map(Rule::count).sum::<Result<_, _>>()?,
            Field::Incident => {
                let counts =
                    items.iter().map(Illumination::count).collect::<Result<Vec<_>, _>>()?;
                let cases = counts.iter().map(|count| count.0).sum();
                return Ok(Self { cases, solves: counts.iter().map(|count| count.1).sum() });
            }
            _ => sweep::count(value)?,
        };
        Ok(Self { cases, solves: cases })
    }
}

impl Choice {
    pub fn new(setting: Setting, labels: Vec<FieldLabel>, span: Span) -> Self {
        Self { setting, labels: labels.into_iter().map(Arc::new).collect(), span }
    }

    pub fn of_rule(rule: Rule, span: Span) -> Self {
        let labels = rule.labels();
        Self::new(Setting::Quadrature(Box::new(rule)), labels, span)
    }

    /// Every value of `field`. Its [`Count`] must have been found small enough.
    pub fn read_all(field: Field, value: &Value, shapes: &Shapes) -> Result<Vec<Self>, Diagnostic> {
        let mut choices = Vec::new();
        for item in sweep::items(value)? {
            if matches!(item.kind, Kind::List(_)) && !matches!(field, Field::M | Field::Index) {
                return Err(item.error("this is a list within a list; remove the inner brackets"));
            }
            let one = |(setting, label)| Self::new(setting, vec![label], item.span);
            match field {
                Field::Geometry => {
                    let shape = shapes.shape(item)?;
                    let label = FieldLabel::named(field, &shape.name);
                    choices.push(one((Setting::Geometry(shape), label)));
                }
                Field::Method => {
                    let method = shapes::method(item)?;
                    let label = FieldLabel::named(field, &format!("{method:?}"));
                    choices.push(one((Setting::Method(method), label)));
                }
                Field::Incident => {
                    let fields = Illumination::read(item)?.into_iter();
                    choices.extend(fields.map(|(lit, label)| one((Setting::Incident(lit), label))));
                }
                Field::Quadrature => choices.extend(
                    Rule::read(item)?.into_iter().map(|rule| Self::of_rule(rule, item.span)),
                ),
                _ if matches!(item.kind, Kind::List(_)) => choices.push(one(numeric(field, item)?)),
                _ => {
                    for value in sweep::expand(item)? {
                        choices.push(one(numeric(field, &value)?));
                    }
                }
            }
        }
        Ok(choices)
    }
}

fn numeric(field: Field, value: &Value) -> Result<(Setting, FieldLabel), Diagnostic> {
    let name = field.name();
    let (setting, number) = match field {
        Field::M | Field::Index => {
            let label = FieldLabel::of_formula(field, &value.read::<ComplexFormula>()?.0);
            return Ok((Setting::Material(Material::read(name, value)?), label));
        }
        Field::Level | Field::H => {
            let resolution = shapes::resolution(name, value)?;
            (Setting::Mesh(Fineness::Given(resolution)), value.real(name)?)
        }
        Field::Degree => {
            let degree = sweep::whole(value, name, MAX_DEGREE)?;
            (Setting::Degree(degree), degree as f64)
        }
        Field::Alpha => (Setting::Nothing, rule::alpha(value)?),
        _ if rule::WIDTH_FIELDS.contains(&field) => {
            return Ok((Setting::Nothing, Width::read(value)?.label(field)));
        }
        _ => {
            let number = value.positive(name)?;
            let setting = match field {
                Field::K => Setting::Wavenumber(Wavenumber::Given(number)),
                Field::Wavelength => {
                    Setting::Wavenumber(Wavenumber::Given(std::f64::consts::TAU / number))
                }
                Field::SizeParameter => Setting::Wavenumber(Wavenumber::SizeParameter(number)),
                Field::Accuracy => Setting::Mesh(Fineness::Accuracy(number)),
                _ if number < 1.0 => Setting::Tolerance(number),
                _ => {
                    return Err(value.error(
                        "`tolerance` is a relative residual, so it must be below 1; try 1e-8",
                    ));
                }
            };
            (setting, number)
        }
    };
    Ok((setting, FieldLabel::of_number(field, number)))
}
