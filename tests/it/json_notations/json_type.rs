use tapeline::{Limits, Notation, SchemaBuilder, ValueRef};

use super::{
    annotations, assert_over_limit, assert_refusals, assert_schema, builder, errors, joined,
};

fn json_type() -> SchemaBuilder {
    builder(Notation::JsonType)
}

#[track_caller]
fn check(schema: &str, valid: &[&str], invalid: &[&str]) {
    assert_schema(&json_type(), schema, valid, invalid);
}

/// Checks the type with the id `T`.
#[track_caller]
fn check_t(schema: &str, valid: &[&str], invalid: &[&str]) {
    assert_schema(&json_type().entry("T"), schema, valid, invalid);
}

/// An `obj` with one field.
fn object(key: &str, of: &str) -> String {
    format!(r#"{{"kind": "obj", "fields": [{{"kind": "field", "key": "{key}", "type": {of}}}]}}"#)
}

fn constant(value: &str) -> String {
    format!(r#"{{"kind": "const", "value": {value}}}"#)
}

fn union(variants: &[&str], discriminator: &str) -> String {
    format!(
        r#"{{"kind": "or", "types": [{}], "discriminator": {discriminator}}}"#,
        variants.join(",")
    )
}

#[test]
fn undefined_is_no_value_and_only_its_own_key_may_be_missing() {
    let keyed = |value: &str| {
        format!(
            r#"{{"id": "T", "kind": "obj", "keys": [{{"kind": "key", "key": "a", "value": {value}}}]}}"#
        )
    };
    let maybe = r#"{"kind": "or", "types": [{"kind": "str"}, {"kind": "con"}],
        "discriminator": ["?", ["==", null, ["$", "", null]], 1, 0]}"#;
    check_t(&keyed(r#"{"kind": "con"}"#), &["{}"], &[r#"{"a":null}"#, r#"{"a":1}"#]);
    check_t(&keyed(maybe), &[r#"{"a":"x"}"#], &["{}", r#"{"a":null}"#]);
    let function = r#"{"kind": "fn", "req": {"kind": "con"}, "res": {"kind": "con"}}"#;
    check_t(&format!(r#"{{"F": {function}, "T": {{"kind": "num"}}}}"#), &["1"], &["null"]);
}

#[test]
fn an_object_with_no_keys_is_open_only_in_the_newer_spelling() {
    check_t(r#"{"id": "T", "kind": "obj", "keys": []}"#, &["{}", r#"{"a":1}"#], &["[]"]);
    check_t(r#"{"id": "T", "kind": "obj"}"#, &["{}", r#"{"a":1}"#], &["[]"]);
    check_t(r#"{"id": "T", "kind": "obj", "fields": []}"#, &["{}"], &[r#"{"a":1}"#]);
}

#[test]
fn ids_are_found_in_every_type_but_not_in_data() {
    check_t(r#"{"kind": "bin", "type": {"kind": "num", "id": "T"}}"#, &["1"], &["null"]);
    check_t(
        r#"{"kind": "fn", "req": {"kind": "any"}, "res": {"kind": "num", "id": "T"}}"#,
        &["1"],
        &["null"],
    );
    check_t(
        r#"{"T": {"kind": "num", "id": "T", "meta": {"kind": "str", "id": "T"}}}"#,
        &["1"],
        &["null"],
    );
    check_t(
        r#"{"kind": {"kind": "str"}, "T": {"kind": "ref", "ref": "kind"}}"#,
        &[r#""a""#],
        &["1"],
    );
}

#[test]
fn a_field_stands_for_its_type_with_its_validators() {
    let field = r#"{"kind": "field", "id": "T", "key": "n", "type": {"kind": "num"}, "validator": [">", ["$", ""], 0]}"#;
    check(field, &["1"], &["0", r#""1""#]);
    let object = format!(r#"{{"kind": "obj", "fields": [{field}]}}"#);
    check(&object, &[r#"{"n":1}"#], &[r#"{"n":0}"#]);
    check_t(&object, &["1"], &["0"]);
    check_t(
        r#"{"kind": "module", "keys": [{"kind": "key", "key": "T", "validator": "ip4", "value": {"kind": "any", "id": "T"}}]}"#,
        &[r#""1.2.3.4""#],
        &[r#""a""#, "1"],
    );
}

#[test]
fn format_overrides_the_ascii_flag() {
    check(r#"{"kind": "str", "format": "utf8", "ascii": true}"#, &[r#""é""#], &[]);
    check(
        r#"{"kind": "str", "ascii": true}"#,
        &[r#""\u0000\n\u007f""#],
        &[r#""\u0080""#, r#""\né""#],
    );
}

#[test]
fn array_bounds_count_the_run() {
    let (text, flag) = (r#"{"kind": "str"}"#, r#"{"kind": "bool"}"#);
    check(
        &format!(r#"{{"kind": "arr", "type": {text}, "tail": [{flag}, {flag}]}}"#),
        &["[true,true]", r#"["a",true,false]"#],
        &["[true]", "[true,true,true]", r#"[true,"a",true]"#],
    );
    check(
        &format!(r#"{{"kind": "arr", "head": [{flag}], "max": 3}}"#),
        &["[true]"],
        &["[]", "[true,true]"],
    );
    check(
        &format!(r#"{{"kind": "arr", "head": [{flag}], "type": {flag}, "min": 0}}"#),
        &["[true]"],
        &["[]"],
    );
    check(
        &format!(r#"{{"kind": "tup", "types": [{flag}], "min": 2}}"#),
        &["[true]"],
        &["[true,true]"],
    );
    check(r#"{"kind": "arr", "head": []}"#, &["[]"], &["[1]"]);
}

#[test]
fn extends_copies_fields_in_order_and_nothing_else() {
    check_t(
        &format!(
            r#"{{"T": {{"kind": "obj", "extends": ["B", "C"], "keys": []}}, "A": {}, "C": {},
                 "B": {{"kind": "obj", "extends": ["A"], "unknownFields": true, "validator": [false],
                        "fields": [{{"kind": "key", "key": "b", "value": {{"kind": "str"}}}}]}}}}"#,
            object("a", &constant("1")),
            object("b", &constant("2")),
        ),
        &[r#"{"a":1,"b":2}"#],
        &[r#"{"b":2}"#, r#"{"a":1,"b":"x"}"#, r#"{"a":1,"b":2,"c":3}"#],
    );
}

#[test]
fn paths_go_through_tuples_and_nested_unions() {
    let tagged =
        |tag: &str| format!(r#"{{"kind": "tup", "types": [{}]}}"#, object("get", &constant(tag)));
    let nested = union(&[&tagged("[1]"), &tagged("null")], r#"["num", -1]"#);
    check(
        &union(&[&tagged("1"), &nested], r#"[0, "get"]"#),
        &[r#"[{"get":1}]"#, r#"[{"get":[1]}]"#],
        &[r#"[{"get":2}]"#, "[]"],
    );
    let by_get =
        union(&[&object("get", &constant("1")), &object("get", &constant("2"))], r#"["get"]"#);
    check(&by_get, &[r#"{"get":2}"#], &[r#"{"get":3}"#]);
}

#[test]
fn an_expression_picks_by_to_number() {
    let any = r#"{"kind": "any"}"#;
    check(
        &union(&[any, any], r#"["$", ""]"#),
        &["0", "-0", "true", "null", r#"" 1 ""#, r#""""#],
        &["2", "-1", "0.5", "1e400", r#""a""#, "[]"],
    );
    check(&union(&[&constant("1"), &constant("2")], "1"), &["2"], &["1"]);
}

#[test]
fn standard_validators_take_only_their_strings() {
    let samples = [
        ("email", "a@b.c"),
        ("hostname", "b.c"),
        ("ip4", "1.2.3.4"),
        ("ipv4", "1.2.3.4"),
        ("ip6", "::1"),
        ("ipv6", "::1"),
        ("uuid", "00000000-0000-0000-0000-000000000000"),
        ("uri", "a:b"),
        ("duration", "P1D"),
        ("date", "2020-01-01"),
        ("time", "00:00:00Z"),
        ("dateTime", "2020-01-01T00:00:00Z"),
        ("date-time", "2020-01-01T00:00:00Z"),
    ];
    for (name, sample) in samples {
        let (valid, invalid) = ([&*format!("{sample:?}")], ["1", r#""? ?""#]);
        check(&format!(r#"{{"kind": "any", "validator": "{name}"}}"#), &valid, &invalid);
        if !matches!(name, "ipv4" | "ipv6" | "date-time") {
            check(
                &format!(r#"{{"kind": "any", "validator": ["{name}?", ["$", ""]]}}"#),
                &valid,
                &invalid,
            );
        }
    }
}

#[test]
fn host_validators_see_only_values_that_pass_the_type() {
    let short =
        |value: ValueRef<'_>| match value.as_str().expect("the type admits only strings").len() {
            ..3 => Ok(()),
            _ => Err("the name is too long".to_owned()),
        };
    let builder = json_type().named_validator("short", short);
    let text = r#"{"kind": "str", "validator": ["short", "hostname"]}"#;
    assert_schema(&builder, text, &[r#""ab""#], &[r#""abc""#, r#""?""#, "1"]);
    let field = r#"{"kind": "field", "key": "a", "type": {"kind": "str"}, "validator": "short"}"#;
    assert_schema(&builder, field, &[r#""ab""#], &[r#""abc""#, "1"]);
    assert_eq!(
        errors(&builder, text, r#""abc""#),
        "#: the name is too long [validator at #/validator/0]"
    );
}

#[test]
fn refusals_name_the_place_and_the_cause() {
    assert_refusals(
        &json_type(),
        &[
            (
                r#"{"kind": "string"}"#,
                r#""string""#,
                r#"unknown kind "string"; did you mean "str"?"#,
            ),
            (
                r#"{"type": "str"}"#,
                r#""str""#,
                r#"expected a type, as a document with no "kind" is a table of types, found a string"#,
            ),
            (r#"{"kind": "arr", "type": {}}"#, "{}", r#"the type has no "kind""#),
            (
                r#"{"kind": "map", "type": "str"}"#,
                r#""str""#,
                r#"expected a type, which is an object with a "kind", found a string"#,
            ),
            (
                r#"{"kind": "arr"}"#,
                r#"{"kind": "arr"}"#,
                r#"the kind "arr" needs "type" or "head""#,
            ),
            (r#"{"kind": "const"}"#, r#"{"kind": "const"}"#, r#"the kind "const" needs "value""#),
            (r#"{"kind": "bin"}"#, r#"{"kind": "bin"}"#, r#"the kind "bin" needs "type""#),
            (r#"{"kind": "ref", "ref": 1}"#, "1", "expected a string, found a number"),
            (
                r#"{"kind": "arr", "head": [], "tail": []}"#,
                r#""tail""#,
                r#""tail" needs "type" beside it"#,
            ),
            (r#"{"kind": "tup", "types": []}"#, "[]", r#""types" needs at least one type"#),
            (
                r#"{"kind": "obj", "keys": [{"kind": "str"}]}"#,
                r#""str""#,
                r#"expected the kind "field" or "key", found "str""#,
            ),
            (r#"{"kind": "str", "min": 1.5}"#, "1.5", "expected an integer from 0 up, found 1.5"),
            (
                r#"{"kind": "str", "format": "email"}"#,
                r#""email""#,
                r#"unknown format "email"; expected one of "ascii", "utf8""#,
            ),
            (
                r#"{"kind": "bin", "type": {"kind": "any"}, "format": "cobr"}"#,
                r#""cobr""#,
                r#"unknown format "cobr"; did you mean "cbor"?"#,
            ),
            (
                r#"{"kind": "num", "lt": 1, "lte": 1}"#,
                r#""lte""#,
                r#""lte" cannot stand beside "lt""#,
            ),
            (r#"{"kind": "num", "gt": 2, "lte": 1}"#, "2", r#""gt" (2) is above "lte" (1)"#),
            (
                r#"{"kind": "any", "validator": "emial"}"#,
                r#""emial""#,
                r#"unknown validator "emial"; did you mean "email"?"#,
            ),
            (
                r#"{"kind": "any", "validator": 1}"#,
                "1",
                "expected the name of a validator, an expression, or a list of them, found a number",
            ),
            (
                r#"{"A": {"kind": "any"}}"#,
                r#"{"A": {"kind": "any"}}"#,
                r#"a table or module needs an entry; the schema defines "A""#,
            ),
            (
                r#"{"kind": "ref", "ref": "a", "id": "A"}"#,
                r#""a""#,
                r#"unknown id "a"; did you mean "A"?"#,
            ),
            (
                r#"{"A": {"kind": "any"}, "B": {"kind": "any", "id": "A"}}"#,
                r#""A""#,
                r#"two types have the id "A""#,
            ),
            (
                r#"{"A": {"kind": "ref", "ref": "A"}}"#,
                r#"{"kind": "ref", "ref": "A"}"#,
                r#"the type "A" refers to itself with no object or array between"#,
            ),
            (
                r#"{"A": {"kind": "obj", "keys": [], "extends": ["A"]}}"#,
                r#"{"kind": "obj", "keys": [], "extends": ["A"]}"#,
                r#"the type "A" extends itself"#,
            ),
            (
                r#"{"A": {"kind": "obj", "keys": [], "extends": ["B"]}, "B": {"kind": "any"}}"#,
                r#""B""#,
                r#""B" is not an "obj", so it cannot be extended"#,
            ),
        ],
    );
}

#[test]
fn repeated_fields_and_unsound_paths_are_refused() {
    let field =
        r#"{"kind": "field", "key": "t", "optional": true, "type": {"kind": "const", "value": 2}}"#;
    let optional = format!(r#"{{"kind": "obj", "fields": [{field}]}}"#);
    let twice = format!(r#"{{"kind": "obj", "fields": [{field}, {field}]}}"#);
    let one = object("t", &constant("1"));
    assert_refusals(
        &json_type(),
        &[
            (&twice, r#""t""#, r#"two fields have the key "t""#),
            (
                &union(&[&one, &optional], r#"["t"]"#),
                &optional,
                r#"the variant has no required constant at the discriminator "/t""#,
            ),
            (
                &union(&[&one, &object("t", &constant("1.0"))], r#"["t"]"#),
                "1.0",
                r#"an earlier variant has the same constant at the discriminator "/t""#,
            ),
            (
                &union(&[&one], r#""t""#),
                r#""t""#,
                r#"expected a path, such as ["type"], or an expression, found a string"#,
            ),
        ],
    );
}

#[test]
fn inheritance_is_bounded() {
    let chain = joined(400, |n| {
        let field = format!(r#"{{"kind": "key", "key": "{n}", "value": {{"kind": "any"}}}}"#);
        format!(r#""{n}": {{"kind": "obj", "extends": ["{}"], "keys": [{field}]}}"#, n + 1)
    });
    let table = format!(r#"{{{chain}, "400": {{"kind": "obj", "keys": []}}}}"#);
    let small = json_type().entry("0").limits(Limits::default().with_schema_bytes(1 << 20));
    assert_over_limit(&small, &table, r#"expanding "extends" takes over"#);
}

#[test]
fn errors_are_in_its_own_words_and_places() {
    let (a, b) = (object("t", &constant(r#""a""#)), object("t", &constant(r#""b""#)));
    let cases = [
        (r#"{"kind": "num", "format": "u8", "gt": 300}"#, "256"),
        (r#"{"kind": "str", "format": "ascii", "max": 1}"#, r#""éé""#),
        (r#"{"kind": "str", "max": 1}"#, r#""😀""#),
        (r#"{"kind": "bin", "type": {"kind": "any"}, "min": 2}"#, r#""AA==""#),
        (
            r#"{"kind": "bin", "type": {"kind": "any"}, "min": 2}"#,
            r#""data:application/octet-stream;base64,AA==""#,
        ),
        (r#"{"kind": "tup", "types": [{"kind": "bool"}]}"#, "[1, 2]"),
        (r#"{"kind": "map", "type": {"kind": "fn"}}"#, r#"{"f": 1}"#),
        (r#"{"kind": "str", "validator": ["email", ["ends", ["$", ""], ".org"]]}"#, r#""a@b.com""#),
        (r#"{"kind": "any", "validator": ["/", 1, ["$", ""]]}"#, "0"),
        (&a, r#"{"T": "a"}"#),
        (&union(&[&a, &b], r#"["t"]"#), r#"{"t": "c"}"#),
        (&union(&[&a, &b], r#"["$", "/n"]"#), "{}"),
        (&union(&[&a, &b], "1"), r#"{"t": "a"}"#),
    ];
    insta::assert_snapshot!(cases.map(|(schema, record)| errors(&json_type(), schema, record)).join("\n"), @r##"
    #: must be at most 255 [format at #/format]
    #: must be greater than 300 [gt at #/gt]
    #: must match the pattern /^[\x00-\x7F]*$/ [format at #/format]
    #: must have at most 1 character, but has 2 [max at #/max]
    #: must have at most 1 UTF-16 code unit, but has 2 [max at #/max]
    #: must match the pattern /^data:application/octet-stream;base64,(?:[A-Za-z0-9+/]{4})*(?:[A-Za-z0-9+/]{2}==|[A-Za-z0-9+/]{3}=)?$/ [bin at #/kind]
    #: must be a valid binary of at least 2 bytes [min at #/min]
    #: must have at most 1 element, but has 2 [types at #/types]
    #/0: expected a boolean, found a number [bool at #/types/0/kind]
    #/f: unexpected key "f": the object must be empty [fn at #/type/kind]
    #: the value fails the validator ["ends",["$",""],".org"] [validator at #/validator/1]
    #: the validator ["/",1,["$",""]] cannot be evaluated: a divisor is zero [validator at #/validator]
    #: missing required key "t"; is "T" a misspelling of it? [fields at #/fields/0/key]
    #/T: unexpected key "T"; did you mean "t"? [fields at #/fields]
    #/t: expected "a" or "b" [or at #/types]
    #: the discriminator picks none of the alternatives [discriminator at #/discriminator]
    #/t: expected "b" [const at #/types/1/fields/0/type/value]
    "##);
}

#[test]
fn metadata_of_fields_and_types_are_annotations() {
    let schema = r#"{"kind": "obj", "meta": {"x": 1}, "fields": [
        {"kind": "field", "key": "a", "title": "A", "type": {"kind": "num", "default": "unchecked"}}]}"#;
    assert_eq!(
        annotations(&json_type(), schema, r#"{"a": 1}"#),
        r#"{"":{"meta":[{"x":1}]},"/a":{"default":["unchecked"],"title":["A"]}}"#
    );
}
