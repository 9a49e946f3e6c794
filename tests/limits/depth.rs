//! Deep records, deep schemas, long chains of references, and cycles.

use tapeline::{Limits, Notation, Schema, SchemaBuilder, SchemaErrorKind};

use crate::operations::{
    Expect, check, check_costly, check_generator, check_schema, check_verdict, within_limits,
};
use crate::spelling::{self, JSON_SCHEMA};
use crate::{confined, nested};

/// A depth at which a frame of 105 bytes a level overflows the stack.
const ABYSS: usize = 20_000;

fn arrays(core: &str, depth: usize) -> String {
    nested("[", core, "]", depth)
}

fn with_raised_limit() -> SchemaBuilder {
    Schema::builder().limits(Limits::default().with_depth(ABYSS + 8)).values_in_messages(true)
}

#[test]
fn a_deep_record_is_answered_up_to_the_limit() {
    confined(|| {
        for spelling in spelling::all() {
            let recursive = spelling.object(&["a"], &spelling.array(&spelling.reference(0)));
            let schema = spelling.compile(&[recursive]).unwrap();
            let record = |core, pairs| nested(r#"{"a":["#, core, "]}", pairs);
            check_costly(&schema, &record("", 512), Expect::Valid);
            check_costly(&schema, &record("1", 512), Expect::Invalid);
            check(&schema, &record("{}", 512), Expect::Over("depth limit of 1024"));
            check_generator(&schema);
            check_schema(&schema);
        }
        check(&Schema::compile("true").unwrap(), &"[".repeat(100_000), Expect::Over("depth limit"));
    });
}

#[test]
fn a_raised_depth_limit_takes_no_stack_for_records() {
    confined(|| {
        let recursive = [JSON_SCHEMA.array(&JSON_SCHEMA.reference(0))];
        let schema = JSON_SCHEMA.compile_with(with_raised_limit(), &recursive).unwrap();
        check(&schema, &arrays("", ABYSS), Expect::Valid);
        check(&schema, &arrays("1", ABYSS), Expect::Invalid);

        let unlimited = Schema::builder().limits(Limits::default().with_depth(usize::MAX));
        let wide = arrays(&("1,".repeat(100_000) + "1"), 100);
        check(&unlimited.compile("true").unwrap(), &wide, Expect::Valid);

        let unique = with_raised_limit().compile(r#"{"uniqueItems": true}"#).unwrap();
        check_verdict(&unique, &format!("[{0},{0}]", arrays("1", ABYSS)), Expect::Invalid);
    });
}

#[test]
fn a_raised_depth_limit_takes_no_stack_for_values_in_schemas() {
    confined(|| {
        let deep = arrays("1", ABYSS);
        let text = format!(r#"{{"const": {deep}, "default": {deep}}}"#);
        let schema = with_raised_limit().compile(&text).unwrap();
        check(&schema, &deep, Expect::Valid);
        check(&schema, &arrays("2", ABYSS), Expect::Invalid);
        check_schema(&schema);
        check_generator(&schema);
        schema.narrow(&"/0".repeat(ABYSS)).unwrap();
    });
}

#[test]
fn a_deep_schema_is_compiled_up_to_the_limit() {
    confined(|| {
        for spelling in spelling::front_ends() {
            let compile = |depth| spelling.compile(&[spelling.arrays(spelling.boolean, depth)]);
            let schema = compile(1000).unwrap();
            check_costly(&schema, &arrays("true", 1000), Expect::Valid);
            check_verdict(&schema, &arrays("1", 1000), Expect::Invalid);
            check_schema(&schema);
            check_generator(&schema);
            assert!(within_limits(compile(ABYSS)).is_none());
        }
    });
}

#[test]
fn every_applicator_nests_to_the_limit() {
    confined(|| {
        for (open, close, levels) in [
            (r#"{"not":"#, "}", 1000),
            (r#"{"if":{"minimum":0},"then":"#, "}", 1000),
            (r#"{"else":false,"if":"#, "}", 1000),
            (r#"{"minimum":0,"unevaluatedItems":false,"allOf":["#, "]}", 500),
            (r#"{"anyOf":[{"type":"null"},"#, "]}", 500),
            (r#"{"oneOf":[{"type":"null"},"#, "]}", 500),
        ] {
            let schema = Schema::compile(&nested(open, r#"{"const":1}"#, close, levels)).unwrap();
            check(&schema, "1", Expect::Valid);
            check_verdict(&schema, "2", Expect::Invalid);
            check_generator(&schema);
            check_schema(&schema);
        }
    });
}

#[test]
fn a_long_chain_of_references_takes_no_stack() {
    confined(|| {
        for spelling in spelling::front_ends() {
            let or_array = |next| spelling.union(&[spelling.array(spelling.boolean), next]);
            let chains = [
                (spelling.chain(2000, Some, spelling.boolean), "true"),
                (spelling.chain(2000, or_array, spelling.boolean), "true"),
                (
                    spelling.chain(2000, |next| Some(spelling.array(&next)), spelling.boolean),
                    "[[]]",
                ),
            ];
            for (compiled, valid) in chains {
                let Some(schema) = compiled.and_then(within_limits) else { continue };
                check_costly(&schema, valid, Expect::Valid);
                assert!(!schema.is_valid(b"1"));
                if spelling.notation == Notation::JsonSchema {
                    check_verdict(&schema, "1", Expect::Invalid);
                    check_schema(&schema);
                    check_generator(&schema);
                }
            }
        }
    });
}

#[test]
fn a_cycle_that_consumes_no_data_is_named() {
    confined(|| {
        for spelling in spelling::all() {
            let (start, boolean) = (spelling.reference(0), || spelling.boolean.to_owned());
            let cycles = [
                spelling.chain(0, Some, &start),
                spelling.chain(100, Some, &start),
                spelling.chain(2, |next| spelling.union(&[boolean(), next]), &start),
                spelling.chain(2, |next| spelling.intersection(&[next.clone(), next]), &start),
            ];
            for compiled in cycles.into_iter().flatten() {
                match compiled {
                    Ok(schema) => {
                        check(&schema, "1", Expect::Over("cycle"));
                        if spelling.notation == Notation::JsonSchema {
                            check_generator(&schema);
                        }
                        check_schema(&schema);
                    }
                    Err(error) => assert_eq!(error.kind(), SchemaErrorKind::Invalid, "{error}"),
                }
            }
        }
    });
}
