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
    /// Glass lies before a background that is not opaque, so even solid surfaces have an alpha.
    pub(super) is_see_through: bool,
}

impl<'a> Shader<'a> {
    pub fn new(
        draws: &'a [Draw<'a>],
        attributes: &'a [DrawAttributes<'a>],
        surfaces: &'a [Surface<'a>],
        views: &'a [Lighting<'a>],
    ) -> Self {
        let is_see_through =
            views.iter().flat_map(|view| &view.backdrop).any(|behind| !behind.is_opaque);
        Self {
            draws,
            attributes,
            surfaces,
            views,
            layout: Layout::for_surfaces(surfaces),
            is_see_through,
        }
    }
}
