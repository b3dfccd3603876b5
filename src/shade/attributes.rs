//! A draw's attributes, and their way from the mesh into the shading space.

use glam::{DMat3, DMat4, DVec4, Vec3};

use super::ShadingSpace;
use crate::scene::Mesh;
use crate::scene::instance::{self, Instance, Placement, mean_scale};
use crate::scene::part::MeshData;
use crate::simd::*;

/// What shading needs of a [`Draw`](crate::raster::Draw).
#[derive(Clone, Copy)]
pub(crate) struct DrawAttributes<'a> {
    pub(super) part: &'a MeshData,
    pub(super) colors: Option<&'a [[u16; 4]]>,
    /// The instance's placement in its mesh, and the columns of its matrix for normals.
    pub(super) placement: Option<(&'a Placement, [Vec3; 3])>,
    /// It brings the mesh to a size near 1, so that products of its edges fit in an f32.
    pub(super) inv_extent: f32,
    /// The matrix into the shading space, as columns.
    to_shading: [[f64; 4]; 4],
    normal_transform: NormalTransform,
    pub ids: DrawIds,
}

/// Where a draw belongs in the frame.
#[derive(Clone, Copy)]
pub(crate) struct DrawIds {
    pub view: usize,
    pub object: usize,
    /// Where its materials start among the frame's surfaces.
    pub first_surface: usize,
    /// The number that the draw's first primitive has in the scene.
    pub first_id: usize,
}

/// What takes normals from the mesh to the world.
#[derive(Clone, Copy)]
enum NormalTransform {
    None,
    /// The matrix's columns.
    Linear([Vec3; 3]),
    /// The matrix differs from point to point.
    Projective,
}

impl<'a> DrawAttributes<'a> {
    /// What the instances of an object share. [`of_instance`](Self::of_instance) completes it.
    pub fn new(mesh: &'a Mesh, to_world: DMat4, space: &ShadingSpace, ids: DrawIds) -> Self {
        let linear = DMat3::from_mat4(to_world);
        let normal_transform = if to_world.row(3) != DVec4::W {
            NormalTransform::Projective
        } else if linear == DMat3::IDENTITY {
            NormalTransform::None
        } else {
            NormalTransform::Linear(normal_matrix(linear))
        };
        let [min, max] = mesh.model_bounds().map(|corner| corner.as_dvec3());
        let part = mesh.instances()[0].part.data();
        Self {
            part,
            colors: part.colors.as_deref().filter(|_| mesh.has_colors()),
            placement: None,
            inv_extent: (max - min).max_element().recip().clamp(1e-37, 1e37) as f32,
            to_shading: (space.matrix() * to_world).to_cols_array_2d(),
            normal_transform,
            ids,
        }
    }

    pub fn of_instance(&self, instance: &'a Instance, ids: DrawIds) -> Self {
        let (part, placement) = (instance.part.data(), instance.placement.as_ref());
        let placement = placement.map(|place| (place, normal_matrix(place.transform.matrix3)));
        Self { part, colors: self.colors.and(part.colors.as_deref()), placement, ids, ..*self }
    }

    /// Model-space positions in the shading space, before the division by w. The sum is taken in f64,
    /// because the eye's position cancels in it.
    #[simd]
    pub(super) fn in_shading_space<S: Simd>(&self, _: S, model: V3<S>) -> [F32<S>; 4] {
        let (wide, m) = (each!(axis in 0..3 => model.0[axis].widen()), &self.to_shading);
        each!(k in 0..4 => {
            let [low, high] = each!(half in 0..2 => {
                let [x, y, z] = each!(axis in 0..3 => [wide[axis].0, wide[axis].1][half]);
                x * m[0][k] + y * m[1][k] + z * m[2][k] + m[3][k]
            });
            low.narrow(high)
        })
    }

    /// The columns of the matrix that takes directions from the part to the world, up to a factor.
    pub(super) fn tangent_matrix(&self) -> [Vec3; 3] {
        let placement = self.placement.map_or(DMat3::IDENTITY, |(at, _)| at.transform.matrix3);
        columns(self.linear() * placement)
    }

    /// The length of the part's unit in the file's coordinates, and in the shading space.
    pub(super) fn unit_lengths(&self) -> [f32; 2] {
        let in_file = self.placement.map_or(1.0, |(at, _)| mean_scale(at.transform.matrix3));
        [in_file, in_file * mean_scale(self.linear())].map(|length| length as f32)
    }

    fn linear(&self) -> DMat3 {
        DMat3::from_mat4(DMat4::from_cols_array_2d(&self.to_shading))
    }

    pub(super) fn is_projective(&self) -> bool {
        matches!(self.normal_transform, NormalTransform::Projective)
    }

    /// Takes normals from the mesh's coordinates to the world's. Their `model` positions matter
    /// only if the transform [is projective](Self::is_projective).
    #[inline(always)]
    pub(super) fn transform_normal<S: Simd>(&self, simd: S, normal: V3<S>, model: V3<S>) -> V3<S> {
        match &self.normal_transform {
            NormalTransform::None => normal,
            NormalTransform::Linear(columns) => normal.transformed(columns),
            NormalTransform::Projective => self.transform_normal_projectively(simd, normal, model),
        }
    }

    #[simd]
    fn transform_normal_projectively<S: Simd>(
        &self,
        simd: S,
        normal: V3<S>,
        model: V3<S>,
    ) -> V3<S> {
        let (placed, mut turned) = (self.in_shading_space(simd, model), [[0.0; LANES]; 3]);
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

/// The columns of a matrix, scaled to a size near 1.
fn columns(matrix: DMat3) -> [Vec3; 3] {
    [0, 1, 2].map(|k| (matrix.col(k) / size(matrix)).as_vec3())
}

fn size(matrix: DMat3) -> f64 {
    matrix.to_cols_array().into_iter().fold(f64::MIN_POSITIVE, |size, entry| entry.abs().max(size))
}

/// The columns of the matrix for normals, scaled to a size near 1.
fn normal_matrix(linear: DMat3) -> [Vec3; 3] {
    columns(instance::normal_matrix(linear / size(linear)))
}
