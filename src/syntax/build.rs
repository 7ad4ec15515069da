//! Trees that come from no file: a program builds them, or they are typed one value at a time.

use std::sync::Arc;

use super::diagnostic::Span;
use super::parser::parse_typed;
use super::value::{Kind, Value, Word};

impl Value {
    /// `None`, which leaves a field out.
    pub const NONE: Self = Self::new(Kind::Nothing);

    /// A value that has no place.
    pub const fn new(kind: Kind) -> Self {
        Self { span: Span { start: 0, end: 0 }, kind, key: None, skipped: &[], scope: None }
    }

    /// Text that stands for itself, as if it were in quotes.
    pub fn of_text(text: &str) -> Self {
        Self::new(Kind::Text(text.to_owned()))
    }

    pub fn of_numbers(numbers: &[f64]) -> Self {
        Self::of_items(numbers.iter().map(|&number| Self::new(Kind::Number(number))))
    }

    pub fn of_items(items: impl IntoIterator<Item = Self>) -> Self {
        Self::new(Kind::List(items.into_iter().collect()))
    }

    pub fn of_fields(name: Option<&str>, fields: Vec<(&str, Self)>) -> Self {
        let word = |text| Word::new(text, Span::default());
        let fields = fields.into_iter().map(|(key, value)| (word(key), value));
        Self::new(Kind::Record(name.map(word), fields.collect()))
    }

    /// One value as it is typed in a shell or in a program, where an expression such as `sqrt(2)`
    /// needs no quotes. Whatever is not RON is taken for such an expression.
    pub fn typed(text: &str) -> Self {
        let Ok(value) = parse_typed(text) else { return Self::of_text(text) };
        let has_comment = |text: &str| text.contains("//") || text.contains("/*");
        // RON would read `1 // 2` as 1. Only what cannot be an expression may have comments.
        let is_expression = match &value.kind {
            _ if value.has_fields() => false,
            Kind::Tuple(Some(_), _) => true,
            Kind::Tuple(None, items) if items.len() == 1 => has_comment(text),
            _ => has_comment(&text[..value.span.start]) || has_comment(&text[value.span.end..]),
        };
        if is_expression { Self::of_text(text) } else { value }
    }

    /// `Disc(radius: 1)`, `Union([…])` and `PlaneWave((…))` have fields, but `sqrt(2)` has none.
    fn has_fields(&self) -> bool {
        self.any(&|value| match value.kind {
            Kind::Record(..) => true,
            Kind::Tuple(..) => value.is("Union") || value.is("Overlay"),
            _ => false,
        })
    }

    /// Its items, or the values of its fields.
    pub fn children(&self) -> impl Iterator<Item = &Self> {
        let (items, fields): (&[_], &[_]) = match &self.kind {
            Kind::List(items) | Kind::Tuple(_, items) => (items, &[]),
            Kind::Record(_, fields) => (&[], fields),
            _ => (&[], &[]),
        };
        items.iter().chain(fields.iter().map(|(_, value)| value))
    }

    /// Whether it, or any value within it, passes a test.
    pub fn any(&self, test: &dyn Fn(&Self) -> bool) -> bool {
        test(self) || self.children().any(|child| child.any(test))
    }

    /// This tree, with each value replaced for which `replacement` gives another kind.
    pub fn replacing(&self, replacement: &mut dyn FnMut(&Self) -> Option<Kind>) -> Self {
        if let Some(kind) = replacement(self) {
            return self.with_kind(kind);
        }
        self.with_children(&mut |child| child.replacing(replacement))
    }

    /// This value, with each of its items or fields replaced.
    pub(super) fn with_children(&self, replace: &mut dyn FnMut(&Self) -> Self) -> Self {
        self.with_kind(match &self.kind {
            Kind::List(items) => Kind::List(items.iter().map(replace).collect()),
            Kind::Tuple(name, items) => {
                Kind::Tuple(name.clone(), items.iter().map(replace).collect())
            }
            Kind::Record(name, fields) => {
                let fields = fields.iter().map(|(key, value)| (key.clone(), replace(value)));
                Kind::Record(name.clone(), fields.collect())
            }
            other => other.clone(),
        })
    }

    /// This tree as the value of a field. Each value in it then knows the innermost field that holds
    /// it, as one that was parsed does.
    pub fn as_field(&self, name: &str) -> Self {
        self.in_field(&Word::new(name, self.span), &|span| span)
    }

    /// The same, with every place in it changed by `moved`.
    pub fn in_field(&self, key: &Word, moved: &dyn Fn(Span) -> Span) -> Self {
        self.under(&Arc::new(key.clone()), moved)
    }

    fn under(&self, key: &Arc<Word>, moved: &dyn Fn(Span) -> Span) -> Self {
        let word = |word: &Word| Word::new(&word.text, moved(word.span));
        let each = |items: &[Self]| items.iter().map(|item| item.under(key, moved)).collect();
        let field = |(key, value): &(Word, Self)| (word(key), value.in_field(&word(key), moved));
        let kind = match &self.kind {
            Kind::List(items) => Kind::List(each(items)),
            Kind::Tuple(name, items) => Kind::Tuple(name.as_ref().map(word), each(items)),
            Kind::Record(name, fields) => {
                Kind::Record(name.as_ref().map(word), fields.iter().map(field).collect())
            }
            other => other.clone(),
        };
        Self {
            span: moved(self.span),
            kind,
            key: Some(Arc::clone(key)),
            skipped: &[],
            scope: self.scope.clone(),
        }
    }
}
