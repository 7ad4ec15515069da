//! The table of one frequency of axis 0, laid out for its product with the transformed planes.

use num_complex::Complex64;
use pulp::{Arch, Simd, with_simd};

use super::prefetch::prefetch_after;

/// Positions of a plane that are multiplied together. Every plane is a multiple of this.
pub const RUN: usize = 4;

/// Turns a plane for each two components into a matrix of runs for each run of positions, so
/// that a product reads the table straight through.
pub fn interleave(plane: usize, table: &mut [Complex64]) {
    let (planes, pairs) = (table.to_vec(), table.len() / plane);
    let table = table.as_chunks_mut::<RUN>().0;
    for (pair, plane) in planes.chunks_exact(plane).enumerate() {
        let entries = table[pair..].iter_mut().step_by(pairs);
        entries.zip(plane.as_chunks().0).for_each(|(entry, run)| *entry = *run);
    }
}

/// Multiplies the planes of a frequency by the table, and those of its negative by the transpose.
#[with_simd(multiply = Arch::new())]
#[inline(always)]
pub fn multiply_with<'a, S: Simd>(
    simd: S,
    components: usize,
    table: &'a [Complex64],
    planes: &'a mut [Complex64],
) {
    let (table, planes) = (S::as_simd_c64s(table).0, S::as_mut_simd_c64s(planes).0);
    let zero = simd.splat_c64s(Complex64::ZERO);
    // With a fixed length, the few components of constants stay in registers.
    match components {
        1 => multiply_holding(simd, &mut [zero; 3], table, planes),
        2 => multiply_holding(simd, &mut [zero; 6], table, planes),
        3 => multiply_holding(simd, &mut [zero; 9], table, planes),
        _ => multiply_holding(simd, &mut vec![zero; 3 * components], table, planes),
    }
}

#[inline(always)]
fn multiply_holding<S: Simd>(
    simd: S,
    held: &mut [S::c64s],
    table: &[S::c64s],
    planes: &mut [S::c64s],
) {
    let (components, registers) = (held.len() / 3, RUN / S::C64_LANES);
    let (stride, zero) = (planes.len() / (2 * components), simd.splat_c64s(Complex64::ZERO));
    let (positive, rest) = held.split_at_mut(components);
    let (negative, mirrored) = rest.split_at_mut(components);
    for (run, matrix) in table.chunks_exact(components * components * registers).enumerate() {
        for register in 0..registers {
            let at = |plane: usize| plane * stride + run * registers + register;
            for b in 0..components {
                (positive[b], negative[b], mirrored[b]) =
                    (planes[at(b)], planes[at(components + b)], zero);
            }
            for (a, row) in matrix.chunks_exact(components * registers).enumerate() {
                if register == 0 {
                    prefetch_after(row);
                }
                let (mut sum, opposite) = (zero, negative[a]);
                for b in 0..components {
                    let entry = row[b * registers + register];
                    sum = simd.add_c64s(sum, simd.mul_e_c64s(entry, positive[b]));
                    mirrored[b] = simd.mul_add_e_c64s(entry, opposite, mirrored[b]);
                }
                planes[at(a)] = sum;
            }
            for b in 0..components {
                planes[at(components + b)] = mirrored[b];
            }
        }
    }
}
