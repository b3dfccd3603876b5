//! What came of a suite, and its reports.

use std::path::{Path, PathBuf};
use std::time::Duration;

use crate::error::Result;
use crate::export::{self, OverwriteGuard};
use crate::golden::check::{message, status};
use crate::golden::{Case, Golden, Outcome, Report, read_image};

/// The most cases whose pictures a page shows. A browser would not open one with many more.
const MAX_PICTURED: usize = 500;

/// What came of a [`Suite`](crate::golden::Suite).
#[derive(Debug, Clone)]
pub struct SuiteResults {
    pub(super) title: String,
    pub(super) cases: Vec<CaseResult>,
    pub(super) unused: Vec<PathBuf>,
    pub(super) reports: ReportFiles,
    /// Every file that a report must not replace.
    pub(super) guard: OverwriteGuard,
}

/// What came of one of its cases.
#[derive(Debug, Clone)]
pub struct CaseResult {
    pub(super) name: String,
    pub(super) input: PathBuf,
    pub(super) golden: Golden,
    pub(super) outcome: Result<Outcome>,
    pub(super) warnings: Vec<String>,
    pub(super) notes: Vec<String>,
    pub(super) time: Duration,
}

#[derive(Debug, Clone, Default)]
pub(super) struct ReportFiles {
    pub html: Option<PathBuf>,
    pub junit: Option<PathBuf>,
}

impl ReportFiles {
    pub fn paths(&self) -> impl Iterator<Item = &PathBuf> {
        self.html.iter().chain(&self.junit)
    }

    /// Fails if a report would replace one of the guard's inputs, or the other report.
    pub fn check(&self, mut guard: OverwriteGuard) -> Result<()> {
        self.paths().try_for_each(|path| guard.add_output(path))
    }
}

impl SuiteResults {
    /// Whether every case's golden image now matches.
    pub fn passed(&self) -> bool {
        self.cases.iter().all(CaseResult::is_success)
    }

    /// The cases that were run, in the file's order.
    pub fn cases(&self) -> &[CaseResult] {
        &self.cases
    }

    /// The pictures in the golden folder that no case uses.
    pub fn unused(&self) -> &[PathBuf] {
        &self.unused
    }

    /// Writes the reports that the suite was asked for.
    pub fn write_reports(&self) -> Result<()> {
        self.reports.check(self.guard.clone())?;
        let report = self.to_report();
        if let Some(path) = &self.reports.junit {
            export::write_file(path, report.to_junit().as_bytes())?;
        }
        self.reports
            .html
            .iter()
            .try_for_each(|path| export::write_file(path, report.to_html().as_bytes()))
    }

    /// The pictures are read back from the files that the cases left, so none is held meanwhile.
    fn to_report(&self) -> Report {
        let mut report = Report::new(&self.title);
        let mut room = if self.reports.html.is_some() { MAX_PICTURED } else { 0 };
        for result in &self.cases {
            let mut entry = Case::new(&result.name, result.outcome.clone(), result.time);
            let picture = match result.outcome {
                Ok(Outcome::Created | Outcome::Updated) => Some(result.golden.path().to_owned()),
                _ => result.actual(),
            };
            if let Some(Ok(picture)) = picture.filter(|_| room > 0).map(read_image) {
                entry = entry.with_pictures(&picture, &result.golden);
                room -= 1;
            }
            report.add(entry);
        }
        self.unused.iter().for_each(|path| report.add_unused(path));
        report
    }
}

impl CaseResult {
    /// The case's name, which is its golden image's without `.png`.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The model or the scene file.
    pub fn input(&self) -> &Path {
        &self.input
    }

    /// The golden image.
    pub fn golden(&self) -> &Path {
        self.golden.path()
    }

    /// How the picture compares, or why there is none.
    pub fn outcome(&self) -> Result<&Outcome, &crate::Error> {
        self.outcome.as_ref()
    }

    /// The outcome's [status](Outcome::status), or `error`.
    pub fn status(&self) -> &'static str {
        status(&self.outcome)
    }

    /// The outcome or the error, in one line.
    pub fn message(&self) -> String {
        message(&self.outcome)
    }

    /// Whether the golden image now matches.
    pub fn is_success(&self) -> bool {
        self.outcome.as_ref().is_ok_and(Outcome::is_success)
    }

    /// The picture that was drawn and not accepted.
    pub fn actual(&self) -> Option<PathBuf> {
        (self.outcome.is_ok() && !self.is_success()).then(|| self.golden.actual_path())
    }

    /// The picture of the difference, if the comparison failed.
    pub fn diff(&self) -> Option<PathBuf> {
        matches!(self.outcome, Ok(Outcome::Failed(_))).then(|| self.golden.diff_path())
    }

    /// Its models' warnings.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Its models' and its picture's notes.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// How long it took.
    pub fn time(&self) -> Duration {
        self.time
    }
}
