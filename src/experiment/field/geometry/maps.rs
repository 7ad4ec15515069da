//! `Map`: one map of a tile, as a scale with a turn or as a matrix.

use serde::Deserialize;

use crate::numerics::geometry::{AffineMap, Ifs};
use crate::numerics::statement::StatedMap;
use crate::syntax::{Coordinates, Diagnostic, Span, Spanned, Value, at_most_one};

#[derive(Deserialize)]
#[serde(rename = "Map")]
pub struct WrittenMap {
    scale: Option<Spanned<f64>>,
    degrees: Option<Spanned<f64>>,
    axis: Option<Spanned<Coordinates>>,
    reflect: Option<Spanned<bool>>,
    shift: Option<Coordinates>,
    matrix: Option<Value>,
}

pub fn tile(maps: &[Spanned<WrittenMap>]) -> Result<Ifs, Diagnostic> {
    // The first vector or matrix sets the dimension, and the others are held to it.
    let dimension = if maps.iter().find_map(|map| map.size()) == Some(3) { 3 } else { 2 };
    let maps = maps.iter().map(|map| map.within(dimension, map.span));
    Ok(Ifs { dimension, maps: maps.collect::<Result<_, _>>()? })
}

impl WrittenMap {
    fn size(&self) -> Option<usize> {
        let rows = self.matrix.as_ref().and_then(Value::components).map(<[Value]>::len);
        let vector = self.axis.as_deref().or(self.shift.as_ref());
        rows.or(vector.map(|vector| vector.dimension))
    }

    fn within(&self, dimension: usize, span: Span) -> Result<AffineMap, Diagnostic> {
        at_most_one(&[&self.matrix, &self.scale])?;
        at_most_one(&[&self.matrix, &self.degrees])?;
        at_most_one(&[&self.matrix, &self.axis])?;
        at_most_one(&[&self.matrix, &self.reflect])?;
        if let Some(rows) = &self.matrix {
            let matrix = matrix(rows, dimension)?;
            let shift = self.shift.map_or(Ok([0.0; 3]), |shift| shift.within(dimension))?;
            return Ok(AffineMap { matrix, shift });
        }
        let missing = || span.error("`Map` needs one of `scale` and `matrix`");
        similarity(
            self.scale.as_ref().ok_or_else(missing)?.value,
            self.degrees.as_deref().copied(),
            self.axis.as_deref().copied(),
            self.reflect.as_deref().copied(),
            self.shift,
            dimension,
        )
    }
}

/// Reflects y, turns, scales, then shifts.
pub fn similarity(
    scale: f64,
    degrees: Option<f64>,
    axis: Option<Coordinates>,
    reflect: Option<bool>,
    shift: Option<Coordinates>,
    dimension: usize,
) -> Result<AffineMap, Diagnostic> {
    let map = StatedMap {
        scale,
        degrees: degrees.unwrap_or(0.0),
        axis: axis.as_ref().map(Coordinates::components),
        reflect: reflect.unwrap_or(false),
        shift: shift.as_ref().map(Coordinates::components),
    };
    // The numbers were checked as they were read, so only a vector can be at fault.
    map.within(dimension).map_err(|(field, cause)| {
        let vector = if field == "axis" { axis } else { shift };
        vector.map(|vector| vector.span).unwrap_or_default().error(cause)
    })
}

/// Whether it is that of a similarity is for the numerics to say.
fn matrix(written: &Value, dimension: usize) -> Result<[[f64; 3]; 3], Diagnostic> {
    let misshapen = || {
        written.error(format!(
            "`matrix` needs {dimension} rows of {dimension} numbers, each row in brackets"
        ))
    };
    let rows = written.components().filter(|rows| rows.len() == dimension).ok_or_else(misshapen)?;
    let mut matrix = [[0.0; 3]; 3];
    for (row, written) in matrix.iter_mut().zip(rows) {
        written.components().filter(|row| row.len() == dimension).ok_or_else(misshapen)?;
        *row = written.read::<Coordinates>()?.point;
    }
    Ok(matrix)
}
