//! Evenly spaced directions as the first release rounded them, with the system's libm.
//!
//! A cached value names its probes only by their hash. So to find that release's values,
//! `--accept-stale` must make the same bits again. Nothing is ever computed at these probes.

use std::f64::consts::PI;

use crate::numerics::Point;
use crate::numerics::geometry::Vector;

pub fn circle([first, second]: [Vector; 2], count: usize) -> Vec<Point> {
    let direction = |index: usize| {
        let degrees = 360.0 * index as f64 / count as f64;
        let (sin, cos) = degrees.to_radians().sin_cos();
        let [sin, cos] = [sin, cos].map(|x| if degrees % 90.0 == 0.0 { x.round() } else { x });
        (cos * first + sin * second).into()
    };
    (0..count).map(direction).collect()
}

/// The Fibonacci spiral.
pub fn sphere(count: usize) -> Vec<Point> {
    let direction = |index: usize| {
        let z = 1.0 - (2 * index + 1) as f64 / count as f64;
        let (sin, cos) = (index as f64 * PI * (3.0 - 5f64.sqrt())).sin_cos();
        let radius = (1.0 - z * z).sqrt();
        [radius * cos, radius * sin, z]
    };
    (0..count).map(direction).collect()
}
