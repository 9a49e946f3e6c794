//! The JSDoc tags that reach into a shape: `@items.…` and `@additionalProperties`.

use tapeline_ir::source::Origin;
use tapeline_ir::{Members, NodeId, Test};

use super::{Emitter, Rules};
use crate::Result;
use crate::typescript::types::doc::Doc;
use crate::typescript::types::object::Object;
use crate::typescript::types::tags;
use crate::typescript::types::ty::{Element, Kind, Leaf, Ty};

/// What an object's undeclared keys may hold.
#[derive(Clone, Copy)]
pub(super) enum Undeclared {
    /// As the option `closed` says.
    Default,
    Anything,
    Only(NodeId),
}

impl<'s, 'a> Emitter<'_, 's, 'a, '_> {
    /// The rules of `shape`, with what `docs` say of its parts. The outermost comment is the first.
    pub(super) fn tagged_shape(
        &mut self,
        shape: Ty<'s>,
        docs: &[&'s Doc<'s>],
        origin: Origin<'a>,
    ) -> Rules<'a> {
        let any = self.evaluator.leaf(Leaf::Unknown, shape.place);
        let mut element =
            |ty| docs.iter().rev().fold(ty, |ty, doc| self.evaluator.documented(doc.items, ty));
        match shape.kind {
            Kind::Array(ty) => {
                let ty = element(ty);
                self.array(ty, origin)
            }
            Kind::Tuple(elements) => {
                let elements = elements.iter().map(|it| Element { ty: element(it.ty), ..*it });
                let elements: Vec<_> = elements.collect();
                self.tuple(&elements, origin)
            }
            Kind::Object(object) if !object.is_runtime_only => {
                let object = self.with_tagged_values(object, docs);
                let undeclared = self.undeclared(&object, docs, origin)?;
                self.object(&object, undeclared, origin)
            }
            _ => {
                let each = element(any);
                let mut rules = self.rules(shape, origin)?;
                if each.as_leaf().is_none() {
                    rules.push(self.each_element(each, origin)?);
                }
                if let Undeclared::Only(node) = self.undeclared(&Object::default(), docs, origin)? {
                    let members = Members { rest: Some(node), ..Members::default() };
                    rules.push(self.cx().members(members, "additionalProperties", origin));
                }
                Ok(rules)
            }
        }
    }

    /// `object`, with the tags `@additionalProperties.…` on the values of its index signatures.
    fn with_tagged_values(&mut self, object: &Object<'s>, docs: &[&'s Doc<'s>]) -> Object<'s> {
        let mut signatures = object.signatures.to_vec();
        for signature in &mut signatures {
            for doc in docs.iter().rev() {
                signature.ty = self.evaluator.documented(doc.values, signature.ty);
            }
        }
        let mut object = *object;
        object.signatures = self.evaluator.project.slice(&signatures);
        object
    }

    fn undeclared(
        &mut self,
        object: &Object<'s>,
        docs: &[&'s Doc<'s>],
        origin: Origin<'a>,
    ) -> Result<Undeclared> {
        const KEYWORD: &str = "additionalProperties";
        let has_signature = object.signatures.iter().any(|it| it.keys == Leaf::String);
        for doc in docs {
            if let Some(tag) = doc.tags.iter().rfind(|tag| tag.name == KEYWORD) {
                let (_, at) = tag.origin(self.cx(), origin);
                return Ok(match tag.flag() {
                    Some(true) => Undeclared::Anything,
                    Some(false) => Undeclared::Only(self.cx().node_of(Test::Never, KEYWORD, at)),
                    None => Undeclared::Only(tags::subschema(self.cx(), tag, origin)?),
                });
            }
            if doc.values.is_some() && !has_signature {
                let any = self.evaluator.leaf(Leaf::Unknown, doc.place);
                let ty = self.evaluator.documented(doc.values, any);
                return Ok(Undeclared::Only(self.child(ty, origin, KEYWORD)));
            }
        }
        Ok(Undeclared::Default)
    }
}
