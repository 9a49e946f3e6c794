//! JSDoc comments: their text and their tags.

use tapeline_ir::{Types, keyword};

use super::tag_names::{HOLDERS, Role};
use super::ty::{Kind, Lazy, Leaf, Ty};
use super::{Evaluator, TypeKey};
use crate::Result;
use crate::typescript::script::Place;

pub(super) struct Doc<'s> {
    pub(super) place: Place,
    /// What stands before the first tag.
    pub(super) text: &'s str,
    pub(super) tags: &'s [Tag<'s>],
    /// The tags after `@items.`, as a comment on each element.
    pub(super) items: Option<&'s Self>,
    /// Those after `@additionalProperties.`, `@contains.` and `@propertyNames.`, likewise.
    pub(super) values: Option<&'s Self>,
    pub(super) contained: Option<&'s Self>,
    pub(super) keys: Option<&'s Self>,
    /// The JSON types that a tag gives the value.
    types: Option<Types>,
    pub(super) is_hidden: bool,
    /// Whether a tag needs to know the elements or the keys of the type.
    pub(super) reaches_in: bool,
    constrains: bool,
    is_nullable: bool,
}

#[derive(Clone, Copy)]
pub(super) struct Tag<'s> {
    pub(super) name: &'s str,
    pub(super) value: &'s str,
    pub(super) place: Place,
    /// Whether a prefix, such as `TJS-` or `items.`, shows that it is meant for a schema.
    pub(super) is_explicit: bool,
}

impl<'s> Tag<'s> {
    /// The tag that is `written` at `place`, after its `@` or its prefix.
    fn new(written: &'s str, place: Place, is_explicit: bool) -> Self {
        let length = written.find(|c: char| !c.is_alphanumeric() && !"-_$".contains(c));
        let (name, value) = written.split_at(length.unwrap_or(written.len()));
        let unprefixed = name.strip_prefix("TJS-");
        let is_explicit = is_explicit || unprefixed.is_some();
        Self { name: unprefixed.unwrap_or(name), value: value.trim_start(), place, is_explicit }
    }

    /// The tag that this one holds: `minimum 1`, of `@items.minimum 1` or `@items minimum 1`.
    fn held(&self) -> Option<Self> {
        if !HOLDERS.contains(&self.name) {
            return None;
        }
        let dotted = self.value.strip_prefix('.');
        let held = Self::new(dotted.unwrap_or(self.value), self.place, dotted.is_some());
        let is_spaced =
            keyword::is_keyword(held.name) && (held.is_json() || held.types().is_some());
        (dotted.is_some() || is_spaced).then_some(Self { is_explicit: true, ..held })
    }
}

impl Doc<'_> {
    fn address(&self) -> usize {
        std::ptr::from_ref(self).addr()
    }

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
        let retyped = |types| self.make(Kind::Lazy(Lazy::Retyped(ty, types)), ty.place);
        let inner = doc.types.map_or(ty, retyped);
        let inner = if doc.is_nullable { self.or(inner, Leaf::NULL) } else { inner };
        self.make_once(
            TypeKey::Documented(doc.address(), ty),
            Kind::Documented(doc, inner),
            ty.place,
        )
    }

    /// A member of a union under the constraints of `doc`, whose `@nullable` has had its effect.
    pub(super) fn constrained(&mut self, doc: &'s Doc<'s>, member: Ty<'s>) -> Ty<'s> {
        let key = TypeKey::Constrained(doc.address(), member);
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

    fn read_doc(&mut self, place: Place) -> &'s Doc<'s> {
        let comment = self.project.text(place);
        let (body, offset) = (&comment[3..comment.len() - 2], place.span.range().start + 3);
        let starts: Vec<_> = tag_starts(body).chain([body.len()]).collect();
        let keep = |text: &str| &*self.project.arena.alloc_str(&without_margins(text));
        let tags = starts.windows(2).map(|bounds| {
            let written = &body[bounds[0] + 1..bounds[1]];
            let first_line = written.lines().next().unwrap_or_default().trim_end();
            let span = (offset + bounds[0]..offset + bounds[0] + 1 + first_line.len()).into();
            Tag::new(keep(written), Place { span, ..place }, false)
        });
        let (tags, text) = (tags.collect(), keep(&body[..starts[0]]));
        self.doc_of(tags, text, place, 0)
    }

    /// The comment that has `tags`, which stand after `depth` prefixes.
    fn doc_of(
        &mut self,
        tags: Vec<Tag<'s>>,
        text: &'s str,
        place: Place,
        depth: usize,
    ) -> &'s Doc<'s> {
        const MAX_DEPTH: usize = 16;
        let (mut own, mut held) = (Vec::new(), HOLDERS.map(|_| Vec::new()));
        for tag in tags {
            let holder = HOLDERS.iter().position(|&name| name == tag.name);
            match holder.filter(|_| depth < MAX_DEPTH).zip(tag.held()) {
                Some((holder, inner)) => held[holder].push(inner),
                None => own.push(tag),
            }
        }
        let parts @ [items, values, contained, keys] = held.map(|tags| {
            let place = tags.first()?.place;
            Some(self.doc_of(tags, "", place, depth + 1))
        });
        let mut doc = Doc {
            place,
            text,
            tags: self.project.slice(&own),
            items,
            values,
            contained,
            keys,
            types: None,
            is_hidden: false,
            reaches_in: items.or(values).is_some(),
            constrains: parts.iter().any(Option::is_some),
            is_nullable: false,
        };
        own.iter().for_each(|tag| self.note_tag(&mut doc, tag));
        self.project.arena.alloc(doc)
    }

    fn note_tag(&mut self, doc: &mut Doc<'s>, tag: &Tag<'s>) {
        let Some(role) = tag.role() else {
            if let Some(doubt) = tag.doubt() {
                self.project.cx.warn(tag.place.origin(), doubt);
            }
            return;
        };
        match role {
            Role::Hidden => doc.is_hidden = true,
            Role::Nullable => doc.is_nullable |= tag.value != "false",
            Role::Type => doc.types = tag.types(),
            Role::AdditionalProperties => doc.reaches_in = true,
            Role::Test | Role::Keyword => {}
        }
        doc.constrains |= match role {
            Role::Hidden => false,
            // A malformed `@nullable` must stay with its type until it is refused.
            Role::Nullable => tag.flag().is_none(),
            _ => true,
        };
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
