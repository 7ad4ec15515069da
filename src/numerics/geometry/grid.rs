//! A block of equal squares or cubes.

use serde::{Deserialize, Serialize};

use super::algebra::{Matrix, Vector, vector_from};
use super::similarity::Similarity;

/// A side that exceeds a whole number of cells by less than this gets no further cell.
const SLACK: f64 = 1e-9;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct CellGrid {
    pub dimension: usize,
    /// The cells along each axis; in the plane the last is 1.
    pub size: [usize; 3],
    /// From the grid's own coordinates, in which the cells are unit cubes from the origin up.
    pub map: Similarity,
}

impl CellGrid {
    /// The smallest grid about a box, with this many `cells` along its longest side. The box's
    /// corners are in the axes that are the columns of `frame`. `is_even` makes all counts even.
    pub fn about(
        dimension: usize,
        frame: &Matrix,
        [low, high]: [Vector; 2],
        cells: usize,
        is_even: bool,
    ) -> Self {
        let side = (high - low).max() / cells as f64;
        let multiple = if is_even { 2 } else { 1 };
        let count =
            |axis: usize| ((high[axis] - low[axis]) / side - SLACK).ceil().max(1.0) as usize;
        let size = std::array::from_fn(|axis| {
            if axis < dimension { count(axis).next_multiple_of(multiple) } else { 1 }
        });
        let shift = frame * (low + high) / 2.0;
        Self::centred(dimension, size, &Similarity { ratio: side, rotation: *frame, shift })
    }

    /// The grid whose centre `placement` takes the origin to. Its ratio is the side of a cell.
    pub fn centred(dimension: usize, size: [usize; 3], placement: &Similarity) -> Self {
        let half = vector_from(dimension, |i| size[i] as f64 / 2.0);
        Self { dimension, size, map: *placement * Similarity::translation(-half) }
    }

    pub fn len(&self) -> usize {
        self.size.iter().product()
    }

    pub fn number(&self, cell: [usize; 3]) -> usize {
        number_in(self.size, cell)
    }

    /// Whether each cell of one is a block of 2ⁿ by 2ⁿ cells of the other, in the same tree.
    pub fn nests_with(&self, other: &Self) -> bool {
        let [a, b] = [self, other].map(Self::cube);
        a.distance(&b, a.ratio) < SLACK
    }

    /// The side, in cells, of the smallest cube about the grid whose side is a power of two. With
    /// it comes the number of that cube's cells before the grid's first, along each axis.
    pub fn within_cube(&self) -> (usize, [usize; 3]) {
        let side = self.size.into_iter().fold(1, usize::max).next_power_of_two();
        let before = |i: usize| if i < self.dimension { (side - self.size[i]) / 2 } else { 0 };
        (side, std::array::from_fn(before))
    }

    /// The map to that cube from the unit one about the origin.
    pub fn cube(&self) -> Similarity {
        let (side, before) = self.within_cube();
        let shift = vector_from(self.dimension, |i| side as f64 / 2.0 - before[i] as f64);
        self.map * Similarity::dilation(side as f64, shift)
    }

    /// A cell's centre, in the grid's own coordinates.
    pub fn middle(&self, cell: [usize; 3]) -> Vector {
        vector_from(self.dimension, |i| cell[i] as f64 + 0.5)
    }

    /// The cells from `low` up to `high`, which is left out.
    pub fn window(&self, low: [usize; 3], high: [usize; 3]) -> Self {
        let map = self.map * Similarity::translation(Vector::from(low.map(|x| x as f64)));
        Self { size: [0, 1, 2].map(|axis| high[axis] - low[axis]), map, ..*self }
    }

    /// The same box, with cells of half the side.
    pub fn halved(&self) -> Self {
        let size =
            std::array::from_fn(|axis| self.size[axis] << usize::from(axis < self.dimension));
        Self { size, map: Similarity { ratio: self.map.ratio / 2.0, ..self.map }, ..*self }
    }

    /// The number of the cell that holds a point.
    pub fn number_at(&self, point: &Vector) -> Option<usize> {
        self.cell_at(point).map(|cell| self.number(cell))
    }

    pub fn cell_at(&self, point: &Vector) -> Option<[usize; 3]> {
        let local = self.map.apply_inverse(point);
        let is_inside = (0..self.dimension).all(|i| (0.0..self.size[i] as f64).contains(&local[i]));
        is_inside.then(|| local.map(|x| x as usize).into())
    }
}

/// The cells of a block, with x running fastest.
pub fn cells_of([nx, ny, nz]: [usize; 3]) -> impl Iterator<Item = [usize; 3]> {
    (0..nz).flat_map(move |z| (0..ny).flat_map(move |y| (0..nx).map(move |x| [x, y, z])))
}

/// A cell's place in that order.
pub fn number_in(size: [usize; 3], [x, y, z]: [usize; 3]) -> usize {
    (z * size[1] + y) * size[0] + x
}
