//! The columns of the comparison: what each one times.

use anyhow::Result;
use clap::ValueEnum;
use serde_json::Value;
use tapeline::Limits;
use tapeline_bench::Dataset;
use tapeline_vm::Scanner;

use crate::peers;
use crate::timing::{Pass, building, checked, is_valid, over_bytes, time_each};

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Contender {
    /// Tapeline, bytes to verdict
    Tapeline,
    /// jsonschema's JsonText, bytes to verdict
    Jsontext,
    /// serde_json, then jsonschema
    Serde,
    /// serde_json, then boon
    Boon,
    /// simd-json's parse alone
    Simd,
    /// simd-json's parse, then Tapeline on its tape
    Tape,
    /// Tapeline on ready simd-json tapes
    Vm,
    /// jsonschema on ready serde_json values
    Value,
    /// Tapeline's scanner alone
    Scan,
    /// Tapeline, schema text to validator
    Compile,
    /// jsonschema, schema text to validator
    JsCompile,
}

impl Contender {
    pub fn name(self) -> String {
        self.to_possible_value().expect("no variant is hidden").get_name().to_owned()
    }

    pub fn compiles(self) -> bool {
        matches!(self, Self::Compile | Self::JsCompile)
    }

    /// Sets up the contender and checks its verdicts. `storage` holds the text that tapes borrow.
    pub fn prepare<'a>(self, dataset: &'a Dataset, storage: &'a mut Vec<u8>) -> Result<Pass<'a>> {
        let pass = self.pass(dataset, storage)?;
        match self {
            Self::Compile | Self::JsCompile => Ok(pass),
            Self::Simd | Self::Scan => checked(pass, &vec![true; dataset.verdicts().len()]),
            _ => checked(pass, dataset.verdicts()),
        }
    }

    fn pass<'a>(self, dataset: &'a Dataset, storage: &'a mut Vec<u8>) -> Result<Pass<'a>> {
        Ok(match self {
            Self::Tapeline => is_valid(dataset, &dataset.compile()?),
            Self::Jsontext => {
                let validator = peers::setup(dataset).on_text()?;
                over_bytes(dataset, move |record| validator.is_valid(record))
            }
            Self::Serde => {
                let validator = peers::setup(dataset).on_values()?;
                over_serde_json(dataset, move |value| validator.is_valid(value))
            }
            Self::Boon => {
                let validator = peers::setup(dataset).boon()?;
                over_serde_json(dataset, move |value| validator.is_valid(value))
            }
            Self::Simd => peers::over_simd_json(dataset, |_| true),
            Self::Tape => {
                let mut validator = dataset.compile()?.validator();
                peers::over_simd_json(dataset, move |tape| validator.is_valid_tape(tape))
            }
            Self::Vm => {
                let mut validator = dataset.compile()?.validator();
                over_ready(dataset.tapes(storage)?, move |tape| validator.is_valid_tape(tape))
            }
            Self::Value => {
                let validator = peers::setup(dataset).on_values()?;
                let values = dataset.records().map(serde_json::from_slice::<Value>);
                over_ready(values.collect::<Result<_, _>>()?, move |value| {
                    validator.is_valid(value)
                })
            }
            Self::Scan => {
                let (mut scanner, depth) = (Scanner::new(), Limits::default().depth());
                over_bytes(dataset, move |record| scanner.scan(record, depth).is_ok())
            }
            Self::Compile => {
                dataset.compile()?;
                building(|| dataset.compile().map(|schema| schema.validator()))
            }
            Self::JsCompile => {
                let setup = peers::setup(dataset);
                setup.on_values()?;
                building(move || setup.on_values())
            }
        })
    }
}

fn over_serde_json<'a>(dataset: &'a Dataset, judge: impl Fn(&Value) -> bool + 'a) -> Pass<'a> {
    over_bytes(dataset, move |record| {
        serde_json::from_slice(record).is_ok_and(|value| judge(&value))
    })
}

fn over_ready<'a, T: 'a>(parsed: Vec<T>, mut judge: impl FnMut(&T) -> bool + 'a) -> Pass<'a> {
    Box::new(move |verdicts| time_each(parsed.iter(), verdicts, &mut judge))
}
