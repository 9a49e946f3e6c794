//! simd-json's tape, read in place.

use simd_json::{Node, StaticNode};

use super::{AnyTape, Item, Kind, Tape};
use crate::Number;
use crate::key::Key;

#[derive(Clone, Copy)]
pub(crate) struct NodeTape<'t>(pub(crate) &'t [Node<'t>]);

impl<'t> Tape<'t> for NodeTape<'t> {
    type Item = &'t Node<'t>;

    #[inline(always)]
    fn len(self) -> usize {
        self.0.len()
    }

    #[inline(always)]
    fn item(self, at: usize) -> &'t Node<'t> {
        self.0.get(at).unwrap_or_else(|| {
            std::hint::cold_path();
            &Node::Static(StaticNode::Null)
        })
    }

    #[inline]
    fn erase(self) -> AnyTape<'t> {
        AnyTape::Nodes(self)
    }
}

impl<'t> Item<'t> for &'t Node<'t> {
    #[inline(always)]
    fn kind(self) -> Kind {
        match self {
            Node::String(_) => Kind::String,
            Node::Object { .. } => Kind::Object,
            Node::Array { .. } => Kind::Array,
            Node::Static(StaticNode::Null) => Kind::Null,
            Node::Static(StaticNode::Bool(value)) => {
                Kind::from_bits(Kind::False as u64 + u64::from(*value))
            }
            Node::Static(StaticNode::F64(_)) => Kind::Decimal,
            Node::Static(_) => Kind::Integer,
        }
    }

    #[inline(always)]
    fn nested(self) -> usize {
        match self {
            // The cast keeps position arithmetic from overflowing on a hand-built tape.
            Node::Object { count, .. } | Node::Array { count, .. } => *count as u32 as usize,
            _ => 0,
        }
    }

    #[inline(always)]
    fn raw(self) -> &'t str {
        match self {
            Node::String(text) => text,
            _ => "",
        }
    }

    #[inline(always)]
    fn is_escaped(self) -> bool {
        false
    }

    #[inline(always)]
    fn key(self) -> Key<'t> {
        Key::new(self.raw().as_bytes())
    }

    #[inline(always)]
    fn number(self) -> Number<'t> {
        match self {
            Node::Static(node) => Number::from_node(node),
            _ => Number::new("0"),
        }
    }
}
