//! `rastrum test`: the [`suite`] is read, its cases are [`run`], and the [`results`] are told.

mod glob;
mod results;
mod run;
mod suite;

use std::fs;
use std::path::{Path, PathBuf};

use rastrum::export;

use self::results::Results;
use self::suite::{Case, Suite};
use super::Verdict;
use super::console::{self, Failure, Result, fail};
use super::render::Claims;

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
        let suite = Suite::read(&self.suite)?;
        let cases = self.choose(&suite)?;
        let mut inputs = Claims::reading(suite.cases.iter().map(|case| &case.input));
        inputs.read(&self.suite);
        let page = self.report.as_ref().map(|folder| folder.join("index.html"));
        let reports = [&page, &self.junit].into_iter().flatten();
        claim(reports.clone(), &suite, &inputs)?;
        reports.clone().try_for_each(|path| make_folder_of(path))?;

        let mut findings = run::check(&cases, self.update, &mut inputs)?;
        if self.update {
            run::replace_goldens(&mut findings, &inputs);
        }
        let results = Results { findings, unused: suite.unused_goldens(&inputs) };
        results.warnings().for_each(console::warn);
        results.notes().for_each(console::note);
        console::print(if self.json { results.to_json().to_string() } else { results.to_text() })?;

        // Only now are the models' materials and textures known.
        claim(reports, &suite, &inputs)?;
        let report = results.to_report(&self.suite.to_string_lossy(), page.is_some());
        if let Some(path) = &self.junit {
            export::write_file(path, report.to_junit().as_bytes())?;
        }
        if let Some(path) = &page {
            export::write_file(path, report.to_html().as_bytes())?;
        }
        Ok(Verdict::of(results.passed()))
    }

    fn choose<'a>(&self, suite: &'a Suite) -> Result<Vec<&'a Case>> {
        let filter = self.filter.as_deref().unwrap_or_default();
        let cases: Vec<_> = suite.cases.iter().filter(|case| case.name.contains(filter)).collect();
        if cases.is_empty() {
            fail!("{}: no case has `{filter}` in its name", self.suite.display());
        }
        Ok(cases)
    }
}

/// Fails if a report would replace an input, a golden image or the other report.
fn claim<'a>(
    reports: impl Iterator<Item = &'a PathBuf>,
    suite: &Suite,
    inputs: &Claims,
) -> Result<()> {
    let mut claims = inputs.clone();
    suite.cases.iter().for_each(|case| claims.read(case.golden.path()));
    reports.into_iter().try_for_each(|path| claims.write(path))
}

fn make_folder_of(file: &Path) -> Result<()> {
    let folder = file.parent().unwrap_or(Path::new(""));
    fs::create_dir_all(folder).map_err(|error| Failure::io("make the folder", folder, error))
}
