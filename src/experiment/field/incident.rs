//! `incident`: the field that falls on the scatterer.

use super::material::check_coordinates;
use crate::experiment::{Diagnostic, Field, FieldLabel, Span};
use crate::numerics::formula::{Formula, real_text};
use crate::numerics::{Incident, PointSource, Source};
use crate::syntax::{ComplexFormula, Coordinates, Record, Value, sweep, vectors};

/// An incident field, before the dimension is known.
#[derive(Clone, Debug)]
pub enum Illumination {
    /// With no direction, along the last axis.
    PlaneWave(Option<Coordinates>),
    PointSource(Coordinates),
    Source(Formula, Span),
    Orientations(usize),
}

fn record(value: &Value) -> Result<(&'static str, Record<'_>), Diagnostic> {
    let name =
        value.variant("incident field", &["PlaneWave", "PointSource", "Source", "Orientations"])?;
    let fields: &[_] = match name {
        "PlaneWave" => &["direction", "degrees"],
        "PointSource" => &["at"],
        "Source" => &["density"],
        _ => &["count"],
    };
    Ok((name, value.record(name, fields)?))
}

impl Illumination {
    /// The numbers of cases and of solves that one item of `incident` makes.
    pub fn count(value: &Value) -> Result<(f64, f64), Diagnostic> {
        let (_, record) = record(value)?;
        if let Some(count) = record.get("count") {
            return Ok((1.0, count.whole("count", 1..=usize::MAX)? as f64));
        }
        let cases = match record.at_most_one(&["direction", "degrees", "at"])? {
            Some(("degrees", degrees)) => sweep::count(degrees)?,
            Some((_, list)) => vectors(list)?.len() as f64,
            None => 1.0,
        };
        Ok((cases, cases))
    }

    /// The fields that one item of `incident` stands for: its angle or vector may be a list.
    pub fn read(value: &Value) -> Result<Vec<(Self, FieldLabel)>, Diagnostic> {
        let (name, record) = record(value)?;
        let label = |field: &str, text: String, number| FieldLabel {
            field: Field::Incident,
            text: format!("{name}({field}: {text})"),
            number,
        };
        match (name, record.at_most_one(&["direction", "degrees"])?) {
            ("PlaneWave", None) => {
                Ok(vec![(Self::PlaneWave(None), FieldLabel::named(Field::Incident, name))])
            }
            (_, Some(("degrees", list))) => {
                let wave = |value: &Value| {
                    let degrees = value.real("degrees")?;
                    let label = label("degrees", real_text(degrees), Some(degrees));
                    Ok((Self::PlaneWave(Some(Coordinates::angle(value)?)), label))
                };
                sweep::expand(list)?.iter().map(|value| wave(value)).collect()
            }
            (_, Some((field, list))) => {
                let wave = |value| {
                    let direction = Coordinates::direction(value, field)?;
                    Ok((
                        Self::PlaneWave(Some(direction)),
                        label(field, direction.to_string(), None),
                    ))
                };
                vectors(list)?.iter().map(wave).collect()
            }
            ("PointSource", _) => {
                let source = |value| {
                    let at = Coordinates::read(value, "at")?;
                    Ok((Self::PointSource(at), label("at", at.to_string(), None)))
                };
                vectors(record.require("at")?)?.iter().map(source).collect()
            }
            ("Source", _) => {
                let value = record.require("density")?;
                if value.items().len() != 1 {
                    return Err(value
                        .error("a `Source` has one `density`; to sweep it, list several sources"));
                }
                let density = value.items()[0].read::<ComplexFormula>()?.0;
                let label = label("density", format!("\"{density}\""), None);
                Ok(vec![(Self::Source(density, value.span), label)])
            }
            _ => {
                let count = record.require("count")?.whole("count", 1..=usize::MAX)?;
                let label = label("count", count.to_string(), Some(count as f64));
                Ok(vec![(Self::Orientations(count), label)])
            }
        }
    }

    /// A plane wave along the last axis.
    pub fn default_within(dimension: usize) -> Incident {
        Incident::along(std::array::from_fn(|axis| f64::from(axis + 1 == dimension)))
    }

    /// The field, for a shape of the given dimension; of several orientations, the first.
    pub fn within(&self, dimension: usize) -> Result<Incident, Diagnostic> {
        Ok(match self {
            Self::PlaneWave(Some(given)) => Incident::along(given.within(dimension)?),
            Self::PlaneWave(None) => Self::default_within(dimension),
            Self::PointSource(at) => {
                Incident::PointSource(PointSource { at: at.within(dimension)? })
            }
            Self::Source(density, span) => {
                check_coordinates(density, dimension, *span)?;
                Incident::Source(Source { density: density.clone() })
            }
            Self::Orientations(count) => {
                Incident::along(crate::measure::spread(dimension, 0, *count))
            }
        })
    }
}
