//! simd-json's tape, read in place.

use simd_json::{Node, StaticNode};

use super::{AnyTape, Item, Kind, Tape};
use crate::Number;
use crate::key::Key;

#[derive(Clone, Copy)]
pub(crate) struct NodeTape<'t>(pub(crate) &'t [Node<'t>]);

impl NodeTape<'_> {
    /// Asks for the first nodes all at once. A tape that was parsed a while ago has left the cache, and a
    /// run would wait for its lines one by one.
    #[inline(always)]
    pub(crate) fn prefetch(self) {
        #[cfg(target_arch = "x86_64")]
        for line in 0..6 {
            use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
            let address = self.0.as_ptr().cast::<i8>().wrapping_add(64 * line);
            // SAFETY: every x86-64 CPU has the instruction, which reads nothing and takes any address.
            unsafe { _mm_prefetch(address, _MM_HINT_T0) }
        }
    }
}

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

    #[inline(always)]
    fn pair(self, at: usize) -> Option<(&'t Node<'t>, &'t Node<'t>)> {
        let [first, second] = super::pair(self.0, at)?;
        Some((first, second))
    }

    #[inline(always)]
    fn up_to(self, end: usize) -> Self {
        Self(&self.0[..end.min(self.len())])
    }

    #[inline]
    fn erase(self) -> AnyTape<'t> {
        AnyTape::Nodes(self)
    }
}

impl<'t> Item<'t> for &'t Node<'t> {
    /// Each match numbers the variants as simd-json does, so it compiles to nothing, and a table does the
    /// rest. A match that gave the kinds would be an indirect jump.
    #[inline(always)]
    fn kind(self) -> Kind {
        static OUTER: [Kind; 4] = [Kind::String, Kind::Object, Kind::Array, Kind::Null];
        static INNER: [Kind; 5] =
            [Kind::Integer, Kind::Integer, Kind::Decimal, Kind::False, Kind::Null];
        let outer = OUTER[match self {
            Node::String(_) => 0,
            Node::Object { .. } => 1,
            Node::Array { .. } => 2,
            Node::Static(_) => 3,
        }];
        let Node::Static(scalar) = self else { return outer };
        let inner = INNER[match scalar {
            StaticNode::U64(_) => 1,
            StaticNode::F64(_) => 2,
            StaticNode::Bool(_) => 3,
            StaticNode::Null => 4,
            _ => 0,
        }];
        Kind::from_bits(inner as u64 + u64::from(matches!(scalar, StaticNode::Bool(true))))
    }

    #[inline(always)]
    fn is(self, kind: Kind) -> bool {
        match kind {
            Kind::String => matches!(self, Node::String(_)),
            Kind::Array => matches!(self, Node::Array { .. }),
            Kind::Object => matches!(self, Node::Object { .. }),
            _ => self.kind() == kind,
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
        let Node::String(text) = self else { return no_key() };
        Key::new(text.as_bytes())
    }

    #[inline(always)]
    fn number(self) -> Number<'t> {
        match self {
            Node::Static(node) => Number::from_node(node),
            _ => Number::new("0"),
        }
    }
}

/// Out of line, so that the usual case is a branch and not two conditional moves.
#[cold]
#[inline(never)]
fn no_key() -> Key<'static> {
    Key::new(&[])
}
