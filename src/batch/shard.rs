//! Splitting a batch by a hash of each item's name, so that no machine needs to ask another.

use std::fmt;
use std::path::Path;
use std::str::FromStr;

use xxhash_rust::xxh3::xxh3_64;

use crate::error::{Error, Result, ensure};

/// One of several parts of a batch, which are the same on every machine. It parses from `2/8` and
/// prints as `2-of-8`. The default is the whole.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Shard {
    number: u32,
    count: u32,
}

impl Default for Shard {
    fn default() -> Self {
        Self { number: 1, count: 1 }
    }
}

impl Shard {
    /// The `number`th of `count` parts, from 1.
    pub fn new(number: u32, count: u32) -> Result<Self> {
        ensure!((1..=count).contains(&number), "a shard is K/N, with K from 1 to N");
        Ok(Self { number, count })
    }

    /// The rule is documented, and may never change: a cluster may run several releases at once.
    pub(super) fn holds(self, name: &Path) -> bool {
        xxh3_64(&portable(name)) % u64::from(self.count) + 1 == u64::from(self.number)
    }

    /// Whether a name could be in both. The parts of one split have none in common.
    pub(super) fn may_meet(self, other: Self) -> bool {
        self.count != other.count || self.number == other.number
    }
}

/// A relative path's bytes, with `/` between its parts on every system.
pub fn portable(name: &Path) -> Vec<u8> {
    name.iter().map(|part| part.as_encoded_bytes()).collect::<Vec<_>>().join(&b'/')
}

impl FromStr for Shard {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let (number, count) = text.split_once('/').unwrap_or_default();
        let [number, count] = [number, count].map(|part| part.trim().parse().unwrap_or(0));
        Self::new(number, count)
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}-of-{}", self.number, self.count)
    }
}
