//! Finds an array that passes some atoms, by trying each length that can make a difference.

use std::ops::Range;

use foldhash::HashSet;
use tapeline_ir::Measure;

use super::Miss;
use super::search::{Found, Search};
use super::term::{Form, Positions, Term};

/// An array that is longer than this is given up, unless its first elements already fail.
const LONGEST: usize = 1 << 24;
const FIRST_ELEMENTS: usize = 256;

/// At least, or else at most, `limit` of the elements at `positions` pass `term`.
struct Quota {
    positions: Range<usize>,
    term: Term,
    is_min: bool,
    limit: u64,
}

/// A term for one element, and how many elements each quota has then counted.
type Step = (Term, Vec<u64>);

impl<'a> Search<'a> {
    pub(super) fn array(&mut self, atoms: &[Term]) -> Found<'a> {
        let (min, max) = self.sizes(atoms, Measure::Elements)?;
        // A longer array has an element in its middle that no atom needs, and passes without it.
        let (mut start, mut end, mut needed) = (0, 0, 0_usize);
        for &atom in atoms {
            match self.terms.form(atom) {
                Form::Count { positions: Positions::At(at), .. } => start = start.max(at + 1),
                Form::Count { positions: Positions::FromEnd(at), .. } => end = end.max(at + 1),
                Form::Count { positions: Positions::Between(before, after), min, .. } => {
                    (start, end) = (start.max(before), end.max(after));
                    let min = usize::try_from(min).unwrap_or(usize::MAX);
                    needed = needed.saturating_add(if atom.is_positive() { min } else { 0 });
                }
                Form::Unique if !atom.is_positive() => needed = needed.saturating_add(2),
                _ => {}
            }
        }
        let longest = needed.saturating_add(start + end).clamp(min, max);
        self.first(min..=longest, |this, length| this.array_of(atoms, length))
    }

    fn array_of(&mut self, atoms: &[Term], length: usize) -> Found<'a> {
        self.terms.work.spend(atoms.len())?;
        let quota = |&atom: &Term| match (self.terms.form(atom), atom.is_positive()) {
            (Form::Count { positions, term, min }, is_min) => {
                let limit = min - u64::from(!is_min);
                Some(Quota { positions: positions.within(length), term, is_min, limit })
            }
            _ => None,
        };
        let quotas: Vec<_> = atoms.iter().filter_map(quota).collect();
        let elements = self.element_terms(&quotas, length)?;
        let Some(&unique) = atoms.iter().find(|&&atom| self.terms.form(atom) == Form::Unique)
        else {
            return self.fill(&elements);
        };
        // Only the first terms that meet the quotas are tried, and distinct values are picked greedily.
        let is_forced =
            |it: &Quota| it.limit == if it.is_min { it.positions.len() as u64 } else { 0 };
        let (result, is_exact) = match unique.is_positive() {
            true => (self.fill_distinct(&elements), elements.iter().all(|&it| it == elements[0])),
            false => (self.fill_with_repeat(&elements, unique), true),
        };
        match result {
            Err(Miss::Empty) if !(is_exact && quotas.iter().all(is_forced)) => {
                Err(Miss::Unknown(unique))
            }
            _ => result,
        }
    }

    /// A possible term for each element, such that elements which pass them meet the `quotas`.
    fn element_terms(&mut self, quotas: &[Quota], length: usize) -> Result<Vec<Term>, Miss> {
        let (mut terms, mut seen) = (Vec::new(), HashSet::default());
        // Each with how many elements it completes.
        let mut pending = vec![(0_usize, (Term::TRUE, vec![0; quotas.len()]))];
        while let Some((done, (term, counts))) = pending.pop() {
            self.terms.work.spend(8 + 2 * quotas.len())?;
            let is_out_of_reach = |(quota, count): (&Quota, &u64)| {
                let left = quota.positions.end.saturating_sub(quota.positions.start.max(done));
                quota.is_min && quota.limit - count > left as u64
            };
            if quotas.iter().zip(&counts).any(is_out_of_reach)
                || !seen.insert((done, counts.clone()))
            {
                continue;
            }
            terms.truncate(done.saturating_sub(1));
            terms.extend((done > 0).then_some(term));
            if length > LONGEST && done > FIRST_ELEMENTS {
                return Err(Miss::OutOfWork);
            }
            if done == length {
                return Ok(terms);
            }
            let steps = self.steps(quotas, done, counts)?;
            pending.extend(steps.into_iter().rev().map(|step| (done + 1, step)));
        }
        Err(Miss::Empty)
    }

    /// The ways in which the element `at` can serve the quotas, the best first.
    fn steps(&mut self, quotas: &[Quota], at: usize, counts: Vec<u64>) -> Result<Vec<Step>, Miss> {
        let here = quotas.iter().enumerate().filter(|(_, quota)| quota.positions.contains(&at));
        let (open, reached): (Vec<_>, Vec<_>) = here.partition(|&(i, it)| counts[i] < it.limit);
        let base = self.terms.and(reached.iter().filter(|it| !it.1.is_min).map(|it| !it.1.term));
        let mut steps = Vec::from_iter(self.is_possible(base)?.then_some((base, counts)));
        for (index, quota) in open {
            for (term, counts) in std::mem::take(&mut steps) {
                self.terms.work.spend(8 + counts.len())?;
                let mut counted = counts.clone();
                counted[index] += 1;
                let helpful = self.terms.and([term, quota.term.signed(quota.is_min)]);
                let (helped, other) =
                    if quota.is_min { (counted, counts) } else { (counts, counted) };
                steps.extend(self.is_possible(helpful)?.then_some((helpful, helped)));
                steps.push((term, other));
            }
        }
        Ok(steps)
    }

    fn fill(&mut self, terms: &[Term]) -> Found<'a> {
        let elements: Vec<_> = terms.iter().map(|&it| self.part(it)).collect::<Result<_, _>>()?;
        Ok(self.make.array(elements))
    }

    fn fill_distinct(&mut self, terms: &[Term]) -> Found<'a> {
        let mut elements = Vec::new();
        for &term in terms {
            let earlier = self.terms.constants(&elements);
            let fresh = self.terms.and([term, !earlier]);
            elements.push(self.part(fresh)?);
        }
        Ok(self.make.array(elements))
    }

    fn fill_with_repeat(&mut self, terms: &[Term], unique: Term) -> Found<'a> {
        let pairs = (0..terms.len()).flat_map(|second| (0..second).map(move |it| (it, second)));
        self.first(pairs, |this, (first, second)| {
            let both = this.terms.and([terms[first], terms[second]]);
            if !this.is_possible(both)? {
                // Two values can be equal and yet pass different terms, as 1 and 1.0 do in draft 4.
                return Err(if this.terms.minds_spelling {
                    Miss::Unknown(unique)
                } else {
                    Miss::Empty
                });
            }
            let mut terms = terms.to_vec();
            (terms[first], terms[second]) = (both, both);
            this.fill(&terms)
        })
    }
}
