//! The cameras that a model's file holds.

use glam::DAffine3;

/// A camera in a model's file. [`Camera::through`](crate::Camera::through) looks through it.
#[derive(Debug, Clone)]
pub struct ModelCamera {
    pub(crate) name: String,
    /// That of the first node that places it.
    pub(crate) node_name: String,
    pub(crate) extent: VerticalExtent,
    pub(crate) near: Option<f64>,
    pub(crate) far: Option<f64>,
    /// From its own space, in which it looks down -z with y up, to the file's coordinates.
    pub(crate) to_file: DAffine3,
}

/// How much a camera sees from bottom to top.
#[derive(Debug, Clone, Copy)]
pub(crate) enum VerticalExtent {
    /// The field of view of a perspective camera.
    Degrees(f64),
    /// Half the window of an orthographic one.
    HalfHeight(f64),
}

impl ModelCamera {
    /// Its name, or else its node's; empty where the file gives neither.
    pub fn name(&self) -> &str {
        if self.name.is_empty() { &self.node_name } else { &self.name }
    }
}
