//! The scene's nodes, and the parts that they place. A primitive is read once for all the nodes
//! that do not deform it.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::sync::Arc;

use glam::{DAffine3, DMat4};

use super::accessor::Selection;
use super::document::Document;
use super::json::{self, Skin, item};
use super::nodes::{self, Tree};
use super::primitive::{Arrays, Pose};
use crate::error::Result;
use crate::import::soup;
use crate::import::warnings::Warnings;
use crate::scene::graph::{Attachment, Graph, Node};
use crate::scene::part::{MeshData, Part};

/// The graph, and the file's index of each material that its parts use.
pub fn read(
    document: &Document,
    tree: &Tree,
    warnings: &mut Warnings,
) -> Result<(Graph, Vec<Option<usize>>)> {
    let root = &document.root;
    let origin = root.extensions.relative_to_center.center.into();
    let mut graph = Graph { roots: tree.roots.clone(), origin, ..Graph::default() };
    graph.nodes.resize_with(root.nodes.len(), Node::default);
    for &number in &tree.nodes {
        graph.nodes[number].transform = nodes::local_transform(&root.nodes[number]);
        graph.nodes[number].children.clone_from(&root.nodes[number].children);
    }

    let mut primitives = tree.meshes.iter().flat_map(|&mesh| &root.meshes[mesh].primitives);
    let has_colors = primitives.any(|primitive| primitive.attributes.color_0.is_some());
    let (skins, known) = (pose_skins(document, &graph)?, HashMap::new());
    let mut parts = Parts { document, skins, has_colors, known, list: Vec::new(), warnings };
    for &number in &tree.nodes {
        let (json, node) = (&root.nodes[number], &mut graph.nodes[number]);
        let Some(mesh) = json.mesh else { continue };
        node.instance_transforms = nodes::instances(document, json)?;
        if node
            .instance_transforms
            .as_ref()
            .is_none_or(|instance_transforms| !instance_transforms.is_empty())
        {
            node.attachments = parts.attach(json, mesh)?;
        }
    }

    let mut materials: Vec<_> = parts.list.iter().map(|&(_, material)| material).collect();
    materials.sort_unstable();
    materials.dedup();
    for (mut data, material) in parts.list {
        let rank = materials.partition_point(|&other| other < material) as u32;
        data.triangles.base_material = rank;
        data.lines.base_material = rank;
        data.points.base_material = rank;
        graph.parts.push(Arc::new(Part::new(data)?));
    }
    if graph.overflows() {
        warnings.add(None, soup::BAD_POSITION);
    }
    Ok((graph, materials))
}

/// The primitives that were read so far.
struct Parts<'a> {
    document: &'a Document,
    skins: HashMap<usize, Vec<DAffine3>>,
    /// Some primitive has vertex colours, so all get them.
    has_colors: bool,
    /// The place in `list` of each primitive in each pose, or `None` if nothing is left of it.
    known: HashMap<PartKey, Option<usize>>,
    /// Each with its material.
    list: Vec<(MeshData, Option<usize>)>,
    warnings: &'a mut Warnings,
}

#[derive(PartialEq, Eq, Hash)]
struct PartKey {
    mesh: usize,
    primitive: usize,
    skin: Option<usize>,
    /// As bits.
    morph_weights: Vec<u32>,
}

impl Parts<'_> {
    /// The primitives of a node's mesh, in the node's pose.
    fn attach(&mut self, node: &json::Node, mesh: usize) -> Result<Vec<Attachment>> {
        let json = &self.document.root.meshes[mesh];
        let (weights, mut attachments) = (node.weights.as_ref().unwrap_or(&json.weights), vec![]);
        for (number, primitive) in json.primitives.iter().enumerate() {
            let skin = node.skin.filter(|_| primitive.attributes.joints_0.is_some());
            let bits = weights.iter().take(primitive.targets.len()).map(|weight| weight.to_bits());
            let key = PartKey { mesh, primitive: number, skin, morph_weights: bits.collect() };
            let part = match self.known.entry(key) {
                Entry::Occupied(known) => *known.get(),
                Entry::Vacant(slot) => {
                    let joints = skin.map(|skin| &self.skins[&skin][..]);
                    let pose = Pose { morph_weights: weights, joints };
                    let grey = if primitive.material.is_some() { 1.0 } else { soup::PLAIN_GREY };
                    let data = Arrays::read(self.document, primitive, &pose)?.finish(
                        self.has_colors.then_some([grey, grey, grey, 1.0]),
                        self.warnings,
                    )?;
                    let place = (data.counts() != [0; 3]).then_some(self.list.len());
                    self.list.extend(place.map(|_| (data, primitive.material)));
                    *slot.insert(place)
                }
            };
            attachments.extend(part.map(|part| Attachment { part, is_skinned: skin.is_some() }));
        }
        Ok(attachments)
    }
}

/// For each skin in use, its joint matrices: each joint's global transform times its inverse bind
/// matrix.
fn pose_skins(document: &Document, graph: &Graph) -> Result<HashMap<usize, Vec<DAffine3>>> {
    let (root, mut skins) = (&document.root, HashMap::new());
    if root.skins.is_empty() {
        return Ok(skins);
    }
    let mut to_world = vec![None; root.nodes.len()];
    graph.walk().for_each(|(node, transform)| to_world[node] = Some(transform));
    let pose = |skin: &Skin| {
        let all = Selection::First(skin.joints.len());
        let inverse_bind =
            skin.inverse_bind_matrices.map(|k| document.accessor(k)?.floats(&all, [0.0; 16]));
        let inverse_bind = inverse_bind.transpose()?.unwrap_or_default();
        let joint = |(k, &node): (usize, &usize)| {
            let inverse_bind =
                inverse_bind.get(k).map(|columns| DMat4::from_cols_array(&columns.map(f64::from)));
            let inverse_bind = inverse_bind.map_or(DAffine3::IDENTITY, DAffine3::from_mat4);
            // A joint outside the scene stays where it was bound.
            Ok(item(&to_world, node, "node")?
                .map_or(DAffine3::IDENTITY, |joint| joint * inverse_bind))
        };
        skin.joints.iter().enumerate().map(joint).collect::<Result<_>>()
    };
    let placed = root.nodes.iter().zip(&to_world).filter(|(_, transform)| transform.is_some());
    for skin in placed.filter_map(|(node, _)| node.skin) {
        if let Entry::Vacant(slot) = skins.entry(skin) {
            slot.insert(pose(item(&root.skins, skin, "skin")?)?);
        }
    }
    Ok(skins)
}
