//! Compiles the program that `select` runs: a copy of the graph as it was written, with probes added.

use bumpalo::Bump;
use tapeline_ir::source::Json;
use tapeline_ir::{
    Check, Copies, Elements, Ir, Members, Node, NodeId, Rule, RuleKind, Test, Types,
};
use tapeline_vm::Program;

use crate::compile;
use crate::compiled::Compiled;

pub(in crate::tools) struct Plan {
    pub(super) program: Program,
    sites: Vec<Site>,
}

/// What a probe stands for.
#[derive(Clone, Copy)]
pub(super) enum Site {
    /// A branch starts, whose failure need not fail the run.
    Begin,
    /// The branch has passed.
    Keep,
    /// The branch has failed, and so does this probe.
    Drop,
    /// The node, which has labels, is applied to a value.
    Labels(NodeId),
    /// The node is applied to a link that is not to be followed.
    Opaque(NodeId),
    /// The node is applied to a link. `entry` runs it on the linked content.
    Link { node: NodeId, entry: usize },
}

/// What a copy of a node is for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Role {
    /// Checks a value that is no link.
    Body,
    /// Checks the root, a member or an element, and follows it if it is a link.
    Position,
    /// As `Position`, for a member that a closed object declares: a link is opaque.
    ClosedPosition,
    /// Drops what the node collected if it fails, in place or at an element.
    Branch,
    ElementBranch,
}

struct Planner<'a> {
    ir: Ir<'a>,
    arena: &'a Bump,
    copies: Copies<Role>,
    sites: Vec<Site>,
    entries: Vec<NodeId>,
    /// For each node, whether it, or a node that it reaches by references alone, has `asStream: true`.
    streams: Vec<bool>,
    is_link: NodeId,
    /// The schema `true`.
    anything: NodeId,
}

impl Plan {
    pub(super) const ROOT_ENTRY: usize = 0;

    pub(super) fn build(schema: &Compiled) -> Option<Self> {
        const MOST_SITES: usize = 1 << 24;
        let arena = Bump::new();
        let mut planner = Planner::new(schema.ir().clone(), &arena);
        let root = planner.copy(schema.written_root, Role::Position);
        planner.entries.push(root);
        while let Some((original, role, copy)) = planner.copies.unfilled() {
            let checks = planner.checks(original, role);
            planner.ir.set(copy, Node::of_checks(&arena, &checks));
        }
        let Planner { ir, sites, entries, .. } = planner;
        if sites.len() > MOST_SITES {
            return None;
        }
        let program = compile::compile(&ir, &entries, !schema.options.unoptimized).ok()?;
        Some(Self { program, sites })
    }

    pub(super) fn site(&self, number: u32) -> Site {
        self.sites[number as usize]
    }
}

/// The target of the static reference in `node`.
pub(super) fn ref_target(node: &Node<'_>) -> Option<NodeId> {
    node.rules.iter().find_map(|rule| match rule.check {
        Check::Ref(target) if rule.kind != RuleKind::DynamicRef => Some(target),
        _ => None,
    })
}

impl<'a> Planner<'a> {
    fn new(mut ir: Ir<'a>, arena: &'a Bump) -> Self {
        let (is_link, anything) = (ir.add_link_shape(arena), ir.add_checks(arena, &[]));
        let is_stream =
            |id: NodeId| ir[id].annotation("asStream").and_then(Json::as_bool) == Some(true);
        let streams = ir.leading_to(is_stream, |id| ref_target(&ir[id]));
        let (copies, sites, entries) = Default::default();
        Self { ir, arena, copies, sites, entries, streams, is_link, anything }
    }

    fn checks(&mut self, node: NodeId, role: Role) -> Vec<Check<'a>> {
        match role {
            _ if self.ir[node].is_false() => vec![Test::Never.into()],
            Role::Body => self.body(node),
            Role::Position => vec![self.position(node, self.streams[node.index()])],
            Role::ClosedPosition => vec![self.position(node, true)],
            Role::Branch => vec![self.branch(node, Role::Body)],
            Role::ElementBranch => vec![self.branch(node, Role::Position)],
        }
    }

    fn position(&mut self, node: NodeId, is_opaque: bool) -> Check<'a> {
        let body = self.copy(node, Role::Body);
        let site = if is_opaque {
            Site::Opaque(node)
        } else {
            self.entries.push(body);
            Site::Link { node, entry: self.entries.len() - 1 }
        };
        Check::If { condition: self.is_link, then: Some(self.probing(site)), otherwise: Some(body) }
    }

    fn branch(&mut self, node: NodeId, role: Role) -> Check<'a> {
        let attempt = [self.probe(Site::Begin), Check::Ref(self.copy(node, role))];
        let [then, otherwise] = [Site::Keep, Site::Drop].map(|site| Some(self.probing(site)));
        Check::If { condition: self.node(&attempt), then, otherwise }
    }

    fn body(&mut self, id: NodeId) -> Vec<Check<'a>> {
        let node = self.ir[id];
        let mut checks: Vec<_> = node.checks().map(|&check| self.probed(check)).collect();
        // Rules run in order, so a value that fails by itself loads none of its cells.
        checks.sort_by_key(|check| !matches!(check, Check::Test(_) | Check::Required { .. }));
        if node.rules.is_empty() {
            checks.push(self.wildcard(0, true));
        } else if let Some(skipped) = undescribed_elements(&node) {
            checks.push(self.wildcard(skipped, false));
        }
        if node.labels().next().is_some() {
            checks.push(self.probe(Site::Labels(id)));
        }
        checks
    }

    fn probed(&mut self, check: Check<'a>) -> Check<'a> {
        let role = match check {
            // A key is no position, and has no labels.
            Check::Keys(_) => return check,
            Check::If { condition, then, otherwise } => {
                let [then, otherwise] =
                    [then, otherwise].map(|node| Some(self.copy(node?, Role::Body)));
                let condition = self.copy(condition, Role::Branch);
                return Check::If { condition, then, otherwise };
            }
            Check::Members(members)
                if members.rest.is_some_and(|rest| self.ir[rest].is_false()) =>
            {
                Role::ClosedPosition
            }
            Check::AnyOf(_) | Check::OneOf(_) | Check::Not(_) => Role::Branch,
            Check::Contains(_) => Role::ElementBranch,
            _ if check.in_place().is_empty() => Role::Position,
            _ => Role::Body,
        };
        check.map_nodes(self.arena, |node| self.copy(node, role))
    }

    /// Follows every link in the elements after the first `skipped`, and in the members if asked to.
    fn wildcard(&mut self, skipped: usize, with_members: bool) -> Check<'a> {
        let (arena, rest) = (self.arena, Some(self.copy(self.anything, Role::Position)));
        let prefix = arena.alloc_slice_fill_copy(skipped, self.anything);
        let mut checks = vec![Check::Elements(arena.alloc(Elements { prefix, rest, suffix: &[] }))];
        if with_members {
            checks.push(Check::Members(arena.alloc(Members { rest, ..Members::default() })));
        }
        // Under two negations it passes as before, but marks nothing as evaluated.
        let visit = self.node(&checks);
        Check::Not(self.node(&[Check::Not(visit)]))
    }

    fn copy(&mut self, node: NodeId, role: Role) -> NodeId {
        self.copies.of(&mut self.ir, node, role)
    }

    fn probe(&mut self, site: Site) -> Check<'a> {
        self.sites.push(site);
        Check::Probe(self.sites.len() as u32 - 1)
    }

    fn probing(&mut self, site: Site) -> NodeId {
        let probe = self.probe(site);
        self.node(&[probe])
    }

    fn node(&mut self, checks: &[Check<'a>]) -> NodeId {
        self.ir.add_checks(self.arena, checks)
    }
}

/// If `node` names the type array but has no subschema for all elements, how many it has one for.
fn undescribed_elements(node: &Node<'_>) -> Option<usize> {
    let (mut names_array, mut described) = (false, 0);
    for Rule { check, .. } in node.rules {
        match check {
            Check::Test(Test::Type(types)) => names_array |= types.meets(Types::ARRAY),
            Check::Elements(Elements { prefix, rest: None, .. }) => described = prefix.len(),
            Check::Elements(_) | Check::UnevaluatedElements(_) => return None,
            _ => {}
        }
    }
    names_array.then_some(described)
}
