//! From soups, and nodes that place them, to a mesh in which each soup is stored once.

use std::sync::Arc;

use glam::DAffine3;

use super::context::Context;
use super::expansion::{self, Nodes, Size};
use super::limits;
use super::soup::{self, Geometry, NO_MATERIAL, Soup};
use super::textures::Textures;
use crate::error::Result;
use crate::scene::graph::{Graph, Node};
use crate::scene::part::Part;
use crate::scene::{Axis, Material, Mesh};

/// The most vertices and triangles in copies, which a few lines of a file can ask for.
const MAX_COPIED: usize = 20_000_000;

#[derive(Default)]
pub struct Hierarchy {
    pub roots: Vec<usize>,
    pub up: Axis,
    nodes: Vec<Node>,
    /// What a message calls each node.
    names: Vec<String>,
    /// Each with the triangles that the reader added to the file's own.
    parts: Vec<(Geometry, usize)>,
    copied: u64,
}

impl Hierarchy {
    /// Returns the node's number.
    pub fn add_node(&mut self, name: String, transform: DAffine3) -> usize {
        self.nodes.push(Node { transform, ..Node::default() });
        self.names.push(name);
        self.nodes.len() - 1
    }

    pub fn add_child(&mut self, parent: usize, child: usize) {
        self.nodes[parent].children.push(child);
    }

    /// Counts a soup that repeats the file's arrays, as one with other materials does.
    pub fn count_copy(&mut self, soup: &Soup) -> Result<()> {
        let values = soup.positions.len() + soup.normals.values.len() + soup.uvs.values.len();
        self.copied += (values + soup.counts().iter().sum::<usize>()) as u64;
        limits::check(self.copied, MAX_COPIED, "vertices and faces in copies of meshes")
    }

    /// Returns the number of a node that shows it.
    pub fn add_soup(&mut self, soup: Soup, added_triangles: usize) -> Result<usize> {
        let mut geometry = soup.finish()?;
        let origin = std::mem::take(&mut geometry.data.origin);
        let node = self.add_node(String::new(), DAffine3::from_translation(origin));
        if geometry.data.counts() != [0; 3] {
            self.nodes[node].parts.push(self.parts.len());
            self.parts.push((geometry, added_triangles));
        }
        Ok(node)
    }

    /// The mesh, with what `material` makes of each of the reader's numbers. It decodes the textures
    /// that were requested.
    pub fn into_mesh(
        self,
        cx: &mut Context,
        material: impl Fn(u32, &Textures) -> Option<Material>,
    ) -> Result<Mesh> {
        let (size, _) = expansion::measure(&mut &self, self.nodes.len(), &self.roots)?;
        cx.added_triangles = size.added_triangles as usize;
        rayon::in_place_scope(|scope| cx.textures.start(scope));

        let mut used: Vec<u32> =
            self.parts.iter().flat_map(|(part, _)| &part.materials).copied().collect();
        used.sort_unstable();
        used.dedup();
        let has_colors = self.parts.iter().any(|(part, _)| part.data.colors.is_some());
        let mut graph = Graph { nodes: self.nodes, roots: self.roots, ..Graph::default() };
        for (mut geometry, _) in self.parts {
            geometry.warn(&mut cx.warnings);
            geometry.renumber_materials(&used);
            let (data, is_plain) = (&mut geometry.data, geometry.materials == [NO_MATERIAL]);
            if has_colors && data.colors.is_none() {
                let grey = soup::unorm16(if is_plain { soup::PLAIN_GREY } else { 1.0 });
                data.colors = Some(limits::collect(
                    data.positions.iter().map(|_| [grey, grey, grey, u16::MAX]),
                )?);
            }
            data.up = self.up;
            graph.parts.push((Arc::new(Part::new(geometry.data)?), Default::default()));
        }
        let assembly = cx.rest_pose(&graph)?;
        let material = |&number| {
            material(number, &cx.textures).unwrap_or_else(|| Material::stand_in(has_colors))
        };
        let materials = used.iter().map(material).collect();
        Ok(cx.mesh(assembly, materials)?.with_graph(graph))
    }
}

impl<'a> Nodes<'a> for &'a Hierarchy {
    fn visit(&mut self, node: usize) -> Result<(Size, &'a [usize])> {
        let size = |&part: &usize| {
            let (Geometry { data, .. }, added) = &self.parts[part];
            let (vertices, primitives) =
                (data.positions.len() as u64, data.counts().map(|n| n as u64));
            Size { vertices, primitives, placements: 0, added_triangles: *added as u64 }
        };
        let node = &self.nodes[node];
        Ok((node.parts.first().map(size).unwrap_or_default(), &node.children))
    }

    fn name(&self, node: usize) -> String {
        self.names[node].clone()
    }
}
