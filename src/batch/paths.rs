//! Paths as records store them.

use std::ops::Deref;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::export::with_slashes;

/// A path that survives JSON: as a string, or as an array of bytes if it is not UTF-8.
#[derive(Clone, Serialize, Deserialize)]
#[serde(from = "Spelling", into = "Spelling")]
pub struct AnyPath(PathBuf);

#[derive(Serialize, Deserialize)]
#[serde(untagged)]
enum Spelling {
    Text(String),
    Bytes(Vec<u8>),
}

impl AnyPath {
    /// What `folder` must be joined with to give `path`.
    pub fn relative_to(folder: &Path, path: &Path) -> Self {
        let whole = || std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
        Self(path.strip_prefix(folder).map_or_else(|_| whole(), Path::to_owned))
    }
}

impl Deref for AnyPath {
    type Target = Path;

    fn deref(&self) -> &Path {
        &self.0
    }
}

impl From<PathBuf> for AnyPath {
    fn from(path: PathBuf) -> Self {
        Self(path)
    }
}

impl From<Spelling> for AnyPath {
    fn from(spelling: Spelling) -> Self {
        Self(match spelling {
            Spelling::Text(text) => text.into(),
            Spelling::Bytes(bytes) => path_from_bytes(&bytes),
        })
    }
}

impl From<AnyPath> for Spelling {
    fn from(AnyPath(path): AnyPath) -> Self {
        let text = path.into_os_string().into_string();
        match text {
            Ok(text) => Self::Text(with_slashes(&text)),
            Err(name) => Self::Bytes(name.into_encoded_bytes()),
        }
    }
}

#[cfg(unix)]
pub fn path_from_bytes(bytes: &[u8]) -> PathBuf {
    <std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(bytes).into()
}

#[cfg(not(unix))]
pub fn path_from_bytes(bytes: &[u8]) -> PathBuf {
    String::from_utf8_lossy(bytes).into_owned().into()
}

pub fn folder_of(file: &Path) -> &Path {
    file.parent().unwrap_or(Path::new(""))
}
