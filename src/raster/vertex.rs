//! The vertex stage: from model space through clip space and NDC to the viewport's subpixel grid.
//!
//! The arithmetic is f64. It costs little beside the memory traffic, and it keeps the snapped
//! position right in the corner of a 16K image and under a steep zoom, where f32 would not.
//!
//! A draw's vertices are normally transformed once, and kept for the frame. Those of a
//! [transient](Draw::is_transient) draw are transformed for set-up, and again by the tiles that show them.

use bytemuck::{Pod, Zeroable};
use fearless_simd::{f64x8, i64x8};
use glam::DVec4;

use super::{Draw, SUBPIXELS};
use crate::geometry::clip::GUARD_BAND;
use crate::parallel;
use crate::simd::*;

/// Vertices that one rayon task transforms.
pub(super) const CHUNK: usize = 8192;

/// A vertex in the image.
#[derive(Debug, Clone, Copy, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Vertex {
    /// In subpixels from the image's left, or [`OUTSIDE`].
    pub x: i32,
    /// In subpixels from the image's top.
    pub y: i32,
    /// Greater is nearer.
    pub depth: f32,
    pub inv_w: f32,
}

/// The x of a vertex that is outside a clip plane. Its y has a bit for each such plane.
pub(super) const OUTSIDE: i32 = i32::MIN;

/// Adding this to a number leaves the nearest integer, ties to even, in the low bits of the sum.
const ROUNDER: f64 = 1.5 * (1u64 << 52) as f64;

/// Fills `vertices`, which is as long as the draw's positions.
pub(super) fn project(level: Level, draw: &Draw<'_>, vertices: &mut [Vertex]) {
    parallel::for_each(vertices.chunks_mut(CHUNK).enumerate(), |(chunk, vertices)| {
        let positions = &draw.positions.stored[chunk * CHUNK..];
        dispatch!(level, simd => project_chunk(simd, draw, positions, vertices));
    });
}

/// Replaces `vertices` with those that these indices name.
pub(super) fn project_indexed(
    level: Level,
    draw: &Draw<'_>,
    indices: &[u32],
    vertices: &mut Vec<Vertex>,
) {
    vertices.resize(indices.len().next_multiple_of(LANES), Vertex::zeroed());
    dispatch!(level, simd => {
        for (indices, out) in indices.chunks(LANES).zip(vertices.as_chunks_mut().0) {
            let positions = gather_vectors(simd, draw.positions.stored, &Row::padded(indices));
            store(project_lanes(simd, draw, positions), out);
        }
    });
    vertices.truncate(indices.len());
}

#[simd]
fn project_chunk<S: Simd>(simd: S, draw: &Draw<'_>, positions: &[[f32; 3]], out: &mut [Vertex]) {
    for (k, out) in out.chunks_mut(LANES).enumerate() {
        let words = gather_run(simd, positions, k * LANES);
        let words = project_lanes(simd, draw, V3(each!(axis in 0..3 => words[axis].bitcast())));
        let mut spare = [Vertex::zeroed(); LANES];
        store(words, out.as_mut_array().unwrap_or(&mut spare));
        if out.len() < LANES {
            out.copy_from_slice(&spare[..out.len()]);
        }
    }
}

#[inline(always)]
fn store<S: Simd>(words: [U32<S>; 4], out: &mut [Vertex; LANES]) {
    scatter(
        words,
        #[inline(always)]
        |lane, record| out[lane] = bytemuck::cast(record),
    );
}

/// The words of the [`Vertex`] for each of these stored positions.
#[inline(always)]
pub(super) fn project_lanes<S: Simd>(simd: S, draw: &Draw<'_>, mut position: V3<S>) -> [U32<S>; 4] {
    if let Some(placement) = draw.positions.placement {
        position = placement.apply_to_lanes(simd, position);
    }
    let wide = each!(k in 0..3 => position.0[k].widen());
    let low = project_half(simd, draw, each!(k in 0..3 => wide[k].0));
    let high = project_half(simd, draw, each!(k in 0..3 => wide[k].1));
    let [x, y, planes] = each!(k in 0..3 => low.0[k].narrow(high.0[k]));
    let [depth, inv_w] = each!(k in 0..2 => low.1[k].narrow(high.1[k]));
    let inside = planes.simd_eq(0);
    let x = inside.select(x, I32::splat(simd, OUTSIDE));
    [x.bitcast(), inside.select(y, planes).bitcast(), depth.bitcast(), inv_w.bitcast()]
}

/// Eight vertices: x, y and the outcodes; depth and 1/w. The operations are those of [`to_clip`] and
/// [`snap`], in the same order.
#[inline(always)]
fn project_half<S: Simd>(
    simd: S,
    draw: &Draw<'_>,
    model: [f64x8<S>; 3],
) -> ([i64x8<S>; 3], [f64x8<S>; 2]) {
    let (m, viewport) = (draw.model_to_clip.to_cols_array_2d(), &draw.viewport);
    let clip =
        each!(k in 0..4 => model[0] * m[0][k] + model[1] * m[1][k] + model[2] * m[2][k] + m[3][k]);
    let inv_w = clip[3].recip();
    // The matrix holds the viewport's scale, so only its offset is left to add.
    let scaled_ndc = each!(k in 0..3 => clip[k] * inv_w);
    let pixel = each!(k in 0..2 => scaled_ndc[k] + viewport.centre[k]);
    let depth = scaled_ndc[2] * viewport.depth_scale + viewport.depth_offset;
    let [x, y] = each!(k in 0..2 => (pixel[k] * f64::from(SUBPIXELS) + ROUNDER).bitcast());
    ([x, y, outcodes(simd, clip)], [depth, inv_w])
}

/// A bit for each clip plane that a vertex is outside.
#[inline(always)]
fn outcodes<S: Simd>(simd: S, [x, y, z, w]: [f64x8<S>; 4]) -> i64x8<S> {
    let guard = w * GUARD_BAND;
    let within = [
        z.simd_le(w) & w.simd_gt(0.0),
        z.simd_ge(0.0),
        x.simd_ge(-guard),
        x.simd_le(guard),
        y.simd_ge(-guard),
        y.simd_le(guard),
    ];
    let mut planes = i64x8::splat(simd, 0);
    for (bit, within) in within.into_iter().enumerate() {
        planes = within.select(planes, planes | (1 << bit));
    }
    planes
}

/// One vertex in clip space.
pub(super) fn to_clip(draw: &Draw<'_>, vertex: u32) -> DVec4 {
    let ([x, y, z], m) = (draw.positions.get(vertex).as_dvec3().to_array(), &draw.model_to_clip);
    m.x_axis * x + m.y_axis * y + m.z_axis * z + m.w_axis
}

/// A corner that clipping left, in the image. `None` if rounding has left it no positive w.
pub(super) fn snap(draw: &Draw<'_>, clip: DVec4) -> Option<Vertex> {
    let (inv_w, viewport) = (clip.w.recip(), &draw.viewport);
    (clip.w > 0.0 && (clip * inv_w).is_finite()).then(|| {
        let [x, y] = [0, 1].map(|k| {
            let pixels = (clip[k] * inv_w).clamp(-GUARD_BAND - 1.0, GUARD_BAND + 1.0);
            ((pixels + viewport.centre[k]) * f64::from(SUBPIXELS) + ROUNDER).to_bits() as i32
        });
        let depth = (clip.z * inv_w).clamp(0.0, 1.0) * viewport.depth_scale + viewport.depth_offset;
        Vertex { x, y, depth: depth as f32, inv_w: inv_w as f32 }
    })
}

/// Twice a triangle's signed area in square subpixels, positive for clockwise.
#[inline(always)]
pub(super) fn area([a, b, c]: [Vertex; 3]) -> i64 {
    i64::from(b.x - a.x) * i64::from(c.y - a.y) - i64::from(c.x - a.x) * i64::from(b.y - a.y)
}
