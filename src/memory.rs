//! Large arrays, on huge pages where Linux has them.
//!
//! That spares a page fault for every 4 KiB when an array is first written, and TLB misses when it is
//! read at random. A scan or a textured model becomes a picture about a sixth sooner. Lists that one
//! thread appends to are left alone: they gain nothing, and in a virtual machine they can lose.

use bytemuck::Zeroable;

/// `None` if there is not enough memory. No page is touched yet, so the threads that fill it share
/// the cost of that.
pub(crate) fn zeroed<T: Zeroable>(len: usize) -> Option<Vec<T>> {
    let mut list = bytemuck::try_zeroed_vec(len).ok()?;
    prefer_huge_pages(&mut list);
    Some(list)
}

/// Asks for huge pages under a list, if it is large enough to fill one.
#[cfg(target_os = "linux")]
fn prefer_huge_pages<T>(list: &mut [T]) {
    const HUGE_PAGE: usize = 2 << 20;
    let (start, bytes) = (list.as_mut_ptr().cast::<u8>(), size_of_val(list));
    if bytes < 3 * HUGE_PAGE / 2 {
        return;
    }
    let before = start.addr() % rustix::param::page_size();
    let (page, advice) = (start.wrapping_sub(before).cast(), rustix::mm::Advice::LinuxHugepage);
    // SAFETY: every page of the range holds some of the list, so it is mapped. This advice changes
    // neither the content nor the protection of a page. A kernel without huge pages refuses it.
    #[expect(unsafe_code)]
    let _ = unsafe { rustix::mm::madvise(page, before + bytes, advice) };
}

#[cfg(not(target_os = "linux"))]
fn prefer_huge_pages<T>(_: &mut [T]) {}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn small_and_large_arrays_have_their_length_and_start_as_zeros() {
        for len in [0, 5, (2 << 20) + 3] {
            let mut list = zeroed::<u32>(len).unwrap();
            assert_eq!((list.len(), list.iter().max()), (len, (len > 0).then_some(&0)));
            list.fill(2);
            assert_eq!(list.iter().sum::<u32>() as usize, 2 * len);
        }
        assert!(zeroed::<u32>(usize::MAX / 5).is_none());
    }
}
