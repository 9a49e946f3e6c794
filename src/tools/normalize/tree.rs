//! The tree of a record that is being normalized, and its serialization. Unchanged values stay on the tape.

use std::fmt::Write;

use bumpalo::Bump;
use bumpalo::collections::{CollectIn, Vec};
use tapeline_ir::source::Json;
use tapeline_ir::stack::recurse;
use tapeline_ir::wording::write_string;
use tapeline_vm::{Kind, Value};

use super::LimitError;

#[derive(Clone, Copy)]
pub(super) enum Tree<'a> {
    /// The record's own value, at this position of its tape.
    OnTape(usize),
    /// A default, or a part of one.
    Default(&'a Json<'a>),
    Array(&'a [Tree<'a>]),
    Object(&'a [Member<'a>]),
}

#[derive(Clone, Copy)]
pub(super) struct Member<'a> {
    pub(super) key: &'a str,
    pub(super) value: Tree<'a>,
}

/// The tape and the text that [`Tree::OnTape`] refers to.
#[derive(Clone, Copy)]
pub(super) struct Record<'a> {
    pub(super) root: Value<'a>,
    pub(super) text: &'a [u8],
}

/// Writes trees as compact JSON.
pub(super) struct Writer<'a> {
    record: Record<'a>,
    most_bytes: usize,
    text: String,
}

impl<'a> Record<'a> {
    /// A list of the members of `tree`, if it is an object that has not been rebuilt.
    pub(super) fn members(self, tree: Tree<'a>, arena: &'a Bump) -> Option<Vec<'a, Member<'a>>> {
        Some(match tree {
            Tree::OnTape(at) if self.root.at(at).kind() == Kind::Object => {
                tape_members(self.root.at(at)).collect_in(arena)
            }
            Tree::Default(json) => (json.as_object()?.iter())
                .map(|member| Member { key: member.key, value: Tree::Default(&member.value) })
                .collect_in(arena),
            _ => return None,
        })
    }

    /// As [`Record::members`], for an array.
    pub(super) fn elements(self, tree: Tree<'a>, arena: &'a Bump) -> Option<Vec<'a, Tree<'a>>> {
        Some(match tree {
            Tree::OnTape(at) if self.root.at(at).kind() == Kind::Array => {
                tape_elements(self.root.at(at)).collect_in(arena)
            }
            Tree::Default(json) => json.as_array()?.iter().map(Tree::Default).collect_in(arena),
            _ => return None,
        })
    }

    pub(super) fn is_string(self, tree: Tree<'_>) -> bool {
        match tree {
            Tree::OnTape(at) => self.root.at(at).kind() == Kind::String,
            Tree::Default(json) => json.as_str().is_some(),
            _ => false,
        }
    }
}

impl<'a> Writer<'a> {
    /// The text of `tree`, unless that is longer than `most_bytes`.
    pub(super) fn text(
        record: Record<'a>,
        tree: Tree<'_>,
        most_bytes: usize,
    ) -> Result<String, LimitError> {
        let mut writer = Self { record, most_bytes, text: String::new() };
        writer.tree(tree)?;
        Ok(writer.text)
    }

    fn tree(&mut self, tree: Tree<'_>) -> Result<(), LimitError> {
        match tree {
            Tree::OnTape(at) => self.on_tape(self.record.root.at(at))?,
            Tree::Default(json) => write!(self.text, "{json}").map_err(|_| LimitError::Size)?,
            Tree::Array(elements) => self.array(elements.iter().copied())?,
            Tree::Object(members) => self.object(members.iter().copied())?,
        }
        if self.text.len() > self.most_bytes { Err(LimitError::Size) } else { Ok(()) }
    }

    fn on_tape(&mut self, value: Value<'_>) -> Result<(), LimitError> {
        match value.kind() {
            Kind::Array => self.array(tape_elements(value)),
            Kind::Object => self.object(tape_members(value)),
            _ => {
                let written = &self.record.text[value.span().unwrap_or_default()];
                self.text.push_str(&String::from_utf8_lossy(written));
                Ok(())
            }
        }
    }

    fn array<'t>(&mut self, elements: impl Iterator<Item = Tree<'t>>) -> Result<(), LimitError> {
        self.list(['[', ']'], elements, Self::tree)
    }

    fn object<'t>(&mut self, members: impl Iterator<Item = Member<'t>>) -> Result<(), LimitError> {
        self.list(['{', '}'], members, |this, Member { key, value }| {
            write_string(&mut this.text, key).map_err(|_| LimitError::Size)?;
            this.text.push(':');
            this.tree(value)
        })
    }

    fn list<T>(
        &mut self,
        [open, close]: [char; 2],
        items: impl Iterator<Item = T>,
        write: impl Fn(&mut Self, T) -> Result<(), LimitError>,
    ) -> Result<(), LimitError> {
        self.text.push(open);
        recurse(|| {
            items.enumerate().try_for_each(|(index, item)| {
                self.text.extend((index > 0).then_some(','));
                write(self, item)
            })
        })?;
        self.text.push(close);
        Ok(())
    }
}

fn tape_members(object: Value<'_>) -> impl Iterator<Item = Member<'_>> {
    object.members().map(|(key, value)| Member { key, value: Tree::OnTape(value.position()) })
}

fn tape_elements(array: Value<'_>) -> impl Iterator<Item = Tree<'_>> {
    array.elements().map(|element| Tree::OnTape(element.position()))
}
