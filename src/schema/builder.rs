//! The options of a schema.

use std::error::Error;
use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use tapeline_ir::source::uri;

use crate::compiled::Options;
use crate::{Direction, Draft, Limits, Notation, Schema, SchemaError, YamlVersion};

/// Sets the options of a [`Schema`], then compiles it. One builder can compile many.
///
/// ```
/// use tapeline::{Draft, Schema};
///
/// let schema = Schema::builder()
///     .draft(Draft::Draft7)
///     .assert_formats(true)
///     .resource("id.json", r#"{"format": "ipv4"}"#)
///     .compile(r#"{"items": {"$ref": "id.json"}}"#)?;
/// assert!(!schema.is_valid(br#"["1.2.3"]"#));
/// # Ok::<(), tapeline::SchemaError>(())
/// ```
#[derive(Clone, Default)]
#[must_use]
pub struct SchemaBuilder {
    pub(crate) options: Options,
}

impl SchemaBuilder {
    /// Reads the schema in `notation`. Without this, text is JSON Schema, and a file is in the notation
    /// that it shows unambiguous signs of, or else JSON Schema.
    pub fn notation(mut self, notation: Notation) -> Self {
        self.options.front_end.notation = Some(notation);
        self
    }

    /// Picks one of the types or schemas that the document defines, by name or by JSON Pointer.
    /// In OpenAPI, `OPERATION` is a request body and `OPERATION STATUS` a response body.
    pub fn entry(mut self, entry: impl Into<String>) -> Self {
        self.options.front_end.entry = Some(entry.into());
        self
    }

    /// Sets the draft of JSON Schema documents that have no `$schema`, or one that cannot be found.
    /// The default, for those with none, is 2020-12.
    pub fn draft(mut self, draft: Draft) -> Self {
        self.options.front_end.draft = Some(draft);
        self
    }

    /// Makes `format` a check in JSON Schema, where by default it only annotates.
    pub fn assert_formats(mut self, assert: bool) -> Self {
        self.options.front_end.assert_formats = assert;
        self
    }

    /// Applies OpenAPI's `readOnly` and `writeOnly`, which by default only annotate.
    pub fn direction(mut self, direction: Direction) -> Self {
        self.options.front_end.direction = Some(direction);
        self
    }

    /// Lets `nullable: true` admit null wherever it stands, in any dialect of JSON Schema.
    pub fn lenient_nullable(mut self, lenient: bool) -> Self {
        self.options.front_end.lenient_nullable = lenient;
        self
    }

    /// Reads TypeScript's `Date` and TypeBox's `Type.Date()` as RFC 3339 `date-time` strings.
    /// Otherwise they admit nothing, as JSON has no dates.
    pub fn dates_as_strings(mut self, as_strings: bool) -> Self {
        self.options.front_end.dates_as_strings = as_strings;
        self
    }

    /// Makes TypeScript's object types reject the keys that they do not declare.
    pub fn closed(mut self, closed: bool) -> Self {
        self.options.front_end.closed = closed;
        self
    }

    /// Accepts comments and trailing commas in schema documents, as `.jsonc` files always do.
    pub fn allow_comments(mut self, allow: bool) -> Self {
        self.options.front_end.syntax.allow_comments = allow;
        self
    }

    /// Reads a value with an unknown tag, such as `!Ref`, in a YAML schema document as if it had none.
    /// For records, see [`Ingest::ignore_yaml_tags`](crate::ingest::Ingest::ignore_yaml_tags).
    pub fn ignore_yaml_tags(mut self, ignore: bool) -> Self {
        self.options.front_end.syntax.ignore_yaml_tags = ignore;
        self
    }

    /// Sets what scalars mean in YAML schema documents. The default is 1.2.
    /// For records, see [`Ingest::yaml_version`](crate::ingest::Ingest::yaml_version).
    pub fn yaml_version(mut self, version: YamlVersion) -> Self {
        self.options.front_end.syntax.yaml_version = version;
        self
    }

    /// Supplies a document to refer to. `name` is a URI, or a path relative to the root document.
    pub fn resource(mut self, name: impl Into<String>, text: impl AsRef<str>) -> Self {
        self.options.front_end.access.resources.push((name.into(), text.as_ref().into()));
        self
    }

    /// Supplies a file to refer to, by its path or by an id in it.
    pub fn resource_file(mut self, path: impl Into<PathBuf>) -> Self {
        self.options.front_end.access.resource_files.push(path.into());
        self
    }

    /// Reads the documents whose URIs start with `prefix` from `folder`.
    pub fn map(mut self, prefix: impl Into<String>, folder: impl Into<PathBuf>) -> Self {
        self.options
            .front_end
            .access
            .maps
            .push((uri::normalize_prefix(prefix.into()), folder.into()));
        self
    }

    /// Asks `retrieve` for the text of each document that is found nowhere else, given its absolute URI.
    /// It answers `None` for a document that it does not have.
    pub fn retriever(
        mut self,
        retrieve: impl Fn(&str) -> Result<Option<String>, Box<dyn Error + Send + Sync>>
        + Send
        + Sync
        + 'static,
    ) -> Self {
        self.options.front_end.access.retriever = Some(Arc::new(retrieve));
        self
    }

    /// Refuses references to files outside `folder`, symbolic links followed. The files and folders that
    /// this builder names stay readable. The error does not tell whether the file exists.
    pub fn confine_to(mut self, folder: impl Into<PathBuf>) -> Self {
        self.options.front_end.access.confinement = Some(folder.into());
        self
    }

    /// Rejects a record in which an object has a key twice. By default the last one counts.
    pub fn reject_repeated_keys(mut self, reject: bool) -> Self {
        self.options.reject_repeated_keys = reject;
        self
    }

    /// Lets messages quote the offending value. By default they hold only keys, types and counts from
    /// the record, so that they can be logged.
    pub fn values_in_messages(mut self, show: bool) -> Self {
        self.options.values_in_messages = show;
        self
    }

    /// Reports a failed union as one error that has the errors of all its
    /// [branches](crate::ValidationError::branches). By default only the branch that was meant is reported.
    pub fn all_branches(mut self, all: bool) -> Self {
        self.options.all_branches = all;
        self
    }

    /// Replaces the default limits.
    pub fn limits(mut self, limits: Limits) -> Self {
        self.options.front_end.limits = limits;
        self
    }

    /// Switches the optimizer, which is on by default and changes no verdict.
    pub fn optimize(mut self, optimize: bool) -> Self {
        self.options.unoptimized = !optimize;
        self
    }

    /// Compiles `text`. Its references reach no files but those that this builder names.
    pub fn compile(&self, text: &str) -> Result<Schema, SchemaError> {
        Schema::build(self.options.clone(), |loader| {
            loader.start_with_text(uri::TEXT_ROOT, "schema", text)
        })
    }

    /// Compiles the file at `path`. Its references reach the files beside it.
    pub fn compile_file(&self, path: impl AsRef<Path>) -> Result<Schema, SchemaError> {
        let mut options = self.options.clone();
        options.front_end.from_file = true;
        Schema::build(options, |loader| loader.start_with_file(path.as_ref()))
    }
}

impl fmt::Debug for SchemaBuilder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let tapeline_notations::Options { notation, entry, .. } = &self.options.front_end;
        f.debug_struct("SchemaBuilder")
            .field("notation", notation)
            .field("entry", entry)
            .finish_non_exhaustive()
    }
}
