//! Filling a tile's Z-buffer.
//!
//! Triangles are set up sixteen at a time, and then take one of two paths. [`small`] ones try every
//! cell of their box. [`large`] ones first rule out, or accept, whole blocks and cells. Both paths
//! hand their samples to a [`depth_test`].

mod alpha_test;
mod depth_test;
mod inputs;
mod large;
mod small;

use self::alpha_test::Full;
pub(crate) use self::alpha_test::{AlphaQueue, Cutouts};
pub(super) use self::depth_test::{Collect, Hit};
use self::depth_test::{DepthTest, Plain};
use self::inputs::{Samples, Triangles};
pub(super) use self::small::MOST_SUBPIXELS;
use self::small::{Boxes, CellList};
use super::batch::Entry;
use super::edges::{Corners, float};
use super::{CELLS_ACROSS, Draw, Grid, Tile, ZBuffer};
use crate::simd::*;

/// The [limit](Triangles::limits) of a triangle: above every function that is not negative.
const NO_LIMIT: u32 = 1 << 31;

/// The triangles that are not behind the coarse depths: those of the blocks under a box of up to 2x2,
/// and else those of the whole tile.
#[simd]
fn unhidden<S: Simd>(simd: S, triangles: &Triangles, zbuffer: &ZBuffer) -> LaneSet {
    let [[left, right], [top, bottom]] = each!(axis in 0..2 => each!(end in 0..2 => {
        U32::load_array(simd, bytemuck::cast(*triangles.cells[axis][end])) >> 2
    }));
    let table = bytemuck::cast_ref(&*zbuffer.farthest);
    let [a, b, c, d] = each!(k in 0..4 => {
        look_up(table, [left, right][k % 2] + ([top, bottom][k / 2] << 2)).bitcast::<F32<S>>()
    });
    let of_tile = F32::splat(simd, F32::load_array(simd, *zbuffer.farthest).reduce_min());
    let farthest =
        ((right - left) | (bottom - top)).simd_lt(2).select(a.min(b).min(c.min(d)), of_tile);
    LaneSet::of(F32::load_array(simd, *triangles.nearest).simd_gt(farthest))
}

impl Tile {
    /// Draws the triangles from `first_slot` on, so that each sample has the nearest surface.
    #[inline(always)]
    pub fn rasterize<S: Simd>(
        &self,
        simd: S,
        grid: &Grid,
        draws: &[Draw<'_>],
        first_slot: usize,
        (cutouts, queue): (&mut dyn Cutouts<S>, &mut AlphaQueue),
        zbuffer: &mut ZBuffer,
    ) {
        if self.scissored || self.has_cutouts() {
            let test = &mut Full { grid, tile: self, draws, cutouts, queue };
            self.cover(simd, grid, first_slot, test, zbuffer);
            test.flush(simd, zbuffer);
        } else {
            self.cover(simd, grid, first_slot, &mut Plain, zbuffer);
        }
    }

    /// Lists where those triangles lie in front of the Z-buffer, whose samples stay as they are.
    #[inline(always)]
    pub(super) fn collect_hits<S: Simd>(
        &self,
        simd: S,
        first_slot: usize,
        collect: &mut Collect<'_>,
        zbuffer: &mut ZBuffer,
    ) {
        self.cover(simd, collect.grid, first_slot, collect, zbuffer);
    }

    /// Hands the samples of the triangles from `first_slot` on to `test`, in order.
    #[simd]
    fn cover<S: Simd>(
        &self,
        simd: S,
        grid: &Grid,
        first_slot: usize,
        test: &mut impl DepthTest<S>,
        zbuffer: &mut ZBuffer,
    ) {
        let sixteenths = each!(k in 0..2 => I32::load_array(simd, *grid.lanes[k]));
        let pixels = each!(k in 0..2 => float(sixteenths[k]) / 16.0);
        let samples = Samples { simd, sixteenths, pixels, cell_bits: grid.cell_bits };
        let (mut list, mut triangles) = (CellList::new(), Triangles::default());
        for first in (first_slot..self.triangles.len()).step_by(LANES) {
            if test.is_full() {
                return;
            }
            zbuffer.update_farthest(simd);
            let small = self.set_up(simd, grid, first, &mut triangles);
            let wanted = unhidden(simd, &triangles, zbuffer);

            let boxes = Boxes::new(simd, &triangles);
            for lane in LaneSet(wanted.0 & LaneSet::first(self.triangles.len() - first).0) {
                if small.has(lane) {
                    list.add(simd, &boxes, lane);
                } else if triangles.limits.as_ref().is_some_and(|limits| limits[lane] < NO_LIMIT) {
                    list.draw_wide(samples, &triangles, lane, test, zbuffer);
                } else {
                    list.draw(samples, &triangles, test, zbuffer);
                    large::draw(samples, &triangles, lane, test, zbuffer);
                }
            }
            list.draw(samples, &triangles, test, zbuffer);
        }
    }

    /// Sets `triangles` to the sixteen from `first_slot` on, and returns which are small.
    #[simd]
    fn set_up<S: Simd>(
        &self,
        simd: S,
        grid: &Grid,
        first_slot: usize,
        triangles: &mut Triangles,
    ) -> LaneSet {
        let words = self.run_of_words(simd, first_slot);
        let (corners @ Corners { x, y }, entries) = (self.relative(&words), words[3][0]);

        let (area, back) = (corners.area(), (entries & Entry::BACK).simd_ne(0));
        let depth = corners.depth_planes(back, each!(k in 0..3 => words[k][2].bitcast()));
        let mut edges = each!(k in 0..3 => corners.edge(area.simd_gt(0.0), k));
        let (mut extents, mut limits) = (each!(axis in 0..2 => corners.extent(axis)), None);
        if self.has_parallelograms() {
            let (is_one, zero) = ((entries & Entry::PARALLELOGRAM).simd_ne(0), I32::splat(simd, 0));
            extents = each!(axis in 0..2 => {
                let ([a, b, c], [min, max]) = ([x, y][axis], extents[axis]);
                let fourth = is_one.select(a - b + c, a);
                [min.min(fourth), max.max(fourth)]
            });
            let area = (edges[0][0] * (x[2] - x[0]) + edges[0][1] * (y[2] - y[0])).cast_unsigned();
            limits = Some(Row(*is_one.select(area, U32::splat(simd, NO_LIMIT))));
            edges[2] = each!(term in 0..3 => is_one.select(zero, edges[2][term]));
        }
        let cells = each!(axis in 0..2 => {
            let span = Corners::coarsen(Corners::sample_span(extents[axis], grid), grid, grid.cell_bits[axis]);
            [span[0].clamp(0, CELLS_ACROSS as i32 - 1), span[1].min(CELLS_ACROSS as i32 - 1)]
        });
        let [narrow, low] = each!(axis in 0..2 => {
            let [min, max] = extents[axis];
            (max - min).simd_lt(small::MOST_SUBPIXELS)
                & (cells[axis][1] - cells[axis][0]).simd_lt(small::MOST_CELLS)
        });

        *triangles = Triangles {
            first_slot: first_slot as u32,
            edges: each!(k in 0..3 => {
                let [a, b, bias] = edges[k];
                [Row(*a), Row(*b), Row(*(bias - a * x[k] - b * y[k]))]
            }),
            starts: each!(k in 0..3 => [Row(*x[k]), Row(*y[k]), Row(*edges[k][2])]),
            cells: each!(axis in 0..2 => each!(end in 0..2 => Row(*cells[axis][end]))),
            depth: [Row(*depth.at_origin), Row(*depth.per_x), Row(*depth.per_y)],
            tolerance: Row(*depth.tolerance),
            nearest: Row(*depth.nearest),
            limits,
        };
        LaneSet::of(narrow & low)
    }
}
