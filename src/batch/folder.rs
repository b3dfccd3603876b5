//! Sharing the output folder among processes, and clearing up after those that were killed.
//!
//! Locks tell who is alive, since the system releases them however a process ends. Each run holds
//! its shard's lock alone and the folder's lock in common, and keeps a marker file while it lasts.
//! Whoever can take the folder's lock alone knows that no other run is alive, so all markers and
//! temporary files are stale. Every run tries that as it starts and as it ends.

use std::fs::{self, File, TryLockError};
use std::io;
use std::path::{Path, PathBuf};

use tempfile::TempPath;
use walkdir::WalkDir;

use super::shard::Shard;
use crate::error::{Error, Result};
use crate::export::StagedFile;

/// The subfolder for locks and markers.
const STATE: &str = ".rastrum";
const MARKER_PREFIX: &str = "running-";

/// A run's locks on the output folder, held until it is dropped.
pub struct Folder {
    path: PathBuf,
    common_lock: File,
    _shard_lock: File,
    marker: Option<TempPath>,
}

impl Folder {
    /// Makes the folder, and waits for any other run of the same shard to end.
    pub fn lock(path: &Path, shard: Shard, before_waiting: impl FnOnce()) -> Result<Self> {
        Self::try_lock(path, shard, before_waiting)
            .map_err(|error| Error::io("write in the folder", path, &error))
    }

    fn try_lock(path: &Path, shard: Shard, before_waiting: impl FnOnce()) -> io::Result<Self> {
        let state = path.join(STATE);
        fs::create_dir_all(&state)?;
        let open = |name: &str| {
            File::options().read(true).append(true).create(true).open(state.join(name))
        };
        // On a file system without locks the run goes on, and nothing is ever cleared up.
        let shard_lock = open(&format!("{shard}.lock"))?;
        if matches!(shard_lock.try_lock(), Err(TryLockError::WouldBlock)) {
            before_waiting();
            shard_lock.lock()?;
        }
        let common_lock = open("folder.lock")?;
        let mut folder =
            Self { path: path.to_owned(), common_lock, _shard_lock: shard_lock, marker: None };
        folder.clear_up_if_alone();
        _ = folder.common_lock.lock_shared();
        let marker = tempfile::Builder::new().prefix(MARKER_PREFIX).tempfile_in(&state)?;
        folder.marker = Some(marker.into_temp_path());
        Ok(folder)
    }

    /// What cannot be removed does no harm, so errors are not reported.
    fn clear_up_if_alone(&self) {
        if self.common_lock.try_lock().is_err() {
            return;
        }
        let state = fs::read_dir(self.path.join(STATE)).into_iter().flatten().flatten();
        let markers: Vec<_> = state
            .filter(|entry| entry.file_name().to_string_lossy().starts_with(MARKER_PREFIX))
            .map(|entry| entry.path())
            .collect();
        if !markers.is_empty() {
            // A subfolder that another batch writes to has locks of its own.
            let is_ours = |entry: &walkdir::DirEntry| {
                entry.depth() == 0
                    || !(entry.file_type().is_dir() && entry.path().join(STATE).exists())
            };
            let files = WalkDir::new(&self.path).into_iter().filter_entry(is_ours).flatten();
            let files = files.map(walkdir::DirEntry::into_path);
            for path in files.filter(|path| StagedFile::is_temporary(path)).chain(markers) {
                _ = fs::remove_file(path);
            }
        }
        _ = self.common_lock.unlock();
    }
}

impl Drop for Folder {
    fn drop(&mut self) {
        self.marker = None;
        _ = self.common_lock.unlock();
        self.clear_up_if_alone();
    }
}
