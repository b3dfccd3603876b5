//! An invisible floor. It only darkens the background, by the share of its light that is blocked.

use glam::{DVec3, Vec3};

use crate::raster::Rect;
use crate::shade::ShadingSpace;
use crate::simd::math::at_least;
use crate::simd::*;

/// Past this distance, in radii of the scene, the floor ends.
const HORIZON: f32 = 1e4;

/// A plane in a shading space.
#[derive(Clone, Copy)]
pub(crate) struct Ground {
    pub(super) up: Vec3,
    height: f32,
    pub(super) viewport: Rect,
}

impl Ground {
    /// The floor through `point`, at right angles to the unit vector `up`.
    pub fn new(space: &ShadingSpace, point: DVec3, up: DVec3, viewport: Rect) -> Self {
        let height = space.matrix().transform_point3(point).dot(up) as f32;
        Self { up: up.as_vec3(), height, viewport }
    }

    /// Whether the rays through these points of the image meet the floor from above, how far along
    /// the view axis, and where.
    #[inline(always)]
    pub(super) fn hit<S: Simd>(
        &self,
        space: &ShadingSpace,
        pixel: [F32<S>; 2],
    ) -> (Mask<S>, F32<S>, V3<S>) {
        let simd = pixel[0].token();
        let (origin, direction) = (space.ray_origins(pixel), space.ray_directions(pixel));
        let up = V3::splat(simd, self.up);
        let descent = -direction.dot(up);
        let distance = (origin.dot(up) - self.height) / at_least(descent, 1e-12);
        let nearest = if space.perspective { 0.0 } else { -HORIZON };
        let hits = descent.simd_gt(1e-6) & distance.simd_gt(nearest) & distance.simd_lt(HORIZON);
        let distance = hits.select(distance, F32::splat(simd, 1.0));
        (hits, distance, origin + direction * distance)
    }
}
