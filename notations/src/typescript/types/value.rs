//! `typeof`, for the values whose type shows without inference through calls.

use oxc_ast::ast::{
    BinaryExpression, BinaryOperator, Expression, Function, TSType, TSTypeName, TemplateLiteral,
    UnaryOperator,
};
use tapeline_ir::BuildError;
use tapeline_ir::Types;
use tapeline_ir::wording::Quoted;

use super::object::Draft;
use super::ty::{Env, Kind, Lazy, Leaf, Ty};
use super::{Evaluator, TypeKey, unsupported};
use crate::Result;
use crate::typescript::algebra::is_assignable;
use crate::typescript::script::{
    Constant, Declaration, Declared, Evaluate, Meaning, Place, ScopeId, Symbol, from_package,
};

/// Where a value stands, which decides whether its literals are widened.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Context<'s> {
    /// Within `as const`: nothing is widened, and arrays are tuples.
    Const,
    /// In a `const` declaration: a scalar keeps its literal type, and what an object holds does not.
    Plain,
    /// In `Object.freeze`: the members of an object are as in a `const` declaration.
    Frozen,
    /// Where it can be changed. A literal stays only if the type that it `satisfies` has its like.
    Mutable(Option<Ty<'s>>),
}

impl Context<'_> {
    pub(super) const WIDENED: Self = Self::Mutable(None);
}

impl<'s> Evaluator<'s, '_, '_> {
    pub(super) fn type_of(&mut self, name: &'s TSTypeName<'s>, scope: ScopeId) -> Result<Ty<'s>> {
        let at = self.project.place(scope, name);
        if let TSTypeName::QualifiedName(path) = name
            && self.project.resolve(scope, &path.left, Meaning::Container).is_err()
        {
            let object = self.nested(at, |this| this.type_of(&path.left, scope))?;
            let key = self.literal(Constant::String(path.right.name.as_str()), at);
            return self.index(object, key, at);
        }
        let symbol = self.project.resolve(scope, name, Meaning::Value)?;
        self.symbol_value(symbol, at)
    }

    /// The type of the value that `symbol` names.
    pub(super) fn symbol_value(&mut self, symbol: Symbol<'s>, at: Place) -> Result<Ty<'s>> {
        self.symbol_value_in(symbol, Context::Plain, at)
    }

    fn symbol_value_in(
        &mut self,
        symbol: Symbol<'s>,
        context: Context<'s>,
        at: Place,
    ) -> Result<Ty<'s>> {
        let declared = match symbol {
            Symbol::Declared(declared) => declared,
            Symbol::Package { package, export } => return Err(from_package(package, export, at)),
            Symbol::EnumMember(of, _) if context == Context::WIDENED => {
                return self.symbol_type(Symbol::Declared(of), &[], Env::new(of.scope), at);
            }
            _ => return self.symbol_type(symbol, &[], Env::new(ScopeId::ROOT), at),
        };
        match (declared.declaration, self.written_type(declared)) {
            (Declaration::Enum(_), _) => self.enum_object(declared, at),
            (Declaration::Constant(value), Some(written)) => {
                self.narrowed(written, value, declared.scope, at)
            }
            (_, Some(written)) => Ok(self.defer(written, Env::new(declared.scope))),
            (Declaration::Constant(value), _) => {
                Ok(self.defer_value(value, declared.scope, context))
            }
            (Declaration::Function(function), _) => {
                Ok(self.function_value(function, declared.scope, at))
            }
            (Declaration::Class(class), _) => self.constructor(declared, class, at),
            _ => Err(not_plain(declared.name, at)),
        }
    }

    fn written_type(&self, variable: Declared<'s>) -> Option<&'s TSType<'s>> {
        self.project.declarations(variable).into_iter().find_map(|(found, _)| match found {
            Declaration::Variable(written) => written,
            _ => None,
        })
    }

    /// The `written` type of a constant. Further down in its own file, the compiler narrows a union
    /// to the members that `value` can be.
    fn narrowed(
        &mut self,
        written: &'s TSType<'s>,
        value: &'s Expression<'s>,
        scope: ScopeId,
        at: Place,
    ) -> Result<Ty<'s>> {
        let (ty, place) = (self.defer(written, Env::new(scope)), self.project.place(scope, value));
        let is_later = at.source == place.source && at.span.range().start >= place.span.range().end;
        if !is_later || self.members(ty)?.len() < 2 {
            return Ok(ty);
        }
        let given = self.defer_value(value, scope, Context::Mutable(Some(ty)));
        let Ok(&[given]) = self.members(given) else { return Ok(ty) };
        let narrowed = self.filter(ty, at, |this, member| {
            Ok(is_assignable(this, given, member).unwrap_or(true))
        })?;
        Ok(if self.members(narrowed)?.is_empty() { ty } else { narrowed })
    }

    fn enum_object(&mut self, declared: Declared<'s>, at: Place) -> Result<Ty<'s>> {
        let mut draft = Draft::default();
        for member in self.project.enum_members(declared)? {
            let ty = self.literal(member.value, member.place);
            draft.set(self.property(Constant::String(member.name), ty, false, member.place));
        }
        self.object(draft, at)
    }

    pub(super) fn defer_value(
        &mut self,
        value: &'s Expression<'s>,
        scope: ScopeId,
        context: Context<'s>,
    ) -> Ty<'s> {
        let key = TypeKey::Value(std::ptr::from_ref(value).addr(), context);
        let place = self.project.place(scope, value);
        self.make_once(key, Kind::Lazy(Lazy::Value(value, scope, context)), place)
    }

    pub(super) fn value_type(
        &mut self,
        value: &'s Expression<'s>,
        scope: ScopeId,
        context: Context<'s>,
        at: Place,
    ) -> Result<Ty<'s>> {
        if let Some(literal) = self.project.literal(scope, value)? {
            return self.literal_in(literal, context, at);
        }
        if let Some(symbol) = self.project.symbol_of(scope, value)? {
            return self.named_value(symbol, context, at);
        }
        let mut part = |part, context| self.defer_value(part, scope, context);
        match value {
            Expression::StaticMemberExpression(access) => {
                let object = part(&access.object, Context::Plain);
                let key = self.literal(Constant::String(access.property.name.as_str()), at);
                self.index(object, key, at)
            }
            Expression::ComputedMemberExpression(access) => {
                let [object, key] =
                    [&access.object, &access.expression].map(|it| part(it, Context::Plain));
                self.index(object, key, at)
            }
            Expression::ConditionalExpression(choice) => {
                let both = [&choice.consequent, &choice.alternate].map(|it| part(it, context));
                Ok(self.union(&both, at))
            }
            Expression::TSNonNullExpression(it) => {
                let operand = part(&it.expression, context);
                self.without(operand, &[Leaf::NULL, Leaf::Undefined], at)
            }
            Expression::TSSatisfiesExpression(it) => {
                self.satisfying(&it.expression, &it.type_annotation, scope, context)
            }
            Expression::TSAsExpression(it) => {
                Ok(self.asserted(&it.expression, &it.type_annotation, scope))
            }
            Expression::TSTypeAssertion(it) => {
                Ok(self.asserted(&it.expression, &it.type_annotation, scope))
            }
            Expression::ArrayExpression(array) => self.array_value(array, scope, context, at),
            Expression::ObjectExpression(object) => self.object_value(object, scope, context, at),
            Expression::TemplateLiteral(text) => self.template_value(text, scope, context, at),
            Expression::BinaryExpression(binary) => self.binary_value(binary, scope, at),
            Expression::NewExpression(new) => {
                self.instance_of(&new.callee, new.type_arguments.as_deref(), Env::new(scope))
            }
            _ => self.other_value(value, scope, at),
        }
    }

    /// The type of a value that does not depend on where it stands.
    fn other_value(
        &mut self,
        value: &'s Expression<'s>,
        scope: ScopeId,
        at: Place,
    ) -> Result<Ty<'s>> {
        let leaf = match value {
            Expression::UnaryExpression(unary) if unary.operator == UnaryOperator::Void => {
                Leaf::Undefined
            }
            Expression::UnaryExpression(unary) if unary.operator.is_arithmetic() => {
                let operand = self.defer_value(&unary.argument, scope, Context::Plain);
                if self.has(operand, Leaf::BIGINT)? { Leaf::BIGINT } else { Leaf::Number }
            }
            Expression::CallExpression(call) => {
                let first = call.arguments.first().and_then(|it| it.as_expression());
                match (self.project.text(self.project.place(scope, &call.callee)), first) {
                    ("Object.freeze", Some(frozen)) => {
                        return Ok(self.defer_value(frozen, scope, Context::Frozen));
                    }
                    ("Symbol" | "Symbol.for", _) => Leaf::SYMBOL,
                    _ => return Err(not_plain(self.project.text(at), at)),
                }
            }
            Expression::BigIntLiteral(_) => Leaf::BIGINT,
            Expression::RegExpLiteral(_) => Leaf::Runtime("RegExp"),
            Expression::ClassExpression(_) => Leaf::CONSTRUCTOR,
            Expression::FunctionExpression(it) => return Ok(self.function_value(it, scope, at)),
            Expression::ArrowFunctionExpression(it) => {
                let (generics, result) = (it.type_parameters.as_deref(), it.return_type.as_deref());
                let env = Env::new(scope);
                return Ok(self.function(Leaf::FUNCTION, generics, &it.params, result, env, at));
            }
            _ if value.is_undefined() => Leaf::Undefined,
            _ => return Err(not_plain(self.project.text(at), at)),
        };
        Ok(self.leaf(leaf, at))
    }

    fn function_value(&mut self, it: &'s Function<'s>, scope: ScopeId, at: Place) -> Ty<'s> {
        let (generics, result) = (it.type_parameters.as_deref(), it.return_type.as_deref());
        self.function(Leaf::FUNCTION, generics, &it.params, result, Env::new(scope), at)
    }

    fn named_value(
        &mut self,
        symbol: Symbol<'s>,
        context: Context<'s>,
        at: Place,
    ) -> Result<Ty<'s>> {
        let plain = self.symbol_value(symbol, at)?;
        match (context, self.only_literal(plain)?) {
            (Context::Mutable(expected), Some(value)) if !self.expects(expected, value)? => {
                self.symbol_value_in(symbol, Context::WIDENED, at)
            }
            _ => Ok(plain),
        }
    }

    fn only_literal(&mut self, ty: Ty<'s>) -> Result<Option<Constant<'s>>> {
        let &[only] = self.members(ty)? else { return Ok(None) };
        Ok(match self.shape(only)?.as_leaf() {
            Some(Leaf::Literal(value)) => Some(value),
            _ => None,
        })
    }

    fn literal_in(
        &mut self,
        value: Constant<'s>,
        context: Context<'s>,
        at: Place,
    ) -> Result<Ty<'s>> {
        Ok(match context {
            Context::Mutable(expected) if !self.expects(expected, value)? => {
                self.widened(value, at)
            }
            _ => self.literal(value, at),
        })
    }

    /// Whether `expected` has literals of the type of `value`.
    fn expects(&mut self, expected: Option<Ty<'s>>, value: Constant<'s>) -> Result<bool> {
        let Some(expected) = expected else { return Ok(false) };
        Ok(self.shapes(expected)?.iter().any(|shape| match shape.as_leaf() {
            Some(Leaf::Literal(like)) => {
                std::mem::discriminant(&like) == std::mem::discriminant(&value)
            }
            Some(Leaf::Template(_)) => matches!(value, Constant::String(_)),
            _ => false,
        }))
    }

    fn widened(&self, value: Constant<'s>, at: Place) -> Ty<'s> {
        match value {
            Constant::Null => self.leaf(Leaf::NULL, at),
            Constant::Bool(_) => self.boolean(at),
            Constant::Number(_) => self.leaf(Leaf::Number, at),
            Constant::String(_) => self.leaf(Leaf::String, at),
        }
    }

    fn asserted(
        &mut self,
        value: &'s Expression<'s>,
        ty: &'s TSType<'s>,
        scope: ScopeId,
    ) -> Ty<'s> {
        if ty.is_const_type_reference() {
            self.defer_value(value, scope, Context::Const)
        } else {
            self.defer(ty, Env::new(scope))
        }
    }

    fn satisfying(
        &mut self,
        value: &'s Expression<'s>,
        ty: &'s TSType<'s>,
        scope: ScopeId,
        context: Context<'s>,
    ) -> Result<Ty<'s>> {
        let is_container =
            matches!(value, Expression::ArrayExpression(_) | Expression::ObjectExpression(_));
        let context = match context {
            Context::Plain | Context::Mutable(_) if is_container => {
                Context::Mutable(Some(self.defer(ty, Env::new(scope))))
            }
            _ => context,
        };
        Ok(self.defer_value(value, scope, context))
    }

    /// A template has a literal type if each of its holes has one.
    fn template_value(
        &mut self,
        template: &'s TemplateLiteral<'s>,
        scope: ScopeId,
        context: Context<'s>,
        at: Place,
    ) -> Result<Ty<'s>> {
        if context == Context::WIDENED {
            return Ok(self.leaf(Leaf::String, at));
        }
        let mut parts = vec![self.project.template_text(scope, &template.quasis[0])?];
        for (hole, text) in template.expressions.iter().zip(&template.quasis[1..]) {
            let hole = self.defer_value(hole, scope, Context::Plain);
            match self.only_literal(hole)? {
                Some(value) => {
                    parts.extend([value.text(), self.project.template_text(scope, text)?])
                }
                None if context == Context::Const => {
                    return Err(not_plain(self.project.text(at), at));
                }
                None => return Ok(self.leaf(Leaf::String, at)),
            }
        }
        let text = self.project.concat(parts.into_iter(), at)?;
        self.literal_in(Constant::String(text), context, at)
    }

    fn binary_value(
        &mut self,
        binary: &'s BinaryExpression<'s>,
        scope: ScopeId,
        at: Place,
    ) -> Result<Ty<'s>> {
        let operator = binary.operator;
        if !operator.is_arithmetic() && !operator.is_bitwise() {
            return Ok(self.boolean(at));
        }
        let [left, right] =
            [&binary.left, &binary.right].map(|it| self.defer_value(it, scope, Context::Plain));
        let is_sum = operator == BinaryOperator::Addition;
        let left = self.json_types(left)?;
        if is_sum && (left == Types::STRING || self.json_types(right)? == Types::STRING) {
            Ok(self.leaf(Leaf::String, at))
        } else if left == Types::NUMBER {
            Ok(self.leaf(Leaf::Number, at))
        } else {
            Err(not_plain(self.project.text(at), at))
        }
    }
}

fn not_plain(value: &str, at: Place) -> BuildError {
    let value = Quoted(value);
    unsupported(
        at,
        &format!("{value} is no literal and has no written type, so taking its type is"),
    )
}
