//! The built-in environment, as the camera has it: x to the right, y up, and z towards the eye.
//!
//! A large key from the upper left models the form, a weaker fill opens its shade, and two strips
//! from behind draw the outline. The walls fall off towards the floor, so that metal and glass have
//! dark tones as well as light ones. A white matte surface comes to about 1 at its brightest.

use glam::Vec3;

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
        radiance: Vec3::new(1.75, 1.85, 2.0),
    },
    SoftBox {
        towards: Vec3::new(0.15, 0.90, -0.40),
        half_size: [0.55, 0.26],
        radiance: Vec3::splat(2.6),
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

pub fn radiance(direction: Vec3) -> Vec3 {
    let height = direction.dot(UP);
    let wall = 0.12 + 0.24 * smoothstep(height * 1.3) + 0.10 * smoothstep(direction.z);
    let floor = 0.22 + 0.20 * smoothstep(-height * 1.6);
    let room = Vec3::splat(floor + (wall - floor) * smoothstep(height * 9.0 + 0.9));
    SOFT_BOXES.iter().fold(room, |sum, lamp| sum + lamp.radiance * lamp.share(direction))
}

impl SoftBox {
    /// How much of its radiance lies in a direction.
    #[inline]
    fn share(&self, direction: Vec3) -> f32 {
        let along = direction.dot(self.towards);
        if along < 0.75 {
            return 0.0;
        }
        let right = Vec3::Y.cross(self.towards).normalize();
        let [x, y] =
            [right, self.towards.cross(right)].map(|axis| direction.dot(axis).abs() / along);
        let inside = |at: f32, half: f32| smoothstep((half - at) / SOFTNESS + 0.5);
        // Like a real one, it is brightest in the middle.
        inside(x, self.half_size[0]) * inside(y, self.half_size[1]) * along * along
    }
}

#[inline]
fn smoothstep(x: f32) -> f32 {
    let x = x.clamp(0.0, 1.0);
    x * x * (3.0 - 2.0 * x)
}
