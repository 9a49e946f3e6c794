//! The members of a set of objects: a shape for each key that is a name, and one for all other keys.

use tapeline_vm::Value;

use super::shape::{Context, Shape, merge_options};
use super::strings::has_many_digits;

/// Objects with more distinct keys are maps.
const MOST_FIELDS: usize = 1024;
const MOST_KEY_BYTES: usize = 128;

#[derive(Clone, Default)]
pub(super) struct Members {
    /// How many objects there were.
    pub(super) count: u64,
    pub(super) fields: Vec<Field>,
    /// The values under the keys that are data.
    pub(super) rest: Option<Box<Shape>>,
    /// Whether all keys count as data.
    is_map: bool,
    /// The indexes of `fields`, sorted by key.
    by_key: Vec<usize>,
    /// The same in the producer's order: a new key goes behind the one that it followed.
    in_order: Vec<usize>,
    /// The field that came first last time.
    first: usize,
}

#[derive(Clone)]
pub(super) struct Field {
    pub(super) key: Box<str>,
    pub(super) shape: Shape,
    /// The field that came next last time.
    next: usize,
}

impl Members {
    /// Adds `object`, whose values lie within `depth` containers.
    pub(super) fn add(&mut self, object: Value<'_>, depth: usize, context: &mut Context) {
        self.count += 1;
        let mut previous = None;
        for (key, value) in object.members() {
            self.shape_of(key, &mut previous).add(value, depth, context);
        }
    }

    pub(super) fn merge(&mut self, mut other: Self) {
        self.count += other.count;
        if other.is_map {
            self.make_map();
        }
        let mut previous = None;
        for field in other.take_fields() {
            self.shape_of(&field.key, &mut previous).merge(field.shape);
        }
        merge_options(&mut self.rest, other.rest, |rest, other| rest.merge(*other));
    }

    pub(super) fn make_map(&mut self) {
        self.is_map = true;
        self.keep_fields(|_| false);
    }

    /// Merges the other fields into the rest. Unless this is a map, nothing may be added afterwards,
    /// since a key that came back would have a field that lacks its earlier values.
    pub(super) fn keep_fields(&mut self, keeps: impl Fn(&Field) -> bool) {
        let mut previous = None;
        for field in self.take_fields() {
            if keeps(&field) {
                self.shape_of(&field.key, &mut previous).merge(field.shape);
            } else {
                self.rest.get_or_insert_default().merge(field.shape);
            }
        }
    }

    /// Removes the fields, and gives them in the producer's order.
    pub(super) fn take_fields(&mut self) -> Vec<Field> {
        let mut fields: Vec<_> = std::mem::take(&mut self.fields).into_iter().map(Some).collect();
        self.by_key = Vec::new();
        std::mem::take(&mut self.in_order)
            .iter()
            .filter_map(|&index| fields[index].take())
            .collect()
    }

    pub(super) fn shapes(&self) -> impl Iterator<Item = &Shape> + Clone {
        self.fields.iter().map(|field| &field.shape).chain(self.rest.as_deref())
    }

    pub(super) fn shapes_mut(&mut self) -> impl Iterator<Item = &mut Shape> {
        self.fields.iter_mut().map(|field| &mut field.shape).chain(self.rest.as_deref_mut())
    }

    /// The shape for `key`, which follows the field `previous`, and becomes that.
    #[inline(always)]
    fn shape_of(&mut self, key: &str, previous: &mut Option<usize>) -> &mut Shape {
        let found = if self.is_map {
            None
        } else {
            let predicted = *self.prediction(*previous);
            let is_hit = self.fields.get(predicted).is_some_and(|field| *field.key == *key);
            if is_hit { Some(predicted) } else { self.look_up(key, *previous) }
        };
        let Some(index) = found else { return self.rest.get_or_insert_default() };
        *previous = Some(index);
        &mut self.fields[index].shape
    }

    #[inline(always)]
    fn prediction(&mut self, previous: Option<usize>) -> &mut usize {
        match previous {
            Some(index) => &mut self.fields[index].next,
            None => &mut self.first,
        }
    }

    /// Finds or makes the field of `key`, unless that is data, and predicts it for next time.
    #[inline(never)]
    fn look_up(&mut self, key: &str, previous: Option<usize>) -> Option<usize> {
        let index = match self.by_key.binary_search_by_key(&key, |&index| &self.fields[index].key) {
            Ok(rank) => self.by_key[rank],
            Err(_) if is_data(key) => return None,
            Err(_) if self.fields.len() == MOST_FIELDS => {
                self.make_map();
                return None;
            }
            Err(rank) => self.insert(key, rank, previous),
        };
        *self.prediction(previous) = index;
        Some(index)
    }

    fn insert(&mut self, key: &str, rank: usize, previous: Option<usize>) -> usize {
        let index = self.fields.len();
        let before = self.in_order.iter().rposition(|&other| Some(other) == previous);
        self.in_order.insert(before.map_or(0, |place| place + 1), index);
        self.by_key.insert(rank, index);
        self.fields.push(Field { key: key.into(), shape: Shape::default(), next: index + 1 });
        index
    }
}

/// Whether `key` is data by its looks: a number, version, date, id, address, path or long text.
pub(super) fn is_data(key: &str) -> bool {
    key.len() > MOST_KEY_BYTES
        || has_many_digits(key)
        || key.contains(|c: char| c.is_ascii_digit()) && !key.contains(char::is_alphabetic)
        || key.contains(|c: char| c == '/' || c.is_control())
        || key.contains("::")
        || key.as_bytes().array_windows().any(|it| matches!(it, [b'0'..=b'9', b'.', b'0'..=b'9']))
        || key.rfind('@').is_some_and(|at| at > 0 && key[at..].contains('.'))
}
