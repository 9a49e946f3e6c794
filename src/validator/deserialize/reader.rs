//! A serde deserializer over the scanner's tape.
//!
//! serde_json's and simd-json's would parse the text again, and read repeated keys and long numbers
//! otherwise than they were validated.

use std::borrow::Cow;
use std::cell::RefCell;
use std::io::Cursor;
use std::str::FromStr;

use serde::Serialize;
use serde::de::value::MapAccessDeserializer;
use serde::de::{
    DeserializeSeed, Deserializer, Error, Expected, IntoDeserializer, MapAccess, SeqAccess,
    Unexpected, Visitor,
};
use tapeline_vm::{Kind, Number, Value};

use super::Unfit;

/// What the readers of one record share.
pub(super) struct Source<'de> {
    /// The record, to borrow strings from.
    text: &'de str,
    rounded: RefCell<Vec<Rounded>>,
}

/// A number that was given out as a float whose shortest decimal is another number.
pub(super) struct Rounded {
    pub(super) position: usize,
    pub(super) digits: String,
}

/// Deserializes one value or key.
#[derive(Clone, Copy)]
pub(super) struct Reader<'t, 'de> {
    value: Value<'t>,
    source: &'t Source<'de>,
    is_key: bool,
}

/// The elements or members of a container that are yet to be read.
struct Children<'t, 'de> {
    parent: Reader<'t, 'de>,
    next: usize,
    end: usize,
}

impl<'de> Source<'de> {
    pub(super) fn new(record: &'de [u8]) -> Self {
        Self { text: str::from_utf8(record).unwrap_or_default(), rounded: RefCell::default() }
    }

    pub(super) fn into_rounded(self) -> Vec<Rounded> {
        self.rounded.into_inner()
    }
}

impl<'t, 'de> Reader<'t, 'de> {
    pub(super) fn new(value: Value<'t>, source: &'t Source<'de>) -> Self {
        Self { value, source, is_key: false }
    }

    pub(super) fn fill<S: DeserializeSeed<'de>>(self, seed: S) -> Result<S::Value, Unfit> {
        seed.deserialize(self).map_err(|unfit| unfit.at(self.value.position()))
    }

    /// The content of a string, borrowed if the record has it without escapes.
    fn string(self) -> Result<&'de str, Cow<'t, str>> {
        let content = self.value.as_str().unwrap_or_default();
        let start = self.value.start().unwrap_or_default() + 1;
        let in_record = self.source.text.get(start..start + content.len());
        in_record.filter(|&text| text == content).ok_or(content)
    }

    fn digits(self) -> Option<&'t str> {
        self.value.as_number()?.as_text()
    }

    fn integer<I: TryFrom<i128> + FromStr + ToString>(self) -> Option<I> {
        if self.is_key {
            // One spelling only, or "1" and "01" would become one key.
            let key = self.value.as_key();
            return key.parse().ok().filter(|integer: &I| integer.to_string() == key);
        }
        match self.value.as_number()?.to_i128() {
            Some(integer) => integer.try_into().ok(),
            None => self.digits()?.parse().ok(),
        }
    }

    /// The nearest float, unless the number is out of range. Any `exact_digits` digits survive in an `F`.
    fn float<F: FromStr + Serialize + Into<f64> + Copy>(self, exact_digits: u32) -> Option<F> {
        let digits = self.digits()?;
        let float = digits.parse().ok().filter(|&float: &F| float.into().is_finite())?;
        if digits.len() > exact_digits as usize || digits.contains(['e', 'E']) {
            let mut buffer = Cursor::new([0; 32]);
            serde_json::to_writer(&mut buffer, &float).ok()?;
            let shortest = str::from_utf8(&buffer.get_ref()[..buffer.position() as usize]).ok()?;
            if shortest != digits && Number::new(shortest) != Number::new(digits) {
                let digits = shortest.strip_suffix(".0").unwrap_or(shortest).into();
                let rounded = Rounded { position: self.value.position(), digits };
                self.source.rounded.borrow_mut().push(rounded);
            }
        }
        Some(float)
    }

    /// For a type that takes any number. An integer is never rounded, as it may be an identifier.
    fn visit_integer<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Unfit> {
        let is_float = |digits: &str| digits.parse().is_ok_and(|it: f64| it.to_string() == digits);
        if let Some(integer) = self.integer() {
            visitor.visit_u64(integer)
        } else if let Some(integer) = self.integer() {
            visitor.visit_i64(integer)
        } else if self.digits().is_some_and(is_float) {
            self.deserialize_f64(visitor)
        } else if let Some(integer) = self.integer() {
            visitor.visit_u128(integer)
        } else {
            self.deserialize_i128(visitor)
        }
    }

    /// Lets `visit` read the children, all of which it must take.
    fn visit_children<T>(
        self,
        visit: impl FnOnce(&mut Children<'t, 'de>) -> Result<T, Unfit>,
    ) -> Result<T, Unfit> {
        let mut children =
            Children { parent: self, next: self.value.position() + 1, end: self.value.end() };
        let value = visit(&mut children)?;
        if children.next < children.end {
            return Err(Unfit::new("the Rust type has no room for this value").at(children.next));
        }
        Ok(value)
    }

    /// The error for a value that is not the `expected` sort of number or variant.
    #[cold]
    fn mismatch(self, expected: &dyn Expected) -> Unfit {
        let found = match self.value.kind() {
            Kind::Null => Unexpected::Unit,
            Kind::False | Kind::True => Unexpected::Bool(false),
            Kind::String if !self.is_key => Unexpected::Str(""),
            Kind::Array => Unexpected::Seq,
            Kind::Object => Unexpected::Map,
            _ => return Unfit::invalid_value(Unexpected::Other(""), expected),
        };
        Unfit::invalid_type(found, expected)
    }
}

macro_rules! numbers {
    ($($method:ident: $read:ident($($argument:expr)?) => $visit:ident,)*) => {$(
        fn $method<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Unfit> {
            match self.$read($($argument)?) {
                Some(number) => visitor.$visit(number),
                None => Err(self.mismatch(&visitor)),
            }
        }
    )*};
}

impl<'de> Deserializer<'de> for Reader<'_, 'de> {
    type Error = Unfit;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Unfit> {
        match self.value.kind() {
            Kind::Null => visitor.visit_unit(),
            Kind::False => visitor.visit_bool(false),
            Kind::True => visitor.visit_bool(true),
            Kind::Integer => self.visit_integer(visitor),
            Kind::Decimal => self.deserialize_f64(visitor),
            Kind::String => match self.string() {
                Ok(borrowed) => visitor.visit_borrowed_str(borrowed),
                Err(Cow::Borrowed(key)) => visitor.visit_str(key),
                Err(Cow::Owned(decoded)) => visitor.visit_string(decoded),
            },
            Kind::Array => self.visit_children(|elements| visitor.visit_seq(elements)),
            Kind::Object => self.visit_children(|members| visitor.visit_map(members)),
        }
    }

    numbers! {
        deserialize_i8: integer() => visit_i8,
        deserialize_i16: integer() => visit_i16,
        deserialize_i32: integer() => visit_i32,
        deserialize_i64: integer() => visit_i64,
        deserialize_i128: integer() => visit_i128,
        deserialize_u8: integer() => visit_u8,
        deserialize_u16: integer() => visit_u16,
        deserialize_u32: integer() => visit_u32,
        deserialize_u64: integer() => visit_u64,
        deserialize_u128: integer() => visit_u128,
        deserialize_f32: float(f32::DIGITS) => visit_f32,
        deserialize_f64: float(f64::DIGITS) => visit_f64,
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Unfit> {
        if self.value.kind() == Kind::Null {
            visitor.visit_none()
        } else {
            visitor.visit_some(self)
        }
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(
        self,
        _name: &'static str,
        visitor: V,
    ) -> Result<V::Value, Unfit> {
        visitor.visit_newtype_struct(self)
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _name: &'static str,
        _variants: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Unfit> {
        match self.value.as_str() {
            Some(name) => visitor.visit_enum(name.into_deserializer()),
            None if self.value.kind() == Kind::Object => self
                .visit_children(|members| visitor.visit_enum(MapAccessDeserializer::new(members))),
            None => Err(self.mismatch(&visitor)),
        }
    }

    fn deserialize_ignored_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Unfit> {
        visitor.visit_unit()
    }

    serde::forward_to_deserialize_any! {
        bool char str string bytes byte_buf unit unit_struct seq tuple tuple_struct map struct identifier
    }
}

impl<'t, 'de> Iterator for Children<'t, 'de> {
    type Item = Reader<'t, 'de>;

    /// The next element, key or member's value.
    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        let value = (self.next < self.end).then(|| self.parent.value.at(self.next))?;
        self.next = value.end();
        Some(Reader::new(value, self.parent.source))
    }
}

impl<'de> SeqAccess<'de> for Children<'_, 'de> {
    type Error = Unfit;

    fn next_element_seed<S: DeserializeSeed<'de>>(
        &mut self,
        seed: S,
    ) -> Result<Option<S::Value>, Unfit> {
        self.next().map(|element| element.fill(seed)).transpose()
    }

    fn size_hint(&self) -> Option<usize> {
        Some(Self { ..*self }.count())
    }
}

impl<'de> MapAccess<'de> for Children<'_, 'de> {
    type Error = Unfit;

    fn next_key_seed<S: DeserializeSeed<'de>>(
        &mut self,
        seed: S,
    ) -> Result<Option<S::Value>, Unfit> {
        self.next().map(|key| Reader { is_key: true, ..key }.fill(seed)).transpose()
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value, Unfit> {
        self.next()
            .ok_or_else(|| Unfit::new("the Rust type reads past the last member"))?
            .fill(seed)
    }
}
