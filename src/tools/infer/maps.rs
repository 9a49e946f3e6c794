//! Decides whether keys that look like names are data, from how they are spread over the objects.

use foldhash::HashSet;

use super::members::{Field, Members, SEVERAL_OBJECTS};
use super::objects::Objects;
use super::shape::{Shape, Type};

/// Fewer keys than this tell nothing by being rare.
const SEVERAL_KEYS: u64 = 8;
/// This many keys are more than a person declares with values of one sort.
const MANY_KEYS: u64 = 32;

/// Moves the fields whose keys are data to the rest of `members`.
pub(super) fn merge_data_keys(members: &mut Members) {
    if has_one_type(members) && is_map(members) {
        members.make_map(|_| false);
    } else if has_changing_keys(members) {
        members.make_map(members.is_usual());
    }
}

/// How often some keys were used.
struct Spread {
    keys: u64,
    uses: u64,
    /// The keys that were used once. Their share of the uses estimates how often a later key is new.
    lone: u64,
}

impl Spread {
    fn of<'f>(fields: impl Iterator<Item = &'f Field>) -> Self {
        fields.fold(Self { keys: 0, uses: 0, lone: 0 }, |sum, field| Self {
            keys: sum.keys + 1,
            uses: sum.uses + field.shape.count,
            lone: sum.lone + u64::from(field.shape.count == 1),
        })
    }
}

/// Whether all keys are data, given that their values are of one type.
fn is_map(members: &Members) -> bool {
    let (objects, Spread { keys, uses, lone }) = (members.count, Spread::of(members.fields.iter()));
    if keys >= MANY_KEYS && holds_like_objects(members) {
        return true;
    }
    if objects > 1 && members.fields.iter().any(|field| field.shape.count == objects) {
        return false;
    }
    let is_wide = objects == 1 && keys >= 2 * MANY_KEYS;
    let keeps_growing = keys >= SEVERAL_KEYS && 20 * lone >= uses && 2 * uses < keys * objects;
    let is_sparse = keys >= MANY_KEYS && 4 * uses <= keys * objects;
    let is_among_data = members.rest.as_ref().is_some_and(|rest| 3 * rest.count >= uses);
    is_wide || keeps_growing || is_sparse || is_among_data
}

/// Whether, the usual keys aside, new ones come so often that they are data whatever their values.
fn has_changing_keys(members: &Members) -> bool {
    let (objects, is_usual) = (members.count, members.is_usual());
    let Spread { keys, uses, lone } =
        Spread::of(members.fields.iter().filter(|field| !is_usual(field)));
    objects >= SEVERAL_OBJECTS && keys >= MANY_KEYS && 4 * lone >= uses.max(objects)
}

/// Whether nine in ten of the keys have had values of one type, leaving out those that were only null.
fn has_one_type(members: &Members) -> bool {
    let typed = members.shapes().filter(|shape| shape.count > shape.count_of(Type::Null));
    let having = |of| typed.clone().filter(|shape| shape.count_of(of) > 0).count();
    Type::NOT_NULL.into_iter().any(|of| 10 * having(of) >= 9 * typed.clone().count())
}

/// Whether the values are objects that mostly have the same keys.
fn holds_like_objects(members: &Members) -> bool {
    let keys: Vec<_> = members.shapes().flat_map(keys_within).collect();
    let distinct: HashSet<_> = keys.iter().collect();
    keys.len() >= members.fields.len() && 4 * distinct.len() <= keys.len()
}

fn keys_within(shape: &Shape) -> HashSet<&str> {
    let groups = shape.objects.iter().flat_map(Objects::members);
    groups.flat_map(|members| &members.fields).map(|field| &*field.key).collect()
}
