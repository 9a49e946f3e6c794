//! Whether one type is assignable to another, which `Exclude`, `Extract` and `Omit` ask.

use foldhash::{HashMap, HashSet};

use super::Evaluator;
use super::object::Object;
use super::tuple::{least_length, split};
use super::ty::{Count, Element, Kind, Leaf, Ty};
use crate::Result;
use crate::typescript::script::{Constant, Evaluate, Place};

/// A type that others are compared with.
pub(super) struct Target<'s> {
    literals: HashSet<Constant<'s>>,
    others: Vec<Ty<'s>>,
    pairs: Pairs<'s>,
}

/// The pairs of shapes that have been compared. One that is being compared is taken to fit, which is
/// how recursive types are compared.
#[derive(Default)]
struct Pairs<'s> {
    fit: HashMap<(Ty<'s>, Ty<'s>), bool>,
    /// In the order that they were taken to fit.
    assumed: Vec<(Ty<'s>, Ty<'s>)>,
}

impl<'s> Evaluator<'s, '_, '_> {
    /// The members of `union` that are assignable to `filter`, or those that are not.
    pub(super) fn select(
        &mut self,
        union: Ty<'s>,
        filter: Ty<'s>,
        assignable: bool,
        at: Place,
    ) -> Result<Ty<'s>> {
        let mut target = self.target(filter)?;
        self.filter(union, at, |this, member| Ok(this.fits(member, &mut target)? == assignable))
    }

    pub(super) fn target(&mut self, ty: Ty<'s>) -> Result<Target<'s>> {
        let (mut literals, mut others) = (HashSet::default(), Vec::new());
        for shape in self.shapes(ty)? {
            if let Some(Leaf::Literal(value)) = shape.as_leaf() {
                literals.insert(value);
            } else {
                others.push(shape);
            }
        }
        Ok(Target { literals, others, pairs: Pairs::default() })
    }

    pub(super) fn fits(&mut self, ty: Ty<'s>, target: &mut Target<'s>) -> Result<bool> {
        'members: for shape in self.shapes(ty)? {
            if matches!(shape.as_leaf(), Some(Leaf::Literal(it)) if target.literals.contains(&it)) {
                continue;
            }
            self.project.scan(target.others.len(), shape.place)?;
            for &other in &target.others {
                if self.shape_fits(shape, other, &mut target.pairs)? {
                    continue 'members;
                }
            }
            return Ok(false);
        }
        Ok(true)
    }

    fn all_fit(&mut self, types: &[(Ty<'s>, Ty<'s>)], pairs: &mut Pairs<'s>) -> Result<bool> {
        for &(from, to) in types {
            if from == to || self.has(from, Leaf::Any)? {
                continue;
            }
            let mut target = Target { pairs: std::mem::take(pairs), ..self.target(to)? };
            let fits = self.fits(from, &mut target)?;
            *pairs = target.pairs;
            if !fits {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn shape_fits(&mut self, from: Ty<'s>, to: Ty<'s>, pairs: &mut Pairs<'s>) -> Result<bool> {
        if self.includes(to, from, from.place)? {
            return Ok(true);
        }
        if let Some(&fits) = pairs.fit.get(&(from, to)) {
            return Ok(fits);
        }
        let mark = pairs.assumed.len();
        pairs.fit.insert((from, to), true);
        pairs.assumed.push((from, to));
        let fits = self.nested(from.place, |this| this.parts_fit(from, to, pairs))?;
        if !fits {
            for pair in pairs.assumed.drain(mark..) {
                pairs.fit.remove(&pair);
            }
            pairs.fit.insert((from, to), false);
        }
        Ok(fits)
    }

    fn parts_fit(&mut self, from: Ty<'s>, to: Ty<'s>, pairs: &mut Pairs<'s>) -> Result<bool> {
        let parts = match (from.kind, to.kind) {
            (_, Kind::Both(a, b)) => Some(vec![(from, a), (from, b)]),
            (Kind::Both(a, b), _) => {
                return Ok(self.shape_fits(a, to, pairs)? || self.shape_fits(b, to, pairs)?);
            }
            (Kind::Object(_), Kind::Leaf(Leaf::NonPrimitive)) => Some(Vec::new()),
            (Kind::Object(object), Kind::Leaf(Leaf::FUNCTION)) => return Ok(object.is_runtime_only),
            (Kind::Object(a), Kind::Object(b)) => self.object_parts(a, b, from.place)?,
            _ => elements_of(from).zip(elements_of(to)).and_then(|(a, b)| element_parts(&a, &b)),
        };
        parts.map_or(Ok(false), |parts| self.all_fit(&parts, pairs))
    }

    /// The pairs of types that must fit for `from` to fit `to`, unless it surely does not.
    fn object_parts(
        &mut self,
        from: &Object<'s>,
        to: &Object<'s>,
        at: Place,
    ) -> Result<Option<Vec<(Ty<'s>, Ty<'s>)>>> {
        self.project.spend(to.properties.len(), at)?;
        let mut parts = Vec::new();
        for wanted in to.properties {
            match (from.property(wanted.name()), wanted.is_optional()) {
                (Some(given), true) => parts.push((given.ty, self.or(wanted.ty, Leaf::Undefined))),
                (Some(given), false) if !given.is_optional() => parts.push((given.ty, wanted.ty)),
                (None, true) => {}
                (_, false) => return Ok(None),
            }
        }
        if !to.signatures.is_empty() {
            let named = from.properties.iter().map(|it| (Leaf::Literal(it.key), it.ty));
            for (key, ty) in named.chain(from.signatures.iter().map(|it| (it.keys, it.ty))) {
                parts.extend(self.covering(to, key, at)?.into_iter().map(|wanted| (ty, wanted)));
            }
        }
        Ok((from.is_runtime_only || !to.is_runtime_only).then_some(parts))
    }
}

fn elements_of(shape: Ty<'_>) -> Option<Vec<Element<'_>>> {
    match shape.kind {
        Kind::Array(ty) => Some(vec![Element { ty, count: Count::Rest }]),
        Kind::Tuple(elements) => Some(elements.to_vec()),
        _ => None,
    }
}

/// As [`Evaluator::object_parts`], for arrays and tuples.
fn element_parts<'s>(from: &[Element<'s>], to: &[Element<'s>]) -> Option<Vec<(Ty<'s>, Ty<'s>)>> {
    let ((given, given_rest, _), (prefix, rest, suffix)) = (split(from), split(to));
    let may_be_longer = rest.is_none() && (given_rest.is_some() || from.len() > to.len());
    if may_be_longer || least_length(from) < least_length(to) {
        return None;
    }
    let mut parts = Vec::new();
    for (index, element) in from.iter().enumerate() {
        let from_end = from.len() - index;
        let candidates = match suffix.len().checked_sub(from_end) {
            Some(position) if element.count == Count::One => &suffix[position..=position],
            Some(_) => return None,
            None if index < prefix.len().min(given.len()) => &prefix[index..=index],
            // After a rest, or at one, any later position may be met.
            None => &to[index.min(given.len()).min(prefix.len())..to.len() - suffix.len()],
        };
        parts.extend(candidates.iter().map(|wanted| (element.ty, wanted.ty)));
    }
    Some(parts)
}
