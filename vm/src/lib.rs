//! Tapeline's scanner and bytecode machine.

mod text_test;
mod work;

pub use text_test::{Cache, TextTest};
pub use work::{OutOfWork, Work};
