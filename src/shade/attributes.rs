//! A draw's attributes, and their way from the mesh into the shading space.

use glam::{DMat3, DMat4, DVec4, Vec3};

use super::ShadingSpace;
use crate::scene::Mesh;
use crate::scene::mesh::MeshData;
use crate::simd::*;

/// What shading needs of a [`Draw`](crate::raster::Draw).
pub(crate) struct DrawAttributes<'a> {
    pub(super) mesh: &'a MeshData,
    pub(super) colors: Option<&'a [[u16; 4]]>,
    /// It brings the mesh to a size near 1, so that products of its edges fit in an f32.
    pub(super) per_size: f32,
    /// The matrix into the shading space, as columns.
    to_shading: [[f64; 4]; 4],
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
    /// The matrix's columns.
    Linear([Vec3; 3]),
    /// The matrix differs from point to point.
    Projective,
}

impl<'a> DrawAttributes<'a> {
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
        let [min, max] = mesh.stored_bounds().map(|corner| corner.as_dvec3());
        Self {
            mesh: mesh.data(),
            colors: mesh.colors(),
            per_size: (max - min).max_element().recip().clamp(1e-37, 1e37) as f32,
            to_shading: (space.matrix() * to_world).to_cols_array_2d(),
            turn,
            view: 0,
            object: 0,
            first_surface: 0,
            first_id: 0,
        }
    }

    /// Stored positions in the shading space, before the division by w. The sum is taken in f64,
    /// because the eye's position cancels in it.
    #[simd]
    pub(super) fn place<S: Simd>(&self, _: S, stored: V3<S>) -> [F32<S>; 4] {
        let (wide, m) = (each!(axis in 0..3 => stored.0[axis].widen()), &self.to_shading);
        each!(k in 0..4 => {
            let [low, high] = each!(half in 0..2 => {
                let [x, y, z] = each!(axis in 0..3 => [wide[axis].0, wide[axis].1][half]);
                x * m[0][k] + y * m[1][k] + z * m[2][k] + m[3][k]
            });
            low.narrow(high)
        })
    }

    pub(super) fn is_projective(&self) -> bool {
        matches!(self.turn, NormalTransform::Projective)
    }

    /// Takes normals from the mesh's coordinates to the world's. Their `stored` positions matter
    /// only if the transform [is projective](Self::is_projective).
    #[inline(always)]
    pub(super) fn turn<S: Simd>(&self, simd: S, normal: V3<S>, stored: V3<S>) -> V3<S> {
        match &self.turn {
            NormalTransform::None => normal,
            NormalTransform::Linear(columns) => {
                let [x, y, z] = each!(k in 0..3 => V3::splat(simd, columns[k]) * normal.0[k]);
                x + y + z
            }
            NormalTransform::Projective => self.turn_projectively(simd, normal, stored),
        }
    }

    #[simd]
    fn turn_projectively<S: Simd>(&self, simd: S, normal: V3<S>, stored: V3<S>) -> V3<S> {
        let (placed, mut turned) = (self.place(simd, stored), [[0.0; LANES]; 3]);
        for lane in 0..LANES {
            let at = DVec4::from(each!(k in 0..4 => f64::from(placed[k][lane])));
            // The derivative of the map at this point, but for a positive factor.
            let [x, y, z] = each!(axis in 0..3 => {
                let column = DVec4::from(self.to_shading[axis]);
                (column - at * (column.w / at.w)).truncate()
            });
            let ([x, y, z], n) = (normal_matrix(DMat3::from_cols(x, y, z)), normal.lane(lane));
            let unit = (x * n.x + y * n.y + z * n.z).normalize_or_zero();
            (0..3).for_each(|k| turned[k][lane] = unit[k]);
        }
        V3(each!(k in 0..3 => F32::load_array(simd, turned[k])))
    }
}

/// The cofactors' columns, scaled to a size near 1 and turned outwards again after a reflection.
fn normal_matrix(linear: DMat3) -> [Vec3; 3] {
    let size =
        |m: DMat3| m.to_cols_array().into_iter().fold(f64::MIN_POSITIVE, |a, b| b.abs().max(a));
    let DMat3 { x_axis: x, y_axis: y, z_axis: z } = linear / size(linear);
    let cofactors = DMat3::from_cols(y.cross(z), z.cross(x), x.cross(y));
    let outwards = if x.dot(cofactors.x_axis) < 0.0 { -cofactors } else { cofactors };
    [0, 1, 2].map(|k| (outwards.col(k) / size(outwards)).as_vec3())
}
