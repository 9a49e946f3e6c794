//! Prints the peak heap bytes of each scaling shape, one a line, at the number of parts given.
//!
//! It is a program of its own because counting allocations would slow the peers in the harness.

#![forbid(unsafe_code)]

use anyhow::{Context, Result, ensure};
use peak_alloc::PeakAlloc;
use tapeline_bench::{Growth, Shape};

#[global_allocator]
static HEAP: PeakAlloc = PeakAlloc;

fn main() -> Result<()> {
    let parts = std::env::args().nth(1).context("usage: peak-memory PARTS")?.parse()?;
    for shape in Shape::ALL {
        let dataset = shape.generate(parts);
        // This also fills the tables that a process builds only once.
        let schema = dataset.compile()?;
        let before = HEAP.current_usage();
        HEAP.reset_peak_usage();
        if shape.growth == Growth::SchemaSize {
            dataset.compile()?;
        } else {
            ensure!(schema.validator().is_valid(dataset.text()), "{} is rejected", shape.name);
        }
        println!("{}", HEAP.peak_usage() - before);
    }
    Ok(())
}
