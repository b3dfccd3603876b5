//! `rastrum._native`: the library's types for the Python code in `../rastrum`, which shapes and checks
//! the arguments. `_native.pyi` there declares what is here.

mod batch;
#[path = "../../../src/cli/mod.rs"]
mod cli;
mod diff;
mod error;
mod frame;
mod mesh;
mod options;
mod threads;

#[pyo3::pymodule]
mod _native {
    use std::ffi::OsString;

    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::batch::{check_batch, run_batch};
    #[pymodule_export]
    use crate::diff::Diff;
    #[pymodule_export]
    use crate::frame::{Job, Picture, check_golden, encode_png, read_image, save};
    #[pymodule_export]
    use crate::mesh::{Material, Mesh, Object};
    #[pymodule_export]
    use crate::options::keys;

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    /// The `rastrum` command. It takes the process for its own, so it is called once.
    #[pyfunction]
    fn main(py: Python<'_>, words: Vec<OsString>) -> u8 {
        py.detach(|| crate::cli::main(words))
    }
}
