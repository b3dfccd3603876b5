//! A tile's triangles, fetched once for rasterizing and for shading.
//!
//! In a small picture one tile may hold a whole model. So triangles are loaded a chunk at a time,
//! and between chunks only those that are still visible are kept.

use glam::Vec3;

use super::batch::Entry;
use super::bins::Run;
use super::edges::Corners;
use super::fetch::{self, Fetcher, TileTriangle};
use super::{Bins, Draw, NO_TRIANGLE, Rect, SUBPIXELS, Shape, ZBuffer, sprite};
use crate::simd::*;

/// The most entries that are read at a time. Unit tests use few, to put boundaries everywhere.
const CHUNK: usize = if cfg!(test) { 21 } else { 8192 };

/// Triangles that touch one tile, in file order. A triangle's place here is its *slot*, and the
/// Z-buffer holds slots.
#[derive(Default)]
pub(crate) struct Tile {
    pub rect: Rect,
    pub triangles: Vec<TileTriangle>,
    /// The runs that are not loaded yet, last first.
    unread: Vec<Run>,
    /// Only the triangles whose `BLENDED` flag is this are loaded.
    blended: u32,
    /// Only the triangles that reach into these pixels are loaded.
    region: Rect,
    /// The union of the flags of all entries that were read.
    flags: u32,
    /// A viewport's border runs through the tile.
    pub(super) scissored: bool,
    /// Each slot's next number, while some are being dropped.
    new_slots: Vec<u32>,
    fetcher: Fetcher,
}

impl Tile {
    /// Starts on the opaque and cut-out triangles of the tile in this column and row.
    pub fn open(&mut self, bins: &Bins, tile: [usize; 2]) {
        bins.find_runs(tile, &mut self.unread);
        self.unread.reverse();
        self.triangles.clear();
        (self.rect, self.flags, self.scissored) = (bins.grid.tile_rect(tile), 0, false);
        (self.blended, self.region) = (0, self.rect);
    }

    /// Starts on its blended triangles in a region.
    pub(super) fn open_blended(&mut self, bins: &Bins, tile: [usize; 2], region: Rect) {
        self.open(bins, tile);
        (self.blended, self.region) = (Entry::BLENDED, region);
    }

    /// Whether any triangle may be left to load.
    pub fn has_more(&self) -> bool {
        !self.unread.is_empty()
    }

    /// Appends the next triangles, and returns the first one's slot.
    pub fn load_chunk(&mut self, level: Level, bins: &Bins, draws: &[Draw<'_>]) -> usize {
        let (first_slot, mut room) = (self.triangles.len(), CHUNK as u32);
        fetch::prefetch_corners(bins, draws, self.unread.iter().rev(), CHUNK);
        while let Some(mut run) = self.unread.pop_if(|_| room > 0) {
            if run.end - run.start > room {
                self.unread.push(Run { start: run.start + room, ..run });
                run.end = run.start + room;
            }
            room -= run.end - run.start;
            self.load_run(level, bins, draws, run);
        }
        first_slot
    }

    fn load_run(&mut self, level: Level, bins: &Bins, draws: &[Draw<'_>], run: Run) {
        let (batch, entries) = bins.entries(run);
        let (any, all) = entries.iter().fold((0, !0), |(any, all), e| (any | e.0, all & e.0));
        self.flags |= any;
        self.scissored |= !draws[batch.draw].scissor.contains(&self.rect);

        // Mostly a run's entries are all blended or all not.
        let (blended, region) = (self.blended, self.region);
        let are_wanted = [any, all].map(|flags| flags & Entry::BLENDED == blended);
        if are_wanted == [false; 2] {
            return;
        }
        let first = self.triangles.len();
        self.fetcher.fetch(level, bins, draws, run, any, &mut self.triangles);
        let all_reach = batch.bin_level == 0 && region == self.rect;
        if are_wanted != [true; 2] || !all_reach {
            let is_unwanted = |triangle: &mut TileTriangle| {
                triangle.entry.0 & Entry::BLENDED != blended
                    || !(all_reach || triangle.meets(region))
            };
            self.triangles.extract_if(first.., is_unwanted).for_each(drop);
        }
    }

    /// Drops the triangles that no sample shows.
    pub fn keep_visible(&mut self, zbuffer: &mut ZBuffer) {
        let new_slots = self.keep(0, zbuffer.slots.iter().flat_map(|cell| cell.0));
        for slot in zbuffer.slots.iter_mut().flat_map(|cell| &mut cell.0) {
            *slot = new_slots.get(*slot as usize).copied().unwrap_or(NO_TRIANGLE);
        }
    }

    /// From `first_slot` on, drops the triangles that are not `used`, and keeps the others in
    /// order. Returns their new slots, indexed by their old ones less `first_slot`.
    pub(super) fn keep(&mut self, first_slot: usize, used: impl Iterator<Item = u32>) -> &[u32] {
        self.new_slots.clear();
        self.new_slots.resize(self.triangles.len() - first_slot, NO_TRIANGLE);
        for slot in used {
            if let Some(new_slot) = self.new_slots.get_mut(slot as usize - first_slot) {
                *new_slot = 0;
            }
        }
        let mut len = first_slot;
        for (slot, new_slot) in (first_slot..).zip(&mut self.new_slots) {
            // Copying every triangle costs less than a branch that cannot be predicted.
            self.triangles[len] = self.triangles[slot];
            let is_used = *new_slot != NO_TRIANGLE;
            (*new_slot, len) = (*new_slot | len as u32, len + usize::from(is_used));
        }
        self.triangles.truncate(len);
        &self.new_slots
    }

    /// The corners of the triangles in these slots, from the tile's top left, and their 1/w.
    #[inline(always)]
    pub fn corners<S: Simd>(&self, simd: S, slots: &Row<u32>) -> (Corners<S>, [F32<S>; 3]) {
        let words = each!(k in 0..3 => self.words(simd, slots, k));
        (self.relative(&words), each!(k in 0..3 => words[k][3].bitcast()))
    }

    /// Their primitives' numbers, and which show their backs.
    #[inline(always)]
    pub fn primitives<S: Simd>(&self, simd: S, slots: &Row<u32>) -> (Row<u32>, Mask<S>) {
        let [entries, _, _, primitives] = self.words(simd, slots, 3);
        (Row(*primitives), (entries & Entry::BACK).simd_ne(0))
    }

    /// Each of their corners as a mix of the primitive's own three. `None` if they are the same.
    #[inline(always)]
    pub fn weights(
        &self,
        bins: &Bins,
        shape: &Shape<'_>,
        slots: &Row<u32>,
    ) -> Option<[[Row<f32>; 3]; 3]> {
        let is_line = matches!(shape, Shape::Lines(..));
        if !is_line && self.flags & Entry::PIECE == 0 {
            return None;
        }
        let mut rows = [[Row::default(); 3]; 3];
        for (lane, &slot) in slots.iter().enumerate() {
            let TileTriangle { entry, batch, .. } = self.triangles[slot as usize];
            let weights = if entry.is(Entry::PIECE) {
                bins.batches[batch as usize].pieces[entry.index()].weights
            } else if is_line {
                sprite::ENDS[entry.half()].map(|end| Vec3::AXES[end])
            } else {
                Vec3::AXES
            };
            for (row, weights) in rows.iter_mut().zip(weights) {
                [row[0][lane], row[1][lane], row[2][lane]] = weights.to_array();
            }
        }
        Some(rows)
    }

    /// One of the four 16-byte parts of the triangles in these slots.
    #[inline(always)]
    fn words<S: Simd>(&self, simd: S, slots: &Row<u32>, part: usize) -> [U32<S>; 4] {
        let records: &[Quad] = bytemuck::cast_slice(&self.triangles);
        gather(simd, &records[part..], &Row(*(U32::load_array(simd, **slots) << 2)))
    }

    /// All four parts, for sixteen slots in a row. Those past the last repeat the first.
    #[inline]
    #[simd]
    pub(super) fn run_of_words<S: Simd>(&self, simd: S, first: usize) -> [[U32<S>; 4]; 4] {
        let (rest, padded) = (&self.triangles[first..], &mut None);
        let run =
            rest.first_chunk::<LANES>().unwrap_or_else(|| &padded.insert(Row::padded(rest)).0);
        let records: &[[Quad; 4]; LANES] = bytemuck::cast_ref(run);
        each!(part in 0..4 => gather_with(simd, #[inline(always)] |lane| records[lane][part]))
    }

    /// Three vectors of vertices, from the tile's top left.
    #[inline(always)]
    pub(super) fn relative<S: Simd>(&self, vertices: &[[U32<S>; 4]]) -> Corners<S> {
        let [x, y] = each!(axis in 0..2 => {
            each!(k in 0..3 => vertices[k][axis].cast_signed() - self.rect.min[axis] * SUBPIXELS)
        });
        Corners { x, y }
    }

    pub fn has_cutouts(&self) -> bool {
        self.flags & Entry::CUTOUT != 0
    }

    pub(super) fn has_parallelograms(&self) -> bool {
        self.flags & Entry::PARALLELOGRAM != 0
    }

    pub fn has_blended(&self) -> bool {
        self.flags & Entry::BLENDED != 0
    }
}
