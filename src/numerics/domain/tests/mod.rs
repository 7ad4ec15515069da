mod fractal_polygons;
mod thin_parts;

use std::f64::consts::PI;
use std::sync::Arc;

use nalgebra::DMatrix;

use super::legendre::{AXIS_ZEROS, Legendre, Multiplication, line_moments, write_values};
use super::*;
use crate::numerics::accuracy::tests::bodies::box_of_vertices;
use crate::numerics::geometry::{
    AffineMap, Body, Ifs, Part, Polygon, cells_of, cube, cuboid, hexagon, prism,
};
use crate::numerics::integration::Monomials;
use crate::numerics::tests::{largest, plane_tile, shape};

const ORDER: usize = 4;

fn round(semi_axes: &[f64]) -> Geometry {
    Body::Ellipsoid(semi_axes.to_vec()).into()
}

fn block(size: &[f64]) -> Geometry {
    box_of_vertices(size, &AffineMap::identity(size.len()))
}

fn overlay(layers: impl IntoIterator<Item = Geometry>) -> Geometry {
    let mut parts: Vec<Part> = Vec::new();
    for mut layer in layers {
        layer.parts[0].starts_layer = !parts.is_empty();
        parts.extend(layer.parts);
    }
    Geometry { parts }
}

fn moved(shape: Geometry, shift: Vector) -> Geometry {
    let dimension = shape.dimension().unwrap();
    shape.placed(&AffineMap::scaling(dimension, 1.0, shift.into()))
}

/// With no symmetry left, in another unit of length.
fn askew(geometry: Geometry) -> Geometry {
    let map = match geometry.dimension().unwrap() {
        2 => AffineMap::plane(3e-5, 37.0, true, [1e-5, -2e-5]),
        _ => AffineMap::space(3e-5, 37.0, [1.0, 2.0, 3.0], [1e-5, -2e-5, 4e-6]),
    };
    geometry.placed(&map)
}

/// The moments of each part, on an upright grid about `bounds`.
fn moments(
    geometry: &Geometry,
    bounds: [Vector; 2],
    cells: usize,
) -> (CellGrid, Vec<Vec<Vec<f64>>>) {
    let domain = Domain::new(geometry).unwrap();
    let grid = CellGrid::about(domain.dimension, &Matrix::identity(), bounds, cells, false);
    let basis = Legendre::new(domain.dimension, ORDER);
    let mut all = vec![vec![basis.zeros(); grid.len()]; domain.solids.len()];
    domain.cells(&grid, ORDER).for_each_share(|cell, part, moments| {
        all[part][grid.number(cell)][..moments.len()].copy_from_slice(moments);
    });
    (grid, all)
}

/// The largest effect of some moments on a wave with a phase of about 1 across the cell.
fn size(basis: &Legendre, moments: &[f64]) -> f64 {
    let weight = |degrees: [usize; 3]| 0.2f64.powi(degrees.iter().sum::<usize>() as i32);
    largest(basis.degrees().zip(moments).map(|(degrees, x)| weight(degrees) * x.abs()))
}

/// The largest difference between the moments of two whole geometries.
fn difference(a: &Geometry, b: &Geometry, cells: usize) -> f64 {
    let (a_dimension, bounds) = (a.dimension().unwrap(), Domain::new(a).unwrap().bounds());
    let [a, b] = [a, b].map(|geometry| {
        let parts = moments(geometry, bounds, cells).1.into_iter().map(|part| part.concat());
        parts.reduce(|sum, part| sum.iter().zip(part).map(|(a, b)| a + b).collect()).unwrap()
    });
    let basis = Legendre::new(a_dimension, ORDER);
    let differences = a.iter().zip(b).map(|(a, b)| a - b).collect::<Vec<_>>();
    largest(differences.chunks(basis.len()).map(|cell| size(&basis, cell)))
}

/// For each of a cell's 2ⁿ children, the matrix from moments over it to moments over the cell.
fn joining_children(basis: &Legendre) -> Vec<DMatrix<f64>> {
    let restricted = |centre: f64, degree: usize| {
        line_moments(basis.order, &|x| {
            let mut values = AXIS_ZEROS;
            write_values(centre + x / 2.0, &mut values[..=degree]);
            values[degree] / 2.0
        })
    };
    let degrees: Vec<_> = basis.degrees().collect();
    let of_child = |child: usize| {
        DMatrix::from_fn(basis.len(), basis.len(), |row, column| {
            let centre = |axis: usize| (child >> axis & 1) as f64 - 0.5;
            let factor =
                |axis: usize| restricted(centre(axis), degrees[row][axis])[degrees[column][axis]];
            (0..basis.dimension).map(factor).product()
        })
    };
    (0..1 << basis.dimension).map(of_child).collect()
}

/// The largest difference between a cell's moments and those that its children add up to.
fn refinement_error(geometry: &Geometry, cells: usize) -> f64 {
    let domain = Domain::new(geometry).unwrap();
    let [low, high] = domain.bounds();
    let side = (high - low).map(|x| if x > 0.0 { 1.03 * (high - low).max() } else { 0.0 });
    let [(grid, coarse), (finer, fine)] =
        [1, 2].map(|n| moments(geometry, [low, low + side], n * cells));
    let basis = Legendre::new(domain.dimension, ORDER);
    let matrices = joining_children(&basis);
    let mut worst: f64 = 0.0;
    for (coarse, fine) in coarse.iter().zip(&fine) {
        for (cell, parent) in cells_of(grid.size).zip(coarse) {
            let mut residual = nalgebra::DVector::from_column_slice(parent);
            for (child, matrix) in matrices.iter().enumerate() {
                let number = finer.number(std::array::from_fn(|i| 2 * cell[i] + (child >> i & 1)));
                residual -= matrix * nalgebra::DVector::from_column_slice(&fine[number]);
            }
            worst = largest([worst, size(&basis, residual.as_slice())]);
        }
    }
    worst
}

#[test]
fn the_basis_of_a_cell_is_that_of_its_element() {
    for dimension in [2, 3] {
        let tiles = ElementTiles::new(&cube(dimension).into()).unwrap();
        let point = Vector::new(0.3, -0.8, if dimension == 3 { 0.55 } else { 0.0 });
        let theirs = tiles.integrators[0].basis_at(5, &[point / (dimension as f64).sqrt()]);
        let ours = Legendre::new(dimension, 5).at(&point);
        assert!(ours.iter().zip(&theirs).all(|(a, b)| (a - b).abs() < 1e-10));

        // The moments of a point's own measure multiply as its values do.
        let matrix = Multiplication::new(dimension, [3, 2]).matrix(&ours);
        let rows = Monomials::of(dimension).count(3);
        let is_product =
            |(i, entry): (usize, &f64)| (entry - ours[i % rows] * ours[i / rows]).abs() < 1e-10;
        assert!(matrix.iter().enumerate().all(is_product));
    }
}

#[test]
fn moments_add_up_from_cell_to_cell() {
    let lens =
        Geometry::placed(round(&[0.6, 0.3]), &AffineMap::plane(1.0, 20.0, false, [0.7, 0.1]));
    let cases = [
        (round(&[1.0, 0.6]), 5, 1e-9),
        (round(&[1.0, 0.02]), 3, 1e-7),
        (round(&[1.0, 0.6, 0.8]), 3, 1e-6),
        (round(&[1.0, 0.1, 0.2]), 2, 1e-6),
        (shape("Koch"), 5, 1e-5),
        (shape("TwistedTile"), 2, 2e-4),
        (prism(&hexagon(), 0.7).unwrap(), 2, 1e-11),
        (prism(&round(&[1.0, 0.6]), 0.7).unwrap(), 3, 1e-11),
        (overlay([round(&[1.0, 0.6]), lens]), 3, 1e-5),
    ];
    for (number, (geometry, cells, tolerance)) in cases.into_iter().enumerate() {
        let error = refinement_error(&askew(geometry), cells);
        assert!(error < tolerance, "{number}: {error:e}");
    }
}

#[test]
fn one_shape_has_the_same_moments_in_every_form() {
    let corners = [[0.0, 0.0], [2.0, 0.0], [2.0, 1.0], [1.0, 1.0], [1.0, 2.0], [0.0, 2.0]];
    let chair = shape("Chair");
    let [low, high] = Domain::new(&chair).unwrap().bounds();
    let to_chair = AffineMap::scaling(2, (high.x - low.x) / 2.0, low.into());
    let polygon = Geometry::from(Body::Polygon(Polygon::new(corners.into()).unwrap().into()));
    let pixels = Voxels::new(2, [2, 2, 1], 1.0, vec![true, true, true, false]).unwrap();
    let pixels = moved(Body::Voxels(Arc::new(pixels)).into(), Vector::new(1.0, 1.0, 0.0));
    let size = [0.9, 0.5, 0.7];
    let (rectangle, block) = (block(&size[..2]), block(&size));
    let lying = AffineMap::space(1.0, 90.0, [1.0, 0.0, 0.0], [0.0; 3]);
    let cases = [
        (askew(polygon.clone().placed(&to_chair)), askew(chair.clone()), 3e-6),
        (askew(polygon.clone()), askew(pixels), 1e-12),
        (askew(block.clone()), askew(cuboid(&size).unwrap()), 1e-10),
        (askew(block.clone()), askew(prism(&rectangle, 0.7).unwrap()), 1e-12),
        (block.placed(&lying), prism(&rectangle, 0.7).unwrap().placed(&lying), 1e-12),
        (
            askew(prism(&polygon.placed(&to_chair), 0.4).unwrap()),
            askew(prism(&overlay([chair.clone(), chair]), 0.4).unwrap()),
            1e-2,
        ),
    ];
    for (number, (a, b, tolerance)) in cases.into_iter().enumerate() {
        let error = difference(&a, &b, 5);
        assert!(error < tolerance, "{number}: {error:e}");
    }
}

#[test]
fn an_overlay_has_the_volumes_that_are_seen() {
    let ball = |radius: f64| round(&[radius; 3]);
    let rod = |radius: f64| prism(&round(&[radius; 2]), 1.0).unwrap();
    // Two unit balls a distance d apart have π(4 + d)(2 − d)²/12 in common.
    let lens = PI * 4.8 * 1.2 * 1.2 / 12.0;
    let whole = 4.0 / 3.0 * PI;
    let cases = [
        ([ball(1.0), moved(ball(1.0), 0.8 * Vector::x())], [whole - lens, whole], 2e-5),
        ([ball(1.0), ball(0.99)], [whole * (1.0 - 0.99f64.powi(3)), whole * 0.99f64.powi(3)], 1e-6),
        ([ball(0.9), ball(1.0)], [0.0, whole], 1e-9),
        ([rod(1.0), rod(0.5)], [0.75 * PI, 0.25 * PI], 2e-5),
    ];
    for (number, (layers, volumes, tolerance)) in cases.into_iter().enumerate() {
        let domain = Domain::new(&askew(overlay(layers))).unwrap();
        for (&(found, _), volume) in domain.measures().iter().zip(volumes) {
            let error = (found / 3e-5f64.powi(3) - volume).abs() / whole;
            assert!(error < tolerance, "{number}: {error:e}");
        }
    }
}

#[test]
fn a_union_may_touch_but_not_overlap() {
    let pair = |shape: &Geometry, x: f64| {
        let other = moved(shape.clone(), x * Vector::x());
        let lone = moved(round(&vec![0.1; shape.dimension().unwrap()]), 9.0 * Vector::x());
        let parts = [shape.parts.clone(), other.parts, lone.parts].concat();
        Domain::new(&askew(Geometry { parts }))
    };
    for shape in [round(&[0.5; 2]), round(&[0.5; 3]), shape("Cube"), shape("Koch")] {
        assert!(pair(&shape, 1.0).is_ok());
        let error = pair(&shape, 0.8).unwrap_err();
        assert!(matches!(error, GeometryError::PartsOverlap { first: 1, second: 2, .. }));
    }
}

#[test]
fn extents_are_those_of_the_shapes() {
    let ellipsoid = Domain::new(&askew(round(&[0.2, 0.7, 0.3]))).unwrap();
    assert!((ellipsoid.diameter() / 3e-5 - 1.4).abs() < 1e-12);
    let (_, [low, high]) = ellipsoid.tight_box();
    assert!(((high - low) / 3e-5 - Vector::new(0.4, 1.4, 0.6)).norm() < 1e-12);

    let placement = AffineMap::space(1.0, 50.0, [3.0, 1.0, 2.0], [5.0, 0.0, 0.0]);
    let block = Domain::new(&box_of_vertices(&[1.0, 2.0, 2.0], &placement)).unwrap();
    assert!((block.diameter() - 3.0).abs() < 1e-12);
    let (volume, centre) = block.measures()[0];
    assert!((volume - 4.0).abs() < 1e-12 && (centre - 5.0 * Vector::x()).norm() < 1e-12);
    assert_eq!(block.part_at(&Vector::new(5.2, 0.3, -0.1)), Some(0));
    assert_eq!(block.part_at(&Vector::new(5.0, 0.0, 1.49)), None);
}

#[test]
fn maps_whose_contacts_never_close_have_their_volume() {
    let map = |scale: f64, x: f64, y: f64| (scale, 0.0, false, [x, y]);
    let volume = |tile: Ifs| Domain::new(&tile.into()).map(|domain| domain.measures()[0].0);
    let third = 1.0 / 3.0;
    let small = [[2.0, 0.0], [2.0, 1.0], [2.0, 2.0], [1.0, 2.0], [0.0, 2.0]];
    let small = small.iter().map(|[x, y]| map(third, x * third, y * third));
    let uneven = small.chain([map(2.0 * third, 0.0, 0.0)]);
    assert!((volume(plane_tile(uneven)).unwrap() - 1.0).abs() < 1e-12);

    // Kenyon's tile: the last column of nine squares slides up, which keeps the area.
    let slid = |slide: f64, last: f64| {
        let digit = |[x, y, _]: [usize; 3]| match x {
            2 => map(third, last * third, (y as f64 + slide) * third),
            _ => map(third, x as f64 * third, y as f64 * third),
        };
        plane_tile(cells_of([3, 3, 1]).map(digit))
    };
    assert!((volume(slid(0.5f64.sqrt() / 2.0, 2.0)).unwrap() - 1.0).abs() < 1e-6);
    // With that column pushed into the next one, there is no area at all.
    assert!(volume(slid(0.0, 3f64.sqrt())).is_err());
}
