//! glTF's metallic-roughness model: a GGX highlight over Lambert's diffuse.
//!
//! Everything is scaled by π, so that a lamp of intensity 1 lights a matte white surface fully, as
//! it does for MTL materials.

use glam::Vec3;

use super::{Facet, Lighting};
use crate::simd::math::{at_least, clamp, complement, saturate, smoothstep};
use crate::simd::*;

/// What anything but a metal reflects head on.
const DIELECTRIC: f32 = 0.04;

/// A lamp has no size, so on a perfect mirror it would fall between the pixels.
const LEAST_ROUGHNESS: f32 = 0.12;

pub(super) struct Microfacets<S: Simd> {
    diffuse: V3<S>,
    /// The reflectance head on.
    specular: V3<S>,
    roughness: F32<S>,
}

impl<S: Simd> Microfacets<S> {
    #[inline(always)]
    pub fn new(base: V3<S>, metallic: F32<S>, roughness: F32<S>) -> Self {
        let specular = V3::splat(metallic.token(), [DIELECTRIC; 3]).mix(base, metallic);
        Self { diffuse: base * complement(metallic), specular, roughness }
    }

    #[simd]
    pub fn reflected(&self, simd: S, lighting: &Lighting<'_>, facet: &Facet<S>) -> V3<S> {
        let white = V3::splat(simd, Vec3::ONE);
        let n_dot_v = clamp(facet.normal.dot(facet.to_eye), 1e-4, 1.0);
        let roughness = at_least(self.roughness, LEAST_ROUGHNESS);
        let alpha_squared = (roughness * roughness) * (roughness * roughness);

        let mut sum = self.surroundings(lighting, facet, n_dot_v) * facet.openness;
        for lamp in &lighting.lamps {
            let (to_lamp, light) = lamp.arriving(facet);
            let half = (to_lamp + facet.to_eye).normalize();
            let n_dot_l = saturate(facet.normal.dot(to_lamp));
            let n_dot_h = saturate(facet.normal.dot(half));

            let lobe = n_dot_h * n_dot_h * (alpha_squared - 1.0) + 1.0;
            let [lamp_side, eye_side] = each!(k in 0..2 => {
                let cosine = [n_dot_l, n_dot_v][k];
                cosine + (alpha_squared + complement(alpha_squared) * cosine * cosine).sqrt()
            });
            let highlight = alpha_squared / (lobe * lobe * lamp_side * eye_side);
            let grazing = fifth_power(complement(saturate(facet.to_eye.dot(half))));
            let scattered = self.diffuse * (complement(grazing) * (1.0 - DIELECTRIC));
            sum =
                sum + light * (scattered + self.specular.mix(white, grazing) * highlight) * n_dot_l;
        }
        sum
    }

    /// The ambient light, scattered and mirrored.
    #[inline(always)]
    fn surroundings(&self, lighting: &Lighting<'_>, facet: &Facet<S>, n_dot_v: F32<S>) -> V3<S> {
        let simd = n_dot_v.token();
        let (ambient, smoothness) = (lighting.ambient(facet.normal), complement(self.roughness));
        let grazing = fifth_power(complement(n_dot_v)) * smoothness * smoothness;
        let mirrored = if lighting.is_studio {
            let mirror = facet.normal * (n_dot_v * 2.0) - facet.to_eye;
            studio_room(
                lighting,
                mirror.mix(facet.normal, self.roughness * self.roughness),
                self.roughness,
            )
        } else {
            ambient
        };
        let reflectance = self.specular.mix(V3::splat(simd, Vec3::ONE), grazing);
        self.diffuse * ambient * (complement(grazing) * (1.0 - DIELECTRIC)) + reflectance * mirrored
    }
}

/// What a mirror sees of the studio: a dim floor, a bright wall above the horizon, and a soft box
/// round each lamp. Roughness blurs their borders.
#[inline(always)]
fn studio_room<S: Simd>(lighting: &Lighting<'_>, direction: V3<S>, roughness: F32<S>) -> V3<S> {
    let simd = roughness.token();
    let sharpness = (roughness * roughness * 2.0 + 0.06).recip();
    let height = direction.dot(V3::splat(simd, lighting.zenith));
    let wall = V3::splat(simd, lighting.sky) * (height * -0.5 + 2.0);
    let floor = V3::splat(simd, lighting.floor) * (height * 0.4 + 1.3);
    let mut light = floor.mix(wall, smoothstep((height + 0.15) * sharpness + 0.5));
    for lamp in &lighting.lamps {
        let inside = (direction.dot(V3::splat(simd, lamp.place)) - 0.88) * sharpness + 0.5;
        light = light + V3::splat(simd, lamp.color) * smoothstep(inside) * complement(roughness);
    }
    light
}

#[inline(always)]
fn fifth_power<S: Simd>(x: F32<S>) -> F32<S> {
    // Below this the power is too small to matter, and would be a slow subnormal number.
    let x = at_least(x, 1e-3);
    (x * x) * (x * x) * x
}
