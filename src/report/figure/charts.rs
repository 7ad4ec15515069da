//! Charts and polar plots of the results.

use std::collections::BTreeSet;

use super::Context;
use super::naming::{self, Facts};
use crate::experiment::figure::{AxisOptions, Chart, Column, Content, Figure, Line, Part};
use crate::experiment::figure::{Radius, Trace, Variable};
use crate::report::draw::{self, Axis, Curve, Guide, Label, Notice, Plot, Remark, Style};
use crate::report::rates::Sequence;
use crate::report::results::{Cell, Results, Run, rounded};

/// Gives curves of one name the same colour in every panel of a figure.
pub struct Styles(Vec<Label>);

impl Styles {
    pub fn new(context: Context) -> Self {
        let mut keys = Vec::new();
        for key in charts(context.figure).flat_map(|chart| colour_keys(context.results, chart)) {
            if !keys.contains(&key) {
                keys.push(key);
            }
        }
        Self(keys)
    }

    /// Where a figure has more names than there are colours, each panel starts afresh.
    fn indices(&self, keys: &[Label]) -> Vec<usize> {
        let known = if self.0.len() <= Style::COLOURS { &self.0 } else { keys };
        let mut distinct: Vec<&Label> = Vec::new();
        known.iter().for_each(|key| distinct.extend((!distinct.contains(&key)).then_some(key)));
        keys.iter().map(|key| distinct.iter().take_while(|&&other| other != key).count()).collect()
    }
}

fn charts(figure: &Figure) -> impl Iterator<Item = &Chart> {
    figure.panels.iter().filter_map(|panel| match &panel.content {
        Content::Chart(chart) => Some(chart),
        _ => None,
    })
}

fn names<'a>(results: Results, traces: impl Iterator<Item = &'a Trace>) -> Vec<Label> {
    let facts = traces.map(|trace| Facts::of_trace(results, trace).headed(trace.label.as_deref()));
    naming::distinguish(&facts.collect::<Vec<_>>())
}

/// What tells each trace from the others with its kind of line. Colour need say no more.
fn colour_keys(results: Results, chart: &Chart) -> Vec<Label> {
    let mut keys = vec![Label::default(); chart.traces.len()];
    for line in [Line::Solid, Line::Dashed, Line::Dotted, Line::Hidden] {
        let alike = || chart.traces.iter().enumerate().filter(|(_, trace)| trace.line == line);
        let facts: Vec<_> = alike().map(|(_, trace)| Facts::of_trace(results, trace)).collect();
        for ((index, _), key) in alike().zip(naming::distinguish(&facts)) {
            keys[index] = key;
        }
    }
    keys
}

/// The rows of overlaid files that could not be drawn.
pub fn warnings(figure: &Figure) -> Vec<String> {
    let files = charts(figure).flat_map(|chart| &chart.data).filter_map(|data| {
        let (file, first, others) = (data.file.display(), data.gaps.first()?, data.gaps.len() - 1);
        let others = if others == 0 { String::new() } else { format!(" and {others} more") };
        Some(format!("{file}: no point is drawn for line {first}{others}: a value is missing"))
    });
    files.collect::<BTreeSet<_>>().into_iter().collect()
}

pub fn plot(results: Results, chart: &Chart, styles: &Styles) -> Box<dyn Plot> {
    let colours = styles.indices(&colour_keys(results, chart));
    let named = chart.traces.iter().zip(names(results, chart.traces.iter())).zip(&colours);
    let curves = named.map(|((trace, name), &colour)| Curve {
        label: name,
        remark: rate(results, trace),
        style: Style::nth(colour, trace.line),
        points: points(results, trace),
    });
    let mut curves: Vec<_> = curves.collect();
    if !curves.is_empty() && curves.iter().all(|curve| curve.points.is_empty()) {
        return Box::new(Notice("No solve gave a value to show".to_owned()));
    }
    if let Some(radius) = chart.polar {
        let plot = polar(results, chart, radius, curves);
        if plot.is_empty() {
            return Box::new(Notice(
                "No value is positive, as a logarithmic radius needs".to_owned(),
            ));
        }
        return Box::new(plot);
    }

    let unused = colours.iter().max().map_or(0, |last| last + 1);
    if let [only] = &mut curves[..]
        && only.label.is_empty()
        && !chart.data.is_empty()
    {
        only.label = Label::plain(&results.experiment.studies[chart.traces[0].study].name);
    }
    curves.extend(chart.data.iter().zip(unused..).map(|(data, colour)| Curve {
        label: Label::marked(&data.label),
        remark: None,
        style: Style::nth(colour, data.line),
        points: data.points.clone(),
    }));
    let x = axis(results, chart, &chart.x, &curves, 0);
    let y = axis(results, chart, &chart.y, &curves, 1);
    let plot =
        draw::CartesianPlot::new(&x, &y, curves, &guides(chart), chart.aspect.unwrap_or(0.9));
    if plot.is_empty() {
        return Box::new(Notice("No value is positive, as a logarithmic axis needs".to_owned()));
    }
    Box::new(plot)
}

/// From left to right where the horizontal axis is a parameter. Stalled solves are left out.
fn points(results: Results, trace: &Trace) -> Vec<[f64; 2]> {
    let value = |run: Run, variable: Variable, other: Variable, probe: usize| {
        let row = |variable| match variable {
            Variable::Quantity { measure, name, .. } => {
                run.row(measure, name, probe).filter(|row| row.converged() && !row.is_trivial())
            }
            Variable::Column(_) => None,
        };
        match variable {
            Variable::Quantity { part, .. } => Some(part.of(row(variable)?.value())),
            Variable::Column(column) if column.is_of_case() => run.cell(column).number(),
            Variable::Column(column) => row(other)?.cell(column).number(),
        }
    };
    let study = &results.experiment.studies[trace.study];
    let all = 0..trace.y.measure().map_or(1, |measure| study.measures[measure].kind.rows());
    let probes = trace.probe.map_or(all, |probe| probe..probe + 1);
    let runs = trace.cases.iter().map(|&case| results.run(trace.study, case));
    let runs = runs.filter(|run| run.cell(Column::Converged) == Cell::Flag(true));
    let pairs = runs.flat_map(|run| probes.clone().map(move |probe| (run, probe)));
    let points = pairs.filter_map(|(run, probe)| {
        Some([value(run, trace.x, trace.y, probe)?, value(run, trace.y, trace.x, probe)?])
    });
    let mut points: Vec<_> = points.collect();
    if matches!(trace.x, Variable::Column(_)) && trace.probe.is_some() {
        points.sort_by(|a, b| a[0].total_cmp(&b[0]));
    }
    points
}

/// Such as "rate 1.98", fitted just as in `rates.csv`.
fn rate(results: Results, trace: &Trace) -> Option<Remark> {
    let fitted = || {
        let (against, finest) = trace.rate?;
        let Variable::Quantity { measure, name: quantity, .. } = trace.y else { return None };
        let (study, cases, probe) = (trace.study, &trace.cases, trace.probe?);
        Sequence { study, cases, measure, quantity, probe, against }.fit(results, finest, None).rate
    };
    let value = Label::marked(&format!("${:.2}$", fitted()?));
    Some(Remark { name: Label::plain("rate"), value })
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
            let symbol = if let Variable::Column(x) = trace.x { naming::column(x).1 } else { "" };
            let label = match (symbol, rounded(slope, 3)) {
                ("", exponent) => format!("slope ${exponent}$"),
                _ if slope == 1.0 => format!("$O(${symbol})"),
                (_, exponent) => format!("$O(${symbol}$^{{{exponent}}})$"),
            };
            guides.push(Guide { label: Label::marked(&label), slope, curves: vec![index] });
        }
    }
    guides
}

/// `side` is 0 for the horizontal axis and 1 for the vertical.
fn axis(
    results: Results,
    chart: &Chart,
    options: &AxisOptions,
    curves: &[Curve],
    side: usize,
) -> Axis {
    let studies = &results.experiment.studies;
    let variables = || chart.traces.iter().map(|t| (&studies[t.study], [t.x, t.y][side]));
    let label = options.label.as_deref().map(Label::marked).unwrap_or_else(|| {
        shared_ending(variables().map(|(study, own)| naming::variable(study, own).0).collect())
    });

    let values = || curves.iter().flat_map(|curve| &curve.points).map(|point| point[side]);
    let (low, high) = (values().fold(f64::MAX, f64::min), values().fold(f64::MIN, f64::max));
    let spans = |factor: f64| low > 0.0 && high >= factor * low;
    let suits_logarithms = variables().all(|(study, variable)| match variable {
        Variable::Column(Column::Level | Column::Degree | Column::Probe | Column::Degrees) => false,
        Variable::Column(column) => column.against().is_some() || spans(90.0),
        Variable::Quantity { measure, .. } if study.measures[measure].kind.is_error() => high > 0.0,
        Variable::Quantity { name: "condition_number" | "phase_function", .. } => spans(5.0),
        Variable::Quantity { part, .. } => part != Part::Phase && spans(1000.0),
    });
    let starts_above_zero = options.range.is_none_or(|range| range[0] > 0.0);
    let logarithmic = options.logarithmic.unwrap_or(suits_logarithms && starts_above_zero);
    Axis { label, logarithmic, range: options.range }
}

/// The one label, or the words that all end in: "error" for several kinds of error.
fn shared_ending(labels: Vec<Label>) -> Label {
    if labels.windows(2).all(|pair| pair[0] == pair[1]) {
        return labels.into_iter().next().unwrap_or_default();
    }
    let texts: Vec<String> = labels.iter().map(Label::text).collect();
    let endings = texts[0].match_indices(' ').map(|(at, _)| &texts[0][at..]);
    let mut shared = endings.filter(|ending| texts.iter().all(|text| text.ends_with(ending)));
    Label::plain(shared.next().map_or("value", str::trim))
}

fn polar(
    results: Results,
    chart: &Chart,
    radius: Radius,
    mut curves: Vec<Curve>,
) -> draw::PolarPlot {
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
    let first = &chart.traces[0];
    let (name, symbol) = naming::variable(&results.experiment.studies[first.study], first.y);
    let symbol = if symbol.is_empty() { name.text() } else { symbol };
    let label = match radius {
        Radius::Linear => name,
        Radius::Log => Label::marked(&format!("log$_{{10}}$ {symbol}")),
        Radius::Relative => Label::marked(&format!("log$_{{10}}$({symbol} / min {symbol})")),
    };
    draw::PolarPlot::new(&Axis { label, logarithmic: false, range: chart.y.range }, curves)
}
