//! One value of a table, how it is shown, and how values go into and come out of polars.

use num_complex::Complex64;
use polars::prelude::{self as pl, AnyValue, DataFrame, DataType, PolarsResult};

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

    /// One row of a column that [`Self::column`] made.
    pub fn at(column: &pl::Column, row: usize) -> Self {
        match column.get(row) {
            Ok(AnyValue::Float64(number)) => Self::Real(number),
            Ok(AnyValue::UInt64(count)) => Self::Count(count as usize),
            Ok(AnyValue::Boolean(flag)) => Self::Flag(flag),
            Ok(other) => other.get_str().map_or(Self::Empty, Self::text),
            Err(_) => Self::Empty,
        }
    }

    /// A column of the type that the cells share, or else of text.
    pub fn column(name: &str, cells: impl IntoIterator<Item = Self>) -> pl::Column {
        fn all<T>(
            cells: &[TableCell],
            read: fn(&TableCell) -> Option<T>,
        ) -> Option<Vec<Option<T>>> {
            let read =
                |cell| if cell == &TableCell::Empty { Some(None) } else { read(cell).map(Some) };
            cells.iter().map(read).collect()
        }
        let cells: Vec<Self> = cells.into_iter().collect();
        let count = |cell: &Self| if let Self::Count(n) = *cell { Some(n as u64) } else { None };
        let flag = |cell: &Self| if let Self::Flag(flag) = *cell { Some(flag) } else { None };
        if let Some(counts) = all(&cells, count) {
            pl::Column::new(name.into(), counts)
        } else if let Some(numbers) = all(&cells, Self::number) {
            pl::Column::new(name.into(), numbers)
        } else if let Some(flags) = all(&cells, flag) {
            pl::Column::new(name.into(), flags)
        } else {
            let text = |cell: Self| match cell {
                Self::Text(text) => Some(text).filter(|text| !text.is_empty()),
                other => other.number().map(|number| number.to_string()),
            };
            pl::Column::new(name.into(), cells.into_iter().map(text).collect::<Vec<_>>())
        }
    }
}

/// A column of a frame as numbers. True is 1.
pub fn numbers(frame: &DataFrame, name: &str) -> PolarsResult<Vec<Option<f64>>> {
    Ok(frame.column(name)?.cast(&DataType::Float64)?.f64()?.iter().collect())
}

/// A column of a frame that holds positions, and has no empty cell.
pub fn positions(frame: &DataFrame, name: &str) -> PolarsResult<Vec<usize>> {
    Ok(frame.column(name)?.u64()?.iter().flatten().map(|position| position as usize).collect())
}

/// The columns `re` and `im` of a frame.
pub fn complex_values(frame: &DataFrame) -> PolarsResult<Vec<Option<Complex64>>> {
    let parts = numbers(frame, "re")?.into_iter().zip(numbers(frame, "im")?);
    Ok(parts.map(|(re, im)| Some(Complex64::new(re?, im?))).collect())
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

/// A number to at most `digits` significant digits.
pub fn rounded(number: f64, digits: usize) -> String {
    let number: f64 = format!("{number:.*e}", digits - 1).parse().unwrap_or(number);
    if number == 0.0 || (1e-3..1e6).contains(&number.abs()) {
        (number + 0.0).to_string()
    } else {
        format!("{number:e}")
    }
}

pub fn rounded_complex(number: Complex64, digits: usize) -> String {
    let real = rounded(number.re, digits);
    if number.im == 0.0 {
        return real;
    }
    let sign = if number.im < 0.0 { '-' } else { '+' };
    format!("{real}{sign}{}i", rounded(number.im.abs(), digits))
}
