//! Means of a kernel over pieces that are well apart: its Taylor series against their moments.

use multiversion::multiversion;
use nalgebra::DMatrix;
use num_complex::Complex64;

use super::Kernel;
use crate::numerics::geometry::Vector;
use crate::numerics::integration::HIGHEST_ORDER;
use crate::numerics::integration::Term;

/// Offsets expanded together, so that the arithmetic fills vector registers.
pub const BATCH: usize = 8;
/// Rows of moments summed together, for the same reason.
const ROWS: usize = 3;

/// Real and imaginary parts, for each offset of a batch.
type Lanes<const N: usize> = [[f64; 2]; N];

/// The least order whose first omitted term is within `tolerance`, relative to the kernel's scale.
/// `sizes[q]` bounds the moments of order q, in units of `length`.
pub fn order_needed(
    sizes: &[f64],
    length: f64,
    wavenumber: f64,
    distance: f64,
    tolerance: f64,
) -> Option<usize> {
    if distance < 1.02 * length {
        return None;
    }
    // The q-th derivative over q! is about Σ_j (k^j / j!) / (q r^{q−j}).
    let (mut derivative, mut oscillation) = (1.0, 1.0);
    (1..sizes.len()).position(|q| {
        oscillation *= wavenumber * length / q as f64;
        derivative = derivative * length / distance + oscillation;
        sizes[q] * derivative <= tolerance * q as f64
    })
}

/// Fills `table` with ∂^γ of the kernel at the offsets, for each γ of `terms`, in units of
/// `length`, by the recurrence of McMurchie and Davidson.
#[inline(always)]
fn derivatives<const N: usize>(
    kernel: &Kernel,
    terms: &[Term],
    length: f64,
    offsets: &[Vector],
    table: &mut Vec<Lanes<N>>,
) {
    let order = terms.last().map_or(0, Term::degree);
    let mut seeds = [[[0.0; 2]; N]; HIGHEST_ORDER[0] + 1];
    let mut position = [[[0.0; 2]; N]; 3];
    let mut radial = [Complex64::ZERO; HIGHEST_ORDER[0] + 1];
    for (lane, offset) in offsets.iter().enumerate() {
        let r = offset.norm();
        kernel.radial_derivatives(r, &mut radial[..=order]);
        let (mut scale, shrink) = (1.0, (length / r).powi(2));
        for (seed, term) in seeds.iter_mut().zip(&radial[..=order]) {
            seed[lane] = [scale * term.re, scale * term.im];
            scale *= shrink;
        }
        (0..3).for_each(|axis| position[axis][lane] = [offset[axis] / length; 2]);
    }
    table.resize(terms.len(), [[0.0; 2]; N]);
    let mut count = 0;
    for j in (0..=order).rev() {
        count += terms[count..].iter().take_while(|term| term.degree() <= order - j).count();
        for (index, term) in terms[..count].iter().enumerate().skip(1).rev() {
            let times = (term.powers[term.axis] - 1) as f64;
            let (x, parent, grandparent) =
                (position[term.axis], table[term.parent], table[term.grandparent]);
            let inputs =
                x.as_flattened().iter().zip(parent.as_flattened()).zip(grandparent.as_flattened());
            for (entry, ((x, parent), grandparent)) in
                table[index].as_flattened_mut().iter_mut().zip(inputs)
            {
                *entry = x * parent + times * grandparent;
            }
        }
        table[0] = seeds[j];
    }
}

/// A kernel's expansion against one table of moments, which are in units of `length`.
pub struct Expansion<'a> {
    pub kernel: Kernel,
    pub moments: &'a DMatrix<f64>,
    pub length: f64,
}

/// For at most [`BATCH`] offsets d, writes the mean of kernel(d + z) against each row in turn.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
pub fn batch_means(
    expansion: &Expansion<'_>,
    terms: &[Term],
    offsets: &[Vector],
    table: &mut Vec<Lanes<BATCH>>,
    means: &mut [Complex64],
) {
    derivatives(&expansion.kernel, terms, expansion.length, offsets, table);
    let rows = expansion.moments.nrows();
    let mut row = 0;
    while row + ROWS <= rows {
        contract::<ROWS>(expansion.moments, row, table, means);
        row += ROWS;
    }
    (row..rows).for_each(|row| contract::<1>(expansion.moments, row, table, means));
}

#[inline(always)]
fn contract<const R: usize>(
    moments: &DMatrix<f64>,
    first: usize,
    table: &[Lanes<BATCH>],
    means: &mut [Complex64],
) {
    let rows = moments.nrows();
    let mut sums = [[0.0; 2 * BATCH]; R];
    for (derivative, column) in table.iter().zip(moments.as_slice().chunks_exact(rows)) {
        for (sum, moment) in sums.iter_mut().zip(&column[first..first + R]) {
            sum.iter_mut()
                .zip(derivative.as_flattened())
                .for_each(|(sum, value)| *sum += moment * value);
        }
    }
    for (lane, block) in means.chunks_exact_mut(rows).take(BATCH).enumerate() {
        for (mean, sum) in block[first..].iter_mut().zip(&sums) {
            *mean = Complex64::new(sum[2 * lane], sum[2 * lane + 1]);
        }
    }
}

/// The derivatives at one offset, in units of `length`. Their sum against moments is a mean.
pub fn derivatives_at(
    kernel: &Kernel,
    terms: &[Term],
    length: f64,
    offset: &Vector,
) -> Vec<Complex64> {
    let mut table: Vec<Lanes<1>> = Vec::new();
    derivatives(kernel, terms, length, &[*offset], &mut table);
    bytemuck::cast_vec(table)
}
