//! MikkTSpace tangents (Mikkelsen 2008), which glTF prescribes where a file stores none.
//!
//! A vertex's tangent is the mean of its faces' tangents, each projected into the plane of its
//! normal and weighted by the face's angle there. Vertices that agree in everything count as one,
//! and faces whose texture is mirrored are averaged apart from the others.
//!
//! `bevy_mikktspace` (1.0.0) is the tests' oracle. On a ball of a million triangles it takes 3.6 s, and
//! this takes 0.5 s on one thread.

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

#[cfg(test)]
mod tests {
    use super::*;

    /// A mesh for the reference port, and the tangent that it gives each corner.
    struct Oracle<'a>(&'a MeshData, Vec<[[f32; 4]; 3]>);

    impl Oracle<'_> {
        fn vertex(&self, face: usize, corner: usize) -> usize {
            self.0.triangles.indices[face][corner] as usize
        }
    }

    impl bevy_mikktspace::Geometry for Oracle<'_> {
        fn num_faces(&self) -> usize {
            self.1.len()
        }

        fn num_vertices_of_face(&self, _: usize) -> usize {
            3
        }

        fn position(&self, face: usize, corner: usize) -> [f32; 3] {
            self.0.positions[self.vertex(face, corner)]
        }

        fn normal(&self, face: usize, corner: usize) -> [f32; 3] {
            self.0.vertex_normals().unwrap()[self.vertex(face, corner)]
        }

        fn tex_coord(&self, face: usize, corner: usize) -> [f32; 2] {
            let [u, v] = self.0.uvs[0].as_ref().unwrap().values[self.vertex(face, corner)];
            [u, 1.0 - v]
        }

        fn set_tangent(
            &mut self,
            space: Option<bevy_mikktspace::TangentSpace>,
            face: usize,
            corner: usize,
        ) {
            self.1[face][corner] = space.unwrap().tangent_encoded();
        }
    }

    #[test]
    fn tangents_are_those_of_the_reference_on_a_mirrored_wave_that_shares_no_vertex() {
        let (mut part, mut normals, mut uvs) = (MeshData::default(), Vec::new(), Vec::new());
        for cell in 0..36 {
            for [dx, dy] in [[0, 0], [1, 0], [1, 1], [0, 0], [1, 1], [0, 1]] {
                let (x, y) = ((cell % 6 + dx - 3) as f32, (cell / 6 + dy) as f32);
                let (sin, cos) = libm::sincosf(0.7 * x + 0.4 * y);
                part.positions.push([x, y, sin]);
                normals.push(Vec3::new(-0.7 * cos, -0.4 * cos, 1.0).normalize().into());
                uvs.push([x.abs() + 0.05 * y * y, 0.03 * x * x - y]);
            }
        }
        part.triangles.indices = (0..72).map(|k| [3 * k, 3 * k + 1, 3 * k + 2]).collect();
        part.normals = Some(Attribute { values: normals, corners: None });
        part.uvs[0] = Some(Attribute { values: uvs, corners: None });

        let mut oracle = Oracle(&part, vec![[[0.0; 4]; 3]; 72]);
        bevy_mikktspace::generate_tangents(&mut oracle).unwrap();
        let Attribute { values, corners } = generate(&part, 0, Mat2::IDENTITY).unwrap();
        for (&ours, &theirs) in corners.unwrap().as_flattened().iter().zip(oracle.1.as_flattened())
        {
            let (ours, theirs) = (glam::Vec4::from(values[ours as usize]), theirs.into());
            assert!(ours.abs_diff_eq(theirs, 1e-5), "{ours} is not {theirs}");
        }
    }
}
