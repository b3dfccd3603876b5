//! What went and what came at each pixel of one view.
//!
//! Depths alone would show change at every silhouette and steep wall, where the least rounding moves a
//! pixel from one surface to another. So a pixel whose depths disagree is only a candidate. It has changed
//! if the point that is seen there is farther than the threshold from all of the other shape.

use glam::{DMat4, DVec3};

use super::estimate::Estimator;
use super::pair::{Change, Mark, Pair};
use crate::error::Result;
use crate::geometry::{Pipeline, ProjectionKind};
use crate::parallel;
use crate::raster::DepthMap;
use crate::{Cull, Renderer, Settings};

/// The memory of a comparison through one camera, and its outcome.
#[derive(Default)]
pub struct Changes {
    pub depths: [DepthMap; 2],
    pub width: usize,
    /// Top row first.
    pub pixels: Vec<Change>,
    /// One of the changed points.
    pub example: Option<Mark>,
}

impl Changes {
    /// No change in an image of this size.
    pub fn clear(&mut self, [width, height]: [u32; 2]) {
        (self.width, self.example) = (width as usize, None);
        self.pixels = vec![Change::None; self.width * height as usize];
    }

    /// Draws each shape's depths, without some of its faces. `settings` are pinned to a pipeline.
    pub fn draw(
        &mut self,
        pair: &Pair,
        renderer: &mut Renderer,
        settings: &Settings,
        culls: [Cull; 2],
    ) -> Result<()> {
        let mut maps = [&pair.old, &pair.new].into_iter().zip(culls).zip(&mut self.depths);
        maps.try_for_each(|((shape, cull), map)| {
            renderer.depth_map(&shape.scene, &settings.clone().cull(cull), map)
        })
    }

    /// Compares those. The `pipeline` has the whole image and depth range.
    pub fn find(&mut self, pair: &Pair, pipeline: &Pipeline) {
        let ([old, new], gap) = (&self.depths, least_depth_gap(pipeline, pair.threshold));
        self.width = old.size[0];
        self.pixels.resize(old.depths.len(), Change::None);
        let band = 16 * self.width;
        let bands =
            self.pixels.chunks_mut(band).zip(old.depths.chunks(band).zip(new.depths.chunks(band)));
        let has_candidates = parallel::map(bands, |(pixels, (old, new))| {
            for (pixel, (old, new)) in pixels.iter_mut().zip(old.iter().zip(new)) {
                *pixel = match old - new {
                    lead if lead > gap => Change::Removed,
                    lead if lead < -gap => Change::Added,
                    _ => Change::None,
                };
            }
            pixels.iter().fold(false, |any, &pixel| any | (pixel != Change::None))
        });
        self.example =
            if has_candidates.contains(&true) { self.confirm(pair, pipeline) } else { None };
    }

    /// Drops the candidates that have not changed.
    fn confirm(&mut self, pair: &Pair, pipeline: &Pipeline) -> Option<Mark> {
        let (judge, width, [old, new]) = (pair.judge(), self.width, &self.depths);
        let unproject = pixel_to_shape(pipeline, pair.old.centre);
        let estimator =
            pair.is_all_triangles().then(|| Estimator::new(pipeline, unproject, pair.threshold));
        let examples = parallel::map(self.pixels.chunks_mut(width).enumerate(), |(y, row)| {
            let seen = |x: usize| {
                let depth = old.depths[y * width + x].max(new.depths[y * width + x]);
                unproject.project_point3(DVec3::new(x as f64 + 0.5, y as f64 + 0.5, depth.into()))
            };
            let mut before = Change::None;
            for (x, pixel) in row.iter_mut().enumerate() {
                let maps = if *pixel == Change::Removed { [old, new] } else { [new, old] };
                let estimate = || estimator.as_ref()?.is_far(maps, [x, y]);
                // An estimate may go on with a run of changed pixels, but only a true distance starts one.
                let has_changed = *pixel != Change::None
                    && (estimate().filter(|&is_far| !is_far || before == *pixel))
                        .unwrap_or_else(|| judge.shows_change(seen(x), *pixel));
                before = if has_changed { *pixel } else { Change::None };
                *pixel = before;
            }
            let x = row.iter().position(|&pixel| pixel != Change::None)?;
            Some((seen(x) + pair.old.centre, row[x]))
        });
        examples.into_iter().flatten().next()
    }

    pub fn count(&self, change: Change) -> u64 {
        self.example
            .map_or(0, |_| self.pixels.iter().filter(|&&pixel| pixel == change).count() as u64)
    }
}

/// From a pixel's x and y and its stored depth, which is reversed, to a point counted from `centre`.
fn pixel_to_shape(pipeline: &Pipeline, centre: DVec3) -> DMat4 {
    let window = |at: DVec3| pipeline.viewport().at_pixel(at.truncate(), 1.0 - at.z).xyz();
    let (origin, [x, y, z]) = (window(DVec3::ZERO), DVec3::AXES.map(window));
    let to_window = DMat4::from_translation(origin) * DMat4::from_scale(x + y + z - 3.0 * origin);
    let to_view = pipeline.projection().inverse() * pipeline.viewport().inverse() * to_window;
    (DMat4::from_translation(-centre) * pipeline.view().inverse()) * to_view
}

/// The least that stored depths differ by, for two points on a ray that are this far apart.
fn least_depth_gap(pipeline: &Pipeline, distance: f64) -> f32 {
    let (near, far) = (pipeline.projection().near(), pipeline.projection().far());
    let at_far_plane = match pipeline.projection().kind() {
        ProjectionKind::Orthographic => 1.0,
        ProjectionKind::Perspective => near / far,
    };
    (distance / (far - near) * at_far_plane) as f32
}
