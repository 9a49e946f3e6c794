//! Loops one contender on one dataset, so that a profile shows little else.

use std::hint::black_box;
use std::time::Duration;

use anyhow::{Context, Result, ensure};

use crate::contender::Contender;
use crate::data::Sources;
use crate::report::megabytes_per_second;

#[derive(clap::Args)]
pub struct Args {
    /// The dataset
    name: String,
    #[command(flatten)]
    sources: Sources,
    /// The contender
    #[arg(long, value_name = "NAME", default_value = "tapeline")]
    column: Contender,
    /// How long to loop
    #[arg(long, value_name = "N", default_value_t = 5)]
    seconds: u64,
    /// Make exactly this many passes, for profilers that count instructions
    #[arg(long, value_name = "N", conflicts_with = "seconds", value_parser = clap::value_parser!(u64).range(1..))]
    passes: Option<u64>,
}

pub fn run(args: &Args) -> Result<()> {
    let datasets = args.sources.load(|_, name| name == args.name)?;
    let (_, dataset) = datasets.first().with_context(|| {
        format!("no dataset is named {:?}; is --streams or --corpus missing?", args.name)
    })?;
    let bytes = if args.column.compiles() { dataset.schema.len() } else { dataset.bytes() };
    ensure!(bytes > 0, "{} has no records; pass --column compile", args.name);
    let mut storage = Vec::new();
    let mut pass = args.column.prepare(dataset, &mut storage)?;
    let mut verdicts = dataset.verdicts().to_vec();
    let (mut passes, mut total, mut fastest) = (0, Duration::ZERO, Duration::MAX);
    while args.passes.map_or(total.as_secs() < args.seconds, |wanted| passes < wanted) {
        let time = pass(black_box(&mut verdicts));
        (passes, total, fastest) = (passes + 1, total + time, fastest.min(time));
    }
    let rate = megabytes_per_second(bytes, fastest.as_secs_f64());
    println!("{passes} passes of {bytes} bytes; the fastest took {fastest:.1?}, {rate:.0} MB/s");
    Ok(())
}
