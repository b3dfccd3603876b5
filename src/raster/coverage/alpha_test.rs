//! The depth test with what most tiles can do without: the scissor test and the alpha test.
//!
//! An alpha test reads a texture, and in a crowded cell few samples get as far as that. So the samples
//! that pass an early depth test are queued, packed into full vectors and tested together. The queue
//! is then drawn in order with the depth test repeated, which gives what testing at once would.

use super::depth_test::{Candidate, DepthTest};
use super::inputs::Samples;
use crate::raster::{CELLS_ACROSS, Draw, Grid, Tile, ZBuffer};
use crate::simd::*;

/// The vectors of samples that are tested together.
const ROWS: usize = 8;

/// Knows where cut-out triangles have their holes.
pub(crate) trait Cutouts<S: Simd> {
    /// Sets `solid` to the lanes of each row whose triangle is solid at their point. `at` holds x and
    /// y, in pixels from the tile's top left.
    fn test(
        &mut self,
        simd: S,
        slots: &[[u32; LANES]],
        at: [&[[f32; LANES]]; 2],
        solid: &mut [u16],
    );
}

/// The candidates that wait for an alpha test, or for an earlier one that does.
#[derive(Default)]
pub(crate) struct AlphaQueue {
    waiting: Vec<Waiting>,
    /// The samples to test, packed: their number, their triangles, and their x and y.
    len: usize,
    slots: [[u32; LANES]; ROWS + 1],
    at: [[[f32; LANES]; ROWS + 1]; 2],
}

struct Waiting {
    depth: [f32; LANES],
    tolerance: f32,
    slot: u32,
    cell: u16,
    /// The lanes that passed the early test.
    lanes: u16,
    is_cutout: bool,
}

pub(super) struct Full<'a, S: Simd> {
    pub grid: &'a Grid,
    pub tile: &'a Tile,
    pub draws: &'a [Draw<'a>],
    pub cutouts: &'a mut dyn Cutouts<S>,
    pub queue: &'a mut AlphaQueue,
}

impl<S: Simd> DepthTest<S> for Full<'_, S> {
    #[inline(always)]
    fn draw(
        &mut self,
        samples: Samples<S>,
        mut candidate: Candidate<S>,
        zbuffer: &mut ZBuffer,
    ) -> F32<S> {
        candidate.scissor(self.grid, self.tile, self.draws);
        let wins = candidate.nearer(zbuffer);
        if wins.any_true() {
            let is_cutout = self.tile.triangles[candidate.slot as usize].is_cutout();
            if !is_cutout && self.queue.waiting.is_empty() {
                return candidate.store(wins, zbuffer);
            }
            self.enqueue(
                samples.simd,
                &samples,
                Candidate { covered: wins, ..candidate },
                is_cutout,
                zbuffer,
            );
        }
        candidate.stored_depths(zbuffer)
    }
}

impl<S: Simd> Full<'_, S> {
    #[inline]
    #[simd]
    fn enqueue(
        &mut self,
        simd: S,
        samples: &Samples<S>,
        candidate: Candidate<S>,
        is_cutout: bool,
        zbuffer: &mut ZBuffer,
    ) {
        let (Candidate { slot, cell, covered, depth, tolerance, .. }, queue) =
            (candidate, &mut *self.queue);
        let lanes = LaneSet::of(covered).0 as u16;
        queue.waiting.push(Waiting {
            depth: *depth,
            tolerance,
            slot,
            cell: cell as u16,
            lanes,
            is_cutout,
        });
        if is_cutout {
            queue.slots.as_flattened_mut()[queue.len..][..LANES].fill(slot);
            for (axis, place) in [cell % CELLS_ACROSS, cell / CELLS_ACROSS].into_iter().enumerate()
            {
                let at = samples.pixels[axis] + ((place as i32) << samples.cell_bits[axis]) as f32;
                at.compress(covered)
                    .store_slice(&mut queue.at[axis].as_flattened_mut()[queue.len..][..LANES]);
            }
            queue.len += lanes.count_ones() as usize;
        }
        if queue.len > (ROWS - 1) * LANES || queue.waiting.len() >= ROWS * LANES {
            self.flush(simd, zbuffer);
        }
    }

    /// Tests and draws all that waits.
    #[simd]
    pub fn flush(&mut self, simd: S, zbuffer: &mut ZBuffer) {
        let AlphaQueue { waiting, len, slots, at } = &mut *self.queue;
        let (rows, mut solid) = (len.div_ceil(LANES), [0; ROWS + 2]);
        if let Some(last) = len.checked_sub(1) {
            // The lanes that are left repeat the last sample.
            let slot = slots.as_flattened()[last];
            slots.as_flattened_mut()[*len..][..LANES].fill(slot);
            for column in &mut *at {
                let value = column.as_flattened()[last];
                column.as_flattened_mut()[*len..][..LANES].fill(value);
            }
            self.cutouts.test(simd, &slots[..rows], [&at[0], &at[1]], &mut solid);
        }
        let mut next = 0;
        for &Waiting { depth, tolerance, slot, cell, lanes, is_cutout } in &*waiting {
            let mut covered = LaneSet(lanes.into()).mask(simd);
            if is_cutout {
                let pair =
                    u32::from(solid[next / LANES]) | u32::from(solid[next / LANES + 1]) << LANES;
                let packed =
                    LaneSet(pair >> (next % LANES) & LaneSet::ALL.0).mask(simd).to_vector();
                covered = packed.expand(covered).simd_ne(0);
                next += lanes.count_ones() as usize;
            }
            let depth = F32::load_array(simd, depth);
            let candidate =
                Candidate { slot, cell: cell.into(), covered, depth, tolerance, is_stepped: false };
            candidate.store(candidate.nearer(zbuffer), zbuffer);
        }
        waiting.clear();
        *len = 0;
    }
}
