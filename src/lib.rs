//! A software rasterizer: a mesh in, a picture out, the same pixels on every CPU.
//!
//! ```
//! use rastrum::{Renderer, Scene, Settings};
//!
//! let scene = Scene::from(rastrum::load("assets/house.obj")?);
//! let frame = Renderer::new().render(&scene, &Settings::new().size(320, 240))?;
//! assert_eq!(frame.image().dimensions(), (320, 240));
//! # Ok::<(), rastrum::Error>(())
//! ```
//!
//! | To | Use |
//! |---|---|
//! | Get a mesh | [`load`], [`Loader`], [`Mesh::builder`] |
//! | Place meshes | [`Scene`] |
//! | Choose the picture | [`Settings`], [`Camera`], [`Light`], [`Environment`], [`Look`] |
//! | Draw it, or read its depths and ids | [`Renderer`] |
//! | Save it | [`export`] |
//! | Test it against a golden image | [`golden`] |
//! | See how a shape changed | [`diff`] |
//! | Use the command's options by name, or run a scene file | [`job`] |
//! | Run a suite, or draw folders of models | [`golden::Suite`], [`batch`] |
//! | Follow a point through the pipeline | [`geometry`] |
//!
//! Nothing here prints, exits or panics, but for the assertions in [`golden`]. Failures are an
//! [`Error`].

#[cfg(feature = "jobs")]
pub mod batch;
mod compare;
pub mod diff;
mod error;
pub mod export;
pub mod geometry;
pub mod golden;
mod import;
#[cfg(feature = "jobs")]
pub mod job;
mod memory;
#[cfg(any(feature = "gltf", feature = "jobs"))]
mod names;
mod parallel;
mod raster;
mod render;
mod scene;
mod shade;
mod simd;

pub use error::{Error, ErrorKind, Result};
pub use geometry::{Camera, NamedView};
pub use import::{
    Format, Loader, Model, ObjReader, Plate, Plates, TextureUse, Warning, from_tobj, load,
};
pub use raster::Cull;
pub use render::{Buffers, Edges, Fit, Frame, Hit, Look, Renderer, Settings, Shading, ToneMap};
pub use scene::{
    AlphaMode, Animation, Axis, Color, Environment, Filter, Light, MapKind, Material, Mesh,
    MeshBuilder, ModelCamera, Scene, Texture, TextureMap, Wrap,
};
pub use shade::SurfacePoint;
pub use simd::SimdLevel;
pub use {glam, image, tobj};

/// The manual's examples are tests.
#[cfg(doctest)]
#[doc = include_str!("../README.md")]
#[doc = include_str!("../docs/library.md")]
struct Manual;

#[cfg(test)]
extern crate self as rastrum;
#[cfg(test)]
#[path = "../tests/common/mod.rs"]
mod testing;
