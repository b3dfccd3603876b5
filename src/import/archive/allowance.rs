//! How much an archive may unpack to, with all the archives inside it.

use crate::error::{Error, Result};
use crate::import::limits::MAX_UNPACKED;

/// Any archive may unpack to this much, and to so many times its own length more. Meshes pack to a
/// twentieth at best, and deflate's limit is a thousandth.
const FREE: u64 = 256 << 20;
const RATIO: u64 = 100;

#[derive(Default)]
pub struct Allowance {
    /// Set by the outermost archive.
    limit: Option<u64>,
    spent: u64,
}

impl Allowance {
    pub fn start(&mut self, packed_len: usize) {
        self.limit.get_or_insert((FREE + RATIO * packed_len as u64).min(MAX_UNPACKED));
    }

    pub fn left(&self) -> u64 {
        self.limit.unwrap_or(0).saturating_sub(self.spent)
    }

    pub fn spend(&mut self, bytes: u64) -> Result<()> {
        if bytes > self.left() {
            return Err(Error::limit(format_args!(
                "the archive unpacks to more than {} MiB; the limit is {} MiB plus {RATIO} times its size, up to {} GiB",
                self.limit.unwrap_or(0) >> 20,
                FREE >> 20,
                MAX_UNPACKED >> 30
            )));
        }
        self.spent += bytes;
        Ok(())
    }
}
