//! Keeps a command from writing to a file that it also reads, or to one file twice.

use std::path::Path;

use crate::Schema;
use crate::cli::error::{CommandError, Result};
use crate::cli::identity::FileId;
use crate::cli::input::Input;

/// The files that a command uses, each with the words for its part.
pub struct FilesInUse(Vec<(FileId, String)>);

impl FilesInUse {
    /// Starts with all that is read, and standard output, which must be none of that.
    pub fn new(schema: &Schema, inputs: &[Input]) -> Result<Self> {
        Self::with_schemas(std::slice::from_ref(schema), inputs)
    }

    /// As [`FilesInUse::new`], for any number of schemas.
    pub fn with_schemas(schemas: &[Schema], inputs: &[Input]) -> Result<Self> {
        let mut files = Self(Vec::new());
        for path in schemas.iter().flat_map(Schema::files) {
            files.add(FileId::of_path(path), format!("the schema file {}", path.display()));
        }
        for input in inputs {
            files.add(input.identity(), input.role());
        }
        files.refuse_if_used(FileId::of_stream(std::io::stdout()).as_ref(), "standard output")?;
        Ok(files)
    }

    pub fn add(&mut self, identity: Option<FileId>, role: String) {
        self.0.extend(identity.map(|identity| (identity, role)));
    }

    /// Adds an output, unless its file is in use.
    pub fn claim(&mut self, identity: Option<FileId>, role: String) -> Result<()> {
        self.refuse_if_used(identity.as_ref(), &role)?;
        self.add(identity, role);
        Ok(())
    }

    /// Refuses a further file that is read, if it is standard output.
    pub fn refuse_if_stdout(path: &Path, role: String) -> Result<()> {
        let mut files = Self(Vec::new());
        files.add(FileId::of_path(path), role);
        files.refuse_if_used(FileId::of_stream(std::io::stdout()).as_ref(), "standard output")
    }

    fn refuse_if_used(&self, identity: Option<&FileId>, role: &str) -> Result<()> {
        let Some((_, other)) = self.0.iter().find(|(used, _)| Some(used) == identity) else {
            return Ok(());
        };
        Err(CommandError::Other(format!("{role} is the same file as {other}; nothing was written")))
    }
}
