//! The builders that evaluate an argument with names bound: `Mapped`, `Instantiate`, `Generic` and `Call`.

use oxc_ast::ast::Expression;
use tapeline_ir::BuildError;

use super::Interpreter;
use super::builders::Call;
use super::expression::Env;
use super::value::{Datum, Kind, Member, Value};
use super::version::Version;
use crate::Result;
use crate::typescript::script::{Constant, Place};

/// `Generic(parameters, body)`.
pub(super) struct Generic<'s> {
    /// Each is a name, with the schema that it stands for if no argument is given.
    parameters: &'s [Member<'s>],
    body: &'s Expression<'s>,
    env: Env<'s>,
}

impl<'s> Interpreter<'s, '_, '_> {
    /// The result of a builder that takes some arguments unevaluated, if `call` is of one.
    pub(super) fn bind_names(
        &mut self,
        call: Call<'s>,
        written: &[&'s Expression<'s>],
        env: Env<'s>,
    ) -> Result<Option<Value<'s>>> {
        let at = call.at;
        match (call.version, call.builder, written) {
            (Version::V1, "Instantiate", &[context, body]) => {
                let context = self.evaluate(context, env)?;
                let names = self.as_plain_object(context)?.expect_properties()?;
                self.with_names(names, body, env)
            }
            (Version::V1, "Generic", &[parameters, body]) => {
                let parameters =
                    self.evaluate(parameters, env)?.expect_array(at)?.iter().map(|&it| binding(it));
                let parameters = self.project.slice(&parameters.collect::<Result<Vec<_>>>()?);
                let generic = self.project.arena.alloc(Generic { parameters, body, env });
                Ok(Value { datum: Datum::Generic(generic), place: at })
            }
            (Version::V1, "Mapped", &[identifier, keys, renamed, value, ref options @ ..]) => {
                let (name, keys) =
                    (binding(self.evaluate(identifier, env)?)?.key, self.evaluate(keys, env)?);
                let schema = self.mapped(keys.expect_schema()?, at, |this, key| {
                    let names = [Member::new(name, key)];
                    Ok([
                        this.with_names(&names, renamed, env)?,
                        this.with_names(&names, value, env)?,
                    ])
                })?;
                let options = options.first().map(|it| self.evaluate(it, env)).transpose()?;
                let options = Call { arguments: self.project.slice(options.as_slice()), ..call }
                    .options(0)?;
                self.with_members(schema, options.members())
            }
            _ => return Ok(None),
        }
        .map(Some)
    }

    /// `Identifier(name)` or `Parameter(name, constraint, default)`.
    pub(super) fn parameter(&mut self, call: Call<'s>) -> Result<Value<'s>> {
        let default = match call.arguments {
            [_, .., last] => last.expect_schema()?,
            _ => self.build_v1("Unknown", &[], call.at)?,
        };
        self.plain(
            &[Member::new("name", call.argument(0)), Member::new("equals", default)],
            call.at,
        )
    }

    /// `Call(generic, arguments)`.
    pub(super) fn call_generic(&mut self, call: Call<'s>) -> Result<Value<'s>> {
        let Datum::Generic(generic) = call.argument(0).datum else {
            return Err(call.argument(0).mismatch("a Generic", call.at));
        };
        let arguments = call.argument(1).expect_schemas()?;
        let mut names = generic.parameters.to_vec();
        names.iter_mut().zip(arguments).for_each(|(name, &argument)| name.value = argument);
        let before = self.context.distributive;
        let schema =
            self.called(call.at, |this| this.with_names(&names, generic.body, generic.env))?;
        let is_union = |it: Value<'_>| matches!(it.kind(), Some(Kind::Union | Kind::Template(_)));
        if self.context.distributive != before
            && self.each(arguments, Self::dereference)?.into_iter().any(is_union)
        {
            let message = "a Conditional or Mapped is distributed over a union only in a Script";
            return Err(BuildError::unsupported(call.at.origin(), message));
        }
        Ok(schema)
    }

    /// `Mapped(keys, (key) => schema)` of 0.34.
    pub(super) fn mapped_v0(&mut self, call: Call<'s>) -> Result<Value<'s>> {
        let mut keys = call.argument(0);
        if let Datum::Array(_) = keys.datum {
            keys = self.build_in(Version::V0, "Enum", &[keys], call.at)?;
        }
        let schema = self.mapped(keys.expect_schema()?, call.at, |this, key| {
            Ok([key, this.apply(call.argument(1), &[key], call.at)?.expect_schema()?])
        })?;
        self.under_options(schema, call.options(2)?)
    }

    /// The Object with a property for each of `keys`. `property` gives the schemas of its name and value.
    pub(super) fn mapped(
        &mut self,
        keys: Value<'s>,
        at: Place,
        mut property: impl FnMut(&mut Self, Value<'s>) -> Result<[Value<'s>; 2]>,
    ) -> Result<Value<'s>> {
        self.context.distributive += 1;
        let mut properties = Vec::new();
        for key in self.alternatives(keys)? {
            let Some(Kind::Literal(name)) = key.kind() else {
                return Err(BuildError::unsupported(
                    at.origin(),
                    "only literal keys can be mapped",
                ));
            };
            let key = self.literal(Constant::String(name.text()), at)?;
            let [renamed, value] = property(self, key)?;
            if let Some(&[name]) = self.finite(renamed)?.as_deref() {
                properties.push(Member::new(name.text(), value));
            }
        }
        self.merged_properties(properties, at)
    }
}

/// The name that an `Identifier` or a `Parameter` binds, with its default.
fn binding(parameter: Value<'_>) -> Result<Member<'_>> {
    let parts = parameter.get("name").zip(parameter.get("equals"));
    let (name, default) =
        parts.ok_or_else(|| parameter.mismatch("a Parameter or an Identifier", parameter.place))?;
    Ok(Member::new(name.expect_str()?, default))
}
