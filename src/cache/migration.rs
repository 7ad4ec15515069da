//! The hashes that release 040ff79 gave to evenly spaced probes.
//!
//! It took their sines from the system's mathematical library. A hash cannot be compared within
//! rounding, so this makes its numbers again, to the bit. Nothing is ever computed from them.

use std::f64::consts::PI;

use super::key::Key;
use super::rounding::ROUNDING;
use crate::numerics::Point;
use crate::numerics::array::sort_by;

/// Those that it may have given to these probes. They are directions, unless they lie on a `sphere`
/// with a centre and a radius.
pub fn probe_hashes(probes: &[Point], sphere: Option<(Point, f64)>) -> Vec<Key> {
    let Some(&first) = probes.first() else { return Vec::new() };
    let count = probes.len();
    let placed = |unit: Point| {
        sphere
            .map_or(unit, |(centre, radius)| std::array::from_fn(|i| centre[i] + radius * unit[i]))
    };
    let size = probes.as_flattened().iter().fold(0.0, |most, x| x.abs().max(most));
    let is_near = |a: &Point, b: &Point| (0..3).all(|i| (a[i] - b[i]).abs() <= ROUNDING * size);
    let hash_if_alike = |earlier: &dyn Fn(usize) -> Point| {
        let alike = |(index, probe)| Some(placed(earlier(index))).filter(|x| is_near(x, probe));
        let points: Option<Vec<_>> = probes.iter().enumerate().map(alike).collect();
        points.map(|points| Key::of_points(&points))
    };
    // A circle starts on an axis or at its first probe. A quarter turn on, it meets an axis or a probe.
    let on_axis = |axis, x: f64| std::array::from_fn(|i| if i == axis { x } else { 0.0 });
    let axes = (0..3).flat_map(|axis| [on_axis(axis, 1.0), on_axis(axis, -1.0)]);
    let seconds = axes.clone().chain([probes[count / 4]]);
    let planes = axes.chain([first]).flat_map(|a| seconds.clone().map(move |b| [a, b]));
    let circles = planes.map(|plane| hash_if_alike(&|index| on_circle(plane, index, count)));
    let spiral = hash_if_alike(&|index| on_fibonacci_spiral(index, count));
    let mut hashes: Vec<_> = circles.chain([spiral]).flatten().collect();
    sort_by(&mut hashes, Key::cmp);
    hashes.dedup();
    hashes
}

fn on_circle([first, second]: [Point; 2], index: usize, count: usize) -> Point {
    let degrees = 360.0 * index as f64 / count as f64;
    let (sin, cos) = degrees.to_radians().sin_cos();
    let [sin, cos] = [sin, cos].map(|x| if degrees % 90.0 == 0.0 { x.round() } else { x });
    std::array::from_fn(|i| cos * first[i] + sin * second[i])
}

fn on_fibonacci_spiral(index: usize, count: usize) -> Point {
    let z = 1.0 - (2 * index + 1) as f64 / count as f64;
    let (sin, cos) = (index as f64 * PI * (3.0 - 5f64.sqrt())).sin_cos();
    let radius = (1.0 - z * z).sqrt();
    [radius * cos, radius * sin, z]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn evenly_spaced_probes_are_recognised_and_no_others() {
        let rounded = |points: &[Point]| -> Vec<Point> {
            let later = points[1..].iter().map(|point| point.map(|x| x * (1.0 + f64::EPSILON)));
            points[..1].iter().copied().chain(later).collect()
        };
        let circle = |axes| Vec::from_iter((0..7).map(|index| on_circle(axes, index, 7)));
        let about = |[x, y, z]: Point| [0.3 + 2.5 * x, 1e-17 + 2.5 * y, 0.0 + 2.5 * z];
        let plane = circle([[1.0, 0.0, 0.0], [0.0, 1.0, 0.0]]);
        for (earlier, sphere) in [
            (plane.iter().copied().map(about).collect(), Some(([0.3, 1e-17, 0.0], 2.5))),
            (circle([[0.0, 1.0, 0.0], [-1.0, 0.0, 0.0]]), None),
            (Vec::from_iter((0..7).map(|index| on_fibonacci_spiral(index, 7))), None),
        ] {
            let mut probes = rounded(&earlier);
            assert_eq!(probe_hashes(&probes, sphere), [Key::of_points(&earlier)]);
            probes[3][0] += 1e-9;
            assert_eq!(probe_hashes(&probes, sphere), []);
        }
    }
}
