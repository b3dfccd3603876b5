//! The viewport transform in the form that the rasterizer applies.
//!
//! It gives the pixels of [`ViewportTransform`](super::ViewportTransform), with two differences.
//! Its scale is applied before the perspective divide, so that the guard band is a fixed number of
//! pixels and both conventions are clipped alike. And depth is reversed (reversed-Z), which spreads
//! the precision of an f32 evenly over distance.

use glam::{DMat4, DVec2};

use super::{Pipeline, ProjectionKind, from_rows};

/// From clip space to pixels and stored depths.
#[derive(Debug, Clone, Copy)]
pub(crate) struct RasterViewport {
    /// Added to x/w and y/w to give pixels from the image's top left.
    pub centre: DVec2,
    /// The stored depth is z/w times the scale, plus the offset. Greater is nearer.
    pub depth_scale: f64,
    pub depth_offset: f64,
}

impl RasterViewport {
    /// The part before the divide. After it, x/w and y/w are pixels from the viewport's centre, y
    /// downwards, and z/w runs from 1 on the near plane to 0 on the far one.
    pub fn scale_clip(pipeline: &Pipeline) -> DMat4 {
        let half = pipeline.viewport().viewport().half_size();
        let per_depth = 1.0 / (1.0 - pipeline.convention().near_depth());
        from_rows([
            [half.x, 0.0, 0.0, 0.0],
            [0.0, -half.y, 0.0, 0.0],
            [0.0, 0.0, -per_depth, per_depth],
            [0.0, 0.0, 0.0, 1.0],
        ])
    }

    /// The part after the divide. Its depth bias brings primitives forward by the size of `bias`
    /// pixels.
    pub fn new(pipeline: &Pipeline, bias: f64) -> Self {
        let (projection, viewport) = (pipeline.projection(), pipeline.viewport().viewport());
        let [left, right, bottom, top] = projection.window().edges();
        let pixel = DVec2::new(right - left, top - bottom) / (viewport.half_size() * 2.0);
        let on_near_plane = bias * pixel.min_element();
        let scale = match projection.kind() {
            ProjectionKind::Perspective => 1.0 + on_near_plane / projection.near(),
            ProjectionKind::Orthographic => 1.0,
        };
        let offset = on_near_plane / (projection.far() - projection.near());
        let [min, max] = viewport.depth_range();
        Self {
            centre: viewport.centre(),
            depth_scale: scale * (max - min),
            depth_offset: offset * (max - min) + (1.0 - max),
        }
    }

    /// With the whole depth range, and no bias.
    pub fn centred_on(centre: DVec2) -> Self {
        Self { centre, depth_scale: 1.0, depth_offset: 0.0 }
    }
}
