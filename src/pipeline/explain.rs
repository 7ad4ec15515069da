//! What a run would do, and why the cache does not answer a solve.

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashSet};

use rayon::prelude::*;
use serde::Serialize;
use serde_json::Value;

use super::bucket;
use super::plan::{Goal, Plan, Task};
use crate::cache::{Header, Key};
use crate::experiment::Refusal;
use crate::numerics::OperatorKind;
use crate::numerics::geometry::Resolution;

/// The most pairs of a planned and a cached solve to compare. Recent entries come first.
const MOST_COMPARISONS: usize = 4_000_000;

pub struct Preview {
    pub solves: Vec<PlannedSolve>,
    pub warnings: Vec<String>,
    /// Why the run would be refused.
    pub refusal: Option<Refusal>,
}

#[derive(Clone, Debug, Serialize)]
pub struct PlannedSolve {
    pub study: String,
    pub label: String,
    pub key: Key,
    pub geometry: String,
    pub k: f64,
    pub level: Option<u32>,
    pub h: f64,
    pub degree: usize,
    pub elements: Value,
    pub unknowns: Value,
    pub elements_per_wavelength: f64,
    pub operator: OperatorKind,
    /// Estimated bytes at the program's peak.
    pub memory: f64,
    /// Rough seconds on one core.
    pub cost: f64,
    pub cached: bool,
    /// Whether every value that is wanted of the solve alone is cached too.
    pub complete: bool,
    pub shard: Option<usize>,
    /// Why it is not cached, or what else there is to know.
    pub note: String,
}

/// A count as a whole number, unless it is astronomical.
fn count(number: f64) -> Value {
    if number < 1e15 { Value::from(number.round() as u64) } else { Value::from(number) }
}

impl Plan<'_> {
    pub fn preview(&self) -> Preview {
        let mut goals = BTreeMap::new();
        for goal in self.chosen_goals() {
            self.tasks_of(&goal).iter().for_each(|&task| _ = goals.entry(task).or_insert(goal));
        }
        let missing = goals.keys().filter(|&&task| self.tasks[task].record().is_none()).count();
        let neighbours = self.neighbours(missing);
        let describe = |(&task, &goal): (&usize, &Goal)| {
            let task = &self.tasks[task];
            let (solve, estimate, record) = (&task.solve, &task.estimate, task.record());
            let discretisation = &solve.problem.discretisation;
            let note = match (&record, goal) {
                (Some(record), _) if !record.summary.converged => "stalled".to_owned(),
                (Some(record), _) if record.is_stale => "stale, but accepted".to_owned(),
                (Some(_), _) => String::new(),
                (None, Goal::Search(_)) => "a step towards an accuracy; more may follow".to_owned(),
                (None, Goal::Task(_)) => neighbours.explain(task),
            };
            PlannedSolve {
                study: self.experiments[task.place.experiment].studies[task.place.study]
                    .name
                    .clone(),
                label: solve.label(),
                key: record.as_ref().map_or(task.key, |record| record.key),
                geometry: solve.shape.name.clone(),
                k: discretisation.wavenumber,
                level: match discretisation.resolution {
                    Resolution::Level(level) => Some(level),
                    Resolution::Width(_) => None,
                },
                h: solve.mesh_width,
                degree: discretisation.degree,
                elements: count(estimate.elements),
                unknowns: count(estimate.unknowns),
                elements_per_wavelength: estimate.elements_per_wavelength,
                operator: estimate.operator,
                memory: self.peak_memory(task).ceil(),
                cost: estimate.cost,
                cached: record.is_some(),
                complete: record.is_some() && self.look_for_task(task),
                shard: self.shards.get(&goal).copied(),
                note,
            }
        };
        Preview {
            solves: goals.par_iter().map(describe).collect(),
            warnings: self.warnings.concat(),
            refusal: self.refuse_oversize().err(),
        }
    }

    fn neighbours(&self, missing: usize) -> Neighbours {
        if missing == 0 {
            return Neighbours::default();
        }
        let mut listings = self.cache.list(Some(bucket::SOLUTIONS));
        let stale = listings.iter().filter(|listing| self.cache.is_stale(&listing.fingerprint));
        let stale_keys = stale.map(|listing| listing.key).collect();
        listings.sort_by_key(|listing| Reverse(listing.last_used));
        listings.truncate(MOST_COMPARISONS / missing);
        let neighbour = |header: Header| {
            let text = |name: &str| header.facts[name].as_str().unwrap_or("?");
            let written = [text("geometry"), text("contrast"), text("quadrature")];
            (traits(&header.parameters, written), self.cache.is_stale(&header.fingerprint))
        };
        let cached = listings.par_iter().filter_map(|l| l.header().ok()).map(neighbour).collect();
        Neighbours { stale_keys, cached }
    }
}

/// One input of a solve.
struct Trait {
    name: &'static str,
    identity: Key,
    number: Option<f64>,
    shown: String,
}

/// `written` has the geometry, m and the quadrature as people write them.
fn traits(parameters: &Value, [geometry, contrast, quadrature]: [&str; 3]) -> Vec<Trait> {
    let names = [
        "geometry",
        "method",
        "k",
        "m",
        "incident",
        "level",
        "h",
        "degree",
        "tolerance",
        "quadrature",
    ];
    let describe = |name: &'static str| {
        let value = &parameters[name];
        let shown = match (name, value) {
            ("geometry", _) => geometry.to_owned(),
            ("m", _) => contrast.to_owned(),
            ("quadrature", _) => quadrature.to_owned(),
            (_, Value::Null) => "not given".to_owned(),
            _ => {
                let text = value.to_string().replace(['"', '{', '}'], "").replace(':', " ");
                text.strip_suffix(".0").unwrap_or(&text).to_owned()
            }
        };
        // Quadrature widths follow h, so the rule as written is what a user has changed.
        let rule = (name == "quadrature").then(|| Value::from(quadrature));
        let identity = Key::of(name, rule.as_ref().unwrap_or(value));
        Trait { name, identity, number: value.as_f64(), shown }
    };
    names.map(describe).into()
}

#[derive(Default)]
struct Neighbours {
    stale_keys: HashSet<Key>,
    /// Each solve's traits, and whether it is stale.
    cached: Vec<(Vec<Trait>, bool)>,
}

impl Neighbours {
    fn explain(&self, task: &Task) -> String {
        const STALE: &str = "made by another version of the code";
        if [task.key, task.stalled_key].iter().any(|key| self.stale_keys.contains(key)) {
            return format!("the cached one was {STALE}");
        }
        let solve = &task.solve;
        let written = [solve.shape.name.as_str(), &solve.contrast, &solve.quadrature];
        let own = traits(&solve.solution(true).parameters, written);
        let differing =
            |other| own.iter().zip(other).filter(|(a, b): &(_, &Trait)| a.identity != b.identity);
        // Fewer differences are nearer; then closer numbers.
        let distance = |(other, is_stale): &'_ (Vec<Trait>, bool)| {
            let gap = |(a, b): (&Trait, &Trait)| match a.number.zip(b.number) {
                _ if a.identity == b.identity => 0.0,
                Some((a, b)) => 1.0 + 0.05 * (a - b).abs() / (a.abs() + b.abs()),
                None => 1.06,
            };
            own.iter().zip(other).map(gap).sum::<f64>() + f64::from(*is_stale)
        };
        let distances = self.cached.iter().map(|cached| (distance(cached), cached));
        let Some((_, (nearest, is_stale))) = distances.min_by(|a, b| a.0.total_cmp(&b.0)) else {
            return String::new();
        };
        let contrast = |(own, other): (&Trait, &Trait)| {
            if own.shown == other.shown {
                format!("another {} of the same name", own.name)
            } else {
                format!("{} {}, not {}", own.name, other.shown, own.shown)
            }
        };
        let mut differences: Vec<_> = differing(nearest).map(contrast).collect();
        if differences.is_empty() {
            differences.push("another max_iterations, or is damaged".to_owned());
        }
        let age = if *is_stale { format!(", and was {STALE}") } else { String::new() };
        format!("the nearest cached one has {}{age}", differences.join("; "))
    }
}
