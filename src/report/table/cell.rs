//! One value of a table, how it is shown, and how values go into and come out of polars.

use polars_core::prelude::{self as pl, AnyValue, PolarsResult};

use crate::numerics::digits::rounded;

#[derive(Clone, Debug, PartialEq)]
pub enum TableCell {
    Empty,
    Text(String),
    Real(f64),
    Count(usize),
    Flag(bool),
}

impl TableCell {
    /// Empty unless the number is finite, so that no table shows a NaN.
    pub fn real(number: impl Into<Option<f64>>) -> Self {
        number.into().filter(|number| number.is_finite()).map_or(Self::Empty, Self::Real)
    }

    pub fn text(text: impl ToString) -> Self {
        Self::Text(text.to_string())
    }

    pub fn optional_text(text: Option<impl ToString>) -> Self {
        text.map_or(Self::Empty, Self::text)
    }

    pub fn count(count: Option<usize>) -> Self {
        count.map_or(Self::Empty, Self::Count)
    }

    pub fn number(&self) -> Option<f64> {
        match *self {
            Self::Real(number) => Some(number),
            Self::Count(count) => Some(count as f64),
            Self::Empty | Self::Text(_) | Self::Flag(_) => None,
        }
    }

    /// One row of a column that [`tabulate`] made.
    pub fn at(column: &pl::Column, row: usize) -> Self {
        match column.get(row) {
            Ok(AnyValue::Float64(number)) => Self::Real(number),
            Ok(AnyValue::UInt64(count)) => Self::Count(count as usize),
            Ok(AnyValue::Boolean(flag)) => Self::Flag(flag),
            Ok(other) => other.get_str().map_or(Self::Empty, Self::text),
            Err(_) => Self::Empty,
        }
    }
}

/// A column with a `cell` for each row. It has the type that they all share, or else it is text.
pub fn tabulate(name: &str, height: usize, cell: &dyn Fn(usize) -> TableCell) -> pl::Column {
    use TableCell::{Count, Empty, Flag, Text};
    fn all<T>(cells: &[TableCell], read: fn(&TableCell) -> Option<T>) -> Option<Vec<Option<T>>> {
        let read = |cell| if cell == &Empty { Some(None) } else { read(cell).map(Some) };
        cells.iter().map(read).collect()
    }
    let cells: Vec<_> = (0..height).map(cell).collect();
    let count = |cell: &TableCell| if let Count(n) = *cell { Some(n as u64) } else { None };
    let flag = |cell: &TableCell| if let Flag(flag) = *cell { Some(flag) } else { None };
    if let Some(counts) = all(&cells, count) {
        pl::Column::new(name.into(), counts)
    } else if let Some(numbers) = all(&cells, TableCell::number) {
        pl::Column::new(name.into(), numbers)
    } else if let Some(flags) = all(&cells, flag) {
        pl::Column::new(name.into(), flags)
    } else {
        let text = |cell: TableCell| match cell {
            Text(text) => Some(text).filter(|text| !text.is_empty()),
            other => other.number().map(|number| number.to_string()),
        };
        pl::Column::new(name.into(), cells.into_iter().map(text).collect::<Vec<_>>())
    }
}

/// A column that holds positions, and has no empty cell.
pub fn positions(column: &pl::Column) -> PolarsResult<Vec<usize>> {
    Ok(column.u64()?.iter().flatten().map(|position| position as usize).collect())
}

/// For reading: a real number shows five digits.
impl std::fmt::Display for TableCell {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self {
            Self::Empty => Ok(()),
            Self::Text(text) => out.write_str(text),
            Self::Real(number) => out.write_str(&rounded(*number, 5)),
            Self::Count(count) => write!(out, "{count}"),
            Self::Flag(flag) => write!(out, "{flag}"),
        }
    }
}
