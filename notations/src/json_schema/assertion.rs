//! The keywords that test a value without applying a subschema.

use std::hash::Hash;

use foldhash::HashSet;
use tapeline_ir::BuildError;
use tapeline_ir::Notation;
use tapeline_ir::advice::{Advice, Message};
use tapeline_ir::keyword::Class;
use tapeline_ir::source::{Json, Located};
use tapeline_ir::wording::{Quoted, closest, did_you_mean, listing};
use tapeline_ir::{Check, Draft, Measure, RuleKind, Side, Test, Types};
use tapeline_vm::Number;

use super::Reader;
use super::dialect::{Dialect, Flavor, Specification};
use super::object::{Entry, Object};
use super::typebox::typebox_type;
use crate::Result;

const TYPE_NAMES: [&str; 7] = ["string", "number", "integer", "boolean", "array", "object", "null"];

impl<'a> Object<'a> {
    pub(super) fn types(&mut self, entry: Entry<'a>) -> Result<()> {
        let value = entry.value;
        let types = match value.as_array() {
            Some(names) => {
                expect_some(value)?;
                expect_distinct(value, names)?;
                let add = |all, name| Ok::<_, BuildError>(all | named_type(name, self.dialect)?);
                value.elements().try_fold(Types::NONE, add)?
            }
            None => named_type(value, self.dialect)?,
        };
        let types =
            if self.dialect.is_openapi_3_0() { self.with_nullable(types, value)? } else { types };
        self.add(Test::Type(types), entry);
        Ok(())
    }

    pub(super) fn choices(&mut self, entry: Entry<'a>) -> Result<()> {
        let choices = entry.value.as_array().ok_or_else(|| entry.value.mismatch("an array"))?;
        if self.dialect.is_plain_draft4() {
            expect_some(entry.value)?;
            expect_distinct(entry.value, choices)?;
        }
        self.add(Test::Enum(choices), entry);
        Ok(())
    }

    pub(super) fn constant(&mut self, entry: Entry<'a>) -> Result<()> {
        self.add_as(RuleKind::Constant, Test::Enum(std::slice::from_ref(entry.value.json)), entry);
        Ok(())
    }

    pub(super) fn multiple_of(&mut self, entry: Entry<'a>) -> Result<()> {
        let divisor = entry.value.expect_number()?;
        if divisor <= Number::new("0") {
            let message = format!("expected a number above 0, found {divisor}");
            return Err(BuildError::invalid(entry.value.origin, message));
        }
        self.add(Test::MultipleOf(divisor), entry);
        Ok(())
    }

    pub(super) fn bound(&mut self, entry: Entry<'a>, side: Side) -> Result<()> {
        let modifier = self.raw(Class::ExclusiveBound(side).name());
        let exclusive = modifier.and_then(Json::as_bool) == Some(true);
        self.add(Test::Bound { side, exclusive, limit: entry.value.expect_number()? }, entry);
        Ok(())
    }

    pub(super) fn exclusive_bound(&mut self, entry: Entry<'a>, side: Side) -> Result<()> {
        let (Entry { name, value }, dialect) = (entry, self.dialect);
        let plain = Class::Bound(side).name();
        let (is_lenient, is_modifier) =
            (dialect.flavor == Flavor::Ui, dialect.draft == Draft::Draft4);
        let problem = match (value.as_bool(), value.as_number()) {
            (Some(_), _) if is_lenient || (is_modifier && self.raw(plain).is_some()) => {
                return Ok(());
            }
            (_, Some(limit)) if is_lenient || !is_modifier => {
                self.add(Test::Bound { side, exclusive: true, limit }, entry);
                return Ok(());
            }
            (Some(_), _) if is_modifier => format!("needs \"{plain}\" beside it"),
            (Some(_), _) => "is the bound itself, a number; the boolean form is draft 4's".into(),
            (_, Some(_)) => format!("is a boolean that makes \"{plain}\" exclusive"),
            _ => return Err(value.mismatch(if is_modifier { "a boolean" } else { "a number" })),
        };
        Err(BuildError::invalid(value.origin, format!("in {dialect}, \"{name}\" {problem}")))
    }

    pub(super) fn size(&mut self, entry: Entry<'a>, measure: Measure, side: Side) -> Result<()> {
        let limit = entry.value.expect_count()?;
        if self.dialect.is_plain_draft4() && entry.value.to_string().contains(['.', 'e', 'E']) {
            return Err(BuildError::invalid(
                entry.value.origin,
                "expected an integer written in digits alone",
            ));
        }
        self.add(Test::Size { measure, side, limit }, entry);
        Ok(())
    }

    pub(super) fn unique(&mut self, entry: Entry<'a>) -> Result<()> {
        if entry.value.expect_bool()? {
            self.add(Test::Unique, entry);
        }
        Ok(())
    }
}

impl<'a> Reader<'_, 'a, '_> {
    /// The check that an object has the keys in `list`.
    pub(super) fn required(&self, object: &Object<'a>, list: Located<'a>) -> Result<Check<'a>> {
        let Some(names) = list.as_array() else {
            let mut error = list.mismatch("an array of property names");
            if list.as_bool().is_some() {
                error.message.text +=
                    "; list this property in the \"required\" of the object that has it";
            }
            return Err(error);
        };
        if names.iter().any(|name| name.as_str().is_none()) {
            list.elements().try_for_each(|name| name.expect_str().map(drop))?;
        }
        if object.dialect.is_plain_draft4() {
            expect_some(list)?;
        }
        expect_distinct(list, names)?;
        let keys = names.iter().map(|name| name.as_str().unwrap_or_default());
        let filled = object.dialect.flavor == Flavor::Ui;
        Ok(Check::Required { keys: self.cx.arena.alloc_slice_fill_iter(keys), filled })
    }
}

fn named_type(value: Located<'_>, dialect: Dialect) -> Result<Types> {
    let Some(name) = value.as_str() else {
        let mut error = value.mismatch("the name of a type");
        // YAML reads an unquoted `null` as the value.
        error.message.text += &did_you_mean((value.type_name() == "null").then_some("null"));
        return Err(error);
    };
    let own = typebox_type(name).filter(|_| dialect.flavor == Flavor::TypeBox);
    let file = (name == "file" && dialect.is(Specification::Swagger)).then_some(Types::STRING);
    match Types::from_name(name).or(own).or(file) {
        Some(Types::INTEGER) if dialect.is_plain_draft4() => Ok(Types::PLAIN_INTEGER),
        Some(types) => Ok(types),
        None => {
            let hint = match usual_name(name).or_else(|| closest(name, TYPE_NAMES)) {
                None if typebox_type(name).is_some() => Message::advising(
                    ", which only TypeBox has",
                    Advice::Notation(Notation::TypeBox),
                ),
                None => format!("; the types are {}", listing(TYPE_NAMES)).into(),
                near => did_you_mean(near).into(),
            };
            Err(BuildError::invalid(
                value.origin,
                hint.after(format!("unknown type {}", Quoted(name))),
            ))
        }
    }
}

/// What JSON Schema calls a type that programming languages call `name`.
fn usual_name(name: &str) -> Option<&'static str> {
    Some(match name {
        "str" | "text" => "string",
        "float" | "double" | "decimal" => "number",
        "int" | "long" => "integer",
        "bool" => "boolean",
        "list" => "array",
        "dict" | "map" => "object",
        _ => return None,
    })
}

pub(super) fn expect_some(list: Located<'_>) -> Result<()> {
    match list.as_array() {
        Some([]) => Err(BuildError::invalid(
            list.origin,
            "expected at least one item, found an empty array",
        )),
        Some(_) => Ok(()),
        None => Err(list.mismatch("an array")),
    }
}

fn expect_distinct(list: Located<'_>, items: &[Json<'_>]) -> Result<()> {
    let Some(repeat) = first_repeat(items).and_then(|index| list.element(index)) else {
        return Ok(());
    };
    let what = repeat.as_str().map_or("this one".to_owned(), |text| Quoted(text).to_string());
    Err(BuildError::invalid(repeat.origin, format!("expected distinct items, found {what} twice")))
}

fn first_repeat<T: Eq + Hash>(items: &[T]) -> Option<usize> {
    const COMPARED_IN_PAIRS: usize = 12;
    if items.len() <= COMPARED_IN_PAIRS {
        return (1..items.len()).find(|&index| items[..index].contains(&items[index]));
    }
    let mut seen = HashSet::default();
    items.iter().position(|item| !seen.insert(item))
}
