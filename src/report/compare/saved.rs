//! A table of a saved report, as cases with their values. Columns are found by their headings.

use std::fs::File;
use std::path::Path;
use std::rc::Rc;

use csv::{Reader, StringRecord};
use num_complex::Complex64;
use rustc_hash::{FxHashMap, FxHashSet};

use super::columns::{CaseColumns, TableKind};
use crate::report::error::ReportError;

/// Tables print a rate to three decimals, and no fit is better than that.
const LEAST_RATE_ERROR: f64 = 5e-4;

#[derive(Default)]
pub struct SavedTable {
    pub cases: Vec<SavedCase>,
}

pub struct SavedCase {
    /// One for each of the [`CaseColumns`].
    pub cells: Vec<String>,
    pub values: Vec<SavedValue>,
}

/// A measured value, or a rate.
pub struct SavedValue {
    /// Its quantity, with its measure and what it is fitted against, if it has those.
    pub name: Rc<str>,
    pub probe: usize,
    /// Of the probe; 0 if it has none.
    pub position: [f64; 3],
    /// `None` if its cell is empty.
    pub value: Option<Complex64>,
    /// 0 if it is not known.
    pub error: f64,
    pub has_stalled: bool,
}

fn open(path: &Path) -> Result<(Reader<File>, Vec<String>), String> {
    // Opening a pipe would wait for ever.
    if !path.is_file() {
        return Err("there is no such file".to_owned());
    }
    let mut reader = Reader::from_path(path).map_err(|cause| cause.to_string())?;
    let headings = reader.headers().map_err(|cause| cause.to_string())?;
    let headings = headings.iter().map(str::to_owned).collect();
    Ok((reader, headings))
}

pub fn headings(report: &Path, kind: TableKind) -> Result<Vec<String>, ReportError> {
    let path = report.join(kind.file());
    let (_, headings) = open(&path).map_err(|cause| ReportError::reading(&path, cause))?;
    let needed: &[&str] = match kind {
        TableKind::Results => &["study", "k", "quantity", "probe", "re", "im"],
        TableKind::Rates => &["study", "k", "quantity", "probe", "rate"],
    };
    match needed.iter().find(|&name| !headings.iter().any(|heading| heading == name)) {
        Some(name) => Err(ReportError::reading(&path, format!("it has no column `{name}`"))),
        None => Ok(headings),
    }
}

impl SavedTable {
    pub fn read(
        report: &Path,
        kind: TableKind,
        columns: &CaseColumns,
    ) -> Result<Self, ReportError> {
        let path = report.join(kind.file());
        Self::parse(&path, kind, columns).map_err(|cause| ReportError::reading(&path, cause))
    }

    fn parse(path: &Path, kind: TableKind, columns: &CaseColumns) -> Result<Self, String> {
        let (mut reader, headings) = open(path)?;
        let places: FxHashMap<&str, usize> = headings.iter().map(String::as_str).zip(0..).collect();
        let of_case: Vec<_> = columns.0.iter().map(|(name, _)| places.get(&**name)).collect();
        let mut table = Self::default();
        let mut known = FxHashMap::default();
        let mut names: FxHashSet<Rc<str>> = FxHashSet::default();
        let (mut record, mut case) = (StringRecord::new(), 0);
        while reader.read_record(&mut record).map_err(|cause| cause.to_string())? {
            let cells = || of_case.iter().flatten().map(|&&place| &record[place]);
            // A case's rows mostly follow one another, and may be millions.
            if !table.cases.get(case).is_some_and(|last| cells().eq(&last.cells)) {
                let cells: Vec<_> = cells().map(str::to_owned).collect();
                case = *known.entry(cells.clone()).or_insert(table.cases.len());
                if case == table.cases.len() {
                    table.cases.push(SavedCase { cells, values: Vec::new() });
                }
            }
            let row = Row { record: &record, places: &places };
            let name = row.name(kind);
            let name = names.get(name.as_str()).cloned().unwrap_or_else(|| name.into());
            names.insert(Rc::clone(&name));
            table.cases[case].values.push(row.value(kind, name)?);
        }
        Ok(table)
    }
}

struct Row<'a> {
    record: &'a StringRecord,
    places: &'a FxHashMap<&'a str, usize>,
}

impl Row<'_> {
    /// Empty if the table has no such column.
    fn text(&self, heading: &str) -> &str {
        self.places.get(heading).map_or("", |&place| &self.record[place])
    }

    fn number(&self, heading: &str) -> Result<Option<f64>, String> {
        let text = Some(self.text(heading)).filter(|text| !text.is_empty());
        text.map(str::parse).transpose().map_err(|_| {
            let line = self.record.position().map_or(0, csv::Position::line);
            format!("in line {line}, `{heading}` is not a number")
        })
    }

    fn name(&self, kind: TableKind) -> String {
        let name = match (self.text("quantity"), self.text("measure")) {
            (quantity, "") => quantity.to_owned(),
            (quantity, measure) => format!("{quantity} ({measure})"),
        };
        match kind {
            TableKind::Results => name,
            TableKind::Rates => format!("the rate of {name} against {}", self.text("against")),
        }
    }

    fn value(&self, kind: TableKind, name: Rc<str>) -> Result<SavedValue, String> {
        let or_zero = |heading| self.number(heading).map(Option::unwrap_or_default);
        let (value, error) = match kind {
            TableKind::Results => {
                let parts = self.number("re")?.zip(self.number("im")?);
                (parts.map(|(re, im)| Complex64::new(re, im)), or_zero("value_error")?)
            }
            TableKind::Rates => (self.number("rate")?.map(Complex64::from), self.rate_error()?),
        };
        Ok(SavedValue {
            name,
            probe: or_zero("probe")? as usize,
            position: [or_zero("x")?, or_zero("y")?, or_zero("z")?],
            value,
            error: if error.is_finite() { error } else { 0.0 },
            has_stalled: self.text("converged").eq_ignore_ascii_case("false"),
        })
    }

    /// Half the spread of the rates of the fit's single steps. The reference's own error bends them
    /// too, but the fit allows for that, so its correction is taken off.
    fn rate_error(&self) -> Result<f64, String> {
        let steps = self.text("step_rates").split(' ').filter_map(|step| step.parse().ok());
        let steps: Vec<f64> = steps.collect();
        let spread = |steps: &[f64]| {
            let pairs = steps.iter().flat_map(|a| steps.iter().map(move |b| a - b));
            pairs.fold(0.0, f64::max)
        };
        // The table does not say which steps were fitted, so the most even ones stand for them.
        let fitted = (self.number("points")?.unwrap_or_default() as usize).max(2) - 1;
        let spread = steps.windows(fitted).map(spread).reduce(f64::min).unwrap_or_default();
        let both = self.number("rate")?.zip(self.number("slope")?);
        let correction = both.map_or(0.0, |(rate, slope)| (rate - slope).abs());
        Ok((spread / 2.0 - correction).max(LEAST_RATE_ERROR))
    }
}
