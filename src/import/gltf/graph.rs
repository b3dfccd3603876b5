//! The scene's nodes, and what they place. A primitive is read once for all of them.

use std::collections::hash_map::Entry;
use std::collections::{BTreeMap, HashMap, HashSet};
use std::sync::Arc;

use glam::{DAffine3, DMat4};

use super::accessor::{Budget, Selection};
use super::document::Document;
use super::json::{self, item};
use super::material::PendingMaterial;
use super::nodes::{self, Tree};
use super::primitive::Arrays;
use super::{animation, attachments};
use crate::error::Result;
use crate::import::context::Context;
use crate::import::soup;
use crate::scene::deform::{Deformer, MorphTarget};
use crate::scene::graph::{Graph, Joint, Node};
use crate::scene::part::{MeshData, Part};

/// The graph, and the file's index of each material that its parts use.
pub fn read(
    document: &Document,
    tree: &Tree,
    materials: &BTreeMap<usize, PendingMaterial>,
    cx: &mut Context,
) -> Result<(Graph, Vec<Option<usize>>)> {
    let root = &document.root;
    let mut graph = Graph {
        roots: tree.roots.clone(),
        origin: root.extensions.relative_to_center.center.into(),
        cameras: attachments::cameras(root, &mut cx.notes),
        lights: attachments::lights(root, &mut cx.notes),
        ..Graph::default()
    };
    graph.nodes.resize_with(root.nodes.len(), Node::default);
    graph.skins.resize_with(root.skins.len(), Vec::new);
    for &number in &tree.nodes {
        graph.nodes[number] = node(document, &root.nodes[number], &graph)?;
        if let Some(skin) = root.nodes[number].skin
            && item(&graph.skins, skin, "skin")?.is_empty()
        {
            graph.skins[skin] = joints(document, &root.skins[skin])?;
        }
    }

    let (mut parts, mut known) = (Parts::new(document, tree, &graph, materials), HashMap::new());
    for &number in &tree.nodes {
        let node = &mut graph.nodes[number];
        let is_shown = node.instance_transforms.as_ref().is_none_or(|copies| !copies.is_empty());
        let Some(mesh) = root.nodes[number].mesh.filter(|_| is_shown) else { continue };
        node.parts.clone_from(match known.entry(mesh) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(slot) => slot.insert(parts.read(mesh, cx)?),
        });
    }
    graph.animations = animation::read(document, &mut parts.budget, &mut cx.notes);

    let mut used: Vec<_> = parts.list.iter().map(|&(.., material)| material).collect();
    used.sort_unstable();
    used.dedup();
    for (mut data, deformer, material) in parts.list {
        let rank = used.partition_point(|&other| other < material) as u32;
        data.triangles.base_material = rank;
        data.lines.base_material = rank;
        data.points.base_material = rank;
        graph.parts.push((Arc::new(Part::new(data)?), deformer));
    }
    Ok((graph, used))
}

/// A node without its parts.
fn node(document: &Document, json: &json::Node, graph: &Graph) -> Result<Node> {
    let mesh = json.mesh.map(|mesh| &document.root.meshes[mesh]);
    Ok(Node {
        transform: nodes::local_transform(json),
        trs: nodes::trs(json),
        children: json.children.clone(),
        parts: Vec::new(),
        instance_transforms: mesh.map_or(Ok(None), |_| nodes::instances(document, json))?,
        weights: json
            .weights
            .as_ref()
            .or(mesh.map(|mesh| &mesh.weights))
            .cloned()
            .unwrap_or_default(),
        skin: json.skin,
        camera: json.camera.value.filter(|&camera| camera < graph.cameras.len()),
        light: json.extensions.light.value.light.filter(|&light| light < graph.lights.len()),
    })
}

fn joints(document: &Document, skin: &json::Skin) -> Result<Vec<Joint>> {
    let all = Selection::First(skin.joints.len());
    let matrices =
        skin.inverse_bind_matrices.map(|k| document.accessor(k)?.floats(&all, [0.0; 16]));
    let matrices = matrices.transpose()?.unwrap_or_default();
    let joint = |(k, &node): (usize, &usize)| {
        item(&document.root.nodes, node, "node")?;
        let matrix = matrices.get(k).map(|columns| DMat4::from_cols_array(&columns.map(f64::from)));
        Ok(Joint { node, inverse_bind: matrix.map_or(DAffine3::IDENTITY, DAffine3::from_mat4) })
    };
    skin.joints.iter().enumerate().map(joint).collect()
}

/// The primitives that were read so far.
struct Parts<'a> {
    document: &'a Document,
    materials: &'a BTreeMap<usize, PendingMaterial<'a>>,
    /// Some primitive has vertex colours, so all get them.
    has_colors: bool,
    /// The meshes that a node skins.
    skinned: HashSet<usize>,
    /// Each mesh and morph target that has a weight in the rest pose.
    morphed: HashSet<[usize; 2]>,
    /// An animation may give any target a weight.
    has_morph_animation: bool,
    budget: Budget,
    /// Each with its material.
    list: Vec<(MeshData, Deformer, Option<usize>)>,
}

impl<'a> Parts<'a> {
    fn new(
        document: &'a Document,
        tree: &Tree,
        graph: &Graph,
        materials: &'a BTreeMap<usize, PendingMaterial>,
    ) -> Self {
        let (root, mut skinned, mut morphed) = (&document.root, HashSet::new(), HashSet::new());
        for (json, node) in root.nodes.iter().zip(&graph.nodes) {
            let Some(mesh) = json.mesh else { continue };
            skinned.extend(node.skin.map(|_| mesh));
            morphed.extend(
                (0..node.weights.len()).filter(|&k| node.weights[k] != 0.0).map(|k| [mesh, k]),
            );
        }
        let mut primitives = tree.meshes.iter().flat_map(|&mesh| &root.meshes[mesh].primitives);
        let has_colors = primitives.any(|primitive| primitive.attributes.color_0.is_some());
        let (has_morph_animation, budget, list) =
            (animation::morphs(root), Budget::default(), Vec::new());
        Self {
            document,
            materials,
            has_colors,
            skinned,
            morphed,
            has_morph_animation,
            budget,
            list,
        }
    }

    /// Reads a mesh's primitives, and returns the places in `list` of those that have anything to draw.
    fn read(&mut self, mesh: usize, cx: &mut Context) -> Result<Vec<usize>> {
        let first = self.list.len();
        for primitive in &self.document.root.meshes[mesh].primitives {
            let material = primitive.material.map(|number| &self.materials[&number]);
            let Some((arrays, vertices)) = Arrays::read(self.document, primitive)? else {
                continue;
            };
            let grey = if material.is_some() { 1.0 } else { soup::PLAIN_GREY };
            let default_color = self.has_colors.then_some([grey, grey, grey, 1.0]);
            let mut data = arrays.finish(default_color, &mut cx.warnings)?;
            if data.counts() == [0; 3] {
                continue;
            }
            data.is_volume = material.is_some_and(PendingMaterial::is_volume);
            if let Some(space) = material.and_then(PendingMaterial::tangent_space) {
                data.tangents = vertices.tangents(&primitive.attributes, &data, space);
            }

            let mut deformer = Deformer::default();
            if self.skinned.contains(&mesh) {
                deformer.influences = vertices.influences(&primitive.attributes)?;
            }
            for (number, target) in primitive.targets.iter().enumerate() {
                let is_needed = self.morphed.contains(&[mesh, number]);
                let read = (is_needed || self.has_morph_animation)
                    .then(|| vertices.morph_target(target, &mut self.budget));
                deformer.targets.push(match read.transpose() {
                    Err(error) if !is_needed => {
                        cx.notes
                            .add(None, format!("a morph target is left out: {}", error.cause()));
                        MorphTarget::default()
                    }
                    target => target?.unwrap_or_default(),
                });
            }
            self.list.push((data, deformer, primitive.material));
        }
        Ok((first..self.list.len()).collect())
    }
}
