//! A software rasterizer: a mesh in, a picture out, the same pixels on every CPU.

mod error;
pub mod export;
pub mod geometry;
pub mod golden;
mod import;
mod raster;
mod render;
mod scene;
mod shade;
mod simd;

pub use error::{Error, ErrorKind, Result};
pub use geometry::{Camera, NamedView};
pub use import::{Format, Loader, Model, ObjReader, TextureUse, Warning, from_tobj, load};
pub use raster::Cull;
pub use render::{Buffers, Edges, Frame, Hit, Renderer, Settings, Shading};
pub use scene::{Axis, Color, Light, Material, Mesh, MeshBuilder, Scene, Texture};
pub use shade::SurfacePoint;
pub use simd::SimdLevel;
pub use {glam, image, tobj};
