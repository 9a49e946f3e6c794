//! Reads a JSON value as a type, down to its alternatives. Properties and elements are read later.

use tapeline_ir::BuildError;
use tapeline_ir::pattern::Flags;
use tapeline_ir::source::{Data, Located, Origin};
use tapeline_ir::stack::recurse;
use tapeline_ir::wording::{Quoted, closest};
use tapeline_ir::{Test, Types};

use super::XType;
use super::model::{Form, Object, Property, TypeId};
use crate::Result;
use crate::common::rule;

/// How many unions, references and `$and`s may lie within one another with no data between them.
const MAX_NESTING: usize = 10_000;

const LITERAL: &str = "$literal:";
const KEYWORDS: [&str; 6] = ["$and", "$array", "$descriptions", "$omit", "$record", "$ref"];

/// What a key of an object type, or an entry of `$omit`, means.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Key<'a> {
    Property(&'a str),
    Record,
    Pattern(&'a str),
    /// Any other key that starts with `$`.
    Reserved,
}

impl<'a> Key<'a> {
    pub(super) fn parse(key: &'a str, at: Origin<'_>) -> Result<Self> {
        if let Some(suffix) = key.strip_prefix("$record::") {
            let pattern = suffix.strip_prefix("pattern(").and_then(|rest| rest.strip_suffix(')'));
            return pattern.map(Self::Pattern).ok_or_else(|| {
                let found = Quoted(suffix);
                BuildError::invalid(
                    at,
                    format!("\"$record\" takes only \"pattern(…)\", found {found}"),
                )
            });
        }
        Ok(match key.strip_prefix(LITERAL) {
            Some(name) => Self::Property(name),
            None if key == "$record" => Self::Record,
            None if key.starts_with('$') => Self::Reserved,
            None => Self::Property(key),
        })
    }
}

impl<'a> XType<'_, 'a, '_> {
    /// The type written at `at`, which is read once.
    pub(super) fn read(&mut self, at: Located<'a>) -> Result<TypeId> {
        match self.written.get(&at.address()) {
            Some(&Some(id)) => return Ok(id),
            Some(None) => {
                let message = "the type refers to itself with no property, record or array between";
                return Err(BuildError::invalid(at.origin, message));
            }
            None if self.depth == MAX_NESTING => {
                let message =
                    format!("references and unions nest deeper than the limit of {MAX_NESTING}");
                return Err(BuildError::limit(at.origin, message));
            }
            None => self.written.insert(at.address(), None),
        };
        self.depth += 1;
        let id = recurse(|| self.read_anew(at))?;
        self.depth -= 1;
        self.written.insert(at.address(), Some(id));
        Ok(id)
    }

    pub(super) fn read_all(
        &mut self,
        written: impl Iterator<Item = Located<'a>>,
    ) -> Result<Vec<TypeId>> {
        written.map(|at| self.read(at)).collect()
    }

    fn read_anew(&mut self, at: Located<'a>) -> Result<TypeId> {
        let form = match at.data {
            Data::Object(_) => return self.structure(at),
            Data::Array(_) => {
                let members = self.read_all(at.elements())?;
                Form::Union(self.cx.slice(&members))
            }
            Data::String(text) => self.word(text, at)?,
            _ => Form::Literal(at.json),
        };
        Ok(self.types.add(form, at.origin))
    }

    fn word(&mut self, text: &'a str, at: Located<'a>) -> Result<Form<'a>> {
        if let Some(literal) = text.strip_prefix(LITERAL) {
            return Ok(Form::Literal(self.cx.json(Data::String(literal))));
        }
        let (base, types) = match (text, text.split_once("::").map_or(text, |(base, _)| base)) {
            ("any", _) => return Ok(Form::Any),
            ("undefined", _) => return Ok(Form::Union(&[])),
            ("boolean", base) => (base, Types::BOOLEAN),
            (_, base @ "string") => (base, Types::STRING),
            (_, base @ "number") => (base, Types::NUMBER),
            _ => return Ok(Form::Literal(at.json)),
        };
        let mut rules = vec![rule(Test::Type(types), base, at.origin)];
        self.apply_suffixes(types, text, base.len(), at.origin, &mut rules)?;
        Ok(Form::Primitive(types, self.cx.slice(&rules)))
    }

    fn structure(&mut self, at: Located<'a>) -> Result<TypeId> {
        if let Some(reference) = at.get("$ref") {
            return self.reference(at, reference);
        }
        if at.member("$omit").is_some() {
            return Err(BuildError::invalid(
                at.key_origin("$omit"),
                "\"$omit\" needs \"$ref\" beside it",
            ));
        }
        if let Some(members) = at.get("$and") {
            self.check_alone(at, "$and", "$array")?;
            let members = self.read_all(members.expect_elements()?)?;
            return self.intersect_all(&members, at.origin);
        }
        let form = match at.get("$array") {
            Some(element) => {
                self.check_alone(at, "$array", "$and")?;
                Form::Array(self.cx.slice(&[element]))
            }
            None => Form::Object(self.object(at)?),
        };
        Ok(self.types.add(form, at.origin))
    }

    /// Refuses what cannot stand beside `keyword`: properties, records and `other`.
    fn check_alone(&mut self, at: Located<'a>, keyword: &str, other: &str) -> Result<()> {
        for (key, _) in at.members() {
            let origin = at.key_origin(key);
            if key == other || self.key(key, origin)? != Key::Reserved {
                let message = format!("{} cannot stand beside {}", Quoted(key), Quoted(keyword));
                return Err(BuildError::invalid(origin, message));
            }
        }
        Ok(())
    }

    fn object(&mut self, at: Located<'a>) -> Result<&'a Object<'a>> {
        let descriptions = at.get("$descriptions");
        let (mut properties, mut record, mut patterns) = (Vec::new(), &[][..], Vec::new());
        for (written, value) in at.members() {
            let origin = at.key_origin(written);
            match self.key(written, origin)? {
                Key::Property(key) => {
                    let description = descriptions
                        .and_then(|table| table.get(written).or_else(|| table.get(key)))
                        .filter(|description| description.as_str().is_some());
                    let parts = self.cx.slice(&[value]);
                    properties.push(Property { key, origin, parts, description });
                }
                Key::Record => record = self.cx.slice(&[value]),
                Key::Pattern(source) => {
                    patterns.push((self.cx.pattern(source, Flags::default(), origin)?, value));
                }
                Key::Reserved => {}
            }
        }
        // `a` and `$literal:a` are one property.
        let properties = self.join_properties(properties.iter());
        Ok(self.cx.arena.alloc(Object { properties, record, patterns: self.cx.slice(&patterns) }))
    }

    /// Parses `key`, and warns of one that declares nothing.
    fn key(&mut self, key: &'a str, at: Origin<'a>) -> Result<Key<'a>> {
        let parsed = Key::parse(key, at)?;
        if parsed == Key::Reserved && !KEYWORDS.contains(&key) {
            let hint = match closest(key, KEYWORDS) {
                Some(meant) => format!("did you mean {}?", Quoted(meant)),
                None => format!("for a property, write {}", Quoted(&format!("{LITERAL}{key}"))),
            };
            self.cx.warn(at, format!("the unknown keyword {} is ignored; {hint}", Quoted(key)));
        }
        Ok(parsed)
    }
}
