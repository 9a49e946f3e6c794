//! Scalar values, as source writes them and as JavaScript computes and prints them.

use bumpalo::Bump;
use oxc_ast::ast::{
    BinaryExpression, BinaryOperator, Expression, NumericLiteral, StringLiteral, TemplateElement,
    UnaryOperator,
};
use oxc_span::{GetSpan, Span};
use tapeline_ir::BuildError;
use tapeline_ir::source::Data;
use tapeline_vm::Number;

use super::{Place, Project, ScopeId};
use crate::Result;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Constant<'s> {
    Null,
    Bool(bool),
    /// As JavaScript prints it, unless that would round what was written.
    Number(&'s str),
    String(&'s str),
}

impl<'s> Constant<'s> {
    /// The value as a key, or in a template.
    pub(crate) fn text(self) -> &'s str {
        match self {
            Self::Null => "null",
            Self::Bool(true) => "true",
            Self::Bool(false) => "false",
            Self::Number(text) | Self::String(text) => text,
        }
    }

    pub(crate) fn as_float(self) -> Option<f64> {
        if let Self::Number(text) = self { text.parse().ok() } else { None }
    }

    pub(crate) fn to_data(self, arena: &Bump) -> Data<'_> {
        match self {
            Self::Null => Data::Null,
            Self::Bool(value) => Data::Bool(value),
            Self::Number(text) => Data::Number(arena.alloc_str(text)),
            Self::String(text) => Data::String(arena.alloc_str(text)),
        }
    }
}

/// One of the operators `Uppercase`, `Lowercase`, `Capitalize` and `Uncapitalize`.
#[derive(Clone, Copy)]
pub(crate) struct Case {
    map: fn(&str) -> String,
    only_first: bool,
}

impl Case {
    pub(crate) fn named(name: &str) -> Option<Self> {
        let (map, only_first): (fn(&str) -> String, _) = match name {
            "Uppercase" => (str::to_uppercase, false),
            "Lowercase" => (str::to_lowercase, false),
            "Capitalize" => (str::to_uppercase, true),
            "Uncapitalize" => (str::to_lowercase, true),
            _ => return None,
        };
        Some(Self { map, only_first })
    }

    pub(crate) fn apply(self, text: &str) -> String {
        let (mapped, kept) =
            text.split_at(if self.only_first { text.ceil_char_boundary(1) } else { text.len() });
        (self.map)(mapped) + kept
    }
}

impl<'s> Project<'s, '_, '_> {
    /// The value of `expression` if it is a scalar literal, a signed number or a template without holes.
    pub(crate) fn literal(
        &self,
        scope: ScopeId,
        expression: &'s Expression<'s>,
    ) -> Result<Option<Constant<'s>>> {
        Ok(Some(match expression {
            Expression::NullLiteral(_) => Constant::Null,
            Expression::BooleanLiteral(literal) => Constant::Bool(literal.value),
            Expression::NumericLiteral(literal) => self.number(scope, literal, false)?,
            Expression::StringLiteral(literal) => self.string(scope, literal)?,
            Expression::TemplateLiteral(template) if template.expressions.is_empty() => {
                Constant::String(self.template_text(scope, &template.quasis[0])?)
            }
            Expression::UnaryExpression(unary) => match (unary.operator, &unary.argument) {
                (
                    sign @ (UnaryOperator::UnaryNegation | UnaryOperator::UnaryPlus),
                    Expression::NumericLiteral(literal),
                ) => self.number(scope, literal, sign == UnaryOperator::UnaryNegation)?,
                _ => return Ok(None),
            },
            _ => return Ok(None),
        }))
    }

    pub(crate) fn string(
        &self,
        scope: ScopeId,
        literal: &StringLiteral<'s>,
    ) -> Result<Constant<'s>> {
        let text = (!literal.lone_surrogates).then(|| Constant::String(literal.value.as_str()));
        text.ok_or_else(|| not_unicode(self.place(scope, literal)))
    }

    pub(crate) fn template_text(
        &self,
        scope: ScopeId,
        part: &TemplateElement<'s>,
    ) -> Result<&'s str> {
        let text = part.value.cooked.filter(|_| !part.lone_surrogates);
        text.map(|text| text.as_str()).ok_or_else(|| not_unicode(self.place(scope, part)))
    }

    pub(crate) fn number(
        &self,
        scope: ScopeId,
        literal: &NumericLiteral<'_>,
        is_negated: bool,
    ) -> Result<Constant<'s>> {
        let at = self.place(scope, literal);
        let number = match exact(self.text(at)) {
            Some(exact)
                if !literal.value.is_finite()
                    || Number::new(&exact)
                        != Number::new(ryu_js::Buffer::new().format(literal.value)) =>
            {
                Constant::Number(self.arena.alloc_str(&exact))
            }
            _ => self.float(literal.value, at)?,
        };
        Ok(if is_negated { self.negated(number.text()) } else { number })
    }

    pub(crate) fn negated(&self, number: &'s str) -> Constant<'s> {
        Constant::Number(match number.strip_prefix('-') {
            Some(positive) => positive,
            None if number == "0" => number,
            None => self.arena.alloc_str(&format!("-{number}")),
        })
    }

    /// The result of an arithmetic `operator`, if it has one for `operand`.
    pub(crate) fn unary(
        &self,
        operator: UnaryOperator,
        operand: Constant<'s>,
        at: Place,
    ) -> Result<Option<Constant<'s>>> {
        let result = operand.as_float().and_then(|it| unary_result(operator, it));
        result.map(|result| self.float(result, at)).transpose()
    }

    /// The result of `binary` with these operands, if it computes or compares numbers, or joins strings.
    pub(crate) fn binary(
        &mut self,
        scope: ScopeId,
        binary: &BinaryExpression<'s>,
        left: Constant<'s>,
        right: Constant<'s>,
    ) -> Result<Option<Constant<'s>>> {
        let (Some(operator), at) = (self.operator(scope, binary), self.place(scope, binary)) else {
            return Ok(None);
        };
        let has_string = [left, right].iter().any(|it| matches!(it, Constant::String(_)));
        if has_string && operator == BinaryOperator::Addition {
            return Ok(Some(Constant::String(
                self.concat([left.text(), right.text()].into_iter(), at)?,
            )));
        }
        let Some((left, right)) = left.as_float().zip(right.as_float()) else { return Ok(None) };
        match binary_result(operator, left, right) {
            Some(result) => self.float(result, at).map(Some),
            None => Ok(comparison(operator, left, right).map(Constant::Bool)),
        }
    }

    /// The parser is shown `%` for `/`, so the text decides, unless a comment makes that unclear.
    fn operator(&self, scope: ScopeId, binary: &BinaryExpression<'s>) -> Option<BinaryOperator> {
        let between = Span::new(binary.left.span().end, binary.right.span().start);
        let between = self.text(self.place(scope, &between));
        match binary.operator {
            BinaryOperator::Remainder if !between.contains('%') => Some(BinaryOperator::Division),
            BinaryOperator::Remainder if between.contains('/') => None,
            operator => Some(operator),
        }
    }

    pub(crate) fn float(&self, value: f64, at: Place) -> Result<Constant<'s>> {
        if !value.is_finite() {
            return Err(BuildError::invalid(at.origin(), "this number is not finite"));
        }
        Ok(Constant::Number(self.arena.alloc_str(ryu_js::Buffer::new().format(value))))
    }
}

fn not_unicode(at: Place) -> BuildError {
    BuildError::unsupported(at.origin(), "a string with a lone surrogate can be in no record")
}

/// A numeric literal in JSON's syntax, with all of its digits.
fn exact(written: &str) -> Option<String> {
    let digits = written.replace('_', "").to_ascii_lowercase();
    for (prefix, radix) in [("0x", 16), ("0o", 8), ("0b", 2)] {
        if let Some(digits) = digits.strip_prefix(prefix) {
            return Some(u128::from_str_radix(digits, radix).ok()?.to_string());
        }
    }
    if matches!(digits.as_bytes(), [b'0', b'0'..=b'9', ..]) {
        return None;
    }
    let zero = if digits.starts_with('.') { "0" } else { "" };
    Some(format!("{zero}{}", digits.replace(".e", "e").trim_end_matches('.')))
}

/// A number as JavaScript's bitwise operators see it.
fn bits(value: f64) -> i32 {
    value.trunc().rem_euclid(4_294_967_296.0) as u32 as i32
}

fn unary_result(operator: UnaryOperator, operand: f64) -> Option<f64> {
    match operator {
        UnaryOperator::UnaryPlus => Some(operand),
        UnaryOperator::UnaryNegation => Some(-operand),
        UnaryOperator::BitwiseNot => Some((!bits(operand)).into()),
        _ => None,
    }
}

fn binary_result(operator: BinaryOperator, left: f64, right: f64) -> Option<f64> {
    let shift = bits(right) as u32;
    Some(match operator {
        BinaryOperator::Addition => left + right,
        BinaryOperator::Subtraction => left - right,
        BinaryOperator::Multiplication => left * right,
        BinaryOperator::Division => left / right,
        BinaryOperator::Remainder => left % right,
        BinaryOperator::Exponential => left.powf(right),
        BinaryOperator::ShiftLeft => bits(left).wrapping_shl(shift).into(),
        BinaryOperator::ShiftRight => bits(left).wrapping_shr(shift).into(),
        BinaryOperator::ShiftRightZeroFill => (bits(left) as u32).wrapping_shr(shift).into(),
        BinaryOperator::BitwiseOR => (bits(left) | bits(right)).into(),
        BinaryOperator::BitwiseAnd => (bits(left) & bits(right)).into(),
        BinaryOperator::BitwiseXOR => (bits(left) ^ bits(right)).into(),
        _ => return None,
    })
}

fn comparison(operator: BinaryOperator, left: f64, right: f64) -> Option<bool> {
    Some(match operator {
        BinaryOperator::LessThan => left < right,
        BinaryOperator::LessEqualThan => left <= right,
        BinaryOperator::GreaterThan => left > right,
        BinaryOperator::GreaterEqualThan => left >= right,
        _ => return None,
    })
}
