//! Tells equal values apart from others without reading any twice.
//!
//! Each step of a pointer compares parts of the constants that the last one did. Hashing those anew would
//! take the length of the pointer times their size.

use foldhash::HashMap;
use tapeline_ir::source::Json;
use tapeline_ir::stack::recurse;

/// Equal values, and only those, have the same class.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Class(usize);

#[derive(Default)]
pub(super) struct Classes<'a> {
    by_address: HashMap<*const Json<'a>, Class>,
    by_shape: HashMap<Shape<'a>, Class>,
}

#[derive(PartialEq, Eq, Hash)]
enum Shape<'a> {
    Scalar(&'a Json<'a>),
    Array(Box<[Class]>),
    /// Sorted by key.
    Object(Box<[(&'a str, Class)]>),
}

impl<'a> Classes<'a> {
    pub(super) fn of(&mut self, value: &'a Json<'a>) -> Class {
        if let Some(&known) = self.by_address.get(&std::ptr::from_ref(value)) {
            return known;
        }
        let shape = recurse(|| self.shape(value));
        let unused = Class(self.by_shape.len());
        let class = *self.by_shape.entry(shape).or_insert(unused);
        self.by_address.insert(value, class);
        class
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
