//! Emits the steps that choose between nodes for the same value: unions, conditions and switches.

use foldhash::HashMap;
use tapeline_ir::SelectorId;
use tapeline_vm::{
    Bounds, KeyTable, Kind, KindTable, Kinds, Label, Needle, Opcode, Reg, Selection,
};

use super::{Emitter, Site};
use crate::compile::graph::Id;
use crate::compile::step::{ByTag, Tag};

/// The cases of a table. Each node gets one label, and its code is emitted once, after the table's op.
#[derive(Default)]
pub(super) struct Cases {
    labels: HashMap<Id, Label>,
    order: Vec<(Id, Label)>,
}

impl<'a> Emitter<'_, 'a> {
    /// The label for the case `id`: one of the two given, if the kinds of `site` settle it.
    pub(super) fn case(&mut self, cases: &mut Cases, id: Id, site: Site, passed: Label) -> Label {
        let (id, facts) = (self.graph.resolved(id), self.facts(id));
        if facts.passes.covers(site.kinds) {
            return passed;
        }
        if !facts.accepts.meets(site.kinds) {
            return site.fail;
        }
        *cases.labels.entry(id).or_insert_with(|| {
            let label = self.asm.label();
            cases.order.push((id, label));
            label
        })
    }

    /// Emits each case at the site that `site_of` gives it. All go on to `passed`, which comes next.
    pub(super) fn cases(
        &mut self,
        cases: Cases,
        passed: Label,
        site_of: impl Fn(&Self, Id) -> Site,
    ) {
        for (index, (id, label)) in cases.order.into_iter().enumerate() {
            if index > 0 {
                self.asm.jump(passed);
            }
            self.asm.bind(label);
            self.node(id, site_of(self, id));
        }
    }

    /// Emits `id` as a node whose failure is not final, so that its marks must be taken back.
    pub(super) fn attempt(&mut self, id: Id, site: Site) {
        if !self.graph[id].effects.marks {
            return self.node(id, site);
        }
        let (saved, inner) = site.take(1);
        self.asm.op(Opcode::SaveMarks, saved, 0);
        self.dropping_marks_on_failure(saved, inner, |this, site| this.node(id, site));
    }

    fn dropping_marks_on_failure(
        &mut self,
        saved: Reg,
        site: Site,
        code: impl FnOnce(&mut Self, Site),
    ) {
        self.block(|this, passed| {
            this.block(|this, failed| {
                code(this, site.failing_to(failed));
                this.asm.jump(passed);
            });
            this.asm.op(Opcode::DropMarks, saved, 0);
            this.asm.jump(site.fail);
        });
    }

    pub(super) fn any_of(&mut self, branches: &[Id], site: Site) {
        if branches.iter().skip(1).any(|&branch| self.graph.has_effects(branch)) {
            return self.count_branches(branches, Bounds { min: 1, max: u64::MAX }, site);
        }
        let Some((&last, others)) = branches.split_last() else { return self.asm.jump(site.fail) };
        self.block(|this, passed| {
            if let Some(keys) = this.keys_to_sift(branches, true, site) {
                this.sift(branches, &keys, site, |this, _| this.asm.jump(passed));
                return this.asm.jump(site.fail);
            }
            for &branch in others {
                this.block(|this, next| {
                    this.attempt(branch, site.failing_to(next));
                    this.asm.jump(passed);
                });
            }
            this.node(last, site);
        });
    }

    pub(super) fn one_of(&mut self, branches: &[Id], site: Site) {
        self.count_branches(branches, Bounds { min: 1, max: 1 }, site);
    }

    /// Runs every branch that may pass, and tests how many passed.
    fn count_branches(&mut self, branches: &[Id], bounds: Bounds, site: Site) {
        let (count, inner) = site.take(1);
        self.asm.op(Opcode::Zero, count, 0);
        if let Some(keys) = self.keys_to_sift(branches, false, site) {
            self.sift(branches, &keys, inner, |this, next| {
                this.asm.op(Opcode::Increment, count, 0);
                this.asm.jump(next);
            });
        } else {
            for &branch in branches {
                self.block(|this, next| {
                    this.attempt(branch, inner.failing_to(next));
                    this.asm.op(Opcode::Increment, count, 0);
                });
            }
        }
        let bounds = self.asm.constant(bounds);
        self.asm.branch(Opcode::Within, count, bounds, site.fail);
    }

    pub(super) fn if_else(&mut self, condition: Id, then: Id, otherwise: Id, site: Site) {
        self.block(|this, passed| {
            this.block(|this, failed| {
                this.attempt(condition, site.failing_to(failed));
                this.node(then, site);
                if otherwise != Id::ANY {
                    this.asm.jump(passed);
                }
            });
            this.node(otherwise, site);
        });
    }

    /// Looks for the member `key`, and gives the register that then holds it.
    pub(super) fn find(&mut self, key: &str, site: Site, absent: Label) -> Reg {
        let (member, _) = site.take(1);
        let needle = self.asm.constant(Needle::new(key, member));
        self.asm.branch(Opcode::Find, site.value, needle, absent);
        member
    }

    pub(super) fn when_present(&mut self, key: &str, then: Id, site: Site) {
        self.block(|this, absent| {
            this.find(key, site, absent);
            this.node(then, site.within(Kinds::OBJECT));
        });
    }

    pub(super) fn by_kind(&mut self, ids: &[Id; 8], site: Site) {
        let graph = self.graph;
        let reaching = |id: Id| {
            let kinds = site.kinds.iter().filter(|&kind| graph.resolved(ids[kind as usize]) == id);
            kinds.collect::<Kinds>()
        };
        // With one case left, and that one failing the other kinds by itself, no table is needed.
        let possible = site.kinds & !reaching(Id::NEVER);
        if let Some(only) = possible.iter().next().map(|kind| graph.resolved(ids[kind as usize]))
            && reaching(only) == possible
            && possible.covers(self.facts(only).accepts & site.kinds)
        {
            return self.node(only, site);
        }
        self.block(|this, passed| {
            let mut cases = Cases::default();
            let table = KindTable(Kind::ALL.map(|kind| {
                this.case(&mut cases, ids[kind as usize], site.within(Kinds::of(kind)), passed)
            }));
            let table = this.asm.constant(table);
            this.asm.op(Opcode::SwitchKind, site.value, table);
            this.cases(cases, passed, |_, id| site.within(reaching(id)));
        });
    }

    pub(super) fn by_tag(&mut self, by: &ByTag<'a>, site: Site) {
        self.block(|this, passed| {
            let (mut cases, object) = (Cases::default(), site.within(Kinds::OBJECT));
            let tags: Vec<_> = by
                .cases
                .iter()
                .map(|&(tag, id)| (tag, this.case(&mut cases, id, object, passed)))
                .collect();
            let [other_string, no_string] =
                [by.other_string, by.no_string].map(|id| this.case(&mut cases, id, object, passed));
            let absent = this.case(&mut cases, by.absent, site, passed);

            let tag = this.find(by.key, site, absent);
            this.switch(tag, &tags, other_string, no_string);
            this.cases(cases, passed, |this, id| {
                if id == this.graph.resolved(by.absent) { site } else { object }
            });
        });
    }

    /// Goes to the label of the tag in `member`.
    fn switch(
        &mut self,
        member: Reg,
        tags: &[(Tag<'_>, Label)],
        other_string: Label,
        no_string: Label,
    ) {
        let (mut texts, mut wholes) = (Vec::new(), Vec::new());
        for &(tag, label) in tags {
            match tag {
                Tag::Text(text) => texts.push((text, label.into())),
                Tag::Whole(whole) => {
                    wholes.push((&*self.graph.arena.alloc_str(&whole.to_string()), label.into()))
                }
                Tag::Singleton(kinds) => {
                    self.asm.branch(Opcode::Kind, member, (!kinds).bits(), label)
                }
            }
        }
        self.block(|this, not_a_string| {
            let table = this.asm.constant(KeyTable::new(&texts, other_string.into()));
            this.asm.branch(
                Opcode::SwitchText,
                member,
                table,
                if wholes.is_empty() { no_string } else { not_a_string },
            );
        });
        if !wholes.is_empty() {
            let table = self.asm.constant(KeyTable::new(&wholes, no_string.into()));
            self.asm.branch(Opcode::SwitchWhole, member, table, no_string);
        }
    }

    pub(super) fn select(&mut self, selector: SelectorId, ids: &[Id], site: Site) {
        self.block(|this, passed| {
            let mut cases = Cases::default();
            let labels = ids.iter().map(|&id| this.case(&mut cases, id, site, passed)).collect();
            let selection = this
                .asm
                .constant(Selection { selector: this.graph.ir[selector].clone(), cases: labels });
            this.asm.branch(Opcode::Select, site.value, selection, site.fail);
            this.cases(cases, passed, |_, _| site);
        });
    }

    pub(super) fn unmarked(
        &mut self,
        body: Id,
        members: Id,
        elements: Id,
        keeps_marks: bool,
        site: Site,
    ) {
        let (marks, site) = site.take(2);
        let unless_marked = |id: Id| {
            move |this: &mut Self, site: Site| {
                this.block(|this, marked| {
                    this.asm.branch(Opcode::Unmarked, site.value, marks.0.into(), marked);
                    this.node(id, site);
                });
            }
        };
        self.asm.op(Opcode::SaveMarks, marks, 0);
        self.dropping_marks_on_failure(marks, site, |this, site| {
            this.node(body, site);
            this.asm.op(Opcode::SortMarks, marks, 0);
            if members != Id::ANY {
                this.each_member(site, false, unless_marked(members));
            }
            if elements != Id::ANY {
                this.each_element(site, false, Kinds::NONE, unless_marked(elements));
            }
        });
        if !keeps_marks {
            self.asm.op(Opcode::DropMarks, marks, 0);
        }
    }
}
