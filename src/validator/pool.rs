//! The scratch memory behind the calls that take a `&Schema`.

use regex_automata::util::pool::Pool;

use super::{Scratch, Validator};
use crate::compiled::Compiled;
use crate::{Rejection, Schema};

/// Hands each thread a scratch: the first thread without a lock, the others from sharded stacks.
///
/// Unlike a thread-local, it is freed with its schema, and works when a host callback validates too.
/// It never waits for a lock, so a forked child cannot hang on one. It holds no validators, since
/// those would keep the schema alive.
pub(crate) struct ScratchPool(Pool<Option<Box<Scratch>>>);

impl Default for ScratchPool {
    fn default() -> Self {
        Self(Pool::new(|| None))
    }
}

impl ScratchPool {
    pub(crate) fn is_valid(&self, schema: &Compiled, record: &[u8]) -> bool {
        self.0.get().get_or_insert_default().check_text(schema, record).is_ok()
    }

    pub(crate) fn validate(&self, schema: &Compiled, record: &[u8]) -> Result<(), Rejection> {
        let mut slot = self.0.get();
        let scratch = slot.get_or_insert_default();
        let checked = scratch.check_text(schema, record);
        checked.map_err(|reason| scratch.reject_scanned(schema, reason, Some(record)))
    }

    #[inline]
    pub(crate) fn lend<T>(&self, schema: &Schema, work: impl FnOnce(&mut Validator) -> T) -> T {
        let mut slot = self.0.get();
        let mut validator =
            Validator { schema: schema.clone(), scratch: slot.take().unwrap_or_default() };
        let result = work(&mut validator);
        // `work` may have swapped the validator, and a scratch holds what it learnt of one program.
        if std::ptr::eq(validator.schema.compiled(), schema.compiled()) {
            *slot = Some(validator.scratch);
        }
        result
    }
}
