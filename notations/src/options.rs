//! What a front end is given besides the documents.

use tapeline_ir::source::{Access, Loader, Sources};
use tapeline_ir::syntax::SyntaxOptions;
use tapeline_ir::{Direction, Draft, Limits, Notation, SchemaError};

use crate::Extensions;

/// The options that decide what a schema means. `SchemaBuilder` documents them.
#[derive(Clone, Default)]
pub struct Options {
    pub notation: Option<Notation>,
    pub entry: Option<String>,
    pub draft: Option<Draft>,
    pub assert_formats: bool,
    pub direction: Option<Direction>,
    pub closed: bool,
    pub lenient_nullable: bool,
    pub dates_as_strings: bool,
    pub syntax: SyntaxOptions,
    pub access: Access,
    /// Whether the root is a file, whose notation may be detected.
    pub from_file: bool,
    /// Whether this compiles a custom meta-schema for another schema, which sees to the meta-schemas above.
    pub is_meta_schema: bool,
    pub extensions: Extensions,
    pub limits: Limits,
}

/// The engine, which front ends cannot name: compiles the entry of the options from a loader's documents.
pub type CompileMetaSchema<'e> =
    dyn Fn(Options, &Loader<'_>) -> Result<Box<dyn MetaSchema>, SchemaError> + 'e;

/// A compiled custom meta-schema.
pub trait MetaSchema {
    /// The loader's documents, and those that only the meta-schema refers to.
    fn sources(&self) -> &Sources;

    /// The JSON Pointer and the message of each error in the JSON text `schema`.
    fn errors(&self, schema: &str) -> Vec<(String, String)>;
}
