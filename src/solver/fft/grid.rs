//! The periodic grid that a lattice's convolutions are embedded in.

use std::ops::RangeInclusive;

use super::spectrum::RUN;
use crate::geometry::Lattice;

/// Lines transformed together, so that a plane reads whole cache lines from them.
pub const BLOCK: usize = 8;

#[derive(Clone, Debug)]
pub struct Grid {
    pub lattice: Lattice,
    /// On each element.
    pub functions: usize,
    pub periods: [usize; 3],
}

impl Grid {
    /// With the cheapest admissible periods.
    pub fn new(lattice: Lattice, functions: usize) -> Option<Self> {
        let periods = Self::admissible_periods(&lattice).next()?;
        Some(Self { lattice, functions, periods })
    }

    /// Those that keep all differences of two sites distinct, the cheapest first. A round mesh
    /// leaves the corners of its box empty, so they can be less than twice the box.
    pub fn admissible_periods(lattice: &Lattice) -> impl Iterator<Item = [usize; 3]> {
        let is_clear = |shift: [i64; 3]| {
            lattice.widths.iter().any(|(u, width)| dot(*u, shift).abs() > 2 * width)
        };
        let candidates = |axis: usize| -> Vec<usize> {
            let size = lattice.size[axis];
            let along =
                |length: usize| std::array::from_fn(|i| if i == axis { length as i64 } else { 0 });
            let fits = |&length: &usize| length >= size && (size == 1 || is_clear(along(length)));
            fast_lengths(4 * size + RUN)
                .into_iter()
                .filter(|length| axis != 1 || length.is_multiple_of(RUN))
                .filter(fits)
                .take(if size == 1 { 1 } else { 12 })
                .collect()
        };
        let [xs, ys, zs] = [0, 1, 2].map(candidates);
        let mut all = Vec::new();
        for &x in &xs {
            all.extend(ys.iter().flat_map(|&y| zs.iter().map(move |&z| [x, y, z])));
        }
        let cost = |periods: &[usize; 3]| {
            periods.iter().map(|&n| n as f64).product::<f64>()
                * periods.iter().map(|&n| cost_per_point(n)).sum::<f64>()
        };
        all.sort_by(|a, b| cost(a).total_cmp(&cost(b)));
        let never_wraps = move |periods: &[usize; 3]| {
            let shift = |code: i64| -> [i64; 3] {
                let sign = |axis: usize| {
                    if lattice.size[axis] == 1 { 0 } else { code / 3i64.pow(axis as u32) % 3 - 1 }
                };
                std::array::from_fn(|axis| sign(axis) * periods[axis] as i64)
            };
            (0..27).map(shift).all(|shift| shift == [0; 3] || is_clear(shift))
        };
        all.into_iter().filter(never_wraps)
    }

    pub fn components(&self) -> usize {
        self.lattice.classes.len() * self.functions
    }

    pub fn lines(&self) -> usize {
        self.lattice.size[1] * self.lattice.size[2]
    }

    pub fn blocks(&self) -> usize {
        self.lines().div_ceil(BLOCK)
    }

    /// Of axis 0, without their negatives.
    pub fn frequencies(&self) -> usize {
        self.periods[0] / 2 + 1
    }

    pub fn plane(&self) -> usize {
        self.periods[1] * self.periods[2]
    }

    /// Between the lines of a block, while they are transformed.
    pub fn line_stride(&self) -> usize {
        stride(self.periods[0])
    }

    pub fn table_entries(&self) -> f64 {
        self.frequencies() as f64 * self.plane() as f64 * self.components().pow(2) as f64
    }

    /// The lines of the table that are assembled at a time.
    pub fn lines_at_once(&self) -> usize {
        ((1 << 18) / (self.components().pow(2) * self.periods[0])).max(4)
    }

    /// They are held as blocks, and then as rows to transform.
    pub fn staged_entries(&self) -> f64 {
        (2 * self.lines_at_once() * self.periods[0]) as f64 * self.components().pow(2) as f64
    }

    pub fn work_entries(&self) -> f64 {
        (self.blocks() * BLOCK) as f64 * (2 * self.frequencies() * self.components()) as f64
    }

    /// The x for which (x, y, z) may be the difference of two sites.
    pub fn differences(&self, y: i64, z: i64) -> RangeInclusive<i64> {
        let (mut low, mut high) = (i64::MIN, i64::MAX);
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

/// The distance between rows of this length: an odd number of cache lines, so that a column
/// spreads over the whole cache.
pub fn stride(length: usize) -> usize {
    (length.div_ceil(4) | 1) * 4
}

fn dot(a: [i64; 3], b: [i64; 3]) -> i64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

/// The lengths 2^a 3^b and a few others with small factors, up to `limit`, in order.
fn fast_lengths(limit: usize) -> Vec<usize> {
    let mut lengths = vec![1, 5, 7, 25, 35];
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

/// Relative. RustFFT is quickest on many 2s, and slower with each 5 or 7.
fn cost_per_point(length: usize) -> f64 {
    let awkward = [5, 25, 7].iter().filter(|&&factor| length.is_multiple_of(factor)).count() as f64;
    1.0 + 0.08 * awkward + 0.1 * f64::from(4u32.saturating_sub(length.trailing_zeros()))
}
