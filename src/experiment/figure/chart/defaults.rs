//! The charts of an experiment that declares no figures. They show every case of every study.
//!
//! A measure says what its charts show. What they show it against follows from the study.

use rustc_hash::FxHashSet;

use super::crowding::deal_curves;
use super::series::Series;
use crate::experiment::column::Column;
use crate::experiment::figure::model::{Abscissa, Radius, Variable};
use crate::experiment::figure::model::{AxisOptions, Chart, Content, Figure, LineStyle, Panel};
use crate::experiment::figure::reader::Selection;
use crate::experiment::{Against, Case, Condition, Field, Measure, Study};
use crate::measure::{DefaultChart, ProbeGrid};
use crate::numerics::Quadrature;

/// More would not fit on a page, so they go on in a further figure.
const PANELS_ON_A_PAGE: usize = 16;
/// Up to this many probes that have no angle are separate places, and no curve joins them.
const FEW_PROBES: usize = 6;

pub fn default_figures(studies: &[Study]) -> Vec<Figure> {
    let mut figures = Vec::new();
    for (index, study) in studies.iter().enumerate() {
        // No curve shows a grid; it is saved as an array instead.
        let is_drawn =
            |m: &Measure| m.kind.probes().and_then(|p| p.grid()).is_none_or(ProbeGrid::is_line);
        let measures = study.measures.iter().enumerate().filter(|(_, measure)| is_drawn(measure));
        let wanted = measures.flat_map(|(i, m)| m.charts().into_iter().map(move |c| (i, c)));
        let charts = wanted.flat_map(|(measure, chart)| charts(studies, index, measure, &chart));
        let panels: Vec<_> =
            charts.map(|chart| Panel { title: None, content: Content::Chart(chart) }).collect();
        figures.extend(panels.chunks(PANELS_ON_A_PAGE).map(|page| Figure {
            name: (studies.len() > 1).then(|| study.name.clone()),
            caption: Some(format!("The measures of the study “{}”.", study.name)),
            ..Figure::arranged(vec![page.to_vec()], None)
        }));
    }
    figures
}

/// One chart of every case, or several if one would have too many curves.
fn charts(studies: &[Study], index: usize, measure: usize, wanted: &DefaultChart) -> Vec<Chart> {
    let x = abscissa(&studies[index], measure);
    let column = x.column();
    let selection = Selection::all(studies, index);
    let variable = |quantity| Variable::quantity(measure, quantity, None);
    let series = wanted.shown.iter().map(|&quantity| Series {
        over: wanted.over.map(variable),
        line: if column == Some(Column::Probe) { LineStyle::Hidden } else { LineStyle::Solid },
        ..Series::new(x.clone(), variable(quantity))
    });
    let traces = series.flat_map(|series| series.traces(studies, &selection, usize::MAX));
    let logarithmic = match wanted.over {
        Some(_) => Some(false),
        None => wanted.is_logarithmic.then_some(true),
    };
    let chart = |traces| Chart {
        traces,
        polar: (wanted.is_polar && column == Some(Column::Degrees)).then_some(Radius::Linear),
        y: AxisOptions { logarithmic, label: wanted.label.map(str::to_owned), range: wanted.range },
        ..Chart::default()
    };
    deal_curves(&studies[index], traces.collect()).into_iter().map(chart).collect()
}

/// What a rate is expected against, or else the longest sweep. The probes count as one.
fn abscissa(study: &Study, measure: usize) -> Variable {
    let kind = &study.measures[measure].kind;
    let probes = kind.rows();
    let sweep = best_sweep(study, kind.is_error());
    let has_angle = |case: &Case| {
        let dimension = case.setup.shape.scatterer.dimension();
        kind.probes().and_then(|probes| probes.degrees(0, dimension)).is_some()
    };
    let is_round = study.cases.iter().all(has_angle);
    let is_longest = |(_, count)| probes >= count && (is_round || probes > FEW_PROBES);
    if probes > 1 && sweep.is_none_or(is_longest) {
        return Variable::Column(if is_round { Column::Degrees } else { Column::Probe });
    }
    let expected = study.expectations.iter().find_map(|expectation| {
        let Condition::Rate { against, .. } = &expectation.condition else { return None };
        let is_about = expectation.targets.iter().any(|it| it.variable.measure() == Some(measure));
        // A figure that nobody asked for must be the same in every run.
        (is_about && !against.variable().is_timed()).then_some(against)
    });
    let is_width = |against: &Abscissa| matches!(against, Abscissa::Size(Against::Width(_)));
    match expected.filter(|against| !is_width(against) || has_widths(study)) {
        Some(against) => against.variable(),
        None if kind.is_error()
            && study.hp_series(&Vec::from_iter(0..study.cases.len())).is_some() =>
        {
            Variable::Column(Column::Unknowns)
        }
        None => Variable::Column(sweep.map_or(Column::MeshWidth, |(column, _)| column)),
    }
}

/// The column of the longest sweep that one shows as a number, and how many values it has. An
/// error is drawn against what refines it.
fn best_sweep(study: &Study, is_error: bool) -> Option<(Column, usize)> {
    let candidates = study.swept.iter().filter_map(|&field| {
        let (column, count) = showing(study, field)?;
        let refines = is_error && field >= Field::Degree;
        // Fields that `cases:` varies in step have equal counts. Then the wavelength leads.
        Some((column, (refines, count, column.is_spectral())))
    });
    candidates.max_by_key(|(_, merit)| *merit).map(|(column, (_, count, _))| (column, count))
}

/// Whether every case has a place on an axis of quadrature widths.
fn has_widths(study: &Study) -> bool {
    study.cases.iter().all(|case| case.setup.problem.discretisation.quadrature != Quadrature::Exact)
}

/// The column in which a field's values differ most, and how many values it has there.
fn showing(study: &Study, field: Field) -> Option<(Column, usize)> {
    let labels = study.cases.iter().filter_map(|case| case.text(field));
    let count = || labels.collect::<FxHashSet<_>>().len();
    let columns = match field {
        Field::Level | Field::H => return Some((Column::MeshWidth, count())),
        Field::Regular | Field::Singular | Field::Smooth | Field::Source | Field::Functional => {
            return has_widths(study).then(|| (Column::of(field), count()));
        }
        Field::BoundaryLevels => return Some((Column::Unknowns, count())),
        Field::M => vec![Column::MRe, Column::MIm],
        Field::Index => vec![Column::IndexRe, Column::IndexIm],
        Field::Incident => {
            use Column::{IncidentDegrees, IncidentX, IncidentY, IncidentZ, Orientations};
            vec![IncidentDegrees, IncidentX, IncidentY, IncidentZ, Orientations]
        }
        // Unrelated shapes are no sweep of their sizes.
        size if size.is_size() => {
            let curves = study.series(&Vec::from_iter(0..study.cases.len()), &study.swept);
            let text = |case: usize| study.cases[case].text(size);
            let varies =
                |curve: &Vec<usize>| curve.iter().any(|&case| text(case) != text(curve[0]));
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
