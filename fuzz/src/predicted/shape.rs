//! What the records of a schema look like. A shape need not be exact, since it never decides a verdict.

#[derive(Clone)]
pub(super) enum Shape {
    Any,
    Leaf(&'static Leaf),
    /// A string that tells the branches of a union apart.
    Tag(&'static str),
    Object(Vec<Field>),
    Array {
        prefix: Vec<Shape>,
        rest: Box<Shape>,
        /// The fewest and the most elements after the prefix.
        count: (usize, usize),
    },
    Either(Vec<Shape>),
    Definition(usize),
    /// Arrays, and objects with the key `n`, inside one another to any depth.
    Nest,
}

#[derive(Clone)]
pub(super) enum Field {
    Member {
        key: String,
        value: Shape,
        is_required: bool,
    },
    /// The fields of one branch.
    Either(Vec<Vec<Field>>),
}

/// A schema with no subschemas to speak of, and JSON texts that pass it or nearly do.
pub(super) struct Leaf {
    pub(super) schema: &'static str,
    pub(super) passing: &'static [&'static str],
    pub(super) failing: &'static [&'static str],
}

/// Some need escapes, some fill an edge of 32 bytes or just overfill it, and some differ only in the middle.
pub(super) const KEYS: [&str; 20] = [
    "a",
    "b",
    "id",
    "ab",
    "name",
    "",
    "é",
    "😀",
    "a\"b",
    "a\\",
    "\n",
    "a\":1,\"b",
    "samehead_1_sametail",
    "samehead_2_sametail",
    "a key of twenty-seven bytes",
    "a key of twenty-eight bytes.",
    "a key of twenty-nine bytes, 1",
    "a key that is longer than any edge can hold, 1",
    "a key that is longer than any edge can hold, 2",
    "n",
];
pub(super) const TAG_KEYS: [&str; 4] = ["t", "t", "kind", "a tag whose key fills an edge"];
pub(super) const TAGS: [&str; 7] = [
    "x",
    "y",
    "xy",
    "",
    "😀",
    "a tag that is longer than an edge, 1",
    "a tag that is longer than an edge, 2",
];

macro_rules! leaves {
    ($($schema:literal: $passing:expr, $failing:expr;)*) => {
        &[$(Leaf { schema: $schema, passing: &$passing, failing: &$failing }),*]
    };
}

pub(super) const LEAVES: &[Leaf] = leaves! {
    r#"{"type": "integer"}"#: ["0", "-7", "1.0", "2e3", "123456789012345678901234567890123456"], ["1.5", "1e-1", r#""1""#];
    r#"{"type": "string"}"#: [r#""""#, r#""é\n\"""#, r#""\ud83d\ude00""#, r#""\",\"t\":\"x""#, r#""t""#], ["1", "null", r#""\ud83d""#, r#""\ude00\ud83d""#];
    r#"{"type": "string", "maxLength": 99}"#: [r#""a string that is longer than one look at the bitmap of its stops can see""#], ["[]"];
    r#"{"type": "number"}"#: ["0.5", "-0", "1E+400", "0.000000000000000000000000000000000001"], ["01", "1.", "-", "1e", ".5", "+1"];
    r#"{"type": ["boolean", "null"]}"#: ["true", "false", "null"], ["0", "tru", "nulll", "{}"];
    r#"{"const": true}"#: ["true"], ["false", "1"];
    r#"{"enum": ["x", "y", "é😀", "a\nb"]}"#: [r#""x""#, r#""\u0079""#, r#""é😀""#, r#""\u00e9\ud83d\ude00""#, r#""a\nb""#], [r#""z""#, r#""x ""#, r#""a\\nb""#];
    r#"{"enum": ["samehead_1_sametail", null]}"#: [r#""samehead_1_sametail""#, "null"], [r#""samehead_2_sametail""#, "false"];
    r#"{"enum": [1, 2.5, "1", [1], {"a": 1}]}"#: ["1", "1.0", "25e-1", r#""1""#, "[1.0]", r#"{"a":2,"a":1}"#], ["2", "[1,1]", r#"{"a":1,"a":2}"#, "{}"];
    r#"{"type": "integer", "minimum": 0, "maximum": 255}"#: ["0", "-0", "255", "2.55e2", "17"], ["256", "-1", "1.5", "18446744073709551616"];
    r#"{"maximum": 9007199254740992}"#: ["9007199254740992", "9007199254740991.9", "-1e400", r#""s""#], ["9007199254740993", "9007199254740992.0000000001", "1e400"];
    r#"{"type": "number", "exclusiveMinimum": -0.1, "maximum": 0.3}"#: ["0.3", "0.30", "3e-1", "0", "-0.09999999999999999999"], ["0.30000000000000000001", "-0.1", "-0.10", "1"];
    r#"{"multipleOf": 0.01, "minimum": 0}"#: ["0.07", "12", "1e30", "[]"], ["0.075", "-0.01", "1e-30"];
    r#"{"type": "string", "minLength": 2, "maxLength": 3}"#: [r#""ab""#, r#""😀😀😀""#, r#""\ud83d\ude00\n""#], [r#""😀""#, r#""\ud83d\ude00""#, r#""abcd""#];
    r#"{"pattern": "^[a-c]+$"}"#: [r#""abc""#, r#""\u0061""#, "1"], [r#""abd""#, r#""""#, r#""a\n""#];
    r#"{"pattern": "^(.)\\1", "maxLength": 4, "type": "string"}"#: [r#""aab""#, r#""é\u00e9""#], [r#""ab""#, r#""aaaaa""#];
    r#"{"type": "string", "format": "date-time"}"#: [r#""2024-02-29T23:59:59Z""#, r#""2024-01-02T03:04:05.6\u002b01:00""#], [r#""2023-02-29T23:59:59Z""#, r#""2024-01-02T03:04:05""#];
    r#"{"format": "uuid"}"#: [r#""0b9d6f0e-3c1a-4f7b-9e55-2a8c41d7e603""#, "null"], [r#""0b9d6f0e-3c1a-4f7b-9e55-2a8c41d7e60g""#];
    r#"{"format": "uri"}"#: [r#""https://example.com/a?b=c%20#d""#, r#""a:\/\/b""#], [r#""/a""#, r#""https://example.com/a b""#, r#""a:%2""#];
    r#"{"anyOf": [{"enum": ["long"]}, {"maxLength": 1, "minimum": 5}]}"#: [r#""long""#, r#""a""#, "5"], [r#""ab""#, "4"];
    r#"{"oneOf": [{"multipleOf": 2}, {"multipleOf": 3}]}"#: ["2", "9"], ["6", "5", "null"];
    r#"{"not": {"enum": ["x", 0]}}"#: [r#""y""#, "1", "{}"], [r#""\u0078""#, "0.0"];
    r#"{"if": {"minimum": 10}, "then": {"multipleOf": 5}, "else": {"type": "integer"}}"#: ["15", "3"], ["11", "2.5"];
    r#"{"allOf": [{"pattern": "a"}, {"pattern": "b"}, {"pattern": "c"}, {"pattern": "d"}, {"pattern": "e"}]}"#: [r#""edcba""#], [r#""abcd""#, r#""bcde""#];
    r#"{"type": "array", "items": {"type": "number"}, "minItems": 2, "maxItems": 3}"#: ["[1,2]", "[ 1.5 , 2, 3 ]"], ["[]", "[1]", "[1,2,3,4]", "[1,null]", "[1,[2]]"];
    r#"{"additionalProperties": {"type": "string"}, "minProperties": 1}"#: [r#"{"a":"b"}"#, r#"{"a":1,"a":""}"#], ["{}", "{ }", r#"{"a":"","a":1}"#, r#"{"a":{}}"#];
    r#"{"minProperties": 2}"#: [r#"{"a":1,"b":1}"#], [r#"{"a":1,"a":1}"#, r#"{"a":1,"\u0061":1}"#];
    r#"{"not": {"additionalProperties": {"type": "null"}}}"#: [r#"{"a":null,"a":1}"#], [r#"{"a":1,"a":null}"#, "{}"];
    r#"{"type": "object"}"#: ["{}", r#"{"t":"y"}"#, r#"{"kind":"x","b":[{}]}"#], ["[]", r#"{"a":}"#, r#"{"a":1,}"#, "{,}"];
};

/// Keywords for a container that most records pass, but that change how its code is laid out.
pub(super) const OBJECT_EXTRAS: &[&str] = &[
    r#"{"additionalProperties": false}"#,
    r#"{"additionalProperties": {"type": ["integer", "string"]}}"#,
    r#"{"additionalProperties": {"minimum": 1, "required": ["a"]}}"#,
    r#"{"unevaluatedProperties": false}"#,
    r#"{"unevaluatedProperties": {"type": "integer"}}"#,
    r#"{"minProperties": 1}"#,
    r#"{"minProperties": 2}"#,
    r#"{"maxProperties": 4}"#,
    r#"{"patternProperties": {"^a": {"not": {"type": "null"}}, "2": {"maxLength": 3}}}"#,
    r#"{"patternProperties": {"^.$": true}, "additionalProperties": false}"#,
    r#"{"propertyNames": {"maxLength": 30}}"#,
    r#"{"propertyNames": {"not": {"const": "ab"}}}"#,
    r#"{"dependentRequired": {"a": ["b"]}}"#,
    r#"{"dependentSchemas": {"id": {"properties": {"a": {"type": "integer"}}}}}"#,
    r#"{"not": {"required": ["name"]}}"#,
    r#"{"not": {"properties": {"t": {"const": "y"}}, "required": ["t"]}}"#,
    r#"{"anyOf": [{"required": ["a"]}, {"required": ["b"]}, {"maxProperties": 2}]}"#,
];
pub(super) const ARRAY_EXTRAS: &[&str] = &[
    r#"{"uniqueItems": true}"#,
    r#"{"contains": {"type": ["integer", "string", "object"]}}"#,
    r#"{"contains": {"type": "object"}, "minContains": 0, "maxContains": 1}"#,
    r#"{"not": {"contains": {"type": "null"}}}"#,
    r#"{"not": {"maxItems": 1}}"#,
    r#"{"allOf": [{"items": {"not": {"const": 0}}}, {"items": {"maxLength": 3}}]}"#,
    r#"{"allOf": [{"items": {"properties": {"a": {"type": "integer"}}}}]}"#,
    r#"{"anyOf": [{"maxItems": 1}, {"items": {"type": ["object", "string"]}}]}"#,
];
