//! A texture with its sampler and its texture transform.

use glam::{DAffine2, DVec2};

use super::Texture;

/// A texture and the way it lies on a surface.
#[derive(Debug, Clone)]
#[must_use]
pub struct TextureMap {
    pub(crate) texture: Texture,
    /// Which of the mesh's two uv sets it reads.
    pub(crate) uv_set: usize,
    /// From the mesh's uv to the image, whose top left is (0, 0) and bottom right (1, 1).
    pub(crate) uv_to_image: DAffine2,
    pub(crate) wrap: [Wrap; 2],
    pub(crate) mag_filter: Filter,
    /// `None` is trilinear. Otherwise only the largest mip level is read, with this filter.
    pub(crate) min_filter: Option<Filter>,
    /// A normal map's scale, or an occlusion map's strength; 1 elsewhere.
    pub(crate) strength: f32,
}

/// How a point between texels is read.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Filter {
    /// The nearest texel.
    Nearest,
    /// The four nearest, mixed bilinearly.
    Linear,
}

/// What lies past a texture's edge.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Wrap {
    /// The texture again.
    Repeat,
    /// The texel at the edge.
    Clamp,
    /// The texture's mirror image.
    Mirror,
}

impl TextureMap {
    /// Whether both read the same texels at every point.
    pub(crate) fn reads_like(&self, other: &Self) -> bool {
        let sampling =
            |map: &Self| (map.uv_set, map.uv_to_image, map.wrap, map.mag_filter, map.min_filter);
        self.texture.is(&other.texture) && sampling(self) == sampling(other)
    }
    /// OBJ's v runs up from the image's bottom row.
    pub(crate) const V_UP: DAffine2 = DAffine2::from_cols(DVec2::X, DVec2::NEG_Y, DVec2::Y);

    /// A repeating, trilinear map on the first uv set, with v = 0 at the bottom row.
    pub fn new(texture: Texture) -> Self {
        Self {
            texture,
            uv_set: 0,
            uv_to_image: Self::V_UP,
            wrap: [Wrap::Repeat; 2],
            mag_filter: Filter::Linear,
            min_filter: None,
            strength: 1.0,
        }
    }

    /// Reads the mesh's [second uv set](crate::MeshBuilder::second_uvs).
    pub fn on_second_uvs(self) -> Self {
        Self { uv_set: 1, ..self }
    }

    /// Transforms the uvs before they are looked up.
    pub fn transform(self, transform: DAffine2) -> Self {
        Self { uv_to_image: Self::V_UP * transform, ..self }
    }

    /// What lies past the edges, along u and along v.
    pub fn wrap(self, u: Wrap, v: Wrap) -> Self {
        Self { wrap: [u, v], ..self }
    }

    /// The filter where a texel is larger than a pixel.
    pub fn mag_filter(self, filter: Filter) -> Self {
        Self { mag_filter: filter, ..self }
    }

    /// The filter where it is smaller, in place of mipmaps.
    pub fn min_filter(self, filter: Filter) -> Self {
        Self { min_filter: Some(filter), ..self }
    }
}
