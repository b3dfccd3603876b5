//! How attributes vary across a tile, for the triangles that are visible in it.
//!
//! An attribute divided by w is linear in the image, and so is 1/w. Each is stored as a plane:
//! its value at the tile's top left and its change per pixel across and down. The quotient of two
//! planes is then the perspective-correct attribute.

use fearless_simd::u8x16;

use super::Shader;
use super::faces::Faces;
use super::interpolate::Interpolator;
use crate::raster::{Bins, Shape, Tile, TileTriangle};
use crate::simd::*;

/// A record of planes for each slot of a tile. Only those that were prepared mean anything.
#[derive(Default)]
pub(super) struct Planes {
    pub records: Vec<Quad>,
    /// The surface of all the triangles that were last prepared, if they have the same.
    pub only_surface: Option<u32>,
    /// Each of those has one colour, but for the direction that it is seen from. It is only worked out
    /// for blended ones.
    pub are_uniform: bool,
    /// The slots to prepare. It is all zero between calls.
    wanted: Vec<u8>,
    /// The same as a list, and its runs.
    list: Vec<u32>,
    runs: Vec<Run>,
}

/// Consecutive slots of the list that have one surface and one draw.
struct Run {
    surface: u32,
    draw: u32,
    start: usize,
}

/// What planes are prepared for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Purpose {
    Shading,
    AlphaTest,
}

/// A tile whose triangles have their planes.
#[derive(Clone, Copy)]
pub(super) struct Prepared<'a> {
    pub shader: &'a Shader<'a>,
    pub tile: &'a Tile,
    pub planes: &'a Planes,
}

impl Prepared<'_> {
    /// Where points of the tile are in the image.
    #[inline(always)]
    pub fn pixel<S: Simd>(&self, points: &Interpolator<'_, S>) -> [F32<S>; 2] {
        each!(k in 0..2 => points.at[k] + self.tile.rect.min[k] as f32)
    }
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
                for &slot in row {
                    wanted[slot as usize] = 1;
                }
            }
        }
        self.prepare_wanted(simd, shader, bins, tile, Purpose::Shading);
    }

    /// Prepares the records of the triangles from `first_slot` on: of all for shading, or of the
    /// cut-outs for the alpha test.
    #[inline(always)]
    pub fn prepare_from<S: Simd>(
        &mut self,
        simd: S,
        shader: &Shader<'_>,
        bins: &Bins,
        tile: &Tile,
        first_slot: usize,
        purpose: Purpose,
    ) {
        let flags = self.make_room(shader, tile).iter_mut().zip(&tile.triangles);
        for (flag, triangle) in flags.skip(first_slot) {
            *flag = (purpose == Purpose::Shading || triangle.is_cutout()).into();
        }
        self.prepare_wanted(simd, shader, bins, tile, purpose);
    }

    #[inline(always)]
    fn make_room(&mut self, shader: &Shader<'_>, tile: &Tile) -> &mut [u8] {
        let count = tile.triangles.len().next_multiple_of(LANES);
        self.records.resize(self.records.len().max(count * shader.layout.len), [0; 4]);
        self.wanted.resize(count, 0);
        &mut self.wanted
    }

    #[simd]
    fn prepare_wanted<S: Simd>(
        &mut self,
        simd: S,
        shader: &Shader<'_>,
        bins: &Bins,
        tile: &Tile,
        purpose: Purpose,
    ) {
        self.list.clear();
        self.runs.clear();
        // A draw, the materials of its primitives, and its first surface.
        let mut current: (u32, &[u32], u32) = (u32::MAX, &[], 0);
        for (k, flags) in self.wanted.as_chunks_mut::<LANES>().0.iter_mut().enumerate() {
            let lanes = LaneSet(
                u8x16::load_array(simd, std::mem::take(flags)).simd_ne(0).to_bitmask() as u32,
            );
            if lanes.0 == 0 {
                continue;
            }
            // Draws are in order, so the last triangle tells whether all are of the current one.
            let triangles = &tile.triangles[k * LANES..tile.triangles.len().min((k + 1) * LANES)];
            if !current.1.is_empty() || triangles[triangles.len() - 1].draw != current.0 {
                for (before, lane) in lanes.enumerate() {
                    let TileTriangle { draw, primitive, .. } = triangles[lane];
                    if draw != current.0 {
                        let (base, offsets) = shader.draws[draw as usize].shape.materials();
                        current = (
                            draw,
                            offsets,
                            shader.attributes[draw as usize].ids.first_surface as u32 + base,
                        );
                    }
                    let surface = current.2 + current.1.get(primitive as usize).unwrap_or(&0);
                    if self.runs.last().is_none_or(|run| (run.surface, run.draw) != (surface, draw))
                    {
                        self.runs.push(Run { surface, draw, start: self.list.len() + before });
                    }
                }
            }
            // A copy of a fixed length is one store.
            self.list.extend_from_slice(
                &*(lane_numbers(simd) + (k * LANES) as u32).compress(lanes.mask(simd)),
            );
            self.list.truncate(self.list.len() - (LANES - lanes.0.count_ones() as usize));
        }
        // Slots are in file order, where neighbours mostly share a surface.
        self.only_surface = self.runs.first().map(|run| run.surface);
        self.are_uniform = true;
        for (k, &Run { surface, start, .. }) in self.runs.iter().enumerate() {
            self.only_surface.take_if(|only| *only != surface);
            let end = self.runs.get(k + 1).map_or(self.list.len(), |next| next.start);
            for slots in self.list[start..end].chunks(LANES).map(Row::padded) {
                let wanted = (surface, purpose);
                self.are_uniform &=
                    write_records(simd, shader, bins, tile, wanted, &slots, &mut self.records);
            }
        }
    }
}

/// Writes the records of sixteen triangles of one surface and one draw. Returns whether they
/// [are uniform](Planes::are_uniform).
#[simd]
fn write_records<S: Simd>(
    simd: S,
    shader: &Shader<'_>,
    bins: &Bins,
    tile: &Tile,
    (number, purpose): (u32, Purpose),
    slots: &Row<u32>,
    records: &mut [Quad],
) -> bool {
    let (surface, layout) = (&shader.surfaces[number as usize], &shader.layout);
    let faces = Faces::new(simd, shader, tile, slots);
    let weights = tile.weights(bins, faces.shape, slots);
    let mut basis = Basis::new(simd, tile, faces.shape, slots, layout.len, records);
    basis.weights = weights.as_ref();

    // A plane has three numbers, which leaves a word for the surface.
    basis.store(0, basis.inv_w, U32::splat(simd, number));
    let varyings =
        if purpose == Purpose::AlphaTest { surface.varyings.for_alpha() } else { surface.varyings };
    let mut are_uniform = surface.blended && surface.has_only_normals();
    if varyings.normal {
        let normals = faces.normals(surface.flat, shader.views[surface.view].is_studio);
        basis.write(layout.normal, each!(corner in 0..3 => normals[corner].0));
        if are_uniform {
            let [a, b] = each!(k in 0..2 => normals[k + 1] - normals[0]);
            are_uniform = (a.dot(a) + b.dot(b)).simd_eq(0.0).all_true();
        }
        if varyings.tangents {
            let map = surface.material.tangent_map().flatten();
            basis.write(layout.tangents, faces.tangents(simd, map, &normals));
        }
    }
    for set in 0..2 {
        if varyings.uvs[set] {
            basis.write(layout.uvs[set], faces.uvs(set));
        }
    }
    if let (true, Some(colors)) = (varyings.color, faces.attributes.colors) {
        basis.write(layout.color, faces.colors(colors));
    }
    if varyings.position {
        basis.write(layout.position, faces.positions());
    }
    are_uniform
}

/// The planes of sixteen triangles' barycentric coordinates, which make the plane of any attribute.
/// A plane is held as a [`V3`]: the value at the origin, and the change across and down.
struct Basis<'a, S: Simd> {
    inv_w: V3<S>,
    /// The weights of the second and the third corner, divided by w.
    corners: [V3<S>; 2],
    /// The corners as mixes of the primitive's, if clipping or widening made any of them.
    weights: Option<&'a [[Row<f32>; 3]; 3]>,
    records: &'a mut [Quad],
    /// Where each lane's record starts.
    starts: Row<u32>,
}

impl<'a, S: Simd> Basis<'a, S> {
    #[inline(always)]
    fn new(
        simd: S,
        tile: &Tile,
        shape: &Shape<'_>,
        slots: &Row<u32>,
        len: usize,
        records: &'a mut [Quad],
    ) -> Self {
        let (corners, [a, b, c]) = tile.corners(simd, slots);
        let zero = F32::splat(simd, 0.0);
        let [inv_w, corners @ ..] = match shape {
            // All of a point has the attributes of its one vertex.
            Shape::Points(..) => [V3([a, zero, zero]), V3::grey(zero), V3::grey(zero)],
            _ => corners.planes(simd, [[a, b, c], [zero, b, zero], [zero, zero, c]]),
        };
        let starts = Row(*(U32::load_array(simd, **slots) * len as u32));
        Self { inv_w, corners, weights: None, records, starts }
    }

    /// Writes a plane for each component of an attribute that has these values at the corners.
    #[inline(always)]
    fn write<const N: usize>(&mut self, offset: usize, [a, b, c]: [[F32<S>; N]; 3]) {
        for k in 0..N {
            self.write_component(a[k].token(), offset + k, V3([a[k], b[k], c[k]]));
        }
    }

    #[simd]
    fn write_component(&mut self, simd: S, offset: usize, mut values: V3<S>) {
        if let Some(weights) = self.weights {
            values = V3(each!(corner in 0..3 => {
                values.dot(V3(each!(k in 0..3 => F32::load_array(simd, *weights[corner][k]))))
            }));
        }
        // By differences, so that a constant attribute stays constant on the thinnest sliver.
        let [a, b, c] = values.0;
        let plane = self.inv_w * a + self.corners[0] * (b - a) + self.corners[1] * (c - a);
        self.store(offset, plane, U32::splat(simd, 0));
    }

    #[inline(always)]
    fn store(&mut self, offset: usize, V3([x, y, z]): V3<S>, spare: U32<S>) {
        let (records, starts) = (&mut self.records[offset..], &self.starts);
        scatter(
            [x.bitcast(), y.bitcast(), z.bitcast(), spare],
            #[inline(always)]
            |lane, record| {
                records[starts.load(lane) as usize] = record;
            },
        );
    }
}
