//! Errors and warnings as JSON.

use serde_json::{Value, json, to_value};
use tapeline::{Limits, Schema};

fn kind(schema: &str, record: &str) -> Value {
    let schema = Schema::builder().limits(Limits::default().with_depth(3)).compile(schema).unwrap();
    to_value(schema.validate(record.as_bytes()).unwrap_err()).unwrap()["errors"][0]["kind"].take()
}

#[test]
fn an_error_has_its_kind_with_its_data() {
    assert_eq!(kind("false", "1"), json!({"name": "never"}));
    assert_eq!(kind("true", "[1,]"), json!({"name": "malformed", "cause": "trailingComma"}));
    assert_eq!(kind("true", "[[[[]]]]"), json!({"name": "limit", "cause": "depth", "limit": 3}));
    assert_eq!(
        kind(r#"{"exclusiveMinimum": 0.1}"#, "0"),
        json!({"name": "minimum", "limit": "0.1", "exclusive": true})
    );
    assert_eq!(
        kind(r#"{"maxLength": 1}"#, r#""ab""#),
        json!({"name": "tooMany", "unit": "characters", "limit": 1, "found": 2})
    );
    assert_eq!(
        kind(r#"{"enum": ["shipped"]}"#, r#""shiped""#),
        json!({"name": "enum", "allowed": ["\"shipped\""], "types": [], "suggestion": "shipped"})
    );
}

#[test]
fn schema_errors_and_warnings_serialize() {
    let error = Schema::compile(r#"{"$ref": "urn:example:order"}"#).unwrap_err();
    let span = error.location().unwrap().span();
    let location = json!({"file": "schema", "line": 1, "column": span.start + 1, "span": span});
    let expected = json!({
        "kind": "unresolved", "message": error.message(), "advice": {"name": "resource"},
        "location": location,
    });
    assert_eq!(to_value(&error).unwrap(), expected);

    let error = to_value(Schema::compile("[1,]").unwrap_err()).unwrap();
    assert_eq!([&error["kind"], &error["malformation"]], ["syntax", "trailingComma"]);

    let schema = Schema::compile(r#"{"type": "string", "maxLenght": 1}"#).unwrap();
    let [warning] = schema.warnings() else { panic!("{:?}", schema.warnings()) };
    let expected = json!({"message": warning.message(), "location": warning.location()});
    assert_eq!(to_value(warning).unwrap(), expected);
}

#[test]
fn the_form_for_clients_names_no_file() {
    let folder = tempfile::Builder::new().prefix("private").tempdir().unwrap();
    let files = [
        ("secret.json", r#"{"type": "object", "required": ["a"]}"#),
        ("secret.ts", "export interface A { a: string }"),
        ("any.json", r#"{"anyOf": [{"$ref": "secret.json"}, {"type": "null"}]}"#),
        ("one.json", r#"{"oneOf": [{"not": {"$ref": "secret.json"}}, {"type": "object"}]}"#),
        ("not.json", r#"{"not": {"not": {"$ref": "secret.json"}}}"#),
        ("if.json", r#"{"if": {"$ref": "secret.json"}, "else": {"$ref": "secret.json"}}"#),
        #[cfg(feature = "typescript")]
        ("root.ts", "import { A } from './secret'; export type Root = A | null;"),
    ];
    for (name, text) in files {
        std::fs::write(folder.path().join(name), text).unwrap();
    }
    for ((name, _), all) in files[2..].iter().flat_map(|file| [(file, false), (file, true)]) {
        let schema = Schema::builder().all_branches(all).compile_file(folder.path().join(name));
        let rejection = schema.unwrap().validate(b"{}").unwrap_err();
        let (mut full, form) =
            (to_value(&rejection).unwrap(), to_value(rejection.for_client()).unwrap());
        assert!(full.to_string().contains("file:///"), "{full}");
        assert!(
            !["file:", "private", "secret"].iter().any(|it| form.to_string().contains(it)),
            "{form}"
        );
        remove_uris(&mut full);
        assert_eq!(form, full);
    }
}

fn remove_uris(value: &mut Value) {
    match value {
        Value::Array(elements) => elements.iter_mut().for_each(remove_uris),
        Value::Object(members) => {
            members.remove("absoluteKeywordLocation");
            members.values_mut().for_each(remove_uris);
        }
        _ => {}
    }
}
