//! The rates of an experiment: those that it expects, and that of every other sequence of errors.

mod estimate;
mod fit;
mod rate;
mod reference;
mod refinement;
mod sequence;
mod variables;

use polars_core::prelude::PolarsResult;
use rustc_hash::FxHashSet;

use super::results::Results;
use crate::experiment::figure::{Abscissa, Variable};
use crate::experiment::{Against, Condition, FINEST, Field, Study};
use crate::numerics::array::sort_by;
pub use rate::{Rate, frame};
use refinement::{finest_refinement, with_degree};
pub use variables::RateOf;

pub fn fit_all(results: Results) -> PolarsResult<Vec<Rate>> {
    let mut rates = Vec::new();
    for study in 0..results.experiment.studies.len() {
        let [mut of_quantities, of_variables] = expected_rates(results, study)?;
        of_quantities.extend(other_rates(results, study, &of_quantities)?);
        let rank = |rate: &Rate| (rate.measure_index, rate.probe, rate.cases[0]);
        sort_by(&mut of_quantities, |a, b| rank(a).cmp(&rank(b)));
        rates.extend(of_quantities.into_iter().chain(of_variables));
    }
    Ok(rates)
}

/// Those of a quantity against a size, and the others.
fn expected_rates(results: Results, index: usize) -> PolarsResult<[Vec<Rate>; 2]> {
    let study = &results.experiment.studies[index];
    let [mut of_quantities, mut of_variables] = [Vec::new(), Vec::new()];
    for expectation in &study.expectations {
        let Condition::Rate { band, ref against, finest } = expectation.condition else { continue };
        let sequences = sequences(study, &expectation.cases(&study.cases), against);
        for target in &expectation.targets {
            let rates = match (&target.variable, against) {
                (Variable::Quantity { .. }, Abscissa::Size(_)) => &mut of_quantities,
                _ => &mut of_variables,
            };
            for probe in target.probes.clone() {
                let of = RateOf { study: index, variable: &target.variable, probe, against };
                let fits = of.fit_each(results, &sequences, finest)?;
                rates.extend(fits.into_iter().map(|rate| rate.expecting(band)));
            }
        }
    }
    Ok([of_quantities, of_variables])
}

/// The rates of the errors that no expectation covers.
fn other_rates(results: Results, index: usize, expected: &[Rate]) -> PolarsResult<Vec<Rate>> {
    let study = &results.experiment.studies[index];
    let covered: FxHashSet<(usize, usize)> = (expected.iter())
        .flat_map(|rate| rate.cases.iter().map(|&case| (rate.measure_index, case)))
        .collect();
    let natural = finest_refinement(&study.swept).unwrap_or(Against::MeshWidth);
    let mut rates = Vec::new();
    for (measure, errors) in study.measures.iter().enumerate().filter(|(_, m)| m.kind.is_error()) {
        let all = 0..study.cases.len();
        let cases: Vec<_> = all.filter(|&case| !covered.contains(&(measure, case))).collect();
        let mut sequences = study
            .hp_series(&cases)
            .unwrap_or_else(|| sequences(study, &cases, &Abscissa::Size(natural)));
        sequences.retain(|sequence| sequence.len() > 1);
        let against = |sequence: &Vec<usize>| with_degree(natural, study, sequence);
        for &quantity in &errors.quantities {
            let variable = &Variable::quantity(measure, quantity, None);
            for alike in sequences.chunk_by(|a, b| against(a) == against(b)) {
                let against = &Abscissa::Size(against(&alike[0]));
                rates.extend(
                    RateOf { study: index, variable, probe: 0, against }
                        .fit_each(results, alike, FINEST)?,
                );
            }
        }
    }
    Ok(rates)
}

/// Groups cases into the sequences along which only `against` changes.
fn sequences(study: &Study, cases: &[usize], against: &Abscissa) -> Vec<Vec<usize>> {
    let against = against.variable();
    if let Some(sequences) = against.is_cost().then(|| study.hp_series(cases)).flatten() {
        return sequences;
    }
    let varied = against.fields(&study.swept);
    let groups = study.series(cases, &varied);
    if groups.len() < cases.len() || !varied.iter().any(|field| study.swept.contains(field)) {
        return groups;
    }
    // Every case is alone, as happens when `cases:` refines other things in step with the mesh.
    let is_numerical = |field: &Field| !field.is_of_problem() && !field.is_parameter();
    study.series(
        cases,
        &Vec::from_iter(study.swept.iter().copied().filter(is_numerical).chain(varied)),
    )
}
