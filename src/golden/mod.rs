//! Golden-image tests: comparing pictures, keeping the expected ones, and reporting.
//!
//! In a Rust test one call is enough. Run it once with `RASTRUM_UPDATE=1` to make the file.
//!
//! ```no_run
//! # let picture = rastrum::image::RgbaImage::new(1, 1);
//! rastrum::golden::assert_matches(&picture, "tests/golden/bracket.png");
//! ```
//!
//! Pixels are compared one by one. There is no perceptual score, which could hide a small fault.

mod assert;
mod check;
mod report;
#[cfg(feature = "jobs")]
mod suite;

pub use crate::compare::{Comparison, Tolerance, compare, diff_image, read_image};
pub use assert::{assert_matches, assert_matches_within};
pub use check::{Golden, Outcome};
pub use report::{Case, Report};
#[cfg(feature = "jobs")]
pub use suite::{CaseResult, Suite, SuiteResults};
