//! Tapeline's JSON scanner and bytecode machine.
//!
//! This crate is internal to `tapeline`, and any release may change its API.
//! It knows nothing of notations, files or messages. A [`Scanner`] turns text into a tape, an
//! [`Assembler`] builds a verified [`Program`], and a [`Machine`] runs the one over the other.

pub mod ascii;
mod bom;
mod code;
mod equality;
mod escape;
mod flatten;
mod halt;
mod hooks;
mod key;
mod machine;
mod number;
mod scan;
mod scan_error;
mod tape;
mod work;

pub use bom::{BYTE_ORDER_MARK, content_start};
pub use code::{
    Assembler, Bounds, Call, Case, ElementLoop, KeyTable, KindTable, Label, Measure, MemberLoop,
    Needle, Opcode, Pooled, Program, Reg, Scalars, Selection, Sieve, SieveBranch, ValueSet,
    VerifyError,
};
pub use flatten::flatten;
pub use halt::Halt;
pub use hooks::{Answer, Cache, Observer, Selector, TextTest, ValueTest};
pub use machine::{Coverage, Machine, PausedRun, Predictor, is_blank};
pub use number::{Divisor, Number, NumberRange};
pub use scan::{Excess, MAX_TEXT_LEN, Scanner, TapeWriter};
pub use scan_error::{Cause, ScanError};
pub use tape::{Kind, Kinds, RepeatFinder, Value};
pub use work::{OutOfWork, Work};
