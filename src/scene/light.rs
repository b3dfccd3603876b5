//! Directional and point lights.

use glam::{DMat4, DVec3, DVec4, Vec3};

use crate::error::{Result, ensure};

/// A white light in world space, without falloff.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Light {
    /// A unit direction with w = 0, or a position with w = 1.
    pub(crate) position: DVec4,
    pub(crate) intensity: f32,
}

impl Light {
    /// A light from a homogeneous vector: with w = 0 it lies in the direction xyz, and otherwise
    /// at the point xyz / w.
    pub fn new(position: impl Into<DVec4>, intensity: f64) -> Result<Self> {
        let position = position.into();
        ensure!((0.0..=1e4).contains(&intensity), "a light's intensity must be from 0 to 10000");
        let position = if position.w == 0.0 {
            position.truncate().normalize().extend(0.0)
        } else {
            position / position.w
        };
        ensure!(
            position.is_finite(),
            "a light needs a finite position, or a direction that is not 0"
        );
        Ok(Self { position, intensity: intensity as f32 })
    }

    /// A distant light. `direction` points towards it.
    pub fn directional(direction: impl Into<DVec3>, intensity: f64) -> Result<Self> {
        Self::new(direction.into().extend(0.0), intensity)
    }

    /// A light at a point.
    pub fn point(position: impl Into<DVec3>, intensity: f64) -> Result<Self> {
        Self::new(position.into().extend(1.0), intensity)
    }
}

/// The most lights that the models of a scene may have. Each is worked out at every pixel.
pub(crate) const MAX_LIGHTS: usize = 256;

/// A light of `KHR_lights_punctual`. One with a position falls off with the square of the distance.
#[derive(Debug, Clone, Copy)]
pub(crate) struct ModelLight {
    /// A unit direction towards it with w = 0, or a position with w = 1.
    pub position: DVec4,
    /// The shade of a white matte surface that faces it, from a distance of one `unit`.
    pub color: Vec3,
    /// The length of the file's unit.
    pub unit: f64,
    /// In units. It may be infinite.
    pub range: f64,
    pub cone: Option<Cone>,
}

/// Where a spot light shines.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Cone {
    /// A unit vector.
    pub axis: DVec3,
    /// The cosines of the angles within which it has its full strength, and past which it has none.
    pub inner: f32,
    pub outer: f32,
}

impl ModelLight {
    /// Moved and turned by a matrix. `None` if that leaves it no place or no direction.
    pub fn transformed(self, matrix: DMat4) -> Option<Self> {
        let turn = |direction| matrix.transform_vector3(direction).try_normalize();
        let position = match self.position.w {
            0.0 => turn(self.position.truncate())?.extend(0.0),
            _ => matrix.project_point3(self.position.truncate()).extend(1.0),
        };
        let cone = match self.cone {
            Some(cone) => Some(Cone { axis: turn(cone.axis)?, ..cone }),
            None => None,
        };
        position.is_finite().then_some(Self { position, cone, ..self })
    }
}
