//! Samples a field for a picture: at every pixel only where it is rough.
//!
//! A coarse grid is halved again and again. Each new node is predicted by the polynomial through its
//! neighbours in a row or a column (the scheme of Deslauriers and Dubuc). The middle of a cell is
//! predicted worst, so it is computed first, and only where the grid before had a failure. The
//! middles of the sides are computed only beside a cell whose prediction failed.

use std::ops::RangeInclusive;

use num_complex::Complex64;

use crate::numerics::error::Error;
use crate::numerics::geometry::{Vector, Window};

/// A prediction fails if it misses by this share of the largest value, which is half a step of a
/// scale of 256 colours.
const LARGEST_MISS: f64 = 4e-3;
/// The number of nodes from which a new one is interpolated. It suffices for a wave with six nodes
/// per wavelength.
const STENCIL: usize = 8;

/// Pictures are stored in single precision, so this refuses values that are outside its range.
pub fn in_single_range(values: Vec<Complex64>) -> Result<Vec<Complex64>, Error> {
    /// At the lower end, subnormal numbers still have four digits.
    const SIZES: RangeInclusive<f64> = 1e-41..=1e38;
    let size = values.iter().map(Complex64::l1_norm).filter(|x| x.is_finite()).fold(0.0, f64::max);
    if size == 0.0 || SIZES.contains(&size) {
        Ok(values)
    } else {
        Err(Error::PictureOutOfRange { size })
    }
}

/// The values at each pixel in turn. `field` gives the values at each of some points in turn, and
/// nothing in it is narrower than `step` pixels.
pub fn sample_adaptively(
    window: &Window,
    step: f64,
    field: impl Fn(&[Vector]) -> Result<Vec<Complex64>, Error>,
) -> Result<Vec<Complex64>, Error> {
    let step = (step as usize).min(window.columns.min(window.rows) / STENCIL);
    if step < 2 {
        return field(&window.centres());
    }
    let step = 1 << step.ilog2();
    let size = [window.columns, window.rows].map(|pixels| (pixels - 1).div_ceil(step) + 1);
    let has_failed = vec![true; size[0] * size[1]];
    let mut grid = SampleGrid { step, size, values: Vec::new(), has_failed };
    grid.values = field(&grid.points(window, &grid.nodes(|_| true)))?;
    while grid.step > 1 {
        let mut finer = grid.halved();
        let middles = finer.nodes(|place| {
            place.iter().all(|index| index % 2 == 1)
                && grid.has_failure_in(
                    place.map(|index| (index / 2).saturating_sub(1)..=index / 2 + 2),
                )
        });
        finer.correct(&middles, &field(&finer.points(window, &middles))?);
        let sides = finer.nodes(|place| {
            (place[0] + place[1]) % 2 == 1
                && finer.has_failure_in(place.map(|index| index.saturating_sub(1)..=index + 1))
        });
        finer.correct(&sides, &field(&finer.points(window, &sides))?);
        grid = finer;
    }
    let count = grid.count();
    let rows = grid.values.chunks(grid.size[0] * count).take(window.rows);
    Ok(rows.flat_map(|row| &row[..window.columns * count]).copied().collect())
}

/// Every few pixels of a window, from its corner to a little beyond its other sides, row by row.
struct SampleGrid {
    /// In pixels.
    step: usize,
    /// Columns and rows.
    size: [usize; 2],
    values: Vec<Complex64>,
    /// For each node, whether its prediction failed.
    has_failed: Vec<bool>,
}

impl SampleGrid {
    /// The number of values at each node.
    fn count(&self) -> usize {
        self.values.len() / self.has_failed.len()
    }

    /// A node's column and row.
    fn place(&self, node: usize) -> [usize; 2] {
        [node % self.size[0], node / self.size[0]]
    }

    fn nodes(&self, is_wanted: impl Fn([usize; 2]) -> bool) -> Vec<usize> {
        (0..self.has_failed.len()).filter(|&node| is_wanted(self.place(node))).collect()
    }

    fn points(&self, window: &Window, nodes: &[usize]) -> Vec<Vector> {
        let pixel = |node: usize| self.place(node).map(|index| index * self.step);
        nodes.iter().map(|&node| window.centre(pixel(node))).collect()
    }

    /// Whether a prediction failed in these columns and rows, which may go past the grid's end.
    fn has_failure_in(&self, [columns, rows]: [RangeInclusive<usize>; 2]) -> bool {
        let columns = *columns.start()..self.size[0].min(columns.end() + 1);
        let mut rows = rows.take_while(|&row| row < self.size[1]);
        rows.any(|row| self.has_failed[row * self.size[0]..][columns.clone()].contains(&true))
    }

    /// The next grid, with its new nodes predicted.
    fn halved(&self) -> Self {
        let size = self.size.map(|nodes| 2 * nodes - 1);
        let count = self.count();
        let rows = self.values.chunks(self.size[0] * count);
        let widened: Vec<Complex64> = rows.flat_map(|row| with_midpoints(row, count)).collect();
        let values = with_midpoints(&widened, size[0] * count);
        Self { step: self.step / 2, size, values, has_failed: vec![false; size[0] * size[1]] }
    }

    /// Replaces the predictions at some nodes by the true `values`.
    fn correct(&mut self, nodes: &[usize], values: &[Complex64]) {
        let count = self.count();
        let largest = self.values.iter().chain(values).map(Complex64::norm_sqr).fold(0.0, f64::max);
        for (&node, values) in nodes.iter().zip(values.chunks(count)) {
            let predicted = &mut self.values[node * count..][..count];
            let miss: f64 = predicted.iter().zip(values).map(|(a, b)| (a - b).norm_sqr()).sum();
            self.has_failed[node] = miss > LARGEST_MISS.powi(2) * largest;
            predicted.copy_from_slice(values);
        }
    }
}

/// A line of nodes, each of `length` values, with a new node between each two.
fn with_midpoints(line: &[Complex64], length: usize) -> Vec<Complex64> {
    let nodes: Vec<&[Complex64]> = line.chunks(length).collect();
    let weights: [_; STENCIL - 1] = std::array::from_fn(|gap| lagrange_weights(gap as f64 + 0.5));
    let mut result = Vec::with_capacity(2 * line.len());
    for index in 0..nodes.len() - 1 {
        let first = (index + 1).saturating_sub(STENCIL / 2).min(nodes.len() - STENCIL);
        let midpoint = |i: usize| -> Complex64 {
            let terms = nodes[first..].iter().zip(weights[index - first]);
            terms.map(|(node, weight)| weight * node[i]).sum()
        };
        result.extend_from_slice(nodes[index]);
        result.extend((0..length).map(midpoint));
    }
    result.extend_from_slice(nodes[nodes.len() - 1]);
    result
}

/// The weights that interpolate at `x` from the values at 0, 1, 2, …
fn lagrange_weights(x: f64) -> [f64; STENCIL] {
    std::array::from_fn(|node| {
        let others = (0..STENCIL).filter(|&other| other != node).map(|other| other as f64);
        others.map(|other| (x - other) / (node as f64 - other)).product()
    })
}
