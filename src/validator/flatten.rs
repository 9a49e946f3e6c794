//! Lays a `serde_json` value out as simd-json's tape, borrowing its strings.

use serde_json::{Number, Value, map};
use simd_json::{Node, StaticNode};
use smallvec::SmallVec;

/// What is left of a container.
enum Rest<'v> {
    Elements(std::slice::Iter<'v, Value>),
    Members(map::Iter<'v>),
}

/// Appends the nodes of `root`, however deep it is.
pub(super) fn flatten<'v>(root: &'v Value, nodes: &mut Vec<Node<'v>>) {
    let mut open = SmallVec::<[(usize, Rest<'v>); 16]>::new();
    open.extend(push(root, nodes));
    while let Some((start, rest)) = open.last_mut() {
        let inner = match rest {
            Rest::Elements(elements) => elements.find_map(|element| push(element, nodes)),
            Rest::Members(members) => members.find_map(|(key, value)| {
                nodes.push(Node::String(key));
                push(value, nodes)
            }),
        };
        if let Some(inner) = inner {
            open.push(inner);
            continue;
        }
        let nested = nodes.len() - *start - 1;
        if let Node::Array { count, .. } | Node::Object { count, .. } = &mut nodes[*start] {
            *count = nested;
        }
        open.pop();
    }
}

/// Appends the first node of `value`. For a container, returns its position and its content.
#[inline(always)]
fn push<'v>(value: &'v Value, nodes: &mut Vec<Node<'v>>) -> Option<(usize, Rest<'v>)> {
    let (node, rest) = match value {
        Value::Null => (Node::Static(StaticNode::Null), None),
        Value::Bool(value) => (Node::Static(StaticNode::Bool(*value)), None),
        Value::Number(number) => (Node::Static(number_node(number)), None),
        Value::String(text) => (Node::String(text), None),
        Value::Array(elements) => {
            (Node::Array { len: elements.len(), count: 0 }, Some(Rest::Elements(elements.iter())))
        }
        Value::Object(members) => {
            (Node::Object { len: members.len(), count: 0 }, Some(Rest::Members(members.iter())))
        }
    };
    nodes.push(node);
    rest.map(|rest| (nodes.len() - 1, rest))
}

fn number_node(number: &Number) -> StaticNode {
    let integer =
        number.as_i64().map(StaticNode::I64).or_else(|| number.as_u64().map(StaticNode::U64));
    // Only with the host's `arbitrary_precision` can a number be beyond every float.
    let largest = || if number.to_string().starts_with('-') { f64::MIN } else { f64::MAX };
    integer.unwrap_or_else(|| number.as_f64().unwrap_or_else(largest).into())
}
