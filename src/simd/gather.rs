//! Between records in memory and lanes in registers.
//!
//! Hardware gathers fetch one word for each lane, and are slow on many CPUs. Here data that is read
//! together is stored together, in records of four words, so one 16-byte load for each lane and a
//! transposition do the work of four gathers.

use bytemuck::Pod;
use fearless_simd::u32x4;

use super::*;

/// A record of four words, of any type.
pub(crate) type Quad = [u32; 4];

/// Four vectors: word `k` of the record `fetch(lane)` is in that lane of vector `k`.
#[inline(always)]
pub(crate) fn gather_with<S: Simd>(simd: S, fetch: impl Fn(usize) -> Quad) -> [U32<S>; 4] {
    transpose(each!(vector in 0..4 => {
        let [a, b, c, d] = each!(block in 0..4 => u32x4::load_array(simd, fetch(block * 4 + vector)));
        a.combine(b).combine(c.combine(d))
    }))
}

/// The same for the records that start at these elements of a slice. A start that is too near the
/// end reads the last record.
#[inline(always)]
pub(crate) fn gather<S: Simd, T: Pod>(simd: S, elements: &[T], starts: &Row<u32>) -> [U32<S>; 4] {
    let len = const { size_of::<Quad>() / size_of::<T>() };
    assert!(elements.len() >= len, "a gather needs at least one record");
    // Clamping, unlike a check, leaves no branch between the loads.
    let last = elements.len() - len;
    gather_with(
        simd,
        #[inline(always)]
        |lane| {
            let start = (starts[lane] as usize).min(last);
            bytemuck::pod_read_unaligned(bytemuck::cast_slice(&elements[start..][..len]))
        },
    )
}

/// For each lane, that entry of a table of sixteen.
#[inline(always)]
pub(crate) fn look_up<S: Simd>(table: &[u32; LANES], indices: U32<S>) -> U32<S> {
    let simd = indices.token();
    #[cfg(target_arch = "x86_64")]
    if let Some(found) = x86::look_up(table, indices) {
        return found;
    }
    U32::from_fn(
        simd,
        #[inline(always)]
        |lane| table[indices[lane] as usize % LANES],
    )
}

/// The reverse of a gather: passes each lane and its record to `store`.
#[inline(always)]
pub(crate) fn scatter<S: Simd>(words: [U32<S>; 4], mut store: impl FnMut(usize, Quad)) {
    let vectors = transpose(words);
    let _ = each!(vector in 0..4 => {
        let (low, high) = vectors[vector].split();
        let blocks = [low.split().0, low.split().1, high.split().0, high.split().1];
        each!(block in 0..4 => store(block * 4 + vector, blocks[block].to_array()))
    });
}

/// Transposes the 4x4 words in each 128-bit block of four vectors. Staying within the blocks keeps
/// to the shuffles that are fast everywhere.
#[inline(always)]
fn transpose<S: Simd>(vectors: [U32<S>; 4]) -> [U32<S>; 4] {
    #[cfg(target_arch = "x86_64")]
    if let Some(transposed) = x86::transpose(vectors) {
        return transposed;
    }
    let blocks = each!(block in 0..4 => {
        let [a, b, c, d] = each!(k in 0..4 => {
            let (low, high) = vectors[k].split();
            [low.split().0, low.split().1, high.split().0, high.split().1][block]
        });
        let ((ac_low, ac_high), (bd_low, bd_high)) = (a.interleave(c), b.interleave(d));
        let ((x, y), (z, w)) = (ac_low.interleave(bd_low), ac_high.interleave(bd_high));
        [x, y, z, w]
    });
    each!(k in 0..4 => blocks[0][k].combine(blocks[1][k]).combine(blocks[2][k].combine(blocks[3][k])))
}
