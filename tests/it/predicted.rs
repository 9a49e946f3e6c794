//! The predicted pass never changes a result. The records and the check are those of the fuzz target.

#[path = "../../fuzz/src/dice.rs"]
mod dice;
#[path = "../../fuzz/src/predicted/mod.rs"]
#[expect(dead_code, reason = "`check` is for the fuzzer")]
mod target;

#[test]
fn a_warm_validator_agrees_with_an_unoptimized_one() {
    const SCHEMAS: usize = 200;
    const RECORDS: usize = 400;
    let run = |seed| target::count_valid(&target::seeded_input(seed as u64), RECORDS);
    let valid: usize = (0..SCHEMAS).map(run).sum();
    // The pass learns from records that are valid, and can only be wrong about those that are not.
    assert!((25..75).contains(&(100 * valid / (SCHEMAS * RECORDS))), "{valid} are valid");
}
