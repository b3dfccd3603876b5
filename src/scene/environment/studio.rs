//! The built-in environment, as the camera has it: x to the right, y up, and z towards the eye.
//!
//! A large key from the upper left models the form, a weaker fill opens its shade, and two strips
//! from behind draw the outline. The walls fall off towards the floor, so that metal and glass have
//! dark tones as well as light ones. A white matte surface comes to about 1 at its brightest.

use glam::Vec3;

use crate::simd::each;

/// A rectangular lamp with soft edges.
struct SoftBox {
    /// The unit vector towards its middle.
    towards: Vec3,
    /// The tangents of half its width and height.
    half_size: [f32; 2],
    radiance: Vec3,
}

const SOFT_BOXES: [SoftBox; 5] = [
    SoftBox {
        towards: Vec3::new(-0.58, 0.55, 0.60),
        half_size: [0.42, 0.36],
        radiance: Vec3::new(5.3, 5.15, 4.9),
    },
    SoftBox {
        towards: Vec3::new(0.80, 0.02, 0.60),
        half_size: [0.24, 0.48],
        radiance: Vec3::new(1.35, 1.42, 1.55),
    },
    SoftBox {
        towards: Vec3::new(0.15, 0.90, -0.40),
        half_size: [0.55, 0.26],
        radiance: Vec3::splat(1.9),
    },
    SoftBox {
        towards: Vec3::new(0.75, 0.20, -0.63),
        half_size: [0.10, 0.55],
        radiance: Vec3::splat(3.4),
    },
    SoftBox {
        towards: Vec3::new(-0.85, 0.10, -0.52),
        half_size: [0.09, 0.50],
        radiance: Vec3::splat(2.4),
    },
];

/// The width of a lamp's edge, as a tangent.
const SOFTNESS: f32 = 0.05;

/// The camera mostly looks down a little, so the room's up leans towards it.
const UP: Vec3 = Vec3::new(0.0, 0.94, 0.342);

/// For each soft box, the unit vectors along its width and its height.
pub struct Studio([[Vec3; 2]; SOFT_BOXES.len()]);

impl Studio {
    pub fn new() -> Self {
        Self(SOFT_BOXES.map(|lamp| {
            let right = Vec3::Y.cross(lamp.towards).normalize();
            [right, lamp.towards.cross(right)]
        }))
    }

    pub fn radiance(&self, direction: Vec3) -> Vec3 {
        let mut sum = Vec3::splat(room(direction));
        for (lamp, axes) in SOFT_BOXES.iter().zip(&self.0) {
            let along = direction.dot(lamp.towards);
            if along > 0.75 {
                let [across, up] = each!(k in 0..2 => {
                    let tangent = direction.dot(axes[k]).abs() / along;
                    smoothstep((lamp.half_size[k] - tangent) * SOFTNESS.recip() + 0.5)
                });
                // Like a real one, it is brightest in the middle.
                sum += lamp.radiance * (across * up * along * along);
            }
        }
        sum
    }
}

fn room(direction: Vec3) -> f32 {
    let height = direction.dot(UP);
    let wall = 0.10 + 0.24 * smoothstep(height * 1.3) + 0.08 * smoothstep(direction.z);
    // The table that the model stands on is brightest where the key falls on it.
    let floor = 0.22 + 0.26 * smoothstep(-height * 1.8) + 0.14 * smoothstep(0.3 - direction.x);
    floor + (wall - floor) * smoothstep(height * 9.0 + 0.9)
}

#[inline]
fn smoothstep(x: f32) -> f32 {
    let x = x.clamp(0.0, 1.0);
    x * x * (3.0 - 2.0 * x)
}
