//! Finds an object that passes some atoms.
//!
//! It starts with the required keys. Each atom that demands some member then gets one that is there
//! already, a named one, or one with a new key. Last come any members that the least size needs.

use foldhash::{HashMap, HashSet};
use tapeline_ir::source::Json;
use tapeline_ir::stack::recurse;
use tapeline_ir::{Measure, Types};

use super::Miss;
use super::search::{Found, Search};
use super::term::{Form, Term};

/// A term for a member's key, and one for its value.
#[derive(Clone, Copy)]
struct Slot<'a> {
    key: Key<'a>,
    value: Term,
}

#[derive(Clone, Copy, PartialEq)]
enum Key<'a> {
    Named(&'a str),
    /// Any that passes the term, and that no atom names.
    Other(Term),
}

#[derive(Default)]
struct Rules<'a> {
    /// The keys that atoms name, in order.
    names: Vec<&'a str>,
    by_name: HashMap<&'a str, Vec<Term>>,
    /// Each member whose key passes the first term passes the second.
    general: Vec<(Term, Term)>,
    sizes: (usize, usize),
}

impl<'a> Search<'a> {
    pub(super) fn object(&mut self, atoms: &[Term]) -> Found<'a> {
        let mut rules = Rules { sizes: self.sizes(atoms, Measure::Members)?, ..Rules::default() };
        let (mut required, mut demands) = (HashSet::default(), Vec::new());
        self.terms.work.spend(4 * atoms.len())?;
        for &atom in atoms {
            match (self.terms.form(atom), atom.is_positive()) {
                (Form::Member(key, term), is_positive) => {
                    let terms = rules.by_name.entry(key).or_default();
                    rules.names.extend(terms.is_empty().then_some(key));
                    terms.push(term.signed(is_positive));
                    required.extend((!is_positive).then_some(key));
                }
                (Form::Members { keys, values }, true) => rules.general.push((keys, values)),
                (Form::Members { .. }, false) => demands.push(atom),
                _ => {}
            }
        }
        if required.len() > rules.sizes.1 {
            return Err(Miss::Empty);
        }
        let mut slots = Vec::new();
        for &key in rules.names.iter().filter(|&key| required.contains(key)) {
            let slot = self.named_slot(&rules, key)?;
            slots.push(self.is_possible(slot.value)?.then_some(slot).ok_or(Miss::Empty)?);
        }
        self.meet_demands(&rules, &slots, &demands)
    }

    /// The latest demand is the likeliest to fail, so it goes first.
    fn meet_demands(
        &mut self,
        rules: &Rules<'a>,
        slots: &[Slot<'a>],
        demands: &[Term],
    ) -> Found<'a> {
        let Some((&demand, demands)) = demands.split_last() else {
            return self.members(rules, slots);
        };
        let Form::Members { keys, values } = self.terms.form(demand) else { unreachable!() };
        let mut options: Vec<_> = slots.iter().copied().enumerate().collect();
        if slots.len() < rules.sizes.1 {
            options.extend(
                self.free_slots(rules, slots, keys, !values)?
                    .into_iter()
                    .map(|it| (slots.len(), it)),
            );
        }
        self.first(options, |this, (at, slot)| {
            let slot = this.narrowed(slot, keys, !values)?.ok_or(Miss::Empty)?;
            this.terms.work.spend(slots.len())?;
            let mut slots = slots.to_vec();
            slots.resize(slots.len().max(at + 1), slot);
            slots[at] = slot;
            recurse(|| this.meet_demands(rules, &slots, demands))
        })
    }

    fn named_slot(&mut self, rules: &Rules<'a>, key: &'a str) -> Result<Slot<'a>, Miss> {
        let mut terms = rules.by_name[key].clone();
        for &(keys, values) in &rules.general {
            terms.extend(self.terms.holds_for_key(keys, key)?.then_some(values));
        }
        Ok(Slot { key: Key::Named(key), value: self.terms.and(terms) })
    }

    /// All the members that could be added to `taken`, with a key in `keys` and a value in `value`.
    fn free_slots(
        &mut self,
        rules: &Rules<'a>,
        taken: &[Slot<'a>],
        keys: Term,
        value: Term,
    ) -> Result<Vec<Slot<'a>>, Miss> {
        let (taken, mut named) = (names(taken), Vec::new());
        for &key in rules.names.iter().filter(|&key| !taken.contains(key)) {
            if self.terms.holds_for_key(keys, key)? {
                named.push(self.named_slot(rules, key)?);
            }
        }
        let unnamed = !self.terms.strings(rules.names.iter().copied());
        let unnamed = self.terms.typed(Types::STRING, unnamed);
        let any = Slot { key: Key::Other(unnamed), value: Term::TRUE };
        let mut others = Vec::from_iter(self.narrowed(any, keys, value)?);
        for &(keys, values) in &rules.general {
            for slot in std::mem::take(&mut others) {
                others.extend(self.narrowed(slot, !keys, Term::TRUE)?);
                others.extend(self.narrowed(slot, keys, values)?);
            }
        }
        Ok([named, others].concat())
    }

    /// `slot` with a key in `keys` and a value in `value`, unless that is impossible.
    fn narrowed(
        &mut self,
        slot: Slot<'a>,
        keys: Term,
        value: Term,
    ) -> Result<Option<Slot<'a>>, Miss> {
        let value = self.terms.and([slot.value, value]);
        let (key, has_key) = match slot.key {
            _ if value == Term::FALSE => return Ok(None),
            Key::Named(key) => (slot.key, self.terms.holds_for_key(keys, key)?),
            Key::Other(others) => {
                let keys = self.terms.and([others, keys]);
                (Key::Other(keys), self.is_possible(keys)?)
            }
        };
        Ok((has_key && self.is_possible(value)?).then_some(Slot { key, value }))
    }

    fn members(&mut self, rules: &Rules<'a>, slots: &[Slot<'a>]) -> Found<'a> {
        let (mut members, mut used) = (Vec::new(), names(slots));
        for slot in slots {
            let key = match slot.key {
                Key::Named(key) => key,
                // Another choice of the earlier keys might have left one.
                Key::Other(keys) => self.new_key(keys, &mut used)?.ok_or(Miss::Unknown(keys))?,
            };
            members.push((key, self.part(slot.value)?));
        }
        if members.len() < rules.sizes.0 {
            let free = self.free_slots(rules, slots, Term::TRUE, Term::TRUE)?;
            return self.first(free, |this, slot| this.pad(rules, slot, &mut members, &mut used));
        }
        Ok(self.make.object(members))
    }

    /// Adds members from `slot`, and gives the object if that makes it large enough.
    fn pad(
        &mut self,
        rules: &Rules<'a>,
        slot: Slot<'a>,
        members: &mut Vec<(&'a str, Json<'a>)>,
        used: &mut HashSet<&'a str>,
    ) -> Found<'a> {
        while members.len() < rules.sizes.0 {
            let value = self.part(slot.value)?;
            let key = match slot.key {
                Key::Named(key) => used.insert(key).then_some(key),
                Key::Other(keys) => self.new_key(keys, used)?,
            };
            members.push((key.ok_or(Miss::Empty)?, value));
        }
        Ok(self.make.object(members.iter().copied()))
    }

    /// Adds to `used` a key that passes `keys`, if one is left.
    fn new_key(
        &mut self,
        keys: Term,
        used: &mut HashSet<&'a str>,
    ) -> Result<Option<&'a str>, Miss> {
        self.terms.work.spend(16)?;
        let numbered = self.make.text(&format!("key{}", used.len()));
        for key in ["key", numbered] {
            if self.terms.holds_for_key(keys, key)? && used.insert(key) {
                return Ok(Some(key));
            }
        }
        let earlier = self.terms.strings(used.iter().copied());
        let unused = self.terms.and([keys, !earlier]);
        match self.value(unused) {
            Err(Miss::Empty) => Ok(None),
            found => Ok(found?.as_str().filter(|key| used.insert(key))),
        }
    }
}

fn names<'a>(slots: &[Slot<'a>]) -> HashSet<&'a str> {
    let name = |slot: &Slot<'a>| if let Key::Named(key) = slot.key { Some(key) } else { None };
    slots.iter().filter_map(name).collect()
}
