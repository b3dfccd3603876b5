//! Functions of vectors, built only from operations that IEEE 754 rounds exactly.
//!
//! The polynomials are minimax fits. Hardware `min` and `max` treat NaN differently on x86 and ARM,
//! so wherever NaN can arrive, a comparison and a select take their place.

use super::*;

/// Adding this to a number below 2²² leaves the nearest integer in the low bits of the sum.
const ROUNDER: f32 = 1.5 * (1 << 23) as f32;

/// The greater of the two; `least` for NaN.
#[inline]
#[simd]
pub(crate) fn at_least<S: Simd>(x: F32<S>, least: f32) -> F32<S> {
    x.simd_gt(least).select(x, F32::splat(x.token(), least))
}

/// `x` held in `least..=most`; `least` for NaN.
#[inline]
#[simd]
pub(crate) fn clamp<S: Simd>(x: F32<S>, least: f32, most: f32) -> F32<S> {
    at_least(x, least).min(most)
}

/// `x` held in `0..=1`; 0 for NaN.
#[inline(always)]
pub(crate) fn saturate<S: Simd>(x: F32<S>) -> F32<S> {
    clamp(x, 0.0, 1.0)
}

/// Rises smoothly from 0 at `x = 0` to 1 at `x = 1`.
#[inline]
#[simd]
pub(crate) fn smoothstep<S: Simd>(x: F32<S>) -> F32<S> {
    let x = saturate(x);
    x * x * (x * -2.0 + 3.0)
}

/// `1 - x`.
#[inline(always)]
pub(crate) fn complement<S: Simd>(x: F32<S>) -> F32<S> {
    F32::splat(x.token(), 1.0) - x
}

/// `from` where `share` is 0, and `to` where it is 1.
#[inline(always)]
pub(crate) fn mix<S: Simd>(from: F32<S>, to: F32<S>, share: F32<S>) -> F32<S> {
    from + (to - from) * share
}

/// The nearest integer, ties to even, for |x| < 2²².
#[inline(always)]
pub(crate) fn round<S: Simd>(x: F32<S>) -> I32<S> {
    (x + ROUNDER).bitcast::<I32<S>>() - ROUNDER.to_bits() as i32
}

/// The polynomial with these coefficients, constant term first. Taking the terms in pairs halves
/// the chain of dependent operations.
#[inline(always)]
fn polynomial<S: Simd, const N: usize>(x: F32<S>, coefficients: [f32; N]) -> F32<S> {
    let (squared, last) = (x * x, coefficients[N - 1]);
    let mut sum =
        if N % 2 == 1 { F32::splat(x.token(), last) } else { x * last + coefficients[N - 2] };
    for pair in (0..(N - 1) / 2).rev() {
        sum = sum * squared + (x * coefficients[2 * pair + 1] + coefficients[2 * pair]);
    }
    sum
}

/// For positive `x`, within 5.1e-5 of the result's own size. It is -127 at 0.
#[inline]
#[simd]
pub(crate) fn log2<S: Simd>(x: F32<S>) -> F32<S> {
    // Splitting at √½ puts x = 1 in the middle of the fit, where a high power needs it to be exact.
    let bits = x.bitcast::<I32<S>>();
    let exponent = (bits - std::f32::consts::FRAC_1_SQRT_2.to_bits() as i32) >> 23;
    let t = (bits - (exponent << 23)).bitcast::<F32<S>>() - 1.0;
    let fit = [1.442_655_8, -0.720_462_4, 0.484_648_3, -0.392_461_45, 0.261_169_93];
    exponent.to_float::<F32<S>>() + t * polynomial(t, fit)
}

/// For `x` up to 127, within 1.1e-4 of the result's own size. It stays above 2⁻⁴⁰, which keeps
/// later products clear of the slow subnormal range.
#[inline]
#[simd]
pub(crate) fn exp2<S: Simd>(x: F32<S>) -> F32<S> {
    let x = at_least(x, -40.0);
    let rounded = x + ROUNDER;
    let fraction = x - (rounded - ROUNDER);
    let power = polynomial(fraction, [1.0, 0.693_282_9, 0.242_210_96, 0.055_008_93]);
    (power.bitcast::<I32<S>>() + (rounded.bitcast::<I32<S>>() << 23)).bitcast()
}

/// `base` to the power `exponent`, for a base from 0 to 1.
#[inline(always)]
pub(crate) fn pow<S: Simd>(base: F32<S>, exponent: f32) -> F32<S> {
    exp2(log2(base) * exponent)
}

/// The cosine of so many whole turns, within 2e-4, for |turns| < 2²².
#[inline]
#[simd]
pub(crate) fn cos_of_turns<S: Simd>(turns: F32<S>) -> F32<S> {
    // As the sine of what is left to a quarter turn, by its Taylor series.
    let x = (-(turns - ((turns + ROUNDER) - ROUNDER)).abs() + 0.25) * std::f32::consts::TAU;
    x * polynomial(x * x, [1.0, -1.0 / 6.0, 1.0 / 120.0, -1.0 / 5040.0])
}

/// Linear light in `0..=1` to an 8-bit sRGB level. Before rounding it is within 0.04 of a level.
#[inline]
#[simd]
pub(crate) fn linear_to_srgb8<S: Simd>(linear: F32<S>) -> I32<S> {
    let fit =
        [-10.769_144, 401.694, -484.365_77, 994.099_84, -1_275.803_1, 871.761_05, -241.654_88];
    let curved = polynomial(linear.sqrt(), fit);
    round(linear.simd_le(0.003_130_8).select(linear * (12.92 * 255.0), curved))
}

/// An sRGB value in `0..=1` to linear light.
#[inline]
#[simd]
pub(crate) fn srgb_to_linear<S: Simd>(encoded: F32<S>) -> F32<S> {
    encoded.simd_le(0.04045).select(encoded / 12.92, pow((encoded + 0.055) / 1.055, 2.4))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Color;

    #[test]
    fn powers_match_libm() {
        for (base, exponent) in [(0.5, 1.0), (0.99, 48.0), (0.999, 900.0), (1.0, 5.0), (0.0, 0.0)] {
            let ours = dispatch!(Level::new(), simd => pow(F32::splat(simd, base), exponent)[0]);
            assert!((ours / libm::powf(base, exponent) - 1.0).abs() < 3e-4, "{base}^{exponent}");
        }
    }

    #[test]
    fn cosines_match_libm() {
        for turns in [0.0, 0.1, 0.25, 0.5, 0.8, -3.3, 17.45] {
            let ours = dispatch!(Level::new(), simd => cos_of_turns(F32::splat(simd, turns))[0]);
            assert!((ours - libm::cosf(turns * std::f32::consts::TAU)).abs() < 2e-4, "{turns}");
        }
    }

    #[test]
    fn every_srgb_level_is_encoded_as_it_went_in() {
        for level in 0..=255 {
            let linear = Color::srgb(level, 0, 0).to_linear()[0];
            let ours =
                dispatch!(Level::new(), simd => linear_to_srgb8(F32::splat(simd, linear))[0]);
            assert_eq!(ours, i32::from(level));
        }
    }
}
