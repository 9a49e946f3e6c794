//! A compiled schema, and how one is built.

mod builder;
mod bundle;
mod callbacks;
mod value;

use std::fmt;
use std::path::Path;
use std::sync::Arc;

use tapeline_ir::BuildError;
use tapeline_ir::source::{Loader, SourceId, Sources};
use tapeline_notations::MetaSchema;
use tapeline_vm::Coverage;

pub use builder::SchemaBuilder;

use crate::compiled::{Compiled, Options};
use crate::validator::ScratchPool;
use crate::{Limits, Notation, Rejection, SchemaError, Validator, Warning};

/// A compiled schema. Cloning is cheap, and all threads can share one.
///
/// ```
/// let schema = tapeline::Schema::compile(r#"{"type": "integer", "minimum": 0}"#)?;
/// assert!(schema.is_valid(b"7"));
/// assert!(!schema.is_valid(b"-7"));
/// # Ok::<(), tapeline::SchemaError>(())
/// ```
#[derive(Clone)]
pub struct Schema(Arc<Shared>);

struct Shared {
    compiled: Compiled,
    scratch: ScratchPool,
}

impl Schema {
    /// Compiles JSON Schema text with the default options. It reads no files.
    pub fn compile(text: &str) -> Result<Self, SchemaError> {
        Self::builder().compile(text)
    }

    /// Compiles a file with the default options, in the notation that it shows signs of.
    pub fn compile_file(path: impl AsRef<Path>) -> Result<Self, SchemaError> {
        Self::builder().compile_file(path)
    }

    /// Starts on a schema with other options.
    pub fn builder() -> SchemaBuilder {
        SchemaBuilder::default()
    }

    /// What in the schema will not be checked, and why.
    pub fn warnings(&self) -> &[Warning] {
        &self.compiled().warnings
    }

    /// The notation that the schema was read in.
    pub fn notation(&self) -> Notation {
        self.compiled().notation
    }

    /// The files that the schema was read from, those that it refers to among them.
    pub fn files(&self) -> impl Iterator<Item = &Path> {
        self.compiled().sources.iter().filter_map(|source| source.path.as_deref())
    }

    /// The limits that records are held to.
    pub fn limits(&self) -> &Limits {
        self.compiled().limits()
    }

    /// A validator with scratch memory of its own: the fastest way through many records.
    pub fn validator(&self) -> Validator {
        Validator::new(self.clone())
    }

    /// Whether `record` is JSON that passes the schema, using scratch memory kept per thread.
    pub fn is_valid(&self, record: &[u8]) -> bool {
        self.0.scratch.is_valid(self.compiled(), record)
    }

    /// As [`Schema::is_valid`], but tells why not. A valid record costs no more.
    ///
    /// ```
    /// let schema = tapeline::Schema::compile(r#"{"required": ["id"]}"#)?;
    /// let rejection = schema.validate(b"{}").unwrap_err();
    /// assert_eq!(rejection.to_string(), r#"1:1: missing required key "id""#);
    /// # Ok::<(), tapeline::SchemaError>(())
    /// ```
    pub fn validate(&self, record: &[u8]) -> Result<(), Rejection> {
        self.0.scratch.validate(self.compiled(), record)
    }

    /// Lends `work` a validator with the memory that [`Schema::is_valid`] uses, for code that has no
    /// place to keep one, such as a request handler. It waits for no other thread, and calls may nest.
    ///
    /// ```
    /// let schema = tapeline::Schema::compile(r#"{"minimum": 1}"#)?;
    /// assert!(schema.with_validator(|validator| validator.is_valid_value(&7.into())));
    /// # Ok::<(), tapeline::SchemaError>(())
    /// ```
    #[inline]
    pub fn with_validator<T>(&self, work: impl FnOnce(&mut Validator) -> T) -> T {
        self.0.scratch.lend(self, work)
    }

    /// A listing of the bytecode, for people. Its form may change in any release.
    pub fn disassemble(&self) -> String {
        let Compiled { program, options, .. } = self.compiled();
        let coverage = options.predicts().then(|| format!("\n{}", Coverage::of(program)));
        program.to_string() + &coverage.unwrap_or_default()
    }

    /// Lowers and compiles the root document, which `start` gives to the loader.
    pub(crate) fn build(
        options: Options,
        start: impl FnOnce(&mut Loader<'_>) -> Result<(), BuildError>,
    ) -> Result<Self, SchemaError> {
        let around = Options { front_end: Default::default(), ..options };
        let compile_meta_schema = |front_end, like: &Loader<'_>| {
            CustomMetaSchema::compile(Options { front_end, ..around }, like)
        };
        let compiled = Compiled::new(options, start, &compile_meta_schema)?;
        Ok(Self(Arc::new(Shared { compiled, scratch: ScratchPool::default() })))
    }

    pub(crate) fn compiled(&self) -> &Compiled {
        &self.0.compiled
    }
}

/// Apart from [`Schema`], whose traits are public.
struct CustomMetaSchema(Schema);

impl CustomMetaSchema {
    fn compile(options: Options, like: &Loader<'_>) -> Result<Box<dyn MetaSchema>, SchemaError> {
        let schema = Schema::build(options, |loader| {
            loader.start_like(like);
            Ok(())
        })?;
        Ok(Box::new(Self(schema)))
    }
}

impl MetaSchema for CustomMetaSchema {
    fn sources(&self) -> &Sources {
        &self.0.compiled().sources
    }

    fn errors(&self, schema: &str) -> Vec<(String, String)> {
        let rejection = self.0.validate(schema.as_bytes()).err();
        let errors = rejection.iter().flat_map(|rejection| rejection.errors());
        errors.map(|error| (error.instance_location().into(), error.message().into())).collect()
    }
}

impl fmt::Debug for Schema {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = &self.compiled().sources.get(SourceId::ROOT).name;
        f.debug_struct("Schema")
            .field("source", name)
            .field("notation", &self.notation())
            .finish_non_exhaustive()
    }
}
