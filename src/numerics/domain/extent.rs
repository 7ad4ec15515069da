//! The boxes and the diameter of some solids, from their farthest points in a few directions.

use super::form::Solid;
use crate::numerics::geometry::{Matrix, Vector, sorted_by_value, spread_directions, vector_from};

/// The directions from which the search for a diameter starts, in the plane and in space.
const STARTS: [usize; 2] = [12, 24];
const MOST_STEPS: usize = 30;
/// A turned box is preferred if it has less than this share of the upright one's volume.
const TIGHTER: f64 = 0.98;

/// The farthest point of any solid along a unit vector. A solid's ball may rule it out unasked.
fn extreme(solids: &[Solid], direction: &Vector) -> Vector {
    let bound = |solid: &Solid| solid.centre().dot(direction) + solid.radius();
    let bounds: Vec<_> = solids.iter().map(|solid| (bound(solid), solid)).collect();
    let mut best = (f64::NEG_INFINITY, Vector::zeros());
    for (bound, solid) in sorted_by_value(&bounds, |(bound, _)| -bound) {
        if bound <= best.0 {
            break;
        }
        let point = solid.extreme(direction);
        if point.dot(direction) > best.0 {
            best = (point.dot(direction), point);
        }
    }
    best.1
}

/// The lowest and highest corners of the bounding box, in the axes that are the columns of `frame`.
pub fn bounds(dimension: usize, solids: &[Solid], frame: &Matrix) -> [Vector; 2] {
    let side = |axis: usize, sign: f64| {
        let along: Vector = frame.column(axis).into();
        extreme(solids, &(sign * along)).dot(&along)
    };
    [-1.0, 1.0].map(|sign| vector_from(dimension, |axis| side(axis, sign)))
}

/// The `upright` bounds, or those in the axes of the first solid: a tilted plate fills little of
/// its upright box.
pub fn tight_box(
    dimension: usize,
    solids: &[Solid],
    upright: [Vector; 2],
) -> (Matrix, [Vector; 2]) {
    let frame = solids[0].map.rotation;
    if frame == Matrix::identity() {
        return (frame, upright);
    }
    let turned = bounds(dimension, solids, &frame);
    let volume = |[low, high]: [Vector; 2]| (high - low).iter().take(dimension).product::<f64>();
    let is_tighter = volume(turned) < TIGHTER * volume(upright);
    if is_tighter { (frame, turned) } else { (Matrix::identity(), upright) }
}

/// The longest chord that is found from several starting directions. Each step turns the direction
/// to the chord between the two points that are farthest along it, which never shortens the chord.
pub fn diameter(dimension: usize, solids: &[Solid]) -> f64 {
    let longest_from = |mut direction: Vector| {
        let mut length = 0.0;
        for _ in 0..MOST_STEPS {
            let chord = extreme(solids, &direction) - extreme(solids, &-direction);
            if chord.norm() <= length * (1.0 + 1e-14) {
                break;
            }
            length = chord.norm();
            direction = chord / length;
        }
        length
    };
    let axes = (0..dimension).map(|axis| solids[0].map.rotation.column(axis).into());
    let starts = axes.chain(spread_directions(dimension, STARTS[dimension - 2]));
    starts.map(longest_from).fold(0.0, f64::max)
}
