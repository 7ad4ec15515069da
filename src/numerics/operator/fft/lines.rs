//! The first and last steps of a product: between the elements of a block and its cells.
//!
//! With a period n, lane j of band q has the frequency 4q + j + ½. The half makes every band the
//! negative of another, and does no harm, since nothing wraps around. A site's value at x is added
//! to row x mod n/4 with the twists e^{−2πix(j + ½)/n}, which leaves a transform of length n/4.

use std::array::from_fn;
use std::f64::consts::TAU;

use num_complex::Complex64;
use pulp::{Simd, with_simd};

use super::grid::{BLOCK, Grid};
use super::lanes::{LANES, Pack, Wide, Widest, ZERO, pack};
use super::prefetch::prefetch;
use super::sites::Site;
use super::transform::Transform;
use crate::numerics::array::Buffer;

/// How far ahead elements are prefetched.
const SITES_AHEAD: usize = 96;

/// One band of one channel, on the lines of a block.
pub type BandCell = [Pack; BLOCK];

pub struct Lines {
    unknowns: usize,
    bands: usize,
    transform: Transform,
    /// For each x.
    rows: Vec<u32>,
    twists: Buffer<Pack>,
}

impl Lines {
    pub fn new(grid: &Grid) -> Self {
        let bands = grid.bands();
        let length = grid.lattice.size[0];
        let mut twists = Buffer::zeros(length);
        let turn = -TAU / grid.periods[0] as f64;
        for (x, twist) in twists.iter_mut().enumerate() {
            *twist = pack(from_fn(|lane| Complex64::cis(turn * x as f64 * (lane as f64 + 0.5))));
        }
        let rows = (0..length).map(|x| (x % bands) as u32).collect();
        Self {
            unknowns: grid.unknowns(),
            bands,
            transform: Transform::new(bands, BLOCK),
            rows,
            twists,
        }
    }

    /// The frequencies, less their half, of the first half of the cells. The other cells have
    /// the negatives, in reverse.
    pub fn bands(&self) -> Vec<[usize; LANES]> {
        let band = |cell| from_fn(|lane| LANES * self.transform.frequency(cell) + lane);
        (0..self.bands / 2).map(band).collect()
    }
}

/// Fills a channel's cells from `x`, which starts at the channel's unknown.
#[with_simd(transform = Widest)]
#[inline(always)]
pub fn transform_with<'a, S: Simd>(
    simd: S,
    lines: &'a Lines,
    sites: &'a [Site],
    x: &'a [Complex64],
    cells: &'a mut [BandCell],
) {
    let rows = &*lines.rows;
    let twists = &*lines.twists;
    let values = |site: &Site| &x[site.element as usize * lines.unknowns..][..1];
    cells.as_flattened_mut().fill(ZERO);
    for (index, site) in sites.iter().enumerate() {
        if let Some(later) = sites.get(index + SITES_AHEAD) {
            prefetch(values(later));
        }
        let value = Wide::splat(simd, values(site)[0]);
        let sum = &mut cells[rows[site.x()] as usize][site.line()];
        for register in 0..Wide::<S>::REGISTERS {
            let twist = Wide::load(simd, &twists[site.x()], register);
            Wide::load(simd, sum, register).plus_product(twist, value).store(sum, register);
        }
    }
    lines.transform.forward(cells.as_flattened_mut());
}

/// Undoes that, but leaves the values in the order of `sites`.
#[with_simd(restore = Widest)]
#[inline(always)]
pub fn restore_with<'a, S: Simd>(
    simd: S,
    lines: &'a Lines,
    sites: &'a [Site],
    cells: &'a mut [BandCell],
    sorted: &'a mut [Complex64],
) {
    let rows = &*lines.rows;
    let twists = &*lines.twists;
    lines.transform.backward(cells.as_flattened_mut());
    for (site, value) in sites.iter().zip(sorted.iter_mut().step_by(lines.unknowns)) {
        let folded = &cells[rows[site.x()] as usize][site.line()];
        let mut sum = Complex64::ZERO;
        for register in 0..Wide::<S>::REGISTERS {
            // Swapping the twist gives i times its conjugate.
            let twist = Wide::load(simd, &twists[site.x()], register).swapped();
            sum += (twist * Wide::load(simd, folded, register)).sum();
        }
        *value = Complex64::new(sum.im, -sum.re);
    }
}
