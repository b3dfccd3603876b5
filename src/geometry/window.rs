//! The view volume's cross-section, and the three ways to give one.

use glam::DVec2;

use super::angle;
use crate::error::{Result, ensure};

/// The view volume's cross-section on the near plane, in view units. It may be off-centre.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Window {
    /// Left and bottom.
    pub(super) min: DVec2,
    /// Right and top.
    pub(super) max: DVec2,
}

/// A pinhole camera's calibration, in pixels. The top-left pixel's centre is (0.5, 0.5).
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Intrinsics {
    /// The focal length across. For a parallel projection: pixels per unit.
    pub fx: f64,
    /// The same, downwards.
    pub fy: f64,
    /// Where the line of sight meets the picture, from its left.
    pub cx: f64,
    /// The same, from its top.
    pub cy: f64,
}

impl Intrinsics {
    /// Focal lengths and principal point.
    pub fn new(fx: f64, fy: f64, cx: f64, cy: f64) -> Self {
        Self { fx, fy, cx, cy }
    }
}

/// The angle in degrees that a thing of this width spans at this distance.
pub fn field_of_view(width: f64, distance: f64) -> f64 {
    2.0 * angle::atan2(width, 2.0 * distance)
}

impl Window {
    /// A window from its four edges.
    pub fn new(left: f64, right: f64, bottom: f64, top: f64) -> Result<Self> {
        Self::from_corners(DVec2::new(left, bottom), DVec2::new(right, top))
    }

    /// The centred window at `distance` for a vertical field of view in degrees, and a width that
    /// is `aspect` times the height.
    pub fn from_fov(fov: f64, aspect: f64, distance: f64) -> Result<Self> {
        ensure!(fov > 0.0 && fov < 180.0, "fov must be between 0 and 180 degrees, not {fov}");
        ensure!(distance > 0.0, "a field of view needs a near distance above 0, not {distance}");
        let half = DVec2::new(aspect, 1.0) * (distance * angle::tan(fov / 2.0));
        Self::from_corners(-half, half)
    }

    /// The window at `distance` of a calibrated camera whose picture has `size` pixels.
    pub fn from_intrinsics(intrinsics: Intrinsics, size: [u32; 2], distance: f64) -> Result<Self> {
        let (Intrinsics { fx, fy, cx, cy }, [width, height]) = (intrinsics, size.map(f64::from));
        ensure!(fx > 0.0 && fy > 0.0, "the intrinsics' focal lengths must be above 0");
        let per_pixel = distance / DVec2::new(fx, fy);
        let (min, max) = (DVec2::new(-cx, cy - height), DVec2::new(width - cx, cy));
        Self::from_corners(min * per_pixel, max * per_pixel)
    }

    /// Left, right, bottom and top.
    pub fn edges(&self) -> [f64; 4] {
        [self.min.x, self.max.x, self.min.y, self.max.y]
    }

    pub(super) fn from_corners(min: DVec2, max: DVec2) -> Result<Self> {
        ensure!((max - min).is_finite(), "the window's edges must be finite");
        ensure!(min.cmplt(max).all(), "the window needs left < right and bottom < top");
        Ok(Self { min, max })
    }

    pub(super) fn size(&self) -> DVec2 {
        self.max - self.min
    }

    pub(super) fn centre(&self) -> DVec2 {
        (self.min + self.max) / 2.0
    }

    /// The same rays, cut `factor` times as far from the eye.
    pub(super) fn moved(self, factor: f64) -> Self {
        Self { min: self.min * factor, max: self.max * factor }
    }

    /// Resized about its own centre.
    pub(super) fn resized(self, factor: DVec2) -> Self {
        let inset = self.size() * (1.0 - factor) / 2.0;
        Self { min: self.min + inset, max: self.max - inset }
    }
}
