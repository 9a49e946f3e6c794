//! Slow, endless and failing parties at either end of a stream.

use std::io::{self, Read, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc;
use std::time::Duration;

use tapeline::Schema;
use tapeline::ingest::{Event, Framing, Ingest, Stream};

use super::{SCHEMA, drain, ingest};

#[expect(dead_code, reason = "the example's `main` only opens the files")]
#[path = "../../../examples/dead_letter.rs"]
mod dead_letter;

/// Only so that a hang fails the test.
const PATIENCE: Duration = Duration::from_secs(60);

/// Reads what is sent to it, and waits when there is nothing.
struct Pipe(mpsc::Receiver<u8>);

impl Read for Pipe {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let first = self.0.recv_timeout(PATIENCE).map_err(io::Error::other)?;
        let bytes = std::iter::once(first).chain(self.0.try_iter());
        Ok(buffer.iter_mut().zip(bytes).map(|(slot, byte)| *slot = byte).count())
    }
}

fn next_record(stream: &mut Stream<'_>) -> Vec<u8> {
    loop {
        if let Event::Record(record) = stream.next_event().unwrap().unwrap() {
            return record.bytes().to_vec();
        }
    }
}

#[test]
fn a_complete_record_is_answered_before_more_input_comes() {
    let feeds: &[(Framing, &[&str])] = &[
        (Framing::Lines, &["1\n", "[22]\n", "{\"n\": 3}\n[4", "]\n"]),
        (Framing::Sequence, &["{}", "\n{\n\"n\": 2}", "3\n", "\"four\""]),
        (Framing::Array, &["[{}", ", [22]", ",3,", "\"four\""]),
        #[cfg(feature = "yaml")]
        (Framing::Yaml, &["a: 1\n...\n", "b: 2\n---\n", "c: 3\n---\n"]),
    ];
    for &(framing, parts) in feeds {
        for (threads, chunk_bytes, local) in
            [(1, 999, true), (3, 999, true), (3, 999, false), (3, 4, false), (3, 1, true)]
        {
            let (sender, receiver) = mpsc::channel();
            let ingest = ingest(framing).threads(threads).chunk_bytes(chunk_bytes);
            let mut stream = if local {
                ingest.stream_local(Pipe(receiver))
            } else {
                ingest.stream(Pipe(receiver))
            };
            for part in parts {
                part.bytes().for_each(|byte| sender.send(byte).unwrap());
                assert!(!next_record(&mut stream).is_empty());
                assert!(matches!(stream.next_event(), Ok(Some(Event::Idle))));
            }
            // The pipe is still open, and must not hold this up.
            drop(stream);
        }
    }
}

/// Repeats a pattern for ever, and when dropped reports how many bytes it gave.
struct Endless {
    pattern: std::iter::Cycle<std::str::Bytes<'static>>,
    given: usize,
    report: mpsc::Sender<usize>,
}

impl Read for Endless {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        buffer.fill_with(|| self.pattern.next().unwrap());
        self.given += buffer.len();
        Ok(buffer.len())
    }
}

impl Drop for Endless {
    fn drop(&mut self) {
        self.report.send(self.given).unwrap();
    }
}

#[test]
fn reading_stays_a_few_chunks_ahead_and_ends_with_the_stream() {
    let (report, given) = mpsc::channel();
    let reader = Endless { pattern: "[1234567]\n".bytes().cycle(), given: 0, report };
    let mut stream = ingest(Framing::Lines).threads(2).chunk_bytes(100).stream(reader);
    (0..1000).for_each(|_| assert_eq!(next_record(&mut stream), b"[1234567]"));
    assert_eq!((stream.summary().valid, stream.summary().bytes), (1000, 10_000));
    drop(stream);
    assert!(given.recv_timeout(PATIENCE).unwrap() <= 10_000 + 6 * 100);
}

#[test]
fn a_panic_on_another_thread_reaches_the_consumer() {
    struct Panics;
    impl Read for Panics {
        fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
            panic!("in the reader")
        }
    }
    let builder = Schema::builder().assert_formats(true).format("touchy", |text: &str| {
        if text == "boom" { panic!("in the format") } else { Ok(()) }
    });
    let ingest =
        Ingest::new(&builder.compile(r#"{"format": "touchy"}"#).unwrap()).threads(2).chunk_bytes(8);
    let fine = || io::Cursor::new("\"fine\"\n".repeat(20));
    for (stream, expected) in [
        (ingest.stream(fine().chain(Panics)), "in the reader"),
        (ingest.stream(fine().chain(&b"\"boom\"\n"[..]).chain(fine())), "in the format"),
    ] {
        let panic = catch_unwind(AssertUnwindSafe(|| drain(stream))).unwrap_err();
        assert_eq!(panic.downcast_ref(), Some(&expected));
    }
    assert_eq!(drain(ingest.stream(fine())).records.len(), 20);
}

const MIXED: &[u8] = b"{\"n\": 1}\r\n{\"n\": \"x\"}\n{\"n\"\n2";

#[test]
fn the_example_puts_each_record_in_one_output() {
    let (mut accepted, mut dead) = (Vec::new(), Vec::new());
    let summary =
        dead_letter::consume(&Schema::compile(SCHEMA).unwrap(), MIXED, &mut accepted, &mut dead)
            .unwrap();
    assert_eq!((summary.valid, summary.invalid, summary.malformed), (2, 1, 1));
    assert_eq!(accepted, b"{\"n\": 1}\r\n2\n");
    let letters = serde_json::Deserializer::from_slice(&dead).into_iter::<serde_json::Value>();
    let letters: Vec<_> = letters
        .map(Result::unwrap)
        .map(|letter| format!("{} {} {}", letter["line"], letter["why"]["status"], letter["text"]))
        .collect();
    assert_eq!(letters, [r#"2 "invalid" "{\"n\": \"x\"}""#, r#"3 "malformed" "{\"n\"""#]);
}

#[test]
fn the_example_reports_a_write_fault_at_any_offset() {
    let schema = Schema::compile(SCHEMA).unwrap();
    let consume = |mut accepted: &mut dyn Write, mut dead: &mut dyn Write| {
        dead_letter::consume(&schema, MIXED, &mut accepted, &mut dead)
    };
    let (mut accepted, mut dead) = (Vec::new(), Vec::new());
    consume(&mut accepted, &mut dead).unwrap();
    for room in 0..accepted.len() {
        assert!(consume(&mut &mut accepted[..room], &mut io::sink()).is_err());
    }
    for room in 0..dead.len() {
        assert!(consume(&mut io::sink(), &mut &mut dead[..room]).is_err());
    }
}
