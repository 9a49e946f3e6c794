//! Finds a string that passes some atoms.
//!
//! Lengths, regular patterns and excluded strings are decided by a breadth-first search of their product
//! automaton. Formats, other patterns and the host's tests can only be tried on candidates.

use fastrand::Rng;
use foldhash::HashMap;
use smallvec::SmallVec;
use tapeline_ir::pattern::{Automaton, CharClass, State};
use tapeline_ir::source::Data;
use tapeline_ir::{Measure, format};
use tapeline_vm::{OutOfWork, Work};

use super::Miss;
use super::search::{Found, Search};
use super::term::{External, Form, Term};

/// How many candidates are tried from each source.
const CANDIDATES: usize = 16;
/// What taking one character costs, beside a step for each automaton.
const EDGE_STEPS: usize = 3;

/// The strings that some atoms allow, as far as automata can tell.
struct Language<'s, 'a> {
    /// Each with whether it must match.
    automata: Vec<(&'s mut Automaton, bool)>,
    classes: Vec<CharClass>,
    /// Sorted.
    excluded: Vec<&'a str>,
    /// The least and the most.
    code_points: (usize, usize),
    units: (usize, usize),
}

/// Some text, as a state of the product automaton.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Prefix {
    states: SmallVec<[State; 2]>,
    /// The range of the excluded strings that start with it, and then its length in bytes.
    excluded: (usize, usize, usize),
    code_points: usize,
    units: usize,
}

impl<'a> Search<'a> {
    pub(super) fn string(&mut self, atoms: &[Term]) -> Found<'a> {
        let mut excluded = Vec::new();
        for &atom in atoms {
            match self.terms.form(atom) {
                Form::Strings(allowed) if atom.is_positive() => {
                    return self.first(allowed, |this, text| this.try_string(atoms, text));
                }
                Form::Strings(strings) => excluded.extend(strings),
                _ => {}
            }
        }
        let mut obstacle = None;
        for round in 0..CANDIDATES {
            let text = self.shortest(atoms, &excluded)?;
            let Some(failed) = self.terms.first_failing(atoms, &Data::String(text).into())? else {
                return Ok(Data::String(text).into());
            };
            obstacle = obstacle.or(Some(failed));
            excluded.push(text);
            match self.sample(atoms, &mut Rng::with_seed(round as u64)) {
                Err(Miss::Empty) => {}
                result => return result,
            }
        }
        Err(Miss::about(obstacle.as_slice()))
    }

    fn try_string(&mut self, atoms: &[Term], text: &str) -> Found<'a> {
        let passes = self.terms.all_hold(atoms, &Data::String(text).into())?;
        passes.then(|| self.make.string(text)).ok_or(Miss::Empty)
    }

    /// Tries a random string of each pattern and format that must hold.
    fn sample(&mut self, atoms: &[Term], rng: &mut Rng) -> Found<'a> {
        let (min, max) = self.sizes(atoms, Measure::CodePoints)?;
        self.first(atoms.iter().filter(|atom| atom.is_positive()), |this, &atom| {
            let Form::Text(index) = this.terms.form(atom) else { return Err(Miss::Empty) };
            let text = match this.terms.tests[index] {
                External::Pattern(pattern) => pattern.sample(rng, min..=max, &mut this.terms.work),
                External::Format(format) => {
                    this.terms.work.spend(min)?;
                    format::sample(format.name, rng).map(|text| stretched(text, min, rng))
                }
                _ => None,
            };
            this.try_string(atoms, &text.ok_or(Miss::Empty)?)
        })
    }

    /// The shortest string that is not `excluded` and passes those of `atoms` that automata can check.
    fn shortest(&mut self, atoms: &[Term], excluded: &[&'a str]) -> Result<&'a str, Miss> {
        let code_points = self.sizes(atoms, Measure::CodePoints)?;
        let units = self.sizes(atoms, Measure::Utf16Units)?;
        if code_points.0 > units.1 || units.0.div_ceil(2) > code_points.1 {
            return Err(Miss::Empty);
        }
        let mut taken = Vec::new();
        for &atom in atoms {
            if let Form::Text(index) = self.terms.form(atom)
                && let External::Pattern(pattern) = self.terms.tests[index]
            {
                let automaton = match self.automata.remove(&index) {
                    Some(known) => known,
                    None => Automaton::new(pattern, &mut self.terms.work)?,
                };
                taken.push((index, automaton, atom.is_positive()));
            }
        }
        let work = &mut self.terms.work;
        work.spend(excluded.len())?;
        let mut excluded = excluded.to_vec();
        excluded.sort_unstable();
        excluded.dedup();
        let automata = taken.iter_mut().filter_map(|it| Some((it.1.as_mut()?, it.2))).collect();
        let found = Language { automata, classes: Vec::new(), excluded, code_points, units }
            .shortest(work)?;
        self.automata.extend(taken.into_iter().map(|it| (it.0, it.1)));
        Ok(self.make.text(&found.ok_or(Miss::Empty)?))
    }
}

/// `text` with one of its characters repeated until it has `length` of them, which many formats allow.
fn stretched(mut text: String, length: usize, rng: &mut Rng) -> String {
    let characters: Vec<_> = text.char_indices().collect();
    if let Some(&(at, c)) = rng.choice(&characters) {
        text.insert_str(at, &c.to_string().repeat(length.saturating_sub(characters.len())));
    }
    text
}

impl Language<'_, '_> {
    fn shortest(&mut self, work: &mut Work) -> Result<Option<String>, OutOfWork> {
        let states =
            self.automata.iter_mut().map(|it| it.0.start(work)).collect::<Result<_, _>>()?;
        let start =
            Prefix { states, excluded: (0, self.excluded.len(), 0), code_points: 0, units: 0 };
        // Each prefix with the index of the one before it, and its last character.
        let (mut queue, mut fewest_units) = (vec![(start, 0, '\0')], HashMap::default());
        let mut at = 0;
        while let Some((prefix, ..)) = queue.get(at).cloned() {
            if self.accepts(&prefix, work)? {
                let path = std::iter::successors(Some(at), |&at| Some(queue[at].1));
                let text: Vec<_> = path.take_while(|&at| at > 0).map(|at| queue[at].2).collect();
                return Ok(Some(text.into_iter().rev().collect()));
            }
            for c in self.next_characters(&prefix, work)? {
                let Some(next) = self.step(&prefix, c, work)? else { continue };
                // Past the least lengths, a longer prefix in the same states can do nothing more.
                let code_points = next.code_points.min(self.code_points.0);
                let key =
                    Prefix { code_points, units: next.units.min(self.units.0), ..next.clone() };
                let fewest = fewest_units.entry(key).or_insert(usize::MAX);
                if next.units < *fewest {
                    *fewest = if self.units.1 == usize::MAX { 0 } else { next.units };
                    work.spend(4 * EDGE_STEPS)?;
                    queue.push((next, at, c));
                }
            }
            at += 1;
        }
        Ok(None)
    }

    fn accepts(&mut self, prefix: &Prefix, work: &mut Work) -> Result<bool, OutOfWork> {
        let (first, end, bytes) = prefix.excluded;
        let is_excluded = first < end && self.excluded[first].len() == bytes;
        let mut accepts = !is_excluded
            && prefix.code_points >= self.code_points.0
            && prefix.units >= self.units.0;
        for ((automaton, must_match), &state) in self.automata.iter_mut().zip(&prefix.states) {
            accepts = accepts && automaton.accepts(state, work)? == *must_match;
        }
        Ok(accepts)
    }

    /// Those that go on to an excluded string, and another from each class.
    fn next_characters(
        &mut self,
        prefix: &Prefix,
        work: &mut Work,
    ) -> Result<Vec<char>, OutOfWork> {
        if self.classes.is_empty() {
            let automata: Vec<_> = self.automata.iter().map(|it| &*it.0).collect();
            self.classes = Automaton::classes(&automata, work)?;
        }
        let (first, end, bytes) = prefix.excluded;
        work.spend(end - first)?;
        let rests = self.excluded[first..end].iter().map(|text| &text[bytes..]);
        let mut listed: Vec<_> = rests.filter_map(|rest| rest.chars().next()).collect();
        listed.dedup();
        let other = |class: &CharClass| {
            class.iter().cloned().flatten().find(|c| listed.binary_search(c).is_err())
        };
        Ok(self.classes.iter().filter_map(other).chain(listed.iter().copied()).collect())
    }

    /// `None` if no string that goes on so can pass.
    fn step(
        &mut self,
        from: &Prefix,
        c: char,
        work: &mut Work,
    ) -> Result<Option<Prefix>, OutOfWork> {
        work.spend(EDGE_STEPS + self.automata.len())?;
        let (code_points, units) = (from.code_points + 1, from.units + c.len_utf16());
        if code_points > self.code_points.1 || units > self.units.1 {
            return Ok(None);
        }
        let mut states = from.states.clone();
        for ((automaton, must_match), state) in self.automata.iter_mut().zip(&mut states) {
            *state = automaton.step(*state, c, work)?;
            if *state == State::Settled(!*must_match) {
                return Ok(None);
            }
        }
        let (first, end, bytes) = from.excluded;
        let (range, next) = (&self.excluded[first..end], |text: &str| text[bytes..].chars().next());
        let end = first + range.partition_point(|text| next(text) <= Some(c));
        let first = first + range.partition_point(|text| next(text) < Some(c));
        let excluded = if first < end { (first, end, bytes + c.len_utf8()) } else { (0, 0, 0) };
        Ok(Some(Prefix { states, excluded, code_points, units }))
    }
}
