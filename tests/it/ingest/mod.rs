//! Streams of records, through the public API.

#[cfg(all(feature = "cbor", feature = "msgpack"))]
mod binary;
mod feed;
mod flow;
mod foreign;
mod framing;
mod properties;
mod saved;
#[cfg(feature = "toml")]
mod toml;
mod wording;
#[cfg(feature = "yaml")]
mod yaml;
#[cfg(feature = "yaml")]
mod yaml_as_written;

use std::io::{self, ErrorKind, Read};

use tapeline::ingest::{Event, Framing, Ingest, Stream, StreamError, Summary};
use tapeline::{Limits, Schema, Status};

/// Takes any value but an object whose `n` is no integer.
const SCHEMA: &str = r#"{"properties": {"n": {"type": "integer"}}}"#;

fn ingest(framing: Framing) -> Ingest {
    ingest_within(framing, Limits::default())
}

fn ingest_within(framing: Framing, limits: Limits) -> Ingest {
    Ingest::new(&Schema::builder().limits(limits).compile(SCHEMA).unwrap()).framing(framing)
}

/// A record, with any overflow joined on.
#[derive(Clone, Debug, PartialEq)]
struct Seen {
    offset: usize,
    position: (u64, u64),
    bytes: Vec<u8>,
    json: Option<String>,
    status: Option<Status>,
    /// Displayed, so with the line and column of each error.
    why: String,
}

#[derive(Debug, PartialEq)]
struct Outcome {
    records: Vec<Seen>,
    error: Option<String>,
}

impl Outcome {
    /// Each record's text, after `!` if it is rejected.
    fn texts(&self) -> Vec<String> {
        let sign = |seen: &Seen| if seen.status.is_some() { "!" } else { "" };
        self.records
            .iter()
            .map(|seen| format!("{}{}", sign(seen), String::from_utf8_lossy(&seen.bytes)))
            .collect()
    }

    /// The explanation of the only rejected record.
    #[track_caller]
    fn only_reason(&self) -> &str {
        let rejected: Vec<_> = self.records.iter().filter(|seen| seen.status.is_some()).collect();
        assert_eq!(rejected.len(), 1, "{:?}", self.texts());
        &rejected[0].why
    }
}

/// Gathers events, and checks their order.
#[derive(Default)]
struct Collector {
    records: Vec<Seen>,
    is_open: bool,
}

impl Collector {
    fn add(&mut self, event: Event<'_>) {
        match event {
            Event::Record(record) => {
                assert!(!std::mem::replace(&mut self.is_open, record.is_partial()));
                assert_eq!(record.number(), self.records.len() as u64 + 1);
                self.records.push(Seen {
                    offset: record.offset() as usize,
                    position: (record.line(), record.column()),
                    bytes: record.bytes().to_vec(),
                    json: record.json().map(|json| String::from_utf8_lossy(json).into_owned()),
                    status: record.status(),
                    why: record.rejection().map(ToString::to_string).unwrap_or_default(),
                });
            }
            Event::Overflow { bytes, last } => {
                assert!(std::mem::replace(&mut self.is_open, !last));
                self.records.last_mut().unwrap().bytes.extend(bytes);
            }
            _ => {}
        }
    }

    fn finish(self, error: Option<StreamError>, summary: Summary) -> Outcome {
        let Self { records, is_open } = self;
        assert!(!is_open || matches!(error, Some(StreamError::Read(_))));
        let count = |status| records.iter().filter(|seen| seen.status == status).count() as u64;
        assert_eq!(
            [summary.valid, summary.invalid, summary.malformed, summary.over_limit],
            [None, Some(Status::Invalid), Some(Status::Malformed), Some(Status::Limit)].map(count)
        );
        Outcome { records, error: error.map(|error| error.to_string()) }
    }
}

fn drain(stream: Stream<'_>) -> Outcome {
    drain_counted(stream).0
}

fn drain_counted(mut stream: Stream<'_>) -> (Outcome, Summary) {
    let mut collector = Collector::default();
    let error = loop {
        match stream.next_event() {
            Ok(Some(event)) => collector.add(event),
            end => break end.err(),
        }
    };
    assert!(matches!(stream.next_event(), Ok(None)));
    (collector.finish(error, stream.summary()), stream.summary())
}

/// Pushes each of `pieces` into a feed, and after each takes up to `most_events`.
fn push_all<'p>(
    ingest: &Ingest,
    pieces: impl Iterator<Item = &'p [u8]>,
    most_events: usize,
) -> (Outcome, Summary) {
    let (mut feed, mut collector, mut error) = (ingest.feed(), Collector::default(), None);
    for piece in pieces.map(Some).chain([None]) {
        match piece {
            Some(bytes) => feed.push(bytes),
            None => feed.end(),
        }
        for _ in 0..piece.map_or(usize::MAX, |_| most_events) {
            match feed.next_event() {
                Ok(Some(event)) => {
                    assert!(error.is_none() && !matches!(event, Event::Idle));
                    collector.add(event);
                }
                Ok(None) => break,
                Err(new) => assert!(error.replace(new).is_none()),
            }
        }
    }
    (collector.finish(error, feed.summary()), feed.summary())
}

/// The outcome for `input`, which must be the same when it is read a byte at a time, and when it is
/// pushed so or, if it is long, in a thousand pieces.
#[track_caller]
fn run(ingest: &Ingest, input: impl AsRef<[u8]>) -> Outcome {
    let input = input.as_ref();
    let whole = drain_counted(ingest.stream_local(input));
    assert_eq!(drain(ingest.clone().chunk_bytes(1).stream_local(input)), whole.0);
    assert_eq!(push_all(ingest, input.chunks(1 + input.len() / 1000), usize::MAX), whole);
    whole.0
}

/// Gives its text in reads of random size, with interruptions, and then may fail.
struct Choppy {
    text: io::Cursor<Vec<u8>>,
    most: usize,
    fails: bool,
    rng: fastrand::Rng,
}

impl Choppy {
    fn new(text: &[u8], most: usize, seed: u64) -> Self {
        Self {
            text: io::Cursor::new(text.to_vec()),
            most,
            fails: false,
            rng: fastrand::Rng::with_seed(seed),
        }
    }
}

impl Read for Choppy {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.rng.u8(..8) == 0 {
            return Err(ErrorKind::Interrupted.into());
        }
        let size = self.rng.usize(1..=self.most).min(buffer.len());
        match self.text.read(&mut buffer[..size])? {
            0 if self.fails => Err(io::Error::other("the disk is on fire")),
            count => Ok(count),
        }
    }
}
