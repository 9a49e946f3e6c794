//! The two things that a caller may ask about a record: whether it is valid, and why not.

use tapeline::{RecordWriter, Rejection, Validator};

/// From this size on, a record takes long enough to be worth releasing the GIL for.
pub(crate) const LARGE_RECORD: usize = 64 << 10;

pub(crate) trait Answer: Sized + Send {
    fn of_text(validator: &mut Validator, record: &[u8]) -> Self;

    fn of_written<E>(
        validator: &mut Validator,
        write: impl FnOnce(&mut RecordWriter<'_>) -> Result<(), E>,
    ) -> Result<Self, E>;
}

impl Answer for bool {
    #[inline]
    fn of_text(validator: &mut Validator, record: &[u8]) -> Self {
        validator.is_valid(record)
    }

    #[inline]
    fn of_written<E>(
        validator: &mut Validator,
        write: impl FnOnce(&mut RecordWriter<'_>) -> Result<(), E>,
    ) -> Result<Self, E> {
        validator.is_valid_with(write)
    }
}

impl Answer for Option<Rejection> {
    fn of_text(validator: &mut Validator, record: &[u8]) -> Self {
        validator.validate(record).err()
    }

    fn of_written<E>(
        validator: &mut Validator,
        write: impl FnOnce(&mut RecordWriter<'_>) -> Result<(), E>,
    ) -> Result<Self, E> {
        validator.validate_with(write).map(Result::err)
    }
}
