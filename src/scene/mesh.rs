//! The mesh: geometry with its materials.

use std::fmt;
use std::sync::{Arc, OnceLock};

use glam::{DVec3, Vec3};

use super::animation::Animation;
use super::assembly::Assembly;
use super::bulk::Bulk;
use super::camera::ModelCamera;
use super::envelope::Envelope;
use super::graph::Graph;
use super::instance::Instance;
use super::light::ModelLight;
use super::material::AlphaMode;
use super::part::Axis;
use super::pose::Pose;
use super::{Color, Material};
use crate::error::{Error, Result, ensure};
use crate::parallel::cached;

/// Triangles, lines and points with their materials. Clones share the data, and a part that the file
/// places many times is stored once.
#[derive(Clone)]
pub struct Mesh {
    assembly: Arc<Assembly>,
    /// What the assembly is a pose of. It has no nodes if the file has none.
    graph: Arc<Graph>,
    /// What to frame in place of its own vertices.
    envelope: Option<Arc<Envelope>>,
    materials: Arc<[Material]>,
    /// Vertex colours are ignored, because one colour replaces them.
    recolored: bool,
    /// It depends on the materials, which say what is invisible.
    bulk: Arc<OnceLock<Option<Bulk>>>,
}

impl Mesh {
    /// Fails if a primitive's material is not among these.
    pub(crate) fn new(assembly: Assembly, materials: Vec<Material>) -> Result<Self> {
        assembly.instances.iter().try_for_each(|one| one.part.check_materials(materials.len()))?;
        let (assembly, materials) = (Arc::new(assembly), materials.into());
        let (graph, bulk) = Default::default();
        Ok(Self { assembly, graph, envelope: None, materials, recolored: false, bulk })
    }

    /// Keeps the graph that it is the rest pose of.
    pub(crate) fn with_graph(self, graph: Graph) -> Self {
        Self { graph: Arc::new(graph), ..self }
    }

    /// The file's animations.
    pub fn animations(&self) -> &[Animation] {
        &self.graph.animations
    }

    /// The mesh at so many seconds into one of its [`animations`](Self::animations), with its
    /// cameras and lights. Before the first keyframe and after the last, that one holds.
    pub fn posed(&self, animation: usize, seconds: f64) -> Result<Self> {
        let assembly = Arc::new(self.assembly_at(animation, seconds)?);
        Ok(Self { assembly, bulk: Arc::default(), ..self.clone() })
    }

    /// The same mesh, for which cameras frame `frames` poses of an animation, `fps` a second.
    pub(crate) fn framing_poses(&self, animation: usize, frames: u32, fps: f64) -> Result<Self> {
        let pose = |frame: u32| self.assembly_at(animation, f64::from(frame) / fps);
        Ok(Self { envelope: Some(Arc::new(Envelope::new(frames, pose)?)), ..self.clone() })
    }

    fn assembly_at(&self, animation: usize, seconds: f64) -> Result<Assembly> {
        let count = self.animations().len();
        ensure!(animation < count, "there is no animation {animation}: the mesh has {count}");
        ensure!(seconds.is_finite(), "the time must be a finite number");
        let pose = Pose::new(&self.graph, Some((&self.animations()[animation], seconds)))?;
        Assembly::of_pose(&pose)?.ok_or_else(|| {
            Error::invalid(format_args!("at {seconds} s, no position is a finite number"))
        })
    }

    /// The file's cameras.
    pub fn cameras(&self) -> &[ModelCamera] {
        &self.assembly.cameras
    }

    /// The file's lights, in its coordinates.
    pub(crate) fn lights(&self) -> &[ModelLight] {
        &self.assembly.lights
    }

    pub(crate) fn envelope(&self) -> Option<&Envelope> {
        self.envelope.as_deref()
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

    /// The same shape, opaque and grey on both sides.
    pub(crate) fn without_materials(&self) -> Self {
        let grey = Material::matte(Color::linear(0.68, 0.68, 0.68));
        let materials = vec![grey; self.materials.len()].into();
        Self { materials, recolored: true, bulk: Arc::default(), ..self.clone() }
    }

    /// The number of triangles, lines and points together.
    pub(crate) fn primitive_count(&self) -> usize {
        self.assembly.counts.iter().sum()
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

    /// Whether it has points without normals.
    pub(crate) fn has_bare_points(&self) -> bool {
        let mut parts = self.instances().iter().map(|instance| instance.part.data());
        parts.any(|part| part.points.len() > 0 && part.vertex_normals().is_none())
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
            .field("nodes", &self.graph.nodes.len())
            .field("instances", &self.instances().len())
            .field("bounds", &self.bounds())
            .finish_non_exhaustive()
    }
}
