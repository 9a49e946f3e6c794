//! Validates a record, then fills a Rust type from the tape that was validated.

mod reader;
mod unfit;

use std::error::Error;
use std::fmt;
use std::marker::PhantomData;

use serde::Deserialize;
use tapeline_vm::{Kind, Value};

use self::reader::{Reader, Rounded, Source};
use self::unfit::Unfit;
use super::Validator;
use crate::{Rejection, Schema, Status, ValidationError};

/// Why [`Validator::read`] or [`Validator::deserialize`] gave no value.
#[derive(Debug)]
#[non_exhaustive]
pub enum DeserializeError {
    /// The record is malformed, invalid or over a limit.
    Rejected(Rejection),
    /// The record is valid, but does not fit the Rust type. [`DeserializeError::errors`] has the place.
    ///
    /// What a type says in its own words may quote the record, so it is shown only with
    /// [`values_in_messages`](crate::SchemaBuilder::values_in_messages).
    Unfit(Box<dyn Error + Send + Sync>),
}

impl DeserializeError {
    /// The rejection's errors, or one of the kind [`Unfit`](crate::ErrorKind::Unfit).
    pub fn errors(&self) -> &[ValidationError] {
        match self {
            Self::Rejected(rejection) => rejection.errors(),
            Self::Unfit(cause) => cause.downcast_ref().map_or(&[], std::slice::from_ref),
        }
    }
}

impl fmt::Display for DeserializeError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            DeserializeError::Rejected(rejection) => rejection.fmt(f),
            DeserializeError::Unfit(cause) => {
                write!(f, "the record is valid, but cannot be deserialized: {cause}")
            }
        }
    }
}

impl Error for DeserializeError {}

impl Validator {
    /// Validates `record`, then deserializes it, from one parse.
    ///
    /// `T` gets what was validated. Of a repeated key it sees only the last. An integer type takes any whole
    /// number in its range, `2.0` too. A float is the nearest one, and if that would fail the schema, the
    /// record is [unfit](DeserializeError::Unfit).
    ///
    /// `T` may borrow the strings that have no escapes, so use `Cow<str>` or `String` rather than `&str`.
    /// Serde fills a struct from an array too, to which `properties` does not apply, so state the `type`.
    ///
    /// ```
    /// #[derive(serde::Deserialize)]
    /// struct Order {
    ///     item: String,
    ///     count: u32,
    /// }
    ///
    /// let schema = r#"{"type": "object", "properties": {"count": {"minimum": 1}}}"#;
    /// let mut validator = tapeline::Schema::compile(schema)?.validator();
    /// let order: Order = validator.read(br#"{"item": "tea", "count": 2}"#)?;
    /// assert_eq!((&*order.item, order.count), ("tea", 2));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn read<'de, T: Deserialize<'de>>(
        &mut self,
        record: &'de [u8],
    ) -> Result<T, DeserializeError> {
        self.accept(record).map_err(DeserializeError::Rejected)?;
        self.fill(record, record)
    }

    /// As [`Validator::read`], but `T` may borrow every string, since escapes are decoded within `record`.
    ///
    /// That happens only once the record is found valid: a rejected one is left as it was.
    ///
    /// ```
    /// #[derive(serde::Deserialize)]
    /// struct Order<'a> {
    ///     item: &'a str,
    ///     count: u32,
    /// }
    ///
    /// let schema = r#"{"type": "object", "properties": {"count": {"minimum": 1}}}"#;
    /// let mut validator = tapeline::Schema::compile(schema)?.validator();
    /// let mut record = br#"{"item": "th\u00e9", "count": 2}"#.to_vec();
    /// let order: Order = validator.deserialize(&mut record)?;
    /// assert_eq!((order.item, order.count), ("thé", 2));
    /// assert!(validator.deserialize::<Order>(&mut br#"["tea", 0]"#.to_vec()).is_err());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn deserialize<'de, T: Deserialize<'de>>(
        &mut self,
        record: &'de mut [u8],
    ) -> Result<T, DeserializeError> {
        let root = self.accept(record).map_err(DeserializeError::Rejected)?;
        if memchr::memchr(b'\\', record).is_none() {
            return self.fill(record, record);
        }
        let original = record.to_vec();
        decode_strings(root, record);
        self.fill(&original, record)
    }

    /// Deserializes the tape of `record`, which has just been accepted. Strings are borrowed from `lent`.
    fn fill<'de, T: Deserialize<'de>>(
        &self,
        record: &[u8],
        lent: &'de [u8],
    ) -> Result<T, DeserializeError> {
        let (root, source) = (self.scratch.scanner.root(), Source::new(lent));
        let fill = || Reader::new(root, &source).fill(PhantomData::<T>);
        let filled = match stack_for(root) {
            Some(bytes) => stacker::grow(bytes, fill),
            None => fill(),
        };
        let checked = filled.and_then(|value| {
            check_rounded(&self.schema, root, record, source.into_rounded()).map(|()| value)
        });
        let shows_values = self.schema.compiled().options.values_in_messages;
        checked
            .map_err(|why| DeserializeError::Unfit(why.placed(root, record, shows_values).into()))
    }
}

/// Overwrites each string of `record` that has escapes with its content, and blanks up to its end.
fn decode_strings(root: Value<'_>, record: &mut [u8]) {
    for string in (0..root.end()).map(|at| root.at(at)).filter(|it| it.kind() == Kind::String) {
        let content = string.as_str().unwrap_or_default();
        let Some(span) = string.span().filter(|span| span.len() > content.len() + 2) else {
            continue;
        };
        let (start, rest) = record[span.start + 1..span.end].split_at_mut(content.len());
        start.copy_from_slice(content.as_bytes());
        rest.fill(b' ');
    }
}

/// Validates `record` again with its numbers as the Rust type holds them, if any of them was rounded.
fn check_rounded(
    schema: &Schema,
    root: Value<'_>,
    record: &[u8],
    mut rounded: Vec<Rounded>,
) -> Result<(), Unfit> {
    if rounded.is_empty() {
        return Ok(());
    }
    rounded.sort_by_key(|number| number.position);
    let (mut text, mut ends, mut copied) = (Vec::with_capacity(record.len()), Vec::new(), 0);
    for Rounded { position, digits } in &rounded {
        let span = root.at(*position).span().unwrap_or_default();
        text.extend_from_slice(&record[copied..span.start]);
        text.extend_from_slice(digits.as_bytes());
        ends.push(text.len());
        copied = span.end;
    }
    text.extend_from_slice(&record[copied..]);
    let Some(rejection) =
        schema.validate(&text).err().filter(|why| why.status() == Status::Invalid)
    else {
        return Ok(());
    };
    let start = rejection.errors()[0].span().unwrap_or_default().start;
    let culprit = ends.partition_point(|&end| end <= start).min(rounded.len() - 1);
    Err(Unfit::new("rounded to a float, the number fails the schema").at(rounded[culprit].position))
}

/// The size of a stack on which serde can recurse through `root`, if it is too deep to trust the caller's.
fn stack_for(root: Value<'_>) -> Option<usize> {
    const SHALLOW: usize = 64;
    const BYTES_PER_LEVEL: usize = 16 * 1024;
    let mut levels = SHALLOW;
    while root.nested_deeper_than(levels).is_some() {
        levels *= 2;
    }
    (levels > SHALLOW).then(|| (SHALLOW + levels) * BYTES_PER_LEVEL)
}
