//! Speeds, each as a ratio from one run: `cargo bench --profile dev [-- NAME…]`.

use std::error::Error;
use std::hint::black_box;
use std::process::Command;
use std::time::Instant;

use fracscat::benchmark::Product;
use fracscat::{Complex64, Scatterer};
use rayon::ThreadPoolBuilder;
use rustfft::FftPlanner;

type Outcome<T = ()> = Result<T, Box<dyn Error>>;
type Benchmark = fn() -> Outcome;

const BENCHMARKS: [(&str, Benchmark); 3] =
    [("product", product), ("threads", threads), ("scale", scale)];

fn main() -> Outcome {
    let names: Vec<String> =
        std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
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

/// Of one transform that stays in cache.
fn transform_seconds(planner: &mut FftPlanner<f64>, length: usize) -> f64 {
    let fft = planner.plan_fft_forward(length);
    let mut line = vec![Complex64::ZERO; length];
    let mut scratch = vec![Complex64::ZERO; fft.get_inplace_scratch_len()];
    seconds(|| (0..50).for_each(|_| fft.process_with_scratch(black_box(&mut line), &mut scratch)))
        / 50.0
}

/// One product against its floor: the 1-D transforms that it needs, at the fastest padding.
fn product() -> Outcome {
    let pool = |threads| ThreadPoolBuilder::new().num_threads(threads).build();
    let (pools, mut planner) = ([pool(1)?, pool(2)?], FftPlanner::new());
    for (name, level) in [("Fudgeflake", 12), ("Koch", 11)] {
        let mut product = Product::new(&Scatterer::new(name)?, level)?;
        let [one, two, floor] = least(40, || {
            let [one, two] =
                pools.each_ref().map(|pool| pool.install(|| seconds(|| product.apply())));
            let floors = product.paddings.iter().take(30).map(|&[along, across, _]| {
                let rows = product.sites[1] as f64 * transform_seconds(&mut planner, along);
                let columns = along as f64 * transform_seconds(&mut planner, across);
                2.0 * product.classes as f64 * (rows + columns)
            });
            Ok([one, two, floors.fold(f64::INFINITY, f64::min)])
        })?;
        let ([columns, rows, _], classes) = (product.sites, product.classes);
        println!(
            "  {name} level {level}, {classes} × {columns} × {rows} sites: {:.1} ms, {:.2} times the \
             floor, {:.2} times faster on two threads",
            1e3 * one,
            one / floor,
            one / two,
        );
    }
    Ok(())
}

/// Seconds and peak bytes of the program, from an empty cache. It needs GNU time.
fn cold_run(arguments: &[&str], experiment: &str) -> Outcome<[f64; 2]> {
    let folder = tempfile::tempdir()?;
    std::fs::write(folder.path().join("case.ron"), experiment)?;
    let mut command = Command::new("time");
    command.args(["--format=%e %M", env!("CARGO_BIN_EXE_fracscat"), "--quiet", "--cache=cache"]);
    let output = command.args(arguments).current_dir(&folder).output();
    let output = output.map_err(|error| format!("cannot run GNU time: {error}"))?;
    let text = String::from_utf8(output.stderr)?;
    match text.trim().split_once(' ') {
        Some((time, size)) if output.status.success() => {
            Ok([time.parse()?, 1024.0 * size.parse::<f64>()?])
        }
        _ => Err(text.into()),
    }
}

fn threads() -> Outcome {
    let run = |threads| cold_run(&["reproduce", "fig7", "--threads", threads], "");
    let [one, two] = least(5, || Ok([run("1")?[0], run("2")?[0]]))?;
    println!("  figure 7: {two:.2} s on two threads, {:.2} times faster than on one", one / two);
    Ok(())
}

fn scale() -> Outcome {
    for (tile, problem, [coarse, fine]) in
        [("Fudgeflake", "k: 30, m: 1", [13, 15]), ("Pinwheel", "k: 20, m: 0.5", [7, 8])]
    {
        let run = |level: u32| {
            let text =
                format!("(studies: [(geometry: {tile}, {problem}, level: {level})], figures: [])");
            cold_run(&["run", "case.ron", "--threads", "2"], &text)
        };
        let [short, small, long, large] = least(3, || {
            let ([short, small], [long, large]) = (run(coarse)?, run(fine)?);
            Ok([short, small, long, large])
        })?;
        println!(
            "  {tile} level {fine}: {long:.1} s and {:.2} GB, {:.1} and {:.1} times level {coarse}",
            large / 1e9,
            long / short,
            large / small,
        );
    }
    Ok(())
}
