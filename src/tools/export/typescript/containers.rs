//! The TypeScript types for a node's rules on arrays and on objects.

use foldhash::HashSet;
use tapeline_ir::source::Origin;
use tapeline_ir::{Check, Elements, Ir, Measure, Members, Node, NodeId, Side, Test, Types};

use super::Writer;
use super::doc::Doc;
use super::node::{OPEN, WIDEST};
use super::ty::{Object, Property, Slot, Ty};

impl<'a> Writer<'a> {
    /// The type of the objects that pass `node`, if it has rules on their members.
    pub(super) fn object(&mut self, node: &Node<'a>, types: Types) -> Option<Ty> {
        if !types.meets(Types::OBJECT) {
            return None;
        }
        let required = node.checks().flat_map(|check| match check {
            Check::Required { keys, .. } => *keys,
            _ => &[],
        });
        let is_required: HashSet<&str> = required.clone().copied().collect();
        let (mut operands, mut listed) = (Vec::new(), HashSet::default());
        for rule in node.rules {
            if let Check::Members(members) = rule.check {
                listed.extend(members.named.iter().map(|named| named.0));
                operands.extend(self.members(members, &is_required, rule.origin));
            }
        }
        let unlisted = required
            .filter(|&&key| listed.insert(key))
            .map(|&key| Property::required(key, Ty::UNKNOWN));
        operands.push(Ty::Object(Object { properties: unlisted.collect(), index: None }));
        let object = Ty::intersection(operands);
        (object != Ty::Object(Object::default()) && !only_names_tag(self.ir, node, &object))
            .then_some(object)
    }

    fn members(
        &mut self,
        members: &Members<'a>,
        required: &HashSet<&str>,
        at: Origin<'a>,
    ) -> Vec<Ty> {
        let property = |&(key, id): &(&str, NodeId)| {
            let (doc, ty) = self.part(id, key);
            Property { key: key.into(), is_optional: !required.contains(key), doc, ty }
        };
        let properties: Vec<_> = members.named.iter().map(property).collect();
        let (total, partial): (Vec<_>, Vec<_>) = members
            .patterns
            .iter()
            .partition(|&&(pattern, _)| self.ir[pattern].matches_everything());
        let for_all: Vec<_> = total.into_iter().map(|(_, id)| id).chain(members.all).collect();
        if !partial.is_empty() {
            let message = "TypeScript cannot match keys against patterns, so any key may have the value of any pattern";
            self.losses.note(at, message);
        }
        let rest =
            members.rest.filter(|&rest| for_all.is_empty() && !self.ir[rest].rules.is_empty());
        let index = rest.and_then(|rest| {
            let others = partial.iter().map(|&(_, id)| id).chain([rest]);
            let others = Ty::union(others.map(|id| self.bare_part(id, "Value")));
            self.index_beside(&properties, others, self.ir[rest].origin)
        });
        let mut operands = vec![Ty::Object(Object { properties, index: index.map(Box::new) })];
        for id in for_all {
            let index = Some(Box::new(self.bare_part(id, "Value")));
            operands.push(Ty::Object(Object { properties: Vec::new(), index }));
        }
        operands
    }

    /// The index signature for `others` keys. TypeScript holds the `properties` to it as well.
    fn index_beside(&mut self, properties: &[Property], others: Ty, at: Origin<'a>) -> Option<Ty> {
        if properties.is_empty() {
            return Some(others);
        }
        if others == Ty::NEVER {
            self.losses.note(at, OPEN);
            return None;
        }
        let outlines = properties.iter().map(|property| property.ty.outline());
        let index = Ty::union([others.clone()].into_iter().chain(outlines));
        if index != others {
            let message = "an index signature also covers the named keys, so other keys may have their types too";
            self.losses.note(at, message);
        }
        (index == others || index.width() <= WIDEST).then_some(index)
    }

    /// The type of the arrays that pass `node`, if it has rules on their elements.
    pub(super) fn array(&mut self, node: &Node<'a>, types: Types, doc: &mut Doc) -> Option<Ty> {
        let limits = |wanted| {
            node.checks().filter_map(move |check| match *check {
                Check::Test(Test::Size { measure: Measure::Elements, side, limit })
                    if side == wanted =>
                {
                    Some(usize::try_from(limit).unwrap_or(usize::MAX))
                }
                _ => None,
            })
        };
        let lengths =
            (limits(Side::Min).max().unwrap_or(0), limits(Side::Max).min().unwrap_or(usize::MAX));
        let mut operands = Vec::new();
        for rule in node.rules.iter().filter(|_| types.meets(Types::ARRAY)) {
            if let Check::Elements(elements) = rule.check {
                operands.push(self.elements(elements, lengths, rule.origin));
            }
        }
        if let [Ty::Tuple(slots)] = &operands[..] {
            let count = |slot| slots.iter().filter(|(kind, _)| *kind == slot).count();
            doc.omit("minItems", count(Slot::Required));
            if count(Slot::Rest) == 0 {
                doc.omit("maxItems", slots.len());
            }
        }
        (!operands.is_empty()).then(|| Ty::intersection(operands))
    }

    fn elements(
        &mut self,
        elements: &Elements<'a>,
        (min, max): (usize, usize),
        at: Origin<'a>,
    ) -> Ty {
        let Elements { prefix, rest, suffix } = *elements;
        let mut slots = Vec::new();
        for (index, &id) in prefix.iter().enumerate().take(max) {
            let slot = if index < min { Slot::Required } else { Slot::Optional };
            slots.push((slot, self.bare_part(id, "Item")));
        }
        if max <= prefix.len() {
            return Ty::Tuple(slots);
        }
        let rest = rest.map_or(Ty::UNKNOWN, |id| self.bare_part(id, "Item"));
        let last: Vec<_> = suffix.iter().map(|&id| self.bare_part(id, "Item")).collect();
        let (rest, last) = if last.is_empty() || min >= prefix.len() + last.len() {
            (rest, last)
        } else {
            self.losses.note(at, "TypeScript's tuples have no optional last elements, so these may come in any order");
            (Ty::union([rest].into_iter().chain(last)), Vec::new())
        };
        match rest {
            Ty::Keyword(Types::NONE) => {}
            rest if slots.is_empty() && last.is_empty() => return Ty::Array(Box::new(rest)),
            rest => slots.push((Slot::Rest, rest)),
        }
        slots.extend(last.into_iter().map(|ty| (Slot::Required, ty)));
        Ty::Tuple(slots)
    }
}

/// Whether `object` says no more than each variant of the node's tagged union does.
fn only_names_tag<'a>(ir: &Ir<'a>, node: &Node<'a>, object: &Ty) -> bool {
    let Ty::Object(Object { properties, index: None }) = object else { return false };
    let [Property { key: only, doc, ty: Ty::Keyword(Types::STRING), .. }] = &properties[..] else {
        return false;
    };
    *doc == Doc::default()
        && node.demands_tag(ir, only)
        && node.checks().any(|check| matches!(check, Check::Tagged { key, .. } if key == only))
}
