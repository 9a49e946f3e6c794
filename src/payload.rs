//! Checks [payloads](Payload): decodes each to a tape of its own, and runs the VM on that.
//!
//! All payloads of a schema share one program. Where a payload holds another, that program has a probe,
//! which pauses the run while the inner one is checked, so nesting takes no native stack.

use std::fmt;
use std::sync::Arc;

use bumpalo::Bump;
use tapeline_ir::binary::{self, Fault, ReadOptions, decode_bytes};
use tapeline_ir::syntax::{self, SyntaxError};
use tapeline_ir::{BuildError, Check, Encoding, HostTest, Ir, Limits, Node, Payload, Test};
use tapeline_vm::{
    Answer, Cache, Cause, Excess, Halt, Machine, Program, Scanner, TapeWriter, Value, ValueTest,
    Work,
};

use crate::compile;

/// How many bytes of a string are decoded in one step.
const BYTES_PER_STEP: usize = 4;
/// The memory of this many levels is kept for the next payload.
const KEPT_LEVELS: usize = 4;

/// What the tests of all payloads share.
struct Checker {
    /// Its entry points, and its probes, go by the index of the payload.
    program: Program,
    payloads: Vec<Payload>,
    limits: Limits,
    bytes_prefix: &'static str,
}

struct PayloadTest {
    checker: Arc<Checker>,
    index: usize,
}

/// What one test reuses between values.
#[derive(Default)]
struct Scratch {
    decoder: Decoder,
    /// The payloads that are being checked, outermost first, and then spare ones.
    levels: Vec<Level>,
}

#[derive(Default)]
struct Level {
    scanner: Scanner,
    machine: Machine,
    /// The size of its payload and of those around it.
    total_bytes: usize,
}

enum Step {
    /// Check these bytes as the payload with this index.
    Enter(usize, Vec<u8>),
    /// Hand this verdict to the enclosing payload.
    Leave(bool),
}

/// Reads payloads to tapes.
#[derive(Default)]
pub(crate) struct Decoder {
    reader: binary::Reader,
    writer: TapeWriter,
}

/// Why a payload has no tape.
pub(crate) enum Undecoded {
    Malformed(SyntaxError),
    Over(Halt),
}

/// Gives each payload of `ir` its test.
pub(crate) fn bind(ir: &mut Ir<'_>, limits: Limits, optimize: bool) -> Result<(), BuildError> {
    if ir.payloads().is_empty() {
        return Ok(());
    }
    let payloads = ir.payloads().to_vec();
    let entries: Vec<_> = payloads.iter().map(|payload| payload.node).collect();
    let program = compile::compile(&with_probes(ir, &Bump::new()), &entries, optimize)?;
    let checker = Arc::new(Checker { program, payloads, limits, bytes_prefix: ir.bytes_prefix });
    ir.bind_payloads(|index| Arc::new(PayloadTest { checker: Arc::clone(&checker), index }));
    Ok(())
}

/// A copy of `ir` in which a probe stands for the test of each payload.
fn with_probes<'a>(ir: &Ir<'a>, arena: &'a Bump) -> Ir<'a> {
    let probe = |check: &Check<'_>| match *check {
        Check::Test(Test::Host(host)) => ir.payload_index(host).map(|it| Check::Probe(it as u32)),
        _ => None,
    };
    let mut copy = ir.clone();
    for id in ir.ids().filter(|&id| ir[id].checks().any(|check| probe(check).is_some())) {
        let checks: Vec<_> = ir[id].checks().map(|check| probe(check).unwrap_or(*check)).collect();
        copy.set(id, Node::of_checks(arena, &checks));
    }
    copy
}

impl Checker {
    fn check(
        &self,
        mut step: Step,
        Scratch { decoder, levels }: &mut Scratch,
        work: &mut Work,
    ) -> Result<bool, Halt> {
        let mut open = 0;
        loop {
            let mut inner = (0, 0);
            let mut pause = |site: u32, value: Value<'_>| {
                inner = (site as usize, value.position());
                Answer::Pause
            };
            let outcome = match step {
                Step::Leave(passed) if open == 0 => return Ok(passed),
                Step::Leave(passed) => {
                    let Level { scanner, machine, .. } = &mut levels[open - 1];
                    machine.resume(&self.program, passed, scanner.root(), work, &mut pause)
                }
                Step::Enter(index, bytes) => {
                    let Level { scanner, machine, .. } = self.level(levels, open, bytes.len())?;
                    open += 1;
                    let encoding = self.payloads[index].encoding;
                    match decoder.decode(encoding, &bytes, self.read_options(), scanner) {
                        Ok(root) => {
                            // The inner ones are part of the outermost, and earn no more work.
                            if open == 1 {
                                self.program.extend_budget(work, root, self.limits.work());
                            }
                            machine.observe(&self.program, index, root, work, &mut pause)
                        }
                        Err(Undecoded::Malformed(_)) => Ok(false),
                        Err(Undecoded::Over(halt)) => return Err(halt),
                    }
                }
            };
            step = if outcome == Err(Halt::Paused) {
                self.step_into(inner.0, levels[open - 1].scanner.root().at(inner.1), work)?
            } else {
                open -= 1;
                Step::Leave(outcome?)
            };
        }
    }

    /// A value that stands for no bytes passes: it is for other rules to fail.
    fn step_into(&self, index: usize, value: Value<'_>, work: &mut Work) -> Result<Step, Halt> {
        let text = value.as_str();
        work.spend(1 + text.as_ref().map_or(0, |text| text.len()) / BYTES_PER_STEP)?;
        let bytes = text.and_then(|text| decode_bytes(&text, self.bytes_prefix));
        Ok(bytes.map_or(Step::Leave(true), |bytes| Step::Enter(index, bytes)))
    }

    /// The memory for a payload of `bytes` that lies within `open` others.
    fn level<'l>(
        &self,
        levels: &'l mut Vec<Level>,
        open: usize,
        bytes: usize,
    ) -> Result<&'l mut Level, Halt> {
        if open >= self.limits.depth() {
            return Err(Halt::TooDeep);
        }
        let total_bytes = bytes + levels[..open].last().map_or(0, |outer| outer.total_bytes);
        if total_bytes > self.limits.record_bytes().saturating_mul(self.limits.work() as usize) {
            return Err(Halt::OutOfWork);
        }
        levels.resize_with(levels.len().max(open + 1), Level::default);
        levels[open].total_bytes = total_bytes;
        Ok(&mut levels[open])
    }

    fn read_options(&self) -> ReadOptions<'_> {
        ReadOptions { limits: &self.limits, bytes_prefix: self.bytes_prefix }
    }
}

impl Decoder {
    /// Makes `bytes` the tape of `scanner`, with no repeated keys.
    pub(crate) fn decode<'s>(
        &mut self,
        encoding: Encoding,
        bytes: &[u8],
        options: ReadOptions<'_>,
        scanner: &'s mut Scanner,
    ) -> Result<Value<'s>, Undecoded> {
        if encoding == Encoding::Json {
            scanner.scan(bytes, options.limits.depth()).map_err(|error| match error.cause {
                Cause::TooDeep => Undecoded::Over(Halt::TooDeep),
                cause => {
                    let (cause, sentence) = (syntax::malformation(cause), syntax::describe(error));
                    Undecoded::Malformed(SyntaxError::new(error.offset, cause, sentence))
                }
            })?;
        } else {
            self.read_binary(encoding, bytes, options, scanner)?;
        }
        scanner.resolve_repeats();
        Ok(scanner.root())
    }

    fn read_binary(
        &mut self,
        encoding: Encoding,
        bytes: &[u8],
        options: ReadOptions<'_>,
        scanner: &mut Scanner,
    ) -> Result<(), Undecoded> {
        let limits = options.limits;
        self.writer.start(scanner, limits.depth(), limits.record_bytes());
        if let Err(error) = self.reader.read(encoding, bytes, options, &mut self.writer, None) {
            self.writer.abandon(scanner);
            return Err(match error.fault {
                Fault::TooDeep => Undecoded::Over(Halt::TooDeep),
                Fault::TooManyDigits => Undecoded::Over(Halt::OutOfWork),
                _ => Undecoded::Malformed(error.described(limits)),
            });
        }
        self.writer.finish(scanner).map(drop).map_err(|excess| match excess {
            Excess::Depth => Undecoded::Over(Halt::TooDeep),
            Excess::Size => Undecoded::Over(Halt::OutOfWork),
        })
    }
}

impl ValueTest for PayloadTest {
    fn test(&self, value: Value<'_>, cache: &mut Cache, work: &mut Work) -> Result<bool, Halt> {
        let first = self.checker.step_into(self.index, value, work)?;
        let (scratch, before) = (cache.get_or_insert_with(Scratch::default), *work);
        let verdict = self.checker.check(first, scratch, work);
        scratch.levels.truncate(KEPT_LEVELS);
        // Otherwise a run that checks one payload again and again would never run out.
        work.revoke_grants(before);
        verdict
    }
}

impl HostTest for PayloadTest {
    fn message(&self, _: Value<'_>) -> String {
        format!("the {self} does not match its type")
    }
}

impl fmt::Display for PayloadTest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} payload", self.checker.payloads[self.index].encoding)
    }
}
