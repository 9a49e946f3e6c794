//! Whether one type is assignable to another.

use foldhash::{HashMap, HashSet};

use super::list::element_parts;
use super::{Algebra, Form, Leaf};
use crate::Result;
use crate::typescript::script::Constant;

/// The pairs of types that must be assignable for one member to be assignable to another.
pub(crate) enum Parts<T> {
    All(Vec<(T, T)>),
    Any(Vec<(T, T)>),
}

impl<T> From<bool> for Parts<T> {
    fn from(fits: bool) -> Self {
        if fits { Self::All(Vec::new()) } else { Self::Any(Vec::new()) }
    }
}

/// A type that others are compared with.
pub(crate) struct Target<'s, T> {
    literals: HashSet<Constant<'s>>,
    others: Vec<T>,
    pairs: Pairs,
}

/// The pairs of members that have been compared. One that is being compared is taken to fit, which is
/// how recursive types are compared.
#[derive(Default)]
struct Pairs {
    fit: HashMap<[usize; 2], bool>,
    /// In the order that they were taken to fit.
    assumed: Vec<[usize; 2]>,
}

pub(crate) fn is_assignable<'s, 'a: 's, 'o: 's, A: Algebra<'s, 'a, 'o>>(
    algebra: &mut A,
    from: A::Type,
    to: A::Type,
) -> Result<bool> {
    Pairs::default().type_fits(algebra, from, to)
}

/// The `members` that are assignable to `filter` (`Extract`), or those that are not (`Exclude`).
pub(crate) fn select<'s, 'a: 's, 'o: 's, A: Algebra<'s, 'a, 'o>>(
    algebra: &mut A,
    members: &[A::Type],
    filter: A::Type,
    assignable: bool,
) -> Result<Vec<A::Type>> {
    let (mut target, mut kept) = (Target::new(algebra, filter)?, Vec::new());
    for &member in members {
        if target.admits(algebra, member)? == assignable {
            kept.push(member);
        }
    }
    Ok(kept)
}

impl<'s, T: Copy> Target<'s, T> {
    pub(crate) fn new<'a: 's, 'o: 's, A: Algebra<'s, 'a, 'o, Type = T>>(
        algebra: &mut A,
        ty: T,
    ) -> Result<Self> {
        let (mut literals, mut others) = (HashSet::default(), Vec::new());
        for member in algebra.union_members(ty)? {
            match A::form(member) {
                Form::Leaf(Leaf::Literal(value)) => _ = literals.insert(value),
                _ => others.push(member),
            }
        }
        Ok(Self { literals, others, pairs: Pairs::default() })
    }

    /// Whether `ty` is assignable to this.
    pub(crate) fn admits<'a: 's, 'o: 's, A: Algebra<'s, 'a, 'o, Type = T>>(
        &mut self,
        algebra: &mut A,
        ty: T,
    ) -> Result<bool> {
        let is_never = self.literals.is_empty() && self.others.is_empty();
        'members: for member in algebra.union_members(ty)? {
            match A::form(member) {
                Form::Leaf(Leaf::Literal(value)) if self.literals.contains(&value) => continue,
                Form::Leaf(Leaf::Any) if A::ANY_FITS_NEVER || !is_never => continue,
                _ => algebra.project().scan(self.others.len(), A::place(member))?,
            }
            for &other in &self.others {
                if self.pairs.member_fits(algebra, member, other)? {
                    continue 'members;
                }
            }
            return Ok(false);
        }
        Ok(true)
    }
}

impl Pairs {
    fn type_fits<'s, 'a: 's, 'o: 's, A: Algebra<'s, 'a, 'o>>(
        &mut self,
        algebra: &mut A,
        from: A::Type,
        to: A::Type,
    ) -> Result<bool> {
        if A::id(from) == A::id(to) {
            return Ok(true);
        }
        let mut target = Target { pairs: std::mem::take(self), ..Target::new(algebra, to)? };
        let fits = target.admits(algebra, from);
        *self = target.pairs;
        fits
    }

    fn member_fits<'s, 'a: 's, 'o: 's, A: Algebra<'s, 'a, 'o>>(
        &mut self,
        algebra: &mut A,
        from: A::Type,
        to: A::Type,
    ) -> Result<bool> {
        let pair = [from, to].map(A::id);
        if let Some(&fits) = self.fit.get(&pair).or((pair[0] == pair[1]).then_some(&true)) {
            return Ok(fits);
        }
        let (parts, needs_all) = match parts(algebra, from, to)? {
            Parts::All(parts) => (parts, true),
            Parts::Any(parts) => (parts, false),
        };
        if parts.is_empty() {
            return Ok(needs_all);
        }
        let mark = self.assumed.len();
        self.fit.insert(pair, true);
        self.assumed.push(pair);
        let fits = algebra.nested(A::place(from), |algebra| {
            for (from, to) in parts {
                if self.type_fits(algebra, from, to)? != needs_all {
                    return Ok(!needs_all);
                }
            }
            Ok(needs_all)
        })?;
        if !fits {
            for pair in self.assumed.drain(mark..) {
                self.fit.remove(&pair);
            }
            self.fit.insert(pair, false);
        }
        Ok(fits)
    }
}

fn parts<'s, 'a: 's, 'o: 's, A: Algebra<'s, 'a, 'o>>(
    algebra: &mut A,
    from: A::Type,
    to: A::Type,
) -> Result<Parts<A::Type>> {
    if let Some(parts) = algebra.own_parts(from, to)? {
        return Ok(parts);
    }
    Ok(match (A::form(from), A::form(to)) {
        (_, Form::Leaf(Leaf::Any | Leaf::Unknown))
        | (Form::List(_) | Form::Object, Form::Leaf(Leaf::NonPrimitive)) => true.into(),
        (_, Form::Intersection(all)) => Parts::All(all.into_iter().map(|to| (from, to)).collect()),
        (Form::Leaf(from), Form::Leaf(to)) => to.includes(from).into(),
        (Form::Leaf(Leaf::NULL | Leaf::Undefined | Leaf::Unknown), _) => false.into(),
        (Form::List(given), Form::List(wanted)) => {
            algebra.project().scan(given.len() + wanted.len(), A::place(from))?;
            element_parts(&given, &wanted).map_or(false.into(), Parts::All)
        }
        (_, Form::Object) => object_parts(algebra, from, to)?,
        (Form::Intersection(all), _) => Parts::Any(all.into_iter().map(|it| (it, to)).collect()),
        _ => false.into(),
    })
}

fn object_parts<'s, 'a: 's, 'o: 's, A: Algebra<'s, 'a, 'o>>(
    algebra: &mut A,
    from: A::Type,
    to: A::Type,
) -> Result<Parts<A::Type>> {
    let (fields, mut parts) = (algebra.fields(to), Vec::new());
    algebra.project().spend(fields.len(), A::place(from))?;
    for wanted in fields {
        let given = algebra.field(from, wanted.name)?;
        if !wanted.is_optional && given.is_none_or(|given| given.is_optional) {
            return Ok(false.into());
        }
        parts.extend(given.map(|given| (given.ty, wanted.ty)));
    }
    Ok(match algebra.index_parts(from, to)? {
        Some(more) => Parts::All([parts, more].concat()),
        None => false.into(),
    })
}
