//! Turns raw errors into [`ValidationError`]s, in the record's order, with locations and messages.

mod clause;
mod condition;
mod declared;
mod expectation;
mod format;
mod keys;
mod message;
mod misplaced;
mod pattern;
mod summary;
mod tie;

use std::cell::RefCell;
use std::sync::Arc;

use bumpalo::Bump;
use bumpalo::collections::Vec as ArenaVec;
use foldhash::{HashMap, HashMapExt};
use smallvec::{SmallVec, smallvec};
use tapeline_ir::budget::Budget;
use tapeline_vm::Value;

pub(crate) use declared::checks_in_place;
pub(super) use expectation::Expectation;

use self::message::Context;
use super::collector::{Detail, Outcome, RawError};
use super::cursor::{Cursor, Places};
use super::plan::Reportable;
use super::probed::{Hop, Keyword, Route};
use super::{ErrorKind, Place, Room, ValidationError};
use crate::compiled::Compiled;
use crate::{Advice, Unit};

/// The hops from the top of the schema, each with the position of the value that it was on.
type Path<'r> = &'r [(&'r Hop, usize)];

/// The outermost unions on a scalar, of which one branch stands for the whole.
type Unions<'r> = &'r [&'r Reportable];

pub(super) struct Reporter<'r> {
    schema: &'r Compiled,
    top: &'r Keyword,
    arena: &'r Bump,
    /// The positions of the nulls whose errors get [`Advice::LenientNullable`], in order.
    curable_nulls: &'r [usize],
    /// How many payloads lie around the record.
    payload_level: usize,
    /// How many more errors may be made, those of branches included.
    room: usize,
    /// The bytes left for the paths of errors, and those for their text.
    path_memory: Budget,
    text_memory: Budget,
    is_truncated: bool,
    /// How many ties the errors now being made are within.
    ties: usize,
    /// Within a tie, the unexpected keys so far, with their pointers.
    unexpected: Vec<(String, RawError<'r>)>,
    /// What is left for the search for misplaced keys.
    search: &'r RefCell<Budget>,
}

/// Finds the pointers, lines and columns of errors, in the record's order.
#[derive(Clone)]
struct Locator<'r> {
    cursor: Cursor<'r>,
    places: Places<'r>,
    /// The last token whose place was found, as a large value often has several errors.
    last: Option<(usize, Place)>,
}

impl<'r> Reporter<'r> {
    pub(super) fn new(
        schema: &'r Compiled,
        top: &'r Keyword,
        arena: &'r Bump,
        curable_nulls: &'r [usize],
        payload_level: usize,
        room: Room,
    ) -> Self {
        Self {
            schema,
            top,
            arena,
            curable_nulls,
            payload_level,
            room: room.errors,
            path_memory: room.memory,
            text_memory: room.memory,
            is_truncated: false,
            ties: 0,
            unexpected: Vec::new(),
            search: arena.alloc(RefCell::new(Budget::new(misplaced::SEARCH_STEPS))),
        }
    }

    pub(super) fn report(
        &mut self,
        raw_errors: &[RawError<'r>],
        root: Value<'r>,
        places: Places<'r>,
    ) -> Vec<ValidationError> {
        let locator = Locator { cursor: Cursor::new(root), places, last: None };
        let mut errors = self.errors(raw_errors, &[], locator);
        misplaced::put_causes_first(&mut errors);
        errors
    }

    pub(super) fn is_truncated(&self) -> bool {
        self.is_truncated
    }

    fn errors(
        &mut self,
        raw_errors: &[RawError<'r>],
        path: Path<'r>,
        mut locator: Locator<'r>,
    ) -> Vec<ValidationError> {
        let mut flat = ArenaVec::new_in(self.arena);
        self.flatten(
            raw_errors,
            &mut ArenaVec::from_iter_in(path.iter().copied(), self.arena),
            &[],
            &mut flat,
        );
        flat.sort_by_key(|(raw, ..)| raw.value.position());
        let mut errors = Vec::with_capacity(flat.len());
        for same in flat.chunk_by(|a, b| a.0.value.position() == b.0.value.position()) {
            let start = errors.len();
            locator.cursor.seek(same[0].0.value.position());
            for (raw, path, unions) in same {
                if self.text_memory.left() == 0 {
                    self.is_truncated = true;
                    break;
                }
                let first = errors.len();
                match raw.detail {
                    Detail::Likeliest(tied) => {
                        errors.extend(self.tie(raw, tied, path, &mut locator))
                    }
                    _ => errors.push(self.error(raw, path, &mut locator)),
                }
                for error in &mut errors[first..] {
                    error
                        .message
                        .extend(self.context(raw, &locator).other_types(&error.kind, unions));
                    let texts =
                        [error.instance_location(), error.keyword_location(), error.message()];
                    self.text_memory.spend_with(|| texts.map(str::len).iter().sum());
                }
            }
            drop_redundant(&mut errors, start);
        }
        errors
    }

    /// Lists the raw errors with their whole paths, putting a union's clear branch in its place.
    fn flatten(
        &mut self,
        raw_errors: &[RawError<'r>],
        path: &mut ArenaVec<'r, (&'r Hop, usize)>,
        unions: Unions<'r>,
        flat: &mut ArenaVec<'r, (RawError<'r>, Path<'r>, Unions<'r>)>,
    ) {
        for raw in raw_errors {
            if self.room == 0 || self.path_memory.left() == 0 {
                self.is_truncated = true;
                return;
            }
            let length = path.len();
            raw.hops.unroll(path);
            let unions = self.unions_with(raw, unions);
            match raw.detail {
                Detail::Likeliest([first, others @ ..])
                    if others.is_empty() || !self.lists_ties() =>
                {
                    tapeline_ir::stack::recurse(|| {
                        self.flatten(first.raw_errors, path, unions, flat)
                    });
                }
                _ => {
                    self.room -= 1;
                    self.path_memory.spend_with(|| size_of_val(path.as_slice()));
                    flat.push((*raw, self.arena.alloc_slice_copy(path), unions));
                }
            }
            path.truncate(length);
        }
    }

    /// `unions`, and `raw` if it is one more. A tie tells of other types once, for all its branches.
    fn unions_with(&self, raw: &RawError<'r>, unions: Unions<'r>) -> Unions<'r> {
        const MOST: usize = 4;
        let is_union = matches!(raw.detail, Detail::Likeliest(_));
        if !is_union || raw.value.kind().is_container() || self.ties > 0 || unions.len() == MOST {
            return unions;
        }
        let all = unions.iter().copied().chain([raw.reportable]);
        ArenaVec::from_iter_in(all, self.arena).into_bump_slice()
    }

    fn error(
        &mut self,
        raw: &RawError<'r>,
        path: Path<'r>,
        locator: &mut Locator<'r>,
    ) -> ValidationError {
        let context = self.context(raw, locator);
        let (kind, mut message) = context.describe();
        context.mention_condition(&kind, path, &mut message);
        message.extend(context.misplacement(&kind));
        let mut error = self.placed(kind, message, raw, path, locator);
        if self.ties > 0 && matches!(error.kind, ErrorKind::UnexpectedKey { .. }) {
            self.unexpected.push((error.instance_location.clone(), *raw));
        }
        if let Detail::Every(outcomes) = raw.detail {
            let branch =
                |outcome: &Outcome<'r>| self.errors(outcome.raw_errors, path, locator.clone());
            error.branches = outcomes.iter().map(branch).collect();
        }
        error
    }

    fn context<'s>(&'s self, raw: &'s RawError<'r>, locator: &'s Locator<'r>) -> Context<'s, 'r> {
        let Self { schema, arena, payload_level, search, .. } = *self;
        Context { schema, arena, payload_level, search, raw, cursor: &locator.cursor }
    }

    fn placed(
        &self,
        kind: ErrorKind,
        mut message: String,
        raw: &RawError<'r>,
        path: Path<'r>,
        locator: &mut Locator<'r>,
    ) -> ValidationError {
        let reportable = raw.reportable;
        let keyword = (reportable.keyword)
            .get_or_init(|| Keyword::of_rule(self.schema, reportable.rule.get(self.schema.ir())));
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
        if let Some(prefix) = self.context(raw, locator).key_prefix().filter(|_| !is_unexpected) {
            message.insert_str(0, &prefix);
        }
        let key = locator.cursor.key().filter(|_| is_unexpected);
        let is_curable = self.curable_nulls.binary_search(&raw.value.position()).is_ok();
        ValidationError {
            advice: is_curable.then_some(Advice::LenientNullable),
            instance_location: locator.cursor.pointer(),
            route: Some(Route::new(self.schema, self.top, path, keyword)),
            key_place: key.and_then(|key| locator.place(key)),
            place: locator.place(raw.value),
            branches: Vec::new(),
            kind,
            message,
        }
    }
}

impl Locator<'_> {
    fn place(&mut self, value: Value<'_>) -> Option<Place> {
        if self.last.as_ref().is_none_or(|last| last.0 != value.position()) {
            self.last = Some((value.position(), self.places.place(value)?));
        }
        self.last.as_ref().map(|last| last.1.clone())
    }
}

/// Drops those errors of one value, from `start` on, that add nothing: repeats, and failures to be one
/// of some constants or alternatives where the type is wrong to begin with.
fn drop_redundant(errors: &mut Vec<ValidationError>, start: usize) {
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
