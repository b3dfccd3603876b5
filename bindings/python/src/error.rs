//! The library's errors and panics, as `rastrum.Error`.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};

use pyo3::prelude::*;

pyo3::import_exception!(rastrum._messages, Error);

pub type Result<T> = std::result::Result<T, Failure>;

/// An error that can be made without the interpreter.
pub struct Failure {
    message: String,
    path: Option<PathBuf>,
    line: Option<u64>,
}

impl Failure {
    pub fn new(message: impl ToString) -> Self {
        Self { message: message.to_string(), path: None, line: None }
    }
}

impl From<rastrum::Error> for Failure {
    fn from(error: rastrum::Error) -> Self {
        Self { path: error.path().map(Path::to_owned), line: error.line(), ..Self::new(error) }
    }
}

impl From<Failure> for PyErr {
    fn from(Failure { message, path, line }: Failure) -> Self {
        Error::new_err((message, path, line))
    }
}

/// Turns a panic into a failure.
pub fn guarded<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|panic| {
        let text = panic.downcast_ref::<String>().map(String::as_str);
        let message = text.or_else(|| panic.downcast_ref::<&str>().copied()).unwrap_or("a panic");
        Err(Failure::new(format_args!("a bug in rastrum, please report it: {message}")))
    })
}
