//! The first checks on a tile's maps: they are contracting similarities with Σ ρᵢⁿ = 1, which is
//! the paper's equation (96) for d = n.

use crate::numerics::geometry::{GeometryError, Ifs, Similarity};

/// The work of splitting a pair of pieces grows as the square of the number of maps.
const MOST_MAPS: usize = 256;
/// Every search descends through 1 / (1 − ρ) generations for each digit. The slowest tiles that are
/// known, those of the plastic number, have ρ = 0.87 in the plane and 0.91 in space.
const LARGEST_RATIO: f64 = 0.95;
/// Maps typed to 7 digits are off by less than this.
pub const TYPING_ERROR: f64 = 2e-6;
/// A miss below this is put down to rounding, not to the wrong maps.
const ROUNDING_ERROR: f64 = 2e-2;

/// The maps as similarities, scaled a little so that their volume ratios sum to exactly 1.
pub fn contractions(ifs: &Ifs) -> Result<Vec<Similarity>, GeometryError> {
    let dimension = ifs.dimension;
    let mut maps = Vec::new();
    let mut miss = 0.0f64;
    for (number, affine) in (1..).zip(&ifs.maps) {
        let (s, defect) = Similarity::nearest(dimension, affine);
        if s.ratio > 0.0 && defect > ROUNDING_ERROR {
            return Err(GeometryError::NotSimilar { map: number });
        }
        if !(s.ratio > 0.0 && s.ratio < 1.0 - 1e-9) {
            return Err(GeometryError::NotContracting { map: number, ratio: tidy(s.ratio) });
        }
        miss = miss.max(defect);
        maps.push(s);
    }
    if maps.len() > MOST_MAPS || maps.is_empty() {
        return Err(GeometryError::MapCount { count: maps.len(), limit: MOST_MAPS });
    }
    let sum: f64 = maps.iter().map(|s| s.volume_ratio(dimension)).sum();
    miss = miss.max((sum - 1.0).abs());
    if miss > ROUNDING_ERROR || maps.len() == 1 {
        let sum = tidy(sum);
        return Err(if sum < 1.0 {
            GeometryError::NoVolume { dimension, sum }
        } else {
            GeometryError::TooMuchVolume { dimension, sum }
        });
    }
    if let Some(index) = maps.iter().position(|s| s.ratio > LARGEST_RATIO) {
        let ratio = tidy(maps[index].ratio);
        return Err(GeometryError::RatioNearOne { map: index + 1, ratio, limit: LARGEST_RATIO });
    }
    if miss > TYPING_ERROR {
        return Err(GeometryError::TooFewDigits { miss });
    }
    let excess = libm::pow(sum, 1.0 / dimension as f64);
    Ok(maps.into_iter().map(|s| Similarity { ratio: s.ratio / excess, ..s }).collect())
}

/// Without the last digits' noise, for messages.
fn tidy(value: f64) -> f64 {
    (value * 1e9).round() / 1e9
}
