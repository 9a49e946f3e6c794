//! JSDoc comments: their text and their tags.

use super::tags::is_constraint;
use super::ty::{Kind, Leaf, Ty};
use super::{Evaluator, TypeKey};
use crate::Result;
use crate::typescript::script::Place;

pub(super) struct Doc<'s> {
    pub(super) place: Place,
    /// What stands before the first tag.
    pub(super) text: &'s str,
    pub(super) tags: &'s [Tag<'s>],
    constrains: bool,
    is_nullable: bool,
}

#[derive(Clone, Copy)]
pub(super) struct Tag<'s> {
    pub(super) name: &'s str,
    pub(super) value: &'s str,
    pub(super) place: Place,
}

impl Doc<'_> {
    /// Whether a tag rules out values.
    pub(super) fn constrains(&self) -> bool {
        self.constrains
    }

    pub(super) fn changes_type(&self) -> bool {
        self.constrains || self.is_nullable
    }
}

impl<'s> Evaluator<'s, '_, '_> {
    /// The comment on what starts at `place`. The values of its tags are checked when they are used.
    pub(super) fn doc(&mut self, place: Place) -> Option<&'s Doc<'s>> {
        if let Some(&known) = self.memo.docs.get(&place) {
            return known;
        }
        let doc = self.project.doc_comment(place).map(|comment| self.read_doc(comment));
        self.memo.docs.insert(place, doc);
        doc
    }

    /// `ty` as the comment `doc` has it.
    pub(super) fn documented(&mut self, doc: Option<&'s Doc<'s>>, ty: Ty<'s>) -> Ty<'s> {
        let Some(doc) = doc else { return ty };
        let inner = if doc.is_nullable { self.or(ty, Leaf::NULL) } else { ty };
        self.make_once(TypeKey::Documented(doc.place, ty), Kind::Documented(doc, inner), ty.place)
    }

    /// A member of a union under the constraints of `doc`, whose `@nullable` has had its effect.
    pub(super) fn constrained(&mut self, doc: &'s Doc<'s>, member: Ty<'s>) -> Ty<'s> {
        let key = TypeKey::Constrained(doc.place, member);
        self.make_once(key, Kind::Documented(doc, member), member.place)
    }

    /// The shapes of `ty` as the compiler sees it: the `null` of a `@nullable` around it is not there.
    pub(super) fn written_shapes(&mut self, mut ty: Ty<'s>) -> Result<Vec<Ty<'s>>> {
        // This refuses cycles, which the loop would follow for ever.
        self.members(ty)?;
        loop {
            ty = match self.force(ty)?.kind {
                Kind::Named { target, .. } => target,
                Kind::Documented(doc, inner) => match inner.kind {
                    Kind::Union(&[written, _null]) if doc.is_nullable => written,
                    _ => inner,
                },
                _ => return self.shapes(ty),
            };
        }
    }

    fn read_doc(&self, place: Place) -> &'s Doc<'s> {
        let comment = self.project.text(place);
        let (body, offset) = (&comment[3..comment.len() - 2], place.span.range().start + 3);
        let starts: Vec<_> = tag_starts(body).chain([body.len()]).collect();
        let keep = |text: &str| &*self.project.arena.alloc_str(&without_margins(text));
        let tags = starts.windows(2).map(|bounds| {
            let written = &body[bounds[0] + 1..bounds[1]];
            let name_length = written.find(|c: char| !c.is_alphanumeric() && c != '-' && c != '_');
            let (name, value) = written.split_at(name_length.unwrap_or(written.len()));
            let first_line = written.lines().next().unwrap_or_default().trim_end();
            let span = (offset + bounds[0]..offset + bounds[0] + 1 + first_line.len()).into();
            Tag { name, value: keep(value), place: Place { span, ..place } }
        });
        let tags = &*self.project.arena.alloc_slice_fill_iter(tags);
        let nullable = || tags.iter().filter(|tag| tag.name == "nullable");
        let is_nullable = nullable().any(|tag| tag.value != "false");
        // A malformed `@nullable` must stay with its type until it is refused.
        let constrains = tags.iter().any(|tag| is_constraint(tag.name))
            || nullable().any(|tag| tag.flag().is_none());
        let text = keep(&body[..starts[0]]);
        self.project.arena.alloc(Doc { place, text, tags, constrains, is_nullable })
    }
}

/// The offsets of each `@` that follows white space or the margin of `body`.
fn tag_starts(body: &str) -> impl Iterator<Item = usize> {
    body.match_indices('@').map(|(at, _)| at).filter(|&at| {
        let before = &body[..at];
        let is_margin = |it: &str| it.trim_end_matches([' ', '\t']).ends_with(['\n', '\r']);
        before.is_empty()
            || before.ends_with(char::is_whitespace)
            || before.strip_suffix('*').is_some_and(is_margin)
    })
}

/// `text`, trimmed and without the `*` that starts each later line.
fn without_margins(text: &str) -> String {
    let mut lines = text.lines();
    let first = lines.next();
    let later = lines.map(|line| {
        let line = line.trim_start();
        line.strip_prefix('*').map_or(line, |line| line.strip_prefix(' ').unwrap_or(line))
    });
    first.into_iter().chain(later).map(str::trim_end).collect::<Vec<_>>().join("\n").trim().into()
}
