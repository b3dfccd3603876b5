//! Two shapes, compared.

use std::path::PathBuf;

use numpy::IntoPyArray;
use pyo3::prelude::*;
use rastrum::job;

use crate::error::Result;
use crate::frame::{Flat, Input};
use crate::options::{Keywords, options};
use crate::threads;

#[pyclass(frozen, module = "rastrum._native")]
pub struct Diff {
    diff: job::Diff,
    threads: Option<usize>,
}

#[pymethods]
impl Diff {
    #[new]
    fn new(
        py: Python<'_>,
        old: Input<'_>,
        new: Input<'_>,
        keywords: Keywords,
        threshold: Option<f64>,
        threads: Option<usize>,
    ) -> Result<Self> {
        let options = options(keywords)?;
        let jobs = [old.job(&options)?, new.job(&options)?];
        threads::run(py, threads, |_| {
            Ok(Self { diff: job::Diff::new(jobs, &options, threshold)?, threads })
        })
    }

    /// As JSON, as text and as Markdown.
    fn reports(&self) -> [String; 3] {
        let shapes = self.diff.shapes();
        [shapes.to_json().to_string(), shapes.to_string(), self.diff.markdown()]
    }

    fn warnings(&self) -> &[String] {
        self.diff.warnings()
    }

    fn notes(&self) -> &[String] {
        self.diff.notes()
    }

    /// The picture's height and width, and its pixels.
    fn draw<'py>(&self, py: Python<'py>) -> Result<([u32; 2], Flat<'py, u8>)> {
        let image = threads::run(py, self.threads, |_| Ok(self.diff.picture()?))?;
        Ok(([image.height(), image.width()], image.into_raw().into_pyarray(py)))
    }

    fn save(&self, py: Python<'_>, path: PathBuf) -> Result<()> {
        threads::run(py, self.threads, |_| Ok(self.diff.save(&path)?))
    }
}
