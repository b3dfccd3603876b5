//! What the transparent surfaces of a tile add, and what they let through.
//!
//! Layers arrive front to back. Since a pixel is a mean of its samples, only the light that still
//! gets through has to be kept for each sample; the colour is summed for the pixel.

use super::fragments::{Fragments, Layer};
use super::wave::Colors;
use crate::raster::CELLS;
use crate::simd::math::complement;
use crate::simd::*;

/// Behind layers that let less than this through, nothing can change a pixel by a level.
const NEGLIGIBLE: f32 = 1.0 / 8192.0;

pub(super) struct BlendedLayers {
    /// For each group: premultiplied colour and alpha, summed over a pixel's samples.
    sums: [[Row<f32>; 4]; CELLS],
    /// For each sample of each group.
    transmittance: [Row<f32>; CELLS],
}

impl Default for BlendedLayers {
    fn default() -> Self {
        Self { sums: [[Row::default(); 4]; CELLS], transmittance: [Row([1.0; LANES]); CELLS] }
    }
}

impl BlendedLayers {
    pub fn clear(&mut self, groups: usize) {
        self.sums[..groups].fill([Row::default(); 4]);
        self.transmittance.fill(Row([1.0; LANES]));
    }

    /// Adds the next surfaces.
    #[simd]
    pub fn add<S: Simd, const SAMPLES: usize>(
        &mut self,
        simd: S,
        fragments: &Fragments,
        colors: &Colors,
    ) {
        for layer in &fragments.layers {
            let alpha = layer.unpack(simd, &colors[3]);
            let weight = self.reaching::<S, SAMPLES>(simd, layer) * alpha;
            for (k, sum) in self.sums[layer.group].iter_mut().enumerate() {
                let added = if k < 3 { layer.unpack(simd, &colors[k]) * weight } else { weight };
                **sum = *(F32::load_array(simd, **sum) + added);
            }
            for sample in 0..SAMPLES {
                let stored = &mut self.transmittance[layer.group * SAMPLES + sample];
                let (before, covered) =
                    (F32::load_array(simd, **stored), layer.covers(simd, sample));
                let after = before * complement(alpha);
                let lives = after.simd_gt(NEGLIGIBLE);
                **stored = *covered.select(lives.select(after, F32::splat(simd, 0.0)), before);
            }
        }
    }

    /// Whether nothing more can show through a group.
    pub fn hides<const SAMPLES: usize>(&self, group: usize) -> bool {
        let samples = &self.transmittance[group * SAMPLES..][..SAMPLES];
        samples.iter().all(|passed| **passed == [0.0; LANES])
    }

    /// Whether any layer had any opacity.
    pub fn shows(&self) -> bool {
        self.transmittance.iter().any(|row| row.iter().any(|&passed| passed < 1.0))
    }

    /// The transmittance, summed over the samples that each fragment of a layer covers.
    #[inline(always)]
    pub fn reaching<S: Simd, const SAMPLES: usize>(&self, simd: S, layer: &Layer) -> F32<S> {
        let mut sum = F32::splat(simd, 0.0);
        for sample in 0..SAMPLES {
            let passed = F32::load_array(simd, *self.transmittance[layer.group * SAMPLES + sample]);
            sum = layer.covers(simd, sample).select(sum + passed, sum);
        }
        sum
    }

    #[inline(always)]
    pub fn sums<S: Simd>(&self, simd: S, group: usize) -> [F32<S>; 4] {
        each!(k in 0..4 => F32::load_array(simd, *self.sums[group][k]))
    }
}
