//! `Voxels`: which are filled, and what each is made of.

use std::sync::Arc;

use serde::Deserialize;

use super::bodies::{once_in_place, one_length};
use super::filling::{FILLING_FIELDS, fillings, listed_count};
use crate::files::{self, Files, Inside, MAX_SHAPE_BYTES, PictureOptions};
use crate::numerics::geometry::Labels;
use crate::numerics::statement::PlacedParts;
use crate::syntax::{Diagnostic, Spanned, Value, Whole, at_most_one};

pub fn read_voxels(value: &Value, files: &Files) -> Result<PlacedParts, Diagnostic> {
    #[derive(Deserialize)]
    struct Voxels {
        file: Option<Spanned<String>>,
        array: Option<Value>,
        spacing: Value,
        inside: Option<Spanned<Inside>>,
    }
    let Voxels { file, array, spacing, inside } = value.read_except(FILLING_FIELDS)?;
    at_most_one(&[&file, &array])?;
    at_most_one(&[&inside, &array])?;
    let spacing = one_length(&spacing)?;
    let options =
        PictureOptions { inside: inside.as_deref().copied(), materials: listed_count(value) };
    let labels = match (file, array) {
        (Some(file), _) => files.once(&file, &format!("{options:?}"), || {
            files.read(&file, MAX_SHAPE_BYTES, |bytes| files::voxels(bytes, options).map(Arc::new))
        })?,
        (None, Some(array)) => {
            once_in_place(&[&array], "voxels", files, || written_labels(&array))?
        }
        (None, None) => return Err(value.head().error("`Voxels` needs a `file` or an `array`")),
    };
    let fillings = fillings(value, labels.dimension(), files)?;
    PlacedParts::voxels(&labels, spacing, &fillings).map_err(|cause| value.head().error(cause))
}

/// From lists within lists, as `array[x][y]` or `array[x][y][z]`.
fn written_labels(array: &Value) -> Result<Arc<Labels>, Diagnostic> {
    let mut size = Vec::new();
    let mut layer = vec![array];
    while let Some(side) = layer.first().and_then(|first| first.components()).map(<[Value]>::len) {
        let mut inner = Vec::new();
        for list in layer {
            let items = list.components().filter(|items| items.len() == side);
            inner.extend(
                items.ok_or_else(|| list.mismatch(&format!("a list of {side}, as before")))?,
            );
        }
        size.push(side);
        layer = inner;
    }
    let number = |value: &&Value| match value.read::<bool>() {
        Ok(is_filled) => Ok(u16::from(is_filled)),
        Err(_) => value.read().map(|Whole::<0, 65_535>(number)| number as u16),
    };
    let numbers: Vec<u16> = layer.iter().map(number).collect::<Result<_, _>>()?;
    Labels::new(&size, &numbers).map(Arc::new).map_err(|error| array.error(error))
}
