//! An invisible floor. It only darkens the background, by the share of its light that is blocked.

use glam::{DVec3, Vec3};

use super::{Facet, Lighting};
use crate::raster::Rect;
use crate::shade::ShadingSpace;
use crate::simd::math::{at_least, complement, saturate};
use crate::simd::*;

/// Past this distance, in radii of the scene, the floor ends.
const HORIZON: f32 = 1e4;

/// A plane in a shading space.
#[derive(Clone, Copy)]
pub(crate) struct Ground {
    up: Vec3,
    height: f32,
    viewport: Rect,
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

impl Lighting<'_> {
    /// How much the floor darkens these points of the image, from 0 to 1.
    #[simd]
    pub(in crate::shade) fn ground_shade<S: Simd>(&self, simd: S, pixel: [F32<S>; 2]) -> F32<S> {
        let zero = F32::splat(simd, 0.0);
        let Some(ground) = &self.ground else { return zero };
        let (mut hits, _, position) = ground.hit(&self.space, pixel);
        for (axis, at) in pixel.into_iter().enumerate() {
            let Rect { min, max } = ground.viewport;
            hits &= at.simd_gt(min[axis] as f32) & at.simd_lt(max[axis] as f32);
        }
        if !hits.any_true() {
            return zero;
        }

        let normal = V3::splat(simd, ground.up);
        let openness = match self.occlusion {
            Some(map) => map.openness(simd, &self.space, pixel, position),
            None => F32::splat(simd, 1.0),
        };
        let facet = Facet { position, smooth_normal: normal, openness, ..Facet::blank(simd) };
        let mut full = self.ambient(normal).0[1];
        let mut blocked = full * complement(openness);
        for lamp in &self.lamps {
            let (to_lamp, light) = lamp.arriving(&facet);
            let facing = at_least(normal.dot(to_lamp), 0.0);
            full += facing * lamp.color.y;
            blocked += facing * (-light.0[1] + lamp.color.y);
        }
        hits.select(saturate(blocked / at_least(full, 1e-6)), zero)
    }
}
