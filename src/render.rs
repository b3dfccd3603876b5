//! The renderer: the stages of the pipeline, in order.

mod buffers;
mod effects;
mod frame;
mod pick;
mod plan;
mod settings;
mod stage;

use std::fmt;

pub use self::buffers::Buffers;
use self::effects::Effects;
pub use self::frame::Frame;
pub use self::pick::Hit;
use self::plan::{Plan, Purpose};
pub use self::settings::{Edges, Fit, Settings, Shading};
use self::stage::Stage;
use crate::error::{Error, Result};
use crate::raster::{Bins, Grid, Pool, for_each_tile};
use crate::scene::Scene;
use crate::shade::{Backdrop, FrameSummary, Scratch};
use crate::simd::{Level, SimdLevel};

/// Draws scenes. It keeps its working memory, so use one for many frames.
///
/// The work runs in the caller's rayon pool: the global one, or the one whose
/// [`install`](rayon::ThreadPool::install) the call is in. No pixel depends on the pool.
pub struct Renderer {
    simd: SimdLevel,
    bench: Workbench,
    effects: Effects,
    /// The pixels of a frame that was handed back.
    spare_pixels: Vec<u8>,
}

/// What every pass over the scene works with.
struct Workbench {
    level: Level,
    bins: Bins,
    scratch: Pool<Scratch>,
}

impl Renderer {
    /// Draws a picture.
    pub fn render(&mut self, scene: &Scene, settings: &Settings) -> Result<Frame> {
        // Fit the cameras, which gives every view its matrices.
        let stage = Stage::new(scene, settings)?;

        // Place the lights, and draw the depths that shadows and occlusion need.
        let lighting = self.effects.light(&mut self.bench, &stage)?;

        // Decide what to draw, and how each material is to look.
        let plan = Plan::new(&stage, &stage.views, Purpose::Picture);

        // Model, world, view, clip, NDC, viewport: transform, clip and cull, and sort by tile.
        let Workbench { level, bins, scratch } = &mut self.bench;
        bins.fill(*level, Grid::new(settings.size, settings.samples as usize), &plan.draws)?;

        // Rasterize, shade and resolve each tile.
        let mut frame = Frame::blank(&stage, std::mem::take(&mut self.spare_pixels))?;
        let has_ground = lighting.iter().any(|view| view.ground.is_some());
        let (shader, backdrop) =
            (plan.shader(&lighting), Backdrop::new(settings.background, has_ground));
        let summary = FrameSummary::new(settings.background);
        for_each_tile(&bins.grid, frame.pixels_mut(), scratch, |scratch, mut tile| {
            shader.paint(*level, bins, &backdrop, &summary, scratch, &mut tile);
        });

        if summary.overflowed.get() {
            return Err(Error::limit("too many transparent surfaces lie over the same few pixels"));
        } else if summary.shows_a_surface.get() {
            frame.explain_colors(&stage, &plan.surfaces, &summary);
        } else {
            frame.explain_emptiness(bins.fate());
        }
        Ok(frame)
    }

    /// A renderer at the CPU's best vector level, or at the one that `RASTRUM_SIMD` caps it to. A
    /// value that [`SimdLevel::from_env`] refuses caps nothing.
    pub fn new() -> Self {
        Self::capped(SimdLevel::from_env().ok().flatten())
    }

    /// A renderer at the CPU's best vector level up to `cap`.
    pub fn with_simd(cap: SimdLevel) -> Self {
        Self::capped(Some(cap))
    }

    fn capped(cap: Option<SimdLevel>) -> Self {
        let (simd, level) = SimdLevel::best(cap);
        let bench = Workbench { level, bins: Bins::default(), scratch: Pool::default() };
        Self { simd, bench, effects: Effects::default(), spare_pixels: Vec::new() }
    }

    /// The vector level in use.
    pub fn simd(&self) -> SimdLevel {
        self.simd
    }

    /// Takes back a frame that is no longer needed, so that the next one can use its memory.
    pub fn recycle(&mut self, frame: Frame) {
        self.spare_pixels = frame.into_image().into_raw();
    }
}

impl Default for Renderer {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Renderer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Renderer").field("simd", &self.simd).finish_non_exhaustive()
    }
}
