//! JSON values of a schema document: in the arena, with spans, and with numbers as they were written.

use std::fmt;

use bumpalo::Bump;
use tapeline_vm::Number;

use super::Span;
use crate::stack::recurse;
use crate::wording::write_string;

/// A JSON value. Equality goes by value; `Display` writes compact JSON.
#[derive(Clone, Copy, Debug)]
pub struct Json<'a> {
    pub data: Data<'a>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub enum Data<'a> {
    Null,
    Bool(bool),
    /// In JSON's syntax.
    Number(&'a str),
    String(&'a str),
    Array(&'a [Json<'a>]),
    Object(&'a Object<'a>),
}

/// Members in document order, with distinct keys.
#[derive(Debug)]
pub struct Object<'a> {
    members: &'a [Member<'a>],
    /// Indexes of the members, sorted by key. Empty for a small object.
    by_key: &'a [u32],
}

#[derive(Clone, Copy, Debug)]
pub struct Member<'a> {
    pub key: &'a str,
    pub key_span: Span,
    pub value: Json<'a>,
}

impl<'a> Data<'a> {
    /// An object of `members`, whose keys must be distinct.
    pub fn object(arena: &'a Bump, members: &'a [Member<'a>]) -> Self {
        const SEARCHED_IN_ORDER: usize = 24;
        let indexed = if members.len() > SEARCHED_IN_ORDER { members.len() as u32 } else { 0 };
        let by_key = arena.alloc_slice_fill_iter(0..indexed);
        by_key.sort_unstable_by_key(|&index| members[index as usize].key);
        Data::Object(arena.alloc(Object { members, by_key }))
    }
}

impl<'a> From<Data<'a>> for Json<'a> {
    /// A value that stands in no document.
    fn from(data: Data<'a>) -> Self {
        Self { data, span: Span::default() }
    }
}

impl<'a> Json<'a> {
    #[inline]
    pub fn as_bool(&self) -> Option<bool> {
        if let Data::Bool(value) = self.data { Some(value) } else { None }
    }

    pub fn as_number(&self) -> Option<Number<'a>> {
        if let Data::Number(text) = self.data { Some(Number::new(text)) } else { None }
    }

    /// A whole number from zero up. One beyond `u64` saturates, as nothing is that long.
    pub fn as_count(&self) -> Option<u64> {
        let number =
            self.as_number().filter(|number| number.is_integer() && *number >= Number::new("0"))?;
        Some(number.to_i128().and_then(|count| count.try_into().ok()).unwrap_or(u64::MAX))
    }

    #[inline]
    pub fn as_str(&self) -> Option<&'a str> {
        if let Data::String(text) = self.data { Some(text) } else { None }
    }

    #[inline]
    pub fn as_array(&self) -> Option<&'a [Json<'a>]> {
        if let Data::Array(elements) = self.data { Some(elements) } else { None }
    }

    #[inline]
    pub fn as_object(&self) -> Option<&'a [Member<'a>]> {
        if let Data::Object(object) = self.data { Some(object.members) } else { None }
    }

    #[inline]
    pub fn member(&self, key: &str) -> Option<&'a Member<'a>> {
        let Data::Object(&Object { members, by_key }) = self.data else { return None };
        if by_key.is_empty() {
            return members.iter().find(|member| member.key == key);
        }
        let found = by_key.binary_search_by_key(&key, |&index| members[index as usize].key).ok()?;
        Some(&members[by_key[found] as usize])
    }

    #[inline]
    pub fn get(&self, key: &str) -> Option<&'a Json<'a>> {
        self.member(key).map(|member| &member.value)
    }

    /// The value's type with its article, for messages.
    pub fn type_name(&self) -> &'static str {
        match self.data {
            Data::Null => "null",
            Data::Bool(_) => "a boolean",
            Data::Number(_) => "a number",
            Data::String(_) => "a string",
            Data::Array(_) => "an array",
            Data::Object(_) => "an object",
        }
    }
}

impl PartialEq for Json<'_> {
    fn eq(&self, other: &Self) -> bool {
        match (self.data, other.data) {
            (Data::Null, Data::Null) => true,
            (Data::Bool(left), Data::Bool(right)) => left == right,
            (Data::Number(left), Data::Number(right)) => Number::new(left) == Number::new(right),
            (Data::String(left), Data::String(right)) => left == right,
            (Data::Array(left), Data::Array(right)) => recurse(|| left == right),
            (Data::Object(left), Data::Object(right)) => {
                let shared = |member: &Member<'_>| other.get(member.key) == Some(&member.value);
                left.members.len() == right.members.len()
                    && recurse(|| left.members.iter().all(shared))
            }
            _ => false,
        }
    }
}

impl Eq for Json<'_> {}

impl std::hash::Hash for Json<'_> {
    fn hash<H: std::hash::Hasher>(&self, hasher: &mut H) {
        std::mem::discriminant(&self.data).hash(hasher);
        match self.data {
            Data::Null => {}
            Data::Bool(value) => value.hash(hasher),
            Data::Number(text) => Number::new(text).hash(hasher),
            Data::String(text) => text.hash(hasher),
            Data::Array(elements) => recurse(|| elements.hash(hasher)),
            Data::Object(object) => {
                let mut members: Vec<_> =
                    object.members.iter().map(|member| (member.key, &member.value)).collect();
                members.sort_unstable_by_key(|&(key, _)| key);
                recurse(|| members.hash(hasher));
            }
        }
    }
}

impl fmt::Display for Json<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let comma = |index: usize| if index == 0 { "" } else { "," };
        match self.data {
            Data::Null => f.write_str("null"),
            Data::Bool(value) => write!(f, "{value}"),
            Data::Number(text) => f.write_str(text),
            Data::String(text) => write_string(f, text),
            Data::Array(elements) => recurse(|| {
                f.write_str("[")?;
                for (index, element) in elements.iter().enumerate() {
                    f.write_str(comma(index))?;
                    element.fmt(f)?;
                }
                f.write_str("]")
            }),
            Data::Object(object) => recurse(|| {
                f.write_str("{")?;
                for (index, member) in object.members.iter().enumerate() {
                    f.write_str(comma(index))?;
                    write_string(f, member.key)?;
                    f.write_str(":")?;
                    member.value.fmt(f)?;
                }
                f.write_str("}")
            }),
        }
    }
}
