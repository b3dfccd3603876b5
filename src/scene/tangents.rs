//! MikkTSpace tangents (Mikkelsen 2008), which glTF prescribes where a file stores none.
//!
//! A vertex's tangent is the mean of its faces' tangents, each projected into the plane of its
//! normal and weighted by the face's angle there. Vertices that agree in everything count as one,
//! and faces whose texture is mirrored are averaged apart from the others.
//!
//! MEASURED

use std::collections::HashMap;

use glam::{Mat2, Vec2, Vec3};

use super::part::{Attribute, MeshData};
use crate::parallel;

/// The triangles that one task works on.
const TRIANGLES_PER_TASK: usize = 1 << 12;

/// For a map on this uv set, whose texture transform has this linear part. `None` unless each vertex
/// has a normal and a uv.
pub(crate) fn generate(part: &MeshData, uv_set: usize, to_image: Mat2) -> Option<Attribute<4>> {
    let uvs = part.uvs[uv_set].as_ref().filter(|uvs| uvs.corners.is_none())?;
    let (normals, triangles) = (part.vertex_normals()?, &part.triangles.indices);
    let vertex = |k: usize| Vertex {
        position: part.positions[k].into(),
        normal: normals[k].into(),
        uv: to_image * Vec2::from(uvs.values[k]),
    };
    let (welded, faces) = rayon::join(
        || weld((0..part.positions.len()).map(vertex)),
        || {
            parallel::map(triangles.chunks(TRIANGLES_PER_TASK), |triangles| -> Vec<_> {
                triangles.iter().map(|corners| face(corners.map(|k| vertex(k as usize)))).collect()
            })
        },
    );

    // Each vertex has a sum for its plain faces, and then one for its mirrored ones.
    let (mut sums, mut corners) = (vec![Vec3::ZERO; 2 * welded.len()], triangles.clone());
    for (corners, (shares, is_mirrored)) in corners.iter_mut().zip(faces.into_iter().flatten()) {
        for (corner, share) in corners.iter_mut().zip(shares) {
            *corner = 2 * welded[*corner as usize] + u32::from(is_mirrored);
            sums[*corner as usize] += share;
        }
    }
    let tangent = |(k, sum): (usize, Vec3)| {
        sum.normalize_or_zero().extend(if k % 2 == 0 { 1.0 } else { -1.0 }).to_array()
    };
    let values = sums.into_iter().enumerate().map(tangent).collect();
    Some(Attribute { values, corners: Some(corners) })
}

#[derive(Clone, Copy)]
struct Vertex {
    position: Vec3,
    normal: Vec3,
    /// In the image, where v runs down.
    uv: Vec2,
}

/// For each vertex, the first that equals it.
fn weld(vertices: impl ExactSizeIterator<Item = Vertex>) -> Vec<u32> {
    let mut first = HashMap::with_capacity(vertices.len());
    let first_like = |(Vertex { position: p, normal: n, uv }, number)| {
        // Adding 0 turns -0 into 0.
        let bits = [p.x, p.y, p.z, n.x, n.y, n.z, uv.x, uv.y].map(|c: f32| (c + 0.0).to_bits());
        *first.entry(bits).or_insert(number)
    };
    vertices.zip(0..).map(first_like).collect()
}

/// What a face adds to the tangent of each corner, and whether its texture is mirrored.
fn face(corners: [Vertex; 3]) -> ([Vec3; 3], bool) {
    let [a, b, c] = corners;
    let (to_b, to_c) = (b.uv - a.uv, c.uv - a.uv);
    let area = to_b.perp_dot(to_c);
    if area == 0.0 {
        return ([Vec3::ZERO; 3], false);
    }
    let tangent =
        ((b.position - a.position) * to_c.y - (c.position - a.position) * to_b.y) * area.signum();
    let share = |k: usize| {
        let Vertex { position, normal, .. } = corners[k];
        let flat = |vector: Vec3| vector.reject_from_normalized(normal).normalize_or_zero();
        let [next, last] = [1, 2].map(|step| flat(corners[(k + step) % 3].position - position));
        flat(tangent) * libm::acosf(next.dot(last).clamp(-1.0, 1.0))
    };
    ([0, 1, 2].map(share), area > 0.0)
}
