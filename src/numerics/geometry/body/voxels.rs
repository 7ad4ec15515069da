//! Some of the squares or cubes of a box that is centred on the origin.

use std::sync::Arc;

use serde::Serialize;

use super::derived::Derived;
use super::digest::{Digest, known_by};
use super::error::{BodyError, check_count, check_length};

#[derive(Clone, Serialize)]
pub struct Voxels {
    pub dimension: usize,
    /// The number along each axis of the box; in the plane the last is 1.
    pub size: [usize; 3],
    /// The side of each.
    pub spacing: f64,
    /// With x running fastest.
    #[serde(skip)]
    pub filled: Arc<Vec<bool>>,
    digest: Digest,
    #[serde(skip)]
    count_filled: usize,
    /// For a spacing of 1.
    #[serde(skip)]
    pub derived: Derived,
}

known_by!(Voxels: dimension, size, spacing, digest);

impl Voxels {
    /// In the box: a little over 640³.
    pub const MOST: usize = 1 << 28;
    /// In the boxes of all the materials together.
    const MOST_IN_ALL: usize = 1 << 31;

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
        let derived = Derived::default();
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

    /// Each material's number and voxels, of side 1, in the least box that holds them all.
    /// `materials` is an array `[x][y][z]` or `[x][y]`, the last index running fastest; 0 is empty.
    pub fn by_material(size: &[usize], materials: &[u8]) -> Result<Vec<(u8, Self)>, BodyError> {
        check_values(size, materials.len())?;
        let [across, up] = [size[1], size.get(2).copied().unwrap_or(1)];
        let occupied = || {
            let all = materials.iter().enumerate().filter(|(_, material)| **material != 0);
            all.map(|(at, &material)| ([at / up / across, at / up % across, at % up], material))
        };
        let mut is_used = [false; 256];
        let [mut low, mut high] = [[usize::MAX; 3], [0; 3]];
        for (place, material) in occupied() {
            is_used[usize::from(material)] = true;
            low = std::array::from_fn(|axis| low[axis].min(place[axis]));
            high = std::array::from_fn(|axis| high[axis].max(place[axis]));
        }
        let used: Vec<u8> = (1..=u8::MAX).filter(|&number| is_used[usize::from(number)]).collect();
        if used.is_empty() {
            return Err(BodyError::NoVoxels);
        }

        let sides: [usize; 3] = std::array::from_fn(|axis| high[axis] + 1 - low[axis]);
        let count: usize = sides.iter().product();
        let in_all = count as u128 * used.len() as u128;
        check_count("voxels in the box, times materials", in_all, Self::MOST_IN_ALL)?;
        let mut masks = is_used.map(|is_used| vec![false; if is_used { count } else { 0 }]);
        for (place, material) in occupied() {
            let [x, y, z] = std::array::from_fn(|axis| place[axis] - low[axis]);
            masks[usize::from(material)][(z * sides[1] + y) * sides[0] + x] = true;
        }
        let voxels = |number: u8| {
            let mask = std::mem::take(&mut masks[usize::from(number)]);
            Ok((number, Self::new(size.len(), sides, 1.0, mask)?))
        };
        used.into_iter().map(voxels).collect()
    }

    /// The same voxels, with another side.
    pub fn with_spacing(&self, spacing: f64) -> Result<Self, BodyError> {
        check_length(spacing).map(|()| Self { spacing, ..self.clone() })
    }

    pub fn count_filled(&self) -> usize {
        self.count_filled
    }

    pub fn is_filled(&self, [x, y, z]: [usize; 3]) -> bool {
        self.filled[(z * self.size[1] + y) * self.size[0] + x]
    }
}

fn check_values(size: &[usize], given: usize) -> Result<(), BodyError> {
    match Voxels::count(size)? {
        needed if needed == given => Ok(()),
        needed => Err(BodyError::VoxelCount { size: size.to_vec(), needed, given }),
    }
}
