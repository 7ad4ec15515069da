//! A small solve and its far field from Python, against the same from Rust.

use std::hint::black_box;

use fracscat::{Problem, Scatterer};

use crate::{Outcome, least, python_seconds, seconds};

const ROUNDS: usize = 5;
/// In each round.
const REPEATS: usize = 20;

/// The fields besides `geometry: Koch` and `m: 1`.
const PROBLEMS: [&[(&str, &str)]; 3] = [
    &[("k", "5"), ("level", "3"), ("degree", "2")],
    &[("k", "5"), ("accuracy", "1e-5")],
    &[("k", "15"), ("accuracy", "1e-6")],
];

pub fn run() -> Outcome {
    let snowflake = Scatterer::new("Koch")?;
    for fields in PROBLEMS {
        let from_rust = || {
            let mut far_field = Ok(Vec::new());
            let time = seconds(|| {
                let problem = Problem::new(&snowflake, 1.0).contrast(1.0);
                let problem =
                    fields.iter().fold(problem, |problem, (name, text)| problem.set(name, text));
                far_field = problem.solve().and_then(|solution| solution.far_field(&[[0.0, 1.0]]));
            });
            black_box(far_field?);
            Ok([time])
        };
        let keywords: Vec<_> = fields.iter().map(|(name, text)| format!("{name}={text}")).collect();
        let arguments = [vec![REPEATS.to_string()], keywords.clone()].concat();
        let from_python = || python_seconds(include_str!("small_solve.py"), &arguments);
        match least(ROUNDS, || Ok([least(REPEATS, from_rust)?[0], from_python()?])) {
            Ok([rust, python]) => println!(
                "  {}: {:.2} ms from Rust, and {:.3} times that from Python",
                keywords.join(", "),
                1e3 * rust,
                python / rust
            ),
            Err(error) => println!("  not compared with Python: {error}"),
        }
    }
    Ok(())
}
