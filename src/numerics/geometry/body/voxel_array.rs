//! A number for each filled voxel of a box.

use num_complex::Complex64;
use serde::Serialize;

use super::digest::{Digest, known_by};
use crate::numerics::geometry::{Vector, cells_of, number_in};

/// The voxels have a side of 1, and the box is centred on the origin.
#[derive(Serialize)]
pub struct VoxelArray {
    size: [usize; 3],
    /// With x running fastest; NaN where a voxel is empty.
    #[serde(skip)]
    values: Vec<Complex64>,
    /// The voxels with the least and the greatest real part, imaginary part and modulus.
    #[serde(skip)]
    extremes: Vec<[usize; 3]>,
    digest: Digest,
}

known_by!(VoxelArray: size, digest);

impl VoxelArray {
    pub(super) const EMPTY: Complex64 = Complex64::new(f64::NAN, 0.0);

    pub(super) fn new(size: [usize; 3], values: Vec<Complex64>) -> Self {
        let filled = || cells_of(size).zip(&values).filter(|(_, value)| !value.is_nan());
        let sizes: [fn(&Complex64) -> f64; 3] = [|z| z.re, |z| z.im, Complex64::norm_sqr];
        let ends = sizes.into_iter().flat_map(|size| {
            let order = |a: &(_, &Complex64), b: &(_, &Complex64)| size(a.1).total_cmp(&size(b.1));
            [filled().min_by(order), filled().max_by(order)]
        });
        let extremes = ends.flatten().map(|(cell, _)| cell).collect();
        let numbers = values.iter().flat_map(|value| [value.re, value.im]);
        Self { size, extremes, digest: Digest::of_numbers(numbers), values }
    }

    /// The value of the voxel that holds a point. A point on the body's boundary may round to an
    /// empty voxel, and then takes the nearest filled one. Farther out, any value will do.
    pub fn at(&self, point: &Vector) -> Complex64 {
        let place = |axis: usize| point[axis] + self.size[axis] as f64 / 2.0;
        let within = |axis: usize, index: usize| index.min(self.size[axis] - 1);
        let cell = [0, 1, 2].map(|axis| within(axis, place(axis) as usize));
        let value = |cell: [usize; 3]| self.values[number_in(self.size, cell)];
        if !value(cell).is_nan() {
            return value(cell);
        }
        let beside = |steps: [usize; 3]| {
            [0, 1, 2].map(|axis| within(axis, (cell[axis] + steps[axis]).saturating_sub(1)))
        };
        let filled = cells_of([3; 3]).map(beside).filter(|&other| !value(other).is_nan());
        let distance = |other: &[usize; 3]| (self.centre(*other) - point).norm_squared();
        let nearest = filled.min_by(|a, b| distance(a).total_cmp(&distance(b)));
        nearest.or(self.extremes.first().copied()).map_or(Self::EMPTY, value)
    }

    /// The centres of a few voxels, whose values span those of all.
    pub fn extremes(&self) -> impl Iterator<Item = Vector> {
        self.extremes.iter().map(|&cell| self.centre(cell))
    }

    fn centre(&self, cell: [usize; 3]) -> Vector {
        Vector::from_fn(|axis, _| cell[axis] as f64 - (self.size[axis] - 1) as f64 / 2.0)
    }
}
