//! Sets up the other validators, each in its fastest documented way.
//!
//! jsonschema is generic, so it is compiled in the crate that uses it, which takes minutes. This
//! crate does not depend on Tapeline and exposes nothing generic, so that happens only once.

#![forbid(unsafe_code)]

use std::fmt::Write;

use anyhow::{Result, anyhow};
use jsonschema::json::{Json, JsonText, SerdeJson};
use jsonschema::{PatternOptions, Validator};
use serde_json::Value;

/// The formats that boon asserts unasked up to draft 7, except `regex`, which it lets no one replace.
const BOON_FORMATS: &str = "date date-time duration email hostname idn-email idn-hostname ipv4 \
    ipv6 iri iri-reference json-pointer period relative-json-pointer time uri uri-reference \
    uri-template uuid";

/// A schema, with the options to compile it with.
#[derive(Clone, Copy)]
pub struct Setup<'a> {
    schema: &'a str,
    assert_formats: bool,
    linear_patterns: bool,
}

impl<'a> Setup<'a> {
    /// Gives jsonschema its linear regex engine, unless `schema` has patterns which that cannot run.
    pub fn new(schema: &'a str, assert_formats: bool) -> Self {
        let linear = Self { schema, assert_formats, linear_patterns: true };
        Self { linear_patterns: linear.on_values().is_ok(), ..linear }
    }

    /// Compiles the schema with jsonschema, for serde_json's values.
    pub fn on_values(self) -> Result<OnValues> {
        self.jsonschema().map(OnValues)
    }

    /// Compiles the schema with jsonschema, for `JsonText`.
    pub fn on_text(self) -> Result<OnText> {
        self.jsonschema().map(OnText)
    }

    /// Compiles the schema with boon.
    pub fn boon(self) -> Result<Boon> {
        const NAME: &str = "urn:tapeline:bench";
        let mut compiler = boon::Compiler::new();
        if self.assert_formats {
            compiler.enable_format_assertions();
        } else {
            for name in BOON_FORMATS.split(' ') {
                compiler.register_format(boon::Format { name, func: |_| Ok(()) });
            }
        }
        let mut schemas = boon::Schemas::new();
        let refused = |error| anyhow!("{error}");
        compiler.add_resource(NAME, serde_json::from_str(self.schema)?).map_err(refused)?;
        let root = compiler.compile(NAME, &mut schemas).map_err(refused)?;
        Ok(Boon { schemas, root })
    }

    fn jsonschema<F: Json>(self) -> Result<Validator<F>> {
        let mut options = jsonschema::options_for().should_validate_formats(self.assert_formats);
        if self.linear_patterns {
            options = options.with_pattern_options(PatternOptions::regex());
        }
        Ok(options.build(&serde_json::from_str(self.schema)?)?)
    }
}

/// jsonschema on parsed values.
pub struct OnValues(Validator<SerdeJson>);

impl OnValues {
    /// Whether `record` passes.
    pub fn is_valid(&self, record: &Value) -> bool {
        self.0.is_valid(record)
    }
}

/// jsonschema on bytes.
pub struct OnText(Validator<JsonText>);

impl OnText {
    /// Whether `record` is JSON that passes.
    pub fn is_valid(&self, record: &[u8]) -> bool {
        JsonText::parse(record).is_ok_and(|text| self.0.is_valid(text.root()))
    }

    /// Appends a line to `out` for each error. With `verdict_first`, it looks for errors only in a
    /// record that `is_valid` rejects.
    pub fn write_errors(&self, record: &[u8], verdict_first: bool, out: &mut String) {
        match JsonText::parse(record) {
            Ok(text) if verdict_first && self.0.is_valid(text.root()) => {}
            Ok(text) => {
                for error in self.0.iter_errors(text.root()) {
                    _ = writeln!(out, "{}: {error}", error.instance_path());
                }
            }
            Err(error) => _ = writeln!(out, "{error}"),
        }
    }
}

/// boon on parsed values.
pub struct Boon {
    schemas: boon::Schemas,
    root: boon::SchemaIndex,
}

impl Boon {
    /// Whether `record` passes.
    pub fn is_valid(&self, record: &Value) -> bool {
        self.schemas.validate(record, self.root).is_ok()
    }
}
