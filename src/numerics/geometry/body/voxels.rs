//! Some of the squares or cubes of a box that is centred on the origin.

use std::sync::Arc;

use serde::Serialize;

use super::digest::{Digest, known_by};
use super::error::{BodyError, check_count, check_length};
use super::form_cache::FormCache;
use crate::numerics::geometry::number_in;

#[derive(Clone, Serialize)]
pub struct Voxels {
    pub dimension: usize,
    /// The number along each axis of the box; in the plane the last is 1.
    pub size: [usize; 3],
    /// The side of each voxel.
    pub spacing: f64,
    /// With x running fastest.
    #[serde(skip)]
    pub filled: Arc<Vec<bool>>,
    digest: Digest,
    #[serde(skip)]
    count_filled: usize,
    /// The form for a spacing of 1.
    #[serde(skip)]
    pub derived: FormCache,
}

known_by!(Voxels: dimension, size, spacing, digest);

impl Voxels {
    /// The most voxels in the box: a little over 640³.
    pub const MOST: usize = 1 << 28;

    pub fn new(
        dimension: usize,
        size: [usize; 3],
        spacing: f64,
        filled: Vec<bool>,
    ) -> Result<Self, BodyError> {
        check_length(spacing)?;
        check_values(&size[..dimension], filled.len())?;
        let count_filled = filled.iter().filter(|&&is_filled| is_filled).count();
        if count_filled == 0 {
            return Err(BodyError::NoVoxels);
        }
        let digest = Digest::of_bytes(bytemuck::cast_slice(&filled));
        let derived = FormCache::default();
        Ok(Self { dimension, size, spacing, filled: filled.into(), digest, count_filled, derived })
    }

    /// The number of voxels in a box with two or three sides, if that is within the limit.
    pub fn count(size: &[usize]) -> Result<usize, BodyError> {
        if !matches!(size.len(), 2 | 3) {
            return Err(BodyError::VoxelAxes(size.len()));
        }
        let count = size.iter().fold(1u128, |count, &side| count.saturating_mul(side as u128));
        check_count("voxels in the box", count, Self::MOST).map(|()| count as usize)
    }

    /// The same voxels, with another side.
    pub fn with_spacing(&self, spacing: f64) -> Result<Self, BodyError> {
        check_length(spacing).map(|()| Self { spacing, ..self.clone() })
    }

    pub fn count_filled(&self) -> usize {
        self.count_filled
    }

    pub fn is_filled(&self, voxel: [usize; 3]) -> bool {
        self.filled[number_in(self.size, voxel)]
    }
}

pub(super) fn check_values(size: &[usize], given: usize) -> Result<(), BodyError> {
    match Voxels::count(size)? {
        needed if needed == given => Ok(()),
        needed => Err(BodyError::VoxelCount { size: size.to_vec(), needed, given }),
    }
}
