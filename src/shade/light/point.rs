//! What lighting knows of a surface.

use glam::Vec3;

use crate::simd::math::clamp;
use crate::simd::*;

/// Sixteen points of a surface.
#[derive(Clone, Copy)]
pub(in crate::shade) struct ShadingPoint<S: Simd> {
    /// Where they are in the image.
    pub pixel: [F32<S>; 2],
    /// Only set where a light, a shadow, occlusion or refraction needs it.
    pub position: V3<S>,
    pub normal: V3<S>,
    /// The normal before a normal map bent it. It is set along with the position.
    pub smooth_normal: V3<S>,
    /// The ambient occlusion: the share of the ambient light that arrives.
    pub ambient_visibility: F32<S>,
    /// Only set for a surface that shines.
    pub to_eye: V3<S>,
    /// The light that is scattered and that is mirrored, summed light by light.
    pub diffuse: V3<S>,
    pub specular: V3<S>,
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

    /// The cosine between the normal and the way to the eye. It stays above 0, for it divides.
    #[inline(always)]
    pub fn n_dot_v(&self) -> F32<S> {
        clamp(self.normal.dot(self.to_eye), 1e-4, 1.0)
    }

    /// The way to the eye, mirrored about a unit vector.
    #[inline(always)]
    pub fn mirror(&self, normal: V3<S>) -> V3<S> {
        normal * (clamp(normal.dot(self.to_eye), 1e-4, 1.0) * 2.0) - self.to_eye
    }
}
