//! The operators on arrays and objects. Each gives a new value and leaves its operands as they are.

use std::ops::Range;

use smallvec::SmallVec;
use tapeline_ir::pointer;

use super::run::{Run, Stop};
use super::text::Text;
use super::value::{Entry, Outcome, Val};

impl<'v> Run<'v, '_> {
    /// The range from `from` to `to` of `len` items. A negative bound counts from the end.
    pub(super) fn range(
        &mut self,
        len: usize,
        from: Val<'v>,
        to: Val<'v>,
    ) -> Result<Range<usize>, Stop> {
        let (from, to) = (clamp(self.integer(from)?, len), clamp(self.integer(to)?, len));
        Ok(from..to.max(from))
    }

    /// The operator `member`.
    pub(super) fn subscript(&mut self, container: Val<'v>, key: Val<'v>) -> Outcome<'v> {
        let found = match (container, key) {
            (Val::String(text), _) => {
                let len = self.len(container)?;
                let index = usize::try_from(self.integer(key)?).ok().filter(|&index| index < len);
                index
                    .map(|index| self.substring(text, index..index + 1))
                    .transpose()?
                    .map(Val::String)
            }
            _ if container.is_array() => match usize::try_from(self.integer(key)?) {
                Ok(index) => self.element(container, index)?,
                Err(_) => None,
            },
            (_, Val::String(_) | Val::Number(_)) if container.is_object() => {
                let key = self.text(key)?;
                self.member(container, key)?
            }
            _ if container.is_object() => {
                return Err(Stop::Failed("a key is not a string or a number"));
            }
            _ => return Err(Stop::Failed("an operand is not a string, an array or an object")),
        };
        Ok(found.unwrap_or(Val::Undefined))
    }

    pub(super) fn concatenate(&mut self, arrays: &[Val<'v>]) -> Outcome<'v> {
        let parts: SmallVec<[_; 4]> =
            arrays.iter().map(|&array| self.items(array)).collect::<Result<_, _>>()?;
        Ok(Val::Array(self.concat(&parts)?))
    }

    pub(super) fn head(&mut self, array: Val<'v>, count: Val<'v>) -> Outcome<'v> {
        let (items, count) = (self.items(array)?, self.integer(count)?);
        let (before, after) = items.split_at(clamp(count, items.len()));
        Ok(Val::Array(if count < 0 { after } else { before }))
    }

    pub(super) fn slice(&mut self, array: Val<'v>, from: Val<'v>, to: Val<'v>) -> Outcome<'v> {
        let items = self.items(array)?;
        Ok(Val::Array(&items[self.range(items.len(), from, to)?]))
    }

    pub(super) fn sort(&mut self, array: Val<'v>) -> Outcome<'v> {
        let items = self.items(array)?;
        let keyed = self.map_each(items, |run, item| Ok((run.text(item)?, item)))?;
        let order = self.sorted(keyed)?;
        self.map_each(order, |_, index| Ok(items[index])).map(Val::Array)
    }

    pub(super) fn reverse(&mut self, array: Val<'v>) -> Outcome<'v> {
        let items = self.items(array)?;
        Ok(Val::Array(self.collect(items.len(), items.iter().rev().copied())?))
    }

    pub(super) fn position(
        &mut self,
        array: Val<'v>,
        wanted: Val<'v>,
    ) -> Result<Option<usize>, Stop> {
        for (index, &item) in self.items(array)?.iter().enumerate() {
            if self.equal(item, wanted)? {
                return Ok(Some(index));
            }
        }
        Ok(None)
    }

    pub(super) fn zip(&mut self, left: Val<'v>, right: Val<'v>) -> Outcome<'v> {
        let (left, right) = (self.items(left)?, self.items(right)?);
        let pairs = left.iter().zip(right).map(|(&one, &other)| [one, other]);
        let pairs = &*self.collect(pairs.len(), pairs)?;
        Ok(Val::Array(self.collect(pairs.len(), pairs.iter().map(|pair| Val::Array(pair)))?))
    }

    /// The array of what `part` makes of each member of `object`.
    pub(super) fn of_entries(
        &mut self,
        object: Val<'v>,
        part: fn(&mut Self, Entry<'v>) -> Outcome<'v>,
    ) -> Outcome<'v> {
        let entries = self.entries(object)?;
        self.map_each(entries, part).map(Val::Array)
    }

    /// The operator `fromEntries`.
    pub(super) fn object_of_pairs(&mut self, pairs: Val<'v>) -> Outcome<'v> {
        let pairs = self.items(pairs)?;
        let entries = self.map_each(pairs, |run, pair| match *run.items(pair)? {
            [key, value] => Ok((run.text(key)?, value)),
            _ => Err(Stop::Failed("an entry is not a pair")),
        })?;
        self.object(entries)
    }

    /// `pairs` holds keys and values in turn.
    pub(super) fn with_members(&mut self, object: Val<'v>, pairs: &[Val<'v>]) -> Outcome<'v> {
        let added =
            self.map_each(pairs.as_chunks().0, |run, [key, value]| Ok((run.text(key)?, value)))?;
        let kept = self.entries(object)?;
        let entries = self.concat(&[kept, added])?;
        self.object(entries)
    }

    pub(super) fn without_members(&mut self, object: Val<'v>, keys: &[Val<'v>]) -> Outcome<'v> {
        let (entries, keys) = (self.entries(object)?, self.map_each(keys, Self::text)?);
        for key in keys {
            self.spend(entries.len().saturating_mul(1 + key.bytes() / 32))?;
        }
        let kept = entries.iter().copied().filter(|entry| !keys.contains(&entry.0));
        Ok(Val::Object(self.collect(entries.len(), kept)?))
    }

    /// `document` after JSON Patch's `add` of `value` at the pointer `tokens`.
    pub(super) fn add_at(
        &mut self,
        document: Val<'v>,
        tokens: &[&'v str],
        value: Val<'v>,
    ) -> Outcome<'v> {
        const NOWHERE: Stop = Stop::Failed("a pointer to add at leads nowhere");
        let Some((&token, rest)) = tokens.split_first() else { return Ok(value) };
        let value = match rest {
            [] => value,
            _ => {
                let child = self.child(document, token)?.ok_or(NOWHERE)?;
                self.descend(|run| run.add_at(child, rest, value))?
            }
        };
        if document.is_object() {
            return self.with_members(document, &[Val::String(Text::Utf8(token)), value]);
        } else if !document.is_array() {
            return Err(NOWHERE);
        }
        let items = self.items(document)?;
        let index = if token == "-" { Some(items.len()) } else { pointer::index(token) };
        let (before, after) =
            index.and_then(|index| items.split_at_checked(index)).ok_or(NOWHERE)?;
        // The last step inserts. An earlier one replaces the element that it went through.
        let after = &after[usize::from(!rest.is_empty())..];
        Ok(Val::Array(self.concat(&[before, &[value], after])?))
    }

    /// An object of `entries`, where a repeated key has its first place and its last value.
    fn object(&mut self, entries: &[Entry<'v>]) -> Outcome<'v> {
        let order = self.sorted(entries)?;
        let kept = self.collect(entries.len(), entries.iter().map(|_| None))?;
        for same in order.chunk_by(|&one, &other| entries[one].0 == entries[other].0) {
            kept[same[0]] = Some(entries[same[same.len() - 1]]);
        }
        Ok(Val::Object(self.collect(entries.len(), kept.iter().flatten().copied())?))
    }

    pub(super) fn map_each<T: Copy, U>(
        &mut self,
        items: &[T],
        mut map: impl FnMut(&mut Self, T) -> Result<U, Stop>,
    ) -> Result<&'v [U], Stop> {
        let mut mapped = self.list(items.len())?;
        for &item in items {
            mapped.push(map(self, item)?);
        }
        Ok(mapped.into_bump_slice())
    }
}

/// The place among `len` items that `index` names, counted from the end if it is negative.
fn clamp(index: i32, len: usize) -> usize {
    let distance = index.unsigned_abs() as usize;
    if index < 0 { len.saturating_sub(distance) } else { distance.min(len) }
}
