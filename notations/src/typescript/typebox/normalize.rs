//! `Evaluate` of TypeBox 1.x, which most of its operators apply: it merges intersections, and drops the
//! members of a union that another covers. It goes by static types, so a member's options go with it.

use foldhash::HashSet;

use super::Interpreter;
use super::keys::Key;
use super::value::{Kind, Member, Value};
use crate::Result;
use crate::keyed::Keyed;
use crate::typescript::algebra::{common, is_assignable};
use crate::typescript::script::{Evaluate, Place, check_union};

impl<'s> Interpreter<'s, '_, '_> {
    pub(super) fn normalize(&mut self, written: Value<'s>, at: Place) -> Result<Value<'s>> {
        let schema = self.dereference(written)?;
        self.nested(at, |this| match schema.kind() {
            Some(Kind::Union) => this.normal_union(schema.operands(), at),
            Some(Kind::Intersect) => this.normal_intersection(schema.operands(), at),
            Some(Kind::Template(_)) if this.finite(schema)?.is_some() => {
                let literals = this.alternatives(schema)?;
                this.union(&literals, at)
            }
            Some(Kind::Template(_)) => {
                let message =
                    "TypeBox 1.x makes a String of an open template here, so any string passes";
                this.project.cx.warn(at.origin(), message);
                this.typed(Kind::String, "string", &[], at)
            }
            _ => Ok(this.optional(schema, written.is_optional() || schema.is_optional())),
        })
    }

    /// The members of `schema` as a normalized union.
    pub(super) fn variants(&mut self, schema: Value<'s>, at: Place) -> Result<Vec<Value<'s>>> {
        let schema = self.normalize(schema, at)?;
        self.project.spend(schema.operands().len(), at)?;
        Ok(match schema.kind() {
            Some(Kind::Union) => schema.operands().to_vec(),
            Some(Kind::Never) => Vec::new(),
            _ => vec![schema],
        })
    }

    pub(super) fn normal_union(&mut self, members: &[Value<'s>], at: Place) -> Result<Value<'s>> {
        let members = self.each(members, |this, it| this.variants(it, at))?.concat();
        check_union(members.len(), at)?;
        let (mut kept, mut literals) = (Vec::new(), HashSet::default());
        // Only these can cover a member that is not the same literal.
        let mut wide: Vec<Value<'s>> = Vec::new();
        for member in members {
            match member.kind() {
                Some(Kind::Any) => return Ok(member),
                Some(Kind::Object) => kept.push(member),
                Some(Kind::Literal(value)) if !literals.insert(value) => {}
                _ if self.is_covered(member, &wide)? => {}
                Some(Kind::Literal(_)) => kept.push(member),
                _ => {
                    let covered = self.each(&kept, |this, it| this.is_covered(it, &[member]))?;
                    let uncovered = kept.into_iter().zip(covered).filter(|(_, covered)| !covered);
                    kept = uncovered.map(|(it, _)| it).chain([member]).collect();
                    wide.push(member);
                }
            }
        }
        self.union(&kept, at)
    }

    /// Whether the static type of `schema` is within that of one of `others`.
    pub(super) fn is_covered(&mut self, schema: Value<'s>, others: &[Value<'s>]) -> Result<bool> {
        for &other in others {
            if is_assignable(self, schema, other)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    pub(super) fn normal_intersection(
        &mut self,
        members: &[Value<'s>],
        at: Place,
    ) -> Result<Value<'s>> {
        let mut each = self.each(members, |this, it| this.variants(it, at))?.into_iter();
        let mut product = each.next().unwrap_or_default();
        for variants in each {
            check_union(product.len() * variants.len(), at)?;
            let pairs =
                variants.iter().flat_map(|&right| product.iter().map(move |&it| (it, right)));
            let narrowed =
                pairs.map(|(left, right)| self.nested(at, |it| it.narrow(left, right, at)));
            product = narrowed.collect::<Result<_>>()?;
        }
        self.normal_union(&product, at)
    }

    /// The intersection of two schemas that are no unions.
    fn narrow(&mut self, left: Value<'s>, right: Value<'s>, at: Place) -> Result<Value<'s>> {
        let has_keys = |it: Value<'_>| matches!(it.kind(), Some(Kind::Object | Kind::Tuple));
        let (kept, dropped) = match (left.kind(), right.kind()) {
            _ if left.is_alias("Unknown") => (right, left),
            (Some(Kind::Never | Kind::Any), _) => return Ok(left),
            _ if right.is_alias("Unknown") => (left, right),
            (_, Some(Kind::Never | Kind::Any)) => return Ok(right),
            _ if has_keys(left) && has_keys(right) => return self.merged(&[left, right], at),
            _ if has_keys(left) => (left, right),
            _ if has_keys(right) || self.is_covered(right, &[left])? => (right, left),
            _ if self.is_covered(left, &[right])? => (left, right),
            _ => return self.never(at),
        };
        let is_lost = |it: &Member<'_>| it.key != "type" && kept.get(it.key).is_none();
        if dropped.members().iter().any(is_lost) {
            let message =
                "TypeBox 1.x keeps one side of an intersection here, and drops the other's options";
            self.project.cx.warn(at.origin(), message);
        }
        Ok(kept)
    }

    /// The Object with the properties of all `schemas`, and none of their options.
    fn merged(&mut self, schemas: &[Value<'s>], at: Place) -> Result<Value<'s>> {
        let properties = self.each(schemas, |this, it| this.collapsed(it, at))?.concat();
        self.merged_properties(properties, at)
    }

    /// The Object of `properties`, of which those with one key are intersected.
    pub(super) fn merged_properties(
        &mut self,
        properties: Vec<Member<'s>>,
        at: Place,
    ) -> Result<Value<'s>> {
        let mut merged = Keyed::<Member<'s>>::default();
        for property in properties {
            let count = merged.items.len();
            let earlier = *merged.or_insert(property.key, property);
            if merged.items.len() == count {
                let both = [earlier.value, property.value];
                let value = self.normal_or_lazy("Intersect", &both, at)?;
                let value = self.optional(value, both.iter().all(|it| it.is_optional()));
                merged.set(property.key, Member { value, ..property });
            }
        }
        self.object(&merged.items, at)
    }

    /// The properties that every value of `schema` is declared to have.
    pub(super) fn collapsed(&mut self, schema: Value<'s>, at: Place) -> Result<Vec<Member<'s>>> {
        let schema = self.dereference(schema)?;
        self.project.spend(schema.properties().len(), at)?;
        Ok(match schema.kind() {
            Some(Kind::Object) => schema.properties().to_vec(),
            Some(Kind::Intersect) => self.merged(schema.operands(), at)?.properties().to_vec(),
            Some(Kind::Tuple) => {
                let keys = self.keys_of(schema)?.into_iter().map(|(key, _)| key);
                let property = |(key, &value)| match key {
                    Key::Name(name) => Some(Member::new(name, value)),
                    Key::Element => None,
                };
                keys.zip(schema.operands()).filter_map(property).collect()
            }
            Some(Kind::Union) => self.common_properties(schema.operands(), at)?,
            _ => Vec::new(),
        })
    }

    fn common_properties(&mut self, members: &[Value<'s>], at: Place) -> Result<Vec<Member<'s>>> {
        let each = self.each(members, |this, member| {
            let properties = this.collapsed(member, at)?;
            this.plain(&properties, at)
        })?;
        let keys = each.iter().take(1).flat_map(|first| first.members()).map(|it| it.key);
        let mut properties = Vec::new();
        for (_, found) in common(&each, keys, |it, key| Ok(it.member(key)))? {
            let values: Vec<_> = found.iter().map(|it| it.value).collect();
            let value = if let [only] = values[..] {
                only
            } else {
                self.normal_or_lazy("Union", &values, at)?
            };
            let value = self.optional(value, values.iter().any(|it| it.is_optional()));
            properties.push(Member { value, ..found[0] });
        }
        Ok(properties)
    }

    /// `Evaluate` of the `Union` or `Intersect` of `members`, which waits for those that are incomplete.
    fn normal_or_lazy(
        &mut self,
        builder: &'s str,
        members: &[Value<'s>],
        at: Place,
    ) -> Result<Value<'s>> {
        let members = self.array(members, at)?;
        let combined = self.build_v1(builder, &[members], at)?;
        self.build_v1("Evaluate", &[combined], at)
    }
}
