//! Transforms of one plane that skip the rows known to be zero, or not wanted.

use std::sync::Arc;

use num_complex::Complex64;
use rustfft::{Fft, FftPlanner};

use super::Grid;
use crate::solver::buffer::Buffer;

/// Along one axis: forward, then inverse.
pub type Transforms = [Arc<dyn Fft<f64>>; 2];

pub struct Plans {
    pub axes: [Transforms; 3],
}

/// What one thread needs to run [`Plans`].
pub struct Scratch {
    pub fft: Buffer<Complex64>,
    rows: Vec<Complex64>,
}

impl Plans {
    pub fn new(grid: &Grid) -> Self {
        let mut planner = FftPlanner::new();
        Self {
            axes: grid.periods.map(|n| [planner.plan_fft_forward(n), planner.plan_fft_inverse(n)]),
        }
    }

    pub fn scratch(&self) -> Scratch {
        let length =
            self.axes.iter().flatten().map(|fft| fft.get_inplace_scratch_len()).max().unwrap_or(0);
        Scratch { fft: Buffer::zeros(length), rows: Vec::new() }
    }

    /// Transforms a plane with only `depth` rows that are not zero. In space, the result is transposed.
    pub fn to_spectrum(
        &self,
        direction: usize,
        plane: &mut [Complex64],
        depth: usize,
        scratch: &mut Scratch,
    ) {
        let (along, across) = (&self.axes[1][direction], &self.axes[2][direction]);
        let filled = &mut plane[..depth * along.len()];
        along.process_with_scratch(filled, &mut scratch.fft);
        if across.len() > 1 {
            scratch.rows.clear();
            scratch.rows.extend_from_slice(filled);
            for (index, column) in plane.chunks_exact_mut(across.len()).enumerate() {
                let (known, padding) = column.split_at_mut(depth);
                known
                    .iter_mut()
                    .zip(scratch.rows[index..].iter().step_by(along.len()))
                    .for_each(|(to, from)| *to = *from);
                padding.fill(Complex64::ZERO);
            }
            across.process_with_scratch(plane, &mut scratch.fft);
        }
    }

    /// Undoes that, up to a factor, for the first `depth` rows.
    pub fn to_sites(
        &self,
        direction: usize,
        plane: &mut [Complex64],
        depth: usize,
        scratch: &mut Scratch,
    ) {
        let (along, across) = (&self.axes[1][1 - direction], &self.axes[2][1 - direction]);
        if across.len() > 1 {
            across.process_with_scratch(plane, &mut scratch.fft);
            scratch.rows.clear();
            (0..depth)
                .for_each(|row| scratch.rows.extend(plane[row..].iter().step_by(across.len())));
            plane[..scratch.rows.len()].copy_from_slice(&scratch.rows);
        }
        along.process_with_scratch(&mut plane[..depth * along.len()], &mut scratch.fft);
    }
}
