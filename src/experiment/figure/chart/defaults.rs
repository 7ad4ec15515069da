//! The charts of an experiment that declares no figures: one figure for each study.
//!
//! A measure says what its charts show. What they show it against follows from the study.

use rustc_hash::FxHashSet;

use super::series::Series;
use super::variables::is_on_circle;
use crate::experiment::figure::arrangement::{MAX_FIGURES, MAX_PANELS};
use crate::experiment::figure::column::Column;
use crate::experiment::figure::model::{AxisOptions, Chart, Content, Figure, Line, Panel};
use crate::experiment::figure::model::{Radius, Variable};
use crate::experiment::figure::reader::Selection;
use crate::experiment::{Against, Condition, Field, Measure, Study};
use crate::measure::{DefaultChart, ProbeGrid};

/// More could not be told apart.
const MOST_CURVES: usize = 12;
/// With more probes than this, a curve runs through them; with fewer, each has its own.
const FEW_PROBES: usize = 6;

pub fn default_figures(studies: &[Study]) -> Vec<Figure> {
    let figure = |(index, study): (usize, &Study)| {
        // No curve shows a grid; it is saved as an array instead.
        let is_drawn =
            |own: &Measure| own.kind.probes().and_then(|p| p.grid()).is_none_or(ProbeGrid::is_line);
        let measures = study.measures.iter().enumerate().filter(|(_, own)| is_drawn(own));
        let wanted = measures.flat_map(|(i, own)| own.charts().into_iter().map(move |c| (i, c)));
        let wanted: Vec<_> = wanted.collect();
        let shown = wanted.iter().take(MAX_PANELS);
        let mut charts: Vec<_> = shown.map(|(i, own)| chart(studies, index, *i, own)).collect();

        let mut caption = format!("The measures of the study “{}”.", study.name);
        if charts.len() < wanted.len() || charts.iter().any(|c| c.traces.len() > MOST_CURVES) {
            caption += " Not every curve is shown; declare `figures` to choose them.";
        }
        charts.iter_mut().for_each(|chart| chart.traces.truncate(MOST_CURVES));
        let panel = |chart| Panel { title: None, content: Content::Chart(chart) };
        let panels: Vec<_> = charts.into_iter().map(panel).collect();
        let name = (studies.len() > 1).then(|| study.name.clone());
        (!panels.is_empty()).then(|| Figure {
            name,
            caption: Some(caption),
            ..Figure::arranged(vec![panels], None)
        })
    };
    studies.iter().enumerate().filter_map(figure).take(MAX_FIGURES).collect()
}

/// It has one curve too many if not all of them fit.
fn chart(studies: &[Study], index: usize, measure: usize, wanted: &DefaultChart) -> Chart {
    let study = &studies[index];
    let x = abscissa(study, measure);
    let mut selection = Selection::all(studies, index);
    if x.is_position() {
        selection.cases = finest_cases(study);
    }

    let variable = |quantity| Variable::quantity(measure, quantity, None);
    let series = wanted.shown.iter().map(|&quantity| Series {
        over: wanted.over.map(variable),
        line: if x == Column::Probe { Line::Hidden } else { Line::Solid },
        ..Series::new(Variable::Column(x), variable(quantity))
    });
    let traces = series.flat_map(|series| series.traces(studies, &selection, MOST_CURVES + 1));
    let logarithmic = match wanted.over {
        Some(_) => Some(false),
        None => wanted.is_logarithmic.then_some(true),
    };
    Chart {
        traces: traces.take(MOST_CURVES + 1).collect(),
        polar: (wanted.is_polar && x == Column::Degrees).then_some(Radius::Linear),
        y: AxisOptions { logarithmic, label: wanted.label.map(str::to_owned), range: wanted.range },
        ..Chart::default()
    }
}

/// Of a sequence of meshes, only the finest is worth a curve through its probes.
fn finest_cases(study: &Study) -> Vec<usize> {
    let coarseness = |case: usize| {
        let setup = &study.cases[case].setup;
        let width = setup.accuracy.map_or(setup.mesh_width, |accuracy| accuracy.value());
        (width, setup.problem.discretisation.degree)
    };
    let finest = |cases: Vec<usize>| {
        cases.into_iter().min_by(|&a, &b| {
            let [a, b] = [a, b].map(coarseness);
            a.0.total_cmp(&b.0).then(b.1.cmp(&a.1))
        })
    };
    let refining = [Against::MeshWidth, Against::Degree].map(|a| a.varied_fields(&study.swept));
    let sequences = study.series(0..study.cases.len(), &refining.concat());
    sequences.into_iter().filter_map(finest).collect()
}

/// The probes if they are many, else what a rate is expected against, else the best sweep.
fn abscissa(study: &Study, measure: usize) -> Column {
    let own = &study.measures[measure];
    let probes = own.kind.rows();
    let sweep = best_sweep(study, own.kind.is_error());
    if probes > FEW_PROBES || (probes > 1 && sweep.is_none()) {
        let by_angle = is_on_circle(study, measure) && (probes > FEW_PROBES || own.half_turn);
        return if by_angle { Column::Degrees } else { Column::Probe };
    }
    let expected = study.expectations.iter().find_map(|expectation| {
        let Condition::Rate { against, .. } = expectation.condition else { return None };
        expectation.targets.iter().any(|target| target.measure == measure).then_some(against)
    });
    match expected {
        Some(Against::MeshWidth) => Column::MeshWidth,
        Some(against) => Column::along(against),
        None => sweep.unwrap_or(Column::MeshWidth),
    }
}

/// The column that best shows what a study sweeps, if one shows it as a number.
fn best_sweep(study: &Study, is_error: bool) -> Option<Column> {
    let candidates = study.swept.iter().filter_map(|&field| {
        let (column, count) = showing(study, field)?;
        let refines = is_error && field >= Field::Degree;
        // Fields that `cases:` varies in step have equal counts. Then the wavelength leads.
        Some((column, (refines, field == Field::Frequency, count, column.is_spectral())))
    });
    candidates.max_by_key(|(_, merit)| *merit).map(|(column, _)| column)
}

/// The column in which a field's values differ most, and how many values it has there.
fn showing(study: &Study, field: Field) -> Option<(Column, usize)> {
    let count = |values: &mut dyn Iterator<Item = String>| values.collect::<FxHashSet<_>>().len();
    let mut labels = study.cases.iter().filter_map(|case| Some(case.label(field)?.text.clone()));
    let columns = match field {
        Field::Level | Field::H => return Some((Column::MeshWidth, count(&mut labels))),
        Field::Regular | Field::Singular | Field::Smooth | Field::Source | Field::Functional => {
            return Some((Column::of(field), count(&mut labels)));
        }
        Field::M => vec![Column::MRe, Column::MIm],
        Field::Index => vec![Column::IndexRe, Column::IndexIm],
        Field::Incident => {
            use Column::{IncidentDegrees, IncidentX, IncidentY, IncidentZ, Orientations};
            vec![IncidentDegrees, IncidentX, IncidentY, IncidentZ, Orientations]
        }
        // Unrelated shapes are no sweep of their sizes.
        size if size.is_size() => {
            let curves = study.series(0..study.cases.len(), &study.swept);
            let text = |case: usize| study.cases[case].label(size).map(|label| &label.text);
            let varies = |curve: &Vec<usize>| curve.iter().any(|&own| text(own) != text(curve[0]));
            Vec::from_iter(curves.iter().any(varies).then_some(Column::of(size)))
        }
        other => vec![Column::of(other)],
    };
    // A column that some case lacks would hide that case.
    let counted = columns.into_iter().filter_map(|column| {
        let bits = study.cases.iter().map(|case| column.given(case).map(f64::to_bits));
        Some((column, bits.collect::<Option<FxHashSet<_>>>()?.len()))
    });
    counted.filter(|(_, count)| *count > 1).rev().max_by_key(|(_, count)| *count)
}
