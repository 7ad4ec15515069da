//! Sources with a density, against point sources, made-up solutions and reciprocity.

use std::f64::consts::PI;

use fracscat::{Complex64, Problem, Scatterer};

use crate::common::{Sandbox, number};

const K: f64 = 5.0;

fn problem(geometry: &str) -> Problem {
    Problem::new(&Scatterer::new(geometry).unwrap(), K).contrast(Complex64::new(0.8, 0.1))
}

fn lit_by(problem: &Problem, density: &str) -> Problem {
    problem.clone().set("incident", &format!("Source(density: \"{density}\")"))
}

/// The density, with each `R` replaced by the squared distance from `centre`.
fn about(centre: &[f64], density: &str) -> String {
    let squares = ["x", "y", "z"].iter().zip(centre).map(|(x, at)| format!("({x} - ({at:e}))^2"));
    density.replace('R', &format!("({})", squares.collect::<Vec<_>>().join(" + ")))
}

/// Outside its support, exp(−aR) has the field of a point source of this strength.
fn gaussian_strength(dimension: usize, a: f64) -> f64 {
    (PI / a).powf(dimension as f64 / 2.0) * (-K * K / (4.0 * a)).exp()
}

#[track_caller]
fn assert_close(values: &[Complex64], exact: &[Complex64], tolerance: f64, what: &str) {
    let largest = exact.iter().map(|z| z.norm()).sum::<f64>() / exact.len() as f64;
    let is_close = values.iter().zip(exact).all(|(a, b)| (a - b).norm() <= tolerance * largest);
    assert!(is_close && values.len() == exact.len(), "{what}: {values:?}, not {exact:?}");
}

/// The far field, and the total field inside, nearby and very far away.
fn fields(problem: &Problem, dimension: usize) -> [Vec<Complex64>; 2] {
    let solution = problem.clone().set("tolerance", "1e-10").solve().unwrap();
    let points = [[0.3, 0.1, 0.2], [-0.9, 0.7, 0.1], [-30.0, 40.0, 5.0]];
    let points = points.map(|point| point[..dimension].to_vec());
    [solution.far_field(&points).unwrap(), solution.total_field(&points).unwrap()]
}

/// Each density is radial, and is given with its centre and the strength of its point source.
fn assert_point_like(problem: &Problem, sources: &[(&str, &[f64], f64)], tolerance: f64) {
    let dimension = sources[0].1.len();
    let terms: Vec<_> = sources.iter().map(|(density, at, _)| about(at, density)).collect();
    let mut exact = [[Complex64::ZERO; 3]; 2];
    for (_, at, strength) in sources {
        let of_point = fields(&problem.clone().point_source(at), dimension);
        let values = exact.iter_mut().flatten().zip(of_point.iter().flatten());
        values.for_each(|(sum, value)| *sum += strength * value);
    }
    let density = terms.join(" + ");
    for (values, exact) in fields(&lit_by(problem, &density), dimension).iter().zip(exact) {
        assert_close(values, &exact, tolerance, &density);
    }
}

#[test]
fn a_radial_density_beside_a_plane_scatterer_is_a_point_source() {
    let gaussian = |a| gaussian_strength(2, a);
    let disc = |radius: f64| 2.0 * PI * radius * libm::j1(K * radius) / K;
    let cap = 4.0 * PI * libm::jn(2, 0.2 * K) / (K * K);
    let tiles = problem("Heighway").level(4).degree(2);
    let grid = problem("Polygon(vertices: [(0, 0), (1, 0), (0.2, 0.8)])").level(2).degree(2);
    let beside: &[f64] = &[2.0, 1.1];
    for problem in [tiles.clone(), tiles.clone().relative_density(1.7), grid.contrast(6.0)] {
        assert_point_like(&problem, &[("exp(-200*R)", beside, gaussian(200.0))], 1e-8);
    }
    let several = [
        ("exp(-200*R)", beside, gaussian(200.0)),
        // It stands on the flank of the first, and no coarse sample meets it.
        ("1e8*exp(-1e10*R)", &[2.03, 1.08], 1e8 * gaussian(1e10)),
        ("30*exp(-3*R)", &[300.0, -4000.0], 30.0 * gaussian(3.0)),
    ];
    assert_point_like(&tiles, &several, 1e-8);
    assert_point_like(&tiles, &[("step(0.09 - R)", beside, disc(0.3))], 1e-8);
    assert_point_like(&tiles, &[("max(0, 1 - R/0.04)", beside, cap)], 1e-8);

    let ring = problem("Overlay([Disc(radius: 1), Placed(shape: Disc(radius: 0.7), m: 0)])");
    let solution = lit_by(&ring.level(4).degree(3), "exp(-200*(x^2 + y^2))").solve().unwrap();
    let around = solution.far_field(&[[1.0, 0.0], [0.6, -0.8]]).unwrap();
    assert_close(&around, &[gaussian(200.0) * ring_far_field(); 2], 1e-4, "in a hole");
}

/// Of a point source at the middle of the ring from r = 0.7 to 1, by separation of variables.
fn ring_far_field() -> Complex64 {
    let hankel = |x: f64| {
        [(libm::j0(x), libm::y0(x)), (-libm::j1(x), -libm::y1(x))]
            .map(|(j, y)| Complex64::new(j, y))
    };
    // Runge–Kutta carries the value and the slope in kr across the ring.
    let across = |start: [Complex64; 2]| {
        let step = 0.3 * K / 1000.0;
        let slope = |x: f64, [u, du]: [Complex64; 2]| [du, -du / x - Complex64::new(1.8, 0.1) * u];
        (0..1000).fold(start, |y, i| {
            let x = 0.7 * K + f64::from(i) * step;
            let middle = [0, 1].map(|c| y[c] + step / 2.0 * slope(x, y)[c]);
            [0, 1].map(|c| y[c] + step * slope(x + step / 2.0, middle)[c])
        })
    };
    let outgoing = across(hankel(0.7 * K));
    let regular = across(hankel(0.7 * K).map(|z| z.re.into()));
    let wronskian = |a: [Complex64; 2], b: [Complex64; 2]| a[0] * b[1] - a[1] * b[0];
    (wronskian(outgoing, regular) / wronskian(hankel(K), regular) - 1.0) * far_field_factor(2)
}

fn far_field_factor(dimension: usize) -> Complex64 {
    let in_plane = Complex64::cis(PI / 4.0) / (8.0 * PI * K).sqrt();
    if dimension == 2 { in_plane } else { (0.25 / PI).into() }
}

#[test]
fn a_radial_density_beside_a_solid_is_a_point_source() {
    let beside: &[f64] = &[1.7, 1.4, -0.8];
    let ball = 4.0 * PI * (1f64.sin() - 1f64.cos()) / K.powi(3);
    let tiles = problem("TwistedTile").level(1).degree(1).relative_density(1.7);
    assert_point_like(&tiles, &[("exp(-60*R)", beside, gaussian_strength(3, 60.0))], 1e-5);
    let grid = problem("Ellipsoid(semi_axes: (0.5, 0.4, 0.3))").level(1).degree(1);
    assert_point_like(&grid, &[("step(0.04 - R)", beside, ball)], 1e-5);
}

#[test]
fn a_source_across_the_boundary_gives_back_the_field_that_it_was_made_from() {
    // The density is −(Δ + k²(1 + m)) exp(−aR), and m jumps at the boundary.
    let square = "step(0.5 - abs(x))*step(0.5 - abs(y))";
    let cases = [
        (problem("Square").level(3).degree(5), square, &[0.45, 0.3][..], 30.0, 1e-7),
        (
            problem("Disc(radius: 0.5)").level(5).degree(4),
            "step(0.25 - x^2 - y^2)",
            &[0.45, 0.3],
            0.1,
            1e-7,
        ),
    ];
    for (problem, inside, centre, a, tolerance) in cases {
        let factor = format!("4*{a} - 4*{a}^2*R - 25 - 25*(0.8 + 0.1i)*{inside}");
        let density = about(centre, &format!("({factor})*exp(-{a}*R)"));
        let points = [[0.4, 0.2], [0.5, 0.3], [0.7, 0.35], [-3.0, 1.0]];
        let exact = points.map(|[x, y]: [f64; 2]| {
            Complex64::from((-a * ((x - centre[0]).powi(2) + (y - centre[1]).powi(2))).exp())
        });
        let total = lit_by(&problem, &density).solve().unwrap().total_field(&points).unwrap();
        assert_close(&total, &exact, tolerance, &density);
    }
}

#[test]
fn the_far_field_with_the_source_is_reciprocal_to_a_plane_wave() {
    // F(x̂) = c ∫ f u, where u is the total field of the plane wave along −x̂.
    let sandbox = Sandbox::new();
    let cases = [
        ("Heighway, level: 9, degree: 2", &[0.3, 0.1][..], 1e-5),
        ("Koch, level: 4, degree: 2, relative_density: 1.5", &[0.13, 0.1], 1e-3),
        ("Ellipsoid(semi_axes: (0.5, 0.4, 0.3)), level: 2, degree: 2", &[0.1, 0.05, -0.1], 1e-3),
    ];
    for (scatterer, at, tolerance) in cases {
        let dimension = at.len();
        let direction = &[0.6, 0.8, 0.0][..dimension];
        let back: Vec<f64> = direction.iter().map(|x| -x).collect();
        let density = about(at, "exp(-1e8*R)");
        let text = format!(
            r#"Experiment(figures: [], defaults: (geometry: {scatterer}, k: {K}, m: (0.8, 0.1)), studies: [
                Study(name: "source", incident: Source(density: "{density}"),
                    measure: FarField(directions: [{direction:?}], with_source: true)),
                Study(name: "wave", incident: PlaneWave(direction: {back:?}), measure: TotalField(points: [{at:?}])),
            ])"#
        );
        sandbox.write("both.ron", text.replace("[[", "[(").replace("]]", ")]"));
        sandbox.run(&["run", "both.ron"]).exits(0);
        let strength = far_field_factor(dimension) * gaussian_strength(dimension, 1e8);
        let exact = strength * sandbox.values("both", "wave", "total_field")[0];
        assert_close(
            &sandbox.values("both", "source", "far_field"),
            &[exact],
            tolerance,
            scatterer,
        );
    }
}

#[test]
fn a_density_that_does_not_decay_fills_the_scatterer() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "fill.ron",
        r#"Experiment(figures: [],
            defaults: (geometry: Square, k: 5, m: 1, level: 2, degree: 4, measure: FarField(degrees: 90, with_source: true)),
            studies: [
                Study(name: "filled", incident: Source(density: "1 + x")),
                Study(name: "cut", incident: Source(density: "(1 + x)*step(0.5 - max(abs(x), abs(y)))")),
                Study(name: "point", m: 1e-12, incident: PointSource(at: (1, 2))),
            ])"#,
    );
    sandbox.run(&["run", "fill.ron"]).exits(0);
    let far_field = |study| sandbox.values("fill", study, "far_field");
    assert_close(&far_field("cut"), &far_field("filled"), 1e-7, "a square");
    let of_point = far_field_factor(2) * Complex64::cis(-2.0 * K);
    assert_close(&far_field("point"), &[of_point], 1e-10, "a point");
    let options =
        "solve --geometry koch --k 1 --m 1 --level 1 --measure FarField(with_source:true)";
    sandbox.run(&options.split(' ').collect::<Vec<_>>()).exits(2).says("needs a `Source`");
}

#[test]
fn the_search_knows_the_error_of_a_source_in_any_unit() {
    // The series of the disc, for the point source that the Gaussian amounts to.
    let term = |n: i32| {
        let j = |x: f64| [libm::jn(n, x), (libm::jn(n - 1, x) - libm::jn(n + 1, x)) / 2.0];
        let hankel = |n: i32, x: f64| Complex64::new(libm::jn(n, x), libm::yn(n, x));
        let [outside, inside] = [j(2.5), j(3.5)];
        let outgoing = [hankel(n, 2.5), (hankel(n - 1, 2.5) - hankel(n + 1, 2.5)) / 2.0];
        let scattered = (1.4 * inside[1] * outside[0] - inside[0] * outside[1])
            / (inside[0] * outgoing[1] - 1.4 * inside[1] * outgoing[0]);
        // At 90°, the factors (−i)ⁿ and e^{inθ} cancel.
        scattered * hankel(n, 10.0)
    };
    let exact =
        far_field_factor(2) * gaussian_strength(2, 200.0) * (-15..=15).map(term).sum::<Complex64>();
    let sandbox = Sandbox::new();
    for unit in [1.0, 1e-9, 1e25] {
        let density = about(&[2.0 * unit, 0.0], &format!("exp(-200*R/{unit:e}^2)/{unit:e}^2"));
        let study = format!(
            r#"name: "disc", geometry: Disc(radius: "{unit:e}/2"), k: "5/{unit:e}", index: 1.4,
            incident: Source(density: "{density}"), relative_accuracy: 1e-4, measure: FarField(degrees: 90)"#
        );
        sandbox.write("disc.ron", format!("Experiment(figures: [], studies: [Study({study})])"));
        sandbox.run(&["run", "disc.ron"]).exits(0);
        let root = f64::sqrt(unit);
        let error = (sandbox.values("disc", "disc", "far_field")[0] / root - exact).norm();
        let claimed = number(&sandbox.csv("reports/disc/results.csv")[0], "estimated_error") / root;
        assert!(error <= claimed && claimed < 1e-3 * exact.norm(), "{error:e} {claimed:e}");
    }
    // This Gaussian radiates e^−125 of itself, so what reaches the disc is only noise.
    let silent = lit_by(&problem("Disc(radius: 0.5)"), &about(&[40.0, 0.0], "exp(-R/20)"));
    let solution = silent.relative_accuracy(1e-2).solve();
    assert!(solution.is_err() || solution.is_ok_and(|solution| solution.warning().is_some()));
}

#[test]
fn a_density_that_cannot_be_taken_whole_is_refused_with_the_cause() {
    let cases = [
        ("1/(1 + R)", "too many wavelengths"),
        ("exp(-1e-8*R)", "too many wavelengths"),
        ("exp(-1e30*R)", "too narrow"),
        ("1 - R + abs(1 - R)", "whether the source's density decays"),
    ];
    for (density, cause) in cases {
        let problem = lit_by(&problem("Koch").level(1), &about(&[2.0, 1.0], density));
        let message = problem.solve().unwrap_err().to_string();
        assert!(message.contains(cause), "{density}: {message}");
    }
}
