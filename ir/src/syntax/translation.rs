//! The JSON form of a document, with a source map back to the original text.

use std::borrow::Cow;
use std::ops::Range;

#[derive(Debug)]
pub struct Translation<'t> {
    pub json: Cow<'t, str>,
    /// One for each key and value, in order. None if every byte is where it was.
    pub(super) marks: Vec<Mark>,
}

/// Where a key or value came from. The size limits keep offsets below 2^32.
#[derive(Clone, Debug)]
pub(super) struct Mark {
    pub(super) json: u32,
    pub(super) original: Range<u32>,
}

#[cfg(any(feature = "toml", feature = "yaml"))]
impl Mark {
    pub(super) fn new(json: usize, original: &Range<usize>) -> Self {
        Self { json: json as u32, original: original.start as u32..original.end as u32 }
    }
}

impl<'t> Translation<'t> {
    /// JSON whose offsets are those of the original.
    pub(super) fn in_place(json: Cow<'t, str>) -> Self {
        Self { json, marks: Vec::new() }
    }

    /// The `json` of a binary record, in which its keys and values, in order, are at `spans`.
    pub fn of_binary(json: String, spans: Vec<Range<u32>>) -> Option<Self> {
        let mut scanner = tapeline_vm::Scanner::new();
        let root = scanner.scan(json.as_bytes(), usize::MAX).ok()?;
        let mark = |(at, original)| Some(Mark { json: root.at(at).start()? as u32, original });
        let marks = spans.into_iter().enumerate().map(mark).collect::<Option<_>>()?;
        Some(Self { json: json.into(), marks })
    }

    /// Where the key or value at the bytes `span` of the JSON came from in the original text.
    pub fn original(&self, span: Range<usize>) -> Range<usize> {
        let after = self.marks.partition_point(|mark| mark.json as usize <= span.start);
        self.marks[..after]
            .last()
            .map_or(span, |mark| mark.original.start as usize..mark.original.end as usize)
    }

    pub fn into_owned(self) -> Translation<'static> {
        Translation { json: self.json.into_owned().into(), marks: self.marks }
    }
}
