//! The periodic grid that a lattice's convolutions are embedded in.

use std::ops::RangeInclusive;
use std::sync::Arc;

use nalgebra::DMatrix;

use super::lanes::LANES;
use super::transform::radices;
use crate::numerics::geometry::{Lattice, Shape, Tree};
use crate::numerics::integration::KernelMatrix;

/// Lines that are stored together, so that a plane reads long runs of memory from them.
pub const BLOCK: usize = 8;

/// The number of ways to take two of so many things, in no order and with repeats.
pub const fn pairs_of(count: usize) -> usize {
    count * (count + 1) / 2
}

#[derive(Clone, Debug)]
pub struct Grid {
    pub lattice: Lattice,
    /// In the basis of each element.
    pub functions: usize,
    pub kernel: Arc<KernelMatrix>,
    pub periods: [usize; 3],
    /// Whether the lattice is [`Lattice::of_cubes`], and its table is laid out as `cubes` says.
    pub is_cubic: bool,
}

impl Grid {
    /// With the cheapest admissible periods.
    pub fn new(lattice: Lattice, functions: usize, kernel: Arc<KernelMatrix>) -> Option<Self> {
        // Moving a point through memory costs about as much as eight stages of a transform.
        let cost = |periods: &[usize; 3]| {
            let stages: usize = periods.iter().map(|&n| radices(n).len()).sum();
            periods.iter().map(|&n| n as f64).product::<f64>() * (8 + stages) as f64
        };
        let fives = [1, 5, 25];
        let whole_pairs_of_bands = fives.map(|factor| 2 * LANES * factor);
        let periods = Self::admissible_periods(&lattice, [&whole_pairs_of_bands, &fives, &fives]);
        let periods = periods.into_iter().min_by(|a, b| cost(a).total_cmp(&cost(b)))?;
        Some(Self { lattice, functions, kernel, periods, is_cubic: false })
    }

    /// Those that keep all differences of two sites distinct: an axis's `factors` times 2^a 3^b.
    /// A round mesh leaves the corners of its box empty, so they can be less than twice the box.
    pub fn admissible_periods(lattice: &Lattice, factors: [&[usize]; 3]) -> Vec<[usize; 3]> {
        let is_clear = |shift: [i64; 3]| {
            lattice.widths.iter().any(|(u, width)| dot(*u, shift).abs() > 2 * width)
        };
        let candidates = |axis: usize| -> Vec<usize> {
            let size = lattice.size[axis];
            let along =
                |length: usize| std::array::from_fn(|i| if i == axis { length as i64 } else { 0 });
            let fits = |&length: &usize| length >= size && (size == 1 || is_clear(along(length)));
            smooth_lengths(factors[axis], 4 * size + 2 * LANES)
                .into_iter()
                .filter(fits)
                .take(if size == 1 { 1 } else { 12 })
                .collect()
        };
        let [xs, ys, zs] = [0, 1, 2].map(candidates);
        let mut all = Vec::new();
        for &x in &xs {
            all.extend(ys.iter().flat_map(|&y| zs.iter().map(move |&z| [x, y, z])));
        }
        let never_wraps = move |periods: &[usize; 3]| {
            let shift = |code: i64| -> [i64; 3] {
                let sign = |axis: usize| {
                    if lattice.size[axis] == 1 { 0 } else { code / 3i64.pow(axis as u32) % 3 - 1 }
                };
                std::array::from_fn(|axis| sign(axis) * periods[axis] as i64)
            };
            (0..27).map(shift).all(|shift| shift == [0; 3] || is_clear(shift))
        };
        all.into_iter().filter(never_wraps).collect()
    }

    pub fn first_shape<'t>(&self, tree: &'t Tree) -> &'t Shape {
        &tree.shapes[self.lattice.classes[0].shape]
    }

    /// What takes the components from the axes of the table to those of space, if they differ.
    pub fn turn(&self, tree: &Tree) -> Option<DMatrix<f64>> {
        let turn = self.kernel.components.turned_by(&self.first_shape(tree).map.rotation);
        (self.is_cubic && !turn.is_identity(0.0)).then_some(turn)
    }

    /// On each element.
    pub fn unknowns(&self) -> usize {
        self.kernel.components.count() * self.functions
    }

    pub fn channels(&self) -> usize {
        self.lattice.classes.len() * self.unknowns()
    }

    /// Those of the table at one frequency: each part of the kernel, between each two functions.
    pub fn entries(&self) -> usize {
        (self.lattice.classes.len() * self.functions).pow(2) * self.kernel.parts.len()
    }

    /// Where one of them is, from the classes, the functions and the part.
    pub fn entry_at(&self, classes: [usize; 2], functions: [usize; 2], part: usize) -> usize {
        let row = classes[0] * self.functions + functions[0];
        let run = (row * self.lattice.classes.len() + classes[1]) * self.kernel.parts.len() + part;
        run * self.functions + functions[1]
    }

    /// Where the one between two channels is.
    pub fn entry(&self, channels: [usize; 2]) -> usize {
        let [row, column] = channels.map(|channel| channel % self.unknowns() / self.functions);
        self.entry_at(
            channels.map(|channel| channel / self.unknowns()),
            channels.map(|channel| channel % self.functions),
            self.kernel.part(row, column),
        )
    }

    pub fn lines(&self) -> usize {
        self.lattice.size[1] * self.lattice.size[2]
    }

    pub fn blocks(&self) -> usize {
        self.lines().div_ceil(BLOCK)
    }

    /// Half of them are the negatives of the others.
    pub fn bands(&self) -> usize {
        self.periods[0] / LANES
    }

    pub fn plane(&self) -> usize {
        self.periods[1] * self.periods[2]
    }

    /// Between planes. It is odd, so that their entries at one position spread over the cache.
    pub fn plane_stride(&self) -> usize {
        self.plane() | 1
    }

    /// The frequencies along each axis that are not negative.
    pub fn halves(&self) -> [usize; 3] {
        [self.periods[0] / 2, self.periods[1] / 2 + 1, self.periods[2] / 2 + 1]
    }

    /// The distinct entries between two cubes.
    fn cube_entries(&self) -> f64 {
        (pairs_of(self.kernel.components.count()) * pairs_of(self.functions)) as f64
    }

    pub fn table_entries(&self) -> f64 {
        if self.is_cubic {
            return self.halves().iter().map(|&n| n as f64).product::<f64>() * self.cube_entries();
        }
        (self.periods[0] / 2) as f64 * self.plane() as f64 * self.entries() as f64
    }

    /// The lines of the table that are assembled at a time.
    pub fn lines_at_once(&self) -> usize {
        ((1 << 18) / (self.entries() * self.periods[0])).max(4)
    }

    /// Those that making the table takes. Lines are held as blocks, and then as rows to transform.
    pub fn staged_entries(&self) -> f64 {
        let lines = (2 * self.lines_at_once() * self.periods[0]) as f64 * self.entries() as f64;
        if !self.is_cubic {
            return lines;
        }
        // The steps with x ≥ y ≥ z ≥ 0, which are all held at once.
        let [length, rows, depth] = self.lattice.size;
        let steps: f64 = (0..rows).map(|y| (length - y) as f64 * depth.min(y + 1) as f64).sum();
        lines + steps * (self.cube_entries() + 2.0)
    }

    /// On a grid of cubes, between the channels of four mirrored lines along z. It is odd too.
    pub fn strip_stride(&self) -> usize {
        4 * self.periods[2] + 1
    }

    /// The packs that one vector takes while a band and its negative are convolved.
    pub fn band_scratch(&self) -> usize {
        let sheet = (self.periods[1] * self.lattice.size[2]) | 1;
        let packs =
            if self.is_cubic { 2 * sheet + self.strip_stride() } else { 2 * self.plane_stride() };
        self.channels() * packs
    }

    /// The pairs of bands that may be convolved at once, however many threads there are. Each
    /// needs padded planes, so all of them together would take the whole padded grid.
    pub fn pairs_at_once(&self) -> usize {
        let pairs = self.bands() / 2;
        (pairs / 4).max(8).min(pairs)
    }

    /// The transformed lines, and the planes that threads are working on.
    pub fn work_entries(&self) -> f64 {
        let lines = (self.blocks() * BLOCK) as f64 * self.bands() as f64;
        let planes = self.band_scratch() as f64 * self.pairs_at_once() as f64;
        (lines * self.channels() as f64 + planes) * LANES as f64
    }

    /// The x for which (x, y, z) may be the difference of two sites.
    pub fn differences(&self, y: i64, z: i64) -> RangeInclusive<i64> {
        let mut low = i64::MIN;
        let mut high = i64::MAX;
        for &(u, width) in &self.lattice.widths {
            let rest = dot(u, [0, y, z]);
            if u[0] > 0 {
                low = low.max(-(width + rest).div_euclid(u[0]));
                high = high.min((width - rest).div_euclid(u[0]));
            } else if rest.abs() > width {
                high = i64::MIN;
            }
        }
        low..=high
    }
}

fn dot(a: [i64; 3], b: [i64; 3]) -> i64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

/// Each of `factors` times every 2^a 3^b, up to `limit`, in order.
fn smooth_lengths(factors: &[usize], limit: usize) -> Vec<usize> {
    let mut lengths = factors.to_vec();
    for factor in [2, 3] {
        let multiples = |&start: &usize| {
            std::iter::successors(Some(start), move |n| Some(n * factor))
                .take_while(|&n| n <= limit)
        };
        lengths = lengths.iter().flat_map(multiples).collect();
    }
    lengths.sort_unstable();
    lengths
}
