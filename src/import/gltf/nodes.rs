//! The nodes that are in use, and their transforms.

use std::collections::BTreeSet;

use glam::{DAffine3, DMat4, DVec3, DVec4, Vec3, Vec4};

use super::accessor::Selection;
use super::document::Document;
use super::json::{Node, item};
use super::primitive;
use crate::error::Result;
use crate::import::expansion::{self, Nodes, Size};
use crate::import::limits;
use crate::scene::graph::Trs;

/// A scene that is known to have no cycle, and to be within the limits.
pub struct Tree {
    pub roots: Vec<usize>,
    /// The nodes and the meshes in use.
    pub nodes: Vec<usize>,
    pub meshes: BTreeSet<usize>,
}

impl Tree {
    /// The default scene, else the first, else every node without a parent.
    pub fn new(document: &Document) -> Result<Self> {
        let root = &document.root;
        let roots = match &root.scenes[..] {
            [] => parentless(&root.nodes),
            scenes => item(scenes, root.scene.unwrap_or(0), "scene")?.nodes.clone(),
        };
        let mut counter = SizeCounter { document, meshes: vec![None; root.meshes.len()] };
        let (_, nodes) = expansion::measure(&mut counter, root.nodes.len(), &roots)?;
        let meshes =
            (0..root.meshes.len()).filter(|&mesh| counter.meshes[mesh].is_some()).collect();
        Ok(Self { roots, nodes, meshes })
    }
}

struct SizeCounter<'a> {
    document: &'a Document,
    meshes: Vec<Option<Size>>,
}

impl<'a> Nodes<'a> for SizeCounter<'a> {
    fn visit(&mut self, number: usize) -> Result<(Size, &'a [usize])> {
        let (node, mut size) = (item(&self.document.root.nodes, number, "node")?, Size::default());
        if let Some(mesh) = node.mesh {
            // A mesh is read even for no instances, so that counts as one.
            size.add(self.mesh(mesh)?, instance_count(self.document, node)?.max(1) as u64);
        }
        Ok((size, &node.children))
    }

    fn name(&self, number: usize) -> String {
        format!("node {number}")
    }
}

impl SizeCounter<'_> {
    fn mesh(&mut self, number: usize) -> Result<Size> {
        let mesh = item(&self.document.root.meshes, number, "mesh")?;
        if let Some(size) = self.meshes[number] {
            return Ok(size);
        }
        let mut size = Size::default();
        for part in &mesh.primitives {
            size.add(primitive::size(self.document, part)?, 1);
        }
        Ok(*self.meshes[number].insert(size))
    }
}

fn parentless(nodes: &[Node]) -> Vec<usize> {
    let children: BTreeSet<_> = nodes.iter().flat_map(|node| &node.children).collect();
    let roots: Vec<_> = (0..nodes.len()).filter(|node| !children.contains(node)).collect();
    // Nodes without any root form a cycle, which the counter will name.
    if roots.is_empty() { (0..nodes.len()).collect() } else { roots }
}

pub fn local_transform(node: &Node) -> DAffine3 {
    match &node.matrix {
        Some(columns) => DAffine3::from_mat4(DMat4::from_cols_array(columns)),
        None => trs(node).matrix(),
    }
}

/// An animated node may not have a matrix, but some do.
pub fn trs(node: &Node) -> Trs {
    if node.matrix.is_some() {
        let (scale, rotation, translation) = local_transform(node).to_scale_rotation_translation();
        return Trs { translation, rotation: rotation.into(), scale };
    }
    Trs {
        translation: node.translation.into(),
        rotation: node.rotation.map_or(DVec4::W, DVec4::from),
        scale: node.scale.map_or(DVec3::ONE, DVec3::from),
    }
}

/// The accessors of `EXT_mesh_gpu_instancing`: translation, rotation and scale.
fn instance_accessors(node: &Node) -> [Option<usize>; 3] {
    let attributes = node.extensions.instancing.as_ref().map(|instancing| &instancing.attributes);
    attributes.map_or([None; 3], |each| [each.translation, each.rotation, each.scale])
}

fn instance_count(document: &Document, node: &Node) -> Result<usize> {
    let first = instance_accessors(node).into_iter().flatten().next();
    first.map_or(Ok(1), |accessor| Ok(document.accessor(accessor)?.count))
}

/// From each instance of a node's mesh to the node, if it uses that extension.
pub fn instances(document: &Document, node: &Node) -> Result<Option<Vec<DAffine3>>> {
    if instance_accessors(node) == [None; 3] {
        return Ok(None);
    }
    let all = Selection::First(instance_count(document, node)?);
    let read = |accessor: Option<usize>| match accessor {
        Some(accessor) => document.accessor(accessor)?.floats(&all, [0.0; 4]),
        None => Ok(Vec::new()),
    };
    let [translations, rotations, scales] = instance_accessors(node).map(read);
    let (translations, rotations, scales) = (translations?, rotations?, scales?);
    limits::collect((0..all.len()).map(move |k| {
        let at =
            |list: &[[f32; 4]], default| list.get(k).map_or(default, |&v| Vec4::from(v)).as_dvec4();
        let scale = at(&scales, Vec3::ONE.extend(0.0)).truncate();
        let translation = at(&translations, Vec4::ZERO).truncate();
        Trs { translation, rotation: at(&rotations, Vec4::W), scale }.matrix()
    }))
    .map(Some)
}
