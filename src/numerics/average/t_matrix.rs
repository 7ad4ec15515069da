//! The T-matrix, which takes the coefficients of regular waves to those of outgoing ones.
//!
//! The waves are J_m(kr) e^{imφ} in the plane, j_l(kr) Y_lm in space, and (N_lm ± M_lm)/√2 for light
//! in space; the outgoing ones have Hankel functions. `docs/t-matrix.md` defines them. Each has one
//! harmonic as its far field, so T is the far-field operator but for a factor for each mode.

use std::f64::consts::{FRAC_PI_2, FRAC_PI_4};

use faer::Mat;
use num_complex::Complex64;

use super::harmonics::harmonics;
use super::order::PowerSpectrum;

/// The rounding error in a block, relative to the norm of the whole matrix.
const ROUNDING: f64 = 4e-15;
/// The residual's error in a block, relative to the tolerance times the norm of the block's rows.
const NOISE_SHARE: f64 = 0.1;

/// One of the waves that a T-matrix has a row and a column for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Mode {
    /// The degree. In the plane it is |m|.
    pub l: i32,
    /// The wave goes as e^{imφ} around the z axis.
    pub m: i32,
    /// +1 or −1 for light in space, and otherwise 0.
    pub helicity: i32,
}

#[derive(Clone)]
pub struct TruncatedTMatrix {
    pub modes: Vec<Mode>,
    /// By rows. A row is an outgoing mode, and a column an incident one.
    pub entries: Vec<Complex64>,
}

impl TruncatedTMatrix {
    pub fn order(&self) -> i32 {
        self.modes.last().map_or(0, |mode| mode.l)
    }

    /// Sets to 0 each block between two degrees that is lost in the noise of solves to this
    /// `tolerance`. In a cluster, the Hankel functions of high degree would magnify that without end.
    pub fn clear_noise(&mut self, tolerance: f64) {
        let degrees: Vec<usize> = self.modes.iter().map(|mode| mode.l as usize).collect();
        let count = self.order() as usize + 1;
        let mut powers = vec![vec![0.0; count]; count];
        for (row, &l) in self.entries.chunks(degrees.len()).zip(&degrees) {
            row.iter().zip(&degrees).for_each(|(entry, &n)| powers[l][n] += entry.norm_sqr());
        }
        // A residual is itself a source in the scatterer, so its noise falls with the row's degree.
        let rounding = ROUNDING.powi(2) * powers.iter().flatten().sum::<f64>();
        for (row, &l) in self.entries.chunks_mut(degrees.len()).zip(&degrees) {
            let noise =
                rounding + (NOISE_SHARE * tolerance).powi(2) * powers[l].iter().sum::<f64>();
            let lost = row.iter_mut().zip(&degrees).filter(|(_, n)| powers[l][**n] <= noise);
            lost.for_each(|(entry, _)| *entry = Complex64::ZERO);
        }
    }
}

/// A far-field operator in the harmonics of the coordinates, about the origin.
pub struct StandardOperator {
    pub dimension: usize,
    pub order: i32,
    pub helicities: &'static [i32],
    /// For each outgoing helicity and then each incident one.
    pub blocks: Vec<Mat<Complex64>>,
}

impl StandardOperator {
    pub fn spectrum(&self) -> PowerSpectrum {
        let mut spectrum = PowerSpectrum::new(self.dimension, self.order);
        let weight = 1.0 / self.helicities.len() as f64;
        for block in &self.blocks {
            (0..block.ncols()).for_each(|column| spectrum.add(weight, block.col_as_slice(column)));
        }
        spectrum
    }

    /// The T-matrix up to `order`, which is no more than the operator's.
    pub fn t_matrix(&self, wavenumber: f64, order: i32) -> TruncatedTMatrix {
        // Each mode, with the numbers of its helicity and of its harmonic.
        let mut places = Vec::new();
        for (harmonic, (l, m)) in harmonics(self.dimension, order).enumerate() {
            let helicities = self.helicities.iter().enumerate().filter(|(_, s)| s.abs() <= l);
            places.extend(helicities.map(|(s, &helicity)| (Mode { l, m, helicity }, s, harmonic)));
        }
        // The far field of an outgoing wave is its harmonic, divided by `scale` and by its `phase`.
        let (scale, is_plane) = match self.dimension {
            2 => (Complex64::from_polar((FRAC_PI_2 * wavenumber).sqrt(), FRAC_PI_4), true),
            _ => (Complex64::new(0.0, wavenumber), false),
        };
        if is_plane {
            places.sort_unstable_by_key(|(mode, ..)| mode.m);
        }
        let phase = |&(Mode { l, m, helicity }, ..): &(Mode, usize, usize)| {
            let sign = if helicity < 0 { -1.0 } else { 1.0 };
            sign * Complex64::I.powi(if is_plane { m } else { l })
        };
        let phases: Vec<Complex64> = places.iter().map(phase).collect();
        let mut entries = Vec::with_capacity(places.len().pow(2));
        for (&(_, out, row), outgoing) in places.iter().zip(&phases) {
            for (&(_, incoming, column), incident) in places.iter().zip(&phases) {
                let block = &self.blocks[out * self.helicities.len() + incoming];
                entries.push(scale * outgoing * incident.conj() * block[(row, column)]);
            }
        }
        TruncatedTMatrix { modes: places.into_iter().map(|(mode, ..)| mode).collect(), entries }
    }
}
