//! Destructuring, of parameters and of constants.

use oxc_ast::ast::{BindingPattern, BindingProperty, Expression};
use tapeline_ir::BuildError;

use super::Interpreter;
use super::expression::Env;
use super::value::{Datum, Value};
use crate::Result;
use crate::typescript::script::{Declared, Evaluate, Place};

impl<'s> Interpreter<'s, '_, '_> {
    pub(super) fn or_default(
        &mut self,
        given: Option<Value<'s>>,
        default: Option<&'s Expression<'s>>,
        env: Env<'s>,
        at: Place,
    ) -> Result<Value<'s>> {
        match (given.filter(|it| !matches!(it.datum, Datum::Undefined)), default) {
            (Some(value), _) => Ok(value),
            (None, Some(default)) => self.evaluate(default, env),
            (None, None) => Ok(Value { datum: Datum::Undefined, place: at }),
        }
    }

    /// The part of `initializer` that `pattern` gives the name of `declared`. Other members are left alone.
    pub(super) fn destructured(
        &mut self,
        declared: Declared<'s>,
        pattern: &'s BindingPattern<'s>,
        initializer: &'s Expression<'s>,
        at: Place,
    ) -> Result<Value<'s>> {
        let (env, name) = (
            Env::new(declared.scope),
            self.project.text(self.project.place(declared.scope, pattern)),
        );
        self.project.read(name.len(), at)?;
        let whole = self.constant(Declared { name, ..declared }, initializer, at)?;
        let binds = |part: &&BindingProperty<'s>| {
            part.value.get_binding_identifiers().iter().any(|id| id.name.as_str() == declared.name)
        };
        let parts =
            if let BindingPattern::ObjectPattern(it) = pattern { &it.properties[..] } else { &[] };
        let env = match parts.iter().find(binds) {
            Some(part) => self.destructure_member(part, whole, env)?,
            None => self.destructure(pattern, whole, env)?,
        };
        self.name(declared.name, env, at)
    }

    fn destructure_member(
        &mut self,
        part: &'s BindingProperty<'s>,
        object: Value<'s>,
        env: Env<'s>,
    ) -> Result<Env<'s>> {
        let (key, at) = (self.key(&part.key, env)?, self.project.place(env.scope, part));
        let member = match (self.member_of(object, key, at)?, object.datum) {
            (Some(member), _) => member,
            (None, Datum::Object(_) | Datum::Module(_)) => {
                Value { datum: Datum::Undefined, place: at }
            }
            (None, _) => return Err(self.not_static("pattern", at)),
        };
        self.destructure(&part.value, member, env)
    }

    /// `env` with the names that `pattern` gives to the parts of `value`.
    pub(super) fn destructure(
        &mut self,
        pattern: &'s BindingPattern<'s>,
        value: Value<'s>,
        mut env: Env<'s>,
    ) -> Result<Env<'s>> {
        let at = self.project.place(env.scope, pattern);
        let absent = Value { datum: Datum::Undefined, place: at };
        self.nested(at, |this| {
            match pattern {
                BindingPattern::BindingIdentifier(id) => {
                    this.project.spend(env.locals.len(), at)?;
                    env.locals =
                        this.project.slice(&[env.locals, &[(id.name.as_str(), value)]].concat());
                }
                BindingPattern::AssignmentPattern(it) => {
                    let value = this.or_default(Some(value), Some(&it.right), env, at)?;
                    env = this.destructure(&it.left, value, env)?;
                }
                BindingPattern::ArrayPattern(it) if it.rest.is_none() => {
                    let elements =
                        value.expect_array(at)?.iter().copied().chain(std::iter::repeat(absent));
                    for (part, element) in it.elements.iter().zip(elements) {
                        env = part
                            .as_ref()
                            .map_or(Ok(env), |it| this.destructure(it, element, env))?;
                    }
                }
                BindingPattern::ObjectPattern(it) if it.rest.is_none() => {
                    for part in &it.properties {
                        env = this.destructure_member(part, value, env)?;
                    }
                }
                _ => {
                    return Err(BuildError::unsupported(
                        at.origin(),
                        "a pattern with a rest is not supported",
                    ));
                }
            }
            Ok(env)
        })
    }
}
