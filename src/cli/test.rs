//! `rastrum test`.

use std::collections::HashSet;
use std::path::PathBuf;

use rastrum::golden::{CaseResult, Outcome, Suite, SuiteResults};
use serde_json::{Value, json};

use super::compare;
use super::console::{self, Result, Verdict, milliseconds, printable};

#[derive(clap::Args)]
#[command(after_help = "A suite:
  version = 1
  size = \"256x256\"        # keys up here are every case's defaults

  [[case]]
  name = \"bracket-iso\"    # its golden image is golden/bracket-iso.png
  input = \"bracket.stl\"   # a model, a scene file or a glob
  view = \"iso\"            # any of render's settings, and tolerance and max-pixels

Examples:
  rastrum test --update
  rastrum test parts.toml --report report --junit junit.xml

Exit status: 0 all cases pass; 1 some fail; 2 the suite cannot be used.")]
pub struct Test {
    /// The suite file
    #[arg(default_value = "rastrum.toml")]
    suite: PathBuf,
    /// Accept the new picture of every case that differs or has no golden image
    #[arg(long)]
    update: bool,
    /// Run only the cases whose names hold this text
    #[arg(long, value_name = "TEXT")]
    filter: Option<String>,
    /// Write DIR/index.html, a page that shows the failures
    #[arg(long, value_name = "DIR")]
    report: Option<PathBuf>,
    /// Write the results as JUnit XML
    #[arg(long, value_name = "FILE")]
    junit: Option<PathBuf>,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

impl Test {
    pub fn run(self) -> Result<Verdict> {
        let mut suite =
            Suite::read(self.suite)?.update(self.update).filter(self.filter.unwrap_or_default());
        if let Some(folder) = self.report {
            suite = suite.html_report(folder.join("index.html"));
        }
        if let Some(path) = self.junit {
            suite = suite.junit_report(path);
        }
        let results = suite.run(console::progress())?;
        console::remarks(
            &each_once(&results, CaseResult::warnings),
            &each_once(&results, CaseResult::notes),
        );
        console::print(if self.json { to_json(&results).to_string() } else { to_text(&results) })?;
        results.write_reports()?;
        Ok(Verdict::of(results.passed()))
    }
}

/// The cases' messages, each once however many cases share a model.
fn each_once(results: &SuiteResults, messages: fn(&CaseResult) -> &[String]) -> Vec<&String> {
    let mut seen = HashSet::new();
    results.cases().iter().flat_map(messages).filter(|message| seen.insert(*message)).collect()
}

/// Whatever is no success counts as failed.
fn counts(results: &SuiteResults) -> [(&'static str, usize); 4] {
    let kind = |case: &CaseResult| if case.is_success() { case.status() } else { "failed" };
    ["passed", "failed", "created", "updated"]
        .map(|word| (word, results.cases().iter().filter(|case| kind(case) == word).count()))
}

fn to_text(results: &SuiteResults) -> String {
    let mut lines = Vec::new();
    for case in results.cases() {
        lines.push(format!("{:<10} {}", case.status(), case.name()));
        if !case.is_success() {
            let evidence =
                case.diff().or(case.actual()).map(|path| format!("see {}", path.display()));
            let details = [case.message()].into_iter().chain(evidence);
            lines.extend(details.map(|detail| format!("{:<10} {detail}", "")));
        }
    }
    lines.extend(results.unused().iter().map(|path| format!("unused     {}", path.display())));
    lines.push(String::new());
    if results.cases().iter().any(|case| case.actual().is_some()) {
        lines.push("Run with --update to accept the new pictures.".into());
    }
    let told = counts(results)
        .into_iter()
        .enumerate()
        .filter(|&(place, (_, count))| place < 2 || count > 0);
    let told: Vec<_> = told.map(|(_, (status, count))| format!("{count} {status}")).collect();
    lines.push(told.join(", "));
    lines.iter().map(printable).collect::<Vec<_>>().join("\n")
}

fn to_json(results: &SuiteResults) -> Value {
    json!({
        "passed": results.passed(),
        "counts": counts(results).into_iter().collect::<Value>(),
        "cases": results.cases().iter().map(case_to_json).collect::<Value>(),
        "unused": results.unused().iter().map(|path| path.to_string_lossy()).collect::<Value>(),
    })
}

fn case_to_json(case: &CaseResult) -> Value {
    let comparison = match case.outcome() {
        Ok(Outcome::Passed(compared) | Outcome::Failed(compared)) => Some(compared),
        _ => None,
    };
    let text = |path: PathBuf| path.to_string_lossy().into_owned();
    json!({
        "name": case.name(),
        "status": case.status(),
        "message": case.message(),
        "input": case.input().to_string_lossy(),
        "golden": case.golden().to_string_lossy(),
        "actual": case.actual().map(text),
        "diff": case.diff().map(text),
        "comparison": comparison.map(compare::to_json),
        "warnings": case.warnings(),
        "notes": case.notes(),
        "time_ms": milliseconds(case.time()),
    })
}
