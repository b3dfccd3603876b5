//! From visibility to colour.
//!
//! For one tile, in [`paint`]:
//!
//! 1. [`fragments`] lists each triangle that is visible in a pixel, once.
//! 2. [`planes`] works out how the attributes of those triangles vary across the tile.
//! 3. [`color`] shades a [`wave`] of fragments at a time, with [`sampler`] and [`light`].
//! 4. [`resolve`] averages them into 8-bit pixels, behind the [`veil`] of transparent surfaces.
//!
//! Hidden surfaces cost no shading, and tiny triangles fill the lanes as well as large ones do.

mod color;
mod custom;
mod faces;
mod fragments;
mod interpolate;
pub(crate) mod light;
mod paint;
mod planes;
mod probe;
mod resolve;
mod sampler;
mod skin;
mod space;
mod summary;
mod surface;
mod veil;
mod wave;

pub(crate) use custom::CustomShader;
pub use custom::SurfacePoint;
pub(crate) use paint::{Backdrop, Scratch};
pub(crate) use skin::Skin;
pub(crate) use space::ShadingSpace;
pub(crate) use summary::FrameSummary;
pub(crate) use surface::{Look, Needs, Surface};

use self::light::Lighting;
use self::surface::Layout;
use crate::raster::Draw;

/// All that shading needs to know about a frame.
pub(crate) struct Shader<'a> {
    draws: &'a [Draw<'a>],
    /// For each draw.
    skins: &'a [Skin<'a>],
    /// For each material of each draw.
    surfaces: &'a [Surface<'a>],
    /// For each view.
    views: &'a [Lighting<'a>],
    layout: Layout,
}

impl<'a> Shader<'a> {
    pub fn new(
        draws: &'a [Draw<'a>],
        skins: &'a [Skin<'a>],
        surfaces: &'a [Surface<'a>],
        views: &'a [Lighting<'a>],
    ) -> Self {
        Self { draws, skins, surfaces, views, layout: Layout::for_surfaces(surfaces) }
    }
}
