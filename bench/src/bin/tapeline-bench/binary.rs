//! Times MessagePack and CBOR to verdict, against decoding to a `Value` and jsonschema.

use anyhow::{Context, Result};
use serde_json::Value;
use tapeline::Encoding;
use tapeline_bench::Dataset;

use crate::data::{Group, Selection};
use crate::peers;
use crate::report::{self, Target, geometric_mean, megabytes_per_second};
use crate::timing::{Effort, Pass, checked, time_each};

const SPEEDUP: Target = Target::AtLeast(4.0);

/// An encoding, with the serde crates that write and read it.
struct Codec {
    encoding: Encoding,
    encode: fn(&Value) -> Result<Vec<u8>>,
    decode: fn(&[u8]) -> Option<Value>,
}

const CODECS: [Codec; 2] = [
    Codec {
        encoding: Encoding::MessagePack,
        encode: |value| Ok(rmp_serde::to_vec(value)?),
        decode: |record| rmp_serde::from_slice(record).ok(),
    },
    Codec {
        encoding: Encoding::Cbor,
        encode: |value| {
            let mut record = Vec::new();
            ciborium::into_writer(value, &mut record)?;
            Ok(record)
        },
        decode: |record| minicbor_serde::from_slice(record).ok(),
    },
];

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    selection: Selection,
    #[command(flatten)]
    effort: Effort,
}

pub fn run(args: &Args) -> Result<()> {
    let mut datasets = args.selection.load()?;
    datasets.retain(|(_, dataset)| !dataset.verdicts().is_empty());
    for codec in &CODECS {
        report::row(&format!("{}, MB/s", codec.encoding), ["tapeline", "serde", "ratio"]);
        let mut ratios = Vec::new();
        for (group, dataset) in &datasets {
            let ratio = race(codec, dataset, &args.effort).with_context(|| dataset.name.clone())?;
            ratios.push((*group, ratio));
        }
        for group in Group::ALL {
            let members = ratios.iter().filter(|(own, _)| *own == group);
            if let Some(mean) = geometric_mean(members.map(|&(_, ratio)| ratio)) {
                SPEEDUP
                    .report(&format!("{} against serde, {}", codec.encoding, group.name()), mean);
            }
        }
        println!();
    }
    Ok(())
}

/// Prints the row of `dataset`, and gives how many times as fast Tapeline is.
fn race(codec: &Codec, dataset: &Dataset, effort: &Effort) -> Result<f64> {
    let encode = |text| (codec.encode)(&serde_json::from_slice(text)?);
    let records = dataset.records().map(encode).collect::<Result<Vec<_>>>()?;
    let (mut ours, theirs) = (dataset.compile()?.validator(), peers::setup(dataset).on_values()?);
    let ours = over(&records, move |record| ours.is_valid_encoded(codec.encoding, record));
    let theirs =
        over(&records, move |record| (codec.decode)(record).is_some_and(|it| theirs.is_valid(&it)));
    let mut passes = [
        checked(ours, dataset.verdicts()).context("Tapeline")?,
        checked(theirs, dataset.verdicts()).context("serde and jsonschema")?,
    ];
    let seconds = effort.race(&mut passes, records.len());
    let (bytes, ratio) = (records.iter().map(Vec::len).sum(), seconds[1] / seconds[0]);
    let rates = seconds.iter().map(|&time| format!("{:.0}", megabytes_per_second(bytes, time)));
    report::row(&dataset.name, rates.chain([format!("{ratio:.2}")]));
    Ok(ratio)
}

fn over<'a>(records: &'a [Vec<u8>], mut judge: impl FnMut(&[u8]) -> bool + 'a) -> Pass<'a> {
    Box::new(move |verdicts| time_each(records.iter().map(Vec::as_slice), verdicts, &mut judge))
}
