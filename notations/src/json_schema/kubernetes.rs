//! Kubernetes' CustomResourceDefinitions: their versions, and the keywords that they add.

use tapeline_ir::source::{Json, Located, Origin, SourceId};
use tapeline_ir::wording::Quoted;
use tapeline_ir::{BuildError, Check, Members, NodeId, Rule, Test, Types};

use super::Reader;
use super::entry::start_of;
use super::object::{Entry, Object};
use super::registry::Place;
use crate::Result;
use crate::common::{rule, unknown_entry};
use crate::manifests::{DEFINITION_KIND, resource_definitions, text};

/// One version of one kind of resource.
#[derive(Clone, Copy)]
struct Version<'a> {
    kind: &'a str,
    name: &'a str,
    /// `group/name`.
    api_version: &'a str,
    is_served: bool,
    schema: Option<Located<'a>>,
    origin: Origin<'a>,
}

impl<'a> Version<'a> {
    fn names(&self) -> [&'a str; 3] {
        [self.name, self.kind, self.api_version]
    }
}

impl<'a> Reader<'_, 'a, '_> {
    fn versions(&self, document: Located<'a>) -> Vec<Version<'a>> {
        let mut versions = Vec::new();
        for spec in resource_definitions(document).filter_map(|manifest| manifest.get("spec")) {
            // In v1beta1, the versions may share a schema, and a single one need not be in a list.
            let listed = spec.get("versions").into_iter().flat_map(Located::elements);
            let mut named: Vec<_> = listed.map(|one| (text(&one, "name"), one)).collect();
            if named.is_empty() && spec.get("version").is_some() {
                named.push((text(&spec, "version"), spec));
            }
            versions.extend(named.into_iter().map(|(name, version)| {
                Version {
                    kind: spec.get("names").map_or("", |names| text(&names, "kind")),
                    name,
                    api_version: self
                        .cx
                        .arena
                        .alloc_str(&format!("{}/{name}", text(&spec, "group"))),
                    is_served: version.json.get("served").and_then(Json::as_bool) != Some(false),
                    schema: [version.get("schema"), spec.get("validation")]
                        .into_iter()
                        .find_map(|validation| validation?.get("openAPIV3Schema")),
                    origin: start_of(version),
                }
            }));
        }
        versions
    }

    /// The versions that have each word of `entry` as a name, without the unserved ones if others are left.
    fn chosen_versions(&self, document: Located<'a>, entry: &str) -> Result<Vec<Version<'a>>> {
        let all = self.versions(document);
        let mut chosen = all.clone();
        chosen
            .retain(|version| entry.split_whitespace().all(|word| version.names().contains(&word)));
        if chosen.iter().any(|version| version.is_served) {
            chosen.retain(|version| version.is_served);
        }
        if all.is_empty() {
            let message = format!("the {DEFINITION_KIND} has no \"versions\" in its \"spec\"");
            return Err(BuildError::invalid(start_of(document), message));
        }
        if chosen.is_empty() {
            let mut names: Vec<_> = all.iter().flat_map(|one| [one.name, one.kind]).collect();
            names.sort_unstable();
            names.dedup();
            names.retain(|name| !name.is_empty());
            return Err(unknown_entry(entry, names.into_iter(), start_of(document)));
        }
        Ok(chosen)
    }

    /// The schema of the version that `entry` names, or else `document`, which chooses among several.
    pub(super) fn version_entry(
        &mut self,
        document: Place<'a>,
        entry: &'a str,
    ) -> Result<Place<'a>> {
        self.api.versions = entry;
        match self.chosen_versions(document.schema, entry)?[..] {
            [only] => self.version_schema(document, only),
            _ => Ok(document),
        }
    }

    fn version_schema(&self, document: Place<'a>, version: Version<'a>) -> Result<Place<'a>> {
        let schema = version.schema.ok_or_else(|| {
            let (name, kind) = (Quoted(version.name), Quoted(version.kind));
            let message = format!("version {name} of {kind} has no \"openAPIV3Schema\"");
            BuildError::unresolved(version.origin, message)
        })?;
        Ok(self.inside(document, schema))
    }

    /// Reads a whole document, in which a record's `kind` and `apiVersion` choose its schema.
    pub(super) fn read_resources(&mut self, object: &mut Object<'a>) -> Result<()> {
        let (document, at) = (object.place, start_of(object.place.schema));
        let entry = if at.source == SourceId::ROOT { self.api.versions } else { "" };
        let mut versions = self.chosen_versions(document.schema, entry)?;
        // Of two definitions of one version, the later counts, as when they are applied.
        versions.reverse();
        versions.sort_by_key(|version| (version.kind, version.api_version));
        versions.dedup_by_key(|version| (version.kind, version.api_version));
        let mut kinds = Vec::new();
        for of_kind in versions.chunk_by(|left, right| left.kind == right.kind) {
            let mut cases = Vec::new();
            for &version in of_kind {
                let schema = self.version_schema(document, version)?;
                cases.push((version.api_version, self.referred_node(schema, "versions")));
            }
            let rules = self.choice("apiVersion", &cases, at);
            kinds.push((of_kind[0].kind, self.cx.node(&rules, at)));
        }
        object.rules.push(rule(Test::Type(Types::OBJECT), "type", at));
        match kinds[..] {
            [(_, only)] => object.rules.extend(self.cx.ir[only].rules.iter().copied()),
            _ => object.rules.extend(self.choice("kind", &kinds, at)),
        }
        Ok(())
    }

    /// The rules that an object has a string at `key`, and passes the one of `cases` that it names.
    fn choice(
        &mut self,
        key: &'a str,
        cases: &[(&'a str, NodeId)],
        at: Origin<'a>,
    ) -> [Rule<'a>; 3] {
        let named = [(key, self.cx.node_of(Test::Type(Types::STRING), "type", at))];
        let members = Members { named: self.cx.slice(&named), ..Members::default() };
        [
            self.cx.requiring(key, "required", at),
            self.cx.members(members, "properties", at),
            rule(Check::Tagged { key, cases: self.cx.slice(cases) }, "versions", at),
        ]
    }

    /// Reads `entry` if it is one of Kubernetes' extensions that bear on a verdict.
    pub(super) fn kubernetes_keyword(
        &mut self,
        object: &mut Object<'a>,
        entry: Entry<'a>,
    ) -> Option<Result<()>> {
        match entry.name.strip_prefix("x-kubernetes-")? {
            "int-or-string" if entry.value.as_bool() == Some(true) => {
                if object.raw("type").is_none() {
                    object.add(Test::Type(object.widened(Types::NONE)), entry);
                }
            }
            "list-type" if entry.value.as_str() == Some("set") => object.add(Test::Unique, entry),
            "validations" if self.is_lowering() => {
                if !std::mem::replace(&mut self.api.has_told_of_cel, true) {
                    let message = "the CEL rules of \"x-kubernetes-validations\" are not checked, \
                        here or elsewhere";
                    self.lint(object, entry.name, message);
                }
            }
            _ => return None,
        }
        Some(Ok(()))
    }

    /// Kubernetes checks a null against `type` and `enum` alone, so `nullable` works beside `anyOf`.
    pub(super) fn spare_null(&mut self, object: &mut Object<'a>) {
        if !object.is_nullable() {
            return;
        }
        for rule in &mut object.rules {
            if let Check::AllOf(_) | Check::AnyOf(_) | Check::OneOf(_) | Check::Not(_) = rule.check
            {
                let condition = self.cx.node_of(Test::Type(Types::NULL), "nullable", rule.origin);
                let otherwise = Some(self.cx.node(&[*rule], rule.origin));
                rule.check = Check::If { condition, then: None, otherwise };
            }
        }
    }
}
