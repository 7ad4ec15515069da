//! The table with one row for each case: the results, pivoted so that each value has a column.

use polars::prelude::{DataFrame, IdxCa, IdxSize, NewChunkedArray, PolarsResult};

use super::cell::TableCell;
use super::frame::{ResultFrame, ValuePlace, groups};
use super::probe_values::ProbeValues;
use crate::experiment::figure::Column;

/// A measure with more probes is a curve, and is better read from `results.csv`.
const MOST_PROBES: usize = 6;
/// More values than this would make no table to read.
const MOST_VALUES: usize = 200;

/// Every case, solved or not, in the order of the experiment.
pub struct CaseTable {
    /// The columns of `results.csv` that belong to a case, then the values.
    pub frame: DataFrame,
    pub values: Vec<ValueColumn>,
}

/// A value's place in a [`CaseTable`].
pub struct ValueColumn {
    pub heading: String,
    /// A complex value has two columns, whose headings end in `_re` and `_im`.
    pub is_complex: bool,
}

impl ValueColumn {
    /// The heading of each of its columns, with the column of the results that fills it.
    pub fn parts(&self) -> Vec<(String, Column)> {
        let part = |column: Column| (format!("{}_{}", self.heading, column.name()), column);
        match self.is_complex {
            true => vec![part(Column::Re), part(Column::Im)],
            false => vec![(self.heading.clone(), Column::Re)],
        }
    }
}

impl ResultFrame {
    pub fn by_case(&self) -> PolarsResult<CaseTable> {
        let cases: Vec<_> = self.rows.iter().flatten().collect();
        let of_case = Column::all().iter().filter(|column| column.is_of_case());
        let names: Vec<_> = of_case.map(|column| column.name()).collect();
        let own_rows: Vec<_> = cases.iter().map(|rows| rows.start).collect();
        let mut frame = self.take(&own_rows, &names)?;

        // 1. The long table of the values that are few, with the case and the heading of each.
        let mut entries = Vec::new();
        for (case, &rows) in cases.iter().enumerate() {
            for (row, values) in rows.clone().filter_map(|r| Some((r, self.values[r].as_ref()?))) {
                let probes = if values.len() <= MOST_PROBES { values.len() } else { 0 };
                entries.extend((0..probes).map(|probe| (case, ValuePlace { row, probe }, values)));
            }
        }
        let places: Vec<_> = entries.iter().map(|entry| entry.1).collect();
        let long = self.gather(&places, &[Column::Re.name(), Column::Im.name()])?;
        let headings = entries.iter().map(|(_, place, values)| heading(values, place.probe));
        let headings = TableCell::column("heading", headings.map(TableCell::Text));

        // 2. A column for each heading, in which each case picks its own row of the long table.
        let mut values = Vec::new();
        let groups = groups(&DataFrame::new(entries.len(), vec![headings])?)?;
        for group in groups.iter().filter(|group| !group.is_empty()).take(MOST_VALUES) {
            let mut picks = vec![None; cases.len()];
            group.iter().for_each(|&entry| picks[entries[entry].0] = Some(entry as IdxSize));
            let picks = IdxCa::from_slice_options("".into(), &picks);
            let (_, place, first) = entries[group[0]];
            let value =
                ValueColumn { heading: heading(first, place.probe), is_complex: is_complex(first) };
            for (name, part) in value.parts() {
                frame
                    .with_column(long.column(part.name())?.take(&picks)?.with_name(name.into()))?;
            }
            values.push(value);
        }
        Ok(CaseTable { frame, values })
    }
}

/// The quantity. Where a case has several values of it, the measure's name or the probe follows.
fn heading(values: &ProbeValues, probe: usize) -> String {
    let quantity = values.measured.quantity;
    let own = &values.measures[values.measured.measure];
    let alike = values.measures.iter().filter(|other| other.quantity(quantity).is_some());
    match (&own.name, values.len()) {
        (_, 1) if alike.count() == 1 => quantity.to_owned(),
        (Some(name), 1) => format!("{quantity}[{name}]"),
        _ => format!("{quantity}_{}", own.first_probe + probe),
    }
}

fn is_complex(values: &ProbeValues) -> bool {
    let quantity = values.measures[values.measured.measure].quantity(values.measured.quantity);
    quantity.is_some_and(|quantity| quantity.is_complex)
}
