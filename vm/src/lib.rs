//! Tapeline's JSON scanner and bytecode machine.
//!
//! This crate is internal to `tapeline`, and any release may change its API.
//! It knows nothing of notations, files or messages. A [`Scanner`] turns text into a tape, an
//! [`Assembler`] builds a verified [`Program`], and a [`Machine`] runs the one over the other.

mod code;
mod equality;
mod hooks;
mod key;
mod machine;
mod number;
mod scan;
mod tape;
mod work;

pub use code::{
    Assembler, Bounds, Call, Case, ElementLoop, KeyTable, KindTable, Label, Measure, MemberLoop,
    Needle, Opcode, Pooled, Program, Reg, Scalars, Selection, ValueSet, VerifyError,
};
pub use hooks::{Answer, Cache, Observer, Selector, TextTest, ValueTest};
pub use machine::{Halt, Machine, PausedRun, is_blank};
pub use number::{Divisor, Number, NumberRange};
pub use scan::{BYTE_ORDER_MARK, Cause, MAX_TEXT_LEN, ScanError, Scanner, content_start};
pub use tape::{Kind, Kinds, RepeatFinder, Value};
pub use work::{OutOfWork, Work};
