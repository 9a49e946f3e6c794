//! The term of each rule. It passes exactly the values that the rule passes.

use tapeline_ir::source::Data;
use tapeline_ir::stack::recurse;
use tapeline_ir::{
    Check, Contains, Elements, FormatId, HostId, Measure, Members, NodeId, SelectorId, Side, Test,
    Types, format,
};
use tapeline_vm::{Cache, Work};

use super::Miss;
use super::graph::{Graph, Progress};
use super::term::{External, Form, Positions, Term, Terms};

pub(super) struct Lowering<'l, 'a> {
    pub(super) graph: &'l mut Graph<'a>,
    pub(super) terms: &'l mut Terms<'a>,
}

impl<'a> Lowering<'_, 'a> {
    pub(super) fn node(&mut self, id: NodeId) -> Result<Term, Miss> {
        self.terms.work.spend(1)?;
        match self.graph.nodes[id.index()] {
            Progress::Done { term, uses_classes } => {
                self.graph.class_uses += usize::from(uses_classes);
                return Ok(term);
            }
            Progress::Started => return Err(self.unsupported()),
            Progress::Unseen => self.graph.nodes[id.index()] = Progress::Started,
        }
        let (outer, class_uses) = (self.terms.source, self.graph.class_uses);
        let term = self.all(self.graph.ir[id].rules, |this, rule| {
            this.terms.source = Some((this.graph.schema, rule));
            let term = recurse(|| this.check(id, &rule.check))?;
            Ok(this.terms.if_typed(rule.check.subject(), term))
        })?;
        self.terms.source = outer;
        let uses_classes = self.graph.class_uses > class_uses;
        self.graph.nodes[id.index()] = Progress::Done { term, uses_classes };
        Ok(term)
    }

    /// The term of a node that is applied to a part of the value.
    pub(super) fn child(&mut self, id: NodeId) -> Result<Term, Miss> {
        match self.graph.class(id) {
            Some(class) => Ok(self.terms.add(Form::Ref(class))),
            None => self.node(id),
        }
    }

    /// The conjunction of the terms of `items`.
    pub(super) fn all<T>(
        &mut self,
        items: impl IntoIterator<Item = T>,
        mut term: impl FnMut(&mut Self, T) -> Result<Term, Miss>,
    ) -> Result<Term, Miss> {
        let parts: Vec<_> = items.into_iter().map(|it| term(self, it)).collect::<Result<_, _>>()?;
        Ok(self.terms.and(parts))
    }

    /// Blames the current rule, which has no term.
    pub(super) fn unsupported(&mut self) -> Miss {
        Miss::Unknown(self.terms.add(Form::Host(usize::MAX)))
    }

    fn check(&mut self, owner: NodeId, check: &Check<'a>) -> Result<Term, Miss> {
        Ok(match *check {
            Check::Test(test) => self.test(test)?,
            Check::Required { keys, filled } => {
                let value = if filled { self.filled() } else { Term::TRUE };
                self.all(keys, |this, key| Ok(this.terms.has(key, value)))?
            }
            Check::Members(members) => self.members(members)?,
            Check::Keys(node) => {
                let keys = !self.child(node)?;
                self.terms.add(Form::Members { keys, values: Term::FALSE })
            }
            Check::UnevaluatedMembers(node) => self.unevaluated_members(owner, node)?,
            Check::Elements(elements) => self.elements(elements)?,
            Check::Contains(contains) => self.contains(contains)?,
            Check::UnevaluatedElements(node) => self.unevaluated_elements(owner, node)?,
            Check::Ref(node) => self.node(node)?,
            Check::Not(node) => !self.node(node)?,
            Check::AllOf(nodes) => self.all(nodes, |this, &id| this.node(id))?,
            Check::AnyOf(nodes) => !self.all(nodes, |this, &id| Ok(!this.node(id)?))?,
            Check::OneOf(nodes) => self.one_of(nodes)?,
            Check::WhenPresent { .. } | Check::If { .. } => self.cases(check)?,
            Check::Tagged { key, cases } => {
                let tags = self.terms.strings(cases.iter().map(|case| case.0));
                let tag = self.terms.if_typed(Types::STRING, tags);
                let parts = [self.terms.add(Form::Member(key, tag)), self.cases(check)?];
                self.terms.and(parts)
            }
            Check::Select { selector, cases } => {
                let none = self.all(0..cases.len(), |this, case| Ok(!this.case(selector, case)))?;
                let parts = [!none, self.cases(check)?];
                self.terms.and(parts)
            }
            Check::Probe(_) => return Err(self.unsupported()),
        })
    }

    /// Each node that `check` applies in place, with the condition under which it does and it counts.
    pub(super) fn branches(&mut self, check: &Check<'a>) -> Result<Vec<(Term, NodeId)>, Miss> {
        Ok(match *check {
            Check::Ref(_) | Check::AllOf(_) => {
                check.in_place().into_iter().map(|id| (Term::TRUE, id)).collect()
            }
            Check::AnyOf(nodes) | Check::OneOf(nodes) => {
                nodes.iter().map(|&id| Ok((self.node(id)?, id))).collect::<Result<_, Miss>>()?
            }
            Check::WhenPresent { key, then } => vec![(self.terms.has(key, Term::TRUE), then)],
            Check::If { condition, then, otherwise } => {
                let met = self.node(condition)?;
                let sides = [(met, Some(condition)), (met, then), (!met, otherwise)];
                sides.into_iter().filter_map(|(guard, id)| Some((guard, id?))).collect()
            }
            Check::Tagged { key, cases } => Vec::from_iter(cases.iter().map(|&(tag, id)| {
                let tag = self.terms.constants(&[Data::String(tag).into()]);
                (self.terms.has(key, tag), id)
            })),
            Check::Select { selector, cases } => {
                (cases.iter().enumerate()).map(|(at, &id)| (self.case(selector, at), id)).collect()
            }
            _ => Vec::new(),
        })
    }

    fn cases(&mut self, check: &Check<'a>) -> Result<Term, Miss> {
        let branches = self.branches(check)?;
        self.all(branches, |this, (guard, id)| {
            let then = this.node(id)?;
            Ok(this.terms.or([!guard, then]))
        })
    }

    fn one_of(&mut self, nodes: &[NodeId]) -> Result<Term, Miss> {
        let branches: Vec<_> = nodes.iter().map(|&id| self.node(id)).collect::<Result<_, _>>()?;
        let exclusive = [Types::ALL, Types::OBJECT]
            .into_iter()
            .find(|&types| self.graph.analysis.are_exclusive(nodes, types));
        let (any, two) = (self.terms.or(branches.iter().copied()), self.two_of(&branches));
        let two = self.terms.typed(!exclusive.unwrap_or(Types::NONE), two);
        Ok(self.terms.and([any, !two]))
    }

    /// At least two of `branches` pass. Halving keeps this from listing every pair.
    fn two_of(&mut self, branches: &[Term]) -> Term {
        if branches.len() < 2 {
            return Term::FALSE;
        }
        let (left, right) = branches.split_at(branches.len() / 2);
        let halves = [left, right].map(|half| self.terms.or(half.iter().copied()));
        let ways = [self.terms.and(halves), self.two_of(left), self.two_of(right)];
        self.terms.or(ways)
    }

    fn members(&mut self, members: &Members<'a>) -> Result<Term, Miss> {
        let mut parts = Vec::new();
        for &(key, id) in members.named {
            let value = self.child(id)?;
            parts.push(self.terms.add(Form::Member(key, value)));
        }
        for (keys, id) in self.unnamed(members) {
            let values = self.child(id)?;
            parts.push(self.terms.add(Form::Members { keys, values }));
        }
        Ok(self.terms.and(parts))
    }

    /// The nodes that `members` applies other than by name, each with the keys that get it.
    pub(super) fn unnamed(&mut self, members: &Members<'a>) -> Vec<(Term, NodeId)> {
        let ir = self.graph.ir;
        let patterns = members.patterns.iter();
        let mut nodes: Vec<_> = patterns.map(|it| (self.terms.pattern(&ir[it.0]), it.1)).collect();
        if let Some(all) = members.all {
            nodes.push((Term::TRUE, all));
        } else if let Some(rest) = members.rest {
            let named = self.terms.strings(members.named.iter().map(|named| named.0));
            nodes.push((!self.terms.or(nodes.iter().map(|it| it.0).chain([named])), rest));
        }
        nodes
    }

    fn elements(&mut self, elements: &Elements<'a>) -> Result<Term, Miss> {
        let &Elements { prefix, rest, suffix } = elements;
        let (before, after) = (prefix.len(), suffix.len());
        let at = |start: usize, nodes: &'a [NodeId]| (start..).map(Positions::At).zip(nodes);
        let middle = rest.iter().map(|id| (Positions::Between(before, after), id));
        let start = self.positions(at(0, prefix).chain(middle))?;
        // The suffix follows the prefix at once, unless the array is long enough for both.
        let is_long = self.terms.add(Form::MinSize(Measure::Elements, (before + after) as u64));
        let short = self.positions(at(before, suffix))?;
        let long = self.positions((0..).map(Positions::FromEnd).zip(suffix.iter().rev()))?;
        let parts = [start, self.terms.or([is_long, short]), self.terms.or([!is_long, long])];
        Ok(self.terms.and(parts))
    }

    fn positions<'n>(
        &mut self,
        nodes: impl Iterator<Item = (Positions, &'n NodeId)>,
    ) -> Result<Term, Miss> {
        self.all(nodes, |this, (positions, &id)| {
            let element = this.child(id)?;
            Ok(this.terms.elements(positions, element))
        })
    }

    fn contains(&mut self, Contains { node, min, max, .. }: Contains) -> Result<Term, Miss> {
        let (positions, term) = (Positions::Between(0, 0), self.child(node)?);
        let mut at_least = |min| self.terms.add(Form::Count { positions, term, min });
        let too_many = max.and_then(|max| max.checked_add(1)).map_or(Term::FALSE, &mut at_least);
        let enough = at_least(min);
        Ok(self.terms.and([enough, !too_many]))
    }

    fn test(&mut self, test: Test<'a>) -> Result<Term, Miss> {
        let (ir, terms) = (self.graph.ir, &mut *self.terms);
        Ok(match test {
            Test::Never => Term::FALSE,
            Test::Type(types) => terms.add(Form::Type(types)),
            Test::Enum(values) => terms.constants(values),
            Test::Bound { side, exclusive, limit } => {
                let is_min = side == Side::Min;
                terms.add(Form::AtLeast { limit, exclusive: exclusive == is_min }).signed(is_min)
            }
            Test::MultipleOf(divisor) => terms.add(Form::MultipleOf(divisor)),
            Test::Size { measure, side: Side::Min, limit } => {
                terms.add(Form::MinSize(measure, limit))
            }
            Test::Size { measure, side: Side::Max, limit } => {
                limit.checked_add(1).map_or(Term::TRUE, |it| !terms.add(Form::MinSize(measure, it)))
            }
            Test::Pattern(id) => terms.pattern(&ir[id]),
            Test::Format(id) => self.format(id),
            Test::Unique => terms.add(Form::Unique),
            Test::Filled => self.filled(),
            Test::Host(id) => self.host(id)?,
        })
    }

    fn filled(&mut self) -> Term {
        let terms = &mut *self.terms;
        let parts = [
            (Types::BOOLEAN, terms.add(Form::True)),
            (Types::STRING, terms.pattern(self.graph.not_blank)),
            (Types::ARRAY, terms.add(Form::MinSize(Measure::Elements, 1))),
            (Types::OBJECT, terms.add(Form::MinSize(Measure::Members, 1))),
        ];
        let parts = parts.map(|(types, term)| terms.if_typed(types, term));
        terms.and(parts)
    }

    /// A built-in format is known by its name and meaning, and the host's by its address.
    fn format(&mut self, id: FormatId) -> Term {
        let format = &self.graph.ir[id];
        let name = format.name;
        let identity = if format.is_standard {
            let passes = |text| format.test.test(text, &mut Cache::default(), &mut Work::new(1));
            format!("format {name} {:?}", format::DRAFT_WITNESSES.map(|it| passes(it).ok()))
        } else if self.graph.schema.options.front_end.extensions.formats.contains_key(name) {
            format!("host format {:p}", std::ptr::from_ref(&*format.test).cast::<()>())
        } else {
            format!("own format {name}")
        };
        self.terms.external(identity, External::Format(format))
    }

    fn host(&mut self, id: HostId) -> Result<Term, Miss> {
        let ir = self.graph.ir;
        let identity = match ir.payload_index(id).map(|index| ir.payloads()[index]) {
            Some(payload) => {
                let inner = self.child(payload.node)?;
                let inner = (inner.index(), inner.is_positive());
                format!("payload {} {} {inner:?}", payload.encoding, ir.bytes_prefix)
            }
            None => format!("host {}", self.code_identity(&*ir[id])),
        };
        Ok(self.terms.external(identity, External::Host(&*ir[id])))
    }

    fn case(&mut self, id: SelectorId, case: usize) -> Term {
        let selector = &*self.graph.ir[id];
        let identity = format!("case {case} {}", self.code_identity(selector));
        self.terms.external(identity, External::Case(selector, case))
    }

    /// An expression is known by its text. A callback displays only its name.
    fn code_identity(&self, code: &(impl std::fmt::Display + ?Sized)) -> String {
        let (text, host) = (format!("{code:#}"), &self.graph.schema.options.front_end.extensions);
        let is_callback = host.keywords.contains_key(&text) || host.validators.contains_key(&text);
        match is_callback {
            true => format!("at {:p}", std::ptr::from_ref(code).cast::<()>()),
            false => format!("of {text}"),
        }
    }
}
