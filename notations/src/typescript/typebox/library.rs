//! The functions and methods of JavaScript's library that schemas are commonly put together with.

use tapeline_ir::pointer;

use super::Interpreter;
use super::value::{Datum, Member, Value};
use crate::Result;
use crate::typescript::script::{Constant, Place};

/// A call of a method, or of a function of a global.
#[derive(Clone, Copy)]
pub(super) struct Method<'s> {
    pub(super) receiver: Value<'s>,
    pub(super) name: &'s str,
    pub(super) arguments: &'s [Value<'s>],
    pub(super) at: Place,
}

/// The value of `global.name`, if that is a finite number.
pub(super) fn global_number(global: &str, name: &str) -> Option<f64> {
    const MAX_SAFE_INTEGER: f64 = 9_007_199_254_740_991.0;
    Some(match (global, name) {
        ("Number", "MAX_SAFE_INTEGER") => MAX_SAFE_INTEGER,
        ("Number", "MIN_SAFE_INTEGER") => -MAX_SAFE_INTEGER,
        ("Number", "MAX_VALUE") => f64::MAX,
        ("Number", "EPSILON") => f64::EPSILON,
        ("Math", "PI") => std::f64::consts::PI,
        _ => return None,
    })
}

impl<'s> Interpreter<'s, '_, '_> {
    pub(super) fn call_method(&mut self, method: Method<'s>) -> Result<Value<'s>> {
        let result = match method.receiver.datum {
            Datum::Array(elements) => self.array_method(elements, method)?,
            Datum::Constant(Constant::String(text)) => self.string_method(text, method)?,
            Datum::Global("Object") => self.object_function(method)?,
            Datum::Global("Math") => {
                let result =
                    math(method).map(|it| self.project.float(it, method.at)).transpose()?;
                result.map(|it| Value::constant(it, method.at))
            }
            _ => None,
        };
        result.ok_or_else(|| self.not_static("call", method.at))
    }

    fn array_method(
        &mut self,
        elements: &'s [Value<'s>],
        method: Method<'s>,
    ) -> Result<Option<Value<'s>>> {
        let Method { name, arguments, at, .. } = method;
        self.project.spend(elements.len(), at)?;
        let result = match (name, arguments) {
            ("map", &[function]) => self.map(elements, function, method)?,
            ("flatMap", &[function]) => {
                let mapped = self.map(elements, function, method)?;
                self.flatten(&mapped, at)?
            }
            ("filter", &[function]) => {
                let verdicts = self.map(elements, function, method)?;
                elements
                    .iter()
                    .zip(verdicts)
                    .filter(|(_, it)| it.is_truthy())
                    .map(|(&it, _)| it)
                    .collect()
            }
            ("flat", []) => self.flatten(elements, at)?,
            ("concat", _) => [elements, &self.flatten(arguments, at)?].concat(),
            ("slice", [] | [_] | [_, _]) => {
                let Some(range) = slice_range(elements.len(), arguments) else { return Ok(None) };
                elements[range].to_vec()
            }
            ("includes", [Value { datum: Datum::Constant(wanted), .. }]) => {
                let is_found = elements.iter().any(|it| it.as_constant() == Some(*wanted));
                return Ok(Some(Value::constant(Constant::Bool(is_found), at)));
            }
            ("join", [] | [_]) => return self.join(elements, method).map(Some),
            _ => return Ok(None),
        };
        self.array(&result, at).map(Some)
    }

    fn map(
        &mut self,
        elements: &[Value<'s>],
        function: Value<'s>,
        method: Method<'s>,
    ) -> Result<Vec<Value<'s>>> {
        let at = method.at;
        let mapped = elements.iter().enumerate().map(|(index, &element)| match function.datum {
            Datum::Global("Boolean") => {
                Ok(Value::constant(Constant::Bool(element.is_truthy()), at))
            }
            // A builder would take the index for its options, and find none in it.
            Datum::Builder(version, builder) => self.build_in(version, builder, &[element], at),
            _ => {
                let index = Value::constant(self.project.float(index as f64, at)?, at);
                self.apply(function, &[element, index, method.receiver], at)
            }
        });
        mapped.collect()
    }

    fn flatten(&mut self, values: &[Value<'s>], at: Place) -> Result<Vec<Value<'s>>> {
        let mut flat = Vec::new();
        for value in values {
            let elements =
                if let Datum::Array(it) = value.datum { it } else { std::slice::from_ref(value) };
            self.project.spend(elements.len(), at)?;
            flat.extend(elements);
        }
        Ok(flat)
    }

    fn join(&mut self, elements: &[Value<'s>], method: Method<'s>) -> Result<Value<'s>> {
        let separator = method.arguments.first().map_or(Ok(","), |it| it.expect_str())?;
        let texts = elements.iter().map(|element| match element.datum {
            Datum::Undefined | Datum::Constant(Constant::Null) => Ok(""),
            _ => element.expect_text(method.at),
        });
        let texts = texts.collect::<Result<Vec<_>>>()?;
        let parts = texts.iter().flat_map(|&text| [separator, text]).skip(1);
        Ok(Value::string(self.project.concat(parts, method.at)?, method.at))
    }

    fn string_method(&mut self, text: &'s str, method: Method<'s>) -> Result<Option<Value<'s>>> {
        let at = method.at;
        self.project.read(text.len(), at)?;
        let strings = method.arguments.iter().map(|it| it.as_str()).collect::<Option<Vec<_>>>();
        let result = match (method.name, strings.as_deref()) {
            ("toUpperCase", Some([])) => {
                Constant::String(self.project.keep(&text.to_uppercase(), at)?)
            }
            ("toLowerCase", Some([])) => {
                Constant::String(self.project.keep(&text.to_lowercase(), at)?)
            }
            ("trim", Some([])) => Constant::String(text.trim()),
            ("startsWith", Some([part])) => Constant::Bool(text.starts_with(part)),
            ("endsWith", Some([part])) => Constant::Bool(text.ends_with(part)),
            ("includes", Some([part])) => Constant::Bool(text.contains(part)),
            ("split", Some([separator])) if !separator.is_empty() => {
                self.project.spend(text.matches(separator).count(), at)?;
                let parts: Vec<_> = text.split(separator).map(|it| Value::string(it, at)).collect();
                return self.array(&parts, at).map(Some);
            }
            _ => return Ok(None),
        };
        Ok(Some(Value::constant(result, at)))
    }

    fn object_function(&mut self, method: Method<'s>) -> Result<Option<Value<'s>>> {
        let (&[operand], at) = (method.arguments, method.at) else { return Ok(None) };
        let key = |it: &Member<'s>| Value::string(it.key, it.key_place);
        let elements: Vec<_> = match method.name {
            "freeze" => return Ok(Some(operand)),
            "fromEntries" => return self.object_of_entries(operand, at).map(Some),
            "keys" => self.entries(operand, at)?.iter().map(key).collect(),
            "values" => self.entries(operand, at)?.iter().map(|it| it.value).collect(),
            "entries" => {
                let entries = self.entries(operand, at)?;
                entries
                    .iter()
                    .map(|it| self.array(&[key(it), it.value], at))
                    .collect::<Result<_>>()?
            }
            _ => return Ok(None),
        };
        self.array(&elements, at).map(Some)
    }

    /// The members of `operand` in JavaScript's order, which has integer keys first.
    fn entries(&mut self, operand: Value<'s>, at: Place) -> Result<Vec<Member<'s>>> {
        let mut object = self.as_plain_object(operand)?;
        if object.as_object().is_none_or(|it| it.kind.is_some()) {
            return Err(operand.mismatch("a plain object or an enum", at));
        }
        if matches!(operand.datum, Datum::Container(_)) {
            // An enum also maps each of its numbers back to the name.
            let names = object.members().iter().filter_map(|it| match it.value.as_constant()? {
                Constant::Number(number) => {
                    Some(Member::new(number, Value::string(it.key, it.key_place)))
                }
                _ => None,
            });
            object = self.plain(&[object.members(), &names.collect::<Vec<_>>()].concat(), at)?;
        }
        let mut members = object.members().to_vec();
        members.sort_by_key(|it| pointer::index(it.key).unwrap_or(usize::MAX));
        Ok(members)
    }

    fn object_of_entries(&mut self, entries: Value<'s>, at: Place) -> Result<Value<'s>> {
        let members =
            entries.expect_array(at)?.iter().map(|entry| match *entry.expect_array(at)? {
                [key, value, ..] => {
                    Ok(Member { key: key.expect_text(at)?, key_place: key.place, value })
                }
                _ => Err(entry.mismatch("a key and a value", at)),
            });
        self.project.spend(entries.expect_array(at)?.len(), at)?;
        self.plain(&members.collect::<Result<Vec<_>>>()?, at)
    }
}

fn numbers(values: &[Value<'_>]) -> Option<Vec<f64>> {
    values.iter().map(|value| value.as_constant()?.as_float()).collect()
}

fn math(method: Method<'_>) -> Option<f64> {
    match (method.name, &numbers(method.arguments)?[..]) {
        ("abs", [it]) => Some(it.abs()),
        ("ceil", [it]) => Some(it.ceil()),
        ("floor", [it]) => Some(it.floor()),
        ("pow", &[base, exponent]) => Some(base.powf(exponent)),
        ("max", all) => all.iter().copied().reduce(f64::max),
        ("min", all) => all.iter().copied().reduce(f64::min),
        _ => None,
    }
}

/// What `slice` with `bounds` takes of `length` elements. A negative bound counts from the end.
fn slice_range(length: usize, bounds: &[Value<'_>]) -> Option<std::ops::Range<usize>> {
    let position = |&bound: &f64| match bound <= -1.0 {
        true => length.saturating_sub(-bound as usize),
        false => length.min(bound as usize),
    };
    let bounds = numbers(bounds)?;
    let start = bounds.first().map_or(0, position);
    Some(start..bounds.get(1).map_or(length, position).max(start))
}
