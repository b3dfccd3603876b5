//! From the light that leaves a surface to a colour that a screen can show.

use crate::simd::math::{clamp, complement};
use crate::simd::*;

/// What becomes of colours that are brighter than white.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ToneMap {
    /// Each channel is cut off at 1.
    #[default]
    None,
    /// Khronos PBR Neutral: a material's own colour stays as it is, and highlights fade to white.
    Neutral,
}

/// A linear factor, and then a curve.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Tone {
    pub exposure: f32,
    pub map: ToneMap,
    /// The neutral curve takes off a dielectric's reflection, to leave its base colour. This is the
    /// share of that reflection which the surface has.
    pub gloss: f32,
}

impl Tone {
    pub const UNCHANGED: Self = Self { exposure: 1.0, map: ToneMap::None, gloss: 1.0 };

    #[simd]
    pub(super) fn apply<S: Simd>(self, simd: S, colors: &mut [V3<S>]) {
        for color in colors {
            *color = *color * F32::splat(simd, self.exposure);
            if self.map == ToneMap::Neutral {
                *color =
                    pbr_neutral(V3(each!(k in 0..3 => clamp(color.0[k], 0.0, 1e9))), self.gloss);
            }
        }
    }
}

#[inline(always)]
fn pbr_neutral<S: Simd>(color: V3<S>, gloss: f32) -> V3<S> {
    const F0: f32 = 0.04;
    /// The peak above which colours are compressed.
    const KNEE: f32 = 0.8 - F0;
    const DESATURATION: f32 = 0.15;

    let darkest = color.min_element().min(2.0 * F0);
    let color = color - V3::grey((darkest - darkest * darkest * (0.25 / F0)) * gloss);
    let peak = color.max_element().max(KNEE);
    let new_peak = complement((peak + (1.0 - 2.0 * KNEE)).recip() * ((1.0 - KNEE) * (1.0 - KNEE)));
    let whiteness = complement(((peak - new_peak) * DESATURATION + 1.0).recip());
    (color * (new_peak / peak)).mix(V3::grey(new_peak), whiteness)
}
