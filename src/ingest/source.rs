//! Cuts input into chunks that end where a record does.

use std::io::{self, BufReader, ErrorKind, Read};

use tapeline_ir::syntax::Decoder;

use super::Options;
use super::chunk::{Chunk, Ending, reserve};
use super::frame::{self, Content, Framer, Probe, Window};

pub(super) trait Source {
    /// Reads at most once, and says whether the empty `chunk` now has something to give.
    fn fill(&mut self, chunk: &mut Chunk) -> bool;

    /// Whether [`Source::fill`] is sure not to wait for input.
    fn is_ready(&self) -> bool;
}

pub(super) struct Reader<R> {
    reader: BufReader<R>,
    /// `None` for binary input.
    decoder: Option<Decoder>,
    framer: Box<dyn Framer>,
    /// Here until it is clear whether the input is JSON at all.
    probe: Option<Probe>,
    /// The first `len` bytes are read but in no chunk yet.
    buffer: Vec<u8>,
    len: usize,
    /// The offset of `buffer` in the decoded text.
    base: u64,
    /// Whether `buffer` starts inside a record that is over the size limit.
    is_overflowing: bool,
    chunk_bytes: usize,
    limit: usize,
}

impl<R: Read> Reader<R> {
    /// Asks `reader` for `chunks_at_once` chunks at a time.
    pub(super) fn new(reader: R, options: &Options, chunks_at_once: usize) -> Self {
        let (chunk_bytes, limit) = (options.chunk_bytes(), options.limit());
        let capacity = if chunks_at_once > 1 { chunks_at_once * chunk_bytes } else { 0 };
        Self {
            reader: BufReader::with_capacity(capacity, reader),
            decoder: (!options.is_binary()).then(Decoder::default),
            framer: frame::framer(options),
            probe: Probe::new(options),
            buffer: Vec::new(),
            len: 0,
            base: 0,
            is_overflowing: false,
            chunk_bytes,
            limit,
        }
    }

    pub(super) fn input(&mut self) -> &mut R {
        self.reader.get_mut()
    }

    /// Appends the text of one read to the buffer, and says whether the input has ended.
    fn read(&mut self) -> io::Result<bool> {
        let target = reserve(&mut self.buffer, self.len, self.chunk_bytes);
        let count = loop {
            match self.reader.read(target) {
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                result => break result?,
            }
        };
        if let Some(decoder) = self.decoder.as_mut().filter(|decoder| !decoder.is_transparent()) {
            let text = decoder.decode(&target[..count], count == 0);
            reserve(&mut self.buffer, self.len, text.len()).copy_from_slice(&text);
            self.len += text.len();
        } else {
            self.len += count;
        }
        Ok(count == 0)
    }

    /// Gives `chunk` the frames that are complete, and returns how many bytes are done with.
    fn frame(&mut self, chunk: &mut Chunk, ended: bool) -> usize {
        let window = Window { text: &self.buffer[..self.len], base: self.base, ended };
        if let Some(probe) = self.probe {
            let Some(other) = probe.framer(&window) else { return 0 };
            self.probe = None;
            if let Some(other) = other {
                self.framer = other;
            }
        }
        let index = |offset: u64| offset.saturating_sub(window.base) as usize;
        while let Some(frame) = self.framer.next(&window) {
            let was_overflowing = std::mem::take(&mut self.is_overflowing);
            let content =
                if was_overflowing { Content::Overflow { last: true } } else { frame.content };
            chunk.frames.push((index(frame.range.start)..index(frame.range.end), content));
        }
        let done = index(self.framer.pending());
        let held = if self.is_overflowing { 0 } else { self.limit + Window::LOOKBACK };
        let passed_on = self.len.saturating_sub(Window::LOOKBACK);
        if passed_on <= done + held || self.framer.is_stuck() {
            return done;
        }
        let was_overflowing = std::mem::replace(&mut self.is_overflowing, true);
        let content = if was_overflowing {
            Content::Overflow { last: false }
        } else {
            Content::Partial(self.framer.foreign_format())
        };
        chunk.frames.push((done..passed_on, content));
        passed_on
    }

    /// Hands the first `done` bytes to `chunk` by trading buffers, so that only the rest is copied.
    fn hand_over(&mut self, chunk: &mut Chunk, done: usize) {
        let rest = if chunk.ending.is_some() { &[] } else { &self.buffer[done..self.len] };
        if chunk.ending.is_none() {
            reserve(&mut chunk.buffer, 0, rest.len() + self.chunk_bytes)[..rest.len()]
                .copy_from_slice(rest);
        }
        self.len = rest.len();
        std::mem::swap(&mut self.buffer, &mut chunk.buffer);
        let skipped = self.decoder.as_ref().map_or(0, Decoder::skipped);
        (chunk.len, chunk.offset) = (done, Some(self.base + skipped as u64));
        self.base += done as u64;
    }
}

impl<R: Read> Source for Reader<R> {
    fn fill(&mut self, chunk: &mut Chunk) -> bool {
        let mut done = 0;
        chunk.ending = match self.read() {
            Err(error) => {
                // The probe may have held back records that are complete.
                if self.probe.take().is_some() {
                    done = self.frame(chunk, false);
                }
                Some(Ending::Failed(error))
            }
            Ok(ended) => {
                done = self.frame(chunk, ended);
                if self.framer.is_stuck() {
                    Some(Ending::Stuck)
                } else if self.framer.is_unclosed() {
                    Some(Ending::Unclosed)
                } else {
                    ended.then_some(Ending::Complete)
                }
            }
        };
        let is_filled = done > 0 || !chunk.frames.is_empty() || chunk.ending.is_some();
        if is_filled {
            self.hand_over(chunk, done);
        }
        is_filled
    }

    fn is_ready(&self) -> bool {
        !self.reader.buffer().is_empty()
    }
}

/// Records that are apart already. Copying them is cheap beside validating, and lets workers own their chunks.
pub(super) struct Batch<'r, T> {
    pub(super) records: &'r [T],
    pub(super) chunk_bytes: usize,
}

impl<T: AsRef<[u8]>> Source for Batch<'_, T> {
    fn fill(&mut self, chunk: &mut Chunk) -> bool {
        chunk.buffer.clear();
        while chunk.buffer.len() + chunk.frames.len() < self.chunk_bytes
            && let Some(record) = self.records.split_off_first()
        {
            let start = chunk.buffer.len();
            chunk.buffer.extend_from_slice(record.as_ref());
            chunk.frames.push((start..chunk.buffer.len(), Content::Record));
        }
        chunk.len = chunk.buffer.len();
        chunk.ending = self.records.is_empty().then_some(Ending::Complete);
        true
    }

    fn is_ready(&self) -> bool {
        true
    }
}
