//! Random problems in which every measured value is held against far finer solves: to its
//! `value_error` on a given mesh, and to its `relative_accuracy` in a search.
//!
//! `FRACSCAT_VALUE_CAMPAIGN=200 cargo test --test integration campaign -- --nocapture` sets the number
//! of problems, and prints a line for each. A range of seeds such as `120..130` also serves.

use std::collections::BTreeMap;
use std::f64::consts::{PI, TAU};

use fracscat::Complex64;

use crate::common::{Row, Sandbox, number};

/// Seeds take these in turn.
const FAMILIES: [fn(&mut Random) -> Problem; 10] =
    [star, coated, flat, inclusion, metal, bubble, gallery, average, tiles, solid];
const SEARCH_MEMORY: &str = "600MB";

/// Knuth's linear congruential generator.
struct Random(u64);

impl Random {
    fn uniform(&mut self, low: f64, high: f64) -> f64 {
        self.0 = self.0.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        low + (high - low) * (self.0 >> 11) as f64 / (1_u64 << 53) as f64
    }

    fn logarithmic(&mut self, low: f64, high: f64) -> f64 {
        self.uniform(low.ln(), high.ln()).exp()
    }

    fn one_of<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.uniform(0.0, choices.len() as f64) as usize]
    }

    /// A polygon whose radius goes as 1 + `depth` cos(`lobes` θ), at so many vertices.
    fn lobed(&mut self, vertices: u32, lobes: f64, depth: f64) -> String {
        let turn = self.uniform(0.0, TAU);
        let vertex = |index: u32| {
            let angle = TAU * f64::from(index) / f64::from(vertices);
            let radius = 0.5 * (1.0 + depth * (lobes * angle).cos()) / (1.0 + depth);
            format!("({}, {})", radius * (angle + turn).cos(), radius * (angle + turn).sin())
        };
        format!("Polygon(vertices: [{}])", Vec::from_iter((0..vertices).map(vertex)).join(", "))
    }

    fn egg(&mut self) -> String {
        let depth = self.uniform(0.02, 0.1);
        self.lobed(300, 3.0, depth)
    }

    /// A mild material that absorbs, for any kind of wave in the plane.
    fn mild(&mut self) -> (Wave, String) {
        let m = format!("m: ({}, {})", self.uniform(-0.5, 2.0), self.logarithmic(1e-3, 0.3));
        match self.one_of(&[Wave::Scalar, Wave::Light, Wave::Sound]) {
            Wave::Sound => {
                (Wave::Sound, format!("{m}, relative_density: {}", self.logarithmic(0.4, 2.5)))
            }
            wave => (wave, m),
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Wave {
    Scalar,
    Light,
    Sound,
}

/// Its geometry is about 1 across, and is scaled to a random unit of length.
struct Problem {
    family: &'static str,
    geometry: String,
    dimension: usize,
    wave: Wave,
    material: String,
    k: f64,
    is_average: bool,
    /// The cells across the two references, and their degree.
    references: ([f64; 2], usize),
    /// The most that a search is asked for.
    digits: f64,
}

fn plane(
    family: &'static str,
    geometry: String,
    (wave, material): (Wave, String),
    k: f64,
) -> Problem {
    let (references, digits) =
        if wave == Wave::Scalar { (([32.0, 80.0], 4), 4.0) } else { (([24.0, 56.0], 3), 2.3) };
    Problem {
        family,
        geometry,
        dimension: 2,
        wave,
        material,
        k,
        is_average: false,
        references,
        digits,
    }
}

fn star(random: &mut Random) -> Problem {
    let (points, depth) = (random.one_of(&[3, 4, 5]), random.uniform(0.1, 0.35));
    plane(
        "star",
        random.lobed(2 * points, points.into(), depth),
        random.mild(),
        random.logarithmic(0.3, 10.0),
    )
}

fn coated(random: &mut Random) -> Problem {
    let (egg, scale) = (random.egg(), random.uniform(0.75, 0.97));
    let geometry = format!(
        "Overlay([{egg}, Placed(shape: {egg}, scale: {scale}, m: {})])",
        random.uniform(0.0, 2.0)
    );
    let coat = format!("m: ({}, {})", random.uniform(1.0, 8.0), random.logarithmic(0.05, 8.0));
    plane(
        "coated",
        geometry,
        (random.one_of(&[Wave::Scalar, Wave::Light]), coat),
        random.logarithmic(0.3, 5.0),
    )
}

fn flat(random: &mut Random) -> Problem {
    let (half, degrees) = (random.logarithmic(0.01, 0.06), random.uniform(0.0, 90.0));
    let (sin, cos) = degrees.to_radians().sin_cos();
    let corners = [(-0.5, -half), (0.5, -half), (0.45, half), (-0.4, half)];
    let corners = corners.map(|(x, y)| format!("({}, {})", cos * x - sin * y, sin * x + cos * y));
    let geometry = format!("Polygon(vertices: [{}])", corners.join(", "));
    let problem = plane("flat", geometry, random.mild(), random.logarithmic(0.3, 10.0));
    Problem { references: ([60.0, 140.0], 3), ..problem }
}

/// It is all that absorbs.
fn inclusion(random: &mut Random) -> Problem {
    let (radius, shift, m) = (
        random.logarithmic(0.01, 0.06),
        random.uniform(-0.2, 0.2),
        random.one_of(&[-9.0, 3.0, 10.0]),
    );
    let speck =
        format!("Placed(shape: Disc(radius: {radius}), shift: ({shift}, 0.1), m: ({m}, 1))");
    let host = (Wave::Light, format!("m: {}", random.uniform(0.3, 1.5)));
    let problem = plane(
        "inclusion",
        format!("Overlay([{}, {speck}])", random.egg()),
        host,
        random.logarithmic(0.5, 5.0),
    );
    Problem { references: ([12.0, 24.0], 3), digits: 2.0, ..problem }
}

fn metal(random: &mut Random) -> Problem {
    let material = format!("m: ({}, {})", random.uniform(-16.0, -4.0), random.uniform(0.3, 1.5));
    let problem =
        plane("metal", random.egg(), (Wave::Light, material), random.logarithmic(0.2, 2.5));
    Problem { references: ([16.0, 32.0], 3), digits: 2.0, ..problem }
}

fn bubble(random: &mut Random) -> Problem {
    let material =
        format!("relative_speed: 0.3, relative_density: {}", random.logarithmic(2e-3, 5e-2));
    let problem =
        plane("bubble", random.egg(), (Wave::Sound, material), random.logarithmic(0.01, 0.8));
    Problem { references: ([12.0, 28.0], 2), digits: 2.0, ..problem }
}

/// A disc on a whispering-gallery mode, which only its faint absorption keeps from being sharper.
fn gallery(random: &mut Random) -> Problem {
    let (index, order) = (random.uniform(1.5, 2.4), random.one_of(&[9, 12, 15, 18]));
    // At a mode, n J′(nx) Y(x) = J(nx) Y′(x).
    let mismatch = |x: f64| {
        index * libm::jn(order - 1, index * x) * libm::yn(order, x)
            - libm::jn(order, index * x) * libm::yn(order - 1, x)
    };
    let [mut x, mut step] = [f64::from(order) / index, 0.05];
    while step > 1e-13 {
        if mismatch(x) * mismatch(x + step) > 0.0 { x += step } else { step /= 2.0 }
    }
    let material = format!("index: ({index}, {})", random.logarithmic(1e-5, 1e-3));
    let problem =
        plane("gallery", "Disc(radius: 0.5)".to_owned(), (Wave::Scalar, material), 2.0 * x);
    Problem { references: ([100.0, 200.0], 4), digits: 2.0, ..problem }
}

fn average(random: &mut Random) -> Problem {
    let problem = star(random);
    Problem {
        family: "average",
        is_average: true,
        k: problem.k.min(5.0),
        references: ([20.0, 48.0], 3),
        digits: 2.3,
        ..problem
    }
}

/// On conforming meshes.
fn tiles(random: &mut Random) -> Problem {
    let (wave, material) = random.mild();
    let fractal = random.one_of(&["Twindragon", "Terdragon"]);
    let geometry = if wave == Wave::Scalar { fractal } else { "Hexagon" };
    let geometry = format!("Placed(shape: {geometry}, scale: 0.5)");
    let problem = plane("tiles", geometry, (wave, material), random.logarithmic(0.5, 10.0));
    Problem { references: ([12.0, 36.0], 3), ..problem }
}

/// A coin, or a coated ball.
fn solid(random: &mut Random) -> Problem {
    let coin = format!("Prism(base: Disc(radius: 0.5), height: {})", random.uniform(0.1, 0.4));
    let ball = format!(
        "Overlay([Ball(radius: 0.5), Placed(shape: Ball(radius: {}), m: 0.4)])",
        random.uniform(0.3, 0.47)
    );
    let geometry = random.one_of(&[&coin, &ball]).clone();
    let problem = plane("solid", geometry, random.mild(), random.logarithmic(0.3, 4.0));
    Problem { dimension: 3, references: ([12.0, 22.0], 2), digits: 2.0, ..problem }
}

impl Problem {
    /// All the fields of its studies but the mesh.
    fn fields(&self, random: &mut Random, unit: f64) -> String {
        let Self { geometry, material, dimension, .. } = self;
        let mut vector = |reach: f64| {
            let coordinates = Vec::from_iter(
                (0..*dimension).map(|_| format!("{:e}", reach * random.uniform(-1.0, 1.0))),
            );
            format!("({})", coordinates.join(", "))
        };
        let is_light = self.wave == Wave::Light;
        let polarisation = if is_light && *dimension == 2 { ", polarisation: InPlane" } else { "" };
        let incident = match self.is_average {
            true => "RandomOrientation".to_owned(),
            false => format!("PlaneWave(direction: {}{polarisation})", vector(1.0)),
        };
        let points = [0.2, 0.5, 1.0, 3.0].map(|reach| vector(reach * unit)).join(", ");
        let has_amplitudes = !(self.is_average || is_light && *dimension == 3);
        let fields = format!("FarField(count: 24), TotalField(points: [{points}])");
        format!(
            "geometry: Placed(shape: {geometry}, scale: {unit:e}), k: {:e}, {material}, waves: {}, \
             incident: {incident}, max_iterations: 3000, \
             measure: [CrossSections, Backscatter, L2Norm, PhaseFunction(count: 12), {}]",
            self.k / unit,
            if is_light { "Electromagnetic" } else { "Acoustic" },
            if has_amplitudes { &fields } else { "" },
        )
    }
}

/// The rows of each quantity.
type Values = BTreeMap<String, Vec<Row>>;

fn solve(fields: &str, mesh: &str, options: &[&str]) -> Values {
    let sandbox = Sandbox::new();
    sandbox.write("it.ron", format!("(figures: [], studies: [({fields}, {mesh})])"));
    let run = sandbox.run(&[&["run", "it.ron", "--quiet"], options].concat());
    assert!(sandbox.path("reports/it/results.csv").exists(), "{}", run.stderr);
    let mut values = Values::new();
    for row in sandbox.csv("reports/it/results.csv") {
        assert_eq!(row["converged"], "true", "{mesh}: {}", run.stderr);
        values.entry(row["quantity"].clone()).or_default().push(row);
    }
    assert!(values.len() >= 11, "{}", run.stderr);
    values
}

fn value(row: &Row) -> Complex64 {
    Complex64::new(number(row, "re"), number(row, "im"))
}

/// Calls `check` with each row, the error that it surely has, and what an accuracy is relative to. The
/// finer reference is at least three times as accurate as the other, so it errs by under half their distance.
fn compare(found: &Values, [coarser, finer]: &[Values; 2], mut check: impl FnMut(&Row, f64, f64)) {
    for (quantity, rows) in found {
        let largest = finer[quantity].iter().map(|row| value(row).norm()).fold(0.0, f64::max);
        for ((row, coarser), finer) in rows.iter().zip(&coarser[quantity]).zip(&finer[quantity]) {
            let size = match quantity.as_str() {
                "asymmetry" | "linear_depolarisation_ratio" => 1.0,
                "target_strength" => 10.0 / 10_f64.ln(),
                "far_field" | "total_field" => value(finer).norm().max(0.1 * largest),
                _ => value(finer).norm().max(0.01 * largest),
            };
            let doubt = (value(coarser) - value(finer)).norm() / 2.0;
            check(row, (value(row) - value(finer)).norm() - doubt, size);
        }
    }
}

#[derive(Debug, Default)]
struct Tally {
    /// Of the values on given meshes whose true error shows: those within their estimates, and the rest.
    covered: [u32; 2],
    reached: u32,
    /// The searches that were unsure: those that were right even so, and the rest.
    unsure: [u32; 2],
    missed: Vec<String>,
    /// The largest true error of a search that was sure, over its accuracy.
    worst: f64,
}

fn try_problem(seed: u64, tally: &mut Tally) {
    let random = &mut Random(seed.wrapping_mul(0x9e37_79b9_7f4a_7c15));
    let problem = FAMILIES[seed as usize % FAMILIES.len()](random);
    let unit = random.logarithmic(1e-6, 1e3);
    let fields = &problem.fields(random, unit);
    let tolerance = if problem.wave == Wave::Scalar { 1e-10 } else { 1e-6 };
    let on_mesh = |cells: f64, degree: usize| {
        let h = unit * (problem.dimension as f64).sqrt() / cells;
        solve(fields, &format!("h: {h:e}, degree: {degree}, tolerance: {tolerance:e}"), &[])
    };
    let (cells, highest) = problem.references;
    let references = cells.map(|cells| on_mesh(cells, highest));

    let mut uncovered = Vec::new();
    for degree in [random.one_of(&[0, 1]), random.one_of(&[2, highest])] {
        let least = (3.0 * problem.k / PI / (degree + 1) as f64).max(4.0);
        let found = on_mesh(least * random.logarithmic(1.0, 2.5), degree);
        compare(&found, &references, |row, error, _| {
            let is_over = error > number(row, "value_error");
            tally.covered[usize::from(is_over)] += u32::from(error > 0.0);
            uncovered.extend(is_over.then(|| row["quantity"].clone()));
        });
    }
    uncovered.dedup();

    let accuracy = 10_f64.powf(-random.uniform(1.2, problem.digits));
    let found = solve(
        fields,
        &format!("relative_accuracy: {accuracy:e}"),
        &["--max-memory", SEARCH_MEMORY],
    );
    let mut worst = (0.0, String::new());
    compare(&found, &references, |row, error, size| {
        if error > worst.0 * accuracy * size {
            worst = (error / (accuracy * size), row["quantity"].clone());
        }
    });
    let Some(row) = found.values().flatten().next() else { return };
    let (unknowns, unsure) = (&row["unknowns"], &row["unsure"]);
    let line = format!(
        "{seed} {} {accuracy:.0e}: {worst:.2?} on {unknowns}; uncovered {uncovered:?} {unsure}",
        problem.family
    );
    println!("{line}");
    if !unsure.is_empty() {
        tally.unsure[usize::from(worst.0 > 1.0)] += 1;
    } else if worst.0 > 1.0 {
        tally.missed.push(line);
    } else {
        (tally.reached, tally.worst) = (tally.reached + 1, tally.worst.max(worst.0));
    }
}

#[test]
fn every_value_is_within_its_error_and_within_its_accuracy() {
    let text = std::env::var("FRACSCAT_VALUE_CAMPAIGN").unwrap_or((2 * FAMILIES.len()).to_string());
    let (first, end) = text.split_once("..").unwrap_or(("0", &text));
    let mut tally = Tally::default();
    (first.parse().unwrap()..end.parse().unwrap()).for_each(|seed| try_problem(seed, &mut tally));
    println!("{tally:.2?}");
    let Tally { covered: [within, beyond], reached, unsure: [right, _], .. } = tally;
    assert!(tally.missed.is_empty(), "{tally:#?}");
    assert!(f64::from(within) >= 0.97 * f64::from(within + beyond) && within > 0, "{tally:?}");
    assert!(10 * right < right + reached, "{tally:?}");
}
