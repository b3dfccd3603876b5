//! What the rasterizer is asked to draw: one instance's primitives through one view.

use std::sync::Arc;

use glam::DMat4;

use super::vertex;
use crate::geometry::{RasterViewport, Viewport};
use crate::scene::instance::Positions;
use crate::scene::part::Primitives;

/// One kind of primitive of one instance, seen through one view.
pub(crate) struct Draw<'a> {
    pub positions: Positions<'a>,
    pub shape: Shape<'a>,
    /// P·V·M, and the viewport's scale.
    pub model_to_clip: DMat4,
    pub viewport: RasterViewport,
    /// Nothing is drawn outside these pixels.
    pub scissor: Rect,
    /// Front faces are clockwise in the picture.
    pub mirrored: bool,
    /// The pass has more vertices than the cache holds.
    pub is_in_crowd: bool,
    /// It may have a texture.
    pub has_uvs: bool,
    /// For each material.
    pub states: Arc<[RasterState]>,
}

/// The primitives of a draw. Lines and points carry their width in pixels.
#[derive(Clone, Copy)]
pub(crate) enum Shape<'a> {
    Triangles(&'a Primitives<3>),
    Lines(&'a Primitives<2>, f32),
    Points(&'a Primitives<1>, f32),
}

/// What a material means for visibility.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct RasterState {
    pub cull: Cull,
    pub opacity: Opacity,
}

/// Which faces are left out.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Cull {
    /// Both sides are drawn.
    None,
    /// Faces that point away are left out.
    Back,
    /// Faces that point at the camera are left out.
    Front,
}

/// How a surface hides what is behind it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Opacity {
    Opaque,
    /// Opaque where [`Cutouts`](super::Cutouts) says so, and absent elsewhere.
    Cutout,
    /// It hides nothing, and is sorted for each sample after the solid surfaces.
    Blended,
    /// It is not there at all.
    Invisible,
}

/// The pixels from `min` up to, but not including, `max`.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Rect {
    pub min: [i32; 2],
    pub max: [i32; 2],
}

impl Rect {
    pub fn new(min: [i32; 2], size: [i32; 2]) -> Self {
        Self { min, max: [min[0] + size[0], min[1] + size[1]] }
    }

    pub fn size(&self) -> [usize; 2] {
        [0, 1].map(|k| (self.max[k] - self.min[k]) as usize)
    }

    /// Its two parts on either side of the multiple of `grain` that is nearest the middle of its
    /// longer side. `None` if it is no larger than one grain.
    pub fn halves(&self, grain: usize) -> Option<[Self; 2]> {
        let grains = self.size().map(|side| side.div_ceil(grain));
        let axis = usize::from(grains[1] >= grains[0]);
        let (mut first, mut second) = (*self, *self);
        first.max[axis] = self.min[axis] + (grains[axis] / 2 * grain) as i32;
        second.min[axis] = first.max[axis];
        (grains[axis] > 1).then_some([first, second])
    }

    pub fn contains(&self, other: &Self) -> bool {
        (0..2).all(|k| self.min[k] <= other.min[k] && other.max[k] <= self.max[k])
    }
}

impl From<Viewport> for Rect {
    fn from(viewport: Viewport) -> Self {
        Self::new(viewport.corner().map(u32::cast_signed), viewport.size().map(u32::cast_signed))
    }
}

impl Shape<'_> {
    pub fn len(&self) -> usize {
        match self {
            Self::Triangles(triangles) => triangles.len(),
            Self::Lines(lines, _) => lines.len(),
            Self::Points(points, _) => points.len(),
        }
    }

    /// The base material, and each primitive's offset from it. The list is empty if all are 0.
    #[inline(always)]
    pub fn materials(&self) -> (u32, &[u32]) {
        match self {
            Self::Triangles(triangles) => (triangles.base_material, &triangles.materials),
            Self::Lines(lines, _) => (lines.base_material, &lines.materials),
            Self::Points(points, _) => (points.base_material, &points.materials),
        }
    }

    #[inline(always)]
    pub fn material(&self, primitive: usize) -> usize {
        let (base, offsets) = self.materials();
        (base + offsets.get(primitive).unwrap_or(&0)) as usize
    }

    /// A primitive's vertices. A line or a point repeats its last.
    #[inline(always)]
    pub fn vertices(&self, primitive: usize) -> [u32; 3] {
        match self {
            Self::Triangles(triangles) => triangles.indices[primitive],
            Self::Lines(lines, _) => {
                let [from, to] = lines.indices[primitive];
                [from, to, to]
            }
            Self::Points(points, _) => [points.indices[primitive][0]; 3],
        }
    }
}

impl Draw<'_> {
    /// Whether its vertices are not kept for the frame. A point uses its vertex only once, and a crowd
    /// has far more vertices than its parts store. For both, the memory costs more than the arithmetic.
    pub(super) fn is_transient(&self) -> bool {
        match self.shape {
            Shape::Triangles(triangles) => {
                self.is_in_crowd
                    && self.positions.stored.len().max(triangles.len() / 2) <= vertex::CHUNK
            }
            Shape::Lines(..) => false,
            Shape::Points(..) => true,
        }
    }
    /// The raster state, if all primitives are sure to have the same.
    pub(super) fn shared_state(&self) -> Option<RasterState> {
        let (first, has_one_material) = (self.state(0), self.shape.materials().1.is_empty());
        (has_one_material || self.states.iter().all(|&state| state == first)).then_some(first)
    }

    pub(super) fn state(&self, primitive: usize) -> RasterState {
        self.states[self.shape.material(primitive)]
    }
}
