//! A run's results, as a program reads them.

use std::panic::AssertUnwindSafe;
use std::sync::Arc;

use num_complex::Complex64;

use crate::experiment::figure::Column;
use crate::report::{ResultFrame, TableCell, ValuePlace};

/// The table that `results.csv` holds: one row for each measured value.
///
/// ```no_run
/// let report = fracscat::run("sweep.ron", "cache", "reports")?;
/// for row in report.results.rows().filter(|row| row.quantity() == "extinction_efficiency") {
///     println!("{:?} {:?}", row.number("k"), row.value());
/// }
/// # Ok::<(), fracscat::Error>(())
/// ```
#[derive(Clone)]
pub struct ResultTable(
    // Nothing changes it, so a panic cannot leave it half changed.
    Arc<AssertUnwindSafe<ResultFrame>>,
);

/// One row of a [`ResultTable`]. Its cells are read by the names of their columns.
#[derive(Clone, Copy)]
pub struct ResultRow<'a> {
    table: &'a ResultTable,
    place: ValuePlace,
}

impl ResultTable {
    pub(super) fn new(frame: ResultFrame) -> Self {
        Self(Arc::new(AssertUnwindSafe(frame)))
    }

    /// The names of the columns, in order.
    pub fn columns(&self) -> impl Iterator<Item = &'static str> {
        self.0.columns().map(Column::name)
    }

    /// The rows, in order.
    pub fn rows(&self) -> impl Iterator<Item = ResultRow<'_>> {
        self.0.places().map(|place| ResultRow { table: self, place })
    }
}

impl ResultRow<'_> {
    /// The name of the study.
    pub fn study(&self) -> String {
        self.cell(Column::Study).to_string()
    }

    /// What was measured, such as `far_field`.
    pub fn quantity(&self) -> String {
        self.cell(Column::Quantity).to_string()
    }

    /// The columns `re` and `im`; `None` where the quantity is not defined.
    pub fn value(&self) -> Option<Complex64> {
        Some(Complex64::new(self.cell(Column::Re).number()?, self.cell(Column::Im).number()?))
    }

    /// The estimated absolute error of that value; `None` if it is not known.
    pub fn value_error(&self) -> Option<f64> {
        self.cell(Column::ValueError).number()
    }

    /// `None` if the cell is empty or holds no number, or there is no such column.
    pub fn number(&self, column: &str) -> Option<f64> {
        self.cell(self.table.0.headed(column)?).number()
    }

    /// `None` if the cell is empty or holds no text, or there is no such column.
    pub fn text(&self, column: &str) -> Option<String> {
        let TableCell::Text(text) = self.cell(self.table.0.headed(column)?) else { return None };
        Some(text)
    }

    /// A column that is true or false, such as `converged`; `None` for any other.
    pub fn flag(&self, column: &str) -> Option<bool> {
        let TableCell::Flag(flag) = self.cell(self.table.0.headed(column)?) else { return None };
        Some(flag)
    }

    fn cell(&self, column: Column) -> TableCell {
        self.table.0.cell(self.place, column)
    }
}

impl std::fmt::Debug for ResultTable {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(out, "ResultTable of {} rows", self.rows().count())
    }
}

impl std::fmt::Debug for ResultRow<'_> {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        let cells = self.table.0.columns().map(|column| (column.name(), self.cell(column)));
        out.debug_map().entries(cells.filter(|(_, cell)| *cell != TableCell::Empty)).finish()
    }
}
