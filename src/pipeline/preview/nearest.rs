//! Why a solve is not cached: how the nearest cached one differs from it.
//!
//! The inputs are read from the parameters of the keys, so a new one needs no edit here.

use std::collections::BTreeSet;

use num_complex::Complex64;
use serde_json::{Map, Value};

use crate::cache::{Cache, Header, Key};
use crate::numerics::array::{parallel, sorted_indices};
use crate::numerics::formula::{abbreviated, complex_text};
use crate::pipeline::stage::{Solve, bucket};

pub const STALE: &str = "made by another version of the code";
/// The most pairs of a planned and a cached solve to compare. Recent entries come first.
const MOST_COMPARISONS: usize = 4_000_000;
/// Each differing input adds 1 to a distance, and up to this much for how far it differs.
const WEIGHT_OF_SIZE: f64 = 0.05;
/// What an input means when a key leaves it out.
const UNSTATED: [(&str, &str); 2] = [("waves", "Scalar"), ("relative_density", "1")];

/// The inputs of one solve.
struct SolveInputs {
    values: Map<String, Value>,
    /// The geometry, m and the quadrature, as people write them.
    written: [(&'static str, String); 3],
    is_stale: bool,
}

impl SolveInputs {
    fn new(parameters: &Value, texts: [&str; 3], is_stale: bool) -> Self {
        let [geometry, contrast, quadrature] = texts;
        let mut values = parameters.as_object().cloned().unwrap_or_default();
        values.remove("max_iterations");
        // Quadrature widths follow h, so the rule as written is what a user has changed.
        values.insert("quadrature".to_owned(), quadrature.into());
        let incident = values.get_mut("incident").and_then(Value::as_object_mut);
        let polarisation = incident.and_then(|incident| incident.remove_entry("polarisation"));
        values.extend(polarisation);
        let written = [("geometry", geometry), ("m", contrast), ("quadrature", quadrature)];
        Self { values, written: written.map(|(name, text)| (name, text.to_owned())), is_stale }
    }

    fn planned(solve: &Solve) -> Self {
        let quadrature = solve.quadrature.text();
        let written = [solve.shape.name.as_str(), &solve.contrast, &quadrature];
        Self::new(&solve.solution(true).parameters, written, false)
    }

    fn cached(header: &Header, cache: &Cache) -> Self {
        let text = |name: &str| header.facts[name].as_str().unwrap_or("?");
        let written = ["geometry", "contrast", "quadrature"].map(text);
        Self::new(&header.parameters, written, cache.is_stale(&header.fingerprint))
    }

    fn compared(&self, names: &[String]) -> ComparedSolve {
        let input = |name: &String| {
            let value = self.values.get(name).unwrap_or(&Value::Null);
            let written = self.written.iter().find(|(known, _)| known == name);
            let shown = match (written, value) {
                (Some((_, text)), _) => text.clone(),
                (None, Value::Null) => {
                    let unstated = UNSTATED.iter().find(|(known, _)| known == name);
                    unstated.map_or("not given", |(_, meaning)| meaning).to_owned()
                }
                (None, value) => plain_text(value),
            };
            let shown = abbreviated(&shown);
            ComparedInput { hash: Key::of(name, value), number: value.as_f64(), shown }
        };
        ComparedSolve { inputs: names.iter().map(input).collect(), is_stale: self.is_stale }
    }
}

struct ComparedInput {
    hash: Key,
    number: Option<f64>,
    shown: String,
}

/// A solve's inputs in an order that all share, to be compared quickly.
struct ComparedSolve {
    inputs: Vec<ComparedInput>,
    is_stale: bool,
}

impl ComparedSolve {
    /// Fewer differences are nearer, and then closer numbers.
    fn distance(&self, cached: &Self) -> f64 {
        let gap = |(a, b): (&ComparedInput, &ComparedInput)| {
            let size =
                a.number.zip(b.number).map_or(1.0, |(a, b)| (a - b).abs() / (a.abs() + b.abs()));
            if a.hash == b.hash { 0.0 } else { 1.0 + WEIGHT_OF_SIZE * size }
        };
        self.inputs.iter().zip(&cached.inputs).map(gap).sum::<f64>() + f64::from(cached.is_stale)
    }
}

/// The cached solves, among which the nearest to each missing one is sought.
#[derive(Default)]
pub struct CachedSolves {
    /// Of every input that any solve has.
    names: Vec<String>,
    solves: Vec<ComparedSolve>,
}

impl CachedSolves {
    pub fn near(missing: &[&Solve], cache: &Cache) -> Self {
        if missing.is_empty() {
            return Self::default();
        }
        let listings = cache.list(Some(bucket::SOLUTIONS));
        let newer = |a: usize, b: usize| listings[b].last_used.cmp(&listings[a].last_used);
        let mut recent = sorted_indices(listings.len(), &newer);
        recent.truncate(MOST_COMPARISONS / missing.len());
        let read = |at: usize| Some(SolveInputs::cached(&listings[at].header().ok()?, cache));
        let cached: Vec<_> = parallel::map(recent, read).into_iter().flatten().collect();
        if cached.is_empty() {
            return Self::default();
        }
        let planned = parallel::map(missing, |solve| {
            Vec::from_iter(SolveInputs::planned(solve).values.into_iter().map(|(name, _)| name))
        });
        let mut names = BTreeSet::new();
        names.extend(planned.into_iter().flatten());
        names.extend(cached.iter().flat_map(|inputs| inputs.values.keys().cloned()));
        let names = Vec::from_iter(names);
        Self { solves: parallel::map(&cached, |inputs| inputs.compared(&names)), names }
    }

    /// Empty if the cache has no solves.
    pub fn explain(&self, solve: &Solve) -> String {
        let planned = SolveInputs::planned(solve).compared(&self.names);
        let distances = self.solves.iter().map(|cached| (planned.distance(cached), cached));
        let Some((_, nearest)) = distances.min_by(|a, b| a.0.total_cmp(&b.0)) else {
            return String::new();
        };
        let mut differences = Vec::new();
        let inputs = self.names.iter().zip(&planned.inputs).zip(&nearest.inputs);
        for ((name, planned), other) in inputs.filter(|((_, a), b)| a.hash != b.hash) {
            differences.push(if planned.shown != other.shown {
                format!("{name} {}, not {}", other.shown, planned.shown)
            } else if name == "geometry" {
                "another geometry of the same name".to_owned()
            } else {
                format!("another {name}")
            });
        }
        if differences.is_empty() {
            differences.push("another max_iterations, or is damaged".to_owned());
        }
        let age = if nearest.is_stale { format!(", and was {STALE}") } else { String::new() };
        format!("the nearest cached one has {}{age}", differences.join("; "))
    }
}

/// A parameter as a person would write it.
fn plain_text(value: &Value) -> String {
    match value {
        Value::String(text) => text.clone(),
        Value::Array(items) => match &items[..] {
            [only] => plain_text(only),
            [re, im] if let Some((re, im)) = re.as_f64().zip(im.as_f64()) => {
                complex_text(Complex64::new(re, im))
            }
            _ => format!("({})", items.iter().map(plain_text).collect::<Vec<_>>().join(", ")),
        },
        Value::Object(fields) => match fields.get("text").or(fields.get("formula")) {
            Some(formula) => plain_text(formula),
            None => {
                let named =
                    fields.iter().map(|(name, field)| format!("{name} {}", plain_text(field)));
                named.collect::<Vec<_>>().join(", ")
            }
        },
        Value::Null | Value::Bool(_) | Value::Number(_) => {
            let text = value.to_string();
            text.strip_suffix(".0").unwrap_or(&text).to_owned()
        }
    }
}
