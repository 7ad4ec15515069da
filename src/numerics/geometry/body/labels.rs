//! An array with a material's number for each voxel, and the voxels of each material.

use std::sync::OnceLock;

use num_complex::Complex64;

use super::error::{BodyError, check_count};
use super::voxel_array::VoxelArray;
use super::voxels::{Voxels, check_values};
use crate::numerics::geometry::{Point, cells_of};

/// Only the least box that holds the filled voxels is kept, so empty margins cost nothing.
#[derive(Debug)]
pub struct Labels {
    /// The sides of the whole array, which is centred on the origin.
    pub frame: Vec<usize>,
    /// The first voxel of the box.
    low: [usize; 3],
    /// The sides of the box; in the plane the last is 1.
    pub size: [usize; 3],
    /// In the box, with x running fastest; 0 is empty.
    numbers: Vec<u16>,
    /// The numbers that occur, in order.
    pub used: Vec<u16>,
    parts: OnceLock<Result<Vec<Voxels>, BodyError>>,
    whole: OnceLock<Result<Voxels, BodyError>>,
}

/// The other fields follow from these, and may not have been computed yet.
impl PartialEq for Labels {
    fn eq(&self, other: &Self) -> bool {
        (&self.frame, self.low, self.size, &self.numbers)
            == (&other.frame, other.low, other.size, &other.numbers)
    }
}

impl Labels {
    /// The most materials, when each is a part of the scatterer.
    pub const MOST_PARTS: usize = 255;
    /// The most voxels in the boxes of all the materials together.
    const MOST_IN_ALL: usize = 1 << 31;

    /// From an array `[x][y][z]` or `[x][y]`, with the last index running fastest.
    pub fn new(frame: &[usize], array: &[u16]) -> Result<Self, BodyError> {
        check_values(frame, array.len())?;
        let [across, up] = [frame[1], frame.get(2).copied().unwrap_or(1)];
        let mut is_used = vec![false; 1 << u16::BITS];
        let [mut low, mut high] = [[usize::MAX; 3], [0; 3]];
        for (at, &number) in array.iter().enumerate().filter(|(_, number)| **number != 0) {
            let place = [at / up / across, at / up % across, at % up];
            is_used[usize::from(number)] = true;
            low = std::array::from_fn(|axis| low[axis].min(place[axis]));
            high = std::array::from_fn(|axis| high[axis].max(place[axis]));
        }
        let used: Vec<_> = (1..=u16::MAX).filter(|&number| is_used[usize::from(number)]).collect();
        if used.is_empty() {
            return Err(BodyError::NoVoxels);
        }
        let size = std::array::from_fn(|axis| high[axis] + 1 - low[axis]);
        let mut labels = Self {
            frame: frame.to_vec(),
            low,
            size,
            numbers: Vec::new(),
            used,
            parts: OnceLock::new(),
            whole: OnceLock::new(),
        };
        labels.numbers = labels.positions().map(|at| array[at]).collect();
        Ok(labels)
    }

    pub fn dimension(&self) -> usize {
        self.frame.len()
    }

    /// The index of each voxel of the box in the whole array.
    fn positions(&self) -> impl Iterator<Item = usize> {
        let [across, up] = [self.frame[1], self.frame.get(2).copied().unwrap_or(1)];
        let [x0, y0, z0] = self.low;
        cells_of(self.size).map(move |[x, y, z]| ((x0 + x) * across + y0 + y) * up + z0 + z)
    }

    /// The centre of the box, in voxels.
    pub fn centre(&self) -> Point {
        let margins =
            |axis: usize| (2 * self.low[axis] + self.size[axis]) as f64 - self.frame[axis] as f64;
        std::array::from_fn(|axis| if axis < self.dimension() { margins(axis) / 2.0 } else { 0.0 })
    }

    /// The index of a material in a list of this length. The list must have an entry for each
    /// number that is used, or else one for each number up to the highest.
    pub fn place_in_list(&self, number: u16, length: usize) -> Option<usize> {
        if length == self.used.len() {
            return self.used.binary_search(&number).ok();
        }
        usize::from(number).checked_sub(1).filter(|_| self.highest() == length)
    }

    pub fn highest(&self) -> usize {
        self.used.last().copied().map_or(0, usize::from)
    }

    /// `value` takes a filled voxel's index in the whole array, and its material.
    pub fn values<E>(
        &self,
        value: &dyn Fn(usize, u16) -> Result<Complex64, E>,
    ) -> Result<VoxelArray, E> {
        let mut values = vec![VoxelArray::EMPTY; self.numbers.len()];
        for ((slot, position), &number) in
            values.iter_mut().zip(self.positions()).zip(&self.numbers)
        {
            if number != 0 {
                *slot = value(position, number)?;
            }
        }
        Ok(VoxelArray::new(self.size, values))
    }

    /// The voxels of all the materials together, with a side of 1.
    pub fn whole(&self) -> Result<&Voxels, BodyError> {
        let whole = self.whole.get_or_init(|| {
            let filled = self.numbers.iter().map(|&number| number != 0).collect();
            Voxels::new(self.dimension(), self.size, 1.0, filled)
        });
        whole.as_ref().map_err(BodyError::clone)
    }

    /// The voxels of each number that is used, with a side of 1. All have the same box.
    pub fn parts(&self) -> Result<&[Voxels], BodyError> {
        let parts = self.parts.get_or_init(|| {
            let in_all = self.numbers.len() as u128 * self.used.len() as u128;
            check_count("voxels in the box, times materials", in_all, Self::MOST_IN_ALL)?;
            let part = |material: &u16| {
                let filled = self.numbers.iter().map(|number| number == material).collect();
                Voxels::new(self.dimension(), self.size, 1.0, filled)
            };
            self.used.iter().map(part).collect()
        });
        parts.as_deref().map_err(BodyError::clone)
    }
}

/// The indices of a position in an array with these sides, whose last index runs fastest.
pub fn indices(sides: &[usize], position: usize) -> Vec<usize> {
    let stride = |axis: usize| sides[axis + 1..].iter().product::<usize>();
    (0..sides.len()).map(|axis| position / stride(axis) % sides[axis]).collect()
}
