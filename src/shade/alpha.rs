//! The alpha test: where cut-out surfaces have their holes.

use super::color::WAVE;
use super::interpolate::Interpolator;
use super::planes::Prepared;
use super::wave::SpareWaveState;
use crate::raster::Cutouts;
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
                Interpolator::new(&shader.layout, planes, U32::load_array(simd, slots[row]), at)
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
                wave.find_alphas(simd, surface, &points[..len]);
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
