//! Tapeline's scanner and bytecode machine.

mod hooks;
mod key;
mod machine;
mod number;
mod scan;
mod tape;
mod work;

pub use hooks::{Answer, Cache, Observer, Selector, TextTest, ValueTest};
pub use machine::{Halt, Machine, Measure, Program};
pub use number::{Divisor, Number, NumberRange};
pub use scan::{Cause, MAX_TEXT_LEN, ScanError, Scanner};
pub use tape::{Kind, Kinds, Value};
pub use work::{OutOfWork, Work};
