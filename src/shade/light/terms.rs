//! The terms that microfacet BRDFs are made of. Distributions are scaled by π, so that a light of
//! intensity 1 lights a matte white surface fully, as it does for MTL materials.

use crate::simd::math::{at_least, complement, exp2};
use crate::simd::*;

/// The reflectance of a dielectric at normal incidence.
pub(super) const DIELECTRIC: f32 = 0.04;

/// The GGX distribution is α² over the square of this (Walter et al. 2007).
#[inline(always)]
pub(super) fn ggx_denominator_root<S: Simd>(n_dot_h: F32<S>, alpha_squared: F32<S>) -> F32<S> {
    n_dot_h * n_dot_h * (alpha_squared - 1.0) + 1.0
}

/// Smith's separable visibility term is 1 over the product of this for the light and for the eye.
#[inline]
#[simd]
pub(super) fn smith_denominator<S: Simd>(cosine: F32<S>, alpha_squared: F32<S>) -> F32<S> {
    cosine + (alpha_squared + complement(alpha_squared) * cosine * cosine).sqrt()
}

/// (1 - cosine)⁵: how far Fresnel reflectance has gone from f0 towards f90 (Schlick 1994).
#[inline]
#[simd]
pub(super) fn schlick_weight<S: Simd>(cosine: F32<S>) -> F32<S> {
    // Below this the power is too small to matter, and would be a slow subnormal number.
    let x = at_least(complement(cosine), 1e-3);
    (x * x) * (x * x) * x
}

/// What GGX microfacets reflect of even light, as the weights of f0 and f90.
#[derive(Clone, Copy)]
pub(super) struct SplitSum<S: Simd>([F32<S>; 2]);

impl<S: Simd> SplitSum<S> {
    /// By the fit in Karis's "Physically Based Shading on Mobile" (2014).
    #[inline]
    #[simd]
    pub fn new(n_dot_v: F32<S>, roughness: F32<S>) -> Self {
        let smoothness = complement(roughness);
        let grazing = (smoothness * smoothness).min(exp2(n_dot_v * -9.28)) * smoothness;
        let grazing = (grazing + (roughness * -0.0275 + 0.0425)) * 1.04;
        Self([roughness * -0.572 + 1.04 - grazing, roughness * 0.022 - 0.04 + grazing])
    }

    /// The share that is reflected by one facet, and that which is after several (Fdez-Agüera 2019).
    /// For a white metal they add up to 1.
    #[inline]
    #[simd]
    pub fn reflectance(self, f0: F32<S>, f90: F32<S>) -> [F32<S>; 2] {
        let Self([of_f0, of_f90]) = self;
        let (single, lost) = (at_least(f0 * of_f0 + f90 * of_f90, 0.0), complement(of_f0 + of_f90));
        let mean_fresnel = f0 + (f90 - f0) * (1.0 / 21.0);
        [single, single * mean_fresnel * lost / complement(mean_fresnel * lost)]
    }
}
