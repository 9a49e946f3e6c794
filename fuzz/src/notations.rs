//! Every notation's compiler on any text, and what it compiles on any records.

use serde_json::json;
use tapeline::{Limits, Notation, Schema, SchemaBuilder, SchemaErrorKind, Status};

use crate::agreement::Pair;

const SEPARATOR: &str = "\n====\n";

/// `input` has sections: a line of options, the schema, records a line each, and a side file.
///
/// The first option is the name of a notation, or `pattern` or `expression` for one of those alone.
pub fn check(input: &[u8]) {
    let input = String::from_utf8_lossy(input);
    let mut sections = input.splitn(4, SEPARATOR);
    let [options, text, records, side] = std::array::from_fn(|_| sections.next().unwrap_or(""));
    let generates = options.ends_with("generate");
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
            if generates {
                generate(&mut pair);
            }
            check_records(&mut pair, records);
        }
        Err(error) => {
            assert!(!error.message().starts_with("a bug in Tapeline"), "{error}");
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

fn check_records(pair: &mut Pair, records: &str) {
    let mut export = exported(pair.schema()).map(|schema| schema.validator());
    for record in records.lines().take(8) {
        if pair.outcome(record.as_bytes()).is_ok()
            && let Some(Err(why)) = export.as_mut().map(|it| it.validate(record.as_bytes()))
        {
            assert_eq!(why.status(), Status::Limit, "the export refuses {record}: {why}");
        }
    }
}

/// Only on request, since a search that finds nothing is slow.
fn generate(pair: &mut Pair) {
    let mut generator = pair.schema().generator(0);
    let Ok(valid) = generator.valid() else { return };
    let near_miss = generator.near_miss().ok();
    assert!(pair.outcome(valid.as_bytes()).is_ok(), "generated: {valid}");
    assert!(near_miss.is_none_or(|record| pair.outcome(record.as_bytes()).is_err()));
}

fn use_schema(schema: &Schema) {
    schema.disassemble();
    schema.to_typescript();
    schema.narrow("/a/0").ok();
    for warning in schema.warnings() {
        let place = warning.location();
        assert!(place.document().get(place.span()).is_some(), "misplaced: {warning}");
    }
}

/// The export as a schema, if it must accept all that `schema` does. Formats and links need options.
fn exported(schema: &Schema) -> Option<Schema> {
    let export = schema.to_json_schema();
    let compiled = Schema::compile(export.text()).inspect_err(|error| {
        assert_eq!(error.kind(), SchemaErrorKind::Limit, "{error}\n{}", export.text());
    });
    let stands_alone = schema.notation() != Notation::Cell && !export.text().contains("\"format\"");
    compiled.ok().filter(|_| stands_alone)
}
