//! What compiling a schema gives. Explanations and tools read it, and compile further programs from it.

use bumpalo::Bump;
use self_cell::{MutBorrow, self_cell};
use tapeline_ir::binary::ReadOptions;
use tapeline_ir::source::{Loader, Sources};
use tapeline_ir::{BuildError, Draft, Ir, Limits, NodeId, Notation, SchemaError, Warning};
use tapeline_notations::{CompileMetaSchema, Lowering};
use tapeline_vm::Program;

use crate::cache::Cache;
use crate::{compile, payload};

/// All the options of a schema. `SchemaBuilder` documents them.
#[derive(Clone, Default)]
pub(crate) struct Options {
    pub(crate) front_end: tapeline_notations::Options,
    pub(crate) values_in_messages: bool,
    pub(crate) all_branches: bool,
    pub(crate) reject_repeated_keys: bool,
    pub(crate) unoptimized: bool,
}

impl Options {
    /// Whether text may take the predicted pass, which does not notice a repeated key.
    #[inline(always)]
    pub(crate) fn predicts(&self) -> bool {
        !(self.unoptimized | self.reject_repeated_keys)
    }
}

pub(crate) struct Compiled {
    pub(crate) program: Program,
    pub(crate) options: Options,
    pub(crate) notation: Notation,
    graph: Graph,
    pub(crate) root: NodeId,
    /// The root as the author wrote it. In the cell dialect, `root` is a copy that lets links pass.
    pub(crate) written_root: NodeId,
    /// The draft, if the schema is plain JSON Schema of one draft throughout.
    pub(crate) plain_draft: Option<Draft>,
    pub(crate) sources: Sources,
    pub(crate) warnings: Vec<Warning>,
    /// What explanations and tools derive from the schema on first use.
    pub(crate) cache: Cache,
}

self_cell!(
    /// The IR with its arena, which is out of reach once the IR is built, so that threads can share both.
    struct Graph {
        owner: MutBorrow<Bump>,
        #[covariant]
        dependent: Ir,
    }
);

impl Compiled {
    /// Lowers and compiles the root document, which `start` gives to the loader.
    pub(crate) fn new(
        options: Options,
        start: impl FnOnce(&mut Loader<'_>) -> Result<(), BuildError>,
        compile_meta_schema: &CompileMetaSchema<'_>,
    ) -> Result<Self, SchemaError> {
        let mut parts = None;
        let graph = Graph::try_new(MutBorrow::new(Bump::new()), |arena| {
            let mut cx = Lowering::new(arena.borrow_mut(), &options.front_end, compile_meta_schema);
            let compiled = start(&mut cx.loader).and_then(|()| {
                let (notation, written_root) = tapeline_notations::lower(&mut cx)?;
                let root = match notation {
                    Notation::Cell => tapeline_notations::with_opaque_links(&mut cx, written_root),
                    _ => written_root,
                };
                payload::bind(&mut cx.ir, options.front_end.limits, !options.unoptimized)?;
                let program = compile::compile(&cx.ir, &[root], !options.unoptimized)?;
                Ok((notation, written_root, root, program))
            });
            let compiled = compiled.map_err(|error| error.into_error(&cx.loader.sources))?;
            let warnings = cx.warnings.into_warnings(&cx.loader.sources);
            parts = Some((compiled, cx.plain_draft.flatten(), cx.loader.sources, warnings));
            Ok(cx.ir)
        })?;
        let ((notation, written_root, root, program), plain_draft, sources, warnings) =
            parts.expect("set when the graph is built");
        Ok(Self {
            program,
            options,
            notation,
            graph,
            root,
            written_root,
            plain_draft,
            sources,
            warnings,
            cache: Cache::default(),
        })
    }

    pub(crate) fn ir(&self) -> &Ir<'_> {
        self.graph.borrow_dependent()
    }

    /// How binary records are read for this schema.
    pub(crate) fn read_options(&self) -> ReadOptions<'_> {
        ReadOptions { limits: self.limits(), bytes_prefix: self.ir().bytes_prefix }
    }

    pub(crate) fn limits(&self) -> &Limits {
        &self.options.front_end.limits
    }
}
