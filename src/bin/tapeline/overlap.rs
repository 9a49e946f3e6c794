//! Keeps a command from writing to a file that it also reads, or to one file twice.

use std::fs;
use std::path::{Path, PathBuf};

use tapeline::Schema;

use crate::failure::Failure;
use crate::input::Input;

/// What tells one file from another, whatever path or link leads to it.
///
/// Terminals, `/dev/null` and sockets have none: to use one twice destroys nothing.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Identity {
    #[cfg(unix)]
    Node { device: u64, inode: u64, is_pipe: bool },
    /// The real path of a file that is yet to be made, or of any file on a system without inodes.
    Path(PathBuf),
}

impl Identity {
    /// Does not open the file, which on a named pipe would wait for the other end.
    pub fn of_path(path: &Path) -> Option<Self> {
        match fs::metadata(path) {
            #[cfg(unix)]
            Ok(metadata) => Self::of_node(&metadata),
            #[cfg(not(unix))]
            Ok(_) => path.canonicalize().ok().map(Self::Path),
            Err(_) => future_path(path).map(Self::Path),
        }
    }

    #[cfg(unix)]
    pub fn of_stream(stream: impl std::os::fd::AsFd) -> Option<Self> {
        let file = fs::File::from(stream.as_fd().try_clone_to_owned().ok()?);
        Self::of_node(&file.metadata().ok()?)
    }

    #[cfg(not(unix))]
    pub fn of_stream<S>(_: S) -> Option<Self> {
        None
    }

    #[cfg(unix)]
    fn of_node(metadata: &fs::Metadata) -> Option<Self> {
        use std::os::unix::fs::{FileTypeExt, MetadataExt};

        let (device, inode) = (metadata.dev(), metadata.ino());
        let is_pipe = metadata.file_type().is_fifo();
        (is_pipe || metadata.is_file()).then_some(Self::Node { device, inode, is_pipe })
    }

    /// Whether two writers would write over each other, not one after the other.
    pub fn has_positions(&self) -> bool {
        match self {
            #[cfg(unix)]
            Self::Node { is_pipe, .. } => !is_pipe,
            Self::Path(_) => true,
        }
    }
}

/// Where creating `path` would put the file, following links that lead nowhere yet.
fn future_path(path: &Path) -> Option<PathBuf> {
    const MOST_LINKS: usize = 40;
    let target = |link: &PathBuf| Some(link.parent()?.join(fs::read_link(link).ok()?));
    let end =
        std::iter::successors(std::path::absolute(path).ok(), target).take(MOST_LINKS).last()?;
    Some(end.parent()?.canonicalize().ok()?.join(end.file_name()?))
}

/// The files that a command uses, each with the words for its part.
pub struct FilesInUse(Vec<(Identity, String)>);

impl FilesInUse {
    /// Starts with all that is read, and standard output, which must be none of that.
    pub fn new(schema: &Schema, inputs: &[Input]) -> Result<Self, Failure> {
        let mut files = Self(Vec::new());
        for path in schema.files() {
            files.add(Identity::of_path(path), format!("the schema file {}", path.display()));
        }
        for input in inputs {
            files.add(input.identity(), input.role());
        }
        files.refuse_if_used(Identity::of_stream(std::io::stdout()).as_ref(), "standard output")?;
        Ok(files)
    }

    pub fn add(&mut self, identity: Option<Identity>, role: String) {
        self.0.extend(identity.map(|identity| (identity, role)));
    }

    /// Adds an output, unless its file is in use.
    pub fn claim(&mut self, identity: Option<Identity>, role: String) -> Result<(), Failure> {
        self.refuse_if_used(identity.as_ref(), &role)?;
        self.add(identity, role);
        Ok(())
    }

    /// Refuses a further file that is read, if it is standard output.
    pub fn refuse_if_stdout(path: &Path, role: String) -> Result<(), Failure> {
        let mut files = Self(Vec::new());
        files.add(Identity::of_path(path), role);
        files.refuse_if_used(Identity::of_stream(std::io::stdout()).as_ref(), "standard output")
    }

    fn refuse_if_used(&self, identity: Option<&Identity>, role: &str) -> Result<(), Failure> {
        let Some((_, other)) = self.0.iter().find(|(used, _)| Some(used) == identity) else {
            return Ok(());
        };
        Err(Failure::Other(format!("{role} is the same file as {other}; nothing was written")))
    }
}
