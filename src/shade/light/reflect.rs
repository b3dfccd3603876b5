//! The light that a point sends to the eye: Lambert's diffuse term, with Blinn-Phong's specular term
//! or the [microfacet](super::microfacet) one.

use glam::Vec3;

use super::image_based::ImageBasedLight;
use super::lighting::Lighting;
use super::microfacet::Microfacets;
use super::point::ShadingPoint;
use super::split_sum::SplitSum;
use super::terms::DIELECTRIC;
use crate::simd::math::{at_least, exp2, pow, saturate};
use crate::simd::*;

/// The specular term of a wave of fragments.
#[derive(Clone, Copy)]
pub(in crate::shade) enum Specular {
    None,
    /// Its factors are the specular colour.
    BlinnPhong {
        exponent: f32,
    },
    /// Its factors have the roughness in green and the metalness in blue.
    Microfacet,
}

/// A highlight below 2 to this power is left out. Under a light of intensity up to 2.5, it is less
/// than half a level even on black.
const FAINTEST_HIGHLIGHT: f32 = -14.0;

impl Lighting<'_> {
    /// Works out all that does not depend on the base colour.
    #[simd]
    pub(in crate::shade) fn illuminate<S: Simd>(
        &self,
        simd: S,
        shading_points: &mut [ShadingPoint<S>],
        specular_term: Specular,
    ) {
        if self.occlusion.is_some() || self.environment.is_some() {
            for point in shading_points.iter_mut() {
                point.ambient_visibility = self.ambient_visibility(point);
            }
        }
        match specular_term {
            Specular::None => self.sum_lights(simd, shading_points, None),
            Specular::BlinnPhong { exponent } => {
                self.find_view_vectors(shading_points);
                self.sum_lights(simd, shading_points, Some(exponent));
                if let Some(environment) = &self.environment {
                    add_reflection(simd, environment, shading_points, exponent);
                }
            }
            Specular::Microfacet => self.find_view_vectors(shading_points),
        }
    }

    #[inline(always)]
    fn find_view_vectors<S: Simd>(&self, shading_points: &mut [ShadingPoint<S>]) {
        for point in shading_points {
            point.to_eye = -self.space.ray_directions(point.pixel).normalize();
        }
    }

    /// Then turns base `colors` into the light that leaves towards the eye, without any emission.
    #[inline(always)]
    pub(in crate::shade) fn reflect<S: Simd>(
        &self,
        simd: S,
        shading_points: &[ShadingPoint<S>],
        specular_term: Specular,
        factors: &[V3<S>],
        colors: &mut [V3<S>],
    ) {
        match specular_term {
            Specular::None => {
                for (color, point) in colors.iter_mut().zip(shading_points) {
                    *color = *color * point.diffuse;
                }
            }
            Specular::BlinnPhong { .. } => {
                for ((color, point), &specular) in
                    colors.iter_mut().zip(shading_points).zip(factors)
                {
                    *color = *color * point.diffuse + specular * point.specular;
                }
            }
            Specular::Microfacet => {
                for ((color, point), factors) in colors.iter_mut().zip(shading_points).zip(factors)
                {
                    *color = Microfacets::new(*color, factors.0[2], factors.0[1])
                        .reflected(simd, self, point);
                }
            }
        }
    }

    /// Lambert's diffuse light, and with an `exponent` Blinn's highlight.
    #[inline(always)]
    fn sum_lights<S: Simd>(
        &self,
        simd: S,
        shading_points: &mut [ShadingPoint<S>],
        exponent: Option<f32>,
    ) {
        // (N·H)² must be above this for the highlight to count.
        let min_n_dot_h_squared =
            exp2(F32::splat(simd, 2.0 * FAINTEST_HIGHLIGHT / exponent.unwrap_or(0.0)));
        for point in shading_points {
            let mut diffuse = self.ambient(point.normal) * point.ambient_visibility;
            let mut specular = V3::splat(simd, Vec3::ZERO);
            for light in &self.lights {
                let (to_light, radiance) = light.arriving(point);
                let n_dot_l = point.normal.dot(to_light);
                diffuse = diffuse + radiance * at_least(n_dot_l, 0.0);
                let Some(exponent) = exponent else { continue };
                // N·H = (N·L + N·V) / |L + V|. Its square needs no root, and takes half the power.
                let sum = at_least(n_dot_l + point.normal.dot(point.to_eye), 0.0);
                let length_squared = at_least(to_light.dot(point.to_eye) * 2.0 + 2.0, 1e-12);
                let shines = n_dot_l.simd_gt(0.0)
                    & (sum * sum).simd_ge(length_squared * min_n_dot_h_squared);
                if shines.any_true() {
                    let shine = pow((sum * sum / length_squared).min(1.0), exponent / 2.0);
                    let shine = self.studio_highlight(shine, n_dot_l, exponent);
                    specular = (specular + radiance * shine).or(shines, specular);
                }
            }
            (point.diffuse, point.specular) = (diffuse, specular);
        }
    }

    /// Files often pair a strong `Ks` with a tiny `Ns`, which would wash the whole surface white.
    /// The studio dims a highlight as it widens, and fades it out towards the terminator.
    #[inline(always)]
    fn studio_highlight<S: Simd>(&self, shine: F32<S>, n_dot_l: F32<S>, exponent: f32) -> F32<S> {
        if self.is_studio {
            shine * saturate(n_dot_l * 4.0) * ((exponent + 1.0) / (exponent + 40.0))
        } else {
            shine
        }
    }
}

/// Adds what a Blinn-Phong surface mirrors of an environment. It is taken for microfacets with a lobe
/// of the same width, and an ordinary dielectric at `Ks 0.5`, as Blender writes that.
#[simd]
fn add_reflection<S: Simd>(
    simd: S,
    environment: &ImageBasedLight<'_>,
    shading_points: &mut [ShadingPoint<S>],
    exponent: f32,
) {
    let roughness = F32::splat(simd, (2.0 / (exponent + 2.0)).sqrt().sqrt());
    let [f0, f90] = each!(k in 0..2 => F32::splat(simd, [DIELECTRIC, 1.0][k]));
    for point in shading_points {
        let direction = point.mirror(point.normal).mix(point.normal, roughness * roughness);
        let [share, _] = SplitSum::new(point.n_dot_v(), roughness).reflectance(f0, f90);
        let mirrored = environment.radiance(simd, direction, roughness);
        point.specular = point.specular + mirrored * (share * point.ambient_visibility * 2.0);
    }
}
