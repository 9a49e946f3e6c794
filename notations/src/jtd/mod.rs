//! JSON Type Definition (RFC 8927).
//!
//! The origin of each rule is the place that the RFC's error indicator names as `schemaPath`.

mod form;

use foldhash::{HashMap, HashSet};
use tapeline_ir::BuildError;
use tapeline_ir::source::{Data, Located, SourceId};
use tapeline_ir::stack::recurse;
use tapeline_ir::wording::Quoted;
use tapeline_ir::{
    Annotation, Check, Elements, FormatId, Members, Node, NodeId, Rule, RuleKind, Test, Types,
};

use super::Lowering;
use super::common::{annotation, flag, for_tools, rule, unknown, unknown_entry};
use crate::Result;
use form::{Form, Properties};

pub(super) const TYPES: [&str; 11] = [
    "boolean",
    "string",
    "timestamp",
    "float32",
    "float64",
    "int8",
    "uint8",
    "int16",
    "uint16",
    "int32",
    "uint32",
];

/// Lowers the root schema and its definitions. An entry names a definition.
pub(super) fn lower(cx: &mut Lowering<'_, '_>) -> Result<NodeId> {
    let root = cx.document(SourceId::ROOT)?;
    let mut definitions = Vec::new();
    if let Some(table) = root.get("definitions") {
        definitions.extend(table.expect_members()?.map(|(name, at)| (name, at, cx.ir.reserve())));
    }
    let ids = definitions.iter().map(|&(name, _, id)| (name, id)).collect();
    let mut jtd = Jtd { cx, root, ids, upper_case: None };
    for &(name, at, id) in &definitions {
        let node = jtd.node(at, None)?;
        jtd.cx.ir.set(id, Node { name: Some(name), ..node });
    }
    let top = jtd.schema(root, None)?;

    let cyclic = jtd.cx.ir.on_in_place_cycles();
    if let Some((name, at, _)) = definitions.iter().find(|(.., id)| cyclic[id.index()]) {
        let message = format!("the definition {} refers to nothing but itself", Quoted(name));
        return Err(BuildError::invalid(at.origin, message));
    }
    let Some(entry) = jtd.cx.options.entry.as_deref() else { return Ok(top) };
    jtd.ids.get(entry).copied().ok_or_else(|| unknown_entry(entry, jtd.names(), root.origin))
}

struct Jtd<'c, 'a, 'o> {
    cx: &'c mut Lowering<'a, 'o>,
    root: Located<'a>,
    /// The nodes of the definitions.
    ids: HashMap<&'a str, NodeId>,
    upper_case: Option<FormatId>,
}

impl<'a> Jtd<'_, 'a, '_> {
    fn names(&self) -> impl Iterator<Item = &'a str> + Clone + use<'a> {
        self.root.get("definitions").into_iter().flat_map(Located::members).map(|(name, _)| name)
    }

    fn schema(&mut self, at: Located<'a>, tag: Option<&'a str>) -> Result<NodeId> {
        let node = recurse(|| self.node(at, tag))?;
        Ok(self.cx.ir.add(node))
    }

    /// `tag` is the discriminator, if the schema is a value of `mapping`.
    fn node(&mut self, at: Located<'a>, tag: Option<&'a str>) -> Result<Node<'a>> {
        let form = Form::of(at, at.address() == self.root.address())?;
        let null = if flag(at, "nullable")? { Types::NULL } else { Types::NONE };
        if tag.is_some() && (null == Types::NULL || !matches!(form, Form::Properties(_))) {
            let message = "a schema in \"mapping\" must have \"properties\" or \
                           \"optionalProperties\", and must not be nullable";
            return Err(BuildError::invalid(at.origin, message));
        }
        let typed =
            |types, keyword, at: Located<'a>| rule(Test::Type(types | null), keyword, at.origin);
        let rules = match form {
            Form::Empty => Vec::new(),
            Form::Ref(name) => vec![self.reference(name, null)?],
            Form::Type(name) => {
                let tests = self.primitive(name, null)?;
                tests.into_iter().map(|test| rule(test, "type", name.origin)).collect()
            }
            Form::Enum(values) => vec![self.enumeration(values, null)?],
            Form::Elements(schema) => {
                let elements =
                    Elements { rest: Some(self.schema(schema, None)?), ..<_>::default() };
                let elements = self.cx.elements(elements, "elements", schema.origin);
                vec![typed(Types::ARRAY, "elements", schema), elements]
            }
            Form::Values(schema) => {
                let members = Members { rest: Some(self.schema(schema, None)?), ..<_>::default() };
                let members = self.cx.members(members, "values", schema.origin);
                vec![typed(Types::OBJECT, "values", schema), members]
            }
            Form::Properties(properties) => self.properties(at, properties, tag, null)?,
            Form::Discriminator { key, mapping } => self.discriminator(key, mapping, null)?,
        };
        let annotations = self.cx.slice(&annotations(at)?);
        Ok(Node { annotations, ..Node::new(self.cx.slice(&rules), at.origin) })
    }

    fn reference(&mut self, at: Located<'a>, null: Types) -> Result<Rule<'a>> {
        let name = at.expect_str()?;
        let missing =
            || BuildError::unresolved(at.origin, unknown("definition", name, self.names()));
        let check = Check::Ref(*self.ids.get(name).ok_or_else(missing)?);
        if null == Types::NONE {
            return Ok(rule(check, "ref", at.origin));
        }
        let condition = self.cx.node_of(Test::Type(null), "nullable", at.origin);
        let otherwise = Some(self.cx.node_of(check, "ref", at.origin));
        let unless_null = Check::If { condition, then: None, otherwise };
        Ok(rule(unless_null, "ref", at.origin).with_kind(RuleKind::Dispatch))
    }

    fn primitive(&mut self, at: Located<'a>, null: Types) -> Result<Vec<Test<'a>>> {
        let integer =
            |signed, bits| (Types::INTEGER, self.cx.integer_bounds(signed, bits).to_vec());
        let (types, mut tests) = match at.expect_str()? {
            "boolean" => (Types::BOOLEAN, Vec::new()),
            "string" => (Types::STRING, Vec::new()),
            "timestamp" => (Types::STRING, self.timestamp()),
            "float32" | "float64" => (Types::NUMBER, Vec::new()),
            "int8" => integer(true, 8),
            "uint8" => integer(false, 8),
            "int16" => integer(true, 16),
            "uint16" => integer(false, 16),
            "int32" => integer(true, 32),
            "uint32" => integer(false, 32),
            name => {
                return Err(BuildError::invalid(
                    at.origin,
                    unknown("type", name, TYPES.into_iter()),
                ));
            }
        };
        tests.insert(0, Test::Type(types | null));
        Ok(tests)
    }

    /// RFC 3339 as RFC 4287 narrows it. The standard format stays a test of its own, for tools to see.
    fn timestamp(&mut self) -> Vec<Test<'a>> {
        let date_time = tapeline_ir::format::standard("date-time").expect("a standard format");
        let upper_case = *self.upper_case.get_or_insert_with(|| {
            self.cx.own_format("timestamp with upper-case T and Z", move |text| {
                let is_lower = text.as_bytes().get(10) == Some(&b't') || text.ends_with('z');
                !(is_lower && (date_time.test)(text))
            })
        });
        vec![Test::Format(self.cx.standard_format(date_time)), Test::Format(upper_case)]
    }

    fn enumeration(&self, at: Located<'a>, null: Types) -> Result<Rule<'a>> {
        let (mut values, mut seen) = (Vec::new(), HashSet::default());
        for value in at.expect_elements()? {
            let text = value.expect_str()?;
            if !seen.insert(text) {
                let message = format!("\"enum\" has {} twice", Quoted(text));
                return Err(BuildError::invalid(value.origin, message));
            }
            values.push(*value.json);
        }
        if values.is_empty() {
            return Err(BuildError::invalid(at.origin, "\"enum\" needs at least one string"));
        }
        if null == Types::NULL {
            values.push(Data::Null.into());
        }
        Ok(rule(Test::Enum(self.cx.slice(&values)), "enum", at.origin))
    }

    fn properties(
        &mut self,
        at: Located<'a>,
        Properties { required, optional, first: (keyword, first) }: Properties<'a>,
        tag: Option<&'a str>,
        null: Types,
    ) -> Result<Vec<Rule<'a>>> {
        let mut rules = vec![rule(Test::Type(Types::OBJECT | null), keyword, first.origin)];
        let mut named: Vec<_> =
            tag.map(|tag| (tag, self.cx.node(&[], at.origin))).into_iter().collect();
        for (table, is_required) in [(required, true), (optional, false)] {
            let Some(table) = table else { continue };
            for (key, schema) in table.expect_members()? {
                let clash = |why| {
                    BuildError::invalid(table.key_origin(key), format!("{} {why}", Quoted(key)))
                };
                if tag == Some(key) {
                    return Err(clash("is the discriminator, so it cannot be a property too"));
                } else if is_required {
                    rules.push(self.cx.requiring(key, "properties", table.key_origin(key)));
                } else if required.is_some_and(|required| required.member(key).is_some()) {
                    return Err(clash("is in both \"properties\" and \"optionalProperties\""));
                }
                named.push((key, self.schema(schema, None)?));
            }
        }
        let rest = (!flag(at, "additionalProperties")?)
            .then(|| self.cx.node_of(Test::Never, "additionalProperties", at.origin));
        let members = Members { named: self.cx.slice(&named), rest, ..Members::default() };
        rules.push(self.cx.members(members, keyword, at.origin));
        Ok(rules)
    }

    fn discriminator(
        &mut self,
        at: Located<'a>,
        mapping: Located<'a>,
        null: Types,
    ) -> Result<Vec<Rule<'a>>> {
        const KEYWORD: &str = "discriminator";
        let key = at.expect_str()?;
        let mut cases = Vec::new();
        for (name, schema) in mapping.expect_members()? {
            cases.push((name, self.schema(schema, Some(key))?));
        }
        let string = self.cx.node_of(Test::Type(Types::STRING), KEYWORD, at.origin);
        let members = Members { named: self.cx.slice(&[(key, string)]), ..Members::default() };
        Ok(vec![
            rule(Test::Type(Types::OBJECT | null), KEYWORD, at.origin),
            self.cx.requiring(key, KEYWORD, at.origin),
            self.cx.members(members, KEYWORD, at.origin),
            rule(Check::Tagged { key, cases: self.cx.slice(&cases) }, "mapping", mapping.origin),
        ])
    }
}

/// `metadata` as a whole, and those of its members that tools read.
fn annotations(schema: Located<'_>) -> Result<Vec<Annotation<'_>>> {
    let Some(metadata) = schema.get("metadata") else { return Ok(Vec::new()) };
    let read = metadata
        .expect_members()?
        .filter(|(key, _)| matches!(*key, "title" | "description" | "default"));
    let said = read.chain([("metadata", metadata)]).map(|(key, value)| annotation(key, value));
    let exported = ["examples", "deprecated"]
        .into_iter()
        .filter_map(|key| metadata.get(key).map(|value| for_tools(key, value.json, value)));
    Ok(said.chain(exported).collect())
}
