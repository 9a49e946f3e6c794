//! Evaluates expressions and the constants that they name.

use oxc_ast::ast::{
    ArrayExpression, ArrayExpressionElement, Expression, MemberExpression, ObjectExpression,
    ObjectPropertyKind, PropertyKey, PropertyKind, SpreadElement,
};
use tapeline_ir::BuildError;
use tapeline_ir::pointer;
use tapeline_ir::wording::Quoted;

use super::library::global_number;
use super::value::{Datum, Draft, Member, Value};
use super::version::Version;
use super::{Dependence, Interpreter};
use crate::Result;
use crate::typescript::script::{
    Constant, Declaration, Declared, Evaluate, Meaning, Place, ScopeId, Symbol, from_package,
};

/// The names that an expression can use.
#[derive(Clone, Copy)]
pub(super) struct Env<'s> {
    pub(super) scope: ScopeId,
    /// The parameters of the functions around it, the innermost last.
    pub(super) locals: &'s [(&'s str, Value<'s>)],
}

impl Env<'_> {
    pub(super) fn new(scope: ScopeId) -> Self {
        Self { scope, locals: &[] }
    }
}

impl<'s> Interpreter<'s, '_, '_> {
    pub(super) fn evaluate(
        &mut self,
        expression: &'s Expression<'s>,
        env: Env<'s>,
    ) -> Result<Value<'s>> {
        let expression = expression.get_inner_expression();
        let place = self.project.place(env.scope, expression);
        if let Some(constant) = self.project.literal(env.scope, expression)? {
            return Ok(Value::constant(constant, place));
        }
        self.nested(place, |this| match expression {
            Expression::Identifier(id) => this.name(id.name.as_str(), env, place),
            Expression::RegExpLiteral(_) => {
                let written = &this.project.text(place)[1..];
                let (source, flags) = written.rsplit_once('/').unwrap_or((written, ""));
                Ok(Value { datum: Datum::Regex { source, flags }, place })
            }
            Expression::ArrayExpression(array) => this.array_literal(array, env, place),
            Expression::ObjectExpression(object) => this.object_literal(object, env, place),
            Expression::CallExpression(call) => this.call(call, env, place),
            Expression::ArrowFunctionExpression(arrow) => Ok(this.arrow(arrow, env, place)),
            Expression::FunctionExpression(function) => Ok(this.function(function, env, place)),
            Expression::TemplateLiteral(template) => this.template_string(template, env, place),
            Expression::UnaryExpression(unary) => this.unary_operation(unary, env, place),
            Expression::BinaryExpression(binary) => this.binary_operation(binary, env, place),
            Expression::LogicalExpression(logical) => this.logical_operation(logical, env),
            Expression::ConditionalExpression(it) => {
                let holds = this.evaluate(&it.test, env)?.is_truthy();
                this.evaluate(if holds { &it.consequent } else { &it.alternate }, env)
            }
            _ => match expression.as_member_expression() {
                Some(access) => {
                    let object = this.evaluate(access.object(), env)?;
                    this.access(object, access, env)
                }
                None => Err(this.not_static("expression", place)),
            },
        })
    }

    pub(super) fn not_static(&self, construct: &str, at: Place) -> BuildError {
        let written = Quoted(self.project.text(at));
        let message =
            format!("the {construct} {written} cannot be evaluated without running the code");
        BuildError::unsupported(at.origin(), message)
    }

    pub(super) fn name(&mut self, name: &'s str, env: Env<'s>, place: Place) -> Result<Value<'s>> {
        if let Some(&(_, value)) = env.locals.iter().rfind(|local| local.0 == name) {
            return Ok(value);
        }
        match (self.project.lookup(env.scope, name, Meaning::Value, place)?, name) {
            (Some(symbol), _) => self.symbol(symbol, place),
            (None, "Type") => Ok(Value { datum: Datum::Builders(Version::V0), place }),
            (None, "Boolean" | "Math" | "Number" | "Object") => {
                Ok(Value { datum: Datum::Global(name), place })
            }
            (None, "undefined") => Ok(Value { datum: Datum::Undefined, place }),
            (
                None,
                "Array" | "Date" | "Infinity" | "JSON" | "NaN" | "String" | "Symbol" | "process"
                | "require",
            ) => Err(self.not_static("global", place)),
            (None, _) => Err(self.project.undeclared(env.scope, name, Meaning::Value, place)),
        }
    }

    pub(super) fn symbol(&mut self, symbol: Symbol<'s>, place: Place) -> Result<Value<'s>> {
        let datum = match symbol {
            Symbol::Package { package, export } => match export {
                None | Some("Type" | "default") if package.contains("typebox") => {
                    Datum::Builders(Version::of_package(package))
                }
                Some(name) if package.trim_end_matches("/type").ends_with("typebox") => {
                    self.builder(Version::of_package(package), name)
                }
                _ => return Err(from_package(package, export, place)),
            },
            Symbol::EnumMember(of, name) => {
                Datum::Constant(self.project.enum_member(of, name, place)?)
            }
            Symbol::File(_) => Datum::Container(symbol),
            Symbol::Declared(declared) => match declared.declaration {
                Declaration::Constant(value) => return self.constant(declared, value, place),
                Declaration::Destructured(pattern, value) => {
                    return self.destructured(declared, pattern, value, place);
                }
                Declaration::Function(function) => {
                    return Ok(self.function(function, Env::new(declared.scope), place));
                }
                Declaration::Enum(_) | Declaration::Namespace(_) => Datum::Container(symbol),
                Declaration::Class(_) => return Err(self.not_static("class", place)),
                _ => return Err(self.not_static("variable", place)),
            },
        };
        Ok(Value { datum, place })
    }

    fn builder(&mut self, version: Version, name: &'s str) -> Datum<'s> {
        self.context.uses_builders = true;
        Datum::Builder(version, name)
    }

    pub(super) fn constant(
        &mut self,
        Declared { scope, name, .. }: Declared<'s>,
        initializer: &'s Expression<'s>,
        at: Place,
    ) -> Result<Value<'s>> {
        let in_module = Dependence::OnModule(self.context.module);
        for dependence in [Dependence::None, in_module] {
            if let Some(&known) = self.memo.constants.get(&(scope, name, dependence)) {
                self.context.uses_module |= dependence == in_module;
                return known.ok_or_else(|| uses_itself(name, at));
            }
        }
        self.memo.constants.insert((scope, name, Dependence::None), None);
        let used_before = std::mem::take(&mut self.context.uses_module);
        let value = self.evaluate(initializer, Env::new(scope));
        let dependence = if self.context.uses_module { in_module } else { Dependence::None };
        self.context.uses_module |= used_before;
        self.memo.constants.remove(&(scope, name, Dependence::None));
        let value = self.marked(value?, |object| object.name = object.name.or(Some(name)));
        self.memo.constants.insert((scope, name, dependence), Some(value));
        Ok(value)
    }

    pub(super) fn access(
        &mut self,
        object: Value<'s>,
        access: &'s MemberExpression<'s>,
        env: Env<'s>,
    ) -> Result<Value<'s>> {
        let at = self.project.place(env.scope, access);
        let key = match access {
            MemberExpression::StaticMemberExpression(access) => access.property.name.as_str(),
            MemberExpression::ComputedMemberExpression(it) => self.text_of(&it.expression, env)?,
            MemberExpression::PrivateFieldExpression(_) => return Err(self.not_static("field", at)),
        };
        let container = self.project.place(env.scope, access.object());
        match self.member_of(object, key, at)? {
            Some(member) => Ok(member),
            None if matches!(
                object.datum,
                Datum::Object(_) | Datum::Container(_) | Datum::Module(_)
            ) =>
            {
                Err(self.project.no_member(container, key, at))
            }
            None => Err(self.not_static("property", at)),
        }
    }

    pub(super) fn member_of(
        &mut self,
        object: Value<'s>,
        key: &'s str,
        place: Place,
    ) -> Result<Option<Value<'s>>> {
        Ok(match (object.datum, key) {
            (Datum::Builders(_), "Type" | "default") => Some(object),
            (Datum::Builders(version), _) => {
                Some(Value { datum: self.builder(version, key), place })
            }
            (Datum::Module(module), _) if self.module_at(module).has(key) => {
                Some(self.member_by_name(module, key, place)?)
            }
            (Datum::Global(global), _) => {
                global_number(global, key).map(|it| self.number(it, place)).transpose()?
            }
            (Datum::Array(elements), "length") => Some(self.number(elements.len() as f64, place)?),
            (Datum::Constant(Constant::String(text)), "length") => {
                self.project.read(text.len(), place)?;
                Some(self.number(text.encode_utf16().count() as f64, place)?)
            }
            (Datum::Container(container), _) => {
                let member = self.project.member(container, key, Meaning::Value, place)?;
                member.map(|member| self.symbol(member, place)).transpose()?
            }
            (Datum::Object(_), _) => match object.get(key) {
                None => self.dereference(object)?.get(key),
                own => own,
            },
            (Datum::Array(elements), _) => {
                pointer::index(key).and_then(|at| elements.get(at)).copied()
            }
            (Datum::Regex { source, .. }, "source") => Some(Value::string(source, object.place)),
            _ => None,
        })
    }

    fn number(&self, value: f64, at: Place) -> Result<Value<'s>> {
        Ok(Value::constant(self.project.float(value, at)?, at))
    }

    fn array_literal(
        &mut self,
        array: &'s ArrayExpression<'s>,
        env: Env<'s>,
        place: Place,
    ) -> Result<Value<'s>> {
        let mut elements = Vec::new();
        for element in &array.elements {
            match element {
                ArrayExpressionElement::SpreadElement(it) => elements.extend(self.listed(it, env)?),
                ArrayExpressionElement::Elision(_) => {
                    elements.push(Value { datum: Datum::Undefined, place });
                }
                _ => elements.push(self.evaluate(element.to_expression(), env)?),
            }
        }
        self.array(&elements, place)
    }

    /// What `spread` adds to an array or to arguments.
    pub(super) fn listed(
        &mut self,
        spread: &'s SpreadElement<'s>,
        env: Env<'s>,
    ) -> Result<&'s [Value<'s>]> {
        let (value, at) =
            (self.evaluate(&spread.argument, env)?, self.project.place(env.scope, spread));
        let elements = value.expect_array(at)?;
        self.project.spend(elements.len(), at)?;
        Ok(elements)
    }

    fn object_literal(
        &mut self,
        object: &'s ObjectExpression<'s>,
        env: Env<'s>,
        place: Place,
    ) -> Result<Value<'s>> {
        let mut draft = Draft::default();
        for member in &object.properties {
            let at = self.project.place(env.scope, member);
            match member {
                ObjectPropertyKind::SpreadProperty(it) => draft.spread(self.spread(it, env)?),
                ObjectPropertyKind::ObjectProperty(member) if member.kind != PropertyKind::Init => {
                    return Err(self.not_static("accessor", at));
                }
                ObjectPropertyKind::ObjectProperty(member) => draft.set(Member {
                    key: self.key(&member.key, env)?,
                    key_place: self.project.place(env.scope, &member.key),
                    value: self.evaluate(&member.value, env)?,
                }),
            }
        }
        self.finish(draft, place)
    }

    /// What `spread` adds to an object.
    pub(super) fn spread(
        &mut self,
        spread: &'s SpreadElement<'s>,
        env: Env<'s>,
    ) -> Result<Value<'s>> {
        let (value, at) =
            (self.evaluate(&spread.argument, env)?, self.project.place(env.scope, spread));
        let value = self.as_plain_object(value)?;
        self.project.copy_members(value.members().iter().map(|member| member.key), at)?;
        match value.datum {
            Datum::Object(_)
            | Datum::Undefined
            | Datum::Constant(Constant::Null | Constant::Bool(_)) => Ok(value),
            _ => Err(value.mismatch("an object", at)),
        }
    }

    /// An enum or a module as an object from names to values; any other value as it is.
    pub(super) fn as_plain_object(&mut self, value: Value<'s>) -> Result<Value<'s>> {
        if let Datum::Module(module) = value.datum {
            return self.module_as_object(module, value.place);
        }
        let Datum::Container(Symbol::Declared(
            declared @ Declared { declaration: Declaration::Enum(_), .. },
        )) = value.datum
        else {
            return Ok(value);
        };
        let members = self.project.enum_members(declared)?.into_iter();
        let members = members.map(|it| Member::new(it.name, Value::constant(it.value, it.place)));
        self.plain(&members.collect::<Vec<_>>(), value.place)
    }

    pub(super) fn key(&mut self, key: &'s PropertyKey<'s>, env: Env<'s>) -> Result<&'s str> {
        match (key, key.as_expression()) {
            (PropertyKey::StaticIdentifier(id), _) => Ok(id.name.as_str()),
            (_, Some(computed)) => self.text_of(computed, env),
            _ => Err(self.not_static("key", self.project.place(env.scope, key))),
        }
    }

    /// The value of `scalar` as a key, or in a template.
    pub(super) fn text_of(&mut self, scalar: &'s Expression<'s>, env: Env<'s>) -> Result<&'s str> {
        self.evaluate(scalar, env)?.expect_text(self.project.place(env.scope, scalar))
    }
}

pub(super) fn uses_itself(name: &str, at: Place) -> BuildError {
    let name = Quoted(name);
    BuildError::invalid(
        at.origin(),
        format!("{name} uses itself; refer to it with Recursive or Module"),
    )
}
