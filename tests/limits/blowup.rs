//! Small texts that stand for a vast amount of work.

use tapeline::{Notation, Schema};

use crate::operations::{
    Expect, check, check_costly, check_generator, check_schema, check_verdict, within_limits,
};
use crate::spelling::{self, JSON_SCHEMA};
use crate::{confined, joined, nested};

const DOUBLINGS: usize = 60;

#[test]
fn references_that_double_through_properties_are_shared() {
    confined(|| {
        for spelling in spelling::all() {
            let link = |next: String| Some(spelling.object(&["a", "b"], &next));
            let schema = spelling.chain(DOUBLINGS, link, spelling.boolean).unwrap().unwrap();
            check(&schema, &nested(r#"{"b":"#, "true", "}", DOUBLINGS), Expect::Valid);
            check(&schema, &nested(r#"{"b":"#, "1", "}", DOUBLINGS), Expect::Invalid);
            check_generator(&schema);
            check_schema(&schema);
        }
    });
}

#[test]
fn references_that_double_on_one_value_end() {
    confined(|| {
        for spelling in spelling::all() {
            let either = |next: String| spelling.union(&[next.clone(), next]);
            let both = |next: String| spelling.intersection(&[next.clone(), next]);
            let last = spelling.object(&["a"], spelling.boolean);
            let chains =
                [spelling.chain(DOUBLINGS, either, &last), spelling.chain(DOUBLINGS, both, &last)];
            for schema in chains.into_iter().flatten().filter_map(within_limits) {
                check_costly(&schema, r#"{"a":true}"#, Expect::AtBest(true));
                check_verdict(&schema, r#"{"a":1}"#, Expect::Invalid);
                check_schema(&schema);
                if spelling.notation == Notation::JsonSchema {
                    check_generator(&schema);
                }
            }
        }
    });
}

#[test]
fn branches_that_both_recurse_double_with_the_record() {
    confined(|| {
        let schema = Schema::compile(
            r##"{"title": "t", "anyOf": [
                {"items": {"$ref": "#"}, "type": "array"},
                {"contains": {"$ref": "#"}, "type": "array"},
                {"type": "null"}
            ], "unevaluatedItems": false}"##,
        );
        let schema = schema.unwrap();
        check_verdict(&schema, &nested("[", "null", "]", DOUBLINGS), Expect::Valid);
    });
}

#[test]
fn defaults_that_double_are_not_all_filled_in() {
    confined(|| {
        let link = |next: String| {
            Some(format!(r#"{{"default": {{}}, "properties": {{"a": {next}, "b": {next}}}}}"#))
        };
        let schema = JSON_SCHEMA.chain(DOUBLINGS, link, "true").unwrap().unwrap();
        check(&schema, "{}", Expect::AtBest(true));
    });
}

#[test]
fn a_value_that_must_be_vast_is_not_written_out() {
    confined(|| {
        let link =
            |next: String| Some(format!(r#"{{"type": "array", "minItems": 2, "items": {next}}}"#));
        let doubling = JSON_SCHEMA.chain(DOUBLINGS, link, "true").unwrap().unwrap();
        check_schema(&doubling);
        check_generator(&doubling);
        for vast in
            [r#"{"type": "array", "minItems": 1e12}"#, r#"{"type": "string", "minLength": 1e12}"#]
        {
            check_generator(&Schema::compile(vast).unwrap());
        }
    });
}

#[test]
fn dynamic_scopes_that_double_are_refused_or_shared() {
    confined(|| {
        let level = |n: usize| {
            let side = |side| {
                let anchor = format!(r#"{{"$dynamicAnchor": "d{n}", "title": "{side}"}}"#);
                let next = n + 1;
                format!(
                    r#""{side}{n}": {{"$id": "{side}{n}", "$defs": {{"d": {anchor}}},
                       "properties": {{"l": {{"$ref": "l{next}"}}, "r": {{"$ref": "r{next}"}}}}}}"#
                )
            };
            format!("{},{}", side("l"), side("r"))
        };
        let uses = joined(DOUBLINGS, |n| format!(r#"{{"$dynamicRef": "l{n}#d{n}"}}"#));
        let text = format!(
            r#"{{"$id": "https://example.com/root", "$ref": "l0", "$defs": {{{},
                "l60": {{"$id": "l60", "allOf": [{uses}]}}, "r60": {{"$id": "r60"}}}}}}"#,
            joined(DOUBLINGS, level)
        );
        if let Some(schema) = within_limits(Schema::compile(&text)) {
            check(&schema, "{}", Expect::Valid);
        }
    });
}

#[test]
fn an_intersection_of_sixty_unions_is_refused_or_not_multiplied_out() {
    confined(|| {
        for spelling in spelling::all() {
            let side = |key: String| spelling.object(&[key], spelling.boolean);
            let choice = |n| spelling.union(&[side(format!("a{n}")), side(format!("b{n}"))]);
            let choices = (0..DOUBLINGS).map(choice).collect::<Option<Vec<_>>>();
            let Some(product) = choices.and_then(|all| spelling.intersection(&all)) else {
                continue;
            };
            if let Some(schema) = within_limits(spelling.compile(&[product])) {
                check(&schema, "{}", Expect::Valid);
                check_schema(&schema);
                check_generator(&schema);
            }
        }
    });
}

#[test]
fn yaml_aliases_are_not_expanded_in_any_notation() {
    confined(|| {
        let links = (0..DOUBLINGS).map(|n| format!("a{0}: &a{0} [*a{n}, *a{n}]\n", n + 1));
        let text = format!("a0: &a0 {}\n{}", "x".repeat(999), links.collect::<String>());
        for &notation in Notation::ALL {
            if !matches!(notation, Notation::TypeBox | Notation::TypeScript) {
                let compiled = Schema::builder().notation(notation).compile(&text);
                assert!(within_limits(compiled).is_none());
            }
        }
    });
}

#[test]
fn a_regular_pattern_never_backtracks() {
    confined(|| {
        let record = format!("\"{}!\"", "a".repeat(10_000));
        for spelling in spelling::all() {
            let Some(pattern) = spelling.pattern("^(a|aa?)+(a+)+$") else { continue };
            let schema = spelling.compile(&[pattern]).unwrap();
            check(&schema, &record, Expect::Invalid);
            check_schema(&schema);
            if spelling.notation == Notation::JsonSchema {
                check_generator(&schema);
            }
        }
    });
}

/// Running out of work takes seconds in a debug build, so this is done once for each way to a pattern:
/// the machine's own op, and JSON Expression.
#[test]
fn backtracking_ends_at_the_work_limit() {
    confined(|| {
        let record = format!("\"{}!\"", "a".repeat(2000));
        let ways = [Notation::JsonSchema, Notation::JsonType];
        for spelling in spelling::all().filter(|it| ways.contains(&it.notation)) {
            let schema =
                spelling.compile(&[spelling.pattern("^(?=(a{100,})+$)").unwrap()]).unwrap();
            check_verdict(&schema, &record, Expect::Over("work limit"));
            check_schema(&schema);
            assert!(schema.generator(1).valid().is_err());
        }
    });
}

#[test]
fn numbers_of_a_million_digits_are_exact() {
    confined(|| {
        let [six, seven, eight] = ["6", "7", "8"].map(|last| "7".repeat(999_999) + last);
        for spelling in spelling::front_ends() {
            let Some(maximum) = spelling.maximum(&seven) else { continue };
            let Some(schema) = within_limits(spelling.compile(&[maximum])) else { continue };
            check_costly(&schema, &six, Expect::Valid);
            assert!(!schema.is_valid(eight.as_bytes()));
        }
        let compile = |text: String| JSON_SCHEMA.compile(&[text]).unwrap();
        let bounded = compile(format!(r#"{{"type": "integer", "minimum": {seven}}}"#));
        check_verdict(&bounded, &six, Expect::Invalid);
        check_schema(&bounded);
        check_generator(&bounded);
        check_verdict(&compile(r#"{"multipleOf": 7}"#.into()), &seven, Expect::Valid);
        let divided = compile(format!(r#"{{"type": "number", "multipleOf": {six}}}"#));
        check_verdict(&divided, &seven, Expect::AtBest(false));
        check_generator(&divided);
        let unique = compile(r#"{"uniqueItems": true}"#.into());
        check_verdict(&unique, &format!("[1e{seven}, 1e{six}]"), Expect::Valid);
    });
}

#[test]
fn many_patterns_share_one_allowance_of_memory() {
    confined(|| {
        let all_of = |count, pattern: &str| {
            let branches = joined(count, |n| format!(r#"{{"pattern": "{pattern}|{n}"}}"#));
            Schema::compile(&format!(r#"{{"allOf": [{branches}]}}"#))
        };
        let unrolled = all_of(1000, "x|(?:ab|cd){1,9000}e").unwrap();
        check_verdict(&unrolled, r#""abcde""#, Expect::Valid);
        assert!(within_limits(all_of(1000, &r"\\p{L}".repeat(1000))).is_none());
    });
}

#[test]
fn searches_at_compile_time_share_one_budget() {
    confined(|| {
        // Each search alone is well within the work limit.
        let (pattern, text) = ("^(?!(a+)+$)", |n| format!(r#""{}-{n}""#, "a".repeat(17)));
        let properties = joined(5000, |n| format!("{}: true", text(n)));
        let keys = format!(
            r#"{{"properties": {{{properties}}}, "patternProperties": {{"{pattern}": false}}}}"#
        );
        let schema = Schema::compile(&keys).unwrap();
        check_verdict(&schema, &format!("{{{}: 1}}", text(4999)), Expect::Invalid);

        let literals =
            format!(r#"{{"$and": ["string::pattern({pattern})", [{}]]}}"#, joined(5000, text));
        assert!(
            within_limits(Schema::builder().notation(Notation::XType).compile(&literals)).is_none()
        );
    });
}

#[test]
fn a_long_key_is_not_copied_for_every_value_below_it() {
    confined(|| {
        let schema = r#"{"additionalProperties": {"items": {"title": "t", "type": "number"}}}"#;
        let record = format!(r#"{{"{}": [{}1]}}"#, "k".repeat(200_000), "1,".repeat(10_000));
        check(&Schema::compile(schema).unwrap(), &record, Expect::AtBest(true));
    });
}

#[test]
fn a_long_yaml_tag_prefix_is_not_copied_for_every_tag() {
    confined(|| {
        let (prefix, uses) = ("p".repeat(1 << 20), "- !t!a 1\n".repeat(500_000));
        let error = Schema::compile(&format!("%TAG !t! {prefix}\n---\n{uses}- \"\\ud83d\\ude00\""));
        assert!(error.unwrap_err().message().contains("limit of 1024 bytes"));
    });
}

#[test]
fn a_long_yaml_key_is_not_read_for_every_alias_of_it() {
    confined(|| {
        let text = format!(
            "key: &k {}\nuses:\n{}",
            "k".repeat(1 << 18),
            "- {*k : 1, <<: {}}\n".repeat(2000)
        );
        assert!(within_limits(Schema::compile(&text)).is_none());
    });
}

#[test]
fn the_cap_on_backtracking_is_not_told_as_the_work_limit() {
    let limits = tapeline::Limits::default().with_work(u32::MAX);
    let schema =
        tapeline::Schema::builder().limits(limits).compile(r#"{"pattern": "^(?=a)(a|bc)*$"}"#);
    let record = format!("\"{}\"", "a".repeat(1 << 21));
    let rejection = schema.unwrap().validator().validate(record.as_bytes()).unwrap_err();
    let limit = tapeline::Limit::Backtracking(1 << 22);
    assert_eq!(*rejection.errors()[0].kind(), tapeline::ErrorKind::Limit(limit));
}
