//! How much a file may ask for, and allocation that fails with an error instead of an abort.

use std::io::Read;

use crate::error::{Error, ErrorKind, Result};
use crate::memory;
use crate::scene::part::MAX_PRIMITIVES;

/// The most positions, normals or uvs: enough for triangles that share none.
pub const MAX_VERTICES: usize = 3 * MAX_PRIMITIVES;

/// The most corners of one face.
pub const MAX_CORNERS: usize = 250_000;

/// The most nodes on a path from a root, and the most XML elements around another.
pub const MAX_DEPTH: usize = 1024;

/// The longest line of a text file in bytes, with the lines that continue it.
pub const MAX_LINE: usize = 64 << 20;

/// The most bytes that all of a model's decoded textures may take.
pub const MAX_TEXTURE_MEMORY: u64 = 8 << 30;

/// The longest file that is held in memory whole. A GLB's header can describe no more.
pub const MAX_WHOLE_FILE: u64 = 4 << 30;

/// The most bytes that a model's compressed geometry, or an archive, may unpack to.
pub const MAX_UNPACKED: u64 = 4 << 30;

/// Refuses `count` of `what` if that is more than `limit`.
pub fn check(count: u64, limit: usize, what: &str) -> Result<()> {
    if count > limit as u64 {
        // Sums saturate.
        let count = if count == u64::MAX { "too many".into() } else { count.to_string() };
        return Err(Error::limit(format_args!("{count} {what}; the limit is {limit}")));
    }
    Ok(())
}

/// It saturates on a 32-bit target, where a cast would wrap around.
pub fn to_usize(count: u64) -> usize {
    usize::try_from(count).unwrap_or(usize::MAX)
}

pub fn check_vertices(count: u64) -> Result<()> {
    check(count, MAX_VERTICES, "vertices")
}

pub fn check_primitives(count: u64) -> Result<()> {
    check(count, MAX_PRIMITIVES, "triangles, lines and points")
}

pub fn check_corners(count: usize) -> Result<()> {
    check(count as u64, MAX_CORNERS, "corners in one face")
}

/// What passes fits in a `usize` on a 32-bit target too.
pub fn check_unpacked(bytes: u64, what: &str) -> Result<()> {
    check(bytes, to_usize(MAX_UNPACKED), what)
}

/// Makes room for `more` items.
#[inline]
pub fn reserve<T>(list: &mut Vec<T>, more: usize) -> Result<()> {
    if list.capacity() - list.len() >= more { Ok(()) } else { grow(list, more) }
}

#[cold]
fn grow<T>(list: &mut Vec<T>, more: usize) -> Result<()> {
    // Doubling can fail where the exact size still fits.
    let reserved = list.try_reserve(more).or_else(|_| list.try_reserve_exact(more));
    reserved.map_err(|_| out_of_memory::<T>(list.len().saturating_add(more)))
}

/// See [`memory::zeroed`].
pub fn zeroed<T: bytemuck::Zeroable>(len: usize) -> Result<Vec<T>> {
    memory::zeroed(len).ok_or_else(|| out_of_memory::<T>(len))
}

fn out_of_memory<T>(len: usize) -> Error {
    let bytes = len.saturating_mul(size_of::<T>());
    Error::limit(format_args!("not enough memory: {} MiB more are needed", bytes >> 20))
}

pub fn append<T: Copy>(list: &mut Vec<T>, items: &[T]) -> Result<()> {
    reserve(list, items.len())?;
    list.extend_from_slice(items);
    Ok(())
}

pub fn resize<T: Clone>(list: &mut Vec<T>, len: usize, filler: T) -> Result<()> {
    reserve(list, len.saturating_sub(list.len()))?;
    list.resize(len, filler);
    Ok(())
}

pub fn collect<T>(items: impl ExactSizeIterator<Item = T>) -> Result<Vec<T>> {
    let mut list = Vec::new();
    reserve(&mut list, items.len())?;
    list.extend(items);
    Ok(list)
}

/// All that `reader` holds, which is `len` bytes if that is known.
pub fn read_whole(reader: impl Read, len: Option<u64>) -> Result<Vec<u8>> {
    let check_len = |len: u64| match len {
        ..=MAX_WHOLE_FILE => Ok(to_usize(len)),
        _ => Err(Error::limit(format_args!("longer than {} GiB, the limit", MAX_WHOLE_FILE >> 30))),
    };
    let mut bytes = Vec::new();
    reserve(&mut bytes, check_len(len.unwrap_or(0))?)?;
    check_len(reader.take(MAX_WHOLE_FILE + 1).read_to_end(&mut bytes).map_err(unreadable)? as u64)?;
    Ok(bytes)
}

/// A failed read of a file that the caller will name.
pub fn unreadable(error: std::io::Error) -> Error {
    let kind = match error.kind() {
        std::io::ErrorKind::OutOfMemory => ErrorKind::Limit,
        std::io::ErrorKind::InvalidData => ErrorKind::Format,
        _ => ErrorKind::Io,
    };
    Error::new(kind, format_args!("cannot read: {error}"))
}

/// Fills `buffer` unless the file ends first, and returns how many bytes it got.
pub fn read_up_to(reader: &mut impl Read, buffer: &mut [u8]) -> Result<usize> {
    let mut filled = 0;
    while filled < buffer.len() {
        match reader.read(&mut buffer[filled..]) {
            Ok(0) => break,
            Ok(count) => filled += count,
            Err(error) if error.kind() == std::io::ErrorKind::Interrupted => {}
            Err(error) => return Err(unreadable(error)),
        }
    }
    Ok(filled)
}
