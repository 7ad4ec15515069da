//! The middle step of a product, as the others see it.

use super::grid::Grid;
use super::lines::BandCell;

/// One vector's cells of a band and of its negative, by block and channel.
pub type BandCells<'a> = Vec<[&'a mut BandCell; 2]>;

/// Holds the spectrum of G.
pub trait BandConvolution: Send + Sync {
    /// Convolves the cells along the two other axes, in place.
    fn convolve(&self, grid: &Grid, band: usize, vectors: &mut [BandCells]);
}
