//! Shading by the caller's own function.

use std::fmt;
use std::sync::Arc;

use glam::{DVec3, Vec2, Vec3};

use crate::scene::Color;

/// A visible point of a surface, as a [custom shader](crate::Settings::shader) gets it.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct SurfacePoint {
    /// In the world.
    pub position: DVec3,
    /// A unit vector in the world, on the side that is seen, with any normal map applied. It is
    /// zero on lines and points that have none.
    pub normal: Vec3,
    /// The texture coordinates as the file gives them, or zero.
    pub uv: Vec2,
    /// The base colour: the material's, times its texture and the vertex colour.
    pub color: Color,
    /// The triangle's number in the scene, as in [`Buffers::ids`](crate::Buffers::ids).
    pub triangle: usize,
    /// The index into the mesh's [`materials`](crate::Mesh::materials).
    pub material: usize,
    /// The object's number, in the order of adding.
    pub object: usize,
}

#[derive(Clone)]
pub(crate) struct CustomShader(pub Arc<dyn Fn(&SurfacePoint) -> Color + Send + Sync>);

impl fmt::Debug for CustomShader {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("CustomShader")
    }
}
