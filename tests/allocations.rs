//! A warm verdict allocates nothing. This is a binary of its own, since it replaces the allocator.

use serde_json::{Map, json};
use tapeline::ingest::{Framing, Ingest};
use tapeline::{Limits, Schema, Validator};

const SCHEMA: &str = r##"{
    "type": "object",
    "required": ["id", "kind"],
    "properties": {
        "id": {"format": "uuid"},
        "at": {"format": "date-time"},
        "kind": {"enum": ["a", "b", {"c": [1]}]},
        "name": {"maxLength": 4, "pattern": "^(caf|th)é+$"},
        "code": {"pattern": "^(?!x)(\\w)\\w*\\1$"},
        "price": {"exclusiveMinimum": 0.001, "multipleOf": 0.01},
        "parts": {"uniqueItems": true, "items": {"$ref": "#"}}
    },
    "anyOf": [{"properties": {"x": {"type": "null"}}}, {"patternProperties": {"^y": true}}],
    "unevaluatedProperties": false
}"##;

const RECORDS: [(&str, bool); 4] = [
    (
        r#"{"id": "0b9d6f0e-3c1a-4f7b-9e55-2a8c41d7e603", "kind": {"c": [1.0]}, "at": "2026-01-02T03:04:05Z", "x": null}"#,
        true,
    ),
    (
        r#"{"id": 1, "k\u0069nd": "a", "name": "caf\u00e9", "code": "aba", "price": 1.5e1, "parts": [{"id": 2, "kind": "a"}, {"id": 3, "kind": "b"}]}"#,
        true,
    ),
    (r#"{"id": 1, "kind": "a", "z": 1}"#, false),
    (r#"{"id": 1, "kind": "#, false),
];

#[test]
fn a_warm_verdict_allocates_nothing() {
    let schema = Schema::builder().assert_formats(true).compile(SCHEMA).unwrap();
    let mut validator = schema.validator();
    let values =
        RECORDS.map(|(record, _)| serde_json::from_str(record).unwrap_or(serde_json::Value::Null));
    let mut round = || {
        for ((record, valid), value) in RECORDS.into_iter().zip(&values) {
            assert_eq!(
                [
                    validator.is_valid(record.as_bytes()),
                    schema.is_valid(record.as_bytes()),
                    validator.is_valid_value(value)
                ],
                [valid; 3]
            );
            assert!(!valid || validator.validate(record.as_bytes()).is_ok());
        }
    };
    assert!(allocation_counter::measure(&mut round).count_total > 0);
    assert_eq!(allocation_counter::measure(&mut round).count_total, 0);
}

#[test]
fn one_huge_record_does_not_pin_its_memory() {
    let mut validator =
        Schema::compile(r#"{"uniqueItems": true, "maxItems": 2}"#).unwrap().validator();
    let huge = format!("[{}0]", (0..200_000).map(|n| format!("{n},")).collect::<String>());
    let held = allocation_counter::measure(|| {
        assert!(validator.validate(huge.as_bytes()).is_err());
        assert!((0..20).all(|_| validator.is_valid(b"[1, 2]")));
    });
    assert!(held.bytes_max > 2 << 20 && held.bytes_current < 100_000, "{held:?}");
}

#[test]
fn a_stream_warms_the_memory_of_its_schema() {
    let schema = Schema::compile(SCHEMA).unwrap();
    let record = RECORDS[1].0;
    let records = [record; 20];
    let mut stream = Ingest::new(&schema).chunk_bytes(1).batch(&records);
    while stream.next_event().unwrap().is_some() {}
    let allocated = allocation_counter::measure(|| assert!(schema.is_valid(record.as_bytes())));
    assert_eq!(allocated.count_total, 0);
}

#[test]
fn a_drained_feed_holds_little_of_an_endless_input() {
    let limits = Limits::default().with_record_bytes(2000);
    let schema = Schema::builder().limits(limits).compile("{}").unwrap();
    let cases: &[(Framing, &[u8], &str)] = &[
        (Framing::Lines, b"", "\"many records\"\n"),
        (Framing::Lines, b"\"", "one record"),
        (Framing::Sequence, b"[", "1,"),
        (Framing::Sequence, b"", " "),
        (Framing::Single, b"[", "1,"),
        (Framing::Array, b"[[", "1,"),
        #[cfg(feature = "yaml")]
        (Framing::Yaml, b"", "- item\n"),
        #[cfg(feature = "cbor")]
        (Framing::Cbor, b"\x7a\xff\xff\xff\xff", "text"),
    ];
    for &(framing, start, pattern) in cases {
        let piece = pattern.repeat(1000 / pattern.len());
        let mut feed = Ingest::new(&schema).framing(framing).chunk_bytes(1000).feed();
        feed.push(start);
        let mut push = |count| {
            for _ in 0..count {
                feed.push(piece.as_bytes());
                while feed.next_event().unwrap().is_some() {}
            }
        };
        push(10);
        let grown = allocation_counter::measure(|| push(100));
        assert!(grown.bytes_max < 20_000, "{framing:?}, {pattern:?}: {grown:?}");
    }
}

/// A union with `branches` tags, each of which has `keys` integer members of its own.
fn union(branches: usize, keys: usize) -> Schema {
    let branch = |tag: usize| {
        let members = (0..keys).map(|key| (format!("k{tag}_{key}"), json!({"maximum": key})));
        let mut members: Map<_, _> = members.collect();
        members.insert("tag".into(), json!({"const": format!("t{tag}")}));
        json!({"type": "object", "required": ["tag"], "properties": members})
    };
    let branches: Vec<_> = (0..branches).map(branch).collect();
    Schema::compile(&json!({"oneOf": branches}).to_string()).unwrap()
}

/// Records of one length for [`union`], with ever new keys and pairs of keys, and their verdicts.
fn novel_records(branches: usize, keys: usize, count: usize) -> Vec<(String, bool)> {
    let record = |n: usize| {
        let (tag, key, is_valid) = (n % branches, n / branches % keys, !n.is_multiple_of(101));
        let value = key + usize::from(!is_valid);
        let text = format!(r#"{{"new{n}":[{{"{n}":1}}],"tag":"t{tag}","k{tag}_{key}":{value}}}"#);
        (format!("{text:80}"), is_valid)
    };
    (0..count).map(record).collect()
}

fn check_all(validator: &mut Validator, records: &[(String, bool)]) {
    for (record, is_valid) in records {
        assert_eq!(validator.is_valid(record.as_bytes()), *is_valid, "{record}");
    }
}

#[test]
fn learning_allocates_nothing() {
    let (mut validator, records) = (union(8, 20).validator(), novel_records(8, 20, 2000));
    let (first, rest) = records.split_at(2);
    check_all(&mut validator, first);
    assert_eq!(allocation_counter::measure(|| check_all(&mut validator, rest)).count_total, 0);
}

#[test]
fn what_is_learned_is_bounded() {
    // More keys than the tables have room for, so that they fill and are cleared.
    let (mut validator, records) = (union(50, 200).validator(), novel_records(50, 200, 20_000));
    let (first, rest) = records.split_at(2);
    let start = allocation_counter::measure(|| check_all(&mut validator, first));
    assert!(start.bytes_max < 5 << 20, "{start:?}");
    assert_eq!(allocation_counter::measure(|| check_all(&mut validator, rest)).count_total, 0);
}
