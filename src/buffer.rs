//! Large zeroed arrays that are read at random: texels and vertices.
//!
//! On Linux they ask for huge pages. That spares a fault for every 4 KiB when they are first
//! written, and a TLB miss for every row of a texture after that.

use std::ops::{Deref, DerefMut};

use bytemuck::Pod;
use memmap2::MmapMut;

const HUGE_PAGE: usize = 2 << 20;

/// An array of a fixed length.
pub(crate) struct Buffer<T>(Storage<T>);

enum Storage<T> {
    Heap(Vec<T>),
    /// The mapping, and how many of its bytes are in use.
    Mapped(MmapMut, usize),
}

impl<T: Pod> Buffer<T> {
    /// `None` if there is not enough memory. No page is touched yet, so the threads that fill it
    /// share the cost of that.
    pub fn zeroed(len: usize) -> Option<Self> {
        let bytes = len.checked_mul(size_of::<T>())?;
        if bytes < 2 * HUGE_PAGE || !cfg!(target_os = "linux") {
            return bytemuck::try_zeroed_vec(len)
                .ok()
                .map(|elements| Self(Storage::Heap(elements)));
        }
        let mapping = MmapMut::map_anon(bytes.checked_next_multiple_of(HUGE_PAGE)?).ok()?;
        // A kernel without huge pages refuses, and small ones serve as well.
        #[cfg(target_os = "linux")]
        let _ = mapping.advise(memmap2::Advice::HugePage);
        Some(Self(Storage::Mapped(mapping, bytes)))
    }
}

impl<T> Default for Buffer<T> {
    fn default() -> Self {
        Self(Storage::Heap(Vec::new()))
    }
}

impl<T: Pod> Deref for Buffer<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        match &self.0 {
            Storage::Heap(elements) => elements,
            Storage::Mapped(mapping, bytes) => bytemuck::cast_slice(&mapping[..*bytes]),
        }
    }
}

impl<T: Pod> DerefMut for Buffer<T> {
    fn deref_mut(&mut self) -> &mut [T] {
        match &mut self.0 {
            Storage::Heap(elements) => elements,
            Storage::Mapped(mapping, bytes) => bytemuck::cast_slice_mut(&mut mapping[..*bytes]),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn small_and_large_buffers_have_their_length_and_start_as_zeros() {
        for len in [0, 5, HUGE_PAGE + 3] {
            let mut buffer = Buffer::<u32>::zeroed(len).unwrap();
            assert_eq!((buffer.len(), buffer.iter().max()), (len, (len > 0).then_some(&0)));
            buffer.fill(2);
            assert_eq!(buffer.iter().sum::<u32>() as usize, 2 * len);
        }
        assert!(Buffer::<u32>::zeroed(usize::MAX / 5).is_none());
    }
}
