//! Telling whether a file is still what it was.
//!
//! As in Git, an unchanged status spares reading the file, and otherwise the content decides. So
//! touching or copying a data set draws nothing again, and an edit that restores the date does.

use std::fs::{File, Metadata};
use std::io::{self, Read};
use std::path::Path;
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::{Xxh3Default, xxh3_64};

use super::digest::hex;
use super::paths::AnyPath;

#[derive(Serialize, Deserialize)]
pub struct Stamp {
    /// From the folder that the stamp was taken in.
    path: AnyPath,
    bytes: u64,
    /// The content's hash; none if it is not known what the content was.
    xxh3: Option<String>,
    /// A hash of what the file system changes with every write.
    stat: String,
}

impl Stamp {
    /// With `read_at`, a file that has changed since then gets a stamp that never holds.
    pub fn take(folder: &Path, path: &Path, read_at: Option<SystemTime>) -> Self {
        let (xxh3, status) = (content(path).ok(), path.metadata().ok());
        let is_settled = |status: &Metadata| {
            // A time that is still to come is another machine's clock, not a change.
            read_at.is_none_or(|time| !(time..=SystemTime::now()).contains(&identity(status).0))
        };
        Self {
            path: AnyPath::relative_to(folder, path),
            bytes: status.as_ref().map_or(0, Metadata::len),
            xxh3: xxh3.filter(|_| status.as_ref().is_some_and(is_settled)),
            stat: status.as_ref().map(stat).unwrap_or_default(),
        }
    }

    /// Whether the file has the same content. If so, the stamp takes on its present status.
    pub fn holds(&mut self, folder: &Path) -> bool {
        let path = folder.join(&*self.path);
        let (Ok(status), Some(xxh3)) = (path.metadata(), &self.xxh3) else { return false };
        let before = std::mem::replace(&mut self.stat, stat(&status));
        (status.is_file() && status.len() == self.bytes)
            && (before == self.stat || content(&path).is_ok_and(|now| now == *xxh3))
    }
}

fn content(path: &Path) -> io::Result<String> {
    let (mut file, mut hash, mut block) = (File::open(path)?, Xxh3Default::new(), [0; 32 << 10]);
    loop {
        match file.read(&mut block)? {
            0 => return Ok(hex(hash.digest())),
            len => hash.update(&block[..len]),
        }
    }
}

fn stat(status: &Metadata) -> String {
    let (changed, number) = identity(status);
    let nanoseconds = changed.duration_since(UNIX_EPOCH).unwrap_or(Duration::ZERO).as_nanos();
    hex(xxh3_64([nanoseconds, number.into()].map(u128::to_le_bytes).as_flattened()))
}

/// The file's ctime, which no program can set, and its inode number.
#[cfg(unix)]
fn identity(status: &Metadata) -> (SystemTime, u64) {
    use std::os::unix::fs::MetadataExt;
    let since_epoch = Duration::new(status.ctime().unsigned_abs(), status.ctime_nsec() as u32);
    (UNIX_EPOCH.checked_add(since_epoch).unwrap_or(UNIX_EPOCH), status.ino())
}

#[cfg(not(unix))]
fn identity(status: &Metadata) -> (SystemTime, u64) {
    (status.modified().unwrap_or(UNIX_EPOCH), 0)
}
