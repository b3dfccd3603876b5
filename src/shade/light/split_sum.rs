//! What GGX microfacets reflect of even light: the second sum of Karis's split-sum approximation.

use std::f32::consts::TAU;
use std::sync::LazyLock;

use super::table::{self, Table};
use crate::simd::math::complement;
use crate::simd::*;

/// The half vectors that each entry is integrated over.
const SAMPLES: u32 = 64;

static WEIGHTS: LazyLock<Table> = LazyLock::new(|| Table::new(integrate));

/// The weights of f0 and of f90.
#[derive(Clone, Copy)]
pub(super) struct SplitSum<S: Simd>([F32<S>; 2]);

impl<S: Simd> SplitSum<S> {
    #[inline(always)]
    pub fn new(n_dot_v: F32<S>, roughness: F32<S>) -> Self {
        Self(WEIGHTS.at(n_dot_v, roughness))
    }

    /// The share that is reflected by one facet, and that which is after several (Fdez-Agüera 2019).
    /// For a white metal they add up to 1.
    #[inline]
    #[simd]
    pub fn reflectance(self, f0: F32<S>, f90: F32<S>) -> [F32<S>; 2] {
        let Self([of_f0, of_f90]) = self;
        let (single, lost) = (f0 * of_f0 + f90 * of_f90, complement(of_f0 + of_f90));
        let mean_fresnel = f0 + (f90 - f0) * (1.0 / 21.0);
        [single, single * mean_fresnel * lost / complement(mean_fresnel * lost)]
    }
}

/// By importance sampling at Hammersley points, with Smith's height-correlated visibility.
fn integrate(roughness: f32) -> [[f32; 2]; table::NODES] {
    let alpha_squared = (roughness * roughness) * (roughness * roughness);
    // Each half vector's components along the view's azimuth and along the normal.
    let halves: [_; SAMPLES as usize] = std::array::from_fn(|k| {
        let share = (k as f32 + 0.5) / SAMPLES as f32;
        let azimuth = ((k as u32).reverse_bits() >> (32 - SAMPLES.ilog2())) as f32 + 0.5;
        let cosine_squared = (1.0 - share) / (1.0 + (alpha_squared - 1.0) * share);
        let along = libm::cosf(azimuth / SAMPLES as f32 * TAU / 2.0);
        ((1.0 - cosine_squared).max(0.0).sqrt() * along, cosine_squared.sqrt())
    });
    let smith = |cosine: f32| (alpha_squared + (1.0 - alpha_squared) * cosine * cosine).sqrt();
    table::cosines().map(|n_dot_v| {
        let (sine, masking, mut sums) =
            ((1.0 - n_dot_v * n_dot_v).sqrt(), smith(n_dot_v), [0.0; 2]);
        for (along, n_dot_h) in halves {
            let v_dot_h = (sine * along + n_dot_v * n_dot_h).clamp(0.0, 1.0);
            let n_dot_l = (2.0 * v_dot_h * n_dot_h - n_dot_v).max(0.0);
            let visibility = 0.5 / (n_dot_l * masking + n_dot_v * smith(n_dot_l) + 1e-9);
            let weight = 4.0 * visibility * v_dot_h * n_dot_l / n_dot_h / SAMPLES as f32;
            let x = 1.0 - v_dot_h;
            let schlick = (x * x) * (x * x) * x;
            sums = [sums[0] + weight * (1.0 - schlick), sums[1] + weight * schlick];
        }
        sums.map(|sum| sum / (sums[0] + sums[1]).max(1.0))
    })
}
