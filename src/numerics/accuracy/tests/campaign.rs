//! Random problems, of which none may miss its accuracy without saying so.
//!
//! `FRACSCAT_CAMPAIGN=500 cargo test --lib campaign -- --nocapture` sets the number of problems,
//! and prints a line for each. A range of seeds such as `120..130` also serves.
//! `FRACSCAT_VECTOR_CAMPAIGN` does the same for sound with a density contrast, and light,
//! and `FRACSCAT_IMMERSED_CAMPAIGN` for the immersed method.

use std::collections::BTreeMap;
use std::ops::Range;

use super::bodies::immersed_trial;
use super::families::{Family, scalar_trial, vector_trial};
use super::trial::Trial;
use crate::numerics::Discretisation;
use crate::numerics::geometry::Method;

/// A search that called every problem unsure would miss none, so it must reach those of these
/// families.
const ORDINARY: [Family; 3] = [Family::Smooth, Family::Round, Family::TurnedBox];
/// The share of those that it may still call unsure.
const MOST_UNSURE: f64 = 0.05;

#[derive(Debug, Default)]
struct Tally {
    reached: usize,
    unsure: usize,
    /// The largest true error of a search that was sure, over its accuracy.
    worst: f64,
    /// The same over its estimated error.
    worst_estimate: f64,
}

/// Seeds take the families in turn, and on grids the kinds of wave too. By default they start from 0
/// and make one round, which draws each of those.
fn seeds(variable: &str, one_round: u64) -> Range<u64> {
    let Ok(text) = std::env::var(variable) else { return 0..one_round };
    let (first, end) = text.split_once("..").unwrap_or(("0", &text));
    first.parse().unwrap()..end.parse().unwrap()
}

fn run(seeds: Range<u64>, draw: fn(u64) -> (Family, &'static str, Trial)) {
    let mut tallies: BTreeMap<Family, Tally> = BTreeMap::new();
    let mut failures = Vec::new();
    for seed in seeds.clone() {
        let (family, tile, trial) = draw(seed);
        let searched = trial.search();
        let tally = tallies.entry(family).or_default();
        let waves = trial.problem.discretisation.waves;
        let size = |solve: &Discretisation| {
            let width = trial.scatterer.mesh_width(solve.method, solve.resolution).unwrap();
            ((trial.scatterer.diameter() / width).round() as usize, solve.degree)
        };
        let sizes: Vec<_> = searched.solves.iter().map(size).collect();
        let label = format!("{seed} {family:?} {tile} {waves:?} {} {sizes:?}", trial.wanted);
        if let Some(reason) = searched.search.unsure() {
            println!("{label} unsure: {reason}");
            tally.unsure += 1;
            continue;
        }
        let error = trial.true_error(&searched);
        println!("{label} {error:.3?}");
        match error.filter(|error| error.ratio + error.doubt <= 1.0) {
            Some(error) => {
                tally.reached += 1;
                tally.worst = tally.worst.max(error.ratio);
                tally.worst_estimate = tally.worst_estimate.max(error.over_estimate);
            }
            None => failures.push(format!("{label} {error:.3?}")),
        }
    }
    tallies.iter().for_each(|(family, tally)| println!("{family:?}: {tally:.2?}"));
    assert!(failures.is_empty(), "missed, or not shown to be reached: {failures:#?}");
    let ordinary = ORDINARY.iter().filter_map(|family| tallies.get(family));
    let unsure: usize = ordinary.clone().map(|tally| tally.unsure).sum();
    let drawn: usize = ordinary.map(|tally| tally.reached + tally.unsure).sum();
    assert!(drawn > 0 || seeds.start > 0, "the campaign has no ordinary problem");
    assert!(unsure as f64 <= MOST_UNSURE * drawn as f64, "{unsure} of {drawn} are unsure");
}

#[test]
fn no_scalar_problem_misses_its_accuracy_in_silence() {
    run(seeds("FRACSCAT_CAMPAIGN", 17), scalar_trial);
}

#[test]
fn nor_does_the_first_in_space_or_the_first_on_a_prefractal() {
    // The first round has neither.
    let [in_space, on_prefractal] = [22, 33];
    assert_eq!(scalar_trial(in_space).2.scatterer.dimension(), 3);
    assert_eq!(scalar_trial(on_prefractal).2.problem.discretisation.method, Method::Prefractal);
    for seed in [in_space, on_prefractal] {
        run(seed..seed + 1, scalar_trial);
    }
}

#[test]
fn nor_do_strong_bumps_that_the_elements_half_resolve() {
    run(189..190, scalar_trial);
}

#[test]
fn no_vector_problem_misses_its_accuracy_in_silence() {
    run(seeds("FRACSCAT_VECTOR_CAMPAIGN", 7), vector_trial);
}

#[test]
fn no_immersed_problem_misses_its_accuracy_in_silence() {
    run(seeds("FRACSCAT_IMMERSED_CAMPAIGN", 15), immersed_trial);
}
