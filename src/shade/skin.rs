//! A draw's attributes, and their way from the mesh into the shading space.

use glam::{DMat3, DMat4, DVec3, DVec4, Mat3, Vec3};

use super::ShadingSpace;
use crate::scene::Mesh;
use crate::scene::mesh::{Attribute, MeshData};

/// What shading needs of a [`Draw`](crate::raster::Draw).
pub(crate) struct Skin<'a> {
    pub(super) mesh: &'a MeshData,
    pub(super) colors: Option<&'a [[u16; 4]]>,
    pub(super) to_shading: DMat4,
    turn: NormalTransform,
    pub view: usize,
    pub object: usize,
    /// Where its materials start among the frame's surfaces.
    pub first_surface: usize,
    /// The number that the draw's first primitive has in the scene.
    pub first_id: usize,
}

/// Normals go through the cofactor matrix. It is the inverse transpose times the determinant, and
/// unlike the inverse it exists for a transform that flattens.
enum NormalTransform {
    None,
    Linear(Mat3),
    /// The matrix differs from point to point.
    Projective,
}

impl<'a> Skin<'a> {
    /// The four numbers start at 0.
    pub fn new(mesh: &'a Mesh, to_world: DMat4, space: &ShadingSpace) -> Self {
        let linear = DMat3::from_mat4(to_world);
        let turn = if to_world.row(3) != DVec4::W {
            NormalTransform::Projective
        } else if linear == DMat3::IDENTITY {
            NormalTransform::None
        } else {
            NormalTransform::Linear(normal_matrix(linear))
        };
        let (colors, to_shading) = (mesh.colors(), space.matrix() * to_world);
        let mesh = mesh.data();
        Self { mesh, colors, to_shading, turn, view: 0, object: 0, first_surface: 0, first_id: 0 }
    }

    #[inline(always)]
    pub(super) fn stored_positions(&self, vertices: [u32; 3]) -> [Vec3; 3] {
        let [a, b, c] = vertices;
        let position = |vertex: u32| Vec3::from(self.mesh.positions[vertex as usize]);
        [position(a), position(b), position(c)]
    }

    /// The corners in the shading space, before the division by w.
    #[inline(always)]
    pub(super) fn positions(&self, vertices: [u32; 3]) -> [DVec4; 3] {
        self.stored_positions(vertices).map(|at| self.to_shading * at.as_dvec3().extend(1.0))
    }

    /// The unit normal of a triangle's front, in the mesh's coordinates.
    #[inline(always)]
    pub(super) fn face_normal(&self, vertices: [u32; 3]) -> Vec3 {
        let [a, b, c] = self.stored_positions(vertices).map(|at| at.as_dvec3());
        (b - a).cross(c - a).normalize_or_zero().as_vec3()
    }

    /// Takes the normals at these vertices from the mesh's coordinates to the world's.
    #[inline(always)]
    pub(super) fn turn_normals(&self, vertices: [u32; 3], [a, b, c]: [Vec3; 3]) -> [Vec3; 3] {
        match &self.turn {
            NormalTransform::None => [a, b, c],
            NormalTransform::Linear(matrix) => [*matrix * a, *matrix * b, *matrix * c],
            NormalTransform::Projective => self.turn_projectively(vertices, [a, b, c]),
        }
    }

    #[cold]
    fn turn_projectively(&self, vertices: [u32; 3], normals: [Vec3; 3]) -> [Vec3; 3] {
        let positions = self.positions(vertices);
        [0, 1, 2].map(|k| {
            let at = positions[k].truncate() / positions[k].w;
            let [x, y, z] = [0, 1, 2]
                .map(|axis| self.to_shading.col(axis))
                .map(|column| column.truncate() - at * column.w);
            (normal_matrix(DMat3::from_cols(x, y, z)) * normals[k]).normalize_or_zero()
        })
    }
}

/// The cofactors, scaled to a size near 1 and turned outwards again after a reflection.
fn normal_matrix(linear: DMat3) -> Mat3 {
    let size =
        |m: DMat3| m.to_cols_array().into_iter().fold(f64::MIN_POSITIVE, |a, b| b.abs().max(a));
    let DMat3 { x_axis: x, y_axis: y, z_axis: z } = linear / size(linear);
    let cofactors = DMat3::from_cols(y.cross(z), z.cross(x), x.cross(y));
    let outwards = if DVec3::dot(x, cofactors.x_axis) < 0.0 { -cofactors } else { cofactors };
    (outwards / size(outwards)).as_mat3()
}

impl<const N: usize> Attribute<N> {
    /// The values at a primitive's corners. `triangle` is its number, if it is a triangle.
    #[inline(always)]
    pub(super) fn at(&self, triangle: Option<usize>, vertices: [u32; 3]) -> Option<[[f32; N]; 3]> {
        let [a, b, c] = match &self.corners {
            None => vertices,
            Some(corners) => corners[triangle?],
        };
        Some([self.values[a as usize], self.values[b as usize], self.values[c as usize]])
    }
}
