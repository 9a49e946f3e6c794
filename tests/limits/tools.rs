//! Schemas in which a tool would meet one large part very many times.

use tapeline::{Limits, Notation, Schema};

use crate::operations::{Expect, check, check_generator, check_schema, within_limits};
use crate::{confined, joined};

fn compile(text: &str) -> Schema {
    Schema::compile(text).unwrap()
}

/// A schema size limit that is soon reached.
fn tight() -> tapeline::SchemaBuilder {
    Schema::builder().limits(Limits::default().with_schema_bytes(1 << 20))
}

#[test]
fn generating_pays_for_long_lists() {
    confined(|| {
        let bounds = joined(2000, |n| format!(r#"{{"minimum": {n}, "maximum": -{n}}}"#));
        check_generator(&compile(&format!(r#"{{"type": "integer", "allOf": [{bounds}]}}"#)));
        check_generator(&compile(
            r##"{"type": "array", "minItems": 15000, "items": {"$ref": "#"}}"##,
        ));
    });
}

#[test]
fn sampling_a_pattern_pays_work() {
    confined(|| {
        for pattern in ["^(?=(a+)+b)a{40}$", "(?=a{40000})b"] {
            check_generator(&compile(&format!(r#"{{"type": "string", "pattern": "{pattern}"}}"#)));
        }
    });
}

#[test]
fn a_long_name_is_not_written_for_every_reference() {
    confined(|| {
        let (name, uses) = ("n".repeat(1 << 19), joined(3000, |_| r##"{"$ref": "#a"}"##.into()));
        check_schema(&compile(&format!(
            r#"{{"$defs": {{"{name}": {{"$anchor": "a"}}}}, "properties": {{"a": {{"prefixItems": [{uses}]}}}}}}"#
        )));
    });
}

#[test]
fn an_intersection_may_repeat_a_key_thousands_of_times() {
    confined(|| {
        let part =
            |n| format!(r#"{{"properties": {{"a": {{"type": "object", "required": ["k{n}"]}}}}}}"#);
        let schema =
            compile(&format!(r#"{{"type": "object", "allOf": [{}]}}"#, joined(4000, part)));
        assert!(schema.to_typescript().text().contains("k3999"));
    });
}

#[test]
fn narrowing_pays_for_labels_and_long_pointers() {
    confined(|| {
        let labels = joined(5000, |n| format!("\"{n}\""));
        let text = format!(
            r##"{{"items": {{"$ref": "#"}}, "type": "array", "ifc": {{"classification": [{labels}]}}}}"##
        );
        let schema = tight().notation(Notation::Cell).compile(&text).unwrap();
        assert!(within_limits(schema.narrow(&"/0".repeat(100_000))).is_none());

        let (key, parts) = ("k".repeat(1 << 18), joined(5000, |_| "{}".into()));
        let text = format!(
            r#"{{"type": "array", "items": {{"properties": {{"{key}": {{"prefixItems": [{parts}]}}}}}}}}"#
        );
        assert!(within_limits(tight().compile(&text).unwrap().narrow("/0")).is_none());
    });
}

#[test]
fn a_large_default_pays_for_each_copy() {
    confined(|| {
        let list = format!(
            r#"{{"default": [{}], "items": {{"properties": {{"b": {{"default": 1}}}}}}}}"#,
            joined(20_000, |_| "0".into())
        );
        let schema = compile(&format!(r#"{{"items": {{"properties": {{"a": {list}}}}}}}"#));
        check(&schema, &format!("[{}]", joined(3000, |_| "{}".into())), Expect::AtBest(true));
    });
}
