//! The volume of an attractor that has no pair graph.
//!
//! Its self-similar measure gives each piece the weight ρⁿ. If it has a volume, that measure has
//! the density 1/volume inside and 0 outside (Schief, *Proc. AMS* 122, 1994). So the densest of
//! many small balls lies inside, and the density is uniform over it. If there is no volume, it is
//! uniform on no ball.

use crate::numerics::geometry::{Similarity, Tile, Vector, spread_directions};
use crate::numerics::integration::TileIntegrator;

/// The radii of the balls that are tried, in radii of the tile.
const RADII: [f64; 4] = [1.0 / 8.0, 1.0 / 16.0, 1.0 / 32.0, 1.0 / 64.0];
const CANDIDATES: f64 = 200.0;
/// A ball's weight is (1 − r²)ⁿ for this n, so pieces across its rim hardly count.
const SMOOTHNESS: i32 = 8;
/// The integral of that weight over the unit ball, in the plane and in space.
const WEIGHT: [f64; 2] = [std::f64::consts::PI / 9.0, 0.198_111_061_696_421_9];
/// Pieces are split to this part of the ball's radius, while searching and while measuring.
const FINENESS: [f64; 2] = [0.5, 0.1];
const CUBATURE_DEGREE: usize = 4;
/// The relative difference of densities that counts as none.
const UNIFORM: f64 = 2e-6;

pub fn volume(integrator: &TileIntegrator) -> Option<f64> {
    let tile = &*integrator.tile;
    let dimension = tile.dimension;
    let centres = tile.pieces(tile.diameter / libm::pow(CANDIDATES, 1.0 / dimension as f64));
    RADII.into_iter().find_map(|part| {
        let radius = part * tile.radius;
        let at = |centre: &Vector, radius, fineness| density(integrator, centre, radius, fineness);
        let densities = centres.iter().map(|piece| (at(&piece.shift, radius, FINENESS[0]), piece));
        let centre = densities.max_by(|a, b| a.0.total_cmp(&b.0))?.1.shift;
        let whole = at(&centre, radius / 2.0, FINENESS[1]);
        let is_uniform = spread_directions(dimension, 2 * dimension).all(|direction| {
            let nearby = at(&(centre + radius / 4.0 * direction), radius / 4.0, FINENESS[1]);
            (nearby - whole).abs() < UNIFORM * whole
        });
        is_uniform.then(|| whole.recip())
    })
}

/// The weighted mean of the density over a ball.
fn density(integrator: &TileIntegrator, centre: &Vector, radius: f64, fineness: f64) -> f64 {
    let tile: &Tile = &integrator.tile;
    let rule = integrator.cubature(CUBATURE_DEGREE);
    let mut sum = 0.0;
    let mut stack = vec![Similarity::identity()];
    while let Some(piece) = stack.pop() {
        let reach = piece.ratio * tile.radius;
        if (piece.shift - centre).norm() >= radius + reach {
            continue;
        } else if reach > fineness * radius {
            stack.extend(tile.children(piece));
            continue;
        }
        let bump = |node: &Vector| {
            let offset = (piece.apply(&(tile.radius * node)) - centre) / radius;
            (1.0 - offset.norm_squared()).max(0.0).powi(SMOOTHNESS)
        };
        let mean: f64 = rule.nodes.iter().zip(&rule.weights).map(|(x, w)| w * bump(x)).sum();
        sum += piece.volume_ratio(tile.dimension) * mean;
    }
    sum / (WEIGHT[tile.dimension - 2] * radius.powi(tile.dimension as i32))
}
