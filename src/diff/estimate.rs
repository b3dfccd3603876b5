//! Deciding a pixel by the depths around it, which is a hundred times quicker than asking a tree.
//!
//! Where both surfaces are nearly planar for as far as the threshold reaches, the distance between them
//! is the difference of their depths times the cosine of their tilt.

use glam::{DMat4, DVec3};

use crate::geometry::Pipeline;
use crate::raster::DepthMap;

/// What rounding may add to a distance, in pixels.
const ROUNDING: f32 = 0.03;

/// Both are `[a, b]`, for `a·d + b` at the stored depth `d`.
pub struct Estimator {
    depth_of_a_pixel: [f32; 2],
    threshold_in_pixels: [f32; 2],
}

impl Estimator {
    /// `unproject` leads from a pixel's x, y and stored depth to the shapes.
    pub fn new(pipeline: &Pipeline, unproject: DMat4, threshold: f64) -> Self {
        let [at_far, at_near] = [0.0, 1.0].map(|depth| {
            let [left, right] =
                [0.0, 1.0].map(|x| unproject.project_point3(DVec3::new(x, 0.0, depth)));
            (threshold / left.distance(right)) as f32
        });
        Self {
            depth_of_a_pixel: pipeline.depth_of_a_pixel(),
            threshold_in_pixels: [at_near - at_far, at_far],
        }
    }

    /// Whether the `nearer` surface is farther than the threshold from the other at a pixel, if that is plain.
    #[inline]
    pub fn is_far(&self, [nearer, other]: [&DepthMap; 2], [x, y]: [usize; 2]) -> Option<bool> {
        let [width, height] = nearer.size;
        let (k, at_depth) =
            (y * width + x, |[a, b]: [f32; 2]| a * nearer.depths[y * width + x] + b);
        let threshold = at_depth(self.threshold_in_pixels);
        let reach = (threshold as usize).saturating_add(1);
        if x.min(y).min(width - 1 - x).min(height - 1 - y) < reach {
            return None;
        }
        // Where nothing is, a wall stands far behind.
        let depth = |map: &DepthMap, k: usize| map.depths[k].max(-1.0);
        let per_depth = at_depth(self.depth_of_a_pixel).recip();
        let (mut bend, mut slope_squared) = (0.0, 0.0);
        for step in [reach, reach * width] {
            for map in [nearer, other] {
                bend += (depth(map, k - step) + depth(map, k + step) - 2.0 * depth(map, k)).abs();
            }
            let slope =
                (depth(other, k + step) - depth(other, k - step)) * per_depth / (2 * reach) as f32;
            slope_squared += slope * slope;
        }
        let to_pixels = per_depth / (1.0 + slope_squared).sqrt();
        let distance = (depth(nearer, k) - depth(other, k)) * to_pixels;
        ((distance - threshold).abs() > bend * to_pixels + ROUNDING).then_some(distance > threshold)
    }
}
