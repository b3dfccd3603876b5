//! Listing a batch's triangles under the bins that they touch.
//!
//! A bin is one tile, unless the batch would then outgrow its share of memory; see [`super::bins`].

use super::batch::{Batch, Entry};
use super::vertex::{Vertex, area};
use super::{Grid, SUBPIXELS};
use crate::simd::*;

/// Sixteen triangles in a box of more tiles than this are listed one by one.
const MOST_TILES_TOGETHER: i32 = 6;

/// What a run costs beside its entries, counted in entries.
const RUN_COST: usize = 5;

/// The first and the last bin, across and then down.
pub(super) type TileSpan<T = i32> = [[T; 2]; 2];

/// A thread's list of entries for each bin. They are empty between batches.
#[derive(Default)]
pub(super) struct TileLists {
    lists: Vec<Vec<Entry>>,
    /// The bins whose lists are not empty.
    used: Vec<u32>,
    bins_across: u32,
    /// A bin's width and height in pixels, as powers of two.
    pub bin_bits: [u32; 2],
    /// How many more entries large triangles may add. `None` once they have asked for more.
    room: Option<usize>,
}

impl TileLists {
    pub fn begin(&mut self, grid: &Grid, level: usize, room: usize) {
        let [across, down] = grid.bins(level);
        self.lists.resize_with(self.lists.len().max(across * down), Vec::new);
        (self.bins_across, self.bin_bits) = (across as u32, grid.bin_bits(level));
        self.room = Some(room);
    }

    /// Moves all entries to their batch, or drops them and returns false if there was no room.
    pub fn finish(&mut self, batch: &mut Batch) -> bool {
        for bin in self.used.drain(..) {
            let list = &mut self.lists[bin as usize];
            if self.room.is_some() {
                batch.add_run(bin, list);
            }
            list.clear();
        }
        self.room.is_some()
    }

    /// Lists the `kept` lanes tile by tile, if they lie close together, as neighbours in a mesh
    /// mostly do. Returns whether they did.
    #[inline(always)]
    pub fn add_together<S: Simd>(
        &mut self,
        entries: U32<S>,
        kept: Mask<S>,
        span: TileSpan<I32<S>>,
    ) -> bool {
        let simd = entries.token();
        let [[left, right], [top, bottom]] = each!(axis in 0..2 => [
            kept.select(span[axis][0], I32::splat(simd, i32::MAX)).reduce_min(),
            kept.select(span[axis][1], I32::splat(simd, 0)).reduce_max(),
        ]);
        if (right - left + 1) * (bottom - top + 1) > MOST_TILES_TOGETHER {
            return false;
        }
        for y in top..bottom + 1 {
            let in_row = kept & span[1][0].simd_le(y) & span[1][1].simd_ge(y);
            for x in left..right + 1 {
                let in_tile = in_row & span[0][0].simd_le(x) & span[0][1].simd_ge(x);
                let count = LaneSet::of(in_tile).0.count_ones() as usize;
                if count > 0 {
                    // A copy of a fixed length is one store.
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

    /// Lists one triangle. Its corners are fetched only if it spans more than 2x2 tiles.
    #[inline(always)]
    pub fn add(&mut self, entry: Entry, span: TileSpan, corners: impl FnOnce() -> [Vertex; 3]) {
        let [[left, right], [top, bottom]] = span;
        if (right - left) | (bottom - top) > 1 {
            return self.add_large(entry, span, corners());
        }
        self.list([left, top]).push(entry);
        if (left, top) != (right, bottom) {
            self.list([right, bottom]).push(entry);
            if left != right && top != bottom {
                self.list([right, top]).push(entry);
                self.list([left, bottom]).push(entry);
            }
        }
    }

    /// Lists a triangle in those tiles of its box that no edge rules out. Corners without any area
    /// rule out none.
    #[inline(never)]
    fn add_large(&mut self, entry: Entry, [columns, rows]: TileSpan, corners: [Vertex; 3]) {
        let Some(room) = self.room else { return };
        let [width, height] = self.bin_bits.map(|bits| i64::from(SUBPIXELS) << bits);
        let (sign, runs_before, mut added) = (area(corners).signum(), self.used.len(), 0);
        // Each edge's function at the innermost corner of tile (0, 0), and its steps per tile.
        let edges = each!(k in 0..3 => {
            let (p, q) = (corners[k], corners[(k + 1) % 3]);
            let (a, b) = (i64::from(p.y - q.y) * sign, i64::from(q.x - p.x) * sign);
            let inner = a.max(0) * width + b.max(0) * height;
            [inner - a * i64::from(p.x) - b * i64::from(p.y), a * width, b * height]
        });
        for y in rows[0]..=rows[1] {
            for x in columns[0]..=columns[1] {
                let at = |[start, per_x, per_y]: [i64; 3]| {
                    start + per_x * i64::from(x) + per_y * i64::from(y)
                };
                if at(edges[0]) | at(edges[1]) | at(edges[2]) >= 0 {
                    self.list([x, y]).push(entry);
                    added += 1;
                }
            }
        }
        self.room = room.checked_sub(added + (self.used.len() - runs_before) * RUN_COST);
    }

    /// A tile's list, which the caller must add to.
    #[inline(always)]
    fn list(&mut self, [x, y]: [i32; 2]) -> &mut Vec<Entry> {
        let tile = y as u32 * self.bins_across + x as u32;
        let list = &mut self.lists[tile as usize];
        if list.is_empty() {
            self.used.push(tile);
        }
        list
    }
}
