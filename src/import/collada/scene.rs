//! The visual scene's nodes. A skinned mesh is drawn in its bind pose.

use std::collections::{HashMap, HashSet};

use glam::{DAffine3, DMat4, DVec3};
use roxmltree::NodeId;

use super::effect::{Binding, Materials};
use super::geometry;
use super::library::Library;
use crate::error::{Error, Result};
use crate::import::context::Context;
use crate::import::hierarchy::Hierarchy;
use crate::import::text::quote;
use crate::import::xml::{Element, ElementExt};

struct Builder<'a, 'b> {
    library: &'b Library<'a>,
    cx: &'b mut Context,
    hierarchy: Hierarchy,
    materials: Materials,
    /// The hierarchy's node for each `<node>`, and those whose children are still to be added.
    nodes: HashMap<NodeId, usize>,
    waiting: Vec<(Element<'a>, usize)>,
    /// The same for each `<mesh>` with the materials that are bound to its symbols.
    meshes: HashMap<(NodeId, Vec<Binding<'a>>), usize>,
    /// The arrays that have been read.
    arrays: HashSet<NodeId>,
}

pub fn read(library: &Library<'_>, cx: &mut Context) -> Result<(Hierarchy, Materials)> {
    let (hierarchy, materials, nodes, waiting, meshes, arrays) = Default::default();
    let mut builder = Builder { library, cx, hierarchy, materials, nodes, waiting, meshes, arrays };
    let root = library.root;
    let chosen = root
        .find(&["scene", "instance_visual_scene"])
        .and_then(|one| library.follow(one, "url", "visual_scene"));
    match chosen.or_else(|| root.find(&["library_visual_scenes", "visual_scene"])) {
        Some(scene) => builder.hierarchy.roots = vec![builder.node(scene)?],
        // A file without a scene is a library of meshes, which are shown where they stand.
        None => {
            let all = root.all("library_geometries").flat_map(|list| list.all("geometry"));
            let placed = all.filter_map(|geometry| builder.mesh(geometry, geometry).transpose());
            builder.hierarchy.roots = placed.collect::<Result<_>>()?;
        }
    }
    while let Some((element, node)) = builder.waiting.pop() {
        builder.fill(element, node)?;
    }
    Ok((builder.hierarchy, builder.materials))
}

impl<'a> Builder<'a, '_> {
    fn node(&mut self, element: Element<'a>) -> Result<usize> {
        if let Some(&node) = self.nodes.get(&element.id()) {
            return Ok(node);
        }
        let transform = element.children().try_fold(DAffine3::IDENTITY, |above, child| {
            Ok::<_, Error>(above * self.transform(child)?)
        })?;
        let name = format!("the node {}", quote(element.attribute("id").unwrap_or_default()));
        let node = self.hierarchy.add_node(name, transform);
        self.nodes.insert(element.id(), node);
        self.waiting.push((element, node));
        Ok(node)
    }

    fn fill(&mut self, element: Element<'a>, node: usize) -> Result<()> {
        for child in element.children() {
            let placed = match child.name() {
                "node" => Some(self.node(child)?),
                "instance_node" => {
                    self.target(child, "node").map(|other| self.node(other)).transpose()?
                }
                "instance_geometry" => {
                    self.target(child, "geometry").map_or(Ok(None), |one| self.mesh(one, child))?
                }
                "instance_controller" => self.controller(child)?,
                _ => None,
            };
            placed.into_iter().for_each(|placed| self.hierarchy.add_child(node, placed));
        }
        Ok(())
    }

    /// What an instance names, with a warning if that is not in the file.
    fn target(&mut self, instance: Element<'a>, name: &str) -> Option<Element<'a>> {
        let (target, url) = (
            self.library.follow(instance, "url", name),
            instance.attribute("url").unwrap_or_default(),
        );
        if target.is_none() {
            self.cx.warnings.add(
                None,
                format!("the {name} {} is not in the file, and is left out", quote(url)),
            );
        }
        target
    }

    /// A morph's base mesh. A skin's is added to the roots, since its bind shape matrix leads to the world.
    fn controller(&mut self, instance: Element<'a>) -> Result<Option<usize>> {
        let (library, Some(controller)) = (self.library, self.target(instance, "controller"))
        else {
            return Ok(None);
        };
        let base = |controller: Element<'a>| {
            library.follow(controller.find(&["morph"])?, "source", "geometry")
        };
        let Some(skin) = controller.find(&["skin"]) else {
            return base(controller).map_or(Ok(None), |geometry| self.mesh(geometry, instance));
        };
        let geometry = library
            .follow(skin, "source", "geometry")
            .or_else(|| base(library.follow(skin, "source", "controller")?));
        if let Some(mesh) = geometry.map_or(Ok(None), |geometry| self.mesh(geometry, instance))? {
            let bind_shape = skin
                .find(&["bind_shape_matrix"])
                .map(|matrix| self.transform(matrix))
                .transpose()?;
            let node = self.hierarchy.add_node(String::new(), bind_shape.unwrap_or_default());
            self.hierarchy.add_child(node, mesh);
            self.hierarchy.roots.push(node);
        }
        Ok(None)
    }

    /// The node that shows a geometry with the materials that an instance binds.
    fn mesh(&mut self, geometry: Element<'a>, instance: Element<'a>) -> Result<Option<usize>> {
        let Some(mesh) = geometry.find(&["mesh"]) else {
            self.cx.warnings.add(None, "a geometry that is no mesh is left out");
            return Ok(None);
        };
        let bound = instance
            .find(&["bind_material", "technique_common"])
            .into_iter()
            .flat_map(|list| list.all("instance_material"));
        let mut bindings: Vec<_> = bound.map(|one| Binding::new(one, self.library)).collect();
        bindings.sort_unstable();
        let key = (mesh.id(), bindings);
        if let Some(&node) = self.meshes.get(&key) {
            return Ok(Some(node));
        }
        let (soup, arrays) =
            geometry::read(mesh, &key.1, self.library, &mut self.materials, self.cx)?;
        soup.warn_of_faults(&mut self.cx.warnings);
        if !self.arrays.is_disjoint(&arrays) {
            self.hierarchy.count_copy(&soup)?;
        }
        self.arrays.extend(arrays);
        let node = self.hierarchy.add_soup(soup, 0)?;
        self.meshes.insert(key, node);
        Ok(Some(node))
    }

    /// The identity for an element that is no transform.
    fn transform(&mut self, element: Element<'a>) -> Result<DAffine3> {
        let wanted = match element.name() {
            "matrix" | "bind_shape_matrix" => 16,
            "lookat" => 9,
            "rotate" => 4,
            "translate" | "scale" => 3,
            "skew" => {
                self.cx.warnings.add(None, "a node's skew is left out");
                return Ok(DAffine3::IDENTITY);
            }
            _ => return Ok(DAffine3::IDENTITY),
        };
        let (name, numbers) = (element.name(), element.numbers(&mut self.cx.warnings)?);
        if numbers.len() < wanted {
            return Err(element.locate(Error::format(format_args!(
                "a <{name}> has {} numbers, and not {wanted}",
                numbers.len()
            ))));
        }
        let vector = |k: usize| DVec3::from_slice(&numbers[3 * k..]);
        Ok(match name {
            "translate" => DAffine3::from_translation(vector(0)),
            "scale" => DAffine3::from_scale(vector(0)),
            "rotate" => vector(0).try_normalize().map_or(DAffine3::IDENTITY, |axis| {
                DAffine3::from_axis_angle(axis, numbers[3].to_radians())
            }),
            "lookat" => {
                let back = (vector(0) - vector(1)).normalize_or(DVec3::Z);
                let right = vector(2).cross(back).normalize_or(DVec3::X);
                DAffine3::from_cols(right, back.cross(right), back, vector(0))
            }
            _ => DAffine3::from_mat4(DMat4::from_cols_slice(&numbers).transpose()),
        })
    }
}
