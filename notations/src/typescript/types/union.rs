//! Unions, and the flattening of any type to a list of union members.

use foldhash::HashSet;

use super::ty::{Identity, Kind, Lazy, Leaf, Shape, Ty};
use super::{Evaluator, TypeKey};
use crate::Result;
use crate::typescript::script::{Evaluate, Place, check_union};

impl<'s> Evaluator<'s, '_, '_> {
    pub(super) fn union(&self, operands: &[Ty<'s>], at: Place) -> Ty<'s> {
        match operands {
            [only] => *only,
            _ => self.make(Kind::Union(self.project.slice(operands)), at),
        }
    }

    pub(super) fn or(&self, ty: Ty<'s>, leaf: Leaf<'s>) -> Ty<'s> {
        self.union(&[ty, self.leaf(leaf, ty.place)], ty.place)
    }

    /// `ty` without `undefined`, to be evaluated when it is needed.
    pub(super) fn defined(&mut self, ty: Ty<'s>) -> Ty<'s> {
        self.make_once(TypeKey::Defined(ty), Kind::Lazy(Lazy::Defined(ty)), ty.place)
    }

    pub(super) fn without(
        &mut self,
        ty: Ty<'s>,
        dropped: &[Leaf<'s>],
        at: Place,
    ) -> Result<Ty<'s>> {
        self.filter(ty, at, |this, member| {
            Ok(!this.shape(member)?.as_leaf().is_some_and(|leaf| dropped.contains(&leaf)))
        })
    }

    /// The union of the members of `ty` for which `keeps` holds.
    pub(super) fn filter(
        &mut self,
        ty: Ty<'s>,
        at: Place,
        mut keeps: impl FnMut(&mut Self, Ty<'s>) -> Result<bool>,
    ) -> Result<Ty<'s>> {
        let (members, mut kept) = (self.members(ty)?, Vec::new());
        for &member in members {
            if keeps(self, member)? {
                kept.push(member);
            }
        }
        Ok(if kept.len() == members.len() { ty } else { self.union(&kept, at) })
    }

    /// The distinct members of `ty`, none of them a union. Each keeps its own name and its constraints.
    pub(super) fn members(&mut self, ty: Ty<'s>) -> Result<&'s [Ty<'s>]> {
        if let Some(&known) = self.memo.members.get(&ty) {
            let members = known.ok_or_else(|| self.cycle(ty))?;
            return self.project.scan(members.len(), ty.place).map(|()| members);
        }
        self.memo.members.insert(ty, None);
        let members = self.nested(ty.place, |this| this.flatten(ty));
        match members {
            Ok(members) => self.memo.members.insert(ty, Some(members)),
            Err(_) => self.memo.members.remove(&ty),
        };
        members
    }

    /// The shape of each member of `ty`.
    pub(super) fn shapes(&mut self, ty: Ty<'s>) -> Result<Vec<Ty<'s>>> {
        self.members(ty)?.iter().map(|&member| self.shape(member)).collect()
    }

    pub(super) fn has(&mut self, ty: Ty<'s>, leaf: Leaf<'s>) -> Result<bool> {
        if let Some(&known) = self.memo.has.get(&(ty, leaf)) {
            return Ok(known);
        }
        let has = match self.force(ty)? {
            forced if forced != ty => self.nested(ty.place, |this| this.has(forced, leaf))?,
            _ => self.shapes(ty)?.iter().any(|shape| shape.as_leaf() == Some(leaf)),
        };
        self.memo.has.insert((ty, leaf), has);
        Ok(has)
    }

    /// The `any` among the `operands` of an intersection. Only `never` prevails over it.
    pub(super) fn absorbing_any(&mut self, operands: &[Ty<'s>]) -> Result<Option<Ty<'s>>> {
        let mut any = None;
        for &operand in operands {
            if self.members(operand)?.is_empty() {
                return Ok(None);
            }
            any = any.or(self.has(operand, Leaf::Any)?.then_some(operand));
        }
        Ok(any)
    }

    /// What one of [`Evaluator::members`] comes down to.
    pub(super) fn shape(&mut self, member: Ty<'s>) -> Result<Ty<'s>> {
        Ok(self.unwrap(member)?.ty)
    }

    pub(super) fn unwrap(&mut self, member: Ty<'s>) -> Result<Shape<'s>> {
        let mut shape = Shape { ty: member, constraints: Vec::new() };
        loop {
            let inner = match shape.ty.kind {
                Kind::Named { target, .. } => target,
                Kind::Documented(doc, inner) => {
                    shape.constraints.extend(doc.constrains().then_some(doc));
                    inner
                }
                _ => return Ok(shape),
            };
            shape.ty = self.members(inner)?[0];
        }
    }

    pub(super) fn identity(&mut self, member: Ty<'s>) -> Result<Identity<'s>> {
        let shape = self.unwrap(member)?;
        Ok(match shape.ty.as_leaf() {
            _ if !shape.constraints.is_empty() => Identity::Same(member),
            Some(Leaf::Runtime(_)) if self.memo.type_arguments.contains_key(&shape.ty) => {
                Identity::Same(shape.ty)
            }
            Some(leaf) => Identity::Leaf(leaf),
            None => Identity::Same(shape.ty),
        })
    }

    fn flatten(&mut self, ty: Ty<'s>) -> Result<&'s [Ty<'s>]> {
        match ty.kind {
            Kind::Lazy(_) => {
                let forced = self.force(ty)?;
                self.members(forced)
            }
            Kind::Union(operands) => self.distinct_members(operands, ty.place),
            Kind::Named { target: inner, .. } | Kind::Documented(_, inner) => {
                match (self.members(inner)?, ty.kind) {
                    ([_], _) => Ok(self.project.slice(&[ty])),
                    (members, Kind::Documented(doc, _)) if doc.constrains() => {
                        self.project.spend(members.len(), ty.place)?;
                        let each = members.iter().map(|&member| self.constrained(doc, member));
                        let each: Vec<_> = each.collect();
                        Ok(self.project.slice(&each))
                    }
                    (members, _) => Ok(members),
                }
            }
            _ => Ok(self.project.slice(&[ty])),
        }
    }

    fn distinct_members(&mut self, operands: &[Ty<'s>], at: Place) -> Result<&'s [Ty<'s>]> {
        let (mut members, mut seen) = (Vec::new(), HashSet::default());
        for &operand in operands {
            for &member in self.members(operand)? {
                if seen.insert(self.identity(member)?) {
                    members.push(member);
                }
            }
            // A full union may still be optional.
            let optional = usize::from(seen.contains(&Identity::Leaf(Leaf::Undefined)));
            check_union(members.len() - optional, at)?;
        }
        let is_member = |leaf: &Leaf<'s>| seen.contains(&Identity::Leaf(*leaf));
        let top = [Leaf::Any, Leaf::Unknown].into_iter().find(is_member);
        for wide in
            top.into_iter().chain([Leaf::String, Leaf::Number].into_iter().filter(is_member))
        {
            members = self.absorb(&members, wide, at)?;
        }
        Ok(self.project.slice(&members))
    }

    /// Drops the members that the member `wide` includes, as the compiler does. Operators can tell:
    /// `Record<"a" | string, T>` requires no key. `undefined` stays, as it makes a property optional.
    fn absorb(&mut self, members: &[Ty<'s>], wide: Leaf<'s>, at: Place) -> Result<Vec<Ty<'s>>> {
        let (all, mut kept) = (self.leaf(wide, at), Vec::new());
        for &member in members {
            let shape = self.shape(member)?;
            let stays = shape.as_leaf().is_some_and(|leaf| [wide, Leaf::Undefined].contains(&leaf));
            if stays || !self.includes(all, shape, at)? {
                kept.push(member);
            }
        }
        Ok(kept)
    }
}
