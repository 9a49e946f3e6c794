//! JavaScript's operators and template strings.

use oxc_ast::ast::{
    BinaryExpression, BinaryOperator, LogicalExpression, LogicalOperator, TemplateLiteral,
    UnaryExpression, UnaryOperator,
};

use super::Interpreter;
use super::expression::Env;
use super::value::{Datum, Value};
use crate::Result;
use crate::typescript::script::{Constant, Place};

impl<'s> Interpreter<'s, '_, '_> {
    pub(super) fn template_string(
        &mut self,
        template: &'s TemplateLiteral<'s>,
        env: Env<'s>,
        at: Place,
    ) -> Result<Value<'s>> {
        let mut parts = Vec::new();
        for (index, text) in template.quasis.iter().enumerate() {
            parts.push(self.project.template_text(env.scope, text)?);
            if let Some(hole) = template.expressions.get(index) {
                parts.push(self.text_of(hole, env)?);
            }
        }
        Ok(Value::string(self.project.concat(parts.into_iter(), at)?, at))
    }

    pub(super) fn unary_operation(
        &mut self,
        unary: &'s UnaryExpression<'s>,
        env: Env<'s>,
        at: Place,
    ) -> Result<Value<'s>> {
        let operand = self.evaluate(&unary.argument, env)?;
        let result = match (unary.operator, operand.as_constant()) {
            (UnaryOperator::LogicalNot, _) => Some(Constant::Bool(!operand.is_truthy())),
            (UnaryOperator::Typeof, _) => type_of(operand).map(Constant::String),
            (operator, Some(operand)) => self.project.unary(operator, operand, at)?,
            (_, None) => None,
        };
        self.operation_result(result, at)
    }

    pub(super) fn binary_operation(
        &mut self,
        binary: &'s BinaryExpression<'s>,
        env: Env<'s>,
        at: Place,
    ) -> Result<Value<'s>> {
        let (left, right) = (self.evaluate(&binary.left, env)?, self.evaluate(&binary.right, env)?);
        let result = match (binary.operator, left.as_constant().zip(right.as_constant())) {
            (BinaryOperator::StrictEquality, _) => is_same(left, right).map(Constant::Bool),
            (BinaryOperator::StrictInequality, _) => {
                is_same(left, right).map(|it| Constant::Bool(!it))
            }
            (_, Some((left, right))) => self.project.binary(env.scope, binary, left, right)?,
            (_, None) => None,
        };
        self.operation_result(result, at)
    }

    pub(super) fn logical_operation(
        &mut self,
        logical: &'s LogicalExpression<'s>,
        env: Env<'s>,
    ) -> Result<Value<'s>> {
        let left = self.evaluate(&logical.left, env)?;
        let is_decided = match logical.operator {
            LogicalOperator::Or => left.is_truthy(),
            LogicalOperator::And => !left.is_truthy(),
            LogicalOperator::Coalesce => {
                !matches!(left.datum, Datum::Undefined | Datum::Constant(Constant::Null))
            }
        };
        if is_decided { Ok(left) } else { self.evaluate(&logical.right, env) }
    }

    fn operation_result(&self, result: Option<Constant<'s>>, at: Place) -> Result<Value<'s>> {
        result.map(|it| Value::constant(it, at)).ok_or_else(|| self.not_static("operation", at))
    }
}

/// `left === right`, unless both are objects, whose identity is not kept.
fn is_same<'s>(left: Value<'s>, right: Value<'s>) -> Option<bool> {
    match (left.datum, right.datum) {
        (Datum::Constant(left), Datum::Constant(right)) => Some(left == right),
        (Datum::Undefined, Datum::Undefined) => Some(true),
        (Datum::Constant(_) | Datum::Undefined, _) | (_, Datum::Constant(_) | Datum::Undefined) => {
            Some(false)
        }
        _ => None,
    }
}

fn type_of(value: Value<'_>) -> Option<&'static str> {
    Some(match value.datum {
        Datum::Undefined => "undefined",
        Datum::Constant(Constant::Bool(_)) => "boolean",
        Datum::Constant(Constant::Number(_)) => "number",
        Datum::Constant(Constant::String(_)) => "string",
        Datum::Constant(Constant::Null) | Datum::Array(_) | Datum::Object(_) => "object",
        Datum::Function(_) => "function",
        _ => return None,
    })
}
