//! What went and what came at each pixel of one view.
//!
//! Depths alone would show change at every silhouette and steep wall, where the least rounding moves a
//! pixel from one surface to another. So a pixel whose depths disagree is only a candidate. It has changed
//! if the point that is seen there is farther than the threshold from all of the other shape.

use glam::{DMat4, DVec3};

use super::shape::{self, Shape};
use super::tree::Tree;
use crate::error::Result;
use crate::geometry::{Pipeline, ProjectionKind};
use crate::parallel;
use crate::raster::DepthMap;
use crate::{Renderer, Scene, Settings};

/// The side of a block of pixels. Where all of one are candidates, its least likely pixel stands for it.
const BLOCK: usize = 4;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Change {
    None,
    Removed,
    Added,
}

/// A point in the world that has changed.
pub type Mark = (DVec3, Change);

/// The two shapes.
pub struct Pair {
    pub old: Shape,
    pub new: Shape,
    /// Around both, but for far strays, which would make the threshold and the pixels huge.
    pub bounds: [DVec3; 2],
    pub threshold: f64,
}

/// The memory of a comparison through one camera, and its outcome.
#[derive(Default)]
pub struct Changes {
    depths: [DepthMap; 2],
    pub width: usize,
    /// Top row first.
    pub pixels: Vec<Change>,
    /// One of the changed points.
    pub example: Option<Mark>,
}

/// Decides which points have changed.
pub struct Judge<'a> {
    shapes: [(&'a Shape, &'a Tree); 2],
    threshold: f64,
}

impl Pair {
    /// `threshold` is given the diagonal.
    pub fn new([old, new]: [&Scene; 2], threshold: impl FnOnce(f64) -> f64) -> Result<Self> {
        let bounds @ [min, max] = shape::bounds(&[old, new], false)?;
        let [old, new] = [old, new].map(|scene| Shape::new(scene, min.midpoint(max)));
        let pair = Self { old: old?, new: new?, bounds, threshold: 0.0 };
        Ok(Self { threshold: threshold(pair.diagonal()), ..pair })
    }

    /// Above 0, even for a single point.
    pub fn diagonal(&self) -> f64 {
        Some(self.bounds[0].distance(self.bounds[1])).filter(|&length| length > 0.0).unwrap_or(1.0)
    }

    pub fn judge(&self) -> Judge<'_> {
        let reach = self.diagonal() / 2.0;
        let (old, new) = rayon::join(|| self.old.tree(reach), || self.new.tree(reach));
        Judge { shapes: [(&self.old, old), (&self.new, new)], threshold: self.threshold }
    }
}

impl Judge<'_> {
    /// Whether a point that is on the old shape went, or one that is on the new shape came.
    pub fn has_changed(&self, point: DVec3, change: Change) -> bool {
        let (other, tree) = self.shapes[usize::from(change == Change::Removed)];
        tree.nearest(other, point, self.threshold, self.threshold).is_none()
    }

    /// The same for a pixel's point, which is only near its own shape: by rounding, or by half the width
    /// of a line.
    fn shows_change(&self, seen: DVec3, change: Change) -> bool {
        let (own, tree) = self.shapes[usize::from(change == Change::Added)];
        self.has_changed(seen, change)
            && tree
                .nearest(own, seen, f64::INFINITY, self.threshold / 16.0)
                .is_some_and(|point| self.has_changed(point, change))
    }
}

impl Changes {
    /// No change in an image of this size.
    pub fn clear(&mut self, [width, height]: [u32; 2]) {
        (self.width, self.example) = (width as usize, None);
        self.pixels = vec![Change::None; self.width * height as usize];
    }

    /// `settings` are pinned to the `pipeline`, which has the whole image and depth range.
    pub fn find(
        &mut self,
        pair: &Pair,
        renderer: &mut Renderer,
        settings: &Settings,
        pipeline: &Pipeline,
    ) -> Result<()> {
        for (shape, map) in [&pair.old, &pair.new].into_iter().zip(&mut self.depths) {
            renderer.depth_map(&shape.scene, settings, map)?;
        }
        let ([old, new], gap) = (&self.depths, least_depth_gap(pipeline, pair.threshold));
        self.width = old.size[0];
        self.pixels.resize(old.depths.len(), Change::None);
        let band = BLOCK * self.width;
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
        Ok(())
    }

    /// Drops the candidates that have not changed.
    fn confirm(&mut self, pair: &Pair, pipeline: &Pipeline) -> Option<Mark> {
        let (judge, width, [old, new]) = (pair.judge(), self.width, &self.depths);
        let unproject = pixel_to_shape(pipeline, pair.old.centre);
        let seen = |pixel: usize| {
            let (x, y) = ((pixel % width) as f64 + 0.5, (pixel / width) as f64 + 0.5);
            unproject.project_point3(DVec3::new(
                x,
                y,
                old.depths[pixel].max(new.depths[pixel]).into(),
            ))
        };
        let lead = |pixel: usize| (old.depths[pixel] - new.depths[pixel]).abs();

        let examples =
            parallel::map(self.pixels.chunks_mut(BLOCK * width).enumerate(), |(band, pixels)| {
                let (first, rows, mut block) =
                    (band * BLOCK * width, pixels.len() / width, Vec::new());
                for left in (0..width).step_by(BLOCK) {
                    block.clear();
                    let row = |y: usize| y * width + left..y * width + width.min(left + BLOCK);
                    block.extend((0..rows).flat_map(row).filter(|&k| pixels[k] != Change::None));
                    let is_solid = block.len() == BLOCK * BLOCK
                        && block.iter().all(|&k| pixels[k] == pixels[block[0]]);
                    let least_likely =
                        block.iter().min_by(|&&a, &&b| lead(first + a).total_cmp(&lead(first + b)));
                    if is_solid
                        && least_likely
                            .is_some_and(|&k| judge.shows_change(seen(first + k), pixels[k]))
                    {
                        continue;
                    }
                    for &k in &block {
                        if !judge.shows_change(seen(first + k), pixels[k]) {
                            pixels[k] = Change::None;
                        }
                    }
                }
                let changed = pixels.iter().position(|&pixel| pixel != Change::None)?;
                Some((seen(first + changed) + pair.old.centre, pixels[changed]))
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
