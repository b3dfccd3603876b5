//! Horizon-based ambient occlusion (HBAO; Bavoil et al. 2008), from the picture's own depths.
//!
//! The depths, at a reduced size, are read as a height field whose heights are in pixels. Each point
//! looks along eight directions for its horizon; a horizon at the angle h hides sin²h of that
//! direction's light. All lanes use the same offsets, so each tap is one plain load. Rows take
//! turns with four sets of offsets, and a blur down the columns blends them.

use std::f32::consts::{LN_2, TAU};

use super::Ground;
use crate::geometry::Pipeline;
use crate::parallel;
use crate::raster::DepthMap;
use crate::shade::ShadingSpace;
use crate::simd::math::{at_least, clamp, complement, log2, saturate};
use crate::simd::*;

const DIRECTIONS: usize = 8;
const STEPS: usize = 4;
const TURNS: usize = 4;
/// How far a point looks: this share of the scene's radius, and at most this share of the map.
const REACH: f64 = 0.3;
const MOST_REACH: f64 = 0.12;
/// A horizon below this, as sin², is taken for the facets of a smooth surface.
const BIAS: f32 = 0.03;
/// The map holds only the sides that the camera sees, so it finds too little. This makes up for it.
const STRENGTH: f32 = 1.7;
/// The height of a pixel that shows nothing.
const EMPTY_HEIGHT: f32 = -1e9;

/// One view's occlusion.
#[derive(Default)]
pub(crate) struct Occlusion {
    pub depths: DepthMap,
    /// The viewport's top left, and how many of its pixels one of the map's spans.
    corner: [f32; 2],
    factor: f32,
    /// Heights are this times the distance, or times its log2 in perspective.
    height_scale: f32,
    /// The heights, inside a border of `EMPTY_HEIGHT` that is `border` wide.
    heights: Vec<f32>,
    border: usize,
    /// The length of a row of `open` and of `texels`: whole vectors.
    stride: usize,
    open: Vec<f32>,
    /// The blurred ambient access, and the height.
    texels: Vec<[f32; 2]>,
}

impl Occlusion {
    /// How many pixels of a viewport one of the map's spans, and the map's size.
    pub fn reduced(size: [u32; 2]) -> (u32, [u32; 2]) {
        let factor = size[0].max(size[1]).div_ceil(640);
        (factor, size.map(|side| side.div_ceil(factor).max(2)))
    }

    /// Works out the occlusion, once `depths` is drawn. The scene's middle is at `distance`.
    pub fn finish(
        &mut self,
        level: Level,
        pipeline: &Pipeline,
        space: &ShadingSpace,
        ground: Option<&Ground>,
        [distance, radius]: [f64; 2],
    ) {
        let (projection, viewport) = (pipeline.projection(), pipeline.viewport().viewport());
        let (factor, [width, height]) =
            (f64::from(Self::reduced(viewport.size()).0), self.depths.size);
        let [_, _, bottom, top] = projection.window().edges();
        let per_unit = f64::from(viewport.size()[1]) / factor / (top - bottom);
        let (height_scale, at_middle) = if space.perspective {
            let focal = per_unit * projection.near();
            (focal as f32 * LN_2, focal / distance.max(radius))
        } else {
            ((per_unit * space.unit) as f32, per_unit)
        };
        let reach =
            (REACH * radius * at_middle).min(MOST_REACH * width.max(height) as f64).max(2.0);

        (self.corner, self.factor) = (viewport.corner().map(|at| at as f32), factor as f32);
        (self.height_scale, self.border) = (-height_scale, reach as usize + 2);
        self.stride = width.next_multiple_of(LANES);
        let planes = [projection.near(), projection.far()].map(|d| (d / space.unit) as f32);
        self.fill_heights(level, space, ground, planes);
        self.find_horizons(level, reach as f32);
        self.blur(level);
    }

    fn fill_heights(
        &mut self,
        level: Level,
        space: &ShadingSpace,
        ground: Option<&Ground>,
        [near, far]: [f32; 2],
    ) {
        let (width, border, padded) = (self.depths.size[0], self.border, self.padded_width());
        let mut heights = std::mem::take(&mut self.heights);
        heights.clear();
        heights.resize(padded * (self.depths.size[1] + 2 * border), EMPTY_HEIGHT);
        let rows =
            heights[border * padded..].chunks_mut(padded).zip(self.depths.depths.chunks(width));
        parallel::for_each(rows.enumerate(), |(y, (heights, depths))| {
            dispatch!(level, simd => {
                for (k, (heights, depths)) in heights[border..].chunks_mut(LANES).zip(depths.chunks(LANES)).enumerate() {
                    let mut whole = [DepthMap::EMPTY; LANES];
                    whole[..depths.len()].copy_from_slice(depths);
                    let depth = F32::load_array(simd, whole);
                    let mut seen = depth.simd_gt(DepthMap::EMPTY);
                    let mut distance = match space.perspective {
                        true => (saturate(depth) * (near.recip() - far.recip()) + far.recip()).recip(),
                        false => saturate(depth) * (near - far) + far,
                    };
                    if let Some(ground) = ground {
                        let x = F32::from_fn(simd, |lane| lane as f32) + (k * LANES) as f32;
                        let at = [x, F32::splat(simd, y as f32)];
                        let pixel = each!(axis in 0..2 => (at[axis] + 0.5) * self.factor + self.corner[axis]);
                        let (hits, to_ground, _) = ground.hit(space, pixel);
                        (distance, seen) = (seen.select(distance, to_ground), seen | hits);
                    }
                    let found = seen.select(self.height(space, distance), F32::splat(simd, EMPTY_HEIGHT));
                    heights[..depths.len()].copy_from_slice(&found.as_slice()[..depths.len()]);
                }
            })
        });
        self.heights = heights;
    }

    fn find_horizons(&mut self, level: Level, reach: f32) {
        let looks: [_; TURNS] = std::array::from_fn(|turn| offsets(turn, reach));
        let mut open = std::mem::take(&mut self.open);
        open.resize(self.stride * self.depths.size[1], 1.0);
        parallel::for_each(open.chunks_mut(self.stride).enumerate(), |(y, row)| {
            dispatch!(level, simd => {
                for (k, open) in row.as_chunks_mut().0.iter_mut().enumerate() {
                    *open = *self.look_around(simd, [k * LANES, y], &looks[y % TURNS], reach);
                }
            })
        });
        self.open = open;
    }

    #[inline(always)]
    fn look_around<S: Simd>(&self, simd: S, at: [usize; 2], looks: &Looks, reach: f32) -> F32<S> {
        let here = self.heights_at(simd, at, [0, 0]);
        let mut hidden = F32::splat(simd, 0.0);
        if !here.simd_gt(EMPTY_HEIGHT).any_true() {
            return complement(hidden);
        }
        // Of the slopes to both neighbours, the gentler one is the one on this surface.
        let slope = each!(axis in 0..2 => {
            let [x, y] = [[1, 0], [0, 1]][axis];
            let ahead = self.heights_at(simd, at, [x, y]) - here;
            let behind = here - self.heights_at(simd, at, [-x, -y]);
            clamp(ahead.abs().simd_lt(behind.abs()).select(ahead, behind), -1e3, 1e3)
        });
        let tilt = (slope[0] * slope[0] + slope[1] * slope[1] + 1.0).recip();
        for steps in looks {
            let mut horizon = F32::splat(simd, 0.0);
            for &[x, y] in steps {
                let rise = self.heights_at(simd, at, [x, y]) - here;
                let above = (rise - slope[0] * x as f32 - slope[1] * y as f32).max(0.0);
                let squared = rise * rise + (x * x + y * y) as f32;
                let nearness = complement(squared * (0.5 / (reach * reach))).max(0.0);
                horizon = horizon.max((above * above * tilt / squared - BIAS) * nearness);
            }
            hidden += horizon;
        }
        saturate(complement(hidden * (STRENGTH / DIRECTIONS as f32)))
    }

    fn blur(&mut self, level: Level) {
        let (stride, last) = (self.stride, self.depths.size[1] - 1);
        let mut texels = std::mem::take(&mut self.texels);
        texels.resize(self.open.len(), [0.0; 2]);
        parallel::for_each(texels.chunks_mut(stride).enumerate(), |(y, row)| {
            dispatch!(level, simd => {
                for (k, texels) in row.as_flattened_mut().chunks_mut(2 * LANES).enumerate() {
                    let (x, zero) = (k * LANES, F32::splat(simd, 0.0));
                    let (here, mut sum, mut total) = (self.heights_at(simd, [x, y], [0, 0]), zero, zero);
                    // The two outer rows have the same offsets, and share that set's weight.
                    for (step, share) in [(-2, 0.5), (-1, 1.0), (0, 1.0), (1, 1.0), (2, 0.5)] {
                        let other = y.saturating_add_signed(step).min(last);
                        let weight = likeness(self.heights_at(simd, [x, other], [0, 0]) - here) * share;
                        sum += F32::from_slice(simd, &self.open[other * stride + x..][..LANES]) * weight;
                        total += weight;
                    }
                    let (first, second) = (sum / total).interleave(here);
                    first.store_slice(&mut texels[..LANES]);
                    second.store_slice(&mut texels[LANES..]);
                }
            })
        });
        self.texels = texels;
    }

    /// The share of ambient light that reaches these points, by bilateral upsampling of the map.
    #[simd]
    pub(super) fn ambient_visibility<S: Simd>(
        &self,
        simd: S,
        space: &ShadingSpace,
        pixel: [F32<S>; 2],
        position: V3<S>,
    ) -> F32<S> {
        let here = self.height(space, position.dot(V3::splat(simd, space.forward)));
        let at = each!(k in 0..2 => {
            let at = (pixel[k] - self.corner[k]) * self.factor.recip() - 0.5;
            clamp(at, 0.0, self.depths.size[k] as f32 - 1.001)
        });
        let first = each!(k in 0..2 => at[k].to_int::<I32<S>>());
        let [across, down] = each!(k in 0..2 => at[k] - first[k].to_float::<F32<S>>());
        let starts = Row(*(first[1] * self.stride as i32 + first[0]).cast_unsigned());
        // A point at the depth of none of the four texels, such as one on glass, is unoccluded.
        let (mut hidden, mut total) = (F32::splat(simd, 0.0), F32::splat(simd, 1e-3));
        for (row, row_share) in [complement(down), down].into_iter().enumerate() {
            let words = gather(simd, &self.texels[row * self.stride..], &starts);
            for (column, share) in [complement(across), across].into_iter().enumerate() {
                let [open, height] = each!(k in 0..2 => words[2 * column + k].bitcast::<F32<S>>());
                let weight = (share * row_share + 0.01) * likeness(height - here);
                (hidden, total) = (hidden + complement(open) * weight, total + weight);
            }
        }
        complement(hidden / total)
    }

    #[inline(always)]
    fn height<S: Simd>(&self, space: &ShadingSpace, distance: F32<S>) -> F32<S> {
        let depth = if space.perspective { log2(at_least(distance, 1e-20)) } else { distance };
        clamp(depth * self.height_scale, EMPTY_HEIGHT, -EMPTY_HEIGHT)
    }

    #[inline(always)]
    fn heights_at<S: Simd>(&self, simd: S, at: [usize; 2], offset: [i32; 2]) -> F32<S> {
        let [x, y] =
            each!(k in 0..2 => (at[k] + self.border).wrapping_add_signed(offset[k] as isize));
        F32::from_slice(simd, &self.heights[y * self.padded_width() + x..][..LANES])
    }

    #[inline(always)]
    fn padded_width(&self) -> usize {
        self.stride + 2 * self.border
    }
}

/// For each direction, the offsets of its steps.
type Looks = [[[i32; 2]; STEPS]; DIRECTIONS];

/// Steps grow with the square, to find fine creases as well as wide hollows.
fn offsets(turn: usize, reach: f32) -> Looks {
    std::array::from_fn(|direction| {
        let angle = (direction * TURNS + turn * 3 % TURNS) as f32 / (DIRECTIONS * TURNS) as f32;
        let (sin, cos) = libm::sincosf(angle * TAU);
        std::array::from_fn(|step| {
            let along =
                (step * TURNS + (turn + direction) % TURNS + 1) as f32 / (STEPS * TURNS) as f32;
            [cos, sin].map(|axis| (axis * (1.0 + (reach - 1.0) * along * along)).round() as i32)
        })
    })
}

/// 1 for equal heights, falling towards 0 as they part.
#[inline(always)]
fn likeness<S: Simd>(difference: F32<S>) -> F32<S> {
    (difference * difference * (1.0 / 16.0) + 1.0).recip()
}
