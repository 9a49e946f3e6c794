//! MessagePack, with the shortest head for each item.

use std::fmt::Debug;

use rmp::encode;
use tapeline_vm::{Kind, Number, Value};

use super::number::{Form, form};
use super::{Cause, Encoder, WriteOptions, decode_bytes};

pub(super) struct MessagePack<'o> {
    output: &'o mut Vec<u8>,
    keeps_floats: bool,
}

impl<'o> MessagePack<'o> {
    pub(super) fn new(output: &'o mut Vec<u8>, options: WriteOptions<'_>) -> Self {
        Self { output, keeps_floats: options.keeps_floats }
    }
}

impl Encoder for MessagePack<'_> {
    fn null(&mut self) {
        written(encode::write_nil(self.output));
    }

    fn boolean(&mut self, value: bool) {
        written(encode::write_bool(self.output, value));
    }

    fn number(&mut self, number: Number<'_>, is_decimal: bool) -> Result<(), Cause> {
        match form(number, is_decimal, self.keeps_floats, i64::MIN.into()..=u64::MAX.into()) {
            Form::Integer(value @ 0..) => written(encode::write_uint(self.output, value as u64)),
            Form::Integer(value) => written(encode::write_sint(self.output, value as i64)),
            Form::Single(value) => written(encode::write_f32(self.output, value)),
            Form::Double(value) => written(encode::write_f64(self.output, value)),
            Form::Wide => return Err(Cause::TooWide),
        }
        Ok(())
    }

    fn text(&mut self, text: &str) {
        written(encode::write_str(self.output, text));
    }

    fn bytes(&mut self, text: &str, prefix: &str) {
        match decode_bytes(text, prefix) {
            Some(bytes) => written(encode::write_bin(self.output, &bytes)),
            None => self.text(text),
        }
    }

    /// A tape has fewer than 2^30 tokens, so each count fits.
    fn begin(&mut self, container: Value<'_>) {
        written(match container.kind() {
            Kind::Object => encode::write_map_len(self.output, container.members().count() as u32),
            _ => encode::write_array_len(self.output, container.elements().count() as u32),
        });
    }
}

fn written<T>(result: Result<T, impl Debug>) {
    result.expect("a vector takes any bytes");
}
