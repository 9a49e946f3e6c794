//! Emits the loops over an array's elements.

use tapeline_vm::{Bounds, Case, ElementLoop, Kinds, Label, Opcode, Reg, Scalars};

use super::{Emitter, Site};
use crate::compile::graph::Id;
use crate::compile::step::Array;

impl Emitter<'_, '_> {
    pub(super) fn array(&mut self, array: &Array<'_>, site: Site, strict: bool) {
        let passes = self.facts(array.rest).passes;
        let rest = |this: &mut Self, element| this.node(array.rest, element);
        if array.prefix.is_empty() && array.suffix.is_empty() {
            return match self.scalar_elements(array) {
                Some(kinds) => self.scalars(Scalars { kinds, count: Bounds::ANY }, site, strict),
                None => self.each_element(site, strict, passes, rest),
            };
        }
        self.block(|this, done| {
            let (cursor, inner) = site.take(4);
            let element = inner.on(cursor);
            this.asm.branch(
                Opcode::Open,
                site.value,
                cursor.0.into(),
                if strict { site.fail } else { done },
            );
            this.by_position(array.prefix, element, done);
            if !array.suffix.is_empty() {
                this.asm.op(Opcode::Hide, cursor, array.suffix.len() as u32);
            }
            if array.rest != Id::ANY || !array.suffix.is_empty() {
                this.element_loop(element, passes, rest, |this, constant, _| {
                    this.asm.op(Opcode::NextElement, Reg(0), constant)
                });
            }
            if !array.suffix.is_empty() {
                this.asm.op(Opcode::Reveal, cursor, 0);
                this.suffix(array.suffix, element);
            }
        });
    }

    /// The kinds of scalar that make up `array`, if it asks nothing else.
    pub(super) fn scalar_elements(&self, array: &Array<'_>) -> Option<Kinds> {
        self.scalar_kinds(array.rest).filter(|_| array.prefix.is_empty() && array.suffix.is_empty())
    }

    pub(super) fn scalars(&mut self, scalars: Scalars, site: Site, strict: bool) {
        let scalars = self.asm.constant(scalars);
        self.asm.test(Opcode::ScalarElements, site.value, scalars, site.fail, strict);
    }

    fn by_position(&mut self, ids: &[Id], element: Site, done: Label) {
        for &id in ids {
            self.asm.branch(Opcode::Step, element.value, 0, done);
            self.node(id, element);
        }
    }

    /// Each node's element is the one that is left when those of the later nodes are hidden, so in a short
    /// array it is the first nodes that get none.
    fn suffix(&mut self, ids: &[Id], element: Site) {
        for (index, &id) in ids.iter().enumerate() {
            self.asm.op(Opcode::Hide, element.value, (ids.len() - 1 - index) as u32);
            self.block(|this, none| this.by_position(&[id], element, none));
            self.asm.op(Opcode::Reveal, element.value, 0);
        }
    }

    pub(super) fn contains(&mut self, id: Id, bounds: Bounds, site: Site, strict: bool) {
        let one_is_enough =
            (bounds.min, bounds.max) == (1, u64::MAX) && !self.graph.has_effects(id);
        let never = !self.facts(id).accepts;
        self.block(|this, done| {
            if site.kinds != Kinds::ARRAY {
                this.asm.branch(
                    Opcode::Kind,
                    site.value,
                    Kinds::ARRAY.bits(),
                    if strict { site.fail } else { done },
                );
            }
            let (count, inner) = site.take(1);
            this.asm.op(Opcode::Zero, count, 0);
            this.each_element(inner, false, never, |this, element| {
                this.block(|this, no_match| {
                    this.attempt(id, element.failing_to(no_match));
                    if one_is_enough {
                        this.asm.jump(done)
                    } else {
                        this.asm.op(Opcode::Increment, count, 0)
                    }
                });
            });
            let bounds = this.asm.constant(bounds);
            this.asm.branch(Opcode::Within, count, bounds, site.fail);
        });
    }

    /// Emits a loop that runs `body` on every element whose kind is not among `skipped`.
    pub(super) fn each_element(
        &mut self,
        site: Site,
        strict: bool,
        skipped: Kinds,
        body: impl FnOnce(&mut Self, Site),
    ) {
        let (cursor, inner) = site.take(3);
        self.element_loop(inner.on(cursor), skipped, body, |this, constant, done| {
            this.asm.branch(
                Opcode::Elements,
                site.value,
                constant,
                if strict { site.fail } else { done },
            );
        });
    }

    /// `enter` emits the first op, given the loop's constant and the label after the loop.
    fn element_loop(
        &mut self,
        element: Site,
        skipped: Kinds,
        body: impl FnOnce(&mut Self, Site),
        enter: impl FnOnce(&mut Self, u32, Label),
    ) {
        self.block(|this, done| {
            let start = this.asm.label();
            let constant = this.asm.constant(ElementLoop {
                cursor: element.value,
                case: Case::new(start, 0, skipped),
                done,
                failed: element.fail,
            });
            enter(this, constant, done);
            this.asm.bind(start);
            body(this, element.within(!skipped));
            this.asm.op(Opcode::NextElement, Reg(0), constant);
        });
    }
}
