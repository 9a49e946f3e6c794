//! The thread that goes through a stream. It needs the GIL only for checks written in Python.

use std::io::{self, Cursor, Read};
use std::mem;
use std::sync::mpsc::{Receiver, SyncSender};

use pyo3::PyErr;
use pyo3::pybacked::PyBackedBytes;
use tapeline::cli::{Separator, decompressed, read_record};
use tapeline::ingest::{Event, Framing, Ingest, Record, Stream, StreamError, Summary};
use tapeline::{Encoding, Inference, Rejection, Report};

use super::record::Parts;
use crate::callbacks;

/// Output is handed over when it holds about this much memory, or when input has to be waited for.
const OUTPUT_BYTES: usize = 512 << 10;

pub(super) enum Message {
    NeedsInput,
    Output(Output),
    /// A check raised this, which ends the stream.
    Raised(PyErr),
    End(Summary, Option<StreamError>),
}

#[derive(Default)]
pub(super) struct Output {
    pub(super) records: Vec<Parts>,
    /// The bytes for the valid output and for the rejects.
    pub(super) halves: [Vec<u8>; 2],
    /// The report as JSON and as a page.
    pub(super) report: Option<(String, String)>,
    /// The inferred schema, or the rejection that kept it from being made.
    pub(super) inferred: Option<Result<String, Rejection>>,
    bytes: usize,
}

/// What to make of the records.
pub(crate) enum Task {
    Records,
    /// Which halves to fill.
    Split([bool; 2]),
    /// A report on the file of this name.
    Report(String),
    Infer {
        closed: bool,
    },
}

pub(super) struct Worker {
    pub(super) ingest: Ingest,
    pub(super) framing: Framing,
    pub(super) may_stall: bool,
    pub(super) task: Task,
    pub(super) messages: SyncSender<Message>,
}

impl Worker {
    /// Gives `None` if it ends early, as it does when nobody listens any more.
    pub(super) fn run(self, input: Input) -> Option<()> {
        let mut stream = match decompressed(input) {
            // Reading ahead would have the calling thread wait for input while results are ready.
            Ok(reader) if self.may_stall => self.ingest.stream_local(reader),
            Ok(reader) => self.ingest.stream(reader),
            Err(error) => {
                return self.send(Message::End(Summary::default(), Some(StreamError::Read(error))));
            }
        };
        let error = match &self.task {
            Task::Records => self.drain(&mut stream, None),
            Task::Split(keeps) => self.drain(&mut stream, Some(*keeps)),
            Task::Report(file) => self.sum_up(&mut stream, file),
            Task::Infer { closed } => self.infer(&mut stream, *closed),
        }?;
        self.send(Message::End(stream.summary(), error))
    }

    fn drain(
        &self,
        stream: &mut Stream<'_>,
        keeps: Option<[bool; 2]>,
    ) -> Option<Option<StreamError>> {
        let (mut output, mut separators) = (Output::default(), Default::default());
        let error = loop {
            match (stream.next_event(), keeps) {
                (Ok(Some(Event::Record(record))), None) => {
                    let parts = Parts::new(record);
                    output.bytes += parts.memory();
                    output.records.push(Parts { summary: stream.summary(), ..parts });
                }
                (Ok(Some(Event::Record(record))), Some(keeps)) => {
                    if keeps[usize::from(!record.is_valid())] {
                        output.add(record, self.framing, &mut separators);
                    }
                }
                (Ok(Some(Event::Overflow { bytes, last })), Some([_, true])) => {
                    let ends_line = last && self.framing.encoding() == Encoding::Json;
                    output.extend(1, [bytes, if ends_line { b"\n" } else { b"" }]);
                }
                (Ok(Some(_)), _) => self.hand_over(&mut output)?,
                (Ok(None), _) => break None,
                (Err(error), _) => break Some(error),
            }
            if output.bytes >= OUTPUT_BYTES {
                self.hand_over(&mut output)?;
            }
        };
        self.hand_over(&mut output)?;
        Some(error)
    }

    fn sum_up(&self, stream: &mut Stream<'_>, file: &str) -> Option<Option<StreamError>> {
        let (mut report, mut output) = (Report::new(), Output::default());
        let error = loop {
            match stream.next_event() {
                Ok(Some(Event::Record(record))) => report.add(file, record),
                Ok(Some(_)) => self.hand_over(&mut output)?,
                Ok(None) => break None,
                Err(error) => {
                    report.mark_incomplete();
                    break Some(error);
                }
            }
        };
        let (json, page) = (report.to_json(), report.to_html());
        output.bytes = json.len() + page.len();
        output.report = Some((json, page));
        self.hand_over(&mut output)?;
        Some(error)
    }

    fn infer(&self, stream: &mut Stream<'_>, closed: bool) -> Option<Option<StreamError>> {
        let (mut inference, encoding) = (Inference::new().closed(closed), self.framing.encoding());
        let inferred = loop {
            let record = match stream.next_event() {
                Ok(Some(Event::Record(record))) => record,
                Ok(Some(_)) => continue,
                Ok(None) => break Ok(inference.to_json_schema()),
                Err(error) => return Some(Some(error)),
            };
            let add = |bytes: &[u8]| inference.add_encoded(encoding, bytes);
            if let Err(rejection) = read_record(encoding, record, add) {
                break Err(rejection);
            }
        };
        let inferred = (stream.summary().records() > 0).then_some(inferred);
        self.send(Message::Output(Output { inferred, ..Output::default() }))?;
        Some(None)
    }

    fn hand_over(&self, output: &mut Output) -> Option<()> {
        // Once a check has raised, verdicts mean nothing.
        if let Err(error) = callbacks::reraise() {
            return self.send(Message::Raised(error)).and(None);
        }
        if output.bytes == 0 { Some(()) } else { self.send(Message::Output(mem::take(output))) }
    }

    fn send(&self, message: Message) -> Option<()> {
        self.messages.send(message).ok()
    }
}

impl Output {
    fn add(&mut self, record: Record<'_>, framing: Framing, separators: &mut [Separator; 2]) {
        let half = usize::from(!record.is_valid());
        if let Some(line) = separators[half].before(record.bytes(), framing) {
            self.extend(half, [line, b"\n"]);
        }
        let end = if record.is_partial() { b"" } else { record.line_break() };
        self.extend(half, [record.bytes(), end]);
    }

    fn extend(&mut self, half: usize, pieces: [&[u8]; 2]) {
        for piece in pieces {
            self.halves[half].extend_from_slice(piece);
            self.bytes += piece.len();
        }
    }
}

/// The blocks that the calling thread reads. An empty one ends them.
pub(super) struct Input {
    requests: SyncSender<Message>,
    blocks: Receiver<PyBackedBytes>,
    block: Option<Cursor<PyBackedBytes>>,
}

impl Input {
    pub(super) fn new(requests: SyncSender<Message>, blocks: Receiver<PyBackedBytes>) -> Self {
        Self { requests, blocks, block: None }
    }
}

impl Read for Input {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            if let Some(block) = &mut self.block {
                let count = block.read(buffer)?;
                if count > 0 || buffer.is_empty() || block.get_ref().is_empty() {
                    return Ok(count);
                }
            }
            let asked = self.requests.send(Message::NeedsInput).ok();
            let block = asked.and_then(|()| self.blocks.recv().ok());
            self.block = Some(Cursor::new(block.ok_or(io::ErrorKind::BrokenPipe)?));
        }
    }
}
