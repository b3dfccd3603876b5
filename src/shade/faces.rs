//! The attributes at the corners of sixteen primitives of one surface.

use super::{DrawAttributes, Shader, Surface};
use crate::raster::{Shape, Tile};
use crate::scene::material::Map;
use crate::scene::mesh::Attribute;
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
    pub fn new(
        simd: S,
        shader: &'a Shader<'a>,
        surface: &Surface<'_>,
        tile: &Tile,
        slots: &Row<u32>,
    ) -> Self {
        let (attributes, shape) =
            (&shader.attributes[surface.draw], &shader.draws[surface.draw].shape);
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

    /// The corners' normals in the world, on the side that is seen. With `mend`, normals that point
    /// to the other side than the winding says are turned round.
    #[inline(always)]
    pub fn normals(&self, flat: bool, mend: bool) -> [V3<S>; 3] {
        let given = self.attribute(self.attributes.mesh.normals.as_ref().filter(|_| !flat));
        let mut normals = each!(k in 0..3 => V3(given[k]));
        let missing = each!(k in 0..3 => normals[k].dot(normals[k]).simd_eq(0.0));
        let (mut side, mut stored) = (self.side, normals);
        if mend
            || self.attributes.is_projective()
            || (missing[0] | missing[1] | missing[2]).any_true()
        {
            stored = self.stored_positions();
            let [along, across] = self.edges(stored);
            let own = along.cross(across).normalize();
            normals = each!(k in 0..3 => own.or(missing[k], normals[k]));
            if mend {
                side =
                    own.dot(normals[0] + normals[1] + normals[2]).simd_lt(0.0).select(-side, side);
            }
        }
        each!(k in 0..3 => self.attributes.turn(self.simd, normals[k], stored[k]) * side)
    }

    #[inline(always)]
    pub fn uvs(&self, set: usize) -> [[F32<S>; 2]; 3] {
        self.attribute(self.attributes.mesh.uvs[set].as_ref())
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
        let stored = self.stored_positions();
        each!(k in 0..3 => self.attributes.place(self.simd, stored[k]))
    }

    /// The directions in the world towards the right and the top of a map's image.
    #[simd]
    pub fn tangents(&self, simd: S, map: &Map) -> [V3<S>; 2] {
        let (positions, uvs) = (self.positions(), self.uvs(map.uv_set));
        let at =
            each!(k in 0..3 => V3(each!(axis in 0..3 => positions[k][axis] / positions[k][3])));
        let matrix = map.uv_to_image.matrix2.to_cols_array_2d();
        let [[s1, t1], [s2, t2]] = each!(edge in 0..2 => {
            let [u, v] = each!(k in 0..2 => uvs[edge + 1][k] - uvs[0][k]);
            each!(row in 0..2 => u * matrix[0][row] as f32 + v * matrix[1][row] as f32)
        });
        let (e1, e2) = (at[1] - at[0], at[2] - at[0]);
        let side = F32::splat(simd, 1.0).copysign(s1 * t2 - s2 * t1) * self.side;
        [(e1 * t2 - e2 * t1).normalize() * side, (e1 * s2 - e2 * s1).normalize() * side]
    }

    #[inline(always)]
    fn stored_positions(&self) -> [V3<S>; 3] {
        let positions = fetch(self.simd, &self.attributes.mesh.positions, &self.vertices);
        each!(k in 0..3 => V3(positions[k]))
    }

    /// The two edges from the first corner, in 1024ths of the mesh's size.
    #[inline(always)]
    fn edges(&self, corners: [V3<S>; 3]) -> [V3<S>; 2] {
        let scale = F32::splat(self.simd, self.attributes.per_size);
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
