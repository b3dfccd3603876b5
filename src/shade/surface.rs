//! A material as a pass uses it, and the attributes that this calls for.

use super::{CustomShader, Tone};
use crate::scene::material::Brdf;
use crate::scene::{Material, TextureMap};

/// One material of one object in one view, with the frame's settings applied.
pub(crate) struct Surface<'a> {
    /// For its maps and its emission.
    pub material: &'a Material,
    pub base: [f32; 4],
    pub source: ColorSource<'a>,
    pub varyings: Varyings,
    /// Each triangle takes its own normal.
    pub flat: bool,
    /// The opacity from which a cut-out is solid.
    pub cutoff: f32,
    pub blended: bool,
    /// It is glass, which shows its view's backdrop.
    pub refracts: bool,
    /// It shows the shape of a cloud by its view's relief.
    pub has_relief: bool,
    pub tone: Tone,
    /// The most taps of a texture lookup.
    pub anisotropy: u32,
    /// The opacity map with its [weighted](crate::Texture::weighted) texture, if that is used.
    pub weighted_map: Option<TextureMap>,
    /// That takes the place of the base map too.
    pub has_weighted_base: bool,
    pub view: usize,
    /// The material's number in the mesh.
    pub index: usize,
}

/// What gives a surface its colour.
#[derive(Clone, Copy)]
pub(crate) enum ColorSource<'a> {
    Unlit,
    /// The base colour plus the emission, for lines and points that have no normal to light.
    UnlitWithEmission,
    Lit(&'a Brdf),
    Normals,
    Custom(&'a CustomShader),
}

/// The attributes to interpolate.
#[derive(Clone, Copy, Default)]
pub(crate) struct Varyings {
    pub normal: bool,
    pub uvs: [bool; 2],
    pub color: bool,
    pub position: bool,
    pub tangents: bool,
}

impl Surface<'_> {
    /// Whether its base map takes one trilinear tap of its own texture.
    #[inline(always)]
    pub fn has_plain_base(&self) -> bool {
        self.anisotropy == 1 && !self.has_weighted_base
    }

    /// Whether nothing but the normal changes its colour from point to point.
    pub fn has_only_normals(&self) -> bool {
        let Varyings { uvs, color, position, .. } = self.varyings;
        uvs == [false; 2] && !color && !position && !self.refracts && !self.has_relief
    }
}

impl Varyings {
    /// Those of them that alpha can depend on.
    #[must_use]
    pub fn for_alpha(self) -> Self {
        Self { uvs: self.uvs, color: self.color, ..Self::default() }
    }
    #[must_use]
    pub fn with_maps<'a>(mut self, maps: impl IntoIterator<Item = &'a TextureMap>) -> Self {
        maps.into_iter().for_each(|map| self.uvs[map.uv_set] = true);
        self
    }
}

/// Where each attribute's planes are in a triangle's record. The plane of 1/w comes first. Only
/// what some surface of the frame needs takes room.
#[derive(Clone, Copy)]
pub(super) struct Layout {
    pub normal: usize,
    pub uvs: [usize; 2],
    pub color: usize,
    pub position: usize,
    pub tangents: usize,
    pub len: usize,
}

impl Layout {
    pub fn for_surfaces(surfaces: &[Surface<'_>]) -> Self {
        let mut len = 1;
        let mut place = |planes: usize, needed: &dyn Fn(&Varyings) -> bool| {
            let start = len;
            len +=
                if surfaces.iter().any(|surface| needed(&surface.varyings)) { planes } else { 0 };
            start
        };
        Self {
            normal: place(3, &|varyings| varyings.normal),
            uvs: [0, 1].map(|set| place(2, &|varyings| varyings.uvs[set])),
            color: place(4, &|varyings| varyings.color),
            position: place(4, &|varyings| varyings.position),
            tangents: place(4, &|varyings| varyings.tangents),
            len,
        }
    }
}
