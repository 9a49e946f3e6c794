//! Template literal types, and the operators that change the case of strings.

use std::collections::hash_map::Entry;

use oxc_ast::ast::TSTemplateLiteralType;
use tapeline_ir::BuildError;
use tapeline_ir::pattern::{self, Flags, Pattern};

use super::ty::{Env, Leaf, Piece, Ty};
use super::{Evaluator, unsupported};
use crate::Result;
use crate::typescript::algebra::split_at_holes;
use crate::typescript::script::{Case, Constant, Place};

/// The keys that `[key: number]` covers.
const NUMERIC_KEY: &str = r"^(?:0|-?(?:0\.[0-9]*[1-9]|[1-9][0-9]*(?:\.[0-9]*[1-9])?))$";

/// The pattern of the keys or strings that `leaf` stands for, unless that is all of them.
pub(super) fn pattern_of(leaf: Leaf<'_>) -> Option<String> {
    let pieces = match leaf {
        Leaf::Number => return Some(NUMERIC_KEY.into()),
        Leaf::Template(pieces) => pieces,
        _ => return None,
    };
    // An open end needs no anchor, and so no scan to the end.
    let (start, pieces) =
        pieces.strip_prefix(&[Piece::String]).map_or(("^", pieces), |it| ("", it));
    let (end, pieces) = pieces.strip_suffix(&[Piece::String]).map_or(("$", pieces), |it| ("", it));
    let parts = pieces.iter().map(|piece| match piece {
        Piece::Text(text) => pattern::escape(text),
        Piece::String => r"[\s\S]*".into(),
        Piece::Number => r"-?(?:0|[1-9][0-9]*)(?:\.[0-9]+)?(?:[eE][+-]?[0-9]+)?".into(),
        Piece::BigInt => "-?(?:0|[1-9][0-9]*)".into(),
    });
    Some(format!("{start}{}{end}", parts.collect::<String>()))
}

impl<'s> Evaluator<'s, '_, '_> {
    pub(super) fn template(
        &mut self,
        template: &'s TSTemplateLiteralType<'s>,
        env: Env<'s>,
        at: Place,
    ) -> Result<Ty<'s>> {
        let mut lists = vec![Vec::new()];
        for (index, text) in template.quasis.iter().enumerate() {
            let text = Piece::Text(self.project.template_text(env.scope, text)?);
            self.extend_each(&mut lists, &[vec![text]], at)?;
            if let Some(hole) = template.types.get(index) {
                let hole = self.defer(hole, env);
                let choices =
                    self.written_shapes(hole)?.into_iter().map(|shape| pieces_of(shape, hole));
                self.extend_each(&mut lists, &choices.collect::<Result<Vec<_>, _>>()?, at)?;
            }
        }
        let members = lists.iter().map(|pieces| self.joined(pieces, at));
        let members = members.collect::<Result<Vec<_>, _>>()?;
        Ok(self.union(&members, at))
    }

    pub(super) fn joined(&mut self, pieces: &[Piece<'s>], at: Place) -> Result<Ty<'s>> {
        let text = |piece: &Piece<'s>| if let Piece::Text(it) = *piece { Some(it) } else { None };
        let mut joined = Vec::new();
        for run in pieces.chunk_by(|a, b| text(a).and(text(b)).is_some()) {
            if text(&run[0]).is_none() {
                joined.push(run[0]);
                continue;
            }
            let text = self.project.concat(run.iter().filter_map(text), at)?;
            joined.extend((!text.is_empty()).then_some(Piece::Text(text)));
        }
        joined.dedup_by(|a, b| (*a, *b) == (Piece::String, Piece::String));
        let leaf = match joined[..] {
            [] => Leaf::Literal(Constant::String("")),
            [Piece::Text(text)] => Leaf::Literal(Constant::String(text)),
            [Piece::String] => Leaf::String,
            _ => Leaf::Template(self.project.slice(&joined)),
        };
        Ok(self.leaf(leaf, at))
    }

    /// Whether `text` is among the strings or keys that `leaf` stands for.
    pub(super) fn matches(&mut self, leaf: Leaf<'s>, text: &str, at: Place) -> Result<bool> {
        self.project.read(text.len(), at)?;
        let pattern = match self.memo.matchers.entry(leaf) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(new) => {
                let Some(source) = pattern_of(leaf) else { return Ok(true) };
                let pattern = Pattern::new(&source, Flags::default()).map_err(|error| {
                    BuildError::limit(at.origin(), format!("this template: {error}"))
                })?;
                new.insert(pattern)
            }
        };
        let message = "matching a string against this template takes more than the work limit";
        let searches = &mut self.project.cx.searches;
        pattern.is_match_within(text, searches).map_err(|_| BuildError::limit(at.origin(), message))
    }

    /// Whether every string of the template `given` is one of `wanted`.
    pub(super) fn template_fits(
        &mut self,
        given: &[Piece<'s>],
        wanted: &[Piece<'s>],
        at: Place,
    ) -> Result<bool> {
        let Some(parts) = split_at_holes(&mut self.project, given, wanted, at)? else {
            return Ok(given == wanted);
        };
        for (part, &hole) in
            parts.iter().zip(wanted.iter().filter(|it| !matches!(it, Piece::Text(_))))
        {
            let fits = match self.joined(part, at)?.as_leaf() {
                _ if hole == Piece::String => true,
                Some(Leaf::Literal(text)) => {
                    self.matches(Leaf::Template(self.project.slice(&[hole])), text.text(), at)?
                }
                _ => part[..] == [hole],
            };
            if !fits {
                return Ok(false);
            }
        }
        Ok(true)
    }

    pub(super) fn change_case(
        &mut self,
        operator: &str,
        case: Case,
        ty: Ty<'s>,
        at: Place,
    ) -> Result<Ty<'s>> {
        let mut members = Vec::new();
        for shape in self.written_shapes(ty)? {
            let Some(Leaf::Literal(Constant::String(text))) = shape.as_leaf() else {
                return Err(unsupported(
                    at,
                    &format!("{operator} of more than string literals is"),
                ));
            };
            let text = self.project.keep(&case.apply(text), at)?;
            members.push(self.literal(Constant::String(text), at));
        }
        Ok(self.union(&members, at))
    }
}

/// What a member of the type in `hole` puts there.
pub(super) fn pieces_of<'s>(shape: Ty<'s>, hole: Ty<'s>) -> Result<Vec<Piece<'s>>> {
    Ok(vec![match shape.as_leaf() {
        Some(Leaf::Template(pieces)) => return Ok(pieces.to_vec()),
        Some(Leaf::Literal(value)) => Piece::Text(value.text()),
        Some(Leaf::Undefined) => Piece::Text("undefined"),
        Some(Leaf::String | Leaf::Any) => Piece::String,
        Some(Leaf::Number) => Piece::Number,
        Some(Leaf::BIGINT) => Piece::BigInt,
        _ => {
            let message = "a template can hold only strings, numbers, booleans and null";
            return Err(BuildError::invalid(hole.place.origin(), message));
        }
    }])
}
