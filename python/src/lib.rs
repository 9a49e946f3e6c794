//! `tapeline._native`: the engine as Python sees it. The package around it is in `tapeline/`.

#![forbid(unsafe_code)]

mod arrow;
mod callbacks;
mod check;
mod errors;
mod fault;
mod objects;
mod options;
mod schema;
mod text;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::{arrow::Chunk, objects::to_json, schema::Engine};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
