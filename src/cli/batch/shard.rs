//! Splitting a batch by a hash of each item's name, so that no machine needs to ask another.

use std::fmt;
use std::path::Path;
use std::str::FromStr;

use xxhash_rust::xxh3::xxh3_64;

/// The `number`th of `count` parts, from 1. It prints as `2-of-8`, for file names.
#[derive(Debug, Clone, Copy)]
pub struct Shard {
    number: u32,
    count: u32,
}

impl Shard {
    /// The rule is documented, and may never change: a cluster may run several releases at once.
    pub fn holds(self, name: &Path) -> bool {
        xxh3_64(&portable(name)) % u64::from(self.count) + 1 == u64::from(self.number)
    }

    /// Whether a name could be in both. The parts of one split have none in common.
    pub fn may_meet(self, other: Self) -> bool {
        self.count != other.count || self.number == other.number
    }
}

/// A relative path's bytes, with `/` between its parts on every system.
pub fn portable(name: &Path) -> Vec<u8> {
    name.iter().map(|part| part.as_encoded_bytes()).collect::<Vec<_>>().join(&b'/')
}

impl FromStr for Shard {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        match text.split_once('/').map(|(k, n)| (k.trim().parse(), n.trim().parse())) {
            Some((Ok(number), Ok(count))) if (1..=count).contains(&number) => {
                Ok(Self { number, count })
            }
            _ => Err("it takes K/N, with K from 1 to N"),
        }
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}-of-{}", self.number, self.count)
    }
}
