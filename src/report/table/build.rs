//! What each column of the results holds.

use std::collections::BTreeSet;
use std::f64::consts::PI;
use std::sync::Arc;

use polars::prelude::{DataFrame, PolarsResult};
use rustc_hash::FxHashMap;

use super::cell::TableCell;
use super::frame::{ResultFrame, hidden, indices};
use super::probe_values::ProbeValues;
use crate::experiment::figure::{Column, ColumnScope};
use crate::experiment::{Case, Experiment, Field, Measure, Setup, Study};
use crate::numerics::geometry::{Matrix, Method, Resolution};
use crate::numerics::{Discretisation, Quadrature, Scatterer, Widths};
use crate::pipeline::{CaseOutcome, FinishedSolve, Measured, Outcome};

/// A case, and what came of it.
struct SolvedCase<'a> {
    study: &'a Study,
    index: usize,
    case: &'a Case,
    outcome: &'a CaseOutcome,
    /// The true width of its mesh, and that of its reference's.
    widths: [Option<f64>; 2],
}

/// A row of the frame: a case alone, or with one of its quantities.
#[derive(Clone, Copy)]
struct FrameRow<'a> {
    /// A position among the cases of all studies.
    position: usize,
    case: &'a SolvedCase<'a>,
    measured: Option<&'a Measured>,
}

impl ResultFrame {
    pub fn new(experiment: &Experiment, outcome: &Outcome) -> PolarsResult<Self> {
        let cases = solved_cases(experiment, outcome);
        let mut rows = Vec::new();
        let mut ranges = Vec::<Vec<_>>::new();
        for (position, case) in cases.iter().enumerate() {
            let start = rows.len();
            let quantities = [None].into_iter().chain(case.outcome.measured.iter().map(Some));
            rows.extend(quantities.map(|measured| FrameRow { position, case, measured }));
            ranges.extend((case.index == 0).then(Vec::new));
            ranges.last_mut().into_iter().for_each(|study| study.push(start..rows.len()));
        }

        // A case's cells are made once, and polars repeats them.
        let repeats = indices(rows.iter().map(|row| row.position));
        let by_case = |name: &str, cell: &dyn Fn(&SolvedCase) -> TableCell| {
            TableCell::column(name, cases.iter().map(cell)).take(&repeats)
        };
        let by_row = |name: &str, cell: &dyn Fn(FrameRow) -> TableCell| {
            TableCell::column(name, rows.iter().copied().map(cell))
        };
        let mut columns = Vec::new();
        for &column in Column::all().iter().filter(|column| column.of_probe().is_none()) {
            columns.push(match column.scope() == ColumnScope::Case {
                true => by_case(column.name(), &|case| case.cell(column))?,
                false => by_row(column.name(), &|row| row.cell(column)),
            });
        }
        let swept = experiment.studies.iter().flat_map(|study| &study.swept);
        for &field in swept.collect::<BTreeSet<_>>() {
            let text = |own: &SolvedCase| own.case.label(field).map(|l| TableCell::text(&l.text));
            columns.push(by_case(&hidden::label(field), &|own| {
                text(own).unwrap_or(TableCell::Empty)
            })?);
        }
        columns.extend([
            TableCell::column(hidden::ROW, (0..rows.len()).map(TableCell::Count)),
            by_case(hidden::CASE, &|case| TableCell::Count(case.index))?,
            by_case(hidden::REFERENCE_WIDTH, &|case| TableCell::real(case.widths[1]))?,
            by_row(hidden::MEASURE, &|row| TableCell::count(row.measured.map(|m| m.measure))),
            by_row(hidden::IS_USABLE, &|row| TableCell::Flag(row.is_usable())),
            by_row(hidden::SIZE, &|row| TableCell::real(row.measured.and_then(|m| m.size))),
            by_row(hidden::WORST_RESIDUAL, &|row| {
                TableCell::real(row.solves().map(|solve| solve.summary.residual).reduce(f64::max))
            }),
        ]);
        let values = rows.iter().map(|row| row.values()).collect();
        let case_of_row = rows.iter().map(|row| row.position).collect();
        Ok(Self { frame: DataFrame::new(rows.len(), columns)?, values, case_of_row, rows: ranges })
    }
}

fn solved_cases<'a>(experiment: &'a Experiment, outcome: &'a Outcome) -> Vec<SolvedCase<'a>> {
    let mut known = FxHashMap::default();
    let mut true_width = |case: Option<&Setup>, solve: &Option<FinishedSolve>| {
        let shape = &case?.shape;
        let solve = solve.as_ref()?;
        let Discretisation { method, resolution, .. } = solve.discretisation;
        Some(match resolution {
            Resolution::Width(h) if method.is_conforming() => *known
                .entry((Arc::as_ptr(shape), h.to_bits()))
                .or_insert_with(|| largest_diameter(&shape.scatterer, h)),
            // Any other mesh has elements of just its width.
            Resolution::Width(_) | Resolution::Level(_) => solve.mesh_width,
        })
    };
    let mut cases = Vec::new();
    for (study, outcomes) in experiment.studies.iter().zip(&outcome.studies) {
        for (index, (case, outcome)) in study.cases.iter().zip(outcomes).enumerate() {
            let own = true_width(Some(&case.setup), &outcome.solved);
            let reference = true_width(case.reference.as_deref(), &outcome.reference);
            cases.push(SolvedCase { study, index, case, outcome, widths: [own, reference] });
        }
    }
    cases
}

/// The diameter of the largest piece, when the scatterer is split until none is wider than `width`.
pub fn largest_diameter(scatterer: &Scatterer, width: f64) -> f64 {
    let mesh = scatterer.bare_mesh(Method::Conforming, Resolution::Width(width)).ok();
    let diameters = mesh.iter().flat_map(|mesh| mesh.tree.element_shapes()).map(|s| s.diameter);
    diameters.reduce(f64::max).unwrap_or(width)
}

impl SolvedCase<'_> {
    /// Empty for a column that belongs to a measure.
    fn cell(&self, column: Column) -> TableCell {
        use Column::*;
        let setup = &self.case.setup;
        let solved = self.outcome.solved.as_ref();
        let summary = solved.map(|solved| &solved.summary);
        let label = |field| self.case.label(field);
        let given = || column.given(self.case);
        match column {
            Study => TableCell::text(&self.study.name),
            Geometry => TableCell::text(&setup.shape.name),
            Method => {
                let chosen = self.discretisation().unwrap_or(&setup.problem.discretisation);
                TableCell::text(chosen.method.name())
            }
            M => TableCell::text(&setup.contrast),
            Incident => {
                TableCell::text(label(Field::Incident).map_or("PlaneWave", |own| &own.text))
            }
            Quadrature => TableCell::text(setup.quadrature.text()),
            K | Wavelength | MRe | MIm | IndexRe | IndexIm | Accuracy => TableCell::real(given()),
            IncidentX | IncidentY | IncidentZ | IncidentDegrees => TableCell::real(given()),
            Orientations => TableCell::count(given().map(|count| count as usize)),
            SizeParameter => TableCell::real(given().or_else(|| self.size_parameter())),
            Other(Field::RelativeDensity) if given().is_none() => TableCell::text(&setup.density),
            Other(field) => match (given(), label(field)) {
                (Some(number), _) => TableCell::real(number),
                (None, text) => text.map_or(TableCell::Empty, |label| TableCell::text(&label.text)),
            },
            Level => TableCell::count(self.level()),
            H => TableCell::real(solved.map(|solved| solved.mesh_width)),
            MeshWidth => TableCell::real(self.widths[0]),
            Degree => TableCell::count(self.discretisation().map(|chosen| chosen.degree)),
            Alpha => TableCell::real(self.quadrature_widths().map(|_| given().unwrap_or(1.0))),
            HRegular => TableCell::real(self.quadrature_widths().map(|widths| widths.regular)),
            HSingular => TableCell::real(self.quadrature_widths().map(|widths| widths.singular)),
            HSmooth => TableCell::real(self.quadrature_widths().map(|widths| widths.smooth)),
            HSource => TableCell::real(self.quadrature_widths().map(|widths| widths.source)),
            Tolerance => TableCell::real(self.discretisation().map(|chosen| chosen.tolerance)),
            Elements => TableCell::count(summary.map(|summary| summary.elements)),
            Unknowns => TableCell::count(summary.map(|summary| summary.unknowns)),
            Iterations => TableCell::count(summary.map(|summary| summary.iterations)),
            Products => TableCell::count(summary.map(|summary| summary.products)),
            Residual => TableCell::real(summary.map(|summary| summary.residual)),
            Converged => TableCell::Flag(summary.is_some_and(|summary| summary.converged)),
            EstimatedError => TableCell::real(solved.and_then(|solved| solved.estimated_error)),
            QuadratureError => TableCell::real(summary.map(|summary| summary.quadrature_error)),
            Extrapolated => {
                solved.map_or(TableCell::Empty, |solved| TableCell::Flag(solved.extrapolated))
            }
            Unsure => {
                solved.and_then(|s| s.unsure.as_ref()).map_or(TableCell::Empty, TableCell::text)
            }
            HFunctional | Measure | Quantity | Probe | X | Y | Z | Degrees | Re | Im => {
                TableCell::Empty
            }
        }
    }

    /// `None` if an accuracy was asked for and no mesh was found.
    fn discretisation(&self) -> Option<&Discretisation> {
        let setup = &self.case.setup;
        let given = setup.accuracy.is_none().then_some(&setup.problem.discretisation);
        self.outcome.solved.as_ref().map(|solved| &solved.discretisation).or(given)
    }

    fn level(&self) -> Option<usize> {
        match self.discretisation()?.resolution {
            Resolution::Level(level) => Some(level as usize),
            Resolution::Width(_) => None,
        }
    }

    fn quadrature_widths(&self) -> Option<Widths> {
        match self.discretisation()?.quadrature {
            Quadrature::Barycentre(widths) => Some(widths),
            Quadrature::Exact => None,
        }
    }

    /// Of tiles, from the volumes that the solve kept, since computing them again can take seconds.
    fn size_parameter(&self) -> Option<f64> {
        let solved = self.outcome.solved.as_ref()?;
        let Discretisation { method, wavenumber, .. } = solved.discretisation;
        let scatterer = &self.case.setup.shape.scatterer;
        let problem = &self.case.setup.problem;
        let has_holes = problem.holes().contains(&true);
        if method.has_cut_cells() || scatterer.own_tiles().is_none() || has_holes {
            return Some(wavenumber * scatterer.bulk_in(problem).equivalent_radius);
        } else if !method.is_conforming() {
            return None;
        }
        let n = scatterer.dimension() as i32;
        let parts = scatterer.geometry().parts.iter().zip(&solved.summary.tile_volumes);
        let volumes = parts.map(|(part, volume)| {
            volume * Matrix::from(part.placement.matrix).column(0).norm().powi(n)
        });
        let volume: f64 = volumes.sum();
        let radius = if n == 2 { (volume / PI).sqrt() } else { (0.75 * volume / PI).cbrt() };
        Some(wavenumber * radius)
    }
}

impl<'a> FrameRow<'a> {
    fn measure(self) -> Option<&'a Measure> {
        Some(&self.case.study.measures[self.measured?.measure])
    }

    fn is_error(self) -> bool {
        self.measure().is_some_and(|measure| measure.kind.is_error())
    }

    /// The solves behind its values.
    fn solves(self) -> impl Iterator<Item = &'a FinishedSolve> {
        let CaseOutcome { solved, reference, .. } = self.case.outcome;
        solved.iter().chain(reference.iter().filter(move |_| self.is_error()))
    }

    fn converged(self) -> bool {
        let is_solved = self.measured.is_some() || self.case.outcome.solved.is_some();
        is_solved && self.solves().all(|solve| solve.summary.converged)
    }

    fn is_usable(self) -> bool {
        self.converged() && !(self.is_error() && self.case.outcome.is_own_reference())
    }

    fn cell(self, column: Column) -> TableCell {
        let setup = &self.case.case.setup;
        match (column, self.measure().zip(self.measured)) {
            (Column::Converged, _) => TableCell::Flag(self.converged()),
            (Column::HFunctional, Some((measure, _))) => {
                let has_one = self.case.quadrature_widths().and(measure.kind.probes());
                let width = || measure.functional_width(setup).unwrap_or(setup.mesh_width);
                TableCell::real(has_one.map(|_| width()))
            }
            (Column::Measure, Some((measure, _))) => {
                measure.name.as_ref().map_or(TableCell::Empty, TableCell::text)
            }
            (Column::Quantity, Some((_, measured))) => TableCell::text(measured.quantity),
            (other, _) => self.case.cell(other),
        }
    }

    fn values(self) -> Option<ProbeValues> {
        Some(ProbeValues {
            measured: self.measured?.clone(),
            measures: Arc::clone(&self.case.study.measures),
            dimension: self.case.case.setup.shape.scatterer.dimension(),
        })
    }
}
