//! What each column of the results holds.

use std::f64::consts::PI;
use std::sync::Arc;

use polars_core::prelude::{DataFrame, PolarsResult};
use rustc_hash::FxHashMap;

use super::cell::{TableCell, tabulate};
use super::frame::{ResultFrame, RowLinks, ValueStore, hidden};
use super::probe_values::ProbeValues;
use crate::experiment::figure::{Column, ColumnScope};
use crate::experiment::{Case, Experiment, Field, Measure, Setup, Study};
use crate::numerics::geometry::{Matrix, Method, Resolution};
use crate::numerics::{CheckedScatterer, Discretisation, Quadrature, Widths};
use crate::pipeline::{CaseOutcome, FinishedSolve, Measured, Outcome};

/// A measure with more probes is a curve. It is read from `results.csv`, and is not in `cases.csv`.
const MOST_PROBES: usize = 6;

/// A case, and what came of it.
struct ReportedCase<'a> {
    study: &'a Study,
    study_index: usize,
    case: &'a Case,
    /// Among its study's cases.
    index: usize,
    outcome: &'a CaseOutcome,
    /// The diameter of the largest element of its mesh, and that of its reference's.
    width: Option<f64>,
    reference_width: Option<f64>,
}

/// A row of the quantities: a case alone, or with one of them.
#[derive(Clone, Copy)]
struct QuantityRow<'a> {
    case: &'a ReportedCase<'a>,
    measured: Option<&'a Measured>,
}

/// The values of one quantity that is no curve, and the row of their case.
type FewValues = (ProbeValues, usize);

impl ResultFrame {
    pub fn new(experiment: &Experiment, outcome: &Outcome) -> PolarsResult<Self> {
        let cases = reported_cases(experiment, outcome);
        let (mut quantities, mut links, mut values) = (Vec::new(), Vec::new(), Vec::new());
        let mut rows = vec![Vec::new(); experiment.studies.len()];
        let mut value_count = 0;
        for (case_row, case) in cases.iter().enumerate() {
            let start = quantities.len();
            for measured in [None].into_iter().chain(case.outcome.measured.iter().map(Some)) {
                let row = QuantityRow { case, measured };
                let store = match row.values() {
                    None => ValueStore::Rows(0..0),
                    Some(curve) if curve.len() > MOST_PROBES => ValueStore::Curve(curve),
                    Some(few) => {
                        let first = value_count;
                        value_count += few.len();
                        values.push((few, case_row));
                        ValueStore::Rows(first..value_count)
                    }
                };
                quantities.push(row);
                links.push(RowLinks { case: case_row, values: store });
            }
            rows[case.study_index].push(start..quantities.len());
        }
        let parameters = experiment.parameters();
        Ok(Self {
            cases: case_frame(&parameters, &cases)?,
            parameters,
            quantities: quantity_frame(&quantities)?,
            values: value_frame(&values)?,
            links,
            rows,
        })
    }
}

fn case_frame(parameters: &[Field], cases: &[ReportedCase]) -> PolarsResult<DataFrame> {
    let each = |name: &str, cell: &dyn Fn(&ReportedCase) -> TableCell| {
        tabulate(name, cases.len(), &|row| cell(&cases[row]))
    };
    let shown = Column::with_parameters(parameters).filter(|column| column.is_of_case());
    let mut columns: Vec<_> = shown.map(|c| each(c.name(), &|case| case.cell(c))).collect();
    columns.push(each(hidden::CASE, &|case| TableCell::Count(case.index)));
    columns.push(each(hidden::REFERENCE_WIDTH, &|case| TableCell::real(case.reference_width)));
    DataFrame::new(cases.len(), columns)
}

fn quantity_frame(rows: &[QuantityRow]) -> PolarsResult<DataFrame> {
    let each = |name: &str, cell: &dyn Fn(QuantityRow) -> TableCell| {
        tabulate(name, rows.len(), &|row| cell(rows[row]))
    };
    let columns = vec![
        each(Column::Converged.name(), &|row| TableCell::Flag(row.converged())),
        each(Column::HFunctional.name(), &|row| TableCell::real(row.functional_width())),
        each(Column::Measure.name(), &|row| {
            TableCell::optional_text(row.measure().and_then(|measure| measure.name.as_ref()))
        }),
        each(Column::Quantity.name(), &|row| {
            TableCell::optional_text(row.measured.map(|measured| measured.quantity))
        }),
        each(hidden::MEASURE, &|row| TableCell::count(row.measured.map(|m| m.measure))),
        each(hidden::IS_USABLE, &|row| TableCell::Flag(row.is_usable())),
        each(hidden::SIZE, &|row| TableCell::real(row.measured.and_then(|m| m.size))),
        each(hidden::WORST_RESIDUAL, &|row| {
            TableCell::real(row.solves().map(|solve| solve.summary.residual).reduce(f64::max))
        }),
    ];
    DataFrame::new(rows.len(), columns)
}

fn value_frame(all: &[FewValues]) -> PolarsResult<DataFrame> {
    let rows: Vec<_> =
        all.iter().flat_map(|few| (0..few.0.len()).map(move |probe| (few, probe))).collect();
    let each = |name: &str, cell: &dyn Fn(&FewValues, usize) -> TableCell| {
        tabulate(name, rows.len(), &|row| cell(rows[row].0, rows[row].1))
    };
    let shown = Column::all().iter().filter(|column| column.scope() == ColumnScope::Probe);
    let mut columns: Vec<_> =
        shown.map(|&c| each(c.name(), &|(values, _), probe| values.cell(probe, c))).collect();
    columns.extend([
        each(hidden::CASE_ROW, &|&(_, case), _| TableCell::Count(case)),
        each(hidden::HEADING, &|(values, _), probe| TableCell::Text(values.heading(probe))),
        each(hidden::IS_COMPLEX, &|(values, _), _| TableCell::Flag(values.is_complex())),
    ]);
    DataFrame::new(rows.len(), columns)
}

fn reported_cases<'a>(experiment: &'a Experiment, outcome: &'a Outcome) -> Vec<ReportedCase<'a>> {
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
    for (study_index, study) in experiment.studies.iter().enumerate() {
        let outcomes = &outcome.studies[study_index];
        for (index, (case, outcome)) in study.cases.iter().zip(outcomes).enumerate() {
            let width = true_width(Some(&case.setup), &outcome.solved);
            let reference_width = true_width(case.reference.as_deref(), &outcome.reference);
            let row =
                ReportedCase { study, study_index, case, index, outcome, width, reference_width };
            cases.push(row);
        }
    }
    cases
}

/// The diameter of the largest piece, when the scatterer is split until none is wider than `width`.
pub fn largest_diameter(scatterer: &CheckedScatterer, width: f64) -> f64 {
    let mesh =
        scatterer.bare_mesh(Method::Conforming, Resolution::Width(width), Default::default()).ok();
    let diameters = mesh.iter().flat_map(|mesh| mesh.tree.element_shapes()).map(|s| s.diameter);
    diameters.reduce(f64::max).unwrap_or(width)
}

impl ReportedCase<'_> {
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
                TableCell::text(label(Field::Incident).map_or("PlaneWave", |label| &label.text))
            }
            Quadrature => TableCell::text(setup.quadrature.text()),
            K | Wavelength | MRe | MIm | IndexRe | IndexIm | Accuracy => TableCell::real(given()),
            IncidentX | IncidentY | IncidentZ | IncidentDegrees => TableCell::real(given()),
            BoundaryDimension => TableCell::real(given()),
            Preconditioner => {
                TableCell::optional_text(label(Field::Preconditioner).map(|label| &label.text))
            }
            Orientations | BoundaryLevels => TableCell::count(given().map(|count| count as usize)),
            SizeParameter => TableCell::real(given().or_else(|| self.size_parameter())),
            Other(Field::RelativeDensity) if given().is_none() => TableCell::text(&setup.density),
            Other(field) => match (given(), label(field)) {
                (Some(number), _) => TableCell::real(number),
                (None, label) => TableCell::optional_text(label.map(|label| &label.text)),
            },
            Level => {
                let level = self.discretisation().and_then(|chosen| chosen.resolution.level());
                TableCell::count(level.map(|level| level as usize))
            }
            H => TableCell::real(solved.map(|solved| solved.mesh_width)),
            MeshWidth => TableCell::real(self.width),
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
            Unsure => TableCell::optional_text(solved.and_then(|solved| solved.unsure.as_ref())),
            Seconds => TableCell::real(solved.map(|_| self.outcome.seconds)),
            HFunctional | Measure | Quantity | Probe | X | Y | Z | Degrees | Re | Im
            | ValueError => TableCell::Empty,
        }
    }

    /// `None` if an accuracy was asked for and no mesh was found.
    fn discretisation(&self) -> Option<&Discretisation> {
        let setup = &self.case.setup;
        let given = setup.accuracy.is_none().then_some(&setup.problem.discretisation);
        self.outcome.solved.as_ref().map(|solved| &solved.discretisation).or(given)
    }

    fn quadrature_widths(&self) -> Option<Widths> {
        match self.discretisation()?.quadrature {
            Quadrature::Barycentre(widths) => Some(widths),
            Quadrature::Exact => None,
        }
    }

    /// For tiles it uses the volumes that the solve kept, since computing them again can take seconds.
    fn size_parameter(&self) -> Option<f64> {
        let solved = self.outcome.solved.as_ref()?;
        let Discretisation { method, wavenumber, .. } = solved.discretisation;
        let scatterer = &self.case.setup.shape.scatterer;
        let problem = &self.case.setup.problem;
        let has_holes = problem.holes().contains(&true);
        if method.has_cut_cells() || scatterer.conforming_tiles().is_none() || has_holes {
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

impl<'a> QuantityRow<'a> {
    fn measure(self) -> Option<&'a Measure> {
        Some(self.case.study.measures[self.measured?.measure].in_case(self.case.case))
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

    fn functional_width(self) -> Option<f64> {
        let setup = &self.case.case.setup;
        let measure = self.measure()?;
        self.case.quadrature_widths().and(measure.kind.probes())?;
        Some(measure.functional_width(setup).unwrap_or(setup.mesh_width))
    }

    fn values(self) -> Option<ProbeValues> {
        Some(ProbeValues {
            measured: self.measured?.clone(),
            measures: Arc::clone(&self.case.study.measures),
            kind: Arc::clone(&self.measure()?.kind),
            dimension: self.case.case.setup.shape.scatterer.dimension(),
        })
    }
}
