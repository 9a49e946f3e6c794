//! Links between documents, and the classification labels that following them collects.

use bumpalo::Bump;

use crate::source::Json;
use crate::{Check, Ir, Members, Node, NodeId, Rule, RuleKind, Test, Types};

impl<'a> Ir<'a> {
    /// Adds a node that only a link passes: an object whose one member is a string named `/`.
    pub fn add_link_shape(&mut self, arena: &'a Bump) -> NodeId {
        let [id, nothing] = [Test::Type(Types::STRING), Test::Never]
            .map(|test| self.add_checks(arena, &[test.into()]));
        let named = arena.alloc_slice_copy(&[("/", id)]);
        let checks = [
            Test::Type(Types::OBJECT).into(),
            Check::Members(arena.alloc(Members {
                named,
                rest: Some(nothing),
                ..Members::default()
            })),
            Check::Required { keys: &["/"], filled: false },
        ];
        self.add_checks(arena, &checks)
    }
}

impl Rule<'_> {
    /// The node for the values that are not links, if this is a [`RuleKind::LinkGuard`].
    pub fn behind_link_guard(&self) -> Option<NodeId> {
        match (self.kind, self.check) {
            (RuleKind::LinkGuard, Check::If { otherwise, .. }) => otherwise,
            _ => None,
        }
    }
}

impl<'a> Node<'a> {
    /// Its classification labels, which the annotation `ifc.classification` lists.
    pub fn labels(&self) -> impl Iterator<Item = &'a str> + use<'a> {
        let list = self.annotation("ifc").and_then(|ifc| ifc.get("classification")?.as_array());
        list.unwrap_or_default().iter().filter_map(Json::as_str)
    }
}
