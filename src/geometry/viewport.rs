//! NDC to window: the part of the image, and of the depth buffer, that a view fills.

use glam::{DMat4, DVec2, DVec3};

use super::{Convention, NdcPoint, WindowPoint};
use crate::error::{Result, ensure};

/// A rectangle of pixels, counted from the image's top left, and a range of depths.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Viewport {
    corner: [u32; 2],
    size: [u32; 2],
    depth_range: [f64; 2],
}

impl Viewport {
    /// A viewport with the whole depth range, from 0 to 1.
    pub fn new(x: u32, y: u32, width: u32, height: u32) -> Result<Self> {
        ensure!(width > 0 && height > 0, "a viewport's width and height must be at least 1");
        Ok(Self { corner: [x, y], size: [width, height], depth_range: [0.0, 1.0] })
    }

    /// Puts the near plane at depth `min` and the far plane at `max`. Where viewports overlap, the
    /// smaller depth is in front.
    pub fn with_depth_range(self, min: f64, max: f64) -> Result<Self> {
        let ordered = 0.0 <= min && min < max && max <= 1.0;
        ensure!(ordered, "a depth range needs 0 <= min < max <= 1, not {min},{max}");
        Ok(Self { depth_range: [min, max], ..self })
    }

    /// The top-left pixel.
    pub fn corner(&self) -> [u32; 2] {
        self.corner
    }

    /// Width and height.
    pub fn size(&self) -> [u32; 2] {
        self.size
    }

    /// The depths of the near and the far plane.
    pub fn depth_range(&self) -> [f64; 2] {
        self.depth_range
    }

    pub(crate) fn half_size(&self) -> DVec2 {
        DVec2::from(self.size.map(f64::from)) / 2.0
    }

    pub(crate) fn centre(&self) -> DVec2 {
        DVec2::from(self.corner.map(f64::from)) + self.half_size()
    }
}

/// The viewport matrix. It needs the image's height, because `Gl` counts y from the bottom.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct ViewportTransform {
    viewport: Viewport,
    image_height: u32,
    convention: Convention,
}

impl ViewportTransform {
    /// The map onto `viewport`, in an image of this height.
    pub fn new(viewport: Viewport, image_height: u32, convention: Convention) -> Self {
        Self { viewport, image_height, convention }
    }

    /// The viewport matrix, for column vectors.
    pub fn matrix(&self) -> DMat4 {
        let (scale, offset) = self.scale_and_offset();
        DMat4::from_translation(offset) * DMat4::from_scale(scale)
    }

    /// Its inverse.
    pub fn inverse(&self) -> DMat4 {
        let (scale, offset) = self.scale_and_offset();
        DMat4::from_scale(scale.recip()) * DMat4::from_translation(-offset)
    }

    /// NDC to window.
    pub fn apply(&self, point: NdcPoint) -> WindowPoint {
        WindowPoint(self.matrix().transform_point3(point.0))
    }

    /// Window to NDC.
    pub fn undo(&self, point: WindowPoint) -> NdcPoint {
        NdcPoint(self.inverse().transform_point3(point.0))
    }

    /// A window point in pixels from the image's top left, whose own centre is (0.5, 0.5).
    pub fn to_pixel(&self, point: WindowPoint) -> DVec2 {
        self.flip(point.0.truncate())
    }

    /// The window point at this position from the image's top left, and this depth.
    pub fn at_pixel(&self, pixel: impl Into<DVec2>, depth: f64) -> WindowPoint {
        WindowPoint(self.flip(pixel.into()).extend(depth))
    }

    /// The rectangle and the depth range.
    pub fn viewport(&self) -> Viewport {
        self.viewport
    }

    pub(super) fn convention(&self) -> Convention {
        self.convention
    }

    /// Turns pixel coordinates into window coordinates, and back.
    fn flip(&self, at: DVec2) -> DVec2 {
        match self.convention {
            Convention::Gl => at.with_y(f64::from(self.image_height) - at.y),
            Convention::D3d => at,
        }
    }

    fn scale_and_offset(&self) -> (DVec3, DVec3) {
        let ([min, max], half) = (self.viewport.depth_range, self.viewport.half_size());
        let depth_scale = (max - min) / (1.0 - self.convention.near_depth());
        let y_scale = match self.convention {
            Convention::Gl => half.y,
            Convention::D3d => -half.y,
        };
        let centre = self.flip(self.viewport.centre());
        (DVec3::new(half.x, y_scale, depth_scale), centre.extend(max - depth_scale))
    }
}
