//! The summary of all values at one place, and the bounds on its size.

use tapeline_ir::stack::recurse;
use tapeline_vm::{Kind, Value};

use super::objects::Objects;
use super::strings::{Formats, Strings};

/// The content of containers that lie within this many others is not described.
const MOST_DEPTH: usize = 32;
/// More shapes than this are reduced to half as many, between two records.
const MOST_SHAPES: usize = 60_000;
/// A record that brings the shapes to this many has the content of its other containers left out.
const MOST_SHAPES_IN_RECORD: usize = 200_000;

/// JSON's types, in the order in which a schema lists them.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Type {
    Object,
    Array,
    String,
    Number,
    Boolean,
    Null,
}

impl Type {
    pub(super) const NOT_NULL: [Self; 5] =
        [Self::Object, Self::Array, Self::String, Self::Number, Self::Boolean];

    fn of(kind: Kind) -> Self {
        match kind {
            Kind::Object => Self::Object,
            Kind::Array => Self::Array,
            Kind::String => Self::String,
            Kind::Integer | Kind::Decimal => Self::Number,
            Kind::False | Kind::True => Self::Boolean,
            Kind::Null => Self::Null,
        }
    }
}

#[derive(Clone, Default)]
pub(super) struct Shape {
    pub(super) count: u64,
    by_type: [u64; 6],
    /// Whether a number had a fraction or an exponent. Who writes `1.0` may write `1.5` next.
    pub(super) has_decimals: bool,
    /// Whether the content of containers is unknown, so that there are no `items` or `objects`.
    is_opaque: bool,
    pub(super) strings: Option<Strings>,
    pub(super) items: Option<Box<Shape>>,
    pub(super) objects: Option<Objects>,
}

impl Shape {
    pub(super) fn count_of(&self, of: Type) -> u64 {
        self.by_type[of as usize]
    }

    /// Adds `value`, which lies within `depth` containers and has no repeated keys.
    #[inline]
    pub(super) fn add(&mut self, value: Value<'_>, depth: usize, context: &mut Context) {
        let kind = value.kind();
        context.shapes += usize::from(self.count == 0);
        self.count += 1;
        self.by_type[Type::of(kind) as usize] += 1;
        match kind {
            Kind::Decimal => self.has_decimals = true,
            Kind::String => {
                self.strings.get_or_insert_with(|| Strings::new(value, &context.formats)).add(value)
            }
            Kind::Array | Kind::Object => self.add_content(value, depth, context),
            _ => {}
        }
    }

    #[inline(never)]
    fn add_content(&mut self, container: Value<'_>, depth: usize, context: &mut Context) {
        let is_full = depth > 0 && context.shapes >= MOST_SHAPES_IN_RECORD;
        if self.is_opaque || depth >= MOST_DEPTH || is_full {
            return self.make_opaque();
        }
        recurse(|| {
            if container.kind() == Kind::Object {
                let objects = self.objects.get_or_insert_with(|| Objects::new(container));
                return objects.group_of(container).add(container, depth + 1, context);
            }
            for element in container.elements() {
                self.items.get_or_insert_default().add(element, depth + 1, context);
            }
        });
    }

    pub(super) fn merge(&mut self, other: Self) {
        self.count += other.count;
        self.by_type.iter_mut().zip(other.by_type).for_each(|(count, more)| *count += more);
        self.has_decimals |= other.has_decimals;
        merge_options(&mut self.strings, other.strings, Strings::merge);
        if self.is_opaque || other.is_opaque {
            return self.make_opaque();
        }
        recurse(|| {
            merge_options(&mut self.items, other.items, |items, other| items.merge(*other));
            merge_options(&mut self.objects, other.objects, Objects::merge);
        });
    }

    fn make_opaque(&mut self) {
        (self.is_opaque, self.items, self.objects) = (true, None, None);
    }

    fn forget_tags(&mut self) {
        self.objects.iter_mut().for_each(|objects| objects.keep_tags(Vec::new()));
    }

    /// Applies `change` to each shape from `depth` levels down, and counts all that are left.
    fn change_below(&mut self, depth: usize, change: fn(&mut Self)) -> usize {
        if depth == 0 {
            change(self);
        }
        let members = self.objects.iter_mut().flat_map(Objects::shapes_mut);
        let children = members.chain(self.items.as_deref_mut());
        let below = |child: &mut Self| child.change_below(depth.saturating_sub(1), change);
        1 + recurse(|| children.map(below).sum::<usize>())
    }
}

pub(super) fn merge_options<T>(one: &mut Option<T>, other: Option<T>, merge: fn(&mut T, T)) {
    match (one.as_mut(), other) {
        (Some(one), Some(other)) => merge(one, other),
        (None, other) => *one = other,
        (_, None) => {}
    }
}

/// What all shapes of one inference share.
#[derive(Default)]
pub(super) struct Context {
    formats: Formats,
    /// At least the number of shapes, since those that merge are not taken off.
    shapes: usize,
}

impl Context {
    /// If `root` is too large, gives up its unions and then its content, each from the deepest up.
    #[inline]
    pub(super) fn bound(&mut self, root: &mut Shape) {
        if self.shapes > MOST_SHAPES {
            self.shapes = root.change_below(0, |_| {});
            self.reduce(root, &[4, 2, 1, 0], Shape::forget_tags);
            self.reduce(root, &[16, 8, 6, 4, 3, 2, 1], Shape::make_opaque);
        }
    }

    fn reduce(&mut self, root: &mut Shape, depths: &[usize], change: fn(&mut Shape)) {
        for &depth in depths {
            if self.shapes > MOST_SHAPES / 2 {
                self.shapes = root.change_below(depth, change);
            }
        }
    }
}
