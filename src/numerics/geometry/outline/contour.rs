//! From a raster of labels to polygons: each label's border is followed along the cracks between
//! pixels, and then straightened by the method of Douglas and Peucker.

use nalgebra::Vector2;

use crate::numerics::geometry::OUTSIDE;

/// The corners of a polygon, in pixels rightwards and downwards.
pub type Contour = Vec<[f64; 2]>;

/// A side of this many pixels or more is taken to be truly straight, and a line is fitted to it.
const LONG_SIDE: f64 = 30.0;
/// Tracing blunts a tip by up to this many tolerances.
const BLUNT: f64 = 4.0;

/// Right, down, left and up: each is a right turn from the one before.
const STEPS: [[isize; 2]; 4] = [[1, 0], [0, 1], [-1, 0], [0, -1]];
/// From a corner of the grid to the pixel that lies on the right of each step from there.
const RIGHT_PIXELS: [[isize; 2]; 4] = [[0, 0], [-1, 0], [-1, -1], [0, -1]];

/// Every border of every label, with the label on its right. A hole has a border of its own.
pub fn borders(labels: &[u32], columns: usize) -> Vec<(u32, Contour)> {
    // Every border runs along the top of some pixel of its label, so only those cracks are listed.
    let mut followed = vec![false; labels.len()];
    let mut borders = Vec::new();
    for (pixel, &label) in labels.iter().enumerate() {
        let is_top = pixel < columns || labels[pixel - columns] != label;
        if is_top && label != OUTSIDE && !followed[pixel] {
            borders.push((label, follow(labels, columns, pixel, &mut followed)));
        }
    }
    borders
}

/// The corners of the border that runs along the top of `first`.
fn follow(labels: &[u32], columns: usize, first: usize, followed: &mut [bool]) -> Contour {
    let is_inside = |corner: [isize; 2], heading: usize| {
        let [x, y] = [0, 1].map(|axis| corner[axis] + RIGHT_PIXELS[heading][axis]);
        (0..columns as isize).contains(&x)
            && y >= 0
            && labels.get(y as usize * columns + x as usize) == Some(&labels[first])
    };
    let start = [first % columns, first / columns].map(|index| index as isize);
    let mut corner = start;
    let mut heading = 0;
    let mut corners = Vec::new();
    loop {
        if heading == 0 {
            followed[corner[1] as usize * columns + corner[0] as usize] = true;
        }
        corner = [0, 1].map(|axis| corner[axis] + STEPS[heading][axis]);
        // Turning left where it can joins pixels that meet at a corner, as at a sharp tip.
        let [left, right] = [3, 1].map(|turns| (heading + turns) % 4);
        let next = [left, heading].into_iter().find(|&way| is_inside(corner, way)).unwrap_or(right);
        if next != heading {
            corners.push(corner.map(|index| index as f64));
        }
        heading = next;
        if corner == start && heading == 0 {
            return corners;
        }
    }
}

/// A polygon of few corners that is within `tolerance` of a border; `None` if that is no more than
/// a speck.
pub fn straightened(border: &[[f64; 2]], tolerance: f64) -> Option<Contour> {
    // The corner farthest from any point is a true one, and not a step of some staircase.
    let from_first = |&index: &usize| squared_distance(border[index], [border[0]; 2]).to_bits();
    let first = (0..border.len()).max_by_key(from_first)?;
    let ring = [&border[first..], &border[..=first]].concat();
    let ends = ends_of_sides(&ring, tolerance);
    let sides: Vec<_> = ends.windows(2).map(|pair| fitted_line(&ring[pair[0]..=pair[1]])).collect();

    // A traced corner is a pixel or so off, which would tilt the sides of a square, and a sharp tip
    // is blunt. Where two long sides meet, or nearly do, their fitted lines place it better.
    let count = sides.len();
    let before = |index: usize| (index + count - 1) % count;
    let meeting = |first: usize, second: usize, near: [usize; 2]| {
        let point = crossing(sides[first]?, sides[second]?)?;
        let distance = squared_distance(point, near.map(|end| ring[ends[end]])).sqrt();
        (distance < BLUNT * tolerance).then_some(point)
    };
    let tip = |side: usize| {
        let is_short = sides[side].is_none();
        meeting(before(side), (side + 1) % count, [side, side + 1]).filter(|_| is_short)
    };
    let corner = |index: usize| {
        let fitted = meeting(before(index), index, [index; 2]);
        fitted.or(tip(index)).or(tip(before(index))).unwrap_or(ring[ends[index]])
    };
    let mut corners: Contour = (0..count).chain([0]).map(corner).collect();
    corners.dedup();
    corners.pop();
    (corners.len() >= 3).then_some(corners)
}

/// The positions, from first to last, of the corners that keep a line within `tolerance` of the rest.
fn ends_of_sides(line: &[[f64; 2]], tolerance: f64) -> Vec<usize> {
    // The corner between two others that is farthest from their chord, if it is too far.
    let outlier = |from: usize, to: usize| {
        let chord = [line[from], line[to]];
        let distances = (from + 1..to).map(|index| (squared_distance(line[index], chord), index));
        let (distance, index) = distances.max_by(|a, b| a.0.total_cmp(&b.0))?;
        (distance > tolerance * tolerance).then_some(index)
    };
    let mut ends = vec![0];
    let mut stretches = vec![[0, line.len() - 1]];
    while let Some([from, to]) = stretches.pop() {
        if let Some(middle) = outlier(from, to) {
            stretches.extend([[middle, to], [from, middle]]);
            continue;
        }
        // A side that is parallel to a chord may have been split anywhere along it.
        if ends.len() > 1 && outlier(ends[ends.len() - 2], to).is_none() {
            ends.pop();
        }
        ends.push(to);
    }
    ends
}

/// Two points of the straight line that is nearest to a long side, by least squares along its chord.
fn fitted_line(side: &[[f64; 2]]) -> Option<[Vector2<f64>; 2]> {
    let [start, end] = [side[0], side[side.len() - 1]].map(Vector2::from);
    let chord = end - start;
    if chord.norm() < LONG_SIDE {
        return None;
    }
    // With t from −1 to 1 along the chord, the offset n(t) from it is fitted by mean + tilt · t.
    let mut mean = 0.0;
    let mut tilt = 0.0;
    let local = |point: [f64; 2]| {
        let offset = (Vector2::from(point) - start) / chord.norm_squared();
        (2.0 * chord.dot(&offset) - 1.0, chord.perp(&offset))
    };
    for pair in side.windows(2) {
        let [(t0, n0), (t1, n1)] = [pair[0], pair[1]].map(local);
        mean += (t1 - t0) * (n0 + n1) / 4.0;
        tilt += (t1 - t0) * (t0 * (2.0 * n0 + n1) + t1 * (n0 + 2.0 * n1)) / 4.0;
    }
    let normal = Vector2::new(-chord.y, chord.x);
    Some([start + (mean - tilt) * normal, end + (mean + tilt) * normal])
}

fn crossing([a, b]: [Vector2<f64>; 2], [c, d]: [Vector2<f64>; 2]) -> Option<[f64; 2]> {
    let along = (c - a).perp(&(d - c)) / (b - a).perp(&(d - c));
    along.is_finite().then(|| (a + along * (b - a)).into())
}

/// From a point to a segment.
fn squared_distance(point: [f64; 2], [from, to]: [[f64; 2]; 2]) -> f64 {
    let chord = [to[0] - from[0], to[1] - from[1]];
    let offset = [point[0] - from[0], point[1] - from[1]];
    let length = (chord[0] * chord[0] + chord[1] * chord[1]).max(f64::MIN_POSITIVE);
    let along = ((offset[0] * chord[0] + offset[1] * chord[1]) / length).clamp(0.0, 1.0);
    (offset[0] - along * chord[0]).powi(2) + (offset[1] - along * chord[1]).powi(2)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_hole_and_an_island_have_borders_of_their_own() {
        let o = OUTSIDE;
        let labels = [[0, 0, 0, o, 0], [0, 1, 0, o, o], [0, 0, 0, o, o]];
        let borders = borders(labels.as_flattened(), 5);
        let found: Vec<_> = borders.iter().map(|(label, border)| (*label, border.len())).collect();
        assert_eq!(found, [(0, 4), (0, 4), (1, 4), (0, 4)]);
        assert_eq!(borders[2].1, [[2.0, 1.0], [2.0, 2.0], [1.0, 2.0], [1.0, 1.0]]);
    }
}
