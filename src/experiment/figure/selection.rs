//! `study`, `where` and `panel_per`: which cases a panel shows.

use rustc_hash::FxHashMap;

use super::Reader;
use crate::experiment::{Diagnostic, Field, Filter, Study};
use crate::syntax::{Record, Value, choose};

/// Some of one study's cases.
#[derive(Clone, Debug)]
pub struct Selection {
    pub study: usize,
    pub cases: Vec<usize>,
}

impl Selection {
    pub fn all(studies: &[Study], study: usize) -> Self {
        Self { study, cases: (0..studies[study].cases.len()).collect() }
    }
}

impl Reader<'_> {
    /// The cases that every one of `records` allows. Without `study`, that is in any study.
    pub(super) fn select(&self, records: &[&Record]) -> Result<Vec<Selection>, Diagnostic> {
        let named = records.iter().find_map(|record| record.get("study"));
        let studies = match named {
            Some(names) => names.items().iter().map(|name| self.study(name)).collect(),
            None => Ok((0..self.studies.len()).collect::<Vec<_>>()),
        };
        let (mut selections, mut fault) = (Vec::new(), None);
        for study in studies? {
            let mut wheres = records.iter().filter_map(|record| record.get("where"));
            match wheres.try_fold(Selection::all(self.studies, study), |s, w| self.narrow(s, w)) {
                Ok(selection) => selections.push(selection),
                Err(error) if named.is_some() => return Err(error),
                Err(error) => fault = fault.or(Some(error)),
            }
        }
        if selections.is_empty() {
            let nothing = || records[0].span.error("this panel shows results, but of no study");
            return Err(fault.unwrap_or_else(nothing));
        }
        Ok(selections)
    }

    fn study(&self, name: &Value) -> Result<usize, Diagnostic> {
        let names: Vec<_> = self.studies.iter().map(|study| study.name.as_str()).collect();
        if names.is_empty() {
            return Err(name.error("the experiment has no studies"));
        }
        let chosen = choose("study", &name.text()?, &names).map_err(|cause| name.error(cause))?;
        Ok(names.iter().take_while(|&&other| other != chosen).count())
    }

    fn narrow(&self, mut selection: Selection, value: &Value) -> Result<Selection, Diagnostic> {
        let cases = &self.studies[selection.study].cases;
        let filter = Filter::read(value, cases, self.shapes)?;
        selection.cases.retain(|&case| filter.selects(&cases[case]));
        if selection.cases.is_empty() {
            return Err(value.error("with the other `where`, this selects no case"));
        }
        Ok(selection)
    }
}

/// What each panel has one value of.
#[derive(Default)]
pub struct PanelPer {
    study: bool,
    fields: Vec<Field>,
}

impl PanelPer {
    pub fn read(record: &Record) -> Result<Self, Diagnostic> {
        let fields = Field::ALL.map(|field| (field.name(), Some(field)));
        let choices = [&[("study", None)][..], &fields].concat();
        let mut per = Self::default();
        for item in record.get("panel_per").map_or(&[][..], Value::items) {
            match item.keyword("field", &choices)? {
                Some(field) => per.fields.push(field),
                None => per.study = true,
            }
        }
        Ok(per)
    }

    /// Deals the cases out to panels. Each part comes with the position of its selection.
    pub fn deal<'a>(
        &self,
        studies: &[Study],
        selections: impl Iterator<Item = &'a Selection>,
    ) -> Vec<Vec<(usize, Selection)>> {
        let mut panels: Vec<Vec<(usize, Selection)>> = Vec::new();
        let mut places = FxHashMap::default();
        for (origin, &Selection { study, ref cases }) in selections.enumerate() {
            for &case in cases {
                let text = |&field| studies[study].cases[case].label(field).map(|l| &l.text);
                let texts: Vec<_> = self.fields.iter().map(text).collect();
                let place =
                    *places.entry((self.study.then_some(study), texts)).or_insert(panels.len());
                panels.resize_with(panels.len().max(place + 1), Vec::new);
                match panels[place].last_mut() {
                    Some((last, part)) if *last == origin => part.cases.push(case),
                    _ => panels[place].push((origin, Selection { study, cases: vec![case] })),
                }
            }
        }
        panels
    }
}
