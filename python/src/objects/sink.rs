//! Where the values of a Python object go: to a validator, or into the text of a schema document.

use std::io::Write;

use tapeline::RecordWriter;

/// Takes values as a [`RecordWriter`] does.
pub(super) trait Sink {
    fn null(&mut self);
    fn bool(&mut self, value: bool);
    fn integer(&mut self, value: i64);
    /// `value` is finite.
    fn float(&mut self, value: f64);
    /// `text` is a JSON number.
    fn number(&mut self, text: &str);
    fn string(&mut self, text: &str);
    fn begin_array(&mut self);
    fn begin_object(&mut self);
    fn key(&mut self, key: &str);
    fn end(&mut self);
    /// Whether it wants no more.
    fn is_full(&self) -> bool;
}

/// A record, with an estimate of its size as text.
pub(super) struct Record<'r, 'w> {
    pub(super) writer: &'r mut RecordWriter<'w>,
    /// How many more bytes it wants; negative once it has had too many.
    pub(super) room: isize,
}

impl Record<'_, '_> {
    /// What a value counts for, apart from its text.
    const VALUE_BYTES: usize = 4;
    const FLOAT_BYTES: usize = 12;

    #[inline(always)]
    fn count(&mut self, bytes: usize) {
        self.room = self.room.wrapping_sub_unsigned(bytes + Self::VALUE_BYTES);
    }
}

impl Sink for Record<'_, '_> {
    #[inline]
    fn null(&mut self) {
        self.count(0);
        self.writer.null();
    }

    #[inline]
    fn bool(&mut self, value: bool) {
        self.count(0);
        self.writer.bool(value);
    }

    #[inline]
    fn integer(&mut self, value: i64) {
        self.count(0);
        self.writer.i64(value);
    }

    #[inline]
    fn float(&mut self, value: f64) {
        self.count(Self::FLOAT_BYTES);
        let is_written = self.writer.f64(value);
        debug_assert!(is_written);
    }

    fn number(&mut self, text: &str) {
        self.count(text.len());
        let is_written = self.writer.number(text);
        debug_assert!(is_written);
    }

    #[inline(always)]
    fn string(&mut self, text: &str) {
        self.count(text.len());
        self.writer.string(text);
    }

    #[inline]
    fn begin_array(&mut self) {
        self.count(0);
        self.writer.begin_array();
    }

    #[inline]
    fn begin_object(&mut self) {
        self.count(0);
        self.writer.begin_object();
    }

    #[inline(always)]
    fn key(&mut self, key: &str) {
        self.count(key.len());
        self.writer.key(key);
    }

    #[inline]
    fn end(&mut self) {
        self.writer.end();
    }

    #[inline]
    fn is_full(&self) -> bool {
        self.room < 0 || self.writer.is_over_limit()
    }
}

/// JSON text, which stops just past `max_bytes`, where the engine will refuse it.
pub(super) struct Text {
    pub(super) bytes: Vec<u8>,
    closers: Vec<u8>,
    max_bytes: usize,
}

impl Text {
    pub(super) fn new(max_bytes: usize) -> Self {
        Self { bytes: Vec::new(), closers: Vec::new(), max_bytes }
    }

    fn separate(&mut self) {
        if !matches!(self.bytes.last(), None | Some(b'[' | b'{' | b':')) {
            self.bytes.push(b',');
        }
    }

    fn literal(&mut self, text: impl std::fmt::Display) {
        self.separate();
        write!(self.bytes, "{text}").expect("a Vec takes any bytes");
    }
}

impl Sink for Text {
    fn null(&mut self) {
        self.literal("null");
    }

    fn bool(&mut self, value: bool) {
        self.literal(value);
    }

    fn integer(&mut self, value: i64) {
        self.literal(value);
    }

    fn float(&mut self, value: f64) {
        self.literal(format_args!("{value:?}"));
    }

    fn number(&mut self, text: &str) {
        self.literal(text);
    }

    fn string(&mut self, text: &str) {
        self.separate();
        serde_json::to_writer(&mut self.bytes, text).expect("a Vec takes any bytes");
    }

    fn begin_array(&mut self) {
        self.literal('[');
        self.closers.push(b']');
    }

    fn begin_object(&mut self) {
        self.literal('{');
        self.closers.push(b'}');
    }

    fn key(&mut self, key: &str) {
        self.string(key);
        self.bytes.push(b':');
    }

    fn end(&mut self) {
        self.bytes.extend(self.closers.pop());
    }

    fn is_full(&self) -> bool {
        self.bytes.len() > self.max_bytes
    }
}
