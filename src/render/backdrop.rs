//! The pass that comes before a picture with glass in it: the same picture without the glass.

use super::frame_setup::{FrameSetup, View};
use super::pass::PassMemory;
use super::plan::{PassKind, Plan};
use crate::error::Result;
use crate::raster::{Grid, Rect, for_each_tile};
use crate::scene::Color;
use crate::shade::light::{Backdrop, Lighting};
use crate::shade::{Background, FrameSummary};

/// Gives each view its backdrop. Views share one unless they overlap.
pub(super) fn add(
    memory: &mut PassMemory,
    setup: &FrameSetup<'_>,
    lighting: &mut [Lighting<'_>],
) -> Result<()> {
    let rects: Vec<Rect> = setup.views.iter().map(|view| view.viewport().into()).collect();
    let overlap = |a: &Rect, b: &Rect| (0..2).all(|k| a.min[k] < b.max[k] && b.min[k] < a.max[k]);
    let is_tiled =
        (0..rects.len()).all(|k| !rects[..k].iter().any(|other| overlap(other, &rects[k])));
    let together = if is_tiled { rects.len() } else { 1 };
    let mut groups = setup.views.chunks(together).zip(lighting.chunks_mut(together));
    groups.try_for_each(|(views, lighting)| draw(memory, setup, views, lighting))
}

fn draw(
    memory: &mut PassMemory,
    setup: &FrameSetup<'_>,
    views: &[View],
    lighting: &mut [Lighting<'_>],
) -> Result<()> {
    let (settings, exposure) = (setup.settings, setup.settings.backdrop_tone().exposure);
    // What is not opaque is laid behind the glass later, together with the ground's shade on it.
    let is_opaque = settings.background.alpha() == 1.0;
    let [red, green, blue] = settings.background.rgb().map(|channel| channel * exposure);
    let color = if is_opaque { Color::linear(red, green, blue) } else { Color::TRANSPARENT };
    let has_ground = is_opaque && lighting.iter().any(|view| view.ground.is_some());
    let (background, summary) = (Background::new(color, has_ground), FrameSummary::new(color));

    let (plan, mut picture) =
        (Plan::new(setup, views, PassKind::Backdrop), settings.blank_image()?);
    let PassMemory { level, bins, scratch } = memory;
    bins.fill(*level, Grid::new(settings.size, settings.samples as usize), &plan.draws)?;
    let shader = plan.shader(lighting);
    for_each_tile(
        &bins.grid,
        [picture.as_chunks_mut().0, &mut []],
        scratch,
        |scratch, mut tile| {
            shader.paint(*level, bins, &background, &summary, scratch, &mut tile);
        },
    );

    let texture = Backdrop::texture(&picture)?;
    for (lighting, view) in lighting.iter_mut().zip(views) {
        lighting.backdrop =
            Some(Backdrop::new(texture.clone(), exposure, is_opaque, &view.pipeline, &view.space));
    }
    Ok(())
}
