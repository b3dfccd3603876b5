//! The items of a shard. Their paths wait in a temporary file, and memory holds only a hash of each
//! name, which is enough to find clashes and to tick off what is done.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::io::{self, BufRead, BufReader, BufWriter, Seek, Write};
use std::path::{Path, PathBuf};

use tempfile::SpooledTempFile;
use xxhash_rust::xxh3::xxh3_128;

use super::inputs::Item;
use super::shard::{Shard, portable};
use crate::error::{Error, Result};

/// A queue that is shorter than this never reaches the disk.
const BYTES_IN_MEMORY: usize = 1 << 20;

pub struct Queue {
    shard: Shard,
    /// An item on each line, as JSON.
    spool: BufWriter<SpooledTempFile>,
    names: HashMap<Key, State>,
    /// What comes before the name in the inputs' paths: one for each input folder, as a rule.
    roots: Vec<PathBuf>,
    root_numbers: HashMap<PathBuf, u32>,
    offered: usize,
    len: usize,
    done: usize,
}

/// A name's hash, in small words so that the table needs no padding.
type Key = [u32; 3];

struct State {
    root: u32,
    is_done: bool,
}

impl Queue {
    pub fn new(shard: Shard) -> Self {
        let spool = BufWriter::new(SpooledTempFile::new(BYTES_IN_MEMORY));
        let (names, roots, root_numbers) = Default::default();
        Self { shard, spool, names, roots, root_numbers, offered: 0, len: 0, done: 0 }
    }

    /// Adds an item if it is this shard's and new. Of two files with one name, the second fails.
    pub fn offer(&mut self, mut item: Item) -> Result<()> {
        self.offered += 1;
        if !self.shard.holds(&item.name) {
            return Ok(());
        }
        let root = self.number_root(&item);
        match self.names.entry(key(&item.name)) {
            Entry::Vacant(place) => _ = place.insert(State { root, is_done: false }),
            Entry::Occupied(first) => {
                let first = self.roots[first.get().root as usize].join(&*item.name);
                let real = |path: &Path| path.canonicalize().unwrap_or_else(|_| path.to_owned());
                if real(&first) == real(&item.input) {
                    return Ok(());
                }
                let cause = format_args!("its outputs would replace those of {}", first.display());
                item.fault = Some(Error::invalid(cause).in_file(&item.input).to_string());
            }
        }
        self.len += 1;
        serde_json::to_writer(&mut self.spool, &item).map_err(unusable)?;
        self.spool.write_all(b"\n").map_err(unusable)
    }

    /// How many items there were for all shards together.
    pub fn offered(&self) -> usize {
        self.offered
    }

    pub fn len(&self) -> usize {
        self.len
    }

    /// The model that has this name, if it is one of the shard's.
    pub fn input(&self, name: &Path) -> Option<PathBuf> {
        Some(self.roots[self.names.get(&key(name))?.root as usize].join(name))
    }

    /// Marks an item as done, and returns whether it was still to do.
    pub fn mark_done(&mut self, name: &Path) -> bool {
        let state = self.names.get_mut(&key(name));
        let is_news = state.is_some_and(|state| !std::mem::replace(&mut state.is_done, true));
        self.done += usize::from(is_news);
        is_news
    }

    pub fn into_unfinished(self) -> Result<impl ExactSizeIterator<Item = Result<Item>>> {
        let Self { spool, mut names, len, done, .. } = self;
        let mut spool = spool.into_inner().map_err(|error| unusable(error.error()))?;
        spool.rewind().map_err(unusable)?;
        let parse = |line: io::Result<String>| Ok(serde_json::from_str::<Item>(&line?)?);
        // Only the first item of a name can be done; any other is a clash.
        let mut is_done =
            move |item: &Item| names.remove(&key(&item.name)).is_some_and(|state| state.is_done);
        let mut items = (BufReader::new(spool).lines().map(parse))
            .filter(move |item: &io::Result<Item>| !item.as_ref().is_ok_and(&mut is_done));
        let cut_short = || Err(io::ErrorKind::UnexpectedEof.into());
        Ok((done..len).map(move |_| items.next().unwrap_or_else(cut_short).map_err(unusable)))
    }

    fn number_root(&mut self, item: &Item) -> u32 {
        let root = item.input.ancestors().nth(item.name.iter().count()).unwrap_or(Path::new(""));
        *self.root_numbers.entry(root.to_owned()).or_insert_with(|| {
            self.roots.push(root.to_owned());
            self.roots.len() as u32 - 1
        })
    }
}

fn key(name: &Path) -> Key {
    let hash = xxh3_128(&portable(name));
    [0, 32, 64].map(|shift| (hash >> shift) as u32)
}

fn unusable(error: impl std::fmt::Display) -> Error {
    Error::io("keep the list of models", &std::env::temp_dir(), &error)
}
