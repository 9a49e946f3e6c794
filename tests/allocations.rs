//! A warm verdict allocates nothing. This is a binary of its own, since it replaces the allocator.

use tapeline::Schema;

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
