//! Lays the graph out as code, and allocates its registers.
//!
//! The code for a node falls through if the value passes, and jumps to a label if it fails. Registers are
//! handed out like a stack: each loop or counter takes the next free ones for as long as its code lasts.

mod arrays;
mod branches;
mod functions;
mod leaves;
mod objects;
mod sieve;

use foldhash::HashMap;
use tapeline_ir::stack::recurse;
use tapeline_vm::{
    Assembler, Call, Kind, Kinds, Label, Measure, NumberRange, Opcode, Program, Reg, Scalars,
    VerifyError,
};

use super::facts::Facts;
use super::graph::{Graph, Id};
use super::keys::KeyAnalysis;
use super::passes::Pass;
use super::step::Step;
use functions::Functions;

/// A program with an entry point for each of `entries`.
pub(super) fn emit(graph: &mut Graph<'_>, entries: &[Id]) -> Result<Program, VerifyError> {
    let functions = Functions::plan(graph, entries);
    let mut emitter = Emitter {
        graph,
        asm: Assembler::default(),
        functions,
        constants: HashMap::default(),
        key_analysis: KeyAnalysis::new(graph),
    };
    for &entry in entries {
        let label = emitter.functions.label(graph.resolved(entry), &mut emitter.asm);
        emitter.asm.entry(label);
    }
    while let Some((id, label)) = emitter.functions.next().filter(|_| !emitter.asm.is_too_large()) {
        emitter.function(id, label);
    }
    emitter.asm.finish()
}

struct Emitter<'g, 'a> {
    graph: &'g Graph<'a>,
    asm: Assembler,
    functions: Functions,
    key_analysis: KeyAnalysis<'g, 'a>,
    /// The operands of the costly constants that have been pooled.
    constants: HashMap<leaves::Constant, u32>,
}

/// Where code is being emitted.
#[derive(Clone, Copy)]
struct Site {
    value: Reg,
    /// The kinds that the value can have here.
    kinds: Kinds,
    fail: Label,
    /// The first register that is not in use.
    free: u32,
    /// How many nodes have been inlined around this place.
    depth: u32,
}

impl Site {
    /// The first of `count` new registers, and the site that has them in use.
    fn take(self, count: usize) -> (Reg, Self) {
        (Reg(self.free as u8), Self { free: self.free + count as u32, ..self })
    }

    /// The site for another value, of which nothing is known.
    fn on(self, value: Reg) -> Self {
        Self { value, kinds: Kinds::ALL, ..self }
    }

    fn within(self, kinds: Kinds) -> Self {
        Self { kinds: self.kinds & kinds, ..self }
    }

    fn failing_to(self, fail: Label) -> Self {
        Self { fail, ..self }
    }
}

impl<'a> Emitter<'_, 'a> {
    fn function(&mut self, id: Id, label: Label) {
        let fail = self.asm.label();
        self.asm.bind(label);
        self.steps(
            self.graph[id].steps,
            Site { value: Reg(0), kinds: Kinds::ALL, fail, free: 1, depth: 0 },
        );
        self.asm.op(Opcode::Pass, Reg(0), 0);
        self.asm.bind(fail);
        self.asm.op(Opcode::Fail, Reg(0), 0);
    }

    /// What code generation may assume of a node.
    fn facts(&self, id: Id) -> Facts {
        if self.graph.passes.has(Pass::Masks) || id == Id::ANY {
            self.graph[self.graph.resolved(id)].facts
        } else {
            Facts::UNKNOWN
        }
    }

    /// The kinds that pass `id`, if it asks nothing else and they hold no other values.
    fn scalar_kinds(&self, id: Id) -> Option<Kinds> {
        let facts = self.facts(id);
        (facts.is_exact() && !facts.passes.meets(Kinds::ARRAY | Kinds::OBJECT))
            .then_some(facts.passes)
    }

    fn node(&mut self, id: Id, site: Site) {
        let id = self.graph.resolved(id);
        let facts = self.facts(id);
        if facts.passes.covers(site.kinds) {
            return;
        }
        if !facts.accepts.meets(site.kinds) {
            return self.asm.jump(site.fail);
        }
        if facts.is_exact() {
            return self.test(&Step::Kinds(facts.accepts), site, false);
        }
        if self.functions.inlines(self.graph, id, site) {
            return recurse(|| {
                self.steps(self.graph[id].steps, Site { depth: site.depth + 1, ..site })
            });
        }
        let function = self.functions.label(id, &mut self.asm);
        let call = self.asm.constant(Call { function, live: site.free });
        self.asm.branch(Opcode::Call, site.value, call, site.fail);
    }

    fn steps(&mut self, mut steps: &[Step<'a>], mut site: Site) {
        while let [first, rest @ ..] = steps {
            steps = if self.graph.passes.has(Pass::Masks) {
                self.fused(steps, site)
            } else {
                self.step(first, site, false);
                rest
            };
            if let Step::Kinds(kinds) = *first {
                site = site.within(kinds);
            }
        }
    }

    /// Emits as many of the first `steps` as one op can do, and returns the others.
    fn fused<'s>(&mut self, steps: &'s [Step<'a>], site: Site) -> &'s [Step<'a>] {
        match steps {
            [Step::Kinds(Kinds::NUMBER), Step::Whole, Step::Range((min, max)), rest @ ..] => {
                let range = self.asm.constant(NumberRange::new(*min, *max));
                self.asm.branch(Opcode::IntegerRange, site.value, range, site.fail);
                rest
            }
            [Step::Kinds(kinds), Step::Whole, rest @ ..] if kinds.has(Kind::Decimal) => {
                self.asm.branch(
                    Opcode::KindOrWhole,
                    site.value,
                    (*kinds & !Kinds::of(Kind::Decimal)).bits(),
                    site.fail,
                );
                rest
            }
            [Step::Kinds(kinds), Step::Filled, rest @ ..] => {
                self.asm.branch(Opcode::Filled, site.value, kinds.bits(), site.fail);
                rest
            }
            [first, rest @ ..] if self.graph.step_facts(first).passes.covers(site.kinds) => rest,
            [Step::Kinds(kinds), next, ..]
                if strict_kinds(next)
                    .is_some_and(|own| own & site.kinds == *kinds & site.kinds) =>
            {
                self.leading(&steps[1..], site, true)
            }
            _ => self.leading(steps, site, false),
        }
    }

    /// As [`Emitter::fused`], once the kind test is dealt with.
    fn leading<'s>(&mut self, steps: &'s [Step<'a>], site: Site, strict: bool) -> &'s [Step<'a>] {
        if let [Step::Size(Measure::Elements, count), Step::Array(array), rest @ ..] = steps
            && let Some(kinds) = self.scalar_elements(array)
        {
            self.scalars(Scalars { kinds, count: *count }, site, strict);
            return rest;
        }
        self.step(&steps[0], site, strict);
        &steps[1..]
    }

    /// With `strict`, a step about one type fails the others.
    fn step(&mut self, step: &Step<'a>, site: Site, strict: bool) {
        match *step {
            Step::Object(object) => self.object(object, site, strict),
            Step::Keys(id) => self.keys(id, site, strict),
            Step::Array(array) => self.array(array, site, strict),
            Step::Contains(id, bounds) => self.contains(id, bounds, site, strict),
            Step::Apply(id) => self.node(id, site),
            Step::AnyOf(branches) => self.any_of(branches, site),
            Step::OneOf(branches) => self.one_of(branches, site),
            Step::Not(id) => self.if_else(id, Id::NEVER, Id::ANY, site),
            Step::If { condition, then, otherwise } => {
                self.if_else(condition, then, otherwise, site)
            }
            Step::WhenPresent(key, then) => self.when_present(key, then, site),
            Step::ByKind(cases) => self.by_kind(cases, site),
            Step::ByTag(by) => self.by_tag(by, site),
            Step::Select(selector, cases) => self.select(selector, cases, site),
            Step::Unmarked { body, members, elements, keeps_marks } => {
                self.unmarked(body, members, elements, keeps_marks, site)
            }
            _ => self.test(step, site, strict),
        }
    }

    /// Emits `code`, which gets the label of the op after it.
    fn block(&mut self, code: impl FnOnce(&mut Self, Label)) {
        let end = self.asm.label();
        code(self, end);
        self.asm.bind(end);
    }
}

/// The kinds that `step` would let through if it were strict, if it can be.
fn strict_kinds(step: &Step<'_>) -> Option<Kinds> {
    step.domain().filter(|_| !matches!(step, Step::Whole | Step::WhenPresent(..)))
}
