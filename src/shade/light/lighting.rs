//! The light that arrives at a point: punctual lights with their shadows, and hemisphere lighting.

use glam::Vec3;

use super::ground::Ground;
use super::occlusion::Occlusion;
use super::shadow::{self, Shadow};
use crate::raster::Rect;
use crate::shade::ShadingSpace;
use crate::simd::math::{at_least, complement, saturate};
use crate::simd::*;

/// The lights of one view, in its shading space.
pub(crate) struct Lighting<'a> {
    pub space: ShadingSpace,
    pub lights: Vec<PunctualLight<'a>>,
    /// The ambient light on a surface that faces `up`, and on one that faces away.
    pub(super) sky: Vec3,
    pub(super) floor: Vec3,
    pub(super) up: Vec3,
    /// These are the default lights, which make the best of a careless file.
    pub is_studio: bool,
    pub occlusion: Option<&'a Occlusion>,
    pub ground: Option<Ground>,
}

/// A directional or a point light. Neither falls off with distance.
pub(crate) struct PunctualLight<'a> {
    /// The point where it is, or the unit vector towards it.
    pub(super) position: Vec3,
    pub(super) is_point: bool,
    pub(super) color: Vec3,
    /// It stands for the light of the room: it casts no shadow, and occlusion dims it.
    pub(super) is_fill: bool,
    pub shadows: Vec<Shadow<'a>>,
}

/// Sixteen points of a surface.
#[derive(Clone, Copy)]
pub(in crate::shade) struct ShadingPoint<S: Simd> {
    /// Where they are in the image.
    pub pixel: [F32<S>; 2],
    /// Only set where a light, a shadow or occlusion needs it.
    pub position: V3<S>,
    pub normal: V3<S>,
    /// The normal before a normal map bent it. It is set along with the position.
    pub smooth_normal: V3<S>,
    /// The ambient occlusion: the share of the ambient light that arrives.
    pub ambient_visibility: F32<S>,
    /// Only set for a surface that shines.
    pub(super) to_eye: V3<S>,
    /// The light that is scattered and that is mirrored, summed light by light.
    pub(super) diffuse: V3<S>,
    pub(super) specular: V3<S>,
}

impl<S: Simd> ShadingPoint<S> {
    #[inline(always)]
    pub fn blank(simd: S) -> Self {
        let (zero, none) = (F32::splat(simd, 0.0), V3::splat(simd, Vec3::ZERO));
        Self {
            pixel: [zero; 2],
            position: none,
            normal: none,
            smooth_normal: none,
            ambient_visibility: zero,
            to_eye: none,
            diffuse: none,
            specular: none,
        }
    }
}

impl Lighting<'_> {
    /// The ambient light on a surface with this normal.
    #[inline(always)]
    pub(super) fn ambient<S: Simd>(&self, normal: V3<S>) -> V3<S> {
        let simd = normal.0[0].token();
        if self.sky == self.floor {
            return V3::splat(simd, self.sky);
        }
        let height = normal.dot(V3::splat(simd, self.up)) * 0.5 + 0.5;
        V3::splat(simd, self.floor).mix(V3::splat(simd, self.sky), height)
    }
}

impl PunctualLight<'_> {
    /// The unit vector towards the light, and its light after shadows.
    #[inline(always)]
    pub(super) fn arriving<S: Simd>(&self, point: &ShadingPoint<S>) -> (V3<S>, V3<S>) {
        let simd = point.ambient_visibility.token();
        let (to_light, radiance) = (self.direction(point.position), V3::splat(simd, self.color));
        if self.is_fill {
            (to_light, radiance * point.ambient_visibility)
        } else if self.shadows.is_empty() {
            (to_light, radiance)
        } else {
            let normal = point.smooth_normal;
            (
                to_light,
                radiance
                    * shadow::visibility(simd, &self.shadows, point.position, normal, to_light),
            )
        }
    }

    #[inline(always)]
    fn direction<S: Simd>(&self, from: V3<S>) -> V3<S> {
        let position = V3::splat(from.0[0].token(), self.position);
        if self.is_point { (position - from).normalize() } else { position }
    }
}

impl Lighting<'_> {
    /// The shadow and ambient occlusion on the ground plane (a shadow catcher), from 0 to 1.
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
        let ambient_visibility = match self.occlusion {
            Some(map) => map.ambient_visibility(simd, &self.space, pixel, position),
            None => F32::splat(simd, 1.0),
        };
        let point = ShadingPoint {
            position,
            smooth_normal: normal,
            ambient_visibility,
            ..ShadingPoint::blank(simd)
        };
        let mut full = self.ambient(normal).0[1];
        let mut blocked = full * complement(ambient_visibility);
        for light in &self.lights {
            let (to_light, radiance) = light.arriving(&point);
            let facing = at_least(normal.dot(to_light), 0.0);
            full += facing * light.color.y;
            blocked += facing * (-radiance.0[1] + light.color.y);
        }
        hits.select(saturate(blocked / at_least(full, 1e-6)), zero)
    }
}
