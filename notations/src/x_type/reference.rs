//! `$ref`, and the `$omit` that may stand beside it.

use foldhash::HashSet;
use tapeline_ir::source::{Located, uri};
use tapeline_ir::wording::{Quoted, suggestion};
use tapeline_ir::{BuildError, pointer};

use super::XType;
use super::model::{Form, Object, TypeId};
use super::read::Key;
use crate::Result;
use crate::common::{COPY_STEPS, spend};

/// The value that the percent-encoded pointer `fragment` names in `document`.
pub(super) fn follow<'a>(document: Located<'a>, fragment: &str) -> Option<Located<'a>> {
    pointer::parse(&uri::decode(fragment)?)?.iter().try_fold(document, |at, token| at.step(token))
}

impl<'a> XType<'_, 'a, '_> {
    /// The type of the object `at`, whose `$ref` is `reference`.
    pub(super) fn reference(&mut self, at: Located<'a>, reference: Located<'a>) -> Result<TypeId> {
        let omitted = at.get("$omit").map(omitted_keys).transpose()?;
        let Some(written) = self.target(reference)? else {
            return Ok(self.types.add(Form::Any, at.origin));
        };
        let target = self.read(written)?;
        self.name(target, written);
        match omitted {
            Some(omitted) => self.omit(target, &omitted, at),
            None => Ok(self.types.add(Form::Ref(target, reference.origin), at.origin)),
        }
    }

    /// Names a type after the key or the file that it is written under.
    pub(super) fn name(&mut self, id: TypeId, written: Located<'a>) {
        if self.types[id].name.is_some() {
            return;
        }
        let path = written.origin.pointer();
        let tokens = pointer::parse(&path).unwrap_or_default();
        let file = &self.cx.loader.sources.get(written.origin.source).name;
        let name = match tokens.last() {
            Some(key) => {
                Some(&**key).filter(|key| !key.starts_with('$') && pointer::index(key).is_none())
            }
            None => std::path::Path::new(file).file_stem().and_then(|stem| stem.to_str()),
        };
        self.types[id].name = name.map(|name| &*self.cx.arena.alloc_str(name));
    }

    /// What `reference` leads to. If that is nothing, it warns.
    fn target(&mut self, reference: Located<'a>) -> Result<Option<Located<'a>>> {
        let text = reference.expect_str()?;
        let (file, fragment) = uri::split_fragment(text);
        let source = match file {
            "" => Some(reference.origin.source),
            _ => self.cx.loader.load_beside([file], reference.origin)?,
        };
        let document = source.map(|source| self.cx.document(source)).transpose()?;
        let target = document.and_then(|document| follow(document, fragment));
        if fragment.starts_with("/components/schemas/")
            && document.is_some_and(|top| top.get("openapi").is_some())
        {
            let message = format!(
                "{} is a JSON Schema, and an X-Type can only refer to X-Types, as in \"components/x-types\"",
                Quoted(text)
            );
            return Err(BuildError::invalid(reference.origin, message));
        }
        if target.is_none() {
            let hint = document.and_then(|document| self.likely_key(document, fragment));
            let cause =
                if document.is_some() { "leads nowhere" } else { "names no document at hand" };
            let (text, hint) = (Quoted(text), hint.unwrap_or_default());
            let message = format!("the reference {text} {cause}, so any value passes{hint}");
            self.cx.warnings.note_as(format!("{text} {cause}"), reference.origin, message);
        }
        Ok(target)
    }

    /// Suggests a key for the last token of `fragment`. Only the first warnings get the search.
    fn likely_key(&self, document: Located<'a>, fragment: &str) -> Option<String> {
        const SEARCHES: usize = 20;
        let (parent, key) =
            fragment.rsplit_once('/').filter(|_| self.cx.warnings.count() < SEARCHES)?;
        Some(suggestion(key, follow(document, parent)?.members().map(|(key, _)| key)))
    }

    fn omit(
        &mut self,
        target: TypeId,
        omitted: &HashSet<Key<'a>>,
        at: Located<'a>,
    ) -> Result<TypeId> {
        let mut alternatives = self.alternatives(target, at.origin)?;
        for id in &mut alternatives {
            let Form::Object(object) = self.types[*id].form else { continue };
            let copies = object.properties.len() + object.patterns.len() + 1;
            spend(&mut self.budget, copies * COPY_STEPS, "\"$omit\"", at.origin)?;
            let form = Form::Object(self.without(object, omitted));
            *id = self.types.add(form, at.origin);
        }
        let (alternatives, is_optional) =
            (self.cx.slice(&alternatives), self.types[target].is_optional);
        Ok(self.types.add_computed("$omit", alternatives, is_optional, at.origin))
    }

    fn without(&self, object: &Object<'a>, omitted: &HashSet<Key<'_>>) -> &'a Object<'a> {
        let (mut properties, mut patterns) = (object.properties.to_vec(), object.patterns.to_vec());
        properties.retain(|property| !omitted.contains(&Key::Property(property.key)));
        patterns.retain(|&(id, _)| !omitted.contains(&Key::Pattern(self.cx.ir[id].source())));
        self.cx.arena.alloc(Object {
            properties: self.cx.slice(&properties),
            record: if omitted.contains(&Key::Record) { &[] } else { object.record },
            patterns: self.cx.slice(&patterns),
        })
    }
}

fn omitted_keys(list: Located<'_>) -> Result<HashSet<Key<'_>>> {
    let parse = |text, at| Key::parse(text, at).unwrap_or(Key::Reserved);
    list.expect_elements()?.map(|entry| Ok(parse(entry.expect_str()?, entry.origin))).collect()
}
