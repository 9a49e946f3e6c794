//! Terms: Boolean formulas about one value, whose atoms apply further terms to the value's parts.
//!
//! Terms are interned, so what two schemas say alike is one term, and "this and not this" is false on sight.

use std::ops::{Not, Range};

use bumpalo::Bump;
use foldhash::HashMap;
use tapeline_ir::pattern::Pattern;
use tapeline_ir::source::{Data, Json};
use tapeline_ir::stack::recurse;
use tapeline_ir::{Format, HostTest, Measure, Rule, Types};
use tapeline_vm::{Number, Selector, Work};

use crate::compiled::Compiled;

/// The index of a [`Form`], and in the lowest bit whether it is negated.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Term(u32);

/// What a term says. An atom about one type is only ever asked of values of that type.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Form<'a> {
    /// Sorted. Negated, it is a disjunction.
    And(&'a [Term]),
    /// An index into [`Terms::bodies`]. Recursion goes through these alone.
    Ref(usize),
    Type(Types),
    /// The boolean is `true`.
    True,
    /// The number is one of these, which are sorted.
    Numbers(&'a [Number<'a>]),
    AtLeast {
        limit: Number<'a>,
        exclusive: bool,
    },
    MultipleOf(Number<'a>),
    /// The string is one of these, which are sorted.
    Strings(&'a [&'a str]),
    MinSize(Measure, u64),
    /// An index into [`Terms::tests`], of a pattern or a format.
    Text(usize),
    /// An index into [`Terms::tests`], of code that may look at any value.
    Host(usize),
    Unique,
    /// At least `min` of the elements at `positions` pass `term`.
    Count {
        positions: Positions,
        term: Term,
        min: u64,
    },
    /// The member with this key, if there is one, passes the term.
    Member(&'a str, Term),
    /// Each member whose key passes `keys` passes `values`.
    Members {
        keys: Term,
        values: Term,
    },
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Positions {
    At(usize),
    /// The element that has this many after it.
    FromEnd(usize),
    /// All but this many at the start and at the end.
    Between(usize, usize),
}

/// A test that has an engine of its own.
#[derive(Clone, Copy)]
pub(super) enum External<'a> {
    Pattern(&'a Pattern),
    Format(&'a Format<'a>),
    Host(&'a dyn HostTest),
    /// The selector picks this case.
    Case(&'a dyn Selector, usize),
}

/// A rule, and the schema that has it.
pub(super) type Source<'a> = (&'a Compiled, &'a Rule<'a>);

pub(super) struct Terms<'a> {
    pub(super) arena: &'a Bump,
    /// The budget of the whole comparison. Making a term only charges it, and loops check it.
    pub(super) work: Work,
    pub(super) bodies: Vec<Term>,
    pub(super) tests: Vec<External<'a>>,
    /// Whether some term may tell equal numbers apart.
    pub(super) minds_spelling: bool,
    /// The rule that new terms come from.
    pub(super) source: Option<Source<'a>>,
    forms: Vec<(Form<'a>, Option<Source<'a>>)>,
    by_form: HashMap<Form<'a>, Term>,
    tests_by_identity: HashMap<String, usize>,
}

impl Term {
    pub(super) const TRUE: Self = Self(0);
    pub(super) const FALSE: Self = Self(1);

    pub(super) fn is_positive(self) -> bool {
        self.0 & 1 == 0
    }

    /// This term if `holds`, and else its negation.
    pub(super) fn signed(self, holds: bool) -> Self {
        if holds { self } else { !self }
    }

    pub(super) fn index(self) -> usize {
        (self.0 >> 1) as usize
    }
}

impl Not for Term {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

impl Positions {
    /// The indexes in an array of `length`.
    pub(super) fn within(self, length: usize) -> Range<usize> {
        let (start, end) = match self {
            Self::At(index) => (index, length.min(index + 1)),
            Self::FromEnd(after) => {
                (length.saturating_sub(after + 1), length.saturating_sub(after))
            }
            Self::Between(before, after) => (before, length.saturating_sub(after)),
        };
        start.min(end)..end
    }
}

impl<'a> Terms<'a> {
    const STEPS_PER_FORM: usize = 8;

    pub(super) fn new(arena: &'a Bump, work: Work) -> Self {
        Self {
            arena,
            work,
            bodies: Vec::new(),
            tests: Vec::new(),
            minds_spelling: false,
            source: None,
            forms: vec![(Form::And(&[]), None)],
            by_form: HashMap::from_iter([(Form::And(&[]), Term::TRUE)]),
            tests_by_identity: HashMap::default(),
        }
    }

    /// What `term` says, its sign aside.
    pub(super) fn form(&self, term: Term) -> Form<'a> {
        self.forms[term.index()].0
    }

    /// The first rule that said `term`.
    pub(super) fn source_of(&self, term: Term) -> Option<Source<'a>> {
        self.forms[term.index()].1
    }

    pub(super) fn add(&mut self, form: Form<'a>) -> Term {
        self.minds_spelling |= match form {
            Form::Type(types) => types.meets(Types::INTEGER) && !types.covers(Types::INTEGER),
            _ => matches!(form, Form::Host(_)),
        };
        match form {
            Form::Type(Types::ALL)
            | Form::MinSize(_, 0)
            | Form::Count { min: 0, .. }
            | Form::Member(_, Term::TRUE)
            | Form::Members { keys: Term::FALSE, .. }
            | Form::Members { values: Term::TRUE, .. } => Term::TRUE,
            Form::Type(Types::NONE)
            | Form::Numbers([])
            | Form::Strings([])
            | Form::Count { term: Term::FALSE, .. } => Term::FALSE,
            _ => *self.by_form.entry(form).or_insert_with(|| {
                let _ = self.work.spend(Self::STEPS_PER_FORM);
                self.forms.push((form, self.source));
                Term(2 * (self.forms.len() as u32 - 1))
            }),
        }
    }

    pub(super) fn and(&mut self, terms: impl IntoIterator<Item = Term>) -> Term {
        let mut terms: Vec<_> = terms.into_iter().filter(|&term| term != Term::TRUE).collect();
        if let Some(settled) = settle(&mut terms) {
            return settled;
        }
        let mut parts = Vec::with_capacity(terms.len());
        for term in terms {
            match self.form(term) {
                Form::And(inner) if term.is_positive() => parts.extend(inner),
                _ => parts.push(term),
            }
        }
        let _ = self.work.spend(parts.len());
        let known = settle(&mut parts).or_else(|| self.known_conjunction(&parts));
        known.unwrap_or_else(|| self.add(Form::And(self.arena.alloc_slice_copy(&parts))))
    }

    fn known_conjunction(&self, parts: &[Term]) -> Option<Term> {
        let by_form: &HashMap<Form<'_>, Term> = &self.by_form;
        by_form.get(&Form::And(parts)).copied()
    }

    pub(super) fn or(&mut self, terms: impl IntoIterator<Item = Term>) -> Term {
        !self.and(terms.into_iter().map(Term::not))
    }

    /// The value has one of `types`, and passes `term`.
    pub(super) fn typed(&mut self, types: Types, term: Term) -> Term {
        let has_type = self.add(Form::Type(types));
        self.and([has_type, term])
    }

    /// The value passes `term` if it has one of `types`.
    pub(super) fn if_typed(&mut self, types: Types, term: Term) -> Term {
        !self.typed(types, !term)
    }

    /// The object has `key`, with a value that passes `term`.
    pub(super) fn has(&mut self, key: &'a str, term: Term) -> Term {
        !self.add(Form::Member(key, !term))
    }

    /// The elements at `positions` all pass `term`.
    pub(super) fn elements(&mut self, positions: Positions, term: Term) -> Term {
        !self.add(Form::Count { positions, term: !term, min: 1 })
    }

    pub(super) fn strings(&mut self, strings: impl IntoIterator<Item = &'a str>) -> Term {
        let strings = self.set(strings);
        self.add(Form::Strings(strings))
    }

    /// The value equals one of `values`.
    pub(super) fn constants(&mut self, values: &[Json<'a>]) -> Term {
        let numbers = self.set(values.iter().filter_map(Json::as_number));
        let numbers = self.add(Form::Numbers(numbers));
        let strings = self.strings(values.iter().filter_map(Json::as_str));
        let mut ways = vec![self.typed(Types::NUMBER, numbers), self.typed(Types::STRING, strings)];
        for value in values {
            let term = match value.data {
                Data::Number(_) | Data::String(_) => continue,
                Data::Null => Term::TRUE,
                Data::Bool(value) => self.add(Form::True).signed(value),
                Data::Array(_) | Data::Object(_) => recurse(|| self.container(value)),
            };
            ways.push(self.typed(Types::of_json(value), term));
        }
        self.or(ways)
    }

    /// The array or object equals `value`.
    fn container(&mut self, value: &Json<'a>) -> Term {
        let mut parts = Vec::new();
        for (index, &element) in value.as_array().unwrap_or_default().iter().enumerate() {
            let term = self.constants(&[element]);
            parts.push(self.add(Form::Count { positions: Positions::At(index), term, min: 1 }));
        }
        for member in value.as_object().unwrap_or_default() {
            let term = self.constants(&[member.value]);
            parts.push(self.has(member.key, term));
        }
        let measure = value.as_array().map_or(Measure::Members, |_| Measure::Elements);
        let size = parts.len() as u64;
        parts.push(self.add(Form::MinSize(measure, size)));
        parts.push(!self.add(Form::MinSize(measure, size + 1)));
        self.and(parts)
    }

    fn set<T: Ord + Copy>(&mut self, items: impl IntoIterator<Item = T>) -> &'a [T] {
        let mut items = Vec::from_iter(items);
        let _ = self.work.spend(items.len());
        items.sort();
        items.dedup();
        self.arena.alloc_slice_copy(&items)
    }

    /// Tests with one `identity` must give the same verdicts. The one that is given last is run.
    pub(super) fn external(&mut self, identity: String, test: External<'a>) -> Term {
        let index = *self.tests_by_identity.entry(identity).or_insert(self.tests.len());
        self.tests.resize(self.tests.len().max(index + 1), test);
        self.tests[index] = test;
        self.add(match test {
            External::Pattern(_) | External::Format(_) => Form::Text(index),
            External::Host(_) | External::Case(..) => Form::Host(index),
        })
    }

    pub(super) fn pattern(&mut self, pattern: &'a Pattern) -> Term {
        if pattern.matches_everything() {
            return Term::TRUE;
        }
        let identity = format!("pattern {:?} {}", pattern.flags(), pattern.source());
        self.external(identity, External::Pattern(pattern))
    }
}

/// Sorts the parts of a conjunction, and gives its value if that needs no new term.
fn settle(parts: &mut Vec<Term>) -> Option<Term> {
    parts.sort_unstable();
    parts.dedup();
    match parts[..] {
        [] => Some(Term::TRUE),
        [only] => Some(only),
        [Term::FALSE, ..] => Some(Term::FALSE),
        _ => parts.windows(2).any(|pair| pair[0] == !pair[1]).then_some(Term::FALSE),
    }
}
