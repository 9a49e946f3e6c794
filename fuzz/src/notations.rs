//! Every notation's compiler on any text, and what it compiles on any records.

use serde_json::json;
use tapeline::{Limits, Notation, Schema, SchemaBuilder};

use crate::agreement::Pair;

const SEPARATOR: &str = "\n====\n";

/// `input` has sections: a line of options, the schema, records a line each, and a side file.
///
/// The first option is the name of a notation, or `pattern` or `expression` for one of those alone.
pub fn check(input: &[u8]) {
    let input = String::from_utf8_lossy(input);
    let mut sections = input.splitn(4, SEPARATOR);
    let [options, text, records, side] = std::array::from_fn(|_| sections.next().unwrap_or(""));
    let mut options = options.split(' ');
    let Some((notation, text)) = options.next().and_then(|name| schema_text(name, text)) else {
        return;
    };
    // The bounds on expansion follow the size limit, so a small one keeps runs short.
    let builder =
        Schema::builder().notation(notation).limits(Limits::default().with_schema_bytes(1 << 16));
    let builder = options.fold(builder, |builder, option| with_option(builder, option, side));
    match Pair::compile(&builder, &text) {
        Ok(mut pair) => {
            use_schema(pair.schema());
            for record in records.lines().take(8) {
                pair.outcome(record.as_bytes()).ok();
            }
        }
        Err(error) => {
            assert!(!error.message().contains("a bug in Tapeline"), "{error}");
            if let Some(place) = error.location() {
                assert!(place.document().get(place.span()).is_some(), "misplaced: {error}");
            }
        }
    }
}

fn schema_text(name: &str, text: &str) -> Option<(Notation, String)> {
    Some(match name {
        "pattern" => (Notation::JsonSchema, json!({"pattern": text}).to_string()),
        "expression" => (Notation::JsonType, format!(r#"{{"kind": "any", "validator": {text}}}"#)),
        _ => (name.parse().ok()?, text.into()),
    })
}

fn with_option(builder: SchemaBuilder, option: &str, side: &str) -> SchemaBuilder {
    match option.split_once('=').unwrap_or((option, "")) {
        ("entry", name) => builder.entry(name),
        ("side", name) => builder.resource(name, side),
        ("draft", name) if let Ok(draft) = name.parse() => builder.draft(draft),
        ("direction", name) if let Ok(direction) = name.parse() => builder.direction(direction),
        ("formats", _) => builder.assert_formats(true),
        ("closed", _) => builder.closed(true),
        ("comments", _) => builder.allow_comments(true),
        ("values", _) => builder.values_in_messages(true),
        ("branches", _) => builder.all_branches(true),
        _ => builder,
    }
}

fn use_schema(schema: &Schema) {
    schema.disassemble();
    schema.to_json_schema();
    schema.to_typescript();
    schema.narrow("/a/0").ok();
    for warning in schema.warnings() {
        let place = warning.location();
        assert!(place.document().get(place.span()).is_some(), "misplaced: {warning}");
    }
}
