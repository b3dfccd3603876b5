//! What is drawn: meshes, materials, textures and lights, as plain data that cannot be invalid.

// Only glTF has nodes.
#![cfg_attr(not(all(feature = "gltf", feature = "jobs")), allow(dead_code))]

mod adjacency;
pub(crate) mod animation;
pub(crate) mod assembly;
mod batching;
pub(crate) mod bounds;
mod builder;
pub(crate) mod bulk;
pub(crate) mod camera;
pub(crate) mod color;
pub(crate) mod deform;
mod edges;
mod envelope;
pub(crate) mod environment;
pub(crate) mod extensions;
pub(crate) mod graph;
pub(crate) mod instance;
pub(crate) mod light;
pub(crate) mod material;
mod mesh;
pub(crate) mod normals;
pub(crate) mod part;
pub(crate) mod pose;
mod read_back;
pub(crate) mod tangents;
pub(crate) mod texture;
mod texture_map;

use glam::DMat4;

pub use animation::Animation;
pub use builder::MeshBuilder;
pub use camera::ModelCamera;
pub use color::Color;
pub(crate) use color::{srgb_to_linear, srgb8_to_unorm16};
pub use environment::Environment;
pub use extensions::MapKind;
pub use light::Light;
pub use material::{AlphaMode, Material};
pub use mesh::Mesh;
pub use part::Axis;
pub use texture::Texture;
pub use texture_map::{Filter, TextureMap, Wrap};

/// Meshes placed in the world. A mesh that is added many times is stored once.
#[derive(Debug, Clone, Default)]
pub struct Scene {
    objects: Vec<Object>,
}

/// One placement of a mesh.
#[derive(Debug, Clone)]
pub(crate) struct Object {
    pub mesh: Mesh,
    /// From the file's coordinates to the world.
    pub model: DMat4,
}

impl Object {
    /// From the stored, origin-relative positions to the world.
    pub fn model_to_world(&self) -> DMat4 {
        self.model * DMat4::from_translation(self.mesh.origin())
    }
}

impl Scene {
    /// A scene with nothing in it.
    pub fn new() -> Self {
        Self::default()
    }

    /// Places a mesh, by a [`ModelTransform`](crate::geometry::ModelTransform) or a matrix.
    pub fn add(&mut self, mesh: &Mesh, transform: impl Into<DMat4>) -> &mut Self {
        self.objects.push(Object { mesh: mesh.clone(), model: transform.into() });
        self
    }

    /// The number of triangles in all objects.
    pub fn triangle_count(&self) -> usize {
        self.objects.iter().map(|object| object.mesh.triangle_count()).sum()
    }

    /// Each object's mesh and its model matrix, in the order of adding.
    pub fn meshes(&self) -> impl ExactSizeIterator<Item = (&Mesh, DMat4)> {
        self.objects.iter().map(|object| (&object.mesh, object.model))
    }

    pub(crate) fn objects(&self) -> &[Object] {
        &self.objects
    }
}

/// A scene of one mesh, where its file put it.
impl From<Mesh> for Scene {
    fn from(mesh: Mesh) -> Self {
        Self { objects: vec![Object { mesh, model: DMat4::IDENTITY }] }
    }
}
