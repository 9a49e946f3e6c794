//! The ops that iterate over the branches of a union that an object's keys allow.

use super::Stop;
use super::run::{Run, constant};
use crate::Kind;
use crate::code::{Op, Opcode};
use crate::tape::{Item, Tape};

impl<'t, T: Tape<'t>> Run<'_, 't, T> {
    /// Starts or resumes the loop, and gives the address of the next branch.
    #[inline(never)]
    pub(super) fn branches(&mut self, op: &Op) -> Result<usize, Stop> {
        self.work.check()?;
        let sieve = constant(&self.code().pools.sieves, op);
        let (low, high) = (usize::from(sieve.remaining.0), usize::from(sieve.remaining.0) + 1);
        let remaining = if op.opcode() == Opcode::Sieve {
            let (tape, at) = (self.tape, self.get(op.reg()));
            if !tape.item(at).is(Kind::Object) {
                return Ok(op.label().index());
            }
            self.work.spend_unchecked(sieve.targets.len() / 8);
            let keys = tape.keys(at).inspect(|_| self.work.spend_unchecked(1));
            sieve.sift(keys.map(|key| tape.item(key).key()))
        } else {
            self.get(low) as u64 | (self.get(high) as u64) << 32
        };
        let later = remaining & remaining.wrapping_sub(1);
        self.set(low, later as usize);
        self.set(high, (later >> 32) as usize);
        Ok(sieve.targets.get(remaining.trailing_zeros() as usize).unwrap_or(&sieve.done).index())
    }
}
