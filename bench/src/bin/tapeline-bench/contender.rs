//! The columns of the comparison: what each one times.

use anyhow::{Context, Result, ensure};
use clap::ValueEnum;
use serde_json::Value;
use tapeline::Limits;
use tapeline_bench::Dataset;
use tapeline_vm::Scanner;

use crate::errors::write_errors;
use crate::invalid::one_invalid;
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
    /// Tapeline on ready serde_json values
    OurValue,
    /// jsonschema on ready serde_json values
    Value,
    /// Tapeline's scanner alone
    Scan,
    /// Tapeline, schema text to validator
    Compile,
    /// jsonschema, schema text to validator
    JsCompile,
    /// Tapeline, schema text to the verdict on the first record
    OneRecord,
    /// Tapeline, schema text to the messages for one invalid record
    Explain,
    /// jsonschema, schema text to the messages for one invalid record
    JsExplain,
}

impl Contender {
    pub fn name(self) -> String {
        self.to_possible_value().expect("no variant is hidden").get_name().to_owned()
    }

    pub fn compiles(self) -> bool {
        matches!(
            self,
            Self::Compile | Self::JsCompile | Self::OneRecord | Self::Explain | Self::JsExplain
        )
    }

    /// Whether `dataset` has the records that the contender needs.
    pub fn applies_to(self, dataset: &Dataset) -> Result<bool> {
        Ok(match self {
            Self::Compile | Self::JsCompile => true,
            Self::Explain | Self::JsExplain => one_invalid(dataset)?.is_some(),
            _ => !dataset.verdicts().is_empty(),
        })
    }

    /// Sets up the contender and checks its verdicts. `storage` holds the text that tapes borrow.
    pub fn prepare<'a>(self, dataset: &'a Dataset, storage: &'a mut Vec<u8>) -> Result<Pass<'a>> {
        let pass = self.pass(dataset, storage)?;
        match self {
            _ if self.compiles() => Ok(pass),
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
            Self::OurValue => {
                let mut validator = dataset.compile()?.validator();
                over_ready(values(dataset)?, move |value| validator.is_valid_value(value))
            }
            Self::Value => {
                let validator = peers::setup(dataset).on_values()?;
                over_ready(values(dataset)?, move |value| validator.is_valid(value))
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
            Self::OneRecord => until_first_verdict(dataset)?,
            Self::Explain => until_first_errors(dataset, |record, messages| {
                let mut validator = dataset.compile()?.validator();
                write_errors(&mut validator, record, messages);
                Ok(validator)
            })?,
            Self::JsExplain => {
                let setup = peers::setup(dataset);
                until_first_errors(dataset, move |record, messages| {
                    let validator = setup.on_text()?;
                    validator.write_errors(record, false, messages);
                    Ok(validator)
                })?
            }
        })
    }
}

/// The pass that compiles the schema and checks the first record.
fn until_first_verdict(dataset: &Dataset) -> Result<Pass<'_>> {
    let record = dataset.records().next().context("there are no records")?;
    let run = move || {
        let mut validator = dataset.compile()?.validator();
        anyhow::Ok((validator.is_valid(record), validator))
    };
    ensure!(run()?.0 == dataset.verdicts()[0], "gives the first record the wrong verdict");
    Ok(building(run))
}

/// The pass that calls `explain`, which builds a validator and writes the errors of an invalid
/// record. It returns the validator, so that dropping that is not timed.
fn until_first_errors<'a, T>(
    dataset: &Dataset,
    explain: impl Fn(&[u8], &mut String) -> Result<T> + 'a,
) -> Result<Pass<'a>> {
    let record = one_invalid(dataset)?.context("found no record that the schema rejects")?;
    let run = move || {
        let mut messages = String::new();
        explain(record.as_bytes(), &mut messages).map(|validator| (validator, messages))
    };
    let (_, messages) = run()?;
    ensure!(!messages.is_empty(), "finds no error in an invalid record");
    Ok(building(run))
}

fn values(dataset: &Dataset) -> serde_json::Result<Vec<Value>> {
    dataset.records().map(serde_json::from_slice).collect()
}

fn over_serde_json<'a>(dataset: &'a Dataset, judge: impl Fn(&Value) -> bool + 'a) -> Pass<'a> {
    over_bytes(dataset, move |record| {
        serde_json::from_slice(record).is_ok_and(|value| judge(&value))
    })
}

fn over_ready<'a, T: 'a>(parsed: Vec<T>, mut judge: impl FnMut(&T) -> bool + 'a) -> Pass<'a> {
    Box::new(move |verdicts| time_each(parsed.iter(), verdicts, &mut judge))
}
