//! Every instance of every mesh, moved into the world and joined into one.

use std::collections::HashMap;

use glam::{DAffine3, DMat4};

use super::accessor::Selection;
use super::document::Document;
use super::json::{Node, Skin, item};
use super::nodes::{self, Tree};
use super::primitive::{self, Part, Pose, normal_matrix, turn_normal, wide};
use crate::error::Result;
use crate::import::limits;
use crate::import::soup::{self, ABSENT, Corners, Geometry, NO_MATERIAL, Soup, unorm16};
use crate::import::warnings::Warnings;
use crate::scene::mesh::Attribute;

/// A material's number in the geometry is its index in the file plus one.
pub fn flatten(document: &Document, tree: &Tree, warnings: &mut Warnings) -> Result<Geometry> {
    let root = &document.root;
    let mut world = World::with_room_for(document, tree, warnings)?;
    let skins = pose_skins(document, tree)?;
    tree.walk(|number, to_world| {
        let node = &root.nodes[number];
        let joints = node.skin.and_then(|skin| skins.get(&skin)).map(Vec::as_slice);
        world.add_node(document, node, to_world, joints)
    })?;
    world.finish()
}

/// For each skin in use, the transforms from its meshes to the world by each of its joints.
fn pose_skins(document: &Document, tree: &Tree) -> Result<HashMap<usize, Vec<DAffine3>>> {
    let (root, mut skins) = (&document.root, HashMap::new());
    if root.skins.is_empty() {
        return Ok(skins);
    }
    let mut to_world = vec![None; root.nodes.len()];
    tree.walk(|node, transform| {
        to_world[node] = Some(transform);
        Ok(())
    })?;
    let pose = |skin: &Skin| {
        let all = Selection::First(skin.joints.len());
        let unbind =
            skin.inverse_bind_matrices.map(|k| document.accessor(k)?.floats(&all, [0.0; 16]));
        let unbind = unbind.transpose()?.unwrap_or_default();
        let joint = |(k, &node): (usize, &usize)| {
            let unbind =
                unbind.get(k).map(|columns| DMat4::from_cols_array(&columns.map(f64::from)));
            let unbind = unbind.map_or(DAffine3::IDENTITY, DAffine3::from_mat4);
            // A joint outside the scene stays where it was bound.
            Ok(item(&to_world, node, "node")?.map_or(DAffine3::IDENTITY, |joint| joint * unbind))
        };
        skin.joints.iter().enumerate().map(joint).collect::<Result<_>>()
    };
    let placed = root.nodes.iter().zip(&to_world).filter(|(_, transform)| transform.is_some());
    for skin in placed.filter_map(|(node, _)| node.skin) {
        if let std::collections::hash_map::Entry::Vacant(slot) = skins.entry(skin) {
            slot.insert(pose(item(&root.skins, skin, "skin")?)?);
        }
    }
    Ok(skins)
}

/// The mesh so far. An attribute that any part has is kept for all vertices.
struct World<'a> {
    soup: Soup,
    has_normals: bool,
    uvs: [Option<Vec<[f32; 2]>>; 2],
    colors: Option<Vec<[u16; 4]>>,
    warnings: &'a mut Warnings,
}

impl<'a> World<'a> {
    fn with_room_for(document: &Document, tree: &Tree, warnings: &'a mut Warnings) -> Result<Self> {
        fn room<T>(is_needed: bool, count: usize) -> Result<Option<Vec<T>>> {
            let mut list = Vec::new();
            is_needed.then(|| limits::reserve(&mut list, count).map(|()| list)).transpose()
        }
        let parts = tree.meshes.iter().flat_map(|&mesh| &document.root.meshes[mesh].primitives);
        let mut any = [false; 4];
        for has in parts.map(|part| &part.attributes) {
            let has = [has.normal, has.texcoord_0, has.texcoord_1, has.color_0];
            any = std::array::from_fn(|k| any[k] || has[k].is_some());
        }
        let [has_normals, has_uvs, has_second_uvs, has_colors] = any;
        let vertices = tree.size.vertices as usize;
        let [triangles, lines, points] = tree.size.primitives.map(|count| count as usize);

        let mut soup = Soup::default();
        soup.positions.reserve(vertices)?;
        soup.normals.values = room(has_normals, vertices)?.unwrap_or_default();
        limits::reserve(&mut soup.triangles.indices, triangles)?;
        limits::reserve(&mut soup.lines.indices, lines)?;
        limits::reserve(&mut soup.points.indices, points)?;
        let uvs = [room(has_uvs, vertices)?, room(has_second_uvs, vertices)?];
        Ok(Self { soup, has_normals, uvs, colors: room(has_colors, vertices)?, warnings })
    }

    fn add_node(
        &mut self,
        document: &Document,
        node: &Node,
        to_world: DAffine3,
        joints: Option<&[DAffine3]>,
    ) -> Result<()> {
        let Some(mesh) = node.mesh.map(|mesh| &document.root.meshes[mesh]) else { return Ok(()) };
        let pose = Pose { morph_weights: node.weights.as_ref().unwrap_or(&mesh.weights), joints };
        for primitive in &mesh.primitives {
            let (mut part, is_skinned) = Part::read(document, primitive, &pose)?;
            self.clean(&mut part);
            let material = primitive.material.map_or(NO_MATERIAL, |index| index as u32 + 1);
            self.soup.set_material(self.soup.counts(), material);
            // A skin ignores its node's transform, but that transform still decides the winding.
            let placement = if is_skinned { DAffine3::IDENTITY } else { to_world };
            for instance in nodes::instances(document, node)? {
                let is_mirrored = (to_world * instance).matrix3.determinant() < 0.0;
                self.add_part(&part, placement * instance, is_mirrored, material);
            }
        }
        Ok(())
    }

    fn clean(&mut self, part: &mut Part) {
        if part.indices.contains(&ABSENT) {
            self.warnings.add(None, soup::BAD_INDEX);
        }
        if !soup::all_finite(part.normals.as_flattened()) {
            self.warnings.add(None, soup::BAD_NORMAL);
        }
        for uv in part.uvs.iter_mut().flatten() {
            *uv = soup::finite_or_zero(uv.map(f64::from), self.warnings, None, soup::BAD_UV);
        }
    }

    fn add_part(&mut self, part: &Part, to_world: DAffine3, is_mirrored: bool, material: u32) {
        let first = self.soup.positions.len();
        let end = first + part.positions.len();
        for &position in &part.positions {
            if !self.soup.positions.push(to_world.transform_point3(wide(position)).into()) {
                self.warnings.add(None, soup::BAD_POSITION);
            }
        }
        if self.has_normals {
            let (normals, matrix) =
                (&mut self.soup.normals.values, normal_matrix(to_world.matrix3));
            normals.extend(part.normals.iter().map(|&normal| turn_normal(&matrix, normal)));
            normals.resize(end, [0.0; 3]);
        }
        for (uvs, more) in self.uvs.iter_mut().zip(&part.uvs) {
            if let Some(uvs) = uvs {
                uvs.extend(more);
                uvs.resize(end, [0.0; 2]);
            }
        }
        if let Some(colors) = &mut self.colors {
            let grey = if material == NO_MATERIAL { soup::PLAIN_GREY } else { 1.0 };
            colors.extend(part.colors.iter().map(|color| color.map(unorm16)));
            colors.resize(end, [grey, grey, grey, 1.0].map(unorm16));
        }
        primitive::assemble(part, first as u32, is_mirrored, &mut self.soup);
    }

    fn finish(mut self) -> Result<Geometry> {
        self.soup.normals.corners = Corners::Shared;
        self.soup.make_flat();
        let normals = &self.soup.normals.values;
        let has_normal = |&k: &u32| normals.get(k as usize).is_some_and(|n| *n != [0.0; 3]);
        if !self.soup.points.corners().iter().all(has_normal) {
            self.soup.keep_attributes_to_triangles()?;
        }
        let mut geometry = self.soup.finish()?;
        geometry.data.uvs =
            self.uvs.map(|uvs| uvs.map(|values| Attribute { values, corners: None }));
        geometry.data.colors = self.colors;
        Ok(geometry)
    }
}
