//! `KHR_materials_iridescence`: interference in a thin film, integrated over the spectrum in Fourier
//! space (Belcour and Barla 2017).

use std::f32::consts::{LOG2_E, TAU};

use glam::Vec3;

use super::terms::schlick_weight;
use crate::simd::math::{clamp, complement, cos_of_turns, exp2, saturate, smoothstep};
use crate::simd::*;

/// That paper's Gaussian fits of the CIE matching functions over wave numbers, in metres: the
/// channel of XYZ, the height, the mean and the variance.
const GAUSSIANS: [(usize, f32, f32, f32); 4] = [
    (0, 5.4856e-13, 1.6810e6, 4.3278e9),
    (0, 9.7470e-14, 2.2399e6, 4.5282e9),
    (1, 4.4201e-13, 1.7953e6, 9.3046e9),
    (2, 5.2481e-13, 2.2084e6, 6.6121e9),
];

/// Their integral for Y.
const WHITE: f32 = 1.0685e-7;

const XYZ_TO_REC_709: [Vec3; 3] = [
    Vec3::new(3.240_454_2, -0.969_266, 0.055_643_4),
    Vec3::new(-1.537_138_5, 1.876_010_8, -0.204_025_9),
    Vec3::new(-0.498_531_4, 0.041_556, 1.057_225_2),
];

/// A film thinner than this many nanometres fades into the air.
const THINNEST: f32 = 30.0;

pub(in crate::shade) struct ThinFilm<S: Simd> {
    pub ior: f32,
    /// In nanometres.
    pub thickness: F32<S>,
}

impl<S: Simd> ThinFilm<S> {
    /// The f0 with which Schlick's formula gives, at this angle, the reflectance of the film over a
    /// base that has `f0`.
    #[simd]
    pub fn equivalent_f0(&self, simd: S, f0: V3<S>, cosine: F32<S>) -> V3<S> {
        let ior = smoothstep(self.thickness / THINNEST) * (self.ior - 1.0) + 1.0;
        let inner_cosine = saturate(complement(complement(cosine * cosine) / (ior * ior))).sqrt();
        let path_difference = ior * self.thickness * inner_cosine * 2.0;
        let orders = each!(k in 0..2 => sensitivity(simd, path_difference * (k as f32 + 1.0)));
        let (outer_weight, inner_weight) =
            (schlick_weight(cosine).min(0.9999), schlick_weight(inner_cosine));
        let top = fresnel(F32::splat(simd, 1.0), ior, outer_weight);
        let passed = complement(top);

        let mut result = f0;
        for (k, result) in result.0.iter_mut().enumerate() {
            let root = clamp(f0.0[k], 0.0, 0.9999).sqrt();
            let base_ior = (root + 1.0) / complement(root);
            let bottom = fresnel(ior, base_ior, inner_weight);
            // Airy's sum: its mean, and two orders of interference. Each face that is denser behind
            // shifts the phase by half a turn.
            let round_trip = clamp(top * bottom, 1e-5, 0.9999);
            let from_below = passed * passed * bottom / complement(round_trip);
            let step = base_ior.simd_lt(ior).select(round_trip.sqrt(), -round_trip.sqrt());
            let fringes =
                (from_below - passed) * step * (orders[0].0[k] + step * orders[1].0[k]) * 2.0;
            *result =
                saturate((top + from_below + fringes - outer_weight) / complement(outer_weight));
        }
        result
    }
}

/// Schlick's reflectance between two media.
#[inline(always)]
fn fresnel<S: Simd>(from: F32<S>, into: F32<S>, weight: F32<S>) -> F32<S> {
    let root = (into - from) / (into + from);
    root * root + complement(root * root) * weight
}

/// The colour of cos(2π · path difference / wavelength), for a path in nanometres.
#[simd]
fn sensitivity<S: Simd>(simd: S, path_difference: F32<S>) -> V3<S> {
    let (metres, mut xyz) = (path_difference * 1e-9, V3::splat(simd, Vec3::ZERO));
    for (channel, height, mean, variance) in GAUSSIANS {
        let fading = exp2(metres * metres * (-TAU * TAU * variance * LOG2_E));
        xyz.0[channel] +=
            cos_of_turns(metres * mean) * fading * (height * (TAU * variance).sqrt() / WHITE);
    }
    xyz.transformed(&XYZ_TO_REC_709)
}
