//! Template literal types, and the operators that change the case of strings.

use oxc_ast::ast::TSTemplateLiteralType;
use tapeline_ir::BuildError;
use tapeline_ir::pattern;

use super::ty::{Env, Leaf, Piece, Ty};
use super::{Evaluator, unsupported};
use crate::Result;
use crate::typescript::algebra::split_at_holes;
use crate::typescript::script::{Case, Place};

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
        Piece::Cased("Lowercase") => r"\P{CWL}*".into(),
        Piece::Cased("Uppercase") => r"\P{CWU}*".into(),
        Piece::Cased("Capitalize") => r"(?:\P{CWU}[\s\S]*)?".into(),
        Piece::Cased(_) => r"(?:\P{CWL}[\s\S]*)?".into(),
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
        let mut parts = Vec::new();
        for (index, text) in template.quasis.iter().enumerate() {
            parts.push(vec![vec![Piece::Text(self.project.template_text(env.scope, text)?)]]);
            if let Some(hole) = template.types.get(index) {
                let hole = self.defer(hole, env);
                parts.push(self.choices(hole)?);
            }
        }
        let members = self.project.expand_template(&parts, at)?;
        let members: Vec<_> = members.into_iter().map(|leaf| self.leaf(leaf, at)).collect();
        Ok(self.union(&members, at))
    }

    /// What each member of the type in `hole` puts there.
    pub(super) fn choices(&mut self, hole: Ty<'s>) -> Result<Vec<Vec<Piece<'s>>>> {
        let shapes = self.written_shapes(hole)?;
        self.project.spend(shapes.len(), hole.place)?;
        shapes.into_iter().map(|shape| pieces_of(shape, hole)).collect()
    }

    pub(super) fn joined(&mut self, pieces: &[Piece<'s>], at: Place) -> Result<Ty<'s>> {
        self.project.join(pieces, at).map(|leaf| self.leaf(leaf, at))
    }

    /// Whether `text` is among the strings or keys that `leaf` stands for.
    pub(super) fn matches(&mut self, leaf: Leaf<'s>, text: &str, at: Place) -> Result<bool> {
        self.project.read(text.len(), at)?;
        pattern_of(leaf).map_or(Ok(true), |source| self.project.is_match(&source, text, at))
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
        operator: &'s str,
        case: Case,
        ty: Ty<'s>,
        at: Place,
    ) -> Result<Ty<'s>> {
        let mut members = Vec::new();
        for mut pieces in self.choices(ty)? {
            let count = if operator.ends_with("case") { pieces.len() } else { 1 };
            for piece in &mut pieces[..count] {
                *piece = match *piece {
                    Piece::Text(text) => Piece::Text(self.project.keep(&case.apply(text), at)?),
                    Piece::String => Piece::Cased(operator),
                    Piece::Cased(inner) if inner != operator => {
                        return Err(unsupported(at, &format!("{operator} of {inner}<string> is")));
                    }
                    hole => hole,
                };
            }
            members.push(self.joined(&pieces, at)?);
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
