//! `KHR_materials_clearcoat`: a second, colourless layer of microfacets.

use super::lighting::Lighting;
use super::microfacet::Microfacets;
use super::point::ShadingPoint;
use super::split_sum::SplitSum;
use super::terms::DIELECTRIC;
use crate::simd::math::complement;
use crate::simd::*;

/// The light of a coat, and of what lies `below` it. `point` has the coat's own normal.
#[simd]
pub(in crate::shade) fn over<S: Simd>(
    simd: S,
    below: V3<S>,
    strength: F32<S>,
    roughness: F32<S>,
    lighting: &Lighting<'_>,
    point: &ShadingPoint<S>,
) -> V3<S> {
    let [zero, f0, f90] = each!(k in 0..3 => F32::splat(simd, [0.0, DIELECTRIC, 1.0][k]));
    let coat = Microfacets::new(V3::grey(zero), zero, roughness).reflected(simd, lighting, point);
    let [single, multiple] = SplitSum::new(point.n_dot_v(), roughness).reflectance(f0, f90);
    below * complement((single + multiple) * strength) + coat * strength
}
