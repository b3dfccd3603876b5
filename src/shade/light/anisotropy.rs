//! `KHR_materials_anisotropy`: microfacets that are rougher along one direction.

use super::point::ShadingPoint;
use crate::simd::math::{at_least, complement, saturate};
use crate::simd::*;

pub(in crate::shade) struct Anisotropy<S: Simd> {
    /// Unit vectors in the surface: along the rougher direction, and across it.
    along: V3<S>,
    across: V3<S>,
    strength: F32<S>,
}

impl<S: Simd> Anisotropy<S> {
    /// `direction` lies in the surface. Where it is zero, as without uvs, there is no anisotropy.
    #[inline(always)]
    pub fn new(normal: V3<S>, direction: V3<S>, strength: F32<S>) -> Self {
        let (simd, is_known) = (normal.token(), direction.dot(direction).simd_gt(1e-12));
        let any = normal.cross(V3::splat(simd, [0.36, 0.48, 0.8]));
        let along = direction.or(is_known, any).normalize();
        let strength = is_known.select(strength, F32::splat(simd, 0.0));
        Self { along, across: normal.cross(along), strength }
    }

    /// The anisotropic GGX distribution (Burley 2012) times Smith's height-correlated visibility
    /// (Heitz 2014).
    #[simd]
    pub(super) fn specular(
        &self,
        _: S,
        point: &ShadingPoint<S>,
        [to_light, half]: [V3<S>; 2],
        roughness: F32<S>,
    ) -> F32<S> {
        let alpha = roughness * roughness;
        let alphas = [alpha + complement(alpha) * self.strength * self.strength, alpha];
        let [x, y] = [self.along.dot(half) / alphas[0], self.across.dot(half) / alphas[1]];
        let root = x * x + y * y + point.normal.dot(half) * point.normal.dot(half);

        let cosines = [point.n_dot_v(), saturate(point.normal.dot(to_light))];
        let [masking, shadowing] = each!(k in 0..2 => {
            let way = [point.to_eye, to_light][k];
            let [x, y] = [self.along.dot(way) * alphas[0], self.across.dot(way) * alphas[1]];
            cosines[1 - k] * (x * x + y * y + cosines[k] * cosines[k]).sqrt()
        });
        at_least(alphas[0] * alphas[1] * root * root * (masking + shadowing) * 2.0, 1e-9).recip()
    }

    /// The normal that makes an isotropic lookup of the surroundings look stretched (McAuley 2015).
    #[simd]
    pub(super) fn bent_normal(&self, _: S, point: &ShadingPoint<S>, roughness: F32<S>) -> V3<S> {
        let of_cylinder = self.across.cross(point.to_eye).cross(self.across).normalize();
        let kept = complement(self.strength * complement(roughness));
        of_cylinder.mix(point.normal, (kept * kept) * (kept * kept)).normalize()
    }
}
