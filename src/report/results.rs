//! An experiment and its outcome, read together as rows and columns.

use std::f64::consts::{PI, TAU};

use num_complex::Complex64;

use crate::experiment::figure::Column;
use crate::experiment::{Case, Experiment, Field, Measure, Study};
use crate::numerics::Averaging;
use crate::numerics::geometry::{Matrix, Method, Resolution};
use crate::numerics::{Discretisation, Incident, PlaneWave, PointSource, Quadrature, Widths};
use crate::pipeline::{CaseOutcome, FinishedSolve, Measured, Outcome};

#[derive(Clone, Copy)]
pub struct Results<'a> {
    pub experiment: &'a Experiment,
    pub outcome: &'a Outcome,
}

/// One case of a study, and what came of it.
#[derive(Clone, Copy)]
pub struct Run<'a> {
    pub study: &'a Study,
    pub case: &'a Case,
    pub outcome: &'a CaseOutcome,
}

/// One measured value.
#[derive(Clone, Copy)]
pub struct Row<'a> {
    pub run: Run<'a>,
    pub measured: &'a Measured,
    /// Counted within the measure.
    pub probe: usize,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Cell {
    Empty,
    Text(String),
    Real(f64),
    Count(usize),
    Flag(bool),
}

impl Cell {
    pub fn number(&self) -> Option<f64> {
        match *self {
            Self::Real(number) => Some(number),
            Self::Count(count) => Some(count as f64),
            _ => None,
        }
    }

    pub fn real(number: Option<f64>) -> Self {
        number.map_or(Self::Empty, Self::Real)
    }

    pub fn text(text: impl ToString) -> Self {
        Self::Text(text.to_string())
    }
}

/// For reading: a real number shows five digits.
impl std::fmt::Display for Cell {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self {
            Self::Empty => Ok(()),
            Self::Text(text) => out.write_str(text),
            Self::Real(number) => out.write_str(&rounded(*number, 5)),
            Self::Count(count) => write!(out, "{count}"),
            Self::Flag(flag) => write!(out, "{flag}"),
        }
    }
}

/// A number to at most `digits` significant digits.
pub fn rounded(number: f64, digits: usize) -> String {
    let number: f64 = format!("{number:.*e}", digits - 1).parse().unwrap_or(number);
    if number == 0.0 || (1e-3..1e6).contains(&number.abs()) {
        (number + 0.0).to_string()
    } else {
        format!("{number:e}")
    }
}

pub fn rounded_complex(number: Complex64, digits: usize) -> String {
    let (re, im) = (rounded(number.re, digits), rounded(number.im.abs(), digits));
    match number.im {
        0.0 => re,
        ..0.0 => format!("{re}-{im}i"),
        _ => format!("{re}+{im}i"),
    }
}

impl<'a> Results<'a> {
    pub fn run(self, study: usize, case: usize) -> Run<'a> {
        let outcome = &self.outcome.studies[study][case];
        let study = &self.experiment.studies[study];
        Run { study, case: &study.cases[case], outcome }
    }

    pub fn runs(self) -> impl Iterator<Item = Run<'a>> {
        let studies = self.experiment.studies.iter().enumerate();
        studies.flat_map(move |(s, study)| (0..study.cases.len()).map(move |c| self.run(s, c)))
    }
}

impl<'a> Run<'a> {
    pub fn rows(self) -> impl Iterator<Item = Row<'a>> {
        self.outcome.measured.iter().flat_map(move |measured| {
            (0..measured.values.len()).map(move |probe| Row { run: self, measured, probe })
        })
    }

    pub fn row(self, measure: usize, quantity: &str, probe: usize) -> Option<Row<'a>> {
        let mut all = self.outcome.measured.iter();
        let measured = all.find(|m| m.measure == measure && m.quantity == quantity)?;
        (probe < measured.values.len()).then_some(Row { run: self, measured, probe })
    }

    /// Such as "k = 30, level = 8": the swept fields, but for `except`.
    pub fn describe(self, except: &[Field]) -> String {
        let swept = self.study.swept.iter().filter(|field| !except.contains(field));
        let parts =
            swept.filter_map(|&field| Some(format!("{} = {}", field.name(), self.field(field)?)));
        parts.collect::<Vec<_>>().join(", ")
    }

    /// The value that a field was given, for reading.
    pub fn field(self, field: Field) -> Option<String> {
        let label = self.case.label(field)?;
        Some(label.number.map_or_else(|| label.text.clone(), |number| rounded(number, 6)))
    }

    fn solved(self) -> Option<&'a FinishedSolve> {
        self.outcome.solved.as_ref()
    }

    /// `None` if an accuracy was asked for and no mesh was found.
    fn discretisation(self) -> Option<&'a Discretisation> {
        let setup = &self.case.setup;
        let given = setup.accuracy.is_none().then_some(&setup.problem.discretisation);
        self.solved().map(|solved| &solved.discretisation).or(given)
    }

    /// Empty for a column that belongs to a measure.
    pub fn cell(self, column: Column) -> Cell {
        use Column::*;
        let setup = &self.case.setup;
        let given = &setup.problem.discretisation;
        let number = |field| self.case.label(field).and_then(|label| label.number);
        let m = setup.constant_contrast();
        let index = m.map(|m| (m + 1.0).sqrt());
        let summary = self.solved().map(|solved| &solved.summary);
        let count = |count: Option<usize>| count.map_or(Cell::Empty, Cell::Count);
        match column {
            Study => Cell::text(&self.study.name),
            Geometry => Cell::text(&setup.shape.name),
            Method => Cell::Text(format!("{:?}", given.method)),
            K => Cell::Real(given.wavenumber),
            Wavelength => Cell::Real(number(Field::Wavelength).unwrap_or(TAU / given.wavenumber)),
            SizeParameter => Cell::real(number(Field::SizeParameter).or(self.size_parameter())),
            M => Cell::text(&setup.contrast),
            MRe => Cell::real(m.map(|m| m.re)),
            MIm => Cell::real(m.map(|m| m.im)),
            IndexRe => Cell::real(number(Field::Index).or(index.map(|index| index.re))),
            IndexIm => Cell::real(index.map(|index| index.im)),
            Incident => {
                Cell::text(self.case.label(Field::Incident).map_or("PlaneWave", |l| &l.text))
            }
            IncidentX => Cell::real(self.incidence().map(|point| point[0])),
            IncidentY => Cell::real(self.incidence().map(|point| point[1])),
            IncidentZ => Cell::real(self.incidence().map(|point| point[2])),
            IncidentDegrees => Cell::real(self.incident_degrees()),
            Level => count(self.level()),
            H => Cell::real(self.solved().map(|solved| solved.mesh_width)),
            Accuracy => Cell::real(setup.accuracy.map(|accuracy| accuracy.value())),
            Degree => count(self.discretisation().map(|chosen| chosen.degree)),
            Quadrature => Cell::text(&setup.quadrature),
            Alpha => Cell::real(self.widths().map(|_| number(Field::Alpha).unwrap_or(1.0))),
            HRegular => Cell::real(self.widths().map(|widths| widths.regular)),
            HSingular => Cell::real(self.widths().map(|widths| widths.singular)),
            HSmooth => Cell::real(self.widths().map(|widths| widths.smooth)),
            HSource => Cell::real(self.widths().map(|widths| widths.source)),
            Tolerance => Cell::real(self.discretisation().map(|chosen| chosen.tolerance)),
            Elements => count(summary.map(|summary| summary.elements)),
            Unknowns => count(summary.map(|summary| summary.unknowns)),
            Iterations => count(summary.map(|summary| summary.iterations)),
            Products => count(summary.map(|summary| summary.products)),
            Residual => Cell::real(summary.map(|summary| summary.residual)),
            Converged => Cell::Flag(summary.is_some_and(|summary| summary.converged)),
            EstimatedError => Cell::real(self.solved().and_then(|solved| solved.estimated_error)),
            QuadratureError => Cell::real(summary.map(|summary| summary.quadrature_error)),
            HFunctional | Measure | Quantity | Probe | X | Y | Z | Degrees | Re | Im => Cell::Empty,
        }
    }

    fn level(self) -> Option<usize> {
        match self.discretisation()?.resolution {
            Resolution::Level(level) => Some(level as usize),
            Resolution::Width(_) => None,
        }
    }

    fn widths(self) -> Option<Widths> {
        match self.discretisation()?.quadrature {
            Quadrature::Barycentre(widths) => Some(widths),
            Quadrature::Exact => None,
        }
    }

    /// A plane wave's direction, or a point source's position.
    fn incidence(self) -> Option<[f64; 3]> {
        match self.case.setup.problem.incident {
            _ if matches!(
                self.case.setup.averaging,
                Averaging::Orientations(_) | Averaging::RandomOrientation
            ) =>
            {
                None
            }
            Incident::PlaneWave(PlaneWave { direction: point, .. })
            | Incident::PointSource(PointSource { at: point }) => Some(point),
            Incident::Source(_) => None,
        }
    }

    /// Anticlockwise from +x in the plane, and from +z in space.
    fn incident_degrees(self) -> Option<f64> {
        let [x, y, z] = self.incidence()?;
        let angle = if self.dimension() == 2 { y.atan2(x) } else { x.hypot(y).atan2(z) };
        // Rounding gives back the degrees that were typed.
        Some(((angle.to_degrees() * 1e10).round() / 1e10).rem_euclid(360.0) + 0.0)
    }

    pub fn dimension(self) -> usize {
        self.case.setup.shape.scatterer.dimension()
    }

    /// From the volumes that the solve kept, since computing them again can take seconds.
    fn size_parameter(self) -> Option<f64> {
        let solved = self.solved().filter(|s| s.discretisation.method == Method::Conforming)?;
        let parts = &self.case.setup.shape.scatterer.geometry().parts;
        let n = self.dimension() as i32;
        let volumes = parts.iter().zip(&solved.summary.tile_volumes).map(|(part, volume)| {
            volume * Matrix::from(part.placement.matrix).column(0).norm().powi(n)
        });
        let volume: f64 = volumes.sum();
        let radius = if n == 2 { (volume / PI).sqrt() } else { (0.75 * volume / PI).cbrt() };
        Some(solved.discretisation.wavenumber * radius)
    }
}

impl<'a> Row<'a> {
    pub fn value(self) -> Complex64 {
        self.measured.values[self.probe]
    }

    pub fn measure(self) -> &'a Measure {
        &self.run.study.measures[self.measured.measure]
    }

    /// Whether every solve behind the value reached its tolerance.
    pub fn converged(self) -> bool {
        let CaseOutcome { solved, reference, .. } = self.run.outcome;
        let reference = reference.iter().filter(|_| self.measure().kind.is_error());
        solved.iter().chain(reference).all(|solve| solve.summary.converged)
    }

    /// Whether it is the error of a solve against itself, which says nothing.
    pub fn is_trivial(self) -> bool {
        self.measure().kind.is_error() && self.run.outcome.is_own_reference()
    }

    pub fn cell(self, column: Column) -> Cell {
        let (measure, run) = (self.measure(), self.run);
        let position =
            |axis: usize| Cell::real(self.measured.probes.get(self.probe).map(|p| p[axis]));
        match column {
            Column::Converged => Cell::Flag(self.converged()),
            Column::HFunctional => Cell::real(run.widths().and(measure.kind.probes()).map(|_| {
                measure.functional_width(&run.case.setup).unwrap_or(run.case.setup.mesh_width)
            })),
            Column::Measure => measure.name.as_ref().map_or(Cell::Empty, Cell::text),
            Column::Quantity => Cell::text(self.measured.quantity),
            Column::Probe => Cell::Count(measure.first_probe + self.probe),
            Column::X => position(0),
            Column::Y => position(1),
            Column::Z => position(2),
            Column::Degrees => {
                let probes = measure.kind.probes().filter(|_| !measure.kind.is_error());
                Cell::real(probes.and_then(|probes| probes.degrees(self.probe, run.dimension())))
            }
            Column::Re => Cell::Real(self.value().re),
            Column::Im => Cell::Real(self.value().im),
            _ => run.cell(column),
        }
    }
}
