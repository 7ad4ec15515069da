//! Which case of one report answers to which of the other, and what to call each.
//!
//! Cases are paired by their problem. How they were solved counts only where a report solves one
//! problem in several ways, so a run can be compared with one on a finer mesh.

use std::collections::VecDeque;
use std::hash::Hash;

use rustc_hash::FxHashMap;

use super::columns::{CaseColumns, Role};
use super::saved::{SavedCase, SavedTable};

/// Things from two lists, either in pairs or left over.
pub struct Paired<T> {
    pub pairs: Vec<[T; 2]>,
    pub alone: [Vec<T>; 2],
}

/// Pairs things with equal keys, in their order. One with no key stays alone.
pub fn pair<T: Copy, K: Hash + Eq>(
    [first, second]: [Vec<T>; 2],
    key: impl Fn(T) -> Option<K>,
) -> Paired<T> {
    let mut waiting: FxHashMap<K, VecDeque<usize>> = FxHashMap::default();
    for (key, place) in second.iter().zip(0..).filter_map(|(&it, place)| Some((key(it)?, place))) {
        waiting.entry(key).or_default().push_back(place);
    }
    let mut second: Vec<_> = second.into_iter().map(Some).collect();
    let (mut pairs, mut alone) = (Vec::new(), Vec::new());
    for thing in first {
        let place = key(thing).and_then(|key| waiting.get_mut(&key)?.pop_front());
        match place.and_then(|place| second[place].take()) {
            Some(other) => pairs.push([thing, other]),
            None => alone.push(thing),
        }
    }
    Paired { pairs, alone: [alone, second.into_iter().flatten().collect()] }
}

impl SavedCase {
    /// Some of its cells. Numbers are cut to ten digits, since machines differ in the last ones.
    pub fn key(&self, columns: &[usize]) -> Vec<String> {
        let cell = |&column: &usize| match self.cells[column].parse::<f64>() {
            Ok(number) => format!("{:.9e}", number + 0.0),
            Err(_) => self.cells[column].clone(),
        };
        columns.iter().map(cell).collect()
    }
}

pub fn pair_cases<'a>(columns: &CaseColumns, tables: &'a [SavedTable; 2]) -> Paired<&'a SavedCase> {
    let of_problem = columns.with(&[Role::Problem]);
    let mut places = FxHashMap::default();
    let mut problems: Vec<[Vec<&SavedCase>; 2]> = Vec::new();
    for (side, table) in tables.iter().enumerate() {
        for case in &table.cases {
            let place = *places.entry(case.key(&of_problem)).or_insert(problems.len());
            problems.resize_with(places.len(), Default::default);
            problems[place][side].push(case);
        }
    }

    let mut all = Paired { pairs: Vec::new(), alone: [Vec::new(), Vec::new()] };
    for cases in problems {
        let varying = |roles: &[Role]| {
            let changes = |column, two: &[&SavedCase]| two[0].cells[column] != two[1].cells[column];
            let neighbours = || cases.iter().flat_map(|side| side.windows(2));
            let varies = |&column: &usize| neighbours().any(|two| changes(column, two));
            Vec::from_iter(columns.with(roles).into_iter().filter(varies))
        };
        let settings = varying(&[Role::Setting, Role::Accuracy]);
        let accuracies = varying(&[Role::Accuracy]);
        let alike = pair(cases, |case| Some(case.key(&settings)));
        // Two searches for one accuracy may end on different meshes.
        let of_accuracy = columns.with(&[Role::Accuracy]);
        let searched = pair(alike.alone, |case| {
            let is_searched = of_accuracy.iter().any(|&column| !case.cells[column].is_empty());
            is_searched.then(|| case.key(&accuracies))
        });
        all.pairs.extend(alike.pairs.into_iter().chain(searched.pairs));
        all.alone.iter_mut().zip(searched.alone).for_each(|(all, more)| all.extend(more));
    }
    all
}

/// Such as "study = koch, k = 30, level = 8": what tells a case from all the `others`, in few columns.
pub fn describe(case: &SavedCase, mut others: Vec<&SavedCase>, columns: &CaseColumns) -> String {
    let mut parts = Vec::new();
    for (column, ((name, _), cell)) in columns.0.iter().zip(&case.cells).enumerate() {
        let (count, key) = (others.len(), case.key(&[column]));
        others.retain(|other| other.cells[column] == *cell || other.key(&[column]) == key);
        if !cell.is_empty() && (name == "study" || others.len() < count) {
            parts.push(format!("{name} = {cell}"));
        }
    }
    parts.join(", ")
}
