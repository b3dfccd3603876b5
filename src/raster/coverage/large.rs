//! Triangles of many cells.
//!
//! An edge function needs 47 bits, but only its sign matters, and a step of one pixel changes it by
//! a multiple of 256. So it is divided by 256, rounding down, which keeps the sign. In a tile of at
//! most 64 pixels the steps then add up to less than 2·2²³·64 = 2³⁰. A value at the origin beyond
//! ±2³⁰ has one sign in the whole tile, and is clamped. All sums fit in 32 bits.

use super::depth_test::{Candidate, DepthTest};
use super::inputs::{Samples, Triangles};
use crate::raster::ZBuffer;
use crate::raster::edges::float;
use crate::raster::zbuffer::cell_in_block;
use crate::simd::*;

/// The column and the row of each lane, among 4x4 cells or 4x4 blocks.
const PLACES: [[i32; LANES]; 2] = [
    [0, 1, 2, 3, 0, 1, 2, 3, 0, 1, 2, 3, 0, 1, 2, 3],
    [0, 0, 0, 0, 1, 1, 1, 1, 2, 2, 2, 2, 3, 3, 3, 3],
];

/// One edge function, divided by 256.
#[derive(Clone, Copy)]
struct Edge<S: Simd> {
    /// At the samples of the tile's first cell.
    samples: I32<S>,
    /// The steps from a block's first cell to each of its cells. Times four, from the tile's first
    /// block to each block.
    steps: I32<S>,
    /// At the tile's top left.
    at_origin: i32,
    /// The most that it falls and rises across one cell.
    spread: [i32; 2],
}

impl<S: Simd> Edge<S> {
    #[inline(always)]
    fn new(
        samples: Samples<S>,
        corners: [I32<S>; 2],
        of: &Triangles,
        k: usize,
        lane: usize,
    ) -> Self {
        let [a, b] = each!(term in 0..2 => of.edges[k][term][lane]);
        let [x, y, bias] = each!(term in 0..3 => i64::from(of.starts[k][term][lane]));
        let exact = bias - i64::from(a) * x - i64::from(b) * y;
        let at_origin = (exact >> 8).clamp(-(1 << 30), 1 << 30) as i32;
        // Samples lie on sixteenths of a pixel, so four more bits decide where each one rounds.
        let sixteenths = samples.sixteenths[0] * a + samples.sixteenths[1] * b;
        let (across, down) = (a << samples.cell_bits[0], b << samples.cell_bits[1]);
        Self {
            samples: ((sixteenths + (exact >> 4 & 15) as i32) >> 4) + at_origin,
            steps: corners[0] * a + corners[1] * b,
            at_origin,
            spread: [across.min(0) + down.min(0), across.max(0) + down.max(0) + 1],
        }
    }
}

/// Draws one triangle.
#[simd]
pub(super) fn draw<S: Simd>(
    samples: Samples<S>,
    triangles: &Triangles,
    lane: usize,
    test: &mut impl DepthTest<S>,
    zbuffer: &mut ZBuffer,
) {
    let simd = samples.simd;
    zbuffer.update_farthest(simd);
    let places = each!(axis in 0..2 => I32::load_array(simd, PLACES[axis]));
    let span = each!(axis in 0..2 => each!(end in 0..2 => triangles.cells[axis][end][lane]));
    let in_box = within(places, each!(axis in 0..2 => each!(end in 0..2 => span[axis][end] >> 2)));
    let farthest = F32::load_array(simd, *zbuffer.farthest);
    let wanted = in_box & farthest.simd_lt(triangles.nearest[lane]);
    if !wanted.any_true() {
        return;
    }

    let corners = each!(axis in 0..2 => places[axis] << samples.cell_bits[axis]);
    let edges = each!(k in 0..3 => Edge::new(samples, corners, triangles, k, lane));
    let block_steps = each!(k in 0..3 => edges[k].steps << 2);
    let [inside, touched] = each!(extreme in 0..2 => {
        let [a, b, c] =
            each!(k in 0..3 => block_steps[k] + (edges[k].at_origin + edges[k].spread[extreme] * 4));
        (a | b | c).simd_ge(0)
    });

    let [at_origin, per_x, per_y] = each!(k in 0..3 => triangles.depth[k][lane]);
    let depth_steps = float(corners[0]) * per_x + float(corners[1]) * per_y;
    let in_cell = samples.pixels[0] * per_x + samples.pixels[1] * per_y;
    let block_depths = depth_steps * 4.0 + at_origin;
    let block_rise = (per_x * (4 << samples.cell_bits[0]) as f32).max(0.0)
        + (per_y * (4 << samples.cell_bits[1]) as f32).max(0.0);
    let (slot, tolerance) = (triangles.first_slot + lane as u32, triangles.tolerance[lane]);
    let unhidden = (block_depths + (block_rise + 2.0 * tolerance)).simd_gt(farthest);

    let (inside, depth_steps) = (LaneSet::of(inside), Row(*depth_steps));
    for block in LaneSet::of(wanted & touched & unhidden) {
        let (first_cell, depths) = (cell_in_block(block) * 4, in_cell + block_depths[block]);
        let whole = Mask::splat(simd, true);
        let candidate = Candidate {
            slot,
            cell: first_cell,
            covered: whole,
            depth: depths,
            tolerance,
            is_stepped: true,
        };
        if inside.has(block) {
            let mut farthest = F32::splat(simd, f32::MAX);
            for index in 0..LANES {
                let candidate = candidate.moved(index, &depth_steps);
                farthest = farthest.min(test.draw(samples, candidate, zbuffer));
            }
            zbuffer.farthest[block] = farthest.reduce_min();
            continue;
        }

        let steps = each!(k in 0..3 => edges[k].steps + block_steps[k][block]);
        let [a, b, c] = each!(k in 0..3 => steps[k] + (edges[k].at_origin + edges[k].spread[1]));
        let in_box = within(each!(axis in 0..2 => places[axis] + PLACES[axis][block] * 4), span);
        let (cells, steps) =
            (LaneSet::of((a | b | c).simd_ge(0) & in_box), each!(k in 0..3 => Row(*steps[k])));
        for index in cells {
            let [e0, e1, e2] = each!(k in 0..3 => edges[k].samples + steps[k][index]);
            let covered = (e0 | e1 | e2).simd_ge(0);
            test.draw(
                samples,
                Candidate { covered, ..candidate.moved(index, &depth_steps) },
                zbuffer,
            );
        }
        zbuffer.note_drawn(LaneSet(1 << block), cells.0.count_ones() * 2);
    }
}

impl<S: Simd> Candidate<S> {
    /// From a block's first cell to its cell number `index`.
    #[inline(always)]
    fn moved(self, index: usize, depth_steps: &Row<f32>) -> Self {
        Self {
            cell: self.cell + cell_in_block(index),
            depth: self.depth + depth_steps[index],
            ..self
        }
    }
}

/// The places that lie from the first to the last of `span`, on both axes.
#[inline(always)]
fn within<S: Simd>(places: [I32<S>; 2], span: [[i32; 2]; 2]) -> Mask<S> {
    let [across, down] = each!(axis in 0..2 => places[axis].simd_ge(span[axis][0]) & places[axis].simd_le(span[axis][1]));
    across & down
}
