//! One event type in every notation, against its JSON Schema form.

use std::path::Path;

use anyhow::{Context, Result};
use tapeline::Notation::{self, *};
use tapeline::Schema;

use crate::data::WORKLOAD_BYTES;
use crate::report::{self, Target, megabytes_per_second};
use crate::timing::{Effort, checked, is_valid};

const TARGET: Target = Target::AtMost(1.1);

pub fn run(effort: &Effort) -> Result<()> {
    let dataset = tapeline_bench::order_events(WORKLOAD_BYTES);
    let others = Notation::ALL.iter().copied().filter(|&notation| notation != JsonSchema);
    let notations: Vec<_> = [JsonSchema].into_iter().chain(others).collect();
    let mut passes = Vec::new();
    for &notation in &notations {
        let pass = is_valid(&dataset, &compile(notation)?);
        passes.push(checked(pass, dataset.verdicts()).context(notation)?);
    }
    let seconds = effort.race(&mut passes, dataset.verdicts().len());
    let ratios: Vec<_> = notations
        .iter()
        .zip(&seconds)
        .map(|(notation, time)| (notation.name(), time / seconds[0]))
        .collect();
    report::row("notation", ["MB/s", "time ratio"]);
    for ((name, ratio), &time) in ratios.iter().zip(&seconds) {
        let rate = megabytes_per_second(dataset.bytes(), time);
        report::row(&format!("  {name}"), [format!("{rate:.0}"), format!("{ratio:.2}")]);
    }
    println!();
    TARGET.report_worst("time against the JSON Schema form", ratios);
    Ok(())
}

fn compile(notation: Notation) -> Result<Schema> {
    let mut builder = Schema::builder().notation(notation).closed(notation == TypeScript);
    if matches!(notation, OpenApi | JsonType | XType) {
        builder = builder.entry("Event");
    }
    let extension = if matches!(notation, TypeBox | TypeScript) { "ts" } else { "json" };
    let file = format!("../tests/fixtures/event/{notation}.{extension}");
    Ok(builder.compile_file(Path::new(env!("CARGO_MANIFEST_DIR")).join(file))?)
}
