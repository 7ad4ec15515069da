//! The hashes that earlier releases gave to geometries and to probes.
//!
//! Those releases rounded some sines otherwise. A hash cannot be compared within rounding, so this
//! makes their numbers again, to the bit. Nothing is ever computed from these numbers.

use std::f64::consts::PI;

use serde_json::Value;

use super::key::Key;
use super::rounding::ROUNDING;
use crate::numerics::Point;

/// One shift of the Gosper island and one of the Koch snowflake: as they are, and as they were in
/// 040ff79 and 426e009.
const SHIFTS: [[Point; 2]; 2] = [
    [
        [-0.49487165930539356, 0.4285714285714285, 0.0],
        [-0.49487165930539356, 0.4285714285714284, 0.0],
    ],
    [
        [-0.33333333333333337, 0.1924500897298752, 0.0],
        [-0.33333333333333337, 0.19245008972987515, 0.0],
    ],
];

/// The hash that 040ff79 and 426e009 gave to a geometry.
pub fn geometry_hash(mut maps: Value) -> Key {
    fn restore_shifts(value: &mut Value) {
        match value {
            Value::Object(fields) => fields.values_mut().for_each(restore_shifts),
            Value::Array(items) => match SHIFTS.iter().find(|[today, _]| *items == today) {
                Some([_, earlier]) => *value = earlier.as_slice().into(),
                None => items.iter_mut().for_each(restore_shifts),
            },
            _ => {}
        }
    }
    restore_shifts(&mut maps);
    Key::of("geometry", &maps)
}

/// The hashes that 040ff79 may have given to probes that are spread evenly about the origin. It
/// took their sines from the system's mathematical library.
pub fn probe_hashes(probes: &[Point]) -> Vec<Key> {
    let Some(&first) = probes.first() else { return Vec::new() };
    let count = probes.len();
    let radius = first.iter().map(|x| x * x).sum::<f64>().sqrt();
    let is_near = |a: &Point, b: &Point| (0..3).all(|i| (a[i] - b[i]).abs() <= ROUNDING * radius);
    let hash_if_alike = |earlier: &dyn Fn(usize) -> Point| {
        let alike = |(index, probe)| Some(earlier(index)).filter(|point| is_near(point, probe));
        let points: Option<Vec<_>> = probes.iter().enumerate().map(alike).collect();
        points.map(|points| Key::of_points(&points))
    };
    // A quarter turn from its first probe, a circle has another probe or meets an axis.
    let on_axis = |axis, x: f64| std::array::from_fn(|i| if i == axis { x } else { 0.0 });
    let axes = (0..3).flat_map(|axis| [on_axis(axis, radius), on_axis(axis, -radius)]);
    let circles = axes
        .chain([probes[count / 4]])
        .map(|second| hash_if_alike(&|index| on_circle([first, second], index, count)));
    let sphere = hash_if_alike(&|index| on_fibonacci_spiral(index, count));
    let mut hashes: Vec<_> = circles.chain([sphere]).flatten().collect();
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
        for earlier in [
            circle([[2.0, 0.0, 0.0], [0.0, 2.0, 0.0]]),
            circle([[0.0, 1.0, 0.0], [-1.0, 0.0, 0.0]]),
            Vec::from_iter((0..7).map(|index| on_fibonacci_spiral(index, 7))),
        ] {
            let mut probes = rounded(&earlier);
            assert_eq!(probe_hashes(&probes), [Key::of_points(&earlier)]);
            probes[3][0] += 1e-9;
            assert_eq!(probe_hashes(&probes), []);
        }
    }
}
