//! `tapeline compat`.

use clap::{Args, ValueEnum};
use serde_json::json;

use crate::cli::console::Console;
use crate::cli::error::{Exit, Result};
use crate::cli::output::Output;
use crate::cli::render::{Escaped, Renderer, advice};
use crate::cli::same_file::FilesInUse;
use crate::cli::schema_args::{AgainstArgs, SchemaArgs};
use crate::{Compat as Verdict, Counterexample};

/// Tell whether a schema accepts every record that an older one accepts
#[derive(Args)]
#[command(after_help = EXIT_CODES)]
pub struct Compat {
    #[command(flatten)]
    against: AgainstArgs,
    /// Assume that old records have only keys which the old schema declares
    #[arg(long)]
    declared_keys_only: bool,
    /// How to print the verdict
    #[arg(long, value_name = "FORMAT", value_enum, default_value_t)]
    output: Format,
    #[command(flatten)]
    schema: SchemaArgs,
}

const EXIT_CODES: &str = "Exit codes:
  0  compatible
  1  incompatible
  2  a usage, schema or I/O error
  3  unknown";

#[derive(Clone, Copy, Default, ValueEnum)]
enum Format {
    #[default]
    Text,
    Json,
}

impl Compat {
    pub fn run(&self, console: &Console) -> Result<Exit> {
        let new = self.schema.compile(console)?;
        let old = self.against.compile(&self.schema, console)?;
        FilesInUse::with_schemas(&[new.clone(), old.clone()], &[])?;
        let verdict = match self.declared_keys_only {
            true => new.compat_declared_keys_only(&old),
            false => new.compat(&old),
        };
        let text = match self.output {
            Format::Text => self.text(&verdict, console.stdout_renderer()),
            Format::Json => json(&verdict),
        };
        Output::print(text.as_bytes())?;
        Ok(match verdict {
            Verdict::Compatible => Exit::Success,
            Verdict::Incompatible(_) => Exit::Rejected,
            Verdict::Unknown(_) => Exit::Undecided,
        })
    }

    fn text(&self, verdict: &Verdict, renderer: Renderer) -> String {
        let names = [self.schema.name(), self.against.name()];
        let [new, old] = names.each_ref().map(|name| Escaped(name));
        match verdict {
            Verdict::Compatible => {
                let scope =
                    if self.declared_keys_only { " that has only declared keys" } else { "" };
                format!("compatible: {new} accepts every record of {old}{scope}\n")
            }
            Verdict::Incompatible(example) => format!(
                "incompatible: this record passes {old} and fails {new}\n{}\n{}{}",
                example.record(),
                renderer.errors_without_input(example.rejection()),
                renderer.help(cause(example)),
            ),
            Verdict::Unknown(obstacle) => format!(
                "unknown: {new} may or may not accept every record of {old}\n{}",
                renderer.note(obstacle.location(), obstacle.message()),
            ),
        }
    }
}

fn cause(example: &Counterexample) -> Option<String> {
    let message = "the only cause is keys that the old schema does not declare";
    example.advice().map(|it| advice::after(message, Some(it)))
}

/// The record is spliced in as text, which keeps its numbers exact.
fn json(verdict: &Verdict) -> String {
    let (name, record, errors, reason) = match verdict {
        Verdict::Compatible => ("compatible", "null", &[][..], None),
        Verdict::Incompatible(it) => {
            ("incompatible", it.record(), it.rejection().errors(), cause(it))
        }
        Verdict::Unknown(obstacle) => ("unknown", "null", &[][..], Some(obstacle.to_string())),
    };
    let (errors, reason) =
        (serde_json::to_string(errors).expect("errors serialize"), json!(reason));
    format!(r#"{{"verdict":"{name}","record":{record},"errors":{errors},"reason":{reason}}}"#)
        + "\n"
}
