//! How time and memory grow when a record, an object or a schema is ten times as large.

use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result};
use tapeline_bench::{Growth, Shape};

use crate::contender::Contender;
use crate::report::{self, Target};
use crate::sibling;
use crate::timing::Effort;

const FACTOR: usize = 10;
const TARGET: Target = Target::AtMost(12.0);

#[derive(clap::Args)]
pub struct Args {
    /// The elements, keys or subschemas of the smaller size
    #[arg(long, value_name = "N", default_value_t = 1000, value_parser = clap::value_parser!(u32).range(1..))]
    parts: u32,
    #[command(flatten)]
    effort: Effort,
}

pub fn run(args: &Args) -> Result<()> {
    let sizes = [args.parts as usize, args.parts as usize * FACTOR];
    let counter = sibling::build("peak-memory")?;
    let peaks = [peak_bytes(&counter, sizes[0])?, peak_bytes(&counter, sizes[1])?];
    println!("{} parts against {}", sizes[0], sizes[1]);
    let (mut time_ratios, mut memory_ratios) = (Vec::new(), Vec::new());
    let mut growth = None;
    for (index, shape) in Shape::ALL.iter().enumerate() {
        if growth.replace(shape.growth) != Some(shape.growth) {
            println!();
            report::row(heading(shape.growth), ["ms", "ms", "ratio", "KiB", "KiB", "ratio"]);
        }
        let seconds = seconds(shape, sizes, &args.effort).context(shape.name)?;
        let bytes = [peaks[0][index], peaks[1][index]];
        let (time, memory) = (seconds[1] / seconds[0], bytes[1] / bytes[0]);
        let cells = [
            seconds[0] * 1e3,
            seconds[1] * 1e3,
            time,
            bytes[0] / 1024.0,
            bytes[1] / 1024.0,
            memory,
        ];
        let cells =
            cells.iter().zip([3, 3, 1, 0, 0, 1]).map(|(cell, places)| format!("{cell:.places$}"));
        report::row(&format!("  {}", shape.name), cells);
        time_ratios.push((shape.name, time));
        memory_ratios.push((shape.name, memory));
    }
    println!();
    TARGET.report_worst("time at ten times the size", time_ratios);
    TARGET.report_worst("memory at ten times the size", memory_ratios);
    Ok(())
}

fn heading(growth: Growth) -> &'static str {
    match growth {
        Growth::RecordSize => "record size, checking",
        Growth::KeyCount => "key count, checking",
        Growth::SchemaSize => "schema size, compiling",
    }
}

fn seconds(shape: &Shape, sizes: [usize; 2], effort: &Effort) -> Result<Vec<f64>> {
    let datasets = sizes.map(|parts| shape.generate(parts));
    let mut storage = [Vec::new(), Vec::new()];
    let mut passes = Vec::new();
    for (dataset, storage) in datasets.iter().zip(&mut storage) {
        passes.push(if shape.growth == Growth::SchemaSize {
            // A schema that compiles fast and wrongly does not count.
            drop(Contender::Tapeline.prepare(dataset, storage)?);
            Contender::Compile.prepare(dataset, storage)?
        } else {
            Contender::Tapeline.prepare(dataset, storage)?
        });
    }
    Ok(effort.race(&mut passes, 1))
}

fn peak_bytes(counter: &Path, parts: usize) -> Result<Vec<f64>> {
    let output = sibling::output(Command::new(counter).arg(parts.to_string()))?;
    Ok(str::from_utf8(&output.stdout)?.lines().map(str::parse).collect::<Result<_, _>>()?)
}
