//! Suite files: cases, their names and their golden images.

use std::collections::{HashMap, HashSet};
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use rastrum::NamedView;
use rastrum::golden::Golden;
use walkdir::WalkDir;

use super::glob;
use crate::cli::advice;
use crate::cli::console::{self, Result, fail};
use crate::cli::document::{Document, Keys, Table};
use crate::cli::options::{Layer, Options, Switch, ToleranceOptions, options};
use crate::cli::render::Claims;

options! {
    /// The keys that a case takes from the suite, unless it has its own.
    pub struct CommonKeys {
        #[arg(long)]
        input: Option<String>,
        #[arg(long, switch())]
        allow_empty: Option<bool>,
        #[command(flatten)]
        options: Options,
        #[command(flatten)]
        limits: ToleranceOptions,
    }
}

options! {
    pub struct SuiteKeys {
        #[arg(long)]
        golden: Option<PathBuf>,
        #[command(flatten)]
        defaults: CommonKeys,
    }
}

options! {
    pub struct CaseKeys {
        #[arg(long)]
        name: Option<String>,
        #[command(flatten)]
        own: CommonKeys,
    }
}

pub struct Suite {
    /// The folder of the golden images.
    folder: PathBuf,
    /// In the file's order.
    pub cases: Vec<Case>,
}

/// One picture to check. A `[[case]]` with a glob or several views gives several.
pub struct Case {
    pub name: String,
    pub input: PathBuf,
    pub view: Option<NamedView>,
    pub keys: Arc<CommonKeys>,
    pub golden: Golden,
}

impl Suite {
    pub fn read(path: &Path) -> Result<Self> {
        let document = Document::read(path)?;
        let root = document.root()?;
        let SuiteKeys { golden, defaults } = Keys::new(&document, &["case"]).read(&root)?;
        let folder = document.folder().join(golden.unwrap_or_else(|| "golden".into()));
        let (mut suite, mut names) = (Self { folder, cases: Vec::new() }, HashMap::new());

        let mut reader = Keys::new(&document, &[]);
        for table in document.tables(&root, "case")? {
            let here = |cause| document.failure(table.span(), cause);
            let CaseKeys { name, own } = reader.read(&table)?;
            let keys = Arc::new(own.over(defaults.clone()));
            warn_of_idle_keys(&document, &table, &keys.options);
            for case in suite.expand(document.folder(), name, &keys).map_err(here)? {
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
    pub fn unused_goldens(&self, inputs: &Claims) -> Vec<PathBuf> {
        let used: HashSet<&Path> = self.cases.iter().map(|case| case.golden.path()).collect();
        let is_unused = |path: &PathBuf| {
            path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("png"))
                && !(used.contains(&**path) || Golden::is_failure_file(path) || inputs.reads(path))
        };
        let entries = WalkDir::new(&self.folder).sort_by_file_name().into_iter().flatten();
        let files = entries.filter(|entry| !entry.file_type().is_dir());
        files.map(walkdir::DirEntry::into_path).filter(is_unused).collect()
    }

    /// A case for each input and view of one `[[case]]`, whose paths start in `home`.
    fn expand(
        &self,
        home: &Path,
        name: Option<String>,
        keys: &Arc<CommonKeys>,
    ) -> Result<Vec<Case>> {
        let Some(name) = name else { fail!("the case needs a `name`") };
        let Some(input) = &keys.input else { fail!("the case needs an `input`") };
        let inputs: Vec<_> = if glob::is_pattern(home, input) {
            let found = glob::matches(home, input)?.into_iter();
            found.map(|(matched, path)| (format!("{name}/{matched}"), path)).collect()
        } else {
            vec![(name, home.join(input))]
        };
        let views = match keys.options.camera.views() {
            [] | [_] => vec![None],
            several => several.iter().copied().map(Some).collect(),
        };
        let case = |(name, input): &(String, PathBuf), view: Option<NamedView>| {
            let name = view.map_or_else(|| name.clone(), |view| format!("{name}.{}", view.name()));
            let golden = Golden::new(self.folder.join(format!("{name}.png")));
            let golden = golden.with_tolerance(keys.limits.tolerance());
            Case { name, input: input.clone(), view, keys: Arc::clone(keys), golden }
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
        fail!("the name `{name}` must be a path inside the golden folder, such as `parts/bolt`");
    }
    if Golden::is_failure_file(case.golden.path()) {
        fail!("the name `{name}` may not end in .actual or .diff, as a failure's files do");
    }
    match taken.insert(name.to_lowercase(), name.clone()) {
        Some(earlier) if earlier == *name => fail!("two cases are named `{name}`"),
        Some(earlier) => fail!(
            "the names `{earlier}` and `{name}` are the same file where letter case does not count"
        ),
        None => Ok(()),
    }
}

/// Only the case's own keys are warned of: a default need not suit every case.
fn warn_of_idle_keys(document: &Document, table: &Table<'_>, options: &Options) {
    for message in advice::for_options(options, std::slice::from_ref(&options.camera)) {
        let mut keys = table.get_ref().keys();
        if let Some(key) = keys.find(|key| message.starts_with(&format!("--{} ", key.get_ref()))) {
            console::warn(document.failure(key.span(), message));
        }
    }
}
