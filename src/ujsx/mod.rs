//! UJSX documents, validated and read into a typed tree.
//!
//! UJSX writes a JSX-like tree of elements as JSON: each has a `type`, `props` and `children`.
//!
//! ```
//! use tapeline::ujsx::{self, Bump, Node};
//!
//! let arena = Bump::new();
//! let tree = ujsx::parse(&arena, br#"{"type": "p", "props": {}, "children": ["Hello"]}"#)?;
//! let Node::Element(paragraph) = tree else { panic!("not an element") };
//! assert_eq!(paragraph.type_name(), "p");
//! assert!(paragraph.children()[0].is_primitive());
//! # Ok::<(), tapeline::Rejection>(())
//! ```

mod tree;

pub use bumpalo::Bump;
use bumpalo::collections::{CollectIn, Vec};
use tapeline_ir::lazy::Lazy;
use tapeline_ir::stack::recurse;
use tapeline_vm::{Kind, Value};
pub use tree::{Element, Node, Number, Primitive, PropValue, Props, Root};

use self::tree::List;
use crate::{Limits, Rejection, Schema};

/// The schema of a node, to validate with or to export.
///
/// Its definitions are `UNode`, `UPrimitive`, `UElement`, `URoot` and `UniversalProps`. Nodes may nest
/// 1,024 deep, which is 2,048 arrays and objects.
pub fn schema() -> &'static Schema {
    static SCHEMA: Lazy<Schema> = Lazy::new();
    SCHEMA.get_or_init(|| {
        let limits = Limits::default().with_depth(2 * Limits::default().depth());
        let schema = Schema::builder().limits(limits).compile(include_str!("schema.json"));
        schema.expect("the schema is a valid one")
    })
}

/// Validates the JSON text `document` against the [`schema`], and builds its tree in `arena`.
///
/// The tree does not borrow from `document`. Members that UJSX does not define are left out of it.
pub fn parse<'a>(arena: &'a Bump, document: &[u8]) -> Result<Node<'a>, Rejection> {
    Ok(Builder(arena).node(schema().validator().accept(document)?))
}

/// Copies a valid document into an arena.
#[derive(Clone, Copy)]
struct Builder<'a>(&'a Bump);

impl<'a> Builder<'a> {
    fn node(self, value: Value<'_>) -> Node<'a> {
        if value.kind() != Kind::Object {
            return Node::Primitive(self.primitive(value));
        }
        let member = |key| value.get(key).expect("the schema requires it");
        let props = self.props(member("props"));
        let children = self.list(member("children").elements().map(|child| self.node(child)));
        match self.string(member("type")).unwrap_or_default() {
            "root" => Node::Root(self.0.alloc(Root { props, children })),
            type_name => {
                let key = value.get("key").and_then(|key| self.string(key));
                Node::Element(self.0.alloc(Element { type_name, key, props, children }))
            }
        }
    }

    fn props(self, object: Value<'_>) -> Props<'a> {
        let member = |(key, value)| (&*self.0.alloc_str(key), self.prop(value));
        Props(self.list(object.members().map(member)))
    }

    fn prop(self, value: Value<'_>) -> PropValue<'a> {
        match value.kind() {
            Kind::Object => PropValue::Object(self.props(value)),
            Kind::Array => {
                PropValue::Array(self.list(value.elements().map(|item| self.prop(item))).0)
            }
            _ => PropValue::Primitive(self.primitive(value)),
        }
    }

    fn primitive(self, value: Value<'_>) -> Primitive<'a> {
        let digits = value.as_number().and_then(tapeline_vm::Number::as_text);
        match (self.string(value), digits, value.kind()) {
            (Some(text), ..) => Primitive::String(text),
            (_, Some(digits), _) => Primitive::Number(Number(self.0.alloc_str(digits))),
            (.., Kind::Null) => Primitive::Null,
            (.., kind) => Primitive::Boolean(kind == Kind::True),
        }
    }

    fn string(self, value: Value<'_>) -> Option<&'a str> {
        Some(self.0.alloc_str(&value.as_str()?))
    }

    fn list<T: 'a>(self, items: impl Iterator<Item = T>) -> List<'a, T> {
        List(recurse(|| items.collect_in::<Vec<'a, T>>(self.0).into_bump_slice()))
    }
}
