//! Object types: literals, interfaces and what they extend.

use oxc_ast::ast::{
    Expression, PropertyKey, TSIndexSignature, TSMethodSignatureKind, TSSignature, TSType,
    TSTypeAnnotation,
};
use tapeline_ir::BuildError;

use super::doc::Doc;
use super::ty::{Env, Kind, Lazy, Leaf, Ty};
use super::value::Context;
use super::{Evaluator, unsupported};
use crate::Result;
use crate::keyed::Keyed;
use crate::typescript::script::{Constant, Declaration, Declared, Place, ScopeId, Symbol};

#[derive(Clone, Copy, Default)]
pub(super) struct Object<'s> {
    pub(super) properties: &'s [Property<'s>],
    /// Indexes of the properties, sorted by name.
    by_name: &'s [usize],
    pub(super) signatures: &'s [Signature<'s>],
    /// Whether it is callable, or has a symbol as a required key.
    pub(super) is_runtime_only: bool,
    /// Whether it comes from a class, and so admits only objects even if it has no members.
    is_instance: bool,
}

#[derive(Clone, Copy)]
pub(super) struct Property<'s> {
    pub(super) key: Constant<'s>,
    pub(super) ty: Ty<'s>,
    /// The type of each of its declarations that has no `?`. An intersection can give it several.
    pub(super) required_types: &'s [Ty<'s>],
    /// Only the test for identical types looks at this.
    pub(super) is_readonly: bool,
    pub(super) doc: Option<&'s Doc<'s>>,
    pub(super) place: Place,
}

/// An index signature.
#[derive(Clone, Copy)]
pub(super) struct Signature<'s> {
    /// `string`, `number` or a template.
    pub(super) keys: Leaf<'s>,
    pub(super) ty: Ty<'s>,
    /// `keyof` gives back the keys of a mapped type as they were, and adds `number` to any other `string`.
    pub(super) is_mapped: bool,
}

/// An object type that is being put together.
#[derive(Default)]
pub(super) struct Draft<'s> {
    properties: Keyed<'s, Property<'s>>,
    pub(super) signatures: Vec<Signature<'s>>,
    pub(super) is_runtime_only: bool,
    pub(super) is_instance: bool,
}

impl<'s> Object<'s> {
    pub(super) fn property(&self, name: &str) -> Option<Property<'s>> {
        let found = self.by_name.binary_search_by_key(&name, |&at| self.properties[at].name());
        found.ok().map(|found| self.properties[self.by_name[found]])
    }

    /// Whether this is `{}`, which admits all but `null`.
    pub(super) fn is_empty(&self) -> bool {
        self.properties.is_empty()
            && self.signatures.is_empty()
            && !self.is_runtime_only
            && !self.is_instance
    }
}

impl<'s> Property<'s> {
    pub(super) fn name(&self) -> &'s str {
        self.key.text()
    }

    pub(super) fn is_optional(&self) -> bool {
        self.required_types.is_empty()
    }

    /// Whether a tag leaves it out of the schema.
    pub(super) fn is_hidden(&self) -> bool {
        self.doc.is_some_and(|doc| doc.is_hidden)
    }
}

impl<'s> Draft<'s> {
    /// Adds `property`, in the place of any with its name.
    pub(super) fn set(&mut self, property: Property<'s>) {
        self.properties.set(property.name(), property);
    }

    /// The property with the name of `property`, which is added if there is none.
    pub(super) fn or_insert(&mut self, property: Property<'s>) -> &Property<'s> {
        self.properties.or_insert(property.name(), property)
    }

    /// Lets every key hold a `ty`.
    pub(super) fn set_string_signature(&mut self, ty: Ty<'s>) {
        self.set_signature(Signature { keys: Leaf::String, ty, is_mapped: false });
    }

    /// Adds `signature`, in the place of any for the same keys.
    pub(super) fn set_signature(&mut self, signature: Signature<'s>) {
        self.signatures.retain(|earlier| earlier.keys != signature.keys);
        self.signatures.push(signature);
    }

    /// Adds what `base` has and this does not.
    pub(super) fn inherit(&mut self, base: &Object<'s>) {
        for property in base.properties {
            self.properties.or_insert(property.name(), *property);
        }
        for signature in base.signatures {
            if self.signatures.iter().all(|own| own.keys != signature.keys) {
                self.signatures.push(*signature);
            }
        }
        self.is_runtime_only |= base.is_runtime_only;
        self.is_instance |= base.is_instance;
    }
}

impl<'s> Evaluator<'s, '_, '_> {
    pub(super) fn finish(&mut self, draft: Draft<'s>, at: Place) -> Result<&'s Object<'s>> {
        self.project.copy_members(draft.properties.items.iter().map(Property::name), at)?;
        self.project.spend(draft.signatures.len().pow(2), at)?;
        let (arena, properties) = (self.project.arena, self.project.slice(&draft.properties.items));
        let by_name = arena.alloc_slice_fill_iter(0..properties.len());
        by_name.sort_unstable_by_key(|&at| properties[at].name());
        let (signatures, Draft { is_runtime_only, is_instance, .. }) =
            (self.project.slice(&draft.signatures), draft);
        Ok(arena.alloc(Object { properties, by_name, signatures, is_runtime_only, is_instance }))
    }

    pub(super) fn object(&mut self, draft: Draft<'s>, at: Place) -> Result<Ty<'s>> {
        let object = self.finish(draft, at)?;
        Ok(self.make(Kind::Object(object), at))
    }

    pub(super) fn property(
        &self,
        key: Constant<'s>,
        ty: Ty<'s>,
        is_optional: bool,
        place: Place,
    ) -> Property<'s> {
        let required_types = if is_optional { &[] } else { self.project.slice(&[ty]) };
        Property { key, ty, required_types, is_readonly: false, doc: None, place }
    }

    /// Whether a record must have `property`: `undefined` lets it be absent.
    pub(super) fn is_required(&mut self, property: &Property<'s>) -> Result<bool> {
        for &ty in property.required_types {
            let ty = self.documented(property.doc.filter(|doc| doc.changes_type()), ty);
            if !self.has(ty, Leaf::Undefined)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    pub(super) fn object_literal(
        &mut self,
        members: &'s [TSSignature<'s>],
        env: Env<'s>,
        at: Place,
    ) -> Result<Ty<'s>> {
        let mut draft = Draft::default();
        members.iter().try_for_each(|member| self.add_member(&mut draft, member, env))?;
        self.object(draft, at)
    }

    /// All the declarations of an interface or a class, merged, over what they extend.
    pub(super) fn interface(
        &mut self,
        declared: Declared<'s>,
        env: Env<'s>,
        at: Place,
    ) -> Result<Ty<'s>> {
        let (mut draft, mut members, mut array) = (Draft::default(), Vec::new(), None);
        for Declared { scope, declaration, .. } in self.project.merged(declared, at)? {
            let env = Env { scope, ..env };
            if let Declaration::Class(class) = declaration {
                if let Some(base) = &class.heritage {
                    let at = self.project.place(env.scope, &base.expression);
                    let base =
                        self.instance_of(&base.expression, base.type_arguments.as_deref(), env)?;
                    array = self.extend(&mut draft, base, at)?.or(array);
                }
                self.add_fields(&mut draft, class, env)?;
            }
            let Declaration::Interface(interface) = declaration else { continue };
            for base in &interface.extends {
                let at = self.project.place(env.scope, base);
                let base =
                    self.reference(&base.type_name, base.type_arguments.as_deref(), env, at)?;
                array = self.extend(&mut draft, base, at)?.or(array);
            }
            members.extend(interface.body.body.iter().map(|member| (member, env)));
        }
        members.iter().try_for_each(|&(member, env)| self.add_member(&mut draft, member, env))?;
        let object = self.object(draft, at)?;
        array.map_or(Ok(object), |array| self.intersect(&[array, object], at))
    }

    /// Copies the members of `base`, or gives it back if it is an array.
    fn extend(&mut self, draft: &mut Draft<'s>, base: Ty<'s>, at: Place) -> Result<Option<Ty<'s>>> {
        let shapes = self.written_shapes(base)?;
        match shapes.first().filter(|_| shapes.len() == 1).map(|shape| shape.kind) {
            Some(Kind::Object(object)) => {
                self.project.copy_members(object.properties.iter().map(Property::name), at)?;
                draft.inherit(object);
            }
            Some(Kind::Array(_) | Kind::Tuple(_)) => return Ok(Some(base)),
            Some(Kind::Leaf(Leaf::Runtime(_))) => draft.is_runtime_only = true,
            Some(Kind::Leaf(Leaf::Any | Leaf::NonPrimitive)) => {}
            _ => {
                let message = "an interface can extend only an object type";
                return Err(BuildError::invalid(at.origin(), message));
            }
        }
        Ok(None)
    }

    fn add_member(
        &mut self,
        draft: &mut Draft<'s>,
        member: &'s TSSignature<'s>,
        env: Env<'s>,
    ) -> Result<()> {
        let at = self.project.place(env.scope, member);
        let (key, is_optional, ty) = match member {
            TSSignature::TSPropertySignature(property) => {
                let ty = self.annotated(property.type_annotation.as_deref(), env, at);
                (&property.key, property.optional, ty)
            }
            TSSignature::TSMethodSignature(method) => {
                let ty = match method.kind {
                    TSMethodSignatureKind::Method => {
                        let (generics, result) =
                            (method.type_parameters.as_deref(), method.return_type.as_deref());
                        self.function(Leaf::FUNCTION, generics, &method.params, result, env, at)
                    }
                    TSMethodSignatureKind::Get => {
                        self.annotated(method.return_type.as_deref(), env, at)
                    }
                    TSMethodSignatureKind::Set => return Ok(()),
                };
                (&method.key, method.optional, ty)
            }
            TSSignature::TSIndexSignature(index) => return self.add_signature(draft, index, env),
            TSSignature::TSCallSignatureDeclaration(_)
            | TSSignature::TSConstructSignatureDeclaration(_) => {
                draft.is_runtime_only = true;
                return Ok(());
            }
        };
        let place = self.project.place(env.scope, key);
        match self.key(key, env.scope)? {
            Some(key) => {
                let doc = self.doc(at);
                let is_readonly =
                    matches!(member, TSSignature::TSPropertySignature(it) if it.readonly);
                draft.set(Property {
                    doc,
                    is_readonly,
                    ..self.property(key, ty, is_optional, place)
                });
            }
            None => draft.is_runtime_only |= !is_optional,
        }
        Ok(())
    }

    pub(super) fn annotated(
        &mut self,
        annotation: Option<&'s TSTypeAnnotation<'s>>,
        env: Env<'s>,
        at: Place,
    ) -> Ty<'s> {
        match annotation {
            Some(annotation) => self.defer(&annotation.type_annotation, env),
            None => self.make(Kind::Lazy(Lazy::Missing), at),
        }
    }

    pub(super) fn add_signature(
        &mut self,
        draft: &mut Draft<'s>,
        signature: &'s TSIndexSignature<'s>,
        env: Env<'s>,
    ) -> Result<()> {
        let keys = self.defer(&signature.parameter.type_annotation.type_annotation, env);
        let ty = self.defer(&signature.type_annotation.type_annotation, env);
        let doc = self.doc(self.project.place(env.scope, signature));
        let ty = self.documented(doc, ty);
        for keys in self.keys(keys)? {
            if let Leaf::Literal(_) = keys {
                let at = self.project.place(env.scope, &signature.parameter.span);
                let message = "an index signature cannot list literal keys; use a mapped type";
                return Err(BuildError::invalid(at.origin(), message));
            }
            draft.set_signature(Signature { keys, ty, is_mapped: false });
        }
        Ok(())
    }

    /// The string or number that `key` stands for, unless it is a symbol.
    pub(super) fn key(
        &mut self,
        key: &'s PropertyKey<'s>,
        scope: ScopeId,
    ) -> Result<Option<Constant<'s>>> {
        let at = self.project.place(scope, key);
        match (key, key.as_expression()) {
            (PropertyKey::StaticIdentifier(id), _) => {
                return Ok(Some(Constant::String(id.name.as_str())));
            }
            (_, Some(computed)) if self.is_symbol(computed, scope)? => return Ok(None),
            (_, Some(computed)) => {
                let ty = self.value_type(computed, scope, Context::Plain, at)?;
                if let [Leaf::Literal(key)] = self.keys(ty)?[..] {
                    return Ok(Some(key));
                }
            }
            _ => {}
        }
        Err(unsupported(at, "a key that is no constant string or number is"))
    }

    fn is_symbol(&mut self, key: &'s Expression<'s>, scope: ScopeId) -> Result<bool> {
        let is_made_by_symbol = |value: &Expression<'_>| {
            let at = self.project.place(scope, value);
            self.project.text(at).starts_with("Symbol.")
        };
        if is_made_by_symbol(key) {
            return Ok(true);
        }
        let Some(Symbol::Declared(found)) = self.project.symbol_of(scope, key)? else {
            return Ok(false);
        };
        Ok(match found.declaration {
            Declaration::Variable(written) => {
                matches!(written, Some(TSType::TSTypeOperatorType(_)))
            }
            Declaration::Constant(Expression::CallExpression(call)) => {
                let callee = self.project.place(found.scope, &call.callee);
                matches!(self.project.text(callee), "Symbol" | "Symbol.for")
            }
            _ => false,
        })
    }
}
