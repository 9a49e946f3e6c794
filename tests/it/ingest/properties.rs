//! What holds for any input, however it is read.

use fastrand::Rng;
use tapeline::Limits;
use tapeline::ingest::Framing;

use super::{Choppy, Outcome, drain, drain_counted, ingest, ingest_within, push_all};

const FRAMINGS: &[Framing] = &[
    Framing::Sequence,
    Framing::Lines,
    Framing::Single,
    Framing::Array,
    #[cfg(feature = "yaml")]
    Framing::Yaml,
];

fn value(rng: &mut Rng, depth: usize, space: &str) -> String {
    let items = |rng: &mut Rng, key: &str| {
        let items: Vec<_> = (0..rng.usize(..4))
            .map(|_| format!("{space}{key}{}", value(rng, depth + 1, space)))
            .collect();
        items.join(",") + space
    };
    match rng.usize(..if depth < 3 { 7 } else { 3 }) {
        0 => rng.choice(["0", "-12.5e3", "true", "null", "1234567"]).unwrap().into(),
        1 | 2 => {
            let pieces = ["\\\"", "\\\\", "é", "😀", "]", "{", "//", "/*", ",", "some words"];
            format!(
                "\"{}\"",
                (0..rng.usize(..12)).map(|_| rng.choice(pieces).unwrap()).collect::<String>()
            )
        }
        3 => format!("[{}]", items(rng, "")),
        _ => format!("{{{}}}", items(rng, "\"n\":")),
    }
}

/// Well-formed records, and a text that holds them.
fn clean_input(rng: &mut Rng, framing: Framing) -> (Vec<String>, String) {
    let space =
        if framing == Framing::Lines { " " } else { rng.choice(["", "\n", "\r\n  "]).unwrap() };
    let count = if framing == Framing::Single { 1 } else { rng.usize(1..12) };
    let records: Vec<_> = (0..count).map(|_| value(rng, 0, space)).collect();
    let text = match framing {
        Framing::Array => format!("[{}]", records.join(&format!(",{space}"))),
        Framing::Sequence => records.join(rng.choice([" ", "\n", "\r\n\n"]).unwrap()),
        Framing::Lines | Framing::Single => records.join(rng.choice(["\n", "\n \n"]).unwrap()),
        _ => records.join("\n...\n"),
    };
    (records, text)
}

fn damage(rng: &mut Rng, text: &mut Vec<u8>) {
    const NOISE: &[&[u8]] = &[
        b"\n",
        b"\r\n",
        b"\"",
        b"\\",
        b"{",
        b"\n[",
        b"]",
        b"}",
        b",",
        b"/",
        b"// \"\n",
        b"/* ] */",
        b"/*",
        b"x",
        b"\xE9",
        b"\n---\n",
        b"\n--- ",
        b"\n# c\n",
        &[b' '; 70],
    ];
    for _ in 0..rng.usize(..5) {
        let start = rng.usize(..=text.len());
        let end = text.len().min(start + rng.choice([0, 0, 1, 9]).unwrap());
        text.splice(start..end, rng.choice(NOISE).unwrap().iter().copied());
    }
}

/// Asserts that the records are stretches of `text`, in order and where they say they are, and
/// returns what is in none of them.
fn between_records(text: &[u8], outcome: &Outcome) -> Vec<u8> {
    let (mut between, mut end) = (Vec::new(), 0);
    for seen in &outcome.records {
        between.extend(&text[end..seen.offset]);
        end = seen.offset + seen.bytes.len();
        assert_eq!(text[seen.offset..end], seen.bytes);
        let lines: Vec<_> = text[..seen.offset].split(|&byte| byte == b'\n').collect();
        let characters = lines[lines.len() - 1].iter().filter(|&&byte| byte & 0xC0 != 0x80).count();
        assert_eq!(seen.position, (lines.len() as u64, characters as u64 + 1));
    }
    between.extend(&text[end..]);
    between
}

#[test]
fn well_formed_records_are_found_exactly() {
    for seed in 0..400 {
        let rng = &mut Rng::with_seed(seed);
        let framing = FRAMINGS[rng.usize(..4)];
        let (records, text) = clean_input(rng, framing);
        let outcome =
            drain(ingest(framing).allow_comments(rng.bool()).stream_local(text.as_bytes()));
        let found: Vec<_> =
            outcome.records.iter().map(|seen| seen.json.as_deref().unwrap()).collect();
        assert_eq!(found, records, "seed {seed}");
    }
}

#[test]
fn results_depend_on_neither_chunks_nor_reads_nor_pushes_nor_threads() {
    for seed in 0..1000 {
        let rng = &mut Rng::with_seed(seed);
        let (framing, comments) = (*rng.choice(FRAMINGS).unwrap(), rng.bool());
        let mut text = clean_input(rng, framing).1.into_bytes();
        damage(rng, &mut text);
        let limits = Limits::default()
            .with_record_bytes(rng.choice([1, 30, 100, 1 << 20, 1 << 20]).unwrap());
        let ingest = ingest_within(framing, limits).allow_comments(comments);
        let context = format!("seed {seed}, {framing:?}: {:?}", String::from_utf8_lossy(&text));

        let whole = drain_counted(ingest.stream_local(&text[..]));
        let pieces = text.chunks(rng.choice([1, 3, 40, 5000]).unwrap());
        let most_events = rng.choice([0, 1, usize::MAX]).unwrap();
        let fed = ingest.clone().chunk_bytes(rng.choice([2, 64, 1000]).unwrap());
        assert_eq!(push_all(&fed, pieces, most_events), whole, "{context}");

        let (mut expected, _) = whole;
        let between = between_records(&text, &expected);
        let punctuation: &[u8] = if framing == Framing::Array { b" \r\n[,]" } else { b" \r\n" };
        if !comments && expected.error.is_none() && FRAMINGS[..4].contains(&framing) {
            assert!(between.iter().all(|byte| punctuation.contains(byte)), "lost bytes: {context}");
        }

        for threads in [1, rng.usize(2..5)] {
            let ingest = ingest
                .clone()
                .threads(threads)
                .chunk_bytes(rng.choice([1, 2, 7, 63, 64, 65, 300]).unwrap());
            let reader = Choppy::new(&text, rng.choice([1, 5, 100, 5000]).unwrap(), seed);
            let stream =
                if rng.bool() { ingest.stream(reader) } else { ingest.stream_local(reader) };
            assert_eq!(drain(stream), expected, "{context}");
        }
        expected.records.iter_mut().for_each(|seen| seen.why.clear());
        assert_eq!(drain(ingest.verdict_only(true).stream_local(&text[..])), expected, "{context}");
    }
}

#[test]
fn a_read_fault_at_any_offset_comes_after_the_records_before_it() {
    for (framing, text, lookahead) in [
        (Framing::Lines, "12\n{\"n\": []}\n\"a\"\n345\n", 1),
        (Framing::Sequence, "[12] {\"n\": []}\n\"a\"{}", 0),
        (Framing::Array, "[[12], {\"n\": []}, \"a\"]", 0),
    ] {
        let whole = drain(ingest(framing).stream(text.as_bytes())).records;
        for threads in [1, 3] {
            let ingest = ingest(framing).threads(threads).chunk_bytes(4);
            for fault in 0..=text.len() {
                let reader = || Choppy {
                    fails: true,
                    ..Choppy::new(&text.as_bytes()[..fault], 5, fault as u64)
                };
                let complete =
                    whole.iter().filter(|seen| seen.offset + seen.bytes.len() + lookahead <= fault);
                let expected = Outcome {
                    records: complete.cloned().collect(),
                    error: Some("the disk is on fire".into()),
                };
                assert_eq!(drain(ingest.stream(reader())), expected);
                assert_eq!(drain(ingest.stream_local(reader())), expected);
            }
        }
    }
}
