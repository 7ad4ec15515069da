//! Operations on long vectors. Sums are taken in fixed chunks, so threads never change them.

use num_complex::{Complex32, Complex64};

use super::parallel;
use super::simd::{add_product, short_dot};

/// Small enough to stay in cache while several vectors pass by.
pub const CHUNK: usize = 4096;

pub fn zeros(length: usize) -> Vec<Complex64> {
    // Untouched pages, which the threads that first write them then share the cost of.
    bytemuck::zeroed_vec(length)
}

#[inline]
pub fn single(z: Complex64) -> Complex32 {
    Complex32::new(z.re as f32, z.im as f32)
}

#[inline]
pub fn double(z: Complex32) -> Complex64 {
    Complex64::new(z.re.into(), z.im.into())
}

/// The inner product of each of `basis` with `vector`.
pub fn dots(basis: &[&[Complex64]], vector: &[Complex64]) -> Vec<Complex64> {
    let chunk_dots = |(index, chunk): (usize, &[Complex64])| -> Vec<Complex64> {
        basis.iter().map(|other| short_dot(&other[index * CHUNK..], chunk)).collect()
    };
    let parts = parallel::map(vector.chunks(CHUNK).enumerate(), chunk_dots);
    (0..basis.len()).map(|i| parts.iter().map(|part| part[i]).sum()).collect()
}

pub fn dot(a: &[Complex64], b: &[Complex64]) -> Complex64 {
    dots(&[a], b)[0]
}

pub fn norm(vector: &[Complex64]) -> f64 {
    dot(vector, vector).re.sqrt()
}

/// Adds Σ factorᵢ basisᵢ to `vector`, and gives the result's norm.
pub fn add_combination(
    factors: &[Complex64],
    basis: &[&[Complex64]],
    vector: &mut [Complex64],
) -> f64 {
    let update = |(index, chunk): (usize, &mut [Complex64])| {
        for (&factor, other) in factors.iter().zip(basis) {
            add_product(&other[index * CHUNK..], &[factor], chunk);
        }
        short_dot(chunk, chunk).re
    };
    parallel::map(vector.chunks_mut(CHUNK).enumerate(), update).iter().sum::<f64>().sqrt()
}

/// Replaces each yᵢ by `combine`(yᵢ, xᵢ).
pub fn update(
    y: &mut [Complex64],
    x: &[Complex64],
    combine: impl Fn(Complex64, Complex64) -> Complex64 + Sync,
) {
    parallel::for_each_chunk(y, CHUNK, &|index, y| {
        y.iter_mut().zip(&x[index * CHUNK..]).for_each(|(y, &x)| *y = combine(*y, x));
    });
}

/// Replaces each yᵢ by `change`(yᵢ).
pub fn map_in_place(y: &mut [Complex64], change: impl Fn(Complex64) -> Complex64 + Sync) {
    parallel::for_each_chunk(y, CHUNK, &|_, y| y.iter_mut().for_each(|y| *y = change(*y)));
}

/// Fixed values with no pattern that a symmetry could respect.
pub fn scrambled(length: usize) -> Vec<Complex64> {
    let mut bytes = blake3::Hasher::new().finalize_xof();
    let mut pairs = vec![[0i8; 2]; length];
    bytes.fill(bytemuck::cast_slice_mut(&mut pairs));
    pairs.iter().map(|&[re, im]| Complex64::new(f64::from(re) + 0.5, f64::from(im) + 0.5)).collect()
}
