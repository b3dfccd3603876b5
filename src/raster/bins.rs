//! The triangles of a frame, sorted by tile.
//!
//! Primitives are cut into batches, and each batch is set up on its own, with no lock. A batch keeps
//! a run of four-byte entries for each tile that it touches. A tile reads its runs in batch order,
//! so it meets triangles in file order however the threads were scheduled.
//!
//! A triangle that fills the picture would have an entry in every tile. So a batch whose large
//! triangles outgrow its share of memory is listed in coarser bins instead, as in a hierarchical
//! grid, and each tile of such a bin tests the triangles' boxes for itself.

use super::batch::{Batch, CullReason, Entry};
use super::setup::Setup;
use super::tile_lists::TileLists;
use super::vertex::{self, Vertex};
use super::{Draw, Grid, Pool, Shape};
use crate::error::{Error, Result};
use crate::memory;
use crate::parallel;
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
    /// For each draw. Those of a transient one mean nothing.
    pub(super) vertices: Vec<Vec<Vertex>>,
    pub(super) batches: Vec<Batch>,
    /// For each level in use, the number of its first bin.
    first_bin: Vec<usize>,
    /// Bin `b` has the runs from `first_run[b]` up to `first_run[b + 1]`.
    first_run: Vec<usize>,
    runs: Vec<Run>,
    /// Each thread's lists, and its room for the vertices of a transient draw.
    lists: Pool<(TileLists, Vec<Vertex>)>,
}

/// Some of a batch's entries.
#[derive(Clone, Copy, Default)]
pub(super) struct Run {
    pub batch: u32,
    pub start: u32,
    pub end: u32,
}

impl Bins {
    /// The vertex stage and triangle set-up in a row.
    pub fn fill(&mut self, level: Level, grid: Grid, draws: &[Draw<'_>]) -> Result<()> {
        self.model_to_viewport(level, draws)?;
        self.clip_cull_and_bin(level, grid, draws)
    }

    /// Triangle set-up, for the draws whose vertices were just transformed.
    pub fn clip_cull_and_bin(
        &mut self,
        level: Level,
        grid: Grid,
        draws: &[Draw<'_>],
    ) -> Result<()> {
        self.grid = grid;
        self.cut_into_batches(draws);
        if u32::try_from(self.batches.len()).is_err() {
            return Err(Error::limit("the scene has too many objects to draw"));
        }
        let share = LARGE_ENTRIES_PER_FRAME / self.batches.len().max(1);
        let Self { grid, vertices, lists, .. } = self;
        parallel::for_each(&mut self.batches, |batch| {
            let draw = &draws[batch.draw];
            let room = share.max(batch.primitives.len() * LARGE_ENTRIES_PER_PRIMITIVE);
            lists.with(|(lists, transient)| {
                let mut vertices = &vertices[batch.draw];
                if draw.is_transient() && matches!(draw.shape, Shape::Triangles(_)) {
                    transient.resize(draw.positions.stored.len(), bytemuck::Zeroable::zeroed());
                    vertex::project(level, draw, transient);
                    vertices = transient;
                }
                Setup { grid, draw, vertices, batch, lists }.run(level, room);
            });
        });
        self.sort_runs_by_bin();
        Ok(())
    }

    pub fn cull_reason(&self) -> CullReason {
        self.batches.iter().map(|batch| batch.cull_reason).max().unwrap_or_default()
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

    /// The vertex stage.
    pub fn model_to_viewport(&mut self, level: Level, draws: &[Draw<'_>]) -> Result<()> {
        self.vertices.resize_with(draws.len(), Vec::new);
        let kept = self.vertices.iter_mut().zip(draws).filter(|(_, draw)| !draw.is_transient());
        let results = parallel::map(kept, |(vertices, draw)| {
            if vertices.len() != draw.positions.stored.len() {
                *vertices = memory::zeroed(draw.positions.stored.len())
                    .ok_or_else(|| Error::limit("not enough memory for the scene's vertices"))?;
            }
            vertex::project(level, draw, vertices);
            Ok(())
        });
        results.into_iter().collect()
    }

    fn cut_into_batches(&mut self, draws: &[Draw<'_>]) {
        let mut spare = std::mem::take(&mut self.batches).into_iter();
        for (number, draw) in draws.iter().enumerate() {
            let count = draw.shape.len();
            let size = match draw.shape {
                // Each batch would transform all the vertices again.
                Shape::Triangles(_) if draw.is_transient() => BATCH_SIZES[1],
                _ => (count / BATCHES_PER_DRAW).clamp(BATCH_SIZES[0], BATCH_SIZES[1]),
            };
            let shared_state = draw.shared_state();
            for start in (0..count).step_by(size) {
                let mut batch = spare.next().unwrap_or_default();
                batch.entries.clear();
                batch.runs.clear();
                batch.pieces.clear();
                let (primitives, cull_reason) =
                    (start..count.min(start + size), CullReason::default());
                self.batches.push(Batch {
                    draw: number,
                    primitives,
                    shared_state,
                    cull_reason,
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
