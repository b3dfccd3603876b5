//! glTF's metallic-roughness BRDF, as in appendix B of its specification: GGX distribution, Smith
//! visibility and Schlick's Fresnel, over Lambert's diffuse term.
//!
//! Everything is scaled by π, so that a light of intensity 1 lights a matte white surface fully, as
//! it does for MTL materials.

use glam::Vec3;

use super::{Lighting, ShadingPoint};
use crate::simd::math::{at_least, clamp, complement, saturate, smoothstep};
use crate::simd::*;

/// The reflectance of a dielectric at normal incidence.
const DIELECTRIC: f32 = 0.04;

/// A light has no size, so on a perfect mirror it would fall between the pixels.
const LEAST_ROUGHNESS: f32 = 0.12;

pub(super) struct Microfacets<S: Simd> {
    diffuse: V3<S>,
    /// The specular reflectance at normal incidence.
    f0: V3<S>,
    roughness: F32<S>,
}

impl<S: Simd> Microfacets<S> {
    #[inline(always)]
    pub fn new(base: V3<S>, metallic: F32<S>, roughness: F32<S>) -> Self {
        let f0 = V3::splat(metallic.token(), [DIELECTRIC; 3]).mix(base, metallic);
        Self { diffuse: base * complement(metallic), f0, roughness }
    }

    #[simd]
    pub fn reflected(&self, simd: S, lighting: &Lighting<'_>, point: &ShadingPoint<S>) -> V3<S> {
        let white = V3::splat(simd, Vec3::ONE);
        let n_dot_v = clamp(point.normal.dot(point.to_eye), 1e-4, 1.0);
        let roughness = at_least(self.roughness, LEAST_ROUGHNESS);
        let alpha_squared = (roughness * roughness) * (roughness * roughness);
        let masking = smith_denominator(n_dot_v, alpha_squared);

        let mut sum = self.surroundings(lighting, point, n_dot_v) * point.ambient_visibility;
        for light in &lighting.lights {
            let (to_light, radiance) = light.arriving(point);
            let n_dot_l = saturate(point.normal.dot(to_light));
            if !n_dot_l.simd_gt(0.0).any_true() {
                continue;
            }
            let half = (to_light + point.to_eye).normalize();
            let n_dot_h = saturate(point.normal.dot(half));

            // D·V, with the three denominators under one division.
            let ggx = ggx_denominator_root(n_dot_h, alpha_squared);
            let shadowing = smith_denominator(n_dot_l, alpha_squared);
            let specular = alpha_squared / (ggx * ggx * shadowing * masking);
            let schlick = schlick_weight(saturate(point.to_eye.dot(half)));
            let diffuse = self.diffuse * (complement(schlick) * (1.0 - DIELECTRIC));
            sum = sum + radiance * (diffuse + self.f0.mix(white, schlick) * specular) * n_dot_l;
        }
        sum
    }

    /// The ambient light, scattered and mirrored.
    #[inline(always)]
    fn surroundings(
        &self,
        lighting: &Lighting<'_>,
        point: &ShadingPoint<S>,
        n_dot_v: F32<S>,
    ) -> V3<S> {
        let simd = n_dot_v.token();
        let (ambient, smoothness) = (lighting.ambient(point.normal), complement(self.roughness));
        let grazing = schlick_weight(n_dot_v) * smoothness * smoothness;
        let mirrored = if lighting.is_studio {
            let mirror = point.normal * (n_dot_v * 2.0) - point.to_eye;
            studio_room(
                lighting,
                mirror.mix(point.normal, self.roughness * self.roughness),
                self.roughness,
            )
        } else {
            ambient
        };
        let reflectance = self.f0.mix(V3::splat(simd, Vec3::ONE), grazing);
        self.diffuse * ambient * (complement(grazing) * (1.0 - DIELECTRIC)) + reflectance * mirrored
    }
}

/// What a mirror sees of the studio: a dim floor, a bright wall above the horizon, and a soft box
/// round each light. Roughness blurs their borders.
#[inline(always)]
fn studio_room<S: Simd>(lighting: &Lighting<'_>, direction: V3<S>, roughness: F32<S>) -> V3<S> {
    let simd = roughness.token();
    let sharpness = (roughness * roughness * 2.0 + 0.06).recip();
    let height = direction.dot(V3::splat(simd, lighting.up));
    let wall = V3::splat(simd, lighting.sky) * (height * -0.5 + 2.0);
    let floor = V3::splat(simd, lighting.floor) * (height * 0.4 + 1.3);
    let mut radiance = floor.mix(wall, smoothstep((height + 0.15) * sharpness + 0.5));
    // A wholly rough surface shows no soft box.
    let has_boxes = roughness.simd_ne(1.0).any_true();
    for light in lighting.lights.iter().filter(|_| has_boxes) {
        let inside = (direction.dot(V3::splat(simd, light.position)) - 0.88) * sharpness + 0.5;
        radiance =
            radiance + V3::splat(simd, light.color) * smoothstep(inside) * complement(roughness);
    }
    radiance
}

/// The GGX distribution is α² over the square of this, times 1/π (Walter et al. 2007).
#[inline(always)]
fn ggx_denominator_root<S: Simd>(n_dot_h: F32<S>, alpha_squared: F32<S>) -> F32<S> {
    n_dot_h * n_dot_h * (alpha_squared - 1.0) + 1.0
}

/// Smith's separable visibility term is 1 over the product of this for the light and for the eye.
#[inline]
#[simd]
fn smith_denominator<S: Simd>(cosine: F32<S>, alpha_squared: F32<S>) -> F32<S> {
    cosine + (alpha_squared + complement(alpha_squared) * cosine * cosine).sqrt()
}

/// (1 - cosine)⁵: how far Fresnel reflectance has gone from f0 towards 1 (Schlick 1994).
#[inline]
#[simd]
fn schlick_weight<S: Simd>(cosine: F32<S>) -> F32<S> {
    // Below this the power is too small to matter, and would be a slow subnormal number.
    let x = at_least(complement(cosine), 1e-3);
    (x * x) * (x * x) * x
}
