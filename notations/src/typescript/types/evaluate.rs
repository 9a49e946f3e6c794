//! Evaluates written types, one level at a time.

use oxc_ast::ast::{TSLiteral, TSType, TSTypeName, TSTypeOperatorOperator, TSTypeQueryExprName};
use tapeline_ir::BuildError;
use tapeline_ir::wording::Quoted;

use super::ty::{Env, Kind, Lazy, Leaf, Ty};
use super::{Evaluator, TypeKey, unsupported};
use crate::Result;
use crate::typescript::script::{Constant, Evaluate, Meaning, Place};

impl<'s> Evaluator<'s, '_, '_> {
    /// The type that is `written`, to be evaluated when it is needed.
    pub(super) fn defer(&mut self, written: &'s TSType<'s>, env: Env<'s>) -> Ty<'s> {
        let place = self.project.place(env.scope, written);
        let text = self.project.text(place);
        // If this is over the limit, so is the next step that can fail.
        _ = self.project.read(text.len() * env.parameters.len(), place);
        let used = env.parameters.iter().filter(|parameter| mentions(text, parameter.name));
        let used = used.flat_map(|it| [it.argument].into_iter().chain(it.key_source));
        let arguments = used.map(|argument| argument.number).collect();
        let key = TypeKey::Written(std::ptr::from_ref(written).addr(), arguments);
        self.make_once(key, Kind::Lazy(Lazy::Written(written, env)), place)
    }

    /// `ty`, evaluated until it is no longer lazy.
    pub(super) fn force(&mut self, ty: Ty<'s>) -> Result<Ty<'s>> {
        let Kind::Lazy(lazy) = ty.kind else { return Ok(ty) };
        if let Some(&known) = self.memo.forced.get(&ty) {
            return known.ok_or_else(|| self.cycle(ty));
        }
        self.memo.forced.insert(ty, None);
        let forced = self.nested(ty.place, |this| {
            let next = this.step(lazy, ty.place)?;
            this.force(next)
        });
        match forced {
            Ok(forced) => self.memo.forced.insert(ty, Some(forced)),
            Err(_) => self.memo.forced.remove(&ty),
        };
        forced
    }

    pub(super) fn cycle(&self, ty: Ty<'s>) -> BuildError {
        let name = Quoted(self.project.text(ty.place));
        let message = format!(
            "the type {name} refers to itself without passing through a property or element"
        );
        BuildError::invalid(ty.place.origin(), message)
    }

    pub(super) fn step(&mut self, lazy: Lazy<'s>, at: Place) -> Result<Ty<'s>> {
        match lazy {
            Lazy::Written(written, env) => self.written(written, env, at),
            Lazy::Interface(declared, env) => {
                let shape = self.interface(declared, env, at)?;
                self.memo.interfaces.insert(shape);
                Ok(shape)
            }
            Lazy::Parameters(list, env) => self.parameter_tuple(list, env, at),
            Lazy::Placeholder => Err(unsupported(at, "\"infer\" in this position is")),
            Lazy::Value(value, scope, context) => self.value_type(value, scope, context, at),
            Lazy::Retyped(ty, types) => self.retyped(ty, types, at),
            Lazy::Intersection(operands) => self.intersect(operands, at),
            Lazy::Defined(ty) => self.without(ty, &[Leaf::Undefined], at),
            Lazy::Missing => Err(BuildError::invalid(
                at.origin(),
                "no type is written here; write \"unknown\" to admit every value",
            )),
        }
    }

    fn written(&mut self, ty: &'s TSType<'s>, env: Env<'s>, at: Place) -> Result<Ty<'s>> {
        if let Some(leaf) = keyword(ty) {
            return Ok(self.leaf(leaf, at));
        }
        match ty {
            TSType::TSNeverKeyword(_) => Ok(self.union(&[], at)),
            TSType::TSBooleanKeyword(_) => Ok(self.boolean(at)),
            TSType::TSLiteralType(literal) => self.literal_type(&literal.literal, env, at),
            TSType::TSTemplateLiteralType(template) => self.template(template, env, at),
            TSType::TSArrayType(array) => {
                let element = self.defer(&array.element_type, env);
                Ok(self.make(Kind::Array(element), at))
            }
            TSType::TSTupleType(tuple) => self.written_tuple(tuple, env, at),
            TSType::TSTypeLiteral(object) => self.object_literal(&object.members, env, at),
            TSType::TSMappedType(mapped) => self.mapped(mapped, env, at),
            TSType::TSUnionType(union) => {
                let operands = self.defer_all(&union.types, env);
                Ok(self.union(&operands, at))
            }
            TSType::TSIntersectionType(intersection) => {
                let operands = self.defer_all(&intersection.types, env);
                match self.absorbing_any(&operands)? {
                    Some(any) => Ok(any),
                    None => self.intersect(&operands, at),
                }
            }
            TSType::TSTypeReference(reference) => {
                self.reference(&reference.type_name, reference.type_arguments.as_deref(), env, at)
            }
            TSType::TSIndexedAccessType(access) => {
                let object = self.defer(&access.object_type, env);
                let keys = self.defer(&access.index_type, env);
                self.index(object, keys, at)
            }
            TSType::TSTypeOperatorType(operator) => {
                let operand = self.defer(&operator.type_annotation, env);
                match operator.operator {
                    TSTypeOperatorOperator::Keyof => self.key_of(operand, at),
                    TSTypeOperatorOperator::Readonly | TSTypeOperatorOperator::Unique => {
                        Ok(operand)
                    }
                }
            }
            TSType::TSParenthesizedType(inner) => Ok(self.defer(&inner.type_annotation, env)),
            TSType::TSTypeQuery(query)
                if self.project.text(self.project.place(env.scope, &query.expr_name))
                    == "globalThis" =>
            {
                Ok(self.leaf(Leaf::Runtime("globalThis"), at))
            }
            TSType::TSTypeQuery(query) => match &query.expr_name {
                TSTypeQueryExprName::TSImportType(import) => {
                    let symbol = self.project.resolve_import(env.scope, import, Meaning::Value)?;
                    self.symbol_value(symbol, at)
                }
                name => self.type_of(name.to_ts_type_name(), env.scope),
            },
            TSType::TSConditionalType(conditional) => self.conditional(conditional, env, at),
            TSType::TSInferType(infer) => match env.get(&infer.type_parameter.name.name) {
                Some(inferred) => Ok(inferred.ty),
                None => {
                    let message =
                        "\"infer\" can stand only after the \"extends\" of a conditional type";
                    Err(BuildError::invalid(at.origin(), message))
                }
            },
            TSType::TSFunctionType(it) => {
                let (generics, result) = (it.type_parameters.as_deref(), Some(&*it.return_type));
                Ok(self.function(Leaf::FUNCTION, generics, &it.params, result, env, at))
            }
            TSType::TSConstructorType(it) => {
                let (generics, result) = (it.type_parameters.as_deref(), Some(&*it.return_type));
                Ok(self.function(Leaf::CONSTRUCTOR, generics, &it.params, result, env, at))
            }
            TSType::TSTypePredicate(it) if it.asserts => Ok(self.leaf(Leaf::Undefined, at)),
            TSType::TSTypePredicate(_) => Ok(self.boolean(at)),
            TSType::TSThisType(_) => Err(unsupported(at, "the type \"this\" is")),
            TSType::TSImportType(import) => {
                let symbol = self.project.resolve_import(env.scope, import, Meaning::Type)?;
                let arguments = import.type_arguments.as_ref().map_or(&[][..], |list| &list.params);
                self.symbol_type(symbol, arguments, env, at)
            }
            _ => Err(unsupported(at, &format!("the type {} is", Quoted(self.project.text(at))))),
        }
    }

    pub(super) fn defer_all(&mut self, types: &'s [TSType<'s>], env: Env<'s>) -> Vec<Ty<'s>> {
        types.iter().map(|written| self.defer(written, env)).collect()
    }

    pub(super) fn literal(&self, value: Constant<'s>, at: Place) -> Ty<'s> {
        self.leaf(Leaf::Literal(value), at)
    }

    pub(super) fn boolean(&self, at: Place) -> Ty<'s> {
        self.union(&[true, false].map(|it| self.literal(Constant::Bool(it), at)), at)
    }

    fn literal_type(
        &mut self,
        literal: &'s TSLiteral<'s>,
        Env { scope, .. }: Env<'s>,
        at: Place,
    ) -> Result<Ty<'s>> {
        let value = match literal {
            TSLiteral::BooleanLiteral(literal) => Constant::Bool(literal.value),
            TSLiteral::NumericLiteral(literal) => self.project.number(scope, literal, false)?,
            TSLiteral::StringLiteral(literal) => self.project.string(scope, literal)?,
            TSLiteral::TemplateLiteral(template) => {
                Constant::String(self.project.template_text(scope, &template.quasis[0])?)
            }
            TSLiteral::UnaryExpression(negative) => {
                match self.project.literal(scope, &negative.argument)? {
                    Some(Constant::Number(number)) => self.project.negated(number),
                    _ => return Ok(self.leaf(Leaf::BIGINT, at)),
                }
            }
            TSLiteral::BigIntLiteral(_) => return Ok(self.leaf(Leaf::BIGINT, at)),
        };
        Ok(self.literal(value, at))
    }
}

fn keyword(ty: &TSType<'_>) -> Option<Leaf<'static>> {
    Some(match ty {
        TSType::TSAnyKeyword(_) => Leaf::Any,
        TSType::TSUnknownKeyword(_) => Leaf::Unknown,
        TSType::TSUndefinedKeyword(_) | TSType::TSVoidKeyword(_) => Leaf::Undefined,
        TSType::TSNullKeyword(_) => Leaf::NULL,
        TSType::TSStringKeyword(_) => Leaf::String,
        TSType::TSNumberKeyword(_) => Leaf::Number,
        TSType::TSObjectKeyword(_) => Leaf::NonPrimitive,
        TSType::TSBigIntKeyword(_) => Leaf::BIGINT,
        TSType::TSSymbolKeyword(_) => Leaf::SYMBOL,
        _ => return None,
    })
}

/// The name that `ty` consists of, if it is no more than a name.
pub(super) fn bare_name<'s>(ty: &TSType<'s>) -> Option<&'s str> {
    let TSType::TSTypeReference(reference) = ty else { return None };
    match (&reference.type_name, &reference.type_arguments) {
        (TSTypeName::IdentifierReference(id), None) => Some(id.name.as_str()),
        _ => None,
    }
}

/// Whether `text` may use `name`. An escape could spell any name.
pub(super) fn mentions(text: &str, name: &str) -> bool {
    let is_in_word = |c: char| c.is_ascii_alphanumeric() || c == '_';
    let stands_alone = |(start, _)| {
        !text[..start].ends_with(is_in_word) && !text[start + name.len()..].starts_with(is_in_word)
    };
    text.match_indices(name).any(stands_alone) || text.contains("\\u")
}
