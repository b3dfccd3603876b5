//! How attributes vary across a tile, for the triangles that are visible in it.
//!
//! An attribute divided by w is linear in the image, and so is 1/w. Each is stored as a plane:
//! its value at the tile's top left and its change per pixel across and down. The quotient of two
//! planes is then the perspective-correct attribute.

use fearless_simd::{f32x4, u8x16};
use glam::{DVec2, Vec3};

use super::{Shader, Skin, Surface};
use crate::raster::{Bins, SUBPIXELS, Shape, Tile, TileTriangle};
use crate::scene::material::Map;
use crate::simd::*;

/// A record of planes for each slot of a tile. Only those that were prepared mean anything.
#[derive(Default)]
pub(super) struct Planes {
    pub records: Vec<Quad>,
    /// The slots to prepare. It is all zero between calls.
    wanted: Vec<u8>,
}

impl Planes {
    /// Prepares the records of the triangles in `slots`, which may repeat.
    #[inline(always)]
    pub fn prepare_visible<S: Simd>(
        &mut self,
        simd: S,
        shader: &Shader<'_>,
        bins: &Bins,
        tile: &Tile,
        slots: &[[u32; LANES]],
    ) {
        let wanted = self.make_room(shader, tile);
        for row in slots {
            if U32::load_array(simd, *row).simd_eq(row[0]).all_true() {
                wanted[row[0] as usize] = 1;
            } else {
                row.iter().for_each(|&slot| wanted[slot as usize] = 1);
            }
        }
        self.prepare_wanted(simd, shader, bins, tile);
    }

    /// Prepares the records of the cut-out triangles, which rasterizing reads.
    #[inline(always)]
    pub fn prepare_cutouts<S: Simd>(
        &mut self,
        simd: S,
        shader: &Shader<'_>,
        bins: &Bins,
        tile: &Tile,
    ) {
        for (wanted, triangle) in self.make_room(shader, tile).iter_mut().zip(&tile.triangles) {
            *wanted = triangle.is_cutout().into();
        }
        self.prepare_wanted(simd, shader, bins, tile);
    }

    #[inline(always)]
    fn make_room(&mut self, shader: &Shader<'_>, tile: &Tile) -> &mut [u8] {
        let count = tile.triangles.len().next_multiple_of(LANES);
        self.records.resize(self.records.len().max(count * shader.layout.len), [0; 4]);
        self.wanted.resize(count, 0);
        &mut self.wanted
    }

    #[simd]
    fn prepare_wanted<S: Simd>(&mut self, simd: S, shader: &Shader<'_>, bins: &Bins, tile: &Tile) {
        let len = shader.layout.len;
        for (k, flags) in self.wanted.as_chunks_mut::<LANES>().0.iter_mut().enumerate() {
            let flags = u8x16::load_array(simd, std::mem::take(flags));
            for lane in LaneSet(flags.simd_ne(0).to_bitmask() as u32) {
                let slot = k * LANES + lane;
                let record = &mut self.records[slot * len..][..len];
                write_record(simd, shader, bins, tile, &tile.triangles[slot], record);
            }
        }
    }
}

/// The planes of a triangle's barycentric coordinates, which make the plane of any attribute.
struct Basis<S: Simd> {
    inv_w: f32x4<S>,
    /// The weights of the second and the third corner, divided by w.
    corners: [f32x4<S>; 2],
    /// The corners as mixes of the primitive's, if clipping or widening made them.
    weights: Option<[Vec3; 3]>,
}

impl<S: Simd> Basis<S> {
    #[inline(always)]
    fn new(simd: S, tile: &Tile, triangle: &TileTriangle, weights: Option<[Vec3; 3]>) -> Self {
        let [a, b, c] = triangle.corners;
        let per_area = (triangle.area() as f32).recip();
        let [x, y] = each!(k in 0..2 => (tile.rect.min[k] * SUBPIXELS - [a.x, a.y][k]) as f32);
        let [second, third] = each!(k in 0..2 => {
            let [per_x, per_y] = [[c.y - a.y, a.x - c.x], [a.y - b.y, b.x - a.x]][k];
            let (per_x, per_y, pixel) = (per_x as f32, per_y as f32, SUBPIXELS as f32);
            f32x4::load_array(simd, [per_x * x + per_y * y, per_x * pixel, per_y * pixel, 0.0]) * per_area
        });
        let first = f32x4::load_array(simd, [a.inv_w, 0.0, 0.0, 0.0]);
        let inv_w = first + second * (b.inv_w - a.inv_w) + third * (c.inv_w - a.inv_w);
        Self { inv_w, corners: [second * b.inv_w, third * c.inv_w], weights }
    }

    /// Writes a plane for each component of an attribute that has these values at the corners.
    #[inline(always)]
    fn write<const N: usize>(&self, mut values: [[f32; N]; 3], planes: &mut [Quad]) {
        if let Some(weights) = &self.weights {
            values = mixed(values, weights);
        }
        let [a, b, c] = values;
        for (k, plane) in planes[..N].iter_mut().enumerate() {
            // By differences, so that a constant attribute stays constant on the thinnest sliver.
            let sum = self.inv_w * a[k]
                + self.corners[0] * (b[k] - a[k])
                + self.corners[1] * (c[k] - a[k]);
            *plane = bytemuck::cast(sum.to_array());
        }
    }
}

#[inline(never)]
fn mixed<const N: usize>([a, b, c]: [[f32; N]; 3], weights: &[Vec3; 3]) -> [[f32; N]; 3] {
    weights.map(|share| std::array::from_fn(|k| a[k] * share.x + b[k] * share.y + c[k] * share.z))
}

/// A primitive of a mesh.
#[derive(Clone, Copy)]
struct Face<'a> {
    skin: &'a Skin<'a>,
    vertices: [u32; 3],
    /// Its number, if it is a triangle.
    triangle: Option<usize>,
    /// 1 if its front is seen, and -1 for its back.
    side: f32,
}

#[inline(always)]
fn write_record<S: Simd>(
    simd: S,
    shader: &Shader<'_>,
    bins: &Bins,
    tile: &Tile,
    triangle: &TileTriangle,
    record: &mut [Quad],
) {
    let (draw, primitive) = (triangle.draw as usize, triangle.primitive as usize);
    let (shape, skin, layout) = (&shader.draws[draw].shape, &shader.skins[draw], &shader.layout);
    let number = skin.first_surface + shape.material(primitive);
    let surface = &shader.surfaces[number];
    let face = Face {
        skin,
        vertices: shape.vertices(primitive),
        triangle: matches!(shape, Shape::Triangles(_)).then_some(primitive),
        side: if triangle.is_back() { -1.0 } else { 1.0 },
    };

    let basis = Basis::new(simd, tile, triangle, triangle.weights(bins, shape));
    // A plane has three numbers, which leaves a word for the surface.
    record[0] = bytemuck::cast(basis.inv_w.to_array());
    record[0][3] = number as u32;
    if surface.needs.normal {
        let mend = shader.views[skin.view].is_studio;
        basis.write(face.normals(surface, mend), &mut record[layout.normal..]);
    }
    for set in 0..2 {
        if surface.needs.uvs[set] {
            basis.write(face.uvs(set), &mut record[layout.uvs[set]..]);
        }
    }
    if let (true, Some(colors)) = (surface.needs.color, skin.colors) {
        let colors = each!(corner in 0..3 => {
            each!(k in 0..4 => f32::from(colors[face.vertices[corner] as usize][k]) / 65535.0)
        });
        basis.write(colors, &mut record[layout.color..]);
    }
    if surface.needs.position {
        let positions = skin.positions(face.vertices);
        let positions = each!(corner in 0..3 => each!(k in 0..4 => positions[corner][k] as f32));
        basis.write(positions, &mut record[layout.position..]);
    }
    if let (true, Some(map)) = (surface.needs.tangents, &surface.material.normal_map) {
        for (slot, tangent) in record[layout.tangents..].iter_mut().zip(face.tangents(map)) {
            *slot = [tangent.x, tangent.y, tangent.z, 0.0].map(f32::to_bits);
        }
    }
}

impl Face<'_> {
    /// The corners' normals in the world, on the side that is seen. With `mend`, normals that
    /// point to the other side than the winding says are turned round.
    #[inline(always)]
    fn normals(self, surface: &Surface<'_>, mend: bool) -> [[f32; 3]; 3] {
        let stored = self.skin.mesh.normals.as_ref().filter(|_| !surface.flat);
        let stored = stored.and_then(
            #[inline(always)]
            |normals| normals.at(self.triangle, self.vertices),
        );
        let mut normals = each!(k in 0..3 => Vec3::from(stored.unwrap_or_default()[k]));
        let mut side = self.side;
        if normals[0] == Vec3::ZERO || normals[1] == Vec3::ZERO || normals[2] == Vec3::ZERO {
            let own = self.skin.face_normal(self.vertices);
            normals = each!(k in 0..3 => if normals[k] == Vec3::ZERO { own } else { normals[k] });
        } else if mend {
            let [a, b, c] = self.skin.stored_positions(self.vertices);
            if (b - a).cross(c - a).dot(normals[0] + normals[1] + normals[2]) < 0.0 {
                side = -side;
            }
        }
        let normals = self.skin.turn_normals(self.vertices, normals);
        each!(k in 0..3 => (normals[k] * side).to_array())
    }

    #[inline(always)]
    fn uvs(self, set: usize) -> [[f32; 2]; 3] {
        match &self.skin.mesh.uvs[set] {
            Some(uvs) => uvs.at(self.triangle, self.vertices).unwrap_or_default(),
            None => Default::default(),
        }
    }

    /// The directions in the world towards the right and the top of a map's image.
    fn tangents(self, map: &Map) -> [Vec3; 2] {
        let [p0, p1, p2] = self.skin.positions(self.vertices).map(|at| at.truncate() / at.w);
        let in_image =
            |uv: [f32; 2]| map.uv_to_image.transform_point2(DVec2::from(uv.map(f64::from)));
        let [t0, t1, t2] = self.uvs(map.uv_set).map(in_image);
        let ((e1, e2), (d1, d2)) = ((p1 - p0, p2 - p0), (t1 - t0, t2 - t0));
        let area = d1.perp_dot(d2);
        [(e1 * d2.y - e2 * d1.y) / area, (e1 * d2.x - e2 * d1.x) / area]
            .map(|tangent| tangent.normalize_or_zero().as_vec3() * self.side)
    }
}
