//! What explanations cost: on valid records, and on streams in which half the records need one.

use std::fmt::Write;
use std::hint::black_box;

use anyhow::{Context, Result};
use tapeline::Validator;
use tapeline_bench::{Dataset, Workload};

use crate::data::Selection;
use crate::invalid::half_invalid;
use crate::peers;
use crate::report::{self, Target, geometric_mean, megabytes_per_second};
use crate::timing::{Effort, Pass, checked, is_valid, over_bytes};

const ON_VALID: Target = Target::AtMost(1.05);
const ON_HALF_INVALID: Target = Target::AtLeast(1.5);

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    selection: Selection,
    #[command(flatten)]
    effort: Effort,
}

pub fn run(args: &Args) -> Result<()> {
    let datasets = args.selection.load()?;
    let datasets = datasets.iter().map(|(_, dataset)| dataset).filter(|it| it.bytes() > 0);

    report::row("valid records, MB/s", ["is_valid", "validate", "time ratio"]);
    let mut costs = Vec::new();
    for dataset in datasets.clone().filter(|dataset| all_valid(dataset)) {
        let schema = dataset.compile()?;
        let mut validator = schema.validator();
        let validate = over_bytes(dataset, move |record| validator.validate(record).is_ok());
        let seconds = race(dataset, vec![is_valid(dataset, &schema), validate], &args.effort)?;
        costs.push(print_row(&dataset.name, dataset, [seconds[0], seconds[1]]));
    }

    println!();
    report::row("with messages, MB/s", ["tapeline", "jsontext", "speed-up"]);
    let mut gains = Vec::new();
    for dataset in datasets {
        let damaged =
            all_valid(dataset).then(|| half_invalid(dataset, &dataset.name)).transpose()?;
        let stream = damaged.as_ref().unwrap_or(dataset);
        if !all_valid(stream) {
            gains.push((&dataset.name, compare_messages(stream, &args.effort)?));
        }
    }

    println!();
    if let Some(mean) = geometric_mean(costs.into_iter()) {
        ON_VALID.report("validate's time against is_valid's on valid records, mean", mean);
    }
    let what = "speed against JsonText with messages rendered";
    if let Some(&(name, gain)) =
        gains.iter().find(|(name, _)| *name == Workload::HalfInvalid.name())
    {
        ON_HALF_INVALID.report(&format!("{what}, {name}"), gain);
    }
    if let Some(mean) = geometric_mean(gains.iter().map(|&(_, gain)| gain)) {
        ON_HALF_INVALID.report(&format!("{what}, mean"), mean);
    }
    Ok(())
}

fn all_valid(dataset: &Dataset) -> bool {
    !dataset.verdicts().contains(&false)
}

fn race(dataset: &Dataset, passes: Vec<Pass<'_>>, effort: &Effort) -> Result<Vec<f64>> {
    let passes = passes.into_iter().map(|pass| checked(pass, dataset.verdicts()));
    let mut passes = passes.collect::<Result<Vec<_>>>().context(dataset.name.clone())?;
    Ok(effort.race(&mut passes, dataset.verdicts().len()))
}

/// Prints two rates, and returns the second time over the first.
fn print_row(name: &str, dataset: &Dataset, seconds: [f64; 2]) -> f64 {
    let [first, second] =
        seconds.map(|time| format!("{:.1}", megabytes_per_second(dataset.bytes(), time)));
    let ratio = seconds[1] / seconds[0];
    report::row(&format!("  {name}"), [first, second, format!("{ratio:.2}")]);
    ratio
}

fn compare_messages(stream: &Dataset, effort: &Effort) -> Result<f64> {
    let passes = vec![
        tapeline_messages(stream)?,
        peer_messages(stream, false)?,
        peer_messages(stream, true)?,
    ];
    let seconds = race(stream, passes, effort)?;
    Ok(print_row(&stream.name, stream, [seconds[0], seconds[1].min(seconds[2])]))
}

fn tapeline_messages(stream: &Dataset) -> Result<Pass<'_>> {
    let mut validator = stream.compile()?.validator();
    let mut text = String::new();
    Ok(over_bytes(stream, move |record| {
        text.clear();
        write_errors(&mut validator, record, &mut text);
        black_box(&text).is_empty()
    }))
}

/// Appends a line to `out` for each error.
pub fn write_errors(validator: &mut Validator, record: &[u8], out: &mut String) {
    for error in validator.validate(record).err().iter().flat_map(|it| it.errors()) {
        _ = writeln!(out, "{}: {}", error.instance_location(), error.message());
    }
}

/// Whether it pays to ask for the verdict first depends on the schema, so both ways are timed.
fn peer_messages(stream: &Dataset, verdict_first: bool) -> Result<Pass<'_>> {
    let validator = peers::setup(stream).on_text()?;
    let mut text = String::new();
    Ok(over_bytes(stream, move |record| {
        text.clear();
        validator.write_errors(record, verdict_first, &mut text);
        black_box(&text).is_empty()
    }))
}
