//! `Chart` and `Polar`.

use std::sync::Arc;

use super::selection::{PanelPer, Selection};
use super::trace::Series;
use super::{AxisOptions, Chart, Column, Content, Line, Panel, Part, Radius, Reader, Variable};
use super::{check_panel_count, part, range, template, within};
use crate::experiment::{Diagnostic, Field, Study};
use crate::syntax::{Record, Value, choose, same_name};

const MAX_CURVES: usize = 200;

/// A `Chart` may give these too, for all its series.
const SERIES_FIELDS: [&str; 10] =
    ["y", "x", "study", "where", "part", "probe", "along", "label", "line", "guide"];
const CHART_FIELDS: [&str; 11] = [
    "series",
    "data",
    "panel_per",
    "title",
    "x_label",
    "y_label",
    "x_scale",
    "y_scale",
    "x_range",
    "y_range",
    "aspect",
];

impl Reader<'_> {
    pub(super) fn charts(&mut self, value: &Value) -> Result<Vec<Panel>, Diagnostic> {
        let record = value.record("Chart", &[&SERIES_FIELDS[..], &CHART_FIELDS].concat())?;
        let is_data_alone = record.get("data").is_some() && record.get("y").is_none();
        let mut series = Vec::new();
        match record.get("series") {
            None if is_data_alone => {}
            None => series = self.series(&[&record])?,
            Some(list) => {
                for item in list.items() {
                    series
                        .extend(self.series(&[&item.record("Series", &SERIES_FIELDS)?, &record])?);
                }
            }
        }
        let files = record.get("data").map_or(&[][..], Value::items);
        let data = files.iter().map(|file| self.data(file).map(Arc::new));
        let blank = Chart {
            data: data.collect::<Result<_, _>>()?,
            x: axis(&record, "x")?,
            y: axis(&record, "y")?,
            aspect: within(&record, "aspect", [0.2, 1.2], "")?,
            ..Chart::default()
        };
        if is_data_alone && series.is_empty() {
            return Ok(vec![Panel {
                title: template(&record, "title")?,
                content: Content::Chart(blank),
            }]);
        }
        self.fill(value, &record, &blank, &series)
    }

    pub(super) fn polar_plots(&self, value: &Value) -> Result<Vec<Panel>, Diagnostic> {
        let fields =
            ["of", "study", "where", "radius", "range", "label", "line", "panel_per", "title"];
        let record = value.record("Polar", &fields)?;
        let mut series = Vec::new();
        let selections = self.select(&[&record])?;
        for (selection, quantities) in self.resolve(selections, record.require("of")?, None)? {
            let study = &self.studies[selection.study];
            let round = |y: &Variable| y.measure().is_some_and(|m| is_on_circle(study, m));
            for y in quantities.into_iter().filter(round) {
                let (label, line) = (template(&record, "label")?, line(&record, Line::Solid)?);
                let plain = Series::new(Variable::Column(Column::Degrees), y);
                series.push((selection.clone(), Series { label, line, ..plain }));
            }
        }
        if series.is_empty() {
            return Err(record.require("of")?.error(
                "a polar plot needs a measure on a circle, such as `FarField(count: 360)`; \
                 in three dimensions, add `plane: XZ` to it",
            ));
        }
        let radii =
            [("Linear", Radius::Linear), ("Log", Radius::Log), ("Relative", Radius::Relative)];
        let radius = record.optional("radius", |value| value.keyword("radius", &radii))?;
        let range = record.optional("range", |value| range(value, "range"))?;
        let y = AxisOptions { range, ..AxisOptions::default() };
        let blank = Chart { polar: radius.or(Some(Radius::Linear)), y, ..Chart::default() };
        self.fill(value, &record, &blank, &series)
    }

    /// Deals the series out to copies of `blank`.
    fn fill(
        &self,
        value: &Value,
        record: &Record,
        blank: &Chart,
        series: &[(Selection, Series)],
    ) -> Result<Vec<Panel>, Diagnostic> {
        let dealt = PanelPer::read(record)?.deal(self.studies, series.iter().map(|pair| &pair.0));
        if dealt.is_empty() {
            return Err(record.span.error("this chart has no series"));
        }
        check_panel_count(value, dealt.len())?;
        let panel = |parts: Vec<(usize, Selection)>| {
            let traces = parts.iter().flat_map(|(origin, selection)| {
                series[*origin].1.traces(self.studies, selection, MAX_CURVES + 1)
            });
            let traces: Vec<_> = traces.take(MAX_CURVES + 1).collect();
            if traces.len() > MAX_CURVES {
                return Err(record.span.error(format!(
                    "this chart has more curves than the limit of {MAX_CURVES}; \
                     choose some with `where` or `probe`, or use `panel_per`"
                )));
            }
            let content = Content::Chart(Chart { traces, ..blank.clone() });
            Ok(Panel { title: template(record, "title")?, content })
        };
        dealt.into_iter().map(panel).collect()
    }

    /// Each field comes from the first of `records` that has it.
    fn series(&self, records: &[&Record]) -> Result<Vec<(Selection, Series)>, Diagnostic> {
        let with = |field| records.iter().find(|r| r.get(field).is_some()).unwrap_or(&records[0]);
        let (x, y) = (with("x").require("x")?, with("y").require("y")?);
        let part = part(with("part"))?;
        let fields = Field::ALL.map(|field| (field.name(), field));
        let along = with("along").optional("along", |value| value.keyword("field", &fields))?;
        let (label, line) = (template(with("label"), "label")?, line(with("line"), Line::Solid)?);
        let guides = with("guide").optional("guide", |list| {
            list.items().iter().map(|slope| slope.real("guide")).collect::<Result<Vec<_>, _>>()
        })?;

        let mut all = Vec::new();
        for (selection, ys) in self.resolve(self.select(records)?, y, part)? {
            let study = &self.studies[selection.study];
            let [across] = variables(study, x, part)?[..] else {
                return Err(x.error("`x` names several quantities; give the measure a `name`"));
            };
            for y in ys {
                let (label, guides) = (label.clone(), guides.clone());
                let mut series = Series { along, label, line, guides, ..Series::new(across, y) };
                series.probes = with("probe").optional("probe", |v| probes(v, study, &series))?;
                check_columns(study, &series).map_err(|cause| x.error(cause))?;
                all.push((selection.clone(), series));
            }
        }
        Ok(all)
    }

    /// What `names` stand for in each study. Each must mean something in one of them.
    fn resolve(
        &self,
        selections: Vec<Selection>,
        names: &Value,
        part: Option<Part>,
    ) -> Result<Vec<(Selection, Vec<Variable>)>, Diagnostic> {
        let mut resolved: Vec<_> = selections.into_iter().map(|s| (s, Vec::new())).collect();
        for name in names.items() {
            let (mut found, mut fault) = (false, None);
            for (selection, all) in &mut resolved {
                match variables(&self.studies[selection.study], name, part) {
                    Ok(more) => {
                        all.extend(more);
                        found = true;
                    }
                    Err(error) => fault = fault.or(Some(error)),
                }
            }
            fault.filter(|_| !found).map_or(Ok(()), Err)?;
        }
        resolved.retain(|(_, variables)| !variables.is_empty());
        Ok(resolved)
    }
}

/// The measures with this name, else the quantities, else the column.
fn variables(
    study: &Study,
    value: &Value,
    part: Option<Part>,
) -> Result<Vec<Variable>, Diagnostic> {
    let written = value.text().map_err(|_| value.mismatch("the name of a column or a measure"))?;
    let quantities = || {
        let measures = study.measures.iter().enumerate();
        measures.flat_map(|(i, measure)| measure.quantities.iter().map(move |q| (i, q.name)))
    };
    let matching = |matches: &dyn Fn(usize, &str) -> bool, part| -> Vec<Variable> {
        let chosen = quantities().filter(|&(measure, name)| matches(measure, name));
        chosen.map(|(measure, name)| Variable::quantity(study, measure, name, part)).collect()
    };
    let column = Column::named(&written);
    let named = |measure: usize| study.measures[measure].name.as_deref();
    let whole = |name: &str| same_name(&written, "CrossSections") && name.ends_with("_section");
    let candidates = [
        matching(&|measure, _| named(measure).is_some_and(|name| same_name(&written, name)), part),
        matching(&|_, name| same_name(&written, name) || whole(name), part),
        match column {
            Some(Column::Re) => matching(&|_, _| true, Some(Part::Real)),
            Some(Column::Im) => matching(&|_, _| true, Some(Part::Imaginary)),
            Some(column) if column.is_number() => vec![Variable::Column(column)],
            _ => Vec::new(),
        },
    ];
    candidates.into_iter().find(|variables| !variables.is_empty()).ok_or_else(|| {
        if column.is_some() {
            return value.error(format!("`{written}` is not a number, so no axis can show it"));
        }
        let mut names: Vec<_> = (0..study.measures.len()).filter_map(named).collect();
        names.extend(quantities().map(|(_, name)| name));
        names.extend(Column::ALL.iter().filter(|c| c.is_number()).map(|column| column.name()));
        let cause = choose("column or measure", &written, &names).err().unwrap_or_default();
        value.error(format!("in the study `{}`: {cause}", study.name))
    })
}

/// A column that belongs to a measure needs one on the other axis, and one that has it.
fn check_columns(study: &Study, series: &Series) -> Result<(), String> {
    for (variable, other) in [(series.x, series.y), (series.y, series.x)] {
        let Variable::Column(column) = variable else { continue };
        let has_it = |measure: usize| match column {
            Column::Degrees => is_on_circle(study, measure),
            Column::X | Column::Y | Column::Z => {
                let kind = &study.measures[measure].kind;
                kind.probes().is_some() && !kind.is_error()
            }
            _ => true,
        };
        if !column.is_of_case() && !other.measure().is_some_and(has_it) {
            return Err(format!("the other axis shows no measure that has `{}`", column.name()));
        }
    }
    Ok(())
}

pub(super) fn is_on_circle(study: &Study, measure: usize) -> bool {
    let kind = &study.measures[measure].kind;
    let dimension = study.cases[0].setup.shape.scatterer.dimension();
    !kind.is_error() && kind.probes().is_some_and(|probes| probes.degrees(0, dimension).is_some())
}

/// `probe`, numbered as in `results.csv`, as positions within the measure.
fn probes(list: &Value, study: &Study, series: &Series) -> Result<Vec<usize>, Diagnostic> {
    let first = series.y.measure().map_or(0, |measure| study.measures[measure].first_probe);
    let known = first..first + series.probe_count(study);
    let numbers = list.items().iter().map(|item| item.whole("probe", 0..=usize::MAX));
    let mut numbers = numbers.collect::<Result<Vec<_>, _>>()?;
    let quantity = |measure: usize| study.measures[measure].quantity_names();
    let siblings = study.measures.iter().filter(|other| {
        series.y.measure().is_some_and(|measure| quantity(measure) == other.quantity_names())
    });
    let count = siblings.map(|measure| measure.kind.rows()).sum::<usize>().max(1);
    if let Some(number) = numbers.iter().find(|&&number| number >= count) {
        return Err(list.error(format!("there is no probe {number}; the last is {}", count - 1)));
    }
    numbers.retain(|number| known.contains(number));
    Ok(numbers.into_iter().map(|number| number - first).collect())
}

pub(super) fn line(record: &Record, default: Line) -> Result<Line, Diagnostic> {
    let lines = [
        ("Solid", Line::Solid),
        ("Dashed", Line::Dashed),
        ("Dotted", Line::Dotted),
        ("Markers", Line::Hidden),
    ];
    Ok(record.optional("line", |value| value.keyword("line", &lines))?.unwrap_or(default))
}

fn axis(record: &Record, name: &str) -> Result<AxisOptions, Diagnostic> {
    let scales = [("Linear", false), ("Log", true)];
    let scale =
        record.optional(&format!("{name}_scale"), |value| value.keyword("scale", &scales))?;
    let field = format!("{name}_range");
    let range = record.optional(&field, |value| match range(value, &field)? {
        [low, _] if low <= 0.0 && scale == Some(true) => {
            Err(value.error("a logarithmic axis starts above zero"))
        }
        range => Ok(range),
    })?;
    let label = record.optional(&format!("{name}_label"), Value::text)?;
    Ok(AxisOptions { label, logarithmic: scale, range })
}
