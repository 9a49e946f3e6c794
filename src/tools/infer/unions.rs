//! Decides which key, if any, is the tag of a union, by minimum description length.
//!
//! A tag saves bits where it tells which keys an object has and of what types they are. It costs bits
//! since each variant lists its own keys, which is what rules out a key that differs in every object.

use std::collections::BTreeMap;
use std::iter::Sum;

use super::members::Members;
use super::objects::Objects;
use super::shape::{Shape, Type};

const BITS_PER_KEY: f64 = 4.0;
/// How many levels of values below the object are compared.
const LEVELS: usize = 4;
/// The share of objects whose tag was seen once estimates how many later ones will have a new tag.
const OBJECTS_PER_LONE_TAG: u64 = 100;

/// The tag that explains at least half of the variation between `objects`, and is worth its variants.
pub(super) fn best_tag(objects: &Objects) -> Option<usize> {
    if objects.groups.len() < 2 {
        return None;
    }
    let all: Vec<_> = objects.members().collect();
    let without = members_cost(&all, LEVELS);
    let candidates = (0..objects.tags.len()).filter_map(|tag| {
        let variants = variants(objects, tag);
        let lone = variants.iter().filter(|variant| count(variant) == 1).count() as u64;
        let is_complete = variants.len() > 1 && lone * OBJECTS_PER_LONE_TAG <= count(&all);
        let with = is_complete.then(|| union_cost(&variants))?;
        (with.total() < without.total() && 2.0 * with.variation <= without.variation)
            .then_some((tag, with.total()))
    });
    candidates.min_by(|one, other| one.1.total_cmp(&other.1)).map(|(tag, _)| tag)
}

/// The least likely tag of `objects`, which have one at least.
pub(super) fn worst_tag(objects: &Objects) -> usize {
    let splits = (0..objects.tags.len()).map(|tag| (tag, variants(objects, tag)));
    // Dropping a key that has had one value merges no groups.
    let splits = splits.filter(|(_, variants)| variants.len() > 1);
    let costs = splits.map(|(tag, variants)| (tag, union_cost(&variants).total()));
    costs.max_by(|one, other| one.1.total_cmp(&other.1)).map_or(0, |(tag, _)| tag)
}

/// The groups for each value of `tag`.
fn variants(objects: &Objects, tag: usize) -> Vec<Vec<&Members>> {
    let mut variants = BTreeMap::<_, Vec<_>>::new();
    for group in &objects.groups {
        variants.entry(&group.values[tag]).or_default().push(&group.members);
    }
    variants.into_values().collect()
}

fn count(groups: &[&Members]) -> u64 {
    groups.iter().map(|members| members.count).sum()
}

/// In bits.
#[derive(Default)]
struct Cost {
    /// To list the keys.
    keys: f64,
    /// To tell, for every object, which of them it has, and their types.
    variation: f64,
}

impl Cost {
    fn total(&self) -> f64 {
        self.keys + self.variation
    }
}

impl Sum for Cost {
    fn sum<I: Iterator<Item = Self>>(costs: I) -> Self {
        costs.fold(Self::default(), |sum, cost| Self {
            keys: sum.keys + cost.keys,
            variation: sum.variation + cost.variation,
        })
    }
}

fn union_cost(variants: &[Vec<&Members>]) -> Cost {
    variants.iter().map(|groups| members_cost(groups, LEVELS)).sum()
}

/// The cost of `groups` if they were merged.
fn members_cost(groups: &[&Members], levels: usize) -> Cost {
    let mut fields = BTreeMap::<_, Vec<_>>::new();
    for field in groups.iter().flat_map(|members| &members.fields) {
        fields.entry(&field.key).or_default().push(&field.shape);
    }
    let objects = count(groups);
    let costs = fields.values().flat_map(|shapes| {
        let present = shapes.iter().map(|shape| shape.count).sum();
        let variation = entropy(&[present, objects - present]);
        [Cost { keys: BITS_PER_KEY, variation }, shapes_cost(shapes, levels)]
    });
    costs.sum()
}

/// The cost of `shapes` if they were merged. Nulls are free, as they make no variant of their own.
fn shapes_cost(shapes: &[&Shape], levels: usize) -> Cost {
    if levels == 0 || shapes.is_empty() {
        return Cost::default();
    }
    let types = Type::NOT_NULL.map(|of| shapes.iter().map(|shape| shape.count_of(of)).sum());
    let items: Vec<_> = shapes.iter().filter_map(|shape| shape.items.as_deref()).collect();
    let objects = shapes.iter().filter_map(|shape| shape.objects.as_ref());
    let groups: Vec<_> = objects.flat_map(Objects::members).collect();
    let own = Cost { keys: 0.0, variation: entropy(&types) };
    [own, shapes_cost(&items, levels - 1), members_cost(&groups, levels - 1)].into_iter().sum()
}

/// The bits that it takes to tell a series of outcomes with these `counts`.
fn entropy(counts: &[u64]) -> f64 {
    let total = counts.iter().sum::<u64>() as f64;
    let seen = counts.iter().filter(|&&count| count > 0).map(|&count| count as f64);
    seen.map(|count| count * (total / count).log2()).sum()
}
