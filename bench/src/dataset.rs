//! A schema with records to check against it.

use std::ops::Range;

use fastrand::Rng;
use simd_json::Tape;
use tapeline::{Schema, SchemaError};

use crate::Tree;

/// A JSON Schema, records packed in one buffer, and the verdict that each must get.
pub struct Dataset {
    /// The name in tables and filters.
    pub name: String,
    /// The schema's text.
    pub schema: String,
    /// Whether `format` is a check.
    pub assert_formats: bool,
    text: Vec<u8>,
    spans: Vec<Range<usize>>,
    verdicts: Vec<bool>,
}

impl Dataset {
    /// A dataset with no records yet, and formats off.
    pub fn new(name: impl Into<String>, schema: String) -> Self {
        let (text, spans, verdicts) = Default::default();
        Self { name: name.into(), schema, assert_formats: false, text, spans, verdicts }
    }

    /// A dataset with the same schema and options, and no records yet.
    pub fn without_records(&self, name: impl Into<String>) -> Self {
        Self { assert_formats: self.assert_formats, ..Self::new(name, self.schema.clone()) }
    }

    /// A copy in which every object has its members in a random order.
    pub fn shuffled(&self, name: impl Into<String>) -> simd_json::Result<Self> {
        let (mut copy, mut rng) = (self.without_records(name), Rng::with_seed(1));
        for (record, &valid) in self.records().zip(&self.verdicts) {
            let mut tree = Tree::parse(record)?;
            tree.shuffle(&mut rng);
            copy.push(&tree.to_string(), valid);
        }
        Ok(copy)
    }

    /// Adds a record.
    pub fn push(&mut self, record: &str, valid: bool) {
        self.spans.push(self.text.len()..self.text.len() + record.len());
        self.text.extend_from_slice(record.as_bytes());
        self.text.push(b'\n');
        self.verdicts.push(valid);
    }

    /// All records, each followed by a newline.
    pub fn text(&self) -> &[u8] {
        &self.text
    }

    /// Where each record lies in [`Dataset::text`].
    pub fn spans(&self) -> &[Range<usize>] {
        &self.spans
    }

    /// The records, in order.
    pub fn records(&self) -> impl Iterator<Item = &[u8]> {
        self.spans.iter().map(|span| &self.text[span.clone()])
    }

    /// Whether each record is valid.
    pub fn verdicts(&self) -> &[bool] {
        &self.verdicts
    }

    /// The length of the records, without the newlines between them.
    pub fn bytes(&self) -> usize {
        self.text.len() - self.spans.len()
    }

    /// Parses every record with simd-json, from a copy that it leaves in `storage`.
    pub fn tapes<'a>(&self, storage: &'a mut Vec<u8>) -> simd_json::Result<Vec<Tape<'a>>> {
        storage.clone_from(&self.text);
        let mut rest = storage.as_mut_slice();
        let parse = |span: &Range<usize>| {
            let line = rest.split_off_mut(..=span.len()).expect("each record ends in a newline");
            // The parser's tape has room to spare, which would spread the tapes out in memory.
            simd_json::to_tape(&mut line[..span.len()]).map(|tape| Tape(tape.0.to_vec()))
        };
        self.spans.iter().map(parse).collect()
    }

    /// Compiles the schema with Tapeline.
    pub fn compile(&self) -> Result<Schema, SchemaError> {
        Schema::builder().assert_formats(self.assert_formats).compile(&self.schema)
    }
}
