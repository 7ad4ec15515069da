//! A run's results as one `DataFrame`, and the ways to select from it.
//!
//! The frame has a row for each case, followed by a row for each quantity that was measured in
//! that case. `results.csv` repeats such a row for each of its probes. A million repeats would take
//! 500 MB, so they are made only for the columns and probes that are asked for, a batch at a time.

use std::ops::Range;

use polars::prelude::{self as pl, ChunkCompareEq, DataFrame, IdxCa, IdxSize, PolarsResult};
use polars::prelude::{GroupsIndicator, NewChunkedArray};

use super::cell::{TableCell, positions};
use super::probe_values::ProbeValues;
use crate::experiment::Field;
use crate::experiment::figure::Column;

/// The most values that are expanded at once. They take about 1 MB.
const BATCH: usize = 4096;

/// The columns of the frame that are in no file.
pub mod hidden {
    use crate::experiment::Field;

    /// The row's own position.
    pub const ROW: &str = "#row";
    /// A position among the study's cases.
    pub const CASE: &str = "#case";
    /// A position among the study's measures.
    pub const MEASURE: &str = "#measure";
    /// Whether the row says something: its solves converged, and it is no error of a solve against
    /// itself.
    pub const IS_USABLE: &str = "#is_usable";
    /// For an error: the true width of the reference's mesh.
    pub const REFERENCE_WIDTH: &str = "#reference_width";
    /// For an error: the larger residual of its two solves.
    pub const WORST_RESIDUAL: &str = "#worst_residual";
    /// For an error: the size of what was compared.
    pub const SIZE: &str = "#size";

    /// A swept field as it was written, which is what cases are grouped by.
    pub fn label(field: Field) -> String {
        format!("#label of {}", field.name())
    }
}

#[derive(Debug)]
pub struct ResultFrame {
    pub(super) frame: DataFrame,
    /// One for each row; `None` for a case's own.
    pub(super) values: Vec<Option<ProbeValues>>,
    /// For each row, the position of its case among those of all studies.
    pub(super) case_of_row: Vec<usize>,
    /// `rows[s][c]` are the rows of case `c` of study `s`.
    pub(super) rows: Vec<Vec<Range<usize>>>,
}

/// A row of `results.csv`.
#[derive(Clone, Copy, Debug)]
pub struct ValuePlace {
    /// In the frame.
    pub row: usize,
    /// Counted within the measure.
    pub probe: usize,
}

/// One quantity of one of a study's measures.
#[derive(Clone, Copy, Debug)]
pub struct MeasuredQuantity {
    /// A position among the study's measures.
    pub measure: usize,
    pub name: &'static str,
}

impl ResultFrame {
    /// The rows that describe the cases themselves.
    pub fn case_rows(&self, study: usize, cases: &[usize]) -> Vec<usize> {
        cases.iter().map(|&case| self.rows[study][case].start).collect()
    }

    /// The rows of a quantity, in those of the cases that have it.
    pub fn quantity_rows(
        &self,
        study: usize,
        cases: &[usize],
        quantity: MeasuredQuantity,
    ) -> PolarsResult<Vec<usize>> {
        let rows: Vec<usize> = cases.iter().flat_map(|&c| self.rows[study][c].clone()).collect();
        let name = Column::Quantity.name();
        let keys = self.take(&rows, &[hidden::ROW, hidden::MEASURE, name])?;
        let is =
            |name: &str, cell: TableCell| keys.column(name)?.equal(&TableCell::column("", [cell]));
        if keys.column(name)?.null_count() == keys.height() {
            return Ok(Vec::new());
        }
        let mask = is(hidden::MEASURE, TableCell::Count(quantity.measure))?
            & is(name, TableCell::text(quantity.name))?;
        positions(&keys.filter_seq(&mask)?, hidden::ROW)
    }

    /// Those of the rows whose values may be drawn.
    pub fn usable(&self, rows: &[usize]) -> PolarsResult<Vec<usize>> {
        if rows.is_empty() {
            return Ok(Vec::new());
        }
        let keys = self.take(rows, &[hidden::ROW, hidden::IS_USABLE])?;
        positions(&keys.filter_seq(keys.column(hidden::IS_USABLE)?.bool()?)?, hidden::ROW)
    }

    /// The case of each row.
    pub fn cases_of(&self, rows: &[usize]) -> PolarsResult<Vec<usize>> {
        positions(&self.take(rows, &[hidden::CASE])?, hidden::CASE)
    }

    /// Groups cases in which each of the swept `fields` has one value. The order is kept.
    pub fn group_cases(
        &self,
        study: usize,
        cases: &[usize],
        fields: &[Field],
    ) -> PolarsResult<Vec<Vec<usize>>> {
        if fields.is_empty() || cases.is_empty() {
            return Ok(Vec::from_iter((!cases.is_empty()).then(|| cases.to_vec())));
        }
        let labels: Vec<String> = fields.iter().map(|&field| hidden::label(field)).collect();
        let labels: Vec<&str> = labels.iter().map(String::as_str).collect();
        let groups = groups(&self.take(&self.case_rows(study, cases), &labels)?)?;
        Ok(groups.iter().map(|group| group.iter().map(|&i| cases[i]).collect()).collect())
    }

    /// The first case to have each distinct value of some columns.
    pub fn distinct_cases(
        &self,
        study: usize,
        cases: &[usize],
        columns: &[Column],
    ) -> PolarsResult<Vec<usize>> {
        if cases.len() < 2 {
            return Ok(cases.to_vec());
        }
        let names: Vec<_> = columns.iter().map(|column| column.name()).collect();
        let groups = groups(&self.take(&self.case_rows(study, cases), &names)?)?;
        Ok(groups.iter().map(|group| cases[group[0]]).collect())
    }

    /// Every row of `results.csv`, in order.
    pub fn places(&self) -> impl Iterator<Item = ValuePlace> {
        let rows = self.values.iter().enumerate();
        rows.flat_map(|(row, values)| {
            (0..values.as_ref().map_or(0, ProbeValues::len))
                .map(move |probe| ValuePlace { row, probe })
        })
    }

    /// A frame with a row for each place, and any of the columns of `results.csv` or of [`hidden`].
    pub fn gather(&self, places: &[ValuePlace], names: &[&str]) -> PolarsResult<DataFrame> {
        let rows = indices(places.iter().map(|place| place.row));
        let column = |&name: &&str| match Column::headed(name).and_then(Column::of_probe) {
            Some(column) => {
                let cell = |place: &ValuePlace| match &self.values[place.row] {
                    Some(values) => values.cell(place.probe, column),
                    None => TableCell::Empty,
                };
                Ok(TableCell::column(name, places.iter().map(cell)))
            }
            None => self.frame.column(name)?.take(&rows),
        };
        DataFrame::new(places.len(), names.iter().map(column).collect::<PolarsResult<_>>()?)
    }

    /// Some rows, with columns that are the same for every probe.
    pub fn take(&self, rows: &[usize], names: &[&str]) -> PolarsResult<DataFrame> {
        let places: Vec<_> = rows.iter().map(|&row| ValuePlace { row, probe: 0 }).collect();
        self.gather(&places, names)
    }

    pub fn cell(&self, place: ValuePlace, column: Column) -> TableCell {
        match (column.of_probe(), &self.values[place.row]) {
            (Some(column), Some(values)) => values.cell(place.probe, column),
            (Some(_), None) => TableCell::Empty,
            (None, _) => {
                self.column(column).map_or(TableCell::Empty, |own| TableCell::at(own, place.row))
            }
        }
    }

    fn column(&self, column: Column) -> Option<&pl::Column> {
        self.frame.column(column.name()).ok()
    }
}

/// The places of some probes in some rows, a batch at a time.
pub fn batches(rows: Vec<usize>, probes: Range<usize>) -> impl Iterator<Item = Vec<ValuePlace>> {
    in_batches(
        rows.into_iter()
            .flat_map(move |row| probes.clone().map(move |probe| ValuePlace { row, probe })),
    )
}

pub fn in_batches(
    mut places: impl Iterator<Item = ValuePlace>,
) -> impl Iterator<Item = Vec<ValuePlace>> {
    std::iter::repeat_with(move || places.by_ref().take(BATCH).collect::<Vec<_>>())
        .take_while(|batch| !batch.is_empty())
}

pub fn indices(rows: impl Iterator<Item = usize>) -> IdxCa {
    IdxCa::from_iter_values("".into(), rows.map(|row| row as IdxSize))
}

/// The positions of the rows that are equal, group by group in the order of their first rows.
pub fn groups(keys: &DataFrame) -> PolarsResult<Vec<Vec<usize>>> {
    let multithreaded = false;
    let sorted = true;
    let grouped = keys.group_by_with_series(keys.columns().to_vec(), multithreaded, sorted)?;
    let rows = |group: GroupsIndicator| match group {
        GroupsIndicator::Idx((_, rows)) => rows.iter().map(|&row| row as usize).collect(),
        GroupsIndicator::Slice([first, count]) => {
            (first as usize..(first + count) as usize).collect()
        }
    };
    Ok(grouped.get_groups().iter().map(rows).collect())
}
