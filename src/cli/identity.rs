//! Tells whether two paths or streams are the same file.

use std::fs;
use std::path::{Path, PathBuf};

/// What tells one file from another, whatever path or link leads to it.
///
/// Terminals, `/dev/null` and sockets have none: to use one twice destroys nothing.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum FileId {
    #[cfg(unix)]
    Node { device: u64, inode: u64, is_pipe: bool },
    /// The real path of a file that is yet to be made, or of any file on a system without inodes.
    Path(PathBuf),
}

impl FileId {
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
