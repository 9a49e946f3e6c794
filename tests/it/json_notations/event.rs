//! One event type in each notation, against its JSON Schema form.

use tapeline::Notation;

use super::{assert_schema, builder};

const JSON_SCHEMA: &str = r##"{
    "type": "object", "additionalProperties": false, "required": ["id", "user", "action"],
    "properties": {
        "id": {"type": "string"},
        "user": {"$ref": "#/$defs/User"},
        "action": {"anyOf": [
            {"type": "object", "additionalProperties": false, "required": ["type", "page"],
             "properties": {"type": {"const": "view"}, "page": {"type": "string"}}},
            {"type": "object", "additionalProperties": false, "required": ["type", "cents"],
             "properties": {"type": {"const": "buy"}, "cents": {"type": "array",
                "items": {"type": "integer", "minimum": 0, "maximum": 65535}}}}
        ]},
        "inviter": {"anyOf": [{"$ref": "#/$defs/User"}, {"type": "null"}]},
        "flags": {"type": "object", "additionalProperties": {"type": "boolean"}}
    },
    "$defs": {"User": {"type": "object", "additionalProperties": false, "required": ["name", "plan"],
        "properties": {"name": {"type": ["string", "null"]}, "plan": {"enum": ["free", "pro"]}}}}
}"##;

const X_TYPE: &str = r##"{
    "id": "string",
    "user": {"name": ["string", null], "plan": ["free", "pro"]},
    "action": [
        {"type": "view", "page": "string"},
        {"$and": [{"type": "buy"}, {"cents": {"$array": "number::integer::min(0)::max(65535)"}}]}
    ],
    "inviter": [{"$ref": "#/user"}, null, "undefined"],
    "flags": [{"$record": "boolean"}, "undefined"]
}"##;

const JTD: &str = r#"{
    "properties": {
        "id": {"type": "string"},
        "user": {"ref": "User"},
        "action": {"discriminator": "type", "mapping": {
            "view": {"properties": {"page": {"type": "string"}}},
            "buy": {"properties": {"cents": {"elements": {"type": "uint16"}}}}
        }}
    },
    "optionalProperties": {
        "inviter": {"ref": "User", "nullable": true},
        "flags": {"values": {"type": "boolean"}}
    },
    "definitions": {"User": {"properties": {
        "name": {"type": "string", "nullable": true}, "plan": {"enum": ["free", "pro"]}
    }}}
}"#;

const JSON_TYPE: &str = r#"{"kind": "obj", "keys": [
    {"kind": "key", "key": "id", "value": {"kind": "str"}},
    {"kind": "key", "key": "user", "value": {"kind": "obj", "id": "User", "keys": [
        {"kind": "key", "key": "name",
         "value": {"kind": "or", "types": [{"kind": "str"}, {"kind": "con", "value": null}]}},
        {"kind": "key", "key": "plan",
         "value": {"kind": "or", "types": [{"kind": "con", "value": "free"}, {"kind": "con", "value": "pro"}]}}
    ]}},
    {"kind": "key", "key": "action", "value": {"kind": "or", "discriminator": ["type"], "types": [
        {"kind": "obj", "keys": [
            {"kind": "key", "key": "type", "title": "Tag", "value": {"kind": "con", "value": "view"}},
            {"kind": "key", "key": "page", "value": {"kind": "str"}}
        ]},
        {"kind": "obj", "keys": [
            {"kind": "key", "key": "type", "value": {"kind": "con", "value": "buy"}},
            {"kind": "key", "key": "cents", "value": {"kind": "arr", "type": {"kind": "num", "format": "u16"}}}
        ]}
    ]}},
    {"kind": "key", "key": "inviter", "optional": true,
     "value": {"kind": "or", "types": [{"kind": "ref", "ref": "User"}, {"kind": "con", "value": null}]}},
    {"kind": "key", "key": "flags", "optional": true, "value": {"kind": "map", "value": {"kind": "bool"}}}
]}"#;

const FORMS: [(Notation, &str); 4] = [
    (Notation::JsonSchema, JSON_SCHEMA),
    (Notation::XType, X_TYPE),
    (Notation::Jtd, JTD),
    (Notation::JsonType, JSON_TYPE),
];

#[test]
fn every_notation_gives_the_same_verdicts() {
    let event = r#"{"id": "e1", "user": {"name": null, "plan": "pro"}, "inviter": null,
        "action": {"type": "buy", "cents": [250]}, "flags": {"beta": true}}"#;
    let with = |(from, to): (&str, &str)| event.replace(from, to);
    let valid = [
        ("250", "65535.0"),
        (r#""buy", "cents": [250]"#, r#""view", "page": "/""#),
        (r#""inviter": null"#, r#""inviter": {"name": "Ada", "plan": "free"}"#),
        (r#""inviter": null,"#, ""),
    ]
    .map(with);
    let invalid = [
        (r#""id": "e1","#, ""),
        ("250", "65536"),
        ("250", "2.5"),
        ("buy", "view"),
        ("buy", "sell"),
        ("pro", "team"),
        ("true", "null"),
        ("flags", "extra"),
        (r#""inviter": null"#, r#""inviter": {}"#),
    ]
    .map(with);
    let (valid, invalid) =
        (valid.each_ref().map(String::as_str), invalid.each_ref().map(String::as_str));
    for (notation, schema) in FORMS {
        assert_schema(&builder(notation), schema, &valid, &invalid);
    }
}

/// JTD is left out: its tag is checked by the switch alone, and not again in each variant.
#[test]
fn x_type_and_json_type_give_the_bytecode_of_json_schema() {
    let [json_schema, x_type, _, json_type] =
        FORMS.map(|(notation, schema)| builder(notation).compile(schema).unwrap().disassemble());
    assert_eq!(x_type, json_schema);
    assert_eq!(json_type, json_schema);
}
