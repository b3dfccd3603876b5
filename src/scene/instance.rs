//! A part in one of its places.

use std::sync::Arc;

use fearless_simd::{f64x8, i64x8};
use glam::{DAffine3, DMat3, DVec3, Vec3};

use super::part::Part;
use crate::simd::*;

/// A part, and where it stands in its mesh.
pub(crate) struct Instance {
    pub part: Arc<Part>,
    /// `None` if the part's coordinates are the mesh's.
    pub placement: Option<Placement>,
    /// The box around its placed positions.
    pub bounds: [Vec3; 2],
    /// The numbers that its first triangle, line and point have in the mesh.
    pub first: [usize; 3],
}

/// From a part's coordinates to its mesh's.
///
/// The result is rounded to f32 before any other matrix acts on it. So an instance has the very
/// positions that a transformed copy of its part would store, and gives the same pixels.
#[derive(Clone, Copy)]
pub(crate) struct Placement {
    pub transform: DAffine3,
    /// The mesh's origin, which is subtracted before the rounding.
    pub origin: DVec3,
}

/// Positions as they are stored, and what places them.
#[derive(Clone, Copy)]
pub(crate) struct Positions<'a> {
    pub stored: &'a [[f32; 3]],
    pub placement: Option<&'a Placement>,
}

impl Instance {
    pub fn positions(&self) -> Positions<'_> {
        Positions { stored: &self.part.data().positions, placement: self.placement.as_ref() }
    }

    /// Works out the box around its placed positions.
    pub(super) fn placed_bounds(&self) -> [Vec3; 2] {
        match &self.placement {
            None => self.part.bounds(),
            Some(placement) => dispatch!(SimdLevel::for_loading(), simd => {
                placement.bounds(simd, &self.part.data().positions)
            }),
        }
    }
}

impl Placement {
    /// The low mantissa bits that are cleared before an origin is subtracted. The readers of text
    /// hold positions to the same precision.
    pub const DROPPED_BITS: u32 = 14;

    /// A mask for the bits of a transformed coordinate that count.
    #[inline(always)]
    fn kept_bits(&self) -> i64 {
        if self.origin == DVec3::ZERO { -1 } else { -1 << Self::DROPPED_BITS }
    }

    #[inline]
    pub fn apply(&self, position: [f32; 3]) -> Vec3 {
        let exact = self.transform.transform_point3(Vec3::from(position).as_dvec3());
        let mask = self.kept_bits().cast_unsigned();
        (exact.map(|c| f64::from_bits(c.to_bits() & mask)) - self.origin).as_vec3()
    }

    /// The same in each lane, with the same operations in the same order.
    #[simd]
    pub fn apply_to_lanes<S: Simd>(&self, _: S, position: V3<S>) -> V3<S> {
        let (m, wide) =
            (self.transform.to_cols_array_2d(), each!(k in 0..3 => position.0[k].widen()));
        V3(each!(k in 0..3 => {
            let [low, high] = each!(half in 0..2 => {
                let [x, y, z] = each!(axis in 0..3 => [wide[axis].0, wide[axis].1][half]);
                let exact: i64x8<S> = (x * m[0][k] + y * m[1][k] + z * m[2][k] + m[3][k]).bitcast();
                (exact & self.kept_bits()).bitcast::<f64x8<S>>() - self.origin[k]
            });
            low.narrow(high)
        }))
    }

    /// The box around some positions, once they are placed.
    #[simd]
    fn bounds<S: Simd>(&self, simd: S, positions: &[[f32; 3]]) -> [Vec3; 2] {
        let [mut min, mut max] =
            [V3::splat(simd, Vec3::INFINITY), V3::splat(simd, Vec3::NEG_INFINITY)];
        for first in (0..positions.len()).step_by(LANES) {
            let indices = (lane_numbers(simd) + first as u32).min(positions.len() as u32 - 1);
            let placed = self.apply_to_lanes(simd, gather_vectors(simd, positions, &Row(*indices)));
            min = V3(each!(k in 0..3 => min.0[k].min(placed.0[k])));
            max = V3(each!(k in 0..3 => max.0[k].max(placed.0[k])));
        }
        [
            each!(k in 0..3 => min.0[k].reduce_min()).into(),
            each!(k in 0..3 => max.0[k].reduce_max()).into(),
        ]
    }
}

impl Positions<'_> {
    /// One position in the mesh's coordinates.
    pub fn get(&self, vertex: u32) -> Vec3 {
        self.place(self.stored[vertex as usize])
    }

    /// All of them.
    pub fn iter(self) -> impl Iterator<Item = Vec3> {
        self.stored.iter().map(move |&position| self.place(position))
    }

    #[inline]
    fn place(&self, position: [f32; 3]) -> Vec3 {
        self.placement.map_or(position.into(), |placement| placement.apply(position))
    }
}

/// The inverse transpose up to a positive factor: the cofactor matrix. Unlike the inverse, it exists
/// for a transform that flattens.
pub(crate) fn normal_matrix(matrix: DMat3) -> DMat3 {
    let DMat3 { x_axis: x, y_axis: y, z_axis: z } = matrix;
    let cofactors = DMat3::from_cols(y.cross(z), z.cross(x), x.cross(y));
    if x.dot(cofactors.x_axis) < 0.0 { -cofactors } else { cofactors }
}

/// A unit normal, or zero if it has no direction left.
pub(crate) fn transform_normal(normal_matrix: &DMat3, normal: [f32; 3]) -> [f32; 3] {
    (*normal_matrix * Vec3::from(normal).as_dvec3()).normalize_or_zero().as_vec3().into()
}

/// The factor by which a transform lengthens things: the mean over the three axes.
pub(crate) fn mean_scale(matrix: DMat3) -> f64 {
    (matrix.x_axis.length() + matrix.y_axis.length() + matrix.z_axis.length()) / 3.0
}
