//! Template literals as lists of pieces.

use tapeline_ir::BuildError;
use tapeline_ir::pattern::Flags;

use super::{Leaf, Piece};
use crate::Result;
use crate::typescript::script::{Constant, Place, Project, check_union};

impl<'s> Project<'s, '_, '_> {
    /// The members of a template, for each part of which `parts` has the choices.
    pub(crate) fn expand_template(
        &mut self,
        parts: &[Vec<Vec<Piece<'s>>>],
        at: Place,
    ) -> Result<Vec<Leaf<'s>>> {
        let mut lists = vec![Vec::new()];
        parts.iter().try_for_each(|choices| self.extend_each(&mut lists, choices, at))?;
        lists.iter().map(|pieces| self.join(pieces, at)).collect()
    }

    /// Replaces each of `lists` by itself followed by each of `choices`.
    pub(crate) fn extend_each<T: Copy>(
        &mut self,
        lists: &mut Vec<Vec<T>>,
        choices: &[Vec<T>],
        at: Place,
    ) -> Result<()> {
        check_union(lists.len() * choices.len(), at)?;
        if let [only] = choices {
            self.spend(lists.len() * only.len(), at)?;
            lists.iter_mut().for_each(|list| list.extend(only));
            return Ok(());
        }
        for list in std::mem::take(lists) {
            for choice in choices {
                self.spend(list.len() + choice.len(), at)?;
                lists.push([&list[..], choice].concat());
            }
        }
        Ok(())
    }

    /// The type of the strings that are `pieces` in a row.
    pub(crate) fn join(&mut self, pieces: &[Piece<'s>], at: Place) -> Result<Leaf<'s>> {
        let text = |piece: &Piece<'s>| if let Piece::Text(it) = *piece { Some(it) } else { None };
        let mut joined = Vec::new();
        for run in pieces.chunk_by(|a, b| text(a).and(text(b)).is_some()) {
            if text(&run[0]).is_none() {
                joined.push(run[0]);
                continue;
            }
            let text = self.concat(run.iter().filter_map(text), at)?;
            joined.extend((!text.is_empty()).then_some(Piece::Text(text)));
        }
        joined.dedup_by(|a, b| (*a, *b) == (Piece::String, Piece::String));
        Ok(match joined[..] {
            [] => Leaf::Literal(Constant::String("")),
            [Piece::Text(text)] => Leaf::Literal(Constant::String(text)),
            [Piece::String] => Leaf::String,
            _ => Leaf::Template(self.slice(&joined)),
        })
    }

    /// Whether `text` matches `source`, the pattern of a template.
    pub(crate) fn is_match(&mut self, source: &str, text: &str, at: Place) -> Result<bool> {
        self.read(source.len() + text.len(), at)?;
        let cx = &mut *self.cx;
        let pattern = cx.pattern(cx.arena.alloc_str(source), Flags::default(), at.origin())?;
        let message = "matching a string against this template takes more than the work limit";
        cx.ir[pattern]
            .is_match_within(text, &mut cx.searches)
            .map_err(|_| BuildError::limit(at.origin(), message))
    }
}

/// What `given` has at each hole of `pattern`, split as tsc does: a hole ends where the text after it
/// first occurs, or after one character if another hole follows directly.
pub(crate) fn split_at_holes<'s>(
    project: &mut Project<'s, '_, '_>,
    given: &[Piece<'s>],
    pattern: &[Piece<'s>],
    at: Place,
) -> Result<Option<Vec<Vec<Piece<'s>>>>> {
    let (given, pattern) = (characters(given), characters(pattern));
    project.scan(given.len() * pattern.len(), at)?;
    let texts: Vec<_> = pattern.split(|piece| !matches!(piece, Piece::Text(_))).collect();
    let [first, between @ .., last] = &texts[..] else { return Ok(None) };
    let split = || {
        let (mut rest, mut parts) = (given.strip_prefix(*first)?.strip_suffix(*last)?, Vec::new());
        for &text in between {
            let end = match text.len() {
                0 => 1,
                length => rest.windows(length).position(|window| window == text)?,
            };
            parts.push(rest.get(..end)?.to_vec());
            rest = &rest[end + text.len()..];
        }
        parts.push(rest.to_vec());
        Some(parts)
    };
    Ok(split())
}

/// `pieces`, with a piece for each character of their text.
fn characters<'s>(pieces: &[Piece<'s>]) -> Vec<Piece<'s>> {
    let mut all = Vec::new();
    for &piece in pieces {
        match piece {
            Piece::Text(text) => all.extend(text.split_inclusive(|_| true).map(Piece::Text)),
            hole => all.push(hole),
        }
    }
    all
}
