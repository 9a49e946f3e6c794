//! The IR's analysis rules out only what fails, and finds tags however they are written.

use bumpalo::Bump;
use fastrand::Rng;
use serde_json::{Value, json};

use super::random::Random;
use crate::Schema;
use tapeline_ir::{Analysis, Check, Superset, Types};

fn holds(set: Superset<'_>, value: &Value) -> bool {
    let (text, mut scanner) = (value.to_string(), tapeline_vm::Scanner::new());
    let constants = set.constants.iter().map(ToString::to_string).collect::<Vec<_>>().join(",");
    let listed = serde_json::from_str(&format!(r#"{{"enum": [{constants}]}}"#)).unwrap();
    set.open.meets(Types::of_value(scanner.scan(text.as_bytes(), 64).unwrap()))
        || (!constants.is_empty() && jsonschema::is_valid(&listed, value))
}

#[test]
fn every_valid_record_fits_the_shape() {
    let mut constrained = 0;
    for seed in 0..400 {
        let mut random = Random(Rng::with_seed(seed));
        let (document, arena) = (random.document().to_string(), Bump::new());
        let schema = Schema::compile(&document).unwrap();
        let shape = Analysis::new(schema.compiled().ir(), &arena).shape(schema.compiled().root);
        for record in (0..30).map(|_| random.record(2)).filter(|it| schema.is_valid(it.as_bytes()))
        {
            let value: Value = serde_json::from_str(&record).unwrap();
            assert!(holds(shape.values, &value), "{document}\n{record}");
            for key in shape.keys.iter().filter(|_| value.is_object()) {
                let fits = value.get(key.name).map_or(!key.required, |it| holds(key.values, it));
                assert!(fits, "{document}\n{record}");
                constrained += usize::from(key.required || key.values.open != Types::ALL);
            }
        }
    }
    assert!(constrained > 100, "only {constrained} keys were put to the test");
}

#[test]
fn tags_are_found_through_references_intersections_and_unions() {
    let tagged = |tag| json!({"properties": {"t": tag}});
    let child = |tag| json!({"allOf": [{"$ref": "#/$defs/parent"}, tagged(json!({"const": tag}))]});
    let parent = json!({"required": ["t"], "properties": {"t": {"enum": ["a", "b", 1]}}});
    for (last, is_exclusive) in [(json!("b"), true), (json!(1.0), false)] {
        let nested = json!({"anyOf": [child(json!("a")), child(json!(1)), child(json!("z"))]});
        let document = json!({"$defs": {"parent": parent}, "oneOf": [nested, child(last)]});
        let (schema, arena) = (Schema::compile(&document.to_string()).unwrap(), Bump::new());
        let Check::OneOf(branches) = schema.compiled().ir()[schema.compiled().root].rules[0].check
        else {
            panic!()
        };
        let mut analysis = Analysis::new(schema.compiled().ir(), &arena);
        let tag = analysis.shape(branches[0]).key("t").unwrap();
        let tags: Vec<_> = tag.values.constants.iter().map(ToString::to_string).collect();
        assert_eq!(tags, ["\"a\"", "1"]);
        assert!(tag.required && tag.values.open == Types::NONE);
        assert_eq!(analysis.are_exclusive(branches, Types::OBJECT), is_exclusive);
        assert!(!analysis.are_exclusive(branches, Types::ALL));
    }
}
