//! Reading `Chart` and `Polar`.

use std::sync::Arc;

use serde::Deserialize;

use super::panel_per::{PanelPer, field_named};
use super::series::Series;
use super::variables::{self, is_on_circle};
use crate::experiment::column::Column;
use crate::experiment::figure::arrangement::check_panel_count;
use crate::experiment::figure::data::DataFields;
use crate::experiment::figure::fields::{AxisRange, Template, between};
use crate::experiment::figure::model::{
    AxisOptions, Chart, ComplexPart, Content, LineStyle, Panel,
};
use crate::experiment::figure::model::{Radius, Variable};
use crate::experiment::figure::reader::{FigureReader, Selection, StudyNames};
use crate::syntax::{Diagnostic, Span, Spanned, Value};

const MAX_CURVES: usize = 200;
/// The least and the greatest height of a frame over its width.
const ASPECTS: [f64; 2] = [0.2, 1.2];

/// The fields of a `Chart` that a `Series` may have too. The chart's fill in what a series leaves out.
const SERIES_FIELDS: [&str; 11] =
    ["y", "x", "over", "study", "where", "part", "probe", "along", "label", "line", "guide"];

#[derive(Deserialize)]
#[serde(rename = "Chart")]
pub struct ChartFields {
    y: Option<Vec<Spanned<String>>>,
    x: Option<Spanned<String>>,
    over: Option<Spanned<String>>,
    study: StudyNames,
    r#where: Option<Value>,
    part: Option<ComplexPart>,
    probe: Option<Spanned<Vec<usize>>>,
    along: Option<Value>,
    label: Option<Template>,
    line: Option<LineStyle>,
    guide: Option<Vec<f64>>,

    series: Option<Vec<Value>>,
    data: Option<Vec<DataFields>>,
    #[serde(default)]
    panel_per: PanelPer,
    title: Option<Template>,
    x_label: Option<String>,
    y_label: Option<String>,
    x_scale: Option<AxisScale>,
    y_scale: Option<AxisScale>,
    x_range: Option<Spanned<AxisRange>>,
    y_range: Option<Spanned<AxisRange>>,
    aspect: Option<Spanned<f64>>,
}

#[derive(Deserialize)]
#[serde(rename = "Polar")]
pub struct PolarFields {
    of: Spanned<Vec<Spanned<String>>>,
    study: StudyNames,
    r#where: Option<Value>,
    radius: Option<Radius>,
    range: Option<AxisRange>,
    label: Option<Template>,
    line: Option<LineStyle>,
    #[serde(default)]
    panel_per: PanelPer,
    title: Option<Template>,
}

#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename = "Scale")]
enum AxisScale {
    Linear,
    Log,
}

impl FigureReader<'_> {
    pub fn charts(&mut self, chart: &ChartFields, span: Span) -> Result<Vec<Panel>, Diagnostic> {
        let is_data_alone = chart.data.is_some() && chart.y.is_none();
        let mut series = Vec::new();
        match &chart.series {
            None if is_data_alone => {}
            None => series = self.series(chart, chart, span)?,
            Some(list) => {
                for written in list {
                    written.checked_fields("Series", &SERIES_FIELDS)?;
                    let fields = written.renamed("Chart").read()?;
                    series.extend(self.series(&fields, chart, written.span)?);
                }
            }
        }
        let data = chart.data.iter().flatten().map(|file| self.data(file).map(Arc::new));
        let blank = Chart {
            data: data.collect::<Result<_, _>>()?,
            x: axis(&chart.x_label, chart.x_scale, &chart.x_range)?,
            y: axis(&chart.y_label, chart.y_scale, &chart.y_range)?,
            aspect: between(&chart.aspect, "aspect", ASPECTS, "")?,
            ..Chart::default()
        };
        let title = Template::text(&chart.title);
        if is_data_alone && series.is_empty() {
            return Ok(vec![Panel { title, content: Content::Chart(blank) }]);
        }
        self.fill(&blank, &title, &chart.panel_per, &series, span)
    }

    pub fn polar_plots(&self, polar: &PolarFields, span: Span) -> Result<Vec<Panel>, Diagnostic> {
        let mut series = Vec::new();
        let selections = self.select(&polar.study, &[&polar.r#where], span)?;
        for (selection, quantities) in
            variables::resolve(self.studies, selections, &polar.of, None)?
        {
            let study = &self.studies[selection.study];
            let is_round = |y: &Variable| y.measure().is_some_and(|m| is_on_circle(study, m));
            for y in quantities.into_iter().filter(is_round) {
                let pattern = Series {
                    label: Template::text(&polar.label),
                    line: polar.line.unwrap_or(LineStyle::Solid),
                    ..Series::new(Variable::Column(Column::Degrees), y)
                };
                series.push((selection.clone(), pattern));
            }
        }
        if series.is_empty() {
            return Err(polar.of.error(
                "a polar plot needs a measure on a circle, such as `FarField(count: 360)`; \
                 in three dimensions, add `plane: XZ` to it",
            ));
        }
        let blank = Chart {
            polar: polar.radius.or(Some(Radius::Linear)),
            y: AxisOptions { range: polar.range.map(|range| range.0), ..AxisOptions::default() },
            ..Chart::default()
        };
        self.fill(&blank, &Template::text(&polar.title), &polar.panel_per, &series, span)
    }

    /// Deals the series out to copies of `blank`.
    fn fill(
        &self,
        blank: &Chart,
        title: &Option<String>,
        panel_per: &PanelPer,
        series: &[(Selection, Series)],
        span: Span,
    ) -> Result<Vec<Panel>, Diagnostic> {
        let dealt = panel_per.deal(self.studies, series.iter().map(|pair| &pair.0));
        if dealt.is_empty() {
            return Err(span.error("this chart has no series"));
        }
        check_panel_count(span, dealt.len())?;
        let panel = |parts: Vec<(usize, Selection)>| {
            let traces = parts.iter().flat_map(|(origin, selection)| {
                series[*origin].1.traces(self.studies, selection, MAX_CURVES + 1)
            });
            let traces: Vec<_> = traces.take(MAX_CURVES + 1).collect();
            if traces.len() > MAX_CURVES {
                return Err(span.error(format!(
                    "this chart has more curves than the limit of {MAX_CURVES}; \
                     choose some with `where` or `probe`, or use `panel_per`"
                )));
            }
            let content = Content::Chart(Chart { traces, ..blank.clone() });
            Ok(Panel { title: title.clone(), content })
        };
        dealt.into_iter().map(panel).collect()
    }

    fn series(
        &self,
        fields: &ChartFields,
        chart: &ChartFields,
        span: Span,
    ) -> Result<Vec<(Selection, Series)>, Diagnostic> {
        let record = if chart.series.is_some() { "Series" } else { "Chart" };
        let missing = |field: &str| span.error(format!("`{record}` needs the field `{field}`"));
        let x = fields.x.as_ref().or(chart.x.as_ref()).ok_or_else(|| missing("x"))?;
        let y = fields.y.as_ref().or(chart.y.as_ref()).ok_or_else(|| missing("y"))?;
        let over = fields.over.as_ref().or(chart.over.as_ref());
        let part = fields.part.or(chart.part);
        let probes = fields.probe.as_ref().or(chart.probe.as_ref());
        let along = fields.along.as_ref().or(chart.along.as_ref());
        let along = along.map(|name| field_named(name, &[])).transpose()?.flatten();
        let names = if fields.study.is_some() { &fields.study } else { &chart.study };
        let selections = self.select(names, &[&fields.r#where, &chart.r#where], span)?;

        let mut all = Vec::new();
        for (selection, ys) in variables::resolve(self.studies, selections, y, part)? {
            let study = &self.studies[selection.study];
            let across = study.variables().single(x, "x", part)?;
            for y in ys {
                let mut series = Series {
                    over: over.map(|name| variables::divisor(study, name, &y)).transpose()?,
                    along,
                    label: Template::text(&fields.label).or(Template::text(&chart.label)),
                    line: fields.line.or(chart.line).unwrap_or(LineStyle::Solid),
                    guides: fields.guide.clone().or(chart.guide.clone()),
                    ..Series::new(across.clone(), y)
                };
                series.probes =
                    probes.map(|list| variables::probes(list, study, &series)).transpose()?;
                variables::check_columns(study, &series).map_err(|cause| x.error(cause))?;
                all.push((selection.clone(), series));
            }
        }
        Ok(all)
    }
}

fn axis(
    label: &Option<String>,
    scale: Option<AxisScale>,
    range: &Option<Spanned<AxisRange>>,
) -> Result<AxisOptions, Diagnostic> {
    if let Some(range) = range
        && range.0[0] <= 0.0
        && scale == Some(AxisScale::Log)
    {
        return Err(range.error("a logarithmic axis starts above zero"));
    }
    Ok(AxisOptions {
        label: label.clone(),
        logarithmic: scale.map(|scale| scale == AxisScale::Log),
        range: range.as_ref().map(|range| range.0),
    })
}
