//! Decides whether a schema accepts every record of an older one.
//!
//! Both become [terms](term), and a [search] looks for a value that passes the old and fails the new. It
//! finds one, which the VM then checks, or proves that there is none, or names what it cannot decide.

mod array;
mod declared;
mod evaluate;
mod graph;
mod lower;
mod number;
mod object;
mod search;
mod string;
mod term;
mod unevaluated;

use std::fmt;

use bumpalo::Bump;
use tapeline_ir::pattern::{Flags, Pattern};
use tapeline_ir::source::Origin;
use tapeline_ir::wording::Quoted;
use tapeline_vm::{OutOfWork, Work};

use self::declared::Declared;
use self::graph::Graph;
use self::lower::Lowering;
use self::search::{Found, Search};
use self::term::{Form, Term, Terms};
use crate::compiled::Compiled;
use crate::{Advice, Rejection, Schema, SourceLocation, Status};

/// The steps of one search at a work factor of 1: a base, and more for each node of the two schemas.
const BASE_STEPS: u64 = 20_000_000;
const STEPS_PER_NODE: u64 = 500;

/// Whether a schema accepts every record of an older one, from [`Schema::compat`].
#[derive(Clone, Debug)]
pub enum Compat {
    /// It does, and that is proved.
    Compatible,
    /// It does not.
    Incompatible(Counterexample),
    /// Neither a proof nor a record was found.
    Unknown(Obstacle),
}

/// A record that passes the old schema and fails the new one. It has been validated against both.
#[derive(Clone, Debug)]
pub struct Counterexample {
    record: String,
    rejection: Rejection,
    advice: Option<Advice>,
}

/// What kept a comparison from a verdict.
#[derive(Clone, Debug)]
pub struct Obstacle {
    message: String,
    location: Option<SourceLocation>,
}

/// Why a search gave no value.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Miss {
    /// It is proved that there is none.
    Empty,
    /// This term could not be decided.
    Unknown(Term),
    TooDeep,
    OutOfWork,
}

impl Schema {
    /// Whether this schema accepts every record that `old` accepts. The two may be in any notations.
    ///
    /// ```
    /// use tapeline::{Compat, Schema};
    ///
    /// let old = Schema::compile(r#"{"type": "integer", "minimum": 0}"#)?;
    /// let new = Schema::compile(r#"{"type": "number", "exclusiveMinimum": 0}"#)?;
    /// let Compat::Incompatible(example) = new.compat(&old) else { panic!() };
    /// assert_eq!(example.record(), "0");
    /// # Ok::<(), tapeline::SchemaError>(())
    /// ```
    pub fn compat(&self, old: &Schema) -> Compat {
        compare(self, old, false)
    }

    /// As [`Schema::compat`], for the records that have only keys which `old` declares.
    /// A new optional key then breaks nothing.
    pub fn compat_declared_keys_only(&self, old: &Schema) -> Compat {
        compare(self, old, true)
    }
}

fn compare(new: &Schema, old: &Schema, declared_keys_only: bool) -> Compat {
    let not_blank = Pattern::new(r"\S", Flags::default()).expect("the pattern is well-formed");
    let (arena, schemas) = (Bump::new(), [old.compiled(), new.compiled()]);
    let nodes: usize = schemas.iter().map(|schema| schema.ir().node_count()).sum();
    let steps =
        (BASE_STEPS + STEPS_PER_NODE * nodes as u64).saturating_mul(new.limits().work().into());

    let mut search = Search::new(Terms::new(&arena, Work::new(steps)));
    let mut graphs = schemas.map(|schema| Graph::new(schema, &not_blank, &search.terms));
    let broken = match graph::lower_both(&mut graphs, &mut search.terms) {
        Ok([old, new]) => search.terms.and([old, !new]),
        Err(miss) => return verdict(new, old, &search.terms, Err(miss)),
    };
    search.terms.source = None;
    let depth = old.limits().depth();
    let found = search.record(broken, depth);
    let mut of_all = verdict(new, old, &search.terms, found);
    match of_all {
        Compat::Compatible => return of_all,
        Compat::Unknown(_) if !declared_keys_only => return of_all,
        _ => {}
    }

    // A plain comparison spends a little on this too, for its advice or for a more telling record.
    search.terms.work = Work::new(if declared_keys_only { steps } else { steps / 4 });
    let declared = Declared::term(Lowering { graph: &mut graphs[0], terms: &mut search.terms });
    let found = declared.and_then(|declared| {
        if let Ok(value) = found
            && search.terms.holds(declared, &value)?
        {
            return found;
        }
        let broken = search.terms.and([broken, declared]);
        search.record(broken, depth)
    });
    match (verdict(new, old, &search.terms, found), &mut of_all) {
        (Compat::Compatible, Compat::Incompatible(example)) if !declared_keys_only => {
            example.advice = Some(Advice::DeclaredKeysOnly);
            of_all
        }
        (Compat::Unknown(_), _) if !declared_keys_only => of_all,
        (of_declared, _) => of_declared,
    }
}

fn verdict(new: &Schema, old: &Schema, terms: &Terms<'_>, found: Found<'_>) -> Compat {
    let unknown = |message: String| Compat::Unknown(Obstacle { message, location: None });
    let record = match found {
        Ok(value) => value.to_string(),
        Err(Miss::Empty) => {
            return stricter_option(new.compiled(), old.compiled())
                .map_or(Compat::Compatible, |it| unknown(format!("the new schema {it}")));
        }
        Err(Miss::Unknown(term)) => return Compat::Unknown(Obstacle::of(terms, term)),
        Err(Miss::TooDeep) => return unknown("the search goes past the depth limit".into()),
        Err(Miss::OutOfWork) => {
            let factor = new.limits().work();
            return unknown(format!("the search takes more than the work limit (factor {factor})"));
        }
    };
    match (old.validate(record.as_bytes()), new.validate(record.as_bytes())) {
        (Ok(()), Err(rejection)) => {
            Compat::Incompatible(Counterexample { record, rejection, advice: None })
        }
        (Err(rejection), _) if rejection.status() == Status::Limit => {
            unknown(format!("the record that was found cannot be checked: {rejection}"))
        }
        _ => unknown("validation does not confirm the record that was found".into()),
    }
}

/// How `new` may reject a record of `old` that passes all its rules.
fn stricter_option(new: &Compiled, old: &Compiled) -> Option<&'static str> {
    if new.limits().depth() < old.limits().depth() {
        Some("has a lower depth limit")
    } else if new.limits().record_bytes() < old.limits().record_bytes() {
        Some("has a lower record size limit")
    } else {
        (new.options.reject_repeated_keys && !old.options.reject_repeated_keys)
            .then_some("rejects repeated keys, and the old one does not")
    }
}

impl Miss {
    /// Blames the latest of `atoms`.
    fn about(atoms: &[Term]) -> Self {
        Self::Unknown(atoms.last().copied().unwrap_or(Term::TRUE))
    }
}

impl From<OutOfWork> for Miss {
    fn from(_: OutOfWork) -> Self {
        Self::OutOfWork
    }
}

impl Counterexample {
    /// The record, as JSON on one line.
    pub fn record(&self) -> &str {
        &self.record
    }

    /// Why the new schema does not accept it.
    pub fn rejection(&self) -> &Rejection {
        &self.rejection
    }

    /// [`Advice::DeclaredKeysOnly`], if every such record has a key that the old schema does not declare.
    pub fn advice(&self) -> Option<Advice> {
        self.advice
    }
}

impl Obstacle {
    fn of(terms: &Terms<'_>, term: Term) -> Self {
        let parts = if let Form::And(parts) = terms.form(term) { parts } else { &[term][..] };
        let Some((schema, rule)) = parts.iter().rev().find_map(|&it| terms.source_of(it)) else {
            return Self { message: "the rules cannot be compared".into(), location: None };
        };
        let Origin { source, span, .. } = rule.origin;
        Self {
            message: format!("cannot decide what {} allows here", Quoted(rule.keyword)),
            location: Some(schema.sources.locate(source, span)),
        }
    }

    /// The rule or the limit that stood in the way, without its place.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// Where the rule is written, in either schema. A limit has no place.
    pub fn location(&self) -> Option<&SourceLocation> {
        self.location.as_ref()
    }
}

impl fmt::Display for Obstacle {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.location.iter().try_for_each(|location| write!(f, "{location}: "))?;
        f.write_str(&self.message)
    }
}
