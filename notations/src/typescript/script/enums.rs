//! The values of enum members.

use std::rc::Rc;

use foldhash::HashMap;
use oxc_ast::ast::{Expression, TSEnumMember};
use tapeline_ir::BuildError;
use tapeline_ir::wording::Quoted;

use super::{Constant, Declaration, Declared, Evaluate, Meaning, Place, Project, ScopeId, Symbol};
use crate::Result;

#[derive(Default)]
pub(super) struct Enum<'s> {
    order: Vec<(&'s str, Place)>,
    /// A member that cannot be evaluated is refused only where it is used.
    values: HashMap<&'s str, Result<Constant<'s>>>,
}

#[derive(Clone, Copy)]
pub(crate) struct EnumMember<'s> {
    pub(crate) name: &'s str,
    pub(crate) value: Constant<'s>,
    pub(crate) place: Place,
}

/// An enum whose members are being evaluated in order.
struct Earlier<'e, 's> {
    of: Declared<'s>,
    members: &'e Enum<'s>,
}

impl<'s> Enum<'s> {
    fn value(&self, of: Declared<'_>, name: &str, at: Place) -> Result<Constant<'s>> {
        self.values.get(name).cloned().unwrap_or_else(|| {
            let message = format!("the enum {} has no member {}", Quoted(of.name), Quoted(name));
            Err(BuildError::unresolved(at.origin(), message))
        })
    }
}

impl<'s> Project<'s, '_, '_> {
    pub(crate) fn enum_members(&mut self, of: Declared<'s>) -> Result<Vec<EnumMember<'s>>> {
        let members = self.evaluated(of);
        let member = |&(name, place)| {
            self.spend(1, place)?;
            Ok(EnumMember { name, value: members.value(of, name, place)?, place })
        };
        members.order.iter().map(member).collect()
    }

    pub(crate) fn enum_member(
        &mut self,
        of: Declared<'s>,
        name: &str,
        at: Place,
    ) -> Result<Constant<'s>> {
        self.evaluated(of).value(of, name, at)
    }

    fn evaluated(&mut self, of: Declared<'s>) -> Rc<Enum<'s>> {
        if let Some(known) = self.enums.get(&(of.scope, of.name)) {
            return Rc::clone(known);
        }
        // An enum that is reached again from its own initializers shows no members.
        self.enums.insert((of.scope, of.name), Rc::default());
        let mut members = Enum::default();
        for (declaration, _) in self.declarations(of) {
            let Declaration::Enum(declaration) = declaration else { continue };
            let mut previous = Ok(Constant::Number("-1"));
            for member in &declaration.body.members {
                previous = self.next_value(member, previous, &Earlier { of, members: &members });
                let name = member.id.static_name().as_str();
                members.order.push((name, self.place(of.scope, member)));
                members.values.insert(name, previous.clone());
            }
        }
        Rc::clone(self.enums.entry((of.scope, of.name)).insert_entry(Rc::new(members)).get())
    }

    fn next_value(
        &mut self,
        member: &'s TSEnumMember<'s>,
        previous: Result<Constant<'s>>,
        earlier: &Earlier<'_, 's>,
    ) -> Result<Constant<'s>> {
        let at = self.place(earlier.of.scope, member);
        let value = match &member.initializer {
            Some(initializer) => self.initializer(earlier.of.scope, initializer, earlier)?,
            None => match Constant::as_float(previous?) {
                Some(previous) => self.float(previous + 1.0, at)?,
                None => {
                    let message = "an enum member that follows a string needs an initializer";
                    return Err(BuildError::invalid(at.origin(), message));
                }
            },
        };
        match value {
            Constant::Number(_) | Constant::String(_) => Ok(value),
            _ => {
                Err(BuildError::invalid(at.origin(), "an enum member must be a number or a string"))
            }
        }
    }

    fn initializer(
        &mut self,
        scope: ScopeId,
        expression: &'s Expression<'s>,
        earlier: &Earlier<'_, 's>,
    ) -> Result<Constant<'s>> {
        let at = self.place(scope, expression);
        let value = self.nested(at, |this| match expression {
            Expression::UnaryExpression(unary) => {
                let operand = this.initializer(scope, &unary.argument, earlier)?;
                this.unary(unary.operator, operand, at)
            }
            Expression::BinaryExpression(binary) => {
                let left = this.initializer(scope, &binary.left, earlier)?;
                let right = this.initializer(scope, &binary.right, earlier)?;
                this.binary(scope, binary, left, right)
            }
            _ => match this.literal(scope, expression)? {
                None => this.named_value(scope, expression, earlier),
                literal => Ok(literal),
            },
        })?;
        value.ok_or_else(|| {
            let written = Quoted(self.text(at));
            BuildError::unsupported(
                at.origin(),
                format!("the enum initializer {written} is not supported"),
            )
        })
    }

    /// The value of an earlier member, of another enum's member or of a constant.
    fn named_value(
        &mut self,
        scope: ScopeId,
        expression: &'s Expression<'s>,
        earlier: &Earlier<'_, 's>,
    ) -> Result<Option<Constant<'s>>> {
        let at = self.place(scope, expression);
        if let Expression::Identifier(id) = expression
            && let Some(value) = earlier.members.values.get(id.name.as_str())
        {
            return value.clone().map(Some);
        }
        match self.symbol_of(scope, expression)? {
            Some(Symbol::EnumMember(of, name))
                if (of.scope, of.name) == (earlier.of.scope, earlier.of.name) =>
            {
                earlier.members.value(of, name, at).map(Some)
            }
            Some(Symbol::EnumMember(of, name)) => self.enum_member(of, name, at).map(Some),
            Some(Symbol::Declared(Declared {
                scope,
                declaration: Declaration::Constant(value),
                ..
            })) => {
                let outside = Earlier { of: earlier.of, members: &Enum::default() };
                self.initializer(scope, value.get_inner_expression(), &outside).map(Some)
            }
            _ => Ok(None),
        }
    }

    /// The declaration that `expression` names, if it is a name or a path through namespaces and enums.
    pub(crate) fn symbol_of(
        &mut self,
        scope: ScopeId,
        expression: &'s Expression<'s>,
    ) -> Result<Option<Symbol<'s>>> {
        let at = self.place(scope, expression);
        if let Expression::Identifier(id) = expression {
            return self.lookup(scope, id.name.as_str(), Meaning::Value, at);
        }
        let Some(access) = expression.as_member_expression() else { return Ok(None) };
        let container = self.nested(at, |this| this.symbol_of(scope, access.object()))?;
        match (container, access.static_property_name()) {
            (Some(container), Some(name)) => self.member(container, name, Meaning::Value, at),
            _ => Ok(None),
        }
    }
}
