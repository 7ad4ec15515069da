//! The rate of any variable against any other.
//!
//! It is the plain slope of their logarithms. But an error among their operands is first fitted by
//! itself, against what the sequence refines, and is corrected for its reference. So the rate of
//! "l2_error/l2_norm" against "k*h" has the correction and the doubts of `L2Error` against h.

use num_complex::Complex64;
use polars_core::prelude::PolarsResult;

use super::estimate::{MeasuredError, trend};
use super::fit::{self, ErrorSample};
use super::rate::{ConvergenceStep, Rate};
use super::refinement::{
    confounder, finest_refinement, is_same_width, size, true_abscissa, with_degree,
};
use super::sequence::QuantityRate;
use crate::experiment::Against;
use crate::experiment::figure::{Abscissa, Column, Variable};
use crate::numerics::array::sort_by;
use crate::numerics::digits::rounded;
use crate::report::results::{Results, subject};
use crate::report::table::{MeasuredQuantity, ValuePlace};

/// A value that has a rate.
#[derive(Clone, Copy)]
pub struct RateOf<'a> {
    pub study: usize,
    pub variable: &'a Variable,
    /// Counted within the measure.
    pub probe: usize,
    pub against: &'a Abscissa,
}

/// One case of a sequence.
struct Step {
    case: usize,
    /// The size of what is refined, if anything is, and the number that it is made from.
    size: f64,
    abscissa: f64,
    /// That number as it was asked for.
    asked: f64,
    /// The operands of the value, and of what it is fitted against.
    operands: [Vec<Complex64>; 2],
}

impl RateOf<'_> {
    /// The rate over the `finest` usable cases of each sequence.
    pub fn fit_each(
        self,
        results: Results,
        sequences: &[Vec<usize>],
        finest: usize,
    ) -> PolarsResult<Vec<Rate>> {
        let Self { study, variable, probe, .. } = self;
        let (Some(quantity), &Abscissa::Size(against)) =
            (MeasuredQuantity::of(variable), self.against)
        else {
            return sequences.iter().map(|cases| self.fit(results, cases, finest)).collect();
        };
        let of = QuantityRate { study, variable, quantity, probe, against };
        let readings = of.read(results, &sequences.concat())?;
        Ok(sequences.iter().map(|cases| readings.fit(cases, finest)).collect())
    }

    fn fit(self, results: Results, cases: &[usize], finest: usize) -> PolarsResult<Rate> {
        let study = &results.experiment.studies[self.study];
        let changing: Vec<_> =
            study.swept.iter().copied().filter(|&it| study.changes(it, cases)).collect();
        let refined = match self.against {
            Abscissa::Size(against) => Some(*against),
            Abscissa::Other(_) if changing.iter().any(|field| field.is_of_problem()) => None,
            Abscissa::Other(_) => {
                finest_refinement(&changing).map(|it| with_degree(it, study, cases))
            }
        };
        let across = self.against.variable();
        let variables = [self.variable, &across];

        // 1. The rates of the errors among the operands.
        let mut errors: Vec<(&Variable, Rate)> = Vec::new();
        for variable in
            variables.iter().flat_map(|it| it.operands()).filter(|it| it.has_error(&study.measures))
        {
            let Some((quantity, against)) = MeasuredQuantity::of(variable).zip(refined) else {
                continue;
            };
            let of = QuantityRate { study: self.study, variable, quantity, probe: 0, against };
            errors.push((variable, of.read(results, cases)?.fit(cases, finest)));
        }

        // 2. Each case's point, as it was measured and as it is corrected.
        let sample = |step: &Step, is_corrected: bool| {
            let modulus = |side: usize| {
                let mut operands = step.operands[side].clone();
                for (operand, value) in variables[side].operands().iter().zip(&mut operands) {
                    if let Some((_, rate)) =
                        errors.iter().find(|it| is_corrected && it.0 == operand)
                    {
                        *value = rate.corrected.iter().find(|it| it.0 == step.case)?.1.into();
                    }
                }
                let value = variables[side].part().of(variables[side].evaluate(&operands)?);
                Some(value.abs()).filter(|&modulus| modulus > 0.0)
            };
            let size = if let Abscissa::Size(_) = self.against { step.size } else { modulus(1)? };
            Some(ErrorSample { size, error: modulus(0)?, reference_ratio: 0.0 })
        };
        let steps = self.steps(results, cases, variables, refined)?;
        let (steps, measured): (Vec<_>, Vec<_>) =
            steps.iter().filter_map(|step| Some((step, sample(step, false)?))).unzip();
        let reason = errors.iter().find_map(|(_, rate)| rate.reason.clone());
        let observe = |at: usize| {
            let sample = sample(steps[at], reason.is_none())?;
            Some((at, MeasuredError { sample, share: None, residual: 0.0 }))
        };
        let (usable, observations): (Vec<_>, Vec<_>) = (0..steps.len()).filter_map(observe).unzip();

        // 3. The slope through the finest of them.
        let estimate = trend(&observations, finest);
        let window = &usable[estimate.window];
        let fitted: Vec<_> = window.iter().map(|&at| steps[at].case).collect();
        let confounded =
            refined.and_then(|against| confounder(results, self.study, against, &fitted));
        let rate = reason.or(confounded).map_or(estimate.rate, Err);
        let note = errors
            .iter()
            .find(|it| it.1.is_unsure)
            .or(errors.first())
            .and_then(|it| it.1.note.clone());
        let step = |at: usize| ConvergenceStep {
            case: steps[at].case,
            error: measured[at].error,
            rate: fit::slope(&measured[at.saturating_sub(1)..=at]),
        };
        let is_by_size = matches!(self.against, Abscissa::Size(_));
        let abscissa = |&at: &usize| {
            rounded(if is_by_size { steps[at].abscissa } else { measured[at].size }, 7)
        };
        let is_timed = variables.iter().any(|variable| variable.is_timed());
        let measure = self.variable.measure().map(|at| &study.measures[at]);
        let against = match self.against {
            Abscissa::Size(against) => Column::along(*against).name(),
            Abscissa::Other(variable) => variable.name(),
        };
        let abscissae = Vec::from_iter(window.iter().map(abscissa)).join(", ");
        Ok(Rate {
            study: study.name.clone(),
            case: results.run(self.study, cases[0]).describe(&changing),
            measure: measure.and_then(|measure| measure.name.clone()),
            quantity: self.variable.name().to_owned(),
            probe: measure.map_or(0, |measure| measure.first_probe) + self.probe,
            against: against.to_owned(),
            slope: fit::slope(&Vec::from_iter(window.iter().map(|&at| measured[at]))),
            fitted_over: if window.is_empty() {
                abscissae
            } else {
                format!("{against} {abscissae}")
            },
            step_rates: (0..steps.len()).filter_map(|at| step(at).rate).collect(),
            points: window.len(),
            note: note.or(estimate.notes.into_iter().next()).filter(|_| rate.is_ok()),
            subject: subject(study, self.variable, self.probe),
            study_index: self.study,
            cases: cases.to_vec(),
            // The tables of convergence are against a size, and are the same in every run.
            steps: (0..steps.len()).filter(|_| is_by_size && !is_timed).map(step).collect(),
            corrected: fitted
                .into_iter()
                .zip(estimate.corrected)
                .filter(|_| rate.is_ok())
                .collect(),
            is_timed,
            is_unsure: errors.iter().any(|(_, rate)| rate.is_unsure),
            has_widths_as_asked: !is_by_size
                || window.iter().all(|&at| is_same_width(steps[at].abscissa, steps[at].asked)),
            rate: rate.clone().ok(),
            reason: rate.err(),
            ..Rate::default()
        })
    }

    /// The usable cases: from coarse to fine if something is `refined`, and else as they are listed.
    fn steps(
        self,
        results: Results,
        cases: &[usize],
        variables: [&Variable; 2],
        refined: Option<Against>,
    ) -> PolarsResult<Vec<Step>> {
        let join = results.join(self.study, cases, &variables)?;
        let at: Vec<_> =
            (0..join.cases.len()).map(|row| ValuePlace { row, probe: self.probe }).collect();
        let [up, across] = variables.map(|variable| join.operands(variable, &at));
        let column = |column| join.values(&Variable::Column(column), &at);
        let asked = column(refined.map_or(Column::H, Column::along))?;
        let widths = column(Column::MeshWidth)?;
        let step = |(row, (up, across)): (usize, (Option<_>, Option<_>))| {
            let (case, against) = (join.cases[row], refined.unwrap_or(Against::MeshWidth));
            let abscissa = true_abscissa(
                against,
                results.run(self.study, case),
                asked[row]?.re,
                widths[row]?.re,
            );
            Some(Step {
                case,
                size: size(against, abscissa),
                abscissa,
                asked: asked[row]?.re,
                operands: [up?, across?],
            })
        };
        let mut steps: Vec<_> = up?.into_iter().zip(across?).enumerate().filter_map(step).collect();
        if refined.is_some() {
            sort_by(&mut steps, |a, b| b.size.total_cmp(&a.size).then(a.asked.total_cmp(&b.asked)));
            // Two values of `h` may give one mesh, which counts once.
            steps.dedup_by(|a, b| is_same_width(a.size, b.size));
        }
        Ok(steps)
    }
}
