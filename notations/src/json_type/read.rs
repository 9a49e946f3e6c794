//! Reads the structure of documents: kinds, the types within types, and ids.

use foldhash::HashSet;
use tapeline_ir::BuildError;
use tapeline_ir::source::Located;
use tapeline_ir::stack::recurse;
use tapeline_ir::wording::Quoted;

use super::emit::METADATA;
use super::module::{Field, Kind, Module, Type, TypeId};
use crate::Result;
use crate::common::{flag, unknown};

pub(crate) const KINDS: [&str; 17] = [
    "any", "bool", "num", "str", "bin", "arr", "tup", "obj", "map", "const", "ref", "or", "field",
    "con", "key", "fn", "fn$",
];

/// The two spellings of what a field or a map holds.
const VALUE: &[&str] = &["type", "value"];

impl<'a> Module<'a> {
    /// Adds the types of a document. If it is one type, and no table or module, gives that.
    pub(super) fn read_document(&mut self, at: Located<'a>) -> Result<Option<TypeId>> {
        match at.get("kind").and_then(|kind| kind.as_str()) {
            Some("module") => {
                for key in required(at, &["keys", "fields"])?.expect_elements()? {
                    let field = self.field(key)?;
                    self.register(field.key, field.value, field.at.origin)?;
                }
            }
            Some(_) => return self.read(at).map(Some),
            None => {
                for (id, value) in at.expect_members()? {
                    if value.as_object().is_none() {
                        return Err(value.mismatch(
                            "a type, as a document with no \"kind\" is a table of types",
                        ));
                    }
                    let of = self.read(value)?;
                    self.register(id, of, at.key_origin(id))?;
                }
            }
        }
        Ok(None)
    }

    fn read(&mut self, at: Located<'a>) -> Result<TypeId> {
        let kind = recurse(|| self.kind(at))?;
        self.add(at, kind)
    }

    fn read_all(&mut self, list: Option<Located<'a>>) -> Result<Vec<TypeId>> {
        let Some(list) = list else { return Ok(Vec::new()) };
        list.expect_elements()?.map(|at| self.read(at)).collect()
    }

    fn add(&mut self, at: Located<'a>, kind: Kind<'a>) -> Result<TypeId> {
        let added = self.types.len();
        self.types.push(Type { at, kind, name: None });
        if let Some(id) = at.get("id") {
            self.register(id.expect_str()?, added, id.origin)?;
        }
        Ok(added)
    }

    fn kind(&mut self, at: Located<'a>) -> Result<Kind<'a>> {
        let kind = kind_of(at)?;
        Ok(match kind.expect_str()? {
            "any" => Kind::Any,
            "bool" => Kind::Bool,
            "num" => Kind::Num,
            "str" => Kind::Str,
            "bin" => Kind::Bin(self.read(required(at, &["type"])?)?),
            // The types within functions apply to no JSON, but they may have ids.
            "fn" | "fn$" => {
                for part in ["req", "res"].into_iter().filter_map(|key| at.get(key)) {
                    self.read(part)?;
                }
                Kind::Function
            }
            "con" if at.member("value").is_none() => Kind::Undefined,
            "const" | "con" => Kind::Const(required(at, &["value"])?),
            "arr" => self.array(at)?,
            "tup" => Kind::Array { head: self.some_types(at)?, run: None, tail: Vec::new() },
            "obj" => self.object(at)?,
            "field" | "key" => Kind::Field(self.field_parts(at)?.value),
            "map" => Kind::Map(self.read(required(at, VALUE)?)?),
            "ref" => Kind::Ref { id: required(at, &["ref"])?, target: 0 },
            "or" => Kind::Or(self.some_types(at)?),
            "module" => {
                return Err(BuildError::invalid(kind.origin, "a module must be a whole document"));
            }
            name => return Err(BuildError::invalid(kind.origin, unknown_kind(name))),
        })
    }

    fn some_types(&mut self, at: Located<'a>) -> Result<Vec<TypeId>> {
        let list = required(at, &["types"])?;
        let types = self.read_all(Some(list))?;
        if types.is_empty() {
            return Err(BuildError::invalid(list.origin, "\"types\" needs at least one type"));
        }
        Ok(types)
    }

    fn array(&mut self, at: Located<'a>) -> Result<Kind<'a>> {
        if at.member("tail").is_some() && at.member("type").is_none() {
            return Err(BuildError::invalid(
                at.key_origin("tail"),
                "\"tail\" needs \"type\" beside it",
            ));
        }
        required(at, &["type", "head"])?;
        Ok(Kind::Array {
            head: self.read_all(at.get("head"))?,
            run: at.get("type").map(|run| self.read(run)).transpose()?,
            tail: self.read_all(at.get("tail"))?,
        })
    }

    fn object(&mut self, at: Located<'a>) -> Result<Kind<'a>> {
        let (mut fields, mut keys) = (Vec::new(), HashSet::default());
        let list = at.get("fields").or(at.get("keys")).map(Located::expect_elements).transpose()?;
        for field in list.into_iter().flatten() {
            let field = self.field(field)?;
            if !keys.insert(field.key) {
                let message = format!("two fields have the key {}", Quoted(field.key));
                return Err(BuildError::invalid(field.at.origin, message));
            }
            fields.push(field);
        }
        let extends = at.get("extends").map(Located::expect_elements).transpose()?;
        Ok(Kind::Object { fields, extends: extends.into_iter().flatten().collect() })
    }

    /// A field of an object or a module. It is a type of its own only if it adds something.
    fn field(&mut self, at: Located<'a>) -> Result<Field<'a>> {
        let kind = kind_of(at)?;
        if !matches!(kind.expect_str()?, "field" | "key") {
            let message = format!(
                "expected the kind \"field\" or \"key\", found {}",
                Quoted(kind.expect_str()?)
            );
            return Err(BuildError::invalid(kind.origin, message));
        }
        let mut field = self.field_parts(at)?;
        if METADATA.iter().chain(&["id", "validator"]).any(|key| at.member(key).is_some()) {
            field.value = self.add(at, Kind::Field(field.value))?;
        }
        Ok(field)
    }

    fn field_parts(&mut self, at: Located<'a>) -> Result<Field<'a>> {
        let key = required(at, &["key"])?;
        Ok(Field {
            key: key.expect_str()?,
            at: key,
            value: self.read(required(at, VALUE)?)?,
            is_optional: flag(at, "optional")?,
        })
    }
}

fn kind_of(at: Located<'_>) -> Result<Located<'_>> {
    at.as_object().ok_or_else(|| at.mismatch("a type, which is an object with a \"kind\""))?;
    at.get("kind").ok_or_else(|| BuildError::invalid(at.origin, "the type has no \"kind\""))
}

/// The first of `keys`, which stand for one another, that the type at `at` has.
fn required<'a>(at: Located<'a>, keys: &[&str]) -> Result<Located<'a>> {
    keys.iter().find_map(|key| at.get(key)).ok_or_else(|| {
        let kind = Quoted(at.get("kind").and_then(|kind| kind.as_str()).unwrap_or_default());
        let keys: Vec<_> = keys.iter().map(|key| Quoted(key).to_string()).collect();
        BuildError::invalid(at.origin, format!("the kind {kind} needs {}", keys.join(" or ")))
    })
}

/// Kinds are clipped words, so the likely typo is to write one out: `string`, `object`.
fn unknown_kind(name: &str) -> String {
    match KINDS.iter().find(|&kind| name.starts_with(kind)) {
        Some(meant) => format!("unknown kind {}; did you mean {}?", Quoted(name), Quoted(meant)),
        None => unknown("kind", name, KINDS.into_iter()),
    }
}
