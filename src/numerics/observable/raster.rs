//! Samples a field for a picture: at every pixel only where it is rough.
//!
//! A coarse grid is halved again and again. Each new node is predicted by the cubic through its
//! four neighbours (the scheme of Deslauriers and Dubuc), and is computed only if a prediction
//! nearby failed on the grid before.

use num_complex::Complex64;

use crate::numerics::geometry::{Vector, Window};

/// A prediction fails if it misses by this share of the largest value. The next grid's is 4 to 16
/// times better, and so within half a step of a scale of 256 colours.
const LARGEST_MISS: f64 = 4e-3;
/// The first grid has at least this many steps along each side.
const FEWEST_STEPS: usize = 8;
/// The cubic through four even steps, in the middle of the first, the second and the third.
const CUBIC: [[f64; 4]; 3] =
    [[5.0, 15.0, -5.0, 1.0], [-1.0, 9.0, 9.0, -1.0], [1.0, -5.0, 15.0, 5.0]];
const CUBIC_DIVISOR: f64 = 16.0;

/// The values at each pixel in turn. `field` gives the values at each of some points in turn, and
/// nothing in it is narrower than `step` pixels.
pub fn sample_adaptively<E>(
    window: &Window,
    step: f64,
    field: impl Fn(&[Vector]) -> Result<Vec<Complex64>, E>,
) -> Result<Vec<Complex64>, E> {
    let step = (step as usize).min(window.columns.min(window.rows) / FEWEST_STEPS);
    if step < 2 {
        return field(&window.centres());
    }
    let step = 1 << step.ilog2();
    let size = [window.columns, window.rows].map(|pixels| (pixels - 1).div_ceil(step) + 1);
    let all: Vec<usize> = (0..size[0] * size[1]).collect();
    let mut grid = SampleGrid { step, size, values: Vec::new(), has_failed: vec![true; all.len()] };
    grid.values = field(&grid.points(window, &all))?;
    while grid.step > 1 {
        let mut finer = grid.halved();
        let nodes: Vec<usize> = (0..finer.has_failed.len())
            .filter(|node| grid.needs([node % finer.size[0], node / finer.size[0]]))
            .collect();
        finer.correct(&nodes, &field(&finer.points(window, &nodes))?);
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
    /// For each node, whether its prediction did.
    has_failed: Vec<bool>,
}

impl SampleGrid {
    /// The number of values at each node.
    fn count(&self) -> usize {
        self.values.len() / self.has_failed.len()
    }

    fn points(&self, window: &Window, nodes: &[usize]) -> Vec<Vector> {
        let [corner, right, down] = [window.corner, window.right, window.down].map(Vector::from);
        let pixels = |index: usize| (index * self.step) as f64 + 0.5;
        let point = |node: &usize| {
            corner + pixels(node % self.size[0]) * right + pixels(node / self.size[0]) * down
        };
        nodes.iter().map(point).collect()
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

    /// Whether the node in this column and row of the next grid is new, and near a failure.
    fn needs(&self, place: [usize; 2]) -> bool {
        let [columns, mut rows] = [0, 1].map(|axis| {
            let last = (place[axis] / 2 + 1).min(self.size[axis] - 1);
            place[axis].saturating_sub(1) / 2..=last
        });
        place.iter().any(|index| index % 2 == 1)
            && rows
                .any(|row| self.has_failed[row * self.size[0]..][columns.clone()].contains(&true))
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

/// A line of at least four nodes, each of `length` values, with a new node between each two.
fn with_midpoints(line: &[Complex64], length: usize) -> Vec<Complex64> {
    let nodes: Vec<&[Complex64]> = line.chunks(length).collect();
    let mut result = Vec::with_capacity(2 * line.len());
    for index in 0..nodes.len() - 1 {
        let first = index.saturating_sub(1).min(nodes.len() - 4);
        let midpoint = |i: usize| {
            let terms = nodes[first..].iter().zip(CUBIC[index - first]);
            terms.map(|(node, weight)| weight * node[i]).sum::<Complex64>() / CUBIC_DIVISOR
        };
        result.extend_from_slice(nodes[index]);
        result.extend((0..length).map(midpoint));
    }
    result.extend_from_slice(nodes[nodes.len() - 1]);
    result
}
