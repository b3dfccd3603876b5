//! From visibility to colour.
//!
//! For one tile, in [`paint`]:
//!
//! 1. [`fragments`] lists each triangle that is visible in a pixel, once.
//! 2. [`planes`] works out how the attributes of those triangles vary across the tile.
//! 3. [`color`] shades a [`wave`] of fragments at a time, with [`sampler`] and [`light`].
//! 4. [`resolve`] averages them into 8-bit pixels, behind the surfaces that [`blend`] composites.
//!
//! Hidden surfaces cost no shading, and tiny triangles fill the lanes as well as large ones do.

mod alpha;
mod attributes;
mod blend;
mod color;
mod custom;
mod extended;
mod faces;
mod fragments;
mod gbuffer;
mod interpolate;
pub(crate) mod light;
mod paint;
mod planes;
mod resolve;
mod sampler;
mod shader;
mod space;
mod summary;
mod surface;
mod tone;
mod wave;

pub(crate) use attributes::{DrawAttributes, DrawIds};
pub(crate) use custom::CustomShader;
pub use custom::SurfacePoint;
pub(crate) use paint::Scratch;
pub(crate) use resolve::Background;
pub(crate) use shader::Shader;
pub(crate) use space::ShadingSpace;
pub(crate) use summary::FrameSummary;
pub(crate) use surface::{ColorSource, Surface, Varyings};
pub(crate) use tone::Tone;
pub use tone::ToneMap;
