//! A compiled schema, and how one is built.

mod builder;
mod bundle;

use std::fmt;
use std::path::Path;
use std::sync::Arc;

use bumpalo::Bump;
use self_cell::{MutBorrow, self_cell};
use tapeline_vm::Program;

pub(crate) use builder::Options;
pub use builder::SchemaBuilder;

use crate::diagnostic::Fault;
use crate::ir::{Ir, NodeId};
use crate::notation::{self, Lowering};
use crate::source::{Loader, Sources};
use crate::validator::Spares;
use crate::{Draft, Limits, Notation, SchemaError, Validator, Warning, compile, explain, tools};

/// A compiled schema. Cloning is cheap, and all threads can share one.
///
/// ```
/// let schema = tapeline::Schema::compile(r#"{"type": "integer", "minimum": 0}"#)?;
/// assert!(schema.is_valid(b"7"));
/// assert!(!schema.is_valid(b"-7"));
/// # Ok::<(), tapeline::SchemaError>(())
/// ```
#[derive(Clone)]
pub struct Schema(Arc<Compiled>);

struct Compiled {
    program: Program,
    options: Options,
    notation: Notation,
    /// Kept for explanations and tools, which compile further programs from it.
    graph: Graph,
    root: NodeId,
    /// The root as the author wrote it. In the cell dialect, `root` is a copy that lets links pass.
    written_root: NodeId,
    plain_draft: Option<Draft>,
    sources: Sources,
    warnings: Vec<Warning>,
    spares: Spares,
    plans: explain::Plans,
    tool_plans: tools::Plans,
}

self_cell!(
    /// The IR with its arena, which is out of reach once the IR is built, so that threads can share both.
    struct Graph {
        owner: MutBorrow<Bump>,
        #[covariant]
        dependent: Ir,
    }
);

impl Schema {
    /// Compiles JSON Schema text with the default options. It reads no files.
    pub fn compile(text: &str) -> Result<Self, SchemaError> {
        Self::builder().compile(text)
    }

    /// Compiles a file with the default options, in the notation that it shows signs of.
    pub fn compile_file(path: impl AsRef<Path>) -> Result<Self, SchemaError> {
        Self::builder().compile_file(path)
    }

    /// Starts on a schema with other options.
    pub fn builder() -> SchemaBuilder {
        SchemaBuilder::default()
    }

    /// What in the schema will not be checked, and why.
    pub fn warnings(&self) -> &[Warning] {
        &self.0.warnings
    }

    /// The notation that the schema was read in.
    pub fn notation(&self) -> Notation {
        self.0.notation
    }

    /// The files that the schema was read from, those that it refers to among them.
    pub fn files(&self) -> impl Iterator<Item = &Path> {
        self.sources().iter().filter_map(|source| source.path.as_deref())
    }

    /// The limits that records are held to.
    pub fn limits(&self) -> &Limits {
        &self.0.options.limits
    }

    /// A validator with scratch memory of its own: the fastest way through many records.
    pub fn validator(&self) -> Validator {
        Validator::new(self.clone())
    }

    /// Whether `record` is JSON that passes the schema, using scratch memory kept per thread.
    pub fn is_valid(&self, record: &[u8]) -> bool {
        self.0.spares.is_valid(self, record)
    }

    /// A listing of the bytecode, for people. Its form may change in any release.
    pub fn disassemble(&self) -> String {
        self.program().to_string()
    }

    /// Lowers and compiles the root document, which `start` gives to the loader.
    pub(crate) fn build(
        options: Options,
        start: impl FnOnce(&mut Loader<'_>) -> Result<(), Fault>,
    ) -> Result<Self, SchemaError> {
        let mut parts = None;
        let graph = Graph::try_new(MutBorrow::new(Bump::new()), |arena| {
            let loader = Loader::new(&options.access, options.limits.schema_bytes());
            let mut cx = Lowering::new(arena.borrow_mut(), &options, loader);
            let compiled = start(&mut cx.loader).and_then(|()| {
                let (notation, written_root) = notation::lower(&mut cx)?;
                let root = match notation {
                    Notation::Cell => notation::with_opaque_links(&mut cx, written_root),
                    _ => written_root,
                };
                let program = compile::compile(&cx.ir, &[root], !options.unoptimized)?;
                Ok((notation, written_root, root, program))
            });
            parts = Some((
                compiled.map_err(|fault| fault.into_error(&cx.loader.sources))?,
                cx.plain_draft.flatten(),
                cx.loader.sources,
                cx.warnings,
            ));
            Ok(cx.ir)
        })?;
        let ((notation, written_root, root, program), plain_draft, sources, warnings) =
            parts.expect("set when the graph is built");
        let (spares, plans, tool_plans) = Default::default();
        Ok(Self(Arc::new(Compiled {
            program,
            options,
            notation,
            graph,
            root,
            written_root,
            plain_draft,
            sources,
            warnings,
            spares,
            plans,
            tool_plans,
        })))
    }

    pub(crate) fn program(&self) -> &Program {
        &self.0.program
    }

    pub(crate) fn options(&self) -> &Options {
        &self.0.options
    }

    pub(crate) fn ir(&self) -> &Ir<'_> {
        self.0.graph.borrow_dependent()
    }

    pub(crate) fn root(&self) -> NodeId {
        self.0.root
    }

    pub(crate) fn written_root(&self) -> NodeId {
        self.0.written_root
    }

    /// The draft, if the schema is plain JSON Schema of one draft throughout.
    pub(crate) fn plain_draft(&self) -> Option<Draft> {
        self.0.plain_draft
    }

    pub(crate) fn sources(&self) -> &Sources {
        &self.0.sources
    }

    pub(crate) fn plans(&self) -> &explain::Plans {
        &self.0.plans
    }

    pub(crate) fn tool_plans(&self) -> &tools::Plans {
        &self.0.tool_plans
    }
}

impl fmt::Debug for Schema {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = &self.sources().get(crate::source::SourceId::ROOT).name;
        f.debug_struct("Schema")
            .field("source", name)
            .field("notation", &self.notation())
            .finish_non_exhaustive()
    }
}
