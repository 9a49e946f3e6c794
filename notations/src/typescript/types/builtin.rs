//! The types of TypeScript's own library.

use tapeline_ir::wording::Quoted;

use super::instance::check_arity;
use super::mapped::{Mapping, Optionality};
use super::object::Draft;
use super::ty::{Kind, Leaf, Ty};
use super::{Evaluator, unsupported};
use crate::Result;
use crate::typescript::script::{Case, Place};

/// No JSON value is one of these. Each has the least and the most type arguments that it takes.
const RUNTIME_ONLY: &[(&str, usize, usize)] = &[
    ("Function Date RegExp Error ArrayBuffer SharedArrayBuffer", 0, 0),
    ("Set ReadonlySet WeakSet Promise", 1, 1),
    ("Map ReadonlyMap WeakMap", 2, 2),
    ("Int8Array Int16Array Int32Array BigInt64Array Float16Array Float32Array Float64Array", 0, 1),
    ("Uint8Array Uint8ClampedArray Uint16Array Uint32Array BigUint64Array DataView", 0, 1),
];

/// Well-known types that are refused as such, and not as unknown names.
const REFUSED: &str = "ArrayLike AsyncIterable AsyncIterator Awaited BigInt Blob Boolean Buffer \
    ConstructorParameters File InstanceType Iterable Iterator NoInfer Number OmitThisParameter \
    Parameters PromiseLike PropertyKey ReturnType String Symbol ThisParameterType ThisType URL";

impl<'s> Evaluator<'s, '_, '_> {
    /// The library's type `name`, if there is one.
    pub(super) fn builtin(
        &mut self,
        name: &'s str,
        arguments: &[Ty<'s>],
        at: Place,
    ) -> Result<Option<Ty<'s>>> {
        let is_among = |names: &str| names.split(' ').any(|known| known == name);
        if let Some(&(_, least, most)) = RUNTIME_ONLY.iter().find(|row| is_among(row.0)) {
            check_arity(name, arguments.len(), least, most, at)?;
            return Ok(Some(self.leaf(Leaf::Runtime(name), at)));
        }
        if is_among(REFUSED) {
            return Err(unsupported(at, &format!("the library type {} is", Quoted(name))));
        }
        let take = |count| check_arity(name, arguments.len(), count, count, at);
        let one = || take(1).map(|()| arguments[0]);
        let two = || take(2).map(|()| (arguments[0], arguments[1]));
        let marking = |optionality| Mapping { optionality, value: None, at };
        match name {
            "Object" => take(0).and_then(|()| self.object(Draft::default(), at)),
            "Array" | "ReadonlyArray" => Ok(self.make(Kind::Array(one()?), at)),
            "Partial" => self.map_each(one()?, marking(Optionality::Add), None),
            "Required" => self.map_each(one()?, marking(Optionality::Remove), None),
            "Readonly" => self.map_each(one()?, marking(Optionality::Keep), None),
            "NonNullable" => self.non_nullable(one()?, at),
            "Record" => two().and_then(|(keys, value)| self.record(keys, value, at)),
            "Pick" => two().and_then(|(object, keys)| self.pick(object, keys, at)),
            "Omit" => two().and_then(|(object, keys)| self.omit(object, keys, at)),
            "Exclude" => two().and_then(|(union, filter)| self.select(union, filter, false, at)),
            "Extract" => two().and_then(|(union, filter)| self.select(union, filter, true, at)),
            _ => match Case::named(name) {
                Some(case) => self.change_case(name, case, one()?, at),
                None => return Ok(None),
            },
        }
        .map(Some)
    }

    fn non_nullable(&mut self, ty: Ty<'s>, at: Place) -> Result<Ty<'s>> {
        if self.has(ty, Leaf::Unknown)? {
            return self.object(Draft::default(), at);
        }
        self.without(ty, &[Leaf::NULL, Leaf::Undefined], at)
    }
}
