//! The two things that a caller may ask about a record: whether it is valid, and why not.

use tapeline::{Encoding, RecordWriter, Rejection, Validator};

/// From this size on, a record takes long enough to be worth releasing the GIL for.
pub(crate) const LARGE_RECORD: usize = 64 << 10;

pub(crate) trait Answer: Sized + Send {
    fn of_bytes(validator: &mut Validator, encoding: Encoding, record: &[u8]) -> Self;

    fn of_written<E>(
        validator: &mut Validator,
        write: impl FnOnce(&mut RecordWriter<'_>) -> Result<(), E>,
    ) -> Result<Self, E>;
}

impl Answer for bool {
    #[inline]
    fn of_bytes(validator: &mut Validator, encoding: Encoding, record: &[u8]) -> Self {
        if encoding == Encoding::Json {
            return validator.is_valid(record);
        }
        validator.is_valid_encoded(encoding, record)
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
    fn of_bytes(validator: &mut Validator, encoding: Encoding, record: &[u8]) -> Self {
        validator.validate_encoded(encoding, record).err()
    }

    fn of_written<E>(
        validator: &mut Validator,
        write: impl FnOnce(&mut RecordWriter<'_>) -> Result<(), E>,
    ) -> Result<Self, E> {
        validator.validate_with(write).map(Result::err)
    }
}
