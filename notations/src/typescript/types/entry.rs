//! Picks the type that records are checked against.

use foldhash::HashSet;
use tapeline_ir::BuildError;
use tapeline_ir::wording::Quoted;

use super::Evaluator;
use super::instance::parameters_of;
use super::ty::{Env, Ty};
use crate::Result;
use crate::common::unknown_entry;
use crate::typescript::script::{
    Declaration, Declared, Meaning, Place, ScopeId, Symbol, only_candidate,
};

/// The types that are written as one word, and that no file can declare.
const KEYWORDS: &[&str] =
    &["any", "unknown", "never", "null", "boolean", "true", "false", "number", "string", "object"];

impl<'s> Evaluator<'s, '_, '_> {
    pub(super) fn entry(&mut self) -> Result<Ty<'s>> {
        let name = match &self.project.cx.options.entry {
            Some(name) => self.project.arena.alloc_str(name),
            None => self.default_entry()?,
        };
        let is_path = name.chars().all(|c| c.is_alphanumeric() || "_$.".contains(c))
            && !name.starts_with(|c: char| c.is_ascii_digit());
        let found = if is_path { self.find(name, Meaning::Type)? } else { None };
        let Some(symbol) = found else {
            // A mere name of the library's, such as `File`, is more likely a mistake than meant.
            if !is_path || KEYWORDS.contains(&name) {
                return self.written_entry(name);
            }
            let mut names = self.project.exported_names();
            names.extend(self.project.declared_names(ScopeId::ROOT));
            let types = [self.types_among(&names), self.types_within(&names)].concat();
            return Err(unknown_entry(name, types.into_iter(), Place::start().origin()));
        };
        let mut at = Place::start();
        if let Symbol::Declared(declared) = symbol {
            at = self.name_place(declared).unwrap_or(at);
            let mut parameters = parameters_of(declared.declaration).iter();
            if let Some(open) = parameters.find(|parameter| parameter.default.is_none()) {
                let (entry, open) = (Quoted(declared.name), Quoted(&open.name.name));
                let message = format!(
                    "the entry {entry} is generic, and {open} has no default; \
                    give its type arguments, as in \"{name}<unknown>\""
                );
                return Err(BuildError::invalid(at.origin(), message));
            }
        }
        self.symbol_type(symbol, &[], Env::new(ScopeId::ROOT), at)
    }

    fn written_entry(&mut self, text: &str) -> Result<Ty<'s>> {
        let (written, scope) = self.project.entry_type(text)?;
        Ok(self.defer(written, Env::new(scope)))
    }

    /// The default export, or else the one candidate. A class counts only if there is no other type.
    fn default_entry(&mut self) -> Result<&'s str> {
        let mut candidates = self.candidates(false);
        if candidates.is_empty() {
            candidates = self.candidates(true);
        }
        if candidates.is_empty() {
            self.project.check_reexports()?;
        }
        only_candidate(&candidates, "type")
    }

    /// The exported types, or if there are none, all types. Those in namespaces come second.
    fn candidates(&mut self, with_classes: bool) -> Vec<&'s str> {
        let exported = self.project.exported_names();
        for names in [vec!["default"], exported, self.project.declared_names(ScopeId::ROOT)] {
            for list in [Self::types_among, Self::types_within] {
                let mut types = list(self, &names);
                types.retain(|name| with_classes || !self.is_class(name));
                if !types.is_empty() {
                    return types;
                }
                if names == ["default"] {
                    break;
                }
            }
        }
        Vec::new()
    }

    fn is_class(&mut self, path: &'s str) -> bool {
        self.declared_type(path).is_some_and(|it| matches!(it.declaration, Declaration::Class(_)))
    }

    /// Those of `names` that are types, each type once.
    fn types_among(&mut self, names: &[&'s str]) -> Vec<&'s str> {
        let mut seen = HashSet::default();
        let is_new_type = |name: &&'s str| {
            self.declared_type(name).is_some_and(|found| seen.insert((found.scope, found.name)))
        };
        names.iter().copied().filter(is_new_type).collect()
    }

    /// The paths of the types in those of `names` that are namespaces.
    fn types_within(&mut self, names: &[&'s str]) -> Vec<&'s str> {
        let (mut paths, mut seen) = (names.to_vec(), HashSet::default());
        let mut next = 0;
        while let Some(&path) = paths.get(next) {
            next += 1;
            if let Ok(Some(Symbol::Declared(found))) = self.find(path, Meaning::Container)
                && let Declaration::Namespace(scope) = found.declaration
                && seen.insert(scope)
            {
                let inner = self.project.declared_names(scope).into_iter();
                let inner = inner.map(|name| format!("{path}.{name}"));
                paths.extend(inner.filter_map(|it| self.project.keep(&it, Place::start()).ok()));
            }
        }
        self.types_among(&paths[names.len()..])
    }

    fn declared_type(&mut self, path: &'s str) -> Option<Declared<'s>> {
        match self.find(path, Meaning::Type) {
            Ok(Some(Symbol::Declared(found))) => Some(found),
            _ => None,
        }
    }

    fn find(&mut self, path: &'s str, meaning: Meaning) -> Result<Option<Symbol<'s>>> {
        let (mut names, mut found) = (path.split('.').peekable(), None);
        while let Some(name) = names.next() {
            let meaning = if names.peek().is_some() { Meaning::Container } else { meaning };
            found = match found {
                None => self.project.top_level(name, meaning)?,
                Some(outer) => self.project.member(outer, name, meaning, Place::start())?,
            };
            if found.is_none() {
                break;
            }
        }
        Ok(found)
    }
}
