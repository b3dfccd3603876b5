//! Moving words between lanes.

use super::*;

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

/// The reverse of a [`gather`]: passes each lane and its record to `store`.
#[inline(always)]
pub(crate) fn scatter<S: Simd>(words: [U32<S>; 4], mut store: impl FnMut(usize, Quad)) {
    let vectors = transpose(words[0].token(), words);
    let _ = each!(vector in 0..4 => {
        let (low, high) = vectors[vector].split();
        let blocks = [low.split().0, low.split().1, high.split().0, high.split().1];
        each!(block in 0..4 => store(block * 4 + vector, blocks[block].to_array()))
    });
}

/// Transposes the 4x4 words in each 128-bit block of four vectors. Staying within the blocks keeps
/// to the shuffles that are fast everywhere.
#[inline]
#[simd]
pub(super) fn transpose<S: Simd>(_: S, vectors: [U32<S>; 4]) -> [U32<S>; 4] {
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
