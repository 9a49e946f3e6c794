//! Streams of records, for `tapeline/_stream.py`.
//!
//! A `worker` thread unpacks and validates, and never touches a file. It asks the calling thread for
//! each block of input, and hands it the results. So Python's files are used only where their owner
//! is, their exceptions need no way across, and every wait can be interrupted.

mod record;
mod worker;

use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::sync::{Mutex, PoisonError};
use std::time::Duration;
use std::{mem, process, thread, vec};

use pyo3::exceptions::{PyOSError, PyRuntimeError};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::PyBytes;
use tapeline::Rejection;
use tapeline::ingest::{Framing, Ingest, StreamError, Summary};

pub(crate) use record::Record;
pub(crate) use worker::Task;
use worker::{Input, Message, Output, Worker};

/// How long a wait goes on before signals are seen to.
const POLL_INTERVAL: Duration = Duration::from_millis(50);
/// How many blocks are read before they are needed, from a file that cannot stall.
const BLOCKS_AHEAD: usize = 4;

/// The work on one input.
#[pyclass(module = "tapeline._native")]
pub(crate) struct Job {
    /// `None` once the job is over. Dropping it ends the worker.
    link: Option<Link>,
    records: vec::IntoIter<record::Parts>,
    summary: Summary,
    stop: Option<String>,
}

/// The calling thread's ends of the channels to the worker.
struct Link {
    /// In a mutex only to be `Sync`.
    messages: Mutex<Receiver<Message>>,
    /// `None` after the end of the input.
    blocks: Option<Sender<PyBackedBytes>>,
    blocks_ahead: usize,
    /// A forked child has the channels, but not the worker.
    process: u32,
}

#[pymethods]
impl Job {
    /// The next record, if there is one. `read` gives the next block of input.
    fn next_record(&mut self, read: &Bound<'_, PyAny>) -> PyResult<Option<Record>> {
        loop {
            if let Some(parts) = self.records.next() {
                self.summary = parts.summary;
                return Ok(Some(Record::new(read.py(), parts)));
            }
            let Some(output) = self.next_output(read)? else { return Ok(None) };
            self.records = output.records.into_iter();
        }
    }

    /// The next bytes for the valid output and for the rejects, if there are any more.
    fn next_halves<'py>(
        &mut self,
        read: &Bound<'py, PyAny>,
    ) -> PyResult<Option<[Bound<'py, PyBytes>; 2]>> {
        let output = self.next_output(read)?;
        Ok(output.map(|output| output.halves.map(|bytes| PyBytes::new(read.py(), &bytes))))
    }

    /// Goes through all of the input, and gives the report as JSON and as a page.
    fn finish_report(&mut self, read: &Bound<'_, PyAny>) -> PyResult<(String, String)> {
        let mut report = None;
        while let Some(output) = self.next_output(read)? {
            report = output.report;
        }
        report.ok_or_else(|| PyRuntimeError::new_err("the job has no report to give"))
    }

    /// The fields of a `Summary`.
    fn counts(&self) -> (u64, u64, u64, u64, u64) {
        let Summary { valid, invalid, malformed, over_limit, bytes, .. } = self.summary;
        (valid, invalid, malformed, over_limit, bytes)
    }

    /// Why the records ended before the input did, if they have. It is told once.
    fn take_stop(&mut self) -> Option<String> {
        self.stop.take()
    }

    fn close(&mut self) {
        self.records = Vec::new().into_iter();
        // In a forked child, a thread that is not there may hold a channel's lock.
        mem::forget(self.link.take().filter(|link| link.process != process::id()));
    }
}

impl Job {
    pub(crate) fn start(
        ingest: Ingest,
        framing: Framing,
        may_stall: bool,
        task: Task,
    ) -> PyResult<Self> {
        let ((sender, messages), (blocks, receiver)) = (mpsc::sync_channel(2), mpsc::channel());
        let input = Input::new(sender.clone(), receiver);
        let worker = Worker { ingest, framing, may_stall, task, messages: sender };
        thread::Builder::new().name("tapeline-stream".into()).spawn(move || worker.run(input))?;
        let link = Link {
            messages: Mutex::new(messages),
            blocks: Some(blocks),
            blocks_ahead: if may_stall { 0 } else { BLOCKS_AHEAD },
            process: process::id(),
        };
        let (records, summary, stop) = Default::default();
        Ok(Self { link: Some(link), records, summary, stop })
    }

    /// Goes through the input up to its first rejection, and gives that or the schema, if there are records.
    pub(crate) fn finish_inference(
        &mut self,
        read: &Bound<'_, PyAny>,
    ) -> PyResult<Option<Result<String, Rejection>>> {
        let mut inferred = None;
        while let Some(output) = self.next_output(read)? {
            inferred = output.inferred;
        }
        Ok(inferred)
    }

    fn next_output(&mut self, read: &Bound<'_, PyAny>) -> PyResult<Option<Output>> {
        while let Some(link) = &mut self.link {
            match link.receive(read.py())? {
                Message::NeedsInput => link.supply(read)?,
                Message::Output(output) => return Ok(Some(output)),
                Message::Raised(error) => return Err(error),
                Message::End(summary, error) => {
                    (self.link, self.summary) = (None, summary);
                    if let Some(StreamError::Read(error)) = error {
                        return Err(PyOSError::new_err(format!("cannot read the input: {error}")));
                    }
                    self.stop = error.map(|stop| stop.to_string());
                }
            }
        }
        Ok(None)
    }
}

impl Link {
    fn receive(&mut self, py: Python<'_>) -> PyResult<Message> {
        if self.process != process::id() {
            return Err(PyRuntimeError::new_err("a stream cannot be used in a forked child"));
        }
        let messages = self.messages.get_mut().unwrap_or_else(PoisonError::into_inner);
        loop {
            py.check_signals()?;
            let messages = &mut *messages;
            match py.detach(move || messages.recv_timeout(POLL_INTERVAL)) {
                Ok(message) => return Ok(message),
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => {
                    return Err(PyRuntimeError::new_err("the stream's thread has panicked"));
                }
            }
        }
    }

    fn supply(&mut self, read: &Bound<'_, PyAny>) -> PyResult<()> {
        for _ in 0..=mem::take(&mut self.blocks_ahead) {
            let Some(blocks) = &self.blocks else { break };
            let block: PyBackedBytes = read.call0()?.extract()?;
            let is_last = block.is_empty();
            // The worker may have stopped early, which its last message will tell.
            if blocks.send(block).is_err() || is_last {
                self.blocks = None;
            }
        }
        Ok(())
    }
}
