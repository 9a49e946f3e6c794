//! Conditional types. Every parameter has its argument by now, so none is ever deferred.

use oxc_ast::ast::{
    FormalParameters, TSConditionalType, TSInferType, TSSignature, TSTupleElement, TSType,
    TSTypeAnnotation,
};

use super::evaluate::bare_name;
use super::infer::Inference;
use super::ty::{Env, Kind, Lazy, Leaf, Ty};
use super::{Evaluator, TypeKey};
use crate::Result;
use crate::typescript::algebra::is_assignable;
use crate::typescript::script::Place;

/// An `infer` declaration.
#[derive(Clone, Copy)]
struct Variable<'s> {
    written: &'s TSInferType<'s>,
    position: Position,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Position {
    Free,
    /// In a template or after `...`, where `unknown` cannot stand.
    Spliced,
}

impl<'s> Evaluator<'s, '_, '_> {
    pub(super) fn conditional(
        &mut self,
        written: &'s TSConditionalType<'s>,
        env: Env<'s>,
        at: Place,
    ) -> Result<Ty<'s>> {
        let test = self.project.place(env.scope, &written.extends_type);
        self.project.read(test.span.range().len(), at)?;
        let variables = variables_of(&written.extends_type);
        let Some(parameter) = bare_name(&written.check_type).and_then(|it| env.parameter(it))
        else {
            return self.branch(written, &variables, env, at);
        };
        let (members, mut results) = (self.members(parameter.argument.ty)?, Vec::new());
        for &member in members {
            let env = if members.len() == 1 { env } else { self.narrow(env, parameter, member) };
            results.push(self.branch(written, &variables, env, at)?);
        }
        Ok(self.union(&results, at))
    }

    fn branch(
        &mut self,
        written: &'s TSConditionalType<'s>,
        variables: &[Variable<'s>],
        env: Env<'s>,
        at: Place,
    ) -> Result<Ty<'s>> {
        let checked = self.checked(&written.check_type, env)?;
        let inferred = self.infer_all(checked, &written.extends_type, variables, env)?;
        let wanted = self.defer(&written.extends_type, inferred);
        let admits_all = self.has(wanted, Leaf::Any)? || self.has(wanted, Leaf::Unknown)?;
        if !admits_all && self.has(checked, Leaf::Any)? {
            let both =
                [self.tail(&written.true_type, inferred), self.tail(&written.false_type, env)];
            return Ok(self.union(&both, at));
        }
        Ok(if admits_all || is_assignable(self, checked, wanted)? {
            self.tail(&written.true_type, inferred)
        } else {
            self.tail(&written.false_type, env)
        })
    }

    /// The type before `extends`. `Options["key"]` is `unknown` there if the argument leaves out a key
    /// that is optional in the parameter's constraint.
    fn checked(&mut self, written: &'s TSType<'s>, env: Env<'s>) -> Result<Ty<'s>> {
        if let TSType::TSIndexedAccessType(access) = written
            && let TSType::TSLiteralType(_) = access.index_type
            && let Some(argument) = bare_name(&access.object_type).and_then(|name| env.get(name))
        {
            let key = self.defer(&access.index_type, env);
            if let ([shape], [wanted]) = (&self.shapes(argument.ty)?[..], &self.keys(key)?[..])
                && let Kind::Object(object) = shape.kind
                && self.at_key(object, *wanted, key.place)?.is_none()
            {
                return Ok(self.leaf(Leaf::Unknown, key.place));
            }
        }
        Ok(self.defer(written, env))
    }

    /// A branch. A reference there takes the place of this instance, so it nests no deeper.
    fn tail(&mut self, written: &'s TSType<'s>, env: Env<'s>) -> Ty<'s> {
        let is_reference = matches!(written, TSType::TSTypeReference(_));
        self.defer(written, Env { depth: env.depth.saturating_sub(is_reference.into()), ..env })
    }

    /// `env` with each of `variables` bound to what `checked` has in its place in `pattern`.
    fn infer_all(
        &mut self,
        checked: Ty<'s>,
        pattern: &'s TSType<'s>,
        variables: &[Variable<'s>],
        mut env: Env<'s>,
    ) -> Result<Env<'s>> {
        if variables.is_empty() {
            return Ok(env);
        }
        let (mut open, mut inference, mut placeholders) = (env, Inference::default(), Vec::new());
        for variable in variables {
            let declared = &variable.written.type_parameter;
            let at = self.project.place(env.scope, variable.written);
            self.project.spend(open.parameters.len(), at)?;
            let ty = self.make_once(TypeKey::Placeholder(at), Kind::Lazy(Lazy::Placeholder), at);
            let constraint = declared.constraint.as_ref().map(|it| self.defer(it, env));
            inference.declare(ty, declared.name.name.as_str(), constraint);
            open = self.bind(open, declared.name.name.as_str(), ty);
            placeholders.push((ty, declared.name.name.as_str(), variable.position));
        }
        let pattern = self.defer(pattern, open);
        self.infer(checked, pattern, &mut inference)?;
        for (placeholder, name, position) in placeholders {
            let fallback =
                (position == Position::Spliced).then(|| self.union(&[], placeholder.place));
            let ty = self.inferred(&inference, name, fallback, placeholder.place)?;
            env = self.bind(env, name, ty);
        }
        Ok(env)
    }
}

/// The `infer`s that belong to the conditional type whose `extends` is followed by `pattern`.
fn variables_of<'s>(pattern: &'s TSType<'s>) -> Vec<Variable<'s>> {
    let (mut search, mut variables) = (Search(vec![(pattern, Position::Free)]), Vec::new());
    while let Some((ty, position)) = search.0.pop() {
        match ty {
            TSType::TSInferType(written) => variables.push(Variable { written, position }),
            _ => search.enter(ty, position),
        }
    }
    variables
}

/// The written types that are still to be searched.
struct Search<'s>(Vec<(&'s TSType<'s>, Position)>);

impl<'s> Search<'s> {
    fn enter(&mut self, ty: &'s TSType<'s>, position: Position) {
        match ty {
            TSType::TSArrayType(it) => self.add([&it.element_type]),
            TSType::TSUnionType(it) => self.add(&it.types),
            TSType::TSIntersectionType(it) => self.add(&it.types),
            TSType::TSTypeOperatorType(it) => self.add([&it.type_annotation]),
            TSType::TSParenthesizedType(it) => self.0.push((&it.type_annotation, position)),
            TSType::TSIndexedAccessType(it) => self.add([&it.object_type, &it.index_type]),
            TSType::TSMappedType(it) => self.add(it.type_annotation.iter().chain([&it.constraint])),
            TSType::TSTypeReference(it) => {
                self.add(it.type_arguments.iter().flat_map(|it| &it.params))
            }
            TSType::TSImportType(it) => {
                self.add(it.type_arguments.iter().flat_map(|it| &it.params))
            }
            TSType::TSTemplateLiteralType(it) => {
                self.0.extend(it.types.iter().map(|hole| (hole, Position::Spliced)));
            }
            TSType::TSTupleType(it) => {
                it.element_types.iter().for_each(|element| self.element(element, Position::Free));
            }
            TSType::TSNamedTupleMember(it) => self.element(&it.element_type, position),
            TSType::TSTypeLiteral(it) => it.members.iter().for_each(|member| self.member(member)),
            TSType::TSFunctionType(it) => self.signature(&it.params, Some(&it.return_type)),
            TSType::TSConstructorType(it) => self.signature(&it.params, Some(&it.return_type)),
            TSType::TSTypePredicate(it) => self.annotation(it.type_annotation.as_deref()),
            _ => {}
        }
    }

    fn add(&mut self, types: impl IntoIterator<Item = &'s TSType<'s>>) {
        self.0.extend(types.into_iter().map(|ty| (ty, Position::Free)));
    }

    fn annotation(&mut self, annotation: Option<&'s TSTypeAnnotation<'s>>) {
        self.add(annotation.map(|it| &it.type_annotation));
    }

    fn element(&mut self, element: &'s TSTupleElement<'s>, position: Position) {
        self.0.push(match element {
            TSTupleElement::TSOptionalType(it) => (&it.type_annotation, position),
            TSTupleElement::TSRestType(it) => (&it.type_annotation, Position::Spliced),
            _ => (element.to_ts_type(), position),
        });
    }

    fn member(&mut self, member: &'s TSSignature<'s>) {
        match member {
            TSSignature::TSPropertySignature(it) => self.annotation(it.type_annotation.as_deref()),
            TSSignature::TSIndexSignature(it) => self.annotation(Some(&it.type_annotation)),
            TSSignature::TSMethodSignature(it) => {
                self.signature(&it.params, it.return_type.as_deref())
            }
            _ => {}
        }
    }

    fn signature(
        &mut self,
        list: &'s FormalParameters<'s>,
        result: Option<&'s TSTypeAnnotation<'s>>,
    ) {
        list.items.iter().for_each(|it| self.annotation(it.type_annotation.as_deref()));
        let rest = list.rest.as_ref().and_then(|it| it.type_annotation.as_ref());
        self.0.extend(rest.map(|it| (&it.type_annotation, Position::Spliced)));
        self.annotation(result);
    }
}
