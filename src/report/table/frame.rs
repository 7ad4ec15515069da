//! A run's results as three frames, of cases, quantities and values, and the ways to select from them.
//!
//! `results.csv` is their join, with a row for each value. Ten million such rows would take 5 GB, so
//! the join is made only for the columns and probes that are asked for, a batch at a time.

use std::ops::Range;

use num_complex::Complex64;
use polars_core::prelude::{
    self as pl, BooleanChunked, ChunkCompareEq, DataFrame, GroupsIndicator,
};
use polars_core::prelude::{DataType, IdxSize, PolarsResult};

use super::cell::{TableCell, positions, tabulate};
use super::probe_values::ProbeValues;
use crate::experiment::Field;
use crate::experiment::figure::{Column, ColumnScope, Variable};

/// The most values that are joined at once. As text they take about 1 MB.
pub(super) const BATCH: usize = 2048;

/// The columns that are in no file.
pub mod hidden {
    /// Of a case: its position among its study's cases.
    pub const CASE: &str = "#case";
    /// Of a case: the true width of its reference's mesh.
    pub const REFERENCE_WIDTH: &str = "#reference_width";
    /// Of a quantity: the position of its measure among its study's.
    pub const MEASURE: &str = "#measure";
    /// Of a quantity: whether its solves converged, and it is no error of a solve against itself.
    pub const IS_USABLE: &str = "#is_usable";
    /// Of an error: the larger residual of its two solves.
    pub const WORST_RESIDUAL: &str = "#worst_residual";
    /// Of an error: the size of what was compared.
    pub const SIZE: &str = "#size";
    /// Of a value: the row of its case, the heading of its column in `cases.csv`, and its type.
    pub const CASE_ROW: &str = "#case_row";
    pub const HEADING: &str = "#heading";
    pub const IS_COMPLEX: &str = "#is_complex";
}

pub struct ResultFrame {
    /// Those of the experiment.
    pub parameters: Vec<Field>,
    /// A row for each case of each study.
    pub(super) cases: DataFrame,
    /// For each case, a row with no quantity, and then a row for each that was measured. These are
    /// the rows that the methods take and return.
    pub(super) quantities: DataFrame,
    /// A row for each probe of each quantity, but for the curves.
    pub(super) values: DataFrame,
    /// One for each row of `quantities`.
    pub(super) links: Vec<RowLinks>,
    /// `rows[s][c]` are the rows of case `c` of study `s`.
    pub(super) rows: Vec<Vec<Range<usize>>>,
}

/// What a row of the quantities is joined to.
pub(super) struct RowLinks {
    /// A row of the cases.
    pub case: usize,
    pub values: ValueStore,
}

pub(super) enum ValueStore {
    /// Rows of the values.
    Rows(Range<usize>),
    /// A curve or a grid stays in the run's own arrays. polars has no complex type, so it would need
    /// a copy, and curves are nearly all the memory of a large run.
    Curve(ProbeValues),
}

/// A row of `results.csv`.
#[derive(Clone, Copy)]
pub struct ValuePlace {
    /// Among the quantities.
    pub row: usize,
    /// Counted within the measure.
    pub probe: usize,
}

/// One quantity of one of a study's measures.
#[derive(Clone, Copy, PartialEq)]
pub struct MeasuredQuantity {
    /// A position among the study's measures.
    pub measure: usize,
    pub name: &'static str,
}

impl MeasuredQuantity {
    /// `None` for a column or a formula.
    pub fn of(variable: &Variable) -> Option<Self> {
        let Variable::Quantity { measure, quantity, .. } = variable else { return None };
        Some(Self { measure: *measure, name: quantity.name })
    }
}

impl ResultFrame {
    /// Those of `results.csv`, in order.
    pub fn columns(&self) -> impl Iterator<Item = Column> {
        Column::with_parameters(&self.parameters).filter(|&column| column != Column::Seconds)
    }

    /// The one of those with just this heading.
    pub fn headed(&self, heading: &str) -> Option<Column> {
        self.columns().find(|column| column.name() == heading)
    }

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
        let rows: Vec<_> =
            cases.iter().flat_map(|&c| self.rows[study][c].clone().skip(1)).collect();
        if rows.is_empty() {
            return Ok(rows);
        }
        let is = |name: &str, cell: TableCell| {
            self.take(&rows, name)?.equal(&tabulate("", 1, &|_| cell.clone()))
        };
        let is_of_measure = is(hidden::MEASURE, TableCell::Count(quantity.measure))?;
        let has_name = is(Column::Quantity.name(), TableCell::text(quantity.name))?;
        Ok(filtered(&rows, &(is_of_measure & has_name)))
    }

    /// Those of the rows whose values may be drawn.
    pub fn usable(&self, rows: &[usize]) -> PolarsResult<Vec<usize>> {
        Ok(filtered(rows, self.take(rows, hidden::IS_USABLE)?.bool()?))
    }

    /// The case of each row.
    pub fn cases_of(&self, rows: &[usize]) -> PolarsResult<Vec<usize>> {
        positions(&self.take(rows, hidden::CASE)?)
    }

    /// Groups the cases in which each of some columns has one value. The order is kept.
    pub fn group_cases(
        &self,
        study: usize,
        cases: &[usize],
        names: &[String],
    ) -> PolarsResult<Vec<Vec<usize>>> {
        if names.is_empty() || cases.len() < 2 {
            return Ok(Vec::from_iter((!cases.is_empty()).then(|| cases.to_vec())));
        }
        let rows = self.case_rows(study, cases);
        let keys = names.iter().map(|name| self.take(&rows, name)).collect::<PolarsResult<_>>()?;
        Ok(groups(keys)?.iter().map(|group| group.iter().map(|&i| cases[i]).collect()).collect())
    }

    /// Every row of `results.csv`, in order.
    pub fn places(&self) -> impl Iterator<Item = ValuePlace> {
        self.links.iter().enumerate().flat_map(|(row, links)| {
            let count = match &links.values {
                ValueStore::Rows(rows) => rows.len(),
                ValueStore::Curve(curve) => curve.len(),
            };
            (0..count).map(move |probe| ValuePlace { row, probe })
        })
    }

    /// Any column of the join, or a [`hidden`] one of the cases or the quantities, at some places.
    pub fn column(&self, places: &[ValuePlace], name: &str) -> PolarsResult<pl::Column> {
        let Some(column) = Column::headed(name).filter(|c| c.scope() == ColumnScope::Probe) else {
            return self.take(&Vec::from_iter(places.iter().map(|place| place.row)), name);
        };
        match places.iter().map(|&place| self.value_row(place)).collect::<Option<Vec<_>>>() {
            Some(rows) => self.values.column(name)?.take_slice(&indices(&rows)),
            None => Ok(tabulate(name, places.len(), &|i| self.cell(places[i], column))),
        }
    }

    /// The same as numbers. True is 1.
    pub fn numbers(&self, places: &[ValuePlace], name: &str) -> PolarsResult<Vec<Option<f64>>> {
        Ok(self.column(places, name)?.cast(&DataType::Float64)?.f64()?.iter().collect())
    }

    /// The columns `re` and `im`.
    pub fn complex_values(&self, places: &[ValuePlace]) -> PolarsResult<Vec<Option<Complex64>>> {
        let [re, im] = [Column::Re, Column::Im].map(|part| self.numbers(places, part.name()));
        Ok(re?.into_iter().zip(im?).map(|(re, im)| Some(Complex64::new(re?, im?))).collect())
    }

    pub fn cell(&self, place: ValuePlace, column: Column) -> TableCell {
        let links = &self.links[place.row];
        let (frame, row) = match (column.scope(), &links.values) {
            (ColumnScope::Case, _) => (&self.cases, Some(links.case)),
            (ColumnScope::Quantity, _) => (&self.quantities, Some(place.row)),
            (ColumnScope::Probe, ValueStore::Rows(_)) => (&self.values, self.value_row(place)),
            (ColumnScope::Probe, ValueStore::Curve(curve)) => {
                return curve.cell(place.probe, column);
            }
        };
        let found = frame.column(column.name()).ok().zip(row);
        found.map_or(TableCell::Empty, |(column, row)| TableCell::at(column, row))
    }

    /// A column of the quantities, or else of their cases, in some rows.
    fn take(&self, rows: &[usize], name: &str) -> PolarsResult<pl::Column> {
        if let Some(position) = self.quantities.get_column_index(name) {
            return self.quantities.columns()[position].take_slice(&indices(rows));
        }
        let cases: Vec<_> = rows.iter().map(|&row| self.links[row].case).collect();
        self.cases.column(name)?.take_slice(&indices(&cases))
    }

    fn value_row(&self, place: ValuePlace) -> Option<usize> {
        match &self.links[place.row].values {
            ValueStore::Rows(rows) => rows.clone().nth(place.probe),
            ValueStore::Curve(_) => None,
        }
    }
}

pub fn in_batches(
    mut places: impl Iterator<Item = ValuePlace>,
) -> impl Iterator<Item = Vec<ValuePlace>> {
    std::iter::repeat_with(move || places.by_ref().take(BATCH).collect::<Vec<_>>())
        .take_while(|batch| !batch.is_empty())
}

fn indices(rows: &[usize]) -> Vec<IdxSize> {
    rows.iter().map(|&row| row as IdxSize).collect()
}

fn filtered(rows: &[usize], mask: &BooleanChunked) -> Vec<usize> {
    rows.iter().zip(mask.iter()).filter_map(|(&row, keep)| keep?.then_some(row)).collect()
}

/// The rows in which all the `keys` are equal, group by group in the order of their first rows.
pub fn groups(keys: Vec<pl::Column>) -> PolarsResult<Vec<Vec<usize>>> {
    let (multithreaded, sorted) = (false, true);
    let frame = DataFrame::empty();
    let grouped = frame.group_by_with_series(keys, multithreaded, sorted)?;
    let rows = |group: GroupsIndicator| match group {
        GroupsIndicator::Idx((_, rows)) => rows.iter().map(|&row| row as usize).collect(),
        GroupsIndicator::Slice([first, count]) => {
            (first as usize..(first + count) as usize).collect()
        }
    };
    Ok(grouped.get_groups().iter().map(rows).filter(|rows: &Vec<_>| !rows.is_empty()).collect())
}
