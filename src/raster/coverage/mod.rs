//! Filling a tile's Z-buffer.
//!
//! Triangles are set up sixteen at a time, and then take one of two paths. [`small`] ones try every
//! cell of their box. [`large`] ones first rule out, or accept, whole blocks and cells. Both paths
//! hand their samples to a [`depth_test`].

mod depth_test;
mod large;
mod small;

pub(crate) use self::depth_test::{Cutouts, NoCutouts};
use self::depth_test::{DepthTest, Full, Plain};
use self::small::{Boxes, CellList};
use super::bins::Entry;
use super::edges::{Corners, float};
use super::{CELLS_ACROSS, Draw, Grid, NO_TRIANGLE, Tile, ZBuffer};
use crate::simd::*;

/// Sixteen triangles after set-up, with coordinates from the tile's top left.
struct Triangles {
    first_slot: u32,
    /// For each edge: a, b, and the function's value at the origin. That value wraps around for all
    /// but small triangles.
    edges: [[Row<i32>; 3]; 3],
    /// For each edge: where it starts, and the 0 or -1 of the fill rule.
    starts: [[Row<i32>; 3]; 3],
    /// The first and the last cell, across and then down.
    cells: [[Row<i32>; 2]; 2],
    /// At the origin, per pixel across, and per pixel down.
    depth: [Row<f32>; 3],
    tolerance: Row<f32>,
    nearest: Row<f32>,
}

/// The grid's sample positions, loaded once for a tile.
#[derive(Clone, Copy)]
struct Samples<S: Simd> {
    simd: S,
    /// x and y in sixteenths of a pixel from the cell's top left.
    sixteenths: [I32<S>; 2],
    /// The same in pixels.
    pixels: [F32<S>; 2],
    cell_bits: [u32; 2],
}

impl Tile {
    /// Finds the nearest surface at each sample, leaving out the blended ones.
    #[inline(always)]
    pub fn rasterize<S: Simd>(
        &self,
        simd: S,
        grid: &Grid,
        draws: &[Draw<'_>],
        cutouts: &dyn Cutouts<S>,
        zbuffer: &mut ZBuffer,
    ) {
        zbuffer.clear(simd, grid, self.rect);
        if self.scissored || self.has_cutouts() {
            let test = Full { grid, tile: self, draws, cutouts, ceiling: None };
            self.cover(simd, grid, 0, &test, zbuffer);
        } else {
            self.cover(simd, grid, 0, &Plain, zbuffer);
        }
    }

    /// Finds the next blended surface at each sample: the nearest one behind `layer`, or the
    /// nearest of all if this is the `first`, that `solid` does not hide.
    ///
    /// Peeling layer after layer sorts each sample's surfaces on their own, so surfaces may cross,
    /// and it needs three buffers however many layers there are.
    #[inline(always)]
    pub fn peel<S: Simd>(
        &self,
        simd: S,
        grid: &Grid,
        draws: &[Draw<'_>],
        solid: &ZBuffer,
        [layer, previous]: [&mut ZBuffer; 2],
        first: bool,
    ) {
        if first {
            previous.depths.fill(Row([f32::MAX; LANES]));
        } else {
            previous.depths = layer.depths;
        }
        layer.clone_from(solid);
        let test = Full { grid, tile: self, draws, cutouts: &NoCutouts, ceiling: Some(previous) };
        self.cover(simd, grid, Entry::BLENDED, &test, layer);
        for (slots, solid) in layer.slots.iter_mut().zip(&solid.slots) {
            let found = U32::load_array(simd, **slots);
            let none = U32::splat(simd, NO_TRIANGLE);
            **slots = *found.simd_eq(U32::load_array(simd, **solid)).select(none, found);
        }
    }

    /// Draws the triangles whose `BLENDED` flag is `blended`, in order.
    #[simd]
    fn cover<S: Simd>(
        &self,
        simd: S,
        grid: &Grid,
        blended: u32,
        test: &impl DepthTest<S>,
        zbuffer: &mut ZBuffer,
    ) {
        let sixteenths = each!(k in 0..2 => I32::load_array(simd, *grid.lanes[k]));
        let pixels = each!(k in 0..2 => float(sixteenths[k]) / 16.0);
        let samples = Samples { simd, sixteenths, pixels, cell_bits: grid.cell_bits };
        let mut list = CellList::new();
        for (k, chunk) in self.triangles.chunks(LANES).enumerate() {
            zbuffer.update_farthest(simd);
            let (triangles, entries, small) = self.set_up(simd, grid, k * LANES);
            let farthest = F32::load_array(simd, *zbuffer.farthest).reduce_min();
            let unhidden = F32::load_array(simd, *triangles.nearest).simd_gt(farthest);
            let wanted = LaneSet::of((entries & Entry::BLENDED).simd_eq(blended) & unhidden);

            let boxes = Boxes::new(simd, &triangles);
            for lane in LaneSet(wanted.0 & LaneSet::first(chunk.len()).0) {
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

    /// Also returns the entries, and which triangles are small.
    #[inline(always)]
    fn set_up<S: Simd>(
        &self,
        simd: S,
        grid: &Grid,
        first_slot: usize,
    ) -> (Triangles, U32<S>, LaneSet) {
        let words = each!(part in 0..4 => self.run_of_words(simd, first_slot, part));
        let (corners @ Corners { x, y }, entries) = (self.relative(&words), words[3][0]);

        let (area, back) = (corners.area(), (entries & Entry::BACK).simd_ne(0));
        let depth = corners.depth_planes(each!(k in 0..3 => words[k][2].bitcast()), back);
        let edges = each!(k in 0..3 => corners.edge(k, area.simd_gt(0.0)));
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
        (triangles, entries, LaneSet::of(narrow & low))
    }
}
