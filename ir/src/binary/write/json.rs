//! Compact JSON, in which numbers keep their text.

use std::io::Write;

use tapeline_vm::{Kind, Number, Value};

use super::{Cause, Encoder};

pub(super) struct Json<'o>(pub(super) &'o mut Vec<u8>);

impl Encoder for Json<'_> {
    fn null(&mut self) {
        self.0.extend(b"null");
    }

    fn boolean(&mut self, value: bool) {
        self.0.extend(if value { "true" } else { "false" }.as_bytes());
    }

    fn number(&mut self, number: Number<'_>, _: bool) -> Result<(), Cause> {
        write!(self.0, "{number}").expect("a vector takes any bytes");
        Ok(())
    }

    fn text(&mut self, text: &str) {
        serde_json::to_writer(&mut *self.0, text).expect("a vector takes any bytes");
    }

    fn bytes(&mut self, text: &str, _: &str) {
        self.text(text);
    }

    fn begin(&mut self, container: Value<'_>) {
        self.0.push(if container.kind() == Kind::Object { b'{' } else { b'[' });
    }

    fn end(&mut self, is_object: bool) {
        self.0.push(if is_object { b'}' } else { b']' });
    }

    fn separate(&mut self, mark: u8) {
        self.0.push(mark);
    }
}
