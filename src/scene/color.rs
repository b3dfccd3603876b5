//! Colours in linear light, and the sRGB curve that leads to and from them.

use std::str::FromStr;
use std::sync::LazyLock;

use crate::error::Error;

/// A colour in linear light with straight alpha. It parses from sRGB `RRGGBB` or `RRGGBBAA`,
/// with or without `#`, and from `transparent`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Color([f32; 4]);

impl Color {
    /// Opaque black.
    pub const BLACK: Self = Self([0.0, 0.0, 0.0, 1.0]);
    /// Opaque white.
    pub const WHITE: Self = Self([1.0; 4]);
    /// No colour at all.
    pub const TRANSPARENT: Self = Self([0.0; 4]);

    /// An opaque colour from linear components. Values above 1 are kept; negative ones and NaN
    /// become 0.
    pub fn linear(red: f32, green: f32, blue: f32) -> Self {
        /// Far past white, and small enough that no product of colours overflows.
        const BRIGHTEST: f32 = 65504.0;
        let [r, g, b] = [red, green, blue].map(|c| within(c, BRIGHTEST));
        Self([r, g, b, 1.0])
    }

    /// An opaque constant, from linear components in `0..=1`.
    pub(crate) const fn known([red, green, blue]: [f32; 3]) -> Self {
        Self([red, green, blue, 1.0])
    }

    /// An opaque colour from 8-bit sRGB components.
    pub fn srgb(red: u8, green: u8, blue: u8) -> Self {
        let [r, g, b] = [red, green, blue].map(|c| srgb_to_linear(f32::from(c) / 255.0));
        Self([r, g, b, 1.0])
    }

    /// The same colour with another opacity, from 0 to 1.
    #[must_use]
    pub fn with_alpha(mut self, alpha: f32) -> Self {
        self.0[3] = within(alpha, 1.0);
        self
    }

    /// Linear red, green and blue, then alpha.
    pub fn to_linear(self) -> [f32; 4] {
        self.0
    }

    /// The opacity, from 0 to 1.
    pub fn alpha(self) -> f32 {
        self.0[3]
    }

    #[inline]
    pub(crate) fn rgb(self) -> [f32; 3] {
        [self.0[0], self.0[1], self.0[2]]
    }

    /// 8-bit sRGB red, green and blue, then alpha.
    pub fn to_srgb8(self) -> [u8; 4] {
        let [r, g, b] = self.rgb().map(linear_to_srgb);
        [r, g, b, self.alpha()].map(|c| (c * 255.0 + 0.5) as u8)
    }
}

impl FromStr for Color {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        if text.eq_ignore_ascii_case("transparent") {
            return Ok(Self::TRANSPARENT);
        }
        let digits = text.strip_prefix('#').unwrap_or(text);
        let all_hex = digits.bytes().all(|digit| digit.is_ascii_hexdigit());
        let [r, g, b, a] = match (u32::from_str_radix(digits, 16), digits.len()) {
            (Ok(rgb), 6) if all_hex => (rgb << 8 | 0xff).to_be_bytes(),
            (Ok(rgba), 8) if all_hex => rgba.to_be_bytes(),
            _ => return Err(Error::invalid("a colour is RRGGBB, RRGGBBAA or `transparent`")),
        };
        Ok(Self::srgb(r, g, b).with_alpha(f32::from(a) / 255.0))
    }
}

/// Clamps to `0..=most`, with NaN as 0.
pub(crate) fn within(value: f32, most: f32) -> f32 {
    if value > 0.0 { value.min(most) } else { 0.0 }
}

/// Decodes one sRGB component in `0..=1`.
pub(crate) fn srgb_to_linear(encoded: f32) -> f32 {
    if encoded <= 0.04045 { encoded / 12.92 } else { libm::powf((encoded + 0.055) / 1.055, 2.4) }
}

fn linear_to_srgb(linear: f32) -> f32 {
    if linear <= 0.003_130_8 {
        linear * 12.92
    } else {
        1.055 * libm::powf(linear, 1.0 / 2.4) - 0.055
    }
}

/// Every 8-bit sRGB value in linear light, scaled to 65535.
pub(crate) fn srgb8_to_unorm16() -> &'static [u16; 256] {
    static TABLE: LazyLock<[u16; 256]> = LazyLock::new(|| {
        std::array::from_fn(|level| (srgb_to_linear(level as f32 / 255.0) * 65535.0 + 0.5) as u16)
    });
    &TABLE
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_srgb_level_survives_the_round_trip() {
        for level in 0..=255 {
            assert_eq!(Color::srgb(level, 0, 255).to_srgb8(), [level, 0, 255, 255]);
        }
    }

    #[test]
    fn parses_hex_with_and_without_alpha() {
        assert_eq!("#ff8000".parse::<Color>().unwrap().to_srgb8(), [255, 128, 0, 255]);
        assert_eq!("FF800040".parse::<Color>().unwrap().to_srgb8(), [255, 128, 0, 64]);
        for bad in ["fff", "+ff800", "red", "ff80001"] {
            assert!(bad.parse::<Color>().is_err(), "{bad}");
        }
    }

    #[test]
    fn senseless_components_become_zero() {
        assert_eq!(Color::linear(f32::NAN, -1.0, 2.0).to_linear(), [0.0, 0.0, 2.0, 1.0]);
    }
}
