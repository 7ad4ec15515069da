//! `panel_per`: dealing cases out to panels.

use crate::experiment::figure::reader::Selection;
use crate::experiment::parameters::declared_in;
use crate::experiment::study::group_by_key;
use crate::experiment::{Field, Study};
use crate::syntax::{Diagnostic, Value, choose, deserialize_with};

/// What each panel has one value of.
#[derive(Default)]
pub struct PanelPer {
    study: bool,
    fields: Vec<Field>,
}

deserialize_with!(PanelPer::read);

impl PanelPer {
    fn read(value: &Value) -> Result<Self, Diagnostic> {
        let named = value.items().iter().map(|name| field_named(name, &["study"]));
        let named: Vec<_> = named.collect::<Result<_, _>>()?;
        Ok(Self { study: named.contains(&None), fields: named.into_iter().flatten().collect() })
    }

    /// Deals the cases out to panels. Each part comes with the position of its selection.
    pub fn deal<'a>(
        &self,
        studies: &[Study],
        selections: impl Iterator<Item = &'a Selection>,
    ) -> Vec<Vec<(usize, Selection)>> {
        let cases = selections.enumerate().flat_map(|(origin, selection)| {
            selection.cases.iter().map(move |&case| (origin, selection.study, case))
        });
        let panels = group_by_key(cases, |&(_, study, case)| {
            let text = |&field| studies[study].cases[case].text(field);
            (self.study.then_some(study), Vec::from_iter(self.fields.iter().map(text)))
        });
        let part = |run: &[(usize, usize, usize)]| {
            let (origin, study, _) = run[0];
            (origin, Selection { study, cases: run.iter().map(|&(.., case)| case).collect() })
        };
        panels.iter().map(|panel| panel.chunk_by(|a, b| a.0 == b.0).map(part).collect()).collect()
    }
}

/// The field or parameter that a value names; `None` for one of the `others`.
pub fn field_named(name: &Value, others: &[&str]) -> Result<Option<Field>, Diagnostic> {
    let fields = [&declared_in(name)[..], &Field::ALL].concat();
    let names: Vec<_> = others.iter().copied().chain(fields.iter().map(|it| it.name())).collect();
    let chosen = choose("field", &name.text()?, &names).map_err(|cause| name.error(cause))?;
    Ok(fields.into_iter().find(|field| field.name() == chosen))
}
