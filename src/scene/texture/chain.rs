//! A mip chain in memory, in the form that the sampler reads fastest.
//!
//! Every row ends with a copy of its first texel, so the two columns of a bilinear tap are always
//! one 16-byte load.

use super::levels::{Downsample, Fill, Texel, evaluate, level_size};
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

    /// Works out the texel with this number and the one after it, as a chain would hold them.
    pub(super) fn evaluate_pair(&self, number: u32, top_level: &Fill<'_>) -> [Texel; 2] {
        let level = self.starts[1..].iter().take_while(|&&start| start <= number).count();
        let (place, width) = (number - self.starts[level], level_size(self.size, level)[0]);
        let [x, y] = [place % (width + 1), place / (width + 1)].map(|k| k as usize);
        let mut pair = [[0; 4]; 2];
        if x + 1 < width as usize {
            evaluate(self.size, level, top_level, [x, y], &mut pair);
        } else {
            evaluate(self.size, level, top_level, [x, y], &mut pair[..1]);
            evaluate(self.size, level, top_level, [0, y], &mut pair[1..]);
        }
        pair
    }
}
