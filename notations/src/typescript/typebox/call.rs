//! Calls: of builders, of their methods, and of functions that only return an expression.

use oxc_ast::ast::{
    Argument, ArrowFunctionBody, ArrowFunctionExpression, CallExpression, Expression,
    FormalParameters, Function, FunctionBody, Statement,
};
use tapeline_ir::BuildError;

use super::Interpreter;
use super::builders::{Call, runtime_type};
use super::expression::Env;
use super::library::Method;
use super::value::{Datum, Value};
use super::version::Version;
use crate::Result;
use crate::typescript::script::Place;

const MAX_CALLS: usize = 64;

pub(super) struct Closure<'s> {
    parameters: &'s FormalParameters<'s>,
    /// What it returns, if that is all that it does.
    result: Option<&'s Expression<'s>>,
    env: Env<'s>,
}

impl<'s> Interpreter<'s, '_, '_> {
    pub(super) fn arrow(
        &self,
        arrow: &'s ArrowFunctionExpression<'s>,
        env: Env<'s>,
        at: Place,
    ) -> Value<'s> {
        let result = match &arrow.body {
            ArrowFunctionBody::FunctionBody(body) => returned(body),
            body => body.as_expression(),
        };
        let result = result.filter(|_| !arrow.r#async);
        self.closure(Closure { parameters: &arrow.params, result, env }, at)
    }

    pub(super) fn function(
        &self,
        function: &'s Function<'s>,
        env: Env<'s>,
        at: Place,
    ) -> Value<'s> {
        let body = function.body.as_deref().filter(|_| !function.r#async && !function.generator);
        self.closure(
            Closure { parameters: &function.params, result: body.and_then(returned), env },
            at,
        )
    }

    fn closure(&self, closure: Closure<'s>, place: Place) -> Value<'s> {
        Value { datum: Datum::Function(self.project.arena.alloc(closure)), place }
    }

    pub(super) fn call(
        &mut self,
        call: &'s CallExpression<'s>,
        env: Env<'s>,
        at: Place,
    ) -> Result<Value<'s>> {
        let Some(access) = call.callee.get_inner_expression().as_member_expression() else {
            let callee = self.evaluate(&call.callee, env)?;
            return self.call_value(callee, call, env, at);
        };
        let object = self.evaluate(access.object(), env)?;
        match (object.datum, access.static_property_name()) {
            (Datum::Transform(_), Some("Decode")) => Ok(object),
            (Datum::Transform(schema), Some("Encode")) => Ok(*schema),
            (Datum::Module(module), Some(builder @ "Import")) => {
                let arguments = self.arguments(&call.arguments, env)?;
                self.import(
                    module,
                    Call { version: Version::V0, builder, arguments, scope: env.scope, at },
                )
            }
            (Datum::Array(_) | Datum::Constant(_) | Datum::Global(_), Some(name)) => {
                let arguments = self.arguments(&call.arguments, env)?;
                self.call_method(Method { receiver: object, name, arguments, at })
            }
            _ => {
                let callee = self.access(object, access, env)?;
                self.call_value(callee, call, env, at)
            }
        }
    }

    fn call_value(
        &mut self,
        callee: Value<'s>,
        call: &'s CallExpression<'s>,
        env: Env<'s>,
        at: Place,
    ) -> Result<Value<'s>> {
        let Datum::Builder(version, builder) = callee.datum else {
            let arguments = self.arguments(&call.arguments, env)?;
            return self.apply(callee, arguments, at);
        };
        let bare = Call { version, builder, arguments: &[], scope: env.scope, at };
        let written =
            call.arguments.iter().map(Argument::as_expression).collect::<Option<Vec<_>>>();
        if let Some(result) = self.bind_names(bare, &written.unwrap_or_default(), env)? {
            return Ok(result);
        }
        let first = call.arguments.first().and_then(Argument::as_expression);
        match (builder, first) {
            ("Module", Some(members)) => {
                Ok(Value { datum: Datum::Module(self.module(members, env)?), place: at })
            }
            ("Cyclic", Some(members)) => {
                let module = self.module(members, env)?;
                let arguments = self.arguments(&call.arguments[1..], env)?;
                self.import(module, Call { arguments, ..bare })
            }
            // The callback checks nothing, and may be any code.
            ("Decode" | "Encode", Some(schema)) => self.evaluate(schema, env)?.expect_schema(),
            // Nothing matches these, whatever they hold, but they may be referred to by their `$id`.
            _ if runtime_type(builder).is_some() => {
                let last = &call.arguments[call.arguments.len().saturating_sub(1)..];
                let options = self.arguments(last, env);
                if options.is_err() && builder == "Date" && self.project.cx.options.dates_as_strings
                {
                    let message =
                        "the options of this Date cannot be evaluated, and are not checked";
                    self.project.cx.warn(at.origin(), message);
                }
                self.build(Call { arguments: options.unwrap_or_default(), ..bare })
            }
            _ => {
                bare.check_builder()?;
                let arguments = self.arguments(&call.arguments, env)?;
                self.build(Call { arguments, ..bare })
            }
        }
    }

    fn arguments(&mut self, written: &'s [Argument<'s>], env: Env<'s>) -> Result<&'s [Value<'s>]> {
        let mut arguments = Vec::new();
        for argument in written {
            match argument {
                Argument::SpreadElement(spread) => arguments.extend(self.listed(spread, env)?),
                _ => arguments.push(self.evaluate(argument.to_expression(), env)?),
            }
        }
        Ok(self.project.slice(&arguments))
    }

    pub(super) fn apply(
        &mut self,
        function: Value<'s>,
        arguments: &[Value<'s>],
        at: Place,
    ) -> Result<Value<'s>> {
        let Datum::Function(closure) = function.datum else {
            return Err(function.mismatch("a function", at));
        };
        let Some(result) = closure.result else {
            let message = "this calls a function that does more than return one expression";
            return Err(BuildError::unsupported(at.origin(), message));
        };
        self.called(at, |this| {
            this.bind(closure, arguments, at).and_then(|env| this.evaluate(result, env))
        })
    }

    /// Runs `step` one call deeper.
    pub(super) fn called(
        &mut self,
        at: Place,
        step: impl FnOnce(&mut Self) -> Result<Value<'s>>,
    ) -> Result<Value<'s>> {
        if self.context.calls == MAX_CALLS {
            let message = format!("function calls nest deeper than the limit of {MAX_CALLS}");
            return Err(BuildError::limit(at.origin(), message));
        }
        self.context.calls += 1;
        let result = step(self);
        self.context.calls -= 1;
        result
    }

    fn bind(
        &mut self,
        closure: &Closure<'s>,
        arguments: &[Value<'s>],
        at: Place,
    ) -> Result<Env<'s>> {
        let mut env = closure.env;
        let parameters = &closure.parameters.items;
        for (index, parameter) in parameters.iter().enumerate() {
            let value = self.or_default(
                arguments.get(index).copied(),
                parameter.initializer.as_deref(),
                env,
                at,
            )?;
            env = self.destructure(&parameter.pattern, value, env)?;
        }
        let Some(rest) = &closure.parameters.rest else { return Ok(env) };
        let others = self.array(arguments.get(parameters.len()..).unwrap_or_default(), at)?;
        self.destructure(&rest.rest.argument, others, env)
    }
}

fn returned<'s>(body: &'s FunctionBody<'s>) -> Option<&'s Expression<'s>> {
    let [Statement::ReturnStatement(only)] = &body.statements[..] else { return None };
    only.argument.as_ref()
}
