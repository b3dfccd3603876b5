//! The guard against writing over a file that the run reads, or writing one file twice.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use super::file::is_null_device;
use crate::error::{Error, Result};

/// The files that a run reads and writes, however their paths are spelled.
#[derive(Debug, Clone, Default)]
pub struct OverwriteGuard {
    inputs: HashSet<PathBuf>,
    outputs: HashSet<PathBuf>,
}

impl OverwriteGuard {
    /// A guard for a run that reads these files.
    pub fn new(inputs: impl IntoIterator<Item = impl AsRef<Path>>) -> Self {
        let inputs = inputs.into_iter().map(|file| identity(file.as_ref())).collect();
        Self { inputs, outputs: HashSet::new() }
    }

    /// Fails if the file is an input, or an output already. A device such as `/dev/null` can be
    /// any number of outputs.
    pub fn add_output(&mut self, path: &Path) -> Result<()> {
        let file = identity(path);
        if is_null_device(path) || file.metadata().is_ok_and(|found| !found.is_file()) {
            return Ok(());
        }
        self.refuse_input(path)?;
        if !self.outputs.insert(file) {
            return Err(Error::invalid("two outputs have this name").in_file(path));
        }
        Ok(())
    }

    #[cfg(feature = "jobs")]
    pub(crate) fn add_input(&mut self, path: &Path) {
        self.inputs.insert(identity(path));
    }

    pub(crate) fn is_input(&self, path: &Path) -> bool {
        self.inputs.contains(&identity(path))
    }

    /// Fails if the run reads this file.
    pub(crate) fn refuse_input(&self, path: &Path) -> Result<()> {
        if self.is_input(path) {
            let cause = "this run reads that file, so it will not write over it";
            return Err(Error::invalid(cause).in_file(path));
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
