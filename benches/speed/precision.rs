//! Work against precision for each method, on the snowflake with k = 15 and m = 1.

use std::fs;
use std::path::Path;
use std::time::Instant;

use fracscat::{Complex64, Problem, Scatterer};

use crate::{Outcome, pool};

/// Each is a label, a method, a degree and the levels.
const CURVES: [(&str, &str, usize, [u32; 2]); 6] = [
    ("Bounding box", "BoundingBox", 0, [5, 10]),
    ("Prefractal", "Prefractal", 0, [3, 6]),
    ("Conforming, degree 0", "Conforming", 0, [5, 12]),
    ("Conforming, degree 1", "Conforming", 1, [4, 10]),
    ("Conforming, degree 2", "Conforming", 2, [3, 9]),
    ("Conforming, degree 4", "Conforming", 4, [3, 7]),
];

/// Forward and backward, from nothing but the tile's name.
fn far_field(choose: impl FnOnce(Problem) -> Problem) -> Outcome<Vec<Complex64>> {
    let problem = choose(Problem::new(&Scatterer::new("Koch")?, 15.0).contrast(1.0));
    Ok(problem.solve()?.far_field(&[[0.0, 1.0], [0.0, -1.0]])?)
}

/// The least seconds of a few tries, and the error.
fn measure(exact: &[Complex64], choose: impl Fn(Problem) -> Problem) -> Outcome<[f64; 2]> {
    let begun = Instant::now();
    let mut best = f64::INFINITY;
    loop {
        let start = Instant::now();
        let values = far_field(&choose)?;
        best = best.min(start.elapsed().as_secs_f64());
        if begun.elapsed().as_secs_f64() > 1.5 {
            let errors = values.iter().zip(exact).map(|(a, b)| (a - b).norm().abs());
            return Ok([best, errors.max_by(f64::total_cmp).unwrap_or(f64::NAN)]);
        }
    }
}

pub fn run() -> Outcome {
    let exact = far_field(|problem| problem.accuracy(1e-10))?;
    let pool = pool(1)?;
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR"));
    let mut overlays = String::new();
    for (label, method, degree, [coarsest, finest]) in CURVES {
        let quadrature = if degree == 0 { "Barycentre" } else { "Exact" };
        let mut table = "seconds,error\n".to_owned();
        for level in coarsest..=finest {
            let with_tolerance = |tolerance: f64| {
                move |problem: Problem| {
                    let problem = problem.set("method", method).level(level).degree(degree);
                    problem.set("quadrature", quadrature).set("tolerance", &tolerance.to_string())
                }
            };
            // Solving far more precisely than the mesh allows would be wasted time.
            let [_, least_error] = measure(&exact, with_tolerance(1e-11))?;
            let [time, error] =
                pool.install(|| measure(&exact, with_tolerance(0.1 * least_error)))?;
            println!("  {label}, level {level}: error {error:.1e} in {:.1} ms", 1e3 * time);
            table += &format!("{time},{error}\n");
        }
        let file = format!("{method}-{degree}.csv");
        fs::write(folder.join(&file), table)?;
        overlays += &format!("Data(file: {file:?}, label: {label:?}, line: Solid), ");
    }
    let axes = r#"x_label: "seconds on one thread", y_label: "far-field error", x_scale: Log, y_scale: Log"#;
    let experiment = folder.join("work-precision.ron");
    fs::write(&experiment, format!("(figures: [(panels: [Chart(data: [{overlays}], {axes})])])"))?;
    let report = fracscat::run(experiment, folder.join("cache"), folder)?;
    println!("  chart: {}", report.directory.join("work-precision.png").display());
    Ok(())
}
