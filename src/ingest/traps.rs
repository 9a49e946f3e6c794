//! Notes for errors in YAML that is well-formed, but does not mean what it seems to.

use tapeline_ir::syntax::in_plain_scalar;

use crate::{ErrorKind, ValidationError, ValueType};

/// What to add to the message of `error`, which is placed in the YAML `record`.
pub(super) fn note(error: &ValidationError, record: &str) -> Option<String> {
    let span = error.span()?;
    let (written, after) = (record.get(span.clone())?, record.get(span.end..)?);
    let key = error.key_span().and_then(|span| record.get(span));
    // A mapping on one line is no scalar: what is pasted into it belongs to one of its parts.
    let scalar = Some(written).filter(|text| !text.contains(": ") && !text.starts_with("- "));
    let pasted = key.into_iter().chain(scalar).find_map(in_plain_scalar);
    pasted.or_else(|| mistyped(error.kind(), written, after).map(Into::into))
}

/// The note for a scalar that has another type than it seems to. `after` is the text that follows it.
fn mistyped(kind: &ErrorKind, written: &str, after: &str) -> Option<&'static str> {
    let (takes_string, takes_boolean) = match kind {
        ErrorKind::Type { expected, found, .. } => (
            expected.contains(&ValueType::String)
                && matches!(found, ValueType::Number | ValueType::Boolean | ValueType::Null),
            expected.contains(&ValueType::Boolean),
        ),
        ErrorKind::Enum { allowed, types, .. } => (
            allowed.contains(&format!("\"{written}\"")),
            types.contains(&ValueType::Boolean)
                || allowed.iter().any(|value| matches!(&**value, "true" | "false")),
        ),
        _ => return None,
    };
    let is_switch =
        ["yes", "no", "on", "off"].iter().any(|word| written.eq_ignore_ascii_case(word));
    if takes_boolean && is_switch {
        Some("in YAML 1.2, yes, no, on and off are strings: write true or false")
    } else if !takes_string || written.starts_with('!') {
        None
    } else if written.is_empty() {
        let comment = after.trim_start_matches([':', ' ']).strip_prefix('#')?;
        (comment.starts_with(char::is_alphanumeric))
            .then_some("`#` starts a comment: put the value in quotes")
    } else {
        Some("put it in quotes to make it a string")
    }
}
