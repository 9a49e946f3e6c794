//! Copies the IR into the working graph, rule by rule.

use std::ops::Bound;

use smallvec::SmallVec;
use tapeline_ir::stack::recurse;
use tapeline_ir::{Check, Elements, Ir, Members, NodeId, Side, Test, Types};
use tapeline_vm::{Bounds, Kind, Kinds};

use super::graph::{Effects, Graph, Id};
use super::passes::Pass;
use super::step::{Array, ByTag, Field, Step, Steps, Tag};
use super::unevaluated::Coverage;

/// Adds all that `entries` reach to `graph`, and returns their nodes.
pub(super) fn translate(graph: &mut Graph<'_>, entries: &[NodeId]) -> Vec<Id> {
    let progress = vec![[Progress::Unseen; 2]; graph.ir.node_count()];
    let mut translator = Translator { probed: reaching_probes(graph.ir), progress, graph };
    entries.iter().map(|&entry| translator.node(entry, Marks::Off)).collect()
}

/// Whether an enclosing `Unevaluated` rule needs to know what a node evaluates.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Marks {
    Off,
    On,
}

#[derive(Clone, Copy)]
enum Progress {
    Unseen,
    /// With the id that it was promised, if something inside it refers back to it.
    Started(Option<Id>),
    Done(Id),
}

struct Translator<'g, 'a> {
    graph: &'g mut Graph<'a>,
    /// For each node, by [`Marks`].
    progress: Vec<[Progress; 2]>,
    probed: Vec<bool>,
}

impl<'a> Translator<'_, 'a> {
    fn node(&mut self, node: NodeId, marks: Marks) -> Id {
        let slot = (node.index(), marks as usize);
        match self.progress[slot.0][slot.1] {
            Progress::Done(id) | Progress::Started(Some(id)) => return id,
            Progress::Started(None) => {
                let id = self
                    .graph
                    .reserve(Effects { marks: marks == Marks::On, probes: self.probed[slot.0] });
                self.progress[slot.0][slot.1] = Progress::Started(Some(id));
                return id;
            }
            Progress::Unseen => self.progress[slot.0][slot.1] = Progress::Started(None),
        }
        let steps = recurse(|| self.steps(node, marks));
        let id = match self.progress[slot.0][slot.1] {
            Progress::Started(Some(id)) => {
                self.graph.set(id, &steps);
                id
            }
            _ => self.graph.add(&steps),
        };
        self.progress[slot.0][slot.1] = Progress::Done(id);
        id
    }

    fn steps(&mut self, node: NodeId, marks: Marks) -> Steps<'a> {
        let checks = self.graph.ir[node].checks();
        let members = checks.clone().find_map(|check| {
            if let Check::UnevaluatedMembers(id) = check { Some(*id) } else { None }
        });
        let elements = checks.clone().find_map(|check| {
            if let Check::UnevaluatedElements(id) = check { Some(*id) } else { None }
        });
        let (mut members, mut elements) = (self.child(members, marks), self.child(elements, marks));

        let mut last = Steps::new();
        if (members, elements) != (Id::ANY, Id::ANY) && self.graph.passes.has(Pass::Unevaluated) {
            let coverage = Coverage::of(self.graph, node);
            coverage.resolve_members(self.graph, &mut members, &mut last);
            coverage.resolve_elements(self.graph, &mut elements, &mut last);
        }
        let is_resolved = (members, elements) == (Id::ANY, Id::ANY);

        let mut steps = Steps::new();
        checks.for_each(|check| {
            self.check(check, if is_resolved { marks } else { Marks::On }, &mut steps)
        });
        if !is_resolved {
            let body = self.graph.add(&std::mem::take(&mut steps));
            steps.push(Step::Unmarked { body, members, elements, keeps_marks: marks == Marks::On });
        }
        steps.extend(last);
        steps
    }

    /// The node for a member or element, which getting one evaluates.
    fn child(&mut self, node: Option<NodeId>, marks: Marks) -> Id {
        let Some(id) = node.map(|node| self.node(node, Marks::Off)) else { return Id::ANY };
        if marks == Marks::On { self.graph.all_of([id, Id::MARK]) } else { id }
    }

    fn nodes(&mut self, nodes: &[NodeId], translate: impl Fn(&mut Self, NodeId) -> Id) -> &'a [Id] {
        let arena = self.graph.arena;
        arena.alloc_slice_fill_iter(nodes.iter().map(|&node| translate(self, node)))
    }

    fn check(&mut self, check: &Check<'a>, marks: Marks, steps: &mut Steps<'a>) {
        let in_place = |this: &mut Self, node| this.node(node, marks);
        let step = match *check {
            Check::Test(test) => return self.test(test, steps),
            Check::Members(members) => return self.members(members, marks, steps),
            Check::AllOf(nodes) => {
                return steps.extend(nodes.iter().map(|&node| Step::Apply(in_place(self, node))));
            }
            Check::UnevaluatedMembers(_) | Check::UnevaluatedElements(_) => return,
            Check::Required { keys, filled } => self.required(keys, filled),
            Check::Keys(node) => Step::Keys(self.node(node, Marks::Off)),
            Check::WhenPresent { key, then } => Step::WhenPresent(key, in_place(self, then)),
            Check::Tagged { key, cases } => self.tagged(key, cases, marks),
            Check::Elements(elements) => self.elements(elements, marks),
            Check::Contains(contains) => {
                let node = self.child(
                    Some(contains.node),
                    if contains.evaluates { marks } else { Marks::Off },
                );
                Step::Contains(
                    node,
                    Bounds { min: contains.min, max: contains.max.unwrap_or(u64::MAX) },
                )
            }
            Check::Ref(node) => Step::Apply(in_place(self, node)),
            Check::AnyOf(nodes) => Step::AnyOf(self.nodes(nodes, in_place)),
            Check::OneOf(nodes) => Step::OneOf(self.nodes(nodes, in_place)),
            Check::Not(node) => Step::Not(self.node(node, Marks::Off)),
            Check::If { condition, then, otherwise } => {
                let [condition, then, otherwise] = [Some(condition), then, otherwise]
                    .map(|node| node.map_or(Id::ANY, |node| in_place(self, node)));
                Step::If { condition, then, otherwise }
            }
            Check::Select { selector, cases } => {
                Step::Select(selector, self.nodes(cases, in_place))
            }
            Check::Probe(site) => Step::Probe(site),
        };
        steps.push(step);
    }

    fn test(&mut self, test: Test<'a>, steps: &mut Steps<'a>) {
        steps.push(match test {
            Test::Never => Step::Kinds(Kinds::NONE),
            Test::Type(types) => return self.types(types, steps),
            Test::Enum(values) => Step::Enum(values),
            Test::Bound { side, exclusive, limit } => {
                let end = if exclusive { Bound::Excluded(limit) } else { Bound::Included(limit) };
                Step::Range(self.graph.arena.alloc(if side == Side::Min {
                    (end, Bound::Unbounded)
                } else {
                    (Bound::Unbounded, end)
                }))
            }
            Test::MultipleOf(divisor) => Step::MultipleOf(divisor),
            Test::Size { measure, side: Side::Min, limit } => {
                Step::Size(measure, Bounds { min: limit, max: u64::MAX })
            }
            Test::Size { measure, side: Side::Max, limit } => {
                Step::Size(measure, Bounds { min: 0, max: limit })
            }
            Test::Pattern(pattern) => Step::Pattern(pattern),
            Test::Format(format) => Step::Format(format),
            Test::Unique => Step::Unique,
            Test::Filled => Step::Filled,
            Test::Host(host) => Step::Host(host),
        });
    }

    /// Kinds tell all types apart but whole decimals from the others.
    fn types(&mut self, types: Types, steps: &mut Steps<'a>) {
        let (whole, fraction) =
            (Types::INTEGER & !Types::PLAIN_INTEGER, Types::NUMBER & !Types::INTEGER);
        let table = [
            (Types::NULL, Kinds::of(Kind::Null)),
            (Types::BOOLEAN, Kinds::BOOLEAN),
            (Types::PLAIN_INTEGER, Kinds::of(Kind::Integer)),
            (whole | fraction, Kinds::of(Kind::Decimal)),
            (Types::STRING, Kinds::STRING),
            (Types::ARRAY, Kinds::ARRAY),
            (Types::OBJECT, Kinds::OBJECT),
        ];
        steps.push(Step::Kinds(
            table.iter().filter(|row| types.meets(row.0)).map(|row| row.1).collect(),
        ));
        match (types.meets(whole), types.meets(fraction)) {
            (true, false) => steps.push(Step::Whole),
            (false, true) => steps.push(Step::Not(
                self.graph.add(&[Step::Kinds(Kinds::of(Kind::Decimal)), Step::Whole]),
            )),
            _ => {}
        }
    }

    fn required(&mut self, keys: &[&'a str], filled: bool) -> Step<'a> {
        let node = if filled { self.graph.add(&[Step::Filled]) } else { Id::ANY };
        let mut fields: SmallVec<[_; 8]> =
            keys.iter().map(|&key| Field { key, node, required: true }).collect();
        fields.sort_unstable_by_key(|field| field.key);
        fields.dedup();
        self.graph.object(&fields, &[], Id::ANY)
    }

    fn members(&mut self, members: &Members<'a>, marks: Marks, steps: &mut Steps<'a>) {
        let mut field =
            |&(key, node)| Field { key, node: self.child(Some(node), marks), required: false };
        let named: Vec<_> = members.named.iter().map(&mut field).collect();
        let patterns: Vec<_> = members
            .patterns
            .iter()
            .map(|&(pattern, node)| (pattern, self.child(Some(node), marks)))
            .collect();
        let rest = self.child(members.rest.filter(|_| members.all.is_none()), marks);
        let all = self.child(members.all, marks);

        let graph = &mut *self.graph;
        let affordable = graph.may_grow(named.len() * patterns.len() / 8);
        let with_patterns = |field: &Field<'a>| {
            let matching = graph.matching(&patterns, field.key)?;
            Some(Field {
                node: if matching.is_empty() {
                    field.node
                } else {
                    graph.all_of([field.node].into_iter().chain(matching))
                },
                ..*field
            })
        };
        match affordable
            .then(|| named.iter().map(with_patterns).collect::<Option<Vec<_>>>())
            .flatten()
        {
            Some(fields) => steps.push(graph.object(&fields, &patterns, rest)),
            // Which patterns match the named keys is left to run time, at the cost of a second pass.
            None => {
                let not_rest: Vec<_> =
                    patterns.iter().map(|pattern| (pattern.0, Id::ANY)).collect();
                steps.extend([
                    graph.object(&named, &not_rest, rest),
                    graph.object(&[], &patterns, Id::ANY),
                ]);
            }
        }
        if all != Id::ANY {
            steps.push(graph.object(&[], &[], all));
        }
    }

    fn tagged(&mut self, key: &'a str, cases: &[(&'a str, NodeId)], marks: Marks) -> Step<'a> {
        let arena = self.graph.arena;
        let mut cases: Vec<_> =
            cases.iter().map(|&(tag, node)| (Tag::Text(tag), self.node(node, marks))).collect();
        cases.sort_by_key(|case| case.0);
        cases.dedup_by_key(|case| case.0);
        Step::ByTag(arena.alloc(ByTag {
            key,
            cases: self.graph.slice(&cases),
            other_string: Id::NEVER,
            no_string: Id::ANY,
            absent: Id::ANY,
        }))
    }

    fn elements(&mut self, elements: &Elements<'a>, marks: Marks) -> Step<'a> {
        let [prefix, suffix] = [elements.prefix, elements.suffix]
            .map(|nodes| self.nodes(nodes, |this, node| this.child(Some(node), marks)));
        let rest = self.child(elements.rest, marks);
        Step::Array(self.graph.arena.alloc(Array { prefix, rest, suffix }))
    }
}

/// For each node, whether a probe can be reached from it.
fn reaching_probes(ir: &Ir<'_>) -> Vec<bool> {
    let has_probe = |id: NodeId| ir[id].checks().any(|check| matches!(check, Check::Probe(_)));
    if ir.ids().any(has_probe) {
        ir.leading_to(has_probe, |id| ir[id].children())
    } else {
        vec![false; ir.node_count()]
    }
}
