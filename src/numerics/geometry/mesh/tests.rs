use super::*;
use crate::numerics::error::Error;
use crate::numerics::geometry::{AffineMap, Geometry, Vector, cuboid, hexagon, prism};
use crate::numerics::scatterer::CheckedScatterer;
use crate::numerics::tests::shape;

fn mesh(geometry: &Geometry, method: Method, level: u32) -> Result<Mesh, Error> {
    Mesh::new(
        &CheckedScatterer::new(geometry).unwrap(),
        method,
        Resolution::Level(level),
        Default::default(),
    )
}

fn conforming(name: &str, level: u32) -> Mesh {
    mesh(&shape(name), Method::Conforming, level).unwrap()
}

fn lattice_of(mesh: &Mesh) -> Option<Lattice> {
    Lattice::find(mesh.dimension(), &mesh.tree)
}

#[test]
fn conforming_meshes_have_the_known_counts() {
    let counts = |name: &str, levels: &[u32]| -> Vec<usize> {
        levels.iter().map(|&level| conforming(name, level).len()).collect()
    };
    assert_eq!(counts("Fudgeflake", &[0, 1, 15]), [1, 3, 14_348_907]);
    assert_eq!(counts("Gosper", &[2, 7]), [49, 823_543]);
    assert_eq!(counts("Koch", &[0, 1, 2, 3, 11]), [1, 7, 13, 55, 320_503]);
}

#[test]
fn prefractals_have_the_known_counts_and_barycentre() {
    for (j, count) in (0..).zip([1, 12, 120, 1128, 10_344, 93_864]) {
        let mesh = mesh(&shape("Koch"), Method::Prefractal, j).unwrap();
        assert_eq!(mesh.len(), count);
        let sum: Vector = mesh.tree.cut_at(0.0).iter().map(|e| e.centre).sum();
        assert!(sum.norm() < 1e-12 * count as f64);
    }
    assert!(mesh(&shape("Gosper"), Method::Prefractal, 1).is_err());
}

#[test]
fn classes_come_from_the_mesh() {
    let cases = [
        ("Fudgeflake", 15, 1),
        ("Gosper", 3, 1),
        ("Koch", 1, 3),
        ("Koch", 11, 3),
        ("Triangle", 4, 2),
        ("TwistedTile", 4, 1),
    ];
    for (name, level, classes) in cases {
        assert_eq!(lattice_of(&conforming(name, level)).unwrap().classes.len(), classes, "{name}");
    }
    assert!(lattice_of(&conforming("Pinwheel", 6)).is_none());
}

#[test]
fn every_element_is_at_its_site() {
    for name in ["Koch", "Chair", "Heighway", "Terdragon", "TwistedTile"] {
        let mesh = conforming(name, 4);
        let lattice = lattice_of(&mesh).unwrap();
        for element in mesh.tree.cut_at(0.0) {
            let (class, site) = lattice.site(&mesh.tree, &element);
            assert!((0..3).all(|axis| site[axis] < lattice.size[axis]), "{name}");
            let place = lattice.basis
                * (lattice.classes[class].origin + Vector::from(site.map(|x| x as f64)));
            assert!((place - element.centre).norm() < 1e-12, "{name}");
        }
    }
}

#[test]
fn crystals_lie_on_a_lattice_in_elements_about_as_tall_as_wide() {
    let turned = hexagon().placed(&AffineMap::plane(3e-5, 17.0, true, [1e-5, 0.0]));
    let cases = [
        (cuboid(&[1.0, 2.0, 3.3]), 1, 1),
        (cuboid(&[1.0, 1.0, 0.05]), 0, 1),
        (cuboid(&[1.0, 1.0, 40.0]), 0, 1),
        (prism(&hexagon(), 1.0), 1, 2),
        (prism(&hexagon(), 0.13), 0, 2),
        (prism(&hexagon(), 7.3), 2, 2),
        (prism(&turned, 1e-5), 1, 2),
    ];
    for (number, (geometry, level, classes)) in cases.into_iter().enumerate() {
        let scatterer = CheckedScatterer::new(&geometry.unwrap()).unwrap();
        let mesh =
            Mesh::new(&scatterer, Method::Conforming, Resolution::Level(level), Default::default())
                .unwrap();
        assert_eq!(Lattice::find(3, &mesh.tree).unwrap().classes.len(), classes, "{number}");
        let quarter = scatterer.conforming_tiles().unwrap().region.tiles[0].maps[0].shift;
        assert!((0.17..0.36).contains(&quarter.z.abs()), "{number}: {quarter}");
    }
}

/// The centre and the coverage of each cell, and the side of the cells.
fn cells(geometry: &Geometry, level: u32) -> (Vec<(Vector, f64)>, f64) {
    let mesh = mesh(geometry, Method::BoundingBox, level).unwrap();
    let centres = mesh.tree.cut_at(0.0).into_iter().map(|element| element.centre);
    let cells = centres.zip(mesh.coverage().unwrap().iter().copied()).collect();
    (cells, mesh.width() / (mesh.dimension() as f64).sqrt())
}

#[test]
fn a_bounding_box_holds_the_volume_of_its_tile_where_finer_ones_find_it() {
    let root = 3f64.sqrt();
    let cases = [
        ("Koch", 0.4 * root, 4),
        ("Gosper", 1.5 * root, 3),
        ("Triangle", root / 4.0, 4),
        ("Heighway", 0.5, 3),
        ("Pinwheel", 1.0, 3),
        ("TwistedTile", 1.0, 2),
    ];
    for (name, volume, level) in cases {
        let geometry = shape(name);
        let dimension = geometry.dimension().unwrap();
        let (coarse, side) = cells(&geometry, level);
        let filled = coarse.iter().map(|cell| cell.1).sum::<f64>() * side.powi(dimension as i32);
        let computed = CheckedScatterer::new(&geometry).unwrap().volume();
        assert!((filled / computed - 1.0).abs() < 1e-12, "{name}");
        assert!((computed / volume - 1.0).abs() < 1e-10, "{name}");

        let (fine, _) = cells(&geometry, level + 2);
        for ((_, coverage), within) in coarse.iter().zip(fine.chunks(fine.len() / coarse.len())) {
            let mean = within.iter().map(|cell| cell.1).sum::<f64>() / within.len() as f64;
            assert!((0.0..=1.0).contains(coverage));
            assert!((mean - coverage).abs() < 2e-3, "{name}: {coverage} against {mean}");
        }
    }
}

#[test]
fn cells_hold_their_overlap_with_a_union_of_boxes() {
    for size in [[3.0, 1.0, 2.0].as_slice(), &[0.7, 4.9]] {
        let (cells, side) = cells(&cuboid(size).unwrap(), 4);
        for (centre, coverage) in cells {
            let overlap =
                |(x, size): (&f64, &f64)| (0.5 + (size / 2.0 - x.abs()) / side).clamp(0.0, 1.0);
            let exact: f64 = centre.iter().zip(size).map(overlap).product();
            assert!((coverage - exact).abs() < 1e-9, "{size:?}: {coverage} against {exact}");
        }
    }
    // Sides that lie along the grid leave nothing beyond them, but a trace at the inner corner.
    let (cells, _) = cells(&shape("Chair"), 4);
    assert!(cells.iter().all(|(_, coverage)| (coverage - coverage.round()).abs() < 1e-3));
    assert_eq!(cells.iter().filter(|(_, coverage)| *coverage == 0.0).count(), 8 * 8 - 1);
}

#[test]
fn a_mesh_too_fine_for_its_position_is_refused() {
    let far = hexagon().placed(&AffineMap::scaling(2, 1.0, [0.0, 1e6, 0.0]));
    let mesh = |level| mesh(&far, Method::Conforming, level);
    assert!(mesh(3).is_ok());
    assert!(matches!(mesh(4), Err(Error::Geometry(GeometryError::FarFromOrigin { .. }))));
}
