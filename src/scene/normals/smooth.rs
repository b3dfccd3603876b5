//! The normals of vertices that plainly have one fan, without looking for any neighbours.
//!
//! Each triangle adds to three sums. A vertex has one fan if the box around its faces' normals is so
//! small that no two are 30° apart, and if its faces close a ring. In a ring each neighbour follows
//! the vertex in one face and precedes it in another, so a sum of the neighbours' hashes cancels.

use fearless_simd::f32x4;
use glam::Vec3;

use super::one_ring::ACOS_FIT;
use crate::scene::adjacency::Block;
use crate::simd::math::{at_least, complement};
use crate::simd::*;

/// The squared distance of two unit vectors that are 29.8° apart.
const MOST_SPREAD: f32 = 0.264;

/// A triangle whose area is below this share of its longest edge's square loses its normal's
/// precision in f32.
const THINNEST: f32 = 1e-3;

/// What the faces around a vertex add up to.
#[derive(Clone, Copy)]
struct Tally {
    /// Of the normals, weighted by angle.
    sum: [f32; 4],
    /// The box around the normals. A face that is too thin puts 1 in the last place of `most`.
    least: [f32; 4],
    most: [f32; 4],
    hashes: u32,
}

/// Sets the normals of a block's plain vertices. Returns for each vertex whether it is left open.
pub fn settle(positions: &[[f32; 3]], block: &Block<'_>, normals: &mut [[f32; 3]]) -> Vec<bool> {
    let empty = Tally { sum: [0.0; 4], least: [1.0, 1.0, 1.0, 0.0], most: [-1.0; 4], hashes: 0 };
    // The spare one takes the corners of other blocks.
    let mut tallies = vec![empty; block.vertex_count + 1];
    dispatch!(SimdLevel::for_loading(), simd => add_faces(simd, positions, block, &mut tallies));
    let settle = |(normal, tally): (&mut [f32; 3], &Tally)| {
        let [sum, least, most] =
            [&tally.sum, &tally.least, &tally.most].map(|v| Vec3::from_slice(v));
        *normal = sum.normalize_or_zero().into();
        tally.hashes != 0 || tally.most[3] > 0.0 || least.distance_squared(most) > MOST_SPREAD
    };
    normals.iter_mut().zip(&tallies).map(settle).collect()
}

#[simd]
fn add_faces<S: Simd>(simd: S, positions: &[[f32; 3]], block: &Block<'_>, tallies: &mut [Tally]) {
    for numbers in block.numbers.chunks(LANES) {
        let vertices = gather(simd, block.triangles, &Row::padded(numbers));
        let corners = each!(k in 0..3 => gather_vectors(simd, positions, &Row(*vertices[k])));
        let (normal, angles) = normal_and_angles(simd, corners);

        let mut normals = [[0; 4]; LANES];
        scatter(
            each!(k in 0..4 => normal[k].bitcast()),
            #[inline(always)]
            |lane, record| normals[lane] = record,
        );
        let hashes = each!(k in 0..3 => hash(vertices[k]));
        let hashes = each!(k in 0..3 => Row(*(hashes[(k + 1) % 3] - hashes[(k + 2) % 3])));
        let places = each!(k in 0..3 => Row(*(vertices[k] - block.first_vertex).min(block.vertex_count as u32)));
        for (lane, &normal) in normals.iter().enumerate().take(numbers.len()) {
            let normal = f32x4::load_array(simd, bytemuck::cast(normal));
            for k in 0..3 {
                let tally = &mut tallies[places[k][lane] as usize];
                tally.sum = *(f32x4::load_array(simd, tally.sum) + normal * angles[k][lane]);
                tally.least = *f32x4::load_array(simd, tally.least).min(normal);
                tally.most = *f32x4::load_array(simd, tally.most).max(normal);
                tally.hashes = tally.hashes.wrapping_add(hashes[k][lane]);
            }
        }
    }
}

/// The unit normal and 0, or zeros and 1 if f32 cannot tell it; and the angle at each corner.
#[simd]
fn normal_and_angles<S: Simd>(simd: S, corners: [V3<S>; 3]) -> ([F32<S>; 4], [Row<f32>; 3]) {
    let edges = each!(k in 0..3 => corners[(k + 1) % 3] - corners[k]);
    let lengths = each!(k in 0..3 => at_least(edges[k].dot(edges[k]), f32::MIN_POSITIVE).sqrt());
    let cross = edges[2].cross(edges[0]);
    let (area, longest) = (cross.dot(cross).sqrt(), lengths[0].max(lengths[1]).max(lengths[2]));
    let is_sound =
        area.simd_gt(longest * longest * THINNEST) & longest.simd_gt(1e-7) & longest.simd_lt(1e9);
    let (zero, one, unit) = (F32::splat(simd, 0.0), F32::splat(simd, 1.0), cross * area.recip());
    let [x, y, z] = each!(k in 0..3 => is_sound.select(unit.0[k], zero));
    let angles = each!(k in 0..3 => {
        let cosine = -edges[k].dot(edges[(k + 2) % 3]) / (lengths[k] * lengths[(k + 2) % 3]);
        Row(*rough_acos(is_sound.select(cosine, zero)))
    });
    ([x, y, z, is_sound.select(zero, one)], angles)
}

#[inline]
#[simd]
fn rough_acos<S: Simd>(cosine: F32<S>) -> F32<S> {
    let x = cosine.abs().min(1.0 - f32::EPSILON);
    let acute = complement(x).sqrt() * (x * (x * ACOS_FIT[2] + ACOS_FIT[1]) + ACOS_FIT[0]);
    cosine.simd_lt(0.0).select(-acute + std::f32::consts::PI, acute)
}

/// One to one, and not linear, so that the hashes of different vertices do not cancel.
#[inline]
#[simd]
fn hash<S: Simd>(vertices: U32<S>) -> U32<S> {
    let mixed = vertices * 0x9e37_79b9;
    let mixed = (mixed ^ (mixed >> 15)) * 0x85eb_ca6b;
    mixed ^ (mixed >> 13)
}
