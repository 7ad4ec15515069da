//! Means of a kernel over pieces that are well apart: its Taylor series against their moments.
//!
//! The derivatives of a radial function come from the recurrence of McMurchie and Davidson
//! (J. Comput. Phys. 26, 1978).

use num_complex::Complex64;
use pulp::{Arch, Simd, with_simd};

use super::derivatives::Derivatives;
use super::matrix::KernelMatrix;
use super::radial::Kernel;
use super::sparse_rows::{RowGroup, SparseRows};
use crate::numerics::geometry::Vector;
use crate::numerics::integration::polynomial::{HIGHEST_ORDER, Term};

/// Offsets expanded together, so that the arithmetic fills vector registers.
pub const BATCH: usize = 8;
/// Enough for the longest series, and for the two more derivatives that a kernel's parts may take.
const MOST_RADIAL_TERMS: usize = HIGHEST_ORDER[0] + 3;
/// No series is tried nearer than this many times the sum of the radii, where it hardly converges.
const NEAREST: f64 = 1.02;

/// One value for each offset of a batch.
type Lanes<const N: usize> = [Complex64; N];

/// The least order whose first omitted term is within `tolerance`, relative to the kernel's scale.
/// `sizes[q]` bounds the moments of order q, in units of `length`.
pub fn order_needed(
    sizes: &[f64],
    length: f64,
    wavenumber: f64,
    distance: f64,
    tolerance: f64,
) -> Option<usize> {
    if distance < NEAREST * length {
        return None;
    }
    // The q-th derivative over q! is about Σ_j (k^j / j!) / (q r^{q−j}).
    let mut derivative = 1.0;
    let mut oscillation = 1.0;
    (1..sizes.len()).position(|q| {
        oscillation *= wavenumber * length / q as f64;
        derivative = derivative * length / distance + oscillation;
        sizes[q] * derivative <= tolerance * q as f64
    })
}

/// Fills `table` with ∂^γ of the kernel at the offsets, for each γ of `terms`, in units of `length`.
#[inline(always)]
fn derivatives<const N: usize>(
    kernel: &Kernel,
    terms: &[Term],
    length: f64,
    offsets: &[Vector],
    table: &mut Vec<Lanes<N>>,
) {
    let order = terms.last().map_or(0, Term::degree);
    let mut seeds = [[Complex64::ZERO; N]; MOST_RADIAL_TERMS];
    let mut position = [[[0.0; 2]; N]; 3];
    let mut radial = [Complex64::ZERO; MOST_RADIAL_TERMS];
    for (lane, offset) in offsets.iter().enumerate() {
        let r = offset.norm();
        kernel.radial_derivatives(r, &mut radial[..=order]);
        let shrink = (length / r).powi(2);
        let mut scale = 1.0;
        for (seed, term) in seeds.iter_mut().zip(&radial[..=order]) {
            seed[lane] = scale * term;
            scale *= shrink;
        }
        (0..3).for_each(|axis| position[axis][lane] = [offset[axis] / length; 2]);
    }
    table.resize(terms.len(), [Complex64::ZERO; N]);
    let mut count = 0;
    for j in (0..=order).rev() {
        count += terms[count..].iter().take_while(|term| term.degree() <= order - j).count();
        for (index, term) in terms[..count].iter().enumerate().skip(1).rev() {
            let times = (term.powers[term.axis] - 1) as f64;
            let [parent, grandparent] = [table[term.parent], table[term.grandparent]];
            let inputs = position[term.axis].as_flattened().iter();
            let inputs = inputs.zip(reals(&parent)).zip(reals(&grandparent));
            let entries: &mut [f64] = bytemuck::cast_slice_mut(&mut table[index]);
            for (entry, ((x, parent), grandparent)) in entries.iter_mut().zip(inputs) {
                *entry = x * parent + times * grandparent;
            }
        }
        table[0] = seeds[j];
    }
}

#[inline(always)]
fn reals(values: &[Complex64]) -> &[f64] {
    bytemuck::cast_slice(values)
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
    table.into_flattened()
}

/// The derivatives of each part of a kernel matrix, as sums of those of its radial function.
/// They are with respect to the offset y − x, in units of `length`.
pub struct PartDerivatives {
    kernel: Kernel,
    length: f64,
    pub terms: &'static Derivatives,
    /// How many more derivatives are needed of the radial function than of the parts.
    extra_order: usize,
    /// For each part, the triples (i, j, c), in order of i, by which its i-th derivative is the sum
    /// of c times the j-th derivative of the radial function.
    sums: Vec<Vec<(usize, usize, Complex64)>>,
}

impl PartDerivatives {
    /// Prepares the derivatives up to `order`.
    pub fn new(
        kernel: Kernel,
        matrix: &KernelMatrix,
        dimension: usize,
        length: f64,
        order: usize,
    ) -> Self {
        let terms = Derivatives::of(dimension, kernel.solves_helmholtz(dimension));
        let phase = kernel.wavenumber() * length;
        // D is ∇ₓ/(ik), and ∇ₓ is minus the gradient in the offset. A static kernel takes k = 1.
        let step = Complex64::I / if phase > 0.0 { phase } else { length };
        let mut sums = vec![Vec::new(); matrix.parts.len()];
        for (part, sums) in matrix.parts.iter().zip(&mut sums) {
            for (index, term) in terms.up_to(order).iter().enumerate() {
                for (powers, coefficient) in part.terms() {
                    let factor = coefficient * step.powi(powers.iter().sum::<usize>() as i32);
                    terms.for_each_term([term.powers, powers], phase, |place, weight| {
                        sums.push((index, place, weight * factor));
                    });
                }
            }
        }
        Self { kernel, length, terms, extra_order: matrix.order(), sums }
    }

    /// For each part, its derivatives up to `order` at one offset.
    pub fn at(&self, order: usize, offset: &Vector) -> Vec<Vec<Complex64>> {
        let radial = derivatives_at(&self.kernel, self.radial_terms(order), self.length, offset);
        let of_part = |part| {
            let mut table = Vec::new();
            self.of_part(part, order, radial.as_chunks::<1>().0, &mut table);
            table.into_flattened()
        };
        (0..self.sums.len()).map(of_part).collect()
    }

    /// The derivatives of the radial function that give those of the parts up to `order`.
    fn radial_terms(&self, order: usize) -> &[Term] {
        self.terms.up_to(order + self.extra_order)
    }

    #[inline(always)]
    fn of_part<const N: usize>(
        &self,
        part: usize,
        order: usize,
        radial: &[Lanes<N>],
        table: &mut Vec<Lanes<N>>,
    ) {
        let count = self.terms.up_to(order).len();
        table.clear();
        table.resize(count, [Complex64::ZERO; N]);
        for &(term, source, factor) in self.sums[part].iter().take_while(|sum| sum.0 < count) {
            table[term].iter_mut().zip(radial[source]).for_each(|(sum, x)| *sum += factor * x);
        }
    }
}

#[derive(Default)]
pub struct BatchScratch {
    radial: Vec<Lanes<BATCH>>,
    part: Vec<Lanes<BATCH>>,
}

/// For at most [`BATCH`] offsets d, writes the blocks of the means of kernel(d + z) against the rows
/// of `moments`. Each run of `width` rows is written for one part after another.
#[with_simd(batch_means = Arch::new())]
#[inline(always)]
#[allow(clippy::too_many_arguments, reason = "one is the processor's token")]
pub fn batch_means_with<'a, S: Simd>(
    simd: S,
    kernel: &'a PartDerivatives,
    order: usize,
    moments: &'a SparseRows,
    width: usize,
    offsets: &'a [Vector],
    scratch: &'a mut BatchScratch,
    means: &'a mut [Complex64],
) {
    let terms = kernel.radial_terms(order);
    derivatives(&kernel.kernel, terms, kernel.length, offsets, &mut scratch.radial);
    let parts = kernel.sums.len();
    for part in 0..parts {
        let mut table = &scratch.radial;
        if kernel.extra_order > 0 {
            kernel.of_part(part, order, table, &mut scratch.part);
            table = &scratch.part;
        }
        let table = &table[..kernel.terms.up_to(order).len()];
        let place = |row: usize| (row / width * parts + part) * width + row % width;
        let block = parts * moments.shape.0;
        for group in &moments.groups {
            contract(simd, group, table, group.rows.map(place), block, means);
        }
        for single in &moments.singles {
            contract(simd, single, table, single.rows.map(place), block, means);
        }
    }
}

/// Sums a group of rows against the table, and writes them at `places` in each offset's block.
#[inline(always)]
fn contract<S: Simd, const ROWS: usize>(
    simd: S,
    group: &RowGroup<ROWS>,
    table: &[Lanes<BATCH>],
    places: [usize; ROWS],
    block: usize,
    means: &mut [Complex64],
) {
    // An offset's value is complex, so two registers hold as many offsets as one has lanes.
    for (pair, blocks) in means.chunks_mut(S::F64_LANES * block).enumerate() {
        let mut sums = [[simd.splat_f64s(0.0); 2]; ROWS];
        for (column, moments) in &group.columns {
            let Some(values) = table.get(*column) else { break };
            let values = &S::as_simd_f64s(reals(values)).0[2 * pair..][..2];
            for (sums, &moment) in sums.iter_mut().zip(moments) {
                sums[0] = simd.mul_add_e_f64s(simd.splat_f64s(moment), values[0], sums[0]);
                sums[1] = simd.mul_add_e_f64s(simd.splat_f64s(moment), values[1], sums[1]);
            }
        }
        for (place, sums) in places.into_iter().zip(sums) {
            let sums: &[Complex64] = bytemuck::cast_slice(&sums);
            sums.iter().zip(blocks[place..].iter_mut().step_by(block)).for_each(|(x, to)| *to = *x);
        }
    }
}

/// The sums of the derivatives at each of at most [`BATCH`] offsets, against each of the `lists` of
/// complex moments. Each offset has its own number of terms, which must not decrease.
#[with_simd(batch_sums = Arch::new())]
#[inline(always)]
pub fn batch_sums_with<'a, S: Simd>(
    _simd: S,
    kernel: &'a Kernel,
    terms: &'a [Term],
    length: f64,
    offsets: &'a [Vector],
    counts: &'a [usize],
    lists: &'a [&'a [Complex64]],
) -> Vec<Lanes<BATCH>> {
    let mut table: Vec<Lanes<BATCH>> = Vec::new();
    derivatives(kernel, terms, length, offsets, &mut table);
    let mut sums = vec![[Complex64::ZERO; BATCH]; lists.len()];
    for (list, sums) in lists.iter().zip(&mut sums) {
        // Against the moments' real parts, and against their imaginary parts.
        let [mut real, mut imaginary] = [[0.0; 2 * BATCH]; 2];
        let mut done = 0;
        for (lane, &count) in counts.iter().enumerate() {
            for index in done..count {
                let values = reals(&table[index]);
                for i in 0..2 * BATCH {
                    real[i] += list[index].re * values[i];
                    imaginary[i] += list[index].im * values[i];
                }
            }
            done = count;
            let [re, im] = [2 * lane, 2 * lane + 1];
            sums[lane] = Complex64::new(real[re] - imaginary[im], real[im] + imaginary[re]);
        }
    }
    sums
}
