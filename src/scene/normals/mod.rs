//! Normals for meshes that come without them.
//!
//! The faces around a vertex form fans that are smooth among themselves, and each fan gets the mean
//! of its faces' normals. The mean is weighted by the corners' angles (Thürmer and Wüthrich), so it
//! does not depend on how polygons were cut. Most vertices have one fan, which [`smooth`] shows at
//! little cost. The others go to [`one_ring`].

mod one_ring;
mod smooth;

use one_ring::{Creases, OneRing};

use super::adjacency::{Adjacency, BLOCK};
use super::part::Attribute;
use crate::memory;
use crate::parallel::{self, CHUNK};

/// Normals that are smooth across shared edges flatter than 30°. `None` shades every face with
/// its own normal.
pub(crate) fn by_crease_angle(
    positions: &[[f32; 3]],
    triangles: &[[u32; 3]],
) -> Option<Attribute<3>> {
    generate(positions, triangles, None)
}

/// Normals that are smooth among the triangles of each group. Group 0 is flat.
pub(crate) fn by_smoothing_group(
    positions: &[[f32; 3]],
    triangles: &[[u32; 3]],
    groups: &[u32],
) -> Option<Attribute<3>> {
    generate(positions, triangles, Some(groups))
}

/// A vertex's first fan takes the slot of the same number, so a mesh without creases needs no
/// indices. Further fans are appended.
fn generate(
    positions: &[[f32; 3]],
    triangles: &[[u32; 3]],
    groups: Option<&[u32]>,
) -> Option<Attribute<3>> {
    if triangles.is_empty() {
        return None;
    }
    let adjacency = Adjacency::new(triangles);
    let mut values: Vec<[f32; 3]> = memory::zeroed(positions.len())?;
    let creases = parallel::map(values.chunks_mut(BLOCK).enumerate(), |(block, normals)| {
        let block = adjacency.block(block, normals.len());
        let is_open = match groups {
            None => smooth::settle(positions, &block, normals),
            Some(_) => vec![true; normals.len()],
        };
        let (mut ring, mut creases) = (OneRing::default(), Creases::default());
        block.for_each_vertex(&is_open, |vertex, corners| {
            ring.gather(corners, positions, triangles);
            match groups {
                None => ring.join_flat_edges(),
                Some(groups) => ring.join_groups(groups),
            }
            normals[vertex] = ring.average(&mut creases);
        });
        creases
    });

    if creases.iter().all(|creases| creases.normals.is_empty()) {
        return Some(Attribute { values, corners: None });
    }
    drop(adjacency);
    let mut corners = memory::zeroed(triangles.len())?;
    parallel::for_each(corners.chunks_mut(CHUNK).zip(triangles.chunks(CHUNK)), |(copy, own)| {
        copy.copy_from_slice(own)
    });
    for creases in creases {
        for (corner, normal) in creases.corners {
            corners.as_flattened_mut()[corner as usize] = values.len() as u32 + normal;
        }
        values.extend(creases.normals);
    }
    Some(Attribute { values, corners: Some(corners) })
}

#[cfg(test)]
mod tests {
    use glam::Vec3;

    use super::*;

    fn at_corners(normals: &Attribute<3>, triangles: &[[u32; 3]]) -> Vec<[Vec3; 3]> {
        let corners = normals.corners.as_deref().unwrap_or(triangles);
        corners.iter().map(|corners| corners.map(|k| normals.values[k as usize].into())).collect()
    }

    /// Two triangles that share the y axis. The first faces +z, and the second is turned.
    fn hinge(degrees: f32) -> ([[f32; 3]; 4], [[u32; 3]; 2]) {
        let (sin, cos) = libm::sincosf(degrees.to_radians());
        ([[0.0; 3], [0.0, 1.0, 0.0], [-1.0, 0.0, 0.0], [cos, 0.0, -sin]], [[0, 1, 2], [0, 3, 1]])
    }

    #[test]
    fn an_edge_is_smooth_below_thirty_degrees_and_sharp_above() {
        for (degrees, lean) in [(29.0, 14.5_f32), (31.0, 0.0)] {
            let (positions, triangles) = hinge(degrees);
            let normals = by_crease_angle(&positions, &triangles).unwrap();
            let (sin, cos) = libm::sincosf(lean.to_radians());
            assert!(
                at_corners(&normals, &triangles)[0][0].distance(Vec3::new(sin, 0.0, cos)) < 1e-5
            );
            assert_eq!(normals.corners.is_none(), lean > 0.0);
        }
    }

    #[test]
    fn groups_overrule_the_angle() {
        let (positions, triangles) = hinge(90.0);
        let halfway = Vec3::new(1.0, 0.0, 1.0).normalize();
        for (groups, expected) in [([1, 1], halfway), ([1, 2], Vec3::Z), ([0, 1], Vec3::ZERO)] {
            let normals = by_smoothing_group(&positions, &triangles, &groups).unwrap();
            assert!(at_corners(&normals, &triangles)[0][0].distance(expected) < 1e-5, "{groups:?}");
        }
    }

    #[test]
    fn the_tip_of_a_cone_of_many_faces_points_along_its_axis() {
        const SIDES: u32 = 100_000;
        let rim = (0..SIDES).map(|k| libm::sincos(f64::from(k) * std::f64::consts::TAU / 1e5));
        let mut positions: Vec<_> = rim.map(|(y, x)| [x as f32, y as f32, 0.0]).collect();
        positions.push([0.0, 0.0, 0.2]);
        let triangles: Vec<_> = (0..SIDES).map(|k| [SIDES, k, (k + 1) % SIDES]).collect();
        let normals = by_crease_angle(&positions, &triangles).unwrap();
        assert!(normals.corners.is_none());
        assert!(Vec3::from(normals.values[SIDES as usize]).distance(Vec3::Z) < 1e-3);
    }

    /// One smoothing group takes every vertex through the one-ring, and gives it one fan.
    #[test]
    fn a_gentle_surface_gets_the_same_normals_by_both_ways() {
        const SIDE: u32 = 100;
        let grid = |side| (0..side).flat_map(move |y| (0..side).map(move |x| (x, y)));
        let point = |(x, y)| [x as f32, y as f32, libm::sinf((x * y) as f32 / 900.0) * 3.0];
        let positions: Vec<_> = grid(SIDE).map(point).collect();
        let square = |a: u32| [[a, a + 1, a + SIDE], [a + 1, a + SIDE + 1, a + SIDE]];
        let triangles: Vec<_> = grid(SIDE - 1).flat_map(|(x, y)| square(y * SIDE + x)).collect();
        let quick = by_crease_angle(&positions, &triangles).unwrap();
        let plain = by_smoothing_group(&positions, &triangles, &vec![1; triangles.len()]).unwrap();
        assert!(quick.corners.is_none());
        for (&a, b) in quick.values.iter().zip(plain.values) {
            assert!(Vec3::from(a).distance(b.into()) < 1e-5);
        }
    }

    #[test]
    fn faces_that_share_only_a_vertex_keep_their_own_normals() {
        let positions =
            [[0.0; 3], [1.0, 0.0, 0.0], [1.0, 1.0, 0.0], [-1.0, 0.0, 0.1], [-1.0, -1.0, 0.1]];
        let triangles = [[0, 1, 2], [0, 3, 4]];
        let normals = at_corners(&by_crease_angle(&positions, &triangles).unwrap(), &triangles);
        assert_eq!(normals[0][0], Vec3::Z);
        assert!(normals[1][0].distance(Vec3::new(0.1, 0.0, 1.0).normalize()) < 1e-6);
    }
}
