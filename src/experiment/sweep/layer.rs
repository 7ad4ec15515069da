//! The layers of settings that make up a case: `defaults`, a study, one of its `cases`, and for the
//! reference solution `reference`. Each replaces what those before it say.

use std::cell::OnceCell;

use crate::experiment::field::{Choice, Count, Shapes};
use crate::experiment::{Diagnostic, Field, Span};
use crate::syntax::{Record, Value, sweep};

/// The fields that are alternatives to each other, from the slowest to vary to the fastest.
pub const GROUPS: [&[Field]; 9] = [
    &[Field::Geometry],
    &[Field::Method],
    &[Field::K, Field::Wavelength, Field::SizeParameter],
    &[Field::M, Field::Index],
    &[Field::Incident],
    &[Field::Quadrature],
    &[Field::Tolerance],
    &[Field::Degree],
    &[Field::Level, Field::H, Field::Accuracy],
];

/// The names of the fields that describe a solve, followed by `others`.
pub fn field_names(others: &[&'static str]) -> Vec<&'static str> {
    let swept = GROUPS.iter().flat_map(|group| group.iter().map(|field| field.name()));
    swept.chain(["max_iterations"]).chain(others.iter().copied()).collect()
}

/// A field's list: counted at once, and expanded when first needed.
pub struct Given<'a> {
    pub field: Field,
    pub count: Count,
    value: &'a Value,
    choices: OnceCell<Vec<Choice>>,
}

impl Given<'_> {
    pub fn choices(&self, shapes: &Shapes) -> Result<&[Choice], Diagnostic> {
        if let Some(choices) = self.choices.get() {
            return Ok(choices);
        }
        let choices = Choice::read_all(self.field, self.value, shapes)?;
        Ok(self.choices.get_or_init(|| choices))
    }
}

#[derive(Default)]
pub struct Layer<'a> {
    pub span: Span,
    given: Vec<Given<'a>>,
    /// The fields written as `None`, which take back what earlier layers gave them.
    cleared: Vec<&'static str>,
    max_iterations: Option<usize>,
    reference: Option<Box<Layer<'a>>>,
    /// One layer for each of its `cases`.
    pub cases: Vec<Layer<'a>>,
}

impl<'a> Layer<'a> {
    pub fn read(record: &Record<'a>) -> Result<Self, Diagnostic> {
        let mut given = Vec::new();
        for group in GROUPS {
            let names: Vec<_> = group.iter().map(|field| field.name()).collect();
            record.at_most_one(&names)?;
            for (field, value) in group.iter().filter_map(|f| Some((*f, record.get(f.name())?))) {
                let count = Count::of(field, value)?;
                given.push(Given { field, count, value, choices: OnceCell::new() });
            }
        }
        let case =
            |value: &'a Value| Self::read(&value.record("Case", &field_names(&["reference"]))?);
        let cases =
            record.optional("cases", |list| sweep::items(list)?.iter().map(case).collect())?;
        let iterations = |value: &Value| value.whole("max_iterations", 1..=1_000_000_000);
        Ok(Self {
            span: record.span,
            given,
            cleared: record.cleared(),
            max_iterations: record.optional("max_iterations", iterations)?,
            reference: record.optional("reference", Self::read_reference)?.map(Box::new),
            cases: cases.unwrap_or_default(),
        })
    }

    fn read_reference(value: &'a Value) -> Result<Self, Diagnostic> {
        if value.components().is_some() || value.real("reference").is_ok() {
            return Err(
                value.mismatch("the fields in which the reference differs, as in `(level: 10)`")
            );
        }
        let layer = Self::read(&value.record("Reference", &field_names(&[]))?)?;
        if layer.given.is_empty() && layer.max_iterations.is_none() {
            return Err(value.error("say how the reference differs, as in `(level: 10)`"));
        }
        match layer.given.iter().find(|given| given.count.solves > 1.0) {
            Some(given) => Err(given.value.error(
                "a reference is one solve, so its fields take one value each; \
                 each of a study's `cases` may have a `reference` of its own",
            )),
            None => Ok(Self { span: value.span, ..layer }),
        }
    }

    /// Reads its short lists, so that a slip in one is found even if no case uses it.
    pub fn check(&self, shapes: &Shapes) -> Result<(), Diagnostic> {
        for given in self.given.iter().filter(|given| given.count.cases <= 100.0) {
            given.choices(shapes)?;
        }
        self.reference.as_ref().map_or(Ok(()), |reference| reference.check(shapes))
    }
}

/// What a pile of layers says: a product of lists.
#[derive(Clone, Copy, Default)]
pub struct Block<'a> {
    /// For each of the [`GROUPS`].
    pub given: [Option<&'a Given<'a>>; 9],
    pub max_iterations: Option<usize>,
    pub reference: Option<&'a Layer<'a>>,
}

impl<'a> Block<'a> {
    pub fn with(mut self, layer: &'a Layer<'a>) -> Self {
        let by_accuracy = layer.given.iter().any(|given| given.field == Field::Accuracy);
        for (slot, group) in self.given.iter_mut().zip(GROUPS) {
            // An accuracy chooses the degree and the quadrature, so it replaces inherited ones.
            let kept = slot.filter(|given| {
                let chosen =
                    by_accuracy && matches!(given.field, Field::Degree | Field::Quadrature);
                !chosen && !layer.cleared.contains(&given.field.name())
            });
            *slot = layer.given.iter().find(|given| group.contains(&given.field)).or(kept);
        }
        let keeps = |field| !layer.cleared.contains(&field);
        self.max_iterations =
            layer.max_iterations.or(self.max_iterations.filter(|_| keeps("max_iterations")));
        self.reference =
            layer.reference.as_deref().or(self.reference.filter(|_| keeps("reference")));
        self
    }

    pub fn count(&self) -> Count {
        let counts = || self.given.iter().flatten().map(|given| given.count);
        Count {
            cases: counts().map(|count| count.cases).product(),
            solves: counts().map(|count| count.solves).product(),
        }
    }

    /// Every combination of its lists, with the last varying fastest.
    pub fn combinations(&self, shapes: &Shapes) -> Result<Vec<Combination<'a>>, Diagnostic> {
        let mut combinations = vec![[None; 9]];
        for (slot, given) in self.given.iter().enumerate() {
            let Some(given) = given else { continue };
            let choices = given.choices(shapes)?;
            let extended = |earlier: Combination<'a>| {
                choices.iter().map(move |choice| {
                    let mut combination = earlier;
                    combination[slot] = Some(choice);
                    combination
                })
            };
            combinations = combinations.into_iter().flat_map(extended).collect();
        }
        Ok(combinations)
    }

    /// A case's combination, changed as the reference says.
    pub fn reference_for(
        &self,
        reference: &'a Layer<'a>,
        mut case: Combination<'a>,
        shapes: &Shapes,
    ) -> Result<Combination<'a>, Diagnostic> {
        let after = self.with(reference).given;
        for ((choice, before), after) in case.iter_mut().zip(self.given).zip(after) {
            match after {
                Some(given) if before.is_some_and(|before| std::ptr::eq(before, given)) => {}
                Some(given) => *choice = given.choices(shapes)?.first(),
                None => *choice = None,
            }
        }
        Ok(case)
    }
}

/// One choice, or none, from each of the [`GROUPS`].
pub type Combination<'a> = [Option<&'a Choice>; 9];
