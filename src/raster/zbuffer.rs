//! A tile's samples: the depth and the slot of the nearest triangle at each.

use super::{CELLS, CELLS_ACROSS, Grid, Rect};
use crate::simd::*;

/// The slot of a sample that nothing covers.
pub(crate) const NO_TRIANGLE: u32 = u32::MAX;

/// The depth of a sample that nothing covers. Greater is nearer.
pub(super) const EMPTY: f32 = f32::MIN;

/// Cells to draw between two updates of the coarse depths, which cost about as much as 50 cells.
const CELLS_PER_UPDATE: u32 = 320;

/// Where a block's cells are, counted from its first. Times four, where a tile's blocks start.
pub(super) const fn cell_in_block(index: usize) -> usize {
    index / 4 * CELLS_ACROSS + index % 4
}

#[derive(Clone)]
pub(crate) struct ZBuffer {
    pub slots: [Row<u32>; CELLS],
    pub(super) depths: [Row<f32>; CELLS],
    /// Hierarchical Z: each block's farthest depth. A triangle that is farther skips the block.
    pub(super) farthest: Row<f32>,
    /// The blocks that were drawn in since `farthest` was updated, and how many cells.
    stale_blocks: u32,
    stale_cells: u32,
}

impl Default for ZBuffer {
    fn default() -> Self {
        Self {
            slots: [Row([NO_TRIANGLE; LANES]); CELLS],
            depths: [Row([EMPTY; LANES]); CELLS],
            farthest: Row([EMPTY; LANES]),
            stale_blocks: 0,
            stale_cells: 0,
        }
    }
}

impl ZBuffer {
    /// Empties it for a tile. Samples past the image's edge get a depth that nothing beats.
    #[simd]
    pub fn clear<S: Simd>(&mut self, simd: S, grid: &Grid, rect: Rect) {
        for cell in 0..CELLS {
            (*self.slots[cell], *self.depths[cell]) =
                (*U32::splat(simd, NO_TRIANGLE), *F32::splat(simd, EMPTY));
        }
        (self.farthest, self.stale_blocks, self.stale_cells) = (Row([EMPTY; LANES]), 0, 0);
        if rect.size() != grid.tile_bits().map(|bits| 1 << bits) {
            self.restrict(simd, grid, rect.min, rect);
        }
    }

    /// Gives the samples outside `region` a depth that nothing beats. The tile starts at `origin`.
    #[simd]
    pub(super) fn restrict<S: Simd>(
        &mut self,
        simd: S,
        grid: &Grid,
        origin: [i32; 2],
        region: Rect,
    ) {
        for (cell, depths) in self.depths.iter_mut().enumerate() {
            let inside = samples_within(simd, grid, origin, cell, region);
            **depths = *inside.select(F32::load_array(simd, **depths), F32::splat(simd, f32::MAX));
        }
        self.note_drawn(LaneSet::ALL, CELLS_PER_UPDATE);
    }

    #[inline(always)]
    pub(super) fn note_drawn(&mut self, blocks: LaneSet, cells: u32) {
        self.stale_blocks |= blocks.0;
        self.stale_cells += cells;
    }

    /// Updates the coarse depths if enough was drawn for that to pay.
    #[inline(always)]
    pub(super) fn update_farthest<S: Simd>(&mut self, simd: S) {
        if self.stale_cells < CELLS_PER_UPDATE {
            return;
        }
        for block in LaneSet(self.stale_blocks) {
            let mut farthest = F32::splat(simd, f32::MAX);
            for cell in 0..LANES {
                let depths = &self.depths[cell_in_block(block) * 4 + cell_in_block(cell)];
                farthest = farthest.min(F32::load_array(simd, **depths));
            }
            self.farthest[block] = farthest.reduce_min();
        }
        (self.stale_blocks, self.stale_cells) = (0, 0);
    }
}

/// The samples of a cell, in the tile at `origin`, that lie in `rect`.
#[inline(always)]
pub(super) fn samples_within<S: Simd>(
    simd: S,
    grid: &Grid,
    origin: [i32; 2],
    cell: usize,
    rect: Rect,
) -> Mask<S> {
    let [across, down] = each!(axis in 0..2 => {
        let place = [cell % CELLS_ACROSS, cell / CELLS_ACROSS][axis] as i32;
        let corner = origin[axis] + (place << grid.cell_bits[axis]);
        let pixel = (I32::load_array(simd, *grid.lanes[axis]) >> 4) + corner;
        pixel.simd_ge(rect.min[axis]) & pixel.simd_lt(rect.max[axis])
    });
    across & down
}
