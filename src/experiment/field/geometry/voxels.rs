//! `Voxels`: which are filled, and what each is made of.

use serde::Deserialize;

use super::bodies::{once_in_place, one_length, read_file};
use super::filling::{FILLING_FIELDS, fillings, listed_count};
use super::voxel_values::{ValueField, filled_voxels};
use crate::files::{self, Files, Inside, MAX_SHAPE_BYTES, PictureOptions};
use crate::numerics::geometry::Labels;
use crate::numerics::statement::{PartFilling, PlacedParts};
use crate::syntax::{Diagnostic, Positive, Spanned, Value, Whole, at_most_one};

pub fn read_voxels(value: &Value, files: &Files) -> Result<PlacedParts, Diagnostic> {
    #[derive(Deserialize)]
    #[serde(rename = "Voxels")]
    struct WrittenVoxels {
        file: Option<Value>,
        array: Option<Value>,
        spacing: Value,
        inside: Option<Spanned<Inside>>,
        medium_index: Option<Spanned<Positive>>,
    }
    let WrittenVoxels { file, array, spacing, inside, medium_index } =
        value.read_except(FILLING_FIELDS)?;
    at_most_one(&[&file, &array])?;
    at_most_one(&[&inside, &array])?;
    at_most_one(&[&medium_index, &file, &array])?;
    let [m, index, speed] = ["m", "index", "relative_speed"].map(|name| value.field(name));
    at_most_one(&[&m, &index, &speed])?;
    let spacing = one_length(&spacing)?;

    let fields = ValueField::all(value, medium_index.map_or(1.0, |index| index.value.0));
    let saved: Vec<_> = fields.iter().copied().filter(ValueField::is_file).collect();
    let options = PictureOptions {
        inside: inside.as_deref().copied(),
        materials: listed_count(&without(value, &saved)),
    };
    // All that is made for a spacing of 1 is shared by a sweep of spacings.
    let record = value.with_field("spacing", &Value::NONE);
    let gives_shape = file.is_none() && array.is_none();
    let labels = match (file, array) {
        (Some(file), _) => once_in_place(&[&file], &format!("{options:?}"), files, &|| {
            read_file(&file, files, MAX_SHAPE_BYTES, &|bytes| files::voxels(bytes, options))
        })?,
        (None, Some(array)) => {
            once_in_place(&[&array], "voxels", files, &|| written_labels(&array))?
        }
        (None, None) if saved.is_empty() => {
            return Err(value.head().error(
                "`Voxels` needs a `file` or an `array`, or else a value for each voxel, \
                 as in `index: \"values.npy\"`",
            ));
        }
        (None, None) => {
            once_in_place(&[&record], "filled", files, &|| filled_voxels(&saved, files))?
        }
    };

    let by_voxel = if labels.used.len() > Labels::MOST_PARTS { fields } else { saved };
    let voxelwise = once_in_place(&[&record], "voxelwise", files, &|| {
        by_voxel.iter().try_fold(PartFilling::default(), |filling, field| {
            let mut values = field.on(&labels, files)?;
            values.gives_shape = gives_shape;
            Ok(filling.with_values(values))
        })
    })?;
    let listed = fillings(&without(value, &by_voxel), labels.dimension(), files)?;
    let parts = PlacedParts::voxels(&labels, spacing, &listed, &voxelwise);
    parts.map_err(|cause| value.head().error(cause))
}

fn without(record: &Value, fields: &[ValueField]) -> Value {
    fields.iter().fold(record.clone(), |record, field| {
        record.with_field(field.quantity.name(), &Value::NONE)
    })
}

/// From lists within lists, as `array[x][y]` or `array[x][y][z]`.
fn written_labels(array: &Value) -> Result<Labels, Diagnostic> {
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
    Labels::new(&size, &numbers).map_err(|error| array.error(error))
}
