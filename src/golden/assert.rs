//! The assertion for Rust tests: the one place where this crate panics on purpose.

use std::env;
use std::path::Path;

use image::RgbaImage;

use super::{Golden, Outcome, Tolerance};

const UPDATE_VARIABLE: &str = "RASTRUM_UPDATE";

/// Asserts that a picture matches a golden file, within the default [`Tolerance`].
///
/// With `RASTRUM_UPDATE=1` in the environment, a picture that would fail becomes the golden
/// instead. `0` or an empty value means no.
///
/// # Panics
///
/// If the picture differs, or the golden is missing or unreadable. `<stem>.actual.png` is then
/// left beside the golden, and `<stem>.diff.png` if there was something to compare.
#[track_caller]
pub fn assert_matches(actual: &RgbaImage, golden: impl AsRef<Path>) {
    assert_matches_within(actual, golden, Tolerance::default());
}

/// [`assert_matches`] with a tolerance of your choice.
///
/// # Panics
///
/// As [`assert_matches`] does. Also if `RASTRUM_UPDATE` is not `1`, `0` or empty, so that a word
/// like `false` cannot accept every picture.
#[track_caller]
pub fn assert_matches_within(actual: &RgbaImage, golden: impl AsRef<Path>, tolerance: Tolerance) {
    let update = match env::var_os(UPDATE_VARIABLE).unwrap_or_default().to_str() {
        Some("1") => true,
        Some("0" | "") => false,
        _ => panic!("{UPDATE_VARIABLE} must be 1, 0 or empty"),
    };
    let golden = Golden::new(golden.as_ref()).with_tolerance(tolerance).with_update(update);
    let outcome = match golden.check(actual) {
        Ok(outcome) => outcome,
        Err(error) => panic!("{error}"),
    };
    let evidence = match outcome {
        Outcome::Failed(_) => golden.diff_path(),
        _ => golden.actual_path(),
    };
    assert!(
        outcome.is_success(),
        "{}: {outcome}\nsee {}, and run with {UPDATE_VARIABLE}=1 to accept the new picture",
        golden.path().display(),
        evidence.display(),
    );
}
