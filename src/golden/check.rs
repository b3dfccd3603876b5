//! A golden file: checking a picture against it, updating it, and what a failure leaves behind.

use std::path::{Path, PathBuf};
use std::{fmt, fs};

use image::RgbaImage;

use crate::compare::{Comparison, Tolerance, compare, diff_image, read_image};
use crate::export::{ImageFormat, make_folder_of, save};
use crate::{Error, Result};

const FAILURE_ENDINGS: [&str; 2] = [".actual.png", ".diff.png"];

/// The file that holds an expected picture, and the rules for checking against it.
#[derive(Debug, Clone)]
#[must_use]
pub struct Golden {
    path: PathBuf,
    tolerance: Tolerance,
    update: bool,
    failure_dir: Option<PathBuf>,
}

/// What came of a [`Golden::check`]. It prints as one line.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
#[must_use]
pub enum Outcome {
    /// The picture matches.
    Passed(Comparison),
    /// The picture does not match.
    Failed(Comparison),
    /// There is no golden file.
    Missing,
    /// The golden file cannot be read.
    Unreadable(Error),
    /// An update made the golden file.
    Created,
    /// An update replaced a golden file that differed or was unreadable.
    Updated,
}

impl Golden {
    /// A golden file with the default tolerance, which is not updated.
    pub fn new(path: impl Into<PathBuf>) -> Self {
        let tolerance = Tolerance::default();
        Self { path: path.into(), tolerance, update: false, failure_dir: None }
    }

    /// Sets how much a picture may differ.
    pub fn with_tolerance(self, tolerance: Tolerance) -> Self {
        Self { tolerance, ..self }
    }

    /// Sets whether a picture that would fail becomes the golden instead.
    pub fn with_update(self, update: bool) -> Self {
        Self { update, ..self }
    }

    /// Puts a failure's files in this folder, instead of beside the golden.
    pub fn with_failure_dir(self, folder: impl Into<PathBuf>) -> Self {
        Self { failure_dir: Some(folder.into()), ..self }
    }

    /// The golden file.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Where a failure leaves the picture that was checked: `<stem>.actual.png`.
    pub fn actual_path(&self) -> PathBuf {
        self.failure_path(FAILURE_ENDINGS[0])
    }

    /// Where a failed comparison leaves its [`diff_image`]: `<stem>.diff.png`.
    pub fn diff_path(&self) -> PathBuf {
        self.failure_path(FAILURE_ENDINGS[1])
    }

    /// Whether a file is named like those that a failure leaves. No golden may be named so.
    pub fn is_failure_file(path: impl AsRef<Path>) -> bool {
        let name = path.as_ref().to_string_lossy().to_ascii_lowercase();
        FAILURE_ENDINGS.iter().any(|ending| name.ends_with(ending))
    }

    /// Checks a picture. A failure leaves its files, and a success removes any earlier ones.
    ///
    /// A golden that passes is never rewritten. An error means that a file could not be written
    /// or removed, or that the golden's name cannot be used.
    pub fn check(&self, actual: &RgbaImage) -> Result<Outcome> {
        if Self::is_failure_file(&self.path) {
            let cause = "a golden image's name may not end in .actual.png or .diff.png";
            return Err(Error::invalid(cause).in_file(&self.path));
        }
        let expected = read_image(&self.path);
        let mut outcome = match &expected {
            Ok(expected) => match compare(actual, expected, self.tolerance) {
                comparison if comparison.passed() => Outcome::Passed(comparison),
                comparison => Outcome::Failed(comparison),
            },
            Err(_) if matches!(self.path.try_exists(), Ok(false)) => Outcome::Missing,
            Err(error) => Outcome::Unreadable(error.clone()),
        };
        if self.update && !outcome.is_success() {
            self.accept(actual)?;
            outcome = if outcome == Outcome::Missing { Outcome::Created } else { Outcome::Updated };
        }

        if outcome.is_success() {
            remove(&self.actual_path())?;
            remove(&self.diff_path())?;
        } else {
            // A read-only checkout must not hide why the check failed.
            self.leave_failure_files(actual, expected.ok())
                .map_err(|error| Error::new(error.kind(), format!("{outcome}; also {error}")))?;
        }
        Ok(outcome)
    }

    pub(super) fn tolerance(&self) -> Tolerance {
        self.tolerance
    }

    fn accept(&self, actual: &RgbaImage) -> Result<()> {
        if !matches!(ImageFormat::from_path(&self.path), Ok(ImageFormat::Png | ImageFormat::Webp)) {
            let cause = "a golden image must be lossless: end its name in .png or .webp";
            return Err(Error::invalid(cause).in_file(&self.path));
        }
        save_with_folders(actual, &self.path)
    }

    fn leave_failure_files(&self, actual: &RgbaImage, expected: Option<RgbaImage>) -> Result<()> {
        save_with_folders(actual, &self.actual_path())?;
        match expected {
            Some(expected) => {
                save(&diff_image(actual, &expected, self.tolerance), self.diff_path())
            }
            None => remove(&self.diff_path()),
        }
    }

    fn failure_path(&self, ending: &str) -> PathBuf {
        let mut name = self.path.file_stem().unwrap_or_default().to_owned();
        name.push(ending);
        match &self.failure_dir {
            Some(folder) => folder.join(name),
            None => self.path.with_file_name(name),
        }
    }
}

fn save_with_folders(image: &RgbaImage, path: &Path) -> Result<()> {
    make_folder_of(path)?;
    save(image, path)
}

fn remove(path: &Path) -> Result<()> {
    match fs::remove_file(path) {
        // A read-only file system refuses even to remove what is not there.
        Err(error) if path.exists() => Err(Error::io("remove", path, &error)),
        _ => Ok(()),
    }
}

impl Outcome {
    /// Whether the golden file now matches: it passed, or was created or updated.
    pub fn is_success(&self) -> bool {
        matches!(self, Self::Passed(_) | Self::Created | Self::Updated)
    }

    /// One word for it: `passed`, `failed`, `missing`, `unreadable`, `created` or `updated`.
    pub fn status(&self) -> &'static str {
        match self {
            Self::Passed(_) => "passed",
            Self::Failed(_) => "failed",
            Self::Missing => "missing",
            Self::Unreadable(_) => "unreadable",
            Self::Created => "created",
            Self::Updated => "updated",
        }
    }
}

impl fmt::Display for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Passed(comparison) | Self::Failed(comparison) => comparison.fmt(f),
            Self::Missing => f.write_str("there is no golden image"),
            Self::Unreadable(error) => write!(f, "the golden image is unreadable: {error}"),
            Self::Created | Self::Updated => write!(f, "the golden image was {}", self.status()),
        }
    }
}

/// One word for a check that may not have run.
pub(super) fn status(result: &Result<Outcome>) -> &'static str {
    result.as_ref().map_or("error", Outcome::status)
}

/// One line for it.
pub(super) fn message(result: &Result<Outcome>) -> String {
    result.as_ref().map_or_else(Error::to_string, Outcome::to_string)
}
