//! URIs of documents, and their relation to paths.

use std::borrow::Cow;
use std::path::{Component, Path, PathBuf};

use fluent_uri::resolve::ResolveError;
use fluent_uri::{Uri, UriRef};
use percent_encoding::{
    AsciiSet, CONTROLS, percent_decode_str, percent_encode, utf8_percent_encode,
};

/// The URI of a schema given as text. It is hierarchical, so relative names resolve beside it.
pub const TEXT_ROOT: &str = "tapeline:///schema";

/// What people write in references although a URI cannot hold it.
const STRAY: &AsciiSet = &CONTROLS
    .add(b' ')
    .add(b'"')
    .add(b'<')
    .add(b'>')
    .add(b'\\')
    .add(b'^')
    .add(b'`')
    .add(b'{')
    .add(b'|')
    .add(b'}');
const NOT_IN_FRAGMENT: &AsciiSet = &STRAY.add(b'%').add(b'#').add(b'[').add(b']');
const NOT_IN_SEGMENT: &AsciiSet = &NOT_IN_FRAGMENT.add(b'?').add(b'/');

/// The part of `reference` before any `#`, and the part after it, still encoded.
pub fn split_fragment(reference: &str) -> (&str, &str) {
    reference.split_once('#').unwrap_or((reference, ""))
}

/// The normalized URI that `reference` names from `base`, without a fragment.
pub fn resolve(base: &str, reference: &str) -> Option<String> {
    let reference: Cow<'_, str> = utf8_percent_encode(split_fragment(reference).0, STRAY).into();
    let base = Uri::parse(split_fragment(base).0).ok()?;
    match UriRef::parse(&*reference).ok()?.resolve_against(&base) {
        Err(ResolveError::InvalidReferenceAgainstOpaqueBase) => {
            resolve_rootless(base.as_str(), &reference)
        }
        resolved => Some(resolved.ok()?.normalize().into_string()),
    }
}

/// RFC 3986 resolves against a base such as `urn:a/b` too, but the library wants a root: lend it one.
fn resolve_rootless(base: &str, reference: &str) -> Option<String> {
    let rooted = resolve(&base.replacen(':', ":/", 1), reference)?;
    Some(if reference.starts_with('/') { rooted } else { rooted.replacen(":/", ":", 1) })
}

pub fn has_scheme(reference: &str) -> bool {
    reference.split('/').next().is_some_and(|first| first.contains(':'))
}

/// Whether `uri` is like a URN, which has no folder.
pub fn is_rootless(uri: &str) -> bool {
    uri.split_once(':').is_some_and(|(_, rest)| !rest.starts_with('/'))
}

/// The start of a URI, spelled as [`resolve`] spells the whole.
pub fn normalize_prefix(prefix: String) -> String {
    resolve(TEXT_ROOT, &prefix).filter(|_| has_scheme(&prefix)).unwrap_or(prefix)
}

/// `text` without its percent-encoding, unless that hides bytes that are not UTF-8.
pub fn decode(text: &str) -> Option<Cow<'_, str>> {
    percent_decode_str(text).decode_utf8().ok()
}

/// `pointer` as the fragment of a URI.
pub fn encode_fragment(pointer: &str) -> Cow<'_, str> {
    utf8_percent_encode(pointer, NOT_IN_FRAGMENT).into()
}

/// A relative path with `/` separators as a URI reference.
pub fn encode_path(path: &str) -> String {
    path.split('/')
        .map(|segment| utf8_percent_encode(segment, NOT_IN_SEGMENT).to_string())
        .collect::<Vec<_>>()
        .join("/")
}

/// The `file:` URI of `path`.
pub(crate) fn from_path(path: &Path) -> std::io::Result<String> {
    let mut uri = String::from("file://");
    for component in
        std::path::absolute(path)?.components().filter(|component| *component != Component::RootDir)
    {
        uri.push('/');
        uri.extend(percent_encode(component.as_os_str().as_encoded_bytes(), NOT_IN_SEGMENT));
    }
    Ok(resolve(TEXT_ROOT, &uri).unwrap_or(uri))
}

/// The path that a `file:` URI of this machine names.
pub fn to_path(uri: &str) -> Option<PathBuf> {
    let uri = Uri::parse(uri).ok().filter(|uri| uri.scheme().as_str() == "file")?;
    let is_local = uri.authority().is_none_or(|host| matches!(host.as_str(), "" | "localhost"));
    let path = Some(uri.path().as_str()).filter(|path| is_local && path.starts_with('/'))?;
    // On Windows the drive letter follows the slash.
    decode_path(&path[usize::from(cfg!(windows))..])
}

/// `path` without its percent-encoding. On Unix, a name need not be UTF-8.
pub(crate) fn decode_path(path: &str) -> Option<PathBuf> {
    let bytes: Vec<u8> = percent_decode_str(path).collect();
    #[cfg(unix)]
    let path = Some(<std::ffi::OsString as std::os::unix::ffi::OsStringExt>::from_vec(bytes));
    #[cfg(not(unix))]
    let path = String::from_utf8(bytes).ok();
    path.map(PathBuf::from)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn references_resolve_and_are_normalized() {
        let cases = [
            ("HTTP://Example.com:80/a/b#c", "../../%7e d#e", "http://example.com/~%20d"),
            ("urn:example:a", "#b", "urn:example:a"),
            ("urn:example:a", "b.json", "urn:b.json"),
            ("urn:example:a", "?b", "urn:example:a?b"),
            ("urn:example:a", "/b", "urn:/b"),
            ("urn:example:a", "//b/c", "urn://b/c"),
            ("tag:example.com,2020:a/b/c", "../d", "tag:example.com,2020:a/d"),
        ];
        for (base, reference, expected) in cases {
            assert_eq!(resolve(base, reference).as_deref(), Some(expected), "{base} {reference}");
        }
        assert_eq!(resolve(TEXT_ROOT, "100%"), None);
    }

    #[test]
    #[cfg(unix)]
    fn every_spelling_of_a_local_file_has_its_path() {
        for uri in ["file:///a%20b", "file:/a%20b", "file://localhost/a%20b", "file:///a%20b?v=1"] {
            assert_eq!(to_path(uri), Some("/a b".into()), "{uri}");
        }
        for uri in ["file://example.com/a", "file:a", "tapeline:///a"] {
            assert_eq!(to_path(uri), None, "{uri}");
        }
    }
}
