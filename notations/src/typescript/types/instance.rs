//! References to declared types, and the instances of generic ones.

use oxc_ast::ast::{TSType, TSTypeName, TSTypeParameter, TSTypeParameterInstantiation};
use tapeline_ir::BuildError;
use tapeline_ir::wording::Quoted;

use super::evaluate::{bare_name, mentions};
use super::mapped::key_of_operand;
use super::ty::{Argument, Env, Identity, Kind, Lazy, Leaf, Parameter, Ty};
use super::{Evaluator, TypeKey};
use crate::Result;
use crate::typescript::script::{Declaration, Declared, Meaning, Place, Symbol, from_package};

const MAX_INSTANTIATIONS: usize = 64;

impl<'s> Evaluator<'s, '_, '_> {
    pub(super) fn reference(
        &mut self,
        name: &'s TSTypeName<'s>,
        arguments: Option<&'s TSTypeParameterInstantiation<'s>>,
        env: Env<'s>,
        at: Place,
    ) -> Result<Ty<'s>> {
        let arguments = arguments.map_or(&[][..], |list| &list.params);
        if let TSTypeName::IdentifierReference(id) = name {
            let name = id.name.as_str();
            if let Some(argument) = env.get(name) {
                return check_arity(name, arguments.len(), 0, 0, at).map(|()| argument.ty);
            }
            if self.project.lookup(env.scope, name, Meaning::Type, at)?.is_none() {
                let arguments = self.defer_all(arguments, env);
                if let Some(builtin) = self.builtin(name, &arguments, at)? {
                    return Ok(builtin);
                }
            }
        }
        if let Some(global) = self.in_global_namespace(name, arguments, env, at)? {
            return Ok(global);
        }
        let symbol = self.project.resolve(env.scope, name, Meaning::Type)?;
        self.symbol_type(symbol, arguments, env, at)
    }

    pub(super) fn symbol_type(
        &mut self,
        symbol: Symbol<'s>,
        arguments: &'s [TSType<'s>],
        env: Env<'s>,
        at: Place,
    ) -> Result<Ty<'s>> {
        match symbol {
            Symbol::Declared(declared) => self.instance(declared, arguments, env, at),
            Symbol::EnumMember(of, name) => {
                check_arity(name, arguments.len(), 0, 0, at)?;
                let value = self.project.enum_member(of, name, at)?;
                Ok(self.literal(value, at))
            }
            Symbol::Package { package, export } => Err(from_package(package, export, at)),
            Symbol::File(_) => Err(BuildError::invalid(at.origin(), "a whole file is not a type")),
        }
    }

    /// `env` with one more parameter.
    pub(super) fn bind(&mut self, env: Env<'s>, name: &'s str, ty: Ty<'s>) -> Env<'s> {
        let argument = self.argument(ty);
        self.with_parameter(env, Parameter { name, argument, key_source: None })
    }

    /// `env`, in which `parameter` now stands for `member`, one member of its argument.
    pub(super) fn narrow(
        &mut self,
        env: Env<'s>,
        parameter: Parameter<'s>,
        member: Ty<'s>,
    ) -> Env<'s> {
        let argument = self.argument(member);
        self.with_parameter(env, Parameter { argument, ..parameter })
    }

    /// Whether `ty`, which has not been evaluated, may hold a placeholder of `infer`.
    pub(super) fn is_pattern(&self, ty: Ty<'s>) -> bool {
        let is_used = |it: &Parameter<'s>| {
            it.argument.is_pattern && mentions(self.project.text(ty.place), it.name)
        };
        match ty.kind {
            Kind::Lazy(Lazy::Placeholder) => true,
            Kind::Lazy(Lazy::Written(_, env) | Lazy::Parameters(_, env)) => {
                env.parameters.iter().any(is_used)
            }
            _ => false,
        }
    }

    fn with_parameter(&self, env: Env<'s>, parameter: Parameter<'s>) -> Env<'s> {
        Env { parameters: self.project.slice(&[env.parameters, &[parameter]].concat()), ..env }
    }

    fn instance(
        &mut self,
        declared: Declared<'s>,
        arguments: &'s [TSType<'s>],
        outer: Env<'s>,
        at: Place,
    ) -> Result<Ty<'s>> {
        let env = self.instance_env(declared, arguments, outer, at)?;
        let numbers = env.parameters.iter().map(|parameter| parameter.argument.number).collect();
        let key = TypeKey::Instance(declared.scope, declared.name, numbers);
        if let Some(&known) = self.memo.made.get(&key) {
            return Ok(known);
        }
        if env.depth > MAX_INSTANTIATIONS {
            let message = format!(
                "instantiating {} nests deeper than the limit of {MAX_INSTANTIATIONS}",
                Quoted(declared.name)
            );
            return Err(BuildError::limit(at.origin(), message));
        }
        let mut target = self.body(declared, env, at)?;
        for (declaration, statement) in self.project.declarations(declared) {
            match declaration {
                Declaration::Class(_)
                | Declaration::Alias(_)
                | Declaration::Interface(_)
                | Declaration::Enum(_) => {
                    let doc = self.doc(statement);
                    target = self.documented(doc, target);
                }
                _ => {}
            }
        }
        let is_generic = !env.parameters.is_empty();
        let named = Kind::Named { name: declared.name, is_generic, target };
        let instance = self.make_once(key, named, self.name_place(declared).unwrap_or(at));
        if is_generic {
            let arguments: Vec<_> = env.parameters.iter().map(|it| it.argument.ty).collect();
            self.memo.type_arguments.insert(instance, self.project.slice(&arguments));
        }
        Ok(instance)
    }

    fn body(&mut self, declared: Declared<'s>, env: Env<'s>, at: Place) -> Result<Ty<'s>> {
        let place = self.name_place(declared).unwrap_or(at);
        match declared.declaration {
            Declaration::Alias(alias) => Ok(self.defer(&alias.type_annotation, env)),
            Declaration::Interface(_) | Declaration::Class(_) => {
                Ok(self.make(Kind::Lazy(Lazy::Interface(declared, env)), place))
            }
            Declaration::Enum(_) => {
                let members = self.project.enum_members(declared)?;
                let values = members.iter().map(|member| self.literal(member.value, member.place));
                Ok(self.union(&values.collect::<Vec<_>>(), place))
            }
            _ => Err(BuildError::invalid(
                at.origin(),
                format!("{} is not a type", Quoted(declared.name)),
            )),
        }
    }

    pub(super) fn name_place(&self, declared: Declared<'s>) -> Option<Place> {
        let id = match declared.declaration {
            Declaration::Alias(alias) => &alias.id,
            Declaration::Interface(interface) => &interface.id,
            Declaration::Class(class) => class.id.as_ref()?,
            Declaration::Enum(declaration) => &declaration.id,
            _ => return None,
        };
        Some(self.project.place(declared.scope, id))
    }

    /// Gives each parameter of `declared` its argument or its default.
    fn instance_env(
        &mut self,
        declared: Declared<'s>,
        arguments: &'s [TSType<'s>],
        outer: Env<'s>,
        at: Place,
    ) -> Result<Env<'s>> {
        let parameters = parameters_of(declared.declaration);
        let least = parameters.iter().rposition(|it| it.default.is_none()).map_or(0, |it| it + 1);
        check_arity(declared.name, arguments.len(), least, parameters.len(), at)?;
        let mut env = Env { depth: outer.depth + 1, ..Env::new(declared.scope) };
        for (index, parameter) in parameters.iter().enumerate() {
            self.project.spend(index, at)?;
            let argument = match (arguments.get(index), &parameter.default) {
                (Some(written), _) => self.written_argument(written, outer),
                (None, Some(default)) => self.written_argument(default, env),
                (None, None) => unreachable!("the number of arguments was checked"),
            };
            let name = parameter.name.name.as_str();
            let keyed = parameter.constraint.as_ref().and_then(key_of_operand);
            let key_source = keyed.and_then(bare_name).and_then(|name| env.get(name));
            env = self.with_parameter(env, Parameter { name, argument, key_source });
        }
        // Such instances cannot go on for ever, however long a path through them is.
        if env.parameters.iter().all(|parameter| parameter.argument.is_declared) {
            env.depth = usize::from(!parameters.is_empty());
        }
        Ok(env)
    }

    fn written_argument(&mut self, written: &'s TSType<'s>, env: Env<'s>) -> Argument<'s> {
        bare_name(written).and_then(|name| env.get(name)).unwrap_or_else(|| {
            let ty = self.defer(written, env);
            self.argument(ty)
        })
    }

    /// Numbers `ty` by its members. Where they cannot be had, yet or at all, it stands for itself: the
    /// error comes again if the argument is used.
    fn argument(&mut self, ty: Ty<'s>) -> Argument<'s> {
        if self.is_pattern(ty) {
            let number = self.number(vec![Identity::Same(ty)]);
            return Argument { ty, number, is_declared: false, is_pattern: true };
        }
        let forced = self.force(ty).unwrap_or(ty);
        let members = if is_declared(forced) { None } else { self.identities(forced).ok() };
        let is_declared = is_declared(forced)
            || self.members(forced).is_ok_and(|all| all.iter().all(|&it| is_declared(it)));
        let number = self.number(members.unwrap_or_else(|| vec![Identity::Same(forced)]));
        Argument { ty, number, is_declared, is_pattern: false }
    }

    fn number(&mut self, members: Vec<Identity<'s>>) -> usize {
        let next = self.memo.arguments.len();
        *self.memo.arguments.entry(members).or_insert(next)
    }

    fn identities(&mut self, ty: Ty<'s>) -> Result<Vec<Identity<'s>>> {
        self.members(ty)?.iter().map(|&member| self.identity(member)).collect()
    }
}

/// Whether `ty` is one of the types that are there before any generic is instantiated.
fn is_declared(ty: Ty<'_>) -> bool {
    matches!(
        ty.kind,
        Kind::Named { is_generic: false, .. } | Kind::Leaf(Leaf::NULL | Leaf::Undefined)
    )
}

pub(super) fn parameters_of<'s>(declaration: Declaration<'s>) -> &'s [TSTypeParameter<'s>] {
    let list = match declaration {
        Declaration::Alias(alias) => alias.type_parameters.as_deref(),
        Declaration::Interface(interface) => interface.type_parameters.as_deref(),
        Declaration::Class(class) => class.type_parameters.as_deref(),
        _ => None,
    };
    list.map_or(&[], |list| &list.params)
}

pub(super) fn check_arity(
    name: &str,
    given: usize,
    least: usize,
    most: usize,
    at: Place,
) -> Result<()> {
    let wanted = match (least, most) {
        _ if (least..=most).contains(&given) => return Ok(()),
        (0, 0) => "no type arguments".into(),
        (1, 1) => "1 type argument".into(),
        _ if least == most => format!("{most} type arguments"),
        _ => format!("{least} to {most} type arguments"),
    };
    Err(BuildError::invalid(at.origin(), format!("{} takes {wanted}, not {given}", Quoted(name))))
}
