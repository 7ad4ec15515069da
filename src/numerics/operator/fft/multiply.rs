//! The product of a band's table with its transformed planes.

use num_complex::Complex64;
use pulp::{Simd, with_simd};

use super::lanes::{Pack, Wide, Widest};
use super::prefetch::prefetch_after;

/// Multiplies the planes of a band by the table, and those of its negative by the transpose.
#[with_simd(multiply = Widest)]
#[inline(always)]
pub fn multiply_with<'a, S: Simd>(
    simd: S,
    components: usize,
    table: &'a [Pack],
    planes: &'a mut [Pack],
) {
    let zero = Wide::splat(simd, Complex64::ZERO);
    // With a fixed length, the few components of constants stay in registers.
    match components {
        1 => multiply_holding(simd, &mut [zero; 2], table, planes),
        2 => multiply_holding(simd, &mut [zero; 4], table, planes),
        3 => multiply_holding(simd, &mut [zero; 6], table, planes),
        _ => multiply_holding(simd, &mut vec![zero; 2 * components], table, planes),
    }
}

#[inline(always)]
fn multiply_holding<S: Simd>(simd: S, held: &mut [Wide<S>], table: &[Pack], planes: &mut [Pack]) {
    let (components, zero) = (held.len() / 2, Wide::splat(simd, Complex64::ZERO));
    let stride = planes.len() / (2 * components);
    let (positive, mirrored) = held.split_at_mut(components);
    for (position, matrix) in table.chunks_exact(components * components).enumerate() {
        let at = |plane: usize| plane * stride + position;
        for part in 0..Wide::<S>::PARTS {
            for b in 0..components {
                (positive[b], mirrored[b]) = (Wide::load(simd, &planes[at(b)], part), zero);
            }
            for (a, row) in matrix.chunks_exact(components).enumerate() {
                prefetch_after(row);
                let (mut sum, negative) =
                    (zero, Wide::load(simd, &planes[at(components + a)], part));
                for b in 0..components {
                    let entry = Wide::load(simd, &row[b], part);
                    sum = sum + entry * positive[b];
                    mirrored[b] = mirrored[b].plus_product(entry, negative);
                }
                sum.store(&mut planes[at(a)], part);
            }
            for b in 0..components {
                mirrored[b].store(&mut planes[at(components + b)], part);
            }
        }
    }
}
