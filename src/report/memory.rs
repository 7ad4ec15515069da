//! The memory that a report takes, which is checked before anything is solved.
//!
//! Values are written a batch at a time, so a report adds nothing for each probe. What grows are the
//! frames of results, the points of the charts, and the pixels of the figures.

use super::figure::MOST_POINTS;
use crate::experiment::figure::{Content, Figure, Trace};
use crate::experiment::{Experiment, Refusal, Study};
use crate::machine::{describe_bytes, how_to_raise_memory};
use crate::numerics::array::sort_by;
use crate::pipeline::Settings;

/// For a case or a quantity: at most 70 cells of 8 or 16 bytes, and their text in `results.csv`.
const ROW_BYTES: f64 = 1200.0;
/// For a value that the outcome holds: a complex number, and its probe.
const VALUE_BYTES: f64 = 40.0;
/// For a point of a chart: its text in the SVG, and its copies on the way to the PNG and the PDF.
const POINT_BYTES: f64 = 300.0;
/// For a pixel of a PNG: four bytes as it is drawn, and as many while it is encoded.
const PIXEL_BYTES: f64 = 8.0;
/// At 300 dots to the inch.
const PIXELS_PER_MILLIMETRE: f64 = 300.0 / 25.4;
/// A report that needs less counts as a part of the program, as its code does.
const UNCOUNTED_BYTES: f64 = 50e6;

/// Refuses an experiment whose report would not fit in the memory that is allowed.
pub fn refuse_oversize(experiments: &[&Experiment], settings: &Settings) -> Result<(), Refusal> {
    for experiment in experiments {
        let tables: f64 = experiment.studies.iter().map(study_bytes).sum();
        let mut figures: Vec<f64> = (experiment.figures.figures.iter())
            .map(|figure| figure_bytes(figure, &experiment.studies))
            .collect();
        // Each thread draws one figure at a time.
        sort_by(&mut figures, f64::total_cmp);
        let figures: f64 = figures.iter().rev().take(settings.threads).sum();
        if tables + figures > settings.max_memory.max(UNCOUNTED_BYTES) {
            let cure = match tables > figures {
                true => "measure at fewer probes, or split the sweep among files",
                false => "make the figures narrower, or use fewer `--threads`",
            };
            return Err(Refusal::new(format!(
                "{}: its report needs about {} of memory, over the limit of {}; {cure}, or {}",
                experiment.source.name,
                describe_bytes(tables + figures),
                describe_bytes(settings.max_memory),
                how_to_raise_memory(),
            )));
        }
    }
    Ok(())
}

fn study_bytes(study: &Study) -> f64 {
    let of_measures = study.measures.iter().map(|measure| {
        measure.quantities.len() as f64 * (ROW_BYTES + measure.kind.rows() as f64 * VALUE_BYTES)
    });
    study.cases.len() as f64 * (ROW_BYTES + of_measures.sum::<f64>())
}

fn figure_bytes(figure: &Figure, studies: &[Study]) -> f64 {
    let trace_points = |trace: &Trace| {
        let probes = |measure: usize| studies[trace.study].measures[measure].kind.rows();
        let each = trace.y.measure().filter(|_| trace.probe.is_none()).map_or(1, probes);
        (trace.cases.len() * each).min(MOST_POINTS)
    };
    let points = figure.panels.iter().map(|panel| match &panel.content {
        Content::Chart(chart) => {
            let of_data = chart.data.iter().map(|data| data.points.len());
            chart.traces.iter().map(trace_points).chain(of_data).sum()
        }
        Content::Mesh(_) | Content::Wave(_) => 0,
    });
    // A panel is about as high as it is wide.
    let side = figure.width * PIXELS_PER_MILLIMETRE / figure.columns as f64;
    let panels = figure.panels.len().next_multiple_of(figure.columns);
    panels as f64 * side * side * PIXEL_BYTES + points.sum::<usize>() as f64 * POINT_BYTES
}
