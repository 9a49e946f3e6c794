//! What is special to pushed input. That it gives a stream's results, `run` checks for every case.

use std::thread;

use tapeline::Schema;
use tapeline::ingest::{Event, Feed, Framing, Ingest, StreamError};

use super::{ingest, push_all, run};

fn take_texts(feed: &mut Feed) -> Vec<String> {
    let mut texts = Vec::new();
    while let Some(event) = feed.next_event().unwrap() {
        let Event::Record(record) = event else { panic!("no record: {event:?}") };
        texts.push(String::from_utf8_lossy(record.bytes()).into_owned());
    }
    texts
}

#[test]
fn a_record_comes_out_with_the_byte_that_completes_it() {
    // Each piece with the record that its last byte completes.
    let cases: &[(Framing, &[(&str, &str)])] = &[
        (Framing::Lines, &[("1\n", "1"), ("\n{\"n\": []}\n", "{\"n\": []}")]),
        (Framing::Sequence, &[("{}", "{}"), (" 34 ", "34"), ("\"a\"", "\"a\"")]),
        (Framing::Array, &[("[{}", "{}"), (", 34,", "34"), ("[]", "[]")]),
        #[cfg(feature = "yaml")]
        (Framing::Yaml, &[("a: 1\n---\n", "a: 1"), ("b: 2\n...\n", "---\nb: 2\n...")]),
        #[cfg(feature = "msgpack")]
        (Framing::MessagePack, &[("\x01", "\x01"), ("\x02", "\x02")]),
        #[cfg(feature = "cbor")]
        (Framing::Cbor, &[("\x01", "\x01"), ("\x62ab", "\x62ab")]),
    ];
    for &(framing, pieces) in cases {
        let mut feed = ingest(framing).feed();
        for &(piece, record) in pieces {
            for byte in piece.bytes() {
                assert_eq!(take_texts(&mut feed), [""; 0], "{framing:?}");
                feed.push(&[byte]);
            }
            assert_eq!(take_texts(&mut feed), [record], "{framing:?}");
        }
    }
}

#[test]
fn an_empty_push_does_not_end_the_input() {
    let ingest = ingest(Framing::Sequence);
    let pieces = ["", "12", "", "34", ""].map(str::as_bytes);
    assert_eq!(push_all(&ingest, pieces.into_iter(), usize::MAX).0, run(&ingest, "1234"));
}

#[test]
fn the_last_record_waits_for_the_end() {
    let mut feed = ingest(Framing::Single).feed();
    feed.push(b"{}");
    assert_eq!(take_texts(&mut feed), [""; 0]);
    feed.end();
    assert_eq!(take_texts(&mut feed), ["{}"]);
    feed.end();
    assert_eq!(take_texts(&mut feed), [""; 0]);
}

#[test]
fn an_error_does_not_wait_for_the_end_and_nothing_follows_it() {
    let mut feed = ingest(Framing::Array).feed();
    feed.push(b"[1 2");
    for is_valid in [true, false] {
        assert!(
            matches!(feed.next_event(), Ok(Some(Event::Record(it))) if it.is_valid() == is_valid)
        );
    }
    assert!(matches!(feed.next_event(), Err(StreamError::Stopped { offset: 3, line: 1 })));
    feed.push(b", 3]");
    feed.end();
    assert_eq!(take_texts(&mut feed), [""; 0]);
}

#[test]
#[should_panic(expected = "after `Feed::end`")]
fn input_after_the_end_is_not_dropped_in_silence() {
    let mut feed = ingest(Framing::Lines).feed();
    feed.end();
    feed.push(b"1\n");
}

#[test]
fn a_feed_and_its_events_move_between_threads() {
    let mut feed = ingest(Framing::Lines).feed();
    feed.push(b"\n[1");
    assert_eq!(take_texts(&mut feed), [""; 0]);
    let push = move || {
        feed.push(b"]\n");
        feed
    };
    let mut feed = thread::spawn(push).join().unwrap();
    let event = feed.next_event().unwrap();
    thread::scope(|scope| {
        scope.spawn(move || assert!(matches!(event, Some(Event::Record(it)) if it.line() == 2)));
    });
}

#[test]
fn records_are_validated_on_the_calling_thread() {
    let caller = thread::current().id();
    let builder = Schema::builder().assert_formats(true).format("here", move |_: &str| {
        assert_eq!(thread::current().id(), caller);
        Ok(())
    });
    let schema = builder.compile(r#"{"format": "here"}"#).unwrap();
    let mut feed = Ingest::new(&schema).threads(4).chunk_bytes(4).feed();
    feed.push(&b"\"a\" ".repeat(20));
    assert_eq!((take_texts(&mut feed).len(), feed.summary().valid), (20, 20));
}
