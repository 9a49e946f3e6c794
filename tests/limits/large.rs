//! Large ordinary input, within the default limits.

use tapeline::Schema;

use crate::operations::{Expect, check, check_costly, check_verdict};
use crate::spelling::{self, JSON_SCHEMA};
use crate::{confined, joined};

/// Keys with the same length and the same first and last eight bytes, which is all that the machine
/// looks at to tell most keys apart.
fn colliding_key(n: usize) -> String {
    format!("samehead{n:06}sametail")
}

fn object(keys: &[String], value: &str) -> String {
    format!("{{{}}}", joined(keys.len(), |n| format!("\"{}\":{value}", keys[n])))
}

#[test]
fn an_object_may_have_a_million_keys() {
    confined(|| {
        let schema = Schema::builder()
            .reject_repeated_keys(true)
            .compile(r#"{"minProperties": 1000000, "additionalProperties": {"type": "integer"}}"#);
        let record = format!("{{{}}}", joined(1_000_000, |n| format!("\"{n:x}\":0")));
        check_verdict(&schema.unwrap(), &record, Expect::Valid);
    });
}

#[test]
fn half_a_million_objects_are_found_unique() {
    confined(|| {
        let schema = Schema::compile(r#"{"uniqueItems": true}"#).unwrap();
        let record = format!("[{}]", joined(500_000, |n| format!("{{\"n\":{n}}}")));
        check_verdict(&schema, &record, Expect::Valid);
    });
}

#[test]
fn a_type_may_have_fifty_thousand_properties() {
    confined(|| {
        let keys: Vec<_> = (0..50_000).map(|n| format!("k{n}")).collect();
        for spelling in spelling::front_ends() {
            let schema = spelling.compile(&[spelling.object(&keys, spelling.boolean)]).unwrap();
            assert!(!schema.is_valid(br#"{"k49999": 1}"#));
        }
    });
}

#[test]
fn keys_chosen_to_collide_cost_no_more() {
    confined(|| {
        let keys: Vec<_> = (0..20_000).map(colliding_key).collect();
        let schema =
            JSON_SCHEMA.compile(&[JSON_SCHEMA.object(&keys, JSON_SCHEMA.boolean)]).unwrap();
        check(&schema, &object(&keys, "true"), Expect::Valid);
        check_verdict(&schema, &object(&keys, "1"), Expect::Invalid);

        let strings = format!("[{}]", joined(keys.len(), |n| format!("\"{}\"", keys[n])));
        let listed = format!(r#"{{"uniqueItems": true, "items": {{"enum": {strings}}}}}"#);
        check_verdict(&Schema::compile(&listed).unwrap(), &strings, Expect::Valid);
    });
}

#[test]
fn one_key_may_be_repeated_many_times() {
    confined(|| {
        let schema = r#"{"maxProperties": 1, "additionalProperties": {"type": "null"}}"#;
        let record = format!("{{{}\"a\":null}}", "\"a\":1,".repeat(20_000));
        check(&Schema::compile(schema).unwrap(), &record, Expect::Valid);
    });
}

#[test]
fn unevaluated_keywords_follow_a_wide_record() {
    confined(|| {
        let schema = r#"{"anyOf": [{"patternProperties": {"0$": true}}, {"propertyNames": true}],
                         "unevaluatedProperties": {"title": "t", "type": "null"}}"#;
        let keys: Vec<_> = (0..20_000).map(|n| n.to_string()).collect();
        check(&Schema::compile(schema).unwrap(), &object(&keys, "null"), Expect::Valid);
    });
}

#[test]
fn a_union_may_have_thousands_of_members() {
    confined(|| {
        for spelling in spelling::front_ends() {
            let member = |n| spelling.object(&["a".into(), format!("k{n}")], spelling.boolean);
            let Some(union) = spelling.union(&(0..2000).map(member).collect::<Vec<_>>()) else {
                continue;
            };
            let schema = spelling.compile(&[union]).unwrap();
            check_costly(&schema, r#"{"k1999": true}"#, Expect::Valid);
            check_verdict(&schema, r#"{"a": 1}"#, Expect::Invalid);
        }
    });
}
