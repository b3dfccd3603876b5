//! The ways in which a PLY element stores a colour.

use super::header::{Element, Scalar};
use super::row::Row;
use crate::import::soup::{Colors, UNSET};

/// The spherical harmonic of degree 0, which scales a Gaussian splat's `f_dc` coefficients.
const SH_DEGREE_0: f64 = 0.282_094_791_773_878_14;

/// The value of white in a 16-bit property.
const WHITE_16_BIT: f64 = 65535.0;

/// Where an element keeps its colour, as numbers of its properties.
#[derive(Clone, Copy)]
pub enum ColorLayout {
    /// sRGB levels, with the values that stand for white and for opaque.
    Levels { rgb: [usize; 3], alpha: Option<usize>, white: f64, opaque: f64 },
    /// A Gaussian splat's view-independent colour. Its opacity belongs to a soft blob and not to a
    /// point, so it is left out.
    Splat([usize; 3]),
}

impl ColorLayout {
    pub fn find(element: &Element) -> Option<Self> {
        let diffuse = ["diffuse_red", "diffuse_green", "diffuse_blue"];
        let Some(rgb) = element.scalars(&[["red", "green", "blue"], diffuse, ["r", "g", "b"]])
        else {
            return element.scalars(&[["f_dc_0", "f_dc_1", "f_dc_2"]]).map(Self::Splat);
        };
        let alpha = element.scalars(&[["alpha"], ["diffuse_alpha"]]).map(|[alpha]| alpha);
        let full = |property: usize| match element.properties[property].scalar {
            Scalar::F32 | Scalar::F64 => 1.0,
            Scalar::U16 => WHITE_16_BIT,
            _ => 255.0,
        };
        Some(Self::Levels { rgb, alpha, white: full(rgb[0]), opaque: alpha.map_or(1.0, full) })
    }

    /// A row's sRGB colour and its alpha.
    pub fn of(&self, row: &Row) -> [f32; 4] {
        let ([r, g, b], alpha) = match *self {
            Self::Levels { rgb, alpha, white, opaque } => (
                row.pick(rgb).map(|level| (level / white) as f32),
                alpha.map_or(UNSET, |alpha| (row.scalars[alpha] / opaque) as f32),
            ),
            Self::Splat(dc) => {
                (row.pick(dc).map(|dc| (0.5 + SH_DEGREE_0 * dc).clamp(0.0, 1.0) as f32), UNSET)
            }
        };
        [r, g, b, alpha]
    }

    /// Corrects the scale of colours that were read [`of`](Self::of) all the element's rows.
    pub fn settle_scale(&self, colors: &mut Colors) {
        let Self::Levels { white, opaque, .. } = *self else { return };
        for (full, channels) in [(white, 0..3), (opaque, 3..4)] {
            if full == WHITE_16_BIT {
                colors.widen_8_bit_levels(channels);
            }
        }
    }
}
