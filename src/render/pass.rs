//! The memory that the passes of a frame share, and the depth-only pass.

use super::plan::Plan;
use crate::error::Result;
use crate::raster::{Bins, DepthMap, Grid, Pool, for_each_tile};
use crate::shade::Scratch;
use crate::simd::Level;

/// What every pass over the scene works with.
pub(super) struct PassMemory {
    pub level: Level,
    pub bins: Bins,
    pub scratch: Pool<Scratch>,
}

impl PassMemory {
    pub fn depth_pass(
        &mut self,
        plan: &Plan<'_>,
        size: [u32; 2],
        map: &mut DepthMap,
    ) -> Result<()> {
        self.bins.fill(self.level, Grid::new(size, 1), &plan.draws)?;
        map.resize(self.bins.grid.size);
        let shader = plan.shader(&[]);
        for_each_tile(&self.bins.grid, [&mut map.depths], &self.scratch, |scratch, [mut tile]| {
            shader.draw_depths(self.level, &self.bins, scratch, &mut tile);
        });
        Ok(())
    }
}
