//! The `figures` of an experiment: what to draw, and what must be computed to draw it.

mod arrangement;
mod chart;
mod data;
mod fields;
mod model;
mod picture;
mod reader;

use serde::Deserialize;

use super::Study;
pub use super::column::{Column, ColumnScope};
use super::field::Shapes;
use crate::syntax::{Diagnostic, Name, Spanned, Value, Whole};
use arrangement::{MAX_FIGURES, check_panel_count};
use fields::between;
pub use model::*;
use reader::FigureReader;

/// In millimetres: from a thumbnail to a poster.
const WIDTHS: [f64; 2] = [30.0, 1200.0];
/// In points.
const FONT_SIZES: [f64; 2] = [3.0, 72.0];

#[derive(Deserialize)]
#[serde(rename = "Figure")]
struct FigureFields {
    panels: Spanned<Vec<Spanned<PanelFields>>>,
    name: Option<Name>,
    caption: Option<String>,
    note: Option<String>,
    columns: Option<Whole<1, 12>>,
    width: Option<Spanned<f64>>,
    font_size: Option<Spanned<f64>>,
}

/// One item of `panels`, which may stand for several.
#[derive(Deserialize)]
#[serde(rename = "Panel")]
enum PanelFields {
    Chart(Box<chart::ChartFields>),
    Polar(Box<chart::PolarFields>),
    Mesh(Box<picture::MeshFields>),
    Solution(Box<picture::WaveFields>),
    Field(Box<picture::WaveFields>),
}

/// Reads the field `figures`. Without it, each measure gets its own charts.
pub(super) fn parse(
    value: Option<&Value>,
    studies: &[Study],
    shapes: &Shapes,
) -> Result<Figures, Diagnostic> {
    let Some(value) = value else {
        return Ok(Figures { figures: chart::default_figures(studies), ..Figures::default() });
    };
    if value.items().len() > MAX_FIGURES {
        return Err(value.error(format!("there are more figures than the limit of {MAX_FIGURES}")));
    }
    let mut reader = FigureReader { studies, shapes, samplings: Vec::new() };
    let figures = value.items().iter().map(|item| figure(&mut reader, item.read()?));
    Ok(Figures { figures: figures.collect::<Result<_, _>>()?, samplings: reader.samplings })
}

fn figure(reader: &mut FigureReader, fields: Spanned<FigureFields>) -> Result<Figure, Diagnostic> {
    let mut groups: Vec<Vec<Panel>> = Vec::new();
    for panel in fields.panels.iter() {
        let span = panel.span;
        groups.push(match &panel.value {
            PanelFields::Chart(chart) => reader.charts(chart, span)?,
            PanelFields::Polar(polar) => reader.polar_plots(polar, span)?,
            PanelFields::Mesh(mesh) => reader.meshes(mesh, span)?,
            PanelFields::Solution(wave) => reader.waves(wave, span, false)?,
            PanelFields::Field(wave) => reader.waves(wave, span, true)?,
        });
        check_panel_count(span, groups.iter().map(Vec::len).sum())?;
    }
    if groups.is_empty() {
        return Err(fields.panels.error("a figure needs at least one panel"));
    }
    let natural = Figure::arranged(groups, fields.columns.map(|columns| columns.0));
    let figure = Figure {
        name: fields.name.clone().map(|name| name.0),
        caption: fields.caption.clone(),
        note: fields.note.clone(),
        width: between(&fields.width, "width", WIDTHS, " mm")?.unwrap_or(natural.width),
        font_size: between(&fields.font_size, "font_size", FONT_SIZES, " points")?
            .unwrap_or(natural.font_size),
        ..natural
    };
    figure.check_room().map_err(|cause| fields.error(cause))?;
    Ok(figure)
}
