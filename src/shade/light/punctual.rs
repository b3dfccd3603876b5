//! Directional, point and spot lights.

use glam::Vec3;

use super::point::ShadingPoint;
use super::shadow::{self, Shadow};
use crate::simd::math::{at_least, complement, saturate};
use crate::simd::*;

/// A light in a shading space.
pub(crate) struct PunctualLight<'a> {
    /// The point where it is, or the unit vector towards it.
    pub(super) position: Vec3,
    pub(super) is_point: bool,
    pub(super) color: Vec3,
    /// Only a model's own lights have one.
    pub(super) falloff: Option<Falloff>,
    /// It stands for the light of the room: it casts no shadow, and occlusion dims it.
    pub(super) is_fill: bool,
    pub(super) shadows: Vec<Shadow<'a>>,
}

/// How a light dims with distance and angle, as `KHR_lights_punctual` recommends.
#[derive(Clone, Copy)]
pub(super) struct Falloff {
    /// The square of the distance at which it has its own colour.
    pub unit_squared: f32,
    /// The inverse square of its range, in those units.
    pub per_range_squared: f32,
    /// A spot's cone: the root of its strength is `cone_axis · to_light + cone_offset`.
    pub cone_axis: Vec3,
    pub cone_offset: f32,
}

impl PunctualLight<'_> {
    /// The unit vector towards the light, and its light after shadows.
    #[inline(always)]
    pub(super) fn arriving<S: Simd>(&self, point: &ShadingPoint<S>) -> (V3<S>, V3<S>) {
        let (simd, (to_light, radiance)) =
            (point.position.token(), self.unshadowed(point.position));
        if self.is_fill {
            (to_light, radiance * point.ambient_visibility)
        } else if self.shadows.is_empty() {
            (to_light, radiance)
        } else {
            let normal = point.smooth_normal;
            let visibility =
                shadow::visibility(simd, &self.shadows, point.position, normal, to_light);
            (to_light, radiance * visibility)
        }
    }

    /// The same as if nothing were in the way.
    #[inline(always)]
    pub(super) fn unshadowed<S: Simd>(&self, at: V3<S>) -> (V3<S>, V3<S>) {
        let simd = at.token();
        let (position, color) = (V3::splat(simd, self.position), V3::splat(simd, self.color));
        match (self.is_point, &self.falloff) {
            (false, _) => (position, color),
            (true, None) => ((position - at).normalize(), color),
            (true, Some(falloff)) => {
                ((position - at).normalize(), color * falloff.at(simd, position - at))
            }
        }
    }
}

impl Falloff {
    #[simd]
    fn at<S: Simd>(&self, simd: S, to_light: V3<S>) -> F32<S> {
        let squared = at_least(to_light.dot(to_light) / self.unit_squared, 1e-9);
        let of_range = squared * self.per_range_squared;
        let cosine = to_light.normalize().dot(V3::splat(simd, self.cone_axis));
        let in_cone = saturate(cosine + self.cone_offset);
        saturate(complement(of_range * of_range)) * in_cone * in_cone / squared
    }
}
