//! Soft shadows from depth maps drawn from the lights.
//!
//! Percentage-closer filtering with an 8x8 tent kernel gives a smooth edge without noise. A normal
//! offset of the filter's radius keeps every tap off the point's own surface, so there is no shadow
//! acne at any slope.

use glam::{DMat4, DVec3};

use crate::geometry::{Pipeline, ProjectionKind, RasterViewport};
use crate::parallel;
use crate::raster::DepthMap;
use crate::shade::ShadingSpace;
use crate::simd::math::{at_least, clamp, complement};
use crate::simd::*;

/// The filter's side, in texels.
const TAPS: usize = 8;
const RADIUS: f32 = TAPS as f32 / 2.0;

/// The scene's depths as one light sees them.
#[derive(Default)]
pub(crate) struct ShadowMap {
    pub map: DepthMap,
    /// From the world to x and y in texels and the stored depth, all times w.
    from_world: DMat4,
    /// A texel's width in the world, divided by w.
    texel: f64,
    perspective: bool,
    /// For each block of `TAPS` texels a side, the nearest depth that a filter starting there meets.
    /// Most lit points are nearer still, and need no filter.
    nearest: Vec<f32>,
}

impl ShadowMap {
    /// A map's side must be a multiple of this.
    pub const GRAIN: u32 = TAPS as u32;

    /// Completes a square map that was drawn with `pipeline`.
    pub fn finish(&mut self, pipeline: &Pipeline) {
        let (side, projection) = (self.map.size[0], pipeline.projection());
        let to_corner = DMat4::from_translation(DVec3::new(1.0, 1.0, 0.0) * (side as f64 / 2.0));
        self.from_world =
            to_corner * RasterViewport::scale_clip(pipeline) * pipeline.model_to_clip();
        self.perspective = projection.kind() == ProjectionKind::Perspective;
        let [left, right, ..] = projection.window().edges();
        self.texel =
            (right - left) / side as f64 / if self.perspective { projection.near() } else { 1.0 };

        let blocks = side / TAPS;
        self.nearest.resize(blocks * blocks, 0.0);
        let greater = |a: f32, b: f32| if a > b { a } else { b };
        parallel::for_each(self.nearest.chunks_mut(blocks).enumerate(), |(block_row, nearest)| {
            let mut columns = vec![DepthMap::EMPTY; side];
            for row in self.map.depths.chunks(side).skip(block_row * TAPS).take(2 * TAPS) {
                columns
                    .iter_mut()
                    .zip(row)
                    .for_each(|(column, &depth)| *column = greater(*column, depth));
            }
            for (block, nearest) in nearest.iter_mut().enumerate() {
                let reached = columns[block * TAPS..].iter().take(2 * TAPS);
                *nearest = reached.copied().fold(DepthMap::EMPTY, greater);
            }
        });
    }
}

/// A shadow map as one view reads it.
pub(crate) struct Shadow<'a> {
    map: &'a ShadowMap,
    /// The rows of the matrix from the shading space.
    rows: [[f32; 4]; 4],
    texel: f32,
}

impl<'a> Shadow<'a> {
    pub fn new(map: &'a ShadowMap, space: &ShadingSpace) -> Self {
        // Scaling a projective matrix changes nothing, and this brings w into the space's units.
        let scale = if map.perspective { space.unit.recip() } else { 1.0 };
        let matrix = map.from_world * space.inverse() * scale;
        let rows = matrix.transpose().to_cols_array_2d().map(|row| row.map(|term| term as f32));
        Self { map, rows, texel: (map.texel / scale / space.unit) as f32 }
    }

    #[inline(always)]
    fn row<S: Simd>(&self, row: usize, point: V3<S>) -> F32<S> {
        let [x, y, z, w] = self.rows[row];
        point.0[0] * x + point.0[1] * y + point.0[2] * z + w
    }

    /// The share of the filter at `at` that finds something nearer than `depth`.
    #[inline(always)]
    fn blocked<S: Simd>(&self, at: [F32<S>; 2], depth: F32<S>) -> F32<S> {
        let (simd, map) = (depth.token(), self.map);
        let side = map.map.size[0] as i32;
        let corner =
            each!(k in 0..2 => clamp(at[k] - (RADIUS - 0.5), 0.0, (side - TAPS as i32) as f32));
        let first = each!(k in 0..2 => corner[k].to_int::<I32<S>>());
        let block =
            Row(*((first[1] >> TAPS.ilog2()) * (side / TAPS as i32) + (first[0] >> TAPS.ilog2())));
        let nearest = F32::from_fn(
            simd,
            #[inline(always)]
            |lane| map.nearest[block[lane] as usize],
        );
        let mut sum = F32::splat(simd, 0.0);
        if !nearest.simd_gt(depth).any_true() {
            return sum;
        }

        let peak = each!(k in 0..2 => corner[k] - first[k].to_float::<F32<S>>() + (RADIUS - 1.0));
        let mut column_weights = [sum; TAPS];
        for (tap, weight) in column_weights.iter_mut().enumerate() {
            *weight = tent(peak[0], tap);
        }
        let starts = Row(*(first[1] * side + first[0]).cast_unsigned());
        for row in 0..TAPS {
            let mut in_row = F32::splat(simd, 0.0);
            for (quad, weights) in column_weights.as_chunks::<4>().0.iter().enumerate() {
                let depths = &map.map.depths[row * side as usize + quad * 4..];
                for (stored, &weight) in gather(simd, depths, &starts).iter().zip(weights) {
                    in_row =
                        stored.bitcast::<F32<S>>().simd_gt(depth).select(in_row + weight, in_row);
                }
            }
            sum += in_row * tent(peak[1], row);
        }
        (sum * (RADIUS * RADIUS * RADIUS * RADIUS).recip()).min(1.0)
    }
}

/// The weights of all taps add up to the radius squared, wherever the peak is.
#[inline]
#[simd]
fn tent<S: Simd>(peak: F32<S>, tap: usize) -> F32<S> {
    (-(peak - tap as f32).abs() + RADIUS).max(0.0)
}

/// A light's visibility at these points, from 0 to 1. Each takes the first map that sees it.
#[simd]
pub(super) fn visibility<S: Simd>(
    simd: S,
    shadows: &[Shadow<'_>],
    position: V3<S>,
    normal: V3<S>,
    to_light: V3<S>,
) -> F32<S> {
    let facing = normal.dot(to_light);
    let slope = at_least(complement(facing * facing), 0.0).sqrt();
    let lift = normal * (slope * (RADIUS - 1.0) + 1.5) + to_light;
    let (mut visible, mut undecided) = (F32::splat(simd, 1.0), facing.simd_gt(-0.25));
    for shadow in shadows {
        let lifted = position + lift * (shadow.row(3, position) * shadow.texel);
        let w = shadow.row(3, lifted);
        let [x, y, depth] = each!(k in 0..3 => shadow.row(k, lifted) / w);
        let half = shadow.map.map.size[0] as f32 / 2.0;
        let inside = undecided
            & w.simd_gt(0.0)
            & (x - half).abs().simd_lt(half - RADIUS)
            & (y - half).abs().simd_lt(half - RADIUS);
        if inside.any_true() {
            let depth = inside.select(depth, F32::splat(simd, f32::MAX));
            visible = inside.select(complement(shadow.blocked([x, y], depth)), visible);
            undecided &= !inside;
        }
    }
    // A surface that faces away from the light is in its own shadow, whatever a normal map says.
    visible * math::saturate(facing * 4.0 + 1.0)
}
