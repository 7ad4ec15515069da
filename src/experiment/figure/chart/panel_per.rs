//! `panel_per`: dealing cases out to panels.

use rustc_hash::FxHashMap;

use crate::experiment::figure::reader::Selection;
use crate::experiment::{Field, Study};
use crate::syntax::{Diagnostic, Spanned, Value, choose, deserialize_with};

/// What each panel has one value of.
#[derive(Default)]
pub struct PanelPer {
    study: bool,
    fields: Vec<Field>,
}

deserialize_with!(PanelPer::read);

impl PanelPer {
    fn read(value: &Value) -> Result<Self, Diagnostic> {
        let names: Vec<Spanned<String>> = value.read()?;
        let named = names.iter().map(|name| field_named(name, &["study"]));
        let named: Vec<_> = named.collect::<Result<_, _>>()?;
        Ok(Self { study: named.contains(&None), fields: named.into_iter().flatten().collect() })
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
                let text = |&field| studies[study].cases[case].text(field);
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

/// The field with this name; `None` for one of the `others`.
pub fn field_named(name: &Spanned<String>, others: &[&str]) -> Result<Option<Field>, Diagnostic> {
    let names = [others, &Field::ALL.map(Field::name)].concat();
    let chosen = choose("field", name, &names).map_err(|cause| name.error(cause))?;
    Ok(Field::named(chosen))
}
