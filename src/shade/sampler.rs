//! Trilinear texture filtering in 16-bit integers, and anisotropic filtering as several such taps.
//!
//! All the addresses of a wave are worked out before any texel is read. The loads then follow each
//! other closely, and their cache misses overlap.

use fearless_simd::i16x32;

use crate::scene::texture::{ChainLayout, TEXEL_ONE, Texel};
use crate::scene::{Filter, Texture, TextureMap, Wrap};
use crate::simd::math::{at_least, clamp, complement, log2, saturate};
use crate::simd::*;

/// The eight weights of a sample add up to exactly this, so a flat colour stays what it is.
const WEIGHT_ONE: i32 = 1 << 14;
const PER_SUM: f32 = 1.0 / (TEXEL_ONE as f32 * WEIGHT_ONE as f32);

/// Positions between texels have this many bits.
const FRACTION_BITS: u32 = 8;
const TEXEL: i32 = 1 << FRACTION_BITS;

/// A chain of fewer texels than this stays in a core's own cache.
const CACHED_TEXELS: usize = 1 << 16;

/// Texture coordinates, and their change per pixel across and down.
#[derive(Clone, Copy)]
pub(super) struct Uv<S: Simd> {
    pub at: [F32<S>; 2],
    pub per_x: [F32<S>; 2],
    pub per_y: [F32<S>; 2],
}

/// Room for the lookups of `N` vectors.
pub(super) struct Sampler<S: Simd, const N: usize> {
    lookups: [Lookup<S>; N],
    /// The most taps of [`rgb`](Self::rgb) and [`rgba`](Self::rgba).
    pub anisotropy: u32,
}

/// One vector's way through a texture.
#[derive(Clone, Copy)]
struct Lookup<S: Simd> {
    /// In the image, from 0 to 1.
    at: [F32<S>; 2],
    /// The mip level, times [`WEIGHT_ONE`].
    detail: I32<S>,
    /// The lanes that take the nearest texel. It is only set for a map that [`snaps`].
    nearest: Mask<S>,
    /// The top and the bottom row in the finer level, and then in the coarser.
    rows: [RowTaps<S>; 4],
    /// 2 if no lane needs the coarser level.
    row_count: usize,
}

/// Two neighbouring texels for each lane.
#[derive(Clone, Copy)]
struct RowTaps<S: Simd> {
    first: Row<u32>,
    /// The left and the right texel's, as the halves of a word.
    weights: I32<S>,
}

impl<S: Simd, const N: usize> Sampler<S, N> {
    #[inline(always)]
    pub fn new(simd: S) -> Self {
        let (zero, at) = (I32::splat(simd, 0), [F32::splat(simd, 0.0); 2]);
        let rows = [RowTaps { first: Row::default(), weights: zero }; 4];
        let nearest = Mask::splat(simd, false);
        Self {
            lookups: [Lookup { at, detail: zero, nearest, rows, row_count: 0 }; N],
            anisotropy: 1,
        }
    }

    /// Sets `colors` to `factor`, times the map if there is one. `uvs` holds both sets.
    #[inline(always)]
    pub fn times(
        &mut self,
        simd: S,
        factor: [f32; 3],
        map: &Option<TextureMap>,
        uvs: &[[Uv<S>; N]; 2],
        colors: &mut [V3<S>],
    ) {
        match map {
            Some(map) => self.rgb(simd, map, &uvs[map.uv_set], factor, colors),
            None => {
                for color in colors {
                    *color = V3::splat(simd, factor);
                }
            }
        }
    }

    /// Sets `colors` to the map's red, green and blue, times `factor`.
    #[inline(always)]
    pub fn rgb(
        &mut self,
        simd: S,
        map: &TextureMap,
        uvs: &[Uv<S>],
        factor: [f32; 3],
        colors: &mut [V3<S>],
    ) {
        if self.anisotropy > 1 {
            return self.rgb_anisotropically(simd, map, uvs, factor, colors);
        }
        address(simd, map, uvs, &mut self.lookups[..colors.len()]);
        self.filter_rgb(simd, map, factor, colors);
    }

    #[simd]
    fn rgb_anisotropically(
        &mut self,
        simd: S,
        map: &TextureMap,
        uvs: &[Uv<S>],
        factor: [f32; 3],
        colors: &mut [V3<S>],
    ) {
        for (color, uv) in colors.iter_mut().zip(uvs) {
            let rgba = self.rgba(simd, map, uv);
            *color = V3(each!(k in 0..3 => rgba[k] * factor[k]));
        }
    }

    /// All four channels, for one vector. Each lane takes taps along the longer axis of its pixel's
    /// footprint, as many as the shorter one fits into that.
    #[simd]
    pub fn rgba(&mut self, simd: S, map: &TextureMap, uv: &Uv<S>) -> [F32<S>; 4] {
        let (mut centre, mut counts) = (*uv, F32::splat(simd, 1.0));
        if self.anisotropy > 1 && !snaps(map) {
            let [across, down] = squared_footprint(&to_texels(map), uv);
            let is_wide = across.simd_gt(down);
            let ratio = is_wide.select(across, down) / at_least(is_wide.select(down, across), 1.0);
            // A little blur is taken before a further tap is.
            counts = clamp((ratio.sqrt() + 0.7).floor(), 1.0, self.anisotropy as f32);
            centre.per_x = each!(k in 0..2 => is_wide.select(uv.per_x[k], uv.per_y[k]) / counts);
            centre.per_y = each!(k in 0..2 => is_wide.select(uv.per_y[k], uv.per_x[k]));
        }
        let (most, zero) = (counts.reduce_max() as usize, F32::splat(simd, 0.0));
        let (mut sums, mut taps) = ([zero; 4], [centre; N]);
        for first in (0..most).step_by(N) {
            let len = N.min(most - first);
            for (number, tap) in (first..).zip(&mut taps[..len]).filter(|_| most > 1) {
                let offset = counts.min(number as f32 + 1.0) - (counts + 1.0) * 0.5;
                tap.at = each!(k in 0..2 => centre.at[k] + centre.per_x[k] * offset);
            }
            address(simd, map, &taps, &mut self.lookups[..len]);
            for (number, lookup) in (first..).zip(&self.lookups[..len]) {
                let found = lookup.filter(&map.texture, map.texture.resident());
                let is_wanted = counts.simd_gt(number as f32);
                sums = each!(k in 0..4 => sums[k] + is_wanted.select(found[k].to_float::<F32<S>>(), zero));
            }
        }
        let per_sum = F32::splat(simd, PER_SUM) / counts;
        each!(k in 0..4 => sums[k] * per_sum)
    }

    /// The lanes of a vector that the last lookup read mostly from a smaller level than the first.
    #[inline(always)]
    pub fn was_minified(&self, vector: usize) -> Mask<S> {
        self.lookups[vector].detail.simd_gt(WEIGHT_ONE / 2)
    }

    /// The first half of a trilinear [`rgb`](Self::rgb): it finds the texels, and asks for them to be brought into the cache.
    #[simd]
    pub fn request(&mut self, simd: S, map: &TextureMap, uvs: &[Uv<S>]) {
        address(simd, map, uvs, &mut self.lookups[..uvs.len()]);
        let (texels, first) = map.texture.resident();
        if texels.len() < CACHED_TEXELS {
            return;
        }
        for lookup in &self.lookups[..uvs.len()] {
            for row in lookup.rows.iter().take(lookup.row_count) {
                // Neighbouring lanes mostly share their cache lines.
                for lane in [0, 2, 5, 7, 8, 10, 13, 15] {
                    prefetch(texels, row.first.load(lane).wrapping_sub(first) as usize);
                }
            }
        }
    }

    /// The second half.
    #[simd]
    pub fn filter_rgb(&self, _: S, map: &TextureMap, factor: [f32; 3], colors: &mut [V3<S>]) {
        let resident = map.texture.resident();
        for (color, lookup) in colors.iter_mut().zip(&self.lookups) {
            let sums = lookup.filter(&map.texture, resident);
            *color = V3(each!(k in 0..3 => sums[k].to_float::<F32<S>>() * (factor[k] * PER_SUM)));
        }
    }

    /// Sets `alphas` to the map's alpha, times `factor`.
    #[simd]
    pub fn alpha(
        &mut self,
        simd: S,
        map: &TextureMap,
        uvs: &[Uv<S>],
        factor: f32,
        alphas: &mut [F32<S>],
    ) {
        address(simd, map, uvs, &mut self.lookups[..alphas.len()]);
        let resident = map.texture.resident();
        for (alpha, lookup) in alphas.iter_mut().zip(&self.lookups) {
            // A true division, so that a solid texel is exactly 1.
            let sum = lookup.filter(&map.texture, resident)[3].to_float::<F32<S>>();
            *alpha = sum / (f32::from(TEXEL_ONE) * WEIGHT_ONE as f32) * factor;
        }
    }
}

/// Finds the texels and the weights for each lookup.
#[simd]
fn address<S: Simd>(simd: S, map: &TextureMap, uvs: &[Uv<S>], lookups: &mut [Lookup<S>]) {
    let (chain, columns) = (map.texture.layout(), map.uv_to_image.to_cols_array_2d());
    let to_image = each!(row in 0..2 => each!(column in 0..3 => columns[column][row] as f32));
    let to_texels = to_texels(map);
    let last_level = if map.min_filter.is_some() { 0 } else { chain.level_count as i32 - 1 };
    for (lookup, uv) in lookups.iter_mut().zip(uvs) {
        lookup.at = each!(k in 0..2 => {
            fold(uv.at[0] * to_image[k][0] + uv.at[1] * to_image[k][1] + to_image[k][2], map.wrap[k])
        });
        let [across, down] = squared_footprint(&to_texels, uv);
        let texels_squared = clamp(across.simd_gt(down).select(across, down), 1.0, f32::MAX);
        let detail = log2(texels_squared) * (WEIGHT_ONE / 2) as f32;
        let detail = detail.to_int::<I32<S>>();
        lookup.detail = detail.min(last_level * WEIGHT_ONE);
        if snaps(map) {
            let [magnified, minified] = each!(k in 0..2 => {
                Mask::splat(simd, [Some(map.mag_filter), map.min_filter][k] == Some(Filter::Nearest))
            });
            lookup.nearest = detail.simd_eq(0).select(magnified, minified);
        }
    }
    for lookup in lookups {
        let (level, coarse_weight) =
            (lookup.detail >> WEIGHT_ONE.ilog2(), lookup.detail & (WEIGHT_ONE - 1));
        [lookup.rows[0], lookup.rows[1]] =
            lookup.taps(map, chain, level, -coarse_weight + WEIGHT_ONE);
        lookup.row_count = 2;
        if coarse_weight.simd_ne(0).any_true() {
            let coarser = (level + 1).min(last_level);
            [lookup.rows[2], lookup.rows[3]] = lookup.taps(map, chain, coarser, coarse_weight);
            lookup.row_count = 4;
        }
    }
}

/// The rows of the matrix from a change of uv to one in the largest level's texels.
#[inline(always)]
fn to_texels(map: &TextureMap) -> [[f32; 2]; 2] {
    let (size, columns) = (map.texture.layout().size, map.uv_to_image.matrix2.to_cols_array_2d());
    each!(row in 0..2 => each!(column in 0..2 => columns[column][row] as f32 * size[row] as f32))
}

/// The squares of the texels that a step of one pixel across, and one down, passes over.
#[inline(always)]
fn squared_footprint<S: Simd>(to_texels: &[[f32; 2]; 2], uv: &Uv<S>) -> [F32<S>; 2] {
    each!(direction in 0..2 => {
        let [u, v] = [uv.per_x, uv.per_y][direction];
        let [s, t] = each!(k in 0..2 => u * to_texels[k][0] + v * to_texels[k][1]);
        s * s + t * t
    })
}

/// Whether either of a map's filters takes the nearest texel.
#[inline(always)]
fn snaps(map: &TextureMap) -> bool {
    map.mag_filter == Filter::Nearest || map.min_filter == Some(Filter::Nearest)
}

/// Brings a coordinate into `0..=1`. Whatever comes in, the result is in range.
#[inline]
#[simd]
fn fold<S: Simd>(at: F32<S>, wrap: Wrap) -> F32<S> {
    saturate(match wrap {
        Wrap::Repeat => at - at.floor(),
        Wrap::Clamp => at,
        Wrap::Mirror => complement((at - (at * 0.5).floor() * 2.0 - 1.0).abs()),
    })
}

impl<S: Simd> RowTaps<S> {
    /// Each lane's two texels, from a texture whose `texels` start at number `first`.
    #[simd]
    fn fetch_with_deferred(
        &self,
        simd: S,
        texture: &Texture,
        (texels, first): (&[Texel], u32),
    ) -> [U32<S>; 4] {
        let numbers = U32::load_array(simd, *self.first);
        let mut words = gather(simd, texels, &Row(*(numbers.max(first) - first)));
        let deferred = LaneSet::of(numbers.simd_lt(first) & self.weights.simd_ne(0));
        if deferred.0 != 0 {
            let pairs = texture.deferred_pairs(&self.first, deferred);
            let found = gather_with(
                simd,
                #[inline(always)]
                |lane| bytemuck::cast(pairs[lane]),
            );
            words = each!(k in 0..4 => deferred.mask(simd).select(found[k], words[k]));
        }
        words
    }
}

impl<S: Simd> Lookup<S> {
    /// The two rows of a bilinear sample in one level, whose weights add up to `weight`.
    #[inline(always)]
    fn taps(
        &self,
        map: &TextureMap,
        chain: &ChainLayout,
        level: I32<S>,
        weight: I32<S>,
    ) -> [RowTaps<S>; 2] {
        let simd = level.token();
        let size = each!(k in 0..2 => (I32::splat(simd, chain.size[k] as i32) >> level).max(1));
        let [(left, across), (top, down)] = each!(k in 0..2 => self.split(map, k, size[k]));
        let start = look_up(&chain.starts, level.cast_unsigned()).cast_signed() + left;
        let top_left = start + top * (size[0] + 1);
        let bottom_left = (top + 1).simd_eq(size[1]).select(start, top_left + size[0] + 1);

        let bottom_weight = (weight * down) >> FRACTION_BITS;
        each!(k in 0..2 => {
            let weight = [weight - bottom_weight, bottom_weight][k];
            let right = (weight * across) >> FRACTION_BITS;
            let first = Row(*[top_left, bottom_left][k].cast_unsigned());
            RowTaps { first, weights: (weight - right) | (right << 16) }
        })
    }

    /// Along one axis: the first of the two texels, and the share of the second.
    #[inline(always)]
    fn split(&self, map: &TextureMap, axis: usize, size: I32<S>) -> (I32<S>, I32<S>) {
        let end = size << FRACTION_BITS;
        let mut at =
            (self.at[axis] * end.to_float::<F32<S>>() + 0.5).to_int::<I32<S>>() - TEXEL / 2;
        if snaps(map) {
            at = self.nearest.select(((at + TEXEL / 2) & -TEXEL).min(end - TEXEL), at);
        }
        let at = match map.wrap[axis] {
            Wrap::Repeat => at.simd_lt(0).select(at + end, at),
            Wrap::Clamp | Wrap::Mirror => at.max(0).min(end - TEXEL),
        };
        (at >> FRACTION_BITS, at & (TEXEL - 1))
    }

    /// The weighted sum of each channel. What the caller does not use is compiled away.
    #[inline(always)]
    fn filter(&self, texture: &Texture, (texels, first): (&[Texel], u32)) -> [I32<S>; 4] {
        let simd = self.detail.token();
        let mut sums = [I32::splat(simd, 0); 4];
        for row in self.rows.iter().take(self.row_count) {
            let words = match first {
                0 => gather(simd, texels, &row.first),
                _ => row.fetch_with_deferred(simd, texture, (texels, first)),
            };
            sums = each!(k in 0..4 => {
                // The left and the right texel's channel, as the halves of one word.
                let (left, right) = (words[k / 2], words[k / 2 + 2]);
                let pair = match k % 2 {
                    0 => (left & 0xffff) | (right << 16),
                    _ => (left >> 16) | (right & 0xffff_0000),
                };
                sums[k] + pair.bitcast::<i16x32<S>>().pairwise_dot_product(row.weights.bitcast::<i16x32<S>>())
            });
        }
        sums
    }
}
