//! The entry: the names of the root file that can be it, or a type that is written in the options.

use foldhash::HashSet;
use oxc_ast::ast::{Statement, TSType};
use tapeline_ir::BuildError;
use tapeline_ir::SchemaErrorKind;
use tapeline_ir::source::SourceId;
use tapeline_ir::wording::listing;

use super::declare::Binding;
use super::{File, Meaning, Place, Project, ScopeId, Symbol, parse};
use crate::Result;

impl<'s> Project<'s, '_, '_> {
    /// What the root file exports or declares as `name`.
    pub(crate) fn top_level(
        &mut self,
        name: &'s str,
        meaning: Meaning,
    ) -> Result<Option<Symbol<'s>>> {
        match self.member(Symbol::File(ScopeId::ROOT), name, meaning, Place::start()) {
            found @ Ok(Some(Symbol::Declared(_) | Symbol::File(_))) => found,
            unread => match self.lookup(ScopeId::ROOT, name, meaning, Place::start())? {
                None => self.in_root_blocks(name, meaning)?.map_or(unread, |it| Ok(Some(it))),
                local => Ok(local),
            },
        }
    }

    /// Parses the type `text`. Its names are what the root file exports, declares or imports.
    pub(crate) fn entry_type(&mut self, text: &str) -> Result<(&'s TSType<'s>, ScopeId)> {
        let text = &*self.arena.alloc_str(&format!("type Entry = {}", text.trim()));
        let source = self.cx.loader.sources.add_beside(SourceId::ROOT, "<entry>", text.to_owned());
        let program = parse::parse(self.syntax, text, source, false)?;
        let Some(Statement::TSTypeAliasDeclaration(alias)) = program.body.first() else {
            unreachable!("the text starts with an alias")
        };
        let (scope, length) = (self.add_scope(source, Some(ScopeId::ROOT)), text.len());
        self.files.insert(source, File { text, comments: &program.comments, scope });
        self.see_root_exports(scope);
        match self.place(scope, &alias.type_annotation).span.range().end {
            end if end == length => Ok((&alias.type_annotation, scope)),
            end => {
                let at = Place { source, span: (end..length).into() };
                Err(BuildError::invalid(
                    at.origin(),
                    "the entry must be one type, with nothing after it",
                ))
            }
        }
    }

    /// The names that the root file exports, with those of `export *` from files that can be read.
    pub(crate) fn exported_names(&mut self) -> Vec<&'s str> {
        let (mut names, mut files) = (Vec::new(), vec![ScopeId::ROOT]);
        let (mut seen_names, mut seen_files) = (HashSet::default(), HashSet::default());
        seen_names.insert("default");
        while let Some(file) = files.pop() {
            if !seen_files.insert(file) {
                continue;
            }
            names.extend(self[file].exports.order.iter().filter(|&&name| seen_names.insert(name)));
            for from in self[file].stars.clone().into_iter().rev() {
                files.extend(self.imported_file(file, from).ok().flatten());
            }
        }
        names
    }

    /// Refuses a root file that exports from a file which cannot be read.
    pub(crate) fn check_reexports(&mut self) -> Result<()> {
        let root = &self[ScopeId::ROOT];
        let exports = root.exports.order.iter().flat_map(|name| root.exports.get(name));
        let named = exports.filter_map(|export| match export {
            Binding::Import(from, _) => Some(*from),
            _ => None,
        });
        let files: Vec<_> = named.chain(root.stars.iter().copied()).collect();
        files.into_iter().try_for_each(|from| self.imported_file(ScopeId::ROOT, from).map(drop))
    }

    /// The names that `scope` declares itself, and so does not import.
    pub(crate) fn declared_names(&self, scope: ScopeId) -> Vec<&'s str> {
        let names = &self[scope].names;
        let is_declared =
            |name: &&str| names.get(name).iter().any(|it| matches!(it, Binding::Declared(..)));
        let blocks = self.groups.root_blocks.iter().filter(|_| scope == ScopeId::ROOT);
        let inner = blocks.flat_map(|&block| self.declared_names(block));
        names.order.iter().copied().filter(is_declared).chain(inner).collect()
    }

    /// The names that `scope` declares or imports.
    pub(crate) fn all_names(&self, scope: ScopeId) -> Vec<&'s str> {
        self[scope].names.order.clone()
    }
}

/// The one of `candidates`, which are each a `noun`, when no entry is named.
pub(crate) fn only_candidate<'n>(candidates: &[&'n str], noun: &str) -> Result<&'n str> {
    let message = match candidates {
        [only] => return Ok(only),
        [] => format!("the source declares no {noun}"),
        _ => format!(
            "the source has more than one {noun}, so an entry must be named: {}",
            listing(candidates.iter().copied())
        ),
    };
    Err(BuildError::unplaced(SchemaErrorKind::Unresolved, message))
}
