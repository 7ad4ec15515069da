//! A self-similar tile, the attractor of the paper's equation (95), centred on its barycentre.

mod contractions;
mod extent;
mod symmetry;

pub use contractions::{TYPING_ERROR, contractions};
pub use extent::Attractor;
pub use symmetry::{most_upright, symmetries};

use serde::{Deserialize, Serialize};

use super::algebra::{Matrix, SCALES, Vector};
use super::error::GeometryError;
use super::similarity::Similarity;

/// The greatest distance from the origin, in diameters of what is there. Positions are rounded to
/// 1e-16 of that distance, and pairs of elements are told apart at 1e-8 of their size.
const FARTHEST: f64 = 1e7;
/// An attractor whose radius is below this part of its distance from the origin is only rounding.
const POINT_LIKE: f64 = 1e-14;
/// A point within this part of the radius from a tile counts as in it.
const MEMBERSHIP_TOLERANCE: f64 = 1e-9;

/// Whether something of this diameter is split at this width. The slack keeps rounding from
/// splitting a piece of exactly that width.
pub fn exceeds(diameter: f64, width: f64) -> bool {
    diameter > width * (1.0 + 1e-10)
}

/// Refuses a position at which rounding would blur things of this diameter. `what` names them.
pub fn check_position(
    position: &Vector,
    diameter: f64,
    what: &'static str,
) -> Result<(), GeometryError> {
    let diameters = position.amax() / diameter;
    if diameters <= FARTHEST {
        return Ok(());
    }
    Err(GeometryError::FarFromOrigin { what, diameters, limit: FARTHEST })
}

#[derive(Clone, Debug)]
pub struct Tile {
    pub dimension: usize,
    pub maps: Vec<Similarity>,
    /// Where the barycentre was before the tile was moved.
    pub barycentre: Vector,
    /// The radius of the smallest ball about the barycentre that holds the tile.
    pub radius: f64,
    pub diameter: f64,
    /// Its isometries about the barycentre. The identity comes first.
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
    /// The attractor of `maps`, with no symmetry but the identity. Its pieces may yet overlap.
    pub fn centred(dimension: usize, maps: &[Similarity]) -> Result<Self, GeometryError> {
        let barycentre = barycentre(dimension, maps);
        let centring = Similarity::translation(barycentre);
        let maps: Vec<_> = maps.iter().map(|&s| centring.inverse() * s * centring).collect();
        let attractor = Attractor::new(&maps);
        let radius = attractor.radius;
        if !SCALES.contains(&radius) || radius < POINT_LIKE * barycentre.norm() {
            return Err(GeometryError::SinglePoint);
        }
        let diameter = attractor.farthest(&attractor, [Similarity::identity(); 2], 0.0);
        check_position(&barycentre, diameter, "the attractor")?;
        let symmetries = vec![Matrix::identity()];
        Ok(Self { dimension, maps, barycentre, radius, diameter, symmetries })
    }

    pub fn attractor(&self) -> Attractor<'_> {
        Attractor { maps: &self.maps, radius: self.radius }
    }

    pub fn largest_ratio(&self) -> f64 {
        self.maps.iter().map(|s| s.ratio).fold(0.0, f64::max)
    }

    /// Whether it is a cube or a square along the axes, made by halving.
    pub fn is_cube(&self) -> bool {
        let quarter = self.radius / (2.0 * (self.dimension as f64).sqrt());
        let is_corner = |s: &Similarity| {
            let mut shifts = s.shift.iter().take(self.dimension);
            (s.ratio - 0.5).abs() < 1e-14
                && s.rotation.is_identity(1e-14)
                && shifts.all(|x| (x.abs() / quarter - 1.0).abs() < 1e-12)
        };
        self.maps.len() == 1 << self.dimension && self.maps.iter().all(is_corner)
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

    /// Numbers the views from 0: those of the whole tile, and then those of each child.
    pub fn view_number(&self, view: View) -> usize {
        let map = view.map.map_or(0, |i| usize::from(i) + 1);
        map * self.symmetries.len() + usize::from(view.symmetry)
    }

    pub fn child_views(&self) -> impl Iterator<Item = View> + use<> {
        (0..self.maps.len()).map(View::child)
    }

    /// The fraction of the tile's volume that a view has: pᵢ = ρᵢⁿ, by the paper's equation (111).
    pub fn fraction(&self, view: View) -> f64 {
        view.map.map_or(1.0, |i| self.maps[usize::from(i)].volume_ratio(self.dimension))
    }

    pub fn children(&self, piece: Similarity) -> impl Iterator<Item = Similarity> {
        self.maps.iter().map(move |&s| piece * s)
    }

    /// The elements of the tile's mesh L_h, the paper's equation (112), for h = `width`.
    pub fn pieces(&self, width: f64) -> Vec<Similarity> {
        let mut pieces = Vec::new();
        let mut stack = vec![Similarity::identity()];
        while let Some(piece) = stack.pop() {
            if exceeds(piece.ratio * self.diameter, width) {
                stack.extend(self.children(piece));
            } else {
                pieces.push(piece);
            }
        }
        pieces
    }

    /// Whether `point` is in the tile: whether it is in the balls of ever smaller pieces.
    pub fn contains(&self, point: &Vector) -> bool {
        let mut stack = vec![(*point, 1.0)];
        while let Some((point, ratio)) = stack.pop() {
            // Each inverse map magnifies the rounding in the point.
            if point.norm() <= self.radius * (1.0 + 1e-12 / ratio) {
                if ratio < MEMBERSHIP_TOLERANCE {
                    return true;
                }
                stack.extend(self.maps.iter().map(|s| (s.apply_inverse(&point), ratio * s.ratio)));
            }
        }
        false
    }
}

/// The x with x = Σ pᵢ sᵢ(x), which is the paper's equation (124).
fn barycentre(dimension: usize, maps: &[Similarity]) -> Vector {
    let mut system = Matrix::identity();
    let mut mean_shift = Vector::zeros();
    for s in maps {
        system -= s.volume_ratio(dimension) * s.ratio * s.rotation;
        mean_shift += s.volume_ratio(dimension) * s.shift;
    }
    system.lu().solve(&mean_shift).unwrap_or(mean_shift)
}
