//! A curve's points, selected from the table of results.

use polars_core::prelude::PolarsResult;

use crate::experiment::figure::Trace;
use crate::numerics::array::sort_by;
use crate::report::results::Results;

/// A longer curve is thinned. At 300 dots to the inch, a page is about 2,000 pixels wide.
pub const MOST_POINTS: usize = 10_000;

/// From left to right where the horizontal axis is a parameter. Stalled solves are left out. Each is
/// x, y and the error of y, which is 0 if it is not known.
pub fn points(results: Results, trace: &Trace) -> PolarsResult<Vec<[f64; 3]>> {
    let mut variables = vec![&trace.y, &trace.x];
    variables.extend(&trace.over);
    let join = results.join(trace.study, &trace.cases, &variables)?;

    let measures = &results.experiment.studies[trace.study].measures;
    let measure = trace.y.measure().or(trace.x.measure());
    let count = measure.map_or(1, |measure| measures[measure].kind.rows());
    let probes = trace.probe.map_or(0..count, |probe| probe..probe + 1);
    let is_by_probe = trace.probe.is_none();
    let mut thinned = Thinned::new(if is_by_probe { join.cases.len() * probes.len() } else { 0 });
    for places in join.batches(probes) {
        let columns = variables.iter().map(|variable| join.values(variable, &places));
        let columns: Vec<_> = columns.collect::<PolarsResult<_>>()?;
        let errors = join.errors(&trace.y, &places)?;
        let point = |i: usize| {
            let shown = |at: usize| Some(variables[at].part().of(columns[at][i]?));
            let divisor = if trace.over.is_some() { shown(2)? } else { 1.0 };
            Some([shown(1)?, shown(0)? / divisor, errors[i] / divisor.abs()])
                .filter(|point| point[1].is_finite())
        };
        (0..places.len()).filter_map(point).for_each(|point| thinned.push(point));
    }

    let mut points = thinned.finish();
    if trace.x.lead().is_none() && !trace.x.is_timed() && !is_by_probe {
        sort_across(&mut points);
    }
    Ok(points)
}

/// From left to right.
pub fn sort_across<const N: usize>(points: &mut Vec<[f64; N]>) {
    sort_by(points, |a, b| a[0].total_cmp(&b[0]));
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
