//! The triangles of a frame, sorted by tile.
//!
//! Primitives are cut into batches, and each batch is set up on its own, with no lock. A batch keeps
//! a run of four-byte entries for each tile that it touches. A tile reads its runs in batch order,
//! so it meets triangles in file order however the threads were scheduled.
//!
//! A triangle that fills the picture would have an entry in every tile. So a batch whose large
//! triangles outgrow its share of memory is listed in coarser bins instead, as in a hierarchical
//! grid, and each tile of such a bin tests the triangles' boxes for itself.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use glam::Vec3;
use rayon::prelude::*;

use super::setup::Setup;
use super::tile_lists::TileLists;
use super::vertex::{self, Vertex};
use super::{Cover, Draw, Grid, Pool, Rule};
use crate::buffer::Buffer;
use crate::error::{Error, Result};
use crate::simd::Level;

/// A draw is cut into about this many batches, within the limits below.
const BATCHES_PER_DRAW: usize = 256;
const BATCH_SIZES: [usize; 2] = [512, 1 << 15];

/// The entries that large triangles may take: a share of the first for each batch, or the second
/// for each of its primitives if that is more. Unit tests have little, so that they reach coarse bins.
const LARGE_ENTRIES_PER_FRAME: usize = if cfg!(test) { 1 << 7 } else { 1 << 23 };
const LARGE_ENTRIES_PER_PRIMITIVE: usize = 4;

// Numbers within a batch are stored in 32 bits. Clipping makes at most 14 pieces of a primitive, and
// a piece that is not large has at most 6 entries.
const _: () = assert!(BATCH_SIZES[1] * 14 <= Entry::INDEX as usize);
const _: () = assert!(BATCH_SIZES[1] * 14 * 6 + LARGE_ENTRIES_PER_FRAME <= u32::MAX as usize);

/// Everything that the tiles need. Its memory is reused from frame to frame.
#[derive(Default)]
pub(crate) struct Bins {
    pub grid: Grid,
    /// For each draw.
    pub(super) vertices: Vec<Buffer<Vertex>>,
    pub(super) batches: Vec<Batch>,
    /// For each level in use, the number of its first bin.
    first_bin: Vec<usize>,
    /// Bin `b` has the runs from `first_run[b]` up to `first_run[b + 1]`.
    first_run: Vec<usize>,
    runs: Vec<Run>,
    lists: Pool<TileLists>,
}

/// Consecutive primitives of one draw, after set-up.
#[derive(Default)]
pub(super) struct Batch {
    pub draw: usize,
    pub primitives: Range<usize>,
    /// The rule, if all the draw's materials have the same.
    pub shared_rule: Option<Rule>,
    pub pieces: Vec<Piece>,
    pub fate: Fate,
    /// How coarse its bins are; see [`Grid::bin_bits`].
    pub bin_level: usize,
    pub entries: Vec<Entry>,
    /// A bin of that level, and where its run ends in `entries`.
    runs: Vec<(u32, u32)>,
}

/// A triangle that clipping made.
pub(super) struct Piece {
    pub corners: [Vertex; 3],
    /// Each corner as a mix of the primitive's own.
    pub weights: [Vec3; 3],
    /// The primitive's number in its batch.
    pub index: usize,
}

/// Some of a batch's entries.
#[derive(Clone, Copy, Default)]
pub(super) struct Run {
    pub batch: u32,
    pub start: u32,
    pub end: u32,
}

/// How far the luckiest primitive came. It explains an empty picture.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Fate {
    #[default]
    OutOfView,
    BetweenSamples,
    Culled,
    Binned,
}

impl Fate {
    #[inline(always)]
    pub(super) fn note(&mut self, happened: bool, fate: Self) {
        *self = (*self).max(if happened { fate } else { Self::OutOfView });
    }
}

/// A primitive's or a piece's number in its batch, under five flags.
#[derive(Debug, Clone, Copy, Pod, Zeroable)]
#[repr(transparent)]
pub(super) struct Entry(pub u32);

impl Entry {
    pub const BACK: u32 = 1 << 31;
    pub const CUTOUT: u32 = 1 << 30;
    pub const BLENDED: u32 = 1 << 29;
    pub const PIECE: u32 = 1 << 28;
    /// The second of a line's or a point's two triangles.
    pub const SECOND_HALF: u32 = 1 << 27;
    const INDEX: u32 = Self::SECOND_HALF - 1;

    #[inline(always)]
    pub fn new(index: usize, cover: Cover, back: bool) -> Self {
        let cover = match cover {
            Cover::Cutout => Self::CUTOUT,
            Cover::Blended => Self::BLENDED,
            Cover::Solid | Cover::Absent => 0,
        };
        Self(index as u32 | cover | if back { Self::BACK } else { 0 })
    }

    pub fn piece(self, number: usize) -> Self {
        Self(self.0 & !Self::INDEX | Self::PIECE | number as u32)
    }

    pub fn second_half(self) -> Self {
        Self(self.0 | Self::SECOND_HALF)
    }

    #[inline(always)]
    pub fn index(self) -> usize {
        (self.0 & Self::INDEX) as usize
    }

    #[inline(always)]
    pub fn is(self, flag: u32) -> bool {
        self.0 & flag != 0
    }
}

impl Batch {
    /// Adds a bin's entries.
    pub fn add_run(&mut self, bin: u32, list: &[Entry]) {
        self.entries.extend_from_slice(list);
        self.runs.push((bin, self.entries.len() as u32));
        self.fate = Fate::Binned;
    }
}

impl Bins {
    /// Transforms, culls, clips and sorts the draws for an image.
    pub fn fill(&mut self, level: Level, grid: Grid, draws: &[Draw<'_>]) -> Result<()> {
        self.grid = grid;
        self.project(level, draws)?;
        self.cut_into_batches(draws);
        if u32::try_from(self.batches.len()).is_err() {
            return Err(Error::limit("the scene has too many objects to draw"));
        }
        let share = LARGE_ENTRIES_PER_FRAME / self.batches.len().max(1);
        let Self { grid, vertices, lists, .. } = self;
        self.batches.par_iter_mut().with_max_len(4).for_each(|batch| {
            let (draw, vertices) = (&draws[batch.draw], &vertices[batch.draw]);
            let room = share.max(batch.primitives.len() * LARGE_ENTRIES_PER_PRIMITIVE);
            lists.with(|lists| Setup { grid, draw, vertices, batch, lists }.run(level, room));
        });
        self.sort_runs_by_bin();
        Ok(())
    }

    pub fn fate(&self) -> Fate {
        self.batches.iter().map(|batch| batch.fate).max().unwrap_or_default()
    }

    /// Sets `runs` to those that a tile must read, in file order.
    pub(super) fn find_runs(&self, [x, y]: [usize; 2], runs: &mut Vec<Run>) {
        runs.clear();
        for (level, first) in self.first_bin.iter().enumerate() {
            let bin = first + (y >> (2 * level)) * self.grid.bins(level)[0] + (x >> (2 * level));
            runs.extend_from_slice(&self.runs[self.first_run[bin]..self.first_run[bin + 1]]);
        }
        if self.first_bin.len() > 1 {
            runs.sort_by_key(|run| run.batch);
        }
    }

    pub(super) fn entries(&self, run: Run) -> (&Batch, &[Entry]) {
        let batch = &self.batches[run.batch as usize];
        (batch, &batch.entries[run.start as usize..run.end as usize])
    }

    fn project(&mut self, level: Level, draws: &[Draw<'_>]) -> Result<()> {
        self.vertices.resize_with(draws.len(), Buffer::default);
        self.vertices.par_iter_mut().zip(draws).try_for_each(|(vertices, draw)| {
            if vertices.len() != draw.positions.len() {
                *vertices = Buffer::zeroed(draw.positions.len())
                    .ok_or_else(|| Error::limit("not enough memory for the scene's vertices"))?;
            }
            vertex::project(level, draw, vertices);
            Ok(())
        })
    }

    fn cut_into_batches(&mut self, draws: &[Draw<'_>]) {
        let mut spare = std::mem::take(&mut self.batches).into_iter();
        for (number, draw) in draws.iter().enumerate() {
            let count = draw.shape.len();
            let size = (count / BATCHES_PER_DRAW).clamp(BATCH_SIZES[0], BATCH_SIZES[1]);
            let shared_rule = Some(draw.rules[0]).filter(|r| draw.rules.iter().all(|o| o == r));
            for start in (0..count).step_by(size) {
                let mut batch = spare.next().unwrap_or_default();
                batch.entries.clear();
                batch.runs.clear();
                batch.pieces.clear();
                let (primitives, fate) = (start..count.min(start + size), Fate::default());
                self.batches.push(Batch {
                    draw: number,
                    primitives,
                    shared_rule,
                    fate,
                    bin_level: 0,
                    ..batch
                });
            }
        }
    }

    /// A counting sort. It is serial, but it moves runs and not triangles.
    fn sort_runs_by_bin(&mut self) {
        let (coarsest, mut bins) = (self.batches.iter().map(|batch| batch.bin_level).max(), 0);
        self.first_bin.clear();
        for level in 0..=coarsest.unwrap_or(0) {
            self.first_bin.push(bins);
            bins += self.grid.bins(level).iter().product::<usize>();
        }
        // Counts go two places up and cursors one, so that the cursors end where the bins start.
        self.first_run.clear();
        self.first_run.resize(bins + 2, 0);
        for batch in &self.batches {
            for &(bin, _) in &batch.runs {
                self.first_run[self.first_bin[batch.bin_level] + bin as usize + 2] += 1;
            }
        }
        let mut total = 0;
        for count in &mut self.first_run {
            total += *count;
            *count = total;
        }
        self.runs.resize(total, Run::default());
        for (number, batch) in self.batches.iter().enumerate() {
            let mut start = 0;
            for &(bin, end) in &batch.runs {
                let cursor =
                    &mut self.first_run[self.first_bin[batch.bin_level] + bin as usize + 1];
                self.runs[*cursor] = Run { batch: number as u32, start, end };
                (*cursor, start) = (*cursor + 1, end);
            }
        }
    }
}
