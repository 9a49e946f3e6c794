//! The Rust rate for `python/bench/compare.py`: for each line of input, prints the seconds of one pass.

use std::error::Error;
use std::time::Instant;
use std::{env, fs, io};

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<_> = env::args().skip(1).collect();
    let [schema, records] = &arguments[..] else {
        return Err("usage: rust-rate SCHEMA RECORDS.jsonl".into());
    };
    let mut validator = tapeline::Schema::compile_file(schema)?.validator();
    let text = fs::read_to_string(records)?;
    let records: Vec<_> = text.lines().filter(|line| !line.is_empty()).map(str::as_bytes).collect();
    for request in io::stdin().lines() {
        request?;
        let start = Instant::now();
        let valid = records.iter().filter(|record| validator.is_valid(record)).count();
        println!("{} {valid}", start.elapsed().as_secs_f64());
    }
    Ok(())
}
