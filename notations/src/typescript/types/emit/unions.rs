//! Unions: whole JSON types become one test, literals another, and the rest stay branches.

use tapeline_ir::source::Origin;
use tapeline_ir::{Check, Rule, Types};

use super::{Emitter, Rules, type_rule};
use crate::Result;
use crate::typescript::script::Constant;
use crate::typescript::types::json_types::{DATE, leaf_types};
use crate::typescript::types::ty::{Kind, Leaf, Ty};

struct Sorted<'s> {
    types: Types,
    literals: Vec<Constant<'s>>,
    others: Vec<Ty<'s>>,
}

impl<'s, 'a> Emitter<'_, 's, 'a, '_> {
    pub(super) fn union(
        &mut self,
        ty: Ty<'s>,
        operands: &[Ty<'s>],
        origin: Origin<'a>,
    ) -> Rules<'a> {
        if let Some(named) = self.only_name(operands)? {
            return self.rules(named, origin);
        }
        let Sorted { types, literals, others } = self.sort(ty)?;
        if types == Types::ALL {
            return Ok(Vec::new());
        }
        self.evaluator.project.scan(literals.len(), ty.place)?;
        let mut scalars = Vec::new();
        scalars.extend((!literals.is_empty()).then(|| self.enum_rule(&literals, origin)));
        scalars.extend((types != Types::NONE).then(|| type_rule(types, origin)));
        match (&scalars[..], &others[..]) {
            ([], []) => return Ok(vec![type_rule(Types::NONE, origin)]),
            ([_], []) => return Ok(scalars),
            ([], &[only]) if !matches!(only.kind, Kind::Documented(..)) => {
                return self.rules(only, origin);
            }
            _ => {}
        }
        let mut branches = self.children(&others, origin, 0);
        for rule in scalars {
            let origin = origin.index(self.cx().arena, branches.len(), origin.span);
            branches.push(self.cx().node(&[Rule { origin, ..rule }], origin));
        }
        Ok(vec![Rule::new(Check::AnyOf(self.cx().slice(&branches)), "anyOf", origin)])
    }

    /// The declared type in `Name | undefined`, which should keep its name.
    fn only_name(&mut self, operands: &[Ty<'s>]) -> Result<Option<Ty<'s>>> {
        let &[a, b] = operands else { return Ok(None) };
        let (a, b) = (self.evaluator.force(a)?, self.evaluator.force(b)?);
        let is_it = |(named, other): &(Ty<'s>, Ty<'s>)| {
            matches!(named.kind, Kind::Named { .. }) && other.as_leaf() == Some(Leaf::Undefined)
        };
        Ok([(a, b), (b, a)].into_iter().find(is_it).map(|pair| pair.0))
    }

    fn sort(&mut self, ty: Ty<'s>) -> Result<Sorted<'s>> {
        let mut sorted = Sorted { types: Types::NONE, literals: Vec::new(), others: Vec::new() };
        for &member in self.evaluator.members(ty)? {
            let shape = self.evaluator.unwrap(member)?;
            match shape.ty.kind {
                _ if self.evaluator.types_of(shape.ty) == Types::NONE => {}
                Kind::Leaf(Leaf::NULL) => sorted.types = sorted.types | Types::NULL,
                _ if !shape.constraints.is_empty() => sorted.others.push(member),
                Kind::Leaf(Leaf::Literal(value)) => sorted.literals.push(value),
                Kind::Leaf(Leaf::Template(_) | DATE) => sorted.others.push(member),
                Kind::Leaf(leaf) => sorted.types = sorted.types | leaf_types(leaf),
                _ => sorted.others.push(member),
            }
        }
        sorted.simplify();
        Ok(sorted)
    }
}

impl Sorted<'_> {
    /// Drops the literals that a type covers, and makes one test of the two where that can be done.
    fn simplify(&mut self) {
        const BOOLEANS: [Constant<'static>; 2] = [Constant::Bool(true), Constant::Bool(false)];
        if BOOLEANS.iter().all(|value| self.literals.contains(value)) {
            self.types = self.types | Types::BOOLEAN;
        }
        self.literals.retain(|&value| !self.types.covers(leaf_types(Leaf::Literal(value))));
        if !self.literals.is_empty() && (Types::NULL | Types::BOOLEAN).covers(self.types) {
            let finite = BOOLEANS.into_iter().chain([Constant::Null]);
            let types = std::mem::replace(&mut self.types, Types::NONE);
            self.literals.extend(finite.filter(|&it| types.covers(leaf_types(Leaf::Literal(it)))));
        }
    }
}
