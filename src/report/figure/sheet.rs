//! Draws each figure: its panels, their titles, and its three files.

use serde::Serialize;

use super::context::FigureContext;
use super::naming::{self, Facts};
use super::{charts, pictures};
use crate::experiment::figure::{Content, Figure, POINTS_PER_MILLIMETRE, Panel};
use crate::numerics::array::parallel;
use crate::report::draw::{DrawError, Encoded, FigureSheet, Label, Plot};
use crate::report::error::ReportError;
use crate::report::names;
use crate::report::results::Results;

/// The size in bytes that no file of a figure exceeds.
const LARGEST_FILE: usize = 5_000_000;
/// Images are never coarser than this share of their resolution, which is 45 dots to the inch.
const LEAST_DETAIL: f64 = 0.15;

pub struct DrawnFigure {
    pub caption: Caption,
    pub files: Encoded,
    pub warnings: Vec<String>,
}

/// What a page needs to show a figure.
#[derive(Serialize)]
pub struct Caption {
    /// Of its files.
    pub stem: String,
    text: String,
    /// In millimetres.
    width: f64,
}

pub fn draw_all(name: &str, results: Results) -> Result<Vec<DrawnFigure>, ReportError> {
    let figures = &results.experiment.figures.figures;
    let stems =
        names::stems(&mut figures.iter().map(|figure| figure.name.as_deref().unwrap_or(name)));
    let drawn = parallel::map(figures.iter().zip(stems), |(figure, stem)| {
        let failed = |cause| ReportError::Figure { name: stem.clone(), cause };
        let files = draw_within_limit(results, figure).map_err(failed)?;
        let mut warnings = charts::warnings(figure);
        if files.largest() > LARGEST_FILE {
            warnings.push(format!("the figure `{stem}` has so many points that it is over 5 MB"));
        }
        let text = figure.caption.clone().unwrap_or_default();
        Ok(DrawnFigure { caption: Caption { stem, text, width: figure.width }, files, warnings })
    });
    drawn.into_iter().collect()
}

pub fn draw_svg(results: Results, figure: &Figure) -> Result<String, ReportError> {
    let sheet = FigureContext { results, figure, detail: 1.0 }.sheet();
    let name = figure.name.clone().unwrap_or_default();
    sheet.and_then(|sheet| sheet.to_svg()).map_err(|cause| ReportError::Figure { name, cause })
}

fn draw_within_limit(results: Results, figure: &Figure) -> Result<Encoded, DrawError> {
    let mut context = FigureContext { results, figure, detail: 1.0 };
    loop {
        let files = Encoded::new(context.sheet()?.to_svg()?, context.detail)?;
        let excess = files.largest() as f64 / LARGEST_FILE as f64;
        if excess <= 1.0 || context.detail < LEAST_DETAIL {
            return Ok(files);
        }
        // A file grows as the square of the detail. Aiming lower saves a further try.
        context.detail *= 0.8 / excess.sqrt();
    }
}

impl FigureContext<'_> {
    fn sheet(self) -> Result<FigureSheet, DrawError> {
        let Figure { ref panels, ref caption, columns, width, font_size, .. } = *self.figure;
        let styles = charts::Styles::new(self);
        let colour_ranges = pictures::ColourRanges::new(self);
        let plot = |panel: &Panel| match &panel.content {
            Content::Chart(chart) => Ok(charts::plot(self.results, chart, &styles)?),
            Content::Mesh(mesh) => self.mesh(mesh),
            Content::Wave(wave) => self.wave(wave, &colour_ranges),
        };
        let plots: Vec<Box<dyn Plot>> =
            parallel::map(panels, plot).into_iter().collect::<Result<_, _>>()?;
        Ok(FigureSheet {
            description: caption.clone().unwrap_or(self.results.experiment.title.clone()),
            note: Label::marked(self.figure.note.as_deref().unwrap_or_default()),
            width: width * POINTS_PER_MILLIMETRE,
            font: font_size,
            columns,
            panels: self.titles().into_iter().zip(plots).collect(),
        })
    }

    /// Each panel's own title, or else its geometry, and then whatever tells it from the others.
    fn titles(self) -> Vec<Label> {
        let facts = |panel: &Panel| {
            let facts = match &panel.content {
                Content::Chart(chart) => {
                    Facts::common(chart.traces.iter().map(|t| Facts::of_trace(self.results, t)))
                }
                Content::Mesh(mesh) => Facts::of_mesh(mesh),
                Content::Wave(wave) => Facts::of_wave(self.results, wave),
            };
            facts.titled(panel.title.as_deref())
        };
        naming::distinguish(&self.figure.panels.iter().map(facts).collect::<Vec<_>>())
    }
}
