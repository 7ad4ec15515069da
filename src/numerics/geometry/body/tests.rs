use std::f64::consts::{PI, TAU};

use proptest::prelude::*;

use super::{AlignedBox, BodyError, BoxTree, Labels, Polygon, Surface};
use crate::numerics::geometry::algebra::{Point, Vector, rotation};
use crate::numerics::tests::seeded;

type Triangles = Vec<[Point; 3]>;

fn surface(triangles: &[[Point; 3]]) -> Result<Surface, BodyError> {
    let corners =
        (0..triangles.len() as u32).map(|triangle| [0, 1, 2].map(|corner| 3 * triangle + corner));
    Surface::new(triangles.concat(), corners.collect())
}

fn volume(triangles: &[[Point; 3]]) -> Result<f64, BodyError> {
    let Surface { vertices, triangles, .. } = surface(triangles)?;
    let corners =
        triangles.iter().map(|corners| corners.map(|i| Vector::from(vertices[i as usize])));
    Ok(corners.map(|[a, b, c]| a.dot(&b.cross(&c)) / 6.0).sum())
}

fn cube(corner: Point, side: f64) -> Triangles {
    let mut triangles = Vec::new();
    for (axis, end) in (0..3).flat_map(|axis| [(axis, 0.0), (axis, 1.0)]) {
        let [a, b, c, d] = [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]].map(|[u, v]| {
            let mut point = [end, u, v];
            point.rotate_right(axis);
            std::array::from_fn(|i| corner[i] + side * point[i])
        });
        triangles.extend(if end == 1.0 { [[a, b, c], [a, c, d]] } else { [[a, c, b], [a, d, c]] });
    }
    triangles
}

/// With a seam and poles that close only to rounding.
fn globe(centre: Point, rings: usize) -> Triangles {
    let point = |ring: usize, step: usize| {
        let (polar, azimuth) = (PI * ring as f64 / rings as f64, PI * step as f64 / rings as f64);
        let unit = [polar.sin() * azimuth.cos(), polar.sin() * azimuth.sin(), polar.cos()];
        std::array::from_fn(|i| centre[i] + unit[i])
    };
    let cells = (0..rings).flat_map(|ring| (0..2 * rings).map(move |step| (ring, step)));
    let quads =
        cells.map(|(i, j)| [point(i, j), point(i + 1, j), point(i + 1, j + 1), point(i, j + 1)]);
    quads.flat_map(|[a, b, c, d]| [[a, b, c], [a, c, d]]).collect()
}

fn octahedron(centre: Point, radius: f64) -> Triangles {
    let face = |octant: usize| {
        let mut corners: [Point; 3] = [centre; 3];
        (0..3).for_each(|i| corners[i][i] += if octant >> i & 1 == 0 { radius } else { -radius });
        if octant.count_ones() % 2 == 1 {
            corners.swap(1, 2);
        }
        corners
    };
    (0..8).map(face).collect()
}

/// Turned, in another unit, and in single precision.
fn as_saved(triangles: &[[Point; 3]], scale: f64) -> Triangles {
    let turn = scale * rotation(&Vector::new(1.0, 2.0, -0.7), 0.9);
    let saved = |x: Point| (turn * Vector::from(x)).map(|x| f64::from(x as f32)).into();
    triangles.iter().map(|triangle| triangle.map(saved)).collect()
}

#[test]
fn shells_cavities_and_contacts_have_their_volumes() {
    let unit = || cube([0.0; 3], 1.0);
    let two_sided = unit().iter().flat_map(|&[a, b, c]| [[a, b, c], [a, c, b]]).collect();
    for (shells, expected) in [
        (vec![unit(), cube([2.0, 0.0, 0.0], 0.5)], 1.125),
        (vec![unit(), cube([0.2; 3], 0.5)], 0.875),
        (vec![unit(), cube([0.2; 3], 0.5), cube([0.3; 3], 0.25)], 0.875 + 1.0 / 64.0),
        (vec![unit(), cube([1.0, 0.0, 0.0], 1.0)], 2.0),
        (vec![unit(), cube([1.0, 1.0, 0.0], 1.0)], 2.0),
        (vec![unit(), cube([1.0; 3], 1.0)], 2.0),
        (vec![unit(), cube([1.0, 1.0, 0.25], 0.5)], 1.125),
        (vec![unit(), octahedron([0.5, 0.25, 1.5], 0.5)], 1.0 + 1.0 / 6.0),
        (vec![unit(), unit()], 1.0),
        (vec![two_sided], 1.0),
    ] {
        let triangles = shells.concat();
        assert!((volume(&triangles).unwrap() - expected).abs() < 1e-12, "{expected}");
        let small = volume(&as_saved(&triangles, 1e-6)).unwrap();
        assert!((small * 1e18 - expected).abs() < 1e-5, "{expected}");
    }
}

#[test]
fn seams_that_miss_by_rounding_are_closed() {
    let volume = volume(&globe([0.0; 3], 100)).unwrap();
    assert!((volume / (4.0 * PI / 3.0) - 1.0).abs() < 1e-3, "{volume}");
}

#[test]
fn solids_that_pass_through_each_other_are_refused() {
    let unit = || cube([0.0; 3], 1.0);
    // Two double pyramids on one square: the lower tip of one is inside the other.
    let raised = |x: Point| [x[0], x[1], if x[2] == 0.0 { 0.0 } else { x[2] + 0.5 }];
    let shifted = octahedron([0.0; 3], 1.0).iter().map(|face| face.map(raised)).collect();
    for shells in [
        [unit(), cube([0.3, 0.4, 0.6], 1.0)],
        [unit(), cube([0.5; 3], 1.0)],
        [unit(), cube([0.5, 0.0, 0.0], 1.0)],
        [unit(), cube([0.25, 0.25, 1.0], 0.5)],
        [unit(), octahedron([0.6, 0.3, 1.0], 0.125)],
        [octahedron([0.0; 3], 1.0), shifted],
        [globe([0.0; 3], 12), globe([1.0, 0.0, 0.0], 12)],
    ] {
        for triangles in [shells.concat(), as_saved(&shells.concat(), 1e3)] {
            let error = surface(&triangles).unwrap_err();
            assert!(
                matches!(error, BodyError::Crossing(_) | BodyError::FacesCoincide(_)),
                "{error}"
            );
        }
    }
}

/// A cone of height 1 on the outline, with a fan for its base too.
fn cone(outline: &[[f64; 2]]) -> Triangles {
    let rim = |at: usize| [outline[at % outline.len()][0], outline[at % outline.len()][1], 0.0];
    let pair = |at| [[[0.0; 3], rim(at + 1), rim(at)], [[0.0, 0.0, 1.0], rim(at), rim(at + 1)]];
    (0..outline.len()).flat_map(pair).collect()
}

fn circle(sides: usize) -> Vec<[f64; 2]> {
    (0..sides).map(|at| TAU * at as f64 / sides as f64).map(|t| [t.cos(), t.sin()]).collect()
}

#[test]
fn a_triangle_of_a_fan_is_compared_with_few_others() {
    let pairs = |sides: usize| {
        let triangles = as_saved(&cone(&circle(sides)), 1.0);
        let corners = |at: usize| triangles[at].map(Vector::from);
        let hubs: Vec<_> = (0..2 * sides).map(|at| Some(corners(at)[0])).collect();
        let tree = BoxTree::of_facets(2 * sides, &corners, &hubs, 1e-6);
        let mut count = 0;
        for (position, (_, at)) in tree.items().iter().enumerate() {
            tree.neighbours(position, corners(*at as usize), true, |_| count += 1);
        }
        count
    };
    assert!(pairs(5000) < 15 * pairs(500), "{} and {}", pairs(500), pairs(5000));
    let volume = volume(&as_saved(&cone(&circle(5000)), 1.0)).unwrap();
    assert!((volume - PI / 3.0).abs() < 1e-5, "{volume}");
}

#[test]
fn a_fan_that_crosses_itself_is_refused() {
    // A raised corner is pulled back over its neighbours, and through the side of the cone.
    for (corner, back) in [(0, 40), (250, 3), (777, 300)] {
        let outline = circle(1000);
        let [x, y] = outline[(corner + 1000 - back) % 1000];
        let moved = |point: Point| match point[..2] == outline[corner] {
            true => [0.9 * x, 0.9 * y, 0.5],
            false => point,
        };
        let triangles: Triangles = cone(&outline).iter().map(|face| face.map(moved)).collect();
        let error = surface(&as_saved(&triangles, 1.0)).unwrap_err();
        assert!(matches!(error, BodyError::Crossing(_)), "{error}");
    }
}

#[test]
fn a_hole_is_refused_with_its_place() {
    let message = surface(&cube([0.0; 3], 2.0)[1..]).unwrap_err().to_string();
    assert!(message.contains("the edge from (0, 0, 0) to (0, 2, 0) is open"), "{message}");
    assert!(message.contains("2 others"), "{message}");
}

#[test]
fn outlines_that_meet_themselves_are_refused() {
    for vertices in [
        vec![[0.0, 0.0], [1.0, 1.0], [1.0, 0.0], [0.0, 1.0]],
        vec![[0.0, 0.0], [2.0, 0.0], [1.0, 0.0], [1.0, 1.0]],
        vec![[0.0, 0.0], [2.0, 0.0], [2.0, 1.0], [1.0, 0.0], [0.0, 1.0]],
    ] {
        assert!(matches!(Polygon::new(vertices), Err(BodyError::EdgesCross(_))));
    }
    assert_eq!(Polygon::new(vec![[0.0; 2], [1.0; 2], [3.0; 2]]), Err(BodyError::NoArea));
}

#[test]
fn materials_share_the_least_box() {
    let mut array = [[[0u16; 4]; 3]; 3];
    (array[1][0][1], array[2][0][1], array[2][1][3]) = (1, 7, 7);
    let labels = Labels::new(&[3, 3, 4], array.as_flattened().as_flattened()).unwrap();
    let [first, second] = labels.parts().unwrap() else { panic!("{labels:?}") };
    assert_eq!((&labels.used[..], labels.centre()), (&[1, 7][..], [0.5, -0.5, 0.5]));
    assert_eq!([first.size, second.size], [[2, 2, 3]; 2]);
    assert!(
        first.is_filled([0, 0, 0]) && second.is_filled([1, 0, 0]) && second.is_filled([1, 1, 2])
    );
    assert_eq!(second.filled.iter().filter(|filled| **filled).count(), 2);
}

#[test]
fn labels_are_equal_whatever_has_been_asked_of_them() {
    let labels = |array: [u16; 4]| Labels::new(&[2, 2], &array).unwrap();
    let asked = labels([1, 0, 2, 2]);
    assert!(asked.parts().is_ok() && asked.whole().is_ok());
    assert_eq!(asked, labels([1, 0, 2, 2]));
    assert_ne!(asked, labels([2, 0, 1, 2]));
    assert_ne!(labels([1, 0, 0, 0]), labels([0, 1, 0, 0]));
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 64, ..seeded(1) })]

    #[test]
    fn the_order_and_sense_of_triangles_do_not_matter(
        order in Just((0..32).collect::<Vec<usize>>()).prop_shuffle(),
        flips in any::<u32>(),
    ) {
        let solid = [cube([0.0; 3], 1.0), octahedron([0.4; 3], 0.3), cube([2.0; 3], 0.5)].concat();
        let solid = as_saved(&solid, 1.0);
        let mut mixed: Triangles = order.iter().map(|&index| solid[index]).collect();
        (0..32).filter(|index| flips >> index & 1 == 1).for_each(|index| mixed[index].reverse());
        prop_assert_eq!(surface(&mixed).unwrap(), surface(&solid).unwrap());
        prop_assert!((volume(&mixed).unwrap() - 1.089).abs() < 1e-5);
    }

    #[test]
    fn the_tree_finds_every_crossing_of_long_sides_and_the_farthest_end(
        starts in prop::collection::vec([-1.0..1.0, -1.0..1.0], 100), slant in 0.0..0.3,
    ) {
        let corners = |at: usize| {
            let start = Vector::new(starts[at][0], starts[at][1], 0.0);
            let end = start + Vector::new(2.0, 1.5 + slant * (at as f64).sin(), 0.0);
            [start, end, end]
        };
        let tree = BoxTree::of_facets(100, &corners, &[], 0.0);
        let mut found = Vec::new();
        for (position, &(_, at)) in tree.items().iter().enumerate() {
            let at = at as usize;
            tree.neighbours(position, corners(at), false, |b| found.push([at.min(b), at.max(b)]));
        }
        let parts = |[a, b, _]: [Vector; 3], [c, d, _]: [Vector; 3]| {
            (b - a).cross(&(c - a)).z * (b - a).cross(&(d - a)).z < 0.0
        };
        for [a, b] in (0..100).flat_map(|b| (0..b).map(move |a| [a, b])) {
            let do_cross = parts(corners(a), corners(b)) && parts(corners(b), corners(a));
            prop_assert!(!do_cross || found.contains(&[a, b]));
        }

        let direction = Vector::new(slant - 0.1, -0.1, 0.0);
        let points = || (0..100).map(|at| corners(at)[0]);
        let highest = points().max_by(|a, b| a.dot(&direction).total_cmp(&b.dot(&direction)));
        let tree = BoxTree::new(points().map(|point| AlignedBox::of([point])));
        prop_assert_eq!(Some(tree.farthest(&direction)), highest);
    }

    #[test]
    fn any_heap_of_cubes_has_their_volume(filled in 1u32..1 << 27) {
        let cubes = (0..27).filter(|index| filled >> index & 1 == 1);
        let corners = cubes.map(|index| [index % 3, index / 3 % 3, index / 9].map(f64::from));
        let triangles: Triangles = corners.flat_map(|corner| cube(corner, 1.0)).collect();
        let volume = volume(&as_saved(&triangles, 1.0)).unwrap();
        prop_assert!((volume - f64::from(filled.count_ones())).abs() < 1e-4);
    }

    #[test]
    fn a_star_is_one_polygon_from_any_start(
        radii in prop::collection::vec(0.1..1.0, 3..40), start in 0..40usize,
    ) {
        let angle = |index: usize| TAU * index as f64 / radii.len() as f64;
        let vertex = |(index, r): (usize, &f64)| [r * angle(index).cos(), r * angle(index).sin()];
        let star: Vec<_> = radii.iter().enumerate().map(vertex).collect();
        let mut other: Vec<_> = star.iter().rev().copied().collect();
        other.rotate_left(start % star.len());
        other.push(other[0]);
        let polygon = Polygon::new(other).unwrap();
        let first = star.iter().position(|vertex| *vertex == polygon.vertices[0]).unwrap();
        prop_assert_eq!(&polygon.vertices, &[&star[first..], &star[..first]].concat());
        prop_assert_eq!(polygon, Polygon::new(star).unwrap());
    }
}
