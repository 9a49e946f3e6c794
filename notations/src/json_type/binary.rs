//! How JSON carries the kind `bin`: as a data URI.

use tapeline_ir::format::base64;

const PREFIX: &str = "data:application/octet-stream;base64,";

/// The same form as a pattern, which exports and generators can work with.
pub(super) const PATTERN: &str = "^data:application/octet-stream;base64,\
    (?:[A-Za-z0-9+/]{4})*(?:[A-Za-z0-9+/]{2}==|[A-Za-z0-9+/]{3}=)?$";

/// How many bytes `text` carries, if it has the form.
pub(super) fn len(text: &str) -> Option<usize> {
    base64::decoded_len(text.strip_prefix(PREFIX)?)
}

/// The byte at `index` of those that `text` carries.
pub(super) fn byte(text: &str, index: usize) -> Option<u8> {
    len(text).filter(|&len| index < len)?;
    let group = &text[PREFIX.len() + index / 3 * 4..][..4];
    base64::decode(group)?.get(index % 3).copied()
}
