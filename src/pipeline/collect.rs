//! Turns measures into the cached values that they need, and those values into results.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use num_complex::Complex64;
use rustc_hash::FxHashMap;

use super::plan::{Goal, Plan, Slot, State, Task};
use super::stage::{Difference, FieldKind, ProbeList, Quantity, Record, Values};
use super::{CaseOutcome, Failure, Measured, Origin, Outcome, Shard, SolveRecord, Solved};
use crate::cache::{FINGERPRINT, Key};
use crate::experiment::{Case, Measure, MeasureKind, Probes};
use crate::numerics::{CrossSections, Point};

/// The solves of one case, and what is wanted of them.
pub struct CasePlan {
    /// One for each orientation, or just one.
    pub goals: Vec<Goal>,
    pub reference: Option<Goal>,
    /// For each measure, the values that it is made from; `None` if a solve for it is lacking.
    pub measures: Vec<Option<Vec<Input>>>,
}

#[derive(Clone, Copy, Debug)]
pub enum Input {
    Want(usize),
    Comparison(usize),
}

impl Plan<'_> {
    /// Call this once the searches have ended, when every case has its solves.
    pub fn want_measures(&mut self) {
        // Most cases have the same probes, which are then held once.
        let mut lists = FxHashMap::default();
        for (e, experiment) in self.experiments.iter().enumerate() {
            for (s, study) in experiment.studies.iter().enumerate() {
                for (c, case) in study.cases.iter().enumerate() {
                    let CasePlan { goals, reference, .. } = &self.cases[e][s][c];
                    let tasks: Vec<_> = goals.iter().map(|&goal| self.answer(goal)).collect();
                    let reference = reference.and_then(|goal| self.answer(goal));
                    let inputs =
                        |measure| self.inputs(measure, case, &tasks, reference, &mut lists);
                    self.cases[e][s][c].measures = study.measures.iter().map(inputs).collect();
                }
            }
            let samplings = experiment.figures.samplings.iter().map(|sampling| {
                let task = self.answer(self.cases[e][sampling.study][sampling.case].goals[0])?;
                Some(self.want(task, Quantity::Samples(Arc::new(sampling.samples.clone()))))
            });
            let samplings = samplings.collect();
            self.samplings.push(samplings);
        }
    }

    /// A shard lacks some of a case's solves, but still computes the values of those that it has.
    fn inputs(
        &mut self,
        measure: &Measure,
        case: &Case,
        tasks: &[Option<usize>],
        reference: Option<usize>,
        lists: &mut FxHashMap<Key, ProbeList>,
    ) -> Option<Vec<Input>> {
        use MeasureKind as Kind;
        let setup = &case.setup;
        let functional = measure.functional_width(setup);
        let mut field = |kind, probes: &Probes, problem, functional| {
            let list = ProbeList::new(&probes.positions(&setup.shape.scatterer, problem));
            let probes = lists.entry(list.key).or_insert(list).clone();
            Quantity::Field { kind, probes, functional }
        };
        let each = |quantity: Quantity| tasks.iter().map(move |&task| (task, quantity.clone()));
        let kind = match measure.kind {
            Kind::ScatteredField(_) | Kind::ScatteredFieldError(_) => FieldKind::Scattered,
            Kind::TotalField(_) => FieldKind::Total,
            _ => FieldKind::Far,
        };
        let problems;
        let wanted: Vec<_> = match &measure.kind {
            Kind::L2Error | Kind::IteratedL2Error => {
                let is_iterated = matches!(measure.kind, Kind::IteratedL2Error);
                let of = if is_iterated { Difference::IteratedL2 } else { Difference::L2 };
                let comparison = self.want_comparison(tasks[0]?, reference?, of);
                return Some(vec![Input::Comparison(comparison)]);
            }
            Kind::L2Norm => each(Quantity::L2Norm).collect(),
            Kind::ConditionNumber => vec![(tasks[0], Quantity::ConditionNumber)],
            Kind::CrossSections => each(Quantity::CrossSections { functional }).collect(),
            Kind::FarField(probes) | Kind::ScatteredField(probes) | Kind::TotalField(probes) => {
                vec![(tasks[0], field(kind, probes, &setup.problem, functional))]
            }
            Kind::FarFieldError(probes) | Kind::ScatteredFieldError(probes) => {
                let other = measure.functional_width(case.reference.as_ref()?);
                let sides = [(tasks[0], functional), (reference, other)];
                sides.map(|(task, width)| (task, field(kind, probes, &setup.problem, width))).into()
            }
            Kind::PhaseFunction(probes) => {
                problems = setup.problems();
                let fields = problems.iter().map(|lit| field(kind, probes, lit, functional));
                let fields = tasks.iter().copied().zip(fields);
                fields.chain(each(Quantity::CrossSections { functional })).collect()
            }
        };
        let want = |(task, quantity): (Option<usize>, _)| Some(self.want(task?, quantity));
        let wants: Vec<_> = wanted.into_iter().map(want).collect();
        wants.into_iter().map(|want| want.map(Input::Want)).collect()
    }

    pub fn outcomes(&self, seconds: f64) -> Vec<Outcome> {
        let outcome = |experiment| Outcome {
            fingerprint: FINGERPRINT.to_owned(),
            threads: self.settings.threads,
            seconds,
            ..Collector::new(self).outcome(experiment)
        };
        (0..self.experiments.len()).map(outcome).collect()
    }

    /// Why a task of this goal has no solution.
    pub fn why_unsolved(&self, task: &Task, goal: Goal) -> String {
        if let State::Failed(message) = task.state() {
            return message;
        }
        match (self.settings.filled_by_shards.zip(self.shards.get(&goal)), self.oversize(task)) {
            (Some((count, &number)), _) => format!(
                "shard {} failed before it finished this solve; see its log, and submit again",
                Shard { number, count }
            ),
            (None, Some(cause)) if !self.settings.cached_only => cause,
            _ => "it is not in the cache, and `--cached-only` solves nothing".to_owned(),
        }
    }
}

/// Gathers the outcome of one experiment.
struct Collector<'a> {
    plan: &'a Plan<'a>,
    /// The first study to use each goal.
    goals: BTreeMap<Goal, &'a str>,
    failures: Vec<Failure>,
    failed_values: BTreeSet<(usize, &'static str)>,
    has_stale_values: bool,
}

impl<'a> Collector<'a> {
    fn new(plan: &'a Plan<'a>) -> Self {
        let (goals, failures, failed_values) = Default::default();
        Self { plan, goals, failures, failed_values, has_stale_values: false }
    }

    fn outcome(mut self, index: usize) -> Outcome {
        let plan = self.plan;
        let mut outcome = Outcome { warnings: plan.warnings[index].clone(), ..Outcome::default() };
        let experiment = plan.experiments[index];
        for (study, cases) in experiment.studies.iter().zip(&plan.cases[index]) {
            let case = |case| self.case(&study.name, &study.measures, case);
            outcome.studies.push(cases.iter().map(case).collect());
        }
        for (sampling, want) in experiment.figures.samplings.iter().zip(&plan.samplings[index]) {
            let study = &experiment.studies[sampling.study].name;
            let values = want.and_then(|want| self.values(study, Input::Want(want)));
            outcome.samples.push(values.and_then(Values::samples));
        }
        outcome.solves = self.solves();
        let stale = outcome.solves.iter().filter(|solve| solve.origin == Origin::Stale).count();
        if stale > 0 || self.has_stale_values {
            let warning = format!(
                "{}: with `--accept-stale`, this uses stale results, made by another version of \
                 the code ({stale} of {} solves)",
                experiment.source.name,
                outcome.solves.len()
            );
            (plan.observer)(super::Event::Warning(&warning));
            outcome.warnings.push(warning);
        }
        Outcome { failures: self.failures, ..outcome }
    }

    fn fail(&mut self, study: &str, task: &Task, message: String) {
        self.failures.push(Failure { label: format!("{study}: {}", task.solve.label()), message });
    }

    /// A record of each distinct solve, and a failure for each that went wrong.
    fn solves(&mut self) -> Vec<SolveRecord> {
        let plan = self.plan;
        let mut records = BTreeMap::new();
        for (goal, study) in std::mem::take(&mut self.goals) {
            let tasks = plan.tasks_of(&goal);
            for &index in tasks {
                let task = &plan.tasks[index];
                let state = task.state();
                let record = state.record();
                let origin = match &state {
                    _ if !record.is_some_and(|record| record.summary.converged) => Origin::Failed,
                    State::Computed(_) => Origin::Computed,
                    State::Cached(Record { is_stale: true, .. }) => Origin::Stale,
                    _ => Origin::Cached,
                };
                let solve = SolveRecord {
                    key: record.map_or(task.key, |record| record.key).to_string(),
                    label: format!("{study}: {}", task.solve.label()),
                    origin,
                    seconds: record.map_or(0.0, |record| record.seconds),
                };
                if records.insert(index, solve).is_some() || origin != Origin::Failed {
                    continue;
                }
                match (record, goal) {
                    (Some(record), _) => self.fail(study, task, stall(task, record)),
                    (None, Goal::Task(_)) => self.fail(study, task, plan.why_unsolved(task, goal)),
                    (None, Goal::Search(_)) => {}
                }
            }
            if let Goal::Search(search) = goal
                && let Some(message) = plan.shortfall(&plan.searches[search])
            {
                self.fail(study, &plan.tasks[tasks[tasks.len() - 1]], message);
            }
        }
        records.into_values().collect()
    }

    fn case(&mut self, study: &'a str, measures: &[Measure], case: &CasePlan) -> CaseOutcome {
        let plan = self.plan;
        for &goal in case.goals.iter().chain(&case.reference).filter(|&&g| plan.is_chosen(g)) {
            self.goals.entry(goal).or_insert(study);
        }
        let solved: Option<Vec<_>> = case.goals.iter().map(|&goal| self.solved(goal)).collect();
        let mut measured = Vec::new();
        for (index, (measure, inputs)) in measures.iter().zip(&case.measures).enumerate() {
            let Some(inputs) = inputs else { continue };
            let values: Vec<_> = inputs.iter().map(|&input| self.values(study, input)).collect();
            let values: Option<Vec<_>> = values.into_iter().collect();
            let results = values.and_then(|values| combine(&measure.kind, &values));
            let probes = self.probes(inputs[0]).filter(|_| !measure.kind.is_error());
            let quantities = measure.kind.quantities().iter().zip(results.unwrap_or_default());
            measured.extend(quantities.map(|(&quantity, values)| {
                let probes = probes.clone().unwrap_or_default();
                Measured { measure: index, quantity, values, probes }
            }));
        }
        let reference = case.reference.and_then(|goal| self.solved(goal));
        CaseOutcome { solved: solved.and_then(worst), reference, measured }
    }

    fn solved(&self, goal: Goal) -> Option<Solved> {
        let task = &self.plan.tasks[self.plan.answer(goal)?];
        let record = task.record()?;
        Some(Solved {
            key: record.key.to_string(),
            discretisation: task.solve.problem.discretisation.clone(),
            mesh_width: task.solve.mesh_width,
            summary: record.summary,
            estimated_error: match goal {
                Goal::Search(search) => self.plan.searches[search].estimated_error,
                Goal::Task(_) => None,
            },
        })
    }

    fn probes(&self, input: Input) -> Option<Arc<[Point]>> {
        let Input::Want(want) = input else { return None };
        let Quantity::Field { probes, .. } = &self.plan.wants[want].quantity else { return None };
        Some(Arc::clone(&probes.points))
    }

    fn values(&mut self, study: &str, input: Input) -> Option<&'a Values> {
        let plan = self.plan;
        let (task, name, slot): (_, _, &Slot) = match input {
            Input::Want(index) => {
                let want = &plan.wants[index];
                (want.task, want.quantity.name(), &want.result)
            }
            Input::Comparison(index) => {
                let comparison = &plan.comparisons[index];
                (comparison.task, comparison.difference.name(), &comparison.result)
            }
        };
        match slot.get()? {
            Ok(found) => {
                self.has_stale_values |= found.is_stale;
                Some(&found.values)
            }
            Err(message) => {
                if self.failed_values.insert((task, name)) {
                    self.fail(study, &plan.tasks[task], format!("no {name}: {message}"));
                }
                None
            }
        }
    }
}

fn stall(task: &Task, record: &Record) -> String {
    format!(
        "GMRES stalled at a residual of {:.1e} after iteration {}, short of the tolerance {:e}; \
         try a larger `max_iterations` or `tolerance`, a finer mesh, or some absorption (Im m > 0)",
        record.summary.residual,
        record.summary.iterations,
        task.solve.problem.discretisation.tolerance,
    )
}

/// The solve that stands for several orientations: a stalled one, or else the least accurate.
fn worst(solves: Vec<Solved>) -> Option<Solved> {
    let badness = |s: &Solved| (!s.summary.converged, s.estimated_error, s.summary.iterations);
    solves.into_iter().reduce(|a, b| if badness(&b) > badness(&a) { b } else { a })
}

/// The values of each of a measure's quantities. Orientations average intensities, not amplitudes.
fn combine(kind: &MeasureKind, inputs: &[&Values]) -> Option<Vec<Arc<[Complex64]>>> {
    let scalar = |value: f64| Arc::from([Complex64::from(value)]);
    let numbers = |inputs: &[&Values]| -> Option<Vec<_>> {
        inputs.iter().map(|values| values.numbers().cloned()).collect()
    };
    Some(match kind {
        MeasureKind::L2Norm if inputs.len() > 1 => {
            vec![scalar(mean_intensity(&numbers(inputs)?, 0).sqrt())]
        }
        MeasureKind::FarFieldError(_) | MeasureKind::ScatteredFieldError(_) => {
            let pairs = inputs[0].numbers()?.iter().zip(inputs[1].numbers()?.iter());
            // Unlike `f64::max`, this lets a NaN show.
            vec![scalar(pairs.map(|(a, b)| (a - b).norm()).max_by(f64::total_cmp)?)]
        }
        MeasureKind::CrossSections => {
            let mean = mean_cross_sections(inputs)?;
            let sections = [mean.scattering, mean.absorption, mean.extinction];
            let efficiencies = sections.map(|section| section / mean.geometric);
            sections.into_iter().chain(efficiencies).chain([mean.asymmetry]).map(scalar).collect()
        }
        MeasureKind::PhaseFunction(probes) => {
            let (fields, sections) = inputs.split_at(inputs.len() / 2);
            let (fields, scattering) =
                (numbers(fields)?, mean_cross_sections(sections)?.scattering);
            let value = |probe| Complex64::from(mean_intensity(&fields, probe) / scattering);
            vec![(0..probes.count()).map(value).collect()]
        }
        _ => numbers(inputs)?,
    })
}

fn mean_intensity(fields: &[Arc<[Complex64]>], probe: usize) -> f64 {
    fields.iter().map(|field| field[probe].norm_sqr()).sum::<f64>() / fields.len() as f64
}

/// The asymmetry is a mean over all the scattered power, so each is weighted by its own.
fn mean_cross_sections(inputs: &[&Values]) -> Option<CrossSections> {
    let all: Vec<_> = inputs.iter().map(|values| values.cross_sections()).collect::<Option<_>>()?;
    if let [only] = all[..] {
        return Some(only);
    }
    let mean =
        |part: fn(&CrossSections) -> f64| all.iter().map(part).sum::<f64>() / all.len() as f64;
    let scattering = mean(|c| c.scattering);
    Some(CrossSections {
        scattering,
        absorption: mean(|c| c.absorption),
        extinction: mean(|c| c.extinction),
        asymmetry: mean(|c| c.asymmetry * c.scattering) / scattering.max(f64::MIN_POSITIVE),
        geometric: all.first()?.geometric,
    })
}
