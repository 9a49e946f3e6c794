use tapeline::{Limits, Notation, SchemaBuilder};

use super::{
    annotations, assert_over_limit, assert_refusals, assert_schema, builder, errors, joined,
};

fn x_type() -> SchemaBuilder {
    builder(Notation::XType)
}

#[track_caller]
fn check(schema: &str, valid: &[&str], invalid: &[&str]) {
    assert_schema(&x_type(), schema, valid, invalid);
}

/// Checks the type `T` of a table.
#[track_caller]
fn check_t(schema: &str, valid: &[&str], invalid: &[&str]) {
    assert_schema(&x_type().entry("T"), schema, valid, invalid);
}

#[test]
fn keywords_are_exact_and_numbers_go_by_value() {
    check(
        r#"["String", "any::x", 2, 1e400]"#,
        &[r#""String""#, r#""any::x""#, "2.0", "10e399"],
        &[r#""a""#, r#""2""#, "null"],
    );
    check(
        r#"{"a": "string", "$literal:a": "string::min(2)"}"#,
        &[r#"{"a":"xy"}"#],
        &[r#"{"a":"x"}"#],
    );
    check("[]", &[], &["null", "[]"]);
    check(r#"{"$and": []}"#, &[], &["null", "{}"]);
}

#[test]
fn a_key_passes_all_that_apply_to_it() {
    check(
        r#"{"ab": ["string", "undefined"], "$record::pattern(^a)": "string::min(2)",
            "$record::pattern((b|c)$)": "string::max(3)", "$record": "string::pattern(x)"}"#,
        &["{}", r#"{"ab":"xx"}"#, r#"{"z":"x"}"#, r#"{"a":"xxxx"}"#],
        &[r#"{"ab":"x"}"#, r#"{"ab":"xxxx"}"#, r#"{"ab":"yy"}"#, r#"{"z":"y"}"#],
    );
    check(r#"{"a": "string", "$record": "number"}"#, &[], &["{}", r#"{"a":"x"}"#, r#"{"a":1}"#]);
    check(r#"{"a": "undefined", "$record": "any"}"#, &[r#"{"b":1}"#], &[r#"{"a":null}"#]);
}

#[test]
fn only_any_on_its_own_keeps_the_optional_flag() {
    let optional = r#"["string", "undefined"]"#;
    let with = |other: &str| format!(r#"{{"a": {{"$and": [{other}, {optional}]}}}}"#);
    for neutral in
        [r#""any""#, r#"["any"]"#, r#"{"$and": ["any", "any"]}"#, r##"{"$ref": "#/no"}"##]
    {
        check(&with(neutral), &["{}", r#"{"a":"x"}"#], &[r#"{"a":1}"#]);
    }
    check(&with(r#"["any", "number"]"#), &[r#"{"a":"x"}"#], &["{}", r#"{"a":1}"#]);
    check(r#"{"a": {"$and": [["any", "undefined"], "string"]}}"#, &[r#"{"a":"x"}"#], &["{}"]);
}

#[test]
fn literals_meet_suffixes_when_merged() {
    check(
        r#"{"$and": [[1, 1.5, 2, 3, "ab", "😀😀", "abc", "a@b.c"],
                     ["number::integer::x-min(1)::max(2)", "string::max(2)::pattern(^\\W)", "string::email"]]}"#,
        &["2", r#""😀😀""#, r#""a@b.c""#],
        &["1", "1.5", "3", r#""ab""#, r#""abc""#],
    );
    check(
        r#"{"a": {"$and": [2, 2.0]}, "b": {"$and": [null, false]}}"#,
        &[r#"{"a":2}"#],
        &["{}", r#"{"a":2,"b":null}"#],
    );
}

#[test]
fn like_primitives_stay_required_when_nothing_satisfies_them() {
    check(r#"{"a": {"$and": ["number::min(5)", "number::max(1)"]}}"#, &[], &["{}", r#"{"a":3}"#]);
    check(
        r#"{"a": {"$and": ["string::email", "string::uuid"]}}"#,
        &[],
        &["{}", r#"{"a":"a@b.c"}"#],
    );
}

#[test]
fn merged_records_constrain_both_sides() {
    check(
        r#"{"$and": [{"a": ["string", "number"], "$record::pattern(^x)": "number::min(0)"},
                     {"$record": "number", "$record::pattern(y$)": "number::max(9)"}]}"#,
        &[r#"{"a":1,"xy":5,"z":-1}"#],
        &[r#"{"a":"s"}"#, r#"{"a":1,"xy":-1}"#, r#"{"a":1,"xy":10}"#],
    );
}

#[test]
fn a_type_may_refer_to_itself_within_its_own_and() {
    check_t(
        r##"{"T": {"$and": [{"v": "number", "next": [{"$ref": "#/T"}, "undefined"]},
                            {"next": [{"$and": [{"$ref": "#/T"}, {"w": "number"}]}, "undefined"]}]}}"##,
        &[r#"{"v":1}"#, r#"{"v":1,"next":{"v":2,"w":2,"next":{"v":3,"w":3}}}"#],
        &[r#"{"v":1,"next":{"v":2}}"#, r#"{"v":1,"w":1}"#],
    );
    check_t(
        r##"{"T": {"id": "number", "kids": {"$array": {"$ref": "#/T", "$omit": ["id"]}}}}"##,
        &[r#"{"id":1,"kids":[{"kids":[{"kids":[]}]}]}"#],
        &[r#"{"id":1,"kids":[{"id":2,"kids":[]}]}"#],
    );
}

#[test]
fn omit_spells_keys_as_types_do_and_keeps_the_flag() {
    check_t(
        r##"{"T": {"a": {"$ref": "#/A", "$omit": ["$literal:$id", "$record::pattern(^x)", "$keep"]}},
             "A": [{"$literal:$id": "string", "$literal:$keep": 1, "$record::pattern(^x)": "any"}, "undefined"]}"##,
        &["{}", r#"{"a":{"$keep":1}}"#],
        &[r#"{"a":{}}"#, r#"{"a":{"$keep":1,"$id":"x"}}"#, r#"{"a":{"$keep":1,"x":1}}"#],
    );
}

#[test]
fn suffixes_all_apply() {
    check(r#""string::min(01)::min(2)::max(3)""#, &[r#""😀😀""#], &[r#""😀""#, r#""abcd""#]);
    check(r#""string::pattern([)(]\\))::pattern(^a)""#, &[r#""a()""#], &[r#""()""#, r#""a(""#]);
    check(r#""string::url""#, &[r#""https://example.com""#], &[r#""no scheme""#]);
    check(r#""number::int64""#, &["-9223372036854775808", "1e18"], &["9223372036854775808", "0.5"]);
    check(r#""number::x-min(1)::x-max(1)""#, &[], &["1"]);
    let even = |text: &str| text.len().is_multiple_of(2).then_some(()).ok_or(String::new());
    assert_schema(&x_type().format("even", even), r#""string::even""#, &[r#""ab""#], &[r#""a""#]);
}

#[test]
fn only_what_the_entry_reaches_is_read() {
    let table = r#"{"T": {"a": "number"}, "Broken": "string::min("}"#;
    check_t(table, &[r#"{"a":1}"#], &["{}"]);
    assert_schema(&x_type().entry("#/T/a"), table, &["1"], &["{}"]);
}

#[test]
fn warns_of_what_is_not_checked() {
    let schema = r##"{"a": {"$ref": "#/usr"}, "b": {"$ref": "https://example.com/t.json"},
        "user": "string::emial", "$arary": "any", "$schema": "string"}"##;
    let schema = x_type().compile(schema).unwrap();
    let warnings: Vec<_> = schema.warnings().iter().map(ToString::to_string).collect();
    insta::assert_snapshot!(warnings.join("\n"), @r##"
    schema:1:16: the reference "#/usr" leads nowhere, so any value passes; did you mean "user"?
    schema:1:40: the reference "https://example.com/t.json" names no document at hand, so any value passes
    schema:2:26: the format "emial" is unknown, so any string passes; did you mean "email"?
    schema:2:34: the unknown keyword "$arary" is ignored; did you mean "$array"?
    schema:2:51: the unknown keyword "$schema" is ignored; for a property, write "$literal:$schema"
    "##);
}

#[test]
fn refusals_name_the_place_and_the_cause() {
    let cycle = "the type refers to itself with no property, record or array between";
    assert_refusals(
        &x_type(),
        &[
            (r#"{"$ref": 1}"#, "1", "expected a string, found a number"),
            (r#"{"$omit": []}"#, r#""$omit""#, r#""$omit" needs "$ref" beside it"#),
            (r#"{"$ref": "no.json", "$omit": [1]}"#, "1", "expected a string, found a number"),
            (
                r#"{"$and": [], "$array": 1}"#,
                r#""$array""#,
                r#""$array" cannot stand beside "$and""#,
            ),
            (
                r#"{"$array": 1, "$record": 1}"#,
                r#""$record""#,
                r#""$record" cannot stand beside "$array""#,
            ),
            (
                r#"{"$record::min(1)": 1}"#,
                r#""$record::min(1)""#,
                r#""$record" takes only "pattern(…)", found "min(1)""#,
            ),
            (r##"{"$and": [{"$ref": "#"}]}"##, r##"{"$and": [{"$ref": "#"}]}"##, cycle),
            (r#""string::""#, "", r#"the suffix "" has no name"#),
            (r#""string::min""#, "min", r#"the suffix "min" needs an argument in parentheses"#),
            (
                r#""string::min(-1)""#,
                "min(-1)",
                r#"the suffix "min(-1)" needs a length in decimal digits"#,
            ),
            (r#""string::min(1""#, "min(1", r#"the suffix "min(1" lacks its closing ")""#),
            (
                r#""string::min(1)x""#,
                "min(1)x",
                r#"the suffix "min(1)x" goes on after its closing ")""#,
            ),
            (
                r#""string::max(2)::min(010)""#,
                "min(010)",
                r#"the suffix "min(010)" is above "max(2)""#,
            ),
            (
                r#""string::patern(a)""#,
                "patern(a)",
                r#"unknown modifier "patern"; did you mean "pattern"?"#,
            ),
            (r#""number::min(+1)""#, "min(+1)", r#"the suffix "min(+1)" needs a JSON number"#),
            (r#""number::min( 1)""#, "min( 1)", r#"the suffix "min( 1)" needs a JSON number"#),
            (
                r#""number::x-min(2)::max(1e0)""#,
                "x-min(2)",
                r#"the suffix "x-min(2)" is above "max(1e0)""#,
            ),
            (
                r#""number::integer::int32""#,
                "int32",
                r#"the suffix "int32" is a second format, after "integer""#,
            ),
            (
                r#""number::int16""#,
                "int16",
                r#"unknown number format "int16"; expected one of "integer", "int32", "int64", "float", "double""#,
            ),
        ],
    );
    let table = r#"{"User": 1, "Team": 2}"#;
    let message =
        r#"unknown entry "user" (did you mean "User"?); the schema defines "User", "Team""#;
    assert_refusals(&x_type().entry("user"), &[(table, table, message)]);
}

#[test]
fn expansion_is_bounded() {
    let unions = joined(30, |n| format!(r#"[{{"a{n}": 1}}, {{"b{n}": 1}}]"#));
    let product = format!(r#"{{"$and": [{unions}]}}"#);
    let small = x_type().limits(Limits::default().with_schema_bytes(1 << 20));
    assert_over_limit(&small, &product, r#"expanding "$and" and "$omit" takes over"#);

    let union = |key: &str| joined(101, |n| format!(r#"{{"{key}": {n}}}"#));
    let square = format!(r#"{{"$and": [[{}], [{}]]}}"#, union("a"), union("b"));
    assert_over_limit(&x_type(), &square, "limit of 10000 alternatives");

    let chain = joined(10_001, |n| format!(r##""{n}": {{"$ref": "#/{}"}}"##, n + 1));
    assert_over_limit(
        &x_type().entry("0"),
        &format!("{{{chain}}}"),
        "nest deeper than the limit of 10000",
    );
}

#[test]
fn shared_and_long_unions_do_not_multiply() {
    let levels =
        joined(40, |n| format!(r##""{n}": [{{"$ref": "#/{0}"}}, {{"$ref": "#/{0}"}}]"##, n + 1));
    let doubled = format!(
        r##"{{"T": {{"$and": [{{"$ref": "#/0"}}, "string"]}}, {levels}, "40": ["a", 1]}}"##
    );
    check_t(&doubled, &[r#""a""#], &["1"]);

    let (all, even) = (joined(12_000, |n| n.to_string()), joined(12_000, |n| (2 * n).to_string()));
    check(&format!(r#"{{"$and": [[{all}], [{even}]]}}"#), &["11998"], &["11999", "12000"]);
}

#[test]
fn errors_are_in_its_own_words_and_places() {
    let schema = r##"{
        "T": {"$and": [{"$ref": "#/Base"}, {"age": ["number::integer::min(18)", "undefined"],
              "role": ["admin", "user"], "tags": {"$array": "string::max(2)"}, "secret": "undefined",
              "note": ["string", null], "boss": {"$ref": "#/Base"}, "key": "string::byte",
              "pay": [{"by": "card", "last4": "string"}, {"by": "cash"}], "map": {"$record": "boolean"}}]},
        "Base": {"id": "string::uuid", "name": "string"}
    }"##;
    let record = r#"{"id": "x", "nmae": "", "age": 17, "role": "admn", "tags": ["abc"], "secret": 1, "note": 1,
        "boss": {"id": 1, "name": ""}, "key": "?", "pay": {"by": "card"}, "map": {"a": 1}}"#;
    insta::assert_snapshot!(errors(&x_type().entry("T"), schema, record), @r##"
    #: missing required key "name"; is "nmae" a misspelling of it? [required at #/Base/name]
    #/id: must be a valid uuid (32 hexadecimal digits, grouped 8-4-4-4-12 by hyphens) [uuid at #/Base/id]
    #/nmae: unexpected key "nmae"; did you mean "name"? [object at #]
    #/age: must be at least 18 [min at #/$and/1/age/0]
    #/role: expected "admin" or "user"; did you mean "admin"? [union at #/$and/1/role]
    #/tags/0: must have at most 2 characters, but has 3 [max at #/$and/1/tags/$array]
    #/secret: key "secret" is not allowed here [undefined at #/$and/1/secret]
    #/note: expected null or a string, found a number [union at #/$and/1/note]
    #/boss/id: expected a string, found a number [string at #/$and/1/boss/$ref/id]
    #/key: must be a valid base64 string [byte at #/$and/1/key]
    #/pay: missing required key "last4" [required at #/$and/1/pay/0/last4]
    #/map/a: expected a boolean, found a number [boolean at #/$and/1/map/$record]
    "##);
}

#[test]
fn descriptions_are_annotations_also_when_merged() {
    let schema = r#"{"$and": [{"a": "any", "$descriptions": {"a": "First"}},
        {"a": "number", "$literal:$b": "any", "$descriptions": {"$b": "Second"}}]}"#;
    assert_eq!(
        annotations(&x_type(), schema, r#"{"a": 1, "$b": 2}"#),
        r#"{"/a":{"description":["First"]},"/$b":{"description":["Second"]}}"#
    );
}
