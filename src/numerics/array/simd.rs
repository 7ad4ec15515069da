//! Complex arithmetic on short vectors, in the processor's vector registers.

use num_complex::Complex64;
use pulp::{Arch, Simd, with_simd};

/// Registers in use at once, so that no sum waits for the one before.
const REGISTERS: usize = 4;

/// Σ conj(a) b, over the length of `b`.
#[with_simd(short_dot = Arch::new())]
#[inline(always)]
pub fn short_dot_with<'a, S: Simd>(simd: S, a: &'a [Complex64], b: &'a [Complex64]) -> Complex64 {
    sum_products(simd, a, b, |a, b, sum| simd.conj_mul_add_e_c64s(a, b, sum))
}

#[inline(always)]
fn sum_products<S: Simd>(
    simd: S,
    a: &[Complex64],
    b: &[Complex64],
    add: impl Fn(S::c64s, S::c64s, S::c64s) -> S::c64s,
) -> Complex64 {
    let (a, a_rest) = S::as_simd_c64s(&a[..b.len()]);
    let (b, b_rest) = S::as_simd_c64s(b);
    let (a, a_odd) = a.as_chunks::<REGISTERS>();
    let (b, b_odd) = b.as_chunks::<REGISTERS>();
    let mut sums = [simd.splat_c64s(Complex64::ZERO); REGISTERS];
    for (a, b) in a.iter().zip(b) {
        for i in 0..REGISTERS {
            sums[i] = add(a[i], b[i], sums[i]);
        }
    }
    let mut total = add(simd.partial_load_c64s(a_rest), simd.partial_load_c64s(b_rest), sums[0]);
    for (&a, &b) in a_odd.iter().zip(b_odd) {
        total = add(a, b, total);
    }
    for &sum in &sums[1..] {
        total = simd.add_c64s(total, sum);
    }
    simd.reduce_sum_c64s(total)
}

/// y += Aᵀ x, for A by columns.
#[with_simd(add_transposed_product = Arch::new())]
#[inline(always)]
pub fn add_transposed_product_with<'a, S: Simd>(
    simd: S,
    matrix: &'a [Complex64],
    x: &'a [Complex64],
    y: &'a mut [Complex64],
) {
    for (column, y) in matrix.chunks_exact(x.len().max(1)).zip(y) {
        *y += sum_products(simd, column, x, |a, b, sum| simd.mul_add_e_c64s(a, b, sum));
    }
}

/// y += A x, for A by columns. With one column, it adds a multiple of a vector.
#[with_simd(add_product = Arch::new())]
#[inline(always)]
pub fn add_product_with<'a, S: Simd>(
    simd: S,
    matrix: &'a [Complex64],
    x: &'a [Complex64],
    y: &'a mut [Complex64],
) {
    let rows = y.len().max(1);
    let (y, y_rest) = S::as_mut_simd_c64s(y);
    for (column, &x) in matrix.chunks_exact(rows).zip(x) {
        let (column, rest) = S::as_simd_c64s(column);
        let factor = simd.splat_c64s(x);
        for (y, &entry) in y.iter_mut().zip(column) {
            *y = simd.mul_add_e_c64s(factor, entry, *y);
        }
        y_rest.iter_mut().zip(rest).for_each(|(y, entry)| *y += x * entry);
    }
}
