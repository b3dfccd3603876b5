//! View-frustum culling of instances by their boxes.

use glam::{DMat4, DVec2, DVec4, Vec3};

/// The planes of a view volume in model space (Gribb and Hartmann). Each is positive inside.
pub(super) struct Frustum([DVec4; 6]);

impl Frustum {
    /// For a draw's matrix, out to this many pixels from the viewport's centre.
    pub fn new(model_to_clip: DMat4, half_size: DVec2) -> Self {
        let [x, y, z, w] = [0, 1, 2, 3].map(|k| model_to_clip.row(k));
        let (across, down) = (w * half_size.x, w * half_size.y);
        Self([across + x, across - x, down + y, down - y, z, w - z])
    }

    /// Whether a box lies outside one plane, by more than rounding can explain.
    pub fn excludes(&self, bounds: [Vec3; 2]) -> bool {
        let [min, max] = bounds.map(|corner| corner.as_dvec3().extend(1.0));
        let magnitude = min.abs().max(max.abs());
        self.0.iter().any(|&plane| {
            let innermost = DVec4::select(plane.cmplt(DVec4::ZERO), min, max);
            plane.dot(innermost) < -1e-9 * plane.abs().dot(magnitude)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_box_that_is_wholly_outside_is_excluded() {
        // The volume from -10 to 10 in x and y, and from 0 to 1 in z.
        let frustum = Frustum::new(DMat4::IDENTITY, DVec2::splat(10.0));
        let excludes = |min: [f32; 3]| frustum.excludes([min.into(), Vec3::from(min) + 1.0]);
        assert_eq!([[0.0; 3], [9.5, -10.5, 0.0], [10.0, 0.0, -1.0]].map(excludes), [false; 3]);
        let outside = [[10.1, 0.0, 0.0], [0.0, -11.1, 0.0], [0.0, 0.0, 1.1], [0.0, 0.0, -1.1]];
        assert_eq!(outside.map(excludes), [true; 4]);
    }
}
