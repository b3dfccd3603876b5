//! Filling a tile's Z-buffer.
//!
//! Triangles are set up sixteen at a time, and then take one of two paths. [`small`] ones try every
//! cell of their box. [`large`] ones first rule out, or accept, whole blocks and cells. Both paths
//! hand their samples to a [`depth_test`].

mod depth_test;
mod inputs;
mod large;
mod small;

pub(crate) use self::depth_test::Cutouts;
pub(super) use self::depth_test::{Collect, Hit};
use self::depth_test::{DepthTest, Full, Plain};
use self::inputs::{Samples, Triangles};
use self::small::{Boxes, CellList};
use super::batch::Entry;
use super::edges::{Corners, float};
use super::{CELLS_ACROSS, Draw, Grid, Tile, ZBuffer};
use crate::simd::*;

impl Tile {
    /// Draws the triangles from `first_slot` on, so that each sample has the nearest surface.
    #[inline(always)]
    pub fn rasterize<S: Simd>(
        &self,
        simd: S,
        grid: &Grid,
        draws: &[Draw<'_>],
        first_slot: usize,
        cutouts: &dyn Cutouts<S>,
        zbuffer: &mut ZBuffer,
    ) {
        if self.scissored || self.has_cutouts() {
            let test = &mut Full { grid, tile: self, draws, cutouts };
            self.cover(simd, grid, first_slot, test, zbuffer);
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
        let mut list = CellList::new();
        for first in (first_slot..self.triangles.len()).step_by(LANES) {
            if test.is_full() {
                return;
            }
            zbuffer.update_farthest(simd);
            let (triangles, small) = self.set_up(simd, grid, first);
            let farthest = F32::load_array(simd, *zbuffer.farthest).reduce_min();
            let wanted = LaneSet::of(F32::load_array(simd, *triangles.nearest).simd_gt(farthest));

            let boxes = Boxes::new(simd, &triangles);
            for lane in LaneSet(wanted.0 & LaneSet::first(self.triangles.len() - first).0) {
                if small.has(lane) {
                    list.add(simd, &boxes, lane);
                } else {
                    list.draw(samples, &triangles, test, zbuffer);
                    large::draw(samples, &triangles, lane, test, zbuffer);
                }
            }
            list.draw(samples, &triangles, test, zbuffer);
        }
    }

    /// Also returns which triangles are small.
    #[simd]
    fn set_up<S: Simd>(&self, simd: S, grid: &Grid, first_slot: usize) -> (Triangles, LaneSet) {
        let words = each!(part in 0..4 => self.run_of_words(simd, first_slot, part));
        let (corners @ Corners { x, y }, entries) = (self.relative(&words), words[3][0]);

        let (area, back) = (corners.area(), (entries & Entry::BACK).simd_ne(0));
        let depth = corners.depth_planes(back, each!(k in 0..3 => words[k][2].bitcast()));
        let edges = each!(k in 0..3 => corners.edge(area.simd_gt(0.0), k));
        let cells = each!(axis in 0..2 => {
            let span = Corners::coarsen(corners.sample_span(grid, axis), grid, grid.cell_bits[axis]);
            [span[0].clamp(0, CELLS_ACROSS as i32 - 1), span[1].min(CELLS_ACROSS as i32 - 1)]
        });
        let [narrow, low] = each!(axis in 0..2 => {
            let [min, max] = corners.extent(axis);
            (max - min).simd_lt(small::MOST_SUBPIXELS)
                & (cells[axis][1] - cells[axis][0]).simd_lt(small::MOST_CELLS)
        });

        let triangles = Triangles {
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
        };
        (triangles, LaneSet::of(narrow & low))
    }
}
