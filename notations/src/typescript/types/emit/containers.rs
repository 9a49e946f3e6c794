//! Objects, arrays and tuples, and what `undefined` means in each.

use tapeline_ir::source::Origin;
use tapeline_ir::{Elements, Measure, Members, NodeId, Rule, Side, Test, Types};

use super::tagged::Undeclared;
use super::{Emitter, Rules, moved, type_rule};
use crate::Result;
use crate::common::{rule, size};
use crate::typescript::types::object::{Object, Property};
use crate::typescript::types::tuple::{least_length, split};
use crate::typescript::types::ty::{Element, Leaf, Ty};

impl<'s, 'a> Emitter<'_, 's, 'a, '_> {
    pub(super) fn object(
        &mut self,
        object: &Object<'s>,
        undeclared: Undeclared,
        origin: Origin<'a>,
    ) -> Rules<'a> {
        let (mut rules, mut named) = (vec![type_rule(Types::OBJECT, origin)], Vec::new());
        for property in object.properties.iter().filter(|it| !it.is_hidden()) {
            let key = self.keep(property.name());
            // A rule for each key, so that its absence is reported at its own line.
            if self.evaluator.is_required(property)? {
                rules.push(self.cx().requiring(key, "required", moved(origin, property.place)));
            }
            let ty = self.property_type(object, property)?;
            named.push((key, self.child(ty, origin, key)));
        }
        let is_closed = self.cx().options.closed && matches!(undeclared, Undeclared::Default);
        let unnamed = self.unnamed(object, is_closed, origin)?;
        let mut members = Members { named: self.cx().slice(&named), ..unnamed };
        if let Undeclared::Only(rest) = undeclared {
            if members.all.or(members.rest).is_none() {
                members.rest = Some(rest);
            } else {
                rules.push(self.beside_signature(members, rest, origin));
            }
        }
        rules.push(self.cx().members(members, "properties", origin));
        Ok(rules)
    }

    /// The rule that the keys which `members` does not name also pass `rest`.
    fn beside_signature(
        &mut self,
        members: Members<'a>,
        rest: NodeId,
        origin: Origin<'a>,
    ) -> Rule<'a> {
        let any = self.cx().node(&[], origin);
        let named: Vec<_> = members.named.iter().map(|&(key, _)| (key, any)).collect();
        let members =
            Members { named: self.cx().slice(&named), rest: Some(rest), ..Members::default() };
        self.cx().members(members, "additionalProperties", origin)
    }

    fn property_type(&mut self, object: &Object<'s>, property: &Property<'s>) -> Result<Ty<'s>> {
        let mut types = vec![self.evaluator.documented(property.doc, property.ty)];
        // Closed types must be merged before they are closed.
        if self.cx().options.closed {
            types.extend(self.evaluator.covering(
                object,
                Leaf::Literal(property.key),
                property.place,
            )?);
        }
        Ok(self.evaluator.all_of(&types))
    }

    /// What the index signatures and the option `closed` ask of an object's members.
    fn unnamed(
        &mut self,
        object: &Object<'s>,
        is_closed: bool,
        origin: Origin<'a>,
    ) -> Result<Members<'a>> {
        let general = object.signatures.iter().find(|it| it.keys == Leaf::String).map(|it| it.ty);
        let mut patterns = Vec::new();
        for signature in object.signatures.iter().filter(|it| Some(it.ty) != general) {
            let Some(pattern) = self.pattern(signature.keys, origin)? else { continue };
            let key = if signature.keys == Leaf::Number { "[number]" } else { "[template]" };
            patterns.push((pattern, self.child(signature.ty, origin, key)));
        }
        let mut members = Members { patterns: self.cx().slice(&patterns), ..Members::default() };
        match general.map(|ty| self.child(ty, origin, "[string]")) {
            None if is_closed => {
                members.rest = Some(self.cx().node_of(Test::Never, "additionalProperties", origin));
            }
            // No key is named, or those that are have been merged with the signature.
            general if patterns.is_empty() && (is_closed || object.properties.is_empty()) => {
                members.rest = general;
            }
            general => members.all = general,
        }
        Ok(members)
    }

    pub(super) fn array(&mut self, element: Ty<'s>, origin: Origin<'a>) -> Rules<'a> {
        Ok(vec![type_rule(Types::ARRAY, origin), self.each_element(element, origin)?])
    }

    pub(super) fn each_element(&mut self, ty: Ty<'s>, origin: Origin<'a>) -> Result<Rule<'a>> {
        let elements = Elements { rest: Some(self.rest(ty, origin)?), ..Elements::default() };
        Ok(self.cx().elements(elements, "items", origin))
    }

    pub(super) fn tuple(&mut self, elements: &[Element<'s>], origin: Origin<'a>) -> Rules<'a> {
        let (prefix, rest, suffix) = split(elements);
        let size = |side, limit: usize, keyword| {
            rule(size(Measure::Elements, side, limit as u64), keyword, origin)
        };
        let mut rules = vec![type_rule(Types::ARRAY, origin)];
        if let least @ 1.. = least_length(elements) {
            rules.push(size(Side::Min, least, "minItems"));
        }
        if rest.is_none() {
            rules.push(size(Side::Max, elements.len(), "maxItems"));
        }
        let elements = Elements {
            prefix: self.positions(prefix, origin, 0)?,
            rest: rest.map(|rest| self.rest(rest, origin)).transpose()?,
            suffix: self.positions(suffix, origin, prefix.len() + 1)?,
        };
        rules.push(self.cx().elements(elements, "items", origin));
        Ok(rules)
    }

    fn positions(
        &mut self,
        elements: &[Element<'s>],
        origin: Origin<'a>,
        first: usize,
    ) -> Result<&'a [NodeId]> {
        let types = elements.iter().map(|element| self.as_element(element.ty));
        let types = types.collect::<Result<Vec<_>, _>>()?;
        let nodes = self.children(&types, origin, first);
        Ok(self.cx().slice(&nodes))
    }

    fn rest(&mut self, ty: Ty<'s>, origin: Origin<'a>) -> Result<NodeId> {
        let ty = self.as_element(ty)?;
        Ok(self.child(ty, origin, "items"))
    }

    /// `JSON.stringify` writes an undefined element as `null`.
    fn as_element(&mut self, ty: Ty<'s>) -> Result<Ty<'s>> {
        Ok(if self.evaluator.has(ty, Leaf::Undefined)? {
            self.evaluator.or(ty, Leaf::NULL)
        } else {
            ty
        })
    }
}
