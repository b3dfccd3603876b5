//! A software rasterizer: a mesh in, a picture out, the same pixels on every CPU.

mod error;
pub mod export;
mod scene;

pub use error::{Error, ErrorKind, Result};
pub use scene::{Axis, Color, Light, Material, Mesh, MeshBuilder, Scene, Texture};
pub use {glam, image};
