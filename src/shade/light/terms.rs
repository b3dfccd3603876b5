//! The terms that microfacet BRDFs are made of. Distributions are scaled by π, so that a light of
//! intensity 1 lights a matte white surface fully, as it does for MTL materials.

use crate::simd::math::{at_least, complement};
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
