//! Products of Legendre polynomials: the orthonormal basis of a cell.
//!
//! A cell's own coordinates run from −1 to 1, and Lₙ = √(2n + 1) Pₙ. The products are numbered as
//! `Monomials` are. A *moment* of f is the mean over the cell of f times one of them.

use std::sync::LazyLock;

use crate::numerics::geometry::Vector;
use crate::numerics::integration::{Monomials, gauss_rule};

/// That of a varying material times a function of the mesh and one of the density, at the highest
/// degree of each.
const HIGHEST_ORDER: usize = 42;
/// Couplings are of order 1, and those below this are zeros.
const ROUNDING: f64 = 1e-12;

/// Values along one axis, by degree. One more than the highest order is needed for integrals.
pub type AxisValues = [f64; HIGHEST_ORDER + 2];
pub const AXIS_ZEROS: AxisValues = [0.0; HIGHEST_ORDER + 2];

/// The bₙ of x Lₙ = bₙ₊₁ Lₙ₊₁ + bₙ Lₙ₋₁, with their reciprocals.
static RECURRENCE: LazyLock<[[f64; 2]; HIGHEST_ORDER + 2]> = LazyLock::new(|| {
    let b = |n: f64| n / (4.0 * n * n - 1.0).abs().sqrt();
    std::array::from_fn(|n| [b(n as f64), b(n as f64).recip()])
});

/// Writes L₀(x), L₁(x), … over `values`.
#[inline]
pub fn write_values(x: f64, values: &mut [f64]) {
    let [mut lower, mut current] = [0.0, 1.0];
    values[0] = 1.0;
    for (value, steps) in values[1..].iter_mut().zip(RECURRENCE.windows(2)) {
        [lower, current] = [current, (x * current - steps[0][0] * lower) * steps[1][1]];
        *value = current;
    }
}

/// Adds `factor` times the moments of the part of a line that is below x. It writes over `values`.
#[inline]
pub fn add_below(x: f64, factor: f64, values: &mut AxisValues, moments: &mut [f64]) {
    write_values(x, &mut values[..=moments.len()]);
    moments[0] += factor * (x + 1.0) / 2.0;
    let steps = &*RECURRENCE;
    for n in 1..moments.len() {
        let [down, up] = [steps[n][0] * (n + 1) as f64, steps[n + 1][0] * n as f64];
        moments[n] +=
            factor / (2 * n * (n + 1)) as f64 * (up * values[n + 1] - down * values[n - 1]);
    }
}

/// Values at four points, which go through the processor's vector registers together.
pub type PointPack = nalgebra::Vector4<f64>;

/// [`write_values`] at four points.
#[inline(always)]
pub fn write_packs(x: &PointPack, values: &mut [PointPack]) {
    let [mut lower, mut current] = [PointPack::zeros(), PointPack::repeat(1.0)];
    values[0] = current;
    for (value, steps) in values[1..].iter_mut().zip(RECURRENCE.windows(2)) {
        [lower, current] =
            [current, (x.component_mul(&current) - steps[0][0] * lower) * steps[1][1]];
        *value = current;
    }
}

/// The moments of [`add_below`]. `values` are those at x, to one degree more than the moments.
#[inline(always)]
pub fn write_packs_below(x: &PointPack, values: &[PointPack], moments: &mut [PointPack]) {
    moments[0] = x.add_scalar(1.0) / 2.0;
    let steps = RECURRENCE[1..].windows(2).zip(1..);
    for ((moment, around), (steps, n)) in moments[1..].iter_mut().zip(values.windows(3)).zip(steps)
    {
        let [down, up] = [steps[0][0] / f64::from(2 * n), steps[1][0] / f64::from(2 * n + 2)];
        *moment = up * around[2] - down * around[0];
    }
}

/// The moments up to `order` of a function on a line, which must be a polynomial of that degree.
pub fn line_moments(order: usize, function: &dyn Fn(f64) -> f64) -> AxisValues {
    let [mut values, mut moments] = [AXIS_ZEROS; 2];
    for &(x, weight) in gauss_rule(order + 1) {
        write_values(x, &mut values[..=order]);
        let weight = weight * function(x);
        moments.iter_mut().zip(&values).for_each(|(moment, value)| *moment += weight * value);
    }
    moments
}

/// The products up to one total degree.
#[derive(Debug)]
pub struct Legendre {
    pub dimension: usize,
    pub order: usize,
    /// Each product's degree along each axis.
    degrees: Vec<[u8; 3]>,
}

impl Legendre {
    pub fn new(dimension: usize, order: usize) -> Self {
        let terms = Monomials::of(dimension).up_to(order).iter();
        Self { dimension, order, degrees: terms.map(|t| t.powers.map(|p| p as u8)).collect() }
    }

    pub fn len(&self) -> usize {
        self.degrees.len()
    }

    pub fn zeros(&self) -> Vec<f64> {
        vec![0.0; self.len()]
    }

    pub fn degrees(&self) -> impl Iterator<Item = [usize; 3]> {
        self.degrees.iter().map(|degrees| degrees.map(usize::from))
    }

    /// The polynomials along each axis at a point, for [`Self::add_product`].
    #[inline]
    pub fn write_lines(&self, point: &Vector, lines: &mut [AxisValues; 3]) {
        lines[2][0] = 1.0;
        for axis in 0..self.dimension {
            write_values(point[axis], &mut lines[axis][..=self.order]);
        }
    }

    /// Adds the moments of a product of functions of x, y and z, given those of each.
    #[inline]
    pub fn add_product(&self, weight: f64, [xs, ys, zs]: &[AxisValues; 3], moments: &mut [f64]) {
        for (moment, [x, y, z]) in moments.iter_mut().zip(self.degrees()) {
            *moment += weight * xs[x] * ys[y] * zs[z];
        }
    }

    /// Each product's value at a point.
    pub fn at(&self, point: &Vector) -> Vec<f64> {
        let mut lines = [AXIS_ZEROS; 3];
        let mut values = self.zeros();
        self.write_lines(point, &mut lines);
        self.add_product(1.0, &lines, &mut values);
        values
    }

    /// Each product's value and gradient at a point.
    pub fn jets(&self, point: &Vector) -> Vec<(f64, Vector)> {
        let mut lines = [AXIS_ZEROS; 3];
        self.write_lines(point, &mut lines);
        // Pₙ′ is the sum of (2j + 1) Pⱼ over j = n − 1, n − 3, …
        let root = |n: usize| ((2 * n + 1) as f64).sqrt();
        let slope = |axis: usize, n: usize| {
            root(n) * (0..n).rev().step_by(2).map(|j| root(j) * lines[axis][j]).sum::<f64>()
        };
        let jet = |degrees: [usize; 3]| {
            let [x, y, z] = [0, 1, 2].map(|axis| lines[axis][degrees[axis]]);
            let [dx, dy, dz] = [0, 1, 2].map(|axis| slope(axis, degrees[axis]));
            (x * y * z, Vector::new(dx * y * z, x * dy * z, x * y * dz))
        };
        self.degrees().map(jet).collect()
    }
}

/// Turns the moments of a function f into the means of f L_a L_b, for a and b up to two degrees.
#[derive(Debug)]
pub struct Multiplication {
    pub shape: [usize; 2],
    /// An entry's place by columns, a moment, and the mean of the three polynomials' product.
    terms: Vec<(u32, u32, f64)>,
}

impl Multiplication {
    pub fn new(dimension: usize, degrees: [usize; 2]) -> Self {
        let order = degrees[0] + degrees[1];
        let couplings = |a: usize, b: usize| -> Vec<(usize, f64)> {
            let moments = line_moments(order, &|x| {
                let mut values = AXIS_ZEROS;
                write_values(x, &mut values[..=a.max(b)]);
                values[a] * values[b]
            });
            moments.into_iter().enumerate().filter(|(_, mean)| mean.abs() > ROUNDING).collect()
        };
        let lines: Vec<Vec<_>> =
            (0..=degrees[0]).map(|a| (0..=degrees[1]).map(|b| couplings(a, b)).collect()).collect();

        let monomials = Monomials::of(dimension);
        let [rows, columns] = degrees.map(|degree| monomials.up_to(degree));
        let pairs = columns.iter().flat_map(|b| rows.iter().map(move |a| [a.powers, b.powers]));
        let mut terms = Vec::new();
        for (place, [a, b]) in (0..).zip(pairs) {
            let [xs, ys, zs] = std::array::from_fn(|axis| &lines[a[axis]][b[axis]]);
            for (x, y) in xs.iter().flat_map(|x| ys.iter().map(move |y| (x, y))) {
                let index = |z: usize| monomials.index([x.0, y.0, z]) as u32;
                terms.extend(zs.iter().map(|z| (place, index(z.0), x.1 * y.1 * z.1)));
            }
        }
        Self { shape: [rows.len(), columns.len()], terms }
    }

    /// The means of f L_a L_b, by columns, from the moments of f.
    pub fn matrix<T>(&self, moments: &[T]) -> Vec<T>
    where
        T: Copy + Default + std::ops::AddAssign + std::ops::Mul<f64, Output = T>,
    {
        let mut entries = vec![T::default(); self.shape[0] * self.shape[1]];
        for &(place, moment, mean) in &self.terms {
            entries[place as usize] += moments[moment as usize] * mean;
        }
        entries
    }
}
