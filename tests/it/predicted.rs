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

/// Whether or not it fits in an edge, a tag is held to the guess wherever it stands.
#[test]
fn a_tag_is_checked_again_on_a_predicted_edge() {
    let long = ["a", "b"].map(|letter| format!("{:?}", letter.repeat(40)));
    for [a, b] in [["\"a\"", "\"b\""], ["1", "2"], [&long[0], &long[1]]] {
        let branch = |tag, of| {
            format!(
                r#"{{"if": {{"properties": {{"t": {{"const": {tag}}}}}}}, "then": {{"properties": {{"x": {{"type": "{of}"}}, "y": {{"type": "object"}}}}}}}}"#
            )
        };
        let schema = format!(r#"{{"allOf": [{}, {}]}}"#, branch(a, "integer"), branch(b, "string"));
        let mut validator = tapeline::Schema::compile(&schema).unwrap().validator();
        for _ in 0..3 {
            for (last, is_valid) in [(a, true), (b, false)] {
                for record in [
                    format!(r#"{{"t":{a},"x":1,"t":{last}}}"#),
                    format!(r#"{{"y":{{"t":{a}}},"x":1,"t":{last}}}"#),
                ] {
                    assert_eq!(validator.is_valid(record.as_bytes()), is_valid, "{record}");
                }
            }
        }
    }
}
