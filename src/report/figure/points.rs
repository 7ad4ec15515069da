//! A curve's points, selected from the table of results.

use polars_core::prelude::PolarsResult;

use crate::experiment::figure::{Column, Trace, Variable};
use crate::numerics::array::sort_by;
use crate::report::results::Results;
use crate::report::table::{self, MeasuredQuantity, ValuePlace};

/// A longer curve is thinned. At 300 dots to the inch, a page is about 2,000 pixels wide.
pub const MOST_POINTS: usize = 10_000;

/// From left to right where the horizontal axis is a parameter. Stalled solves are left out. Each is
/// x, y and the error of y, which is 0 if it is not known.
pub fn points(results: Results, trace: &Trace) -> PolarsResult<Vec<[f64; 3]>> {
    let table = results.table;
    // A column is read from the rows of the quantity on the other axis, if there is one.
    let rows = |variable: Variable, other: Variable, cases: &[usize]| {
        let rows = match quantity(variable).or(quantity(other)) {
            Some(quantity) => table.quantity_rows(trace.study, cases, quantity)?,
            None => table.case_rows(trace.study, cases),
        };
        table.usable(&rows)
    };

    // 1. The cases that have every quantity, and for each variable its row in each of them.
    let mut variables = vec![trace.x, trace.y];
    variables.extend(trace.over);
    let mut cases = trace.cases.to_vec();
    if variables.iter().copied().filter_map(quantity).count() > 1 {
        for &variable in &variables {
            cases = table.cases_of(&rows(variable, trace.y, &cases)?)?;
        }
    }
    let y_rows = rows(trace.y, trace.x, &cases)?;
    let rows_of = |&variable: &Variable| match variable {
        _ if variable == trace.y || quantity(variable).is_none() => Ok(y_rows.clone()),
        _ => rows(variable, trace.y, &cases),
    };
    let all_rows: Vec<_> = variables.iter().map(rows_of).collect::<PolarsResult<_>>()?;

    // 2. Their values, a batch at a time.
    let count = results.measure_of(trace).map_or(1, |measure| measure.kind.rows());
    let probes = trace.probe.map_or(0..count, |probe| probe..probe + 1);
    let is_by_probe = trace.probe.is_none();
    let mut thinned = Thinned::new(if is_by_probe { y_rows.len() * probes.len() } else { 0 });
    let mut batches: Vec<_> =
        all_rows.into_iter().map(|rows| table::batches(rows, probes.clone())).collect();
    while let Some(places) = batches.iter_mut().map(Iterator::next).collect::<Option<Vec<_>>>() {
        let columns = variables.iter().zip(&places).map(|(&shown, at)| values(results, shown, at));
        let columns: Vec<_> = columns.collect::<PolarsResult<_>>()?;
        let errors = errors(results, trace.y, &places[1])?;
        let point = |i: usize| {
            let divisor = columns.get(2).map_or(Some(1.0), |over| over[i]);
            let error = errors.get(i).map_or(0.0, |error| error / divisor.unwrap_or(1.0).abs());
            Some([columns[0][i]?, columns[1][i]? / divisor?, error])
                .filter(|point| point[1].is_finite())
        };
        (0..columns[0].len()).filter_map(point).for_each(|point| thinned.push(point));
    }

    // 3. Their order.
    let mut points = thinned.finish();
    if matches!(trace.x, Variable::Column(_)) && !is_by_probe {
        sort_across(&mut points);
    }
    Ok(points)
}

/// From left to right.
pub fn sort_across<const N: usize>(points: &mut Vec<[f64; N]>) {
    sort_by(points, |a, b| a[0].total_cmp(&b[0]));
}

pub fn quantity(variable: Variable) -> Option<MeasuredQuantity> {
    match variable {
        Variable::Column(_) => None,
        Variable::Quantity { measure, quantity, .. } => {
            Some(MeasuredQuantity { measure, name: quantity.name })
        }
    }
}

fn values(
    results: Results,
    variable: Variable,
    places: &[ValuePlace],
) -> PolarsResult<Vec<Option<f64>>> {
    match variable {
        Variable::Column(column) => results.table.numbers(places, column.name()),
        Variable::Quantity { part, .. } => {
            let values = results.table.complex_values(places)?;
            Ok(values.into_iter().map(|value| value.map(|value| part.of(value))).collect())
        }
    }
}

fn errors(results: Results, variable: Variable, places: &[ValuePlace]) -> PolarsResult<Vec<f64>> {
    let Variable::Quantity { part, .. } = variable else { return Ok(Vec::new()) };
    let errors = results.table.numbers(places, Column::ValueError.name())?;
    let pairs = results.table.complex_values(places)?.into_iter().zip(errors);
    Ok(pairs
        .map(|(value, error)| value.zip(error).map_or(0.0, |(a, b)| part.error(a, b)))
        .collect())
}

/// Keeps the lowest and the highest of each run of points, so that no peak is lost.
struct Thinned {
    kept: Vec<[f64; 3]>,
    run: Vec<[f64; 3]>,
    run_length: usize,
}

impl Thinned {
    fn new(count: usize) -> Self {
        let run_length = if count > MOST_POINTS { count.div_ceil(MOST_POINTS / 2) } else { 1 };
        Self { kept: Vec::new(), run: Vec::new(), run_length }
    }

    fn push(&mut self, point: [f64; 3]) {
        self.run.push(point);
        if self.run.len() == self.run_length {
            self.end_run();
        }
    }

    fn end_run(&mut self) {
        let by_height = |&a: &usize, &b: &usize| self.run[a][1].total_cmp(&self.run[b][1]);
        let all = 0..self.run.len();
        if let Some((low, high)) = all.clone().min_by(by_height).zip(all.max_by(by_height)) {
            self.kept.push(self.run[low.min(high)]);
            self.kept.extend((low != high).then(|| self.run[low.max(high)]));
        }
        self.run.clear();
    }

    fn finish(mut self) -> Vec<[f64; 3]> {
        self.end_run();
        self.kept
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn thinning_keeps_every_peak_in_its_order() {
        let count = 30 * MOST_POINTS;
        let mut thinned = Thinned::new(count);
        let height = |i: usize| f64::from(i == 1234) - f64::from(i == 1235);
        (0..count).for_each(|i| thinned.push([i as f64, height(i), 0.0]));
        let points = thinned.finish();
        assert!(points.len() <= MOST_POINTS && points.is_sorted_by(|a, b| a[0] < b[0]));
        assert!(points.contains(&[1234.0, 1.0, 0.0]) && points.contains(&[1235.0, -1.0, 0.0]));
    }
}
