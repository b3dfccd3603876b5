//! Morph targets and linear blend skinning.

use glam::{DAffine3, DMat3, Vec3, Vec4};

use super::instance::{normal_matrix, transform_normal};
use super::part::{Attribute, MeshData};
use crate::parallel;

/// The vertices that one task skins.
const VERTICES_PER_TASK: usize = 1 << 12;

/// What can deform a part. Each list has an item for each vertex, or is empty.
#[derive(Default)]
pub(crate) struct Deformer {
    pub targets: Vec<MorphTarget>,
    pub influences: Vec<Influences>,
}

/// Displacements at a weight of 1.
#[derive(Default)]
pub(crate) struct MorphTarget {
    pub positions: Vec<[f32; 3]>,
    pub normals: Vec<[f32; 3]>,
    pub tangents: Vec<[f32; 3]>,
}

/// Four joints for each vertex, and their weights.
pub(crate) struct Influences {
    pub joints: Vec<[f32; 4]>,
    pub weights: Vec<[f32; 4]>,
}

impl Deformer {
    /// A copy of a part, morphed by `weights`, and then skinned if there are joint matrices. A vertex
    /// that this would send to infinity stays where it is.
    pub(super) fn apply(&self, part: &MeshData, weights: &[f32], joints: &[DAffine3]) -> MeshData {
        let targets: Vec<(&MorphTarget, f32)> =
            self.targets.iter().zip(weights.iter().copied()).filter(|&(_, w)| w != 0.0).collect();
        let morph = |vertex: usize, rest: Vec3, list: fn(&MorphTarget) -> &Vec<[f32; 3]>| {
            targets.iter().fold(rest, |sum, &(target, weight)| {
                list(target).get(vertex).map_or(sum, |&by| sum + Vec3::from(by) * weight)
            })
        };

        let mut data = part.clone();
        for_each_item(&mut data.positions, |vertex, position| {
            let mut moved = morph(vertex, (*position).into(), |target| &target.positions);
            if let Some((blend, total)) = self.blend(vertex, joints) {
                moved = (blend.transform_point3(moved.as_dvec3()) / total).as_vec3();
            }
            *position = if moved.is_finite() { moved.into() } else { *position };
        });
        if let Some(normals) = &mut data.normals {
            let vertex_of = vertices_of(normals, &part.triangles.indices);
            for_each_item(&mut normals.values, |k, normal| {
                let blend = self.blend(vertex_of(k), joints);
                let matrix =
                    blend.map_or(DMat3::IDENTITY, |(blend, _)| normal_matrix(blend.matrix3));
                let morphed = morph(vertex_of(k), (*normal).into(), |target| &target.normals);
                *normal = transform_normal(&matrix, morphed.into());
            });
        }
        if let Some(tangents) = &mut data.tangents {
            let vertex_of = vertices_of(tangents, &part.triangles.indices);
            for_each_item(&mut tangents.values, |k, tangent| {
                let blend = self.blend(vertex_of(k), joints);
                let matrix = blend.map_or(DMat3::IDENTITY, |(blend, _)| blend.matrix3);
                let morphed = morph(vertex_of(k), Vec4::from(*tangent).truncate(), |t| &t.tangents);
                let sign = if matrix.determinant() < 0.0 { -tangent[3] } else { tangent[3] };
                *tangent =
                    Vec3::from(transform_normal(&matrix, morphed.into())).extend(sign).into();
            });
        }
        data
    }

    /// The weighted sum of a vertex's joint matrices, and the sum of the weights if it is above 0.
    fn blend(&self, vertex: usize, joints: &[DAffine3]) -> Option<(DAffine3, f64)> {
        let (mut blend, mut total) = (DAffine3::ZERO, 0.0);
        let sets = self.influences.iter();
        let sets = sets.filter_map(|set| set.joints.get(vertex).zip(set.weights.get(vertex)));
        for (&joint, &weight) in sets.flat_map(|(joints, weights)| joints.iter().zip(weights)) {
            if let Some(joint) = joints.get(joint as usize).filter(|_| weight != 0.0) {
                blend.matrix3 += joint.matrix3 * f64::from(weight);
                blend.translation += joint.translation * f64::from(weight);
                total += f64::from(weight);
            }
        }
        (total > 0.0).then_some((blend, total))
    }
}

fn for_each_item<T: Send>(items: &mut [T], change: impl Fn(usize, &mut T) + Sync) {
    parallel::for_each(items.chunks_mut(VERTICES_PER_TASK).enumerate(), |(task, items)| {
        (task * VERTICES_PER_TASK..).zip(items).for_each(|(k, item)| change(k, item));
    });
}

/// From the index of an attribute's value to a vertex that has it.
fn vertices_of<const N: usize>(
    attribute: &Attribute<N>,
    triangles: &[[u32; 3]],
) -> impl Fn(usize) -> usize + use<N> {
    let vertices = attribute.corners.as_ref().map(|corners| {
        let mut vertices = vec![0; attribute.values.len()];
        for (&value, &vertex) in corners.as_flattened().iter().zip(triangles.as_flattened()) {
            vertices[value as usize] = vertex;
        }
        vertices
    });
    move |value| vertices.as_ref().map_or(value, |vertices| vertices[value] as usize)
}
