//! Charts and polar plots of the results.

use polars_core::prelude::PolarsResult;

use super::axes::axis;
use super::context::FigureContext;
use super::naming::{self, Facts};
use super::points::{points, sort_across};
use super::rates::shown_rate;
use super::symbols;
use crate::experiment::figure::{Chart, Column, Content, Figure, LineStyle};
use crate::experiment::figure::{Radius, Trace, Variable};
use crate::numerics::array::sort_by;
use crate::numerics::digits::rounded;
use crate::report::draw::{self, Axis, Curve, Guide, Label, Notice, Plot, Style};
use crate::report::results::Results;

/// A frame's height over its width, unless the chart says otherwise.
const ASPECT: f64 = 0.9;
/// In degrees, from forwards to backwards.
const HALF_TURN: [f64; 2] = [0.0, 180.0];

/// Gives curves of one name the same colour in every panel of a figure.
pub struct Styles(Vec<Label>);

impl Styles {
    pub fn new(context: FigureContext) -> Self {
        let keys = charts(context.figure).flat_map(|chart| colour_keys(context.results, chart));
        Self(distinct(&keys.collect::<Vec<_>>()))
    }

    /// Where a figure has more names than there are colours, each panel starts afresh.
    fn indices(&self, keys: &[Label]) -> Vec<usize> {
        let known = distinct(if self.0.len() <= Style::COLOURS { &self.0 } else { keys });
        keys.iter().map(|key| known.iter().take_while(|&other| other != key).count()).collect()
    }
}

/// Each label once, in the order of their first appearances.
fn distinct(labels: &[Label]) -> Vec<Label> {
    let is_first = |&i: &usize| !labels[..i].contains(&labels[i]);
    (0..labels.len()).filter(is_first).map(|i| labels[i].clone()).collect()
}

fn charts(figure: &Figure) -> impl Iterator<Item = &Chart> {
    figure.panels.iter().filter_map(|panel| match &panel.content {
        Content::Chart(chart) => Some(chart),
        _ => None,
    })
}

fn names(results: Results, chart: &Chart) -> Vec<Label> {
    let facts = |trace: &Trace| Facts::of_trace(results, trace).headed(trace.label.as_deref());
    naming::distinguish(&chart.traces.iter().map(facts).collect::<Vec<_>>())
}

/// What tells each trace from the others with its kind of line. Its colour need tell no more than that.
fn colour_keys(results: Results, chart: &Chart) -> Vec<Label> {
    let mut keys = vec![Label::default(); chart.traces.len()];
    for line in [LineStyle::Solid, LineStyle::Dashed, LineStyle::Dotted, LineStyle::Hidden] {
        let alike = || chart.traces.iter().enumerate().filter(|(_, trace)| trace.line == line);
        let facts: Vec<_> = alike().map(|(_, trace)| Facts::of_trace(results, trace)).collect();
        for ((index, _), key) in alike().zip(naming::distinguish(&facts)) {
            keys[index] = key;
        }
    }
    keys
}

/// What was left out of the overlaid files.
pub fn warnings(figure: &Figure) -> Vec<String> {
    let files = charts(figure).flat_map(|chart| &chart.data);
    let mut warnings: Vec<_> = files.flat_map(|data| data.warnings.clone()).collect();
    sort_by(&mut warnings, String::cmp);
    warnings.dedup();
    warnings
}

pub fn plot(results: Results, chart: &Chart, styles: &Styles) -> PolarsResult<Box<dyn Plot>> {
    let notice = |text: &str| Ok(Box::new(Notice(text.to_owned())) as Box<dyn Plot>);
    let are_empty = |curves: &[Curve]| curves.iter().all(|curve| curve.points.is_empty());
    let colours = styles.indices(&colour_keys(results, chart));
    let named = chart.traces.iter().zip(names(results, chart)).zip(&colours);
    let mut curves = Vec::new();
    for ((trace, label), &colour) in named {
        let style = Style::nth(colour, trace.line);
        let mut bars = points(results, trace)?;
        let points: Vec<_> = bars.iter().map(|&[x, y, _]| [x, y]).collect();
        let (remark, fitted) = shown_rate(results, trace, &points)?.unzip();
        bars.retain(|bar| bar[2] > 0.0);
        curves.push(Curve { label, remark, style, points, bars, fitted: fitted.flatten() });
    }
    if !curves.is_empty() && are_empty(&curves) {
        return notice(&why_empty(results, chart));
    }
    if let Some(radius) = chart.polar {
        let plot = polar(chart, radius, curves);
        if are_empty(plot.curves()) {
            return notice("No value is positive, as a logarithmic radius needs");
        }
        return Ok(Box::new(plot));
    }

    let mut x_options = chart.x.clone();
    if x_options.range.is_none() && is_half_turn(results, chart) {
        x_options.range = Some(HALF_TURN);
        curves.iter_mut().for_each(|curve| fold_to_half_turn(&mut curve.points));
    }
    let unused = colours.iter().max().map_or(0, |last| last + 1);
    if let [only] = &mut curves[..]
        && only.label.is_empty()
        && !chart.data.is_empty()
    {
        only.label = Label::plain(&results.experiment.studies[chart.traces[0].study].name);
    }
    for (data, colour) in chart.data.iter().zip(unused..) {
        let style = Style::nth(colour, data.line);
        curves.push(Curve::new(Label::marked(&data.label), style, data.points.clone()));
    }
    let x = axis(results, chart, &x_options, &curves, 0);
    let y = axis(results, chart, &chart.y, &curves, 1);
    let aspect = chart.aspect.unwrap_or(ASPECT);
    let plot = draw::CartesianPlot::new(&x, &y, curves, &guides(chart), aspect);
    if are_empty(plot.curves()) {
        return notice("No value is positive, as a logarithmic axis needs");
    }
    Ok(Box::new(plot))
}

/// For a chart with no points: either the solves failed, or their cases lack what it shows.
fn why_empty(results: Results, chart: &Chart) -> String {
    let runs = || {
        let traces = chart.traces.iter();
        traces.flat_map(|trace| trace.cases.iter().map(|&case| results.run(trace.study, case)))
    };
    if runs().all(|run| run.outcome.solved.as_ref().is_none_or(|s| !s.summary.converged)) {
        return "No solve gave a value to show".to_owned();
    }
    for column in chart.traces[0].x.columns().chain(chart.traces[0].y.columns()) {
        if column.is_of_case() && runs().all(|run| run.cell(column).number().is_none()) {
            return format!("These cases have no {}", column.name());
        }
    }
    "These cases have no such value".to_owned()
}

/// Whether every curve is of a pattern that its users draw from 0° to 180°.
fn is_half_turn(results: Results, chart: &Chart) -> bool {
    let is_half = |trace: &Trace| {
        trace.x == Variable::Column(Column::Degrees)
            && results.measure_of(trace).is_some_and(|measure| measure.half_turn)
    };
    !chart.traces.is_empty() && chart.traces.iter().all(is_half)
}

/// Leaves out the far side of a pattern, and puts the rest in order.
fn fold_to_half_turn(points: &mut Vec<[f64; 2]>) {
    points.retain(|point| (HALF_TURN[0]..=HALF_TURN[1]).contains(&point[0]));
    sort_across(points);
}

/// One guide for each slope, beside all the traces that have it.
fn guides(chart: &Chart) -> Vec<Guide> {
    let mut guides: Vec<Guide> = Vec::new();
    for (index, trace) in chart.traces.iter().enumerate() {
        for &slope in &trace.guides {
            if let Some(guide) = guides.iter_mut().find(|guide| guide.slope == slope) {
                guide.curves.push(index);
                continue;
            }
            let symbol = trace.x.column().map(|x| symbols::column(x).1).unwrap_or_default();
            let label = match (symbol.as_str(), rounded(slope, 3)) {
                ("", exponent) => format!("slope ${exponent}$"),
                _ if slope == 1.0 => format!("$O(${symbol})"),
                (_, exponent) => format!("$O(${symbol}$^{{{exponent}}})$"),
            };
            guides.push(Guide { label: Label::marked(&label), slope, curves: vec![index] });
        }
    }
    guides
}

fn polar(chart: &Chart, radius: Radius, mut curves: Vec<Curve>) -> draw::PolarPlot {
    for curve in &mut curves {
        let positive = curve.points.iter().map(|point| point[1]).filter(|&value| value > 0.0);
        let least = positive.fold(f64::MAX, f64::min);
        for [angle, value] in &mut curve.points {
            *angle = angle.to_radians();
            *value = match radius {
                Radius::Linear => *value,
                Radius::Log => value.log10(),
                Radius::Relative => (*value / least).log10(),
            };
        }
    }
    let (name, symbol) = symbols::ordinate(&chart.traces[0]);
    let symbol = if symbol.is_empty() { name.text() } else { symbol };
    let label = match radius {
        Radius::Linear => name,
        Radius::Log => Label::marked(&format!("log$_{{10}}$ {symbol}")),
        Radius::Relative => Label::marked(&format!("log$_{{10}}$({symbol} / min {symbol})")),
    };
    draw::PolarPlot::new(&Axis { label, range: chart.y.range, ..Axis::default() }, curves)
}
