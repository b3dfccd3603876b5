//! Set-up for lines and points, sixteen at a time. Only their boxes are needed here.

use super::Setup;
use crate::geometry::clip;
use crate::raster::batch::{CullReason, Entry};
use crate::raster::coverage::MOST_SUBPIXELS;
use crate::raster::vertex::{self, OUTSIDE, Vertex};
use crate::raster::{Opacity, RasterState, SUBPIXELS, Shape, sprite};
use crate::simd::*;

/// A line that is longer than this many subpixels along an axis leaves most of its box empty, and is
/// cheaper as two triangles.
const LONGEST_PARALLELOGRAM: i32 = 8 * SUBPIXELS;

impl Setup<'_> {
    #[simd]
    pub(super) fn add_sprites<S: Simd>(&mut self, simd: S, width: f32) {
        let (primitives, radius) = (self.batch.primitives.clone(), sprite::radius(width));
        let is_line = matches!(self.draw.shape, Shape::Lines(..));
        // A line's square ends reach up to √2 radii along an axis.
        let reach = (if is_line { radius * 1.415 } else { radius }) as i32;
        // Below two subpixels, rounding may leave a rectangle no area. A line's halves differ in their
        // centroids and in the rounding of their depths, which a texture or a blended tie would show.
        let is_blended = |state: &RasterState| state.opacity == Opacity::Blended;
        let may_join = radius >= 2.0
            && 2 * reach + LONGEST_PARALLELOGRAM < MOST_SUBPIXELS
            && !(is_line && (self.draw.has_uvs || self.draw.states.iter().any(is_blended)));
        let alike = self.batch.shared_state.filter(|state| state.opacity != Opacity::Invisible);

        for offset in (0..primitives.len()).step_by(LANES) {
            let real = LaneSet::first(primitives.len() - offset);
            let words = self.ends(simd, primitives.start + offset);
            let [x, y] =
                each!(axis in 0..2 => each!(end in 0..2 => words[end][axis].cast_signed()));
            let extents = each!(axis in 0..2 => {
                let [from, to] = [x, y][axis];
                [from.min(to), from.max(to)]
            });
            let length = (extents[0][1] - extents[0][0]).max(extents[1][1] - extents[1][0]);
            let is_short = extents[0][0].simd_ne(OUTSIDE) & length.simd_le(LONGEST_PARALLELOGRAM);
            let joined = if may_join { LaneSet::of(is_short).0 & real.0 } else { 0 };

            let [(columns, in_width, between_columns), (rows, in_height, between_rows)] = each!(axis in 0..2 => self.span([extents[axis][0] - reach, extents[axis][1] + reach], axis));
            let in_view = LaneSet::of(in_width & in_height).0 & joined;
            let kept = LaneSet(in_view & !LaneSet::of(between_columns | between_rows).0);
            self.batch.cull_reason.note(in_view != 0, CullReason::BetweenSamples);

            if let Some(state) = alike.filter(|_| joined == real.0 && kept.0 != 0) {
                let first = Entry::new(offset, state.opacity, false).0 | Entry::PARALLELOGRAM;
                if self.lists.add_together(
                    lane_numbers(simd) + first,
                    kept.mask(simd),
                    [columns, rows],
                ) {
                    continue;
                }
            }
            let span =
                each!(axis in 0..2 => each!(end in 0..2 => Row(*[columns, rows][axis][end])));
            let words = each!(end in 0..2 => each!(k in 0..4 => Row(*words[end][k])));
            for lane in LaneSet(kept.0 | real.0 & !joined) {
                let Some(entry) = self.entry(offset + lane, false) else { continue };
                let ends: [Vertex; 2] =
                    each!(end in 0..2 => bytemuck::cast(each!(k in 0..4 => words[end][k][lane])));
                if kept.has(lane) {
                    let span = each!(axis in 0..2 => each!(end in 0..2 => span[axis][end][lane]));
                    self.lists.add(Entry(entry.0 | Entry::PARALLELOGRAM), span, || [ends[0]; 3]);
                } else {
                    self.add_halves(entry, ends, width);
                }
            }
        }
    }

    /// The words of both ends of the primitives from `first` on.
    #[inline(always)]
    fn ends<S: Simd>(&self, simd: S, first: usize) -> [[U32<S>; 4]; 2] {
        match self.draw.shape {
            Shape::Lines(lines, _) => {
                let indices = gather_run(simd, &lines.indices, first);
                each!(end in 0..2 => gather(simd, self.vertices, &Row(*indices[end])))
            }
            Shape::Points(points, _) => {
                let indices = Row::padded(points.indices[first..].as_flattened());
                let positions = gather_vectors(simd, self.draw.positions.stored, &indices);
                [vertex::project_lanes(simd, self.draw, positions); 2]
            }
            Shape::Triangles(_) => [[U32::splat(simd, 0); 4]; 2],
        }
    }

    /// Lists a line or a point as two triangles, clipped if need be.
    #[inline(never)]
    fn add_halves(&mut self, entry: Entry, ends: [Vertex; 2], width: f32) {
        if ends.iter().all(|end| end.x != OUTSIDE) {
            self.add(entry, sprite::half_of_line(ends, width, 0));
            self.add(entry.second_half(), sprite::half_of_line(ends, width, 1));
            return;
        }
        let [from, to, _] = self.draw.shape.vertices(self.batch.primitives.start + entry.index());
        let clip = [from, to].map(|vertex| vertex::to_clip(self.draw, vertex));
        let Some(ends) = (from != to).then(|| clip::clip_line(clip)).flatten() else { return };
        if let [Some(from), Some(to)] = ends.map(|end| vertex::snap(self.draw, end.clip)) {
            for (half, of_corner) in sprite::ENDS.into_iter().enumerate() {
                let corners = sprite::half_of_line([from, to], width, half);
                self.add_piece(entry, corners, of_corner.map(|end| ends[end]));
            }
        }
    }
}
