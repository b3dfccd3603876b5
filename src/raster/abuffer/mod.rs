//! Order-independent transparency: each sample's blended surfaces, sorted by depth (an A-buffer).
//!
//! Depth peeling would rasterize all triangles once for each layer. Here they are rasterized once,
//! and each leaves an 8-byte [`Hit`] in the cells where it shows. A cell's hits are then sorted in
//! all sixteen lanes together. If a region has too many hits, the caller halves it, so memory grows
//! only with the layers over one region that cannot be halved.

mod coincident;

use super::batch::Entry;
use super::coverage::{Collect, Hit};
use super::edges::float;
use super::zbuffer::EMPTY;
use super::{Bins, CELLS, CELLS_ACROSS, Draw, Grid, NO_TRIANGLE, Rect, Tile, ZBuffer};
use crate::simd::*;

/// A slot is multiplied by the length of a record, up to 32, in 32 bits.
pub(crate) const MAX_HITS: usize = 1 << 26;

/// The blended surfaces of one region of a tile.
#[derive(Default)]
pub(crate) struct ABuffer {
    /// The triangles that have a hit.
    pub tile: Tile,
    /// For each of them.
    planes: Vec<DepthPlane>,
    hits: Vec<Hit>,
    /// The same by cell. Those of cell `c` are from `first_hit[c]` up to `first_hit[c + 1]`.
    by_cell: Vec<Hit>,
    first_hit: Vec<u32>,
    /// The opaque depths, and outside the region a depth that nothing beats.
    occluders: Box<ZBuffer>,
    /// While a cell is sorted: its hits by their mean depth, the depths of its layers, and one lane.
    order: Vec<u64>,
    depths: Vec<Row<f32>>,
    column: Vec<coincident::Layer>,
}

/// What lies in front of which opaque triangles.
#[derive(Clone, Copy)]
pub(crate) struct BlendedPass<'a> {
    pub bins: &'a Bins,
    pub draws: &'a [Draw<'a>],
    /// The tile's column and row.
    pub tile: [usize; 2],
    pub opaque: &'a Tile,
    pub zbuffer: &'a ZBuffer,
}

#[derive(Clone, Copy)]
struct DepthPlane {
    at_origin: f32,
    per_x: f32,
    per_y: f32,
    tolerance: f32,
}

impl ABuffer {
    /// Rasterizes the blended triangles in `region`. Returns false, with nothing of use in it, if
    /// they have more than `most_hits`.
    #[simd]
    pub fn fill<S: Simd>(
        &mut self,
        simd: S,
        pass: BlendedPass<'_>,
        region: Rect,
        most_hits: usize,
    ) -> bool {
        let BlendedPass { bins, draws, opaque, .. } = pass;
        let Self { tile, hits, occluders, .. } = self;
        (**occluders).clone_from(pass.zbuffer);
        occluders.restrict(simd, &bins.grid, opaque.rect.min, region);
        tile.open_blended(bins, pass.tile, region);
        hits.clear();
        while tile.has_more() {
            let (first_slot, first_hit) = (tile.load_chunk(simd.level(), bins, draws), hits.len());
            let collect =
                &mut Collect { grid: &bins.grid, draws, blended: tile, opaque, hits, most_hits };
            tile.collect_hits(simd, first_slot, collect, occluders);
            if hits.len() > most_hits {
                return false;
            }
            let new_slots = tile.keep(first_slot, hits[first_hit..].iter().map(|hit| hit.slot));
            for hit in &mut hits[first_hit..] {
                hit.slot = new_slots[hit.slot as usize - first_slot];
            }
        }
        self.find_planes(simd);
        self.sort_hits_by_cell();
        true
    }

    #[inline(always)]
    fn find_planes<S: Simd>(&mut self, simd: S) {
        self.planes.clear();
        for first_slot in (0..self.tile.triangles.len()).step_by(LANES) {
            let words = self.tile.run_of_words(simd, first_slot);
            let back = (words[3][0] & Entry::BACK).simd_ne(0);
            let depths = each!(k in 0..3 => words[k][2].bitcast());
            let planes = self.tile.relative(&words).depth_planes(back, depths);
            for lane in 0..LANES {
                self.planes.push(DepthPlane {
                    at_origin: planes.at_origin[lane],
                    per_x: planes.per_x[lane],
                    per_y: planes.per_y[lane],
                    tolerance: planes.tolerance[lane],
                });
            }
        }
    }

    /// A counting sort.
    fn sort_hits_by_cell(&mut self) {
        self.first_hit.clear();
        self.first_hit.resize(CELLS + 1, 0);
        self.hits.iter().for_each(|hit| self.first_hit[usize::from(hit.cell)] += 1);
        for cell in 0..CELLS {
            self.first_hit[cell + 1] += self.first_hit[cell];
        }
        self.by_cell.resize(self.hits.len(), Hit::default());
        for &hit in &self.hits {
            let cursor = &mut self.first_hit[usize::from(hit.cell)];
            *cursor -= 1;
            self.by_cell[*cursor as usize] = hit;
        }
    }

    /// Sets `layers` to the slots of a cell's surfaces, nearest first in every lane.
    ///
    /// Hits are put in order by their depth at the cell's middle, which is nearly right for every
    /// lane, and an insertion sort does the rest. Where that would take more than n log n steps,
    /// each lane is sorted alone.
    ///
    /// With `keep_gaps`, a lane that a surface misses has an empty layer in its place. The samples of
    /// a pixel then mostly have each surface in the same layer, and share its fragment.
    #[simd]
    pub fn sort_cell<S: Simd>(
        &mut self,
        simd: S,
        grid: &Grid,
        cell: usize,
        keep_gaps: bool,
        layers: &mut Vec<Row<u32>>,
    ) {
        let Self { planes, by_cell, first_hit, order, depths, .. } = self;
        let hits = &by_cell[first_hit[cell] as usize..first_hit[cell + 1] as usize];
        layers.clear();
        depths.clear();
        if hits.is_empty() {
            return;
        }
        let corner = each!(k in 0..2 => ([cell % CELLS_ACROSS, cell / CELLS_ACROSS][k] << grid.cell_bits[k]) as f32);
        let in_cell = each!(k in 0..2 => float(I32::load_array(simd, *grid.lanes[k])) / 16.0);
        let [x, y] = each!(k in 0..2 => in_cell[k] + corner[k]);
        // The cell's corner in its block, and the block's in the tile.
        let in_block =
            each!(k in 0..2 => (corner[k] as i32 & ((4 << grid.cell_bits[k]) - 1)) as f32);
        let block = each!(k in 0..2 => corner[k] - in_block[k]);
        let middle = each!(k in 0..2 => corner[k] + (1 << grid.cell_bits[k]) as f32 / 2.0);
        order.clear();
        order.extend(hits.iter().enumerate().map(|(index, hit)| {
            let plane = planes[hit.slot as usize];
            let depth = middle[0] * plane.per_x + middle[1] * plane.per_y + plane.at_origin;
            u64::from(!depth.max(0.0).to_bits()) << 32 | index as u64
        }));
        order.sort_unstable();

        let (mut steps_left, mut tolerance) =
            (4 * hits.len() * (hits.len().ilog2() as usize + 1), 0.0);
        for &key in &*order {
            let Hit { slot, samples, is_stepped, .. } = hits[key as u32 as usize];
            let (plane, covered) = (planes[slot as usize], LaneSet(samples.into()).mask(simd));
            tolerance = plane.tolerance.max(tolerance);
            // To the bit as the rasterizer had it, so that ties fall as they would in a depth test.
            let depth = if is_stepped {
                let rise = |[x, y]: [f32; 2]| x * plane.per_x + y * plane.per_y;
                in_cell[0] * plane.per_x
                    + in_cell[1] * plane.per_y
                    + (rise(block) + plane.at_origin)
                    + rise(in_block)
            } else {
                x * plane.per_x + y * plane.per_y + plane.at_origin
            };
            let depth =
                if keep_gaps { depth } else { covered.select(depth, F32::splat(simd, EMPTY)) };
            let slot = covered.select(U32::splat(simd, slot), U32::splat(simd, NO_TRIANGLE));
            insert(depths, layers, depth, slot, &mut steps_left);
        }

        self.merge_coincident(simd, layers, (steps_left > 0).then_some(tolerance), keep_gaps);
    }
}

/// One step of an insertion sort in every lane. Out of steps, it only appends.
#[inline(always)]
fn insert<S: Simd>(
    depths: &mut Vec<Row<f32>>,
    slots: &mut Vec<Row<u32>>,
    mut depth: F32<S>,
    mut slot: U32<S>,
    steps_left: &mut usize,
) {
    let (simd, mut place) = (depth.token(), depths.len());
    depths.push(Row(*depth));
    slots.push(Row(*slot));
    while place > 0 && *steps_left > 0 {
        let depth_above = F32::load_array(simd, *depths[place - 1]);
        let rises = depth.simd_gt(depth_above);
        if !rises.any_true() {
            break;
        }
        let slot_above = U32::load_array(simd, *slots[place - 1]);
        *depths[place] = *rises.select(depth_above, depth);
        *slots[place] = *rises.select(slot_above, slot);
        (depth, slot) = (rises.select(depth, depth_above), rises.select(slot, slot_above));
        (place, *steps_left) = (place - 1, *steps_left - 1);
    }
    (*depths[place], *slots[place]) = (*depth, *slot);
    if U32::load_array(simd, *slots[slots.len() - 1]).simd_eq(NO_TRIANGLE).all_true() {
        depths.pop();
        slots.pop();
    }
}
