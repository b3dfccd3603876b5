//! A model file as a reader gets it, and what its first bytes tell.

use std::io::Read;

use super::{limits, text};
use crate::error::{Error, Result};

/// The bytes at a file's start by which its format is told.
pub(super) const HEAD_LEN: usize = 4096;

/// A file that is being read: its head, the rest, and its length unless it is a pipe.
pub(super) struct Source<'a> {
    pub head: &'a [u8],
    pub rest: &'a mut dyn Read,
    pub len: Option<u64>,
}

impl<'a> Source<'a> {
    /// What `read` makes of a file, which has `len` bytes if that is known.
    pub fn with<T>(
        mut file: &mut dyn Read,
        len: Option<u64>,
        read: impl FnOnce(Source) -> Result<T>,
    ) -> Result<T> {
        let mut head = [0; HEAD_LEN];
        let head_len = limits::read_up_to(&mut file, &mut head)?;
        let len = if head_len < HEAD_LEN { Some(head_len as u64) } else { len };
        read(Source { head: &head[..head_len], rest: file, len })
    }

    /// All its bytes as they are.
    pub fn bytes(self) -> Result<Vec<u8>> {
        limits::read_whole(self.head.chain(self.rest), self.len)
    }

    /// All its [`text`](Self::text).
    pub fn whole_text(self) -> Result<Vec<u8>> {
        let len = self.len;
        limits::read_whole(self.text(), len)
    }

    /// The content as text, whatever its encoding.
    pub fn text(self) -> impl Read + 'a {
        text::without_encoding(self.head, self.rest)
    }

    /// Whether the file is exactly as long as a binary STL with its count of triangles.
    pub fn has_binary_stl_length(&self) -> bool {
        let count = self.head.get(80..).and_then(<[u8]>::first_chunk).copied();
        count.is_some_and(|count| self.len == Some(84 + 50 * u64::from(u32::from_le_bytes(count))))
    }

    /// Whether the head holds no NUL, which a binary STL's count of triangles nearly always does.
    pub fn is_plain_text(&self) -> bool {
        text::is_utf16(self.head) || !self.head.contains(&0)
    }

    /// Whether the head holds more control bytes than stray ones and padding explain.
    pub fn is_binary(&self) -> bool {
        let is_control = |byte: &u8| matches!(byte, 0..=8 | 14..=25 | 28..=31);
        // A run of NULs counts once, since it may be padding.
        let runs = self.head.chunk_by(|a, b| (a, b) == (&0, &0));
        let controls = runs.filter(|run| is_control(&run[0])).count();
        !text::is_utf16(self.head) && controls > 1 + self.head.len() / 64
    }
}

pub(super) fn refuse_lfs_pointer(content: &[u8]) -> Result<()> {
    if content.starts_with(b"version https://git-lfs") {
        return Err(Error::format("this is a Git LFS pointer; `git lfs pull` gets the real file"));
    }
    Ok(())
}
