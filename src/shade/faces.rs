//! The attributes at the corners of sixteen primitives of one draw.

use glam::{DMat2, Vec3};

use super::{DrawAttributes, Shader};
use crate::raster::{Shape, Tile};
use crate::scene::TextureMap;
use crate::scene::part::Attribute;
use crate::simd::*;

pub(super) struct Faces<'a, S: Simd> {
    simd: S,
    pub attributes: &'a DrawAttributes<'a>,
    pub shape: &'a Shape<'a>,
    primitives: Row<u32>,
    /// For each corner.
    vertices: [Row<u32>; 3],
    /// 1 where the front is seen, and -1 for the back.
    side: F32<S>,
}

impl<'a, S: Simd> Faces<'a, S> {
    #[inline(always)]
    pub fn new(simd: S, shader: &'a Shader<'a>, tile: &Tile, slots: &Row<u32>) -> Self {
        let draw = tile.triangles[slots[0] as usize].draw as usize;
        let (attributes, shape) = (&shader.attributes[draw], &shader.draws[draw].shape);
        let (primitives, back) = tile.primitives(simd, slots);
        let vertices = match shape {
            Shape::Triangles(triangles) => corner_indices(simd, &triangles.indices, &primitives),
            _ => {
                each!(k in 0..3 => Row(primitives.map(|primitive| shape.vertices(primitive as usize)[k])))
            }
        };
        let side = back.select(F32::splat(simd, -1.0), F32::splat(simd, 1.0));
        Self { simd, attributes, shape, primitives, vertices, side }
    }

    /// The corners' normals in the world, on the side that is seen. With `fix_inverted`, normals that point
    /// to the other side than the winding says are turned round.
    #[inline(always)]
    pub fn normals(&self, flat: bool, fix_inverted: bool) -> [V3<S>; 3] {
        let given = self.attribute(self.attributes.part.normals.as_ref().filter(|_| !flat));
        let mut normals = each!(k in 0..3 => V3(given[k]));
        if let Some((_, columns)) = &self.attributes.placement {
            normals = place_normals(self.simd, columns, normals);
        }
        let missing = each!(k in 0..3 => normals[k].dot(normals[k]).simd_eq(0.0));
        // The positions are fetched only where they count; until then any value will do.
        let (mut side, mut model) = (self.side, normals);
        if fix_inverted
            || self.attributes.is_projective()
            || (missing[0] | missing[1] | missing[2]).any_true()
        {
            model = self.model_positions();
            let [along, across] = self.edges(model);
            let face_normal = along.cross(across).normalize();
            normals = each!(k in 0..3 => face_normal.or(missing[k], normals[k]));
            if fix_inverted {
                side = face_normal
                    .dot(normals[0] + normals[1] + normals[2])
                    .simd_lt(0.0)
                    .select(-side, side);
            }
        }
        each!(k in 0..3 => self.attributes.transform_normal(self.simd, normals[k], model[k]) * side)
    }

    #[inline(always)]
    pub fn uvs(&self, set: usize) -> [[F32<S>; 2]; 3] {
        self.attribute(self.attributes.part.uvs[set].as_ref())
    }

    #[inline(always)]
    pub fn colors(&self, colors: &[[u16; 4]]) -> [[F32<S>; 4]; 3] {
        each!(corner in 0..3 => {
            let pairs = gather(self.simd, colors, &self.vertices[corner]);
            each!(k in 0..4 => {
                let channel = (pairs[k / 2] >> (k as u32 % 2 * 16)) & 0xffff;
                channel.cast_signed().to_float::<F32<S>>() / 65535.0
            })
        })
    }

    /// The corners in the shading space, before the division by w.
    #[inline(always)]
    pub fn positions(&self) -> [[F32<S>; 4]; 3] {
        let model = self.model_positions();
        each!(k in 0..3 => self.attributes.in_shading_space(self.simd, model[k]))
    }

    /// For each corner: the direction in the world towards the right of a map's image, and the sign
    /// that makes normal × tangent point to its top. All is on the side that is seen.
    #[simd]
    pub fn tangents(
        &self,
        simd: S,
        map: Option<&TextureMap>,
        normals: &[V3<S>; 3],
    ) -> [[F32<S>; 4]; 3] {
        let stored = self.attributes.part.tangents.as_ref();
        if stored.is_none() || self.attributes.is_projective() {
            let [right, top] = self.face_tangents(simd, map);
            let across = (normals[0] + normals[1] + normals[2]).cross(right);
            let sign =
                across.dot(top).simd_lt(0.0).select(F32::splat(simd, -1.0), F32::splat(simd, 1.0));
            return [[right.0[0], right.0[1], right.0[2], sign]; 3];
        }
        let (mut corners, columns) = (self.attribute(stored), self.attributes.tangent_matrix());
        let handedness = columns[0].cross(columns[1]).dot(columns[2]).signum();
        for corner in &mut corners {
            let [x, y, z, sign] = *corner;
            let [x, y, z] = (V3([x, y, z]).transformed(&columns).normalize() * self.side).0;
            *corner = [x, y, z, sign * self.side * handedness];
        }
        corners
    }

    /// Each face's own directions towards the right and the top of the image.
    #[inline(always)]
    fn face_tangents(&self, simd: S, map: Option<&TextureMap>) -> [V3<S>; 2] {
        let (positions, uvs) = (self.positions(), self.uvs(map.map_or(0, |map| map.uv_set)));
        let at =
            each!(k in 0..3 => V3(each!(axis in 0..3 => positions[k][axis] / positions[k][3])));
        let plain = if self.attributes.part.has_downward_v {
            DMat2::IDENTITY
        } else {
            TextureMap::V_UP.matrix2
        };
        let matrix = map.map_or(plain, |map| map.uv_to_image.matrix2).to_cols_array_2d();
        let [[s1, t1], [s2, t2]] = each!(edge in 0..2 => {
            let [u, v] = each!(k in 0..2 => uvs[edge + 1][k] - uvs[0][k]);
            each!(row in 0..2 => u * matrix[0][row] as f32 + v * matrix[1][row] as f32)
        });
        let (e1, e2) = (at[1] - at[0], at[2] - at[0]);
        let side = F32::splat(simd, 1.0).copysign(s1 * t2 - s2 * t1) * self.side;
        [(e1 * t2 - e2 * t1).normalize() * side, (e1 * s2 - e2 * s1).normalize() * side]
    }

    /// The corners in the mesh's coordinates.
    #[inline(always)]
    fn model_positions(&self) -> [V3<S>; 3] {
        let positions = fetch(self.simd, &self.attributes.part.positions, &self.vertices);
        let mut corners = each!(k in 0..3 => V3(positions[k]));
        if let Some((placement, _)) = self.attributes.placement {
            for corner in &mut corners {
                *corner = placement.apply_to_lanes(self.simd, *corner);
            }
        }
        corners
    }

    /// The two edges from the first corner, in 1024ths of the mesh's size.
    #[inline(always)]
    fn edges(&self, corners: [V3<S>; 3]) -> [V3<S>; 2] {
        let scale = F32::splat(self.simd, self.attributes.inv_extent);
        each!(k in 0..2 => (corners[k + 1] - corners[0]) * scale * F32::splat(self.simd, 1024.0))
    }

    /// An attribute's values at the corners, or zeros if these primitives have none.
    #[inline(always)]
    fn attribute<const N: usize>(&self, attribute: Option<&Attribute<N>>) -> [[F32<S>; N]; 3] {
        match (attribute, self.shape) {
            (Some(Attribute { values, corners: None }), _) => {
                fetch(self.simd, values, &self.vertices)
            }
            (Some(Attribute { values, corners: Some(corners) }), Shape::Triangles(_)) => {
                fetch(self.simd, values, &corner_indices(self.simd, corners, &self.primitives))
            }
            _ => [[F32::splat(self.simd, 0.0); N]; 3],
        }
    }
}

/// Each corner's normal has unit length again before it is interpolated, as in a transformed copy.
#[simd]
fn place_normals<S: Simd>(_: S, columns: &[Vec3; 3], normals: [V3<S>; 3]) -> [V3<S>; 3] {
    each!(k in 0..3 => normals[k].transformed(columns).normalize())
}

#[simd]
fn corner_indices<S: Simd>(simd: S, indices: &[[u32; 3]], triangles: &Row<u32>) -> [Row<u32>; 3] {
    let words = gather(simd, indices, triangles);
    each!(k in 0..3 => Row(*words[k]))
}

/// For each corner, the components of its value.
#[simd]
fn fetch<S: Simd, const N: usize>(
    simd: S,
    values: &[[f32; N]],
    indices: &[Row<u32>; 3],
) -> [[F32<S>; N]; 3] {
    let mut corners = [[F32::splat(simd, 0.0); N]; 3];
    for (corner, indices) in corners.iter_mut().zip(indices) {
        let words = gather(simd, values, indices);
        for k in 0..N {
            corner[k] = words[k].bitcast();
        }
    }
    corners
}
