//! Records on which a careless explanation would run into the work limit, or off the stack.

use tapeline::{ErrorKind, Limits, OutputFormat, Schema, Status};

/// The pointer and message of the only error, found on a small stack.
#[track_caller]
fn only_error(schema: &str, record: String) -> (String, String) {
    let schema = Schema::compile(schema).unwrap();
    let explain = move || schema.validator().validate(record.as_bytes()).unwrap_err();
    let thread = std::thread::Builder::new().stack_size(2 << 20).spawn(explain).unwrap();
    let rejection = thread.join().unwrap();
    let [error] = rejection.errors() else { panic!("{rejection}") };
    assert!(!rejection.is_truncated(), "{rejection}");
    (error.instance_location().into(), error.message().into())
}

fn nested(open: &str, core: &str, close: &str, depth: usize) -> String {
    [open.repeat(depth), core.into(), close.repeat(depth)].concat()
}

const EXPRESSION: &str = r##"{"oneOf": [
    {"type": "number"},
    {"type": "object", "properties": {"op": {"const": "+"}, "args": {"items": {"$ref": "#"}}}, "required": ["op"]},
    {"type": "object", "properties": {"op": {"const": "*"}, "args": {"items": {"$ref": "#"}}}, "required": ["op"]}
]}"##;

#[test]
fn a_deep_and_wide_tagged_union_takes_one_branch_a_level() {
    let core = format!("{}null", "1,".repeat(50_000));
    let (pointer, message) =
        only_error(EXPRESSION, nested(r#"{"op":"*","args":["#, &core, "]}", 500));
    assert_eq!(pointer, "/args/0".repeat(499) + "/args/50000");
    assert_eq!(message, "expected a number or an object, found null");
}

#[test]
fn a_deep_and_wide_recursive_schema_is_walked_once() {
    let core = format!("{}1", "[],".repeat(50_000));
    let schema = r##"{"type": "array", "items": {"$ref": "#"}}"##;
    assert_eq!(only_error(schema, nested("[", &core, "]", 1000)).0, "/0".repeat(999) + "/50000");
}

/// The verdict gives each branch up at its first failure, but the explanation goes into both.
const FORKING: &str = r##"{"anyOf": [
    {"type": "array", "minItems": 2, "items": {"$ref": "#"}},
    {"type": "array", "minItems": 3, "items": {"$ref": "#"}}
]}"##;

#[test]
fn branches_that_share_a_recursion_are_not_explained_twice() {
    let record = nested("[", "1", "]", 200);
    for all_branches in [false, true] {
        let schema = Schema::builder().all_branches(all_branches).compile(FORKING).unwrap();
        let rejection = schema.validator().validate(record.as_bytes()).unwrap_err();
        assert_ne!(*rejection.errors()[0].kind(), ErrorKind::Unexplained);
        assert!(
            serde_json::to_string(&rejection.output(OutputFormat::Detailed)).unwrap().len()
                < 1 << 20
        );
    }
}

/// Each branch checks all that is below before it looks at the key that tells it from the other.
const UNTAGGED: &str = r##"{"anyOf": [
    {"type": "object", "properties": {"next": {"$ref": "#"}, "id": {"type": "string"}}},
    {"type": "object", "properties": {"next": {"$ref": "#"}, "id": {"type": "integer"}}}
]}"##;

#[test]
fn an_untagged_recursive_union_is_explained_at_any_depth() {
    for depth in [60, 500] {
        let record = nested(r#"{"next":"#, "1", r#","id":1}"#, depth);
        let (pointer, message) = only_error(UNTAGGED, record);
        assert_eq!(pointer, "/next".repeat(depth));
        assert_eq!(message, "expected an object, found a number");
    }
}

#[test]
fn an_untagged_recursive_union_is_annotated_at_any_depth() {
    let schema = Schema::compile(&UNTAGGED.replacen('{', r#"{"title": "t","#, 1)).unwrap();
    let record = nested(r#"{"next":"#, "{}", r#","id":1}"#, 60);
    assert_eq!(schema.validator().annotate(record.as_bytes()).unwrap().iter().count(), 61);
}

#[test]
fn many_errors_are_placed_in_one_pass() {
    const COUNT: usize = 30_000;
    let builder = Schema::builder().limits(Limits::default().with_errors(usize::MAX));
    let record = format!("[{}1]", "1,\n".repeat(COUNT - 1));
    let schema = builder.compile(r#"{"items": {"type": "null"}}"#).unwrap();
    let rejection = schema.validator().validate(record.as_bytes()).unwrap_err();
    let last = rejection.errors().last().unwrap();
    assert_eq!((rejection.errors().len(), last.line()), (COUNT, Some(COUNT)));
}

#[test]
fn the_search_for_misplaced_keys_ends_with_its_budget() {
    let named: Vec<_> = (0..2000).map(|key| format!(r#""k{key}": {{}}"#)).collect();
    let schema = format!(
        r#"{{"properties": {{{}, "list": {{"items": {{"additionalProperties": false}}}}}}}}"#,
        named.join(",")
    );
    let builder = Schema::builder().limits(Limits::default().with_errors(usize::MAX));
    let record = format!(r#"{{"list": [{}]}}"#, [r#"{"k0": 1}"#; 300].join(","));
    let rejection = builder.compile(&schema).unwrap().validate(record.as_bytes()).unwrap_err();
    let has_hint = |index: usize| rejection.errors()[index].message().contains("it belongs");
    assert_eq!((has_hint(0), has_hint(299)), (true, false));
}

#[test]
fn one_key_is_found_missing_among_thousands() {
    let keys: Vec<_> = (0..5000).map(|key| format!("\"{key:x}\"")).collect();
    let members: Vec<_> = keys[..4999].iter().map(|key| format!("{key}:0")).collect();
    let schema = format!(r#"{{"required": [{}]}}"#, keys.join(","));
    let (_, message) = only_error(&schema, format!("{{{}}}", members.join(",")));
    assert_eq!(message, "missing required key \"1387\"");
}

#[test]
fn a_cycle_that_only_the_explanation_reaches_leaves_the_record_invalid() {
    let schema = r##"{"type": "string", "properties": {"a": {"$ref": "#/$defs/a"}}, "$defs": {"a": {"$ref": "#/$defs/a"}}}"##;
    let rejection =
        Schema::compile(schema).unwrap().validator().validate(br#"{"a": 1}"#).unwrap_err();
    assert_eq!((rejection.status(), rejection.is_truncated()), (Status::Invalid, true));
    assert_eq!(rejection.to_string(), "1:1: expected a string, found an object");
}

#[test]
fn a_record_stays_invalid_when_its_explanation_runs_out_of_work() {
    // The verdict stops at `maxLength`. Only the explanation meets the pattern, and ahead of it.
    let schema = r#"{"pattern": "^(a*)*\\1b$", "maxLength": 3}"#;
    let record = format!("\"{}\"", "a".repeat(64));
    let rejection =
        Schema::compile(schema).unwrap().validator().validate(record.as_bytes()).unwrap_err();
    assert_eq!((rejection.status(), rejection.is_truncated()), (Status::Invalid, true));
    assert_eq!(*rejection.errors()[0].kind(), ErrorKind::Unexplained);
}

#[test]
fn listing_all_branches_does_not_ask_for_a_verdict_at_every_level() {
    let builder = Schema::builder().all_branches(true).limits(Limits::default().with_depth(20_000));
    let schema = r##"{"anyOf": [{"type": "null"}, {"type": "array", "items": {"$ref": "#"}}]}"##;
    let record = nested("[", "1", "]", 20_000);
    let rejection = builder.compile(schema).unwrap().validator().validate(record.as_bytes());
    assert!(!rejection.unwrap_err().is_truncated());
}
