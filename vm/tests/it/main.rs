//! Tests of the machine's public parts, in one binary so that they link once.

mod numbers;
mod predicted;
mod programs;
mod scanner;

use proptest::test_runner::{Config, RngSeed};

fn seeded(cases: u32) -> Config {
    Config {
        cases,
        rng_seed: RngSeed::Fixed(0x7a9e),
        failure_persistence: None,
        ..Config::default()
    }
}
