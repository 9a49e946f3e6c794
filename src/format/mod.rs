//! String formats.

/// A built-in format.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Standard {
    /// Its name in JSON Schema.
    pub(crate) name: &'static str,
    pub(crate) test: fn(&str) -> bool,
}

/// The format that JSON Schema 2020-12 calls `name`.
pub(crate) fn standard(_name: &str) -> Option<Standard> {
    None
}
