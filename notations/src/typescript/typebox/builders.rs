//! The builders that make a schema without inspecting their arguments, such as `Array` and `Union`.

use tapeline_ir::BuildError;
use tapeline_ir::SchemaErrorKind;
use tapeline_ir::wording::{Quoted, suggestion};

use super::Interpreter;
use super::link::Link;
use super::value::{Datum, Draft, Kind, Member, Value};
use super::version::Version;
use crate::Result;
use crate::typescript::script::{Constant, Evaluate, Place, ScopeId};

const BUILDERS: &str = "Any Array Boolean Call Codec Const Cyclic Decode Dependent Encode Enum \
    Identifier Immutable Integer Intersect Literal Mapped Module Never Not Null Number Object Optional \
    Parameter Readonly ReadonlyOptional Recursive Ref RegExp Rest Script String This Transform Tuple \
    Union Unknown Unsafe";
/// The builders that look into their arguments.
const OPERATORS: &str = "Capitalize Composite Conditional Evaluate Exclude Extends Extract Index \
    Interface KeyOf Lowercase NonNullable Omit Partial Pick ReadonlyObject ReadonlyType Record Required \
    TemplateLiteral Uncapitalize Uppercase With";

#[derive(Clone, Copy)]
pub(super) struct Call<'s> {
    pub(super) version: Version,
    pub(super) builder: &'s str,
    pub(super) arguments: &'s [Value<'s>],
    pub(super) scope: ScopeId,
    pub(super) at: Place,
}

impl<'s> Call<'s> {
    pub(super) fn argument(self, index: usize) -> Value<'s> {
        let absent = Value { datum: Datum::Undefined, place: self.at };
        self.arguments.get(index).copied().unwrap_or(absent)
    }

    pub(super) fn schema(self, index: usize) -> Result<Value<'s>> {
        self.argument(index).expect_schema()
    }

    /// The options, which follow `operands` other arguments.
    pub(super) fn options(self, operands: usize) -> Result<Value<'s>> {
        let options = self.argument(operands);
        match options.datum {
            Datum::Object(_) | Datum::Undefined => Ok(options),
            _ => Err(options.mismatch("an object of options", options.place)),
        }
    }

    pub(super) fn check_builder(self) -> Result<()> {
        let known = BUILDERS.split(' ').chain(OPERATORS.split(' '));
        let refusal = match (self.builder, self.version) {
            ("Refine", _) => "the check of a Refine is code, which is never run",
            ("Rest", Version::V1) => {
                "the Rest of TypeBox 1.x is supported only as \"...\" in a Script"
            }
            ("Extends", Version::V1) => {
                "the Extends of TypeBox 1.x gives no schema; use Conditional"
            }
            (name, _) if runtime_type(name).is_some() || known.clone().any(|it| it == name) => {
                return Ok(());
            }
            (name, _) => {
                &format!("the builder {} is not supported{}", Quoted(name), suggestion(name, known))
            }
        };
        Err(BuildError::unsupported(self.at.origin(), refusal.to_owned()))
    }
}

/// The `type` that `builder` gives, if it is one that JSON cannot hold.
pub(super) fn runtime_type(builder: &str) -> Option<&str> {
    match builder {
        "Undefined" => Some("undefined"),
        "Void" => Some("void"),
        "BigInt" => Some("bigint"),
        "Symbol" => Some("symbol"),
        "Date" | "Uint8Array" | "Function" | "Constructor" | "Promise" | "Iterator"
        | "AsyncIterator" => Some(builder),
        _ => None,
    }
}

impl<'s> Interpreter<'s, '_, '_> {
    pub(super) fn build(&mut self, call: Call<'s>) -> Result<Value<'s>> {
        self.in_version(call.version, |this| this.apply_builder(call))
    }

    /// A call of `builder` that is not written as one.
    pub(super) fn build_in(
        &mut self,
        version: Version,
        builder: &'s str,
        arguments: &[Value<'s>],
        at: Place,
    ) -> Result<Value<'s>> {
        let arguments = self.project.slice(arguments);
        let call = Call { version, builder, arguments, scope: ScopeId::ROOT, at };
        call.check_builder().and_then(|()| self.build(call))
    }

    pub(super) fn build_v1(
        &mut self,
        builder: &'s str,
        arguments: &[Value<'s>],
        at: Place,
    ) -> Result<Value<'s>> {
        self.build_in(Version::V1, builder, arguments, at)
    }

    fn apply_builder(&mut self, call: Call<'s>) -> Result<Value<'s>> {
        let (first, at) = (call.argument(0), call.at);
        if let Some(name) = runtime_type(call.builder) {
            let schema = self.typed(Kind::Runtime(name), name, &[], at)?;
            return if first.kind().is_some() {
                Ok(schema)
            } else {
                self.under_options(schema, first)
            };
        }
        self.context.distributive += usize::from(call.builder == "Conditional");
        if OPERATORS.split(' ').any(|name| name == call.builder) {
            return match self.operate(call) {
                Err(error) if error.kind == SchemaErrorKind::Unresolved => {
                    self.link(Link::Result(self.project.arena.alloc(call)), at)
                }
                result => result,
            };
        }
        if let Some(schema) = self.nullary(call.builder, at)? {
            return self.under_options(schema, call.options(0)?);
        }
        let schema = match call.builder {
            "Optional" | "ReadonlyOptional" => {
                let is_off = call.argument(1).as_constant() == Some(Constant::Bool(false));
                return Ok(self.optional(call.schema(0)?, !is_off || self.is_v1()));
            }
            "Readonly" | "Immutable" | "Decode" | "Encode" => return call.schema(0),
            "Identifier" | "Parameter" => return self.parameter(call),
            "Call" => return self.call_generic(call),
            "Mapped" => return self.mapped_v0(call),
            "Script" => return self.script(call),
            "Dependent" => {
                let parts =
                    [("if", call.schema(0)?), ("then", call.schema(1)?), ("else", call.schema(2)?)];
                let schema = self.schema(Kind::Opaque, &parts, at)?;
                return self.under_options(schema, call.options(3)?);
            }
            "Recursive" => return self.recursive(call),
            "Rest" => {
                let operands = self.dereference(call.schema(0)?)?.operands();
                return self.array(operands, at);
            }
            "Transform" | "Codec" => {
                let datum = Datum::Transform(self.project.arena.alloc(call.schema(0)?));
                return Ok(Value { datum, place: at });
            }
            "Unsafe" => {
                let (opaque, json) = (self.schema(Kind::Opaque, &[], at)?, call.options(0)?);
                return if json.kind().is_some() {
                    Ok(json)
                } else {
                    self.under_options(opaque, json)
                };
            }
            _ => self.unary(call)?,
        };
        self.under_options(schema, call.options(1)?)
    }

    /// The schema of a builder that takes only options, if `builder` is one.
    pub(super) fn nullary(&mut self, builder: &str, at: Place) -> Result<Option<Value<'s>>> {
        match builder {
            "Any" => self.schema(Kind::Any, &[], at),
            "Unknown" => self.schema(Kind::Any, &[], at).map(|it| self.aliased(it, "Unknown")),
            "This" => self.schema(Kind::Opaque, &[("$ref", Value::string("#", at))], at),
            "Never" => self.never(at),
            "Null" => self.typed(Kind::Null, "null", &[], at),
            "Boolean" => self.typed(Kind::Boolean, "boolean", &[], at),
            "String" => self.typed(Kind::String, "string", &[], at),
            "Number" => self.typed(Kind::Number, "number", &[], at),
            "Integer" => self.typed(Kind::Integer, "integer", &[], at),
            _ => return Ok(None),
        }
        .map(Some)
    }

    fn unary(&mut self, call: Call<'s>) -> Result<Value<'s>> {
        let (first, at) = (call.argument(0), call.at);
        match call.builder {
            "Literal" => self.literal_of(first, at),
            "Const" => self.constant_schema(first),
            "Enum" => self.enumeration(first, at).map(|it| self.aliased(it, "Enum")),
            "Not" => self.schema(Kind::Opaque, &[("not", call.schema(0)?)], at),
            "Array" => self.typed(Kind::Array, "array", &[("items", call.schema(0)?)], at),
            "Tuple" => self.tuple(first.expect_schemas()?, at),
            "Object" => self.object(first.expect_properties()?, at),
            "Union" | "Intersect" if self.is_v1() => self.combination_v1(call),
            "Union" => self.union(first.expect_schemas()?, at),
            "Intersect" => {
                let is_closed = call.argument(1).get("unevaluatedProperties").is_some();
                self.intersect(first.expect_schemas()?, is_closed, at)
            }
            "Ref" => self.reference(call),
            "RegExp" => {
                let (source, flags) = match first.datum {
                    Datum::Regex { source, flags } => (source, flags),
                    _ => (first.expect_str()?, ""),
                };
                let [source, flags] = [source, flags].map(|text| Value::string(text, first.place));
                self.typed(Kind::RegExp, "RegExp", &[("source", source), ("flags", flags)], at)
            }
            _ => Err(first.mismatch("the members of a module", at)),
        }
    }

    /// A `Union` or `Intersect` of 1.x, which does not stand for its only member.
    fn combination_v1(&mut self, call: Call<'s>) -> Result<Value<'s>> {
        let (members, at) = (call.argument(0), call.at);
        match (call.builder, members.expect_schemas()?) {
            ("Union", []) => self.never(at),
            ("Union", _) => self.schema(Kind::Union, &[("anyOf", members)], at),
            (_, []) => self.schema(Kind::Intersect, &[], at),
            _ => self.schema(Kind::Intersect, &[("allOf", members)], at),
        }
    }

    fn aliased(&self, schema: Value<'s>, builder: &'s str) -> Value<'s> {
        self.marked(schema, |object| object.alias = Some(builder))
    }

    pub(super) fn schema(
        &mut self,
        kind: Kind<'s>,
        members: &[(&'s str, Value<'s>)],
        at: Place,
    ) -> Result<Value<'s>> {
        let mut draft = Draft::default();
        draft.extend(members.iter().map(|&(key, value)| Member::new(key, value)));
        draft.kind = Some(kind);
        self.finish(draft, at)
    }

    pub(super) fn typed(
        &mut self,
        kind: Kind<'s>,
        name: &'s str,
        members: &[(&'s str, Value<'s>)],
        at: Place,
    ) -> Result<Value<'s>> {
        self.schema(kind, &[&[("type", Value::string(name, at))], members].concat(), at)
    }

    /// `schema` with the keys of `options`. In 0.34 those that it has itself prevail.
    pub(super) fn under_options(
        &mut self,
        schema: Value<'s>,
        options: Value<'s>,
    ) -> Result<Value<'s>> {
        if self.is_v1() {
            return self.with_members(schema, options.members());
        }
        let added =
            options.members().iter().filter(|it| it.key == "$id" || schema.get(it.key).is_none());
        self.with_members(schema, &added.copied().collect::<Vec<_>>())
    }

    /// `schema` with `members` in the place of its own of the same keys.
    pub(super) fn with_members(
        &mut self,
        schema: Value<'s>,
        members: &[Member<'s>],
    ) -> Result<Value<'s>> {
        if members.is_empty() {
            return Ok(schema);
        }
        let mut draft = Draft::default();
        draft.spread(schema);
        draft.extend(members.iter().copied());
        let schema = self.finish(draft, schema.place)?;
        if let Some(id) = members.iter().find(|it| it.key == "$id").and_then(|it| it.value.as_str())
        {
            self.memo.ids.entry(id).or_insert(schema);
        }
        Ok(schema)
    }

    pub(super) fn never(&mut self, at: Place) -> Result<Value<'s>> {
        let everything = self.plain(&[], at)?;
        self.schema(Kind::Never, &[("not", everything)], at)
    }

    pub(super) fn literal(&mut self, value: Constant<'s>, at: Place) -> Result<Value<'s>> {
        self.schema(Kind::Literal(value), &[("const", Value::constant(value, at))], at)
    }

    fn literal_of(&mut self, value: Value<'s>, at: Place) -> Result<Value<'s>> {
        match value.as_constant() {
            None | Some(Constant::Null) => {
                Err(value.mismatch("a string, number or boolean", value.place))
            }
            Some(constant) => self.literal(constant, at),
        }
    }

    fn constant_schema(&mut self, value: Value<'s>) -> Result<Value<'s>> {
        let (value, at) = (self.as_plain_object(value)?, value.place);
        self.nested(at, |this| match value.datum {
            Datum::Array(elements) => {
                let elements = elements.iter().map(|&element| this.constant_schema(element));
                let elements = elements.collect::<Result<Vec<_>, _>>()?;
                this.tuple(&elements, at)
            }
            Datum::Object(object) => {
                let member =
                    |it: &Member<'s>| Ok(Member { value: this.constant_schema(it.value)?, ..*it });
                let members = object.members.iter().map(member).collect::<Result<Vec<_>>>()?;
                this.object(&members, at)
            }
            Datum::Constant(Constant::Null) => this.typed(Kind::Null, "null", &[], at),
            Datum::Undefined => this.typed(Kind::Runtime("undefined"), "undefined", &[], at),
            Datum::Function(_) => this.typed(Kind::Runtime("Function"), "Function", &[], at),
            _ => this.literal_of(value, at),
        })
    }

    fn enumeration(&mut self, values: Value<'s>, at: Place) -> Result<Value<'s>> {
        let values = match self.as_plain_object(values)?.datum {
            Datum::Array(elements) => elements.to_vec(),
            Datum::Object(object) => object.members.iter().map(|member| member.value).collect(),
            _ => return Err(values.mismatch("an enum, an object or an array", values.place)),
        };
        let literals = values.into_iter().map(|value| match value.as_constant() {
            Some(constant) => self.literal(constant, value.place),
            None => Err(value.mismatch("a string or a number", value.place)),
        });
        let literals = literals.collect::<Result<Vec<_>, _>>()?;
        self.union(&literals, at)
    }

    pub(super) fn tuple(&mut self, elements: &[Value<'s>], at: Place) -> Result<Value<'s>> {
        let length = self.project.keep(&elements.len().to_string(), at)?;
        let length = Value::constant(Constant::Number(length), at);
        let mut members = vec![("minItems", length)];
        members.push(match self.is_v1() && !elements.is_empty() {
            true => ("additionalItems", Value::constant(Constant::Bool(false), at)),
            false => ("maxItems", length),
        });
        if !elements.is_empty() {
            members.push(("items", self.array(elements, at)?));
        }
        self.typed(Kind::Tuple, "array", &members, at)
    }

    pub(super) fn object(&mut self, properties: &[Member<'s>], at: Place) -> Result<Value<'s>> {
        let properties = self.plain(properties, at)?;
        let required = properties.members().iter().filter(|property| !property.value.is_optional());
        let required: Vec<_> = required.map(|it| Value::string(it.key, it.key_place)).collect();
        let mut members = vec![("properties", properties)];
        if !required.is_empty() {
            members.insert(0, ("required", self.array(&required, at)?));
        }
        self.typed(Kind::Object, "object", &members, at)
    }

    pub(super) fn union(&mut self, members: &[Value<'s>], at: Place) -> Result<Value<'s>> {
        match members {
            [] => self.never(at),
            [only] => Ok(*only),
            _ => {
                let members = self.array(members, at)?;
                self.schema(Kind::Union, &[("anyOf", members)], at)
            }
        }
    }

    pub(super) fn intersect(
        &mut self,
        members: &[Value<'s>],
        is_closed: bool,
        at: Place,
    ) -> Result<Value<'s>> {
        let all_of = [("allOf", self.array(members, at)?)];
        match members {
            [] => self.never(at),
            _ if is_closed => self.typed(Kind::Intersect, "object", &all_of, at),
            [only] => Ok(*only),
            _ => self.schema(Kind::Intersect, &all_of, at),
        }
    }
}
