//! Suites: a `file` lists cases, `run` draws and checks them, and the `results` can be reported.

mod file;
mod glob;
mod results;
mod run;

use std::path::PathBuf;

use file::SuiteFile;
use results::ReportFiles;
pub use results::{CaseResult, SuiteResults};

use crate::error::{Result, bail};
use crate::export::{OverwriteGuard, make_folder_of};
use crate::job::Event;

/// A suite file's cases: what `rastrum test` runs.
///
/// ```
/// let results = rastrum::golden::Suite::read("examples/suite/rastrum.toml")?.run(|_| {})?;
/// assert!(results.passed());
/// # Ok::<(), rastrum::Error>(())
/// ```
#[derive(Debug, Clone)]
#[must_use]
pub struct Suite {
    path: PathBuf,
    file: SuiteFile,
    update: bool,
    filter: String,
    reports: ReportFiles,
}

impl Suite {
    /// Reads a suite file, and finds the inputs that its globs match.
    pub fn read(path: impl Into<PathBuf>) -> Result<Self> {
        let path = path.into();
        let file = SuiteFile::read(&path)?;
        Ok(Self {
            path,
            file,
            update: false,
            filter: String::new(),
            reports: ReportFiles::default(),
        })
    }

    /// Accepts the new picture of every case that differs or has no golden image.
    pub fn update(self, update: bool) -> Self {
        Self { update, ..self }
    }

    /// Runs only the cases whose names hold this text. At least one must.
    pub fn filter(self, text: impl Into<String>) -> Self {
        Self { filter: text.into(), ..self }
    }

    /// Where [`SuiteResults::write_reports`] puts a web page that shows the failures.
    pub fn html_report(mut self, path: impl Into<PathBuf>) -> Self {
        self.reports.html = Some(path.into());
        self
    }

    /// Where [`SuiteResults::write_reports`] puts JUnit XML.
    pub fn junit_report(mut self, path: impl Into<PathBuf>) -> Self {
        self.reports.junit = Some(path.into());
        self
    }

    /// Draws and checks the cases, on as many threads as the current rayon pool has. A case that
    /// cannot be drawn is among the results; an error means that the suite cannot be used.
    pub fn run(&self, mut on_event: impl FnMut(Event<'_>)) -> Result<SuiteResults> {
        self.run_dyn(&mut on_event)
    }

    fn run_dyn(&self, on_event: &mut dyn FnMut(Event<'_>)) -> Result<SuiteResults> {
        self.file.warnings.iter().for_each(|warning| on_event(Event::Warning(warning)));
        let cases: Vec<_> =
            self.file.cases.iter().filter(|case| case.name.contains(&self.filter)).collect();
        if cases.is_empty() {
            bail!("{}: no case has `{}` in its name", self.path.display(), self.filter);
        }
        let mut inputs = OverwriteGuard::new(self.file.cases.iter().map(|case| &case.input));
        inputs.add_input(&self.path);
        self.reports.check(self.with_goldens(&inputs))?;
        self.reports.paths().try_for_each(|path| make_folder_of(path))?;

        let mut results = run::check(&cases, self.update, &mut inputs, on_event)?;
        if self.update {
            run::replace_goldens(&mut results, &inputs);
        }
        Ok(SuiteResults {
            title: self.path.to_string_lossy().into_owned(),
            cases: results,
            unused: self.file.unused_goldens(&inputs),
            reports: self.reports.clone(),
            // Only now are the models' materials and textures known.
            guard: self.with_goldens(&inputs),
        })
    }

    fn with_goldens(&self, inputs: &OverwriteGuard) -> OverwriteGuard {
        let mut guard = inputs.clone();
        self.file.cases.iter().for_each(|case| guard.add_input(case.golden.path()));
        guard
    }
}
