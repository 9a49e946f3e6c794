//! The call stack: registers and return addresses.

use super::Halt;
use crate::Program;

/// Where a call returns to.
#[derive(Clone, Copy)]
pub(super) struct Frame {
    /// The address of the call op.
    pub(super) call: u32,
    /// The caller's first register.
    pub(super) base: u32,
}

#[derive(Default)]
pub(super) struct Stack {
    registers: Vec<u32>,
    pub(super) frames: Vec<Frame>,
    /// At this many frames, look for a cycle.
    next_cycle_check: usize,
}

impl Stack {
    /// Gives the first frame the headroom that `program` needs.
    pub(super) fn fit(&mut self, program: &Program) {
        self.registers.resize(self.registers.len().max(program.headroom()), 0);
    }

    /// Readies a stack that [fits](Stack::fit) `program` for a run on the value at position `value`.
    #[inline(always)]
    pub(super) fn reset(&mut self, program: &Program, value: u32) {
        self.frames.clear();
        self.next_cycle_check = program.functions() + 32;
        self.registers[0] = value;
    }

    /// Sets the first frame's registers to zero, up to the end of a cursor that starts at `value`.
    #[inline(always)]
    pub(super) fn clear_registers(&mut self, value: usize) {
        self.registers.iter_mut().take(value + 3).for_each(|register| *register = 0);
    }

    /// How many words it has ever needed.
    #[inline(always)]
    pub(super) fn peak_words(&self) -> usize {
        self.registers.len() + 2 * self.frames.capacity()
    }

    /// Pushes `frame`, and makes room for a function whose registers start at `base`. The tape has `tokens`.
    #[inline(always)]
    pub(super) fn push(
        &mut self,
        frame: Frame,
        base: usize,
        program: &Program,
        tokens: usize,
    ) -> Result<(), Halt> {
        self.frames.push(frame);
        if self.frames.len() >= self.next_cycle_check
            || base + program.headroom() > self.registers.len()
        {
            return self.grow(base, program, tokens);
        }
        Ok(())
    }

    #[cold]
    #[inline(never)]
    fn grow(&mut self, base: usize, program: &Program, tokens: usize) -> Result<(), Halt> {
        if self.frames.len() >= self.next_cycle_check {
            // More calls in a row on one value than there are functions: one of them has called itself.
            let mut values = self
                .frames
                .iter()
                .rev()
                .take(program.functions() + 2)
                .map(|frame| self.registers[frame.base as usize]);
            let innermost = values.next();
            if values.all(|value| Some(value) == innermost) {
                return Err(Halt::Cycle);
            }
            self.next_cycle_check += program.functions() + 32;
        }
        if base + 2 * self.frames.len() > super::max_words(tokens) {
            return Err(Halt::OutOfWork);
        }
        self.registers.resize(self.registers.len().max(base + program.headroom()), 0);
        Ok(())
    }

    /// The registers from `base` on. They are valid until the next [`Stack::push`] or [`Stack::reset`].
    #[inline(always)]
    pub(super) fn window(&mut self, base: usize) -> Window {
        debug_assert!(base < self.registers.len());
        Window {
            first: self.registers.as_mut_ptr().wrapping_add(base),
            #[cfg(debug_assertions)]
            len: self.registers.len() - base,
        }
    }
}

/// The registers of one frame.
#[derive(Clone, Copy)]
pub(super) struct Window {
    first: *mut u32,
    #[cfg(debug_assertions)]
    len: usize,
}

impl Window {
    /// # Safety
    ///
    /// The window is valid, and `register` is below the headroom that its frame was given.
    #[inline(always)]
    pub(super) unsafe fn slot(self, register: usize) -> *mut u32 {
        #[cfg(debug_assertions)]
        assert!(register < self.len);
        // SAFETY: the caller's promise.
        unsafe { self.first.add(register) }
    }
}
