//! The ops that test one value and touch no register, which loops can run without a dispatch.

use std::hint::cold_path;

use super::Stop;
use super::run::{Run, constant};
use crate::code::{Bounds, Label, Op, Opcode};
use crate::equality::Context;
use crate::key::Key;
use crate::tape::{Item, Tape};
use crate::{Kind, Kinds, Number, NumberRange};

impl<'t, T: Tape<'t>> Run<'_, 't, T> {
    #[inline(always)]
    pub(super) fn test_register(&mut self, op: &Op) -> Result<bool, Stop> {
        let at = self.get(op.reg());
        self.test(op.opcode(), op, at, self.tape.item(at))
    }

    /// Whether the value at `at` passes the test at `address`, within the budget.
    pub(super) fn passes_at(&mut self, address: usize, at: usize) -> bool {
        let op = &self.code().ops[address];
        matches!(self.test(op.opcode(), op, at, self.tape.item(at)), Ok(true))
    }

    /// Whether `item`, which is at `at`, passes `op`, which must have `opcode`: a caller that knows it saves the match.
    #[inline(always)]
    pub(super) fn test(
        &mut self,
        opcode: Opcode,
        op: &Op,
        at: usize,
        item: T::Item,
    ) -> Result<bool, Stop> {
        // A test of one type.
        macro_rules! only {
            ($applies:expr, $passes:expr) => {
                if $applies { $passes } else { Ok(!op.is_strict()) }
            };
        }
        debug_assert_eq!(opcode, op.opcode());
        let is_number = || Kinds::NUMBER.has(item.kind());
        match opcode {
            Opcode::Kind => Ok(op.kinds().has(item.kind())),
            Opcode::KindOrWhole => Ok(op.kinds().has(item.kind()) || self.is_whole_decimal(item)?),
            Opcode::Enum => self.is_in_set(op, at, item),
            // Most strings start with a visible ASCII character.
            Opcode::Filled => Ok(op.kinds().has(item.kind())
                && (matches!(item.raw().as_bytes(), [b'!'..=b'[' | b']'..=b'~', ..])
                    || self.is_filled(item)?)),

            Opcode::Range => only!(is_number(), self.is_in_range(op, item)),
            Opcode::IntegerRange => Ok((item.kind() == Kind::Integer
                || self.is_whole_decimal(item)?)
                && self.is_in_range(op, item)?),
            Opcode::MultipleOf => only!(is_number(), self.is_multiple(op, item)),

            Opcode::Length | Opcode::Utf16Length => {
                only!(item.is(Kind::String), self.length_within(op, item))
            }
            Opcode::Text => only!(item.is(Kind::String), self.passes_text_test(op, item)),

            Opcode::MemberCount => only!(item.is(Kind::Object), self.member_count_within(op, at)),
            Opcode::ScalarMembers => {
                only!(item.is(Kind::Object), self.has_scalar_members(op, at, item))
            }
            Opcode::ElementCount => {
                only!(item.is(Kind::Array), self.element_count_within(op, at, item))
            }
            Opcode::ScalarElements => {
                only!(item.is(Kind::Array), self.has_scalar_elements(op, at, item))
            }
            Opcode::Unique => {
                only!(item.is(Kind::Array), Ok(item.nested() < 2 || self.is_unique(at)?))
            }
            _ => Ok(true),
        }
    }

    // Any value.

    #[inline(always)]
    fn is_in_set(&mut self, op: &Op, at: usize, item: T::Item) -> Result<bool, Stop> {
        let set = constant(&self.code().pools.value_sets, op);
        if item.is(Kind::String) {
            return Ok(set.strings.has(self.key_of_value(item)));
        }
        self.is_other_in_set(op, at)
    }

    #[inline(never)]
    fn is_other_in_set(&mut self, op: &Op, at: usize) -> Result<bool, Stop> {
        let set = constant(&self.code().pools.value_sets, op);
        if set.singletons.has(self.tape.item(at).kind()) {
            return Ok(true);
        }
        let cx = &mut Context { work: &mut self.work, distinct_keys: self.distinct_keys };
        set.has_other(self.tape, at, &mut self.machine.comparer, cx)
    }

    #[inline(never)]
    fn is_filled(&mut self, item: T::Item) -> Result<bool, Stop> {
        self.work.spend(item.raw().len() / 8)?;
        Ok(match item.kind() {
            Kind::False => false,
            Kind::Array | Kind::Object => item.nested() > 0,
            Kind::String => !item.text(&mut self.machine.text).chars().all(is_blank),
            _ => true,
        })
    }

    // Numbers.

    #[inline(never)]
    fn is_whole_decimal(&mut self, item: T::Item) -> Result<bool, Stop> {
        if item.kind() != Kind::Decimal {
            return Ok(false);
        }
        self.work.spend(item.number().size())?;
        Ok(item.number().is_integer())
    }

    #[inline(always)]
    fn is_in_range(&mut self, op: &Op, item: T::Item) -> Result<bool, Stop> {
        let (range, number) = (constant(&self.code().pools.ranges, op), item.number());
        if let Some(inside) = range.quickly_contains(number) {
            return Ok(inside);
        }
        self.is_exactly_in(range, number)
    }

    #[inline(never)]
    fn is_exactly_in(&mut self, range: &NumberRange, number: Number<'_>) -> Result<bool, Stop> {
        self.work.spend(8 + number.size() + range.size())?;
        Ok(range.contains(number))
    }

    #[inline(never)]
    fn is_multiple(&mut self, op: &Op, item: T::Item) -> Result<bool, Stop> {
        let (divisor, number) = (constant(&self.code().pools.divisors, op), item.number());
        if let Some(divides) = divisor.quickly_divides(number) {
            return Ok(divides);
        }
        self.work.spend(divisor.cost(number))?;
        Ok(divisor.divides(number))
    }

    #[inline(never)]
    pub(super) fn switch_whole(&mut self, op: &Op) -> Label {
        let (table, item) = (constant(&self.code().pools.key_tables, op), self.item(op));
        let Some(whole) =
            Kinds::NUMBER.has(item.kind()).then(|| item.number()).and_then(|number| {
                self.work.spend_unchecked(number.size());
                i64::try_from(number.to_i128()?).ok()
            })
        else {
            return op.label();
        };
        table.case(Key::new(itoa::Buffer::new().format(whole).as_bytes())).target
    }

    // Strings.

    /// A string's size in bytes often tells: a character takes at least one, and under sixteen even as escapes.
    #[inline(always)]
    fn length_within(&mut self, op: &Op, item: T::Item) -> Result<bool, Stop> {
        let bounds = *constant(&self.code().pools.bounds, op);
        if bounds.surely_fit(item.raw().len(), 16) {
            Ok(true)
        } else {
            self.counted_length_within(op, bounds, item)
        }
    }

    #[inline(never)]
    fn counted_length_within(
        &mut self,
        op: &Op,
        bounds: Bounds,
        item: T::Item,
    ) -> Result<bool, Stop> {
        self.work.spend(item.raw().len() / 8)?;
        let text = item.text(&mut self.machine.text);
        Ok(bounds.contain(match op.opcode() {
            _ if text.is_ascii() => text.len(),
            Opcode::Utf16Length => text.chars().map(char::len_utf16).sum(),
            _ => text.chars().count(),
        }))
    }

    #[inline(always)]
    pub(super) fn passes_text_test(&mut self, op: &Op, item: T::Item) -> Result<bool, Stop> {
        let test = constant(&self.code().pools.text_tests, op);
        self.work.spend_unchecked(4 + item.raw().len() / 8);
        self.work.check()?;
        let machine = &mut *self.machine;
        Ok(test.test(
            item.text(&mut machine.text),
            &mut machine.caches.text_tests[op.operand()],
            &mut self.work,
        )?)
    }

    #[inline(always)]
    pub(super) fn switch_text(&mut self, op: &Op) -> Label {
        let (table, item) = (constant(&self.code().pools.key_tables, op), self.item(op));
        if item.is(Kind::String) { table.case(self.key_of_value(item)).target } else { op.label() }
    }

    /// A string value, decoded, for a table lookup.
    #[inline(always)]
    fn key_of_value<'k>(&'k mut self, item: T::Item) -> Key<'k>
    where
        't: 'k,
    {
        self.work.spend_unchecked(item.raw().len() / 8);
        if item.is_escaped() {
            cold_path();
            return Key::new(item.text(&mut self.machine.text).as_bytes());
        }
        item.key()
    }

    // Objects and arrays.

    /// Whether the count of distinct keys is within the bounds.
    #[inline(never)]
    fn member_count_within(&mut self, op: &Op, at: usize) -> Result<bool, Stop> {
        let bounds = *constant(&self.code().pools.bounds, op);
        let count = count_up_to(self.tape.keys(at), self.tape.item(at).nested() / 2, bounds);
        self.work.spend(count)?;
        // Repeats lower the count, but not to zero.
        if count as u64 >= bounds.min && (bounds.min > 1 || count as u64 > bounds.max) {
            self.stop_at_repeats(at)?;
        }
        Ok(bounds.contain(count))
    }

    #[inline(always)]
    fn has_scalar_members(&mut self, op: &Op, at: usize, item: T::Item) -> Result<bool, Stop> {
        let passes = self.are_scalars(op.kinds(), at, item, 2);
        if !passes {
            self.stop_at_repeats(at)?;
        }
        Ok(passes)
    }

    #[inline(always)]
    fn has_scalar_elements(&mut self, op: &Op, at: usize, item: T::Item) -> Result<bool, Stop> {
        let scalars = constant(&self.code().pools.scalars, op);
        Ok(scalars.count.contain(item.nested()) && self.are_scalars(scalars.kinds, at, item, 1))
    }

    /// Whether every `stride`th token in the container is of `kinds`. Scalars need no skipping.
    #[inline(always)]
    fn are_scalars(&mut self, kinds: Kinds, at: usize, item: T::Item, stride: usize) -> bool {
        let inside = self.tape.up_to(at + 1 + item.nested());
        let mut next = at + stride;
        while next < inside.len() && kinds.has(inside.item(next).kind()) {
            next += stride;
        }
        self.work.spend_unchecked(next - at);
        next >= inside.len()
    }

    #[inline(never)]
    fn stop_at_repeats(&mut self, at: usize) -> Result<(), Stop> {
        if self.distinct_keys {
            return Ok(());
        }
        self.work
            .spend(self.tape.keys(at).map(|key| 2 + self.tape.item(key).raw().len() / 8).sum())?;
        if self.machine.comparer.repeats.has_repeats(self.tape, at) {
            Err(Stop::Repeats)
        } else {
            Ok(())
        }
    }

    #[inline(always)]
    fn element_count_within(&mut self, op: &Op, at: usize, item: T::Item) -> Result<bool, Stop> {
        let bounds = *constant(&self.code().pools.bounds, op);
        let count = count_up_to(
            self.tape.values_in(at + 1..self.tape.up_to(at + 1 + item.nested()).len()),
            item.nested(),
            bounds,
        );
        self.work.spend_unchecked(count);
        Ok(bounds.contain(count))
    }

    #[inline(never)]
    fn is_unique(&mut self, at: usize) -> Result<bool, Stop> {
        let cx = &mut Context { work: &mut self.work, distinct_keys: self.distinct_keys };
        self.machine.comparer.is_unique(self.tape, at, cx)
    }
}

/// Whether ECMAScript trims `character`: it is Unicode's white space, but with U+FEFF and without U+0085.
pub fn is_blank(character: char) -> bool {
    character == '\u{feff}' || (character.is_whitespace() && character != '\u{85}')
}

/// How many of `children` there are, which is at most `most`, counted only as far as `bounds` can tell.
#[inline(always)]
fn count_up_to(mut children: impl Iterator, most: usize, bounds: Bounds) -> usize {
    let enough = if most as u64 <= bounds.max { bounds.min } else { bounds.max + 1 };
    let mut count = 0;
    while (count as u64) < enough && children.next().is_some() {
        count += 1;
    }
    count
}
