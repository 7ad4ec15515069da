use std::f64::consts::FRAC_PI_3;

use super::*;
use crate::numerics::geometry::{AffineMap, TILE_NAMES, Vector, cuboid, hexagon, prism};
use crate::numerics::tests::{named_region, shape, snowfall, tile};

fn pair(name: &str, second: AffineMap) -> Result<Region, GeometryError> {
    Region::new(&Geometry {
        parts: [shape(name).parts, shape(name).placed(&second).parts].concat(),
    })
}

#[test]
fn parts_may_touch_but_not_overlap() {
    let at = |scale, degrees, x, y| AffineMap::plane(scale, degrees, false, [x, y]);
    assert!(pair("Square", at(0.7, 0.0, 0.85, 0.1)).is_ok());
    assert!(pair("Square", at(0.7, 0.0, 0.845, 0.1)).is_err());
    assert!(pair("Square", at(0.01, 20.0, 0.1, 0.1)).is_err());
    assert!(pair("Fudgeflake", at(1.0, 0.0, 1.0, 0.0)).is_ok());
    assert!(pair("Fudgeflake", at(1.0, 0.0, 0.99, 0.0)).is_err());
    assert!(pair("Koch", at(1.0, 0.0, 0.0, 1.1547005)).is_ok());
    assert!(pair("Koch", at(1.0, 0.0, 0.0, 1.14)).is_err());
    let along = |x| AffineMap::space(1.0, 0.0, [0.0, 0.0, 1.0], [x, 0.0, 0.0]);
    for name in ["Cube", "TwistedTile"] {
        assert!(pair(name, along(1.0)).is_ok(), "{name}");
        assert!(pair(name, along(0.95)).is_err(), "{name}");
    }
}

#[test]
fn a_union_has_the_diameter_and_bounds_of_the_whole() {
    let region = pair("Square", AffineMap::plane(1.0, 0.0, false, [2.0, 0.0])).unwrap();
    assert!((region.diameter - 10f64.sqrt()).abs() < 1e-12);
    assert!((region.bounds()[1] - Vector::new(2.5, 0.5, 0.0)).norm() < 1e-12);
}

#[test]
fn points_are_located_against_the_true_boundary() {
    let koch = &named_region("Koch").tiles[0];
    assert!(koch.contains(&Vector::new(0.1, 0.0, 0.0)));
    assert!(koch.contains(&Vector::new(0.0, 0.577, 0.0)));
    assert!(!koch.contains(&Vector::new(0.34, 0.0, 0.0)));
}

#[test]
fn the_built_in_tiles_keep_the_bits_that_cache_keys_hold() {
    // A checksum of the maps, and the diameter, as in the first release's cache entries.
    let released: [(u64, f64); 12] = [
        (0xb00edde0c4d4490e, 1.3228756555322851),
        (0x787fd28bafb693ab, 2.064120157237542),
        (0x7ab49fbc39161a30, 1.154700538379247),
        (0xe29657a7797e5b74, 1.414213562373085),
        (0x0e472671b6d307fb, 0.9999999999999932),
        (0xe4be5fc07cbfa3c9, 1.7950549357114882),
        (0x4a57e57e03d7f1b4, 1.1456439237389546),
        (0xf43f5fc07ebfabcd, 1.5811388300841782),
        (0xb0d777e5033f446d, 1.4142135623730865),
        (0x17e461c32f06babe, 2.2360679774997734),
        (0x6422dfc5e5bf561e, 1.732050807568865),
        (0x6bdbcc6ac2b69065, 2.903200204700205),
    ];
    for (name, expected) in TILE_NAMES.into_iter().zip(released) {
        let maps = tile(name).maps;
        let numbers = maps.iter().flat_map(|map| [map.matrix.as_flattened(), &map.shift].concat());
        let checksum = numbers.fold(0u64, |sum, x| sum.rotate_left(7).wrapping_add(x.to_bits()));
        assert_eq!((checksum, named_region(name).diameter), expected, "{name}");
    }
}

/// Turned snowflakes of several sizes on a grid, clear of each other.
fn flurry(count: u32) -> Geometry {
    snowfall(count, 17, 1.1, |i| (0.9 - 0.1 * f64::from(i % 3), 37.3 * f64::from(i), false))
}

#[test]
fn many_parts_have_the_extent_of_their_tips() {
    let geometry = flurry(200);
    let region = Region::new(&geometry).unwrap();
    let tips = |part: &Part| {
        let placement = Similarity::nearest(2, &part.placement).0;
        let tip = |j: f64| Vector::new((j * FRAC_PI_3).sin(), (j * FRAC_PI_3).cos(), 0.0);
        (0..6).map(move |j| placement.apply(&(tip(j.into()) / 3f64.sqrt())))
    };
    let tips: Vec<Vector> = geometry.parts.iter().flat_map(tips).collect();
    let distances = tips.iter().flat_map(|a| tips.iter().map(move |b| (a - b).norm()));
    assert!((region.diameter - distances.fold(0.0, f64::max)).abs() < 1e-12);
    let [low, high] = region.bounds();
    assert!((low - tips.iter().fold(tips[0], |low, tip| low.inf(tip))).norm() < 1e-12);
    assert!((high - tips.iter().fold(tips[0], |high, tip| high.sup(tip))).norm() < 1e-12);
}

#[test]
fn one_overlap_is_found_among_many_parts() {
    let mut geometry = flurry(200);
    geometry.parts[150].placement.shift = [3.0, 2.2, 0.0];
    let error = Region::new(&geometry).unwrap_err();
    assert!(matches!(error, GeometryError::PartsOverlap { first: 37, second: 151, .. }), "{error}");
    assert!(pair("Koch", AffineMap::plane(1.0, 60.0, false, [0.0, 0.0])).is_err());
}

#[test]
fn a_shape_too_far_from_the_origin_is_refused() {
    let is_far = |geometry: Geometry| {
        matches!(Region::new(&geometry), Err(GeometryError::FarFromOrigin { .. }))
    };
    let koch = |scale, x| shape("Koch").placed(&AffineMap::scaling(2, scale, [x, 0.0, 0.0]));
    assert!(is_far(koch(1.0, 1e17)) && is_far(koch(1e-9, 1.0)) && is_far(koch(1.0, -1e99)));
    assert!(!is_far(koch(1e12, 1e17)));
    assert!(is_far(Geometry { parts: [koch(1.0, 0.0).parts, koch(1.0, 1e12).parts].concat() }));
    let mut square = tile("Square");
    square.maps.iter_mut().for_each(|map| map.shift[1] += 1e10);
    assert!(is_far(square.into()));
}

#[test]
fn crystals_have_their_sizes_and_symmetries() {
    let root = 3f64.sqrt();
    let cases = [
        (cuboid(&[1.0, 2.0, 3.3]), [1.0, 2.0, 3.3], 8),
        (cuboid(&[3e-6, 3e-6, 1e-7]), [3e-6, 3e-6, 1e-7], 16),
        (cuboid(&[1.0, 0.3]), [1.0, 0.3, 0.0], 4),
        (Ok(hexagon()), [root, 2.0, 0.0], 12),
        (prism(&hexagon(), 1.0), [root, 2.0, 1.0], 24),
        (prism(&hexagon(), 0.13), [root, 2.0, 0.13], 24),
        (prism(&hexagon(), 7.3), [root, 2.0, 7.3], 24),
        (prism(&shape("Square"), 1.0), [1.0, 1.0, 1.0], 48),
    ];
    for (geometry, size, order) in cases {
        let region = Region::new(&geometry.unwrap()).unwrap();
        let [low, high] = region.bounds();
        let half = Vector::from(size) / 2.0;
        assert!((high - half).norm() + (low + half).norm() < 1e-12 * size[0], "{size:?}");
        assert_eq!(region.tiles.len(), 1, "{size:?}");
        assert_eq!(region.symmetries(&Vector::zeros(), &|_, _| true).len(), order, "{size:?}");
    }
    let region = Region::new(&hexagon()).unwrap();
    assert_eq!(region.symmetries(&Vector::zeros(), &|a, b| a % 2 == b % 2).len(), 6);
    assert_eq!(cuboid(&[1.0; 3]).unwrap(), shape("Cube"));
}

#[test]
fn crystals_that_are_no_tiles_are_refused_or_left_to_the_grid() {
    assert_eq!(prism(&shape("Koch"), 1.0).unwrap().parts[0].body.tile(), None);
    assert_eq!(prism(&shape("Cube"), 1.0), Err(GeometryError::SolidBase));
    assert_eq!(prism(&hexagon(), 0.0), Err(GeometryError::BadLength { length: 0.0 }));
    assert_eq!(cuboid(&[1.0, -2.0, 1.0]), Err(GeometryError::BadLength { length: -2.0 }));
    assert_eq!(cuboid(&[1.0]), Err(GeometryError::SideCount { count: 1 }));
    assert!(matches!(cuboid(&[1.0, 1.0, 1e-29]), Err(GeometryError::TooThin { .. })));
    assert_eq!(prism(&hexagon(), 1e-4).unwrap().parts[0].body.tile(), None);
}
