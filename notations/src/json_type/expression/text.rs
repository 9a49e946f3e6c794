//! Strings, which expressions measure, index and order in UTF-16 code units.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::ops::Range;

use super::run::{Run, Stop};

/// A string has only one of the two forms, so equal strings are equal here.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Text<'v> {
    Utf8(&'v str),
    /// With a lone surrogate, which only cutting a pair in two can give.
    Units(&'v [u16]),
}

impl<'v> Text<'v> {
    pub(super) fn units(self) -> impl Iterator<Item = u16> + Clone + use<'v> {
        let (text, units) = match self {
            Text::Utf8(text) => (text, &[][..]),
            Text::Units(units) => ("", units),
        };
        text.encode_utf16().chain(units.iter().copied())
    }

    /// The bytes that it takes, which are never fewer than its units.
    pub(super) fn bytes(self) -> usize {
        match self {
            Text::Utf8(text) => text.len(),
            Text::Units(units) => size_of_val(units),
        }
    }

    pub(super) fn unit_count(self) -> usize {
        match self {
            Text::Utf8(text) if text.is_ascii() => text.len(),
            _ => self.units().count(),
        }
    }

    pub(super) fn as_str(self) -> Option<&'v str> {
        if let Text::Utf8(text) = self { Some(text) } else { None }
    }

    /// With U+FFFD for each lone surrogate.
    pub(super) fn lossy(self) -> Cow<'v, str> {
        match self {
            Text::Utf8(text) => text.into(),
            Text::Units(units) => String::from_utf16_lossy(units).into(),
        }
    }

    pub(super) fn order(self, other: Self) -> Ordering {
        self.units().cmp(other.units())
    }
}

/// Where one string is looked for in another.
#[derive(Clone, Copy)]
pub(super) enum Place {
    Start,
    End,
    Anywhere,
}

impl<'v> Run<'v, '_> {
    pub(super) fn keep(&mut self, text: Cow<'v, str>) -> Result<Text<'v>, Stop> {
        Ok(Text::Utf8(match text {
            Cow::Borrowed(text) => text,
            Cow::Owned(text) => self.reserve(text.len()).map(|()| self.arena.alloc_str(&text))?,
        }))
    }

    /// The units in `range`, which lies within `text`.
    pub(super) fn substring(
        &mut self,
        text: Text<'v>,
        range: Range<usize>,
    ) -> Result<Text<'v>, Stop> {
        self.scan(text.bytes())?;
        if let Some(ascii) = text.as_str().filter(|text| text.is_ascii()) {
            return Ok(Text::Utf8(&ascii[range]));
        }
        let units = self.collect(range.len(), text.units().take(range.end).skip(range.start))?;
        self.decode(units)
    }

    pub(super) fn join(&mut self, parts: &[Text<'v>]) -> Result<Text<'v>, Stop> {
        let bytes = parts.iter().fold(0, |bytes: usize, part| bytes.saturating_add(part.bytes()));
        if parts.iter().any(|part| part.as_str().is_none()) {
            let units = self.collect(bytes, parts.iter().flat_map(|part| part.units()))?;
            return self.decode(units);
        }
        let mut joined = self.string(bytes)?;
        joined.extend(parts.iter().filter_map(|part| part.as_str()));
        Ok(Text::Utf8(joined.into_bump_str()))
    }

    pub(super) fn has_part(
        &mut self,
        outer: Text<'v>,
        inner: Text<'v>,
        place: Place,
    ) -> Result<bool, Stop> {
        self.scan(
            inner.bytes() + if matches!(place, Place::Anywhere) { outer.bytes() } else { 0 },
        )?;
        if let (Text::Utf8(outer), Text::Utf8(inner)) = (outer, inner) {
            return Ok(match place {
                Place::Start => outer.starts_with(inner),
                Place::End => outer.ends_with(inner),
                Place::Anywhere => outer.contains(inner),
            });
        }
        let outer = self.collect(outer.bytes(), outer.units())?;
        let inner = &*self.collect(inner.bytes(), inner.units())?;
        Ok(match place {
            Place::Start => outer.starts_with(inner),
            Place::End => outer.ends_with(inner),
            Place::Anywhere => {
                self.scan(outer.len().saturating_mul(inner.len()))?;
                inner.is_empty() || outer.windows(inner.len()).any(|window| window == inner)
            }
        })
    }

    fn decode(&mut self, units: &'v [u16]) -> Result<Text<'v>, Stop> {
        let mut text = self.string(units.len() * 3)?;
        for character in char::decode_utf16(units.iter().copied()) {
            let Ok(character) = character else { return Ok(Text::Units(units)) };
            text.push(character);
        }
        Ok(Text::Utf8(text.into_bump_str()))
    }

    fn string(&mut self, bytes: usize) -> Result<bumpalo::collections::String<'v>, Stop> {
        self.reserve(bytes)?;
        Ok(bumpalo::collections::String::with_capacity_in(bytes, self.arena))
    }
}
