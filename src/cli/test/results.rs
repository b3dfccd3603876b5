//! A suite's results as text, as JSON, and as a [`Report`] for the page and for JUnit.

use std::collections::HashSet;
use std::path::PathBuf;

use rastrum::golden::{self, Outcome, Report};
use serde_json::{Value, json};

use super::run::Finding;
use crate::cli::compare;
use crate::cli::console::{milliseconds, printable};

/// The most cases whose pictures a page shows. A browser would not open one with many more.
const MAX_PICTURED: usize = 500;

pub struct Results<'a> {
    /// In the file's order.
    pub findings: Vec<Finding<'a>>,
    pub unused: Vec<PathBuf>,
}

impl Results<'_> {
    pub fn passed(&self) -> bool {
        self.findings.iter().all(Finding::is_success)
    }

    /// Each once, however many cases share the model.
    pub fn warnings(&self) -> impl Iterator<Item = &String> {
        let mut seen = HashSet::new();
        let all = self.findings.iter().flat_map(|finding| &finding.warnings);
        all.filter(move |warning| seen.insert(*warning))
    }

    pub fn notes(&self) -> impl Iterator<Item = &String> {
        let mut seen = HashSet::new();
        let all = self.findings.iter().flat_map(|finding| &finding.notes);
        all.filter(move |note| seen.insert(*note))
    }

    pub fn to_text(&self) -> String {
        let mut lines: Vec<String> = self.findings.iter().flat_map(Finding::to_lines).collect();
        lines.extend(self.unused.iter().map(|path| format!("unused     {}", path.display())));
        lines.push(String::new());
        if self.findings.iter().any(|finding| finding.actual().is_some()) {
            lines.push("Run with --update to accept the new pictures.".into());
        }
        let counts = self.counts().into_iter().enumerate();
        let told = counts.filter(|&(place, (_, count))| place < 2 || count > 0);
        let told: Vec<_> = told.map(|(_, (status, count))| format!("{count} {status}")).collect();
        lines.push(told.join(", "));
        lines.iter().map(printable).collect::<Vec<_>>().join("\n")
    }

    pub fn to_json(&self) -> Value {
        json!({
            "passed": self.passed(),
            "counts": self.counts().into_iter().collect::<Value>(),
            "cases": self.findings.iter().map(Finding::to_json).collect::<Value>(),
            "unused": self.unused.iter().map(|path| path.to_string_lossy()).collect::<Value>(),
        })
    }

    /// The pictures are read back from the files that the cases left, so none is held meanwhile.
    pub fn to_report(&self, title: &str, with_pictures: bool) -> Report {
        let mut report = Report::new(title);
        let mut room = if with_pictures { MAX_PICTURED } else { 0 };
        for finding @ Finding { case, time, .. } in &self.findings {
            let mut entry = match &finding.outcome {
                Ok(outcome) => golden::Case::new(&case.name, Ok(outcome.clone()), *time),
                Err(cause) => golden::Case::broken(&case.name, cause, *time),
            };
            let picture = match finding.outcome {
                Ok(Outcome::Created | Outcome::Updated) => Some(case.golden.path().to_owned()),
                _ => finding.actual(),
            };
            if let Some(Ok(picture)) = picture.filter(|_| room > 0).map(golden::read_image) {
                entry = entry.with_pictures(&picture, &case.golden);
                room -= 1;
            }
            report.add(entry);
        }
        self.unused.iter().for_each(|path| report.add_unused(path));
        report
    }

    /// Whatever is no success counts as failed.
    fn counts(&self) -> [(&'static str, usize); 4] {
        let kind = |finding: &Finding<'_>| match finding.is_success() {
            true => finding.status(),
            false => "failed",
        };
        ["passed", "failed", "created", "updated"]
            .map(|word| (word, self.findings.iter().filter(|found| kind(found) == word).count()))
    }
}

impl Finding<'_> {
    fn is_success(&self) -> bool {
        self.outcome.as_ref().is_ok_and(Outcome::is_success)
    }

    fn status(&self) -> &'static str {
        self.outcome.as_ref().map_or("error", Outcome::status)
    }

    fn message(&self) -> String {
        self.outcome.as_ref().map_or_else(ToString::to_string, ToString::to_string)
    }

    /// The picture that was drawn and not accepted.
    fn actual(&self) -> Option<PathBuf> {
        (self.outcome.is_ok() && !self.is_success()).then(|| self.case.golden.actual_path())
    }

    fn diff(&self) -> Option<PathBuf> {
        matches!(self.outcome, Ok(Outcome::Failed(_))).then(|| self.case.golden.diff_path())
    }

    fn to_lines(&self) -> Vec<String> {
        let mut lines = vec![format!("{:<10} {}", self.status(), self.case.name)];
        if !self.is_success() {
            let evidence = self.diff().or(self.actual());
            let pointer = evidence.map(|path| format!("see {}", path.display()));
            let details = [self.message()].into_iter().chain(pointer);
            lines.extend(details.map(|detail| format!("{:<10} {detail}", "")));
        }
        lines
    }

    fn to_json(&self) -> Value {
        let comparison = match &self.outcome {
            Ok(Outcome::Passed(compared) | Outcome::Failed(compared)) => Some(compared),
            _ => None,
        };
        let text = |path: PathBuf| path.to_string_lossy().into_owned();
        json!({
            "name": self.case.name,
            "status": self.status(),
            "message": self.message(),
            "input": self.case.input.to_string_lossy(),
            "golden": self.case.golden.path().to_string_lossy(),
            "actual": self.actual().map(text),
            "diff": self.diff().map(text),
            "comparison": comparison.map(compare::to_json),
            "warnings": self.warnings,
            "notes": self.notes,
            "time_ms": milliseconds(self.time),
        })
    }
}
