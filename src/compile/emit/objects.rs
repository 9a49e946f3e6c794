//! Emits the loops over an object's members.

use tapeline_vm::{Bounds, Case, KeyTable, Kinds, Label, MemberLoop, Opcode, Reg};

use super::branches::Cases;
use super::functions::is_leaf;
use super::{Emitter, Site};
use crate::compile::graph::Id;
use crate::compile::step::{Field, Object};

/// The most required keys that one loop has bits for.
const MOST_REQUIRED: usize = u16::MAX as usize;

/// A loop whose first op is yet to be emitted.
struct Loop {
    /// Where the object is, and where to go if it fails.
    object: Site,
    /// The same for the member at the cursor.
    member: Site,
    next: Label,
    done: Label,
    required: u16,
}

impl<'a> Emitter<'_, 'a> {
    pub(super) fn object(&mut self, object: &Object<'a>, site: Site, strict: bool) {
        if let [field] = object.fields
            && object.is_open()
            && is_leaf(self.graph, self.graph.resolved(field.node))
        {
            return self.single_field(field, site, strict);
        }
        if let ([], [], Some(kinds)) =
            (object.fields, object.patterns, self.scalar_kinds(object.rest))
        {
            return self.asm.test(
                Opcode::ScalarMembers,
                site.value,
                kinds.bits(),
                site.fail,
                strict,
            );
        }
        let required: Vec<_> = object
            .fields
            .iter()
            .filter(|field| field.required)
            .map(|field| Field { node: Id::ANY, ..*field })
            .collect();
        self.fields(object, site, strict);
        for fields in required.chunks(MOST_REQUIRED).skip(1) {
            self.fields(&Object { fields, patterns: &[], rest: Id::ANY }, site, strict);
        }
    }

    /// One key is found faster than it is looked up for every member. A container gets a loop all the same,
    /// since the predicted pass follows only those.
    fn single_field(&mut self, field: &Field<'a>, site: Site, strict: bool) {
        self.block(|this, done| {
            let (other, absent) = (
                if strict { site.fail } else { done },
                if field.required { site.fail } else { done },
            );
            if other != absent && site.kinds != Kinds::OBJECT {
                this.asm.branch(Opcode::Kind, site.value, Kinds::OBJECT.bits(), other);
            }
            let member = this.find(field.key, site, absent);
            this.node(field.node, site.take(1).1.on(member));
        });
    }

    fn fields(&mut self, object: &Object<'_>, site: Site, strict: bool) {
        // Taken before the loop's registers, which may reach beyond what a byte can name.
        let (matches, site) = site.take(usize::from(!object.patterns.is_empty()));
        let required =
            object.fields.iter().filter(|field| field.required).count().min(MOST_REQUIRED);
        let each = self.plan_loop(site, required as u16);

        let (mut cases, mut bits) = (Cases::default(), 1..=each.required);
        let mut case = |this: &mut Self, id: Id, required: bool| {
            let bit = required.then(|| bits.next()).flatten().unwrap_or(0);
            this.member_case(&mut cases, id, bit, &each)
        };
        let named: Vec<_> = object
            .fields
            .iter()
            .map(|field| (field.key, case(self, field.node, field.required)))
            .collect();
        let by_pattern = self.asm.label();
        let otherwise = match object.patterns {
            [] => case(self, object.rest, false),
            // A value that every node passes needs no look at its key.
            patterns => Case::new(
                by_pattern,
                0,
                patterns.iter().fold(self.facts(object.rest).passes, |kinds, pattern| {
                    kinds & self.facts(pattern.1).passes
                }),
            ),
        };
        self.run_loop(&each, KeyTable::new(&named, otherwise), strict, |this| {
            if !object.patterns.is_empty() {
                this.asm.bind(by_pattern);
                this.patterns(object, matches, &each);
                this.asm.jump(each.next);
            }
            this.cases(cases, each.next, |this, id| each.member.within(!this.facts(id).passes));
        });
    }

    fn member_case(&mut self, cases: &mut Cases, id: Id, bit: u16, each: &Loop) -> Case {
        let facts = self.facts(id);
        // A forbidden key fails whichever of its repeats counts.
        let target = if facts.accepts == Kinds::NONE {
            each.object.fail
        } else {
            self.case(cases, id, each.member.within(!facts.passes), each.next)
        };
        Case::new(target, bit, facts.passes)
    }

    /// The code for a key that no field names. `matches` is a register to count in.
    fn patterns(&mut self, object: &Object<'_>, matches: Reg, each: &Loop) {
        let counts = object.rest != Id::ANY && object.patterns.len() > 1;

        if counts {
            self.asm.op(Opcode::Zero, matches, 0);
        }
        for &(pattern, id) in object.patterns {
            self.block(|this, no_match| {
                if !this.graph.ir[pattern].matches_everything() {
                    let pattern = this.pattern(pattern);
                    this.asm.branch(Opcode::KeyText, each.member.value, pattern, no_match);
                }
                this.node(id, each.member);
                if counts {
                    this.asm.op(Opcode::Increment, matches, 0);
                } else if object.rest != Id::ANY {
                    this.asm.jump(each.next);
                }
            });
        }
        if counts {
            let none = self.asm.constant(Bounds { min: 0, max: 0 });
            self.asm.branch(Opcode::Within, matches, none, each.next);
        }
        self.node(object.rest, each.member);
    }

    pub(super) fn keys(&mut self, id: Id, site: Site, strict: bool) {
        self.each_member(site, strict, |this, member| {
            let (key, inner) = member.take(1);
            this.asm.op(Opcode::KeyOf, member.value, key.0.into());
            this.node(id, inner.on(key).within(Kinds::STRING).failing_to(site.fail));
        });
    }

    /// Emits a loop that runs `body` on every member.
    pub(super) fn each_member(
        &mut self,
        site: Site,
        strict: bool,
        body: impl FnOnce(&mut Self, Site),
    ) {
        let (each, start) = (self.plan_loop(site, 0), self.asm.label());
        self.run_loop(&each, KeyTable::new(&[], start.into()), strict, |this| {
            this.asm.bind(start);
            body(this, each.member);
        });
    }

    fn plan_loop(&mut self, object: Site, required: u16) -> Loop {
        let (cursor, inner) = object.take(MemberLoop::registers(required));
        let [failed, next, done] = [(); 3].map(|()| self.asm.label());
        Loop { object, member: inner.on(cursor).failing_to(failed), next, done, required }
    }

    fn run_loop(
        &mut self,
        each: &Loop,
        keys: KeyTable,
        strict: bool,
        cases: impl FnOnce(&mut Self),
    ) {
        let &Loop { object, member, next, done, required } = each;
        let constant = self.asm.constant(MemberLoop {
            cursor: member.value,
            keys,
            required,
            done,
            missing: object.fail,
        });
        self.asm.branch(
            Opcode::Members,
            object.value,
            constant,
            if strict { object.fail } else { done },
        );
        cases(self);
        self.asm.bind(next);
        self.asm.op(Opcode::NextMember, Reg(0), constant);
        self.asm.bind(member.fail);
        self.asm.branch(Opcode::FailMember, member.value, 0, object.fail);
        self.asm.bind(done);
    }
}
