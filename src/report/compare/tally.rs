//! Judges the values of two tables, and counts the verdicts.

use std::collections::BTreeSet;

use num_complex::Complex64;
use serde::Serialize;

use super::SIDES;
use super::columns::{CaseColumns, Role, TableKind};
use super::pairing::{describe, pair, pair_cases};
use super::saved::{SavedCase, SavedTable, SavedValue};
use crate::numerics::digits::{rounded, rounded_complex};

/// For values with no estimated error. It leaves room for what GMRES and rounding change.
const DEFAULT_TOLERANCE: f64 = 1e-6;
/// Probes are one if they are this close, relative to their distance from the origin.
const SAME_PLACE: f64 = 1e-9;
/// Any further differences are only counted.
const MOST_LISTED: usize = 20;

/// How far two values may lie apart.
#[derive(Clone, Copy)]
pub struct Allowance {
    /// Relative to the larger value. If it is given, their estimated errors do not count.
    pub tolerance: Option<f64>,
    /// Any two values may differ by this much, but rates may not.
    pub absolute: f64,
}

#[derive(Default, Serialize)]
pub struct Tally {
    pub identical: usize,
    pub within_tolerance: usize,
    /// Beyond the tolerance, but within their estimated errors.
    pub within_errors: usize,
    /// With those that are missing, undefined or stalled.
    pub differing: usize,
    /// Relative to the larger value, among those that agree.
    pub largest_difference: f64,
    /// The first few, in words.
    pub differences: Vec<String>,
    /// The settings in which some pair of cases differs.
    #[serde(skip)]
    pub(super) other_settings: BTreeSet<String>,
}

impl Tally {
    pub(super) fn new(
        kind: TableKind,
        columns: &CaseColumns,
        tables: &[SavedTable; 2],
        allowance: Allowance,
    ) -> Self {
        let mut tally = Self::default();
        let label = |case: &SavedCase| {
            describe(case, tables.iter().flat_map(|table| &table.cases).collect(), columns)
        };
        let cases = pair_cases(columns, tables);
        for (side, alone) in SIDES.iter().zip(&cases.alone) {
            for case in alone {
                tally.differ(case.values.len(), &|| format!("{}: only in {side}", label(case)));
            }
        }
        let settings = columns.with(&[Role::Setting, Role::Accuracy]);
        for [first, second] in cases.pairs {
            let other = settings.iter().filter(|&&it| first.key(&[it]) != second.key(&[it]));
            tally.other_settings.extend(other.map(|&column| columns.0[column].0.clone()));

            let subject = |SavedValue { name, probe, .. }: &SavedValue| {
                let is_alone =
                    *probe == 0 && first.values.iter().all(|it| it.probe == 0 || it.name != *name);
                let probe = if is_alone { String::new() } else { format!(", probe {probe}") };
                format!("{}: {name}{probe}", label(first))
            };
            let values = [first, second].map(|case| case.values.iter().collect());
            let values = pair(values, |value: &SavedValue| Some((&*value.name, value.probe)));
            for (side, alone) in SIDES.iter().zip(values.alone) {
                for value in alone {
                    tally.differ(1, &|| format!("{}: only in {side}", subject(value)));
                }
            }
            for both in values.pairs {
                if let Err(cause) = tally.judge(kind, both, allowance) {
                    tally.differ(1, &|| format!("{}: {cause}", subject(both[0])));
                }
            }
        }
        tally
    }

    pub fn compared(&self) -> usize {
        self.identical + self.within_tolerance + self.within_errors + self.differing
    }

    fn differ(&mut self, count: usize, words: &dyn Fn() -> String) {
        self.differing += count;
        if self.differences.len() < MOST_LISTED {
            self.differences.push(words());
        }
    }

    /// Counts two values that agree, or says why they do not.
    fn judge(
        &mut self,
        kind: TableKind,
        [first, second]: [&SavedValue; 2],
        allowance: Allowance,
    ) -> Result<(), String> {
        let is_rate = kind == TableKind::Rates;
        if first.has_stalled || second.has_stalled {
            return Err("a solve did not converge".to_owned());
        }
        if !is_same_place(first.position, second.position) {
            return Err(format!("probed at {:?} in A, {:?} in B", first.position, second.position));
        }
        let shown = || format!("{} in A, {} in B", shown(first.value), shown(second.value));
        let (a, b) = match (first.value, second.value) {
            (Some(a), Some(b)) if a.is_finite() && b.is_finite() => (a, b),
            // That errors follow no power law is a finding. The errors themselves are compared.
            (None, None) if is_rate => return Ok(()),
            _ => return Err(shown()),
        };

        let difference = (a - b).norm();
        // A rate may well be 0.
        let size = a.norm().max(b.norm()).max(if is_rate { 1.0 } else { 0.0 });
        let tolerated = allowance.tolerance.unwrap_or(DEFAULT_TOLERANCE) * size;
        let tolerated = if is_rate { tolerated } else { tolerated.max(allowance.absolute) };
        let errors = if allowance.tolerance.is_none() { first.error + second.error } else { 0.0 };
        if difference == 0.0 {
            self.identical += 1;
            return Ok(());
        } else if difference <= tolerated {
            self.within_tolerance += 1;
        } else if difference <= errors {
            self.within_errors += 1;
        } else {
            let [difference, allowed] =
                [difference, tolerated.max(errors)].map(|it| rounded(it, 2));
            return Err(format!("{}; {difference} apart, where {allowed} is allowed", shown()));
        }
        self.largest_difference = self.largest_difference.max(difference / size);
        Ok(())
    }
}

fn is_same_place(first: [f64; 3], second: [f64; 3]) -> bool {
    let size = first.iter().map(|x| x.abs()).fold(0.0, f64::max);
    first.iter().zip(second).all(|(a, b)| (a - b).abs() <= SAME_PLACE * size)
}

fn shown(value: Option<Complex64>) -> String {
    match value {
        None => "undefined".to_owned(),
        Some(value) if !value.is_finite() => "not finite".to_owned(),
        Some(value) => rounded_complex(value, 9),
    }
}
