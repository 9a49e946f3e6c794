//! JSON Expression, seen through validators.

use tapeline::{Limits, Notation, Schema, Status};

use super::{assert_refusals, builder, joined};
use crate::support::{assert_none, assert_verdicts, disagreement};

fn source(expression: &str) -> String {
    format!(r#"{{"kind": "any", "validator": [{expression}]}}"#)
}

fn validating(expression: &str) -> Schema {
    builder(Notation::JsonType).compile(&source(expression)).unwrap()
}

const INPUT: &str =
    r#"{"a": [3, 1, {"b": null}], "s": "x\n😀", "o": {"1": 2, "a/b": 3, "z": 1}, "path": "/a/0"}"#;

/// Each line is an expression, `=>`, and its value on [`INPUT`] or the word `error`.
#[track_caller]
fn check(table: &str) {
    let mut failures = Vec::new();
    for line in table.lines().map(str::trim).filter(|line| !line.is_empty()) {
        let (expression, expected) = line.rsplit_once(" => ").unwrap();
        let (test, passes) = match expected {
            // Every value has a type, whose name is truthy.
            "error" => (format!(r#"["type", {expression}]"#), false),
            _ => (format!(r#"["==", {expression}, [{expected}]]"#), true),
        };
        failures.extend(disagreement(&validating(&test), INPUT, passes).map(|_| line.to_owned()));
    }
    assert_none(&failures);
}

#[test]
fn input_and_control() {
    check(
        r#"
        ["get", "/a/2/b", 1] => null
        ["$", "/o/a~1b"] => 3
        ["$", ["$", "/path"]] => 3
        ["$", "/a/3", "none"] => "none"
        ["$", "/a/01"] => error
        ["$", "/s/0"] => error
        ["$", "x"] => error
        ["$", 1] => error
        ["$", "/a", ["throw", 1]] => error
        ["get?", "/a/2/b"] => true
        ["$?", "/a/-"] => false
        ["if", [[]], 1, ["throw", 1]] => 1
        ["?", ["sqrt", -1], ["throw", 1], 2] => 2
        ["and", 1, "", ["throw", 1]] => ""
        ["&&", 1, {}] => {}
        ["or", 0, "a", ["throw", 1]] => "a"
        ["||", false, null] => null
        ["not", "0"] => false
        ["len", [["throw", 1]]] => 2
    "#,
    );
}

#[test]
fn comparison() {
    check(
        r#"
        ["eq", ["$", "/o"], {"a/b": 3.0, "z": 1, "1": 2}] => true
        ["==", ["$", "/o"], {"a/b": 3, "y": 1, "1": 2}] => false
        ["==", [[1]], [[1, 2]]] => false
        ["==", [[]], {}] => false
        ["ne", 1, "1"] => true
        ["==", ["sqrt", -1], ["sqrt", -1]] => false
        ["lt", "10", "9"] => true
        ["<", "10", 9] => false
        ["<", "😀", "\uffff"] => true
        ["ge", null, false] => true
        ["le", "a", 1] => false
        ["gt", [[5]], 1] => false
        ["cmp", "a", "b"] => -1
        ["cmp", 2, true] => 1
        ["cmp", {}, 1] => 0
        ["&&", ["between", 1, 1, 1], ["=><", 1, 1, 2], ["><=", 2, 1, 2], ["><", "b", "a", "c"]] => true
        ["||", ["=><=", 3, 1, 2], ["=><", 2, 1, 2], ["><=", 1, 1, 2], ["><", 1, 1, 2], ["><", 2, 1, 2]] => false
    "#,
    );
}

#[test]
fn arithmetic() {
    check(
        r#"
        ["add", "\ufeff 1.5e1\n", true, null, "x", "0x5", "inf", [[5]]] => 16
        ["subtract", 10, 1, ".5"] => 8.5
        ["multiply", 2, 3, 4] => 24
        ["min", 2, "x", 3] => 0
        ["max", -2, -1] => -1
        ["divide", 12, 2, 3] => 2
        ["/", 1, "x"] => error
        ["/", 1e308, 1e-308] => 0
        ["mod", -7, 3] => -1
        ["%", 1, 0] => error
        ["round", -1.5] => -1
        ["round", 2.5] => 3
        ["round", 0.49999999999999994] => 0
        ["ceil", -1.5] => -1
        ["floor", -1.5] => -2
        ["trunc", -1.5] => -1
        ["abs", "-2"] => 2
        ["sqrt", 9] => 3
        ["exp", 0] => 1
        ["ln", 1] => 0
        ["log10", 1000] => 3
        ["log", 4, 2] => 2
        ["pow", 2, 10] => 1024
        ["bitAnd", 7, 6.9, 12] => 4
        ["bitOr", 4294967297, ["exp", 1000]] => 1
        ["|", 2147483648, 0] => -2147483648
        ["bitXor", -1, 5] => -6
        ["bitNot", "x"] => -1
    "#,
    );
}

#[test]
fn types_and_coercions() {
    check(
        r#"
        ["map", [[null, true, 1, "", [], {}]], "x", ["type", ["$", "x"]]] => ["null", "boolean", "number", "string", "array", "object"]
        ["type", ["[]", {}, "a"]] => "undefined"
        ["&&", ["und?", ["[]", "", 0]], ["nil?", null], ["bool?", false], ["num?", 0], ["str?", ""], ["arr?", ["$", "/a"]], ["obj?", ["$", ""]]] => true
        ["||", ["und?", null], ["nil?", 0], ["bool?", 0], ["num?", "1"], ["str?", 1], ["arr?", {}], ["obj?", [[]]], ["obj?", null]] => false
        ["bool", {}] => true
        ["num", "1e"] => 0
        ["str", [[1.0, -0, 0.000001, 1e-7, 1e20, 1.5e21, true]]] => "[1,0,0.000001,1e-7,100000000000000000000,1.5e+21,true]"
        [".", ["sqrt", -1], ["ln", 0], ["[]", {}, 0], null] => "NaN-Infinityundefinednull"
        ["str", ["push", [[]], ["sqrt", -1], ["o.set", {}, "u", ["[]", {}, 0]]]] => "[null,{}]"
        ["str", {"\"": "\\\b\f\t\u0001é"}] => "{\"\\\"\":\"\\\\\\b\\f\\t\\u0001é\"}"
        ["str", ["$", "/a"]] => "[3,1,{\"b\":null}]"
        ["bin?", "data:application/octet-stream;base64,"] => true
        ["bin?", "data:application/octet-stream;base64,AA"] => false
        ["u8", "data:application/octet-stream;base64,AQID/w==", 3] => 255
        ["u8", "data:application/octet-stream;base64,AQID/w==", 4] => error
        ["u8", "AQID", 0] => error
        ["+", ["len", ["$", "/a"]], ["len", ["$", "/o"]], ["len", 10]] => 6
        ["member", ["$", "/a"], "1.9"] => 1
        ["und?", ["[]", ["$", "/a"], -1]] => true
        ["[]", ["$", "/o"], 1] => 2
        ["[]", ["$", "/o"], null] => error
        ["[]", null, 0] => error
    "#,
    );
}

#[test]
fn strings_are_utf_16() {
    check(
        r#"
        ["len", ["$", "/s"]] => 4
        ["[]", ["$", "/s"], 1] => "\n"
        ["substr", ["$", "/s"], -2, 9] => "😀"
        ["substr", 12345, 3, 1] => ""
        ["cat", ["[]", "😀", 0], ["[]", "😀", 1]] => "😀"
        ["==", ["[]", "😀", 0], ["[]", "😀", 1]] => false
        ["str", ["push", [[]], ["[]", "😀", 0]]] => "[\"\\ud83d\"]"
        ["&&", ["starts", "😀", ["[]", "😁", 0]], ["ends", "😀", ["[]", "😀", 1]], ["contains", "a😀", ["[]", "😀", 0]]] => true
        ["&&", ["contains", 123, 2], ["starts", "ab", ""], ["ends", true, "e"]] => true
        ["||", ["contains", "ab", "c"], ["starts", "ab", "b"], ["ends", "ab", "a"]] => false
        ["&&", ["matches", 120, "2(?=0)"], ["!", ["matches", 120, "^2"]]] => true
        ["matches", "Az", "^\\A\\z$"] => true
        ["time?", "10:00:00"] => false
    "#,
    );
}

#[test]
fn arrays() {
    check(
        r#"
        ["++", [[0]], ["$", "/a"], [[]]] => [0, 3, 1, {"b": null}]
        ["concat", [[0]], 1] => error
        ["push", [[0]], 1, [[2]]] => [0, 1, [2]]
        ["head", [[1, 2, 3]], 2] => [1, 2]
        ["head", [[1, 2, 3]], -2] => [2, 3]
        ["head", [[1, 2, 3]], -9] => [1, 2, 3]
        ["slice", [[1, 2, 3]], 1, -1] => [2]
        ["slice", "abc", 0, 1] => error
        ["sort", [[9, "1", 10, 1]]] => ["1", 1, 10, 9]
        ["reverse", [[1, 2]]] => [2, 1]
        ["in", ["$", "/a"], {"b": null}] => true
        ["indexOf", [[0, 1, 1]], 1] => 1
        ["indexOf", [[0]], "0"] => -1
        ["zip", [[1, 2, 3]], [["a", "b"]]] => [[1, "a"], [2, "b"]]
        ["entries", ["fromEntries", [[["b", 1], [1, 2], ["b", 3]]]]] => [["b", 3], ["1", 2]]
        ["fromEntries", [[["a"]]]] => error
        ["filter", ["$", "/a"], "x", ["$?", "x/b"]] => [{"b": null}]
        ["map", [[[1], [2]]], "x", ["map", ["$", "x"], "x", ["+", ["$", "x"], ["$", "/a/0"]]]] => [[4], [5]]
        ["reduce", [["a", "b"]], "", "all", "x", [".", ["$", "x"], ["$", "all"]]] => "ba"
        ["map", {}, "x", 1] => error
    "#,
    );
}

#[test]
fn objects() {
    check(
        r#"
        ["keys", ["$", "/o"]] => ["1", "a/b", "z"]
        ["values", ["o.set", ["$", "/o"], "n", 4, 1, 5]] => [5, 3, 1, 4]
        ["keys", [[]]] => error
        ["o.del", ["$", "/o"], 1, "z", "none"] => {"a/b": 3}
        ["jp.add", ["$", "/a"], "/2/c", 1, "/0", 0, "/-", 9, "/5", 10] => [0, 3, 1, {"b": null, "c": 1}, 9, 10]
        ["jp.add", 1, "", 2] => 2
        ["jp.add", {}, "/a/b", 1] => error
        ["jp.add", [[]], "/1", 1] => error
        ["jp.add", {"a": 1}, "/a/b", 1] => error
        ["&&", ["jp.add", ["$", ""], "/o/z", 0], ["$", "/o/z"]] => 1
    "#,
    );
}

#[test]
fn refusals_name_the_place_and_the_cause() {
    let refusals = [
        ("[]", "[]", "an expression cannot be empty; the empty array is [[]]"),
        (
            r#"["!", [1, 2]]"#,
            "1",
            "expected an operator (a literal array goes in double brackets), found a number",
        ),
        (r#"["!", ["lenn", 1]]"#, r#""lenn""#, r#"unknown operator "lenn"; did you mean "len"?"#),
        (r#"["+", 1]"#, r#"["+", 1]"#, r#""+" takes 2 or more operands, found 1"#),
        (r#"["$", 1, 2, 3]"#, r#"["$", 1, 2, 3]"#, r#""$" takes 1 or 2 operands, found 3"#),
        (
            r#"["o.set", 1, 2]"#,
            r#"["o.set", 1, 2]"#,
            r#""o.set" takes an odd number of operands, 3 or more, found 2"#,
        ),
        (
            r#"["matches", 1, ["$", ""]]"#,
            r#"["$", ""]"#,
            "expected a literal pattern, found an array",
        ),
        (r#"["map", 1, "", 1]"#, r#""""#, "a variable needs a name; the empty one is the input"),
        (r#"["jp.add", 1, "a", 1]"#, r#""a""#, r#""a" is not a JSON Pointer"#),
    ];
    for (expression, place, message) in refusals {
        assert_refusals(&builder(Notation::JsonType), &[(&source(expression), place, message)]);
    }
}

#[test]
fn growth_ends_at_the_work_limit() {
    let record = format!("[{}]", joined(80, |_| "0".into()));
    let doubling = |step: &str| {
        format!(r#"["reduce", ["$", ""], [["a"]], "v", "x", [{step}, ["$", "v"], ["$", "v"]]]"#)
    };
    // This one is small in memory, as both halves are the same value.
    let tree = doubling(r#""push", [[]]"#);
    for expression in [
        doubling(r#""cat""#),
        doubling(r#""concat""#),
        format!(r#"["str", {tree}]"#),
        format!(r#"["==", {tree}, {tree}]"#),
    ] {
        let rejection =
            validating(&expression).validator().validate(record.as_bytes()).unwrap_err();
        assert_eq!(rejection.status(), Status::Limit, "{expression}");
    }
}

#[test]
fn passes_over_a_large_record_are_within_the_work_limit() {
    let record = format!("[{}]", joined(30_000, |n| n.to_string()));
    let expression =
        r#"["==", ["len", ["sort", ["map", ["$", ""], "x", ["*", 2, ["$", "x"]]]]], 30000]"#;
    assert!(validating(expression).is_valid(record.as_bytes()));
}

#[test]
fn depth_takes_no_stack() {
    let record = format!("{}{}", "[".repeat(20_000), "]".repeat(20_000));
    let expression =
        r#"["&&", ["==", ["$", ""], ["$", ""]], ["==", ["len", ["str", ["$", ""]]], 40000]]"#;
    let limits = Limits::default().with_depth(20_000).with_work(100);
    let schema = builder(Notation::JsonType).limits(limits).compile(&source(expression)).unwrap();
    assert!(schema.is_valid(record.as_bytes()));

    let nested = format!(r#"{}["$", ""]{}"#, r#"["!", "#.repeat(1000), "]".repeat(1000));
    assert_verdicts(&validating(&nested), &["1"], &["0"]);
}

#[test]
fn memory_is_capped_where_the_work_limit_would_allow_more() {
    let record = format!("{:?}", "a".repeat(1 << 20));
    let copies = source(&format!(r#"["cat", {}]"#, joined(20, |_| r#"["$", ""]"#.into())));
    let status = |record_bytes| {
        let limits = Limits::default().with_record_bytes(record_bytes);
        let schema = builder(Notation::JsonType).limits(limits).compile(&copies).unwrap();
        schema.validator().validate(record.as_bytes()).map_err(|rejection| rejection.status())
    };
    assert_eq!((status(2 << 20), status(8 << 20)), (Err(Status::Limit), Ok(())));
}

#[test]
fn keys_keep_the_order_of_the_text() {
    let schema = validating(r#"["==", ["keys", ["$", ""]], [["z", "1"]]]"#);
    assert!(schema.is_valid(br#"{"z": 0, "1": 0}"#));
    assert!(!schema.is_valid(br#"{"1": 0, "z": 0}"#));
}
