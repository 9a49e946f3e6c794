//! Reads one subschema: dispatches on each keyword, and builds the node.

use smallvec::SmallVec;
use tapeline_ir::BuildError;
use tapeline_ir::keyword::{Class, Keyword};
use tapeline_ir::source::{Json, Located, SourceId};
use tapeline_ir::wording::Quoted;
use tapeline_ir::{Annotation, Check, Draft, Node, NodeId, Rule, RuleKind, Test, Types};

use super::dialect::{Dialect, Flavor, Specification};
use super::registry::Place;
use super::{Reader, Task, extension};
use crate::Result;

/// A schema object that is being read.
pub(super) struct Object<'a> {
    pub(super) place: Place<'a>,
    pub(super) node: NodeId,
    pub(super) dialect: Dialect,
    /// Whether it is in use, or in a document that is used whole. Otherwise only its shape matters.
    pub(super) is_linted: bool,
    pub(super) rules: SmallVec<[Rule<'a>; 4]>,
    annotations: SmallVec<[Annotation<'a>; 4]>,
    /// The keywords that were read together with an earlier one.
    done: SmallVec<[Keyword; 4]>,
}

/// A keyword as it stands in a schema.
#[derive(Clone, Copy)]
pub(super) struct Entry<'a> {
    pub(super) name: &'a str,
    pub(super) value: Located<'a>,
}

impl<'a> Object<'a> {
    pub(super) fn add(&mut self, check: impl Into<Check<'a>>, entry: Entry<'a>) {
        self.add_as(RuleKind::Plain, check, entry);
    }

    pub(super) fn add_as(&mut self, kind: RuleKind, check: impl Into<Check<'a>>, entry: Entry<'a>) {
        self.rules.push(Rule::new(check.into(), entry.name, entry.value.origin).with_kind(kind));
    }

    pub(super) fn annotate(&mut self, Entry { name, value }: Entry<'a>, applies_to: Types) {
        let (keyword, origin) = (name, value.origin);
        self.annotations.push(Annotation { keyword, value: value.json, applies_to, origin });
    }

    /// The value of `name`, be it a keyword or not.
    pub(super) fn raw(&self, name: &str) -> Option<&'a Json<'a>> {
        self.place.schema.json.get(name)
    }

    /// Whether it says `nullable: true`, whatever its dialect makes of that.
    pub(super) fn is_nullable(&self) -> bool {
        let is_set = |flag| self.raw(flag).and_then(Json::as_bool) == Some(true);
        is_set("nullable") || (self.dialect.is(Specification::Swagger) && is_set("x-nullable"))
    }

    /// The keyword `name`, if the schema and its dialect have it.
    pub(super) fn get(&self, name: &'a str) -> Option<Entry<'a>> {
        let value = self.place.schema.get(name)?;
        self.dialect.keyword(name).map(|_| Entry { name, value })
    }

    /// Whether the group of keywords that `keyword` is in is still to be read.
    fn start(&mut self, keyword: Keyword) -> bool {
        let leader = keyword.group_leader();
        let is_new = !self.done.contains(&leader);
        self.done.extend(is_new.then_some(leader));
        is_new
    }
}

impl<'a> Reader<'_, 'a, '_> {
    pub(super) fn read(&mut self, Task { place, node, keyword }: Task<'a>) -> Result<()> {
        let Place { schema, resource } = place;
        self.registry.check_dialect(resource)?;
        let is_lowering = self.is_lowering();
        let is_linted =
            is_lowering || (self.uses_whole_root && schema.origin.source == SourceId::ROOT);
        let dialect = self.registry[resource].dialect;
        let (rules, annotations, done) = Default::default();
        let mut object = Object { place, node, dialect, is_linted, rules, annotations, done };
        match schema.as_bool() {
            _ if self.read_stand_in(&mut object)? => {}
            Some(_) if dialect.draft == Draft::Draft4 && !takes_booleans(dialect, keyword) => {
                let message = format!(
                    "{dialect} has no boolean schemas: write {{}} for true, and {{\"not\": {{}}}} for false"
                );
                return Err(BuildError::invalid(schema.origin, message));
            }
            Some(true) => {}
            Some(false) => object.add(Test::Never, Entry { name: keyword, value: schema }),
            None => self.keywords(&mut object)?,
        }
        if is_lowering {
            self.cx.note_draft(dialect.plain_draft());
            let home = self.registry.base(resource);
            self.reach(home);
            if !self.registry[home].dynamic_anchors.is_empty() {
                self.dynamic.note_resource(node, home);
            }
            let (rules, annotations) =
                (self.cx.slice(&object.rules), self.cx.slice(&object.annotations));
            let name = self.registry.names.get(&schema.address()).copied();
            let (is_nullable, origin) = (object.is_nullable(), schema.origin);
            self.cx.ir.set(node, Node { rules, annotations, name, is_nullable, origin });
        }
        Ok(())
    }

    fn keywords(&mut self, object: &mut Object<'a>) -> Result<()> {
        let schema = object.place.schema;
        let members = schema.as_object().ok_or_else(|| not_a_schema(schema))?;
        if object.dialect.ref_stands_alone()
            && self.is_lowering()
            && members.len() > 1
            && let Some(reference) = object.get("$ref")
        {
            self.overridden.push(object.place);
            self.reference(object, Keyword::Ref, reference)
                .map_err(|error| within(reference, error))?;
            return self.lint_hidden(object, reference.value);
        }
        if object.dialect.flavor == Flavor::TypeBox && !self.read_typebox(object)? {
            return Ok(());
        }
        for (name, value) in schema.members() {
            let entry = Entry { name, value };
            match object.dialect.keyword(name) {
                Some(keyword) => self.keyword(object, keyword, entry),
                None => self.other_keyword(object, entry),
            }
            .or_else(|error| self.tolerate_annotation(object, entry, within(entry, error)))?;
        }
        if object.dialect.flavor == Flavor::Cell {
            extension::deny_wildcard(object);
        }
        self.lint_contradictions(object);
        if object.dialect.is(Specification::Kubernetes) {
            self.spare_null(object);
        }
        Ok(())
    }

    fn keyword(
        &mut self,
        object: &mut Object<'a>,
        keyword: Keyword,
        entry: Entry<'a>,
    ) -> Result<()> {
        use Keyword::*;
        let value = entry.value;
        if self.older_keyword(object, keyword, entry)? {
            return Ok(());
        }
        match keyword {
            Schema | LegacyId | Comment => value.expect_str().map(drop),
            Id => check_id(value, object.dialect),
            Anchor | DynamicAnchor => check_anchor(value, object.dialect.draft),
            RecursiveAnchor => value.expect_bool().map(drop),
            Vocabulary => {
                value.expect_members()?.try_for_each(|(_, on)| on.expect_bool().map(drop))
            }
            Ref | RecursiveRef | DynamicRef => self.reference(object, keyword, entry),
            Defs | Definitions => self.definitions(object, entry),

            AllOf => self.combination(object, entry, Check::AllOf),
            AnyOf => self.combination(object, entry, Check::AnyOf),
            OneOf => self.combination(object, entry, Check::OneOf),
            Not => self.application(object, entry, Check::Not),
            PropertyNames => self.application(object, entry, Check::Keys),
            UnevaluatedProperties => self.application(object, entry, Check::UnevaluatedMembers),
            UnevaluatedItems => self.application(object, entry, Check::UnevaluatedElements),
            Dependencies | DependentSchemas | DependentRequired => {
                self.dependencies(object, keyword, entry)
            }
            If | Then | Else if object.start(keyword) => self.conditional(object),
            Properties | PatternProperties | AdditionalProperties if object.start(keyword) => {
                self.members(object, entry)
            }
            PrefixItems | Items | AdditionalItems if object.start(keyword) => {
                self.elements(object, entry)
            }
            If | Then | Else | Properties | PatternProperties | AdditionalProperties => Ok(()),
            PrefixItems | Items | AdditionalItems => Ok(()),
            Contains => self.contains(object, entry),
            MinContains | MaxContains => self.contains_count(object, entry),

            Type => object.types(entry),
            Enum => object.choices(entry),
            Const => object.constant(entry),
            MultipleOf => object.multiple_of(entry),
            UniqueItems => object.unique(entry),
            Required => self.required(object, value).map(|check| object.add(check, entry)),

            Pattern => self.pattern_keyword(object, entry),
            Format => self.format(object, entry),
            ContentEncoding | ContentMediaType => self.content(object, keyword, entry),
            ContentSchema => self.content_schema(object, entry),

            Title | Description => value.expect_str().map(|_| object.annotate(entry, Types::ALL)),
            ReadOnly | WriteOnly | Deprecated => {
                value.expect_bool().map(|_| object.annotate(entry, Types::ALL))
            }
            Examples => value.expect_elements().map(|_| object.annotate(entry, Types::ALL)),
            _ => match keyword.class() {
                Class::Bound(side) => object.bound(entry, side),
                Class::ExclusiveBound(side) => object.exclusive_bound(entry, side),
                Class::Size(measure, side) => object.size(entry, measure, side),
                _ => {
                    object.annotate(entry, Types::ALL);
                    Ok(())
                }
            },
        }
    }

    /// Reads a keyword that is not JSON Schema's in this dialect.
    fn other_keyword(&mut self, object: &mut Object<'a>, entry: Entry<'a>) -> Result<()> {
        // The meta-schema of 2020-12 still gives these two a shape.
        match (object.dialect.draft, entry.name) {
            (Draft::Draft2020_12, "$recursiveRef") => drop(entry.value.expect_str()?),
            (Draft::Draft2020_12, "$recursiveAnchor") if entry.value.as_bool().is_some() => {
                let message =
                    "draft 2020-12 has \"$dynamicAnchor\" in place of \"$recursiveAnchor\"";
                return Err(BuildError::invalid(entry.value.origin, message));
            }
            (Draft::Draft2020_12, "$recursiveAnchor") => {
                check_anchor(entry.value, Draft::Draft2020_12)?
            }
            _ => {}
        }
        let own = match object.dialect.flavor {
            Flavor::OpenApi => self.openapi_keyword(object, entry),
            Flavor::Ui => extension::ui_keyword(entry),
            Flavor::Cell => extension::cell_keyword(entry),
            Flavor::Standard | Flavor::TypeBox => None,
        };
        match (own.transpose()?, self.cx.host_keyword(entry.name, entry.value)?) {
            (_, Some(rule)) => object.rules.push(rule),
            (Some(()), None) => object.annotate(entry, Types::ALL),
            (None, None) => {
                self.lint_unknown(object, entry);
                object.annotate(entry, Types::ALL);
            }
        }
        Ok(())
    }
}

/// Whether a boolean may stand under `keyword` in a draft that has no boolean schemas.
fn takes_booleans(dialect: Dialect, keyword: &str) -> bool {
    matches!(keyword, "additionalProperties" | "additionalItems") || dialect.flavor == Flavor::Ui
}

fn not_a_schema(value: Located<'_>) -> BuildError {
    let mut error = value.mismatch("a schema");
    if let Some(name) = value.as_str().filter(|name| Types::from_name(name).is_some()) {
        error.message.text += &format!("; did you mean {{\"type\": {}}}?", Quoted(name));
    }
    error
}

/// Names the keyword in an error that only says what was expected.
pub(super) fn within(entry: Entry<'_>, mut error: BuildError) -> BuildError {
    if error.message.text.starts_with("expected ") {
        error.message.text = format!("bad {}: {}", Quoted(entry.name), error.message);
    }
    error
}

fn check_id(id: Located<'_>, dialect: Dialect) -> Result<()> {
    let has_fragment = id.expect_str()?.split_once('#').is_some_and(|(_, rest)| !rest.is_empty());
    if has_fragment && !dialect.has_anchors_in_ids() && dialect.flavor != Flavor::TypeBox {
        let message = format!(
            "in {dialect}, \"$id\" has no fragment: name a subschema with \"$anchor\", or use draft 7"
        );
        return Err(BuildError::invalid(id.origin, message));
    }
    Ok(())
}

fn check_anchor(anchor: Located<'_>, draft: Draft) -> Result<()> {
    let (first, later) = if draft == Draft::Draft2019_09 { ("", "-._:") } else { ("_", "-._") };
    let name = anchor.expect_str()?;
    if name.starts_with(|c: char| c.is_ascii_alphabetic() || first.contains(c))
        && name.chars().all(|c| c.is_ascii_alphanumeric() || later.contains(c))
    {
        return Ok(());
    }
    let message = format!(
        "expected a name of letters, digits and {} that starts with a letter, found {}",
        Quoted(later),
        Quoted(name)
    );
    Err(BuildError::invalid(anchor.origin, message))
}
