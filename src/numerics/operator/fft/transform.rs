//! Four FFTs at once, one in each lane, in place, by the mixed-radix method of Cooley and Tukey.
//!
//! A convolution does not need its frequencies in order, and lanes never mix. Without the
//! reordering and the shuffles, this is 1.5 to 2 times as fast as RustFFT's single transforms.

use std::f64::consts::TAU;

use num_complex::Complex64;
use pulp::{Simd, with_simd};

use super::butterfly::butterfly;
use super::lanes::{Pack, Wide, Widest};

/// Packs that go through all their remaining stages together: half of the fastest cache.
const IN_CACHE: usize = 256;

/// Forward by decimation in frequency, and backward by decimation in time.
pub struct Transform {
    stages: Vec<Stage>,
}

struct Stage {
    radix: usize,
    width: usize,
    /// Between the legs of a butterfly.
    span: usize,
    /// For each row of a span, those of all legs but the first.
    twiddles: Vec<Complex64>,
}

/// The factors of a length 2^a 3^b 5^c, in the order of its stages.
pub fn radices(mut length: usize) -> Vec<usize> {
    let mut radices = Vec::new();
    for radix in [4, 5, 3, 2] {
        while length > 1 && length.is_multiple_of(radix) {
            radices.push(radix);
            length /= radix;
        }
    }
    radices
}

impl Transform {
    /// Down the columns of an array with `length` rows of `width` packs.
    pub fn new(mut length: usize, width: usize) -> Self {
        let radices = radices(length).into_iter();
        let stage = |radix: usize| {
            let turn = -TAU / length as f64;
            length /= radix;
            let twiddles = (0..length).flat_map(|row| {
                (1..radix).map(move |leg| Complex64::cis(turn * (row * leg) as f64))
            });
            Stage { radix, width, span: length * width, twiddles: twiddles.collect() }
        };
        Self { stages: radices.map(stage).collect() }
    }

    /// The one that ends up in a row, whose digits are the same in reverse.
    pub fn frequency(&self, mut row: usize) -> usize {
        let mut frequency = 0;
        for stage in self.stages.iter().rev() {
            frequency = frequency * stage.radix + row % stage.radix;
            row /= stage.radix;
        }
        frequency
    }

    /// The row that each frequency ends up in.
    pub fn rows(&self) -> Vec<usize> {
        let mut rows = vec![0; self.stages.iter().map(|stage| stage.radix).product()];
        (0..rows.len()).for_each(|row| rows[self.frequency(row)] = row);
        rows
    }

    /// Of each of the arrays in `packs`.
    pub fn forward(&self, packs: &mut [Pack]) {
        descend(&self.stages, false, packs);
    }

    /// Undoes that, but for a factor of the length.
    pub fn backward(&self, packs: &mut [Pack]) {
        descend(&self.stages, true, packs);
    }
}

/// The transform of a plane. It skips the rows that are zero on the way in, and unused on the way out.
pub struct PlaneTransform {
    row: usize,
    along: Transform,
    across: Transform,
}

impl PlaneTransform {
    pub fn new(row: usize, rows: usize) -> Self {
        Self { row, along: Transform::new(row, 1), across: Transform::new(rows, row) }
    }

    pub fn forward(&self, plane: &mut [Pack], rows_in_use: usize) {
        self.along.forward(&mut plane[..rows_in_use * self.row]);
        self.across.forward(plane);
    }

    pub fn backward(&self, plane: &mut [Pack], rows_in_use: usize) {
        self.across.backward(plane);
        self.along.backward(&mut plane[..rows_in_use * self.row]);
    }
}

/// Depth first, so that each part stays in the smallest cache that holds it.
fn descend(stages: &[Stage], is_backward: bool, packs: &mut [Pack]) {
    let Some((stage, later)) = stages.split_first() else { return };
    let group = stage.radix * stage.span;
    for part in packs.chunks_mut(group * (IN_CACHE / group).max(1)) {
        if is_backward {
            descend(later, true, part);
            run(stage, true, part);
        } else {
            run(stage, false, part);
            descend(later, false, part);
        }
    }
}

#[with_simd(run = Widest)]
#[inline(always)]
fn run_with<'a, S: Simd>(simd: S, stage: &'a Stage, is_backward: bool, packs: &'a mut [Pack]) {
    match (stage.radix, is_backward) {
        (2, false) => pass::<S, 2, false>(simd, stage, packs),
        (3, false) => pass::<S, 3, false>(simd, stage, packs),
        (4, false) => pass::<S, 4, false>(simd, stage, packs),
        (_, false) => pass::<S, 5, false>(simd, stage, packs),
        (2, true) => pass::<S, 2, true>(simd, stage, packs),
        (3, true) => pass::<S, 3, true>(simd, stage, packs),
        (4, true) => pass::<S, 4, true>(simd, stage, packs),
        (_, true) => pass::<S, 5, true>(simd, stage, packs),
    }
}

#[inline(always)]
fn pass<S: Simd, const RADIX: usize, const BACKWARD: bool>(
    simd: S,
    stage: &Stage,
    packs: &mut [Pack],
) {
    let Stage { width, span, ref twiddles, .. } = *stage;
    // The same loops, written out for the cases in which one of them would be too short to pay.
    if span == 1 {
        for group in packs.chunks_exact_mut(RADIX) {
            step::<S, RADIX, BACKWARD>(simd, group, [0, 1], &[]);
        }
        return;
    }
    for group in packs.chunks_exact_mut(RADIX * span) {
        // The first row's twiddles are all 1.
        for first in 0..width {
            step::<S, RADIX, BACKWARD>(simd, group, [first, span], &[]);
        }
        let rows = twiddles[RADIX - 1..].chunks_exact(RADIX - 1);
        if width == 1 {
            for (first, twiddles) in (1..span).zip(rows) {
                step::<S, RADIX, BACKWARD>(simd, group, [first, span], twiddles);
            }
        } else {
            for (row, twiddles) in (1..).zip(rows) {
                for first in row * width..(row + 1) * width {
                    step::<S, RADIX, BACKWARD>(simd, group, [first, span], twiddles);
                }
            }
        }
    }
}

/// One butterfly. Swapping real and imaginary parts around a transform turns it the other way.
#[inline(always)]
fn step<S: Simd, const RADIX: usize, const BACKWARD: bool>(
    simd: S,
    group: &mut [Pack],
    [first, span]: [usize; 2],
    twiddles: &[Complex64],
) {
    for register in 0..Wide::<S>::REGISTERS {
        let mut legs = [Wide::splat(simd, Complex64::ZERO); RADIX];
        for (index, leg) in legs.iter_mut().enumerate() {
            let value = Wide::load(simd, &group[first + index * span], register);
            *leg = if BACKWARD { value.swapped() } else { value };
        }
        if !BACKWARD {
            butterfly(&mut legs);
        }
        for (leg, &twiddle) in legs[1..].iter_mut().zip(twiddles) {
            *leg = *leg * Wide::splat(simd, twiddle);
        }
        if BACKWARD {
            butterfly(&mut legs);
        }
        for (index, leg) in legs.into_iter().enumerate() {
            let value = if BACKWARD { leg.swapped() } else { leg };
            value.store(&mut group[first + index * span], register);
        }
    }
}

#[cfg(test)]
mod tests {
    use std::array::from_fn;

    use rustfft::FftPlanner;

    use super::*;
    use crate::numerics::array::scrambled;
    use crate::numerics::operator::fft::lanes::{LANES, pack};

    fn assert_close(found: &Pack, wanted: [Complex64; LANES]) {
        let wanted = pack(wanted);
        let mut pairs = found.as_flattened().iter().zip(wanted.as_flattened());
        assert!(pairs.all(|(a, b)| (a - b).abs() < 1e-9), "{found:?} against {wanted:?}");
    }

    #[test]
    fn every_lane_has_its_own_transform() {
        let lengths = [1, 2, 3, 4, 5, 6, 8, 25, 54, 120, 768, 1800];
        for (length, width) in lengths.into_iter().flat_map(|n| [(n, 1), (n, 3)]) {
            let columns = scrambled(length * width * LANES);
            let mut spectra = columns.clone();
            FftPlanner::new().plan_fft_forward(length).process(&mut spectra);
            let at = |all: &[Complex64], row: usize, column: usize| {
                from_fn(|lane| all[(column * LANES + lane) * length + row])
            };
            let places = || (0..length).flat_map(|row| (0..width).map(move |column| (row, column)));
            let mut packs: Vec<_> = places().map(|(i, j)| pack(at(&columns, i, j))).collect();
            let transform = Transform::new(length, width);
            let mut without_vectors = packs.clone();

            transform.forward(&mut packs);
            for stage in &transform.stages {
                run_with(pulp::Scalar, stage, false, &mut without_vectors);
            }
            for (index, (row, column)) in places().enumerate() {
                let wanted = at(&spectra, transform.frequency(row), column);
                assert_close(&packs[index], wanted);
                assert_close(&without_vectors[index], wanted);
            }

            transform.backward(&mut packs);
            for (found, (row, column)) in packs.iter().zip(places()) {
                assert_close(found, at(&columns, row, column).map(|z| z * length as f64));
            }
        }
    }
}
