//! Trilinear texture filtering in 16-bit integers.

use fearless_simd::i16x32;

use crate::scene::material::{Map, Wrap};
use crate::scene::texture::{MipChain, TEXEL_ONE};
use crate::simd::math::{clamp, complement, log2, saturate};
use crate::simd::*;

/// The eight weights of a sample add up to exactly this, so a flat colour stays what it is.
const WEIGHT_ONE: i32 = 1 << 14;

/// Positions between texels have this many bits.
const FRACTION_BITS: u32 = 8;
const TEXEL: i32 = 1 << FRACTION_BITS;

/// Texture coordinates, and their change per pixel across and down.
#[derive(Clone, Copy)]
pub(super) struct Uv<S: Simd> {
    pub at: [F32<S>; 2],
    pub per_x: [F32<S>; 2],
    pub per_y: [F32<S>; 2],
}

/// Red, green and blue.
#[inline(always)]
pub(super) fn rgb<S: Simd>(map: &Map, uv: &Uv<S>) -> V3<S> {
    V3(sample::<S, 0, 3>(uv.at[0].token(), map, uv))
}

#[inline(always)]
pub(super) fn alpha<S: Simd>(map: &Map, uv: &Uv<S>) -> F32<S> {
    sample::<S, 3, 1>(uv.at[0].token(), map, uv)[0]
}

/// `COUNT` channels, starting with channel `FIRST`.
#[simd]
fn sample<S: Simd, const FIRST: usize, const COUNT: usize>(
    simd: S,
    map: &Map,
    uv: &Uv<S>,
) -> [F32<S>; COUNT] {
    let chain = map.texture.chain();
    let columns = map.uv_to_image.to_cols_array_2d();
    let transform = each!(row in 0..2 => each!(column in 0..3 => columns[column][row] as f32));
    let at = each!(k in 0..2 => {
        let [per_u, per_v, offset] = transform[k];
        fold(uv.at[0] * per_u + uv.at[1] * per_v + offset, map.wrap[k])
    });
    let [across, down] = each!(direction in 0..2 => {
        let step = [uv.per_x, uv.per_y][direction];
        let [s, t] = each!(k in 0..2 => {
            let size = chain.size[k] as f32;
            step[0] * (transform[k][0] * size) + step[1] * (transform[k][1] * size)
        });
        s * s + t * t
    });
    let texels_squared = across.simd_gt(down).select(across, down);
    let detail = log2(clamp(texels_squared, 1.0, f32::MAX)) * 0.5;
    let detail = detail.min((chain.level_count - 1) as f32) * WEIGHT_ONE as f32;
    let detail = detail.to_int::<I32<S>>();
    let (level, coarse_weight) = (detail >> WEIGHT_ONE.ilog2(), detail & (WEIGHT_ONE - 1));
    let blocky = detail.simd_eq(0) & Mask::splat(simd, map.blocky);

    let mut sums = [I32::splat(simd, 0); COUNT];
    let taps = Taps { chain, wrap: map.wrap, at, blocky };
    taps.add::<FIRST, COUNT>(level, -coarse_weight + WEIGHT_ONE, &mut sums);
    if coarse_weight.simd_ne(0).any_true() {
        let coarser = (level + 1).min(chain.level_count as i32 - 1);
        taps.add::<FIRST, COUNT>(coarser, coarse_weight, &mut sums);
    }
    let mut channels = [F32::splat(simd, 0.0); COUNT];
    for (channel, sum) in channels.iter_mut().zip(sums) {
        *channel = sum.to_float::<F32<S>>() * (f32::from(TEXEL_ONE) * WEIGHT_ONE as f32).recip();
    }
    channels
}

/// Brings a coordinate into `0..=1`. Whatever comes in, the result is in range.
#[inline(always)]
fn fold<S: Simd>(at: F32<S>, wrap: Wrap) -> F32<S> {
    saturate(match wrap {
        Wrap::Repeat => at - at.floor(),
        Wrap::Clamp => at,
        Wrap::Mirror => complement((at - (at * 0.5).floor() * 2.0 - 1.0).abs()),
    })
}

/// Sixteen places in a texture.
struct Taps<'a, S: Simd> {
    chain: &'a MipChain,
    wrap: [Wrap; 2],
    at: [F32<S>; 2],
    /// The lanes that take the nearest texel.
    blocky: Mask<S>,
}

impl<S: Simd> Taps<'_, S> {
    /// Adds the bilinear samples of one level, times `weight`.
    #[inline(always)]
    fn add<const FIRST: usize, const COUNT: usize>(
        &self,
        level: I32<S>,
        weight: I32<S>,
        sums: &mut [I32<S>; COUNT],
    ) {
        let simd = level.token();
        let size =
            each!(k in 0..2 => (I32::splat(simd, self.chain.size[k] as i32) >> level).max(1));
        let [(left, across), (top, down)] = each!(k in 0..2 => self.split(k, size[k]));
        let bottom = (top + 1).simd_eq(size[1]).select(I32::splat(simd, 0), top + 1);
        let bytes_of_level = (level * 0x0404_0404 + 0x0302_0100).to_bytes();
        let start =
            U32::load_array(simd, self.chain.starts).swizzle_dyn(bytes_of_level).cast_signed();

        let bottom_weight = (weight * down) >> FRACTION_BITS;
        for (row, weight) in [(top, weight - bottom_weight), (bottom, bottom_weight)] {
            let right_weight = (weight * across) >> FRACTION_BITS;
            let weights = ((weight - right_weight) | (right_weight << 16)).bitcast::<i16x32<S>>();
            let index = Row(*(start + row * (size[0] + 1) + left).cast_unsigned());
            let words = gather_unaligned::<S, _, 2>(simd, &self.chain.texels, &index);
            for (k, sum) in sums.iter_mut().enumerate() {
                // The left and the right texel's channel, as the halves of one word.
                let (left, right) = (words[(FIRST + k) / 2], words[(FIRST + k) / 2 + 2]);
                let pair = match (FIRST + k) % 2 {
                    0 => (left & 0xffff) | (right << 16),
                    _ => (left >> 16) | (right & 0xffff_0000),
                };
                *sum += pair.bitcast::<i16x32<S>>().pairwise_dot_product(weights);
            }
        }
    }

    /// Along one axis: the first of the two texels, and the share of the second.
    #[inline(always)]
    fn split(&self, axis: usize, size: I32<S>) -> (I32<S>, I32<S>) {
        let scaled = self.at[axis] * (size << FRACTION_BITS).to_float::<F32<S>>();
        let at = (scaled + 0.5).to_int::<I32<S>>() - TEXEL / 2;
        let nearest = ((at + TEXEL / 2) & -TEXEL).min((size - 1) << FRACTION_BITS);
        let at = self.blocky.select(nearest, at);
        let at = match self.wrap[axis] {
            Wrap::Repeat => at.simd_lt(0).select(at + (size << FRACTION_BITS), at),
            Wrap::Clamp | Wrap::Mirror => at.max(0).min((size - 1) << FRACTION_BITS),
        };
        (at >> FRACTION_BITS, at & (TEXEL - 1))
    }
}
