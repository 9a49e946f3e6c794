//! The context of a front end: the documents, the options, and the IR that is being built.

use std::sync::Arc;

use bumpalo::Bump;
use foldhash::HashMap;
use tapeline_ir::BuildError;
use tapeline_ir::advice::Message;
use tapeline_ir::format::predicate;
use tapeline_ir::pattern::{Flags, Pattern, PatternBudget};
use tapeline_ir::source::{self, Data, Json, Loader, Located, Origin, SourceId, Warnings};
use tapeline_ir::wording::Quoted;
use tapeline_ir::{Check, Draft, Format, FormatId, Ir, Node, NodeId, PatternId, Rule};
use tapeline_ir::{HostId, Test};
use tapeline_vm::Work;

use crate::{CompileMetaSchema, Options, Result, manifests};

pub struct Lowering<'a, 'o> {
    pub(crate) arena: &'a Bump,
    pub(crate) options: &'o Options,
    pub(crate) compile_meta_schema: &'o CompileMetaSchema<'o>,
    pub loader: Loader<'o>,
    pub ir: Ir<'a>,
    pub warnings: Warnings,
    /// The draft that all subschemas so far are plain JSON Schema of. `None` until there is a first.
    pub plain_draft: Option<Option<Draft>>,
    /// For all the searches that a front end makes, to see which literals match a pattern.
    pub(crate) searches: Work,
    pattern_budget: PatternBudget,
    /// The size of the nodes that were [set as copies](Lowering::set_copy).
    copied: usize,
    documents: HashMap<SourceId, Located<'a>>,
    patterns: HashMap<(&'a str, Flags), PatternId>,
    formats: HashMap<(&'a str, bool), FormatId>,
}

impl<'a, 'o> Lowering<'a, 'o> {
    pub fn new(
        arena: &'a Bump,
        options: &'o Options,
        compile_meta_schema: &'o CompileMetaSchema<'o>,
    ) -> Self {
        let (ir, warnings, plain_draft, documents, patterns, formats) = Default::default();
        Self {
            arena,
            options,
            compile_meta_schema,
            loader: Loader::new(&options.access, options.limits.schema_bytes()),
            ir,
            warnings,
            plain_draft,
            searches: Work::new((options.limits.schema_bytes() as u64 / 4).max(1 << 22)),
            pattern_budget: PatternBudget::new(&options.limits),
            copied: 0,
            documents,
            patterns,
            formats,
        }
    }

    /// The top of a loaded document that is written in JSON or YAML.
    pub(crate) fn document(&mut self, id: SourceId) -> Result<Located<'a>> {
        if let Some(&document) = self.documents.get(&id) {
            return Ok(document);
        }
        let parsed = manifests::parse_with(self.arena, self.loader.sources.get(id), |source| {
            source::parse(self.arena, source, self.options.syntax, &self.options.limits)
        });
        let (json, repeat) = parsed.map_err(|error| BuildError::syntax(id, error))?;
        if let Some(key) = repeat {
            let message = "this key is repeated in its object, and only the last one counts";
            self.warn(Origin::root(id, key), message);
        }
        let json = &*self.arena.alloc(json);
        let document = Located::new(self.arena, json, Origin::root(id, json.span));
        self.documents.insert(id, document);
        Ok(document)
    }

    /// Notes that a subschema is plain JSON Schema of `draft`, or is not.
    pub(crate) fn note_draft(&mut self, draft: Option<Draft>) {
        self.plain_draft = Some(draft.filter(|_| self.plain_draft.is_none_or(|all| all == draft)));
    }

    /// Warns once, with a count of the places that have the same message.
    pub(crate) fn warn(&mut self, at: Origin<'_>, message: impl Into<Message>) {
        self.warnings.note(at, message);
    }

    pub(crate) fn slice<T: Copy>(&self, items: &[T]) -> &'a [T] {
        self.arena.alloc_slice_copy(items)
    }

    pub(crate) fn name_if_unnamed(&mut self, id: NodeId, name: Option<&str>) {
        let name = self.ir[id].name.or_else(|| Some(self.arena.alloc_str(name?)));
        self.ir.set(id, Node { name, ..self.ir[id] });
    }

    /// A value that stands in no document, such as a literal type's.
    pub(crate) fn json(&self, data: Data<'a>) -> &'a Json<'a> {
        self.arena.alloc(data.into())
    }

    /// Adds a node of `rules`, with no name or annotations.
    pub(crate) fn node(&mut self, rules: &[Rule<'a>], origin: Origin<'a>) -> NodeId {
        self.ir.add(Node::new(self.slice(rules), origin))
    }

    /// Adds a node of one rule.
    pub(crate) fn node_of(
        &mut self,
        check: impl Into<Check<'a>>,
        keyword: &'a str,
        origin: Origin<'a>,
    ) -> NodeId {
        self.node(&[Rule::new(check.into(), keyword, origin)], origin)
    }

    /// Refuses a schema that has grown, by expanding `what`, beyond what its size limit could spell out.
    pub(crate) fn check_growth(&self, what: &str, at: Origin<'_>) -> Result<()> {
        self.check_growth_by(0, what, at)
    }

    /// As [`Lowering::check_growth`], counting `extra` pieces of bookkeeping as nodes.
    pub(crate) fn check_growth_by(&self, extra: usize, what: &str, at: Origin<'_>) -> Result<()> {
        const BYTES_PER_NODE: usize = 64;
        const LEAST: usize = 1 << 16;
        let most = (self.options.limits.schema_bytes() / BYTES_PER_NODE).max(LEAST);
        if self.ir.node_count() + extra <= most {
            return Ok(());
        }
        Err(BuildError::limit(
            at,
            format!(
                "expanding {what} takes the schema over {most} subschemas, the most that the schema size limit allows"
            ),
        ))
    }

    /// Sets a node that takes as much memory or time to make as it has text, which may be repeated.
    pub(crate) fn set_copy(&mut self, id: NodeId, node: Node<'a>) -> Result<()> {
        self.ir.set(id, node);
        self.copied += self.ir.size(&node);
        if self.copied > self.most_size() { Err(repeats(node.origin)) } else { Ok(()) }
    }

    /// Refuses a graph whose nodes share too much text: code and exports spell it out for each.
    pub(super) fn check_size(&self) -> Result<()> {
        let (most, mut size) = (self.most_size(), 0);
        let over = self.ir.ids().find(|&id| {
            size += self.ir.size(&self.ir[id]);
            size > most
        });
        over.map_or(Ok(()), |id| Err(repeats(self.ir[id].origin)))
    }

    /// No schema reaches this by what it spells out itself.
    fn most_size(&self) -> usize {
        const LEAST: usize = 1 << 22;
        let spelt = self.loader.bytes_read().saturating_mul(Ir::ITEM_SIZE);
        self.options.limits.schema_bytes().max(spelt).max(LEAST)
    }

    /// Compiles the ECMA-262 pattern `source`, once for all its uses.
    pub(crate) fn pattern(
        &mut self,
        source: &'a str,
        flags: Flags,
        at: Origin<'_>,
    ) -> Result<PatternId> {
        let id = match self.patterns.get(&(source, flags)) {
            Some(&id) => id,
            None => self.new_pattern(source, flags, at)?,
        };
        if let Some(warning) = self.ir[id].warning() {
            // The same fault at another position is of the same kind.
            let kind = warning.rsplit_once(" (at character").map_or(warning, |(cause, _)| cause);
            self.warnings.note_as(kind, at, format!("pattern {}: {warning}", Quoted(source)));
        }
        Ok(id)
    }

    fn new_pattern(&mut self, source: &'a str, flags: Flags, at: Origin<'_>) -> Result<PatternId> {
        let pattern = Pattern::new(source, flags).map_err(|error| {
            BuildError::invalid(at, format!("bad pattern {}: {error}", Quoted(source)))
        })?;
        let added = self.pattern_budget.add(pattern);
        let pattern = added.map_err(|error| BuildError::limit(at, error.to_string()))?;
        let id = self.ir.add_pattern(pattern);
        self.patterns.insert((source, flags), id);
        Ok(id)
    }

    /// The format that the host registered as `name`, or else JSON Schema 2020-12's.
    pub(crate) fn format(&mut self, name: &'a str) -> Option<FormatId> {
        self.host_format(name).or_else(|| {
            tapeline_ir::format::standard(name).map(|format| self.standard_format(format))
        })
    }

    /// The rule for the keyword `name` with `value`, if the host registered that keyword.
    pub(crate) fn host_keyword(
        &mut self,
        name: &'a str,
        value: Located<'a>,
    ) -> Result<Option<Rule<'a>>> {
        let Some(compile) = self.options.extensions.keywords.get(name) else { return Ok(None) };
        let check = serde_json::from_str(&value.json.to_string())
            .map_err(|error| error.to_string())
            .and_then(|value| compile(&value))
            .map_err(|why| {
                BuildError::invalid(value.origin, format!("bad {}: {why}", Quoted(name)))
            })?;
        let host = self.ir.add_host(check);
        Ok(Some(Rule::new(Test::Host(host).into(), name, value.origin)))
    }

    /// The validator that the host registered as `name`.
    pub(crate) fn host_validator(&mut self, name: &str) -> Option<HostId> {
        let validator = Arc::clone(self.options.extensions.validators.get(name)?);
        Some(self.ir.add_host(validator))
    }

    /// The format that the host registered as `name`.
    pub(crate) fn host_format(&mut self, name: &'a str) -> Option<FormatId> {
        let test = self.options.extensions.formats.get(name)?.clone();
        let add = || self.ir.add_format(Format { name, is_standard: false, test });
        Some(*self.formats.entry((name, false)).or_insert_with(add))
    }

    pub(crate) fn standard_format(&mut self, format: tapeline_ir::format::Standard) -> FormatId {
        let name = format.name;
        let add =
            || self.ir.add_format(Format { name, is_standard: true, test: format.text_test() });
        *self.formats.entry((name, true)).or_insert_with(add)
    }

    /// A format of the notation's own. `name` completes "the string is not a valid …".
    pub(crate) fn own_format(
        &mut self,
        name: &'a str,
        test: impl Fn(&str) -> bool + Send + Sync + 'static,
    ) -> FormatId {
        self.ir.add_format(Format { name, is_standard: false, test: predicate(name, test) })
    }
}

fn repeats(at: Origin<'_>) -> BuildError {
    BuildError::limit(at, "expanding this repeats more text than the schema size limit allows")
}
