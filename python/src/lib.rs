//! `tapeline._native`: the engine as Python sees it. The package around it is in `tapeline/`.

#![forbid(unsafe_code)]

mod arrow;
mod callbacks;
mod check;
mod command;
mod errors;
mod fault;
mod imported;
mod infer;
mod objects;
mod options;
mod schema;
mod stream;
mod text;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::{
        arrow::Chunk,
        command::run_command,
        infer::{infer_from_file, infer_from_records},
        objects::to_json,
        schema::Engine,
        stream::{Job, Record},
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    #[pymodule_init]
    fn init(module: &pyo3::Bound<'_, pyo3::types::PyModule>) -> pyo3::PyResult<()> {
        crate::errors::import_exceptions(module.py());
        Ok(())
    }
}
