//! Directional and point lights.

use glam::{DVec3, DVec4};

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
