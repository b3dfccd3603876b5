//! What is common to the calls into other crates' decoders.

use std::panic::{AssertUnwindSafe, catch_unwind};

use crate::error::{Error, Result};

/// Runs a decoder, and turns a panic on damaged data into an error.
pub fn guarded<T>(decode: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(decode)).unwrap_or_else(|_| Err(damaged("the decoder failed")))
}

/// The error for data that a decoder refuses.
pub fn damaged(why: impl std::fmt::Display) -> Error {
    Error::format(format_args!("it cannot be decoded ({})", why.to_string().trim()))
}

/// The error for what this build cannot read.
pub fn lacks(feature: &str) -> Error {
    Error::format(format_args!(
        "this build cannot read it, as it lacks the `{feature}` cargo feature"
    ))
}
