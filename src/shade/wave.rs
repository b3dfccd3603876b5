//! Shading in waves.
//!
//! One vector's way from its planes to its colour is a single chain of several hundred dependent
//! instructions, which leaves most of a CPU idle. So a *wave* of up to four vectors of one surface
//! goes through each step together. A step is then a short loop whose turns overlap, and what the
//! surface needs is decided once for the wave.

use std::any::Any;

use super::Surface;
use super::color::{WAVE, WaveState};
use super::fragments::{Column, Fragments};
use super::interpolate::Interpolator;
use super::planes::Prepared;
use crate::simd::math::saturate;
use crate::simd::*;

/// Linear red, green and blue, and straight alpha, for each fragment.
pub(super) type Colors = [Column<f32>; 4];

impl<'a> Prepared<'a> {
    /// The fragments of one row. Those outside `lanes` are replaced by a copy of one inside.
    #[inline(always)]
    pub fn points<S: Simd>(
        &self,
        simd: S,
        fragments: &Fragments,
        row: usize,
        lanes: LaneSet,
    ) -> Interpolator<'a, S> {
        let mut slots = U32::load_array(simd, fragments.slots.0[row]);
        let mut at = each!(k in 0..2 => F32::load_array(simd, fragments.at[k].0[row]));
        if lanes != LaneSet::ALL {
            let (lane, mask) = (lanes.0.trailing_zeros() as usize % LANES, lanes.mask(simd));
            slots = mask.select(slots, U32::splat(simd, fragments.slots.0[row][lane]));
            at = each!(k in 0..2 => mask.select(at[k], F32::splat(simd, fragments.at[k].0[row][lane])));
        }
        Interpolator::new(&self.shader.layout, &self.planes.records, slots, at)
    }

    #[inline(always)]
    fn has_alpha(&self, surface: &Surface<'_>) -> bool {
        surface.blended || self.shader.is_see_through
    }

    /// Finds the colours of all fragments.
    #[simd]
    pub fn shade<S: Simd>(
        &self,
        simd: S,
        fragments: &Fragments,
        spare: &mut SpareWaveState,
        colors: &mut Colors,
    ) {
        if fragments.len == 0 {
            return;
        }
        let mut wave = spare.take(simd);
        let mut points = [self.points(simd, fragments, 0, LaneSet::ALL); WAVE];
        let mut pending = Pending { surfaces: [Row::default(); WAVE], lanes: [LaneSet(0); WAVE] };
        for first in (0..fragments.rows()).step_by(WAVE) {
            let rows = WAVE.min(fragments.rows() - first);
            for (k, points) in points[..rows].iter_mut().enumerate() {
                *points = self.points(simd, fragments, first + k, LaneSet::ALL);
            }
            if let Some(surface) =
                self.planes.only_surface.or_else(|| shared_surface(&points[..rows]))
            {
                let surface = &self.shader.surfaces[surface as usize];
                wave.run(simd, self, surface, &points[..rows]);
                for k in 0..rows {
                    store_colors(
                        colors,
                        first + k,
                        LaneSet::ALL,
                        &wave,
                        k,
                        self.has_alpha(surface),
                    );
                }
                continue;
            }
            for (k, points) in points[..rows].iter().enumerate() {
                (pending.lanes[k], *pending.surfaces[k]) = (LaneSet::ALL, *points.surfaces());
            }
            while let Some(surface) = pending.next_surface() {
                let (mut members, mut len) = ([(0, LaneSet(0)); WAVE], 0);
                for k in 0..WAVE {
                    let lanes = pending.take(simd, k, surface);
                    if lanes.0 != 0 {
                        points[len] = self.points(simd, fragments, first + k, lanes);
                        (members[len], len) = ((first + k, lanes), len + 1);
                    }
                }
                let surface = &self.shader.surfaces[surface as usize];
                wave.run(simd, self, surface, &points[..len]);
                for (k, &(row, lanes)) in members[..len].iter().enumerate() {
                    store_colors(colors, row, lanes, &wave, k, self.has_alpha(surface));
                }
            }
        }
        spare.put_back(wave);
    }
}

/// A thread's [`WaveState`], kept from tile to tile. Their type depends on the vector level.
#[derive(Default)]
pub(super) struct SpareWaveState(Option<Box<dyn Any + Send>>);

impl SpareWaveState {
    pub fn put_back<S: Simd>(&mut self, wave: Box<WaveState<S>>) {
        self.0 = Some(wave);
    }

    pub fn take<S: Simd>(&mut self, simd: S) -> Box<WaveState<S>> {
        let kept = self.0.take().and_then(|wave| wave.downcast().ok());
        kept.unwrap_or_else(|| Box::new(WaveState::new(simd)))
    }
}

/// Up to a wave's worth of rows, and the lanes of each that are still to be shaded.
struct Pending {
    surfaces: [Row<u32>; WAVE],
    lanes: [LaneSet; WAVE],
}

impl Pending {
    #[inline(always)]
    fn next_surface(&self) -> Option<u32> {
        let row = self.lanes.iter().position(|lanes| lanes.0 != 0)?;
        Some(self.surfaces[row][self.lanes[row].clone().next()?])
    }

    /// Takes the lanes of a row that show this surface.
    #[inline(always)]
    fn take<S: Simd>(&mut self, simd: S, row: usize, surface: u32) -> LaneSet {
        let same = LaneSet::of(U32::load_array(simd, *self.surfaces[row]).simd_eq(surface));
        let taken = LaneSet(same.0 & self.lanes[row].0);
        self.lanes[row].0 &= !same.0;
        taken
    }
}

/// The surface of all these points, if each vector lies on one triangle and those agree.
#[inline(always)]
fn shared_surface<S: Simd>(points: &[Interpolator<'_, S>]) -> Option<u32> {
    let first = points[0].shared_surface()?;
    points[1..].iter().all(|points| points.shared_surface() == Some(first)).then_some(first)
}

/// Stores some lanes of a wave's `k`th vector in a row of `colors`.
#[inline(always)]
fn store_colors<S: Simd>(
    colors: &mut Colors,
    row: usize,
    lanes: LaneSet,
    wave: &WaveState<S>,
    k: usize,
    has_alpha: bool,
) {
    for (column, &value) in colors.iter_mut().zip(&wave.colors[k].0) {
        store(&mut column.0[row], lanes, value);
    }
    if has_alpha {
        store(&mut colors[3].0[row], lanes, wave.alphas[k]);
    }
}

#[inline(always)]
fn store<S: Simd>(row: &mut [f32; LANES], lanes: LaneSet, value: F32<S>) {
    let (simd, value) = (value.token(), saturate(value));
    *row = *if lanes == LaneSet::ALL {
        value
    } else {
        lanes.mask(simd).select(value, F32::load_array(simd, *row))
    };
}
