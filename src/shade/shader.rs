//! The read-only state that shading shares between threads.

use super::attributes::DrawAttributes;
use super::light::Lighting;
use super::surface::{Layout, Surface};
use crate::raster::Draw;

/// All that shading needs to know about a frame.
pub(crate) struct Shader<'a> {
    pub(super) draws: &'a [Draw<'a>],
    /// For each draw.
    pub(super) attributes: &'a [DrawAttributes<'a>],
    /// For each material of each object in each view.
    pub(super) surfaces: &'a [Surface<'a>],
    /// For each view.
    pub(super) views: &'a [Lighting<'a>],
    pub(super) layout: Layout,
}

impl<'a> Shader<'a> {
    pub fn new(
        draws: &'a [Draw<'a>],
        attributes: &'a [DrawAttributes<'a>],
        surfaces: &'a [Surface<'a>],
        views: &'a [Lighting<'a>],
    ) -> Self {
        Self { draws, attributes, surfaces, views, layout: Layout::for_surfaces(surfaces) }
    }
}
