//! Snapshots of what each kind of mistake is told as.

use std::fmt::Write;

use tapeline::{Notation, Schema, SchemaBuilder};

use super::reject;

/// Each schema, and under it each record with its errors.
fn transcript(builder: SchemaBuilder, cases: &[(&str, &[&str])]) -> String {
    let mut out = String::new();
    for (schema, records) in cases {
        writeln!(out, "{}", schema.split_whitespace().collect::<Vec<_>>().join(" ")).unwrap();
        let schema = builder.compile(schema).unwrap();
        for record in *records {
            writeln!(out, "  {}", record.replace('\n', "⏎")).unwrap();
            for error in reject(&schema, record).errors() {
                writeln!(out, "    {error}  [{} {}]", error.keyword(), error.keyword_location())
                    .unwrap();
            }
        }
    }
    out
}

const SCALARS: &[(&str, &[&str])] = &[
    ("false", &["1"]),
    (r#"{"type": ["integer", "null"]}"#, &[r#""7""#, "1.5", "[]"]),
    (
        r#"{"type": "string", "enum": ["red", "green", "blue"]}"#,
        &[r#""gren""#, r#""RED""#, r#""x""#, "3"],
    ),
    (r#"{"enum": [1, null, {"a": 1}]}"#, &["0", "true"]),
    (r#"{"const": "v1"}"#, &[r#""v2""#]),
    (r#"{"minimum": 1, "exclusiveMaximum": 1e3, "multipleOf": 0.5}"#, &["0.25", "1000"]),
    (r#"{"minLength": 2, "maxLength": 3, "pattern": "^\\d+$"}"#, &[r#""é""#, r#""1234""#]),
    (r#"{"minLength": 1, "format": "date"}"#, &[r#""""#, r#""2023-02-30""#]),
];

#[test]
fn scalars() {
    insta::assert_snapshot!(transcript(Schema::builder().assert_formats(true), SCALARS));
}

#[test]
fn scalars_with_values() {
    let builder = Schema::builder().assert_formats(true).values_in_messages(true);
    insta::assert_snapshot!(transcript(builder, SCALARS));
}

#[test]
fn objects_and_arrays() {
    let cases: &[(&str, &[&str])] = &[
        (
            r#"{"properties": {"name": {}, "email": {}, "old": false}, "patternProperties": {"^x-": {}},
                "required": ["name"], "additionalProperties": false}"#,
            &[
                "{}",
                r#"{"nmae": 1}"#,
                r#"{"name": 1, "zip": 2, "old": 3}"#,
                r#"{"name": 1, "\u001b[0m": 2}"#,
            ],
        ),
        (r#"{"required": ["address"]}"#, &[r#"{"adress": 1}"#]),
        (
            r#"{"propertyNames": {"pattern": "^[a-z]+$"}, "maxProperties": 1}"#,
            &[r#"{"a": 1, "B": 2}"#],
        ),
        (r#"{"propertyNames": {"enum": ["width", "height"]}}"#, &[r#"{"widht": 1}"#]),
        (r#"{"propertyNames": false}"#, &[r#"{"a": 1}"#]),
        (
            r#"{"propertyNames": {"anyOf": [{"pattern": "^x"}, {"minLength": 2}]}}"#,
            &[r#"{"a": 1}"#],
        ),
        (r#"{"dependentSchemas": {"a": {"propertyNames": {"allOf": [false]}}}}"#, &[r#"{"a": 1}"#]),
        (r#"{"dependentRequired": {"card": ["expiry"]}}"#, &[r#"{"card": 1}"#]),
        (
            r#"{"allOf": [{"properties": {"size": {"type": "integer"}}}], "unevaluatedProperties": false}"#,
            &[r#"{"size": "big"}"#, r#"{"sise": 1, "other": 2}"#],
        ),
        (r#"{"prefixItems": [{"type": "string"}], "items": false}"#, &["[1, 2, 3, 4]"]),
        (r#"{"prefixItems": [true], "unevaluatedItems": false}"#, &["[1, 2, 3]"]),
        (r#"{"minItems": 2, "uniqueItems": true}"#, &["[1]", r#"[{"a": 1}, 2, {"a": 1.0}]"#]),
        (
            r#"{"contains": {"const": "admin"}, "maxContains": 1}"#,
            &["[1]", r#"["admin", "admin"]"#],
        ),
    ];
    insta::assert_snapshot!(transcript(Schema::builder(), cases));
}

#[test]
fn conditions() {
    let cases: &[(&str, &[&str])] = &[
        (
            r#"{"if": {"properties": {"country": {"const": "US"}}, "required": ["country"]},
                "then": {"required": ["zip"], "properties": {"state": {"enum": ["Ohio", "Utah"]}}},
                "else": {"properties": {"zip": false}}}"#,
            &[r#"{"country": "US", "state": "Ohoi"}"#, r#"{"zip": 1}"#],
        ),
        (r#"{"if": {"required": ["a", "b"]}, "then": false}"#, &[r#"{"a": 1, "b": 2}"#]),
        (
            r#"{"if": {"properties": {"mode": {"const": "cron"}}}, "then": {"required": ["at"]}}"#,
            &["{}"],
        ),
        (
            r#"{"required": ["at"], "dependentSchemas": {"mode": {"required": ["at"]}}}"#,
            &[r#"{"mode": 1}"#],
        ),
        (
            r#"{"properties": {"maximum": {}}, "allOf": [{"required": ["minimum"]}]}"#,
            &[r#"{"maximum": 1}"#],
        ),
        (r#"{"not": {"required": ["a"]}}"#, &[r#"{"a": 1}"#, "1"]),
        (r#"{"not": {"required": ["a", "b"]}}"#, &[r#"{"a": 1, "b": 2}"#]),
        (r#"{"not": {"anyOf": [{"required": ["a"]}, {"required": ["b"]}]}}"#, &[r#"{"b": 2}"#]),
        (r#"{"not": {"enum": ["root", "admin"]}}"#, &[r#""root""#]),
        (r#"{"not": {"pattern": "^_"}}"#, &[r#""_a""#]),
        (r#"{"not": {"title": "Reserved", "minimum": 1, "maximum": 9}}"#, &["5"]),
    ];
    insta::assert_snapshot!(transcript(Schema::builder(), cases));
}

#[test]
fn unions() {
    let cases: &[(&str, &[&str])] = &[
        (
            r#"{"anyOf": [{"type": "string"}, {"type": "array", "items": {"type": "string"}}]}"#,
            &["1", r#"["a", 1]"#],
        ),
        (
            r#"{"oneOf": [{"const": "auto"}, {"const": "none"}, {"type": "number"}]}"#,
            &[r#""atuo""#, "true"],
        ),
        (
            r#"{"anyOf": [{"enum": ["daily", "weekly"]}, {"type": "string", "pattern": "^@"}]}"#,
            &[r#""dayly""#, r#""never""#],
        ),
        (
            r##"{"oneOf": [{"$ref": "#/$defs/circle"}, {"$ref": "#/$defs/square"}], "unevaluatedProperties": false, "$defs": {
                "circle": {"properties": {"kind": {"const": "circle"}, "r": {"type": "number"}}, "required": ["kind", "r"]},
                "square": {"properties": {"kind": {"const": "square"}, "side": {"type": "number"}}, "required": ["kind", "side"]}}}"##,
            &[
                r#"{"kind": "square", "side": "2"}"#,
                r#"{"kind": "square", "r": 1}"#,
                r#"{"kind": "cirle", "r": 1}"#,
                r#"{"side": 1}"#,
                "{}",
            ],
        ),
        (
            r#"{"anyOf": [{"required": ["url"]}, {"properties": {"git": {"properties": {"rev": {"type": "string"}}}}, "required": ["git"]}]}"#,
            &[r#"{"git": {"rev": 1}}"#, "{}"],
        ),
        (r#"{"anyOf": [{"maximum": 0}, {"anyOf": [{"minimum": 10}, {"multipleOf": 2}]}]}"#, &["5"]),
        (
            r#"{"anyOf": [{"properties": {"op": {"enum": ["+", "-"]}}}, {"properties": {"op": {"type": "string"}, "args": {"type": "array"}}}]}"#,
            &[r#"{"op": "avg", "args": 1}"#],
        ),
        (r#"{"anyOf": [{"required": ["id", "a"]}, {"required": ["id", "b"]}]}"#, &["{}"]),
        (
            r#"{"oneOf": [{"required": ["a"]}, {"required": ["b", "c"]}]}"#,
            &["{}", r#"{"b": 1}"#, r#"{"a": 1, "b": 1, "c": 1}"#],
        ),
        (
            r#"{"oneOf": [{"title": "Even", "multipleOf": 2}, {"type": "string"}, {"minimum": 0}]}"#,
            &["4"],
        ),
    ];
    insta::assert_snapshot!(transcript(Schema::builder(), cases));
}

#[test]
fn patterns() {
    let cases: &[(&str, &[&str])] = &[
        (r#"{"pattern": "^\\./"}"#, &[r#""a""#]),
        (r#"{"pattern": "^.*\\.git$"}"#, &[r#""a""#, r#""a\nb.git""#]),
        (r#"{"pattern": "@"}"#, &[r#""a""#]),
        (r#"{"pattern": "^v1$"}"#, &[r#""a""#]),
        (r#"{"pattern": "^ab*"}"#, &[r#""b""#]),
        (r#"{"pattern": "^a|b"}"#, &[r#""c""#]),
        (r#"{"pattern": "^a\\.*"}"#, &[r#""c""#]),
        (r#"{"pattern": "^\\d+s$", "examples": ["soon", 1, "30s"], "default": "5s"}"#, &[r#""1""#]),
        (
            r#"{"oneOf": [{"type": "number"}, {"type": "string", "pattern": "^\\$\\{.*\\}$"}]}"#,
            &[r#""10""#],
        ),
        (
            r#"{"anyOf": [{"type": "array"}, {"anyOf": [{"const": "all"}, {"type": "integer", "minimum": 1}]}]}"#,
            &["0"],
        ),
        (r#"{"oneOf": [{"type": "number"}, {"pattern": "^a"}]}"#, &[r#""b""#]),
        (r#"{"anyOf": [{"type": "null"}, {"type": "string", "pattern": "^a"}]}"#, &[r#""b""#]),
        (
            r#"{"anyOf": [{"type": "boolean"}, {"type": "string", "pattern": "^a"}, {"type": "string", "pattern": "z$"}]}"#,
            &[r#""b""#],
        ),
    ];
    insta::assert_snapshot!(transcript(Schema::builder(), cases));
}

#[test]
fn formats() {
    let cases: &[(&str, &[&str])] = &[
        (
            r#"{"format": "date-time"}"#,
            &[
                r#""2025-02-03T10:00:00""#,
                r#""2025-02-03T10:00""#,
                r#""2025-02-03""#,
                r#""2025-02-03 10:00:00Z""#,
                r#""2025-02-30T10:00:00Z""#,
            ],
        ),
        (
            r#"{"format": "date"}"#,
            &[r#""03/02/2025""#, r#""2025-02-03T10:00:00Z""#, r#"" 2025-02-03""#],
        ),
        (r#"{"format": "email"}"#, &[r#""ann""#]),
        (r#"{"format": "hostname"}"#, &[r#""https://a.example""#, r#""a.example:80""#]),
        (r#"{"format": "ipv4"}"#, &[r#""192.0.2.0/24""#]),
        (
            r#"{"format": "uri"}"#,
            &[r#""a.example/b""#, r#""https://a.example/b c""#, r#""https://a.example/é""#],
        ),
        (r#"{"format": "json-pointer"}"#, &[r#""a/b""#]),
    ];
    insta::assert_snapshot!(transcript(Schema::builder().assert_formats(true), cases));
}

#[test]
fn ties() {
    let cases: &[(&str, &[&str])] = &[
        (
            r#"{"anyOf": [{"properties": {"cat": {}}, "required": ["cat"], "additionalProperties": false},
                {"properties": {"dog": {}}, "required": ["dog"], "additionalProperties": false}]}"#,
            &[r#"{"horse": 1}"#, r#"{"cat": 1, "dog": 2}"#],
        ),
        (
            r#"{"oneOf": [{"required": ["a"], "not": {"required": ["b"]}}, {"required": ["b"], "not": {"required": ["a"]}}]}"#,
            &[r#"{"a": 1, "b": 2}"#],
        ),
        (
            r##"{"oneOf": [{"$ref": "#/$defs/file"}, {"required": ["id", "url"]}], "$defs": {"file": {"required": ["id", "file"]}}}"##,
            &[r#"{"id": 1, "file": 2, "url": 3}"#],
        ),
        (
            r#"{"anyOf": [{"properties": {"a": {"type": "string"}}}, {"properties": {"b": {"minimum": 5}, "a": {"type": "null"}}, "required": ["c"]}, {"properties": {"a": {"type": "array"}}}]}"#,
            &[r#"{"a": 1}"#],
        ),
        (
            r#"{"anyOf": [{"properties": {"a": {"minimum": 5}}}, {"properties": {"b": {"maximum": 0}}}]}"#,
            &[r#"{"a": 1, "b": 1}"#],
        ),
        (r#"{"anyOf": [{"uniqueItems": true}, {"maxItems": 1}]}"#, &["[1, 1]"]),
    ];
    insta::assert_snapshot!(transcript(Schema::builder(), cases));
}

#[test]
fn misplaced_keys_and_rules_on_keys() {
    let cases: &[(&str, &[&str])] = &[
        (
            r#"{"properties": {"size": {"type": "integer"}, "pool": {"additionalProperties": false, "properties": {"name": {},
                "tls": {"properties": {"cert": {}}, "additionalProperties": false}}}}, "required": ["size"], "additionalProperties": false}"#,
            &[
                r#"{"pool": {"size": 1}}"#,
                r#"{"pool": {"tls": {"size": 1}}}"#,
                r#"{"size": 1, "pool": {"size": 1}}"#,
                r#"{"size": 1, "name": "a", "cert": "b"}"#,
            ],
        ),
        (
            r#"{"properties": {"id": {}, "db": {"properties": {"host": {}}, "required": ["host"]}, "labels": {}}, "required": ["id"]}"#,
            &[r#"{"db": {"id": 1}, "host": "a"}"#, r#"{"labels": {"id": 1}}"#],
        ),
        (
            r#"{"properties": {"env": {}, "steps": {"items": {"properties": {"run": {}}, "additionalProperties": false}}}}"#,
            &[r#"{"steps": [{"env": 1}]}"#],
        ),
        (
            r#"{"additionalProperties": {"type": "object", "properties": {"port": {"type": "integer"}}}}"#,
            &[r#"{"port": 80}"#, r#"{"port": "a"}"#],
        ),
        (
            r#"{"properties": {"other": {}}, "patternProperties": {"^[1-5]XX$": {}}, "unevaluatedProperties": false,
                "if": {"patternProperties": {"^[1-5]XX$": false}}, "then": {"required": ["other"]}}"#,
            &[r#"{"4xx": 1}"#, r#"{"ok": 1}"#],
        ),
    ];
    insta::assert_snapshot!(transcript(Schema::builder(), cases));
}

#[test]
fn malformed() {
    let records: &[&str] = &[
        " ",
        "[1, 2,]",
        "{\n  // note\n}",
        "{'a': 1}",
        "{a: 1}",
        "[NaN]",
        "[01]",
        r#"{"a": [1"#,
        r#"{"a" 1}"#,
        r#"{"a": 1 "b": 2}"#,
        "[1 2]",
        "[True]",
        "{} {}",
        r#""C:\Users""#,
        r#""\ud800 ""#,
        "\"a\nb\"",
    ];
    insta::assert_snapshot!(transcript(Schema::builder(), &[("true", records)]));
}

#[test]
fn other_notations() {
    let of = |notation, schema, records| {
        transcript(Schema::builder().notation(notation), &[(schema, records)])
    };
    let jtd = of(
        Notation::Jtd,
        r#"{"discriminator": "op", "mapping": {"move": {"properties": {"x": {"type": "uint8"}}}, "stop": {"properties": {}}}}"#,
        &[r#"{"op": "mvoe"}"#, r#"{"op": "move", "x": 256, "y": 1}"#, r#"{"op": 1}"#, "{}"],
    );
    let x_type = of(
        Notation::XType,
        r#"{"name": "string", "role": ["admin", "guest", "undefined"], "tags": {"$array": "string"}}"#,
        &[r#"{"role": "gest", "tags": [1], "nam": ""}"#],
    );
    let json_type = of(
        Notation::JsonType,
        r#"{"kind": "or", "discriminator": ["$", "/n"], "types": [{"kind": "obj", "fields": []}, {"kind": "any", "validator": ["==", ["$", "/m", 0], 1]}]}"#,
        &[r#"{"n": 5}"#, r#"{"n": 1}"#],
    );
    let ui_schema = of(
        Notation::UiSchema,
        r#"{"type": "object", "properties": {"name": {"type": "string"}, "agreed": {"type": "boolean"}}, "required": ["name", "agreed"]}"#,
        &[r#"{"name": " ", "agreed": false}"#],
    );
    insta::assert_snapshot!([jtd, x_type, json_type, ui_schema].concat());
}

#[test]
#[cfg(feature = "typescript")]
fn typescript() {
    let source = r#"
        type Shape = { kind: "circle"; r: number } | { kind: "line"; ends: [number, number] };
        export interface Drawing { title?: string | null; shapes: Shape[]; meta?: Record<string, boolean> }"#;
    let records: &[&str] = &[
        r#"{"title": 1, "meta": {"a": 0}}"#,
        r#"{"shapes": [{"kind": "lime"}, {"kind": "line", "ends": [1]}, {"kind": "line", "ends": [1, 2, 3]}, 4]}"#,
    ];
    insta::assert_snapshot!(transcript(
        Schema::builder().notation(Notation::TypeScript),
        &[(source, records)]
    ));
}
