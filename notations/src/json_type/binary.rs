//! How JSON carries the kind `bin`: as a data URI.

use tapeline_ir::format::base64;
use tapeline_ir::source::Located;
use tapeline_ir::{Check, Encoding, NodeId, Rule, Test};

use crate::Lowering;
use crate::common::rule;

pub(super) const PREFIX: &str = "data:application/octet-stream;base64,";

/// The same form as a pattern, which exports and generators can work with.
pub(super) const PATTERN: &str = "^data:application/octet-stream;base64,\
    (?:[A-Za-z0-9+/]{4})*(?:[A-Za-z0-9+/]{2}==|[A-Za-z0-9+/]{3}=)?$";

/// The rule that the bytes of the `bin` at `at` hold a value that passes `node`, if its `format` is one
/// that can be read.
pub(super) fn payload_rule<'a>(
    cx: &mut Lowering<'a, '_>,
    at: Located<'a>,
    node: NodeId,
) -> Option<Rule<'a>> {
    let (format, origin) = (at.get("format")?, at.get("type")?.origin);
    let encoding: Encoding = format.as_str()?.parse().ok()?;
    if !tapeline_ir::binary::is_built(encoding) {
        let message =
            format!("the payload is not checked: this build lacks the feature \"{encoding}\"");
        cx.warn(format.origin, message);
        return None;
    }
    // In a node of its own, it counts among the checks that validators may rely on.
    let host = cx.ir.add_payload(encoding, node);
    let test = cx.node_of(Test::Host(host), "type", origin);
    Some(rule(Check::AllOf(cx.slice(&[test])), "type", origin))
}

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
