//! Finds what a type has where a pattern has `infer`. Whether it fits the pattern is asked afterwards.

use foldhash::{HashMap, HashSet};
use oxc_ast::ast::{TSTemplateLiteralType, TSType, TSTypeName};

use super::evaluate::bare_name;
use super::object::Object;
use super::template::pieces_of;
use super::tuple::unlabelled;
use super::ty::{Count, Element, Env, Kind, Lazy, Leaf, Piece, Ty};
use super::{Evaluator, unsupported};
use crate::Result;
use crate::typescript::algebra::{Algebra, Target, is_assignable, split, split_at_holes};
use crate::typescript::script::{Constant, Evaluate, Meaning, Place};

#[derive(Default)]
pub(super) struct Inference<'s> {
    /// The name of each placeholder.
    names: HashMap<Ty<'s>, &'s str>,
    variables: HashMap<&'s str, Candidates<'s>>,
    /// Whether the match is within an odd number of parameter lists.
    is_contravariant: bool,
    /// How many candidates there are in all.
    count: usize,
    /// The pairs that are being matched, so that recursive types end.
    open: HashSet<(Ty<'s>, Ty<'s>)>,
}

#[derive(Default)]
struct Candidates<'s> {
    constraint: Option<Ty<'s>>,
    covariant: Vec<Ty<'s>>,
    contravariant: Vec<Ty<'s>>,
}

/// The pieces of a template, each with the placeholder that it stands for.
type TemplatePattern<'s> = Vec<(Piece<'s>, Option<Ty<'s>>)>;

impl<'s> Inference<'s> {
    pub(super) fn declare(
        &mut self,
        placeholder: Ty<'s>,
        name: &'s str,
        constraint: Option<Ty<'s>>,
    ) {
        self.names.insert(placeholder, name);
        let variable = self.variables.entry(name).or_default();
        variable.constraint = variable.constraint.or(constraint);
    }

    fn variable(&mut self, placeholder: Ty<'s>) -> Option<&mut Candidates<'s>> {
        self.variables.get_mut(self.names.get(&placeholder)?)
    }

    fn add(&mut self, placeholder: Ty<'s>, ty: Ty<'s>) {
        let is_contravariant = self.is_contravariant;
        self.count += 1;
        if let Some(it) = self.variable(placeholder) {
            if is_contravariant { &mut it.contravariant } else { &mut it.covariant }.push(ty);
        }
    }
}

impl<'s> Evaluator<'s, '_, '_> {
    /// The type of the variable `name`. One that breaks its constraint becomes the constraint.
    pub(super) fn inferred(
        &mut self,
        inference: &Inference<'s>,
        name: &str,
        fallback: Option<Ty<'s>>,
        at: Place,
    ) -> Result<Ty<'s>> {
        let Candidates { constraint, covariant, contravariant } = &inference.variables[name];
        let ty = match (&covariant[..], &contravariant[..]) {
            ([], []) => {
                return Ok(fallback.or(*constraint).unwrap_or(self.leaf(Leaf::Unknown, at)));
            }
            ([], all) => self.all_of(all),
            (all, _) => self.union(all, at),
        };
        Ok(match *constraint {
            Some(constraint) if !is_assignable(self, ty, constraint)? => constraint,
            _ => ty,
        })
    }

    pub(super) fn infer(
        &mut self,
        ty: Ty<'s>,
        pattern: Ty<'s>,
        found: &mut Inference<'s>,
    ) -> Result<()> {
        if found.open.insert((ty, pattern)) {
            self.nested(pattern.place, |this| this.infer_step(ty, pattern, found))?;
            found.open.remove(&(ty, pattern));
        }
        Ok(())
    }

    fn infer_step(&mut self, ty: Ty<'s>, pattern: Ty<'s>, found: &mut Inference<'s>) -> Result<()> {
        match pattern.kind {
            Kind::Lazy(Lazy::Placeholder) => found.add(pattern, ty),
            Kind::Lazy(Lazy::Written(..) | Lazy::Parameters(..)) if !self.is_pattern(pattern) => {}
            Kind::Lazy(Lazy::Written(written, env)) => {
                self.infer_written(ty, written, env, pattern.place, found)?;
            }
            Kind::Lazy(Lazy::Parameters(list, env)) => {
                let wanted = self.parameter_elements(list, env, pattern.place);
                self.infer_lists(ty, &wanted, found)?;
            }
            Kind::Lazy(Lazy::Intersection(operands)) => {
                operands.iter().try_for_each(|&operand| self.infer(ty, operand, found))?;
            }
            Kind::Lazy(Lazy::Defined(inner)) | Kind::Documented(_, inner) => {
                self.infer(ty, inner, found)?;
            }
            Kind::Lazy(Lazy::Missing) | Kind::Named { is_generic: false, .. } => {}
            Kind::Lazy(_) => {
                let pattern = self.force(pattern)?;
                self.infer(ty, pattern, found)?;
            }
            Kind::Named { target, .. } => self.infer_instance(ty, pattern, target, found)?,
            Kind::Union(operands) => self.infer_union(ty, operands, found)?,
            _ => {
                for shape in self.shapes(ty)? {
                    self.infer_shape(shape, pattern, found)?;
                }
            }
        }
        Ok(())
    }

    /// The forms that cannot be evaluated around a placeholder are matched as they are written.
    fn infer_written(
        &mut self,
        ty: Ty<'s>,
        written: &'s TSType<'s>,
        env: Env<'s>,
        at: Place,
        found: &mut Inference<'s>,
    ) -> Result<()> {
        match written {
            TSType::TSTemplateLiteralType(template) => {
                self.infer_template(ty, template, env, found)
            }
            TSType::TSTupleType(tuple) => {
                let elements = tuple.element_types.iter().map(unlabelled);
                let elements =
                    elements.map(|(it, count)| Element { ty: self.defer(it, env), count });
                let elements: Vec<_> = elements.collect();
                self.infer_lists(ty, &elements, found)
            }
            TSType::TSIntersectionType(all) => {
                let operands = self.defer_all(&all.types, env);
                operands.into_iter().try_for_each(|operand| self.infer(ty, operand, found))
            }
            _ => match self.record_arguments(written, env, at)? {
                Some([keys, values]) => self.infer_record(ty, keys, values, found),
                None => {
                    let pattern = self.step(Lazy::Written(written, env), at)?;
                    self.infer(ty, pattern, found)
                }
            },
        }
    }

    /// The arguments of `Record<infer K, V>`.
    fn record_arguments(
        &mut self,
        written: &'s TSType<'s>,
        env: Env<'s>,
        at: Place,
    ) -> Result<Option<[Ty<'s>; 2]>> {
        if let TSType::TSTypeReference(it) = written
            && matches!(&it.type_name, TSTypeName::IdentifierReference(id) if id.name == "Record")
            && let Some([keys @ TSType::TSInferType(_), values]) =
                it.type_arguments.as_ref().map(|list| &list.params[..])
            && self.project.lookup(env.scope, "Record", Meaning::Type, at)?.is_none()
        {
            return Ok(Some([keys, values].map(|it| self.defer(it, env))));
        }
        Ok(None)
    }

    fn infer_record(
        &mut self,
        ty: Ty<'s>,
        keys: Ty<'s>,
        values: Ty<'s>,
        found: &mut Inference<'s>,
    ) -> Result<()> {
        let at = keys.place;
        let objects =
            self.filter(ty, at, |this, it| Ok(matches!(this.shape(it)?.kind, Kind::Object(_))))?;
        let given = self.key_of(objects, at)?;
        self.infer(given, keys, found)?;
        let given = self.index(objects, given, at)?;
        self.infer(given, values, found)
    }

    /// Two instances of one generic are matched by their arguments, and all else by structure.
    fn infer_instance(
        &mut self,
        ty: Ty<'s>,
        pattern: Ty<'s>,
        body: Ty<'s>,
        found: &mut Inference<'s>,
    ) -> Result<()> {
        // This refuses cycles, which the loop would follow for ever.
        self.members(ty)?;
        let mut instance = self.force(ty)?;
        while let Kind::Named { target: inner, .. } | Kind::Documented(_, inner) = instance.kind {
            if instance.place == pattern.place
                && let [Some(given), Some(wanted)] =
                    [instance, pattern].map(|it| self.memo.type_arguments.get(&it).copied())
            {
                return given.iter().zip(wanted).try_for_each(|(&a, &b)| self.infer(a, b, found));
            }
            instance = self.force(inner)?;
        }
        self.infer(ty, body, found)
    }

    /// A bare variable in a union takes the members that no other operand accounts for.
    fn infer_union(
        &mut self,
        ty: Ty<'s>,
        operands: &[Ty<'s>],
        found: &mut Inference<'s>,
    ) -> Result<()> {
        let (bare, others): (Vec<_>, Vec<_>) =
            operands.iter().partition(|&&it| placeholder(it).is_some());
        let is_fixed =
            |it: &Ty<'s>| matches!(it.kind, Kind::Lazy(Lazy::Written(..))) && !self.is_pattern(*it);
        let (fixed, shaped): (Vec<_>, Vec<_>) = others.into_iter().partition(is_fixed);
        let mut fixed = Target::new(self, self.union(&fixed, ty.place))?;
        let rest = self.filter(ty, ty.place, |this, member| {
            let count = found.count;
            shaped.iter().try_for_each(|&operand| this.infer(member, operand, found))?;
            Ok(found.count == count && !fixed.admits(this, member)?)
        })?;
        let rest = if self.members(rest)?.is_empty() && shaped.is_empty() { ty } else { rest };
        bare.into_iter().try_for_each(|variable| self.infer(rest, variable, found))
    }

    fn infer_shape(
        &mut self,
        shape: Ty<'s>,
        pattern: Ty<'s>,
        found: &mut Inference<'s>,
    ) -> Result<()> {
        match pattern.kind {
            Kind::Object(object) => self.infer_object(shape, object, found),
            Kind::Array(wanted) if shape.is_array() => {
                let given = self.value_at(shape.last_operand(), Leaf::Number, shape.place)?;
                given.map_or(Ok(()), |given| self.infer(given, wanted, found))
            }
            Kind::Tuple(_) => Err(unsupported(pattern.place, "\"infer\" in a mapped tuple is")),
            _ => {
                // Of overloads, the last counts.
                let shape = shape.last_operand();
                let Some((given, wanted)) = self.runtime_arguments(shape, pattern) else {
                    return Ok(());
                };
                let is_function =
                    matches!(pattern.as_leaf(), Some(Leaf::FUNCTION | Leaf::CONSTRUCTOR));
                if is_function && given.is_empty() && wanted.iter().any(|&it| self.is_pattern(it)) {
                    return Err(unsupported(shape.place, "\"infer\" from this function is"));
                }
                for (index, (&given, &wanted)) in given.iter().zip(wanted).enumerate() {
                    let are_parameters = is_function && index == 0;
                    found.is_contravariant ^= are_parameters;
                    self.infer(given, wanted, found)?;
                    found.is_contravariant ^= are_parameters;
                }
                Ok(())
            }
        }
    }

    fn infer_object(
        &mut self,
        shape: Ty<'s>,
        pattern: &Object<'s>,
        found: &mut Inference<'s>,
    ) -> Result<()> {
        self.project.scan(pattern.properties.len(), shape.place)?;
        for wanted in pattern.properties {
            let Some(given) = self.field(shape, wanted.name())? else { continue };
            // The property's tags go with its type, as they do through `T[K]`.
            let key = Leaf::Literal(wanted.key);
            let ty = self.value_at(shape, key, shape.place)?.unwrap_or(given.ty);
            let ty = if wanted.is_optional() { self.defined(ty) } else { ty };
            self.infer(ty, wanted.ty, found)?;
        }
        for wanted in pattern.signatures {
            if let Some(given) = self.indexed_by(shape, wanted.keys)? {
                self.infer(self.union(&given, shape.place), wanted.ty, found)?;
            }
        }
        Ok(())
    }

    /// Matches elements from both ends. The type of a rest in `wanted` is that of the whole array.
    fn infer_lists(
        &mut self,
        ty: Ty<'s>,
        wanted: &[Element<'s>],
        found: &mut Inference<'s>,
    ) -> Result<()> {
        let mut flat = Vec::new();
        for &element in wanted {
            let is_known = element.count == Count::Rest && !self.is_pattern(element.ty);
            match &if is_known { self.spread(element.ty)? } else { Vec::new() }[..] {
                [fixed] if split(fixed).1.is_none() => flat.extend(fixed),
                _ => flat.push(element),
            }
        }
        let (prefix, rest, suffix) = split(&flat);
        for shape in self.shapes(ty)? {
            let Some(given) = shape.last_operand().elements() else { continue };
            self.project.spend(given.len() + flat.len(), shape.place)?;
            let (leading, repeated, _) = split(&given);
            let start = prefix.len().min(leading.len());
            let trailing = given[start..].iter().rev().take_while(|it| it.count == Count::One);
            let end = given.len() - trailing.take(suffix.len()).count();
            for (position, wanted) in prefix.iter().enumerate() {
                if let Some(given) = leading.get(position).map(|it| it.ty).or(repeated) {
                    self.infer(given, wanted.ty, found)?;
                }
            }
            for (given, wanted) in given[end..].iter().rev().zip(suffix.iter().rev()) {
                self.infer(given.ty, wanted.ty, found)?;
            }
            if let Some(rest) = rest {
                self.infer(self.tuple(given[start..end].to_vec(), shape.place), rest, found)?;
            }
        }
        Ok(())
    }

    fn infer_template(
        &mut self,
        ty: Ty<'s>,
        template: &'s TSTemplateLiteralType<'s>,
        env: Env<'s>,
        found: &mut Inference<'s>,
    ) -> Result<()> {
        let at = self.project.place(env.scope, template);
        let patterns = self.template_patterns(template, env, at)?;
        for shape in self.shapes(ty)? {
            let given = match shape.as_leaf() {
                Some(Leaf::Template(_) | Leaf::Literal(Constant::String(_))) => {
                    pieces_of(shape, ty)?
                }
                _ => continue,
            };
            for pattern in &patterns {
                let pieces: Vec<_> = pattern.iter().map(|part| part.0).collect();
                let parts = split_at_holes(&mut self.project, &given, &pieces, at)?;
                let holes = pattern.iter().filter(|part| !matches!(part.0, Piece::Text(_)));
                for (part, &(_, variable)) in parts.into_iter().flatten().zip(holes) {
                    let Some(variable) = variable else { continue };
                    let text = self.joined(&part, at)?;
                    let constraint = found.variable(variable).and_then(|it| it.constraint);
                    let value = self.parsed_for(text, constraint)?;
                    found.add(variable, value);
                }
            }
        }
        Ok(())
    }

    /// The pieces of each member that `template` expands to, with the placeholders that they stand for.
    fn template_patterns(
        &mut self,
        template: &'s TSTemplateLiteralType<'s>,
        env: Env<'s>,
        at: Place,
    ) -> Result<Vec<TemplatePattern<'s>>> {
        let mut lists = vec![Vec::new()];
        for (index, text) in template.quasis.iter().enumerate() {
            let text = Piece::Text(self.project.template_text(env.scope, text)?);
            self.project.extend_each(&mut lists, &[vec![(text, None)]], at)?;
            let Some(hole) = template.types.get(index) else { break };
            let (hole, mut choices) = (self.defer(hole, env), Vec::new());
            if let Some(variable) = placeholder(hole) {
                choices.push(vec![(Piece::String, Some(variable))]);
            } else {
                let fixed = |pieces: Vec<_>| pieces.into_iter().map(|it| (it, None)).collect();
                choices.extend(self.choices(hole)?.into_iter().map(fixed));
            }
            self.project.extend_each(&mut lists, &choices, at)?;
        }
        Ok(lists)
    }

    /// The number, boolean or `null` that the string `text` spells, if `constraint` asks for that.
    fn parsed_for(&mut self, text: Ty<'s>, constraint: Option<Ty<'s>>) -> Result<Ty<'s>> {
        let Some(constraint) = constraint else { return Ok(text) };
        let leaf = match text.as_leaf() {
            Some(Leaf::Template([Piece::Number])) => Leaf::Number,
            Some(Leaf::Literal(Constant::String(text))) => match text {
                "true" | "false" => Leaf::Literal(Constant::Bool(text == "true")),
                "null" => Leaf::NULL,
                _ => match text.parse::<f64>() {
                    Ok(it) if it.is_finite() && ryu_js::Buffer::new().format(it) == text => {
                        Leaf::Literal(Constant::Number(text))
                    }
                    Ok(it) if it.is_finite() => Leaf::Number,
                    _ => Leaf::String,
                },
            },
            _ => Leaf::String,
        };
        let value = self.leaf(leaf, text.place);
        let is_wanted =
            !is_assignable(self, text, constraint)? && is_assignable(self, value, constraint)?;
        Ok(if is_wanted { value } else { text })
    }
}

/// The placeholder that `ty` is no more than a name for.
fn placeholder(mut ty: Ty<'_>) -> Option<Ty<'_>> {
    while let Kind::Lazy(Lazy::Written(written, env)) = ty.kind {
        let name = match written {
            TSType::TSInferType(infer) => infer.type_parameter.name.name.as_str(),
            _ => bare_name(written)?,
        };
        ty = env.get(name)?.ty;
    }
    matches!(ty.kind, Kind::Lazy(Lazy::Placeholder)).then_some(ty)
}
