//! Finds a value that passes a term, or proves that there is none.
//!
//! For each type in turn, the search assumes the term, builds a value from the atoms that follow, and
//! splits only on a disjunction which that value fails. Arrays and objects search for their parts.
//!
//! A term that is met again inside its own search counts as empty there: values are finite, so the
//! smallest that passes a term has no part that must pass the same term.

use foldhash::{HashMap, HashSet};
use tapeline_ir::pattern::Automaton;
use tapeline_ir::source::{Data, Json, Values};
use tapeline_ir::stack::recurse;
use tapeline_ir::{Ir, Measure, Types, json_size};
use tapeline_vm::OutOfWork;

use super::Miss;
use super::term::{Form, Term, Terms};

pub(super) type Found<'a> = Result<Json<'a>, Miss>;

/// A container and its scalars.
const FIRST_LEVELS: usize = 2;

pub(super) struct Search<'a> {
    pub(super) terms: Terms<'a>,
    pub(super) make: Values<'a>,
    /// By the index of the pattern. One that needs backtracking has none.
    pub(super) automata: HashMap<usize, Option<Automaton>>,
    /// How many levels the value may still have.
    depth_left: usize,
    /// What the search of the current term has relied on so far.
    premises: Premises,
    results: HashMap<Term, Known<'a>>,
    /// The terms being searched, and whether each has been taken to be empty.
    open: HashMap<Term, bool>,
    /// The terms that were found empty by taking an open one to be so, in order.
    provisional: Vec<Term>,
    by_type: HashMap<(Term, Types), Term>,
    /// How often each disjunction had no way out. Splitting on those first exposes a conflict early.
    conflicts: HashMap<Term, usize>,
}

/// What a result that is no value may rest on.
#[derive(Clone, Copy, Default)]
struct Premises {
    /// A term counted as empty because no depth was left for it.
    is_cut: bool,
    /// A term counted as empty because it was being searched.
    is_provisional: bool,
}

#[derive(Clone, Copy)]
struct Known<'a> {
    result: Found<'a>,
    premises: Premises,
    depth_left: usize,
}

/// The terms that hold in one branch of the search.
#[derive(Default)]
struct Assumed {
    set: HashSet<Term>,
    order: Vec<Term>,
}

/// A disjunction that is not settled, with the alternatives that are still possible.
struct Choice {
    term: Term,
    ways: Vec<Term>,
}

impl<'a> Search<'a> {
    pub(super) fn new(terms: Terms<'a>) -> Self {
        Self {
            make: Values(terms.arena),
            terms,
            automata: HashMap::default(),
            depth_left: 0,
            premises: Premises::default(),
            results: HashMap::default(),
            open: HashMap::default(),
            provisional: Vec::new(),
            by_type: HashMap::default(),
            conflicts: HashMap::default(),
        }
    }

    /// A value that nests at most `depth` deep. Allowing a few more levels at a time keeps the value
    /// small, and the search out of the depths of a recursive schema. Only a round that never ran out
    /// of depth is a proof.
    pub(super) fn record(&mut self, term: Term, depth: usize) -> Found<'a> {
        let (mut levels, most) = (FIRST_LEVELS, depth.saturating_add(1));
        loop {
            (self.depth_left, self.premises) = (levels.min(most), Premises::default());
            let result = self.value(term);

            self.results.retain(|_, it| !it.premises.is_cut && it.result != Err(Miss::OutOfWork));
            self.provisional.clear();
            self.results.values_mut().for_each(|known| known.premises.is_provisional = false);
            match result {
                Err(Miss::Empty | Miss::Unknown(_)) if self.premises.is_cut => {}
                _ => return result,
            }
            if levels >= most {
                return Err(Miss::TooDeep);
            }
            levels = levels.saturating_add((levels / 4).max(1));
        }
    }

    pub(super) fn value(&mut self, term: Term) -> Found<'a> {
        self.terms.work.spend(1)?;
        let is_enough = |it: &Known<'_>| !it.premises.is_cut || it.depth_left >= self.depth_left;
        let Known { result, premises, .. } =
            match self.results.get(&term).copied().filter(is_enough) {
                Some(known) => known,
                None => self.search(term),
            };
        self.premises.is_cut |= premises.is_cut;
        self.premises.is_provisional |= premises.is_provisional;
        result
    }

    fn search(&mut self, term: Term) -> Known<'a> {
        let depth_left = self.depth_left;
        let empty = |premises| Known { result: Err(Miss::Empty), premises, depth_left };
        if let Some(is_assumed_empty) = self.open.get_mut(&term) {
            *is_assumed_empty = true;
            return empty(Premises { is_cut: false, is_provisional: true });
        }
        if depth_left == 0 {
            return empty(Premises { is_cut: term != Term::FALSE, is_provisional: false });
        }
        let (outer, mark) = (std::mem::take(&mut self.premises), self.provisional.len());
        self.open.insert(term, false);
        self.depth_left -= 1;
        let result = recurse(|| self.of_any_type(term));
        self.depth_left += 1;
        let premises = std::mem::replace(&mut self.premises, outer);
        let known = Known {
            result,
            premises: result.map_or(premises, |_| Premises::default()),
            depth_left,
        };
        if self.open.remove(&term) == Some(true) {
            self.revise(mark, &known);
        }
        self.provisional.extend(known.premises.is_provisional.then_some(term));
        self.results.insert(term, known);
        known
    }

    /// Corrects the provisional results from `mark` on, which may have taken a term to be empty.
    fn revise(&mut self, mark: usize, actual: &Known<'a>) {
        if actual.result != Err(Miss::Empty) {
            for term in self.provisional.drain(mark..) {
                self.results.remove(&term);
            }
        } else if actual.premises.is_cut {
            let _ = self.terms.work.spend(self.provisional.len() - mark);
            for term in &self.provisional[mark..] {
                self.results.entry(*term).and_modify(|known| known.premises.is_cut = true);
            }
        }
    }

    /// A value to put into an array or object. Parts are shared, so this pays for writing it out.
    pub(super) fn part(&mut self, term: Term) -> Found<'a> {
        let value = self.value(term)?;
        self.terms.work.spend(json_size(&value) / Ir::ITEM_SIZE)?;
        Ok(value)
    }

    /// Whether `term` is not known to be empty.
    pub(super) fn is_possible(&mut self, term: Term) -> Result<bool, OutOfWork> {
        match self.value(term) {
            Err(Miss::Empty) => Ok(false),
            Err(Miss::OutOfWork) => Err(OutOfWork),
            _ => Ok(true),
        }
    }

    /// The first value that one of `options` gives. It is empty only if all are.
    pub(super) fn first<T>(
        &mut self,
        options: impl IntoIterator<Item = T>,
        mut attempt: impl FnMut(&mut Self, T) -> Found<'a>,
    ) -> Found<'a> {
        let mut worst = Miss::Empty;
        for option in options {
            self.terms.work.spend(1)?;
            match attempt(self, option) {
                Err(Miss::Empty) => {}
                Err(miss @ Miss::Unknown(_)) if worst == Miss::Empty => worst = miss,
                Err(Miss::Unknown(_)) => {}
                settled => return settled,
            }
        }
        Err(worst)
    }

    /// The least and the greatest size that `atoms` allow.
    pub(super) fn sizes(&self, atoms: &[Term], measure: Measure) -> Result<(usize, usize), Miss> {
        let (mut min, mut max) = (0, u64::MAX);
        for &atom in atoms {
            match self.terms.form(atom) {
                Form::MinSize(it, size) if it == measure && atom.is_positive() => {
                    min = size.max(min)
                }
                Form::MinSize(it, size) if it == measure => max = max.min(size - 1),
                _ => {}
            }
        }
        let size = |size| usize::try_from(size).unwrap_or(usize::MAX);
        if min <= max { Ok((size(min), size(max))) } else { Err(Miss::Empty) }
    }

    fn of_any_type(&mut self, term: Term) -> Found<'a> {
        let types = [
            Types::NULL,
            Types::BOOLEAN,
            Types::PLAIN_INTEGER,
            Types::FRACTION,
            Types::STRING,
            Types::OBJECT,
            Types::ARRAY,
            Types::INTEGER & !Types::PLAIN_INTEGER,
        ];
        self.first(types, |this, types| {
            let term = this.for_type(term, types)?;
            this.split(&mut Assumed::default(), types, term)
        })
    }

    /// What `term` says of a value of one type, with no `Type` or `Ref` left in place.
    fn for_type(&mut self, term: Term, types: Types) -> Result<Term, OutOfWork> {
        self.terms.work.spend(1)?;
        let positive = term.signed(term.is_positive());
        let result = match self.terms.form(term) {
            Form::Type(allowed) => Term::TRUE.signed(allowed.meets(types)),
            Form::Ref(index) => self.for_type(self.terms.bodies[index], types)?,
            Form::And(parts) => match self.by_type.get(&(positive, types)) {
                Some(&known) => known,
                None => {
                    let result = recurse(|| self.all_for_type(parts, types))?;
                    *self.by_type.entry((positive, types)).or_insert(result)
                }
            },
            _ => positive,
        };
        Ok(result.signed(term.is_positive()))
    }

    fn all_for_type(&mut self, parts: &[Term], types: Types) -> Result<Term, OutOfWork> {
        let excludes = |&part: &Term| match self.terms.form(part) {
            Form::Type(allowed) => allowed.meets(types) != part.is_positive(),
            _ => false,
        };
        if parts.iter().any(excludes) {
            return Ok(Term::FALSE);
        }
        let parts = parts.iter().map(|&part| self.for_type(part, types));
        let parts: Vec<_> = parts.collect::<Result<_, _>>()?;
        Ok(self.terms.and(parts))
    }

    /// Searches the branch in which `term` holds too.
    fn split(&mut self, assumed: &mut Assumed, types: Types, term: Term) -> Found<'a> {
        if term == Term::FALSE {
            return Err(Miss::Empty);
        }
        let mark = assumed.order.len();
        let result =
            self.assume(assumed, term).and_then(|()| recurse(|| self.branch(assumed, types)));
        for term in assumed.order.drain(mark..) {
            assumed.set.remove(&term);
        }
        result
    }

    fn branch(&mut self, assumed: &mut Assumed, types: Types) -> Found<'a> {
        let mut choices = self.propagate(assumed)?;
        let is_atom = |&term: &Term| !matches!(self.terms.form(term), Form::And(_));
        let atoms: Vec<_> = assumed.order.iter().copied().filter(is_atom).collect();
        let candidate = self.build(types, &atoms);
        match candidate {
            Ok(value) => {
                let mut failed = Vec::new();
                for choice in choices {
                    failed.extend((!self.terms.holds(choice.term, &value)?).then_some(choice));
                }
                choices = failed;
            }
            Err(Miss::Unknown(_)) => {}
            Err(_) => return candidate,
        }
        let conflicts = |choice: &Choice| self.conflicts.get(&choice.term).map_or(1, |it| it + 1);
        let rank = |choice: &Choice| (choice.ways.len() << 10) / conflicts(choice);
        let Some(Choice { term, ways }) = choices.into_iter().min_by_key(rank) else {
            return candidate;
        };
        let result = match candidate {
            Ok(_) => self.first(ways, |this, way| this.split(assumed, types, way)),
            // More atoms seldom make a value easier to build, so this only tries for a proof.
            Err(_) => (ways.into_iter().map(|way| self.split(assumed, types, way)))
                .find(|result| *result != Err(Miss::Empty))
                .unwrap_or(Err(Miss::Empty)),
        };
        *self.conflicts.entry(term).or_default() += usize::from(result == Err(Miss::Empty));
        result
    }

    fn assume(&mut self, assumed: &mut Assumed, term: Term) -> Result<(), Miss> {
        self.terms.work.spend(2)?;
        if assumed.set.contains(&!term) {
            return Err(Miss::Empty);
        }
        if assumed.set.insert(term) {
            assumed.order.push(term);
            if let (Form::And(parts), true) = (self.terms.form(term), term.is_positive()) {
                parts.iter().try_for_each(|&part| self.assume(assumed, part))?;
            }
        }
        Ok(())
    }

    /// Assumes each alternative that is the last of its disjunction, and gives those that stay open.
    fn propagate(&mut self, assumed: &mut Assumed) -> Result<Vec<Choice>, Miss> {
        loop {
            let (count, mut choices) = (assumed.order.len(), Vec::new());
            self.terms.work.spend(count)?;
            for at in 0..count {
                let term = assumed.order[at];
                let Some(ways) = self.ways(assumed, term) else { continue };
                match ways[..] {
                    [] => return Err(Miss::Empty),
                    [only] => self.assume(assumed, only)?,
                    _ => choices.push(Choice { term, ways }),
                }
            }
            if assumed.order.len() == count {
                return Ok(choices);
            }
        }
    }

    /// The alternatives of `term` that are not ruled out, if it is a disjunction and none is assumed.
    fn ways(&mut self, assumed: &Assumed, term: Term) -> Option<Vec<Term>> {
        let (Form::And(parts), false) = (self.terms.form(term), term.is_positive()) else {
            return None;
        };
        let mut ways = Vec::new();
        for &part in parts {
            match self.truth(assumed, !part, 2) {
                Some(true) => return None,
                Some(false) => {}
                None => ways.push(!part),
            }
        }
        Some(ways)
    }

    /// Whether `term` holds, if the assumptions settle that within `depth` levels.
    fn truth(&mut self, assumed: &Assumed, term: Term, depth: usize) -> Option<bool> {
        let _ = self.terms.work.spend(1);
        if let Some(holds) =
            [true, false].into_iter().find(|&it| assumed.set.contains(&term.signed(it)))
        {
            return Some(holds);
        }
        let (Form::And(parts), 1..) = (self.terms.form(term), depth) else { return None };
        let mut all = Some(term.is_positive());
        for &part in parts {
            match self.truth(assumed, part, depth - 1) {
                Some(true) => {}
                Some(false) => return Some(!term.is_positive()),
                None => all = None,
            }
        }
        all
    }

    /// A value of one type that passes `atoms`.
    fn build(&mut self, types: Types, atoms: &[Term]) -> Found<'a> {
        let (hosts, atoms): (Vec<_>, Vec<_>) =
            atoms.iter().partition(|&&atom| matches!(self.terms.form(atom), Form::Host(_)));
        let value = match types {
            Types::NULL => Data::Null.into(),
            Types::BOOLEAN => Data::Bool(atoms.iter().any(|atom: &Term| atom.is_positive())).into(),
            Types::STRING => return self.string(&[atoms, hosts].concat()),
            Types::ARRAY => self.array(&atoms)?,
            Types::OBJECT => self.object(&atoms)?,
            _ => self.number(types, &atoms)?,
        };
        self.terms.first_failing(&hosts, &value)?.map_or(Ok(value), |it| Err(Miss::Unknown(it)))
    }
}
