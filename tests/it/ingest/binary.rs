//! Streams of MessagePack and CBOR items.

use tapeline::Limits;
use tapeline::Status::{self, Invalid, Limit, Malformed};
use tapeline::ingest::Framing;

use super::{Choppy, Outcome, drain, ingest, ingest_within, run};
use crate::binary::hex;

type Items = &'static [(&'static str, Option<Status>)];

/// Each starts as UTF-16 text would, and has items that end in a line break.
const STREAMS: [(Framing, Items); 2] = [
    (
        Framing::MessagePack,
        &[
            ("ff", None),
            ("fe", None),
            ("81 a16e a10a", Some(Invalid)),
            ("92 cb7ff8000000000000 0d", Some(Malformed)),
            ("82 a16e cf0000000000000001 01 dc0002 c4020d0a 90", None),
            ("c9 00000001 07 c1", Some(Malformed)),
            ("0a", None),
        ],
    ),
    (
        Framing::Cbor,
        &[
            ("00", None),
            ("41 00", None),
            ("a1 616e 610a", Some(Invalid)),
            ("82 f7 0d", Some(Malformed)),
            ("c1 bf 616e 1b0000000000000001 01 82 5f41ffff 9fff ff", None),
            ("7f 00 ff", Some(Malformed)),
            ("f8 18", Some(Malformed)),
            ("0a", None),
        ],
    ),
];

fn joined(items: Items) -> Vec<u8> {
    items.iter().flat_map(|(item, _)| hex(item)).collect()
}

fn records(outcome: &Outcome) -> Vec<(Vec<u8>, Option<Status>)> {
    outcome.records.iter().map(|seen| (seen.bytes.clone(), seen.status)).collect()
}

#[test]
fn each_item_is_a_record_however_it_is_read() {
    for (framing, items) in STREAMS {
        let (bytes, ingest) = (joined(items), ingest(framing));
        let outcome = run(&ingest, &bytes);
        let expected: Vec<_> = items.iter().map(|&(item, status)| (hex(item), status)).collect();
        assert_eq!((records(&outcome), &outcome.error), (expected.clone(), &None));
        let invalid = &outcome.records[2];
        assert_eq!((invalid.position, invalid.json.as_deref()), ((0, 0), Some(r#"{"n":"\n"}"#)));
        assert!(invalid.why.starts_with(&format!("byte {}: /n: ", invalid.offset + 3)));

        let threaded = ingest.clone().threads(3);
        for size in 1..=bytes.len() {
            assert_eq!(drain(ingest.clone().chunk_bytes(size).stream_local(&bytes[..])), outcome);
            let reader = Choppy::new(&bytes, size, size as u64);
            assert_eq!(drain(threaded.clone().chunk_bytes(size).stream(reader)), outcome);
        }
        let apart: Vec<_> = items.iter().map(|(item, _)| hex(item)).collect();
        assert_eq!(records(&drain(threaded.verdict_only(true).batch(&apart))), expected);
    }
}

#[test]
fn a_stream_that_is_cut_off_says_where() {
    for (framing, items) in STREAMS {
        let (bytes, ingest) = (joined(items), ingest(framing));
        let whole = run(&ingest, &bytes).records;
        assert!(run(&ingest, b"").only_reason().starts_with("byte 0: the input is empty"));
        for end in 1..bytes.len() {
            let mut cut = run(&ingest, &bytes[..end]).records;
            let last = cut.pop().unwrap();
            assert_eq!(
                (&cut[..], &last.bytes[..]),
                (&whole[..cut.len()], &bytes[last.offset..end])
            );
            let full = &whole[cut.len()];
            if last != *full {
                let is_cut_off = last.why.starts_with(&format!("byte {end}: the input is cut off"));
                assert!(is_cut_off || full.status == Some(Malformed) && last.why == full.why);
                assert_eq!(last.status, Some(Malformed));
            }
        }
    }
}

#[test]
fn after_an_item_of_unknown_length_the_rest_is_one_reject() {
    let cases = [(Framing::MessagePack, "92c1"), (Framing::Cbor, "821c"), (Framing::Cbor, "82ff")];
    for (framing, broken) in cases {
        let outcome = run(&ingest(framing), hex(&format!("01 {broken} 0203")));
        let expected = [("01", None), (broken, Some(Malformed)), ("0203", Some(Malformed))];
        assert_eq!(records(&outcome), expected.map(|(item, status)| (hex(item), status)));
        assert!(outcome.error.unwrap().starts_with("stopped at byte 3,"));
        assert_eq!(run(&ingest(framing), hex(broken)).error, None);
    }
}

#[test]
fn an_item_over_a_limit_costs_only_itself() {
    let limits = Limits::default().with_record_bytes(12).with_depth(2);
    let ingest = ingest_within(Framing::Cbor, limits);
    for count in 2..6 {
        let large = format!("{:x} {}", 0x80 + count, "1b 0000000000000000".repeat(count));
        let outcome = run(&ingest, hex(&format!("{large} 9f9f9fffffff 01")));
        let expected = [(large.as_str(), Some(Limit)), ("9f9f9fffffff", Some(Limit)), ("01", None)];
        assert_eq!(records(&outcome), expected.map(|(item, status)| (hex(item), status)));
    }
    let endless = [hex("5b 7fffffffffffffff"), vec![0; 40]].concat();
    let outcome = run(&ingest, &endless);
    assert_eq!(records(&outcome), [(endless, Some(Limit))]);
    assert!(outcome.error.unwrap().starts_with("stopped at byte 0,"));
}

#[test]
fn names_give_the_framing() {
    let framings = ["a.msgpack", "a.MPK.zst", "a.cbor.gz"].map(Framing::of_path);
    assert_eq!(framings, [Framing::MessagePack, Framing::MessagePack, Framing::Cbor]);
}
