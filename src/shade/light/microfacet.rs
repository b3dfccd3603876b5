//! glTF's metallic-roughness BRDF, as in appendix B of its specification: GGX distribution, Smith
//! visibility and Schlick's Fresnel, over Lambert's diffuse term.

use super::anisotropy::Anisotropy;
use super::image_based::ImageBasedLight;
use super::lighting::Lighting;
use super::point::ShadingPoint;
use super::split_sum::SplitSum;
use super::terms::{DIELECTRIC, ggx_denominator_root, schlick_weight, smith_denominator};
use crate::simd::math::{at_least, complement, mix, saturate, smoothstep};
use crate::simd::*;

/// A light has no size, so on a perfect mirror it would fall between the pixels.
const LEAST_ROUGHNESS: f32 = 0.12;

pub(in crate::shade) struct Microfacets<S: Simd> {
    diffuse: V3<S>,
    /// The specular reflectance at normal incidence, and at grazing incidence.
    pub f0: V3<S>,
    f90: F32<S>,
    /// The same of the dielectric alone, in its brightest channel. The diffuse term gets the rest.
    dielectric: [F32<S>; 2],
    pub roughness: F32<S>,
    pub anisotropy: Option<Anisotropy<S>>,
}

impl<S: Simd> Microfacets<S> {
    #[inline(always)]
    pub fn new(base: V3<S>, metallic: F32<S>, roughness: F32<S>) -> Self {
        let (f0, f90) = (V3::splat(base.token(), [DIELECTRIC; 3]), F32::splat(base.token(), 1.0));
        Self::with_dielectric(base, metallic, roughness, f0, f90)
    }

    /// With these reflectances where it is no metal.
    #[inline(always)]
    pub fn with_dielectric(
        base: V3<S>,
        metallic: F32<S>,
        roughness: F32<S>,
        f0: V3<S>,
        f90: F32<S>,
    ) -> Self {
        Self {
            diffuse: base * complement(metallic),
            f0: f0.mix(base, metallic),
            f90: f90 + complement(f90) * metallic,
            dielectric: [f0.max_element(), f90],
            roughness,
            anisotropy: None,
        }
    }

    /// Moves its reflectance at normal incidence some of the way to another.
    #[inline(always)]
    pub fn shift_f0(&mut self, f0: V3<S>, share: F32<S>) {
        self.f0 = self.f0.mix(f0, share);
        self.dielectric[0] = mix(self.dielectric[0], f0.max_element(), share);
    }

    /// Takes a share of its diffuse term to pass light through instead, and returns how much passes.
    #[simd]
    pub fn transmit(&mut self, _: S, share: F32<S>, point: &ShadingPoint<S>) -> V3<S> {
        let passed = self.diffuse * share;
        self.diffuse = self.diffuse - passed;
        passed * self.entering(SplitSum::new(point.n_dot_v(), self.roughness))
    }

    #[simd]
    pub fn reflected(&self, simd: S, lighting: &Lighting<'_>, point: &ShadingPoint<S>) -> V3<S> {
        let (n_dot_v, roughness) = (point.n_dot_v(), at_least(self.roughness, LEAST_ROUGHNESS));
        let alpha_squared = (roughness * roughness) * (roughness * roughness);
        let masking = smith_denominator(n_dot_v, alpha_squared);

        let ambient = match &lighting.environment {
            Some(environment) => self.environment(simd, lighting, environment, point),
            None => self.surroundings(lighting, point, n_dot_v),
        };
        let mut sum = ambient * point.ambient_visibility;
        for light in &lighting.lights {
            let (to_light, radiance) = light.arriving(point);
            let n_dot_l = saturate(point.normal.dot(to_light));
            if !n_dot_l.simd_gt(0.0).any_true() {
                continue;
            }
            let half = (to_light + point.to_eye).normalize();
            let specular = match &self.anisotropy {
                Some(anisotropy) => anisotropy.specular(simd, point, [to_light, half], roughness),
                None => {
                    // D·V, with the three denominators under one division.
                    let ggx = ggx_denominator_root(saturate(point.normal.dot(half)), alpha_squared);
                    alpha_squared
                        / (ggx * ggx * smith_denominator(n_dot_l, alpha_squared) * masking)
                }
            };
            let (diffuse, fresnel) = self.fresnel(schlick_weight(saturate(point.to_eye.dot(half))));
            sum = sum + radiance * (diffuse + fresnel * specular) * n_dot_l;
        }
        sum
    }

    /// The diffuse and the specular reflectance at a [`schlick_weight`].
    #[inline(always)]
    fn fresnel(&self, weight: F32<S>) -> (V3<S>, V3<S>) {
        let entering = complement(mix(self.dielectric[0], self.dielectric[1], weight));
        (self.diffuse * entering, self.f0.mix(V3::grey(self.f90), weight))
    }

    /// The share of even light that the dielectric does not reflect.
    #[inline(always)]
    fn entering(&self, split_sum: SplitSum<S>) -> F32<S> {
        let [single, multiple] = split_sum.reflectance(self.dielectric[0], self.dielectric[1]);
        complement(single + multiple)
    }

    /// The direction in the middle of what it mirrors. It leans towards the normal with roughness.
    #[inline(always)]
    fn dominant_direction(&self, point: &ShadingPoint<S>) -> V3<S> {
        let normal = match &self.anisotropy {
            Some(anisotropy) => anisotropy.bent_normal(point.normal.token(), point, self.roughness),
            None => point.normal,
        };
        point.mirror(normal).mix(normal, self.roughness * self.roughness)
    }

    /// An environment's light, scattered and mirrored.
    #[simd]
    fn environment(
        &self,
        simd: S,
        lighting: &Lighting<'_>,
        environment: &ImageBasedLight<'_>,
        point: &ShadingPoint<S>,
    ) -> V3<S> {
        let mirrored = environment.radiance(simd, self.dominant_direction(point), self.roughness);
        let split_sum = SplitSum::new(point.n_dot_v(), self.roughness);
        let shares = each!(k in 0..3 => split_sum.reflectance(self.f0.0[k], self.f90));
        let [single, multiple] = each!(order in 0..2 => V3(each!(k in 0..3 => shares[k][order])));
        single * (mirrored + V3::splat(simd, lighting.sky))
            + (multiple + self.diffuse * self.entering(split_sum)) * lighting.ambient(point.normal)
    }

    /// The same for the light of a sky.
    #[inline(always)]
    fn surroundings(
        &self,
        lighting: &Lighting<'_>,
        point: &ShadingPoint<S>,
        n_dot_v: F32<S>,
    ) -> V3<S> {
        let (ambient, smoothness) = (lighting.ambient(point.normal), complement(self.roughness));
        let mirrored = match lighting.is_studio {
            true => studio_room(lighting, self.dominant_direction(point), self.roughness),
            false => ambient,
        };
        let (diffuse, fresnel) = self.fresnel(schlick_weight(n_dot_v) * smoothness * smoothness);
        diffuse * ambient + fresnel * mirrored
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
