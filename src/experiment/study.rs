//! A study after reading: its cases, what it measures, and what it expects.

use std::hash::Hash;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::case::Case;
use super::expectation::Expectation;
use super::field::Field;
use super::measure::Measure;

#[derive(Clone, Debug)]
pub struct Study {
    /// Unique in the experiment.
    pub name: String,
    /// The fields that take more than one value, in the order of [`Field`].
    pub swept: Vec<Field>,
    /// The product of the study's lists, never empty. The mesh varies fastest.
    pub cases: Vec<Case>,
    pub measures: Arc<[Measure]>,
    pub expectations: Vec<Expectation>,
}

impl Study {
    /// Groups cases, by index, into series along which only the fields `varied` change.
    pub fn series(&self, cases: impl Iterator<Item = usize>, varied: &[Field]) -> Vec<Vec<usize>> {
        group_by_key(cases, |&index| {
            let fixed = self.cases[index].labels.iter().filter(|l| !varied.contains(&l.field));
            Vec::from_iter(fixed.map(|label| (label.field, label.text.as_str())))
        })
    }
}

/// The items that have equal keys. Both the groups and their items are in the order of `items`.
pub fn group_by_key<T, K: Eq + Hash>(
    items: impl Iterator<Item = T>,
    key: impl Fn(&T) -> K,
) -> Vec<Vec<T>> {
    let mut groups: Vec<Vec<T>> = Vec::new();
    let mut places = FxHashMap::default();
    for item in items {
        let place = *places.entry(key(&item)).or_insert(groups.len());
        groups.resize_with(groups.len().max(place + 1), Vec::new);
        groups[place].push(item);
    }
    groups
}
