//! The mesh: geometry with its materials.

use std::fmt;
use std::sync::{Arc, OnceLock};

use glam::{DVec3, Vec3};

use super::assembly::Assembly;
use super::bulk::Bulk;
use super::instance::Instance;
use super::material::AlphaMode;
use super::part::{Axis, cached};
use super::{Color, Material};
use crate::error::Result;

/// Triangles, lines and points with their materials. Clones share the data, and a part that the file
/// places many times is stored once.
#[derive(Clone)]
pub struct Mesh {
    assembly: Arc<Assembly>,
    materials: Arc<[Material]>,
    /// Vertex colours are ignored, because one colour replaces them.
    recolored: bool,
    /// It depends on the materials, which say what is invisible.
    bulk: Arc<OnceLock<Option<Bulk>>>,
}

impl Mesh {
    /// Fails if a primitive's material is not among these.
    pub(crate) fn new(assembly: Assembly, materials: Vec<Material>) -> Result<Self> {
        assembly.graph.parts.iter().try_for_each(|part| part.check_materials(materials.len()))?;
        let (assembly, materials) = (Arc::new(assembly), materials.into());
        Ok(Self { assembly, materials, recolored: false, bulk: Arc::default() })
    }

    /// The number of triangles, after polygons are divided.
    pub fn triangle_count(&self) -> usize {
        self.assembly.counts[0]
    }

    /// The number of line segments.
    pub fn line_count(&self) -> usize {
        self.assembly.counts[1]
    }

    /// The number of points that are drawn as points.
    pub fn point_count(&self) -> usize {
        self.assembly.counts[2]
    }

    /// The least and the greatest corner of the box around what is drawn, in the file's coordinates.
    pub fn bounds(&self) -> [DVec3; 2] {
        self.assembly.bounds.map(|corner| corner.as_dvec3() + self.origin())
    }

    /// The materials. Faces that have none in the file share a nameless one.
    pub fn materials(&self) -> &[Material] {
        &self.materials
    }

    /// The up axis that the mesh's file format suggests.
    pub fn up(&self) -> Axis {
        self.assembly.up
    }

    /// The same mesh with `color` in place of all base colours, base textures and vertex colours.
    /// A transparent colour makes the whole mesh transparent.
    #[must_use]
    pub fn with_color(&self, color: Color) -> Self {
        let recolor = |material: &Material| {
            let base = color.with_alpha(color.alpha() * material.base.alpha());
            let see_through = color.alpha() < 1.0;
            let alpha_mode = if see_through { AlphaMode::Blend } else { material.alpha_mode };
            Material { base, alpha_mode, base_map: None, ..material.clone() }
        };
        let materials = self.materials.iter().map(recolor).collect();
        Self { materials, recolored: true, bulk: Arc::default(), ..self.clone() }
    }

    pub(crate) fn instances(&self) -> &[Instance] {
        &self.assembly.instances
    }

    /// Added to the instances' positions to give the file's coordinates.
    pub(crate) fn origin(&self) -> DVec3 {
        self.assembly.origin
    }

    /// The box around the instances' positions.
    pub(crate) fn model_bounds(&self) -> [Vec3; 2] {
        self.assembly.bounds
    }

    /// Whether vertex colours are in force.
    pub(crate) fn has_colors(&self) -> bool {
        self.assembly.has_colors() && !self.recolored
    }

    pub(crate) fn is_recolored(&self) -> bool {
        self.recolored
    }

    /// Whether neither the file nor the caller chose a colour for this material.
    pub(crate) fn is_uncolored(&self, material: &Material) -> bool {
        material.is_stand_in && !self.recolored && !self.assembly.has_colors()
    }

    /// What to frame, if that is not all of it.
    pub(crate) fn bulk(&self) -> Option<&Bulk> {
        cached(&self.bulk, || Bulk::find(&self.assembly, &self.materials, self.has_colors()))
            .as_ref()
    }
}

impl fmt::Debug for Mesh {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Mesh")
            .field("triangles", &self.triangle_count())
            .field("lines", &self.line_count())
            .field("points", &self.point_count())
            .field("nodes", &self.assembly.graph.nodes.len())
            .field("instances", &self.instances().len())
            .field("bounds", &self.bounds())
            .finish_non_exhaustive()
    }
}
