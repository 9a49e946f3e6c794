//! YAML as libyaml and PyYAML read it: loose indentation, local tags, the scalars of 1.1, repeated keys.

use tapeline::ingest::{Event, Framing, Ingest, Record};
use tapeline::{Advice, Schema, Status, YamlVersion};

use super::{ingest, run};

#[track_caller]
fn json_of(ingest: &Ingest, yaml: &str) -> String {
    let outcome = run(ingest, yaml);
    assert_eq!(outcome.records.len(), 1, "{outcome:?}");
    outcome.records[0].json.clone().unwrap_or_else(|| panic!("{yaml}: {}", outcome.records[0].why))
}

fn of_each<T>(ingest: &Ingest, text: &str, take: impl Fn(Record<'_>) -> Vec<T>) -> Vec<T> {
    let (mut stream, mut taken) = (ingest.stream_local(text.as_bytes()), Vec::new());
    while let Some(event) = stream.next_event().unwrap() {
        if let Event::Record(record) = event {
            taken.extend(take(record));
        }
    }
    taken
}

/// The advice of each error in `yaml`.
fn advice(ingest: &Ingest, yaml: &str) -> Vec<Option<Advice>> {
    of_each(ingest, yaml, |record| {
        record.rejection().unwrap().errors().iter().map(|error| error.advice()).collect()
    })
}

fn yaml_for(schema: &str) -> Ingest {
    Ingest::new(&Schema::compile(schema).unwrap()).framing(Framing::Yaml)
}

#[test]
fn brackets_and_quotes_need_no_indentation() {
    for (yaml, json) in [
        ("a:\n  b: [\n    \"c\",\n    'd'\n  ]\n  e: 1", r#"{"a":{"b":["c","d"],"e":1}}"#),
        ("a:\n  b: [\n    c,\n  ]", r#"{"a":{"b":["c"]}}"#),
        ("a:\n  b: {\nc: [1, # d\n2]\n}\n  e: 1", r#"{"a":{"b":{"c":[1,2]},"e":1}}"#),
        ("- [\n  {}\n]\n- [a\nb]", r#"[[{}],["a b"]]"#),
        ("a:\n  b: [\n\t1,\n\t2]", r#"{"a":{"b":[1,2]}}"#),
        ("a:\n  b: \"c\n  d\"\n  e: 'f\n\ng'", r#"{"a":{"b":"c d","e":"f\ng"}}"#),
        ("a:\n  - \"b\\\nc\n\td\"", r#"{"a":["bc d"]}"#),
        ("a:\t1\nb: [c,\td]", r#"{"a":1,"b":["c","d"]}"#),
    ] {
        assert_eq!(json_of(&ingest(Framing::Yaml), yaml), json);
        assert_eq!(json_of(&ingest(Framing::Yaml), &yaml.replace('\n', "\r\n")), json);
    }
    let deep = format!("{}{}", "[".repeat(500), "]".repeat(500));
    assert_eq!(json_of(&ingest(Framing::Yaml), &format!("- {deep}")), format!("[{deep}]"));
}

#[test]
fn other_forms_that_libyaml_reads() {
    for (yaml, json) in [
        ("a: \"b\"#é\nc: [d]#\ne: '\"#'", r##"{"a":"b","c":["d"],"e":"\"#"}"##),
        ("a: [cat, -, _, &b -]\nc: {-: -}", r#"{"a":["cat","-","_","-"],"c":{"-":"-"}}"#),
        ("a: [>=1, &b # -\n  |é, _, !!str > c]", r#"{"a":[">=1","|é","_","> c"]}"#),
        ("a:\n  b:\n  |\n    c\n  d: 1", r#"{"a":{"b":"c\n","d":1}}"#),
        (
            "a:\n  b: {\n\t\"c\": [\n\t\td,#e\n\t]\n\t}\n  f: |\n    g\n    \th\n  i: [j,\n\tk]",
            r#"{"a":{"b":{"c":["d"]},"f":"g\n\th\n","i":["j","k"]}}"#,
        ),
    ] {
        assert_eq!(json_of(&ingest(Framing::Yaml), yaml), json);
    }
    json_of(&ingest(Framing::Yaml), &"- a: [\n\t1\n\t]\n".repeat(200));
    json_of(&ingest(Framing::Yaml), &"- [-]\n".repeat(64));
    for (yaml, reason) in [
        ("a: [-]#é\nn: [-]", "2:4: /n: "),
        ("a:\n  b: [\n\t1]\n\tc: 2", "4:2: malformed YAML: tabs"),
        ("a: # b:\n|\n  c: 1", "2:1: malformed YAML"),
        (&"- [-]\n".repeat(65), "65:4: malformed YAML"),
    ] {
        let outcome = run(&ingest(Framing::Yaml), yaml);
        assert!(outcome.only_reason().starts_with(reason), "{}", outcome.only_reason());
    }
}

#[test]
fn places_hold_after_loose_indentation() {
    for (yaml, place) in [
        ("a: [\n'é'\n]\nb: \"é\né\"\nn: x", "6:4: /n: "),
        ("n: [\n1\n]", "1:4: /n: "),
        ("a: [\n'b'\n'c'\n]", "3:1: malformed YAML"),
    ] {
        let outcome = run(&ingest(Framing::Yaml), yaml);
        assert!(outcome.only_reason().starts_with(place), "{outcome:?}");
    }
}

#[test]
fn an_open_bracket_or_quote_ends_with_its_document() {
    let outcome = run(&ingest(Framing::Yaml), "a: [\nb: 1\n---\na: 'b\nc: 1\n---\nn: 1");
    assert_eq!(outcome.texts(), ["!a: [\nb: 1", "!---\na: 'b\nc: 1", "---\nn: 1"]);
}

#[test]
fn unknown_tags_can_be_ignored() {
    let (strict, ignoring) = (ingest(Framing::Yaml), ingest(Framing::Yaml).ignore_yaml_tags(true));
    for (yaml, json) in [
        ("[!Ref a, !Ref 1, !Ref '1', !!str 2]", r#"["a",1,"1","2"]"#),
        (
            "a: !If [b, !Sub {c: d}]\ne: !GetAZs\n!k f: !vault |\n  1",
            r#"{"a":["b",{"c":"d"}],"e":null,"f":"1\n"}"#,
        ),
        ("--- !ruby/object:A\na: !!python/tuple\n- !<urn:b> true", r#"{"a":[true]}"#),
        ("%TAG !u! tag:example.com,2026:\n--- !u!1 &a\nb: 1", r#"{"b":1}"#),
    ] {
        assert_eq!(json_of(&ignoring, yaml), json);
        assert_eq!(advice(&strict, yaml), [Some(Advice::IgnoreYamlTags)]);
    }
    assert_eq!(advice(&ignoring, "!!int a"), [None]);
    assert!(run(&ignoring, "n: !Ref a").only_reason().starts_with("1:4: /n: "));
}

#[test]
fn scalars_of_yaml_1_1() {
    let older = ingest(Framing::Yaml).yaml_version(YamlVersion::V1_1);
    for (yaml, json) in [
        (
            "[yes, No, ON, off, True, ~, 'yes', !!bool no]",
            "[true,false,true,false,true,null,\"yes\",false]",
        ),
        ("[0640, -0_10, 00, 0, 0b1_01, -0xF_f, +1_000, 1_]", "[416,-8,0,0,5,-255,1000,1]"),
        ("[1:30, -1:0:05, 1_0:00, 0:30.5, 1:30.]", "[90,-3605,600,30.5,90.0]"),
        ("[1_0.2_5, 1., .5, 010.5, 1.0e+3, !!float 1e3]", "[10.25,1.0,0.5,10.5,1.0e+3,1e3]"),
        ("{on: 1, 0640: 2}", r#"{"on":1,"0640":2}"#),
    ] {
        assert_eq!(json_of(&older, yaml), json);
    }
    let strings =
        "y n yEs 08 0o17 0b2 0x _1 1e3 1.0e3 -.5 ._5 1:60 1:005 0:30 1:3_0 1.2.3 2026-01-01";
    for text in strings.split(' ') {
        assert_eq!(json_of(&older, text), format!("\"{text}\""));
    }
    for text in [format!("1{}", ":00".repeat(1000)), "0".repeat(1001)] {
        assert!(run(&older, text).only_reason().contains("more than 1000 digits"));
    }
}

#[test]
fn yaml_1_1_is_named_by_the_errors_that_it_cures() {
    const CURED: Option<Advice> = Some(Advice::YamlVersion);
    for (schema, yaml, expected) in [
        (r#"{"items": {"type": "boolean"}}"#, "[yes, 'yes', 1_0]", &[CURED, None, None][..]),
        (r#"{"items": {"maximum": 511}}"#, "[0640, 01000, 640]", &[CURED, None, None]),
        (r#"{"const": {"a": [90]}}"#, "a: [1:30]", &[CURED]),
        (r#"{"required": ["b"]}"#, "a: yes", &[None]),
        ("true", "!!bool yes", &[CURED]),
    ] {
        assert_eq!(advice(&yaml_for(schema), yaml), expected, "{yaml}");
    }
    let strings = yaml_for(r#"{"type": "string"}"#).yaml_version(YamlVersion::V1_1);
    assert_eq!(advice(&strings, "yes"), [None]);
    let outcome = run(&ingest(Framing::Yaml), "n: 1_000");
    assert!(
        outcome
            .only_reason()
            .ends_with("; call .yaml_version(YamlVersion::V1_1) if this is YAML 1.1")
    );
}

#[test]
fn schema_documents_take_the_same_options() {
    let tagged = "maximum: !limit 0640";
    assert_eq!(Schema::compile(tagged).unwrap_err().advice(), Some(Advice::IgnoreYamlTags));
    assert_eq!(
        Schema::compile("uniqueItems: yes").unwrap_err().advice(),
        Some(Advice::YamlVersion)
    );
    assert_eq!(Schema::compile("uniqueItems: 'yes'").unwrap_err().advice(), None);

    let builder = Schema::builder().ignore_yaml_tags(true).yaml_version(YamlVersion::V1_1);
    let schema = builder.resource("a.yaml", tagged).compile(r#"{"$ref": "a.yaml"}"#).unwrap();
    for schema in [Schema::builder().compile_bundle(&schema.to_bundle()).unwrap(), schema] {
        assert!(schema.is_valid(b"416") && !schema.is_valid(b"417"));
    }
    let plain = Schema::compile("true").unwrap().to_bundle();
    assert!(!plain.contains("yaml") && !plain.contains("nullable"), "{plain}");
}

#[test]
fn a_repeated_key_gets_a_warning() {
    let warnings = |ingest: &Ingest, text| {
        of_each(ingest, text, |record| record.warnings().iter().map(ToString::to_string).collect())
    };
    let yaml =
        "n: x\nn: 1\n---\nb: &b {c: 1}\nd: {<<: *b, c: 2}\n---\n- {é: 1, 'é': 2}\n---\nn: 1\nn: x";
    let expected = [
        "2:1: /n: repeated key \"n\"",
        "7:10: /0/é: repeated key \"é\"",
        "10:1: /n: repeated key \"n\"",
    ];
    assert_eq!(warnings(&ingest(Framing::Yaml), yaml), expected);
    assert_eq!(warnings(&ingest(Framing::Yaml).threads(2).chunk_bytes(1), yaml), expected);
    let statuses = of_each(&ingest(Framing::Yaml), yaml, |record| vec![record.status()]);
    assert_eq!(statuses, [None, None, None, Some(Status::Invalid)]);

    let rejecting = Schema::builder().reject_repeated_keys(true).compile("true").unwrap();
    assert!(warnings(&Ingest::new(&rejecting).framing(Framing::Yaml), yaml).is_empty());
    let schema = Schema::compile("type: string\ntype: number").unwrap();
    assert!(schema.warnings()[0].to_string().starts_with("schema:2:1: this key is repeated"));
}
