//! The flags that say which schema to compile, and how.

use std::path::{Path, PathBuf};

use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};

use crate::cli::console::Console;
use crate::cli::error::Result;
use crate::cli::locator::{Locator, is_url};
use crate::cli::same_file::FilesInUse;
use crate::ingest::Ingest;
use crate::{Direction, Draft, Limits, Notation, Schema, SchemaBuilder, YamlVersion};

/// Parses one of the library's named choices, and lists them in help and completions.
macro_rules! one_of {
    ($choices:ty) => {
        PossibleValuesParser::new(<$choices>::ALL.iter().map(|choice| choice.name()))
            .try_map(|name| name.parse::<$choices>())
    };
}
pub(super) use one_of;

#[derive(Args)]
#[command(next_help_heading = "Schema")]
pub struct SchemaArgs {
    /// The schema: a file, or a URL that --map covers
    #[arg(short, long, value_name = "FILE")]
    schema: PathBuf,
    #[command(flatten)]
    options: SchemaOptions,
}

// A second schema, which shares the other flags of the first.
#[derive(Args)]
pub struct AgainstArgs {
    /// The old schema: a file, or a URL that --map covers
    #[arg(long, value_name = "OLD")]
    against: PathBuf,
    /// As --notation, for the old schema
    #[arg(long, value_name = "NAME", value_parser = one_of!(Notation))]
    against_notation: Option<Notation>,
    /// As --entry, for the old schema
    #[arg(long, value_name = "NAME")]
    against_entry: Option<String>,
}

// All the flags but the one that names the schema.
#[derive(Args, Clone)]
#[command(next_help_heading = "Schema")]
pub struct SchemaOptions {
    /// The schema's notation [default: the one it shows clear signs of, else json-schema]
    #[arg(long, value_name = "NAME", value_parser = one_of!(Notation))]
    notation: Option<Notation>,
    /// The type or schema to use among those the file defines, by name or JSON Pointer
    #[arg(long, value_name = "NAME", requires = "schema")]
    entry: Option<String>,
    /// The draft of a JSON Schema whose $schema is absent or unknown [default: 2020-12]
    #[arg(long, value_parser = one_of!(Draft))]
    draft: Option<Draft>,
    /// Check `format`, which in JSON Schema otherwise only annotates
    #[arg(long)]
    assert_formats: bool,
    /// Apply OpenAPI's readOnly and writeOnly
    #[arg(long, value_parser = one_of!(Direction))]
    direction: Option<Direction>,
    /// Let `nullable: true` admit null wherever it stands, in any dialect of JSON Schema
    #[arg(long)]
    lenient_nullable: bool,
    /// Read TypeScript's Date and TypeBox's Type.Date() as RFC 3339 strings
    #[arg(long)]
    dates_as_strings: bool,
    /// Make TypeScript's object types reject keys that they do not declare
    #[arg(long)]
    closed: bool,
    /// Read references that start with URI_PREFIX from DIR; may be repeated
    #[arg(long, value_name = "URI_PREFIX=DIR", value_parser = parse_map)]
    map: Vec<(String, PathBuf)>,
    /// Add a schema document to refer to; may be repeated
    #[arg(long, value_name = "FILE")]
    resource: Vec<PathBuf>,
    /// Refuse references to files outside DIR
    #[arg(long, value_name = "DIR", value_hint = clap::ValueHint::DirPath)]
    confine_to: Option<PathBuf>,
    /// Accept comments and trailing commas in the schema and the records, as in .jsonc files
    #[arg(long)]
    allow_comments: bool,
    /// Read a YAML value with an unknown tag, such as !Ref, as if it had none
    #[arg(long)]
    ignore_yaml_tags: bool,
    /// What YAML's scalars mean; in 1.1, `yes` is true and 0640 is octal
    #[arg(long, value_name = "VERSION", default_value_t, value_parser = one_of!(YamlVersion))]
    yaml_version: YamlVersion,
    /// Reject a record in which an object has a key twice; otherwise the last one counts
    #[arg(long)]
    reject_repeated_keys: bool,
    /// Compile without the optimizer, which changes no verdict
    #[arg(long)]
    no_optimize: bool,

    #[command(flatten)]
    errors: ErrorArgs,
    #[command(flatten)]
    limits: LimitArgs,
}

#[derive(Args, Clone)]
#[command(next_help_heading = "Errors")]
struct ErrorArgs {
    /// Let messages quote the offending values
    #[arg(long)]
    values_in_messages: bool,
    /// Explain every branch of a failed union, not only the one that was meant
    #[arg(long)]
    all_branches: bool,
    /// Report only the first error of a record
    #[arg(long, conflicts_with = "max_errors")]
    first_error: bool,
    /// Report at most N errors of a record
    #[arg(long, value_name = "N", default_value_t = Limits::default().errors(), value_parser = parse_count)]
    max_errors: usize,
}

#[derive(Args, Clone)]
#[command(next_help_heading = "Limits")]
struct LimitArgs {
    /// How deep arrays and objects may nest
    #[arg(long, value_name = "N", default_value_t = Limits::default().depth())]
    max_depth: usize,
    /// The size of the largest record, such as 65536, 500kB or 1MiB
    #[arg(long, value_name = "SIZE", default_value_t = Limits::default().record_bytes(), value_parser = parse_size)]
    max_record_bytes: usize,
    /// The total size of the schema's documents
    #[arg(long, value_name = "SIZE", default_value_t = Limits::default().schema_bytes(), value_parser = parse_size)]
    max_schema_bytes: usize,
    /// Multiplies the work that one record may take
    #[arg(long, value_name = "FACTOR", default_value_t = Limits::default().work(), value_parser = clap::value_parser!(u32).range(1..))]
    max_work: u32,
}

/// The advice of a schema's error names the flags of the first schema.
const AGAINST_FLAGS: &str =
    "for the old schema, --entry is --against-entry and --notation is --against-notation";

impl SchemaArgs {
    /// Compiles the schema and prints its warnings.
    pub fn compile(&self, console: &Console) -> Result<Schema> {
        let schema = self.options.compile(&self.schema)?;
        console.warn(schema.warnings());
        Ok(schema)
    }

    /// As [`SchemaArgs::compile`], for a command that prints its result and reads nothing else.
    pub fn compile_to_print(&self, console: &Console) -> Result<Schema> {
        let schema = self.compile(console)?;
        FilesInUse::new(&schema, &[]).map(|_| schema)
    }

    /// As [`SchemaArgs::compile`], but what shows no sign of a notation is in the cell dialect.
    pub fn compile_with_links(&self, console: &Console) -> Result<Schema> {
        let options = &self.options;
        let mut schema = options.compile(&self.schema)?;
        if options.notation.is_none() && schema.notation() == Notation::JsonSchema {
            schema =
                options.compile_with(options.builder().notation(Notation::Cell), &self.schema)?;
        }
        console.warn(schema.warnings());
        Ok(schema)
    }

    pub fn ingest(&self, schema: &Schema) -> Ingest {
        self.options.ingest(schema)
    }

    pub fn name(&self) -> String {
        self.schema.display().to_string()
    }
}

impl AgainstArgs {
    /// Compiles the old schema with the options of `new`, and prints its warnings.
    pub fn compile(&self, new: &SchemaArgs, console: &Console) -> Result<Schema> {
        let (notation, entry) = (self.against_notation, self.against_entry.clone());
        let options = SchemaOptions { notation, entry, ..new.options.clone() };
        SchemaArgs { schema: self.against.clone(), options }.compile(console).inspect_err(|_| {
            console.inform(&console.renderer().note(None, AGAINST_FLAGS));
        })
    }

    pub fn name(&self) -> String {
        self.against.display().to_string()
    }
}

impl SchemaOptions {
    /// Compiles what `--schema` names. A file whose name looks like a URL is still a file.
    pub fn compile(&self, name: &Path) -> Result<Schema> {
        self.compile_with(self.builder(), name)
    }

    /// For the schemas that files name.
    pub fn locator(&self) -> Locator {
        Locator::new(self.builder(), &self.map, self.confine_to.clone())
    }

    /// Reads records within the limits, and accepts all that are well-formed.
    pub fn ingest_of_any_record(&self) -> Result<Ingest> {
        let limits = self.limits().with_schema_bytes(Limits::default().schema_bytes());
        Ok(self.ingest(&Schema::builder().limits(limits).compile("true")?).verdict_only(true))
    }

    /// Reads records with the flags that hold for them as for the schema.
    pub fn ingest(&self, schema: &Schema) -> Ingest {
        Ingest::new(schema)
            .allow_comments(self.allow_comments)
            .ignore_yaml_tags(self.ignore_yaml_tags)
            .yaml_version(self.yaml_version)
    }

    fn compile_with(&self, builder: SchemaBuilder, name: &Path) -> Result<Schema> {
        let Some(url) = name.to_str().filter(|text| is_url(text) && !name.exists()) else {
            return Ok(self.entry.iter().fold(builder, SchemaBuilder::entry).compile_file(name)?);
        };
        let locator = Locator::new(builder, &self.map, self.confine_to.clone());
        locator.compile(&locator.locate(url, Path::new(""), self.entry.as_deref()), "--schema")
    }

    /// With all the options but the entry, which a reference may have of its own.
    fn builder(&self) -> SchemaBuilder {
        let mut builder = Schema::builder()
            .assert_formats(self.assert_formats)
            .closed(self.closed)
            .lenient_nullable(self.lenient_nullable)
            .dates_as_strings(self.dates_as_strings)
            .allow_comments(self.allow_comments)
            .ignore_yaml_tags(self.ignore_yaml_tags)
            .yaml_version(self.yaml_version)
            .reject_repeated_keys(self.reject_repeated_keys)
            .optimize(!self.no_optimize)
            .values_in_messages(self.errors.values_in_messages)
            .all_branches(self.errors.all_branches)
            .limits(self.limits());
        builder = self.notation.into_iter().fold(builder, SchemaBuilder::notation);
        builder = self.draft.into_iter().fold(builder, SchemaBuilder::draft);
        builder = self.direction.into_iter().fold(builder, SchemaBuilder::direction);
        builder = self.confine_to.iter().fold(builder, SchemaBuilder::confine_to);
        builder = self.resource.iter().fold(builder, SchemaBuilder::resource_file);
        self.map.iter().fold(builder, |builder, (prefix, folder)| builder.map(prefix, folder))
    }

    fn limits(&self) -> Limits {
        Limits::default()
            .with_errors(if self.errors.first_error { 1 } else { self.errors.max_errors })
            .with_depth(self.limits.max_depth)
            .with_record_bytes(self.limits.max_record_bytes)
            .with_schema_bytes(self.limits.max_schema_bytes)
            .with_work(self.limits.max_work)
    }
}

fn parse_map(text: &str) -> Result<(String, PathBuf), &'static str> {
    let parts =
        text.split_once('=').filter(|(prefix, folder)| !prefix.is_empty() && !folder.is_empty());
    parts.map(|(prefix, folder)| (prefix.into(), folder.into())).ok_or(
        "expected a URI prefix, `=` and a folder, such as https://example.com/schemas/=schemas",
    )
}

fn parse_count(text: &str) -> Result<usize, &'static str> {
    text.parse().ok().filter(|&count| count > 0).ok_or("expected a whole number from 1")
}

pub fn parse_size(text: &str) -> Result<usize, &'static str> {
    const EXPECTED: &str = "expected a whole number of bytes, kB, MB, GB, KiB, MiB or GiB";
    let (digits, unit) =
        text.split_at(text.find(|c: char| !c.is_ascii_digit()).unwrap_or(text.len()));
    let unit = match unit.trim_start().to_ascii_lowercase().as_str() {
        "" | "b" => 1,
        "kb" => 1_000,
        "mb" => 1_000_000,
        "gb" => 1_000_000_000,
        "k" | "kib" => 1 << 10,
        "m" | "mib" => 1 << 20,
        "g" | "gib" => 1 << 30,
        _ => return Err(EXPECTED),
    };
    digits.parse::<usize>().map(|count| count.saturating_mul(unit)).map_err(|_| EXPECTED)
}
