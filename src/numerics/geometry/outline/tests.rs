use super::*;
use crate::numerics::geometry::Region;
use crate::numerics::geometry::mesh::full_tree;
use crate::numerics::tests::{named_region, plane_tile};

/// The mesh of a region, and a window of 600 pixels around it that cuts a solid off its middle.
fn view(region: &Region, level: u32) -> (Tree, Window) {
    let width = region.diameter * region.largest_ratio().powi(level as i32);
    let tree = full_tree(&region.tiles, [(0, region.parts[0].map)], width);
    let [low, high] = region.bounds();
    let step = 1.1 * (high - low).max() / 600.0;
    let window = Window {
        corner: [low.x - 20.0 * step, high.y + 20.0 * step, 0.3 * high.z],
        right: [step, 0.0, 0.0],
        down: [0.0, -step, 0.0],
        columns: 600,
        rows: 600,
    };
    (tree, window)
}

/// The area of all the copies, and the length of their outlines.
fn area_and_length(outlines: &Outlines) -> [f64; 2] {
    let polygons = outlines.copies.iter().flat_map(|copy| &outlines.shapes[copy.shape]);
    let sides = polygons.flat_map(|polygon| polygon.iter().zip(polygon.iter().cycle().skip(1)));
    let sides = sides.map(|(&a, &b)| [a, b].map(Vector2::from));
    sides
        .fold([0.0; 2], |[area, length], [a, b]| [area + a.perp(&b) / 2.0, length + (b - a).norm()])
}

#[test]
fn outlines_enclose_the_known_areas() {
    // Two unit squares with a gap between them.
    let column = |x| [0.0, 0.25, 0.5, 0.75].map(|y| (0.25, 0.0, false, [x, y]));
    let apart =
        Region::new(&plane_tile([0.0, 0.25, 2.0, 2.25].map(column).concat()).into()).unwrap();
    let named = [("Koch", 0.4 * 3f64.sqrt()), ("Heighway", 0.5), ("Pinwheel", 1.0), ("Cube", 1.0)];
    for (region, area) in
        named.map(|(name, area)| (named_region(name), area)).into_iter().chain([(apart, 2.0)])
    {
        let (tree, window) = view(&region, 1);
        let whole = Outlines::of_groups(&tree, &region.tiles, &window, |_| 0);
        for outlines in [whole, Outlines::of_elements(&tree, &region.tiles, &window)] {
            // On average, an outline is within half a pixel of the true boundary. The dragon's is
            // further out, because its narrowest inlets are closed.
            let limit = if area == 0.5 { 1.0 } else { 0.5 };
            let [found, length] = area_and_length(&outlines);
            let offset = (found - area / window.right[0].powi(2)) / length;
            assert!(offset.abs() < limit, "{area}: {offset}");
            assert!(!outlines.overflow());
        }
    }
}

#[test]
fn turned_and_reflected_copies_lie_on_their_elements() {
    let region = named_region("Pinwheel");
    let (tree, window) = view(&region, 2);
    let outlines = Outlines::of_elements(&tree, &region.tiles, &window);
    assert_eq!((outlines.shapes.len(), outlines.copies.len()), (1, 25));
    let [triangle] = &outlines.shapes[0][..] else { panic!("{:?}", outlines.shapes) };
    assert_eq!(triangle.len(), 3);
    let raster = tree.raster(&region.tiles, &window);
    for copy in &outlines.copies {
        for &corner in triangle {
            let inside = copy.turn * (0.8 * Vector2::from(corner)) + copy.shift;
            assert_eq!(raster[inside.y as usize * 600 + inside.x as usize], copy.label);
        }
    }
}

#[test]
fn a_polygon_has_its_own_corners_at_any_size() {
    for (name, corners) in [("Triangle", 3), ("Pinwheel", 3), ("Chair", 6)] {
        let region = named_region(name);
        for level in 0..5 {
            let (tree, window) = view(&region, level);
            let outlines = Outlines::of_elements(&tree, &region.tiles, &window);
            assert_eq!(outlines.shapes.concat().concat().len(), corners, "{name}, {level}");
        }
    }
}

#[test]
fn a_square_has_four_upright_sides() {
    let region = named_region("Square");
    let (tree, window) = view(&region, 2);
    let outlines = Outlines::of_elements(&tree, &region.tiles, &window);
    let half = 0.125 / window.right[0];
    let corners = outlines.shapes.concat().concat();
    assert_eq!(corners.len(), 4);
    assert!(corners.as_flattened().iter().all(|x| (x.abs() - half).abs() < 0.4), "{corners:?}");
}
