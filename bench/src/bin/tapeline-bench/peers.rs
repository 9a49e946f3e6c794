//! Sets up the other validators and simd-json, each in its fastest documented way.

use std::ops::Range;

use anyhow::{Result, anyhow};
use jsonschema::json::Json;
use jsonschema::{PatternOptions, Validator};
use serde_json::Value;
use simd_json::{Buffers, INPUT_PADDING, Tape};
use tapeline_bench::Dataset;

use crate::timing::{Pass, time_each};

/// The formats that boon asserts unasked up to draft 7, except `regex`, which it lets no one replace.
const BOON_FORMATS: &str = "date date-time duration email hostname idn-email idn-hostname ipv4 \
    ipv6 iri iri-reference json-pointer period relative-json-pointer time uri uri-reference \
    uri-template uuid";

/// The regex engine under jsonschema.
#[derive(Clone, Copy)]
pub enum Engine {
    Linear,
    Backtracking,
}

impl Engine {
    /// The linear engine, unless the schema has patterns that it cannot run.
    pub fn fastest_for(dataset: &Dataset) -> Self {
        match Self::Linear.compile::<jsonschema::json::SerdeJson>(dataset) {
            Ok(_) => Self::Linear,
            Err(_) => Self::Backtracking,
        }
    }

    pub fn compile<F: Json>(self, dataset: &Dataset) -> Result<Validator<F>> {
        let options =
            jsonschema::options_for::<F>().should_validate_formats(dataset.assert_formats);
        let options = match self {
            Self::Linear => options.with_pattern_options(PatternOptions::regex()),
            Self::Backtracking => options,
        };
        Ok(options.build(&serde_json::from_str(&dataset.schema)?)?)
    }
}

pub fn jsonschema<F: Json>(dataset: &Dataset) -> Result<Validator<F>> {
    Engine::fastest_for(dataset).compile(dataset)
}

pub fn boon(dataset: &Dataset) -> Result<impl Fn(&Value) -> bool> {
    const NAME: &str = "urn:tapeline:bench";
    let mut compiler = boon::Compiler::new();
    if dataset.assert_formats {
        compiler.enable_format_assertions();
    } else {
        for name in BOON_FORMATS.split(' ') {
            compiler.register_format(boon::Format { name, func: |_| Ok(()) });
        }
    }
    let mut schemas = boon::Schemas::new();
    let root = compiler
        .add_resource(NAME, serde_json::from_str(&dataset.schema)?)
        .and_then(|()| compiler.compile(NAME, &mut schemas))
        .map_err(|error| anyhow!("{error}"))?;
    Ok(move |record: &Value| schemas.validate(record, root).is_ok())
}

/// The pass that parses each record with simd-json and gives its tape to `judge`.
///
/// simd-json rewrites its input, so each pass starts from a fresh copy, made before the clock starts.
/// The copy is padded, which spares simd-json a further one of its own.
pub fn over_simd_json<'a>(
    dataset: &'a Dataset,
    mut judge: impl FnMut(&Tape<'_>) -> bool + 'a,
) -> Pass<'a> {
    let mut copy = vec![0; dataset.text().len() + INPUT_PADDING];
    let mut buffers = Buffers::default();
    let mut spare = Tape::null();
    Box::new(move |verdicts| {
        copy[..dataset.text().len()].copy_from_slice(dataset.text());
        time_each(dataset.spans().iter(), verdicts, |span: &Range<usize>| {
            let mut tape = std::mem::replace(&mut spare, Tape(Vec::new())).reset();
            let padded = &mut copy[span.start..span.end + INPUT_PADDING];
            let parsed = simd_json::fill_tape_padded(padded, span.len(), &mut buffers, &mut tape);
            let verdict = parsed.is_ok() && judge(&tape);
            spare = tape.reset();
            verdict
        })
    })
}
