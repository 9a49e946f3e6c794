//! Brings validated chunks to the consumer in input order, with a bounded number in flight.

use std::collections::VecDeque;
use std::panic;
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread::{self, JoinHandle};

use super::Options;
use super::chunk::{Chunk, Ending};
use super::source::Source;
use super::workers::{Ticket, Workers};

pub(super) trait Supply {
    /// Takes back the `spent` chunk and waits for the next. Not to be called after the last.
    fn next(&mut self, spent: Chunk) -> Chunk;

    /// Whether [`Supply::next`] is sure not to wait for input.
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
    in_flight: VecDeque<(Ticket, usize)>,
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

impl<S: Source> Supply for Local<S> {
    fn next(&mut self, mut spent: Chunk) -> Chunk {
        if let (1, Some(source)) = (self.options.workers.count, &mut self.source) {
            return validate_next(source, &self.options, spent);
        }
        spent.recycle(self.options.chunk_bytes());
        self.spares.push(spent);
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
        self.in_flight.pop_front().expect("the last chunk is still to come").0.redeem()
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
    line: Option<Line>,
}

/// The consumer's ends of the channels to the reading thread. Dropping them ends that thread.
struct Line {
    tickets: Receiver<Ticket>,
    peeked: Option<Ticket>,
    spent: Sender<Chunk>,
    thread: JoinHandle<()>,
}

impl<S: Source + Send + 'static> ReadAhead<S> {
    pub(super) fn new(source: S, options: Arc<Options>) -> Self {
        Self { source: Some(source), bytes: 0, options, line: None }
    }

    fn connect(&self, source: S) -> std::io::Result<Line> {
        let ((ticket_sender, tickets), (spent, spent_receiver)) =
            (mpsc::channel(), mpsc::channel());
        let options = Arc::clone(&self.options);
        let thread = thread::Builder::new().name("tapeline-reader".into()).spawn(move || {
            read_ahead(source, &options, &ticket_sender, &spent_receiver);
        })?;
        Ok(Line { tickets, peeked: None, spent, thread })
    }
}

impl<S: Source + Send + 'static> Supply for ReadAhead<S> {
    fn next(&mut self, spent: Chunk) -> Chunk {
        if let Some(source) =
            self.source.as_mut().filter(|_| self.bytes < self.options.chunk_bytes() / 2)
        {
            let chunk = validate_next(source, &self.options, spent);
            self.bytes += chunk.len;
            return chunk;
        }
        let mut line = match self.source.take().map(|source| self.connect(source)) {
            Some(Ok(line)) => line,
            Some(Err(error)) => {
                return Chunk { ending: Some(Ending::Failed(error)), ..Chunk::default() };
            }
            None => {
                let line = self.line.take().expect("the stream is not used after a panic");
                // The thread is gone once it has read the last chunk.
                drop(line.spent.send(spent));
                line
            }
        };
        let Some(ticket) = line.peeked.take().or_else(|| line.tickets.recv().ok()) else {
            panic::resume_unwind(
                line.thread.join().expect_err("only a panic ends the thread early"),
            );
        };
        self.line = Some(line);
        ticket.redeem()
    }

    fn is_ready(&mut self) -> bool {
        let Some(line) = &mut self.line else { return false };
        line.peeked = line.peeked.take().or_else(|| line.tickets.try_recv().ok());
        line.peeked.is_some()
    }
}

/// Starts a job for each chunk of `source`, until the last or until the consumer is gone.
fn read_ahead(
    mut source: impl Source,
    options: &Arc<Options>,
    tickets: &Sender<Ticket>,
    spent: &Receiver<Chunk>,
) -> Option<()> {
    let (mut chunks, mut bytes) = (0, 0);
    loop {
        let mut chunk = Chunk::default();
        while !options.workers.have_room(chunks, bytes) {
            chunk = spent.recv().ok()?;
            (chunks, bytes) = (chunks - 1, bytes - chunk.len);
            chunk.recycle(options.chunk_bytes());
        }
        while !source.fill(&mut chunk) {
            // With only this thread's share left, the consumer is gone, and so is the point in reading.
            (Arc::strong_count(options) > 1).then_some(())?;
        }
        let is_last = chunk.ending.is_some();
        (chunks, bytes) = (chunks + 1, bytes + chunk.len);
        tickets.send(Workers::start(options, chunk)).ok().filter(|()| !is_last)?;
    }
}
