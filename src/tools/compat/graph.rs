//! Turns two schemas into terms, in which the parts that they share are the same terms.
//!
//! Interning sees to that where there is no recursion. A node on a cycle is known to its parents only by
//! its class. All such nodes start in one class, which is split until the nodes of each class have the
//! same term. That finds the coarsest bisimulation, and bisimilar nodes pass the same values.

use foldhash::HashMap;
use tapeline_ir::pattern::Pattern;
use tapeline_ir::{Analysis, Check, Ir, NodeId, Test, on_cycles};

use super::Miss;
use super::lower::Lowering;
use super::term::{Term, Terms};
use crate::compiled::Compiled;

/// One schema, and the terms of its nodes.
pub(super) struct Graph<'a> {
    pub(super) schema: &'a Compiled,
    pub(super) ir: &'a Ir<'a>,
    pub(super) analysis: Analysis<'a, 'a>,
    /// Finds a character that is not white space.
    pub(super) not_blank: &'a Pattern,
    pub(super) nodes: Vec<Progress>,
    /// How often a class has been used, which tells the terms that depend on one.
    pub(super) class_uses: usize,
    is_on_cycle: Vec<bool>,
    classes: HashMap<NodeId, usize>,
    /// The keys of `classes`, as they were met.
    recursive: Vec<NodeId>,
}

#[derive(Clone, Copy)]
pub(super) enum Progress {
    Unseen,
    Started,
    Done { term: Term, uses_classes: bool },
}

impl<'a> Graph<'a> {
    pub(super) fn new(schema: &'a Compiled, not_blank: &'a Pattern, terms: &Terms<'a>) -> Self {
        let ir = schema.ir();
        let ids: Vec<_> = ir.ids().collect();
        let children = |check: &Check<'_>| {
            let payload = match *check {
                Check::Test(Test::Host(host)) => ir.payload_index(host),
                _ => None,
            };
            let payload = payload.map(|index| ir.payloads()[index].node);
            check.in_place().into_iter().chain(check.nested()).chain(payload).map(NodeId::index)
        };
        Self {
            schema,
            ir,
            analysis: Analysis::new(ir, terms.arena),
            not_blank,
            nodes: vec![Progress::Unseen; ids.len()],
            class_uses: 0,
            is_on_cycle: on_cycles(ids.len(), |node| ir[ids[node]].checks().flat_map(children)),
            classes: HashMap::default(),
            recursive: Vec::new(),
        }
    }

    /// The class of `id`, if it is on a cycle.
    pub(super) fn class(&mut self, id: NodeId) -> Option<usize> {
        self.is_on_cycle[id.index()].then(|| {
            self.class_uses += 1;
            *self.classes.entry(id).or_insert_with(|| {
                self.recursive.push(id);
                0
            })
        })
    }

    /// The term of the root, and the class and term of each recursive node.
    fn lower(&mut self, terms: &mut Terms<'a>) -> Result<(Term, Vec<(usize, Term)>), Miss> {
        for node in &mut self.nodes {
            if let Progress::Done { uses_classes: true, .. } = node {
                *node = Progress::Unseen;
            }
        }
        terms.work.spend(self.nodes.len() / 16)?;
        let mut lowering = Lowering { graph: self, terms };
        let (root, mut bodies) = (lowering.node(lowering.graph.schema.root)?, Vec::new());
        while let Some(&id) = lowering.graph.recursive.get(bodies.len()) {
            bodies.push((lowering.graph.classes[&id], lowering.node(id)?));
        }
        Ok((root, bodies))
    }
}

/// The terms of the two roots.
pub(super) fn lower_both<'a>(
    graphs: &mut [Graph<'a>; 2],
    terms: &mut Terms<'a>,
) -> Result<[Term; 2], Miss> {
    let mut class_count = 1;
    loop {
        let lowered = [graphs[0].lower(terms)?, graphs[1].lower(terms)?];
        let mut classes = HashMap::default();
        for &body in lowered.iter().flat_map(|(_, bodies)| bodies) {
            let next = classes.len();
            classes.entry(body).or_insert(next);
        }
        if classes.len() <= class_count {
            terms.bodies = vec![Term::TRUE; class_count];
            classes.into_keys().for_each(|(class, body)| terms.bodies[class] = body);
            return Ok(lowered.map(|(root, _)| root));
        }
        class_count = classes.len();
        for (graph, (_, bodies)) in graphs.iter_mut().zip(lowered) {
            let split = bodies.iter().map(|body| classes[body]);
            graph.classes = graph.recursive.iter().copied().zip(split).collect();
        }
    }
}
