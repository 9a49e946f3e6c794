//! Emits the steps that refer to no other node, each of which is one op.

use std::fmt::Write;
use std::sync::Arc;

use foldhash::HashSet;
use tapeline_ir::source::{Data, Json};
use tapeline_ir::{FormatId, HostId, PatternId};
use tapeline_vm::{
    Divisor, Kind, Kinds, Measure, NumberRange, Opcode, Pooled, TextTest, ValueSet, ValueTest,
};

use super::{Emitter, Site};
use crate::compile::facts::{kinds_of, singletons};
use crate::compile::passes::Pass;
use crate::compile::step::Step;

/// Names a constant that is pooled once for all its uses, since it is large or has a cache.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Constant {
    Pattern(PatternId),
    Format(FormatId),
    Host(HostId),
    /// By the address and length of its values.
    Enum(usize, usize),
}

impl<'a> Emitter<'_, 'a> {
    pub(super) fn test(&mut self, step: &Step<'a>, site: Site, strict: bool) {
        let ir = self.graph.ir;
        let (opcode, operand) = match *step {
            Step::Kinds(kinds) => (Opcode::Kind, kinds.bits()),
            Step::Whole => (Opcode::KindOrWhole, (!Kinds::of(Kind::Decimal)).bits()),
            Step::Enum(values) => (
                Opcode::Enum,
                self.pooled(Constant::Enum(values.as_ptr().addr(), values.len()), || {
                    value_set(values)
                }),
            ),
            Step::Range(&(min, max)) => {
                (Opcode::Range, self.asm.constant(NumberRange::new(min, max)))
            }
            Step::MultipleOf(divisor) => {
                (Opcode::MultipleOf, self.asm.constant(Divisor::new(divisor)))
            }
            Step::Size(measure, bounds) => (size_opcode(measure), self.asm.constant(bounds)),
            Step::Pattern(pattern) => (Opcode::Text, self.pattern(pattern)),
            Step::Format(format) => (
                Opcode::Text,
                self.pooled(Constant::Format(format), || Arc::clone(&ir[format].test)),
            ),
            Step::Unique => (Opcode::Unique, 0),
            Step::Filled => (Opcode::Filled, Kinds::ALL.bits()),
            Step::Host(host) => (
                Opcode::Host,
                self.pooled(Constant::Host(host), || Arc::clone(&ir[host]) as Arc<dyn ValueTest>),
            ),
            Step::Probe(site) => (Opcode::Probe, site),
            Step::Mark => (Opcode::Mark, 0),
            _ => unreachable!("{step:?} refers to other nodes"),
        };
        self.asm.test(opcode, site.value, operand, site.fail, strict);
    }

    /// The operand of a `Text` op for `pattern`.
    pub(super) fn pattern(&mut self, pattern: PatternId) -> u32 {
        let (compiled, shortcuts) =
            (&self.graph.ir[pattern], self.graph.passes.has(Pass::Patterns));
        self.pooled(Constant::Pattern(pattern), || -> Arc<dyn TextTest> {
            if shortcuts { compiled.clone() } else { Arc::new(compiled.without_shortcuts()) }
        })
    }

    fn pooled<T: Pooled>(&mut self, name: Constant, make: impl FnOnce() -> T) -> u32 {
        *self.constants.entry(name).or_insert_with(|| self.asm.constant(make()))
    }
}

fn size_opcode(measure: Measure) -> Opcode {
    match measure {
        Measure::CodePoints => Opcode::Length,
        Measure::Utf16Units => Opcode::Utf16Length,
        Measure::Elements => Opcode::ElementCount,
        Measure::Members => Opcode::MemberCount,
    }
}

fn value_set(values: &[Json<'_>]) -> ValueSet {
    let (mut kinds, mut strings, mut others) = (Kinds::NONE, Vec::new(), String::new());
    let mut seen = HashSet::default();
    for value in values.iter().filter(|&value| values.len() == 1 || seen.insert(value)) {
        match value.data {
            Data::Null | Data::Bool(_) => kinds = kinds | kinds_of(value) & singletons(),
            Data::String(text) => strings.push(text),
            _ => _ = write!(others, "{}{value}", if others.is_empty() { "[" } else { ", " }),
        }
    }
    let others = (!others.is_empty()).then(|| others + "]");
    ValueSet::new(kinds, &strings, others.as_deref()).expect("`Json` displays as JSON")
}
