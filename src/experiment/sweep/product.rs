//! What a pile of layers says: a product of lists, one for each setting.

use super::given::{Choices, Given};
use super::layer::FieldLayer;
use crate::experiment::field::{Count, FieldChoice, Shapes};
use crate::experiment::parameters::{Binding, GivenParameter};
use crate::syntax::{Diagnostic, Kind};

/// One choice from each list.
pub type ChosenValues<'a> = Vec<&'a FieldChoice>;

#[derive(Clone, Default)]
pub struct ListProduct<'a> {
    /// In the order of their settings.
    pub given: Vec<&'a Given>,
    pub reference: Option<&'a FieldLayer>,
    /// In the order in which they were first given.
    pub parameters: Vec<&'a GivenParameter>,
    /// The combinations of their values, once all the layers are piled up.
    pub bindings: Vec<Binding>,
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
        let reference = layer.reference.as_deref().or(inherited);
        Self { given, reference, parameters: self.parameters_with(layer), bindings: Vec::new() }
    }

    fn parameters_with(&self, layer: &'a FieldLayer) -> Vec<&'a GivenParameter> {
        let is_cleared = layer.cleared.contains(&"parameters");
        let mut parameters = if is_cleared { Vec::new() } else { self.parameters.clone() };
        for later in &layer.parameters {
            match parameters.iter_mut().find(|earlier| earlier.field == later.field) {
                Some(earlier) => *earlier = later,
                None => parameters.push(later),
            }
        }
        parameters.retain(|parameter| parameter.list.kind != Kind::Nothing);
        parameters
    }

    pub fn count(&self) -> Result<Count, Diagnostic> {
        let count = |binding| -> Result<Count, _> {
            self.given.iter().map(|given| given.count(binding)).product()
        };
        self.bindings.iter().map(count).sum()
    }

    /// The values of each of its lists.
    pub fn lists(&self, binding: &Binding, shapes: &Shapes) -> Result<Vec<Choices>, Diagnostic> {
        self.given.iter().map(|given| given.choices(binding, shapes)).collect()
    }

    /// One of its combinations, changed as a reference says. `changes` has the choice of each of the
    /// reference's fields.
    pub fn reference_for<'c>(
        &self,
        reference: &'a FieldLayer,
        case: &ChosenValues<'c>,
        changes: &'c [Choices],
    ) -> ChosenValues<'c> {
        let of_case = self.given.iter().copied().zip(case.iter().copied());
        let all = of_case.chain(reference.given.iter().zip(changes.iter().map(|only| &only[0])));
        let choice = |given: &Given| Some(all.clone().find(|it| std::ptr::eq(it.0, given))?.1);
        self.with(reference).given.into_iter().filter_map(choice).collect()
    }
}
