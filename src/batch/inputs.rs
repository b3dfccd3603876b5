//! Finding the models, and giving each its name in the output folder.

use std::path::{Component, Path, PathBuf};

use serde::{Deserialize, Serialize};
use walkdir::WalkDir;

use super::list;
use super::paths::AnyPath;
use crate::Loader;
use crate::error::{Error, Result};

/// A model to draw.
#[derive(Serialize, Deserialize)]
pub struct Item {
    /// Its outputs start with this path, which has only plain parts and so stays in the folder.
    pub name: AnyPath,
    pub input: AnyPath,
    /// Why it cannot be drawn, if that is known already.
    pub fault: Option<String>,
}

impl Item {
    /// The name is what follows the root, or the last `..`, in `spelling`.
    fn new(input: &Path, spelling: &Path) -> Self {
        let mut name = PathBuf::new();
        for part in spelling.components() {
            match part {
                Component::Normal(part) => name.push(part),
                Component::CurDir => {}
                _ => name.clear(),
            }
        }
        Self { name: name.into(), input: input.to_owned().into(), fault: None }
    }
}

/// Hands every model of the inputs and then of the lists to `take`, holding none. A list's paths start at
/// `working_dir`.
pub fn gather(
    inputs: &[PathBuf],
    lists: &[PathBuf],
    working_dir: &Path,
    mut take: impl FnMut(Item) -> Result<()>,
) -> Result<()> {
    for input in inputs {
        if input.metadata().map_err(|error| Error::io("open", input, &error))?.is_dir() {
            search(input, &mut take)?;
        } else {
            take(Item::new(input, Path::new(input.file_name().unwrap_or_default())))?;
        }
    }
    let mut take = |input: &Path| take(Item::new(&working_dir.join(input), input));
    lists.iter().try_for_each(|path| list::read(path, working_dir, &mut take))
}

/// The order is the file system's, since sorting would hold a whole folder in memory.
fn search(folder: &Path, mut take: impl FnMut(Item) -> Result<()>) -> Result<()> {
    let item = |path: &Path| Item::new(path, path.strip_prefix(folder).unwrap_or(path));
    for entry in WalkDir::new(folder).follow_links(true) {
        match entry {
            Ok(entry) if entry.file_type().is_file() && is_model(entry.path()) => {
                take(item(entry.path()))?;
            }
            Ok(_) => {}
            Err(error) => {
                // Without a cause it is a link back to a folder above, whose models are found anyway.
                let Some(cause) = error.io_error() else { continue };
                let path = error.path().unwrap_or(folder);
                let failure = Error::io("read", path, &cause);
                if path == folder {
                    return Err(failure);
                } else if path.is_dir() || is_model(path) {
                    take(Item { fault: Some(failure.to_string()), ..item(path) })?;
                }
            }
        }
    }
    Ok(())
}

/// macOS leaves a `._name` beside each file on other systems' disks.
fn is_model(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().as_encoded_bytes();
    !name.starts_with(b"._") && Loader::may_be_a_model(path)
}
