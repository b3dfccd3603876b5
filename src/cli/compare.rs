//! `rastrum compare`, and the comparing that `render --reference` shares with it.

use std::path::PathBuf;

use rastrum::export::{self, OverwriteGuard};
use rastrum::golden::{self, Comparison};
use serde_json::{Value, json};

use super::console::{self, Result, Verdict};
use super::flags::{Flags, Tolerance};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  rastrum compare actual.png expected.png
  rastrum compare actual.png expected.png --tolerance 0 --max-pixels 0.1% --diff diff.png

Exit status: 0 they match; 1 they differ; 2 an image cannot be read.")]
pub struct Compare {
    /// The image to check
    actual: PathBuf,
    /// The image that it should match
    expected: PathBuf,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    flags: Flags<Tolerance>,
    /// Write expected, difference and actual side by side
    #[arg(long, value_name = "FILE")]
    diff: Option<PathBuf>,
}

impl Compare {
    pub fn run(self) -> Result<Verdict> {
        let (actual, expected) =
            (golden::read_image(&self.actual)?, golden::read_image(&self.expected)?);
        let tolerance = self.flags.options()?.tolerance();
        let comparison = golden::compare(&actual, &expected, tolerance);
        if let Some(path) = &self.diff {
            OverwriteGuard::new([&self.actual, &self.expected]).add_output(path)?;
            export::save(&golden::diff_image(&actual, &expected, tolerance), path)?;
        }
        console::print(if self.json {
            to_json(&comparison).to_string()
        } else {
            comparison.to_string()
        })?;
        Ok(Verdict::of(comparison.passed()))
    }
}

pub fn to_json(comparison: &Comparison) -> Value {
    json!({
        "passed": comparison.passed(),
        "message": comparison.to_string(),
        "actual_size": comparison.actual_size(),
        "expected_size": comparison.expected_size(),
        "differing_pixels": comparison.differing_pixels(),
        "largest_difference": comparison.largest_difference(),
        "largest_difference_at": comparison.largest_difference_at(),
        "bounds": comparison.bounds().map(|area| [area.x, area.y, area.width, area.height]),
        "passing_tolerance": comparison.passing_tolerance().map(|tolerance| tolerance.levels()),
    })
}
