//! Compiles the program that `select` runs: a copy of the graph as it was written, with probes added.

use bumpalo::Bump;
use tapeline_ir::source::Json;
use tapeline_ir::{
    Check, Copies, Elements, Ir, Members, Node, NodeId, Rule, RuleKind, Test, Types,
};
use tapeline_vm::Program;

use crate::compile;
use crate::compiled::Compiled;

pub(super) struct Plan {
    pub(super) program: Program,
    sites: Vec<Site>,
}

/// What a closed object does with a member that it does not declare.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Mode {
    Reject,
    Filter,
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
    /// A closed object does not declare the member, and filters it.
    Undeclared,
    /// A subschema is applied to the value, so no closed object can filter it.
    Selected,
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
    copies: Copies<(Role, Mode)>,
    sites: Vec<Site>,
    entries: Vec<NodeId>,
    /// For each node, whether it, or a node that it reaches by references alone, has `asStream: true`.
    streams: Vec<bool>,
    /// For each node, whether it leads to a closed object. The others need no copy that filters.
    leads_to_closed: Vec<bool>,
    /// Whether the program can filter any member.
    filters: bool,
    is_link: NodeId,
    /// The schema `true`.
    anything: NodeId,
}

impl Plan {
    pub(super) const ROOT_ENTRY: usize = 0;

    /// The plan for `mode`, which is built on first use. A schema that is too large has none.
    pub(super) fn of(schema: &Compiled, mode: Mode) -> Option<&Self> {
        /// The cache holds one value of each type.
        struct Filtering(Option<Plan>);

        let build = || Self::build(schema, mode);
        match mode {
            Mode::Reject => schema.cache.get_or_init(build).as_ref(),
            Mode::Filter => schema.cache.get_or_init(|| Filtering(build())).0.as_ref(),
        }
    }

    fn build(schema: &Compiled, mode: Mode) -> Option<Self> {
        const MOST_SITES: usize = 1 << 24;
        let arena = Bump::new();
        let mut planner = Planner::new(schema, &arena, mode);
        let root = planner.copy(schema.written_root, Role::Position, mode);
        planner.entries.push(root);
        while let Some((original, (role, mode), copy)) = planner.copies.unfilled() {
            let checks = planner.checks(original, role, mode);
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

/// If `check` is that of a closed object, the `false` that it applies to undeclared members.
pub(super) fn closing_node(ir: &Ir<'_>, check: &Check<'_>) -> Option<NodeId> {
    match check {
        Check::Members(members) => members.rest.filter(|&rest| ir[rest].is_false()),
        _ => None,
    }
}

impl<'a> Planner<'a> {
    fn new(schema: &'a Compiled, arena: &'a Bump, mode: Mode) -> Self {
        let mut ir = schema.ir().clone();
        let (is_link, anything) = (ir.add_link_shape(arena), ir.add_checks(arena, &[]));
        let is_stream =
            |id: NodeId| ir[id].annotation("asStream").and_then(Json::as_bool) == Some(true);
        let streams = ir.leading_to(is_stream, |id| ref_target(&ir[id]));
        let is_closed =
            |id: NodeId| ir[id].checks().any(|check| closing_node(&ir, check).is_some());
        let leads_to_closed = ir.leading_to(is_closed, |id| ir[id].children());
        let filters = mode == Mode::Filter && leads_to_closed[schema.written_root.index()];
        let (copies, sites, entries) = Default::default();
        Self {
            ir,
            arena,
            copies,
            sites,
            entries,
            streams,
            leads_to_closed,
            filters,
            is_link,
            anything,
        }
    }

    fn checks(&mut self, node: NodeId, role: Role, mode: Mode) -> Vec<Check<'a>> {
        match role {
            _ if self.ir[node].is_false() => vec![Test::Never.into()],
            Role::Body => self.body(node, mode),
            Role::Position => self.position(node, self.streams[node.index()], mode),
            Role::ClosedPosition => self.position(node, true, mode),
            Role::Branch => vec![self.branch(node, Role::Body, mode)],
            Role::ElementBranch => vec![self.branch(node, Role::Position, mode)],
        }
    }

    fn position(&mut self, node: NodeId, is_opaque: bool, mode: Mode) -> Vec<Check<'a>> {
        let body = self.copy(node, Role::Body, mode);
        let site = if is_opaque {
            Site::Opaque(node)
        } else {
            self.entries.push(body);
            Site::Link { node, entry: self.entries.len() - 1 }
        };
        let then = Some(self.probing(site));
        let mut checks = vec![Check::If { condition: self.is_link, then, otherwise: Some(body) }];
        if self.filters {
            checks.push(self.probe(Site::Selected));
        }
        checks
    }

    fn branch(&mut self, node: NodeId, role: Role, mode: Mode) -> Check<'a> {
        let copy = self.copy(node, role, mode);
        self.attempt(Check::Ref(copy))
    }

    /// `check`, which drops what it collected if it fails.
    fn attempt(&mut self, check: Check<'a>) -> Check<'a> {
        let attempt = [self.probe(Site::Begin), check];
        let [then, otherwise] = [Site::Keep, Site::Drop].map(|site| Some(self.probing(site)));
        Check::If { condition: self.node(&attempt), then, otherwise }
    }

    fn body(&mut self, id: NodeId, mode: Mode) -> Vec<Check<'a>> {
        let node = self.ir[id];
        let mut checks: Vec<_> = node.checks().map(|&check| self.probed(check, mode)).collect();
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

    fn probed(&mut self, check: Check<'a>, mode: Mode) -> Check<'a> {
        match check {
            // A key is no position, and has no labels.
            Check::Keys(_) => check,
            // `If` and `Not` ask about the value as it is written, so their tests never filter.
            Check::If { condition, then, otherwise } => {
                let [then, otherwise] =
                    [then, otherwise].map(|node| Some(self.copy(node?, Role::Body, mode)));
                let condition = self.copy(condition, Role::Branch, Mode::Reject);
                Check::If { condition, then, otherwise }
            }
            Check::Not(_) => self.mapped(check, Role::Branch, Mode::Reject),
            Check::AnyOf(_) | Check::OneOf(_) => self.choice(check, Role::Branch, mode),
            Check::Contains(_) => self.choice(check, Role::ElementBranch, mode),
            _ if closing_node(&self.ir, &check).is_some() => self.closed(check, mode),
            _ if check.in_place().is_empty() => self.mapped(check, Role::Position, mode),
            _ => self.mapped(check, Role::Body, mode),
        }
    }

    fn closed(&mut self, check: Check<'a>, mode: Mode) -> Check<'a> {
        match self.mapped(check, Role::ClosedPosition, mode) {
            Check::Members(&members) if mode == Mode::Filter => {
                let rest = Some(self.probing(Site::Undeclared));
                Check::Members(self.arena.alloc(Members { rest, ..members }))
            }
            rejecting => rejecting,
        }
    }

    /// A check that counts matches. It filters only if it fails otherwise, since filtering lets more match,
    /// and closed objects are often all that tells the branches of a union apart.
    fn choice(&mut self, check: Check<'a>, role: Role, mode: Mode) -> Check<'a> {
        let exact = self.mapped(check, role, Mode::Reject);
        let mut nodes = check.in_place().into_iter().chain(check.nested());
        if mode == Mode::Reject || !nodes.any(|node| self.leads_to_closed[node.index()]) {
            return exact;
        }
        let (exact, filtering) = (self.attempt(exact), self.mapped(check, role, mode));
        let (condition, otherwise) = (self.node(&[exact]), Some(self.node(&[filtering])));
        Check::If { condition, then: None, otherwise }
    }

    fn mapped(&mut self, check: Check<'a>, role: Role, mode: Mode) -> Check<'a> {
        check.map_nodes(self.arena, |node| self.copy(node, role, mode))
    }

    /// Follows every link in the elements after the first `skipped`, and in the members if asked to.
    fn wildcard(&mut self, skipped: usize, with_members: bool) -> Check<'a> {
        let (arena, rest) =
            (self.arena, Some(self.copy(self.anything, Role::Position, Mode::Reject)));
        let prefix = arena.alloc_slice_fill_copy(skipped, self.anything);
        let mut checks = vec![Check::Elements(arena.alloc(Elements { prefix, rest, suffix: &[] }))];
        if with_members {
            checks.push(Check::Members(arena.alloc(Members { rest, ..Members::default() })));
        }
        // Under two negations it passes as before, but marks nothing as evaluated.
        let visit = self.node(&checks);
        Check::Not(self.node(&[Check::Not(visit)]))
    }

    fn copy(&mut self, node: NodeId, role: Role, mode: Mode) -> NodeId {
        let mode = if self.leads_to_closed[node.index()] { mode } else { Mode::Reject };
        self.copies.of(&mut self.ir, node, (role, mode))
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
