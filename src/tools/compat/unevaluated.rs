//! The terms of the `Unevaluated` rules, which depend on the branches that pass.

use std::collections::BTreeMap;

use foldhash::HashSet;
use tapeline_ir::stack::recurse;
use tapeline_ir::{Check, Elements, NodeId};

use super::Miss;
use super::lower::Lowering;
use super::term::{Form, Positions, Term};

/// A check that applies to the value under the condition `guard`.
pub(super) struct Applied<'a> {
    pub(super) guard: Term,
    pub(super) owner: NodeId,
    pub(super) check: &'a Check<'a>,
}

/// Keys or elements that a rule does not apply to, with the conditions under which it does not.
#[derive(Default)]
pub(super) struct Exempt<'a> {
    pub(super) names: BTreeMap<&'a str, Vec<Term>>,
    /// By a term on the key or on the element.
    pub(super) sets: BTreeMap<Term, Vec<Term>>,
}

impl<'a> Exempt<'a> {
    pub(super) fn add_name(&mut self, name: &'a str, guard: Term) {
        self.names.entry(name).or_default().push(guard);
    }

    pub(super) fn add_set(&mut self, set: Term, guard: Term) {
        self.sets.entry(set).or_default().push(guard);
    }
}

impl<'a> Lowering<'_, 'a> {
    /// The checks of `roots`, each with its guard, and of the nodes that those apply in place.
    pub(super) fn applied(&mut self, roots: &[(Term, NodeId)]) -> Result<Vec<Applied<'a>>, Miss> {
        let (mut pending, mut applied) = (roots.to_vec(), Vec::new());
        let mut seen = HashSet::default();
        while let Some((guard, owner)) = pending.pop() {
            if guard == Term::FALSE || !seen.insert((guard, owner)) {
                continue;
            }
            for check in self.graph.ir[owner].checks() {
                self.terms.work.spend(4 * check.cost(|_| 1))?;
                applied.push(Applied { guard, owner, check });
                for (condition, id) in self.branches(check)? {
                    // A condition may be about one type, and the walk is for all.
                    let condition = self.terms.typed(check.subject(), condition);
                    pending.push((self.terms.and([guard, condition]), id));
                }
            }
        }
        Ok(applied)
    }

    pub(super) fn unevaluated_members(&mut self, root: NodeId, node: NodeId) -> Result<Term, Miss> {
        let mut exempt = Exempt::default();
        for Applied { guard, owner, check } in self.applied(&[(Term::TRUE, root)])? {
            match check {
                Check::Members(members) => {
                    members.named.iter().for_each(|named| exempt.add_name(named.0, guard));
                    self.unnamed(members).iter().for_each(|it| exempt.add_set(it.0, guard));
                }
                Check::UnevaluatedMembers(_) if owner != root => exempt.add_set(Term::TRUE, guard),
                _ => {}
            }
        }
        let values = self.child(node)?;
        self.other_members(exempt, values)
    }

    /// Each member that is not `exempt` passes `values`.
    pub(super) fn other_members(&mut self, exempt: Exempt<'a>, values: Term) -> Result<Term, Miss> {
        let named = self.terms.strings(exempt.names.keys().copied());
        let sets = self.guarded_sets(exempt.sets);
        let by_name = self.all(exempt.names, |this, (key, mut ways)| {
            for &(set, guard) in &sets {
                ways.extend(this.terms.holds_for_key(set, key)?.then_some(guard));
            }
            ways.push(this.terms.add(Form::Member(key, values)));
            Ok(this.terms.or(ways))
        })?;
        let rest = self.expand(&sets, named, &|this, exempt| {
            this.terms.add(Form::Members { keys: !exempt, values })
        })?;
        Ok(self.terms.and([by_name, rest]))
    }

    pub(super) fn unevaluated_elements(
        &mut self,
        root: NodeId,
        node: NodeId,
    ) -> Result<Term, Miss> {
        let (mut exempt, mut prefixes) = (Exempt::default(), Vec::new());
        for Applied { guard, owner, check } in self.applied(&[(Term::TRUE, root)])? {
            match check {
                Check::Elements(Elements { rest: Some(_), .. }) => {
                    exempt.add_set(Term::TRUE, guard)
                }
                Check::Elements(Elements { prefix, suffix: [], .. }) => {
                    prefixes.push((prefix.len(), guard));
                }
                Check::Elements(_) => return Err(self.unsupported()),
                Check::Contains(contains) if contains.evaluates => {
                    exempt.add_set(self.child(contains.node)?, guard);
                }
                Check::UnevaluatedElements(_) if owner != root => exempt.add_set(Term::TRUE, guard),
                _ => {}
            }
        }
        let (sets, element) = (self.guarded_sets(exempt.sets), self.child(node)?);
        let longest = prefixes.iter().map(|prefix| prefix.0).max().unwrap_or(0);
        self.all(0..=longest, |this, at| {
            let positions =
                if at < longest { Positions::At(at) } else { Positions::Between(at, 0) };
            let passes =
                this.expand(&sets, element, &|this, term| this.terms.elements(positions, term))?;
            let guards = prefixes.iter().filter(|prefix| prefix.0 > at).map(|prefix| prefix.1);
            Ok(this.terms.or(guards.chain([passes])))
        })
    }

    fn guarded_sets(&mut self, sets: BTreeMap<Term, Vec<Term>>) -> Vec<(Term, Term)> {
        sets.into_iter().map(|(set, guards)| (set, self.terms.or(guards))).collect()
    }

    /// What `rule` makes of the union of `base` and the `sets` whose guards hold.
    /// A larger union must make for a weaker rule.
    fn expand(
        &mut self,
        sets: &[(Term, Term)],
        base: Term,
        rule: &dyn Fn(&mut Self, Term) -> Term,
    ) -> Result<Term, Miss> {
        self.terms.work.spend(1)?;
        let Some((&(set, guard), sets)) = sets.split_first().filter(|_| base != Term::TRUE) else {
            return Ok(rule(self, base));
        };
        let wider = self.terms.or([base, set]);
        let with = recurse(|| self.expand(sets, wider, rule))?;
        if guard == Term::TRUE {
            return Ok(with);
        }
        let without = recurse(|| self.expand(sets, base, rule))?;
        let unless_guarded = self.terms.or([guard, without]);
        Ok(self.terms.and([with, unless_guarded]))
    }
}
