//! `Report`: fields, counts, bounds and the page.

use serde_json::{Value, json};
use tapeline::ingest::{Event, Framing, Ingest};
use tapeline::{Limits, Report, Schema};

fn report_of(ingest: &Ingest, file: &str, records: &[u8]) -> Report {
    let (mut report, mut stream) = (Report::new(), ingest.stream_local(records));
    while let Some(event) = stream.next_event().unwrap() {
        if let Event::Record(record) = event {
            report.add(file, record);
        }
    }
    report
}

fn lines(schema: &Schema) -> Ingest {
    Ingest::new(schema).framing(Framing::Lines).threads(1)
}

fn report(schema: Value, records: &str) -> Report {
    report_of(&lines(&Schema::compile(&schema.to_string()).unwrap()), "a", records.as_bytes())
}

fn parsed(report: &Report) -> Value {
    serde_json::from_str(&report.to_json()).unwrap()
}

/// `COUNT FIELD KEYWORD` for each entry.
fn rows(report: &Report) -> Vec<String> {
    let row = |it: &Value| {
        let [field, keyword] = ["field", "keyword"].map(|key| it[key].as_str().unwrap());
        format!("{} {field} {keyword}", it["count"])
    };
    parsed(report)["fields"].as_array().unwrap().iter().map(row).collect()
}

#[test]
fn the_json_has_the_totals_and_the_most_frequent_first() {
    let schema = r#"{"properties": {"n": {"type": "integer"}}}"#;
    let schema = Schema::builder().limits(Limits::default().with_depth(2)).compile(schema).unwrap();
    let records = "[[[]]]\n{\"n\":\"x\"}\n{}\n{\"n\":null}\n{\"n\":null}\n{\n";
    let report = report_of(&lines(&schema), "a", records.as_bytes());
    assert_eq!(rows(&report), ["3 /n type", "1  limit", "1  malformed"]);
    let mut json = parsed(&report);
    json["fields"].as_array_mut().unwrap().truncate(1);
    let first = [2, 4, 5].map(|line| json!({"file": "a", "line": line}));
    let message = "expected an integer, found null";
    let field =
        json!({"field": "/n", "keyword": "type", "message": message, "count": 3, "first": first});
    assert_eq!(
        json,
        json!({"records": 6, "valid": 1, "invalid": 3, "malformed": 1, "limit": 1, "fields": [field]})
    );
}

#[test]
fn a_key_is_kept_only_where_the_schema_names_it() {
    let item = json!({"properties": {"n": {"type": "integer"}}, "required": ["a/b"]});
    let schema = json!({
        "$defs": {"item": item},
        "properties": {
            "list": {"items": {"$ref": "#/$defs/item"}},
            "map": {"additionalProperties": {"allOf": [{"$ref": "#/$defs/item"}]}},
            "pair": {"prefixItems": [{"type": "null"}, {"type": "null"}]},
            "codes": {"properties": {"200": {"type": "null"}}, "propertyNames": {"maxLength": 3}},
            "x-own": true,
        },
        "patternProperties": {"^x-": {"$ref": "#/$defs/item"}},
        "additionalProperties": false,
    });
    for (record, expected) in [
        (r#"{"list": [{"a/b": 0, "n": ""}, {"a/b": 0, "n": []}]}"#, "2 /list/*/n type"),
        (r#"{"map": {"n": {}, "list": {}, "7": {}}}"#, "3 /map/*/a~1b required"),
        (r#"{"pair": [1, 2]}"#, "2 /pair/* type"),
        (r#"{"codes": {"200": 1}}"#, "1 /codes/200 type"),
        (r#"{"codes": {"long": 1, "longer": 1}}"#, "2 /codes/* maxLength"),
        (r#"{"x-1": {"a/b": 0, "n": ""}}"#, "1 /*/n type"),
        (r#"{"x-own": {"a/b": 0, "n": ""}}"#, "1 /x-own/n type"),
        (r#"{"one": 1, "two": 2}"#, "2 /* additionalProperties"),
    ] {
        assert_eq!(rows(&report(schema.clone(), record)), [expected], "{record}");
    }
}

#[test]
fn rules_with_one_keyword_are_apart_only_if_they_ask_for_different_things() {
    let case = |tag: &str, least: u8| {
        let properties = json!({"tag": {"const": tag}, "n": {"minimum": least}});
        json!({"properties": properties, "required": ["tag"]})
    };
    let schema = json!({"oneOf": [case("a", 1), case("b", 1), case("c", 5)]});
    let records = ["a", "b", "c"].map(|tag| json!({"tag": tag, "n": 0}).to_string()).join("\n");
    assert_eq!(rows(&report(schema, &records)), ["2 /n minimum", "1 /n minimum"]);
}

#[test]
fn a_report_stays_small_whatever_the_keys_are() {
    let long = "k".repeat(5000);
    let records: String = (0..300).map(|n| format!("{{\"{n}{long}\":1}}\n")).collect();
    let report = report(json!({"additionalProperties": false}), &records);
    assert_eq!(rows(&report), ["300 /* additionalProperties"]);
    assert!(report.to_json().len() < 2000 && report.to_html().len() < 30_000);
    assert!(report.to_html().contains("with other messages</i><b>296</b>"));
}

#[test]
fn what_is_left_out_is_told() {
    let keys = Vec::from_iter((0..50).map(|n| format!("k{n}")));
    let schema = json!({"items": {"$ref": "#"}, "required": keys});
    let nested = |depth| format!("{}{{}}{}\n", "[".repeat(depth), "]".repeat(depth));
    let records = String::from_iter((0..41).map(nested)) + "{}\n{\n";
    let full = report(schema, &records);
    assert_eq!(parsed(&full)["omitted"], 50);
    let rows = rows(&full);
    assert_eq!((&*rows[0], &*rows[2000]), ("2 /k0 required", "1  malformed"));
    assert!(full.to_html().contains("which leaves out 50 errors"));

    let whole = report(json!({"items": {"type": "null"}}), "[0]");
    assert!(!whole.to_html().contains(r#"class="note""#));
    let cut = report(json!({"items": {"type": "null"}}), &json!(vec![0; 101]).to_string());
    assert!(cut.to_html().contains("1 rejected record may have more errors"));
}

#[test]
fn the_page_shows_where_the_rejects_lie() {
    let records = ["0\n".repeat(600), "1\n".repeat(3), "0\n".repeat(398), "1\n".into()].concat();
    let page = report(json!({"const": 0}), &records).to_html();
    for part in [
        "4 of 1,002 records rejected",
        "A bar is for 8 records",
        "Records 601 to 608: 3 rejected",
        "Records 1,001 to 1,002: 1 rejected",
    ] {
        assert!(page.contains(part), "no {part:?} in {page}");
    }
    assert!(Report::new().to_html().contains("0 records, none rejected"));
}

#[test]
fn keys_and_file_names_stay_text_and_values_stay_out() {
    let key = "<script>\u{202e}&";
    let schema = json!({"properties": {key: {"type": "null"}}, "additionalProperties": false});
    let record = json!({key: "secret", "<img>": "secret"}).to_string();
    let [hidden, shown] = [false, true].map(|values| {
        let schema = Schema::builder().values_in_messages(values).compile(&schema.to_string());
        report_of(&lines(&schema.unwrap()), "<img>.json", record.as_bytes())
    });
    let page = hidden.to_html();
    assert!(page.contains(r"/&lt;script&gt;\u{202e}&amp;") && page.contains("&lt;img&gt;.json"));
    assert!(!page.contains("<script") && !page.contains("<img"));
    assert!(page.contains("default-src 'none'"));
    assert!(!page.contains("secret") && !hidden.to_json().contains("secret"));
    assert!(shown.to_html().contains("secret") && shown.to_json().contains("secret"));
}

#[cfg(feature = "msgpack")]
#[test]
fn a_binary_place_has_an_offset() {
    let schema = Schema::compile(r#"{"items": {"const": 1}}"#).unwrap();
    let report = report_of(&lines(&schema).framing(Framing::MessagePack), "a", b"\x91\x01\x91\x02");
    let first = json!([{"file": "a", "line": null, "offset": 3}]);
    assert_eq!(parsed(&report)["fields"][0]["first"], first);
}
