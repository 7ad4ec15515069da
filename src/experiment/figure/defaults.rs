//! The charts of an experiment that declares no figures: one figure for each study.

use super::chart::is_on_circle;
use super::selection::Selection;
use super::trace::Series;
use super::{Chart, Column, Content, Figure, Line, Panel, Radius, Variable};
use super::{MAX_FIGURES, MAX_PANELS};
use crate::experiment::{Condition, Field, Study};

/// More could not be told apart.
const MOST_CURVES: usize = 12;

pub fn figures(studies: &[Study]) -> Vec<Figure> {
    let figure = |(index, study): (usize, &Study)| {
        let charts = (0..study.measures.len().min(MAX_PANELS)).map(|m| chart(studies, index, m));
        let (panels, complete): (Vec<_>, Vec<_>) = charts.unzip();
        let mut caption = format!("The measures of the study “{}”.", study.name);
        if complete.contains(&false) || panels.len() < study.measures.len() {
            caption += " Not every curve is shown; declare `figures` to choose them.";
        }
        let name = (studies.len() > 1).then(|| study.name.clone());
        Figure { name, caption: Some(caption), ..Figure::arranged(vec![panels], None) }
    };
    let measured = studies.iter().enumerate().filter(|(_, study)| !study.measures.is_empty());
    measured.take(MAX_FIGURES).map(figure).collect()
}

/// A measure's chart, and whether it has room for every curve.
fn chart(studies: &[Study], index: usize, measure: usize) -> (Panel, bool) {
    let study = &studies[index];
    let default = study.measures[measure].charts().swap_remove(0);
    let x = abscissa(study, measure);
    let mut selection = Selection::all(studies, index);
    if x.is_of_probe() {
        // Of a sequence of meshes, only the finest is worth a curve.
        let fineness = |&case: &usize| {
            let setup = &study.cases[case].setup;
            (
                setup.accuracy.map(|accuracy| accuracy.value()).unwrap_or(setup.mesh_width),
                setup.problem.discretisation.degree,
            )
        };
        let finest = |cases: Vec<usize>| {
            cases.into_iter().min_by(|a, b| {
                let (a, b) = (fineness(a), fineness(b));
                a.0.total_cmp(&b.0).then(b.1.cmp(&a.1))
            })
        };
        let refining = [Field::Level, Field::H, Field::Accuracy, Field::Degree];
        let sequences = study.series(selection.cases.into_iter(), &refining);
        selection.cases = sequences.into_iter().filter_map(finest).collect();
    }

    let line = if matches!(x, Column::Probe) { Line::Hidden } else { Line::Solid };
    let shown = default.shown.iter().map(|quantity| quantity.name);
    let series = shown.map(|name| Series {
        line,
        ..Series::new(Variable::Column(x), Variable::quantity(study, measure, name, None))
    });
    let mut traces: Vec<_> =
        series.flat_map(|series| series.traces(studies, &selection, MOST_CURVES + 1)).collect();
    let complete = traces.len() <= MOST_CURVES;
    traces.truncate(MOST_CURVES);
    let is_pattern = x == Column::Degrees && default.is_polar;
    let chart = Chart { traces, polar: is_pattern.then_some(Radius::Linear), ..Chart::default() };
    (Panel { title: None, content: Content::Chart(chart) }, complete)
}

/// The probes if they are many, else what a rate is expected against, else the longest sweep.
fn abscissa(study: &Study, measure: usize) -> Column {
    let kind = &study.measures[measure].kind;
    if kind.rows() > 6 || (kind.rows() > 1 && study.swept.is_empty()) {
        let round = kind.rows() > 6 && is_on_circle(study, measure);
        return if round { Column::Degrees } else { Column::Probe };
    }
    let about = study
        .expectations
        .iter()
        .filter(|expectation| expectation.targets.iter().any(|target| target.measure == measure));
    for expectation in about {
        if let Condition::Rate { against, .. } = expectation.condition {
            return Column::along(against);
        }
    }
    let column = |field: Field| match field {
        Field::Level => Column::H,
        Field::M => Column::MRe,
        Field::Incident => Column::IncidentDegrees,
        _ => Column::of(field),
    };
    let values = |field: Field| {
        let labels = study.cases.iter().filter_map(|case| case.label(field));
        labels.map(|label| &label.text).collect::<rustc_hash::FxHashSet<_>>().len()
    };
    let refines = |field: Field| kind.is_error() && field >= Field::Degree;
    let numeric = study.swept.iter().copied().filter(|&field| column(field).is_number());
    numeric.max_by_key(|&field| (refines(field), values(field))).map_or(Column::H, column)
}
