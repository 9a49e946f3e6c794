//! TypeScript source files, for the two notations that are written in them: parsing, names, imports
//! and enums. Nothing here, or above, ever runs the code.

mod constant;
mod declare;
mod embedded;
mod entry;
mod enums;
mod guard;
mod jsx;
mod lexer;
mod locate;
mod merge;
mod modules;
mod parse;
mod resolve;

use std::rc::Rc;

use bumpalo::Bump;
use foldhash::HashMap;
use oxc_allocator::Allocator;
use oxc_ast::ast::Comment;
use oxc_span::GetSpan;
use tapeline_ir::BuildError;
use tapeline_ir::budget::Budget;
use tapeline_ir::source::{Origin, SourceId, Span};
use tapeline_ir::stack::recurse;

pub(super) use constant::{Case, Constant};
pub(super) use declare::{Declaration, Meaning, ScopeId};
pub(super) use embedded::Embedded;
pub(super) use entry::only_candidate;
pub(super) use resolve::{Declared, Symbol, from_package};

use crate::{Lowering, Result};

/// The most members that a union may have once it is expanded.
const MAX_UNION: usize = 10_000;
/// How much text a step of evaluation goes over.
const BYTES_PER_STEP: usize = 32;

/// The memory of syntax trees and of what is evaluated from them. It is freed once the IR is built.
#[derive(Default)]
pub(super) struct Arenas {
    syntax: Allocator,
    values: Bump,
}

/// A stretch of a source file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Place {
    pub(super) source: SourceId,
    pub(super) span: Span,
}

impl Place {
    /// For what the options name: the start of the root file.
    pub(super) fn start() -> Self {
        Self::point(SourceId::ROOT, 0)
    }

    fn point(source: SourceId, offset: usize) -> Self {
        Self { source, span: (offset..offset).into() }
    }

    pub(super) fn origin(self) -> Origin<'static> {
        Origin::root(self.source, self.span)
    }
}

/// The root file, and the files that have been reached from it so far.
pub(super) struct Project<'s, 'a, 'o> {
    pub(super) cx: &'s mut Lowering<'a, 'o>,
    pub(super) arena: &'s Bump,
    syntax: &'s Allocator,
    files: HashMap<SourceId, File<'s>>,
    modules: modules::Modules<'s>,
    configs: locate::Configs<'s>,
    scopes: Vec<declare::Scope<'s>>,
    enums: HashMap<(ScopeId, &'s str), Rc<enums::Enum<'s>>>,
    groups: merge::Groups<'s>,
    budget: Budget,
    depth: usize,
}

#[derive(Clone, Copy)]
struct File<'s> {
    text: &'s str,
    comments: &'s [Comment],
    scope: ScopeId,
}

impl<'s, 'a, 'o> Project<'s, 'a, 'o> {
    /// Parses the root document.
    pub(super) fn open(cx: &'s mut Lowering<'a, 'o>, arenas: &'s Arenas) -> Result<Self> {
        let budget = Budget::for_schema(&cx.options.limits, BYTES_PER_STEP, 1 << 16);
        let (files, modules, configs, scopes, enums, groups) = Default::default();
        let (arena, syntax) = (&arenas.values, &arenas.syntax);
        let mut project = Self {
            cx,
            arena,
            syntax,
            files,
            modules,
            configs,
            scopes,
            enums,
            groups,
            budget,
            depth: 0,
        };
        project.open_file(SourceId::ROOT)?;
        Ok(project)
    }

    /// Where `node`, which is written in `scope`, stands.
    pub(super) fn place(&self, scope: ScopeId, node: &impl GetSpan) -> Place {
        let span = node.span();
        Place { source: self[scope].source, span: (span.start as usize..span.end as usize).into() }
    }

    pub(super) fn text(&self, place: Place) -> &'s str {
        &self.files[&place.source].text[place.span.range()]
    }

    pub(super) fn slice<T: Copy>(&self, items: &[T]) -> &'s [T] {
        self.arena.alloc_slice_copy(items)
    }

    /// The nearest `/** */` among the comments that stand directly before `place`.
    pub(super) fn doc_comment(&self, place: Place) -> Option<Place> {
        let File { text, comments, scope } = self.files[&place.source];
        let mut next = place.span.range().start;
        let before = comments.partition_point(|comment| comment.span.end as usize <= next);
        let mut adjoining = comments[..before].iter().rev().take_while(|comment| {
            let gap = &text[comment.span.end as usize..next];
            next = comment.span.start as usize;
            gap.trim_end().is_empty()
        });
        let is_doc = |text: &str| text.starts_with("/**") && text != "/**/";
        let comment = adjoining.find(|comment| is_doc(comment.span.source_text(text)))?;
        Some(self.place(scope, &comment.span))
    }

    /// Counts `steps` of evaluation, so that a short text cannot expand without end.
    pub(super) fn spend(&mut self, steps: usize, at: Place) -> Result<()> {
        let message = "expanding this takes more steps than the schema size limit allows";
        self.budget.spend(steps).map_err(|_| BuildError::limit(at.origin(), message))
    }

    /// Keeps a copy of `text`, which evaluation has made.
    pub(super) fn keep(&mut self, text: &str, at: Place) -> Result<&'s str> {
        self.concat([text].into_iter(), at)
    }

    /// Joins `parts`, once it is clear that there is room for them.
    pub(super) fn concat<'p>(
        &mut self,
        parts: impl Iterator<Item = &'p str> + Clone,
        at: Place,
    ) -> Result<&'s str> {
        self.read(parts.clone().map(str::len).sum(), at)?;
        Ok(self.arena.alloc_str(&parts.collect::<String>()))
    }

    /// Counts the steps of going over `bytes` of text.
    pub(super) fn read(&mut self, bytes: usize, at: Place) -> Result<()> {
        self.spend(1 + bytes / BYTES_PER_STEP, at)
    }

    /// Counts the steps of copying the members that have `keys`.
    pub(super) fn copy_members<'k>(
        &mut self,
        keys: impl Iterator<Item = &'k str>,
        at: Place,
    ) -> Result<()> {
        self.spend(keys.map(|key| 1 + key.len() / BYTES_PER_STEP).sum(), at)
    }

    /// Counts the steps of going over a list of `length` items that are evaluated already.
    pub(super) fn scan(&mut self, length: usize, at: Place) -> Result<()> {
        const ITEMS_PER_STEP: usize = 8;
        self.spend(1 + length / ITEMS_PER_STEP, at)
    }

    /// The top scope of a loaded document, which is parsed on first use.
    fn file_scope(&mut self, source: SourceId) -> Result<ScopeId> {
        const STEPS_PER_BYTE: usize = 4;
        if let Some(file) = self.files.get(&source) {
            return Ok(file.scope);
        }
        let document = self.cx.loader.sources.get(source);
        let text = &*self.arena.alloc_str(&document.text);
        let program = parse::parse(self.syntax, text, source, document.uri.ends_with(".tsx"))?;
        let scope = self.add_scope(source, None);
        self.files.insert(source, File { text, comments: &program.comments, scope });
        self.declare_file(scope, &program.body);
        self.note_references(scope, program);
        self.budget.grant(STEPS_PER_BYTE * text.len());
        Ok(scope)
    }
}

/// Something that evaluates the code of a [`Project`] by recursion.
pub(super) trait Evaluate<'s, 'a: 's, 'o: 's>: Sized {
    fn project(&mut self) -> &mut Project<'s, 'a, 'o>;

    /// Runs `step` one level deeper, within the limits on depth and steps.
    fn nested<T>(&mut self, at: Place, step: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        const MAX_DEPTH: usize = 4096;
        self.project().spend(1, at)?;
        if self.project().depth == MAX_DEPTH {
            let message = format!("evaluation nests deeper than the limit of {MAX_DEPTH} levels");
            return Err(BuildError::limit(at.origin(), message));
        }
        self.project().depth += 1;
        let result = recurse(|| step(self));
        self.project().depth -= 1;
        result
    }
}

impl<'s, 'a, 'o> Evaluate<'s, 'a, 'o> for Project<'s, 'a, 'o> {
    fn project(&mut self) -> &mut Self {
        self
    }
}

/// Refuses a union of `count` members, if that is too many.
pub(super) fn check_union(count: usize, at: Place) -> Result<()> {
    if count <= MAX_UNION {
        return Ok(());
    }
    let message = format!("this expands to a union of more than the limit of {MAX_UNION} members");
    Err(BuildError::limit(at.origin(), message))
}
