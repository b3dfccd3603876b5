//! From fragments to 8-bit pixels: the mean in linear light with premultiplied alpha, stored as
//! sRGB with straight alpha.

use super::Shader;
use super::blend::BlendedLayers;
use super::fragments::{Fragments, GROUP_SIDE, Groups, Layer};
use super::wave::Colors;
use crate::raster::{Rect, Target};
use crate::scene::Color;
use crate::simd::math::{at_least, complement, linear_to_srgb8, pow, round, saturate};
use crate::simd::*;

/// The widest tile, in pixels.
const WIDEST: usize = 64;

/// One tile's shaded fragments, and what lies before and behind them.
pub(super) struct Resolve<'a> {
    pub shader: &'a Shader<'a>,
    pub background: &'a Background,
    pub rect: Rect,
    pub fragments: &'a Fragments,
    pub colors: &'a Colors,
    pub blended: Option<&'a BlendedLayers>,
}

impl Resolve<'_> {
    #[simd]
    pub fn run<S: Simd, const SAMPLES: usize>(
        &self,
        simd: S,
        target: &mut Target<'_, '_, [u8; 4]>,
    ) {
        let mut layers = &self.fragments.layers[..];
        write_groups::<S, SAMPLES>(
            target,
            #[inline(always)]
            |group| self.group::<S, SAMPLES>(simd, group, &mut layers),
        );
    }

    /// Writes the alpha that each pixel would have on a transparent background, as the bytes of an f32.
    #[simd]
    pub fn write_coverage<S: Simd, const SAMPLES: usize>(
        &self,
        simd: S,
        target: &mut Target<'_, '_, [u8; 4]>,
    ) {
        let mut layers = self.fragments.layers.iter().peekable();
        write_groups::<S, SAMPLES>(
            target,
            #[inline(always)]
            |group| {
                let mut sum = match self.blended {
                    Some(blended) => blended.sums(simd, group)[3],
                    None => F32::splat(simd, 0.0),
                };
                while let Some(layer) = layers.next_if(|layer| layer.group == group) {
                    sum += self.weight::<S, SAMPLES>(simd, layer);
                }
                let level = round(saturate(sum * (SAMPLES as f32).recip()) * 255.0);
                (level.to_float::<F32<S>>() / 255.0).bitcast()
            },
        );
    }

    /// The samples that each fragment of a layer covers, each counted as far as it shows.
    #[inline(always)]
    fn weight<S: Simd, const SAMPLES: usize>(&self, simd: S, layer: &Layer) -> F32<S> {
        match self.blended {
            Some(blended) => blended.reaching::<S, SAMPLES>(simd, layer),
            None => layer.counts(simd),
        }
    }

    /// A group's pixels. Its layers are taken off the front of `layers`.
    #[inline(always)]
    fn group<S: Simd, const SAMPLES: usize>(
        &self,
        simd: S,
        group: usize,
        layers: &mut &[Layer],
    ) -> I32<S> {
        let is_bare =
            self.blended.is_none() && layers.first().is_none_or(|layer| layer.group != group);
        let is_opaque = self.background.pixel[3] == u8::MAX;
        if is_bare {
            return match self.shaded_background::<S, SAMPLES>(simd, group) {
                Some(color) => encode(simd, color, is_opaque),
                None => I32::splat(simd, i32::from_le_bytes(self.background.pixel)),
            };
        }
        let mut sums = match self.blended {
            Some(blended) => blended.sums(simd, group),
            None => [F32::splat(simd, 0.0); 4],
        };
        while let Some((layer, rest)) = layers.split_first().filter(|(next, _)| next.group == group)
        {
            let mut weight = self.weight::<S, SAMPLES>(simd, layer);
            if self.shader.is_see_through {
                weight *= layer.unpack(simd, &self.colors[3]);
            }
            let [r, g, b] =
                each!(k in 0..3 => sums[k] + layer.unpack(simd, &self.colors[k]) * weight);
            (sums, *layers) = ([r, g, b, sums[3] + weight], rest);
        }

        let mut mean = each!(k in 0..4 => sums[k] * (SAMPLES as f32).recip());
        let open = saturate(complement(mean[3]));
        if open.simd_gt(0.0).any_true() {
            let behind =
                self.shaded_background::<S, SAMPLES>(simd, group).unwrap_or(self.background(simd));
            mean = each!(k in 0..4 => mean[k] + behind[k] * open);
        }
        encode(simd, mean, is_opaque)
    }

    /// Premultiplied.
    #[inline(always)]
    fn background<S: Simd>(&self, simd: S) -> [F32<S>; 4] {
        each!(k in 0..4 => F32::splat(simd, self.background.premultiplied[k]))
    }

    /// The same with the ground's shade on it, if there is any in this group.
    #[inline(always)]
    fn shaded_background<S: Simd, const SAMPLES: usize>(
        &self,
        simd: S,
        group: usize,
    ) -> Option<[F32<S>; 4]> {
        if !self.background.has_ground {
            return None;
        }
        let centres = Groups::<SAMPLES>::centres(simd, group);
        let pixel = each!(k in 0..2 => centres[k] + self.rect.min[k] as f32);
        self.ground(simd, pixel)
    }

    #[simd]
    fn ground<S: Simd>(&self, simd: S, pixel: [F32<S>; 2]) -> Option<[F32<S>; 4]> {
        let mut color = None;
        for view in self.shader.views {
            let shade = view.ground_shade(simd, pixel);
            if shade.simd_gt(0.0).any_true() {
                color = Some(darken(color.unwrap_or(self.background(simd)), complement(shade)));
            }
        }
        color
    }
}

/// Fills a tile with the pixels that `pixels_of` gives for each group, in order.
#[inline(always)]
fn write_groups<S: Simd, const SAMPLES: usize>(
    target: &mut Target<'_, '_, [u8; 4]>,
    mut pixels_of: impl FnMut(usize) -> I32<S>,
) {
    let mut rows = target.rows();
    let mut band = [[[0; 4]; WIDEST]; GROUP_SIDE];
    for first in (0..Groups::<SAMPLES>::COUNT).step_by(Groups::<SAMPLES>::ACROSS) {
        for column in 0..Groups::<SAMPLES>::ACROSS {
            for (lane, pixel) in pixels_of(first + column).to_array().into_iter().enumerate() {
                let [x, y] = each!(k in 0..2 => Groups::<SAMPLES>::PIXELS[k][lane] as usize);
                band[y][column * GROUP_SIDE + x] = pixel.to_le_bytes();
            }
        }
        for (from, to) in band.iter().zip(&mut rows) {
            // A copy of a known length is a few vector moves, and not a call.
            let width = Groups::<SAMPLES>::ACROSS * GROUP_SIDE;
            if to.len() == width {
                to[..width].copy_from_slice(&from[..width]);
            } else {
                to.copy_from_slice(&from[..to.len()]);
            }
        }
    }
}

/// Lays black over a premultiplied colour, so that the share `light` of it is left.
#[inline(always)]
fn darken<S: Simd>([red, green, blue, alpha]: [F32<S>; 4], light: F32<S>) -> [F32<S>; 4] {
    // Viewers blend a transparent picture in sRGB and not in linear light, where the same alpha
    // would be far darker.
    let see_through = complement(alpha) * pow(light, 1.0 / 2.2);
    [red * light, green * light, blue * light, complement(see_through)]
}

#[inline]
#[simd]
fn encode<S: Simd>(simd: S, [red, green, blue, alpha]: [F32<S>; 4], opaque: bool) -> I32<S> {
    let (mut color, mut alpha8) = (V3([red, green, blue]), I32::splat(simd, 255));
    if !opaque {
        color = color * at_least(alpha, f32::MIN_POSITIVE).recip();
        alpha8 = round(saturate(alpha) * 255.0);
    }
    let [r, g, b] = each!(k in 0..3 => linear_to_srgb8(color.0[k].min(1.0)));
    // Colour that cannot be seen is stored as zero, so that equal pictures have equal bytes.
    alpha8.simd_eq(0).select(alpha8, r | (g << 8) | (b << 16) | (alpha8 << 24))
}

/// What is behind everything.
pub(crate) struct Background {
    pub(super) premultiplied: [f32; 4],
    pub(super) pixel: [u8; 4],
    /// Some view has a ground that may darken it.
    pub(super) has_ground: bool,
}

impl Background {
    pub fn new(color: Color, has_ground: bool) -> Self {
        let ([r, g, b], alpha) = (color.rgb().map(|c| c.min(1.0)), color.alpha());
        let pixel = Some(color.to_srgb8()).filter(|pixel| pixel[3] > 0).unwrap_or_default();
        Self { premultiplied: [r * alpha, g * alpha, b * alpha, alpha], pixel, has_ground }
    }
}
