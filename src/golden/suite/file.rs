//! Suite files: cases, their names and their golden images.

use std::collections::{HashMap, HashSet};
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use walkdir::WalkDir;

use super::glob;
use crate::NamedView;
use crate::error::{Result, bail};
use crate::export::OverwriteGuard;
use crate::golden::Golden;
use crate::job::document::{Document, Schema, Table};
use crate::job::key::options;
use crate::job::{Group, Key, Options, unused};

options! {
    struct SuiteKeys {
        Reading {
            golden: PathBuf,
            input: String,
            allow_empty: bool,
        }
    }
}

options! {
    struct CaseKeys {
        Reading {
            name: String,
            input: String,
            allow_empty: bool,
        }
    }
}

const TOP_LEVEL: Schema = Schema { admits, sections: &["case"] };
const CASE: Schema = Schema { admits, sections: &[] };

fn admits(key: &Key) -> bool {
    key.group.shapes_picture() || key.group == Group::Tolerance
}

#[derive(Debug, Clone)]
pub struct SuiteFile {
    /// The folder of the golden images.
    folder: PathBuf,
    /// In the file's order.
    pub cases: Vec<Case>,
    /// Of keys that have no effect.
    pub warnings: Vec<String>,
}

/// One picture to check. A `[[case]]` with a glob or several views gives several.
#[derive(Debug, Clone)]
pub struct Case {
    pub name: String,
    pub input: PathBuf,
    pub view: Option<NamedView>,
    pub options: Arc<Options>,
    pub allow_empty: bool,
    pub golden: Golden,
}

impl SuiteFile {
    pub fn read(path: &Path) -> Result<Self> {
        let document = Document::read(path)?;
        let root = document.root()?;
        let (top, defaults): (SuiteKeys, _) = document.read_keys(&root, &TOP_LEVEL)?;
        let folder = top.golden.unwrap_or_else(|| document.folder().join("golden"));
        let mut suite = Self { folder, cases: Vec::new(), warnings: Vec::new() };

        let mut names = HashMap::new();
        for table in document.tables(&root, "case")? {
            let here = |cause| document.failure(table.span(), cause);
            let (mut keys, own): (CaseKeys, _) = document.read_keys(&table, &CASE)?;
            keys.input = keys.input.or(top.input.clone());
            keys.allow_empty = keys.allow_empty.or(top.allow_empty);
            let options = Arc::new(own.over(&defaults));
            suite.warnings.extend(unused_keys(&document, &table, &options));
            for case in suite.expand(document.folder(), keys, &options).map_err(here)? {
                check_name(&case, &mut names).map_err(here)?;
                suite.cases.push(case);
            }
        }
        if suite.cases.is_empty() {
            return Err(document.failure(0..0, "nothing to test: the suite has no [[case]]"));
        }
        Ok(suite)
    }

    /// The pictures in the golden folder that are neither a case's nor an input.
    pub fn unused_goldens(&self, inputs: &OverwriteGuard) -> Vec<PathBuf> {
        let used: HashSet<&Path> = self.cases.iter().map(|case| case.golden.path()).collect();
        let is_unused = |path: &PathBuf| {
            path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("png"))
                && !(used.contains(&**path)
                    || Golden::is_failure_file(path)
                    || inputs.is_input(path))
        };
        let entries = WalkDir::new(&self.folder).sort_by_file_name().into_iter().flatten();
        let files = entries.filter(|entry| !entry.file_type().is_dir());
        files.map(walkdir::DirEntry::into_path).filter(is_unused).collect()
    }

    /// A case for each input and view of one `[[case]]`, whose paths start in `home`.
    fn expand(&self, home: &Path, keys: CaseKeys, options: &Arc<Options>) -> Result<Vec<Case>> {
        let Some(name) = keys.name else { bail!("the case needs a `name`") };
        let Some(input) = &keys.input else { bail!("the case needs an `input`") };
        let inputs: Vec<_> = if glob::is_pattern(home, input) {
            let found = glob::matches(home, input)?.into_iter();
            found.map(|(matched, path)| (format!("{name}/{matched}"), path)).collect()
        } else {
            vec![(name, home.join(input))]
        };
        let views = match options.views() {
            [] | [_] => vec![None],
            several => several.iter().copied().map(Some).collect(),
        };
        let case = |(name, input): &(String, PathBuf), view: Option<NamedView>| {
            let name = view.map_or_else(|| name.clone(), |view| format!("{name}.{}", view.name()));
            let golden = Golden::new(self.folder.join(format!("{name}.png")));
            let golden = golden.with_tolerance(options.tolerance());
            let (options, allow_empty) = (Arc::clone(options), keys.allow_empty == Some(true));
            Case { name, input: input.clone(), view, options, allow_empty, golden }
        };
        Ok(inputs.iter().flat_map(|input| views.iter().map(|&view| case(input, view))).collect())
    }
}

/// A name must mean one file of its own in the golden folder, on any system. `taken` holds the
/// earlier names by their lower case.
fn check_name(case: &Case, taken: &mut HashMap<String, String>) -> Result<()> {
    let name = &case.name;
    let is_plain = |part: &str| {
        matches!(Path::new(part).components().next(), Some(Component::Normal(_)))
            && !part.contains(|c: char| c == '\\' || c.is_control())
    };
    if !name.split('/').all(is_plain) {
        bail!("the name `{name}` must be a path inside the golden folder, such as `parts/bolt`");
    }
    if Golden::is_failure_file(case.golden.path()) {
        bail!("the name `{name}` may not end in .actual or .diff, as a failure's files do");
    }
    match taken.insert(name.to_lowercase(), name.clone()) {
        Some(earlier) if earlier == *name => bail!("two cases are named `{name}`"),
        Some(earlier) => bail!(
            "the names `{earlier}` and `{name}` are the same file where letter case does not count"
        ),
        None => Ok(()),
    }
}

/// Only the case's own keys are warned of: a default need not suit every case.
fn unused_keys(document: &Document, table: &Table<'_>, options: &Options) -> Vec<String> {
    let unused = unused::for_options(options, std::slice::from_ref(options));
    let at_its_line = |(name, message): (&str, String)| {
        let key = table.get_ref().keys().find(|key| key.get_ref() == name)?;
        Some(document.failure(key.span(), message).to_string())
    };
    unused.messages().filter_map(at_its_line).collect()
}
