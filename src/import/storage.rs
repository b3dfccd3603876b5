//! Where a model's files lie: on a disk or in memory. [`Assets`](super::assets::Assets) searches
//! either, and decides what may be read.

use std::collections::{BTreeMap, BTreeSet};
use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Component, Path, PathBuf};

/// A tree of files. All methods but `resolve` take a resolved path.
pub(super) trait Storage: Send + Sync {
    /// The one absolute name of a file or folder that exists, without links or `..`.
    fn resolve(&self, path: &Path) -> Option<PathBuf>;

    fn is_file(&self, path: &Path) -> bool;

    /// The names in a folder.
    fn list(&self, folder: &Path) -> Vec<OsString>;

    /// A file's content and its length.
    fn open(&self, path: &Path) -> io::Result<(Box<dyn Read + Send + '_>, u64)>;
}

/// The system's files. The empty path is the current folder.
pub(super) struct Disk;

impl Storage for Disk {
    fn resolve(&self, path: &Path) -> Option<PathBuf> {
        Path::new(".").join(path).canonicalize().ok()
    }

    fn is_file(&self, path: &Path) -> bool {
        path.is_file()
    }

    fn list(&self, folder: &Path) -> Vec<OsString> {
        fs::read_dir(folder)
            .into_iter()
            .flatten()
            .flatten()
            .map(|entry| entry.file_name())
            .collect()
    }

    fn open(&self, path: &Path) -> io::Result<(Box<dyn Read + Send>, u64)> {
        let file = File::open(path)?;
        let len = file.metadata()?.len();
        Ok((Box::new(file), len))
    }
}

/// Named contents, such as uploads or the entries of an archive. No path leads out of them.
pub(super) struct Memory(BTreeMap<PathBuf, Vec<u8>>);

impl Memory {
    pub fn new(files: impl Iterator<Item = (PathBuf, Vec<u8>)>) -> Self {
        Self(files.map(|(path, content)| (from_top(&path), content)).collect())
    }

    /// The paths of the files at and below `path`, from there on.
    fn below<'a>(&'a self, path: &'a Path) -> impl Iterator<Item = &'a Path> {
        self.0.range(path.to_owned()..).map_while(move |(file, _)| file.strip_prefix(path).ok())
    }
}

impl Storage for Memory {
    fn resolve(&self, path: &Path) -> Option<PathBuf> {
        Some(from_top(path)).filter(|path| self.below(path).next().is_some())
    }

    fn is_file(&self, path: &Path) -> bool {
        self.0.contains_key(path)
    }

    fn list(&self, folder: &Path) -> Vec<OsString> {
        let names: BTreeSet<_> = self.below(folder).filter_map(|rest| rest.iter().next()).collect();
        names.into_iter().map(ToOwned::to_owned).collect()
    }

    fn open(&self, path: &Path) -> io::Result<(Box<dyn Read + Send + '_>, u64)> {
        let content = self.0.get(path).ok_or(io::ErrorKind::NotFound)?;
        Ok((Box::new(content.as_slice()), content.len() as u64))
    }
}

/// `path` normalized lexically under `/`, where `..` stops.
fn from_top(path: &Path) -> PathBuf {
    follow(PathBuf::from("/"), path)
}

/// Where `path` leads from a folder, if none of its parts is a link.
pub(super) fn follow(mut place: PathBuf, path: &Path) -> PathBuf {
    for part in path.components() {
        match part {
            Component::ParentDir => _ = place.pop(),
            Component::Normal(name) => place.push(name),
            _ => {}
        }
    }
    place
}
