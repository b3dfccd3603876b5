//! Edge functions and depth planes, sixteen triangles at a time.
//!
//! The edge from p to q has the function E(s) = a·(s.x - p.x) + b·(s.y - p.y), with a = p.y - q.y
//! and b = q.x - p.x, both negated if the triangle runs counter-clockwise. A sample is covered
//! where all three are at least 0. Samples exactly on an edge count only for left edges and level
//! top edges: the others have 1 subtracted.
//!
//! The guard band keeps coordinates and their differences below 2²³ subpixels.

use super::grid::SUBPIXEL_BITS;
use super::{Grid, SUBPIXELS};
use crate::simd::*;

/// The corners of sixteen triangles, in subpixels.
#[derive(Clone, Copy)]
pub(crate) struct Corners<S: Simd> {
    pub x: [I32<S>; 3],
    pub y: [I32<S>; 3],
}

/// Depth as `at_origin + per_x·x + per_y·y`, for x and y in pixels.
pub(super) struct DepthPlanes<S: Simd> {
    pub at_origin: F32<S>,
    pub per_x: F32<S>,
    pub per_y: F32<S>,
    /// Depths closer than this count as equal. It is what snapping and rounding can put between
    /// two triangles of one plane, which would otherwise fight for their samples.
    pub tolerance: F32<S>,
    /// No sample of the triangle can win against a stored depth above this.
    pub nearest: F32<S>,
}

/// A back face is stored this many tolerances farther away, so that a coincident front face wins
/// whichever comes first.
pub(super) const BACK_FACE_PUSH: f32 = 2.5;

impl<S: Simd> Corners<S> {
    /// Twice the signed area, positive for clockwise. Its sign is exact.
    #[inline(always)]
    pub fn area(&self) -> F32<S> {
        let [dx1, dx2] = each!(k in 0..2 => self.x[k + 1] - self.x[0]);
        let [dy1, dy2] = each!(k in 0..2 => self.y[k + 1] - self.y[0]);
        // The products reach 2⁴⁶. As floats they are off by at most 2²², so where their difference
        // is small, the difference of their low 32 bits is the true one.
        let rough = float(dx1) * float(dy2) - float(dx2) * float(dy1);
        let exact = float(dx1 * dy2 - dx2 * dy1);
        rough.abs().simd_lt((1 << 30) as f32).select(exact, rough)
    }

    /// The least and the greatest coordinate along one axis.
    #[inline(always)]
    pub fn extent(&self, axis: usize) -> [I32<S>; 2] {
        let [a, b, c] = [self.x, self.y][axis];
        [a.min(b).min(c), a.max(b).max(c)]
    }

    /// The first and the last column (or row) of samples that an extent can cover. A sample on the
    /// greatest coordinate never is.
    #[inline(always)]
    pub fn sample_span([min, max]: [I32<S>; 2], grid: &Grid) -> [I32<S>; 2] {
        let bits = grid.pitch_bits();
        let half_pitch = 1 << (bits - 1);
        [(min + (half_pitch - 1)) >> bits, (max - (half_pitch + 1)) >> bits]
    }

    /// The same span, in units of 2^`pixel_bits` pixels.
    #[inline(always)]
    pub fn coarsen(span: [I32<S>; 2], grid: &Grid, pixel_bits: u32) -> [I32<S>; 2] {
        each!(k in 0..2 => span[k] >> (SUBPIXEL_BITS - grid.pitch_bits() + pixel_bits))
    }

    /// a and b of the edge that starts at corner `k`, and the 0 or -1 of the fill rule.
    #[inline]
    #[simd]
    pub fn edge(&self, clockwise: Mask<S>, k: usize) -> [I32<S>; 3] {
        let (a, b) = (self.y[k] - self.y[(k + 1) % 3], self.x[(k + 1) % 3] - self.x[k]);
        let (a, b) = (clockwise.select(a, -a), clockwise.select(b, -b));
        let top_left = a.simd_gt(0) | (a.simd_eq(0) & b.simd_gt(0));
        [a, b, (!top_left).to_vector()]
    }

    /// The plane through each set of values at the corners: its value at the origin, and its change per
    /// pixel across and down.
    ///
    /// It is found in f64, where the products are exact. Clipping leaves thin triangles whose corners
    /// are thousands of pixels away, and in f32 their planes would be off by a good part of a pixel.
    #[simd]
    pub fn planes<const N: usize>(&self, simd: S, values: [[F32<S>; 3]; N]) -> [V3<S>; N] {
        let [x, y] =
            each!(axis in 0..2 => each!(k in 0..3 => halves(float([self.x, self.y][axis][k]))));
        let [dx, dy] = each!(axis in 0..2 => {
            each!(half in 0..2 => each!(k in 0..2 => [x, y][axis][k + 1][half] - [x, y][axis][0][half]))
        });
        let per_area =
            each!(half in 0..2 => (dx[half][0] * dy[half][1] - dx[half][1] * dy[half][0]).recip());
        let mut planes = [V3::splat(simd, [0.0; 3]); N];
        for (plane, values) in planes.iter_mut().zip(&values) {
            let values = each!(k in 0..3 => halves(values[k]));
            let [low, high] = each!(half in 0..2 => {
                let (dx, dy) = (dx[half], dy[half]);
                let rise = each!(k in 0..2 => values[k + 1][half] - values[0][half]);
                let per_x = (rise[0] * dy[1] - rise[1] * dy[0]) * per_area[half];
                let per_y = (rise[1] * dx[0] - rise[0] * dx[1]) * per_area[half];
                [values[0][half] - (per_x * x[0][half] + per_y * y[0][half]), per_x, per_y]
            });
            let [at_origin, per_x, per_y] = each!(k in 0..3 => low[k].narrow(high[k]));
            *plane = V3([at_origin, per_x * SUBPIXELS as f32, per_y * SUBPIXELS as f32]);
        }
        planes
    }

    #[inline]
    #[simd]
    pub(super) fn depth_planes(&self, back: Mask<S>, depth: [F32<S>; 3]) -> DepthPlanes<S> {
        let [V3([at_origin, per_x, per_y])] = self.planes(back.token(), [depth]);
        let [a, b, c] = depth;
        let (farthest, nearest) = (a.min(b).min(c), a.max(b).max(c));
        let snapping =
            ((per_x.abs() + per_y.abs()) * (SUBPIXELS as f32).recip()).min(nearest - farthest);
        let tolerance = snapping + nearest.abs() * (2.0 * f32::EPSILON) + f32::MIN_POSITIVE;
        let at_origin = back.select(at_origin - tolerance * BACK_FACE_PUSH, at_origin);
        DepthPlanes { at_origin, per_x, per_y, tolerance, nearest: nearest + tolerance * 2.0 }
    }
}

#[inline(always)]
pub(super) fn float<S: Simd>(value: I32<S>) -> F32<S> {
    value.to_float()
}

#[inline(always)]
fn halves<S: Simd>(value: F32<S>) -> [fearless_simd::f64x8<S>; 2] {
    value.widen().into()
}
