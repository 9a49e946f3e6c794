//! Schemas inferred from records.

use std::fs;

use fastrand::Rng;
use serde_json::{Value, json};
use tapeline::{Inference, Limits, Schema, Status};

use crate::support::{entries, outside};

fn learn(records: &[impl AsRef<str>], closed: bool) -> String {
    let mut inference = Inference::new().closed(closed);
    records.iter().for_each(|record| inference.add(record.as_ref().as_bytes()).unwrap());
    inference.to_json_schema()
}

fn compile(text: &str) -> Schema {
    Schema::builder().assert_formats(true).compile(text).unwrap()
}

/// The text of the schema, which must accept all of `records`.
#[track_caller]
fn checked(records: &[impl AsRef<str>], closed: bool) -> String {
    let text = learn(records, closed);
    let mut validator = compile(&text).validator();
    for record in records.iter().map(AsRef::as_ref) {
        if let Err(rejection) = validator.validate(record.as_bytes()) {
            panic!("{rejection}\n{record:.2000}\n{text:.4000}");
        }
    }
    text
}

/// The open schema, without `$schema`. The closed one is checked too.
#[track_caller]
fn infer(records: impl IntoIterator<Item = impl ToString>) -> Value {
    let records: Vec<_> = records.into_iter().map(|record| record.to_string()).collect();
    checked(&records, true);
    let mut schema: Value = serde_json::from_str(&checked(&records, false)).unwrap();
    schema.as_object_mut().unwrap().remove("$schema").unwrap();
    schema
}

/// A distinct word for each number.
fn word(number: usize) -> String {
    number.to_string().bytes().map(|digit| char::from(digit - b'0' + b'a')).collect()
}

#[test]
fn types_nulls_and_required_keys_in_the_producers_order() {
    let schema = infer([
        r#"{"z": 1, "m": 1.0, "a": null, "n": null, "list": []}"#,
        r#"{"z": "x", "z": 1e400, "extra": true, "m": 2, "a": 3, "n": null, "list": ["x", false]}"#,
    ]);
    let properties = json!({
        "z": {"type": "number"},
        "extra": {"type": "boolean"},
        "m": {"type": "number"},
        "a": {"type": ["integer", "null"]},
        "n": {},
        "list": {"type": "array", "items": {"type": ["string", "boolean"]}},
    });
    let required = ["z", "m", "a", "n", "list"];
    assert_eq!(schema, json!({"type": "object", "properties": properties, "required": required}));

    let text = learn(&[r#"{"z": 1, "a": 1}"#, r#"{"z": 1, "m": 1, "a": 1}"#], false);
    assert!(["\"z\"", "\"m\"", "\"a\""].map(|key| text.find(key).unwrap()).is_sorted());
}

#[test]
fn a_closed_schema_rejects_new_keys_but_in_maps() {
    let records = [r#"{"by_day": {"2031-05-17": 4}}"#];
    let (open, closed) = (compile(&learn(&records, false)), compile(&learn(&records, true)));
    let new_key = br#"{"by_day": {}, "more": 1}"#;
    assert!(open.is_valid(new_key) && !closed.is_valid(new_key));
    assert!(closed.is_valid(br#"{"by_day": {"2031-05-18": 5}}"#));
}

#[test]
fn a_format_must_hold_for_every_string() {
    let format = |texts: &[&str]| infer(texts.iter().map(|text| json!(text)))["format"].clone();
    assert_eq!(format(&["2031-05-17T08:00:00Z", "2031-05-18T09:30:00.5+02:00"]), "date-time");
    assert_eq!(format(&["ann@example.com"]), "email");
    assert_eq!(infer([r#""https:\/\/example.com\/""#])["format"], "uri");
    for texts in [&["2031-05-17", "2031-02-30"][..], &["10.0.0.1", "::1"], &["a:b"], &["word"]] {
        assert_eq!(format(texts), Value::Null, "{texts:?}");
    }
}

#[test]
fn an_enum_takes_strong_evidence() {
    let cycle = |values: &[Value], count| values.iter().cycle().take(count).cloned().collect();
    let sizes = [json!("small"), json!("large"), Value::Null];
    let strong: Vec<_> = cycle(&sizes, 150);
    assert_eq!(infer(&strong)["enum"], json!(["large", "small", null]));
    let weak = [
        cycle(&sizes, 60),
        [strong.clone(), vec![json!("rare")]].concat(),
        cycle(&[json!("only")], 150),
        cycle(&[json!("web-1"), json!("web-2")], 150),
        cycle(&[json!("small"), json!("large"), json!(1)], 150),
    ];
    for records in weak {
        assert_eq!(infer(&records)["enum"], Value::Null, "{}", records[0]);
    }
}

#[test]
fn keys_that_are_data_make_a_map() {
    let map = |values| json!({"type": "object", "additionalProperties": values});
    let integers = map(json!({"type": "integer"}));
    for key in
        ["17", "2031-05-17", "ann@example.com", "10.0.0.1", "src/main.rs", "user_48213", "v1.2"]
    {
        assert_eq!(infer([json!({key: 1})]), integers, "{key}");
    }
    assert_eq!(infer((0..20).map(|n| json!({word(n): n}))), integers);
    assert_eq!(infer((0..400).map(|n| json!({word(n % 40): n}))), integers);

    let wide = |keys, value: Value| Value::from_iter((0..keys).map(|n| (word(n), value.clone())));
    assert_eq!(infer([wide(1100, json!(1))]), integers);
    assert_eq!(
        infer([wide(40, json!({"n": 1}))])["additionalProperties"]["required"],
        json!(["n"])
    );
    assert_eq!(infer([wide(100, json!(1))]), integers);
    let rows = infer([wide(100, json!(1)), wide(100, json!(2))]);
    assert_eq!(rows["required"].as_array().unwrap().len(), 100);

    for count in [40, 1100] {
        let beside_a_name = infer((0..count).map(|n| json!({word(n): n, "total": true})));
        assert_eq!(beside_a_name["properties"], json!({"total": {"type": "boolean"}}));
        assert_eq!(beside_a_name["additionalProperties"], json!({"type": "integer"}));
    }
}

#[test]
fn groups_with_too_many_keys_merge_without_losing_a_value() {
    let mut rng = Rng::with_seed(1);
    for kinds in [["few", "many"], ["many", "few"], ["many", "more"]] {
        let mut records = Vec::new();
        for kind in kinds {
            let changing = if kind == "few" { 0 } else { 60 };
            for n in 0..20 {
                let keys = (0..changing).map(|_| (word(rng.usize(..1_000_000)), json!(n)));
                let mut record = Value::from_iter(keys);
                (record["kind"], record[kind]) = (json!(kind), json!(true));
                records.push(record);
            }
        }
        // Each group gets the other's own key, with another type, once it has no room for it.
        records.extend([0, 1].map(|at| json!({"kind": kinds[at], kinds[1 - at]: [at]})));
        records.push(json!({}));
        checked(&records.iter().map(Value::to_string).collect::<Vec<_>>(), true);
    }
}

#[test]
fn the_key_that_decides_the_shape_is_the_tag() {
    let event = |n: usize| {
        let (kind, data) = match n % 3 {
            0 => ("click", json!({"x": n})),
            1 => ("tap", json!({"x": n})),
            _ => ("view", json!({"page": n})),
        };
        json!({"id": word(n), "area": word(n % 5), "kind": kind, "data": data})
    };
    let schema = infer((0..90).map(event).chain([Value::Null]));
    let [pointing, view, null] = &schema["oneOf"].as_array().unwrap()[..] else {
        panic!("{schema}")
    };
    assert_eq!(pointing["properties"]["kind"], json!({"enum": ["click", "tap"]}));
    assert_eq!(view["properties"]["kind"], json!({"const": "view"}));
    assert_eq!(view["properties"]["data"]["required"], json!(["page"]));
    assert_eq!(*null, json!({"type": "null"}));
}

#[test]
fn a_key_that_decides_nothing_is_no_tag_and_is_not_copied() {
    let record = |n: usize| json!({"user": format!("secret {}", word(n % 7)), word(n % 2): 1});
    let unique = |n: usize| json!({"user": format!("secret {}", word(n)), word(n % 2): 1});
    for schema in [infer((0..140).map(record)), infer((0..30).map(unique))] {
        assert!(!schema.to_string().contains("secret"), "{schema}");
    }
}

#[test]
fn a_rejected_record_changes_nothing() {
    let mut inference = Inference::with_limits(Limits::default().with_depth(2));
    let empty = inference.to_json_schema();
    assert!(compile(&empty).is_valid(b"7"));
    let rejection = inference.add(b"{\"a\": 1,\n \"b\": ?}").unwrap_err();
    assert_eq!((rejection.status(), rejection.errors()[0].line()), (Status::Malformed, Some(2)));
    assert_eq!(inference.add(b"[[[]]]").unwrap_err().status(), Status::Limit);
    assert_eq!(inference.to_json_schema(), empty);
}

const SCALARS: &[&str] = &[
    "null",
    "true",
    "0",
    "-0",
    "1.0",
    "2.5",
    "1e999",
    "123456789012345678901234567890123456789012",
    r#""""#,
    r#""on""#,
    r#""o\u006e""#,
    r#""off""#,
    r#""2031-05-17""#,
    r#""2031-05-17T08:00:00Z""#,
    r#""http:\/\/example.com""#,
    r#""::1""#,
];
const KEYS: &[&str] =
    &["a", r"\u0061", "b", "c", "kind", "", "$ref", "$id", "7", "a/b", r"\n", "é"];

/// Records that follow one random plan, which `plan` draws, but for the share `noise` of their values.
struct Producer {
    rng: Rng,
    noise: f32,
}

impl Producer {
    fn value(&mut self, plan: u64, depth: usize) -> String {
        let strays = self.rng.f32() < self.noise;
        let mut plan = Rng::with_seed(if strays { self.rng.u64(..) } else { plan });
        match plan.u8(if depth == 0 {
            0..3
        } else if depth < 3 {
            0..7
        } else {
            3..6
        }) {
            0 | 1 => self.object(&mut plan, depth),
            2 => {
                let items = plan.u64(..);
                let items: Vec<_> =
                    (0..self.rng.u8(..4)).map(|_| self.value(items, depth + 1)).collect();
                format!("[{}]", items.join(","))
            }
            3 => format!("\"{}\"", word(self.rng.usize(..plan.choice([2, 17, 70]).unwrap()))),
            4 | 5 => SCALARS[(plan.usize(..99) + self.rng.usize(..2)) % SCALARS.len()].into(),
            _ => {
                let depth = plan.usize(12..20);
                format!("{}{}{}", "[{\"a\":".repeat(depth), self.value(0, 3), "}]".repeat(depth))
            }
        }
    }

    fn object(&mut self, plan: &mut Rng, depth: usize) -> String {
        let variant = self.rng.usize(..plan.choice([1, 2, 3, 70]).unwrap());
        let mut members = vec![format!("\"kind\":\"{}\"", word(variant)); plan.usize(..2)];
        let mut plan = Rng::with_seed(plan.u64(..) ^ variant as u64);
        for _ in 0..plan.u8(..5) {
            let key = match plan.choice(KEYS).filter(|_| plan.u8(..4) > 0) {
                Some(key) => key.to_string(),
                None => word(self.rng.usize(..50)),
            };
            members.push(format!("\"{key}\":{}", self.value(plan.u64(..), depth + 1)));
        }
        if self.rng.f32() < self.noise {
            self.rng.shuffle(&mut members);
        }
        format!("{{{}}}", members.join(","))
    }
}

#[test]
fn every_record_that_was_seen_is_accepted() {
    let mut schemas = String::new();
    for seed in 0..32 {
        let mut rng = Rng::with_seed(seed);
        let (count, noise) = (rng.choice([3, 20, 40, 110]), rng.choice([0.0, 0.0, 0.01, 0.2]));
        let mut producer = Producer { rng, noise: noise.unwrap() };
        let records: Vec<_> = (0..count.unwrap()).map(|_| producer.value(seed, 0)).collect();
        schemas += &checked(&records, seed % 4 > 0);
    }
    for keyword in ["oneOf", "enum", "format", "additionalProperties\": {"] {
        assert!(schemas.contains(keyword), "no schema has {keyword}");
    }
}

#[test]
fn depth_and_long_keys_do_not_grow_the_schema() {
    let deep = format!("{}1{}", "[{\"a\":".repeat(512), "}]".repeat(512));
    let long_key = format!("{{\"{}\": 1}}", "k".repeat(50_000));
    let check = move || assert!(checked(&[deep, long_key], true).len() < 20_000);
    std::thread::Builder::new().stack_size(512 << 10).spawn(check).unwrap().join().unwrap();
}

#[test]
fn too_many_places_are_given_up_from_the_deepest() {
    // Each array is a place of its own, at two bytes of input.
    let nest = format!("{}{}", "[".repeat(6), "]".repeat(6));
    let object = |keys, value: &str| {
        let members: Vec<_> = (0..keys).map(|n| format!("\"{}\":{value}", word(n))).collect();
        format!("{{{}}}", members.join(","))
    };
    let huge = format!(r#"{{"id": 1, "tree": {}, "last": [1]}}"#, object(600, &object(60, &nest)));
    let text = checked(&[&huge, r#"{"id": 2, "tree": {"a": 1}, "last": ["x"]}"#], true);
    assert!(text.len() < 100_000, "{}", text.len());
    assert!(!compile(&text).is_valid(br#"{"id": "2", "tree": {"a": 1}, "last": []}"#));
}

#[test]
#[ignore = "needs the streams in TAPELINE_DATA"]
fn half_of_a_stream_tells_the_other_half() {
    for stream in entries(&outside("streams")) {
        let text = fs::read_to_string(stream.join("instances.jsonl")).unwrap();
        let [seen, rest] =
            [0, 1].map(|skip| text.lines().skip(skip).step_by(2).collect::<Vec<_>>());
        let schema = checked(&seen, false);
        let mut validator = compile(&schema).validator();
        let accepted = rest.iter().filter(|record| validator.is_valid(record.as_bytes())).count();
        println!("{}: {accepted} of {}", stream.display(), rest.len());
        // It has a few examples of each of many events, and no key that names the event.
        assert!(stream.ends_with("github-webhooks") || 100 * accepted >= 99 * rest.len());

        let schema: Value = serde_json::from_str(&schema).unwrap();
        let branches = schema["oneOf"].as_array().map_or(&[][..], Vec::as_slice);
        let tagged = branches.iter().filter(|it| it["properties"]["_path"]["const"].is_string());
        assert_eq!(tagged.count(), if stream.ends_with("zeek-mixed") { 7 } else { 0 });
    }
}
