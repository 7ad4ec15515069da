//! Decides whether a density tends to 0 in every direction.
//!
//! The formula is compared on the surfaces of two cubes, both far larger than any scatterer. It
//! decays on a patch of the surface if its bound by interval arithmetic falls from the inner cube
//! to the outer. It does not decay if a sampled value fails to fall. A patch that shows neither is
//! split.

use std::collections::VecDeque;

use crate::numerics::error::Error;
use crate::numerics::formula::Formula;
use crate::numerics::geometry::Vector;

/// Half the side of the outer cube. No decaying density matters beyond it.
pub const FARTHEST: f64 = 1e60;
/// Half the side of the inner cube.
const NEARER: f64 = 1e45;
/// A density decays if it falls by at least this factor from the inner cube to the outer.
const FALL: f64 = 1e-3;
const MOST_PATCHES: usize = 20_000;
/// Halving a patch more often would leave only rounding.
const NARROWEST: f64 = 1e-14;
/// If the doubtful patches shrink to this part of the surface, they lie on a ridge that runs to
/// infinity between the samples, as that of exp(−(y − 0.3x)²) does.
const RIDGE: f64 = 0.2;

/// Refuses a formula for which this cannot be decided.
pub fn decays(density: &Formula, dimension: usize) -> Result<bool, Error> {
    let has_fallen = |size: &dyn Fn(f64) -> f64| {
        let [far, near] = [FARTHEST, NEARER].map(size);
        far == 0.0 || (near.is_finite() && far <= FALL * near)
    };
    let axes = Vector::from_fn(|axis, _| f64::from(axis < dimension));
    let normals = (0..dimension).flat_map(|axis| [-1.0, 1.0].map(|sign| Vector::ith(axis, sign)));
    // Each is a centre, and the reach along each axis.
    let mut patches: VecDeque<_> = normals.map(|normal| (normal, axes - normal.abs())).collect();
    for _ in 0..MOST_PATCHES {
        let Some((centre, reach)) = patches.pop_front() else {
            return Ok(density.constant().is_none());
        };
        let bound = |size: f64| density.enclose(&(size * centre), &(size * reach)).bound();
        if has_fallen(&bound) {
            continue;
        }
        let sample = |size: f64| super::value(density, &(size * centre)).norm();
        if !has_fallen(&sample) || reach.max() < NARROWEST {
            return Ok(false);
        }
        let step = Vector::ith(reach.imax(), reach.max() / 2.0);
        patches.extend([centre - step, centre + step].map(|centre| (centre, reach - step)));
    }
    let area = |(_, reach): &(Vector, Vector)| reach.iter().filter(|&&x| x > 0.0).product::<f64>();
    let doubtful = patches.iter().map(area).sum::<f64>() / (2 * dimension) as f64;
    if doubtful < RIDGE { Ok(patches.is_empty()) } else { Err(Error::SourceOfUnknownReach) }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn verdict(text: &str, dimension: usize) -> Option<bool> {
        let text = text.replace('R', ["(x^2 + y^2)", "(x^2 + y^2 + z^2)"][dimension - 2]);
        decays(&Formula::parse(&text, &["x", "y", "z"]).unwrap(), dimension).ok()
    }

    #[test]
    fn tells_what_decays_from_what_does_not() {
        let decaying = [
            "exp(-50*R)",
            "x^7*exp(-1e-50*R + 3i*y)",
            "exp(-1e60*R)*sin(x)/x",
            "exp(-R - 1.9*x*y)",
            "1/(1 + R)",
            "sech(sqrt(R))",
            "1 - tanh(R)",
            "step(1 - R)",
            "max(0, 1 - R)^2",
            "exp(-1/(1 - R))*step(1 - R)",
            "exp(-1/max(1 - R, 0))",
        ];
        let lasting = [
            "1",
            "x",
            "exp(x)",
            "sin(x)*sin(y)",
            "1e-9 + exp(-R)",
            "step(x - 3)",
            "exp(-(y - 0.3)^2)",
            "exp(-(y - 0.3*x)^2)",
            "x/sqrt(R)",
        ];
        for dimension in [2, 3] {
            for text in decaying {
                assert_eq!(verdict(text, dimension), Some(true), "{text}");
            }
            for text in lasting {
                assert_eq!(verdict(text, dimension), Some(false), "{text}");
            }
            assert_eq!(verdict("1 - R + abs(1 - R)", dimension), None);
        }
        assert_eq!(verdict("exp(-x^2 - y^2)", 3), Some(false));
    }
}
