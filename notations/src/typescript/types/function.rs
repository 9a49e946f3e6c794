//! Function types. No JSON value is a function, but `extends` and `infer` look at their signatures.

use foldhash::HashSet;
use oxc_ast::ast::{FormalParameters, TSType, TSTypeAnnotation, TSTypeParameterDeclaration};

use super::evaluate::{bare_name, mentions};
use super::ty::{Count, Element, Env, Kind, Lazy, Leaf, Ty};
use super::{Evaluator, unsupported};
use crate::Result;
use crate::typescript::algebra::{Parts, least_length, split};
use crate::typescript::script::Place;

/// The result of `<G>() => G extends X ? 1 : 2`. tsc relates two of these only if their `X`s are
/// identical, which is how libraries test types for equality.
pub(super) const DEFERRED: Leaf<'static> = Leaf::Runtime("extends");

impl<'s> Evaluator<'s, '_, '_> {
    /// A function or a constructor. Its own type parameters stand for their constraints.
    pub(super) fn function(
        &mut self,
        leaf: Leaf<'s>,
        generics: Option<&'s TSTypeParameterDeclaration<'s>>,
        parameters: &'s FormalParameters<'s>,
        result: Option<&'s TSTypeAnnotation<'s>>,
        mut env: Env<'s>,
        at: Place,
    ) -> Ty<'s> {
        let generics = generics.map_or(&[][..], |list| &list.params);
        for generic in generics {
            let bound = generic.constraint.as_ref().map(|it| self.defer(it, env));
            let bound = bound.unwrap_or_else(|| self.leaf(Leaf::Unknown, at));
            env = self.bind(env, generic.name.name.as_str(), bound);
        }
        let result = match (result.map(|it| &it.type_annotation), generics) {
            (Some(TSType::TSConditionalType(test)), [only])
                if bare_name(&test.check_type) == Some(only.name.name.as_str()) =>
            {
                let compared = self.operands_besides(&only.name.name, &test.extends_type, env);
                self.runtime(DEFERRED, &compared, at)
            }
            (Some(written), _) => self.defer(written, env),
            (None, _) => self.make(Kind::Lazy(Lazy::Missing), at),
        };
        let place = self.project.place(env.scope, parameters);
        let parameters = self.make(Kind::Lazy(Lazy::Parameters(parameters, env)), place);
        self.runtime(leaf, &[parameters, result], at)
    }

    /// The types that `written` joins to the parameter `name` by `|` and `&`.
    fn operands_besides(
        &mut self,
        name: &str,
        written: &'s TSType<'s>,
        env: Env<'s>,
    ) -> Vec<Ty<'s>> {
        let (mut pending, mut operands) = (vec![written], Vec::new());
        while let Some(next) = pending.pop() {
            let is_joined = mentions(self.project.text(self.project.place(env.scope, next)), name);
            match next {
                TSType::TSUnionType(it) if is_joined => pending.extend(&it.types),
                TSType::TSIntersectionType(it) if is_joined => pending.extend(&it.types),
                _ if bare_name(next) == Some(name) => {}
                _ => operands.push(self.defer(next, env)),
            }
        }
        operands
    }

    pub(super) fn parameter_tuple(
        &mut self,
        list: &'s FormalParameters<'s>,
        env: Env<'s>,
        at: Place,
    ) -> Result<Ty<'s>> {
        let written = self.parameter_elements(list, env, at);
        let mut lists = vec![Vec::new()];
        for element in written {
            let choices = match element.count {
                Count::Rest => self.spread(element.ty)?,
                _ => vec![vec![element]],
            };
            self.project.extend_each(&mut lists, &choices, at)?;
        }
        Ok(self.tuples(lists, at))
    }

    /// The parameters as they are written: the type of a rest is that of the whole array.
    pub(super) fn parameter_elements(
        &mut self,
        list: &'s FormalParameters<'s>,
        env: Env<'s>,
        at: Place,
    ) -> Vec<Element<'s>> {
        let named = list.items.iter().map(|it| {
            let is_optional = it.optional || it.initializer.is_some();
            (&it.type_annotation, if is_optional { Count::Optional } else { Count::One })
        });
        let all = named.chain(list.rest.iter().map(|it| (&it.type_annotation, Count::Rest)));
        all.map(|(written, count)| match written {
            Some(written) => Element { ty: self.defer(&written.type_annotation, env), count },
            None => Element { ty: self.make(Kind::Lazy(Lazy::Missing), at), count },
        })
        .collect()
    }

    /// Whether `shape` is a function whose signature is known, or several.
    pub(super) fn has_signature(&self, shape: Ty<'s>) -> bool {
        let last = shape.last_operand();
        last.as_leaf() == Some(Leaf::FUNCTION) && self.memo.type_arguments.contains_key(&last)
    }

    /// The function that has the signatures of `first`, and then those of `second`.
    pub(super) fn overloads(&mut self, first: Ty<'s>, second: Ty<'s>, at: Place) -> Result<Ty<'s>> {
        let (mut pending, mut signatures) = (vec![second, first], Vec::new());
        while let Some(next) = pending.pop() {
            self.project.scan(signatures.len(), at)?;
            match next.kind {
                Kind::Both(a, b) => pending.extend([b, a]),
                _ if signatures.contains(&next) => {}
                _ => signatures.push(next),
            }
        }
        Ok(signatures.into_iter().reduce(|a, b| self.make(Kind::Both(a, b), at)).unwrap_or(first))
    }

    /// The parameters (0) or the result (1) of each function in `ty`.
    pub(super) fn signature_part(&mut self, ty: Ty<'s>, part: usize, at: Place) -> Result<Ty<'s>> {
        let mut found = Vec::new();
        for shape in self.written_shapes(ty)?.into_iter().map(Ty::last_operand) {
            found.push(match (shape.as_leaf(), self.memo.type_arguments.get(&shape)) {
                (Some(Leaf::FUNCTION | Leaf::CONSTRUCTOR), Some(signature)) => signature[part],
                (Some(Leaf::Any), _) if part == 1 => shape,
                _ => {
                    return Err(unsupported(
                        at,
                        "taking the signature of more than a function type is",
                    ));
                }
            });
        }
        Ok(self.union(&found, at))
    }

    /// What a function with the first parameters and result needs to be assignable to the second.
    pub(super) fn signature_parts(
        &mut self,
        [takes, gives]: [Ty<'s>; 2],
        [is_given, must_give]: [Ty<'s>; 2],
    ) -> Result<Parts<Ty<'s>>> {
        let mut parts = Vec::new();
        // Any result will do for `void`.
        if !self.shapes(must_give)?.iter().map(|it| it.as_leaf()).eq([Some(Leaf::Undefined)]) {
            parts.push((gives, must_give));
        }
        let (takes, is_given) = (self.spread(takes)?, self.spread(is_given)?);
        for (takes, given) in takes.iter().flat_map(|a| is_given.iter().map(move |b| (a, b))) {
            self.project.spend(takes.len() + given.len(), gives.place)?;
            if split(given).1.is_none() && least_length(takes) > given.len() {
                return Ok(false.into());
            }
            for position in 0..takes.len().max(given.len()) {
                let at = |list: &[Element<'s>]| {
                    list.get(position).map(|it| it.ty).or_else(|| split(list).1)
                };
                parts.extend(at(given).zip(at(takes)));
            }
        }
        Ok(Parts::All(parts))
    }

    /// What two lists of types need to be identical: the same `any`s and keys, and to fit both ways.
    pub(super) fn identity_parts(&mut self, a: &[Ty<'s>], b: &[Ty<'s>]) -> Result<Parts<Ty<'s>>> {
        let mut parts = Vec::new();
        for (&a, &b) in a.iter().zip(b) {
            if self.has(a, Leaf::Any)? != self.has(b, Leaf::Any)?
                || self.outline(a)? != self.outline(b)?
            {
                return Ok(false.into());
            }
            parts.extend([(a, b), (b, a)]);
        }
        Ok(if a.len() == b.len() { Parts::All(parts) } else { false.into() })
    }

    /// The properties of the members of `ty`, each with whether it is `readonly`.
    fn outline(&mut self, ty: Ty<'s>) -> Result<HashSet<(&'s str, bool)>> {
        let mut outline = HashSet::default();
        for shape in self.shapes(ty)? {
            let Kind::Object(object) = shape.kind else { continue };
            self.project.scan(object.properties.len(), ty.place)?;
            outline.extend(object.properties.iter().map(|it| (it.name(), it.is_readonly)));
        }
        Ok(outline)
    }
}
