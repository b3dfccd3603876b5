//! A file's scene graph: a hierarchy of nodes that place parts, cameras and lights.

use std::sync::Arc;

use glam::{DAffine3, DQuat, DVec3, DVec4};

use super::animation::Animation;
use super::camera::ModelCamera;
use super::deform::Deformer;
use super::light::ModelLight;
use super::part::Part;

/// Nodes without a cycle, whose indices are all in range. A node may have several parents.
#[derive(Default)]
pub(crate) struct Graph {
    pub nodes: Vec<Node>,
    pub roots: Vec<usize>,
    /// As the file stores them, each with what can deform it.
    pub parts: Vec<(Arc<Part>, Deformer)>,
    /// For each skin, its joints.
    pub skins: Vec<Vec<Joint>>,
    pub animations: Vec<Animation>,
    /// In the coordinates of a node.
    pub cameras: Vec<ModelCamera>,
    pub lights: Vec<ModelLight>,
    /// Added to scene space to give the file's.
    pub origin: DVec3,
}

#[derive(Default)]
pub(crate) struct Node {
    /// To its parent's coordinates, at rest.
    pub transform: DAffine3,
    /// What an animation changes in place of that.
    pub trs: Trs,
    pub children: Vec<usize>,
    pub parts: Vec<usize>,
    /// The instance transforms of `EXT_mesh_gpu_instancing`. `None` is one, the identity.
    pub instance_transforms: Option<Vec<DAffine3>>,
    /// The weights of its parts' morph targets, at rest.
    pub weights: Arc<[f32]>,
    pub skin: Option<usize>,
    pub camera: Option<usize>,
    pub light: Option<usize>,
}

/// A node that moves vertices, and its inverse bind matrix.
pub(crate) struct Joint {
    pub node: usize,
    pub inverse_bind: DAffine3,
}

/// A translation, a rotation and a scale.
#[derive(Clone, Copy)]
pub(crate) struct Trs {
    pub translation: DVec3,
    /// A quaternion of any length.
    pub rotation: DVec4,
    pub scale: DVec3,
}

impl Default for Trs {
    fn default() -> Self {
        Self { translation: DVec3::ZERO, rotation: DVec4::W, scale: DVec3::ONE }
    }
}

impl Trs {
    pub fn matrix(self) -> DAffine3 {
        let rotation = DQuat::from_vec4(self.rotation.normalize_or(DVec4::W));
        DAffine3::from_scale_rotation_translation(self.scale, rotation, self.translation)
    }
}
