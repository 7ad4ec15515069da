//! A study after reading: its cases, what it measures, and what it expects.

use std::hash::Hash;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::case::Case;
use super::column::Against;
use super::expectation::Expectation;
use super::field::{Field, FieldLabel};
use super::measure::Measure;
use super::variable::StudyVariables;
use crate::numerics::array::sort_by;

#[derive(Clone, Debug)]
pub struct Study {
    /// Unique in the experiment.
    pub name: String,
    /// The parameters and fields that take more than one value, in the order of [`Field`].
    pub swept: Vec<Field>,
    /// The product of the study's lists, never empty. The mesh varies fastest.
    pub cases: Vec<Case>,
    pub measures: Arc<[Measure]>,
    pub expectations: Vec<Expectation>,
}

impl Study {
    /// Its measures, as one of its cases has them.
    pub fn measures_in<'a>(&'a self, case: &'a Case) -> impl Iterator<Item = &'a Measure> {
        self.measures.iter().map(|measure| measure.in_case(case))
    }

    pub(super) fn variables(&self) -> StudyVariables<'_> {
        StudyVariables { study: &self.name, measures: &self.measures, cases: &self.cases }
    }

    /// Whether a field has more than one value among some cases.
    pub fn changes(&self, field: Field, cases: &[usize]) -> bool {
        let label = |case: usize| self.cases[case].label(field);
        cases.windows(2).any(|pair| label(pair[0]) != label(pair[1]))
    }

    /// Groups cases, by index, into series along which only the fields `varied` change. Where those
    /// change only through a parameter, the series run along that, with all that follows it.
    pub fn series(&self, cases: &[usize], varied: &[Field]) -> Vec<Vec<usize>> {
        let leads = |&parameter: &Field| {
            let mut labels = cases.iter().flat_map(|&case| &self.cases[case].labels);
            parameter.is_parameter()
                && labels.any(|it| varied.contains(&it.field) && it.follows(parameter))
        };
        let leaders = self.swept.iter().rev().copied().filter(leads).map(Some);
        let mut tries = [None]
            .into_iter()
            .chain(leaders)
            .map(|leader| self.grouped(cases, &[varied, leader.as_slice()].concat()));
        let lone = || cases.iter().map(|&case| vec![case]).collect();
        tries.find(|series| series.len() < cases.len()).unwrap_or_else(lone)
    }

    fn grouped<'a>(&'a self, cases: &[usize], varied: &[Field]) -> Vec<Vec<usize>> {
        let fixed = |label: &'a Arc<FieldLabel>| match &label.tie {
            Some(tie) if varied.iter().any(|&field| label.follows(field)) => {
                Some((label.field, &*tie.written, tie.position))
            }
            _ => (!varied.contains(&label.field)).then_some((label.field, &*label.text, 0)),
        };
        group_by_key(cases.iter().copied(), |&case| {
            Vec::from_iter(self.cases[case].labels.iter().filter_map(fixed))
        })
    }

    /// The series along which the mesh and the degree are refined together, if all the cases form
    /// such. Three cases in which only one of the two changes are a sequence of their own.
    pub fn hp_series(&self, cases: &[usize]) -> Option<Vec<Vec<usize>>> {
        let size = |&case: &usize| {
            let setup = &self.cases[case].setup;
            setup
                .accuracy
                .is_none()
                .then_some((setup.mesh_width, setup.problem.discretisation.degree))
        };
        let is_hp = |series: &Vec<usize>| {
            let Some(mut sizes) = series.iter().map(size).collect::<Option<Vec<_>>>() else {
                return false;
            };
            sort_by(&mut sizes, |a, b| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1)));
            let differ = |run: &[(f64, usize)]| {
                run[0].0 > run[run.len() - 1].0 && run[0].1 < run[run.len() - 1].1
            };
            sizes.is_sorted_by_key(|size| size.1) && differ(&sizes) && sizes.windows(3).all(differ)
        };
        let varied = [&Against::MESH[..], &[Field::Degree]].concat();
        let all = self.swept.contains(&Field::Degree).then(|| self.series(cases, &varied));
        all.filter(|all| all.iter().all(is_hp))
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
