//! Fits the constants of `src/numerics/tuning.rs` again, and prints each beside the one in use.
//!
//! Times are those that one thread spends on a core, so waiting for a busy machine does not count.

mod fit;

use fracscat::benchmark::PreconditionerKind::{Lu, None as Plain, Skeleton, TwoGrid};
use fracscat::benchmark::tuning::{bytes, ranks, seconds, steps};
use fracscat::benchmark::{Observation, OperatorKind, PreconditionerKind, observe};
use fracscat::{ElectricField, Problem, Scatterer};

use crate::runs::cold_run;
use crate::{Outcome, pool};
use fit::Constant::{Exponent, Factor};
use fit::fit;

/// For each problem on a tile: k, m, the level and the degree.
type Problems = &'static [(f64, f64, u32, usize)];

/// The preconditioner, whether the waves are light, the tile and its problems.
#[rustfmt::skip]
const CASES: &[(PreconditionerKind, bool, &str, Problems)] = &[
    (TwoGrid, false, "Koch", &[(10., 1., 5, 2), (30., 1., 7, 2), (60., 1., 7, 3), (30., 1., 9, 0), (100., 1., 8, 3)]),
    (TwoGrid, false, "Fudgeflake", &[(30., 1., 9, 1), (50., 1., 8, 2), (20., 3., 10, 0)]),
    (TwoGrid, false, "Square", &[(40., 1., 6, 2), (70., 1., 6, 3), (20., 3., 8, 0), (20., 1., 4, 5), (130., 1., 7, 3)]),
    (TwoGrid, false, "Pinwheel", &[(5., 1., 3, 1), (8., 1., 3, 2), (8., 1., 4, 1)]),
    (TwoGrid, false, "Pinwheel", &[(20., 1., 5, 1), (20., 1., 6, 0), (30., 1., 4, 3)]),
    (TwoGrid, false, "Cube", &[(8., 1., 3, 2), (12., 1., 4, 1), (16., 1., 4, 2), (10., 1., 5, 0)]),
    (TwoGrid, false, "TwistedTile", &[(8., 1., 4, 1)]),
    (Lu, true, "Koch", &[(8., 1., 3, 2), (20., 1., 5, 2)]),
    (Lu, true, "Square", &[(10., 1., 3, 2), (20., 3., 4, 2)]),
    (Lu, true, "Cube", &[(4., 1., 1, 2), (5., 3., 2, 1), (8., 1., 2, 2), (8., 1., 3, 1)]),
    (Plain, true, "Koch", &[(10., 0.7, 5, 1), (20., 0.7, 5, 2), (10., 3., 5, 2)]),
    (Plain, true, "Square", &[(5., 0.7, 4, 2), (20., 0.7, 4, 2), (40., 0.7, 5, 2), (5., 3., 4, 2), (12., 3., 4, 2)]),
    (Plain, true, "Cube", &[(4., 0.7, 2, 2), (8., 0.7, 2, 2), (16., 0.7, 3, 2), (3., 3., 2, 2), (6., 3., 2, 2)]),
    (Plain, true, "Cube", &[(12., 1.25, 3, 2), (16., 1.25, 3, 2)]),
    (Skeleton, false, "Koch", &[(35., 1., 6, 2), (100., 1., 7, 3), (10., 3., 7, 1), (250., 1., 9, 3)]),
    (Skeleton, false, "Square", &[(60., 1., 6, 1), (10., 1., 7, 0), (100., 1., 5, 4), (20., 8., 5, 2), (8., 30., 5, 2)]),
    (Skeleton, false, "Fudgeflake", &[(25., 1., 9, 0), (40., 0.2, 7, 2)]),
    (Skeleton, false, "Chair", &[(25., 0.2, 5, 1), (25., 3., 5, 3)]),
    (Skeleton, false, "Cube", &[(8., 1., 4, 0), (16., 1., 3, 2), (24., 1., 3, 3), (10., 3., 4, 1), (12., 0.2, 3, 1)]),
    (Skeleton, false, "Cube", &[(30., 1., 4, 2)]),
    (Skeleton, false, "TwistedTile", &[(8., 1., 3, 1)]),
    (Skeleton, true, "Koch", &[(20., 1., 5, 1), (30., 3., 5, 2), (60., 1., 7, 2)]),
    (Skeleton, true, "Square", &[(20., 1., 5, 1), (40., 1., 4, 3), (5., 3., 6, 0), (10., 12., 5, 2)]),
    (Skeleton, true, "Chair", &[(25., 0.3, 4, 2)]),
    (Skeleton, true, "Cube", &[(6., 1., 2, 2), (8., 1., 3, 1), (4., 3., 3, 0), (10., 0.3, 2, 3), (4., 3., 2, 2)]),
    (Skeleton, true, "Cube", &[(14., 1., 3, 2)]),
];

pub fn run() -> Outcome {
    if thread_seconds().is_nan() {
        println!("  not fitted: the time of a thread is read from /proc, as on Linux");
        return Ok(());
    }
    let all = pool(1)?.install(measure)?;
    println!("  Each constant is followed by its value in use, and then by the fitted one.");
    fit_operators(&all);
    fit_preconditioners(&all);
    fit_steps(&all);
    fit_ranks(&all);
    let smallest = "solve --geometry Square --k 1 --m 1 --level 1 --no-report";
    let [_, peak] = cold_run(&smallest.split(' ').collect::<Vec<_>>(), "")?;
    let overhead = [Factor("bytes::OVERHEAD", bytes::OVERHEAD)];
    fit("the peak of the smallest solve", &overhead, &|c| vec![c[0] / peak]);
    Ok(())
}

fn thread_seconds() -> f64 {
    // Yielding makes the scheduler bring its count up to date.
    std::thread::yield_now();
    let counts = std::fs::read_to_string("/proc/thread-self/schedstat").unwrap_or_default();
    1e-9 * counts.split(' ').next().and_then(|count| count.parse().ok()).unwrap_or(f64::NAN)
}

fn measure() -> Outcome<Vec<Observation>> {
    let mut all = Vec::new();
    for &(kind, is_light, name, problems) in CASES {
        let tile = Scatterer::new(name)?;
        let (direction, field): (&[f64], _) = match tile.dimension() {
            2 => (&[0.6, 0.8], ElectricField::InPlane),
            _ => (&[0.48, 0.64, 0.6], ElectricField::Linear([0.8, -0.6, 0.0])),
        };
        for &(k, m, level, degree) in problems {
            let problem = Problem::new(&tile, k).contrast(m).level(level).degree(degree);
            let problem = problem.plane_wave(direction).set("tolerance", "1e-6");
            let problem = if is_light { problem.light(field) } else { problem };
            all.push(observe(&problem, kind, thread_seconds)?);
        }
    }
    Ok(all)
}

/// For a model that is proportional to one constant. Each pair is a planned and a measured value.
fn scale(title: &str, name: &str, in_use: f64, pairs: impl Iterator<Item = [f64; 2]>) {
    let ratios: Vec<_> = pairs.map(|[planned, measured]| planned / measured / in_use).collect();
    fit(title, &[Factor(name, in_use)], &|c| ratios.iter().map(|ratio| c[0] * ratio).collect());
}

fn with(all: &[Observation], kind: PreconditionerKind) -> impl Iterator<Item = &Observation> {
    all.iter().filter(move |o| o.preconditioner == kind)
}

fn fit_operators(all: &[Observation]) {
    let of = |kind: OperatorKind| all.iter().filter(move |o| o.operator == kind);
    let products = |kind| of(kind).map(|o| o.product_seconds);
    scale(
        "dense products",
        "seconds::DENSE_ENTRY",
        seconds::DENSE_ENTRY,
        products(OperatorKind::Dense),
    );
    scale(
        "multipole products",
        "seconds::CLUSTER",
        seconds::CLUSTER,
        products(OperatorKind::Multipole),
    );
    let constants = [
        Factor("seconds::TRANSFORM", seconds::TRANSFORM),
        Factor("seconds::FFT_ENTRY", seconds::FFT_ENTRY),
        Factor("seconds::CUBE_ENTRY", seconds::CUBE_ENTRY),
    ];
    fit("FFT products", &constants, &|c| {
        let cost = |o: &Observation| c.iter().zip(o.fft_counts).map(|(c, n)| c * n).sum::<f64>();
        of(OperatorKind::Fft).map(|o| cost(o) / o.product_seconds[1]).collect()
    });
    let assemblies =
        all.iter().map(|o| [seconds::OPERATOR_BYTE * o.operator_bytes, o.assembly_seconds]);
    scale("assembly", "seconds::OPERATOR_BYTE", seconds::OPERATOR_BYTE, assemblies);
    let constants = [Factor("seconds::ORTHOGONALISATION", seconds::ORTHOGONALISATION)];
    fit("GMRES alone", &constants, &|c| {
        let ratio = |o: &Observation| {
            let [_, steps] = o.steps?;
            Some(steps * (o.product_seconds[1] + c[0] * o.unknowns * steps / 2.0) / o.gmres_seconds)
        };
        with(all, Plain).filter_map(ratio).collect()
    });
}

fn fit_preconditioners(all: &[Observation]) {
    let coarse = || all.iter().filter(|o| o.coarse_unknowns > 0.0);
    let constants = [
        Factor("seconds::COARSE_ASSEMBLY, plane", seconds::COARSE_ASSEMBLY[0]),
        Factor("seconds::COARSE_ASSEMBLY, space", seconds::COARSE_ASSEMBLY[1]),
        Factor("seconds::COARSE_ENTRY", seconds::COARSE_ENTRY),
        Factor("seconds::COARSE_FACTOR", seconds::COARSE_FACTOR),
    ];
    fit("coarse matrices", &constants, &|c| {
        let ratio = |o: &Observation| {
            let ([planned, measured], n) = (o.building_seconds, o.coarse_unknowns);
            let dense = |entry: f64, factor: f64| n * n * (entry + factor * n);
            let assembly = planned - dense(seconds::COARSE_ENTRY, seconds::COARSE_FACTOR);
            let change = c[o.dimension - 2] / seconds::COARSE_ASSEMBLY[o.dimension - 2];
            (change * assembly + dense(c[2], c[3])) / measured
        };
        coarse().map(ratio).collect()
    });
    let solves = coarse().map(|o| o.correction_seconds);
    scale("coarse solves", "seconds::COARSE_SOLVE", seconds::COARSE_SOLVE, solves);
    let skeletons = || with(all, Skeleton);
    let buildings = skeletons().map(|o| o.building_seconds);
    scale("building skeletons", "seconds::TABLE_… to FLOP, as one factor", 1.0, buildings);
    let solves = skeletons().map(|o| o.correction_seconds);
    scale("solves with them", "seconds::FLOP to FACTOR_BYTE, as one factor", 1.0, solves);
}

fn fit_steps(all: &[Observation]) {
    let two_grid = with(all, TwoGrid).filter_map(|o| o.steps);
    scale("steps with two grids", "steps::TWO_GRID", steps::TWO_GRID, two_grid);
    for (title, kind, digits) in [
        ("steps with LU", Lu, Factor("steps::LU_DIGITS", steps::LU_DIGITS)),
        (
            "steps with skeletons",
            Skeleton,
            Factor("steps::SKELETON_DIGITS", steps::SKELETON_DIGITS),
        ),
    ] {
        fit(title, &[digits], &|c| {
            let ratio = |o: &Observation| Some((1.0 + o.difficulty.digits / c[0]) / o.steps?[1]);
            with(all, kind).filter_map(ratio).collect()
        });
    }
    let constants = [
        Factor("steps::PLAIN_FACTOR", steps::PLAIN_FACTOR),
        Exponent("steps::PLAIN_POWER", steps::PLAIN_POWER),
        Factor("steps::TRAPPING_PHASE", steps::TRAPPING_PHASE),
    ];
    fit("steps with no preconditioner", &constants, &|c| {
        let ratio = |o: &Observation| {
            let (phase, digits) = (o.difficulty.phase_shift, o.difficulty.digits);
            let trapping = if o.dimension == 3 { 1.0 + (phase / c[2]).powi(4) } else { 1.0 };
            let plain = digits * (o.difficulty.fine_modes() + c[0] * phase.powf(c[1]));
            Some(plain * trapping.min(steps::MOST_TRAPPING) / o.steps?[1])
        };
        with(all, Plain).filter_map(ratio).collect()
    });
}

fn fit_ranks(all: &[Observation]) {
    for (dimension, is_vector) in [(2, false), (2, true), (3, false), (3, true)] {
        let law = ranks::LAWS[dimension - 2][usize::from(is_vector)];
        let constants = [
            Factor("factor", law.factor),
            Exponent("power of the functions", law.powers[0]),
            Exponent("power of the phase", law.powers[1]),
            Exponent("power of the tightness", law.powers[2]),
            Exponent("power of the surface", law.powers[3]),
            Factor("free_weight", law.free_weight),
            Factor("least_phase", law.least_phase),
            Factor("most_tightness", law.most_tightness),
            Factor("ranks::FRACTAL", ranks::FRACTAL),
        ];
        let boxes = || {
            let alike = all.iter().filter(|o| (o.dimension, o.is_vector) == (dimension, is_vector));
            alike.flat_map(|o| &o.ranks)
        };
        let title =
            format!("ranks::LAWS, {dimension}D {}", if is_vector { "vector" } else { "scalar" });
        fit(&title, &constants, &|c| {
            let law = ranks::Law {
                factor: c[0],
                powers: [c[1], c[2], c[3], c[4]],
                free_weight: c[5],
                least_phase: c[6],
                most_tightness: c[7],
            };
            let ratios = boxes().map(|&(terms, [candidates, rank])| {
                terms.rank(&law, c[8]).min(candidates as f64) / rank as f64
            });
            ratios.collect()
        });
    }
}
