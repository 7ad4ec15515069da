//! A serde `Deserializer` over the tree of [`Value`]s.
//!
//! Unlike `ron`'s own, it matches names forgivingly, suggests the nearest, works out expressions,
//! takes one value for a list of one, and treats a field written as `None` as left out. Every error
//! has a place. Serde's `flatten`, `tag`, `untagged` and `try_from` would lose the places, and are
//! not supported; nor are tuple structs and tuple variants, since the format names every field. A
//! type that checks its value uses [`deserialize_with`].

use std::cell::Cell;

use serde::de::value::StrDeserializer;
use serde::de::{self, DeserializeOwned, DeserializeSeed, Error as _, IgnoredAny, Visitor};
use serde::{Deserialize, Deserializer};

use super::diagnostic::Diagnostic;
use super::error::{ReadError, ReadResult, hand_back};
use super::value::{Kind, Value, Word};

impl Value {
    /// This value as a `T`.
    pub fn read<T: DeserializeOwned>(&self) -> Result<T, Diagnostic> {
        T::deserialize(self).map_err(|error| error.placed(self.span, "this"))
    }

    /// Likewise, but it may also have the fields `skipped`, which [`Value::field`] gives.
    pub fn read_except<T: DeserializeOwned>(
        &self,
        skipped: &'static [&'static str],
    ) -> Result<T, Diagnostic> {
        Self { skipped, ..self.clone() }.read()
    }

    /// Reads an item or a field, and gives its place to an error that has none yet. All the fields
    /// of one type share this code.
    #[inline(never)]
    fn read_inner<'de, S: DeserializeSeed<'de>>(&self, seed: S) -> ReadResult<S::Value> {
        seed.deserialize(self).map_err(|error| error.placed(self.span, "this").into())
    }

    /// The fields that a struct takes, but for those that are written as `None`.
    fn given_fields(
        &self,
        name: &str,
        fields: &[&'static str],
    ) -> ReadResult<Vec<(&'static str, &Self)>> {
        let mut given = self.checked_fields(name, fields)?;
        given.retain(|(field, value)| fields.contains(field) && value.kind != Kind::Nothing);
        Ok(given)
    }

    /// Gives an error in the struct `name` the place of that name, if it has none yet.
    #[inline(never)]
    fn in_struct(&self, name: &str, error: ReadError) -> Box<ReadError> {
        error.placed(self.head(), &format!("`{}`", self.record_name(name))).into()
    }
}

/// The name by which [`Value`] asks for itself, to be read later.
const WHOLE_VALUE: &str = "$Value";

thread_local! {
    /// A visitor can be given only serde's own types, so a whole value is handed over beside it.
    static HANDED_OVER: Cell<Option<Value>> = const { Cell::new(None) };
}

impl<'de> Deserialize<'de> for Value {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_newtype_struct(WHOLE_VALUE, IgnoredAny)?;
        HANDED_OVER.take().ok_or_else(|| D::Error::custom("this is not an experiment file"))
    }
}

/// Deserializes a type by a function that reads it from a whole value.
pub fn read_with<'de, D: Deserializer<'de>, T>(
    deserializer: D,
    read: fn(&Value) -> Result<T, Diagnostic>,
) -> Result<T, D::Error> {
    read(&Value::deserialize(deserializer)?).map_err(hand_back)
}

/// `deserialize_with!(Type::read)` implements `Deserialize` for `Type` by [`read_with`].
macro_rules! deserialize_with {
    ($type:ident::$read:ident) => {
        impl<'de> serde::Deserialize<'de> for $type {
            fn deserialize<D: serde::Deserializer<'de>>(reader: D) -> Result<Self, D::Error> {
                $crate::syntax::read_with(reader, Self::$read)
            }
        }
    };
}
pub(crate) use deserialize_with;

struct Items<'a>(std::slice::Iter<'a, Value>);

impl<'de> de::SeqAccess<'de> for Items<'_> {
    type Error = Box<ReadError>;

    fn next_element_seed<S: DeserializeSeed<'de>>(
        &mut self,
        seed: S,
    ) -> ReadResult<Option<S::Value>> {
        self.0.next().map(|item| item.read_inner(seed)).transpose()
    }
}

struct Fields<'a>(&'a [(&'static str, &'a Value)]);

impl<'de> de::MapAccess<'de> for Fields<'_> {
    type Error = Box<ReadError>;

    fn next_key_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> ReadResult<Option<S::Value>> {
        self.0.first().map(|(name, _)| seed.deserialize(StrDeserializer::new(name))).transpose()
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> ReadResult<S::Value> {
        let (_, value) =
            self.0.split_off_first().ok_or_else(|| Self::Error::custom("no field is left"))?;
        value.read_inner(seed)
    }
}

/// A value whose name is that of one variant of an enum.
struct Variant<'a> {
    name: &'static str,
    value: &'a Value,
}

impl<'de> de::EnumAccess<'de> for Variant<'_> {
    type Error = Box<ReadError>;
    type Variant = Self;

    fn variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> ReadResult<(S::Value, Self)> {
        Ok((seed.deserialize(StrDeserializer::<Self::Error>::new(self.name))?, self))
    }
}

impl Variant<'_> {
    /// What the variant holds: `x` of `Name(x)`, or else its fields under the variant's name.
    fn contents(&self) -> Value {
        let name_span = self.value.name().map_or(self.value.span, |(_, span)| span);
        let name = Some(Word { is_variant: true, ..Word::new(self.name, name_span) });
        let kind = match &self.value.kind {
            Kind::Tuple(_, items) => match &items[..] {
                [Value { kind: Kind::Record(_, fields), .. }] => Kind::Record(name, fields.clone()),
                [only] => return only.clone(),
                _ => Kind::Tuple(name, items.clone()),
            },
            Kind::Record(_, fields) => Kind::Record(name, fields.clone()),
            _ => Kind::Record(name, [].into()),
        };
        self.value.with_kind(kind)
    }
}

impl<'de> de::VariantAccess<'de> for Variant<'_> {
    type Error = Box<ReadError>;

    fn unit_variant(self) -> ReadResult<()> {
        self.contents().checked_fields(self.name, &[])?;
        Ok(())
    }

    fn newtype_variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> ReadResult<S::Value> {
        self.contents().read_inner(seed)
    }

    fn tuple_variant<V: Visitor<'de>>(self, _: usize, visitor: V) -> ReadResult<V::Value> {
        self.value.deserialize_any(visitor)
    }

    fn struct_variant<V: Visitor<'de>>(
        self,
        fields: &'static [&'static str],
        visitor: V,
    ) -> ReadResult<V::Value> {
        self.contents().deserialize_struct(self.name, fields, visitor)
    }
}

/// Serde's methods for whole numbers that are not negative.
macro_rules! whole_numbers {
    ($($method:ident: $integer:ty),*) => {$(
        fn $method<V: Visitor<'de>>(self, visitor: V) -> ReadResult<V::Value> {
            visitor.visit_u64(self.whole(0..=<$integer>::MAX as usize)? as u64)
        }
    )*};
}

impl<'de> Deserializer<'de> for &Value {
    type Error = Box<ReadError>;

    fn deserialize_any<V: Visitor<'de>>(self, _: V) -> ReadResult<V::Value> {
        Err(self.error("the reader has no way to read this type").into())
    }

    serde::forward_to_deserialize_any! {
        i8 i16 i32 i64 f32 char bytes byte_buf unit unit_struct tuple_struct map identifier
        ignored_any
    }

    whole_numbers!(
        deserialize_u8: u8, deserialize_u16: u16, deserialize_u32: u32, deserialize_u64: u64
    );

    fn deserialize_bool<V: Visitor<'de>>(self, visitor: V) -> ReadResult<V::Value> {
        visitor.visit_bool(self.flag()?)
    }

    fn deserialize_f64<V: Visitor<'de>>(self, visitor: V) -> ReadResult<V::Value> {
        visitor.visit_f64(self.real()?)
    }

    fn deserialize_str<V: Visitor<'de>>(self, visitor: V) -> ReadResult<V::Value> {
        visitor.visit_string(self.text()?)
    }

    fn deserialize_string<V: Visitor<'de>>(self, visitor: V) -> ReadResult<V::Value> {
        visitor.visit_string(self.text()?)
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> ReadResult<V::Value> {
        if self.kind == Kind::Nothing { visitor.visit_none() } else { visitor.visit_some(self) }
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(
        self,
        name: &'static str,
        visitor: V,
    ) -> ReadResult<V::Value> {
        if name == WHOLE_VALUE {
            HANDED_OVER.set(Some(self.clone()));
            return visitor.visit_unit();
        }
        visitor.visit_newtype_struct(self)
    }

    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> ReadResult<V::Value> {
        visitor.visit_seq(Items(self.items().iter()))
    }

    fn deserialize_tuple<V: Visitor<'de>>(self, length: usize, visitor: V) -> ReadResult<V::Value> {
        let items = self.components().filter(|items| items.len() == length);
        let items = items.ok_or_else(|| self.mismatch(&format!("{length} values in brackets")))?;
        visitor.visit_seq(Items(items.iter()))
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        name: &'static str,
        fields: &'static [&'static str],
        visitor: V,
    ) -> ReadResult<V::Value> {
        let given = self.given_fields(name, fields)?;
        visitor.visit_map(Fields(&given)).map_err(|error| self.in_struct(name, *error))
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        name: &'static str,
        variants: &'static [&'static str],
        visitor: V,
    ) -> ReadResult<V::Value> {
        let name = self.variant(&in_words(name), variants)?;
        visitor.visit_enum(Variant { name, value: self })
    }
}

/// A type's name for a message: `IncidentField` is "incident field".
fn in_words(name: &str) -> String {
    let spaced = name.chars().flat_map(|c| [c.is_uppercase().then_some(' '), Some(c)]).flatten();
    spaced.collect::<String>().trim().to_lowercase()
}
