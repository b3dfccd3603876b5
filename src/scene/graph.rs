//! A file's scene graph: a hierarchy of nodes that place parts.

#![cfg_attr(not(feature = "gltf"), allow(dead_code, reason = "only glTF has nodes"))]

use std::sync::Arc;

use glam::{DAffine3, DVec3};

use super::part::Part;

/// Nodes without a cycle, whose indices are all in range. A node may have several parents.
#[derive(Default)]
pub(crate) struct Graph {
    pub nodes: Vec<Node>,
    pub roots: Vec<usize>,
    pub parts: Vec<Arc<Part>>,
    /// Added to scene space to give the file's.
    pub origin: DVec3,
}

#[derive(Default)]
pub(crate) struct Node {
    /// To its parent's coordinates.
    pub transform: DAffine3,
    pub children: Vec<usize>,
    pub attachments: Vec<Attachment>,
    /// The instance transforms of `EXT_mesh_gpu_instancing`. `None` is one, the identity.
    pub instance_transforms: Option<Vec<DAffine3>>,
}

/// One of a node's parts.
#[derive(Clone, Copy)]
pub(crate) struct Attachment {
    pub part: usize,
    /// Joints have placed it already. The node's transform then decides only its winding.
    pub is_skinned: bool,
}

/// One occurrence of a part.
#[derive(Clone, Copy)]
pub(crate) struct Occurrence {
    pub part: usize,
    /// To scene space.
    pub transform: DAffine3,
    /// Its front faces are clockwise.
    pub is_mirrored: bool,
}

impl Graph {
    /// Each node's number and its transform to scene space, depth first.
    pub fn walk(&self) -> impl Iterator<Item = (usize, DAffine3)> {
        let mut stack: Vec<_> = self.roots.iter().rev().map(|&n| (n, DAffine3::IDENTITY)).collect();
        std::iter::from_fn(move || {
            let (number, above) = stack.pop()?;
            let node = &self.nodes[number];
            let transform = above * node.transform;
            stack.extend(node.children.iter().rev().map(|&child| (child, transform)));
            Some((number, transform))
        })
    }

    /// The occurrences that can be drawn, in the order that numbers their triangles.
    pub fn occurrences(&self) -> impl Iterator<Item = Occurrence> {
        self.all_occurrences().filter(|occurrence| self.is_finite(occurrence))
    }

    /// Whether some occurrence is left out, because its positions would not fit in an f32.
    pub fn overflows(&self) -> bool {
        !self.all_occurrences().all(|occurrence| self.is_finite(&occurrence))
    }

    fn all_occurrences(&self) -> impl Iterator<Item = Occurrence> {
        self.walk().flat_map(|(number, to_root)| {
            let node = &self.nodes[number];
            let instance_transforms =
                node.instance_transforms.as_deref().unwrap_or(&[DAffine3::IDENTITY]);
            node.attachments.iter().flat_map(move |&Attachment { part, is_skinned }| {
                instance_transforms.iter().map(move |&copy| Occurrence {
                    part,
                    transform: if is_skinned { copy } else { to_root * copy },
                    is_mirrored: (to_root * copy).matrix3.determinant() < 0.0,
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
