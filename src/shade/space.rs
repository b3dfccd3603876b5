//! The space that lighting works in.

use glam::{DMat4, DVec3, Vec3};

use crate::geometry::{Pipeline, ProjectionKind};
use crate::simd::*;

/// The world, moved so that the eye is at the origin and scaled so that the scene's radius is about
/// 1. In it f32 is precise enough for a model of any size in any place.
#[derive(Clone, Copy)]
pub(crate) struct ShadingSpace {
    eye: DVec3,
    /// One unit of this space in the world. It is a power of two, so scaling rounds nothing.
    pub unit: f64,
    pub forward: Vec3,
    pub perspective: bool,
    /// The ray through pixel (x, y) starts at `[0] + x·[1] + y·[2]`, on the eye's plane.
    origins: [Vec3; 3],
    /// Likewise its direction, which advances 1 along the view axis.
    directions: [Vec3; 3],
}

impl ShadingSpace {
    pub fn new(pipeline: &Pipeline, radius: f64) -> Self {
        let (view, viewport) = (pipeline.view(), pipeline.viewport());
        let unit = f64::from_bits(radius.to_bits() & f64::INFINITY.to_bits());
        let perspective = pipeline.projection().kind() == ProjectionKind::Perspective;
        let ray = |pixel: [f64; 2]| {
            let [near, far] = viewport.viewport().depth_range().map(|depth| {
                let clip = viewport.undo(viewport.at_pixel(pixel, depth)).undivide();
                let seen = pipeline.projection().undo(clip).xyz().unwrap_or_default();
                view.inverse().transform_vector3(seen)
            });
            // Through a perspective far plane that is all but infinite, nothing comes back.
            let far = if far == DVec3::ZERO { near * 2.0 } else { far };
            let direction = (far - near) / (far - near).dot(view.forward());
            [(near - direction * near.dot(view.forward())) / unit, direction]
        };
        let [at_zero, right, below] = [[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]].map(ray);
        let [origins, directions] = [0, 1].map(|k| {
            [at_zero[k], right[k] - at_zero[k], below[k] - at_zero[k]].map(|v| v.as_vec3())
        });
        let forward = view.forward().as_vec3();
        Self { eye: view.eye(), unit, forward, perspective, origins, directions }
    }

    /// From the world to this space.
    pub fn matrix(&self) -> DMat4 {
        DMat4::from_scale(DVec3::splat(self.unit.recip())) * DMat4::from_translation(-self.eye)
    }

    /// From this space to the world.
    pub fn inverse(&self) -> DMat4 {
        DMat4::from_translation(self.eye) * DMat4::from_scale(DVec3::splat(self.unit))
    }

    /// Where the rays through these points of the image start.
    #[inline(always)]
    pub fn ray_origins<S: Simd>(&self, pixel: [F32<S>; 2]) -> V3<S> {
        at_pixel(&self.origins, pixel)
    }

    /// Their directions, which advance 1 along the view axis.
    #[inline(always)]
    pub fn ray_directions<S: Simd>(&self, pixel: [F32<S>; 2]) -> V3<S> {
        at_pixel(&self.directions, pixel)
    }
}

#[inline(always)]
fn at_pixel<S: Simd>(terms: &[Vec3; 3], [x, y]: [F32<S>; 2]) -> V3<S> {
    V3(each!(k in 0..3 => x * terms[1][k] + y * terms[2][k] + terms[0][k]))
}
