//! Studies and their values: in a few lines for the terminal, and whole in JSON.

use std::collections::HashSet;

use num_complex::Complex64;
use serde::Serialize;
use serde_json::{Map, Value, json};

use super::console::{counted, table};
use super::inputs::Input;
use crate::experiment::{Case, FieldLabel, Setup, Study};
use crate::numerics::digits::{rounded, rounded_complex, rounded_point};
use crate::numerics::formula::abbreviated;
use crate::numerics::{Averaging, Waves};
use crate::pipeline::{CaseOutcome, FinishedSolve, Measured, Outcome};
use crate::report::WrittenReport;

/// The most lines of values that a run prints unasked.
const SHORT: usize = 24;
const SHOWN_MATERIALS: usize = 3;
const SHOWN_PROBES: usize = 12;
/// Of a measured value.
const DIGITS: usize = 9;

/// As `index` takes it: in a medium, not relative to that.
fn refractive_index(setup: &Setup) -> Option<Complex64> {
    setup.constant_contrast().map(|m| setup.medium_index * (1.0 + m).sqrt())
}

/// Gives both m and the refractive index, since optics calls the index m.
fn material(setup: &Setup) -> String {
    let mut index =
        refractive_index(setup).map_or("sqrt(1 + m)".to_owned(), |n| rounded_complex(n, 6));
    if setup.medium_index != 1.0 {
        let link = if setup.constant_contrast().is_some() { "in a medium of" } else { "times" };
        index += &format!(" {link} {}", rounded(setup.medium_index, 6));
    }
    let text = format!("m = {} (index {index})", abbreviated(&setup.contrast));
    if setup.problem.discretisation.waves.has_density() {
        format!("{text} with relative density {}", abbreviated(&setup.density))
    } else {
        text
    }
}

pub fn study_line(study: &Study) -> String {
    let mut seen = HashSet::new();
    let setups = study.cases.iter().map(|case| &case.setup);
    let setups: Vec<_> = setups.filter(|s| seen.insert((&s.contrast, &s.density))).collect();
    let mut materials: Vec<_> = setups.iter().take(SHOWN_MATERIALS).map(|s| material(s)).collect();
    if setups.len() > SHOWN_MATERIALS {
        materials.push(format!("and {} more", setups.len() - SHOWN_MATERIALS));
    }
    let cases = counted(study.cases.len(), "case", "cases");
    format!("  {}: {cases}, {}\n", study.name, materials.join(", "))
}

pub fn is_short(outcome: &Outcome) -> bool {
    let lines =
        |case: &CaseOutcome| 1 + case.measured.iter().map(|m| m.values.len()).sum::<usize>();
    outcome.studies.iter().flatten().map(lines).sum::<usize>() <= SHORT
}

/// A case that has a solution.
struct CaseSummary<'a> {
    study: &'a Study,
    case: &'a Case,
    solved: &'a FinishedSolve,
    measured: &'a [Measured],
}

fn solved_cases<'a>(
    input: &'a Input,
    outcome: &'a Outcome,
) -> impl Iterator<Item = CaseSummary<'a>> {
    input.experiment.studies.iter().zip(&outcome.studies).flat_map(|(study, results)| {
        study.cases.iter().zip(results).filter_map(move |(case, result)| {
            let solved = result.solved.as_ref()?;
            Some(CaseSummary { study, case, solved, measured: &result.measured })
        })
    })
}

pub fn cases_text(input: &Input, outcome: &Outcome) -> String {
    solved_cases(input, outcome).map(|case| case.text()).collect()
}

pub fn cases_json<'a>(input: &'a Input, outcome: &'a Outcome) -> impl Iterator<Item = CaseJson> {
    solved_cases(input, outcome).map(|case| case.json(&input.name))
}

/// A case for `--json`. It shares the outcome's arrays, since a tree of JSON values would take
/// ten times their memory.
#[derive(Serialize)]
pub struct CaseJson {
    #[serde(flatten)]
    fields: Value,
    measured: Vec<Measured>,
}

impl CaseSummary<'_> {
    fn swept(&self) -> impl Iterator<Item = &FieldLabel> {
        self.study.swept.iter().filter_map(|&field| self.case.label(field))
    }

    fn size_parameter(&self) -> f64 {
        let setup = &self.case.setup;
        let bulk = setup.shape.scatterer.bulk_in(&setup.problem);
        self.solved.discretisation.wavenumber * bulk.equivalent_radius
    }

    fn text(&self) -> String {
        let summary = &self.solved.summary;
        let label = |l: &FieldLabel| format!(", {} = {}", l.field.name(), abbreviated(&l.text));
        let heading = format!(
            "  {}{}: {} unknowns, {}, residual {:.1e}, key {:.12}\n",
            self.study.name,
            self.swept().map(label).collect::<String>(),
            summary.unknowns,
            counted(summary.iterations, "iteration", "iterations"),
            summary.residual,
            self.solved.key
        );
        let values = self.measured.iter().flat_map(|measured| self.value_rows(measured));
        let rows = self.solve_rows().into_iter().chain(values);
        let indented = rows.map(|[name, value]| [format!("    {name}"), value]);
        heading + &table("<<", &Vec::from_iter(indented))
    }

    /// What was solved, how finely, and how far the result can be trusted.
    fn solve_rows(&self) -> Vec<[String; 2]> {
        let FinishedSolve { discretisation, summary, estimate, .. } = self.solved;
        let mut rows = Vec::new();
        let mut row = |name: &str, value: String| rows.push([name.to_owned(), value]);
        if let Some(waves) = self.waves() {
            row("waves", waves);
        }
        let k = rounded(discretisation.wavenumber, 6);
        row("size parameter", format!("{} (k = {k})", rounded(self.size_parameter(), 6)));
        let elements = rounded(estimate.elements_per_wavelength, 3);
        let unknowns = rounded(estimate.unknowns_per_wavelength, 3);
        let resolution =
            format!("{elements} elements and {unknowns} unknowns per wavelength inside");
        row("resolution", resolution);
        if self.case.setup.accuracy.is_some() {
            let level = discretisation.resolution.level();
            let level = level.map_or(String::new(), |level| format!("level {level}, "));
            let h = rounded(self.solved.mesh_width, 4);
            let limit = if self.solved.extrapolated { ", then extrapolated" } else { "" };
            row("chosen", format!("{level}h = {h}, degree {}{limit}", discretisation.degree));
        }
        if self.case.setup.accuracy.is_some() || self.solved.estimated_error.is_some() {
            let error = self.solved.estimated_error;
            row("estimated_error", error.map_or("unknown".into(), |error| rounded(error, 2)));
        }
        if let Some(reason) = &self.solved.unsure {
            row("unsure", reason.clone());
        }
        if summary.quadrature_error > 0.0 {
            row("quadrature_error", rounded(summary.quadrature_error, 2));
        }
        rows
    }

    /// `None` for one scalar wave of sound, which is the default.
    fn waves(&self) -> Option<String> {
        let setup = &self.case.setup;
        let is_plane = setup.shape.scatterer.dimension() == 2;
        let kind = if setup.electromagnetic() { "light" } else { "sound" };
        let state = match (setup.averaging, setup.problem.discretisation.waves) {
            (Averaging::Orientations(count), _) => &format!("averaged over {count} directions"),
            (Averaging::RandomOrientation, _) => "in random orientation",
            (Averaging::Unpolarised, _) => "unpolarised",
            (Averaging::None, Waves::Scalar) if !setup.electromagnetic() => return None,
            (Averaging::None, Waves::Scalar) => "polarised along the axis; fields are E_z",
            (Averaging::None, Waves::Light) if is_plane => {
                "polarised in the plane; far and near fields are H_z"
            }
            (Averaging::None, Waves::Light) => "polarised",
            (Averaging::None, Waves::Sound) => "with a density contrast",
        };
        Some(format!("{kind}, {state}"))
    }

    fn value_rows(&self, measured: &Measured) -> Vec<[String; 2]> {
        let scatterer = &self.case.setup.shape.scatterer;
        let (dimension, size) = (scatterer.dimension(), scatterer.diameter().min(1.0));
        let row = |(probe, &value): (usize, &Complex64)| {
            let place =
                measured.probes.get(probe).map(|at| rounded_point(&at[..dimension], size, 4));
            let value =
                if value.is_finite() { rounded_complex(value, DIGITS) } else { "undefined".into() };
            let error = measured.value_errors.get(probe).filter(|error| error.is_normal());
            let error = error.map_or(String::new(), |&error| format!(" ± {}", rounded(error, 2)));
            [format!("{} {}", measured.quantity, place.unwrap_or_default()), value + &error]
        };
        let mut rows: Vec<_> =
            measured.values.iter().enumerate().take(SHOWN_PROBES).map(row).collect();
        if measured.values.len() > SHOWN_PROBES {
            let count = measured.values.len();
            rows.push(["…".to_owned(), format!("{count} in all, in results.csv or with --json")]);
        }
        rows
    }

    fn json(&self, experiment: &str) -> CaseJson {
        let Self { study, case, solved, measured } = self;
        let swept = self.swept().map(|label| {
            (label.field.name().to_owned(), label.number.map_or(json!(label.text), Value::from))
        });
        let fields = json!({
            "experiment": experiment,
            "study": study.name,
            "swept": Map::from_iter(swept),
            "geometry": case.setup.shape.name,
            "waves": format!("{:?}", case.setup.waves),
            "k": solved.discretisation.wavenumber,
            "size_parameter": self.size_parameter(),
            "m": case.setup.constant_contrast(),
            "index": refractive_index(&case.setup),
            "level": solved.discretisation.resolution.level(),
            "h": solved.mesh_width,
            "degree": solved.discretisation.degree,
            "elements_per_wavelength": solved.estimate.elements_per_wavelength,
            "unknowns_per_wavelength": solved.estimate.unknowns_per_wavelength,
            "estimated_error": solved.estimated_error,
            "extrapolated": solved.extrapolated,
            "unsure": solved.unsure,
            "key": solved.key,
            "solve": solved.summary,
        });
        CaseJson { fields, measured: measured.to_vec() }
    }
}

pub fn picture_line(report: &WrittenReport) -> String {
    let picture = report.figures.first().map(|figure| figure.with_extension("png"));
    picture.map_or(String::new(), |picture| format!("  picture: {}\n", picture.display()))
}
