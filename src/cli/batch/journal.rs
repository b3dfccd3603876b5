//! The record files: one for each shard, so that no two processes write to the same.
//!
//! A run starts its file anew with the records that still hold, from whichever shard's file they
//! come, and then appends. So a finished shard's file has one line for each item, however often it
//! was interrupted, and a line that a kill tore is never continued.

use std::fs::{self, File};
use std::io::{self, BufRead, BufReader};
use std::path::{Path, PathBuf};

use rastrum::export::StagedFile;
use rayon::prelude::*;

use super::queue::Queue;
use super::record::Record;
use super::shard::Shard;
use crate::cli::console::{Failure, Result};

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

    /// Opens the file at `path`, and ticks off in `queue` what was drawn with the settings
    /// `reusable` and has not changed since.
    pub fn resume(
        path: PathBuf,
        out_dir: &Path,
        reusable: Option<&str>,
        queue: &mut Queue,
    ) -> Result<Self> {
        let cannot_write = |error| Failure::io("write", &path, error);
        let mut fresh = StagedFile::create(&path)?;
        for source in sources(out_dir).map_err(|error| Failure::io("read", out_dir, error))? {
            let cannot_read = |error| Failure::io("read", &source, error);
            let mut lines = BufReader::new(File::open(&source).map_err(cannot_read)?).split(b'\n');
            let is_own = source.file_name() == path.file_name();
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
                for record in chunk.par_iter().filter_map(sift).collect::<Vec<_>>() {
                    if queue.input(&record.name).is_none() || queue.tick_off(&record.name) {
                        record.write(&mut fresh).map_err(Failure::new)?;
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
        record.write(&mut self.file).map_err(|error| Failure::io("write", &self.path, error))
    }
}

/// Every shard's file, in order of name.
fn sources(out_dir: &Path) -> io::Result<Vec<PathBuf>> {
    let mut paths = Vec::new();
    for entry in fs::read_dir(out_dir)? {
        let name = entry?.file_name();
        let is_records = |name: &str| name.starts_with(PREFIX) && name.ends_with(SUFFIX);
        if name.to_str().is_some_and(is_records) && out_dir.join(&name).is_file() {
            paths.push(out_dir.join(name));
        }
    }
    paths.sort();
    Ok(paths)
}
