//! The fields of `Voxels` that give each voxel a value of its own, from an array or from a long list.

use std::sync::Arc;

use num_complex::Complex64;

use super::bodies::{once_in_place, read_file};
use crate::experiment::paths::path_in;
use crate::files::{self, Array, Files, MAX_SHAPE_BYTES};
use crate::numerics::geometry::Labels;
use crate::numerics::{VoxelQuantity, VoxelValues};
use crate::syntax::{ComplexFormula, Diagnostic, InMemory, Kind, Value};

/// One of `m`, `index`, `relative_speed` and `relative_density`.
#[derive(Clone, Copy)]
pub struct ValueField<'a> {
    pub quantity: VoxelQuantity,
    pub value: &'a Value,
}

impl<'a> ValueField<'a> {
    /// Those that a record has.
    pub fn all(record: &'a Value, medium_index: f64) -> Vec<Self> {
        use VoxelQuantity::{Contrast, Index, RelativeDensity, RelativeSpeed};
        let quantities = [Contrast, Index(medium_index), RelativeSpeed, RelativeDensity];
        let field = |quantity| Some(Self { quantity, value: record.field(quantity.name())? });
        quantities.into_iter().filter_map(field).collect()
    }

    /// Any other text is a formula.
    pub fn is_file(&self) -> bool {
        path_in(self.value).is_some()
            || matches!(self.value.kind, Kind::InMemory(InMemory::Array(_)))
    }

    fn array(&self, files: &Files) -> Result<Arc<Array<'static>>, Diagnostic> {
        once_in_place(&[self.value], "values", files, &|| {
            read_file(self.value, files, MAX_SHAPE_BYTES, &files::voxel_values)
        })
    }

    /// Its values on the filled voxels.
    pub fn on(&self, labels: &Labels, files: &Files) -> Result<VoxelValues, Diagnostic> {
        let values = if self.is_file() {
            let array = self.array(files)?;
            match array.shape[..] {
                // NumPy's `table[labels]` has an entry for 0 as well.
                [length] if length == labels.highest() + 1 => {
                    VoxelValues::new(labels, self.quantity, |_, number| array.value(number.into()))
                }
                [length] => self.by_material(labels, length, &|place| array.value(place)),
                _ if array.shape == labels.frame => {
                    VoxelValues::new(labels, self.quantity, |position, _| array.value(position))
                }
                _ => Err(wrong_shape(&array.shape, &labels.frame)),
            }
        } else {
            let list: Vec<_> = self.value.items().iter().map(constant).collect::<Result<_, _>>()?;
            self.by_material(labels, list.len(), &|place| list[place])
        };
        values.map_err(|cause| self.value.error(cause))
    }

    fn by_material(
        &self,
        labels: &Labels,
        length: usize,
        entry: &dyn Fn(usize) -> Complex64,
    ) -> Result<VoxelValues, String> {
        if labels.place_in_list(labels.used[0], length).is_none() {
            let (count, name) = (labels.used.len(), self.quantity.name());
            return Err(format!(
                "`{name}` needs {count} values, one for each material, but has {length}"
            ));
        }
        let value = |_, number| entry(labels.place_in_list(number, length).unwrap_or(0));
        VoxelValues::new(labels, self.quantity, value)
    }
}

/// The voxels in which some of the arrays differ from the surroundings. There is at least one array.
pub fn filled_voxels(fields: &[ValueField], files: &Files) -> Result<Labels, Diagnostic> {
    let arrays: Vec<_> = fields.iter().map(|field| field.array(files)).collect::<Result<_, _>>()?;
    let (shape, both) = (&arrays[0].shape, || fields.iter().zip(&arrays));
    if let Some((field, array)) = both().find(|(_, array)| array.shape != *shape) {
        return Err(field.value.error(wrong_shape(&array.shape, shape)));
    }
    let is_filled =
        |at: usize| both().any(|(field, array)| !field.quantity.is_empty(array.value(at)));
    let count = shape.iter().fold(1, |count: usize, &side| count.saturating_mul(side));
    let numbers: Vec<u16> = (0..count).map(|at| is_filled(at).into()).collect();
    Labels::new(shape, &numbers).map_err(|error| fields[0].value.error(error))
}

fn wrong_shape(shape: &[usize], wanted: &[usize]) -> String {
    format!("this array's shape is {shape:?}, but that of the voxels is {wanted:?}")
}

fn constant(value: &Value) -> Result<Complex64, Diagnostic> {
    let number = value.read().ok().and_then(|ComplexFormula(formula)| formula.constant());
    let most = Labels::MOST_PARTS;
    number.ok_or_else(|| {
        value.mismatch(&format!("a number, as there are more than {most} materials"))
    })
}
