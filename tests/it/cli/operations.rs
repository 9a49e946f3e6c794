//! `select`, `narrow` and `normalize`.

use super::Folder;

fn cells() -> Folder {
    Folder::empty()
        .with("s.json", r#"{"items": {"type": "string"}}"#)
        .with("store.json", r#"{"a": "text", "n": 1, "deep": [[[]]]}"#)
}

#[test]
fn select_answers_each_record_and_fails_if_one_is_invalid() {
    cells()
        .run(r#"echo '[{"/": "n"}] [{"/": "a"}]' | tapeline select -s s.json --store store.json"#)
        .exits(1)
        .prints(concat!(
            "{\"valid\":false,\"cells\":[],\"classification\":[]}\n",
            "{\"valid\":true,\"cells\":[\"a\"],\"classification\":[]}\n"
        ));
}

#[test]
fn select_places_an_error_in_a_cell_at_its_link() {
    cells()
        .run(r#"echo '[{"/": "a"}, {"/": "n"}]' | tapeline select -s s.json --store store.json"#)
        .exits(1)
        .says(":1:14")
        .says("/1")
        .says(r#"in the cell "n""#);
}

#[test]
fn select_keeps_its_verdict_when_the_failing_cells_nest_too_deep_to_explain() {
    let outcome = cells()
        .with("in.json", r#"[{"/": "deep"}]"#)
        .run("tapeline select -s s.json --store store.json --max-depth 3 in.json")
        .exits(1)
        .prints(r#""valid":false"#)
        .says("invalid once its links are followed");
    assert!(!outcome.stderr.contains("--max-work"), "{}", outcome.stderr);
}

#[test]
fn select_filters_and_blames_no_undeclared_member() {
    let schema = r#"{"properties": {"n": {"type": "number"}}, "additionalProperties": false}"#;
    let outcome = cells()
        .with("closed.json", schema)
        .with("in.jsonl", "{\"n\": 1.50, \"extra\": 0}\n{\"n\": true,\t\"extra\": 0}\n")
        .run("tapeline select -s closed.json --store store.json --filter in.jsonl")
        .exits(1)
        .prints(concat!(
            "{\"valid\":true,\"cells\":[],\"classification\":[],\"data\":{\"n\":1.50}}\n",
            "{\"valid\":false,\"cells\":[],\"classification\":[],\"data\":null}\n"
        ))
        .says("in.jsonl:2:7");
    assert_eq!(outcome.stderr.matches("in.jsonl:").count(), 1, "{}", outcome.stderr);
}

#[test]
fn select_names_a_bad_store_or_cell() {
    let folder = cells().with("list.json", "[]");
    let select = |flags| {
        folder.run(&format!(r#"echo '[{{"/": "deep"}}]' | tapeline select -s s.json {flags}"#))
    };
    select("--store none.json").exits(2).says("cannot read the store none.json");
    select("--store list.json").exits(2).says("expected an object");
    select("--store store.json >> store.json").exits(2).says("same file");
    select("--store store.json --max-depth 2")
        .exits(1)
        .says(r#"in the cell "deep""#)
        .says("--max-depth");
}

#[test]
fn narrow_refuses_a_malformed_pointer() {
    cells().run("tapeline narrow -s s.json --pointer a").exits(2).says("not a JSON Pointer");
    cells().run("tapeline narrow -s s.json --pointer /a").exits(0).prints("true\n");
}

#[test]
fn normalize_goes_on_after_a_malformed_line_and_minds_no_invalid_one() {
    Folder::empty()
        .with("s.json", r#"{"properties": {"n": {"type": "string", "default": "x"}}}"#)
        .with("in.jsonl", "{}\n{\n{\"n\": 1.0}\n")
        .run("tapeline normalize -s s.json in.jsonl")
        .exits(1)
        .prints("{\"n\":\"x\"}\n{\"n\":1.0}\n")
        .says("in.jsonl:2:");
}
