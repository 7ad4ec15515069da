//! The label and the scale of a chart's axis, where the experiment does not give them.

use super::{symbols, units};
use crate::experiment::figure::{AxisOptions, Chart, Column, ComplexPart, Trace, Variable};
use crate::report::draw::{Axis, Curve, Label};
use crate::report::results::{Results, shared};

/// A parameter gets a logarithmic axis if its values span this factor: nearly two decades.
const WIDE_SPAN: f64 = 90.0;

/// `side` is 0 for the horizontal axis and 1 for the vertical.
pub fn axis(
    results: Results,
    chart: &Chart,
    options: &AxisOptions,
    curves: &[Curve],
    side: usize,
) -> Axis {
    let studies = &results.experiment.studies;
    let variables = || chart.traces.iter().map(|t| (&studies[t.study], [&t.x, &t.y][side]));
    let label = match (&options.label, side) {
        (Some(label), _) => Label::marked(label),
        (None, 0) => abscissa_label(results, chart) + unit(results, chart, side),
        (None, _) => ordinate_label(chart) + unit(results, chart, side),
    };

    let values = || curves.iter().flat_map(|curve| &curve.points).map(|point| point[side]);
    let low = values().fold(f64::MAX, f64::min);
    let high = values().fold(f64::MIN, f64::max);
    let spans = |factor: f64| low > 0.0 && high >= factor * low;
    let suits_logarithms = variables().all(|(study, variable)| match variable {
        Variable::Column(Column::Level | Column::Degree | Column::Probe) => false,
        Variable::Column(column) if column.is_angle() => false,
        Variable::Column(column) => {
            column.against().is_some() || (variable.is_timed() && low > 0.0) || spans(WIDE_SPAN)
        }
        Variable::Derived(_) => {
            (low > 0.0 && (variable.has_size() || variable.has_error(&study.measures)))
                || spans(WIDE_SPAN)
        }
        Variable::Quantity { measure, .. } if study.measures[*measure].kind.is_error() => {
            high > 0.0
        }
        Variable::Quantity { quantity, part, .. } => {
            *part != ComplexPart::Phase && quantity.logarithmic_span.is_some_and(spans)
        }
    });
    let starts_above_zero = options.range.is_none_or(|range| range[0] > 0.0);
    let logarithmic = options.logarithmic.unwrap_or(suits_logarithms && starts_above_zero);
    let is_angle = |variable: &Variable| variable.column().is_some_and(Column::is_angle);
    let in_degrees =
        !chart.traces.is_empty() && variables().all(|(_, variable)| is_angle(variable));
    Axis { label, logarithmic, in_degrees, range: options.range }
}

/// The unit that every point has along an axis, if there is one. A ratio has none.
fn unit(results: Results, chart: &Chart, side: usize) -> Label {
    let all = chart.traces.iter().flat_map(|trace| {
        let cases = &results.experiment.studies[trace.study].cases;
        trace.cases.iter().map(move |&case| match (side, &trace.over) {
            (1, Some(_)) => String::new(),
            _ => units::of_axis([&trace.x, &trace.y][side], &cases[case].setup),
        })
    });
    Label::plain(&shared(all).unwrap_or_default())
}

fn abscissa_label(results: Results, chart: &Chart) -> Label {
    let label = |trace: &Trace| {
        let is_from_the_wave = results.measure_of(trace).is_some_and(|m| m.kind.follows_the_wave());
        match trace.x == Variable::Column(Column::Degrees) && is_from_the_wave {
            true => Label::plain("scattering angle (degrees)"),
            false => symbols::variable(&trace.x).0,
        }
    };
    shared_ending(chart.traces.iter().map(label).collect())
}

fn ordinate_label(chart: &Chart) -> Label {
    let labels: Vec<_> = chart.traces.iter().map(|trace| symbols::ordinate(trace).0).collect();
    match shared(chart.traces.iter().map(|trace| trace.over.as_ref().map(symbols::shortest)))
        .flatten()
    {
        Some(divisor) if labels.iter().any(|label| *label != labels[0]) => {
            Label::plain("relative to ") + divisor
        }
        Some(_) | None => shared_ending(labels),
    }
}

/// The one label, or the words that all end in: "error" for several kinds of error.
fn shared_ending(labels: Vec<Label>) -> Label {
    if labels.windows(2).all(|pair| pair[0] == pair[1]) {
        return labels.into_iter().next().unwrap_or_default();
    }
    let texts: Vec<String> = labels.iter().map(Label::text).collect();
    let endings = texts[0].match_indices(' ').map(|(at, _)| &texts[0][at..]);
    let mut common = endings.filter(|ending| texts.iter().all(|text| text.ends_with(ending)));
    Label::plain(common.next().map_or("value", str::trim))
}
