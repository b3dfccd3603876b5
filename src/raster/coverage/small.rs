//! Triangles of a few cells.
//!
//! Their cost is not arithmetic but mispredicted branches: loops of one to four turns. So the cells
//! of up to sixteen triangles are first written to one list, without a branch, and one long loop
//! then draws the list.

use fearless_simd::i16x32;

use super::depth_test::{Candidate, DepthTest};
use super::inputs::{Samples, Triangles};
use crate::raster::edges::float;
use crate::raster::grid::SUBPIXEL_BITS;
use crate::raster::{CELLS, CELLS_ACROSS, ZBuffer};
use crate::simd::*;

/// A small triangle's box has fewer subpixels than this on a side. Then a, b and a sample's
/// coordinates in the tile each fit in 15 bits, and an edge function stays below 2³¹.
pub(in crate::raster) const MOST_SUBPIXELS: i32 = 1 << 14;
/// In the tile, its box has at most this many cells on a side.
pub(super) const MOST_CELLS: i32 = 4;

/// For a box `w + 1` cells wide, its cells counted from the first, row by row.
const CELLS_OF_BOX: [[u32; LANES]; MOST_CELLS as usize] = {
    let mut table = [[0; LANES]; MOST_CELLS as usize];
    let mut k = 0;
    while k < table.len() * LANES {
        let (width, index) = (k / LANES + 1, k % LANES);
        table[width - 1][index] = (index / width * CELLS_ACROSS + index % width) as u32;
        k += 1;
    }
    table
};

/// The boxes of sixteen triangles, in cells.
pub(super) struct Boxes {
    first_items: Row<i32>,
    /// One less than the width.
    widths: Row<i32>,
    counts: Row<i32>,
}

impl Boxes {
    #[inline(always)]
    pub fn new<S: Simd>(simd: S, triangles: &Triangles) -> Self {
        let [[left, right], [top, bottom]] = each!(axis in 0..2 => each!(end in 0..2 => I32::load_array(simd, *triangles.cells[axis][end])));
        let first_items =
            lane_numbers(simd).cast_signed() * CELLS as i32 + top * CELLS_ACROSS as i32 + left;
        let counts = (right - left + 1).max(0) * (bottom - top + 1).max(0);
        Self { first_items: Row(*first_items), widths: Row(*(right - left)), counts: Row(*counts) }
    }
}

/// Pairs of a triangle's lane and a cell, as `lane * CELLS + cell`.
pub(super) struct CellList {
    items: [u32; LANES * LANES + LANES],
    len: usize,
}

impl CellList {
    #[inline(always)]
    pub fn new() -> Self {
        Self { items: [0; _], len: 0 }
    }

    #[inline(always)]
    pub fn add<S: Simd>(&mut self, simd: S, boxes: &Boxes, lane: usize) {
        let cells = CELLS_OF_BOX[boxes.widths[lane] as usize % CELLS_OF_BOX.len()];
        let items = U32::load_array(simd, cells) + boxes.first_items[lane] as u32;
        items.store_slice(&mut self.items[self.len..][..LANES]);
        self.len += boxes.counts[lane] as usize;
    }

    /// Draws the list, and then every cell of a parallelogram whose box is too wide or high for it.
    #[inline(always)]
    pub fn draw_wide<S: Simd>(
        &mut self,
        samples: Samples<S>,
        triangles: &Triangles,
        lane: usize,
        test: &mut impl DepthTest<S>,
        zbuffer: &mut ZBuffer,
    ) {
        self.draw(samples, triangles, test, zbuffer);
        let [columns, rows] = each!(axis in 0..2 => triangles.cells[axis][0][lane]..triangles.cells[axis][1][lane] + 1);
        for row in rows {
            for column in columns.clone() {
                self.items[self.len] =
                    (lane * CELLS) as u32 + (row * CELLS_ACROSS as i32 + column) as u32;
                self.len += 1;
            }
        }
        self.draw(samples, triangles, test, zbuffer);
    }

    /// Draws the list, and leaves it empty.
    #[inline(always)]
    pub fn draw<S: Simd>(
        &mut self,
        samples: Samples<S>,
        triangles: &Triangles,
        test: &mut impl DepthTest<S>,
        zbuffer: &mut ZBuffer,
    ) {
        if self.len > 0 {
            draw_cells(samples.simd, samples, triangles, &self.items[..self.len], test, zbuffer);
            zbuffer.note_drawn(LaneSet::ALL, self.len as u32 / 2);
            self.len = 0;
        }
    }
}

#[simd]
fn draw_cells<S: Simd>(
    simd: S,
    samples: Samples<S>,
    triangles: &Triangles,
    items: &[u32],
    test: &mut impl DepthTest<S>,
    zbuffer: &mut ZBuffer,
) {
    // With x and y as the halves of one word, and a and b likewise, a·x + b·y is one instruction.
    let slopes = each!(k in 0..3 => {
        let [a, b] = each!(term in 0..2 => I32::load_array(simd, *triangles.edges[k][term]));
        Row(*((a & 0xffff) | (b << 16)))
    });
    let in_cell = (samples.sixteenths[0] | (samples.sixteenths[1] << 16)) << 4;
    let [across_bits, down_bits] = samples.cell_bits;
    let places = each!(axis in 0..2 => {
        Row(*float(lane_numbers(simd).cast_signed() << samples.cell_bits[axis]))
    });

    for &item in items {
        let (lane, cell) = (item as usize / CELLS % LANES, item as usize % CELLS);
        let (column, row) = (cell % CELLS_ACROSS, cell / CELLS_ACROSS);
        let corner = (column << across_bits | row << (down_bits + 16)) << SUBPIXEL_BITS;
        let at = (in_cell + corner as i32).bitcast::<i16x32<S>>();
        let [e0, e1, e2] = each!(k in 0..3 => {
            let slope = I32::splat(simd, slopes[k][lane]).bitcast::<i16x32<S>>();
            at.pairwise_dot_product(slope) + triangles.edges[k][2][lane]
        });
        let [at_origin, per_x, per_y] = each!(k in 0..3 => triangles.depth[k][lane]);
        let (x, y) = (samples.pixels[0] + places[0][column], samples.pixels[1] + places[1][row]);
        let mut signs = e0 | e1 | e2;
        if let Some(limits) = &triangles.limits {
            signs |= I32::splat(simd, limits[lane].wrapping_sub(1).cast_signed()) - e0.max(e1);
        }
        let candidate = Candidate {
            slot: triangles.first_slot + lane as u32,
            cell,
            covered: signs.simd_ge(0),
            depth: (x * per_x + y * per_y) + at_origin,
            tolerance: triangles.tolerance[lane],
            is_stepped: false,
        };
        test.draw(samples, candidate, zbuffer);
    }
}
