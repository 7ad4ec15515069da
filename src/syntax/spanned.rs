//! Typed values that remember where they were written.

use std::borrow::Borrow;
use std::ops::Deref;
use std::sync::Arc;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Deserializer};

use super::deserializer::read_with;
use super::diagnostic::{Diagnostic, Span};
use super::value::{Value, Word};

/// A value with its place, for checks that come after reading.
#[derive(Clone, Debug)]
pub struct Spanned<T> {
    pub value: T,
    pub span: Span,
    key: Option<Arc<Word>>,
}

impl<T> Spanned<T> {
    pub fn new(value: T, span: Span) -> Self {
        Self { value, span, key: None }
    }

    pub fn error(&self, message: impl ToString) -> Diagnostic {
        self.span.error(message)
    }
}

impl<T> Deref for Spanned<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.value
    }
}

impl<'de, T: DeserializeOwned> Deserialize<'de> for Spanned<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        read_with(deserializer, |written| {
            Ok(Self { value: written.read()?, span: written.span, key: written.key.clone() })
        })
    }
}

/// A field that may be left out, and knows where its name was written.
pub trait OptionalField {
    fn key(&self) -> Option<&Word>;
}

impl<T> OptionalField for Option<Spanned<T>> {
    fn key(&self) -> Option<&Word> {
        self.as_ref()?.key.as_deref()
    }
}

impl<V: Borrow<Value>> OptionalField for Option<V> {
    fn key(&self) -> Option<&Word> {
        self.as_ref()?.borrow().key.as_deref()
    }
}

/// Refuses the second of several fields that are alternatives to each other.
pub fn at_most_one(alternatives: &[&dyn OptionalField]) -> Result<(), Diagnostic> {
    let mut keys: Vec<_> = alternatives.iter().filter_map(|field| field.key()).collect();
    let mut take_earliest = || {
        let at = (0..keys.len()).min_by_key(|&at| keys[at].span.start)?;
        Some(keys.remove(at))
    };
    let (Some(first), Some(second)) = (take_earliest(), take_earliest()) else { return Ok(()) };
    Err(second.span.error(format!("give only one of `{}` and `{}`", first.text, second.text)))
}
