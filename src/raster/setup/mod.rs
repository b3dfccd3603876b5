//! Culling and clipping a batch of primitives.
//!
//! Most triangles of a large mesh end here, sixteen at a time: they face away, lie outside, or are
//! so small that they hold no sample.

mod sprites;
mod tiny;

use super::batch::{Batch, CullReason, Entry, Piece};
use super::edges::Corners;
use super::tile_lists::{TileLists, TileSpan};
use super::vertex::{self, OUTSIDE, Vertex, area};
use super::{Cull, Draw, Grid, Opacity, RasterState, SUBPIXELS, Shape};
use crate::geometry::clip::{self, Corner};
use crate::simd::*;

/// One batch on its way into the bins.
pub(super) struct Setup<'a> {
    pub grid: &'a Grid,
    pub draw: &'a Draw<'a>,
    pub vertices: &'a [Vertex],
    pub batch: &'a mut Batch,
    pub lists: &'a mut TileLists,
}

impl Setup<'_> {
    /// Lists the batch in the finest bins for which `room` entries of large triangles are enough.
    pub fn run(mut self, level: Level, room: usize) {
        let primitives = self.batch.primitives.clone();
        loop {
            self.lists.begin(self.grid, self.batch.bin_level, room);
            match self.draw.shape {
                Shape::Triangles(triangles) => {
                    dispatch!(level, simd => self.add_triangles(simd, &triangles.indices[primitives.start..]));
                }
                Shape::Lines(_, width) | Shape::Points(_, width) => {
                    dispatch!(level, simd => self.add_sprites(simd, width));
                }
            }
            // This ends, because no triangle is large where the image has only 2x2 bins.
            if self.lists.finish(self.batch) {
                return;
            }
            self.batch.pieces.clear();
            self.batch.bin_level += 1;
        }
    }

    /// `triangles` starts with the batch's first.
    #[simd]
    fn add_triangles<S: Simd>(&mut self, simd: S, triangles: &[[u32; 3]]) {
        let count = self.batch.primitives.len();
        for offset in (0..count).step_by(LANES) {
            let indices = gather_run(simd, triangles, offset);
            let indices = each!(k in 0..3 => Row(*indices[k]));
            self.add_lanes(simd, offset, &indices, LaneSet::first(count - offset));
        }
    }

    /// `indices` has the vertices of each corner.
    #[inline(always)]
    fn add_lanes<S: Simd>(
        &mut self,
        simd: S,
        offset: usize,
        indices: &[Row<u32>; 3],
        real: LaneSet,
    ) {
        let words = each!(k in 0..3 => gather(simd, self.vertices, &indices[k]));
        let corners = Corners::<S> {
            x: each!(k in 0..3 => words[k][0].bitcast()),
            y: each!(k in 0..3 => words[k][1].bitcast()),
        };

        let outside = each!(k in 0..3 => corners.x[k].simd_eq(OUTSIDE));
        let any_outside = outside[0] | outside[1] | outside[2];
        let share_a_plane = (corners.y[0] & corners.y[1] & corners.y[2]).simd_ne(0);
        let beyond = outside[0] & outside[1] & outside[2] & share_a_plane;
        let to_clip = LaneSet(LaneSet::of(any_outside & !beyond).0 & real.0);

        let (columns, in_width, between_columns) = self.span(corners.extent(0), 0);
        let (rows, in_height, between_rows) = self.span(corners.extent(1), 1);
        let area = corners.area();
        let in_view = LaneSet::of(!any_outside & in_width & in_height).0 & real.0;
        let sampled =
            in_view & LaneSet::of(!(between_columns | between_rows) & area.simd_ne(0.0)).0;
        let back = LaneSet::of(area.simd_gt(0.0) ^ Mask::splat(simd, self.draw.mirrored));
        let mut kept = match self.batch.shared_state.map(|state| state.cull) {
            Some(Cull::Back) => sampled & !back.0,
            Some(Cull::Front) => sampled & back.0,
            Some(Cull::None) | None => sampled,
        };
        self.batch.cull_reason.note(in_view != 0, CullReason::BetweenSamples);
        self.batch.cull_reason.note(sampled != 0, CullReason::Culled);
        self.batch
            .cull_reason
            .note(kept != 0 && self.batch.shared_state.is_some(), CullReason::Binned);
        if kept != 0 && self.batch.shared_state.is_some() {
            kept &= !tiny::between_samples(simd, self.grid, &corners, area, LaneSet(kept)).0;
        }

        if kept | to_clip.0 != 0 {
            self.list_lanes(offset, indices, [LaneSet(kept), to_clip, back], [columns, rows]);
        }
    }

    /// Lists the lanes that are kept, and what is left of those to clip, in file order.
    #[inline(always)]
    fn list_lanes<S: Simd>(
        &mut self,
        offset: usize,
        indices: &[Row<u32>; 3],
        [kept, to_clip, back]: [LaneSet; 3],
        span: TileSpan<I32<S>>,
    ) {
        let simd = span[0][0].token();
        let alike = self
            .batch
            .shared_state
            .filter(|state| to_clip.0 == 0 && state.opacity != Opacity::Invisible);
        if let Some(RasterState { opacity, .. }) = alike {
            let fronts = lane_numbers(simd) + Entry::new(offset, opacity, false).0;
            let entries = back.mask(simd).select(fronts | Entry::BACK, fronts);
            if self.lists.add_together(entries, kept.mask(simd), span) {
                return;
            }
        }
        let span = each!(axis in 0..2 => each!(end in 0..2 => Row(*span[axis][end])));
        for lane in LaneSet(kept.0 | to_clip.0) {
            let (index, vertices) = (offset + lane, each!(k in 0..3 => indices[k][lane]));
            if to_clip.has(lane) {
                self.add_clipped_triangle(index, vertices);
            } else if let Some(entry) = self.entry(index, back.has(lane)) {
                let span = each!(axis in 0..2 => each!(end in 0..2 => span[axis][end][lane]));
                self.lists.add(
                    entry,
                    span,
                    || each!(k in 0..3 => self.vertices[vertices[k] as usize]),
                );
            }
        }
    }

    /// Along one axis: the tiles that the box spans, whether it meets the scissor rectangle, and
    /// whether it lies between samples there.
    #[inline(always)]
    fn span<S: Simd>(&self, extent: [I32<S>; 2], axis: usize) -> ([I32<S>; 2], Mask<S>, Mask<S>) {
        let ([first, last], samples) = (Corners::sample_span(extent, self.grid), self.grid.samples);
        let start = self.draw.scissor.min[axis] * samples as i32;
        let end = self.draw.scissor.max[axis] * samples as i32;
        let meets = first.simd_le(end) & last.simd_ge(start - 1);
        let span = [first.max(start), last.min(end - 1)];
        let tiles = Corners::coarsen(span, self.grid, self.lists.bin_bits[axis]);
        (tiles, meets, span[0].simd_gt(span[1]))
    }

    /// The entry for the batch's primitive number `index`, unless its material's raster state drops it.
    #[inline(always)]
    fn entry(&self, index: usize, back: bool) -> Option<Entry> {
        let primitive = self.batch.primitives.start + index;
        let RasterState { cull, opacity } =
            self.batch.shared_state.unwrap_or_else(|| self.draw.state(primitive));
        let dropped =
            opacity == Opacity::Invisible || cull == if back { Cull::Back } else { Cull::Front };
        (!dropped).then(|| Entry::new(index, opacity, back))
    }

    #[inline(never)]
    fn add_clipped_triangle(&mut self, index: usize, vertices: [u32; 3]) {
        let polygon =
            clip::clip_triangle(vertices.map(|vertex| vertex::to_clip(self.draw, vertex)));
        let Some((&first, rest)) = polygon.corners().split_first() else { return };
        for pair in rest.windows(2) {
            let corners = [first, pair[0], pair[1]];
            let [Some(a), Some(b), Some(c)] = corners.map(|at| vertex::snap(self.draw, at.clip))
            else {
                continue;
            };
            let back = (area([a, b, c]) > 0) != self.draw.mirrored;
            self.batch.cull_reason.note(self.tile_span([a, b, c]).is_some(), CullReason::Culled);
            if let Some(entry) = self.entry(index, back) {
                self.add_piece(entry, [a, b, c], corners);
            }
        }
    }

    fn add_piece(&mut self, entry: Entry, corners: [Vertex; 3], origins: [Corner; 3]) {
        if self.add(entry.piece(self.batch.pieces.len()), corners) {
            let weights = origins.map(|corner| corner.weights.as_vec3());
            self.batch.pieces.push(Piece { corners, weights, index: entry.index() });
        }
    }

    /// Lists any one triangle. Returns whether it can cover anything.
    fn add(&mut self, entry: Entry, corners: [Vertex; 3]) -> bool {
        let Some(span) = self.tile_span(corners) else { return false };
        self.lists.add(entry, span, || corners);
        true
    }

    fn tile_span(&self, corners: [Vertex; 3]) -> Option<TileSpan> {
        let along = |axis: usize| {
            let [a, b, c] = corners.map(|corner| [corner.x, corner.y][axis]);
            let first = (a.min(b).min(c).div_euclid(SUBPIXELS)).max(self.draw.scissor.min[axis]);
            let last = (a.max(b).max(c).div_euclid(SUBPIXELS)).min(self.draw.scissor.max[axis] - 1);
            (first <= last).then(|| [first, last].map(|pixel| pixel >> self.lists.bin_bits[axis]))
        };
        Some([along(0)?, along(1)?]).filter(|_| area(corners) != 0)
    }
}
