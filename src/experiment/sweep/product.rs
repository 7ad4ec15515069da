//! What a pile of layers says: a product of lists, one for each setting.

use super::layer::{FieldLayer, Given};
use crate::experiment::field::{Count, FieldChoice, Shapes};
use crate::syntax::{Diagnostic, sweep};

/// One choice from each list.
pub type ChosenValues<'a> = Vec<&'a FieldChoice>;

#[derive(Clone, Default)]
pub struct ListProduct<'a> {
    /// In the order of their settings.
    pub given: Vec<&'a Given>,
    pub reference: Option<&'a FieldLayer>,
}

impl<'a> ListProduct<'a> {
    /// These lists, with those of `layer` over them.
    pub fn with(&self, layer: &'a FieldLayer) -> Self {
        let lapses = |earlier: &Given| {
            let replaces = |later: &Given| later.definition.decides(earlier.definition.setting);
            layer.cleared.contains(&earlier.definition.name) || layer.given.iter().any(replaces)
        };
        let kept = self.given.iter().copied().filter(|earlier| !lapses(earlier));
        let mut given: Vec<_> = kept.chain(&layer.given).collect();
        given.sort_unstable_by_key(|given| given.definition.setting);
        let inherited = self.reference.filter(|_| !layer.cleared.contains(&"reference"));
        Self { given, reference: layer.reference.as_deref().or(inherited) }
    }

    pub fn count(&self) -> Count {
        self.given.iter().map(|given| given.count).product()
    }

    /// Every combination of its lists, with the last varying fastest.
    pub fn combinations(&self, shapes: &Shapes) -> Result<Vec<ChosenValues<'a>>, Diagnostic> {
        let choices = |given: &&'a Given| given.choices(shapes).map(Vec::from_iter);
        let lists: Vec<_> = self.given.iter().map(choices).collect::<Result<_, _>>()?;
        Ok(sweep::product(&lists).collect())
    }

    /// One of its combinations, changed as a reference says.
    pub fn reference_for(
        &self,
        reference: &'a FieldLayer,
        case: &ChosenValues<'a>,
        shapes: &Shapes,
    ) -> Result<ChosenValues<'a>, Diagnostic> {
        let slot = |given: &Given| self.given.iter().position(|known| std::ptr::eq(*known, given));
        let choice = |given: &'a Given| match slot(given) {
            Some(slot) => Ok(case[slot]),
            None => Ok(&given.choices(shapes)?[0]),
        };
        self.with(reference).given.into_iter().map(choice).collect()
    }
}
