//! The product of one matrix of the table with four mirror images of its frequency.
//!
//! At the image σ, G x = S_σ H u with u = S S_σ x. Since H_ij = H_ji between two components,
//!
//! Σ_j H_ij u_j = (H_ii − Σ_{j≠i} H_ij) u_i + Σ_{j≠i} H_ij (u_i + u_j),
//!
//! which takes one product for each pair of components, not two.

use num_complex::Complex64;
use pulp::Simd;

use super::entries::{Entries, IMAGES, pair_place, pairs};
use crate::numerics::operator::fft::grid::pairs_of;
use crate::numerics::operator::fft::lanes::{Pack, Wide};
use crate::numerics::operator::fft::prefetch::prefetch;

/// Those under the mirrors in x and y. They share each load of the matrix.
pub const TOGETHER: usize = 4;

/// One value for each of those images.
pub type Images<S> = [Wide<S>; TOGETHER];

/// The images of one channel lie side by side, `stride` after those of the last.
pub struct Vectors<'a> {
    pub values: &'a mut [Pack],
    pub stride: usize,
}

pub struct CubeProduct {
    functions: usize,
    /// Of components.
    pairs: Vec<[usize; 2]>,
    /// Where each two functions are in a part, by rows.
    places: Vec<usize>,
    /// Without and with the mirror in z, and for each channel: its entries in S S_σ and in S_σ.
    signs: [Vec<[[f64; TOGETHER]; 2]>; 2],
}

impl CubeProduct {
    pub fn new(entries: &Entries) -> Self {
        let functions = entries.functions;
        let signs = |first: usize| {
            let of_channel = |channel: usize| {
                let sign =
                    |more: usize, image: usize| entries.sign(channel, (first + image) ^ more);
                [IMAGES - 1, 0].map(|more| std::array::from_fn(|image| sign(more, image)))
            };
            (0..functions * entries.components).map(of_channel).collect()
        };
        Self {
            functions,
            pairs: pairs(entries.components).collect(),
            places: (0..functions.pow(2))
                .map(|n| pair_place(n / functions, n % functions))
                .collect(),
            signs: [0, TOGETHER].map(signs),
        }
    }

    /// In each matrix.
    pub fn entries(&self) -> usize {
        self.pairs.len() * pairs_of(self.functions)
    }

    /// The length of the `work` that [`Self::apply`] takes.
    pub fn work(&self) -> usize {
        2 * self.signs[0].len() + self.functions
    }

    /// In place. The start of `upcoming` is fetched meanwhile.
    #[inline(always)]
    pub fn apply<S: Simd>(
        &self,
        simd: S,
        [matrix, upcoming]: [&[Pack]; 2],
        is_mirrored_in_z: bool,
        Vectors { values, stride }: Vectors,
        work: &mut [Images<S>],
    ) {
        let signs = &self.signs[usize::from(is_mirrored_in_z)];
        let (functions, channels) = (self.functions, signs.len());
        let zeros = [Wide::splat(simd, Complex64::ZERO); TOGETHER];
        let (inputs, work) = work.split_at_mut(channels);
        let (outputs, sums) = work.split_at_mut(channels);
        let mut upcoming = upcoming.chunks(functions.div_ceil(2) + 1);
        for register in 0..Wide::<S>::REGISTERS {
            for (channel, (input, [signs, _])) in inputs.iter_mut().zip(signs).enumerate() {
                for image in 0..TOGETHER {
                    let value = Wide::load(simd, &values[channel * stride + image], register);
                    input[image] = value * signs[image];
                }
            }
            outputs.fill(zeros);
            for (&[i, j], part) in self.pairs.iter().zip(matrix.chunks_exact(pairs_of(functions))) {
                let mut columns = &inputs[i * functions..][..functions];
                if i != j {
                    for ((sum, a), b) in sums.iter_mut().zip(columns).zip(&inputs[j * functions..])
                    {
                        *sum = *a;
                        add(sum, b);
                    }
                    columns = sums;
                }
                for (row, places) in self.places.chunks_exact(functions).enumerate() {
                    prefetch(upcoming.next().unwrap_or_default());
                    let mut products = zeros;
                    for (&place, column) in places.iter().zip(columns) {
                        let entry = Wide::load(simd, &part[place], register);
                        for image in 0..TOGETHER {
                            products[image] = products[image].plus_product(entry, column[image]);
                        }
                    }
                    add(&mut outputs[i * functions + row], &products);
                    if i != j {
                        add(&mut outputs[j * functions + row], &products);
                    }
                }
            }
            for (channel, (output, [_, signs])) in outputs.iter().zip(signs).enumerate() {
                for image in 0..TOGETHER {
                    let value = output[image] * signs[image];
                    value.store(&mut values[channel * stride + image], register);
                }
            }
        }
    }
}

#[inline(always)]
fn add<S: Simd>(sums: &mut Images<S>, terms: &Images<S>) {
    for image in 0..TOGETHER {
        sums[image] = sums[image] + terms[image];
    }
}
