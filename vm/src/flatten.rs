//! Lays a `serde_json` value out as a tape.
//!
//! The usual value becomes simd-json's nodes, which borrow its strings. One that is very deep, or has
//! digits that no node can hold, goes through a [`TapeWriter`].

use serde_json::{Map, Number, Value, map};
use simd_json::{Node, StaticNode};
use smallvec::SmallVec;

use crate::TapeWriter;

/// How many containers deep a walk over a value may recurse.
pub(crate) const MOST_RECURSION: usize = 64;

/// Whether the host has turned on `arbitrary_precision`, with which a number owns its text.
const KEEPS_DIGITS: bool = std::mem::needs_drop::<Number>();

/// Appends the nodes of `value`, and tells whether they are all of it, exact, and within `max_depth`.
#[inline]
pub fn flatten<'v>(value: &'v Value, nodes: &mut Vec<Node<'v>>, max_depth: usize) -> bool {
    push(value, nodes, max_depth.min(MOST_RECURSION)).is_some()
}

/// The node that is exactly `number`, if there is one.
#[inline(always)]
pub(crate) fn number_node(number: &Number) -> Option<StaticNode> {
    let integer =
        number.as_i64().map(StaticNode::I64).or_else(|| number.as_u64().map(StaticNode::U64));
    if KEEPS_DIGITS { integer } else { integer.or_else(|| number.as_f64().map(Into::into)) }
}

/// `room` is how many containers may still open.
#[inline(always)]
fn push<'v>(value: &'v Value, nodes: &mut Vec<Node<'v>>, room: usize) -> Option<()> {
    match value {
        Value::String(text) => nodes.push(Node::String(text)),
        Value::Null => nodes.push(Node::Static(StaticNode::Null)),
        Value::Bool(value) => nodes.push(Node::Static(StaticNode::Bool(*value))),
        Value::Number(number) => nodes.push(Node::Static(number_node(number)?)),
        Value::Array(elements) => push_array(elements, nodes, room.checked_sub(1)?)?,
        Value::Object(members) => push_object(members, nodes, room.checked_sub(1)?)?,
    }
    Some(())
}

fn push_array<'v>(elements: &'v [Value], nodes: &mut Vec<Node<'v>>, room: usize) -> Option<()> {
    let start = nodes.len();
    nodes.push(Node::Static(StaticNode::Null));
    for element in elements {
        push(element, nodes, room)?;
    }
    nodes[start] = Node::Array { len: elements.len(), count: nodes.len() - start - 1 };
    Some(())
}

fn push_object<'v>(
    members: &'v Map<String, Value>,
    nodes: &mut Vec<Node<'v>>,
    room: usize,
) -> Option<()> {
    let start = nodes.len();
    nodes.push(Node::Static(StaticNode::Null));
    for (key, value) in members {
        nodes.push(Node::String(key));
        push(value, nodes, room)?;
    }
    nodes[start] = Node::Object { len: members.len(), count: nodes.len() - start - 1 };
    Some(())
}

/// What is left of a container.
enum Rest<'v> {
    Elements(std::slice::Iter<'v, Value>),
    Members(map::Iter<'v>),
}

impl TapeWriter {
    /// Writes `root`, however deep it is, and tells whether each of its numbers is in JSON's syntax.
    pub fn value(&mut self, root: &Value) -> bool {
        let (mut open, mut next) = (SmallVec::<[Rest<'_>; 16]>::new(), Some(root));
        while !self.is_over_limit() {
            match next {
                Some(Value::Null) => self.null(),
                Some(Value::Bool(value)) => self.boolean(*value),
                Some(Value::String(text)) => self.string(text),
                Some(Value::Number(number)) => {
                    if !self.exact_number(number) {
                        return false;
                    }
                }
                Some(Value::Array(elements)) => {
                    self.begin(false);
                    open.push(Rest::Elements(elements.iter()));
                }
                Some(Value::Object(members)) => {
                    self.begin(true);
                    open.push(Rest::Members(members.iter()));
                }
                None => {
                    self.end();
                    open.pop();
                }
            }
            next = match open.last_mut() {
                Some(Rest::Elements(elements)) => elements.next(),
                Some(Rest::Members(members)) => members.next().map(|(key, value)| {
                    self.key(key);
                    value
                }),
                None => break,
            };
        }
        true
    }

    fn exact_number(&mut self, number: &Number) -> bool {
        use std::fmt::Write;
        let mut digits = std::mem::take(&mut self.digits);
        digits.clear();
        let is_number = write!(digits, "{number}").is_ok() && self.number(&digits);
        self.digits = digits;
        is_number
    }
}
