//! The octahedral map of the sphere (Engelhardt and Dachsbacher 2008): +y is in the middle of a
//! square, and -y in its corners.

use glam::{Vec2, Vec3};

/// The unit vector of a texel in a map of this side.
#[inline]
pub fn direction([x, y]: [usize; 2], side: usize) -> Vec3 {
    let place = Vec2::new(x as f32, y as f32) * (2.0 / (side - 1) as f32) - 1.0;
    let height = 1.0 - place.abs().element_sum();
    let Vec2 { x, y: z } = if height < 0.0 { fold(place) } else { place };
    Vec3::new(x, height, z).normalize()
}

/// The number of the texel that is nearest to a direction.
pub fn nearest(direction: Vec3, side: usize) -> usize {
    let place = Vec2::new(direction.x, direction.z) / direction.abs().element_sum();
    let place = if direction.y < 0.0 { fold(place) } else { place };
    let [x, y] = ((place + 1.0) * ((side - 1) as f32 / 2.0) + 0.5).to_array().map(|at| at as usize);
    y * side + x
}

/// Reflects a point in the nearest side of the diamond that is the horizon.
#[inline]
fn fold(place: Vec2) -> Vec2 {
    (1.0 - Vec2::new(place.y, place.x).abs()).copysign(place)
}
