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
