//! The record files: one for each shard, so that no two processes write to the same.
//!
//! A run starts its file anew with the records that still hold, from whichever shard's file they
//! come, and then appends. So a finished shard's file has one line for each item, however often it
//! was interrupted, and a line that a kill tore is never continued.

use std::fs::{self, File};
use std::io::{self, BufRead, BufReader};
use std::path::{Path, PathBuf};

use super::digest::Digest;
use super::queue::Queue;
use super::record::Record;
use super::shard::Shard;
use crate::error::{Error, Result};
use crate::export::StagedFile;
use crate::parallel;

const PREFIX: &str = "records-";
const SUFFIX: &str = ".jsonl";

/// How many records are checked at once.
const LINES_AT_A_TIME: usize = 256;

pub struct Journal {
    path: PathBuf,
    file: File,
}

impl Journal {
    /// The file of a shard.
    pub fn path(out_dir: &Path, shard: Shard) -> PathBuf {
        out_dir.join(format!("{PREFIX}{shard}{SUFFIX}"))
    }

    /// Opens the shard's file, and ticks off in `queue` what was drawn with the settings
    /// `reusable` and has not changed since.
    pub fn resume(
        out_dir: &Path,
        shard: Shard,
        reusable: Option<&Digest>,
        queue: &mut Queue,
    ) -> Result<Self> {
        let path = Self::path(out_dir, shard);
        let cannot_write = |error| Error::io("write", &path, &error);
        let mut fresh = StagedFile::create(&path)?;
        let sources = sources(out_dir, shard).map_err(|error| Error::io("read", out_dir, &error));
        for source in sources? {
            let cannot_read = |error| Error::io("read", &source, &error);
            let mut lines = BufReader::new(File::open(&source).map_err(cannot_read)?).split(b'\n');
            let is_own = source == path;
            loop {
                let chunk = lines.by_ref().take(LINES_AT_A_TIME).collect::<io::Result<Vec<_>>>();
                let chunk = chunk.map_err(cannot_read)?;
                if chunk.is_empty() {
                    break;
                }
                let sift = |line: &Vec<u8>| {
                    let mut record = Record::parse(line)?;
                    let keep = match queue.input(&record.name) {
                        Some(input) => record.holds(&input, out_dir, reusable?),
                        // An earlier run had other inputs, and their records stay.
                        None => is_own,
                    };
                    keep.then_some(record)
                };
                for record in parallel::map(&chunk, sift).into_iter().flatten() {
                    if queue.input(&record.name).is_none() || queue.mark_done(&record.name) {
                        record
                            .write(&mut fresh)
                            .map_err(|error| Error::new(crate::ErrorKind::Io, error))?;
                    }
                }
            }
        }
        fresh.commit()?;
        let file = File::options().append(true).open(&path).map_err(cannot_write)?;
        Ok(Self { path, file })
    }

    /// The line is not buffered, so a kill loses no finished item.
    pub fn append(&mut self, record: &Record) -> Result<()> {
        record.write(&mut self.file).map_err(|error| Error::io("write", &self.path, &error))
    }
}

/// The files of the shards that may have drawn the same items as this one.
fn sources(out_dir: &Path, shard: Shard) -> io::Result<Vec<PathBuf>> {
    let shard_of = |name: &str| {
        name.strip_prefix(PREFIX)?.strip_suffix(SUFFIX)?.replace("-of-", "/").parse::<Shard>().ok()
    };
    let mut paths = Vec::new();
    for entry in fs::read_dir(out_dir)? {
        let other = entry?.file_name().to_str().and_then(shard_of);
        paths.extend(
            other.filter(|&other| shard.may_meet(other)).map(|other| Journal::path(out_dir, other)),
        );
    }
    paths.retain(|path| path.is_file());
    paths.sort();
    paths.dedup();
    Ok(paths)
}
