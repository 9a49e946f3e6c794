//! The results for an input that is pushed.

use std::collections::VecDeque;
use std::fmt;
use std::sync::Arc;

use super::chunk::Chunk;
use super::events::{Event, Events, StreamError};
use super::source::{Reader, Source};
use super::workers::Workers;
use super::{Options, Summary};

/// The results for an input that arrives in pieces, such as the body of a request.
///
/// It never waits and uses no thread. It and its events are `Send`, so both may be held across an
/// `.await`. However the input is cut, the results are those of a [`Stream`](super::Stream).
///
/// ```
/// use tapeline::Schema;
/// use tapeline::ingest::{Event, Framing, Ingest};
///
/// let schema = Schema::compile(r#"{"required": ["id"]}"#)?;
/// let mut feed = Ingest::new(&schema).framing(Framing::Lines).feed();
///
/// feed.push(b"{\"id\": 1}\n{");
/// assert!(matches!(feed.next_event()?, Some(Event::Record(first)) if first.is_valid()));
/// assert!(feed.next_event()?.is_none());
///
/// feed.push(b"}");
/// feed.end();
/// assert!(matches!(feed.next_event()?, Some(Event::Record(last)) if !last.is_valid()));
/// assert!(feed.next_event()?.is_none());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Feed {
    /// Reads what was pushed. `None` once the last chunk has come.
    source: Option<Box<Pushed>>,
    has_ended: bool,
    options: Arc<Options>,
    events: Events,
}

type Pushed = Reader<VecDeque<u8>>;

impl Feed {
    /// The room that is kept for the next push, so that a huge one does not pin its memory.
    const MOST_KEPT: usize = 1 << 20;

    pub(super) fn new(options: Options) -> Self {
        let options = Arc::new(options);
        let source = Some(Box::new(Reader::new(VecDeque::new(), &options, 1)));
        Self { source, has_ended: false, events: Events::new(Arc::clone(&options)), options }
    }

    /// Appends a copy of `bytes` to the input. They may be cut anywhere, and may be empty.
    ///
    /// Memory stays bounded if all events are taken before the next push. Once the framing has
    /// [stopped](StreamError::Stopped), the bytes are dropped.
    ///
    /// # Panics
    ///
    /// After [`Feed::end`].
    pub fn push(&mut self, bytes: &[u8]) {
        assert!(!self.has_ended, "`Feed::push` was called after `Feed::end`");
        if let Some(source) = &mut self.source {
            source.input().extend(bytes);
        }
    }

    /// Says that the input is complete. Take the events once more: the last record may only now be
    /// known to be whole, or cut off.
    pub fn end(&mut self) {
        self.has_ended = true;
    }

    /// What comes next. `None` means that it takes more input, or after [`Feed::end`] that all has been
    /// given. An error comes after all the records before it, and is followed only by `None`.
    ///
    /// This is where records are validated, up to [a chunk](super::Ingest::chunk_bytes) at a time.
    ///
    /// # Panics
    ///
    /// If a custom format or keyword panics.
    pub fn next_event(&mut self) -> Result<Option<Event<'_>>, StreamError> {
        while self.events.is_drained() {
            let Some(source) = &mut self.source else { return self.events.finish().map(|()| None) };
            // The reader would take an empty read for the end.
            if source.input().is_empty() && !self.has_ended {
                source.input().shrink_to(Self::MOST_KEPT);
                return Ok(None);
            }
            let next = |source: &mut Box<Pushed>, used| validate_next(source, &self.options, used);
            self.events.next_chunk(&mut self.source, next);
        }
        Ok(Some(self.events.take()))
    }

    /// The counts of the records given so far.
    pub fn summary(&self) -> Summary {
        self.events.summary()
    }
}

/// Reads once, so the chunk stays empty if that completes nothing.
fn validate_next(source: &mut Pushed, options: &Options, mut chunk: Chunk) -> Chunk {
    chunk.recycle(options.chunk_bytes());
    if source.fill(&mut chunk) {
        Workers::validate(options, &mut chunk);
    }
    chunk
}

impl fmt::Debug for Feed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Feed").field("summary", &self.summary()).finish_non_exhaustive()
    }
}
