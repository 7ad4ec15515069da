//! What each column of the results holds.

use std::collections::BTreeSet;
use std::f64::consts::PI;
use std::sync::Arc;

use polars::prelude::{DataFrame, PolarsResult};
use rustc_hash::FxHashMap;

use super::cell::Cell;
use super::frame::{ResultFrame, hidden, indices};
use super::probe_values::ProbeValues;
use crate::experiment::figure::Column;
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
        let by_case = |name: &str, cell: &dyn Fn(&SolvedCase) -> Cell| {
            Cell::column(name, cases.iter().map(cell)).take(&repeats)
        };
        let by_row = |name: &str, cell: &dyn Fn(FrameRow) -> Cell| {
            Cell::column(name, rows.iter().copied().map(cell))
        };
        let mut columns = Vec::new();
        for &column in Column::all().iter().filter(|column| column.of_probe().is_none()) {
            columns.push(match column.is_of_case() && column != Column::Converged {
                true => by_case(column.name(), &|case| case.cell(column))?,
                false => by_row(column.name(), &|row| row.cell(column)),
            });
        }
        let swept = experiment.studies.iter().flat_map(|study| &study.swept);
        for &field in swept.collect::<BTreeSet<_>>() {
            let text = |own: &SolvedCase| own.case.label(field).map(|l| Cell::text(&l.text));
            columns.push(by_case(&hidden::label(field), &|own| text(own).unwrap_or(Cell::Empty))?);
        }
        columns.extend([
            Cell::column(hidden::ROW, (0..rows.len()).map(Cell::Count)),
            by_case(hidden::CASE, &|case| Cell::Count(case.index))?,
            by_case(hidden::REFERENCE_WIDTH, &|case| Cell::real(case.widths[1]))?,
            by_row(hidden::MEASURE, &|row| Cell::count(row.measured.map(|m| m.measure))),
            by_row(hidden::IS_USABLE, &|row| Cell::Flag(row.is_usable())),
            by_row(hidden::SIZE, &|row| Cell::real(row.measured.and_then(|m| m.size))),
            by_row(hidden::WORST_RESIDUAL, &|row| {
                Cell::real(row.solves().map(|solve| solve.summary.residual).reduce(f64::max))
            }),
        ]);
        let values = rows.iter().map(|row| row.values()).collect();
        Ok(Self { frame: DataFrame::new(rows.len(), columns)?, values, rows: ranges })
    }
}

fn solved_cases<'a>(experiment: &'a Experiment, outcome: &'a Outcome) -> Vec<SolvedCase<'a>> {
    let mut known = FxHashMap::default();
    let mut true_width = |case: Option<&Setup>, solve: &Option<FinishedSolve>| {
        let (shape, solve) = (&case?.shape, solve.as_ref()?);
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
    fn cell(&self, column: Column) -> Cell {
        use Column::*;
        let setup = &self.case.setup;
        let solved = self.outcome.solved.as_ref();
        let summary = solved.map(|solved| &solved.summary);
        let label = |field| self.case.label(field);
        let given = column.given(self.case);
        match column {
            Study => Cell::text(&self.study.name),
            Geometry => Cell::text(&setup.shape.name),
            Method => Cell::text(setup.problem.discretisation.method.name()),
            M => Cell::text(&setup.contrast),
            Incident => Cell::text(label(Field::Incident).map_or("PlaneWave", |own| &own.text)),
            Quadrature => Cell::text(&setup.quadrature),
            K | Wavelength | MRe | MIm | IndexRe | IndexIm | Accuracy => Cell::real(given),
            IncidentX | IncidentY | IncidentZ | IncidentDegrees => Cell::real(given),
            Orientations => Cell::count(given.map(|count| count as usize)),
            SizeParameter => Cell::real(given.or_else(|| self.size_parameter())),
            Other(Field::RelativeDensity) if given.is_none() => Cell::text(&setup.density),
            Other(field) => match (given, label(field)) {
                (Some(number), _) => Cell::real(number),
                (None, text) => text.map_or(Cell::Empty, |label| Cell::text(&label.text)),
            },
            Level => Cell::count(self.level()),
            H => Cell::real(solved.map(|solved| solved.mesh_width)),
            MeshWidth => Cell::real(self.widths[0]),
            Degree => Cell::count(self.discretisation().map(|chosen| chosen.degree)),
            Alpha => Cell::real(self.quadrature_widths().map(|_| given.unwrap_or(1.0))),
            HRegular => Cell::real(self.quadrature_widths().map(|widths| widths.regular)),
            HSingular => Cell::real(self.quadrature_widths().map(|widths| widths.singular)),
            HSmooth => Cell::real(self.quadrature_widths().map(|widths| widths.smooth)),
            HSource => Cell::real(self.quadrature_widths().map(|widths| widths.source)),
            Tolerance => Cell::real(self.discretisation().map(|chosen| chosen.tolerance)),
            Elements => Cell::count(summary.map(|summary| summary.elements)),
            Unknowns => Cell::count(summary.map(|summary| summary.unknowns)),
            Iterations => Cell::count(summary.map(|summary| summary.iterations)),
            Products => Cell::count(summary.map(|summary| summary.products)),
            Residual => Cell::real(summary.map(|summary| summary.residual)),
            Converged => Cell::Flag(summary.is_some_and(|summary| summary.converged)),
            EstimatedError => Cell::real(solved.and_then(|solved| solved.estimated_error)),
            QuadratureError => Cell::real(summary.map(|summary| summary.quadrature_error)),
            Extrapolated => solved.map_or(Cell::Empty, |solved| Cell::Flag(solved.extrapolated)),
            Unsure => solved.and_then(|s| s.unsure.as_ref()).map_or(Cell::Empty, Cell::text),
            HFunctional | Measure | Quantity | Probe | X | Y | Z | Degrees | Re | Im => Cell::Empty,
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

    /// From the volumes that the solve kept, since computing them again can take seconds.
    fn size_parameter(&self) -> Option<f64> {
        let solved = self.outcome.solved.as_ref();
        let solved = solved.filter(|solved| solved.discretisation.method.is_conforming())?;
        let scatterer = &self.case.setup.shape.scatterer;
        let n = scatterer.dimension() as i32;
        let parts = scatterer.geometry().parts.iter().zip(&solved.summary.tile_volumes);
        let volumes = parts.map(|(part, volume)| {
            volume * Matrix::from(part.placement.matrix).column(0).norm().powi(n)
        });
        let volume: f64 = volumes.sum();
        let radius = if n == 2 { (volume / PI).sqrt() } else { (0.75 * volume / PI).cbrt() };
        Some(solved.discretisation.wavenumber * radius)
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

    fn cell(self, column: Column) -> Cell {
        let setup = &self.case.case.setup;
        match (column, self.measure().zip(self.measured)) {
            (Column::Converged, _) => Cell::Flag(self.converged()),
            (Column::HFunctional, Some((measure, _))) => {
                let has_one = self.case.quadrature_widths().and(measure.kind.probes());
                let width = || measure.functional_width(setup).unwrap_or(setup.mesh_width);
                Cell::real(has_one.map(|_| width()))
            }
            (Column::Measure, Some((measure, _))) => {
                measure.name.as_ref().map_or(Cell::Empty, Cell::text)
            }
            (Column::Quantity, Some((_, measured))) => Cell::text(measured.quantity),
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
