//! `hostname` (RFC 1123) and `idn-hostname` (RFC 5890).

use std::borrow::Cow;

use idna::punycode;

use super::bytes::{ALPHANUMERIC, ByteSet};
use super::idn;

const MAX_NAME: usize = 253;
const MAX_LABEL: usize = 63;
const A_LABEL_PREFIX: &str = "xn--";
/// The dot, and its ideographic, full-width and half-width forms.
const SEPARATORS: [char; 4] = ['.', '\u{3002}', '\u{FF0E}', '\u{FF61}'];

static NAME_BYTES: ByteSet = ALPHANUMERIC.with(b"-.");

/// What a look at neighbouring bytes tells of a name.
#[derive(PartialEq, Eq)]
enum Shape {
    Invalid,
    Plain,
    /// Valid so far, but with a `--` that may belong to an A-label.
    DoubleHyphen,
}

/// Labels of letters, digits and inner hyphens, with no meaning given to `xn--`.
pub(super) fn is_plain_hostname(text: &str) -> bool {
    shape(text.as_bytes()) != Shape::Invalid
}

/// As [`is_plain_hostname`], but a label that starts with `xn--` must encode a valid one.
pub(super) fn is_hostname(text: &str) -> bool {
    match shape(text.as_bytes()) {
        Shape::Invalid => false,
        Shape::Plain => true,
        Shape::DoubleHyphen => !text.split('.').any(has_a_label_prefix) || is_international(text),
    }
}

pub(super) fn is_idn_hostname(text: &str) -> bool {
    if text.is_ascii() { is_hostname(text) } else { is_international(text) }
}

#[inline]
fn shape(name: &[u8]) -> Shape {
    // Of the bytes allowed, only the hyphen and the dot sort before the digits.
    let is_mark = |byte: u8| byte < b'0';
    let (Some(&first), Some(&last)) = (name.first(), name.last()) else { return Shape::Invalid };
    if name.len() > MAX_NAME || is_mark(first) || is_mark(last) {
        return Shape::Invalid;
    }
    let (mut allowed, mut marks_meet, mut after_mark) = (true, false, false);
    for &byte in name {
        allowed &= NAME_BYTES.contains(byte);
        marks_meet |= after_mark & is_mark(byte);
        after_mark = is_mark(byte);
    }
    let is_label = |label: &[u8]| {
        (1..=MAX_LABEL).contains(&label.len()) && !label.starts_with(b"-") && !label.ends_with(b"-")
    };
    let is_doubtful = marks_meet || name.len() > MAX_LABEL;
    if !allowed || (is_doubtful && !name.split(|&byte| byte == b'.').all(is_label)) {
        return Shape::Invalid;
    }
    if marks_meet { Shape::DoubleHyphen } else { Shape::Plain }
}

fn has_a_label_prefix(label: &str) -> bool {
    label
        .get(..A_LABEL_PREFIX.len())
        .is_some_and(|start| start.eq_ignore_ascii_case(A_LABEL_PREFIX))
}

fn is_international(name: &str) -> bool {
    // No label is shorter once encoded, and encoding takes quadratic time.
    if name.chars().nth(MAX_NAME).is_some() {
        return false;
    }
    let Some(labels) = name.split(SEPARATORS).map(both_forms).collect::<Option<Vec<_>>>() else {
        return false;
    };
    let (ascii, unicode): (Vec<_>, Vec<_>) = labels.into_iter().unzip();
    is_plain_hostname(&ascii.join(".")) && idn::obeys_bidi_rule(&unicode)
}

/// A label in ASCII and in Unicode, if both are as IDNA2008 wants them.
fn both_forms(label: &str) -> Option<(Cow<'_, str>, Cow<'_, str>)> {
    let encode = |unicode: &str| {
        let is_valid = !unicode.is_ascii() && idn::is_u_label(unicode);
        Some(format!("{A_LABEL_PREFIX}{}", is_valid.then(|| punycode::encode_str(unicode))??))
    };
    if !label.is_ascii() {
        return Some((encode(label)?.into(), label.into()));
    }
    if !has_a_label_prefix(label) {
        return Some((label.into(), label.into()));
    }
    let ascii = label.to_ascii_lowercase();
    let unicode = punycode::decode_to_string(&ascii[A_LABEL_PREFIX.len()..])?;
    (encode(&unicode)? == ascii).then(|| (ascii.into(), unicode.into()))
}
