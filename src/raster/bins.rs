//! The triangles of a frame, sorted by tile.
//!
//! Primitives are cut into batches, and each batch is set up on its own, with no lock. A batch keeps
//! a run of four-byte entries for each tile that it touches. A tile reads its runs in batch order,
//! so it meets triangles in file order however the threads were scheduled.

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

/// Everything that the tiles need. Its memory is reused from frame to frame.
#[derive(Default)]
pub(crate) struct Bins {
    pub grid: Grid,
    /// For each draw.
    pub(super) vertices: Vec<Buffer<Vertex>>,
    pub(super) batches: Vec<Batch>,
    /// Tile `t` has the runs from `first_run[t]` up to `first_run[t + 1]`.
    first_run: Vec<usize>,
    runs: Vec<RunRef>,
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
    entries: Vec<Entry>,
    /// A tile, and where its run ends in `entries`.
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

#[derive(Clone, Copy, Default)]
struct RunRef {
    batch: u32,
    start: u32,
    end: u32,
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
    /// Takes over a tile's entries, and leaves the list empty.
    pub fn add_run(&mut self, tile: u32, list: &mut Vec<Entry>) {
        self.entries.append(list);
        self.runs.push((tile, self.entries.len() as u32));
        self.fate = Fate::Binned;
    }
}

impl Bins {
    /// Transforms, culls, clips and sorts the draws for an image.
    pub fn fill(&mut self, level: Level, grid: Grid, draws: &[Draw<'_>]) -> Result<()> {
        self.grid = grid;
        self.project(level, draws)?;
        self.cut_into_batches(draws);
        let Self { grid, vertices, lists, .. } = self;
        self.batches.par_iter_mut().with_max_len(4).for_each(|batch| {
            let (draw, vertices) = (&draws[batch.draw], &vertices[batch.draw]);
            lists.with(|lists| Setup { grid, draw, vertices, batch, lists }.run(level));
        });
        self.sort_runs_by_tile();
        Ok(())
    }

    pub fn fate(&self) -> Fate {
        self.batches.iter().map(|batch| batch.fate).max().unwrap_or_default()
    }

    /// A tile's entries in file order, with the number of the batch that each run is from.
    pub(super) fn runs(&self, tile: [usize; 2]) -> impl Iterator<Item = (usize, &[Entry])> {
        let tile = tile[1] * self.grid.tiles()[0] + tile[0];
        self.runs[self.first_run[tile]..self.first_run[tile + 1]].iter().map(|run| {
            let batch = run.batch as usize;
            (batch, &self.batches[batch].entries[run.start as usize..run.end as usize])
        })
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
                self.batches.push(Batch { draw: number, primitives, shared_rule, fate, ..batch });
            }
        }
    }

    /// A counting sort. It is serial, but it moves runs and not triangles.
    fn sort_runs_by_tile(&mut self) {
        let [across, down] = self.grid.tiles();
        // Counts go two places up and cursors one, so that the cursors end where the tiles start.
        self.first_run.clear();
        self.first_run.resize(across * down + 2, 0);
        for &(tile, _) in self.batches.iter().flat_map(|batch| &batch.runs) {
            self.first_run[tile as usize + 2] += 1;
        }
        let mut total = 0;
        for count in &mut self.first_run {
            total += *count;
            *count = total;
        }
        self.runs.resize(total, RunRef::default());
        for (number, batch) in self.batches.iter().enumerate() {
            let mut start = 0;
            for &(tile, end) in &batch.runs {
                let cursor = &mut self.first_run[tile as usize + 1];
                self.runs[*cursor] = RunRef { batch: number as u32, start, end };
                (*cursor, start) = (*cursor + 1, end);
            }
        }
    }
}
