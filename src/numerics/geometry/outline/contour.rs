//! From a raster of labels to polygons: each label's border is followed along the cracks between
//! pixels, and then straightened by the method of Douglas and Peucker.

/// Corners in pixels, rightwards and downwards.
pub type Polygon = Vec<[f64; 2]>;

/// The label of a pixel that belongs to nothing.
pub const OUTSIDE: u32 = u32::MAX;

/// Right, down, left and up: each is a right turn from the one before.
const STEPS: [[isize; 2]; 4] = [[1, 0], [0, 1], [-1, 0], [0, -1]];
/// From a corner of the grid to the pixel that lies on the right of each step from there.
const RIGHT_PIXELS: [[isize; 2]; 4] = [[0, 0], [-1, 0], [-1, -1], [0, -1]];

/// Every border of every label, with the label on its right. A hole has a border of its own.
pub fn borders(labels: &[u32], columns: usize) -> Vec<(u32, Polygon)> {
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
fn follow(labels: &[u32], columns: usize, first: usize, followed: &mut [bool]) -> Polygon {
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

/// Those corners of a polygon that keep it within `tolerance` of all the others; `None` if it is
/// no more than a speck.
pub fn straightened(polygon: &[[f64; 2]], tolerance: f64) -> Option<Polygon> {
    // The corner farthest from any point is a true one, and not a step of some staircase.
    let from_first = |&index: &usize| squared_distance(polygon[index], [polygon[0]; 2]).to_bits();
    let first = (0..polygon.len()).max_by_key(from_first)?;
    let ring = [&polygon[first..], &polygon[..=first]].concat();

    let mut kept = Vec::new();
    let mut stretches = vec![[0, ring.len() - 1]];
    while let Some([from, to]) = stretches.pop() {
        let chord = [ring[from], ring[to]];
        let distances = (from + 1..to).map(|index| (squared_distance(ring[index], chord), index));
        match distances.max_by(|a, b| a.0.total_cmp(&b.0)) {
            Some((distance, farthest)) if distance > tolerance * tolerance => {
                stretches.extend([[farthest, to], [from, farthest]]);
            }
            Some(_) | None => kept.push(ring[from]),
        }
    }
    // A side that is parallel to a chord may have been split anywhere along it.
    let mut index = 0;
    while kept.len() > 3 && index < kept.len() {
        let neighbours = [kept.len() - 1, 1].map(|step| kept[(index + step) % kept.len()]);
        if squared_distance(kept[index], neighbours) < tolerance * tolerance {
            kept.remove(index);
        }
        index += 1;
    }
    (kept.len() >= 3).then_some(kept)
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
