//! Textures whose colours are weighted by their alpha, for cut-outs and blended surfaces.
//!
//! A plain mip chain mixes in the colour of texels that nobody sees, which is mostly black, and gives
//! a dark rim. It also averages alpha before the cutoff is applied, which thins out foliage. In a
//! weighted chain, colour is premultiplied, and a cut-out's alpha is the share of it that is solid.

use std::sync::PoisonError;

use super::{TEXEL_ONE, Texel, Texture};

/// The weight of a texel that is fully transparent. It keeps a colour there, for the very edge.
pub(crate) const LEAST_WEIGHT: f32 = 1.0 / 128.0;

/// Cutoffs are rounded to this many steps, which bounds the copies of a texture.
const CUTOFF_STEPS: f32 = 16.0;

impl Texture {
    /// With a `cutoff`, alpha is first made all or nothing. `None` if it is opaque throughout, or if
    /// there is not enough memory.
    pub(crate) fn weighted(&self, cutoff: Option<f32>) -> Option<Self> {
        if self.0.texels.last().is_some_and(|&[.., mean]| mean == TEXEL_ONE) {
            return None;
        }
        let one = f32::from(TEXEL_ONE);
        let least = cutoff.map(|cutoff| {
            ((cutoff * CUTOFF_STEPS + 0.5).floor() / CUTOFF_STEPS * one).max(1.0) as i16
        });
        let known = || self.0.weighted.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(texture) = known().get(&least) {
            return Some(texture.clone());
        }
        let weigh = |texel: &mut Texel| {
            let alpha =
                least.map_or(f32::from(texel[3]) / one, |least| f32::from(texel[3] >= least));
            let weight = LEAST_WEIGHT + alpha * (1.0 - LEAST_WEIGHT);
            texel[3] = TEXEL_ONE;
            *texel = texel.map(|channel| (f32::from(channel) * weight + 0.5) as i16);
        };
        let texture = Self::from_rows(self.size(), &|at, row| {
            self.read_top_level(at, row);
            row.iter_mut().for_each(weigh);
        });
        Some(known().entry(least).or_insert(texture.ok()?).clone())
    }

    fn read_top_level(&self, [x, y]: [usize; 2], row: &mut [Texel]) {
        match &self.0.deferred {
            Some(deferred) => deferred.source.fill([x, y], row),
            None => {
                let stride = self.size()[0] as usize + 1;
                row.copy_from_slice(&self.0.texels[y * stride + x..][..row.len()]);
            }
        }
    }
}
