//! The rates of an experiment: those that it expects, and that of every other sequence of errors.

mod estimate;
mod fit;
mod rate;
mod reference;
mod sequence;

use polars_core::prelude::PolarsResult;
use rustc_hash::FxHashSet;

use super::results::Results;
use super::table::{MeasuredQuantity, hidden};
use crate::experiment::figure::Column;
use crate::experiment::{Against, Condition, FINEST, Field};
use crate::numerics::array::sort_by;
pub use rate::{Rate, frame};
pub use sequence::RateOf;

pub fn fit_all(results: Results) -> PolarsResult<Vec<Rate>> {
    let mut rates = Vec::new();
    for study in 0..results.experiment.studies.len() {
        let mut of_study = expected_rates(results, study)?;
        of_study.extend(other_rates(results, study, &of_study)?);
        let rank = |rate: &Rate| (rate.measure_index, rate.probe, rate.cases[0]);
        sort_by(&mut of_study, |a, b| rank(a).cmp(&rank(b)));
        rates.extend(of_study);
    }
    Ok(rates)
}

fn expected_rates(results: Results, index: usize) -> PolarsResult<Vec<Rate>> {
    let study = &results.experiment.studies[index];
    let mut rates = Vec::new();
    for expectation in &study.expectations {
        let Condition::Rate { band, against, finest } = expectation.condition else { continue };
        let cases = expectation.cases(&study.cases);
        let sequences = sequences(results, index, &cases, against)?;
        for target in &expectation.targets {
            let quantity = MeasuredQuantity { measure: target.measure, name: target.quantity };
            for probe in target.probes.clone() {
                let of = RateOf { study: index, quantity, probe, against };
                let readings = of.read(results, &cases)?;
                rates.extend(
                    sequences.iter().map(|cases| readings.fit(cases, finest).expecting(band)),
                );
            }
        }
    }
    Ok(rates)
}

/// The rates of the errors that no expectation covers.
fn other_rates(results: Results, index: usize, expected: &[Rate]) -> PolarsResult<Vec<Rate>> {
    let study = &results.experiment.studies[index];
    let covered: FxHashSet<(usize, usize)> = (expected.iter())
        .flat_map(|rate| rate.cases.iter().map(|&case| (rate.measure_index, case)))
        .collect();
    let against = natural_abscissa(&study.swept);
    let mut rates = Vec::new();
    for (measure, errors) in study.measures.iter().enumerate().filter(|(_, m)| m.kind.is_error()) {
        let all = 0..study.cases.len();
        let cases: Vec<_> = all.filter(|&case| !covered.contains(&(measure, case))).collect();
        let mut sequences = sequences(results, index, &cases, against)?;
        sequences.retain(|sequence| sequence.len() > 1);
        for quantity in errors.quantities.iter().filter(|_| !sequences.is_empty()) {
            let quantity = MeasuredQuantity { measure, name: quantity.name };
            let of = RateOf { study: index, quantity, probe: 0, against };
            let readings = of.read(results, &cases)?;
            rates.extend(sequences.iter().map(|sequence| readings.fit(sequence, FINEST)));
        }
    }
    Ok(rates)
}

/// Groups cases into the sequences along which only `against` changes.
fn sequences(
    results: Results,
    study: usize,
    cases: &[usize],
    against: Against,
) -> PolarsResult<Vec<Vec<usize>>> {
    let swept = &results.experiment.studies[study].swept;
    let varied = against.varied_fields(swept);
    let mut fixed: Vec<Field> = swept.iter().copied().filter(|f| !varied.contains(f)).collect();
    let group = |fixed: &[Field]| {
        let labels: Vec<_> = fixed.iter().copied().map(hidden::label).collect();
        results.table.group_cases(study, cases, &labels)
    };
    let groups = group(&fixed)?;
    if groups.len() < cases.len() || fixed.len() == swept.len() {
        return Ok(groups);
    }
    // Every case is alone, as happens when `cases:` refines other things in step with the mesh.
    fixed.retain(|field| field.is_of_problem());
    group(&fixed)
}

/// The mesh if it is swept, else the degree, else a quadrature width.
fn natural_abscissa(swept: &[Field]) -> Against {
    let against = |&field: &Field| match field.is_accuracy() {
        true => Some(Against::Unknowns),
        false => Column::of(field).against(),
    };
    swept.iter().rev().find_map(against).unwrap_or(Against::MeshWidth)
}
