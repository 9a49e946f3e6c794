//! The scratch memory behind `Schema::is_valid`.

use regex_automata::util::pool::Pool;

use super::Scratch;
use crate::compiled::Compiled;

/// Hands each thread a scratch: the first thread without a lock, the others from sharded stacks.
///
/// Unlike a thread-local, it is freed with its schema, and works when a host callback validates too.
pub(crate) struct ScratchPool(Pool<Scratch>);

impl Default for ScratchPool {
    fn default() -> Self {
        Self(Pool::new(Scratch::default))
    }
}

impl ScratchPool {
    pub(crate) fn is_valid(&self, schema: &Compiled, record: &[u8]) -> bool {
        self.0.get().check_text(schema, record).is_ok()
    }
}
