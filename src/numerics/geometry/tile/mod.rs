//! A self-similar tile, checked and moved so that its barycentre is the origin.

mod catalogue;
mod extent;
mod symmetry;

pub use catalogue::{TILE_NAMES, cube, named_tile, triangle};

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::contact::PairGraph;
use super::contact::snap_to_exact;
use super::description::Ifs;
use super::error::GeometryError;
use super::similarity::Similarity;
use super::{Matrix, Vector, exceeds};
use extent::Attractor;
use symmetry::symmetries;

const MOST_MAPS: usize = 256;
/// Maps typed to 7 digits are off by less than this.
pub const TYPING_ERROR: f64 = 2e-6;
/// A miss below this is put down to rounding, not to the wrong maps.
const ROUNDING_ERROR: f64 = 2e-2;

#[derive(Clone, Debug)]
pub struct Tile {
    pub dimension: usize,
    pub maps: Vec<Similarity>,
    /// Where the barycentre was before the tile was moved.
    pub barycentre: Vector,
    /// Of the smallest ball about the barycentre that holds the tile.
    pub radius: f64,
    pub diameter: f64,
    /// The identity comes first.
    pub symmetries: Vec<Matrix>,
}

/// A child of the tile, or the tile itself, seen through one of its symmetries: the map sᵢ ∘ g.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct View {
    pub map: Option<u16>,
    pub symmetry: u16,
}

impl View {
    pub const WHOLE: Self = Self { map: None, symmetry: 0 };

    pub fn child(map: usize) -> Self {
        Self { map: Some(map as u16), symmetry: 0 }
    }
}

impl Tile {
    /// Refuses maps that are not a tile. Rounded maps are replaced by the exact ones nearest to them.
    pub fn new(ifs: &Ifs) -> Result<Arc<Self>, GeometryError> {
        let typed = contractions(ifs)?;
        let rough = Arc::new(Self::centred(ifs.dimension, &typed)?);
        let graph = PairGraph::rough(rough.clone())?;
        let mut tile = match snap_to_exact(&rough, &graph)? {
            None => Tile::clone(&rough),
            Some(maps) => {
                let exact = Self::centred(ifs.dimension, &maps)?;
                Self { barycentre: rough.barycentre + exact.barycentre, ..exact }
            }
        };
        tile.symmetries = symmetries(tile.dimension, &tile.maps, tile.radius);
        Ok(Arc::new(tile))
    }

    fn centred(dimension: usize, maps: &[Similarity]) -> Result<Self, GeometryError> {
        let mean = Similarity::translation(barycentre(dimension, maps));
        let maps: Vec<_> = maps.iter().map(|&s| mean.inverse() * s * mean).collect();
        let attractor = Attractor::new(&maps);
        let radius = attractor.radius;
        if !(1e-30..1e30).contains(&radius) || radius < 1e-9 * mean.shift.norm() {
            return Err(GeometryError::SinglePoint);
        }
        let diameter = attractor.farthest(&attractor, [Similarity::identity(); 2]);
        let symmetries = vec![Matrix::identity()];
        Ok(Self { dimension, maps, barycentre: mean.shift, radius, diameter, symmetries })
    }

    pub fn attractor(&self) -> Attractor<'_> {
        Attractor { maps: &self.maps, radius: self.radius }
    }

    pub fn largest_ratio(&self) -> f64 {
        self.maps.iter().map(|s| s.ratio).fold(0.0, f64::max)
    }

    pub fn view(&self, view: View) -> Similarity {
        let symmetry = Similarity::linear(1.0, self.symmetries[usize::from(view.symmetry)]);
        view.map.map_or(symmetry, |i| self.maps[usize::from(i)] * symmetry)
    }

    /// The same for the tile scaled to radius 1.
    pub fn unit_view(&self, view: View) -> Similarity {
        let map = self.view(view);
        Similarity { shift: map.shift / self.radius, ..map }
    }

    pub fn child_views(&self) -> impl Iterator<Item = View> + use<> {
        (0..self.maps.len()).map(View::child)
    }

    /// The part of the tile's volume that a view has.
    pub fn fraction(&self, view: View) -> f64 {
        view.map.map_or(1.0, |i| self.maps[usize::from(i)].volume_ratio(self.dimension))
    }

    pub fn children(&self, piece: Similarity) -> impl Iterator<Item = Similarity> {
        self.maps.iter().map(move |&s| piece * s)
    }

    /// The pieces of the mesh L_h of the tile itself.
    pub fn pieces(&self, width: f64) -> Vec<Similarity> {
        let (mut pieces, mut stack) = (Vec::new(), vec![Similarity::identity()]);
        while let Some(piece) = stack.pop() {
            if exceeds(piece.ratio * self.diameter, width) {
                stack.extend(self.children(piece));
            } else {
                pieces.push(piece);
            }
        }
        pieces
    }

    /// Whether `point` is in the tile, or within 1e-9 of its radius.
    pub fn contains(&self, point: &Vector) -> bool {
        let mut stack = vec![(*point, 1.0)];
        while let Some((point, ratio)) = stack.pop() {
            if point.norm() <= self.radius * (1.0 + 1e-12 / ratio) {
                if ratio < 1e-9 {
                    return true;
                }
                stack.extend(self.maps.iter().map(|s| (s.apply_inverse(&point), ratio * s.ratio)));
            }
        }
        false
    }
}

/// The x with x = Σ pᵢ sᵢ(x).
fn barycentre(dimension: usize, maps: &[Similarity]) -> Vector {
    let (mut system, mut mean_shift) = (Matrix::identity(), Vector::zeros());
    for s in maps {
        system -= s.volume_ratio(dimension) * s.ratio * s.rotation;
        mean_shift += s.volume_ratio(dimension) * s.shift;
    }
    system.lu().solve(&mean_shift).unwrap_or(mean_shift)
}

/// The maps as contracting similarities whose volume ratios sum to 1.
fn contractions(ifs: &Ifs) -> Result<Vec<Similarity>, GeometryError> {
    let dimension = ifs.dimension;
    let (mut maps, mut miss) = (Vec::new(), 0.0f64);
    for (index, affine) in ifs.maps.iter().enumerate() {
        let (s, defect) = Similarity::nearest(dimension, affine);
        if s.ratio > 0.0 && defect > ROUNDING_ERROR {
            return Err(GeometryError::NotSimilar { map: index + 1 });
        }
        if !(s.ratio > 0.0 && s.ratio < 1.0 - 1e-9) {
            return Err(GeometryError::NotContracting { map: index + 1, ratio: tidy(s.ratio) });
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
    if miss > TYPING_ERROR {
        return Err(GeometryError::TooFewDigits { miss });
    }
    let excess = sum.powf(1.0 / dimension as f64);
    Ok(maps.into_iter().map(|s| Similarity { ratio: s.ratio / excess, ..s }).collect())
}

/// Without the last digits' noise, for messages.
fn tidy(value: f64) -> f64 {
    (value * 1e9).round() / 1e9
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::geometry::AffineMap;
    use catalogue::{TILE_NAMES, named_tile};

    fn rounded(name: &str, digits: i32) -> Ifs {
        let round = |x: f64| (x * 10f64.powi(digits)).round() / 10f64.powi(digits);
        let mut ifs = named_tile(name).unwrap();
        for map in &mut ifs.maps {
            map.matrix = map.matrix.map(|row| row.map(round));
            map.shift = map.shift.map(round);
        }
        ifs
    }

    fn halves(shifts: &[[f64; 2]]) -> Result<Arc<Tile>, GeometryError> {
        let maps = shifts.iter().map(|&shift| AffineMap::plane(0.5, 0.0, false, shift)).collect();
        Tile::new(&Ifs { dimension: 2, maps })
    }

    #[test]
    fn symmetry_groups_are_found() {
        let orders =
            TILE_NAMES.map(|name| Tile::new(&named_tile(name).unwrap()).unwrap().symmetries.len());
        assert_eq!(orders[..11], [3, 6, 12, 8, 6, 2, 2, 1, 2, 1, 48]);
    }

    #[test]
    fn seven_digits_give_the_exact_tile_back() {
        for name in ["Fudgeflake", "Gosper", "Koch", "Terdragon"] {
            let exact = Tile::new(&named_tile(name).unwrap()).unwrap();
            let typed = Tile::new(&rounded(name, 7)).unwrap();
            assert!((typed.diameter - exact.diameter).abs() < 1e-6, "{name}");
            assert_eq!(typed.symmetries.len(), exact.symmetries.len(), "{name}");
        }
    }

    #[test]
    fn fewer_digits_ask_for_more() {
        for digits in 2..=5 {
            let message = Tile::new(&rounded("Koch", digits)).unwrap_err().to_string();
            assert!(message.contains("more digits"), "{digits}: {message}");
        }
    }

    #[test]
    fn maps_that_are_no_tile_are_refused_with_the_cause() {
        assert_eq!(
            halves(&[[0.0, 0.0], [0.5, 0.0], [0.0, 0.5]]).unwrap_err(),
            GeometryError::NoVolume { dimension: 2, sum: 0.75 }
        );
        assert_eq!(
            halves(&[[0.0, 0.0], [0.5, 0.0], [0.0, 0.5], [0.5, 0.0]]).unwrap_err(),
            GeometryError::MapsOverlap { first: 2, second: 4 }
        );
        assert_eq!(halves(&[[0.0, 0.0]; 4]).unwrap_err(), GeometryError::SinglePoint);
        let askew = halves(&[[0.0, 0.0], [0.5, 0.0], [0.0, 0.5], [0.41421356, 0.37320508]]);
        assert!(askew.unwrap_err().to_string().contains("overlap"));
    }

    #[test]
    fn ratios_that_are_no_powers_of_one_number_are_named() {
        let square = |side: f64, corner: [f64; 2]| {
            AffineMap::plane(side / 3.0, 0.0, false, corner.map(|x| x / 3.0))
        };
        let rim = [[2.0, 0.0], [2.0, 1.0], [2.0, 2.0], [1.0, 2.0], [0.0, 2.0]];
        let mut maps = rim.map(|corner| square(1.0, corner)).to_vec();
        maps.push(square(2.0, [0.0, 0.0]));
        assert_eq!(
            Tile::new(&Ifs { dimension: 2, maps }).unwrap_err(),
            GeometryError::UnrelatedRatios { first: 1, second: 6 }
        );
    }
}
