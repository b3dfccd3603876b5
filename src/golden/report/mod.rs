//! The results of a suite, for people as a web page and for CI as JUnit XML.

mod escape;
mod html;
mod junit;

use std::fmt::Display;
use std::path::PathBuf;
use std::time::Duration;

use image::RgbaImage;

use super::{Golden, Outcome, check};
use crate::compare::{difference_panel, read_image};
use crate::export::{ImageFormat, write_image};
use crate::{Error, Result};

/// The results of a suite of golden-image tests.
#[derive(Debug, Clone)]
pub struct Report {
    title: String,
    cases: Vec<Case>,
    unused: Vec<PathBuf>,
}

/// One test in a [`Report`]. Cases can be made on many threads and added afterwards.
#[derive(Debug, Clone)]
pub struct Case {
    name: String,
    result: Result<Outcome>,
    time: Duration,
    pictures: Vec<Picture>,
}

#[derive(Debug, Clone)]
struct Picture {
    /// `expected`, `difference` or `actual`: its caption, and its class in the page.
    role: &'static str,
    size: (u32, u32),
    png: Vec<u8>,
}

impl Report {
    /// An empty report. The title heads the page and names the JUnit suite.
    pub fn new(title: impl Into<String>) -> Self {
        Self { title: title.into(), cases: Vec::new(), unused: Vec::new() }
    }

    /// Adds a case.
    pub fn add(&mut self, case: Case) {
        self.cases.push(case);
    }

    /// Lists a golden file that no case uses.
    pub fn add_unused(&mut self, golden: impl Into<PathBuf>) {
        self.unused.push(golden.into());
    }
}

impl Case {
    /// A case with what [`Golden::check`] returned, or the error that kept it from being drawn.
    pub fn new(name: impl Into<String>, result: Result<Outcome>, time: Duration) -> Self {
        Self { name: name.into(), result, time, pictures: Vec::new() }
    }

    /// A case that could not be checked, for a cause that is not this crate's [`Error`].
    pub fn broken(name: impl Into<String>, cause: impl Display, time: Duration) -> Self {
        Self::new(name, Err(Error::invalid(cause)), time)
    }

    /// Adds pictures for the page. They are held as PNGs, and not at all if the case passed.
    #[must_use]
    pub fn with_pictures(mut self, actual: &RgbaImage, golden: &Golden) -> Self {
        let expected = match self.result {
            Ok(Outcome::Passed(_)) => return self,
            Ok(Outcome::Failed(_)) => read_image(golden.path()).ok(),
            _ => None,
        };
        self.pictures.clear();
        if let Some(expected) = expected {
            let difference = difference_panel(actual, &expected, golden.tolerance());
            self.pictures.extend(Picture::new("expected", &expected));
            self.pictures.extend(Picture::new("difference", &difference));
        }
        self.pictures.extend(Picture::new("actual", actual));
        self
    }

    fn is_success(&self) -> bool {
        self.result.as_ref().is_ok_and(Outcome::is_success)
    }

    fn status(&self) -> &'static str {
        check::status(&self.result)
    }

    fn message(&self) -> String {
        check::message(&self.result)
    }
}

impl Picture {
    /// `None` for a picture that has no pixels.
    fn new(role: &'static str, image: &RgbaImage) -> Option<Self> {
        let mut png = Vec::new();
        write_image(&mut png, image, ImageFormat::Png).ok()?;
        Some(Self { role, size: image.dimensions(), png })
    }
}
