//! Speeds, each as a ratio from one run: `cargo bench --profile dev [-- NAME…]`.

mod cutting;
mod planner;
mod precision;
mod product;
mod python;
mod runs;

use std::process::Command;
use std::time::Instant;

type Outcome<T = ()> = Result<T, Box<dyn std::error::Error + Send + Sync>>;
type Benchmark = fn() -> Outcome;

const BENCHMARKS: [(&str, Benchmark); 7] = [
    ("product", product::run),
    ("threads", runs::threads),
    ("scale", runs::scale),
    ("cutting", cutting::run),
    ("precision", precision::run),
    ("python", python::run),
    ("planner", planner::run),
];

fn main() -> Outcome {
    fracscat::benchmark::keep_freed_memory();
    let names: Vec<_> = std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    if let Some(name) = names.iter().find(|&name| BENCHMARKS.iter().all(|known| known.0 != name)) {
        return Err(
            format!("no benchmark `{name}`; there are {:?}", BENCHMARKS.map(|b| b.0)).into()
        );
    }
    for (name, benchmark) in BENCHMARKS {
        if names.is_empty() || names.iter().any(|wanted| wanted == name) {
            println!("{name}");
            benchmark()?;
        }
    }
    Ok(())
}

fn seconds(work: impl FnOnce()) -> f64 {
    let start = Instant::now();
    work();
    start.elapsed().as_secs_f64()
}

/// The least of each measurement over some rounds. They take turns, so a busy spell hits them alike.
fn least<const N: usize>(
    rounds: usize,
    mut round: impl FnMut() -> Outcome<[f64; N]>,
) -> Outcome<[f64; N]> {
    (0..rounds).try_fold([f64::INFINITY; N], |best, _| {
        let latest = round()?;
        Ok(std::array::from_fn(|i| best[i].min(latest[i])))
    })
}

/// Runs a script that prints a time.
fn python_seconds(script: &str, arguments: &[impl ToString]) -> Outcome<f64> {
    let arguments = arguments.iter().map(ToString::to_string);
    let output = Command::new("python3").args(["-c", script]).args(arguments).output()?;
    if !output.status.success() {
        return Err(String::from_utf8(output.stderr)?.lines().last().unwrap_or_default().into());
    }
    Ok(String::from_utf8(output.stdout)?.trim().parse()?)
}

fn pool(threads: usize) -> Outcome<rayon::ThreadPool> {
    Ok(rayon::ThreadPoolBuilder::new().num_threads(threads).build()?)
}
