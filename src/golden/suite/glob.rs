//! A case's `input` as a pattern for several files.

use std::path::{Path, PathBuf};

use globset::GlobBuilder;
use walkdir::WalkDir;

use crate::error::{Error, Result, bail};

const SPECIAL: [char; 4] = ['*', '?', '[', '{'];

/// Whether `input` is a pattern. A file that is really named so is none.
pub fn is_pattern(folder: &Path, input: &str) -> bool {
    input.contains(SPECIAL) && !folder.join(input).exists()
}

/// The files that match, in order, each with its path from the pattern's first wildcard on.
pub fn matches(folder: &Path, pattern: &str) -> Result<Vec<(String, PathBuf)>> {
    let plain = pattern.split(SPECIAL).next().unwrap_or_default();
    let (fixed, wild) = pattern.split_at(plain.rfind('/').map_or(0, |slash| slash + 1));
    let glob = GlobBuilder::new(wild).literal_separator(true).build().map_err(Error::invalid)?;
    let (glob, base) = (glob.compile_matcher(), folder.join(fixed));
    let depth = if wild.contains("**") { usize::MAX } else { wild.split('/').count() };
    // As in a shell, a wildcard does not find hidden files.
    let wants_hidden = wild.split('/').any(|part| part.starts_with('.'));
    let is_visible = |entry: &walkdir::DirEntry| {
        wants_hidden || !entry.file_name().as_encoded_bytes().starts_with(b".")
    };

    let root = Path::new(".").join(&base);
    let walk = WalkDir::new(&root).min_depth(1).max_depth(depth).follow_links(true);
    let mut found = Vec::new();
    for entry in walk.into_iter().filter_entry(is_visible) {
        let path = match entry {
            Ok(entry) if entry.file_type().is_file() => entry.into_path(),
            Ok(_) => continue,
            Err(error) if error.loop_ancestor().is_some() => continue,
            // A broken link that matches becomes a case, and fails.
            Err(error) => match error.path().filter(|path| !path.exists()) {
                Some(path) => path.to_owned(),
                None => bail!("{error}"),
            },
        };
        let below = path.strip_prefix(&root).unwrap_or(&path);
        if below.file_name().is_some() && glob.is_match(below) {
            let parts: Vec<_> = below.iter().map(|part| part.to_string_lossy()).collect();
            found.push((parts.join("/"), base.join(below)));
        }
    }
    if found.is_empty() {
        bail!("no file matches `{pattern}`");
    }
    found.sort();
    Ok(found)
}
