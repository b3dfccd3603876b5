//! The guard against writing over a file that the run reads, or writing one file twice.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use crate::cli::console::{Result, fail};

/// The files that a run reads and writes.
#[derive(Clone)]
pub struct Claims {
    read: HashSet<PathBuf>,
    written: HashSet<PathBuf>,
}

impl Claims {
    pub fn reading(files: impl IntoIterator<Item = impl AsRef<Path>>) -> Self {
        let read = files.into_iter().map(|file| identity(file.as_ref())).collect();
        Self { read, written: HashSet::new() }
    }

    pub fn read(&mut self, path: &Path) {
        self.read.insert(identity(path));
    }

    pub fn reads(&self, path: &Path) -> bool {
        self.read.contains(&identity(path))
    }

    /// Fails if the run reads this file.
    pub fn spare(&self, path: &Path) -> Result<()> {
        if self.reads(path) {
            fail!("{}: this run reads that file, so it will not write over it", path.display());
        }
        Ok(())
    }

    /// Claims an output. A device such as `/dev/null` can take any number.
    pub fn write(&mut self, path: &Path) -> Result<()> {
        let file = identity(path);
        if file.metadata().is_ok_and(|found| !found.is_file()) {
            return Ok(());
        }
        self.spare(path)?;
        if !self.written.insert(file) {
            fail!("{}: two outputs have this name", path.display());
        }
        Ok(())
    }
}

/// One spelling for a file, whether or not it exists yet.
fn identity(path: &Path) -> PathBuf {
    let in_real_folder = || {
        let whole = std::path::absolute(path).ok()?;
        Some(whole.parent()?.canonicalize().ok()?.join(whole.file_name()?))
    };
    path.canonicalize().ok().or_else(in_real_folder).unwrap_or_else(|| path.to_owned())
}
