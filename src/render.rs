//! The renderer: the stages of the pipeline, in order.
//!
//! A vertex passes through six spaces. [`Pipeline::trace`](crate::geometry::Pipeline::trace) takes
//! one point through them step by step; a frame does the same work in these places:
//!
//! | Step | By | Where |
//! |---|---|---|
//! | part → model | The file's nodes, if it has any | `Placement::apply_to_lanes` in `scene::instance` |
//! | model → world | The object's matrix, after the mesh's origin (`Object::model_to_world`) | `model_to_world` in [`plan`]'s `model_to_clip` |
//! | world → view | The camera's pose | `world_to_view`, there too |
//! | view → clip | The projection | `view_to_clip`, there too |
//! | clip → NDC | The division by w | `scaled_ndc` in `raster::vertex::project_half` |
//! | NDC → viewport | [`RasterViewport`](crate::geometry::RasterViewport) | `pixel` and `depth`, there too |
//!
//! The viewport's scale commutes with the divide, so it is folded into the matrix. NDC therefore
//! appear already scaled: x and y in pixels from the centre, and z reversed. The matrix is also
//! divided by a power of two that keeps w near 1, which cancels in the divide.

mod backdrop;
mod buffers;
mod effects;
mod frame;
mod frame_setup;
mod look;
mod pass;
mod pick;
mod plan;
mod settings;

use std::fmt;

pub use self::buffers::Buffers;
use self::effects::Effects;
pub use self::frame::Frame;
use self::frame_setup::FrameSetup;
use self::pass::PassMemory;
pub use self::pick::Hit;
use self::plan::{PassKind, Plan};
pub use self::settings::{Edges, Fit, Look, Settings, Shading};
use crate::error::{Error, Result};
use crate::raster::{Bins, Grid, Pool, for_each_tile};
use crate::scene::Scene;
pub use crate::shade::ToneMap;
use crate::shade::{Background, FrameSummary};
use crate::simd::SimdLevel;

/// Draws scenes. It keeps its working memory, so use one for many frames.
///
/// The work runs in the caller's rayon pool: the global one, or the one whose
/// [`install`](rayon::ThreadPool::install) the call is in. No pixel depends on the pool.
pub struct Renderer {
    simd: SimdLevel,
    memory: PassMemory,
    effects: Effects,
    /// The pixels of a frame that was handed back.
    spare_pixels: Vec<u8>,
}

impl Renderer {
    /// Draws a picture.
    pub fn render(&mut self, scene: &Scene, settings: &Settings) -> Result<Frame> {
        self.draw(scene, settings, &mut [])
    }

    /// The same, with the share of each pixel that the scene covers, from 0 to 1, top row first.
    pub fn render_with_mask(
        &mut self,
        scene: &Scene,
        settings: &Settings,
    ) -> Result<(Frame, Vec<f32>)> {
        settings.check()?;
        let mut mask = frame::zeroed(settings.size.iter().map(|&side| side as usize).product())?;
        Ok((self.draw(scene, settings, bytemuck::cast_slice_mut(&mut mask))?, mask))
    }

    /// `mask` is empty unless it is wanted.
    fn draw(&mut self, scene: &Scene, settings: &Settings, mask: &mut [[u8; 4]]) -> Result<Frame> {
        // Place the objects (model → world), and fit the cameras (world → view → clip).
        let setup = FrameSetup::new(scene, settings)?;

        // Place the lights, and draw the depths that shadows, occlusion and relief need.
        let mut lighting = self.effects.light(&mut self.memory, &setup)?;

        // Make the draws, each with those three matrices as one, and resolve their materials.
        let plan = Plan::new(&setup, &setup.views, PassKind::Picture);

        // Glass shows the picture behind it, so that is drawn first.
        if plan.surfaces.iter().any(|surface| surface.refracts) {
            backdrop::add(&mut self.memory, &setup, &mut lighting)?;
        }

        // The vertex stage: model → clip by that matrix, → NDC by the divide, → viewport.
        let PassMemory { level, bins, scratch } = &mut self.memory;
        bins.model_to_viewport(*level, &plan.draws)?;

        // Triangle set-up: clip in clip space, cull, and sort by tile.
        let grid = Grid::new(settings.size, settings.samples as usize);
        bins.clip_cull_and_bin(*level, grid, &plan.draws)?;

        // Rasterize, shade and resolve each tile.
        let mut frame = Frame::blank(&setup, std::mem::take(&mut self.spare_pixels))?;
        let has_ground = lighting.iter().any(|view| view.ground.is_some());
        let (shader, background) =
            (plan.shader(&lighting), Background::new(settings.background, has_ground));
        let summary = FrameSummary::new(settings.background);
        for_each_tile(&bins.grid, [frame.pixels_mut(), mask], scratch, |scratch, mut tile| {
            shader.paint(*level, bins, &background, &summary, scratch, &mut tile);
        });

        if summary.overflowed.get() {
            return Err(Error::limit("too many transparent surfaces lie over the same few pixels"));
        } else if summary.shows_a_surface.get() {
            frame.explain_colors(&setup, &plan.surfaces, &summary);
        } else {
            frame.explain_emptiness(bins.cull_reason());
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
        let memory = PassMemory { level, bins: Bins::default(), scratch: Pool::default() };
        Self { simd, memory, effects: Effects::default(), spare_pixels: Vec::new() }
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
