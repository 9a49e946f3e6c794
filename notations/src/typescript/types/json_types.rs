//! The JSON types of the values that a shape admits.

use tapeline_ir::{SchemaErrorKind, Types};

use super::Evaluator;
use super::object::Draft;
use super::ty::{Kind, Leaf, Ty};
use crate::Result;
use crate::typescript::script::{Constant, Place};

pub(super) const DATE: Leaf<'static> = Leaf::Runtime("Date");

impl<'s> Evaluator<'s, '_, '_> {
    /// The types of the JSON values that `ty` may admit.
    pub(super) fn json_types(&mut self, ty: Ty<'s>) -> Result<Types> {
        Ok(self.shapes(ty)?.into_iter().fold(Types::NONE, |all, it| all | self.types_of(it)))
    }

    pub(super) fn types_of(&self, shape: Ty<'s>) -> Types {
        match shape.last_operand().kind {
            Kind::Leaf(DATE) if self.project.cx.options.dates_as_strings => Types::STRING,
            Kind::Leaf(leaf) => leaf_types(leaf),
            Kind::Object(object) if object.is_runtime_only => Types::NONE,
            Kind::Object(object) if object.is_empty() => !Types::NULL,
            Kind::Object(_) => Types::OBJECT,
            _ => Types::ARRAY,
        }
    }

    /// `ty`, where a tag says that its JSON has `types`. The members of those types stay, as do
    /// `null` and `undefined`. For a type that none has, all its values are added.
    pub(super) fn retyped(&mut self, ty: Ty<'s>, types: Types, at: Place) -> Result<Ty<'s>> {
        let members = match self.members(ty) {
            Ok(members) => members,
            // Standing in for a type that cannot be read is what the tag is for.
            Err(error) if is_unreadable(error.kind) => &[],
            Err(error) => return Err(error),
        };
        let (mut kept, mut missing) = (Vec::new(), types);
        for &member in members {
            let shape = self.shape(member)?;
            let own = self.types_of(shape);
            let is_one_type = own.names().count() == 1;
            if is_one_type && own.meets(types) {
                missing = missing & !own;
            } else if !matches!(shape.as_leaf(), Some(Leaf::NULL | Leaf::Undefined)) {
                continue;
            }
            kept.push(member);
        }
        // On a type that has numbers, `integer` constrains just those.
        if types == Types::INTEGER && missing == Types::NONE {
            return Ok(ty);
        }
        for name in missing.names() {
            kept.push(self.all_of_json_type(name, at)?);
        }
        Ok(self.union(&kept, at))
    }

    fn all_of_json_type(&mut self, name: &str, at: Place) -> Result<Ty<'s>> {
        Ok(match name {
            "null" => self.leaf(Leaf::NULL, at),
            "boolean" => self.boolean(at),
            "string" => self.leaf(Leaf::String, at),
            "array" => self.make(Kind::Array(self.leaf(Leaf::Unknown, at)), at),
            "object" => {
                let mut draft = Draft::default();
                draft.set_string_signature(self.leaf(Leaf::Unknown, at));
                self.object(draft, at)?
            }
            _ => self.leaf(Leaf::Number, at),
        })
    }
}

fn is_unreadable(kind: SchemaErrorKind) -> bool {
    matches!(kind, SchemaErrorKind::Unsupported | SchemaErrorKind::Unresolved)
}

pub(super) fn leaf_types(leaf: Leaf<'_>) -> Types {
    match leaf {
        Leaf::Any | Leaf::Unknown => Types::ALL,
        Leaf::Undefined | Leaf::Runtime(_) => Types::NONE,
        Leaf::NonPrimitive => Types::OBJECT | Types::ARRAY,
        Leaf::String | Leaf::Template(_) | Leaf::Literal(Constant::String(_)) => Types::STRING,
        Leaf::Number | Leaf::Literal(Constant::Number(_)) => Types::NUMBER,
        Leaf::Literal(Constant::Bool(_)) => Types::BOOLEAN,
        Leaf::Literal(Constant::Null) => Types::NULL,
    }
}
