//! A scene graph at one moment: its nodes moved, and its parts deformed.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::sync::Arc;

use glam::{DAffine3, DVec3, DVec4};

use super::animation::{Animation, Property};
use super::camera::ModelCamera;
use super::graph::Graph;
use super::light::ModelLight;
use super::part::Part;
use crate::error::Result;

pub(crate) struct Pose<'a> {
    pub(super) graph: &'a Graph,
    /// For each node, to its parent's coordinates.
    transforms: Vec<DAffine3>,
    /// The graph's parts, and then the deformed copies.
    pub parts: Vec<Arc<Part>>,
    /// The copy that a node shows of a part.
    deformed: HashMap<[usize; 2], usize>,
}

/// One occurrence of a part.
#[derive(Clone, Copy)]
pub(super) struct Occurrence {
    pub part: usize,
    /// To scene space.
    pub transform: DAffine3,
    /// Its front faces are clockwise.
    pub is_mirrored: bool,
}

impl<'a> Pose<'a> {
    /// At so many seconds into an animation, or else at rest.
    pub fn new(graph: &'a Graph, moment: Option<(&Animation, f64)>) -> Result<Self> {
        let mut transforms: Vec<_> = graph.nodes.iter().map(|node| node.transform).collect();
        let (mut moved, mut weights) = (HashMap::new(), HashMap::new());
        let (channels, seconds) = moment.map_or((&[][..], 0.0), |(a, at)| (&a.channels[..], at));
        for channel in channels {
            let (node, value) = (channel.node, channel.at(seconds));
            if channel.property == Property::Weights {
                weights.insert(node, value.iter().map(|&weight| weight as f32).collect());
                continue;
            }
            let trs = moved.entry(node).or_insert(graph.nodes[node].trs);
            match channel.property {
                Property::Translation => trs.translation = DVec3::from_slice(&value),
                Property::Rotation => trs.rotation = DVec4::from_slice(&value),
                _ => trs.scale = DVec3::from_slice(&value),
            }
            transforms[node] = trs.matrix();
        }
        let parts = graph.parts.iter().map(|(part, _)| Arc::clone(part)).collect();
        let mut pose = Self { graph, transforms, parts, deformed: HashMap::new() };
        pose.deform(&weights)?;
        Ok(pose)
    }

    /// Makes one copy of a part for each skin and set of weights that it is shown with.
    fn deform(&mut self, animated: &HashMap<usize, Arc<[f32]>>) -> Result<()> {
        let (graph, skins, mut known) = (self.graph, self.joint_matrices(), HashMap::new());
        for (number, node) in graph.nodes.iter().enumerate() {
            for &part in &node.parts {
                let ((rest, deformer), skin) = (&graph.parts[part], self.skin_of(number, part));
                let weights = animated.get(&number).unwrap_or(&node.weights);
                let weights = &weights[..weights.len().min(deformer.targets.len())];
                if skin.is_none() && weights.iter().all(|&weight| weight == 0.0) {
                    continue;
                }
                let bits: Vec<u32> = weights.iter().map(|weight| weight.to_bits()).collect();
                let copy = match known.entry((part, skin, bits)) {
                    Entry::Occupied(copy) => *copy.get(),
                    Entry::Vacant(slot) => {
                        let joints = skin.map_or(&[][..], |skin| &skins[skin]);
                        let data = deformer.apply(rest.data(), weights, joints);
                        self.parts.push(Arc::new(Part::new(data)?));
                        *slot.insert(self.parts.len() - 1)
                    }
                };
                self.deformed.insert([number, part], copy);
            }
        }
        Ok(())
    }

    fn skin_of(&self, node: usize, part: usize) -> Option<usize> {
        self.graph.nodes[node].skin.filter(|_| !self.graph.parts[part].1.influences.is_empty())
    }

    /// For each skin: each joint's global transform times its inverse bind matrix.
    fn joint_matrices(&self) -> Vec<Vec<DAffine3>> {
        if self.graph.skins.is_empty() {
            return Vec::new();
        }
        let mut to_scene = vec![None; self.transforms.len()];
        self.walk().for_each(|(node, transform)| to_scene[node] = Some(transform));
        // A joint outside the scene stays where it was bound.
        let matrix = |node: usize, inverse_bind| {
            to_scene[node].map_or(DAffine3::IDENTITY, |joint| joint * inverse_bind)
        };
        let skins = self.graph.skins.iter();
        skins.map(|skin| skin.iter().map(|j| matrix(j.node, j.inverse_bind)).collect()).collect()
    }

    /// Each node's number and its transform to scene space, depth first.
    fn walk(&self) -> impl Iterator<Item = (usize, DAffine3)> {
        let roots = self.graph.roots.iter().rev();
        let mut stack: Vec<_> = roots.map(|&node| (node, DAffine3::IDENTITY)).collect();
        std::iter::from_fn(move || {
            let (number, above) = stack.pop()?;
            let (node, transform) = (&self.graph.nodes[number], above * self.transforms[number]);
            stack.extend(node.children.iter().rev().map(|&child| (child, transform)));
            Some((number, transform))
        })
    }

    /// The occurrences that can be drawn, in the order that numbers their triangles.
    pub(super) fn occurrences(&self) -> impl Iterator<Item = Occurrence> {
        self.all_occurrences().filter(|occurrence| self.is_finite(occurrence))
    }

    /// Whether some occurrence is left out, because its positions would not fit in an f32.
    pub fn overflows(&self) -> bool {
        !self.all_occurrences().all(|occurrence| self.is_finite(&occurrence))
    }

    /// The graph's cameras in the file's coordinates, each where a node first places it.
    pub(super) fn cameras(&self) -> Vec<ModelCamera> {
        let mut places = vec![None; self.graph.cameras.len()];
        for (node, transform) in self.walk().take_while(|_| !self.graph.cameras.is_empty()) {
            if let Some(camera) = self.graph.nodes[node].camera {
                places[camera].get_or_insert(self.to_file() * transform);
            }
        }
        let cameras = self.graph.cameras.iter().cloned().zip(places);
        cameras
            .map(|(camera, to_file)| ModelCamera { to_file: to_file.unwrap_or_default(), ..camera })
            .collect()
    }

    /// The lights in the file's coordinates, each as often as it is placed.
    pub(super) fn lights(&self) -> impl Iterator<Item = ModelLight> {
        self.walk().take_while(|_| !self.graph.lights.is_empty()).filter_map(|(node, transform)| {
            let light = self.graph.lights[self.graph.nodes[node].light?];
            light.transformed((self.to_file() * transform).into())
        })
    }

    fn to_file(&self) -> DAffine3 {
        DAffine3::from_translation(self.graph.origin)
    }

    fn all_occurrences(&self) -> impl Iterator<Item = Occurrence> {
        self.walk().flat_map(move |(number, to_scene)| {
            let node = &self.graph.nodes[number];
            let copies = node.instance_transforms.as_deref().unwrap_or(&[DAffine3::IDENTITY]);
            node.parts.iter().flat_map(move |&part| {
                // Joints have placed a skinned part already. Its node decides only its winding.
                let is_skinned = self.skin_of(number, part).is_some();
                let part = self.deformed.get(&[number, part]).copied().unwrap_or(part);
                copies.iter().map(move |&copy| Occurrence {
                    part,
                    transform: if is_skinned { copy } else { to_scene * copy },
                    is_mirrored: (to_scene * copy).matrix3.determinant() < 0.0,
                })
            })
        })
    }

    fn is_finite(&self, &Occurrence { part, transform, .. }: &Occurrence) -> bool {
        let [min, max] = self.parts[part].bounds().map(|corner| corner.as_dvec3());
        let middle = transform.transform_point3((min + max) / 2.0);
        (middle.abs() + transform.matrix3.abs() * ((max - min) / 2.0)).as_vec3().is_finite()
    }
}
