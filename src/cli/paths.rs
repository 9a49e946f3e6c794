//! Paths: their normal form, their URIs, and whether they stay in a folder.

use std::path::{self, Component, Path, PathBuf};

/// `path` without `.` and with only a leading `..`, by its text alone, as URIs are resolved.
pub fn normalized(path: &Path) -> PathBuf {
    let mut normal = PathBuf::new();
    for component in path.components() {
        match (component, normal.components().next_back()) {
            (Component::CurDir, _) | (Component::ParentDir, Some(Component::RootDir)) => {}
            (Component::ParentDir, Some(Component::Normal(_))) => drop(normal.pop()),
            _ => normal.push(component),
        }
    }
    normal
}

pub fn absolute(path: &Path) -> PathBuf {
    normalized(&path::absolute(path).unwrap_or_else(|_| path.to_owned()))
}

/// Whether as much of `path` as exists leads into `folder`, symbolic links followed.
pub fn is_inside(path: &Path, folder: &Path) -> bool {
    tapeline_ir::source::is_inside(&absolute(path), folder)
}

/// A relative reference for a relative `path`, and else a `file:` URI.
pub fn to_uri(path: &Path) -> String {
    let encode = |&byte: &u8| match byte {
        _ if byte.is_ascii_alphanumeric() || b"-._~".contains(&byte) => char::from(byte).into(),
        _ => format!("%{byte:02X}"),
    };
    let segments = path.components().filter(|component| *component != Component::RootDir);
    let segments: Vec<String> = segments
        .map(|segment| segment.as_os_str().as_encoded_bytes().iter().map(encode).collect())
        .collect();
    format!("{}{}", if path.is_absolute() { "file:///" } else { "" }, segments.join("/"))
}
