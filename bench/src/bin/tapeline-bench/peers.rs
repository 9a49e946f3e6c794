//! Puts the other validators and simd-json to work on a dataset.

use std::ops::Range;

use simd_json::{Buffers, INPUT_PADDING, Tape};
use tapeline_bench::Dataset;
use tapeline_bench_peers::Setup;

use crate::timing::{Pass, time_each};

pub fn setup(dataset: &Dataset) -> Setup<'_> {
    Setup::new(&dataset.schema, dataset.assert_formats)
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
