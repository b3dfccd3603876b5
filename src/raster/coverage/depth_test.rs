//! The depth test: which covered samples does a triangle take?

use super::Samples;
use crate::raster::edges::BACK_FACE_PUSH;
use crate::raster::zbuffer::samples_within;
use crate::raster::{CELLS, CELLS_ACROSS, Draw, Grid, NO_TRIANGLE, Tile, ZBuffer};
use crate::simd::*;

/// Knows where cut-out triangles have their holes.
pub(crate) trait Cutouts<S: Simd> {
    /// Whether the triangle is solid at these points, in pixels from the tile's top left.
    fn is_solid(&self, simd: S, slot: u32, x: F32<S>, y: F32<S>) -> Mask<S>;
}

/// For tiles without a cut-out triangle.
pub(crate) struct NoCutouts;

impl<S: Simd> Cutouts<S> for NoCutouts {
    #[inline(always)]
    fn is_solid(&self, simd: S, _: u32, _: F32<S>, _: F32<S>) -> Mask<S> {
        Mask::splat(simd, true)
    }
}

impl<S: Simd> ExtractToken for Samples<S> {
    type S = S;

    #[inline(always)]
    fn token(&self) -> S {
        self.simd
    }
}

/// One triangle in one cell.
#[derive(Clone, Copy)]
pub(super) struct Candidate<S: Simd> {
    pub slot: u32,
    pub cell: usize,
    pub covered: Mask<S>,
    pub depth: F32<S>,
    pub tolerance: f32,
}

pub(super) trait DepthTest<S: Simd> {
    fn winners(&self, samples: Samples<S>, candidate: Candidate<S>, zbuffer: &ZBuffer) -> Mask<S>;

    /// Stores the winning samples, and returns the cell's depths after that.
    #[inline(always)]
    fn draw(&self, samples: Samples<S>, candidate: Candidate<S>, zbuffer: &mut ZBuffer) -> F32<S> {
        let (simd, cell) = (samples.simd, candidate.cell % CELLS);
        let wins = self.winners(samples, Candidate { cell, ..candidate }, zbuffer);
        let depths = wins.select(candidate.depth, F32::load_array(simd, *zbuffer.depths[cell]));
        let stored = U32::load_array(simd, *zbuffer.slots[cell]);
        *zbuffer.slots[cell] = *wins.select(U32::splat(simd, candidate.slot), stored);
        *zbuffer.depths[cell] = *depths;
        depths
    }
}

/// The nearer surface wins. Triangles come in order, so the one that is there keeps a tie.
pub(super) struct Plain;

impl<S: Simd> DepthTest<S> for Plain {
    #[inline(always)]
    fn winners(&self, samples: Samples<S>, candidate: Candidate<S>, zbuffer: &ZBuffer) -> Mask<S> {
        let stored = F32::load_array(samples.simd, *zbuffer.depths[candidate.cell]);
        // Coverage is folded in first, since the next triangle may be waiting for these depths.
        let never = F32::splat(samples.simd, f32::NEG_INFINITY);
        candidate.covered.select(candidate.depth - candidate.tolerance, never).simd_gt(stored)
    }
}

/// The same, with all that most tiles can do without: the scissor, cut-outs and peeling.
pub(super) struct Full<'a, S: Simd> {
    pub grid: &'a Grid,
    pub tile: &'a Tile,
    pub draws: &'a [Draw<'a>],
    pub cutouts: &'a dyn Cutouts<S>,
    /// Only what is behind these depths counts.
    pub ceiling: Option<&'a ZBuffer>,
}

impl<S: Simd> DepthTest<S> for Full<'_, S> {
    #[simd]
    fn winners(&self, samples: Samples<S>, candidate: Candidate<S>, zbuffer: &ZBuffer) -> Mask<S> {
        let (simd, Candidate { slot, cell, depth, tolerance, covered }) = (samples.simd, candidate);
        let mut wins = Plain.winners(samples, candidate, zbuffer);
        if let Some(ceiling) = self.ceiling {
            // The solid surfaces were drawn out of turn, so a tie with a later one is won.
            let stored = U32::load_array(simd, *zbuffer.slots[cell]);
            let is_later = stored.simd_gt(slot) & stored.simd_ne(NO_TRIANGLE);
            let ties = (depth + tolerance).simd_gt(F32::load_array(simd, *zbuffer.depths[cell]));
            wins |= covered & is_later & ties;
            // Coincident faces are one layer, so the back face among them is skipped too.
            let clearance = tolerance * (BACK_FACE_PUSH + 1.5);
            wins &= (depth + clearance).simd_lt(F32::load_array(simd, *ceiling.depths[cell]));
        }
        let triangle = &self.tile.triangles[slot as usize];
        if self.tile.scissored {
            let scissor = self.draws[triangle.draw as usize].scissor;
            wins &= samples_within(simd, self.grid, self.tile.rect.min, cell, scissor);
        }
        if triangle.is_cutout() && wins.any_true() {
            let [x, y] = each!(axis in 0..2 => {
                let place = [cell % CELLS_ACROSS, cell / CELLS_ACROSS][axis];
                samples.pixels[axis] + (place << samples.cell_bits[axis]) as f32
            });
            wins &= self.cutouts.is_solid(simd, slot, x, y);
        }
        wins
    }
}
