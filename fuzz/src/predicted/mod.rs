//! A warm validator, which takes the predicted pass, against an unoptimized one, which learns nothing.
//!
//! The pass only accepts, and only what resembles the records before. So each schema comes with the shape
//! of its valid records, and gets a long run of those, many with one fault. The integration tests include
//! this module too.

mod records;
mod schemas;
mod shape;

use tapeline::{Limits, Schema, Validator};

use super::dice::{Dice, rng_from};
use records::Producer;

/// How many records a schema gets from [`check`].
const RECORDS: usize = 1000;
/// One record in this many is also explained, which takes far longer than its verdict.
const EXPLAINED: usize = 16;

/// `input` makes the choices for the schema, and seeds those for the records.
pub fn check(input: &[u8]) {
    count_valid(input, RECORDS);
}

/// As [`check`], with a run of `records`, of which it tells how many were valid.
pub fn count_valid(input: &[u8], records: usize) -> usize {
    let dice = &mut Dice(input);
    // The pass keeps 64 levels, and leaves deeper ones to the tape.
    let depth = dice.pick(&[80, 80, 80, 80, 2, 3, 4, 5, 63, 64, 65, 66]);
    let builder = Schema::builder().assert_formats(true);
    let builder = builder.limits(Limits::default().with_depth(depth));
    let (schema, shapes) = schemas::document(dice);
    let schema = schema.to_string();
    let [mut warm, mut plain] = [true, false].map(|optimize| {
        let compiled = builder.clone().optimize(optimize).compile(&schema);
        compiled.unwrap_or_else(|why| panic!("{why}\n{schema}")).validator()
    });

    let mut producer = Producer::new(&shapes, depth, rng_from(input));
    let is_valid = |&index: &usize| {
        let record = producer.record();
        let outcome = |validator: &mut Validator| match index % EXPLAINED {
            0 => validator.validate(record).map_err(|rejection| Some(rejection.status())),
            _ => validator.is_valid(record).then_some(()).ok_or(None),
        };
        let expected = outcome(&mut plain);
        assert_eq!(
            outcome(&mut warm),
            expected,
            "warm against plain, at a depth limit of {depth}\nschema: {schema}\nrecord {index}: {}",
            record.escape_ascii()
        );
        expected.is_ok()
    };
    (0..records).filter(is_valid).count()
}

/// Random choices for [`check`].
pub fn seeded_input(seed: u64) -> [u8; 1024] {
    let mut input = [0; 1024];
    fastrand::Rng::with_seed(seed).fill(&mut input);
    input
}
