//! A validator works as before, whatever became of the record before.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use tapeline::{Limits, Schema, Validator, ValueRef};

use crate::confined;
use crate::operations::OPERATIONS;

const SCHEMA: &str = r##"{
    "properties": {
        "cycle": {"$ref": "#/properties/cycle"},
        "slow": {"pattern": "^(?=(a+)+$)", "multipleOf": VAST},
        "text": {"format": "counted", "title": "a text", "default": "none"},
        "list": {"uniqueItems": true, "items": {"anyOf": [{"$ref": "#"}, {"type": "null"}]}}
    },
    "type": "object", "counted": true, "unevaluatedProperties": false
}"##;

const ORDINARY: [&str; 2] = [
    r#"{"list": [{"text": "\n"}, null, {"slow": "aa", "list": []}], "text": "a"}"#,
    r#"{"list": [{"text": "", "other": 1}, {"slow": "b"}], "list": [{"text": "a"}, 1, 1]}"#,
];

/// Its callbacks count `fuse` down, and panic when it runs out.
fn schema(fuse: &Arc<AtomicUsize>) -> Schema {
    let fuse = Arc::clone(fuse);
    let burn = move || {
        assert_ne!(fuse.fetch_sub(1, Ordering::Relaxed), 0, "the fuse has run out");
        Ok(())
    };
    let also_burn = burn.clone();
    Schema::builder()
        .limits(Limits::default().with_depth(8).with_record_bytes(200))
        .assert_formats(true)
        .format("counted", move |_| also_burn())
        .keyword("counted", move |_| {
            let burn = burn.clone();
            Ok(move |_: ValueRef<'_>| burn())
        })
        .compile(&SCHEMA.replace("VAST", &"7".repeat(30_000)))
        .unwrap()
}

/// All that `validator` says about the ordinary records.
fn answers(validator: &mut Validator) -> Vec<String> {
    let mut answers = Vec::new();
    for record in ORDINARY.map(str::as_bytes) {
        answers.extend(OPERATIONS.iter().map(|(_, call)| format!("{:?}", call(validator, record))));
        answers.push(format!("{:?}", validator.annotate(record).map(|all| all.to_string())));
        answers.push(validator.schema().is_valid(record).to_string());
    }
    answers
}

#[test]
fn after_any_error() {
    confined(|| {
        let mut validator = schema(&Arc::new(usize::MAX.into())).validator();
        let before = answers(&mut validator);
        for mishap in [
            r#"{"list": [{"text": "\ud800"}]}"#.into(),
            r#"{"list": [{"list": ["#.into(),
            r#"{"list": [{"text": "a", "cycle": 1}]}"#.into(),
            r#"{"list": [{"text": "a", "slow": 1}]}"#.into(),
            "[".repeat(9),
            "1".repeat(201),
        ] {
            for (name, call) in OPERATIONS {
                assert!(call(&mut validator, mishap.as_bytes()).is_err(), "{name} of {mishap}");
                assert_eq!(answers(&mut validator), before, "after {name} of {mishap}");
            }
        }
    });
}

#[test]
fn after_a_panic_at_any_call_of_the_host() {
    confined(|| {
        let fuse = Arc::new(AtomicUsize::new(usize::MAX));
        let before = answers(&mut schema(&fuse).validator());
        for calls in 0.. {
            // A new schema each time, so that panics also meet what is set up on first need.
            let mut validator = schema(&fuse).validator();
            fuse.store(calls, Ordering::Relaxed);
            if catch_unwind(AssertUnwindSafe(|| answers(&mut validator))).is_ok() {
                return assert!(calls > 20);
            }
            assert_eq!(answers(&mut validator), before, "after a panic at call {calls}");
        }
    });
}
