//! A mip chain in memory, in the form that the sampler reads fastest.
//!
//! Every row ends with a copy of its first texel, so the two columns of a bilinear tap are always
//! one 16-byte load.

use super::levels::{Downsample, Fill, Texel, evaluate, halve, level_size};
use super::pixels::TopLevel;
use crate::simd::{LANES, LaneSet};
use crate::{memory, parallel};

/// Levels in the longest mip chain, rounded up to a vector's lanes.
const MAX_LEVELS: usize = 16;

/// Texels that one task fills at least.
const TEXELS_PER_TASK: usize = 1 << 15;

/// The numbering of all a texture's texels: the largest level first, and in each the top row first.
#[derive(Clone, Copy)]
pub(crate) struct ChainLayout {
    pub size: [u32; 2],
    /// The number of each level's first texel, and then their count.
    pub starts: [u32; MAX_LEVELS],
    pub level_count: usize,
}

impl ChainLayout {
    /// For sides from 1 to the limit.
    pub(super) fn new(size: [u32; 2]) -> Self {
        let (mut starts, level_count) =
            ([0; MAX_LEVELS], size[0].max(size[1]).ilog2() as usize + 1);
        for level in 0..level_count {
            let [width, height] = level_size(size, level);
            starts[level + 1] = starts[level] + (width + 1) * height;
        }
        Self { size, starts, level_count }
    }

    /// The texels from this level on.
    pub(super) fn len_from(&self, level: usize) -> usize {
        (self.starts[self.level_count] - self.starts[level]) as usize
    }

    /// The levels from `first` on, given level 0. `None` if there is not enough memory.
    pub(super) fn build(&self, first: usize, top_level: &Fill<'_>) -> Option<Vec<Texel>> {
        let mut texels = memory::zeroed(self.len_from(first))?;
        self.fill(first, &mut texels, &|at, row| evaluate(self.size, first, top_level, at, row));
        let offset = |level: usize| (self.starts[level] - self.starts[first]) as usize;
        for level in first + 1..self.level_count {
            let (above, below) = texels.split_at_mut(offset(level));
            let (above, filter) = (&above[offset(level - 1)..], Downsample::new(self.size, level));
            let stride = level_size(self.size, level - 1)[0] as usize + 1;
            self.fill(level, below, &|at, row| {
                let (columns, rows) = filter.footprint(at, row.len());
                filter.run(at, rows.map(|y| &above[y * stride + columns.start..]), row);
            });
        }
        Some(texels)
    }

    /// Fills the level that starts `texels`.
    fn fill(&self, level: usize, texels: &mut [Texel], fill: &Fill<'_>) {
        let [width, height] = level_size(self.size, level).map(|side| side as usize);
        let rows_per_task = TEXELS_PER_TASK.div_ceil(width);
        let bands = texels[..(width + 1) * height].chunks_mut(rows_per_task * (width + 1));
        parallel::for_each(bands.enumerate(), |(band, texels)| {
            for (y, row) in (band * rows_per_task..).zip(texels.chunks_exact_mut(width + 1)) {
                fill([0, y], &mut row[..width]);
                row[width] = row[0];
            }
        });
    }

    /// For each of `lanes`, works out the texel with its number and the one after it, as a chain would
    /// hold them. They are in level 0 or 1.
    pub(super) fn evaluate_pairs(
        &self,
        top: &TopLevel,
        numbers: &[u32; LANES],
        lanes: LaneSet,
    ) -> [[Texel; 2]; LANES] {
        let (mut places, mut pairs) = ([(0, [0; 2]); LANES], [[[0; 4]; 2]; LANES]);
        for lane in lanes {
            let level = usize::from(numbers[lane] >= self.starts[1]);
            let (place, stride) =
                (numbers[lane] - self.starts[level], level_size(self.size, level)[0] + 1);
            let [x, y] = [(place % stride) as usize, (place / stride) as usize];
            top.prefetch([x << level, y << level]);
            top.prefetch([x << level, (y << level) + level]);
            places[lane] = (level, [x, y]);
        }
        let is_even = Downsample::new(self.size, 1).is_even();
        for lane in lanes {
            let ((level, at @ [x, y]), pair) = (places[lane], &mut pairs[lane]);
            let evaluate =
                |at, out: &mut _| evaluate(self.size, level, &|at, out| top.fill(at, out), at, out);
            if x + 1 == level_size(self.size, level)[0] as usize {
                evaluate(at, &mut pair[..1]);
                evaluate([0, y], &mut pair[1..]);
            } else if level == 0 {
                top.fill(at, pair);
            } else if is_even {
                let mut rows = [[[0; 4]; 4]; 2];
                top.fill([2 * x, 2 * y], &mut rows[0]);
                top.fill([2 * x, 2 * y + 1], &mut rows[1]);
                halve(&rows[0], &rows[1], pair);
            } else {
                evaluate(at, pair);
            }
        }
        pairs
    }
}
