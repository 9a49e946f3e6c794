//! Times contenders fairly on a noisy machine.
//!
//! They take turns in short rounds, so a slow spell hits all alike. Each is credited with its
//! fastest pass, since other work on the machine can only add time. The clock is the thread's
//! CPU time, or a pass longer than the scheduler's slice would always include a wait for a core.

use std::hint::black_box;
use std::time::{Duration, Instant};

use anyhow::{Result, bail};
use cpu_time::ThreadTime;
use tapeline::Schema;
use tapeline_bench::Dataset;

/// A contender repeats its pass for this long in each round.
const TURN: Duration = Duration::from_millis(8);
/// However slow the contender, one of its passes finds the caches warm.
const PASSES_PER_TURN: u32 = 2;
const QUICK_ROUNDS: u32 = 3;

/// One trip through a dataset. It writes each record's verdict, and returns the time that counts.
pub type Pass<'a> = Box<dyn FnMut(&mut [bool]) -> Duration + 'a>;

/// Times `judge` on each of `records`.
pub fn time_each<T>(
    records: impl Iterator<Item = T>,
    verdicts: &mut [bool],
    mut judge: impl FnMut(T) -> bool,
) -> Duration {
    let start = ThreadTime::now();
    for (record, verdict) in records.zip(verdicts) {
        *verdict = judge(black_box(record));
    }
    start.elapsed()
}

/// The pass that gives the bytes of each record to `judge`.
pub fn over_bytes<'a>(dataset: &'a Dataset, mut judge: impl FnMut(&[u8]) -> bool + 'a) -> Pass<'a> {
    Box::new(move |verdicts| time_each(dataset.records(), verdicts, &mut judge))
}

/// The pass that gives the bytes of each record to Tapeline.
pub fn is_valid<'a>(dataset: &'a Dataset, schema: &Schema) -> Pass<'a> {
    let mut validator = schema.validator();
    over_bytes(dataset, move |record| validator.is_valid(record))
}

/// The pass that calls `build` once. Dropping what it built is not timed.
pub fn building<'a, T>(build: impl Fn() -> T + 'a) -> Pass<'a> {
    Box::new(move |_| {
        let start = ThreadTime::now();
        let _built = black_box(build());
        start.elapsed()
    })
}

/// Runs `pass` once, and fails unless it gives the `expected` verdicts.
pub fn checked<'a>(mut pass: Pass<'a>, expected: &[bool]) -> Result<Pass<'a>> {
    let mut verdicts: Vec<_> = expected.iter().map(|valid| !valid).collect();
    pass(&mut verdicts);
    match verdicts.iter().zip(expected).position(|(given, expected)| given != expected) {
        Some(at) if expected[at] => bail!("rejects record {}, which is valid", at + 1),
        Some(at) => bail!("accepts record {}, which is invalid", at + 1),
        None => Ok(pass),
    }
}

#[derive(clap::Args)]
pub struct Effort {
    /// How many turns each contender gets
    #[arg(long, value_name = "N", default_value_t = 15, value_parser = clap::value_parser!(u32).range(1..))]
    rounds: u32,
    /// Take three rounds
    #[arg(long, conflicts_with = "rounds")]
    quick: bool,
}

impl Effort {
    /// The seconds of the fastest run of each of `passes`, none of which has more than `records`.
    pub fn race(&self, passes: &mut [Pass<'_>], records: usize) -> Vec<f64> {
        let mut verdicts = vec![false; records];
        let mut fastest = vec![Duration::MAX; passes.len()];
        for _ in 0..if self.quick { QUICK_ROUNDS } else { self.rounds } {
            for (pass, fastest) in passes.iter_mut().zip(&mut fastest) {
                let turn = Instant::now();
                for _ in (0..).take_while(|&done| done < PASSES_PER_TURN || turn.elapsed() < TURN) {
                    *fastest = pass(black_box(&mut verdicts)).min(*fastest);
                }
            }
        }
        fastest.iter().map(Duration::as_secs_f64).collect()
    }
}
