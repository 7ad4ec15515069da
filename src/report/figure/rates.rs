//! What a chart shows of a curve's rate: its number in the legend, and the line that was fitted.

use polars_core::prelude::PolarsResult;

use crate::experiment::figure::{Column, Trace, Variable};
use crate::report::draw::{Label, Remark};
use crate::report::rates::{Rate, RateOf};
use crate::report::results::Results;
use crate::report::table::ValuePlace;

/// The two ends of a power law.
type FittedLine = [[f64; 2]; 2];

/// Such as "corrected rate 1.98 (slope 2.31)", fitted just as in `rates.csv`. `points` are the curve's.
pub fn shown_rate(
    results: Results,
    trace: &Trace,
    points: &[[f64; 2]],
) -> PolarsResult<Option<(Remark, Option<FittedLine>)>> {
    let (Some((against, finest)), Some(probe)) = (&trace.rate, trace.probe) else {
        return Ok(None);
    };
    // A formula such as the logarithm of an error is no power law.
    let is_negative = |(side, variable): (usize, &Variable)| {
        matches!(variable, Variable::Derived(_)) && points.iter().any(|it| it[side] < 0.0)
    };
    if [&trace.x, &trace.y].into_iter().enumerate().any(is_negative) {
        return Ok(None);
    }
    let of = RateOf { study: trace.study, variable: &trace.y, probe, against };
    let fits = of.fit_each(results, &[trace.cases.to_vec()], *finest)?;
    let [fit @ Rate { rate: Some(rate), .. }] = &fits[..] else { return Ok(None) };
    let is_drawn_as_fitted = fit.has_widths_as_asked || trace.x.column() == Some(Column::MeshWidth);
    let words = [
        (fit.is_unsure, "unsure "),
        (fit.is_corrected() || !is_drawn_as_fitted, "corrected "),
        (fit.points == 2, "two-point "),
        (true, "rate"),
    ];
    let name: String = words.iter().filter(|word| word.0).map(|word| word.1).collect();
    let slope = fit.slope.filter(|_| fit.is_corrected() && is_drawn_as_fitted);
    let remark = Remark {
        name: Label::plain(&name),
        value: Label::marked(&format!("${rate:.2}$")),
        aside: slope
            .map(|slope| Label::marked(&format!("(slope ${slope:.2}$)")))
            .unwrap_or_default(),
    };
    // On other axes the power law would not be straight, or would have another slope.
    let is_straight = is_drawn_as_fitted
        && trace.x.lead().is_none()
        && !matches!(trace.x.column(), Some(Column::Level | Column::Degree));
    let is_modulus = points.iter().all(|point| point[1] > 0.0)
        && !matches!(trace.y, Variable::Quantity { quantity, .. } if quantity.is_complex);
    let line =
        if is_straight && is_modulus { fitted_line(results, trace, probe, fit)? } else { None };
    Ok(Some((remark, line)))
}

/// The least-squares line through the logarithms of the corrected values.
fn fitted_line(
    results: Results,
    trace: &Trace,
    probe: usize,
    fit: &Rate,
) -> PolarsResult<Option<FittedLine>> {
    let (cases, heights): (Vec<_>, Vec<_>) = fit.corrected.iter().copied().unzip();
    let join = results.join(trace.study, &cases, &[&trace.y, &trace.x])?;
    let places: Vec<_> = (0..join.cases.len()).map(|row| ValuePlace { row, probe }).collect();
    let xs: Vec<_> =
        join.values(&trace.x, &places)?.into_iter().flatten().map(|x| x.re.ln()).collect();
    let ys: Vec<_> = heights.into_iter().map(f64::ln).collect();
    let [x, y] = [&xs, &ys].map(|all| all.iter().sum::<f64>() / all.len() as f64);
    let spread =
        |all: &[f64], mean: f64| xs.iter().zip(all).map(|(a, b)| (a - x) * (b - mean)).sum::<f64>();
    let slope = spread(&ys, y) / spread(&xs, x);
    let ends = [f64::min, f64::max].map(|extreme| xs.iter().copied().fold(x, extreme));
    Ok((xs.len() == ys.len() && slope.is_finite())
        .then(|| ends.map(|end| [end.exp(), (y + slope * (end - x)).exp()])))
}
