//! `$and`: intersects types, alternative by alternative.

use foldhash::{HashMap, HashSet};
use tapeline_ir::BuildError;
use tapeline_ir::source::{Json, Located, Origin};
use tapeline_ir::{Check, Rule, Test, Types, json_size};

use super::XType;
use super::model::{Form, Object, Parts, Property, TypeId};
use crate::Result;
use crate::common::{COPY_STEPS, spend, text_steps};

/// How many alternatives an intersection may have besides literals, which do not multiply.
const MAX_ALTERNATIVES: usize = 10_000;

impl<'a> XType<'_, 'a, '_> {
    /// The type that `parts` stand for. A set of parts always gives the same one, so recursion ends.
    pub(super) fn read_parts(&mut self, parts: Parts<'a>) -> Result<TypeId> {
        if let &[only] = parts {
            return self.read(only);
        }
        let origin = parts[0].origin;
        self.spend(parts.len(), origin)?;
        let mut addresses: Vec<_> = parts.iter().map(|part| part.address()).collect();
        addresses.sort_unstable();
        if let Some(&id) = self.merged.get(&addresses) {
            return Ok(id);
        }
        self.cx.check_growth("\"$and\"", origin)?;
        let members = self.read_all(parts.iter().copied())?;
        let id = self.intersect_all(&members, origin)?;
        self.merged.insert(addresses, id);
        Ok(id)
    }

    pub(super) fn intersect_all(&mut self, members: &[TypeId], at: Origin<'a>) -> Result<TypeId> {
        let narrowing: Vec<_> =
            members.iter().copied().filter(|&id| !self.types[id].is_any).collect();
        let (alternatives, is_optional) = match (&narrowing[..], members.first()) {
            (_, None) => (Vec::new(), true),
            // One type is kept whole, with its references and its flag.
            (&[only], _) | ([], Some(&only)) => (vec![only], false),
            _ => {
                let is_optional = narrowing.iter().all(|&id| self.types[id].is_optional);
                (self.common_alternatives(&narrowing, at)?, is_optional)
            }
        };
        Ok(self.types.add_computed("$and", self.cx.slice(&alternatives), is_optional, at))
    }

    /// The distinct alternatives of a type, through any depth of unions and references.
    pub(super) fn alternatives(&mut self, id: TypeId, at: Origin<'a>) -> Result<Vec<TypeId>> {
        let (mut found, mut seen, mut pending) = (Vec::new(), HashSet::default(), vec![id]);
        while let Some(id) = pending.pop() {
            self.spend(1 + text_steps(self.literal(id).map_or(0, json_size)), at)?;
            if seen.insert(id) {
                match self.types[id].form.members() {
                    Some(members) => pending.extend(members.iter().rev()),
                    None => found.push(id),
                }
            }
        }
        Ok(found)
    }

    /// Merges by halves, so that a long list does not copy its first properties over and over.
    fn common_alternatives(&mut self, members: &[TypeId], at: Origin<'a>) -> Result<Vec<TypeId>> {
        if let &[only] = members {
            return self.alternatives(only, at);
        }
        let (left, right) = members.split_at(members.len() / 2);
        let (left, right) =
            (self.common_alternatives(left, at)?, self.common_alternatives(right, at)?);
        self.cross(&left, &right, at)
    }

    /// The intersections of each of `left` with each of `right`.
    fn cross(&mut self, left: &[TypeId], right: &[TypeId], at: Origin<'a>) -> Result<Vec<TypeId>> {
        let literals: HashSet<_> = right.iter().filter_map(|&id| self.literal(id)).collect();
        let wider: Vec<_> =
            right.iter().copied().filter(|&id| self.literal(id).is_none()).collect();
        let (mut found, mut seen, mut counted) = (Vec::new(), HashSet::default(), 0);
        for &one in left {
            let partners = match self.literal(one) {
                Some(literal) if literals.contains(literal) => &[one][..],
                Some(_) => &wider,
                None => right,
            };
            self.spend(partners.len(), at)?;
            for &other in partners {
                let both = self.intersect(one, other, at)?.filter(|&both| seen.insert(both));
                counted += usize::from(both.is_some_and(|both| self.literal(both).is_none()));
                if counted > MAX_ALTERNATIVES {
                    let message = format!(
                        "the unions in \"$and\" multiply to more than the limit of {MAX_ALTERNATIVES} alternatives"
                    );
                    return Err(BuildError::limit(at, message));
                }
                found.extend(both);
            }
        }
        Ok(found)
    }

    /// The intersection of two alternatives, unless they are incompatible.
    fn intersect(&mut self, one: TypeId, other: TypeId, at: Origin<'a>) -> Result<Option<TypeId>> {
        let (form, copies) = match (self.types[one].form, self.types[other].form) {
            _ if one == other => return Ok(Some(one)),
            (Form::Any, _) => return Ok(Some(other)),
            (_, Form::Any) => return Ok(Some(one)),
            (Form::Literal(value), Form::Primitive(_, rules)) => {
                return Ok(self.passes(value, rules)?.then_some(one));
            }
            (Form::Primitive(_, rules), Form::Literal(value)) => {
                return Ok(self.passes(value, rules)?.then_some(other));
            }
            (Form::Primitive(types, left), Form::Primitive(same, right)) if types == same => {
                (Form::Primitive(types, self.join_rules(left, right)), left.len() + right.len())
            }
            (Form::Array(left), Form::Array(right)) => {
                (Form::Array(self.join_parts(left, right)), left.len() + right.len())
            }
            (Form::Object(left), Form::Object(right)) => {
                (Form::Object(self.join_objects(left, right)), weight(left) + weight(right))
            }
            _ => return Ok(None),
        };
        self.spend(copies * COPY_STEPS, at)?;
        Ok(Some(self.types.add(form, at)))
    }

    /// Each list starts with its type rule, of which the narrower is kept.
    fn join_rules(&self, left: &[Rule<'a>], right: &[Rule<'a>]) -> &'a [Rule<'a>] {
        let is_integer = matches!(right[0].check, Check::Test(Test::Type(Types::INTEGER)));
        let type_rule = if is_integer { &right[..1] } else { &left[..1] };
        self.cx.slice(&[type_rule, &left[1..], &right[1..]].concat())
    }

    fn join_objects(&self, left: &Object<'a>, right: &Object<'a>) -> &'a Object<'a> {
        self.cx.arena.alloc(Object {
            properties: self.join_properties(left.properties.iter().chain(right.properties)),
            record: self.join_parts(left.record, right.record),
            patterns: self.join(left.patterns, right.patterns, |pattern| pattern.1),
        })
    }

    /// One property for each key, with the parts of all that have it.
    pub(super) fn join_properties<'p>(
        &self,
        properties: impl Iterator<Item = &'p Property<'a>>,
    ) -> &'a [Property<'a>]
    where
        'a: 'p,
    {
        let (mut joined, mut indexes) = (Vec::<Property<'a>>::new(), HashMap::default());
        for property in properties {
            let index = *indexes.entry(property.key).or_insert(joined.len());
            match joined.get_mut(index) {
                Some(first) => {
                    first.parts = self.join_parts(first.parts, property.parts);
                    first.description = property.description.or(first.description);
                }
                None => joined.push(*property),
            }
        }
        self.cx.slice(&joined)
    }

    fn join_parts(&self, left: Parts<'a>, right: Parts<'a>) -> Parts<'a> {
        self.join(left, right, |part| part)
    }

    /// The items of both lists, once for each place that they are written.
    fn join<T: Copy>(&self, left: &[T], right: &[T], place: impl Fn(T) -> Located<'a>) -> &'a [T] {
        let (mut items, mut seen) = ([left, right].concat(), HashSet::default());
        items.retain(|&item| seen.insert(place(item).address()));
        self.cx.slice(&items)
    }

    pub(super) fn literal(&self, id: TypeId) -> Option<&'a Json<'a>> {
        if let Form::Literal(value) = self.types[id].form { Some(value) } else { None }
    }

    /// Whether a literal passes the rules of a primitive.
    fn passes(&mut self, value: &Json<'a>, rules: &[Rule<'a>]) -> Result<bool> {
        let text = value.as_str().unwrap_or_default();
        for rule in rules {
            self.spend(1 + text_steps(text.len()), rule.origin)?;
            let Check::Test(test) = rule.check else { continue };
            let passed = self.cx.may_pass(value, test);
            let message = "matching the literals in \"$and\" takes more than the work limit";
            if !passed.map_err(|_| BuildError::limit(rule.origin, message))? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn spend(&mut self, steps: usize, at: Origin<'_>) -> Result<()> {
        spend(&mut self.budget, steps, "\"$and\" and \"$omit\"", at)
    }
}

/// How much there is to copy of an object.
fn weight(object: &Object<'_>) -> usize {
    let weight = |property: &Property<'_>| property.parts.len() + text_steps(property.key.len());
    let parts: usize = object.properties.iter().map(weight).sum();
    1 + parts + object.record.len() + object.patterns.len()
}
