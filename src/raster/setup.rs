//! Culling and clipping a batch of primitives, and listing the survivors by tile.
//!
//! Most triangles of a large mesh end here, sixteen at a time: they face away, lie outside, or are
//! so small that their box holds no sample.

use std::ops::Range;

use super::bins::{Batch, Entry, Fate, Piece};
use super::edges::Corners;
use super::vertex::{self, OUTSIDE, Vertex};
use super::{Cover, Cull, Draw, Grid, Rule, SUBPIXELS, Shape, sprite};
use crate::geometry::clip::{self, Corner};
use crate::simd::*;

/// A thread's lists of entries for each tile. They are empty between batches.
#[derive(Default)]
pub(super) struct TileLists {
    lists: Vec<Vec<Entry>>,
    used: Vec<u32>,
}

/// One batch on its way into the bins.
pub(super) struct Setup<'a> {
    pub grid: &'a Grid,
    pub draw: &'a Draw<'a>,
    pub vertices: &'a [Vertex],
    pub batch: &'a mut Batch,
    pub lists: &'a mut TileLists,
}

/// Sixteen triangles in a box of more tiles than this are listed one by one.
const MOST_TILES_TOGETHER: i32 = 6;

/// The first and the last tile, across and then down.
type TileSpan = [[i32; 2]; 2];

impl Setup<'_> {
    pub fn run(mut self, level: Level) {
        let [across, down] = self.grid.tiles();
        self.lists.lists.resize_with(across * down, Vec::new);
        let primitives = self.batch.primitives.clone();
        match self.draw.shape {
            Shape::Triangles(triangles) => {
                dispatch!(level, simd => self.add_triangles(simd, &triangles.indices[primitives.start..]));
            }
            Shape::Lines(_, width) | Shape::Points(_, width) => self.add_sprites(primitives, width),
        }
        for tile in self.lists.used.drain(..) {
            self.batch.add_run(tile, &mut self.lists.lists[tile as usize]);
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

        let (columns, in_width, between_columns) = self.span(&corners, 0);
        let (rows, in_height, between_rows) = self.span(&corners, 1);
        let area = corners.area();
        let in_view = LaneSet::of(!any_outside & in_width & in_height).0 & real.0;
        let sampled =
            in_view & LaneSet::of(!(between_columns | between_rows) & area.simd_ne(0.0)).0;
        let back = LaneSet::of(area.simd_gt(0.0) ^ Mask::splat(simd, self.draw.mirrored));
        let kept = match self.batch.shared_rule.map(|rule| rule.cull) {
            Some(Cull::Back) => sampled & !back.0,
            Some(Cull::Front) => sampled & back.0,
            Some(Cull::None) | None => sampled,
        };
        self.batch.fate.note(in_view != 0, Fate::BetweenSamples);
        self.batch.fate.note(sampled != 0, Fate::Culled);

        if to_clip.0 == 0
            && (kept == 0 || self.add_together(offset, LaneSet(kept), back, [columns, rows]))
        {
            return;
        }
        let bounds = [columns[0].to_array(), columns[1].to_array(), *rows[0], *rows[1]];
        for lane in LaneSet(kept | to_clip.0) {
            let index = offset + lane;
            if to_clip.has(lane) {
                self.add_clipped_triangle(index, each!(k in 0..3 => indices[k][lane]));
            } else if let Some(entry) = self.entry(index, back.has(lane)) {
                let [left, right, top, bottom] = each!(k in 0..4 => bounds[k][lane]);
                if (right - left) | (bottom - top) <= 1 {
                    self.add_to_few(entry, [left, top], [right, bottom]);
                } else {
                    let corners = each!(k in 0..3 => self.vertices[indices[k][lane] as usize]);
                    self.add_to_span(entry, corners, [[left, right], [top, bottom]]);
                }
            }
        }
    }

    /// Lists all the `kept` lanes tile by tile, if they lie close together, as neighbours in a mesh
    /// mostly do. Returns whether they did.
    #[inline(always)]
    fn add_together<S: Simd>(
        &mut self,
        offset: usize,
        kept: LaneSet,
        back: LaneSet,
        span: [[I32<S>; 2]; 2],
    ) -> bool {
        let Some(Rule { cover, .. }) =
            self.batch.shared_rule.filter(|rule| rule.cover != Cover::Absent)
        else {
            return false;
        };
        let simd = span[0][0].token();
        let kept = kept.mask(simd);
        let [[left, right], [top, bottom]] = each!(axis in 0..2 => [
            kept.select(span[axis][0], I32::splat(simd, i32::MAX)).reduce_min(),
            kept.select(span[axis][1], I32::splat(simd, 0)).reduce_max(),
        ]);
        if (right - left + 1) * (bottom - top + 1) > MOST_TILES_TOGETHER {
            return false;
        }
        let fronts = lane_numbers(simd) + Entry::new(offset, cover, false).0;
        let entries = back.mask(simd).select(fronts | Entry::BACK, fronts);
        for y in top..bottom + 1 {
            let in_row = kept & span[1][0].simd_le(y) & span[1][1].simd_ge(y);
            for x in left..right + 1 {
                let in_tile = in_row & span[0][0].simd_le(x) & span[0][1].simd_ge(x);
                let count = LaneSet::of(in_tile).0.count_ones() as usize;
                if count > 0 {
                    let list = self.list([x, y]);
                    list.extend_from_slice(&bytemuck::cast::<_, [Entry; LANES]>(
                        *entries.compress(in_tile),
                    ));
                    list.truncate(list.len() - (LANES - count));
                }
            }
        }
        true
    }

    /// Along one axis: the tiles that the box spans, whether it meets the scissor rectangle, and
    /// whether it lies between samples there.
    #[inline(always)]
    fn span<S: Simd>(&self, corners: &Corners<S>, axis: usize) -> ([I32<S>; 2], Mask<S>, Mask<S>) {
        let ([first, last], samples) = (corners.sample_span(self.grid, axis), self.grid.samples);
        let start = self.draw.scissor.min[axis] * samples as i32;
        let end = self.draw.scissor.max[axis] * samples as i32;
        let meets = first.simd_le(end) & last.simd_ge(start - 1);
        let span = [first.max(start), last.min(end - 1)];
        let tiles = Corners::coarsen(span, self.grid, self.grid.tile_bits()[axis]);
        (tiles, meets, span[0].simd_gt(span[1]))
    }

    /// The entry for the batch's primitive number `index`, unless its material's rule drops it.
    #[inline(always)]
    fn entry(&self, index: usize, back: bool) -> Option<Entry> {
        let primitive = self.batch.primitives.start + index;
        let Rule { cull, cover } =
            self.batch.shared_rule.unwrap_or_else(|| self.draw.rule(primitive));
        let dropped = cover == Cover::Absent || cull == if back { Cull::Back } else { Cull::Front };
        (!dropped).then(|| Entry::new(index, cover, back))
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
            self.batch.fate.note(self.tile_span([a, b, c]).is_some(), Fate::Culled);
            if let Some(entry) = self.entry(index, back) {
                self.add_piece(entry, [a, b, c], corners);
            }
        }
    }

    fn add_sprites(&mut self, primitives: Range<usize>, width: f32) {
        for (index, primitive) in primitives.enumerate() {
            let Some(entry) = self.entry(index, false) else { continue };
            let [from, to, _] = self.draw.shape.vertices(primitive);
            let ends = [from, to].map(|vertex| self.vertices[vertex as usize]);
            if ends.iter().all(|end| end.x != OUTSIDE) {
                self.add(entry, sprite::half(ends, width, 0));
                self.add(entry.second_half(), sprite::half(ends, width, 1));
            } else if from != to {
                self.add_clipped_line(entry, [from, to], width);
            }
        }
    }

    fn add_clipped_line(&mut self, entry: Entry, vertices: [u32; 2], width: f32) {
        let clip = vertices.map(|vertex| vertex::to_clip(self.draw, vertex));
        let Some(ends) = clip::clip_line(clip) else { return };
        if let [Some(from), Some(to)] = ends.map(|end| vertex::snap(self.draw, end.clip)) {
            for (half, of_corner) in sprite::ENDS.into_iter().enumerate() {
                let corners = sprite::half([from, to], width, half);
                self.add_piece(entry, corners, of_corner.map(|end| ends[end]));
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
        self.add_to_span(entry, corners, span);
        true
    }

    fn tile_span(&self, corners: [Vertex; 3]) -> Option<TileSpan> {
        let along = |axis: usize| {
            let [a, b, c] = corners.map(|corner| [corner.x, corner.y][axis]);
            let first = (a.min(b).min(c).div_euclid(SUBPIXELS)).max(self.draw.scissor.min[axis]);
            let last = (a.max(b).max(c).div_euclid(SUBPIXELS)).min(self.draw.scissor.max[axis] - 1);
            (first <= last).then(|| [first, last].map(|pixel| pixel >> self.grid.tile_bits()[axis]))
        };
        Some([along(0)?, along(1)?]).filter(|_| area(corners) != 0)
    }

    /// Lists a triangle in all tiles of a box of at most 2x2.
    #[inline(always)]
    fn add_to_few(&mut self, entry: Entry, [left, top]: [i32; 2], [right, bottom]: [i32; 2]) {
        self.add_to_tile(entry, [left, top]);
        if (left, top) != (right, bottom) {
            self.add_to_tile(entry, [right, bottom]);
            if left != right && top != bottom {
                self.add_to_tile(entry, [right, top]);
                self.add_to_tile(entry, [left, bottom]);
            }
        }
    }

    /// Lists a triangle in those tiles of its box that no edge rules out.
    #[inline(never)]
    fn add_to_span(&mut self, entry: Entry, corners: [Vertex; 3], [columns, rows]: TileSpan) {
        let size = each!(k in 0..2 => i64::from(SUBPIXELS) << self.grid.tile_bits()[k]);
        let sign = area(corners).signum();
        // Each edge's function at the innermost corner of tile (0, 0), and its steps per tile.
        let edges = each!(k in 0..3 => {
            let (p, q) = (corners[k], corners[(k + 1) % 3]);
            let (a, b) = (i64::from(p.y - q.y) * sign, i64::from(q.x - p.x) * sign);
            let inner = a.max(0) * size[0] + b.max(0) * size[1];
            [inner - a * i64::from(p.x) - b * i64::from(p.y), a * size[0], b * size[1]]
        });
        for y in rows[0]..=rows[1] {
            for x in columns[0]..=columns[1] {
                let [a, b, c] = each!(k in 0..3 => edges[k][0] + edges[k][1] * i64::from(x) + edges[k][2] * i64::from(y));
                if a | b | c >= 0 {
                    self.add_to_tile(entry, [x, y]);
                }
            }
        }
    }

    #[inline(always)]
    fn add_to_tile(&mut self, entry: Entry, tile: [i32; 2]) {
        self.list(tile).push(entry);
    }

    /// A tile's list, which the caller must add to.
    #[inline(always)]
    fn list(&mut self, [x, y]: [i32; 2]) -> &mut Vec<Entry> {
        let tile = y as u32 * self.batch.tiles_across + x as u32;
        let list = &mut self.lists.lists[tile as usize];
        if list.is_empty() {
            self.lists.used.push(tile);
        }
        list
    }
}

/// Twice the signed area in square subpixels, positive for clockwise.
#[inline(always)]
fn area([a, b, c]: [Vertex; 3]) -> i64 {
    i64::from(b.x - a.x) * i64::from(c.y - a.y) - i64::from(c.x - a.x) * i64::from(b.y - a.y)
}
