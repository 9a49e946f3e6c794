//! A schema's documents and options as one text, which compiles again anywhere with no files.
//!
//! The format is in docs/python.md. A change that an older release would misread needs a new
//! version, and every earlier version must still open.

use std::ops::Not;
use std::str::FromStr;
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use tapeline_ir::BuildError;
use tapeline_ir::source::{Access, Document, Role, Sources, common_folders};
use tapeline_ir::syntax::SyntaxOptions;

use crate::compiled::Options;
use crate::{
    Limits, Schema, SchemaBuilder, SchemaError, SchemaErrorKind, UnknownName, YamlVersion,
};

const VERSION: u64 = 1;

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Bundle {
    tapeline_bundle: u64,
    options: Settings,
    /// The names of the host's callbacks, whose code cannot be saved.
    callbacks: Vec<String>,
    documents: Vec<Document>,
}

/// What every version has.
#[derive(Deserialize)]
struct Header {
    tapeline_bundle: u64,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Settings {
    notation: String,
    entry: Option<String>,
    draft: Option<String>,
    direction: Option<String>,
    assert_formats: bool,
    closed: bool,
    allow_comments: bool,
    reject_repeated_keys: bool,
    values_in_messages: bool,
    all_branches: bool,
    optimize: bool,
    max_depth: usize,
    max_record_bytes: usize,
    max_schema_bytes: usize,
    max_errors: usize,
    max_work: u32,
    // These are left out at their defaults, so that a release without them still opens the bundle.
    #[serde(default, skip_serializing_if = "Not::not")]
    lenient_nullable: bool,
    #[serde(default, skip_serializing_if = "Not::not")]
    dates_as_strings: bool,
    #[serde(default, skip_serializing_if = "Not::not")]
    ignore_yaml_tags: bool,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    yaml_version: Option<String>,
}

impl Schema {
    /// The schema's source documents and options as JSON text, for
    /// [`SchemaBuilder::compile_bundle`] in another process or a later release.
    ///
    /// Files are named from the closest folder that holds them all, so the text does not tell where
    /// that folder is, unless a document itself does. Finding that out compiles the schema again.
    ///
    /// ```
    /// use tapeline::Schema;
    ///
    /// let bundle = Schema::compile_file("examples/order.schema.json")?.to_bundle();
    /// let schema = Schema::builder().compile_bundle(&bundle)?;
    /// assert!(!schema.is_valid(b"{}"));
    /// # Ok::<(), tapeline::SchemaError>(())
    /// ```
    pub fn to_bundle(&self) -> String {
        let documents = self.compiled().sources.documents();
        // A reference may climb out of the folder and come back in by name, or be absolute.
        let moved = common_folders(&documents)
            .map(|folder| documents.iter().map(|document| document.moved_from(folder)).collect())
            .find(|moved: &Vec<_>| self.resolves_among(moved));
        let bundle = Bundle {
            tapeline_bundle: VERSION,
            options: Settings::of(self),
            callbacks: self.compiled().options.front_end.extensions.names(),
            documents: moved.unwrap_or(documents),
        };
        serde_json::to_string(&bundle).expect("a bundle has only strings for keys")
    }

    /// Whether the schema's references still lead to all of `documents`.
    fn resolves_among(&self, documents: &[Document]) -> bool {
        let mut options = self.compiled().options.clone();
        options.front_end.notation = Some(self.notation());
        compile(options, documents)
            .is_ok_and(|schema| schema.compiled().sources.documents().len() == documents.len())
    }
}

impl SchemaBuilder {
    /// Compiles the text of [`Schema::to_bundle`], with the options in it. It reads no files.
    ///
    /// A bundle holds only the names of custom formats, keywords and validators. This builder must
    /// have each of them, and nothing else of it is used.
    pub fn compile_bundle(&self, bundle: &str) -> Result<Schema, SchemaError> {
        let bundle = Bundle::parse(bundle)?;
        let extensions =
            self.options.front_end.extensions.only(&bundle.callbacks).map_err(|name| {
                let message = format!("the bundle needs the callback {name}, which was not given");
                unplaced_error(SchemaErrorKind::Unresolved, message)
            })?;
        let mut options = bundle.options.into_options().map_err(damaged)?;
        options.front_end.extensions = extensions;
        compile(options, &bundle.documents)
    }
}

impl Bundle {
    fn parse(text: &str) -> Result<Self, SchemaError> {
        let Header { tapeline_bundle: version } = serde_json::from_str(text).map_err(damaged)?;
        if version != VERSION {
            let message =
                format!("the bundle has version {version}, but this release reads only {VERSION}");
            return Err(unplaced_error(SchemaErrorKind::Unsupported, message));
        }
        let bundle: Self = serde_json::from_str(text).map_err(damaged)?;
        match bundle.documents.first() {
            Some(first) if first.role == Role::Root => Ok(bundle),
            _ => Err(damaged("its first document must be the root")),
        }
    }
}

impl Settings {
    fn of(schema: &Schema) -> Self {
        // Every field is named, so that a new option cannot be left out unnoticed.
        let &Options {
            ref front_end,
            values_in_messages,
            all_branches,
            reject_repeated_keys,
            unoptimized,
        } = &schema.compiled().options;
        let &tapeline_notations::Options {
            ref entry,
            draft,
            assert_formats,
            direction,
            closed,
            lenient_nullable,
            dates_as_strings,
            syntax: SyntaxOptions { allow_comments, ignore_yaml_tags, yaml_version },
            limits,
            notation: _,
            access: _,
            from_file: _,
            is_meta_schema: _,
            extensions: _,
        } = front_end;
        Self {
            notation: schema.notation().to_string(),
            entry: entry.clone(),
            draft: draft.map(|draft| draft.to_string()),
            direction: direction.map(|direction| direction.to_string()),
            assert_formats,
            closed,
            allow_comments,
            reject_repeated_keys,
            values_in_messages,
            all_branches,
            optimize: !unoptimized,
            max_depth: limits.depth(),
            max_record_bytes: limits.record_bytes(),
            max_schema_bytes: limits.schema_bytes(),
            max_errors: limits.errors(),
            max_work: limits.work(),
            lenient_nullable,
            dates_as_strings,
            ignore_yaml_tags,
            yaml_version: (yaml_version != YamlVersion::default())
                .then(|| yaml_version.to_string()),
        }
    }

    fn into_options(self) -> Result<Options, UnknownName> {
        let yaml_version = self.yaml_version.as_deref().map(FromStr::from_str).transpose()?;
        let front_end = tapeline_notations::Options {
            notation: Some(self.notation.parse()?),
            entry: self.entry,
            draft: self.draft.as_deref().map(FromStr::from_str).transpose()?,
            direction: self.direction.as_deref().map(FromStr::from_str).transpose()?,
            assert_formats: self.assert_formats,
            closed: self.closed,
            lenient_nullable: self.lenient_nullable,
            dates_as_strings: self.dates_as_strings,
            syntax: SyntaxOptions {
                allow_comments: self.allow_comments,
                ignore_yaml_tags: self.ignore_yaml_tags,
                yaml_version: yaml_version.unwrap_or_default(),
            },
            limits: Limits::default()
                .with_depth(self.max_depth)
                .with_record_bytes(self.max_record_bytes)
                .with_schema_bytes(self.max_schema_bytes)
                .with_errors(self.max_errors)
                .with_work(self.max_work),
            ..Default::default()
        };
        Ok(Options {
            front_end,
            reject_repeated_keys: self.reject_repeated_keys,
            values_in_messages: self.values_in_messages,
            all_branches: self.all_branches,
            unoptimized: !self.optimize,
        })
    }
}

/// Compiles from `documents` alone.
fn compile(mut options: Options, documents: &[Document]) -> Result<Schema, SchemaError> {
    let bundled = documents.iter().map(|one| (one.uri.clone(), Arc::new(one.clone()))).collect();
    options.front_end.access = Access { bundled, ..Access::default() };
    Schema::build(options, |loader| loader.start_with_bundle(documents))
}

fn damaged(why: impl std::fmt::Display) -> SchemaError {
    unplaced_error(SchemaErrorKind::Syntax, format!("this is not a schema bundle: {why}"))
}

fn unplaced_error(kind: SchemaErrorKind, message: String) -> SchemaError {
    BuildError::unplaced(kind, message).into_error(&Sources::default())
}
