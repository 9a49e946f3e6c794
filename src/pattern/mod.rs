//! ECMA-262 patterns.

use std::fmt;

use tapeline_vm::{Cache, OutOfWork, TextTest, Work};

/// A compiled, unanchored ECMA-262 pattern.
#[derive(Debug)]
pub(crate) struct Pattern {
    source: String,
    flags: Flags,
}

/// The flags `i`, `m` and `s`. Unicode mode is always on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Flags {
    pub(crate) ignore_case: bool,
    pub(crate) multiline: bool,
    pub(crate) dot_all: bool,
}

/// Why a pattern was refused.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct PatternError(String);

impl Pattern {
    pub(crate) fn new(source: &str, flags: Flags) -> Result<Self, PatternError> {
        Ok(Self { source: source.to_owned(), flags })
    }

    pub(crate) fn source(&self) -> &str {
        &self.source
    }

    pub(crate) fn flags(&self) -> Flags {
        self.flags
    }

    /// A one-off search, for compile time and tools.
    pub(crate) fn is_match(&self, _text: &str) -> Result<bool, OutOfWork> {
        todo!()
    }

    /// Whether every string matches. `false` may mean "not known".
    pub(crate) fn matches_everything(&self) -> bool {
        false
    }
}

impl TextTest for Pattern {
    fn test(&self, _: &str, _: &mut Cache, _: &mut Work) -> Result<bool, OutOfWork> {
        todo!()
    }
}

impl fmt::Display for Pattern {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "/{}/", self.source)
    }
}

impl fmt::Display for PatternError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}
