//! The alpha test: where cut-out surfaces have their holes.

use super::Surface;
use super::color::{WAVE, WaveState};
use super::interpolate::Interpolator;
use super::planes::Prepared;
use super::wave::SpareWaveState;
use crate::raster::Cutouts;
use crate::scene::TextureMap;
use crate::scene::texture::LEAST_WEIGHT;
use crate::simd::*;

/// A tile whose cut-outs have their planes, and room to sample their maps.
pub(super) struct AlphaTest<'a> {
    pub prepared: Prepared<'a>,
    pub wave: &'a mut SpareWaveState,
}

impl<S: Simd> Cutouts<S> for AlphaTest<'_> {
    #[simd]
    fn test(
        &mut self,
        simd: S,
        slots: &[[u32; LANES]],
        at: [&[[f32; LANES]]; 2],
        solid: &mut [u16],
    ) {
        let (Prepared { shader, planes, .. }, mut wave) = (self.prepared, self.wave.take(simd));
        for first in (0..slots.len()).step_by(WAVE) {
            let len = WAVE.min(slots.len() - first);
            let points = each!(k in 0..4 => {
                let row = first + k.min(len - 1);
                let at = each!(axis in 0..2 => F32::load_array(simd, at[axis][row]));
                Interpolator::new(&shader.layout, &planes.records, U32::load_array(simd, slots[row]), at)
            });
            let surfaces = match planes.only_surface {
                Some(surface) => [U32::splat(simd, surface); WAVE],
                None => each!(k in 0..4 => points[k].surfaces()),
            };
            // Each surface in turn takes all lanes, and keeps the results of its own.
            let mut pending = each!(k in 0..4 => if k < len { LaneSet::ALL.0 } else { 0 });
            while let Some(k) = pending.iter().position(|&lanes| lanes != 0) {
                let number = surfaces[k][pending[k].trailing_zeros() as usize];
                let surface = &shader.surfaces[number as usize];
                if let Some(map) = &surface.material.opacity_map {
                    for (uv, points) in wave.uvs[map.uv_set].iter_mut().zip(&points[..len]) {
                        *uv = points.uv(map.uv_set);
                    }
                }
                match &surface.weighted_map {
                    Some(map) => {
                        self.prepared.dither_alphas(simd, surface, map, &points[..len], &mut wave)
                    }
                    None => wave.find_alphas(simd, surface, &points[..len]),
                }
                for k in 0..len {
                    let own = LaneSet::of(surfaces[k].simd_eq(number)).0;
                    solid[first + k] |=
                        (LaneSet::of(wave.alphas[k].simd_ge(surface.cutoff)).0 & own) as u16;
                    pending[k] &= !own;
                }
            }
        }
        self.wave.put_back(wave);
    }
}

impl Prepared<'_> {
    /// Like [`WaveState::find_alphas`], but where the map is minified, the share of the samples that
    /// pass is the share of its texels that would. This is hashed alpha testing (Wyman and McGuire
    /// 2017), with the thresholds of a pixel's samples spread evenly.
    #[simd]
    fn dither_alphas<S: Simd>(
        &self,
        simd: S,
        surface: &Surface<'_>,
        weighted: &TextureMap,
        points: &[Interpolator<'_, S>],
        wave: &mut WaveState<S>,
    ) {
        let (len, zero) = (points.len(), F32::splat(simd, 0.0));
        let mut weights = [zero; WAVE];
        wave.sampler.alpha(simd, weighted, &wave.uvs[weighted.uv_set], 1.0, &mut weights[..len]);
        let minified = each!(k in 0..4 => wave.sampler.was_minified(k));
        if !minified[..len].iter().all(|lanes| lanes.all_true()) {
            wave.find_alphas(simd, surface, points);
        }
        for (k, points) in points.iter().enumerate() {
            let triangles = F32::from_fn(simd, |lane| {
                let triangle = &self.tile.triangles[points.slot(lane)];
                ((triangle.primitive ^ triangle.draw << 8).wrapping_mul(0x9e37_79b9) >> 24) as f32
            });
            // Each sample of a pixel has a column of its own. Pixels follow Roberts's R2 sequence.
            let [x, y] = points.at;
            let noise = (x - x.floor())
                + x.floor() * 0.754_877_7
                + y.floor() * 0.569_840_3
                + triangles / 256.0;
            let threshold =
                (noise - noise.floor()) * (1.0 - 3.0 * LEAST_WEIGHT) + 2.0 * LEAST_WEIGHT;
            let mut solid = F32::splat(simd, surface.base[3]);
            if surface.varyings.color {
                solid *= points.alpha();
            }
            let dithered = weights[k].simd_gt(threshold).select(solid, zero);
            wave.alphas[k] = minified[k].select(dithered, wave.alphas[k]);
        }
    }
}
