//! The types of a UJSX tree. All are `Copy`, and borrow from the arena `'a`.

use std::fmt;

use tapeline_ir::stack::recurse;

/// A node, which is of exactly one of the three kinds that UJSX defines.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Node<'a> {
    /// A leaf.
    Primitive(Primitive<'a>),
    /// An object whose `type` is not `"root"`.
    Element(&'a Element<'a>),
    /// An object whose `type` is `"root"`.
    Root(&'a Root<'a>),
}

/// A JSON value that is neither an array nor an object.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Primitive<'a> {
    /// `null`.
    Null,
    /// `true` or `false`.
    Boolean(bool),
    /// A number.
    Number(Number<'a>),
    /// A string, unescaped.
    String(&'a str),
}

/// A number, with the digits that it was written in. Equality goes by value.
#[derive(Clone, Copy, Debug)]
pub struct Number<'a>(pub(super) &'a str);

/// A node of a type that the host defines.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Element<'a> {
    pub(super) type_name: &'a str,
    pub(super) key: Option<&'a str>,
    pub(super) props: Props<'a>,
    pub(super) children: List<'a, Node<'a>>,
}

/// The container of a tree. It has no key.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Root<'a> {
    pub(super) props: Props<'a>,
    pub(super) children: List<'a, Node<'a>>,
}

/// The members of `props`, or of an object in it, in the document's order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Props<'a>(pub(super) List<'a, (&'a str, PropValue<'a>)>);

/// The value of a prop, which is any JSON. One that looks like a node is data all the same.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum PropValue<'a> {
    /// A scalar or `null`.
    Primitive(Primitive<'a>),
    /// An array.
    Array(&'a [PropValue<'a>]),
    /// An object.
    Object(Props<'a>),
}

/// A slice that is compared and shown without overflowing the stack, however deep it nests.
#[derive(Clone, Copy, Eq)]
pub(super) struct List<'a, T>(pub(super) &'a [T]);

impl Node<'_> {
    /// Whether this is a leaf. Exactly one of the three `is_` methods is true.
    pub fn is_primitive(self) -> bool {
        matches!(self, Self::Primitive(_))
    }

    /// Whether this is an element, which a root is not.
    pub fn is_element(self) -> bool {
        matches!(self, Self::Element(_))
    }

    /// Whether this is a root.
    pub fn is_root(self) -> bool {
        matches!(self, Self::Root(_))
    }
}

impl<'a> Number<'a> {
    /// The number as it was written.
    pub fn as_str(self) -> &'a str {
        self.0
    }

    /// The value, if it is whole and fits, however it is written.
    pub fn as_i128(self) -> Option<i128> {
        self.exact().to_i128()
    }

    /// The nearest float.
    pub fn to_f64(self) -> f64 {
        self.exact().to_f64()
    }

    fn exact(self) -> tapeline_vm::Number<'a> {
        tapeline_vm::Number::new(self.0)
    }
}

impl<'a> Element<'a> {
    /// Its `type`.
    pub fn type_name(&self) -> &'a str {
        self.type_name
    }

    /// Its `key`, which identifies it among its siblings.
    pub fn key(&self) -> Option<&'a str> {
        self.key
    }

    /// Its `props`.
    pub fn props(&self) -> Props<'a> {
        self.props
    }

    /// Its `children`.
    pub fn children(&self) -> &'a [Node<'a>] {
        self.children.0
    }
}

impl<'a> Root<'a> {
    /// Its `props`.
    pub fn props(&self) -> Props<'a> {
        self.props
    }

    /// Its `children`.
    pub fn children(&self) -> &'a [Node<'a>] {
        self.children.0
    }
}

impl<'a> Props<'a> {
    /// The value of the member `name`. This walks the members.
    pub fn get(self, name: &str) -> Option<PropValue<'a>> {
        self.iter().find(|member| member.0 == name).map(|member| member.1)
    }

    /// The names and values.
    pub fn iter(self) -> impl ExactSizeIterator<Item = (&'a str, PropValue<'a>)> + Clone {
        self.0.0.iter().copied()
    }
}

impl PartialEq for Number<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.exact() == other.exact()
    }
}

impl Eq for Number<'_> {}

impl<T: PartialEq> PartialEq for List<'_, T> {
    fn eq(&self, other: &Self) -> bool {
        recurse(|| self.0 == other.0)
    }
}

impl<T: fmt::Debug> fmt::Debug for List<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        recurse(|| self.0.fmt(f))
    }
}

impl fmt::Debug for PropValue<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Primitive(primitive) => primitive.fmt(f),
            Self::Array(items) => List(items).fmt(f),
            Self::Object(props) => props.fmt(f),
        }
    }
}
