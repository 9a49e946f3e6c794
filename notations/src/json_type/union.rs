//! `or`, and its three sorts of discriminator.

use std::sync::Arc;

use foldhash::HashSet;
use tapeline_ir::BuildError;
use tapeline_ir::source::{Data, Json, Located};
use tapeline_ir::wording::Quoted;
use tapeline_ir::{Check, Rule, pointer};
use tapeline_vm::Number;

use super::emit::Emitter;
use super::expression::Expression;
use super::module::{Kind, TypeId};
use crate::Result;
use crate::common::{rule, spend};

impl<'a> Emitter<'_, 'a, '_> {
    /// Only an expression can change the verdict. The optimizer finds the tags of the rest by itself.
    pub(super) fn union(&mut self, at: Located<'a>, variants: &[TypeId]) -> Result<Rule<'a>> {
        let cases = self.nodes_of(variants);
        let any_variant = rule(Check::AnyOf(cases), "or", at.get("types").unwrap_or(at).origin);
        let Some(discriminator) = at.get("discriminator").filter(|it| !is_placeholder(it)) else {
            return Ok(any_variant);
        };
        if let Some(path) = path(&discriminator) {
            return self.check_tags(variants, &path, discriminator).map(|()| any_variant);
        }
        if !matches!(discriminator.data, Data::Array(_) | Data::Number(_)) {
            return Err(discriminator.mismatch("a path, such as [\"type\"], or an expression"));
        }
        let expression = Expression::compile(self.cx, discriminator)?;
        if variants.len() == 1 {
            return Ok(any_variant);
        }
        let selector = self.cx.ir.add_selector(Arc::new(expression));
        Ok(rule(Check::Select { selector, cases }, "discriminator", discriminator.origin))
    }

    /// Demands that each variant has a constant of its own at `path`, which is written at `at`.
    fn check_tags(&mut self, variants: &[TypeId], path: &[String], at: Located<'a>) -> Result<()> {
        let mut pointer = String::new();
        path.iter().for_each(|step| pointer::push(&mut pointer, step));
        let mut tags = HashSet::default();
        let mut pending: Vec<_> = variants.iter().rev().copied().collect();
        while let Some(variant) = pending.pop() {
            let id = self.follow(variant, at)?;
            if let Kind::Or(nested) = &self.module[id].kind {
                pending.extend(nested.iter().rev());
                continue;
            }
            let Some(tag) = self.constant_at(id, path, at)? else {
                let message = format!(
                    "the variant has no required constant at the discriminator {}",
                    Quoted(&pointer)
                );
                return Err(BuildError::invalid(self.module[variant].at.origin, message));
            };
            if !tags.insert(tag.json) {
                let message = format!(
                    "an earlier variant has the same constant at the discriminator {}",
                    Quoted(&pointer)
                );
                return Err(BuildError::invalid(tag.origin, message));
            }
        }
        Ok(())
    }

    fn constant_at(
        &mut self,
        mut id: TypeId,
        path: &[String],
        at: Located<'a>,
    ) -> Result<Option<Located<'a>>> {
        for step in path {
            let next = match &self.module[id].kind {
                Kind::Object { fields, .. } => {
                    spend(&mut self.budget, fields.len() / 8, "discriminators", at.origin)?;
                    let field = fields.iter().find(|field| field.key == step && !field.is_optional);
                    field.map(|field| field.value)
                }
                Kind::Array { head, .. } => {
                    pointer::index(step).and_then(|index| head.get(index).copied())
                }
                _ => None,
            };
            let Some(next) = next else { return Ok(None) };
            id = self.follow(next, at)?;
        }
        Ok(if let Kind::Const(value) = self.module[id].kind { Some(value) } else { None })
    }

    /// The type that `id` stands for, past references and fields.
    fn follow(&mut self, mut id: TypeId, at: Located<'a>) -> Result<TypeId> {
        loop {
            spend(&mut self.budget, 1, "discriminators", at.origin)?;
            match self.module[id].kind {
                Kind::Ref { target, .. } | Kind::Field(target) => id = target,
                _ => return Ok(id),
            }
        }
    }
}

/// What the reference implementation writes for "none".
fn is_placeholder(discriminator: &Json<'_>) -> bool {
    matches!(discriminator.as_array(), Some([name, index])
        if name.as_str() == Some("num") && index.as_number() == Some(Number::new("-1")))
}

/// The steps of a discriminator that is a path.
fn path(discriminator: &Json<'_>) -> Option<Vec<String>> {
    let steps = match discriminator.as_array()? {
        [] => return None,
        [first, _, ..] if matches!(first.as_str(), Some("$" | "get" | "$?" | "get?")) => {
            return None;
        }
        steps => steps,
    };
    let text = |step: &Json<'_>| {
        step.as_str().map(String::from).or_else(|| Some(step.as_count()?.to_string()))
    };
    steps.iter().map(text).collect()
}
