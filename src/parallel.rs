//! Parallel loops, in the caller's rayon pool.
//!
//! Each item is one task, so callers cut their work into chunks, by the input's size and never by
//! the thread count. Results come back in the items' order.
//!
//! rayon's iterators are compiled anew for every closure, which would make them an eighth of
//! this crate's machine code. These loops share one copy, at the price of an indirect call for each task.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Mutex, OnceLock, PoisonError};

use rayon::prelude::*;

/// The elements of a task that spends a few cycles on each.
pub(crate) const CHUNK: usize = 1 << 16;

/// Runs `task` on every item.
pub(crate) fn for_each<T: Send>(items: impl IntoIterator<Item = T>, task: impl Fn(T) + Sync) {
    let slots: Vec<_> = items.into_iter().map(|item| Mutex::new(Some(item))).collect();
    for_each_index(slots.len(), &|index| {
        let item = slots[index].lock().unwrap_or_else(PoisonError::into_inner).take();
        item.into_iter().for_each(&task);
    });
}

/// What `task` makes of every item.
pub(crate) fn map<T: Send, R: Send>(
    items: impl IntoIterator<Item = T>,
    task: impl Fn(T) -> R + Sync,
) -> Vec<R> {
    let mut slots: Vec<_> = items.into_iter().map(|item| (Some(item), None)).collect();
    for_each(&mut slots, |(item, result)| *result = item.take().map(&task));
    slots.into_iter().filter_map(|(_, result)| result).collect()
}

/// Whether `test` holds for any element. A chunk has no early exit, so that its loop is vectorized.
pub(crate) fn any<T: Sync>(elements: &[T], test: impl Fn(&T) -> bool + Sync) -> bool {
    let found = AtomicBool::new(false);
    for_each_index(elements.len().div_ceil(CHUNK), &|index| {
        let chunk = elements[index * CHUNK..].iter().take(CHUNK);
        if !found.load(Relaxed) && chunk.fold(false, |any, element| any | test(element)) {
            found.store(true, Relaxed);
        }
    });
    found.into_inner()
}

/// Sorts numbers. Callers pack their keys and values into them.
pub(crate) fn sort(numbers: &mut [u64]) {
    numbers.par_sort_unstable();
}

/// `OnceLock::get_or_init` with the work outside the lock. A rayon worker that waited inside it
/// could pick up a task that asks for the same value, and wait for itself.
pub(crate) fn cached<T>(cache: &OnceLock<T>, compute: impl FnOnce() -> T) -> &T {
    cache.get().unwrap_or_else(|| {
        let value = compute();
        cache.get_or_init(|| value)
    })
}

fn for_each_index(count: usize, task: &(dyn Fn(usize) + Sync)) {
    match count {
        0 => {}
        1 => task(0),
        _ => (0..count).into_par_iter().with_max_len(1).for_each(task),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn results_keep_the_order_of_their_items() {
        for count in [0, 1, 1000] {
            assert!(map(0..count, |k| k * 2).into_iter().eq((0..count).map(|k| k * 2)));
        }
    }

    #[test]
    fn an_element_is_found_in_any_chunk() {
        let numbers: Vec<usize> = (0..2 * CHUNK + 1).collect();
        let found = [0, CHUNK, 2 * CHUNK, 2 * CHUNK + 1].map(|k| any(&numbers, |&n| n == k));
        assert_eq!(found, [true, true, true, false]);
    }
}
