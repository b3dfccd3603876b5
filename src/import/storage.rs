//! Where a model's files lie: on a disk or in memory. [`Assets`](super::assets::Assets) searches
//! either, and decides what may be read.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use super::limits;

/// A tree of files. All methods but `resolve` take a resolved path.
pub(super) trait Storage: Send + Sync {
    /// The one absolute name of a file or folder that exists, without links or `..`.
    fn resolve(&self, path: &Path) -> Option<PathBuf>;

    fn is_file(&self, path: &Path) -> bool;

    /// The names in a folder.
    fn list(&self, folder: &Path) -> Vec<OsString>;

    /// A file's content and its length.
    fn open(&self, path: &Path) -> io::Result<(Box<dyn Read + Send + '_>, u64)>;

    /// The files in any folder that may be meant by a name, if this storage is searched that far.
    fn named_like(&self, _name: &str) -> &[PathBuf] {
        &[]
    }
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

/// A file in memory, which may be packed.
pub(super) trait Content: Send + Sync {
    /// Its bytes and their number.
    fn open(&self) -> io::Result<(Box<dyn Read + Send + '_>, u64)>;

    fn whole(&self) -> crate::Result<Vec<u8>> {
        let (file, len) = self.open().map_err(limits::unreadable)?;
        limits::read_whole(file, Some(len))
    }
}

/// The files of an archive, by their paths with `/`.
pub(super) type Entries = BTreeMap<String, Arc<dyn Content>>;

impl Content for Vec<u8> {
    fn open(&self) -> io::Result<(Box<dyn Read + Send + '_>, u64)> {
        Ok((Box::new(self.as_slice()), self.len() as u64))
    }
}

/// Named contents, such as uploads or the entries of an archive. No path leads out of them.
pub(super) struct Memory {
    files: BTreeMap<PathBuf, Arc<dyn Content>>,
    /// The paths by their file names, in lower case and in [`loose`] form.
    by_name: HashMap<String, Vec<PathBuf>>,
}

impl Memory {
    pub fn new(files: impl Iterator<Item = (PathBuf, Arc<dyn Content>)>) -> Self {
        let files = files.map(|(path, content)| (from_top(&path), content)).collect();
        Self { files, by_name: HashMap::new() }
    }

    /// The same, where a file is also found by its name alone.
    pub fn searchable(mut self) -> Self {
        for path in self.files.keys() {
            let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
            for key in BTreeSet::from([loose(&name), name]) {
                self.by_name.entry(key).or_default().push(path.clone());
            }
        }
        self
    }

    /// The content at a path as the caller spells it, and its length.
    pub fn open_model(&self, path: &Path) -> crate::Result<(Box<dyn Read + Send + '_>, u64)> {
        self.open(&from_top(path)).map_err(|error| crate::Error::io("open", path, &error))
    }

    /// The paths of the files at and below `path`, from there on.
    fn below<'a>(&'a self, path: &'a Path) -> impl Iterator<Item = &'a Path> {
        self.files.range(path.to_owned()..).map_while(move |(file, _)| file.strip_prefix(path).ok())
    }
}

impl Storage for Memory {
    fn resolve(&self, path: &Path) -> Option<PathBuf> {
        Some(from_top(path)).filter(|path| self.below(path).next().is_some())
    }

    fn is_file(&self, path: &Path) -> bool {
        self.files.contains_key(path)
    }

    fn list(&self, folder: &Path) -> Vec<OsString> {
        let names: BTreeSet<_> = self.below(folder).filter_map(|rest| rest.iter().next()).collect();
        names.into_iter().map(ToOwned::to_owned).collect()
    }

    fn open(&self, path: &Path) -> io::Result<(Box<dyn Read + Send + '_>, u64)> {
        self.files.get(path).ok_or(io::ErrorKind::NotFound)?.open()
    }

    fn named_like(&self, name: &str) -> &[PathBuf] {
        let name = name.to_lowercase();
        self.by_name
            .get(&name)
            .or_else(|| self.by_name.get(&loose(&name)))
            .map_or(&[], Vec::as_slice)
    }
}

/// What is left of a name in lower case after zip tools and download sites. Those write letters outside
/// ASCII in any code page, or with their accents apart, and give a JPEG either ending.
fn loose(name: &str) -> String {
    let mut key = String::from("/");
    for letter in name.replace(".jpeg", ".jpg").chars() {
        if matches!(letter, '\u{300}'..='\u{36f}') {
            key.pop();
        }
        if letter.is_ascii() || !key.ends_with('?') {
            key.push(if letter.is_ascii() { letter } else { '?' });
        }
    }
    key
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
