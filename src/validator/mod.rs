//! Checks records against a schema: a verdict first, and an explanation only for those that fail.

mod deserialize;
mod encoded;
mod footprint;
mod output;
mod pool;
mod value;
mod writer;

use std::any::Any;
use std::fmt;

use simd_json::{Node, Tape};
use tapeline_ir::limits;
use tapeline_vm::{Cause, Halt, Machine, Predictor, ScanError, Scanner, TapeWriter, Value};

pub use deserialize::DeserializeError;
use footprint::Footprint;
pub(crate) use pool::ScratchPool;
pub use writer::RecordWriter;

use crate::compiled::Compiled;
use crate::explain::Explainer;
use crate::{Limit, Rejection, Schema, Status};

/// Checks records against one schema, reusing its memory from one to the next.
///
/// Make one per thread with [`Schema::validator`]. Once it is warm, [`Validator::is_valid`] allocates nothing.
///
/// ```
/// let schema = tapeline::Schema::compile(r#"{"required": ["id"]}"#)?;
/// let mut validator = schema.validator();
/// assert!(validator.is_valid(br#"{"id": 1}"#));
/// assert!(validator.validate(b"{}").is_err());
/// # Ok::<(), tapeline::SchemaError>(())
/// ```
pub struct Validator {
    schema: Schema,
    /// Boxed, so that the pool lends it without a copy.
    scratch: Box<Scratch>,
}

/// All the memory that is reused from one record to the next.
#[derive(Default)]
struct Scratch {
    scanner: Scanner,
    machine: Machine,
    predictor: Predictor,
    /// Values have their own, since the pass may pay on them and not on text.
    value_predictor: Predictor,
    writer: TapeWriter,
    binary: tapeline_ir::binary::Reader,
    /// The size of the last record that `writer` took.
    written_bytes: usize,
    /// The memory of simd-json's tape; empty between calls.
    nodes: Vec<Node<'static>>,
    explainer: Explainer,
    /// The memory of the tool that was used last.
    tool_scratch: Option<Box<dyn Any + Send>>,
    footprint: Footprint,
}

/// Why there is no "valid", before any message is written.
#[derive(Clone, Copy)]
enum Reason {
    Invalid,
    Malformed(ScanError),
    /// With the byte offset, if there is text.
    Over(Limit, usize),
    /// With the key's position on the tape.
    RepeatedKey(usize),
}

impl Validator {
    pub(crate) fn new(schema: Schema) -> Self {
        Self { schema, scratch: Box::default() }
    }

    /// The schema that this checks against.
    pub fn schema(&self) -> &Schema {
        &self.schema
    }

    /// Whether `record` is JSON text that passes the schema within its limits.
    pub fn is_valid(&mut self, record: &[u8]) -> bool {
        self.check_text(record).is_ok()
    }

    /// As [`Validator::is_valid`], but tells why not. A valid record costs no more.
    pub fn validate(&mut self, record: &[u8]) -> Result<(), Rejection> {
        self.check_text(record).map_err(|reason| self.reject_text(reason, record))
    }

    /// As [`Validator::is_valid`], for a tape that simd-json has parsed.
    ///
    /// Numbers are as exact as the tape keeps them: a float counts as the shortest decimal that reads back as it.
    /// NaN or an infinity is in no range, is no integer or multiple, and equals no JSON number.
    pub fn is_valid_tape(&mut self, record: &Tape<'_>) -> bool {
        self.scratch.check_nodes(self.schema.compiled(), &record.0).is_ok()
    }

    /// As [`Validator::is_valid_tape`], but tells why not. The errors have no span, line or column.
    pub fn validate_tape(&mut self, record: &Tape<'_>) -> Result<(), Rejection> {
        let checked = self.scratch.check_nodes(self.schema.compiled(), &record.0);
        checked.map_err(|reason| self.reject_nodes(reason, &record.0))
    }

    /// In which way `record` is rejected, if it is, at no cost for an explanation.
    #[inline]
    pub(crate) fn status(&mut self, record: &[u8]) -> Option<Status> {
        self.check_text(record).err().map(|reason| match reason {
            Reason::Invalid => Status::Invalid,
            Reason::Malformed(_) | Reason::RepeatedKey(_) => Status::Malformed,
            Reason::Over(..) => Status::Limit,
        })
    }

    /// Validates `record`, and gives its tape, which has no repeated keys.
    pub(crate) fn accept(&mut self, record: &[u8]) -> Result<Value<'_>, Rejection> {
        let (scratch, schema) = (&mut *self.scratch, self.schema.compiled());
        let checked =
            scratch.admit(schema, record).and_then(|()| scratch.check_on_tape(schema, record));
        checked.map_err(|reason| self.reject_text(reason, record))?;
        Ok(self.scratch.distinct_root())
    }

    /// Scans `record` within the limits, and gives its tape, which has no repeated keys.
    pub(crate) fn parse(&mut self, record: &[u8]) -> Result<Value<'_>, Rejection> {
        let (scratch, schema) = (&mut *self.scratch, self.schema.compiled());
        let scanned = scratch.admit(schema, record).and_then(|()| scratch.scan(schema, record));
        scanned.map_err(|reason| self.reject_text(reason, record))?;
        Ok(self.scratch.distinct_root())
    }

    /// As [`Validator::parse`], but gives away the scanner that holds the tape.
    pub(crate) fn parse_to_keep(&mut self, record: &[u8]) -> Result<Scanner, Rejection> {
        self.parse(record)?;
        Ok(std::mem::take(&mut self.scratch.scanner))
    }

    /// Lends a tool the memory that it left here last time, or new memory.
    pub(crate) fn with_scratch<S: Any + Default + Send, T>(
        &mut self,
        tool: impl FnOnce(&mut Self, &mut S) -> T,
    ) -> T {
        let kept = self.scratch.tool_scratch.replace(Box::new(()));
        let mut scratch: Box<S> = kept.and_then(|kept| kept.downcast().ok()).unwrap_or_default();
        let result = tool(self, &mut scratch);
        // The placeholder is gone if memory was released meanwhile, and then this goes too.
        if let Some(slot) = &mut self.scratch.tool_scratch {
            *slot = scratch;
        }
        result
    }

    #[inline(always)]
    fn check_text(&mut self, record: &[u8]) -> Result<(), Reason> {
        self.scratch.check_text(self.schema.compiled(), record)
    }

    #[inline]
    fn take_tape<'t>(&mut self) -> Tape<'t> {
        Tape(std::mem::take(&mut self.scratch.nodes)).reset()
    }

    /// Keeps the memory of `tape` for the next record.
    #[inline]
    fn keep_tape(&mut self, tape: Tape<'_>) {
        let bytes = size_of_val(&*tape.0);
        self.scratch.nodes = tape.reset().0;
        self.scratch.note_record(bytes);
    }

    fn reject_text(&mut self, reason: Reason, record: &[u8]) -> Rejection {
        self.reject_scanned(reason, Some(record))
    }

    /// Explains the scanner's tape, which came from `text` or else from a writer.
    fn reject_scanned(&mut self, reason: Reason, text: Option<&[u8]>) -> Rejection {
        self.scratch.reject_scanned(self.schema.compiled(), reason, text)
    }

    #[cold]
    fn reject_nodes(&mut self, reason: Reason, nodes: &[Node<'_>]) -> Rejection {
        let nodes = if matches!(reason, Reason::Invalid) {
            self.scratch.machine.repeats().resolve_nodes(nodes)
        } else {
            nodes.into()
        };
        let root = Value::from_nodes(&nodes);
        reason.explained(&mut self.scratch.explainer, self.schema.compiled(), root, None)
    }
}

impl fmt::Debug for Validator {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Validator").field("schema", &self.schema).finish_non_exhaustive()
    }
}

impl Scratch {
    #[inline(always)]
    fn check_text(&mut self, schema: &Compiled, record: &[u8]) -> Result<(), Reason> {
        self.admit(schema, record)?;
        let Self { predictor, machine, scanner, .. } = self;
        let depth = schema.limits().depth();
        if schema.options.predicts()
            && predictor.accepts(&schema.program, machine, scanner, record, depth)
        {
            return Ok(());
        }
        self.check_on_tape(schema, record)
    }

    #[inline(always)]
    fn check_on_tape(&mut self, schema: &Compiled, record: &[u8]) -> Result<(), Reason> {
        self.scan(schema, record)?;
        self.run_on_tape(schema)
    }

    #[inline(always)]
    fn run_on_tape(&mut self, schema: &Compiled) -> Result<(), Reason> {
        let verdict =
            self.machine.verdict(&schema.program, &mut self.scanner, schema.limits().work());
        Reason::from_verdict(verdict, schema)
    }

    /// Holds `record` to the size limit. It comes before any look at the text.
    #[inline(always)]
    fn admit(&mut self, schema: &Compiled, record: &[u8]) -> Result<(), Reason> {
        let limits = schema.limits();
        if record.len() > limits.record_bytes() {
            return Err(Reason::Over(Limit::RecordBytes(limits.record_bytes()), 0));
        }
        self.note_record(record.len());
        Ok(())
    }

    #[inline(always)]
    fn scan(&mut self, schema: &Compiled, record: &[u8]) -> Result<(), Reason> {
        let limits = schema.limits();
        let root =
            self.scanner.scan(record, limits.depth()).map_err(|error| match error.cause {
                Cause::TooDeep => Reason::Over(Limit::Depth(limits.depth()), error.offset),
                _ => Reason::Malformed(error),
            })?;
        check_repeats(&mut self.machine, schema, || root)
    }

    #[inline(always)]
    fn check_nodes(&mut self, schema: &Compiled, nodes: &[Node<'_>]) -> Result<(), Reason> {
        let (root, limits) = (|| Value::from_nodes(nodes), schema.limits());
        if nodes.is_empty() {
            return Err(Reason::Malformed(ScanError { offset: 0, cause: Cause::Empty }));
        }
        if nodes.len() > limits.depth() && root().nested_deeper_than(limits.depth()).is_some() {
            return Err(Reason::Over(Limit::Depth(limits.depth()), 0));
        }
        check_repeats(&mut self.machine, schema, root)?;
        let verdict = self.machine.verdict_on_nodes(&schema.program, nodes, limits.work());
        Reason::from_verdict(verdict, schema)
    }

    #[inline(always)]
    fn note_record(&mut self, bytes: usize) {
        if self.footprint.should_release_after(bytes) {
            self.release();
        }
    }

    #[cold]
    #[inline(never)]
    fn release(&mut self) {
        *self = Self::default();
    }

    #[cold]
    fn reject_scanned(
        &mut self,
        schema: &Compiled,
        reason: Reason,
        text: Option<&[u8]>,
    ) -> Rejection {
        if matches!(reason, Reason::Invalid) {
            self.scanner.resolve_repeats();
        }
        reason.explained(&mut self.explainer, schema, self.scanner.root(), text)
    }

    fn distinct_root(&mut self) -> Value<'_> {
        self.scanner.resolve_repeats();
        self.scanner.root()
    }
}

#[inline(always)]
fn check_repeats<'t>(
    machine: &mut Machine,
    schema: &Compiled,
    root: impl FnOnce() -> Value<'t>,
) -> Result<(), Reason> {
    let repeat =
        schema.options.reject_repeated_keys.then(|| machine.repeats().first(root())).flatten();
    repeat.map_or(Ok(()), |key| Err(Reason::RepeatedKey(key.position())))
}

impl Reason {
    #[inline(always)]
    fn from_verdict(verdict: Result<bool, Halt>, schema: &Compiled) -> Result<(), Self> {
        match verdict {
            Ok(true) => Ok(()),
            Ok(false) => Err(Reason::Invalid),
            Err(halt) => Err(Reason::Over(limits::from_halt(halt, schema.limits()), 0)),
        }
    }

    fn explained(
        self,
        explainer: &mut Explainer,
        schema: &Compiled,
        root: Value<'_>,
        text: Option<&[u8]>,
    ) -> Rejection {
        match self {
            Reason::Invalid => explainer.explain(schema, root, text),
            Reason::Malformed(error) => Rejection::malformed(error, text.unwrap_or_default()),
            Reason::Over(limit, offset) => Rejection::over_limit(limit, text, offset),
            Reason::RepeatedKey(key) => Rejection::repeated_key(root.at(key), text),
        }
    }
}
