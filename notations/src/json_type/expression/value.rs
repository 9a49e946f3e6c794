//! The values of expressions: reading them, coercing them and comparing them.

use std::cmp::Ordering;

use tapeline_ir::pointer;
use tapeline_vm::{Kind, Number, Value};

use super::run::{Run, Stop};
use super::text::Text;

#[derive(Clone, Copy)]
pub(super) enum Val<'v> {
    Undefined,
    Null,
    Bool(bool),
    Number(f64),
    String(Text<'v>),
    Array(&'v [Val<'v>]),
    /// With distinct keys.
    Object(&'v [Entry<'v>]),
    /// The array at this position of the input's tape.
    InputArray(usize),
    InputObject(usize),
}

pub(super) type Entry<'v> = (Text<'v>, Val<'v>);

pub(super) type Outcome<'v> = Result<Val<'v>, Stop>;

impl<'v> Val<'v> {
    pub(super) fn is_truthy(self) -> bool {
        match self {
            Val::Undefined | Val::Null => false,
            Val::Bool(value) => value,
            Val::Number(number) => number != 0.0 && !number.is_nan(),
            Val::String(text) => text.bytes() > 0,
            _ => true,
        }
    }

    pub(super) fn type_name(self) -> &'static str {
        match self {
            Val::Undefined => "undefined",
            Val::Null => "null",
            Val::Bool(_) => "boolean",
            Val::Number(_) => "number",
            Val::String(_) => "string",
            Val::Array(_) | Val::InputArray(_) => "array",
            Val::Object(_) | Val::InputObject(_) => "object",
        }
    }

    pub(super) fn is_array(self) -> bool {
        matches!(self, Val::Array(_) | Val::InputArray(_))
    }

    pub(super) fn is_object(self) -> bool {
        matches!(self, Val::Object(_) | Val::InputObject(_))
    }

    /// The text of a string that has no lone surrogate.
    pub(super) fn as_str(self) -> Option<&'v str> {
        if let Val::String(text) = self { text.as_str() } else { None }
    }
}

impl<'v> Run<'v, '_> {
    /// A value of the input. An array or object stays on the tape.
    pub(super) fn read(&mut self, value: Value<'v>) -> Result<Val<'v>, Stop> {
        Ok(match value.kind() {
            Kind::Null => Val::Null,
            Kind::False => Val::Bool(false),
            Kind::True => Val::Bool(true),
            Kind::Integer | Kind::Decimal => {
                let number = value.as_number();
                self.scan(number.and_then(Number::as_text).map_or(0, str::len))?;
                Val::Number(number.map_or(f64::NAN, Number::to_f64))
            }
            Kind::String => Val::String(self.keep(value.as_str().unwrap_or_default())?),
            Kind::Array => Val::InputArray(value.position()),
            Kind::Object => Val::InputObject(value.position()),
        })
    }

    /// The elements of what must be an array.
    pub(super) fn items(&mut self, array: Val<'v>) -> Result<&'v [Val<'v>], Stop> {
        let elements = match array {
            Val::Array(items) => return self.spend(items.len()).map(|()| items),
            Val::InputArray(at) => self.input.at(at).elements(),
            _ => return Err(Stop::Failed("an operand is not an array")),
        };
        let mut items = self.list(elements.clone().count())?;
        for element in elements {
            items.push(self.read(element)?);
        }
        Ok(items.into_bump_slice())
    }

    /// The members of what must be an object.
    pub(super) fn entries(&mut self, object: Val<'v>) -> Result<&'v [Entry<'v>], Stop> {
        let members = match object {
            Val::Object(entries) => return self.spend(entries.len()).map(|()| entries),
            Val::InputObject(at) => self.input.at(at).members(),
            _ => return Err(Stop::Failed("an operand is not an object")),
        };
        let mut entries = self.list(members.clone().count())?;
        for (key, value) in members {
            entries.push((Text::Utf8(key), self.read(value)?));
        }
        Ok(entries.into_bump_slice())
    }

    /// The length of a string or an array, or the size of an object; otherwise 0.
    pub(super) fn len(&mut self, value: Val<'v>) -> Result<usize, Stop> {
        let counted = match value {
            Val::Array(items) => return Ok(items.len()),
            Val::Object(entries) => return Ok(entries.len()),
            Val::String(text) => return self.scan(text.bytes()).map(|()| text.unit_count()),
            Val::InputArray(at) => self.input.at(at).elements().count(),
            Val::InputObject(at) => self.input.at(at).members().count(),
            _ => 0,
        };
        self.spend(counted).map(|()| counted)
    }

    pub(super) fn element(
        &mut self,
        array: Val<'v>,
        index: usize,
    ) -> Result<Option<Val<'v>>, Stop> {
        match array {
            Val::Array(items) => Ok(items.get(index).copied()),
            Val::InputArray(at) => {
                let array = self.input.at(at);
                self.spend(index.min(array.end() - at))?;
                array.elements().nth(index).map(|element| self.read(element)).transpose()
            }
            _ => Ok(None),
        }
    }

    pub(super) fn member(
        &mut self,
        object: Val<'v>,
        key: Text<'_>,
    ) -> Result<Option<Val<'v>>, Stop> {
        let cost = 1 + key.bytes() / 32;
        match object {
            Val::Object(entries) => {
                self.spend(entries.len().saturating_mul(cost))?;
                Ok(entries.iter().find(|entry| entry.0 == key).map(|entry| entry.1))
            }
            Val::InputObject(at) => {
                for (name, value) in self.input.at(at).members() {
                    self.spend(cost)?;
                    if Text::Utf8(name) == key {
                        return self.read(value).map(Some);
                    }
                }
                Ok(None)
            }
            _ => Ok(None),
        }
    }

    /// The element or member that a token of a JSON Pointer names.
    pub(super) fn child(&mut self, parent: Val<'v>, token: &str) -> Result<Option<Val<'v>>, Stop> {
        if parent.is_array() {
            return pointer::index(token).map_or(Ok(None), |index| self.element(parent, index));
        }
        self.member(parent, Text::Utf8(token))
    }

    /// `ToNumber`.
    pub(super) fn number_or_nan(&mut self, value: Val<'v>) -> Result<f64, Stop> {
        Ok(match value {
            Val::Number(number) => number,
            Val::Null => 0.0,
            Val::Bool(value) => f64::from(value),
            Val::String(Text::Utf8(text)) => self.scan(text.len()).map(|()| parse_decimal(text))?,
            _ => f64::NAN,
        })
    }

    /// `ToNumber`, with 0 for NaN.
    pub(super) fn number(&mut self, value: Val<'v>) -> Result<f64, Stop> {
        self.number_or_nan(value).map(|number| if number.is_nan() { 0.0 } else { number })
    }

    /// The number truncated and wrapped to 32 bits.
    pub(super) fn integer(&mut self, value: Val<'v>) -> Result<i32, Stop> {
        // The remainder of an infinity is NaN, which the cast turns into 0.
        Ok((self.number(value)? % 4_294_967_296.0) as i64 as i32)
    }

    /// Two strings compare as text, and anything else as numbers.
    pub(super) fn compare(
        &mut self,
        left: Val<'v>,
        right: Val<'v>,
    ) -> Result<Option<Ordering>, Stop> {
        if let (Val::String(left), Val::String(right)) = (left, right) {
            return self.scan(left.bytes().min(right.bytes())).map(|()| Some(left.order(right)));
        }
        Ok(self.number_or_nan(left)?.partial_cmp(&self.number_or_nan(right)?))
    }

    pub(super) fn equal(&mut self, left: Val<'v>, right: Val<'v>) -> Result<bool, Stop> {
        match (left, right) {
            (Val::Undefined, Val::Undefined) | (Val::Null, Val::Null) => Ok(true),
            (Val::Bool(left), Val::Bool(right)) => Ok(left == right),
            (Val::Number(left), Val::Number(right)) => Ok(left == right),
            (Val::String(left), Val::String(right)) => {
                self.spend(left.bytes().min(right.bytes()) / 32).map(|()| left == right)
            }
            _ if left.is_array() && right.is_array() => {
                let (left, right) = (self.items(left)?, self.items(right)?);
                Ok(left.len() == right.len()
                    && self.all_equal(left.iter().copied().zip(right.iter().copied()))?)
            }
            _ if left.is_object() && right.is_object() => self.equal_objects(left, right),
            _ => Ok(false),
        }
    }

    fn equal_objects(&mut self, left: Val<'v>, right: Val<'v>) -> Result<bool, Stop> {
        let (left, right) = (self.entries(left)?, self.entries(right)?);
        if left.len() != right.len() {
            return Ok(false);
        }
        let orders = self.sorted(left)?.iter().zip(self.sorted(right)?);
        self.all_equal(orders.flat_map(|(&one, &other)| {
            let (one, other) = (left[one], right[other]);
            [(Val::String(one.0), Val::String(other.0)), (one.1, other.1)]
        }))
    }

    fn all_equal(&mut self, pairs: impl Iterator<Item = (Val<'v>, Val<'v>)>) -> Result<bool, Stop> {
        self.descend(|run| {
            for (left, right) in pairs {
                if !run.equal(left, right)? {
                    return Ok(false);
                }
            }
            Ok(true)
        })
    }

    /// The indexes of `entries` in the order of their keys. Equal keys keep their order.
    pub(super) fn sorted(&mut self, entries: &[Entry<'v>]) -> Result<&'v [usize], Stop> {
        let pass =
            entries.iter().fold(0, |pass: usize, entry| pass.saturating_add(8 + entry.0.bytes()));
        self.scan(pass.saturating_mul(entries.len().max(1).ilog2() as usize))?;
        let order = self.collect(entries.len(), 0..entries.len())?;
        order.sort_unstable_by(|&one, &other| {
            entries[one].0.order(entries[other].0).then(one.cmp(&other))
        });
        Ok(order)
    }
}

/// The decimal between ECMAScript white space: 0 for none, NaN for anything else.
fn parse_decimal(text: &str) -> f64 {
    match text.trim_matches(tapeline_vm::is_blank) {
        "" => 0.0,
        // Rust would also read "inf" and "nan".
        text if text.ends_with(|last: char| last.is_ascii_alphabetic()) => f64::NAN,
        text => text.parse().unwrap_or(f64::NAN),
    }
}
