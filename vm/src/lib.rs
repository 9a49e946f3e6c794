//! Tapeline's scanner and bytecode machine.

mod key;
mod number;
mod scan;
mod tape;
mod text_test;
mod work;

pub use number::{Divisor, Number, NumberRange};
pub use scan::{Cause, MAX_TEXT_LEN, ScanError, Scanner};
pub use tape::{Kind, Kinds, Value};
pub use text_test::{Cache, TextTest};
pub use work::{OutOfWork, Work};
