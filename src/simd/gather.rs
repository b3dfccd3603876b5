//! From records in memory to lanes in registers.
//!
//! Hardware gathers fetch one word for each lane, and are slow on many CPUs. Here data that is read
//! together is stored together, so one 16-byte load for each lane and a transposition do the work
//! of four gathers.
//!
//! It takes `unsafe` code. Sixteen bounds checks cost more than the
//! sixteen loads that they guard, so one vector comparison checks all the lanes instead.

use bytemuck::Pod;
use fearless_simd::u32x4;

use super::shuffle::transpose;
use super::*;

/// A record of four words, of any type.
pub(crate) type Quad = [u32; 4];

/// Four vectors: in each lane, the four words that start at the element `indices[lane]`.
///
/// An element may be shorter than that; the rest is then from its neighbours. Words past the end of
/// the slice are 0.
#[inline(always)]
pub(crate) fn gather<S: Simd, T: Pod>(simd: S, elements: &[T], indices: &Row<u32>) -> [U32<S>; 4] {
    let bytes: &[u8] = bytemuck::cast_slice(elements);
    // A whole record fits at each index below this.
    let limit =
        bytes.len().checked_sub(size_of::<Quad>()).map_or(0, |last| last / size_of::<T>() + 1);
    let limit = u32::try_from(limit).unwrap_or(u32::MAX);
    if !U32::load_array(simd, **indices).simd_lt(limit).all_true() {
        let words = gather_near_the_end(bytes, size_of::<T>(), indices);
        return each!(k in 0..4 => U32::load_array(simd, words[k]));
    }
    gather_with(
        simd,
        #[inline(always)]
        |lane| {
            let offset = indices.load(lane) as usize * size_of::<T>();
            // SAFETY: every index was just found to be below `limit`, so `offset + 16` is at most
            // `bytes.len()`. `indices` is borrowed, so it has not changed since. The bytes are
            // initialized, any 16 of them are a valid `Quad`, and the read needs no alignment.
            #[expect(unsafe_code)]
            unsafe {
                bytes.as_ptr().add(offset).cast::<Quad>().read_unaligned()
            }
        },
    )
}

impl Row<u32> {
    /// One lane, by a load from memory. Left to itself, the compiler works out addresses in vector
    /// registers and extracts them one by one, which is slower.
    #[inline(always)]
    pub fn load(&self, lane: usize) -> u32 {
        // SAFETY: the pointer comes from a reference.
        #[expect(unsafe_code)]
        unsafe {
            std::ptr::read_volatile(&self[lane])
        }
    }
}

/// Four vectors: in each lane, the words of `record(lane)`.
#[inline(always)]
pub(crate) fn gather_with<S: Simd>(simd: S, record: impl Fn(usize) -> Quad) -> [U32<S>; 4] {
    let vectors = each!(vector in 0..4 => {
        let [a, b, c, d] = each!(block in 0..4 => u32x4::load_array(simd, record(block * 4 + vector)));
        a.combine(b).combine(c.combine(d))
    });
    transpose(simd, vectors)
}

#[cold]
#[inline(never)]
fn gather_near_the_end(bytes: &[u8], stride: usize, indices: &Row<u32>) -> [[u32; LANES]; 4] {
    let mut words = [[0; LANES]; 4];
    for (lane, &index) in indices.iter().enumerate() {
        let rest = bytes.get((index as usize).saturating_mul(stride)..).unwrap_or_default();
        for (vector, word) in words.iter_mut().zip(rest.as_chunks().0) {
            vector[lane] = u32::from_ne_bytes(*word);
        }
    }
    words
}

/// The vector at each index.
#[inline(always)]
pub(crate) fn gather_vectors<S: Simd>(simd: S, vectors: &[[f32; 3]], indices: &Row<u32>) -> V3<S> {
    let words = gather(simd, vectors, indices);
    V3(each!(k in 0..3 => words[k].bitcast()))
}

/// A [`gather`] of sixteen elements in a row, from `first` on.
#[inline(always)]
pub(crate) fn gather_run<S: Simd, T: Pod>(simd: S, elements: &[T], first: usize) -> [U32<S>; 4] {
    let bytes: &[u8] = bytemuck::cast_slice(&elements[first..]);
    match bytes.get(..(LANES - 1) * size_of::<T>() + size_of::<Quad>()) {
        Some(run) => gather_with(
            simd,
            #[inline(always)]
            |lane| bytemuck::pod_read_unaligned(&run[lane * size_of::<T>()..][..size_of::<Quad>()]),
        ),
        None => {
            let words = gather_near_the_end(bytes, size_of::<T>(), &LANE_NUMBERS);
            each!(k in 0..4 => U32::load_array(simd, words[k]))
        }
    }
}

/// Asks for an element to be brought into the cache. Unlike a load, this holds nothing up.
#[inline(always)]
pub(crate) fn prefetch<T>(elements: &[T], index: usize) {
    let _address = elements.as_ptr().wrapping_add(index);
    #[cfg(target_arch = "x86_64")]
    x86::prefetch(_address.cast());
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_every_record_and_nothing_past_the_end() {
        for (len, &cap) in
            (0..20).flat_map(|len| crate::testing::simd_levels().iter().map(move |cap| (len, cap)))
        {
            let elements: Vec<[u32; 3]> =
                (0..len).map(|k| [3 * k + 1, 3 * k + 2, 3 * k + 3]).collect();
            for indices in
                [std::array::from_fn(|lane| 15 - lane as u32), [len.wrapping_sub(1); LANES]]
            {
                let words = dispatch!(SimdLevel::best(Some(cap)).1, simd => {
                    gather(simd, &elements, &Row(indices)).map(|vector| *vector)
                });
                for (word, lane) in (0..4).flat_map(|word| (0..LANES).map(move |lane| (word, lane)))
                {
                    let expected = elements.as_flattened().get(indices[lane] as usize * 3 + word);
                    assert_eq!(words[word][lane], expected.copied().unwrap_or(0));
                }
            }
        }
    }
}
