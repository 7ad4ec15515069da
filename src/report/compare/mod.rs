//! Whether two reports agree. They are read from their files, so any release may have written them.
//!
//! `saved` reads a table as cases with their values, `pairing` finds each case's counterpart, and
//! `tally` judges the values.

mod columns;
mod pairing;
mod saved;
mod tally;

use std::path::Path;

use serde::Serialize;

use super::error::ReportError;
use super::folder::is_within;
use super::provenance::{self, ReportSummary, hash_of_file};
use columns::{CaseColumns, TableKind};
use saved::SavedTable;
pub use tally::{Allowance, Tally};

/// What messages call the two reports.
const SIDES: [&str; 2] = ["A", "B"];

#[derive(Serialize)]
pub struct Comparison {
    pub agree: bool,
    pub values: Tally,
    pub rates: Tally,
    /// A line for each report in which something failed.
    pub failures: Vec<String>,
    /// What may explain a difference, but is none.
    pub notes: Vec<String>,
    /// A line for each file that is not as its report recorded it.
    pub warnings: Vec<String>,
}

pub fn compare(reports: [&Path; 2], allowance: Allowance) -> Result<Comparison, ReportError> {
    let summaries = both(reports, |report| {
        let cause = format!("it is not a folder with a {} of fracscat's", provenance::FILE);
        ReportSummary::read(report).ok_or_else(|| ReportError::reading(report, cause))
    })?;
    let headings = |kind| both(reports, |report| saved::headings(report, kind));
    let of_results = headings(TableKind::Results)?;
    let tally = |kind| {
        let columns = CaseColumns::new(kind, &headings(kind)?, &of_results);
        let tables = both(reports, |report| SavedTable::read(report, kind, &columns))?;
        Ok::<_, ReportError>(Tally::new(kind, &columns, &tables, allowance))
    };
    let (values, rates) = (tally(TableKind::Results)?, tally(TableKind::Rates)?);

    // A solve that failed has no rows, so it would go unseen if it failed in both.
    let failed = SIDES.iter().zip(&summaries).filter(|(_, summary)| summary.failure_count > 0);
    let failures = Vec::from_iter(failed.map(|(side, ReportSummary { failure_count, .. })| {
        format!("{side} is incomplete: {failure_count} failed; its page lists the failures")
    }));
    let agree = failures.is_empty() && values.differing + rates.differing == 0;
    if agree && values.compared() == 0 {
        return Err(ReportError::NothingToCompare);
    }
    let warnings = reports.iter().zip(&summaries).flat_map(|(report, it)| altered(report, it));
    let notes = notes(&summaries, &values);
    Ok(Comparison { agree, values, rates, failures, notes, warnings: warnings.collect() })
}

fn both<T>(
    [first, second]: [&Path; 2],
    read: impl Fn(&Path) -> Result<T, ReportError>,
) -> Result<[T; 2], ReportError> {
    Ok([read(first)?, read(second)?])
}

fn altered(report: &Path, summary: &ReportSummary) -> Vec<String> {
    let is_intact = |name: &str, hash: &String| {
        is_within(report, name) && hash_of_file(&report.join(name)).as_ref() == Some(hash)
    };
    let altered = summary.inventory.hashes.iter().filter(|(name, hash)| !is_intact(name, hash));
    let warning = |(name, _)| {
        format!("{}/{name} is missing, or has changed since it was written", report.display())
    };
    altered.map(warning).collect()
}

fn notes([first, second]: &[ReportSummary; 2], values: &Tally) -> Vec<String> {
    let mut notes = Vec::new();
    if first.fingerprint != second.fingerprint {
        notes.push("different code made them: their fingerprints differ".to_owned());
    }
    for (name, hash) in first.inventory.hashes.iter().filter(|(name, _)| name.contains('/')) {
        if second.inventory.hashes.get(name).is_some_and(|other| other != hash) {
            notes.push(format!("they read different contents from {name}"));
        }
    }
    if !values.other_settings.is_empty() {
        let columns = Vec::from_iter(values.other_settings.iter().map(String::as_str)).join(", ");
        notes.push(format!("some cases were solved differently, in: {columns}"));
    }
    notes
}
