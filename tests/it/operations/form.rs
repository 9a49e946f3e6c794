//! `Validator::form`.

use std::path::Path;

use serde_json::{Map, Value, json};
use tapeline::{Limit, Limits, Notation, Schema, Status};

use super::{compile, limit_of, on_a_small_stack};

struct Form(Value);

impl Form {
    #[track_caller]
    fn new(schema: &Schema, record: &Value) -> Self {
        let text = record.to_string();
        let form = schema.validator().form(text.as_bytes()).unwrap();
        let value = serde_json::to_value(&form).unwrap();
        assert_eq!(value, serde_json::from_str::<Value>(&form.to_string()).unwrap());
        assert_eq!(value["valid"], schema.is_valid(text.as_bytes()));
        Self(value)
    }

    /// `schema` is text, since `json!` would sort its keys.
    #[track_caller]
    fn of(schema: &str, record: Value) -> Self {
        Self::new(&Schema::compile(schema).unwrap(), &record)
    }

    fn fields(&self) -> &[Value] {
        self.0["fields"].as_array().unwrap()
    }

    #[track_caller]
    fn at(&self, pointer: &str) -> &Value {
        self.fields().iter().find(|field| field["pointer"] == pointer).expect(pointer)
    }

    /// The pointers, with `*` after a required one and `!` before each error's kind.
    fn outline(&self) -> String {
        let line = |field: &Value| {
            let mut line = field["pointer"].as_str().unwrap().to_owned();
            line.push_str(if field["required"] == true { "*" } else { "" });
            for error in field["errors"].as_array().unwrap() {
                line.extend(["!", error["kind"]["name"].as_str().unwrap()]);
            }
            line
        };
        Vec::from_iter(self.fields().iter().map(line)).join(" ").trim().to_owned()
    }
}

#[track_caller]
fn outline(schema: &str, record: Value) -> String {
    Form::of(schema, record).outline()
}

#[test]
fn fields_come_and_go_with_conditions_and_dependencies() {
    let schema = r##"{
        "properties": {"z": {}, "gift": {"type": "boolean"}, "old": false},
        "allOf": [{"$ref": "#/$defs/named"}],
        "if": {"properties": {"gift": {"const": true}}, "required": ["gift"]},
        "then": {"properties": {"note": {}}, "required": ["note"]},
        "else": {"properties": {"bill": {}}},
        "dependentSchemas": {"z": {"properties": {"y": {}}}},
        "dependentRequired": {"y": ["a/b"]},
        "$defs": {"named": {"properties": {"name": {"type": "string"}}, "required": ["name"]}}
    }"##;
    assert_eq!(outline(schema, json!({})), "/z /gift /name*!missingKey /bill");
    assert_eq!(
        outline(schema, json!({"gift": true, "name": 1, "old": 1, "other": 1})),
        "/z /gift /old!unexpectedKey /name*!type /note*!missingKey"
    );
    assert_eq!(
        outline(schema, json!({"name": "", "z": 1, "y": 1})),
        "/z /gift /name* /bill /y /a~1b*!missingKey"
    );
}

#[test]
fn the_nearest_annotation_wins_and_numbers_stay_exact() {
    let schema = r##"{
        "properties": {"a": {"allOf": [{"$ref": "#/$defs/a"}, {"widget": "near"}], "title": "own"}},
        "$defs": {"a": {"title": "far", "widget": "far", "hidden": true, "enum": [1.50, 2.5]}}
    }"##;
    let schema = Schema::builder().notation(Notation::UiSchema).compile(schema).unwrap();
    let annotations = json!({"title": "own", "widget": "near", "hidden": true, "enum": [1.5, 2.5]});
    assert_eq!(
        *Form::new(&schema, &json!({})).at("/a"),
        json!({
            "pointer": "/a", "types": ["number"], "required": false, "present": false,
            "annotations": annotations, "errors": []
        })
    );
    assert!(schema.validator().form(b"{}").unwrap().to_string().contains("[1.50,2.5]"));
}

#[test]
fn a_tag_offers_every_branch_and_opens_the_chosen_one() {
    let schema = r#"{"oneOf": [
        {"properties": {"by": {"const": "card"}, "number": {}}, "required": ["by", "number"]},
        {"properties": {"by": {"const": "bank"}, "iban": {}}, "required": ["by", "iban"]}
    ]}"#;
    for (record, expected) in [
        (json!({}), "/by*!missingKey"),
        (json!({"by": "cash"}), "/by*!enum"),
        (json!({"by": "bank"}), "/by* /iban*!missingKey"),
        (json!({"by": "card", "number": 1}), "/by* /number*"),
    ] {
        let form = Form::of(schema, record);
        assert_eq!(form.outline(), expected);
        assert_eq!(form.at("/by")["annotations"]["enum"], json!(["card", "bank"]));
    }
}

#[test]
fn branches_without_a_tag_are_all_offered_until_one_is_meant() {
    let schema = r#"{"anyOf": [
        {"properties": {"street": {"type": "string"}, "city": {}}, "required": ["street", "city"]},
        {"properties": {"box": {"type": "integer"}, "zip": {}}, "required": ["box", "zip"]}
    ]}"#;
    let empty = Form::of(schema, json!({}));
    assert_eq!(empty.outline(), "!noMatch /street /city /box /zip");
    assert_eq!(empty.at("/box")["types"], json!(["integer"]));
    assert_eq!(outline(schema, json!({"box": 1})), "/box* /zip*!missingKey");
}

#[test]
fn a_union_keeps_all_its_types_and_constants() {
    let schema = r#"{"properties": {
        "size": {"oneOf": [{"const": "s", "title": "Small"}, {"const": "l", "title": "Large"}]},
        "day": {"anyOf": [{"type": "string", "format": "date"}, {"type": "null"}]}
    }}"#;
    let form = Form::of(schema, json!({}));
    assert_eq!(form.at("/size")["annotations"], json!({"enum": ["s", "l"]}));
    assert_eq!(form.at("/day")["annotations"], json!({"format": "date"}));
    let form = Form::of(schema, json!({"size": "l", "day": null}));
    assert_eq!(form.at("/size")["annotations"]["enum"], json!(["s", "l"]));
    assert_eq!(form.at("/day")["types"], json!(["string", "null"]));
}

#[test]
fn absent_objects_are_opened_unless_they_recurse() {
    let schema = r##"{
        "$ref": "#/$defs/base",
        "properties": {"home": {"$ref": "#/$defs/base", "required": ["id"]}, "next": {"$ref": "#"}},
        "$defs": {"base": {"properties": {"id": {"type": "integer"}}}}
    }"##;
    assert_eq!(outline(schema, json!({})), "/home /home/id* /next /id");
    assert_eq!(
        outline(schema, json!({"home": 1, "next": {}})),
        "/home /next /next/home /next/home/id* /next/next /next/id /id"
    );
}

#[test]
fn present_elements_and_entries_are_fields() {
    let schema = r#"{
        "properties": {"list": {"prefixItems": [{"type": "string"}], "items": {"required": ["id"]}}},
        "patternProperties": {"^x-": {"type": "integer"}},
        "additionalProperties": {"type": "boolean"}
    }"#;
    assert_eq!(
        outline(schema, json!({"list": ["a", {}], "on": true, "x-n": true})),
        "/list /list/0 /list/1 /list/1/id*!missingKey /on /x-n!type"
    );
    let no_field = r#"{"unevaluatedProperties": false}"#;
    assert_eq!(outline(no_field, json!({"a": 1})), "!unexpectedKey");
}

#[test]
fn every_notation_gives_the_same_fields() {
    use Notation::*;
    for &notation in Notation::ALL {
        let is_script = matches!(notation, TypeBox | TypeScript);
        if is_script && !cfg!(feature = "typescript") {
            continue;
        }
        let mut builder = Schema::builder().notation(notation);
        if matches!(notation, OpenApi | JsonType | XType) {
            builder = builder.entry("Event");
        }
        let file =
            format!("tests/fixtures/event/{notation}.{}", if is_script { "ts" } else { "json" });
        let schema =
            builder.compile_file(Path::new(env!("CARGO_MANIFEST_DIR")).join(file)).unwrap();
        let empty = Form::new(&schema, &json!({}));
        assert_eq!(empty.at("/type")["errors"][0]["kind"]["name"], "missingKey", "{notation}");
        let placed = Form::new(&schema, &json!({"type": "order.placed", "lines": [{}]}));
        for form in [&empty, &placed] {
            let tags = form.at("/type")["annotations"]["enum"].as_array();
            assert_eq!(tags.map(Vec::len), Some(4), "{notation}");
        }
        let outline = placed.outline();
        for part in ["/customer*!missingKey", "/customer/email*", "/lines/0/sku*!missingKey"] {
            assert!(outline.split(' ').any(|it| it == part), "{notation}: {outline}");
        }
        assert!(!outline.contains("/reason"), "{notation}: {outline}");
    }
}

#[test]
fn the_limit_on_errors_leaves_no_field_without_its_own() {
    let builder = Schema::builder().limits(Limits::default().with_errors(1));
    let schema = builder.compile(r#"{"items": {"required": ["a"]}}"#).unwrap();
    let outline = Form::new(&schema, &json!(vec![json!({}); 150])).outline();
    assert_eq!(
        (outline.matches("/a*!missingKey").count(), outline.matches('!').count()),
        (150, 150)
    );
}

/// Thirty definitions, each of which `level` makes from a reference to the next.
fn doubling(level: impl Fn(Value) -> Value) -> Schema {
    let next = |n: usize| json!({"$ref": format!("#/$defs/{}", n + 1)});
    let mut defs: Map<_, _> = (0..30).map(|n| (n.to_string(), level(next(n)))).collect();
    defs.insert("30".into(), json!({"required": ["a"]}));
    compile(Notation::JsonSchema, &json!({"$ref": "#/$defs/0", "$defs": defs}))
}

#[test]
fn references_that_double_stay_bounded() {
    let nested = doubling(|next| json!({"properties": {"l": next, "r": next}}));
    assert_eq!(Form::new(&nested, &json!({})).fields().len(), (1 << 10) - 1);
    let in_place = doubling(|next| json!({"allOf": [next, next]}));
    assert_eq!(Form::new(&in_place, &json!({})).outline(), "!unexplained /a*!missingKey");
}

#[test]
fn a_deep_record_needs_no_stack() {
    on_a_small_stack(|| {
        let schema = Schema::compile(r##"{"type": "array", "items": {"$ref": "#"}}"##).unwrap();
        let record = format!("{}1{}", "[".repeat(1000), "]".repeat(1000));
        let form = schema.validator().form(record.as_bytes()).unwrap().to_string();
        assert_eq!(form.matches(r#""pointer""#).count(), 1001);
    });
}

#[test]
fn only_a_malformed_record_or_a_limit_is_rejected() {
    let mut validator = Schema::compile(r#"{"additionalProperties": {}}"#).unwrap().validator();
    assert_eq!(validator.form(b"{").unwrap_err().status(), Status::Malformed);
    // Each pointer spells out the key.
    let record = json!({"k".repeat(1 << 17): vec![0; 1000]}).to_string();
    assert_eq!(limit_of(&validator.form(record.as_bytes()).unwrap_err()), Limit::Work(1));
}
