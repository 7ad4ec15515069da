//! Reads the values that a plan has obtained, and notes those that failed.

use num_complex::Complex32;
use rustc_hash::FxHashSet;

use super::data::Failure;
use super::solves::failure;
use crate::experiment::{Case, Measure};
use crate::measure::{Appraisal, FinishedSolve, Numbers, Scene};
use crate::numerics::Evidence;
use crate::pipeline::plan::{CasePlan, Comparison, MeasurePlan, Plan, PlannedInput, Slot, Wanted};
use crate::pipeline::stage::StoredValues;

pub struct ValueReader<'a> {
    plan: &'a Plan<'a>,
    /// One for each task and kind of value that failed.
    pub failures: Vec<Failure>,
    failed: FxHashSet<(usize, &'static str)>,
    pub has_stale_values: bool,
}

impl<'a> ValueReader<'a> {
    pub fn new(plan: &'a Plan<'a>) -> Self {
        Self { plan, failures: Vec::new(), failed: FxHashSet::default(), has_stale_values: false }
    }

    /// `None` if any is lacking. All are read even so, that each failure may be noted.
    pub fn inputs(&mut self, study: &str, inputs: &[PlannedInput]) -> Option<Vec<Numbers>> {
        let values: Vec<_> = inputs.iter().map(|input| self.numbers(study, input)).collect();
        values.into_iter().collect()
    }

    /// How a case was solved. A lack of its evidence leaves its errors unknown, and fails nothing.
    pub fn finished(&self, planned: &CasePlan) -> Option<FinishedSolve> {
        let mut evidence = planned.evidence.iter();
        let mut finished = |goal| {
            let Some(input) = evidence.next() else { return self.plan.finished(goal) };
            let numbers = ValueReader::new(self.plan).numbers("", input);
            let evidence = numbers.and_then(|numbers| Evidence::from_numbers(&numbers));
            Some(self.plan.finished(goal)?.with_errors(evidence.map(|it| it.estimate())))
        };
        FinishedSolve::worst(&planned.all_goals().map(&mut finished).collect::<Option<Vec<_>>>()?)
    }

    /// `None` if a value is lacking.
    pub fn measure<'c>(
        &mut self,
        study: &str,
        (measure, planned): (&'c Measure, &MeasurePlan),
        case: &'c Case,
        solved: Option<&FinishedSolve>,
    ) -> Option<Appraisal<'c>> {
        let scene = Scene { probes: planned.probes.clone(), ..measure.scene(case) };
        let inputs = self.inputs(study, &planned.inputs)?;
        let coarser = planned.coarser.iter().map(|(gain, inputs)| {
            let inputs = ValueReader::new(self.plan).inputs("", inputs)?;
            Some((*gain, measure.kind.combine(&scene, inputs.iter())?))
        });
        Some(Appraisal {
            coarser: coarser.collect::<Option<_>>().unwrap_or_default(),
            kind: &*measure.kind,
            values: measure.kind.combine(&scene, inputs.iter())?,
            estimate: solved.and_then(|solved| solved.errors),
            local: planned
                .error_input
                .as_ref()
                .and_then(|it| ValueReader::new(self.plan).numbers("", it)),
            uncertainty: planned.uncertainty(&inputs),
            scene,
            inputs,
        })
    }

    pub fn samples(&mut self, study: &str, requests: &[usize]) -> Option<Vec<Complex32>> {
        let mut samples = self.requested(study, *requests.first()?)?.samples()?;
        for &request in &requests[1..] {
            samples.extend(self.requested(study, request)?.samples()?);
        }
        Some(samples)
    }

    fn numbers(&mut self, study: &str, input: &PlannedInput) -> Option<Numbers> {
        let terms = input.source.as_ref()?;
        match &input.wanted {
            Wanted::Between { distance, .. } => {
                let Comparison { task, result, .. } = &self.plan.comparisons[terms[0].0];
                self.read(study, *task, distance.stored_as(), result)?.numbers().cloned()
            }
            Wanted::Of(_, observable) => {
                let term = |&(request, weight): &(usize, f64)| {
                    Some((weight, self.requested(study, request)?.numbers()?.clone()))
                };
                observable.extrapolate(&terms.iter().map(term).collect::<Option<Vec<_>>>()?)
            }
        }
    }

    fn requested(&mut self, study: &str, request: usize) -> Option<&'a StoredValues> {
        let request = &self.plan.requests[request];
        self.read(study, request.task, request.derived.name(), &request.result)
    }

    fn read(
        &mut self,
        study: &str,
        task: usize,
        name: &'static str,
        slot: &'a Slot,
    ) -> Option<&'a StoredValues> {
        match slot.get()? {
            Ok(found) => {
                self.has_stale_values |= found.is_stale;
                Some(&found.values)
            }
            Err(cause) => {
                if self.failed.insert((task, name)) {
                    let error = cause.about(&format!("no {name}"));
                    self.failures.push(failure(study, &self.plan.tasks[task], error));
                }
                None
            }
        }
    }
}
