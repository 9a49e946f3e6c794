//! Moves chunks from the source through the workers to the consumer, in input order and with a
//! bounded number in flight.

use std::collections::VecDeque;
use std::panic;
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread::{self, JoinHandle};

use super::Options;
use super::chunk::{Chunk, Ending};
use super::source::Source;
use super::workers::{Job, Workers};

pub(super) trait Pipeline {
    /// Takes back the `used` chunk and waits for the next. Not to be called after the last.
    fn next(&mut self, used: Chunk) -> Chunk;

    /// Whether [`Pipeline::next`] is sure not to wait for input.
    fn is_ready(&mut self) -> bool;
}

/// Reads and validates on the consumer's thread.
fn validate_next(source: &mut impl Source, options: &Options, mut chunk: Chunk) -> Chunk {
    chunk.recycle(options.chunk_bytes());
    while !source.fill(&mut chunk) {}
    Workers::validate(options, &mut chunk);
    chunk
}

/// Reads on the consumer's thread, and so only when that cannot keep a result waiting.
pub(super) struct Local<S> {
    /// `None` after the last chunk.
    source: Option<S>,
    options: Arc<Options>,
    /// Each with its size.
    in_flight: VecDeque<(Job, usize)>,
    spares: Vec<Chunk>,
}

impl<S: Source> Local<S> {
    pub(super) fn new(source: S, options: Arc<Options>) -> Self {
        Self { source: Some(source), options, in_flight: VecDeque::new(), spares: Vec::new() }
    }

    fn wants_more(&self) -> bool {
        let bytes = self.in_flight.iter().map(|(_, bytes)| bytes).sum();
        self.in_flight.is_empty()
            || self.source.as_ref().is_some_and(S::is_ready)
                && self.options.workers.have_room(self.in_flight.len(), bytes)
    }
}

impl<S: Source> Pipeline for Local<S> {
    fn next(&mut self, mut used: Chunk) -> Chunk {
        if let (1, Some(source)) = (self.options.workers.count, &mut self.source) {
            return validate_next(source, &self.options, used);
        }
        used.recycle(self.options.chunk_bytes());
        self.spares.push(used);
        while self.wants_more()
            && let Some(source) = &mut self.source
        {
            let mut chunk = self.spares.pop().unwrap_or_default();
            if !source.fill(&mut chunk) {
                self.spares.push(chunk);
                continue;
            }
            self.source.take_if(|_| chunk.ending.is_some());
            let bytes = chunk.len;
            self.in_flight.push_back((Workers::start(&self.options, chunk), bytes));
        }
        self.in_flight.pop_front().expect("the last chunk is still to come").0.join()
    }

    fn is_ready(&mut self) -> bool {
        !self.in_flight.is_empty()
    }
}

/// Reads on a thread of its own, so that a stalled read holds up neither results nor an early stop.
pub(super) struct ReadAhead<S> {
    /// Here until the input has proved long enough to be worth threads.
    source: Option<S>,
    bytes: usize,
    options: Arc<Options>,
    reader: Option<ReaderThread>,
}

/// The consumer's ends of the channels to the reading thread. Dropping them ends that thread.
struct ReaderThread {
    jobs: Receiver<Job>,
    peeked: Option<Job>,
    used: Sender<Chunk>,
    thread: JoinHandle<()>,
}

impl<S: Source + Send + 'static> ReadAhead<S> {
    pub(super) fn new(source: S, options: Arc<Options>) -> Self {
        Self { source: Some(source), bytes: 0, options, reader: None }
    }

    fn spawn(&self, source: S) -> std::io::Result<ReaderThread> {
        let ((job_sender, jobs), (used, used_receiver)) = (mpsc::channel(), mpsc::channel());
        let options = Arc::clone(&self.options);
        let thread = thread::Builder::new().name("tapeline-reader".into()).spawn(move || {
            read_ahead(source, &options, &job_sender, &used_receiver);
        })?;
        Ok(ReaderThread { jobs, peeked: None, used, thread })
    }
}

impl<S: Source + Send + 'static> Pipeline for ReadAhead<S> {
    fn next(&mut self, used: Chunk) -> Chunk {
        if let Some(source) =
            self.source.as_mut().filter(|_| self.bytes < self.options.chunk_bytes() / 2)
        {
            let chunk = validate_next(source, &self.options, used);
            self.bytes += chunk.len;
            return chunk;
        }
        let mut reader = match self.source.take().map(|source| self.spawn(source)) {
            Some(Ok(reader)) => reader,
            Some(Err(error)) => {
                return Chunk { ending: Some(Ending::Failed(error)), ..Chunk::default() };
            }
            None => {
                let reader = self.reader.take().expect("the stream is not used after a panic");
                // The thread is gone once it has read the last chunk.
                drop(reader.used.send(used));
                reader
            }
        };
        let Some(job) = reader.peeked.take().or_else(|| reader.jobs.recv().ok()) else {
            panic::resume_unwind(
                reader.thread.join().expect_err("only a panic ends the thread early"),
            );
        };
        self.reader = Some(reader);
        job.join()
    }

    fn is_ready(&mut self) -> bool {
        let Some(reader) = &mut self.reader else { return false };
        reader.peeked = reader.peeked.take().or_else(|| reader.jobs.try_recv().ok());
        reader.peeked.is_some()
    }
}

/// Starts a job for each chunk of `source`, until the last or until the consumer is gone.
fn read_ahead(
    mut source: impl Source,
    options: &Arc<Options>,
    jobs: &Sender<Job>,
    used: &Receiver<Chunk>,
) -> Option<()> {
    let (mut chunks, mut bytes) = (0, 0);
    loop {
        let mut chunk = Chunk::default();
        while !options.workers.have_room(chunks, bytes) {
            chunk = used.recv().ok()?;
            (chunks, bytes) = (chunks - 1, bytes - chunk.len);
            chunk.recycle(options.chunk_bytes());
        }
        while !source.fill(&mut chunk) {
            // With only this thread's share left, the consumer is gone, and so is the point in reading.
            (Arc::strong_count(options) > 1).then_some(())?;
        }
        let is_last = chunk.ending.is_some();
        (chunks, bytes) = (chunks + 1, bytes + chunk.len);
        jobs.send(Workers::start(options, chunk)).ok().filter(|()| !is_last)?;
    }
}
