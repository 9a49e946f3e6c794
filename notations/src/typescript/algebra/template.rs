//! Template literals as lists of pieces.

use super::Piece;
use crate::Result;
use crate::typescript::script::{Place, Project};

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
