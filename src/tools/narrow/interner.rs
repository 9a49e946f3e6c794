//! Interns JSON values, so that they can be compared by id.
//!
//! Each step of a pointer compares parts of the constants that the last one did. Hashing those anew would
//! take the length of the pointer times their size.

use foldhash::HashMap;
use tapeline_ir::source::Json;
use tapeline_ir::stack::recurse;

/// Equal values, and only those, have the same id.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct ValueId(usize);

#[derive(Default)]
pub(super) struct Interner<'a> {
    by_address: HashMap<*const Json<'a>, ValueId>,
    by_shape: HashMap<Shape<'a>, ValueId>,
}

#[derive(PartialEq, Eq, Hash)]
enum Shape<'a> {
    Scalar(&'a Json<'a>),
    Array(Box<[ValueId]>),
    /// Sorted by key.
    Object(Box<[(&'a str, ValueId)]>),
}

impl<'a> Interner<'a> {
    pub(super) fn of(&mut self, value: &'a Json<'a>) -> ValueId {
        if let Some(&known) = self.by_address.get(&std::ptr::from_ref(value)) {
            return known;
        }
        let shape = recurse(|| self.shape(value));
        let unused = ValueId(self.by_shape.len());
        let id = *self.by_shape.entry(shape).or_insert(unused);
        self.by_address.insert(value, id);
        id
    }

    fn shape(&mut self, value: &'a Json<'a>) -> Shape<'a> {
        if let Some(elements) = value.as_array() {
            return Shape::Array(elements.iter().map(|element| self.of(element)).collect());
        }
        let Some(members) = value.as_object() else { return Shape::Scalar(value) };
        let mut members: Box<[_]> = members.iter().map(|it| (it.key, self.of(&it.value))).collect();
        members.sort_unstable_by_key(|member| member.0);
        Shape::Object(members)
    }
}
