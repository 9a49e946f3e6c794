//! Records in any [`Encoding`]. A binary one is read to a tape, and again with spans if it is rejected.

use tapeline_ir::binary::{ReadError, Spans};
use tapeline_ir::syntax::{SyntaxError, Translation};
use tapeline_vm::Value;

use super::{Reason, Scratch, Validator};
use crate::compiled::Compiled;
use crate::explain::{Place, Places};
use crate::{Encoding, Limit, Rejection, Status, ValueRef};

/// Why a binary record is not valid.
enum Failure {
    Unread(ReadError),
    Read(Reason),
}

impl Validator {
    /// As [`Validator::is_valid`], for one record in `encoding`.
    ///
    /// ```
    /// use tapeline::{Encoding, Schema};
    ///
    /// let mut validator = Schema::compile(r#"{"items": {"maximum": 9}}"#)?.validator();
    /// assert!(validator.is_valid_encoded(Encoding::Json, b"[1, 2]"));
    /// # #[cfg(all(feature = "cbor", feature = "msgpack"))] {
    /// assert!(validator.is_valid_encoded(Encoding::MessagePack, b"\x92\x01\x02"));
    ///
    /// let rejection = validator.validate_encoded(Encoding::Cbor, b"\x82\x01\x0a").unwrap_err();
    /// assert_eq!(rejection.errors()[0].span(), Some(2..3));
    /// # }
    /// # Ok::<(), tapeline::SchemaError>(())
    /// ```
    pub fn is_valid_encoded(&mut self, encoding: Encoding, record: &[u8]) -> bool {
        self.status_encoded(encoding, record).is_none()
    }

    /// As [`Validator::is_valid_encoded`], but tells why not. The errors of a binary record have a
    /// span, but no line or column.
    pub fn validate_encoded(&mut self, encoding: Encoding, record: &[u8]) -> Result<(), Rejection> {
        if encoding == Encoding::Json {
            return self.validate(record);
        }
        let checked = self.scratch.check_binary(self.schema.compiled(), encoding, record);
        checked.map_err(|failure| self.reject_binary(failure, encoding, record))
    }

    /// As [`Validator::status`], for a record in `encoding`.
    pub(crate) fn status_encoded(&mut self, encoding: Encoding, record: &[u8]) -> Option<Status> {
        if encoding == Encoding::Json {
            return self.status(record);
        }
        match self.scratch.check_binary(self.schema.compiled(), encoding, record).err()? {
            Failure::Read(Reason::Invalid) => Some(Status::Invalid),
            failure => Some(self.reject_binary(failure, encoding, record).status()),
        }
    }

    /// As [`Validator::accept`], for a record in `encoding`.
    pub(crate) fn accept_encoded(
        &mut self,
        encoding: Encoding,
        record: &[u8],
    ) -> Result<Value<'_>, Rejection> {
        if encoding == Encoding::Json {
            return self.accept(record);
        }
        self.validate_encoded(encoding, record)?;
        Ok(self.scratch.distinct_root())
    }

    /// The JSON form of a binary `record`, unless it is malformed or over a limit.
    pub(crate) fn translate_binary(
        &mut self,
        encoding: Encoding,
        record: &[u8],
    ) -> Option<Translation<'static>> {
        let spans = self.scratch.distinct_spans(self.schema.compiled(), encoding, record)?;
        Translation::of_binary(ValueRef(self.scratch.scanner.root()).to_string(), spans)
    }

    /// Rejects `record`, which has just been accepted, since the value at `position` cannot be written.
    #[cold]
    pub(crate) fn reject_accepted(
        &mut self,
        encoding: Encoding,
        record: &[u8],
        position: usize,
        error: SyntaxError,
    ) -> Rejection {
        let (scratch, schema) = (&mut *self.scratch, self.schema.compiled());
        let spans = match encoding {
            Encoding::Json => None,
            _ => scratch.distinct_spans(schema, encoding, record),
        };
        let places = spans.as_deref().map_or(Places::of(Some(record)), Places::Spans);
        Rejection::unwritable(error, scratch.scanner.root().at(position), places)
    }

    #[cold]
    fn reject_binary(&mut self, failure: Failure, encoding: Encoding, record: &[u8]) -> Rejection {
        let (scratch, schema) = (&mut *self.scratch, self.schema.compiled());
        match failure {
            Failure::Unread(error) => {
                let place = Place::binary(error.offset..record.len().min(error.offset + 1));
                Rejection::unreadable(error.described(schema.limits()), place)
            }
            Failure::Read(Reason::Over(limit, _)) => {
                Rejection::over_limit_at(limit, limit.to_string(), Some(Place::binary(0..0)))
            }
            Failure::Read(Reason::RepeatedKey(key)) => {
                let spans = scratch.spans(schema, encoding, record).unwrap_or_default();
                Rejection::repeated_key_at(scratch.scanner.root().at(key), Places::Spans(&spans))
            }
            Failure::Read(_) => {
                let spans = scratch.distinct_spans(schema, encoding, record).unwrap_or_default();
                scratch.explainer.explain_at(schema, scratch.scanner.root(), Places::Spans(&spans))
            }
        }
    }
}

impl Scratch {
    #[inline]
    fn check_binary(
        &mut self,
        schema: &Compiled,
        encoding: Encoding,
        record: &[u8],
    ) -> Result<(), Failure> {
        let most = schema.limits().record_bytes();
        if record.len() > most {
            return Err(Failure::Read(Reason::Over(Limit::RecordBytes(most), 0)));
        }
        self.read_binary(schema, encoding, record, None).map_err(Failure::Unread)?;
        self.finish_record(schema, most).map_err(Failure::Read)
    }

    #[inline]
    fn read_binary(
        &mut self,
        schema: &Compiled,
        encoding: Encoding,
        record: &[u8],
        spans: Option<&mut Spans>,
    ) -> Result<(), ReadError> {
        self.start_record(schema, schema.limits().record_bytes());
        let options = schema.read_options();
        let read = self.binary.read(encoding, record, options, &mut self.writer, spans);
        read.inspect_err(|_| {
            self.writer.abandon(&mut self.scanner);
            self.written_bytes = record.len();
        })
    }

    /// Makes the tape of `record` anew, with its repeated keys, and gives the span of each token.
    fn spans(&mut self, schema: &Compiled, encoding: Encoding, record: &[u8]) -> Option<Spans> {
        let mut spans = Spans::new();
        self.read_binary(schema, encoding, record, Some(&mut spans)).ok()?;
        self.written_bytes = self.writer.finish(&mut self.scanner).ok()?;
        Some(spans)
    }

    /// As [`Scratch::spans`], without the members that later ones replace.
    fn distinct_spans(
        &mut self,
        schema: &Compiled,
        encoding: Encoding,
        record: &[u8],
    ) -> Option<Spans> {
        let mut spans = self.spans(schema, encoding, record)?;
        let mut replaced = self.machine.repeats().replaced(self.scanner.root()).into_iter();
        spans.retain(|_| replaced.next() != Some(true));
        self.scanner.resolve_repeats();
        Some(spans)
    }
}
