//! A software rasterizer: a mesh in, a picture out, the same pixels on every CPU.

mod error;
pub mod export;
pub mod golden;
mod import;
mod scene;

pub use error::{Error, ErrorKind, Result};
pub use import::{Format, Loader, Model, ObjReader, TextureUse, Warning, from_tobj, load};
pub use scene::{Axis, Color, Light, Material, Mesh, MeshBuilder, Scene, Texture};
pub use {glam, image, tobj};
