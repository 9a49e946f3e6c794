//! A function on strings, as a test that the machine can call.

use std::fmt;
use std::sync::Arc;

use tapeline_vm::{Cache, Halt, TextTest, Work};

/// `test` must take time in proportion to the length of the string.
pub fn predicate(
    name: &str,
    test: impl Fn(&str) -> bool + Send + Sync + 'static,
) -> Arc<dyn TextTest> {
    Arc::new(Predicate { name: name.into(), test })
}

struct Predicate<F> {
    name: Box<str>,
    test: F,
}

impl<F: Fn(&str) -> bool + Send + Sync> TextTest for Predicate<F> {
    fn test(&self, text: &str, _: &mut Cache, _: &mut Work) -> Result<bool, Halt> {
        Ok((self.test)(text))
    }
}

impl<F> fmt::Display for Predicate<F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.name)
    }
}
