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
pub(crate) fn gather<S: Simd>(simd: S, fetch: impl Fn(usize) -> Quad) -> [U32<S>; 4] {
    transpose(each!(vector in 0..4 => {
        let [a, b, c, d] = each!(k in 0..4 => u32x4::load_array(simd, fetch(vector * 4 + k)));
        a.combine(b).combine(c.combine(d))
    }))
}

/// The same for records that start at any element of a slice, and are `N` elements long.
#[inline(always)]
pub(crate) fn gather_unaligned<S: Simd, T: Pod, const N: usize>(
    simd: S,
    elements: &[T],
    starts: &Row<u32>,
) -> [U32<S>; 4] {
    gather(
        simd,
        #[inline(always)]
        |lane| {
            let start = starts[lane] as usize;
            bytemuck::pod_read_unaligned(bytemuck::cast_slice(&elements[start..start + N]))
        },
    )
}

/// Sixteen records, in order, to a vector for each word.
#[inline(always)]
fn transpose<S: Simd>([a, b, c, d]: [U32<S>; 4]) -> [U32<S>; 4] {
    let ((even_ab, odd_ab), (even_cd, odd_cd)) = (a.deinterleave(b), c.deinterleave(d));
    let ((x, z), (y, w)) = (even_ab.deinterleave(even_cd), odd_ab.deinterleave(odd_cd));
    [x, y, z, w]
}

/// A vector for each word to sixteen records, in order.
#[inline(always)]
pub(crate) fn scatter<S: Simd>([x, y, z, w]: [U32<S>; 4]) -> [Quad; LANES] {
    let ((even_ab, even_cd), (odd_ab, odd_cd)) = (x.interleave(z), y.interleave(w));
    let ((a, b), (c, d)) = (even_ab.interleave(odd_ab), even_cd.interleave(odd_cd));
    bytemuck::cast([a.to_array(), b.to_array(), c.to_array(), d.to_array()])
}
