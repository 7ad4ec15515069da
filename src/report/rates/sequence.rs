//! One quantity along a sequence of refinements, and the rate that is fitted to it.

use polars_core::prelude::PolarsResult;
use rustc_hash::FxHashMap;

use super::estimate::{MeasuredError, estimate, trend};
use super::fit::{self, ErrorModel, ErrorSample};
use super::rate::{ConvergenceStep, Rate};
use super::reference::{ReferenceError, effective_width};
use super::refinement::{SAME_WIDTH, confounder, is_same_width, size, true_abscissa};
use crate::experiment::figure::{Column, Variable};
use crate::experiment::{Against, Field, Study};
use crate::numerics::array::sort_by;
use crate::numerics::digits::rounded;
use crate::report::results::{Results, Run, subject};
use crate::report::table::{MeasuredQuantity, ValuePlace, hidden};

/// A quantity that has a rate against a size.
#[derive(Clone, Copy)]
pub struct QuantityRate<'a> {
    pub study: usize,
    /// The quantity, as an axis shows it and as the table knows it.
    pub variable: &'a Variable,
    pub quantity: MeasuredQuantity,
    /// Counted within the measure.
    pub probe: usize,
    pub against: Against,
}

/// The value of a [`QuantityRate`] in some cases, from which any sequence of them can be fitted.
pub struct Readings<'a> {
    results: Results<'a>,
    of: QuantityRate<'a>,
    /// Only the cases that converged, and are not their own reference.
    by_case: FxHashMap<usize, CaseReading>,
}

#[derive(Clone, Copy)]
struct CaseReading {
    /// The true width, the number of unknowns, or the degree.
    abscissa: f64,
    /// The same, but a width as it was asked for.
    asked: f64,
    /// The true width of the reference's mesh over this one's.
    reference_ratio: Option<f64>,
    modulus: f64,
    share: Option<f64>,
    residual: f64,
}

impl<'a> QuantityRate<'a> {
    pub fn read(self, results: Results<'a>, cases: &[usize]) -> PolarsResult<Readings<'a>> {
        let table = results.table;
        let rows = table.usable(&table.quantity_rows(self.study, cases, self.quantity)?)?;
        let places: Vec<_> =
            rows.iter().map(|&row| ValuePlace { row, probe: self.probe }).collect();
        let values = table.complex_values(&places)?;
        let asked = table.numbers(&places, Column::along(self.against).name())?;
        let widths = table.numbers(&places, Column::MeshWidth.name())?;
        let reference_widths = table.numbers(&places, hidden::REFERENCE_WIDTH)?;
        let sizes = table.numbers(&places, hidden::SIZE)?;
        let residuals = table.numbers(&places, hidden::WORST_RESIDUAL)?;
        let reading = |(i, case): (usize, usize)| {
            let modulus = Some(values[i]?.norm()).filter(|&modulus| modulus > 0.0)?;
            let reading = CaseReading {
                abscissa: true_abscissa(
                    self.against,
                    results.run(self.study, case),
                    asked[i]?,
                    widths[i]?,
                ),
                asked: asked[i]?,
                reference_ratio: reference_widths[i].and_then(|fine| Some(fine / widths[i]?)),
                modulus,
                share: sizes[i].filter(|&size| size > 0.0).map(|size| modulus / size),
                residual: residuals[i].unwrap_or(0.0),
            };
            Some((case, reading))
        };
        let cases = table.cases_of(&rows)?.into_iter().enumerate();
        Ok(Readings { results, of: self, by_case: cases.filter_map(reading).collect() })
    }
}

impl Readings<'_> {
    /// The rate over the `finest` usable ones among `cases`.
    pub fn fit(&self, cases: &[usize], finest: usize) -> Rate {
        let QuantityRate { variable, quantity, probe, against, .. } = self.of;
        let study = self.study();
        let measure = &study.measures[quantity.measure];
        let reference = self.reference_error(cases);
        let model = match measure.kind.is_projection_error() {
            true => ErrorModel::Orthogonal,
            false => ErrorModel::Parallel,
        };

        // 1. The usable cases, from coarse to fine.
        let mut usable: Vec<(usize, MeasuredError)> =
            cases.iter().filter_map(|&case| Some((case, self.observe(case, reference)?))).collect();
        sort_by(&mut usable, |a, b| {
            let asked = |case| self.by_case[case].asked;
            b.1.sample.size.total_cmp(&a.1.sample.size).then(asked(&a.0).total_cmp(&asked(&b.0)))
        });
        // Two values of `h` may give one mesh, which counts once.
        usable.dedup_by(|a, b| is_same_width(a.1.sample.size, b.1.sample.size));
        let (used, observations): (Vec<_>, Vec<_>) = usable.into_iter().unzip();

        // 2. The rate through the finest of them.
        let is_hp = against == Against::Unknowns && study.hp_series(&used).is_some();
        let mut estimate = match measure.kind.is_error() {
            true => estimate(&observations, finest, model, reference, is_hp),
            false => trend(&observations, finest),
        };
        let fitted = &used[estimate.window.clone()];
        if let Some(cause) = confounder(self.results, self.of.study, against, fitted) {
            estimate.rate = Err(cause);
            estimate.notes.clear();
            estimate.corrected.clear();
        }

        // 3. The plain slopes, for comparison.
        let samples: Vec<_> = observations.iter().map(|observation| observation.sample).collect();
        let step = |i: usize| ConvergenceStep {
            case: used[i],
            error: samples[i].error,
            rate: fit::slope(&samples[i.saturating_sub(1)..=i]),
        };
        let steps: Vec<_> = (0..used.len()).map(step).collect();
        let is_as_asked = |case| {
            let CaseReading { abscissa, asked, .. } = self.by_case[case];
            is_same_width(abscissa, asked)
        };
        let first = self.run(cases[0]);
        let varied = study.swept.iter().filter(|&&field| study.changes(field, cases));
        let varied = [against.varied_fields(&study.swept), varied.copied().collect()].concat();
        Rate {
            study: study.name.clone(),
            case: first.describe(&varied),
            measure: measure.name.clone(),
            quantity: quantity.name.to_owned(),
            probe: measure.first_probe + probe,
            against: Column::along(against).name().to_owned(),
            rate: estimate.rate.clone().ok(),
            slope: fit::slope(&samples[estimate.window]),
            fitted_over: self.name_cases(fitted),
            step_rates: steps.iter().filter_map(|step| step.rate).collect(),
            points: fitted.len(),
            reason: estimate.rate.err(),
            note: Some(estimate.notes.join("; ")).filter(|note| !note.is_empty()),
            subject: subject(study, variable, probe),
            study_index: self.of.study,
            measure_index: quantity.measure,
            cases: cases.to_vec(),
            steps,
            corrected: fitted.iter().copied().zip(estimate.corrected).collect(),
            is_unsure: estimate.is_unsure,
            has_widths_as_asked: fitted.iter().all(is_as_asked),
            ..Rate::default()
        }
    }

    fn study(&self) -> &Study {
        &self.results.experiment.studies[self.of.study]
    }

    fn run(&self, case: usize) -> Run<'_> {
        self.results.run(self.of.study, case)
    }

    fn reference_error(&self, cases: &[usize]) -> ReferenceError {
        let study = self.study();
        let kind = &*study.measures[self.of.quantity.measure].kind;
        if !kind.is_error() || matches!(self.of.against, Against::Width(_)) {
            return ReferenceError::Negligible;
        }
        let by_mesh = self.of.against.varied_fields(&study.swept).contains(&Field::Level);
        let runs: Vec<_> = cases.iter().map(|&case| self.run(case)).collect();
        ReferenceError::of(&runs, kind, by_mesh)
    }

    fn observe(&self, case: usize, reference: ReferenceError) -> Option<MeasuredError> {
        let CaseReading { abscissa, modulus, share, residual, .. } = *self.by_case.get(&case)?;
        let size = size(self.of.against, abscissa);
        // The size is the mesh width to this power.
        let power = if self.of.against == Against::Unknowns {
            self.run(case).dimension() as i32
        } else {
            1
        };
        let reference_ratio = match reference {
            ReferenceError::Negligible | ReferenceError::Unknown => 0.0,
            ReferenceError::OnTheCurve | ReferenceError::BelowTheCurve => {
                let run = self.run(case);
                let widths = self.by_case[&case].reference_ratio?;
                // On the reference's own mesh, the mesh's error cancels.
                if widths > 1.0 - SAME_WIDTH && run.case.reference_is_a_refinement() {
                    return None;
                }
                let is_bound = reference == ReferenceError::BelowTheCurve;
                (widths * if is_bound { effective_width(&run)? } else { 1.0 }).powi(power)
            }
        };
        let sample = ErrorSample { size, error: modulus, reference_ratio };
        Some(MeasuredError { sample, share, residual })
    }

    /// Such as "level 9, 10, 11".
    fn name_cases(&self, cases: &[usize]) -> String {
        let by_level = matches!(self.of.against, Against::MeshWidth | Against::Unknowns)
            && self.study().swept.contains(&Field::Level)
            && cases.iter().all(|&case| self.study().cases[case].label(Field::Level).is_some());
        let value = |&case: &usize| match self.of.against {
            _ if by_level => self.run(case).cell(Column::Level).to_string(),
            Against::Unknowns | Against::Degree => self.by_case[&case].abscissa.to_string(),
            Against::MeshWidth | Against::Width(_) => rounded(self.by_case[&case].abscissa, 5),
        };
        let values: Vec<_> = cases.iter().map(value).collect();
        let column = if by_level { Column::Level } else { Column::along(self.of.against) };
        if values.is_empty() {
            String::new()
        } else {
            format!("{} {}", column.name(), values.join(", "))
        }
    }
}
