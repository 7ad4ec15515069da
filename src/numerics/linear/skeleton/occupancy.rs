//! Which cells of a lattice hold elements.

use crate::numerics::geometry::Tree;
use crate::numerics::operator::{Grid, Sites};

/// A site of the lattice, or a step between two.
pub type GridIndex = [i64; 3];

const EMPTY: u32 = u32::MAX;

pub fn plus(a: GridIndex, b: GridIndex) -> GridIndex {
    [a[0] + b[0], a[1] + b[1], a[2] + b[2]]
}

pub fn minus(a: GridIndex, b: GridIndex) -> GridIndex {
    plus(a, b.map(|x| -x))
}

/// The cells from `low` up to `high`, which is left out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Bounds {
    pub low: GridIndex,
    pub high: GridIndex,
}

impl Bounds {
    pub fn of_cell(cell: GridIndex) -> Self {
        Self { low: cell, high: plus(cell, [1; 3]) }
    }

    pub fn size(self) -> GridIndex {
        minus(self.high, self.low)
    }

    pub fn count(self) -> usize {
        self.size().iter().product::<i64>() as usize
    }

    pub fn cells(self) -> impl Iterator<Item = GridIndex> {
        let range = move |axis: usize| self.low[axis]..self.high[axis];
        let lines = range(2).flat_map(move |z| range(1).map(move |y| [y, z]));
        lines.flat_map(move |[y, z]| range(0).map(move |x| [x, y, z]))
    }

    pub fn holds(self, cell: GridIndex) -> bool {
        (0..3).all(|axis| (self.low[axis]..self.high[axis]).contains(&cell[axis]))
    }

    pub fn around(self, other: Self) -> Self {
        Self {
            low: std::array::from_fn(|axis| self.low[axis].min(other.low[axis])),
            high: std::array::from_fn(|axis| self.high[axis].max(other.high[axis])),
        }
    }

    pub fn seen_from(self, origin: GridIndex) -> Self {
        Self { low: minus(self.low, origin), high: minus(self.high, origin) }
    }

    /// With its low or its high side moved outwards.
    pub fn extended(mut self, axis: usize, is_high: bool, layers: i64) -> Self {
        if is_high {
            self.high[axis] += layers;
        } else {
            self.low[axis] -= layers;
        }
        self
    }

    pub fn grown(self, layers: GridIndex) -> Self {
        Self { low: minus(self.low, layers), high: plus(self.high, layers) }
    }
}

pub struct Occupancy {
    size: GridIndex,
    classes: usize,
    /// For each cell and each class.
    elements: Vec<u32>,
    /// For each corner of a cell, the number of elements that are below it along every axis.
    below: Vec<u32>,
}

fn index(size: GridIndex, [x, y, z]: GridIndex) -> usize {
    ((z * size[1] + y) * size[0] + x) as usize
}

impl Occupancy {
    pub fn new(tree: &Tree, grid: &Grid) -> Self {
        let size = grid.lattice.size.map(|n| n as i64);
        let corners = Bounds { low: [0; 3], high: plus(size, [1; 3]) };
        let classes = grid.lattice.classes.len();
        let mut elements = vec![EMPTY; size.iter().product::<i64>() as usize * classes];
        let mut below = vec![0; corners.count()];
        let sites = Sites::new(grid, tree);
        for class in 0..classes {
            for (element, cell) in sites.of_class(grid, class) {
                elements[index(size, cell) * classes + class] = element;
                below[index(corners.high, plus(cell, [1; 3]))] += 1;
            }
        }
        let mut stride = 1;
        for length in corners.high.map(|n| n as usize) {
            for run in below.chunks_mut(stride * length) {
                (stride..run.len()).for_each(|i| run[i] += run[i - stride]);
            }
            stride *= length;
        }
        Self { size, classes, elements, below }
    }

    pub fn bounds(&self) -> Bounds {
        Bounds { low: [0; 3], high: self.size }
    }

    /// Each element's class and number.
    pub fn at(&self, cell: GridIndex) -> impl Iterator<Item = (usize, u32)> {
        let all = &self.elements[index(self.size, cell) * self.classes..][..self.classes];
        all.iter().copied().enumerate().filter(|&(_, element)| element != EMPTY)
    }

    /// The elements within bounds, which may reach beyond the lattice.
    pub fn count(&self, Bounds { low, high }: Bounds) -> usize {
        let term = |lows: u32| {
            let end = |axis: usize| if lows >> axis & 1 == 1 { low[axis] } else { high[axis] };
            let corner = std::array::from_fn(|axis| end(axis).clamp(0, self.size[axis]));
            let below = i64::from(self.below[index(plus(self.size, [1; 3]), corner)]);
            if lows.count_ones() % 2 == 1 { -below } else { below }
        };
        (0..8).map(term).sum::<i64>() as usize
    }
}
