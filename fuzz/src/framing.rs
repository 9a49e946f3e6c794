//! Streams give the same records however they are read or pushed, and lose no byte.

use std::io::{self, Cursor, ErrorKind, Read};
use std::sync::LazyLock;

use fastrand::Rng;
use tapeline::ingest::{Event, Framing, Ingest, Stream, Summary};
use tapeline::{Limits, Schema, Status};

use crate::dice::Dice;

const FRAMINGS: [Framing; 5] =
    [Framing::Sequence, Framing::Lines, Framing::Single, Framing::Array, Framing::Yaml];

/// For each of a few record size limits, a run on one thread and on two.
static RUNS: LazyLock<[(Schema, [Ingest; 2]); 3]> = LazyLock::new(|| {
    [1 << 16, 40, 3].map(|bytes| {
        let builder = Schema::builder().limits(Limits::default().with_record_bytes(bytes));
        let schema = builder.compile(r#"{"additionalProperties": {"type": "integer"}}"#).unwrap();
        let ingests = [1, 2].map(|threads| Ingest::new(&schema).threads(threads));
        (schema, ingests)
    })
});

/// The first five bytes of `input` choose the framing, the options and the reads. The rest is the stream.
pub fn check(input: &[u8]) {
    let Some((choices, text)) = input.split_at_checked(5) else { return };
    let dice = &mut Dice(choices);
    let (framing, comments) = (dice.pick(&FRAMINGS), dice.flip());
    let (schema, ingests) = &RUNS[dice.below(RUNS.len())];
    let [alone, threaded] =
        ingests.clone().map(|each| each.framing(framing).allow_comments(comments));
    let whole = drain(alone.stream_local(text));

    let (chunk_bytes, seed) = (1 + dice.below(130), dice.byte());
    let reader = Choppy::new(text, seed);
    let ingest = if seed % 8 == 0 { threaded } else { alone }.chunk_bytes(chunk_bytes);
    assert_eq!(drain(ingest.stream(reader)), whole);
    assert_eq!(push_all(&ingest, text, seed), whole);

    // Offsets are those of the text unless it is taken for UTF-16 or UTF-32.
    if !text.iter().take(4).any(|byte| matches!(byte, 0 | 0xfe | 0xff)) {
        let between = between_records(text, &whole.0);
        if !comments && framing != Framing::Yaml {
            let between = between.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&between);
            let allowed: &[u8] = if framing == Framing::Array { b" \t\r\n[,]" } else { b" \t\r\n" };
            let is_lost = |byte| !allowed.contains(byte);
            assert!(
                whole.1.is_some() || !between.iter().any(is_lost),
                "bytes were lost: {whole:?}"
            );
            for seen in whole.0.iter().filter(|seen| seen.status.is_none()) {
                assert!(schema.is_valid(seen.bytes.trim_ascii()), "wrongly valid: {seen:?}");
            }
        }
    }
}

/// A record, with any overflow joined on.
#[derive(Debug, PartialEq)]
pub(crate) struct Seen {
    offset: usize,
    position: (u64, u64),
    pub(crate) bytes: Vec<u8>,
    pub(crate) json: Option<Vec<u8>>,
    pub(crate) status: Option<Status>,
    why: Option<String>,
}

/// The records, the error that ended the input, and the counts.
type Outcome = (Vec<Seen>, Option<String>, Summary);

pub(crate) fn drain(mut stream: Stream<'_>) -> Outcome {
    let mut records = Vec::new();
    let error = loop {
        match stream.next_event() {
            Ok(Some(event)) => collect(&mut records, event),
            end => break end.err(),
        }
    };
    (records, error.map(|error| error.to_string()), stream.summary())
}

/// Pushes `text` into a feed in pieces of random size, and does not always take all events in between.
pub(crate) fn push_all(ingest: &Ingest, mut text: &[u8], seed: u8) -> Outcome {
    let (mut feed, mut rng) = (ingest.feed(), Rng::with_seed(seed.into()));
    let (mut records, mut error, mut has_ended) = (Vec::new(), None, false);
    while !has_ended {
        has_ended = text.is_empty();
        let (piece, rest) = text.split_at(random_size(&mut rng).min(text.len()));
        text = rest;
        feed.push(piece);
        if has_ended {
            feed.end();
        }
        while has_ended || rng.u8(..8) > 0 {
            match feed.next_event() {
                Ok(Some(event)) => collect(&mut records, event),
                Ok(None) => break,
                Err(new) => assert_eq!(error.replace(new.to_string()), None),
            }
        }
    }
    (records, error, feed.summary())
}

fn collect(records: &mut Vec<Seen>, event: Event<'_>) {
    match event {
        Event::Record(record) => {
            assert_eq!(record.rejection().map(|why| why.status()), record.status());
            records.push(Seen {
                offset: record.offset() as usize,
                position: (record.line(), record.column()),
                bytes: record.bytes().into(),
                json: record.json().map(Vec::from),
                status: record.status(),
                why: record.rejection().map(ToString::to_string),
            });
        }
        Event::Overflow { bytes, .. } => records.last_mut().unwrap().bytes.extend(bytes),
        _ => {}
    }
}

fn random_size(rng: &mut Rng) -> usize {
    rng.choice([0, 1, 1, 2, 3, 7, 31, 64, 200]).unwrap()
}

/// Asserts that the records are stretches of `text`, in order, and returns what is in none of them.
pub(crate) fn between_records(text: &[u8], records: &[Seen]) -> Vec<u8> {
    let (mut between, mut end) = (Vec::new(), 0);
    for seen in records {
        between.extend(&text[end..seen.offset]);
        end = seen.offset + seen.bytes.len();
        assert_eq!(text[seen.offset..end], seen.bytes);
    }
    between.extend(&text[end..]);
    between
}

/// Gives its text in reads of random size, with interruptions.
pub(crate) struct Choppy {
    text: Cursor<Vec<u8>>,
    rng: Rng,
}

impl Choppy {
    pub(crate) fn new(text: &[u8], seed: u8) -> Self {
        Self { text: Cursor::new(text.to_vec()), rng: Rng::with_seed(seed.into()) }
    }
}

impl Read for Choppy {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match random_size(&mut self.rng) {
            0 => Err(ErrorKind::Interrupted.into()),
            size => self.text.by_ref().take(size as u64).read(buffer),
        }
    }
}
