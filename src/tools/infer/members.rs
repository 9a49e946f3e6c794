//! The members of a set of objects: a shape for each key that is a name, and one for all other keys.

use tapeline_vm::Value;

use super::shape::{Context, Shape, merge_options};
use super::strings::has_many_digits;

/// Objects with more distinct keys are maps.
const MOST_FIELDS: usize = 1024;
const MOST_KEY_BYTES: usize = 128;
/// Fewer objects do not tell which keys are usual.
pub(super) const SEVERAL_OBJECTS: u64 = 16;

#[derive(Clone, Default)]
pub(super) struct Members {
    /// How many objects there were.
    pub(super) count: u64,
    pub(super) fields: Vec<Field>,
    /// The values under the keys that are data.
    pub(super) rest: Option<Box<Shape>>,
    /// Whether all keys that have no field count as data.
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
        if other.is_map {
            // Its rest may hold values of any key that it has no field for.
            self.make_map(|field| other.rank(&field.key).is_ok());
        }
        self.count += other.count;
        let mut previous = None;
        for field in other.take_fields() {
            self.shape_of(&field.key, &mut previous).merge(field.shape);
        }
        merge_options(&mut self.rest, other.rest, |rest, other| rest.merge(*other));
    }

    /// Merges the fields that are not kept into the rest, where all new keys go from now on.
    pub(super) fn make_map(&mut self, keeps: impl Fn(&Field) -> bool) {
        let mut previous = None;
        for field in self.take_fields() {
            if keeps(&field) {
                let rank = self.rank(&field.key).unwrap_or_else(|rank| rank);
                previous = Some(self.insert(field, rank, previous));
            } else {
                self.rest.get_or_insert_default().merge(field.shape);
            }
        }
        self.is_map = true;
    }

    /// Tells the fields that so many objects have that they are names, even beside keys that are data.
    pub(super) fn is_usual(&self) -> impl Fn(&Field) -> bool + use<> {
        let objects = self.count;
        move |field| objects >= SEVERAL_OBJECTS && 4 * field.shape.count > objects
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
        let predicted = *self.prediction(*previous);
        let is_hit = self.fields.get(predicted).is_some_and(|field| *field.key == *key);
        let found = if is_hit { Some(predicted) } else { self.look_up(key, previous) };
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
    fn look_up(&mut self, key: &str, previous: &mut Option<usize>) -> Option<usize> {
        let index = match self.rank(key) {
            Ok(rank) => self.by_key[rank],
            Err(_) if self.is_map || is_data(key) => return None,
            Err(_) if self.fields.len() == MOST_FIELDS => {
                self.make_map(self.is_usual());
                *previous = None;
                return None;
            }
            Err(rank) => {
                let next = self.fields.len() + 1;
                self.insert(
                    Field { key: key.into(), shape: Shape::default(), next },
                    rank,
                    *previous,
                )
            }
        };
        *self.prediction(*previous) = index;
        Some(index)
    }

    /// Where `key` is in `by_key`, or else where it belongs.
    fn rank(&self, key: &str) -> Result<usize, usize> {
        self.by_key.binary_search_by_key(&key, |&index| &self.fields[index].key)
    }

    fn insert(&mut self, field: Field, rank: usize, previous: Option<usize>) -> usize {
        let index = self.fields.len();
        let before = previous.and_then(|it| self.in_order.iter().rposition(|&other| other == it));
        self.in_order.insert(before.map_or(0, |place| place + 1), index);
        self.by_key.insert(rank, index);
        self.fields.push(field);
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
