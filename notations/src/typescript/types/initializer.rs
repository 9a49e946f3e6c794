//! The types of array and object literals.

use oxc_ast::ast::{
    ArrayExpression, ArrayExpressionElement, Expression, ObjectExpression, ObjectProperty,
    ObjectPropertyKind, PropertyKind,
};

use super::Evaluator;
use super::object::{Draft, Property};
use super::ty::{Count, Element, Env, Kind, Leaf, Ty};
use super::value::Context;
use crate::Result;
use crate::typescript::script::{Constant, Place, ScopeId};

impl<'s> Evaluator<'s, '_, '_> {
    pub(super) fn array_value(
        &mut self,
        array: &'s ArrayExpression<'s>,
        scope: ScopeId,
        context: Context<'s>,
        at: Place,
    ) -> Result<Ty<'s>> {
        let mut lists = vec![Vec::new()];
        let mut objects = Vec::new();
        for (index, element) in array.elements.iter().enumerate() {
            let one = |ty| vec![vec![Element { ty, count: Count::One }]];
            let choices = match element {
                ArrayExpressionElement::SpreadElement(spread) => {
                    let spread = self.defer_value(&spread.argument, scope, context);
                    self.spread(spread)?
                }
                ArrayExpressionElement::Elision(_) => one(self.leaf(Leaf::Undefined, at)),
                _ => {
                    let index = Constant::Number(self.project.keep(&index.to_string(), at)?);
                    let (value, inner) =
                        (element.to_expression(), self.within(context, index, at)?);
                    let ty = self.defer_value(value, scope, inner);
                    objects.extend(matches!(value, Expression::ObjectExpression(_)).then_some(ty));
                    one(ty)
                }
            };
            self.project.extend_each(&mut lists, &choices, at)?;
        }
        if self.makes_tuples(context) {
            return Ok(self.tuples(lists, at));
        }
        let literals: foldhash::HashSet<_> = objects.iter().map(|it| it.address()).collect();
        let mut types = self.with_same_keys(&objects, at)?;
        types.extend(
            lists.iter().flatten().map(|it| it.ty).filter(|ty| !literals.contains(&ty.address())),
        );
        Ok(self.make(Kind::Array(self.union(&types, at)), at))
    }

    fn makes_tuples(&mut self, context: Context<'s>) -> bool {
        match context {
            Context::Const => true,
            Context::Mutable(Some(expected)) => (self.shapes(expected))
                .is_ok_and(|shapes| shapes.iter().any(|it| matches!(it.kind, Kind::Tuple(_)))),
            _ => false,
        }
    }

    /// Gives each of the object literals of one array the keys of the others, as `key?: undefined`.
    fn with_same_keys(&mut self, objects: &[Ty<'s>], at: Place) -> Result<Vec<Ty<'s>>> {
        let views = objects.iter().map(|&it| self.view(it, at)).collect::<Result<Vec<_>>>()?;
        let (mut absent, undefined) = (Draft::default(), self.leaf(Leaf::Undefined, at));
        for property in views.iter().flat_map(|view| view.properties) {
            absent.set(self.property(property.key, undefined, true, property.place));
        }
        let absent = self.finish(absent, at)?;
        let mut completed = Vec::new();
        for (view, object) in views.into_iter().zip(objects) {
            let mut draft = Draft::default();
            draft.inherit(view);
            draft.inherit(absent);
            completed.push(self.object(draft, object.place)?);
        }
        Ok(completed)
    }

    pub(super) fn object_value(
        &mut self,
        object: &'s ObjectExpression<'s>,
        scope: ScopeId,
        context: Context<'s>,
        at: Place,
    ) -> Result<Ty<'s>> {
        let mut draft = Draft::default();
        for member in &object.properties {
            match member {
                ObjectPropertyKind::ObjectProperty(member) => {
                    self.add_value(&mut draft, member, scope, context)?;
                }
                ObjectPropertyKind::SpreadProperty(spread) => {
                    let spread = self.defer_value(&spread.argument, scope, context);
                    let properties = self.view(spread, at)?.properties;
                    self.project.spend(properties.len(), at)?;
                    properties.iter().for_each(|&property| self.add_spread(&mut draft, property));
                }
            }
        }
        self.object(draft, at)
    }

    fn add_value(
        &mut self,
        draft: &mut Draft<'s>,
        member: &'s ObjectProperty<'s>,
        scope: ScopeId,
        context: Context<'s>,
    ) -> Result<()> {
        let Some(key) = self.key(&member.key, scope)? else { return Ok(()) };
        let place = self.project.place(scope, &member.key);
        let ty = match (member.kind, &member.value) {
            (PropertyKind::Set, _) => return Ok(()),
            (PropertyKind::Get, Expression::FunctionExpression(getter)) => {
                self.annotated(getter.return_type.as_deref(), Env::new(scope), place)
            }
            (_, value) => {
                let inner = match context {
                    Context::Frozen => Context::Plain,
                    _ => self.within(context, key, place)?,
                };
                self.defer_value(value, scope, inner)
            }
        };
        draft.set(self.property(key, ty, false, place));
        Ok(())
    }

    /// An optional property may leave an earlier one in its place.
    fn add_spread(&mut self, draft: &mut Draft<'s>, new: Property<'s>) {
        let old = *draft.or_insert(new);
        draft.set(if new.is_optional() && old.ty != new.ty {
            let defined = self.defined(new.ty);
            let ty = self.union(&[old.ty, defined], new.place);
            self.property(new.key, ty, old.is_optional(), new.place)
        } else {
            new
        });
    }

    /// The context of what a literal in `outer` holds at `key`.
    fn within(&mut self, outer: Context<'s>, key: Constant<'s>, at: Place) -> Result<Context<'s>> {
        let expected = match outer {
            Context::Const => return Ok(outer),
            Context::Mutable(Some(expected)) => expected,
            _ => return Ok(Context::WIDENED),
        };
        // A type that cannot be read is refused only if a literal needs it.
        let Ok(shapes) = self.shapes(expected) else { return Ok(outer) };
        let mut types = Vec::new();
        for shape in shapes {
            types.extend(self.value_at(shape, Leaf::Literal(key), at)?);
        }
        Ok(Context::Mutable((!types.is_empty()).then(|| self.union(&types, at))))
    }
}
