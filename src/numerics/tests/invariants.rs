use super::*;
use crate::numerics::geometry::TILE_NAMES;

fn power_imbalance(case: &Case) -> f64 {
    let sections = case.solve().power();
    assert!(sections.scattering > 1e-3 && sections.absorption > 1e-3);
    (sections.extinction - sections.scattering - sections.absorption).abs()
}

/// Tiles that are in no catalogue: equal maps with complex digits, unequal squares, reflections.
fn made_up_tiles() -> [Ifs; 3] {
    let fifth = 0.2f64.sqrt();
    let turn = 0.5f64.atan().to_degrees();
    let half = 0.5f64.sqrt();
    let quarters =
        [[0.0, 0.0], [0.25, 0.0], [0.0, 0.25], [0.25, 0.25]].map(|shift| (0.25, 0.0, false, shift));
    let halves = [
        (0.5, 90.0, false, [1.0, 0.0]),
        (0.5, 0.0, true, [0.0, 1.0]),
        (0.5, 0.0, false, [0.5, 0.5]),
    ];
    let cross = [[0.0, 0.0], [0.4, 0.0], [0.0, 0.4], [-0.4, 0.0], [0.0, -0.4]];
    [
        plane_tile(cross.map(|shift| (fifth, turn, false, shift))),
        plane_tile(quarters.into_iter().chain(halves)),
        plane_tile([(half, 45.0, true, [0.0, 0.0]), (half, -45.0, true, [0.5, 0.5])]),
    ]
}

#[test]
fn the_optical_theorem_holds_on_every_tile_and_on_coarse_meshes() {
    for (index, tile) in TILE_NAMES.map(tile).into_iter().chain(made_up_tiles()).enumerate() {
        let (tolerance, meshes) = match tile.dimension {
            2 => (1e-9, [(0, 2), (2, 0), (3, 1)].as_slice()),
            _ => (1e-6, [(1, 1)].as_slice()),
        };
        let case = Case::new(tile, 0, 0);
        for &(level, degree) in meshes {
            let mesh = (Resolution::Level(level), degree);
            let imbalance =
                power_imbalance(&case.clone().with(|d| (d.resolution, d.degree) = mesh));
            assert!(imbalance < tolerance, "tile {index}, level {level}: {imbalance:e}");
        }
    }
    let graded = Case::new(tile("Koch"), 2, 3).m(varying("0.5 + x + 2i * y^2"));
    assert!(power_imbalance(&graded) < 1e-9);
}

#[test]
fn source_and_receiver_can_change_places() {
    let case = Case::new(tile("Koch"), 3, 2);
    let [near, far] = [[0.34, 0.0, 0.0], [-1.0, 0.7, 0.0]];
    assert!((case.echo(near, far) - case.echo(far, near)).norm() < 1e-11);
}

#[test]
fn turning_and_scaling_the_whole_problem_changes_nothing() {
    let scale = 1e3;
    let (sin, cos) = 37f64.to_radians().sin_cos();
    let turn = |[x, y, _]: Point| [cos * x - sin * y, sin * x + cos * y, 0.0];
    for name in ["Koch", "Heighway"] {
        let plain = Case::new(tile(name), 4, 1);
        let moved = Case::new(union(&[(name, scale, 37.0, [0.0, 0.0])]), 4, 1)
            .k(5.0 / scale)
            .incident(Incident::along(turn([0.6, 0.8, 0.0])));
        let point = [0.2, 0.1, 0.0];
        let difference = plain.solve().scattered(point)
            - moved.solve().scattered(turn(point).map(|x| scale * x));
        assert!(difference.norm() < 1e-10, "{name}");
    }
}

#[test]
fn a_tile_is_the_union_of_its_touching_children() {
    let whole = tile("Fudgeflake");
    let children = Geometry {
        parts: whole.maps.iter().map(|&placement| Part::new(whole.clone(), placement)).collect(),
    };
    let [a, b] = [Case::new(whole, 3, 1), Case::new(children, 2, 1)]
        .map(|case| case.solve().far_field([0.0, 1.0, 0.0]));
    assert!((a - b).norm() < 1e-10);
}

#[test]
fn parts_that_touch_with_no_common_scale_report_what_is_left() {
    let squares = |gap: f64| {
        let side = 0.5f64.sqrt();
        let parts = union(&[
            ("Square", 1.0, 0.0, [0.0, 0.0]),
            ("Square", side, 0.0, [0.5 + side / 2.0 + gap, 0.1]),
        ]);
        Case::new(parts, 2, 1).solve()
    };
    let touching = squares(0.0);
    let close = squares(1e-7);
    let apart = squares(0.05);
    assert_eq!(apart.solution.summary.quadrature_error, 0.0);
    let error = touching.solution.summary.quadrature_error;
    assert!(error > 0.0 && error < 1e-8, "{error:e}");
    assert!((touching.far_field([1.0, 0.0, 0.0]) - close.far_field([1.0, 0.0, 0.0])).norm() < 2e-6);
}

#[test]
fn the_number_of_threads_changes_no_bit() {
    for case in [
        Case::new(tile("Koch"), 8, 0).k(20.0).barycentre(2.0),
        Case::new(tile("Pinwheel"), 5, 0).barycentre(1.0),
    ] {
        let [one, three] = [1, 3].map(|threads| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            pool.install(|| {
                let solved = case.solve();
                (solved.scattered([0.1, 0.2, 0.0]), solved.solution.coefficients)
            })
        });
        assert!(one == three);
    }
}

#[test]
fn the_preconditioner_needs_few_products_on_fine_and_coarse_meshes_alike() {
    for level in [3, 6, 7, 9] {
        let case = Case::new(tile("Koch"), level, 0).k(30.0).m(real(1.0)).barycentre(1.0);
        let products = case.tolerance(1e-8).solve().solution.summary.products;
        assert!(products <= 15, "level {level}: {products}");
    }
}

#[test]
fn l2_errors_between_degrees_and_meshes_agree_with_the_norms() {
    // With no contrast a solution is the incident field's projection, so Pythagoras applies.
    let solve = |level, degree| Case::new(tile("Koch"), level, degree).m(real(0.0)).solve();
    let finest = solve(4, 3);
    for coarser in [solve(2, 1), solve(4, 0), solve(1, 3)] {
        let fine = finest.wave();
        let coarse = coarser.wave();
        let expected = fine.l2_norm().unwrap().powi(2) - coarse.l2_norm().unwrap().powi(2);
        assert!((coarse.l2_error(&fine).unwrap().powi(2) - expected).abs() < 1e-11);
    }
}

#[test]
fn the_iterated_error_is_the_norm_of_the_difference_of_the_fields() {
    let [coarse, fine] =
        [1, 3].map(|level| Case::new(tile("Square"), level, 0).tolerance(1e-6).solve());
    let grid = |i: u32| [i % 24, i / 24].map(|n| (f64::from(n) + 0.5) / 24.0 - 0.5);
    let points: Vec<Point> = (0..576).map(grid).map(|[x, y]| [x, y, 0.0]).collect();
    let [a, b] = [&coarse, &fine].map(|solved| solved.total(&points));
    let sampled = (a.iter().zip(b).map(|(a, b)| (a - b).norm_sqr()).sum::<f64>() / 576.0).sqrt();
    assert!((coarse.wave().iterated_l2_error(&fine.wave()).unwrap() / sampled - 1.0).abs() < 2e-3);
}
