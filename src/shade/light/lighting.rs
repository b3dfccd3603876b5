//! All the light of one view: punctual lights, and the ambient light of a sky or an environment.

use glam::Vec3;

use super::ground::Ground;
use super::image_based::ImageBasedLight;
use super::occlusion::Occlusion;
use super::point::ShadingPoint;
use super::punctual::PunctualLight;
use super::relief::Relief;
use super::shadow::Shadow;
use super::transmission::Backdrop;
use crate::raster::Rect;
use crate::shade::ShadingSpace;
use crate::simd::math::{at_least, complement, saturate};
use crate::simd::*;

/// The lights of one view, in its shading space.
pub(crate) struct Lighting<'a> {
    pub space: ShadingSpace,
    pub(super) lights: Vec<PunctualLight<'a>>,
    /// The ambient light on a surface that faces `up`, and on one that faces away. Beside an
    /// environment they are the same.
    pub(super) sky: Vec3,
    pub(super) floor: Vec3,
    pub(super) up: Vec3,
    pub(super) environment: Option<ImageBasedLight<'a>>,
    /// Nobody has placed lights, so it makes the best of a careless file.
    pub is_studio: bool,
    pub relief: Option<&'a Relief>,
    pub backdrop: Option<Backdrop>,
    pub occlusion: Option<&'a Occlusion>,
    pub ground: Option<Ground>,
}

impl<'a> Lighting<'a> {
    /// Gives a shadow map to the caster with this number.
    pub fn add_shadow(&mut self, caster: usize, shadow: Shadow<'a>) {
        match (self.lights.get_mut(caster), &mut self.environment) {
            (Some(light), _) => light.shadows.push(shadow),
            (None, Some(environment)) => environment.shadows.push(shadow),
            (None, None) => {}
        }
    }

    /// The ambient light on a surface with this normal.
    #[inline(always)]
    pub(super) fn ambient<S: Simd>(&self, normal: V3<S>) -> V3<S> {
        let simd = normal.0[0].token();
        if let Some(environment) = &self.environment {
            return environment.irradiance(simd, normal) + V3::splat(simd, self.sky);
        }
        if self.sky == self.floor {
            return V3::splat(simd, self.sky);
        }
        let height = normal.dot(V3::splat(simd, self.up)) * 0.5 + 0.5;
        V3::splat(simd, self.floor).mix(V3::splat(simd, self.sky), height)
    }

    /// The share of the ambient light that reaches a point, by ambient occlusion and an environment's
    /// shadow.
    #[inline(always)]
    pub(super) fn ambient_visibility<S: Simd>(&self, point: &ShadingPoint<S>) -> F32<S> {
        let (simd, mut visibility) = (point.position.token(), point.ambient_visibility);
        if let Some(map) = self.occlusion {
            visibility *= map.ambient_visibility(simd, &self.space, point.pixel, point.position);
        }
        if let Some(environment) =
            self.environment.as_ref().filter(|light| !light.shadows.is_empty())
        {
            visibility *= environment.visibility(simd, point);
        }
        visibility
    }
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
        let mut point = ShadingPoint {
            pixel,
            position,
            smooth_normal: normal,
            ambient_visibility: F32::splat(simd, 1.0),
            ..ShadingPoint::blank(simd)
        };
        point.ambient_visibility = self.ambient_visibility(&point);
        let mut full = self.ambient(normal).0[1];
        let mut blocked = full * complement(point.ambient_visibility);
        for light in &self.lights {
            let ((to_light, radiance), (_, whole)) =
                (light.arriving(&point), light.unshadowed(position));
            let facing = at_least(normal.dot(to_light), 0.0);
            full += facing * whole.0[1];
            blocked += facing * (whole.0[1] - radiance.0[1]);
        }
        hits.select(saturate(blocked / at_least(full, 1e-6)), zero)
    }
}
