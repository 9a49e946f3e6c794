//! Runs the `predicted` target on seeded inputs, with no fuzzer, and counts the records.

use std::time::Instant;
use std::{env, panic, process};

use tapeline_fuzz::predicted::{count_valid, seeded_input};

const RECORDS_A_SCHEMA: usize = 5000;

fn main() {
    let numbers: Result<Vec<usize>, _> = env::args().skip(1).map(|text| text.parse()).collect();
    let (records, first_seed) = match numbers.as_deref() {
        Ok(&[records]) => (records, 0),
        Ok(&[records, first_seed]) => (records, first_seed),
        _ => {
            eprintln!("usage: fuzz/soak [--sanitize] RECORDS [FIRST_SEED]");
            process::exit(2);
        }
    };
    let (start, schemas, mut valid) = (Instant::now(), records.div_ceil(RECORDS_A_SCHEMA), 0);
    for done in 1..=schemas {
        let seed = first_seed + done - 1;
        let run = panic::catch_unwind(|| count_valid(&seeded_input(seed as u64), RECORDS_A_SCHEMA));
        valid += run.unwrap_or_else(|_| {
            eprintln!("to repeat this: fuzz/soak 1 {seed}");
            process::exit(1);
        });
        if done % 1000 == 0 || done == schemas {
            let (checked, seconds) = (done * RECORDS_A_SCHEMA, start.elapsed().as_secs_f64());
            println!(
                "{checked} records agree, {valid} of them valid, on {done} schemas in {seconds:.1} s"
            );
        }
    }
}
