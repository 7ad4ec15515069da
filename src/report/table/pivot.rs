//! The table with one row for each case: the values, pivoted so that each has a column.
//!
//! polars keeps its own `pivot` in its query engine, which is slow to compile. This one is made of
//! two simpler steps: group the values by heading, and take those of each group in the cases' order.

use polars_core::prelude::{DataFrame, IDX_DTYPE, PolarsResult};

use super::cell::{TableCell, positions, tabulate};
use super::frame::{ResultFrame, groups, hidden};
use crate::experiment::figure::Column;

/// More values than this would make no table to read.
const MOST_VALUES: usize = 200;

/// Every case, solved or not, in the order of the experiment.
pub struct CaseTable {
    /// The columns of `results.csv` that belong to a case, then the values, then their errors.
    pub frame: DataFrame,
    pub values: Vec<ValueColumn>,
}

/// A value's place in a [`CaseTable`].
pub struct ValueColumn {
    pub heading: String,
    /// The positions of its columns: one, or two for the real and the imaginary part.
    pub parts: Vec<usize>,
}

impl ResultFrame {
    pub fn by_case(&self) -> PolarsResult<CaseTable> {
        let mut columns = self.cases.columns().to_vec();
        columns.retain(|column| self.headed(column.name()).is_some());

        let headings = self.values.column(hidden::HEADING)?;
        let is_complex = self.values.column(hidden::IS_COMPLEX)?;
        let cases = positions(self.values.column(hidden::CASE_ROW)?)?;
        let (mut values, mut errors) = (Vec::new(), Vec::new());
        for group in groups(vec![headings.clone()])?.iter().take(MOST_VALUES) {
            let mut rows = vec![None; self.cases.height()];
            group.iter().for_each(|&row| rows[cases[row]] = Some(row));
            let rows = tabulate("", rows.len(), &|case| TableCell::count(rows[case]));
            let rows = rows.cast(&IDX_DTYPE)?;
            let heading = TableCell::at(headings, group[0]).to_string();
            let parts: &[_] = match TableCell::at(is_complex, group[0]) {
                TableCell::Flag(true) => &[(Column::Re, "_re"), (Column::Im, "_im")],
                _ => &[(Column::Re, "")],
            };
            let first = columns.len();
            for (part, ending) in parts {
                let column = self.values.column(part.name())?.take(rows.idx()?)?;
                columns.push(column.with_name(format!("{heading}{ending}").into()));
            }
            let error = self.values.column(Column::ValueError.name())?.take(rows.idx()?)?;
            if error.null_count() < error.len() {
                errors.push(error.with_name(format!("{heading}_value_error").into()));
            }
            values.push(ValueColumn { heading, parts: (first..columns.len()).collect() });
        }
        columns.append(&mut errors);
        Ok(CaseTable { frame: DataFrame::new(self.cases.height(), columns)?, values })
    }
}
