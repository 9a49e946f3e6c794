//! Turns findings into errors: in the record's order, each with its places and its sentence.

mod clause;
mod condition;
mod expectation;
mod keys;
mod message;
mod tie;

use std::sync::Arc;

use bumpalo::Bump;
use bumpalo::collections::Vec as ArenaVec;
use foldhash::{HashMap, HashMapExt};
use smallvec::{SmallVec, smallvec};
use tapeline_vm::Value;

pub(super) use expectation::Expectation;

use self::message::Scene;
use super::cursor::{Cursor, Lines};
use super::inquiry::{Detail, Finding, Outcome};
use super::probed::{Hop, Keyword, Route};
use super::{ErrorKind, Place, ValidationError};
use crate::Unit;
use crate::compiled::Compiled;

/// The hops from the top of the schema, each with the position of the value that it was on.
type Path<'r> = &'r [(&'r Hop, usize)];

pub(super) struct Reporter<'r> {
    schema: &'r Compiled,
    top: &'r Keyword,
    arena: &'r Bump,
    /// How many more errors may be made, those of branches included.
    room: usize,
    is_truncated: bool,
    /// How many ties the errors now being made are within.
    ties: usize,
}

/// How far a report has come in the record.
#[derive(Clone)]
struct Reader<'r> {
    cursor: Cursor<'r>,
    lines: Option<Lines<'r>>,
    /// The last token whose place was found, as a large value often has several errors.
    last: Option<(usize, Place)>,
}

impl<'r> Reporter<'r> {
    pub(super) fn new(schema: &'r Compiled, top: &'r Keyword, arena: &'r Bump) -> Self {
        Self { schema, top, arena, room: schema.limits().errors(), is_truncated: false, ties: 0 }
    }

    pub(super) fn report(
        &mut self,
        findings: &[Finding<'r>],
        root: Value<'r>,
        text: Option<&'r [u8]>,
    ) -> Vec<ValidationError> {
        let reader = Reader { cursor: Cursor::new(root), lines: text.map(Lines::new), last: None };
        self.errors(findings, &[], reader)
    }

    pub(super) fn is_truncated(&self) -> bool {
        self.is_truncated
    }

    fn errors(
        &mut self,
        findings: &[Finding<'r>],
        path: Path<'r>,
        mut reader: Reader<'r>,
    ) -> Vec<ValidationError> {
        let mut flat = ArenaVec::new_in(self.arena);
        self.flatten(
            findings,
            &mut ArenaVec::from_iter_in(path.iter().copied(), self.arena),
            &mut flat,
        );
        flat.sort_by_key(|(finding, _)| finding.value.position());
        let mut errors = Vec::with_capacity(flat.len());
        for same in flat.chunk_by(|a, b| a.0.value.position() == b.0.value.position()) {
            let start = errors.len();
            reader.cursor.seek(same[0].0.value.position());
            for (finding, path) in same {
                match finding.detail {
                    Detail::Likeliest(tied) => {
                        errors.extend(self.tie(finding, tied, path, &mut reader))
                    }
                    _ => errors.push(self.error(finding, path, &mut reader)),
                }
            }
            drop_echoes(&mut errors, start);
        }
        errors
    }

    /// Lists the findings with their whole paths, putting a union's clear branch in its place.
    fn flatten(
        &mut self,
        findings: &[Finding<'r>],
        path: &mut ArenaVec<'r, (&'r Hop, usize)>,
        flat: &mut ArenaVec<'r, (Finding<'r>, Path<'r>)>,
    ) {
        for finding in findings {
            if self.room == 0 {
                self.is_truncated = true;
                return;
            }
            let length = path.len();
            finding.trail.unroll(path);
            match finding.detail {
                Detail::Likeliest([first, others @ ..])
                    if others.is_empty() || !self.lists_ties() =>
                {
                    tapeline_ir::stack::recurse(|| self.flatten(first.findings, path, flat));
                }
                _ => {
                    self.room -= 1;
                    flat.push((*finding, self.arena.alloc_slice_copy(path)));
                }
            }
            path.truncate(length);
        }
    }

    fn error(
        &mut self,
        finding: &Finding<'r>,
        path: Path<'r>,
        reader: &mut Reader<'r>,
    ) -> ValidationError {
        let scene = self.scene(finding, reader);
        let (kind, mut message) = scene.describe();
        scene.mention_condition(&kind, path, &mut message);
        let mut error = self.placed(kind, message, finding, path, reader);
        if let Detail::Every(outcomes) = finding.detail {
            let branch =
                |outcome: &Outcome<'r>| self.errors(outcome.findings, path, reader.clone());
            error.branches = outcomes.iter().map(branch).collect();
        }
        error
    }

    fn scene<'s>(&'s self, finding: &'s Finding<'r>, reader: &'s Reader<'r>) -> Scene<'s, 'r> {
        Scene { schema: self.schema, arena: self.arena, finding, cursor: &reader.cursor }
    }

    fn placed(
        &self,
        kind: ErrorKind,
        mut message: String,
        finding: &Finding<'r>,
        path: Path<'r>,
        reader: &mut Reader<'r>,
    ) -> ValidationError {
        let subject = finding.subject;
        let keyword = (subject.keyword)
            .get_or_init(|| Keyword::of_rule(self.schema, subject.rule.get(self.schema.ir())));
        let keyword = match kind {
            ErrorKind::TooMany { unit: Unit::Matches, .. } => {
                keyword.modifier("maxContains").into()
            }
            ErrorKind::TooFew { unit: Unit::Matches, limit: 2.., .. } => {
                keyword.modifier("minContains").into()
            }
            _ => Arc::clone(keyword),
        };
        let is_unexpected = matches!(kind, ErrorKind::UnexpectedKey { .. });
        if let Some(lead) = self.scene(finding, reader).lead().filter(|_| !is_unexpected) {
            message.insert_str(0, &lead);
        }
        let key = reader.cursor.key().filter(|_| is_unexpected);
        ValidationError {
            instance_location: reader.cursor.pointer(),
            route: Some(Route::new(self.schema, self.top, path, keyword)),
            key_place: key.and_then(|key| reader.place(key)),
            place: reader.place(finding.value),
            branches: Vec::new(),
            kind,
            message,
        }
    }
}

impl Reader<'_> {
    fn place(&mut self, value: Value<'_>) -> Option<Place> {
        if self.last.as_ref().is_none_or(|last| last.0 != value.position()) {
            self.last = Some((value.position(), self.lines.as_mut()?.place(value.span()?)));
        }
        self.last.as_ref().map(|last| last.1.clone())
    }
}

/// Drops those errors of one value, from `start` on, that add nothing: repeats, and failures to be one
/// of some constants or alternatives where the type is wrong to begin with.
fn drop_echoes(errors: &mut Vec<ValidationError>, start: usize) {
    use ErrorKind::{Ambiguous, Custom, Enum, NoMatch, Not, Type};
    if errors.len() - start < 2 {
        return;
    }
    let same = &errors[start..];
    let mistyped = same.iter().find(|error| matches!(error.kind, Type { .. }));
    let mut kept = HashMap::with_capacity(same.len());
    for (index, error) in same.iter().enumerate() {
        let is_mistyped =
            mistyped.is_some_and(|own| own.instance_location == error.instance_location);
        let words = match error.kind {
            Enum { .. } | Ambiguous { .. } | Not if is_mistyped => continue,
            Not | NoMatch | Custom | Ambiguous { .. } => &error.message,
            _ => "",
        };
        let own = (!error.branches.is_empty()).then_some(index);
        // Of repeats, the shortest stays: the one that holds without a condition.
        let best = kept.entry((&error.instance_location, &error.kind, words, own)).or_insert(index);
        if error.message.len() < same[*best].message.len() {
            *best = index;
        }
    }
    let mut stays: SmallVec<[bool; 32]> = smallvec![false; same.len()];
    kept.into_values().for_each(|index| stays[index] = true);
    let mut stays = stays.into_iter();
    errors.extract_if(start.., |_| stays.next() == Some(false)).for_each(drop);
}
