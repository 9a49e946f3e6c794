//! The calls on `&Schema`, which share a pool of scratch memory.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use tapeline::Schema;

#[test]
fn threads_get_the_errors_that_a_validator_gives() {
    let schema = Schema::compile(r#"{"items": {"minimum": 1}}"#).unwrap();
    let check = || {
        for record in [&b"[1]"[..], b"[1, 0]", b"[1,", b"[2]"] {
            let expected = schema.validator().validate(record).map_err(|why| why.to_string());
            assert_eq!(schema.validate(record).map_err(|why| why.to_string()), expected);
            let lent = schema.with_validator(|validator| validator.validate(record));
            assert_eq!(lent.map_err(|why| why.to_string()), expected);
        }
    };
    std::thread::scope(|scope| (0..4).for_each(|_| _ = scope.spawn(check)));
}

#[test]
fn a_loan_may_nest_or_panic() {
    let schema = Schema::compile(r#"{"minimum": 1}"#).unwrap();
    schema.with_validator(|outer| {
        assert!(schema.with_validator(|inner| inner.is_valid(b"1")));
        assert!(schema.validate(b"0").is_err() && outer.is_valid(b"1"));
    });
    assert!(catch_unwind(AssertUnwindSafe(|| schema.with_validator(|_| panic!()))).is_err());
    assert!(schema.is_valid(b"1") && !schema.is_valid(b"0"));
}

#[test]
fn a_validator_of_another_schema_stays_out_of_the_pool() {
    let typed =
        |name| Schema::compile(&format!(r#"{{"properties": {{"a": {{"type": "{name}"}}}}}}"#));
    let (numbers, strings) = (typed("number").unwrap(), typed("string").unwrap());
    let record = br#"{"a": "text"}"#;
    numbers.with_validator(|validator| {
        *validator = strings.validator();
        assert!((0..200).all(|_| validator.is_valid(record)));
    });
    assert!(!numbers.is_valid(record));
}

#[test]
fn the_pool_does_not_keep_its_schema_alive() {
    let witness = Arc::new(());
    let held = Arc::clone(&witness);
    let check = move |_: &str| Err(format!("{held:?}"));
    let schema = Schema::builder().format("f", check).compile(r#"{"format": "f"}"#).unwrap();
    assert!(schema.with_validator(|validator| validator.validate(br#""""#)).is_err());
    drop(schema);
    assert_eq!(Arc::strong_count(&witness), 1);
}
