//! Normals for meshes that come without them.
//!
//! The corners around each vertex are sorted into fans that are smooth among themselves, and each
//! fan gets the mean of its faces' normals. The mean is weighted by the corners' angles, so it does
//! not depend on how polygons were cut. Comparing every face at a vertex with every other would be
//! quadratic at the tip of a cone; sorting the vertex's edges finds the neighbours directly.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use glam::Vec3;

use super::part::Attribute;
use crate::parallel::{self, CHUNK};

/// The cosine of 30°, rounded up far enough that the sides of a twelve-sided prism, which meet at
/// just that angle, are all sharp.
const SMOOTH_COSINE: f32 = 0.866_1;

const VERTICES_PER_TASK: usize = 1 << 12;

/// Normals that are smooth across shared edges flatter than 30°. `None` shades every face with
/// its own normal.
pub(crate) fn by_crease_angle(
    positions: &[[f32; 3]],
    triangles: &[[u32; 3]],
) -> Option<Attribute<3>> {
    generate(positions, triangles, |ring| {
        for (k, corner) in ring.corners.iter().enumerate() {
            ring.keys.extend(corner.neighbours.map(|vertex| (vertex, k as u32)));
        }
        ring.join_equal_keys(|a, b| a.normal.dot(b.normal) > SMOOTH_COSINE);
    })
}

/// Normals that are smooth among the triangles of each group. Group 0 is flat.
pub(crate) fn by_smoothing_group(
    positions: &[[f32; 3]],
    triangles: &[[u32; 3]],
    groups: &[u32],
) -> Option<Attribute<3>> {
    generate(positions, triangles, |ring| {
        for (k, corner) in ring.corners.iter_mut().enumerate() {
            let group = groups[corner.number as usize / 3];
            ring.keys.push((group, k as u32));
            if group == 0 {
                corner.angle = 0.0;
            }
        }
        ring.join_equal_keys(|_, _| true);
    })
}

/// A vertex's first fan takes the slot of the same number, so a mesh without creases needs no
/// indices. Further fans are appended.
fn generate(
    positions: &[[f32; 3]],
    triangles: &[[u32; 3]],
    join: impl Fn(&mut OneRing) + Sync,
) -> Option<Attribute<3>> {
    if triangles.is_empty() {
        return None;
    }
    let incidence = Incidence::new(positions.len(), triangles.as_flattened())?;
    let mut values: Vec<[f32; 3]> = bytemuck::try_zeroed_vec(positions.len()).ok()?;
    let creases =
        parallel::map(values.chunks_mut(VERTICES_PER_TASK).enumerate(), |(task, normals)| {
            let (mut ring, mut creases) = (OneRing::default(), Creases::default());
            for (vertex, normal) in (task * VERTICES_PER_TASK..).zip(normals) {
                ring.gather(incidence.corners_at(vertex), positions, triangles);
                join(&mut ring);
                *normal = ring.average(&mut creases);
            }
            creases
        });

    if creases.iter().all(|creases| creases.normals.is_empty()) {
        return Some(Attribute { values, corners: None });
    }
    drop(incidence);
    let mut corners = triangles.to_vec();
    for creases in creases {
        for (corner, normal) in creases.corners {
            corners.as_flattened_mut()[corner as usize] = values.len() as u32 + normal;
        }
        values.extend(creases.normals);
    }
    Some(Attribute { values, corners: Some(corners) })
}

/// The corners at each vertex, by a parallel counting sort. Corner `3t + k` is triangle `t`'s `k`th.
struct Incidence {
    /// Where each vertex's corners start, and where the last one's end.
    starts: Vec<AtomicU32>,
    corners: Vec<AtomicU32>,
}

impl Incidence {
    fn new(vertex_count: usize, vertices: &[u32]) -> Option<Self> {
        let (mut starts, corners) = (counters(vertex_count + 1)?, counters(vertices.len())?);
        parallel::for_each(vertices.chunks(CHUNK), |chunk| {
            chunk.iter().for_each(|&vertex| _ = starts[vertex as usize].fetch_add(1, Relaxed));
        });
        let mut total = 0;
        for count in starts.iter_mut().map(AtomicU32::get_mut) {
            total += *count;
            *count = total;
        }
        parallel::for_each(vertices.chunks(CHUNK).enumerate(), |(k, chunk)| {
            for (corner, &vertex) in (k * CHUNK..).zip(chunk) {
                let slot = starts[vertex as usize].fetch_sub(1, Relaxed) - 1;
                corners[slot as usize].store(corner as u32, Relaxed);
            }
        });
        Some(Self { starts, corners })
    }

    /// In an order that depends on the threads.
    fn corners_at(&self, vertex: usize) -> impl Iterator<Item = u32> {
        let [start, end] = [vertex, vertex + 1].map(|v| self.starts[v].load(Relaxed) as usize);
        self.corners[start..end].iter().map(|corner| corner.load(Relaxed))
    }
}

fn counters(len: usize) -> Option<Vec<AtomicU32>> {
    bytemuck::try_zeroed_vec(len).ok()
}

/// The normals of fans other than a vertex's first, and the corners that use each.
#[derive(Default)]
struct Creases {
    normals: Vec<[f32; 3]>,
    corners: Vec<(u32, u32)>,
}

/// The corners around one vertex: its one-ring.
#[derive(Default)]
struct OneRing {
    corners: Vec<Corner>,
    /// What corners may have in common, each with its corner's place in `corners`.
    keys: Vec<(u32, u32)>,
    numbers: Vec<u32>,
}

struct Corner {
    number: u32,
    /// The triangle's other two vertices.
    neighbours: [u32; 2],
    normal: Vec3,
    angle: f32,
    /// An earlier corner of the same fan, or itself if it is the first: a union-find forest.
    parent: u32,
    /// In a fan's first corner, the fan's weighted sum and then its slot in [`Creases`].
    sum: Vec3,
    slot: u32,
}

impl OneRing {
    /// Triangles without area are left out: they have no normal and show no pixel.
    fn gather(
        &mut self,
        numbers: impl Iterator<Item = u32>,
        positions: &[[f32; 3]],
        triangles: &[[u32; 3]],
    ) {
        self.numbers.clear();
        self.numbers.extend(numbers);
        self.numbers.sort_unstable();
        self.corners.clear();
        self.keys.clear();
        for &number in &self.numbers {
            let triangle = triangles[number as usize / 3];
            let [own, next, last] = [0, 1, 2].map(|k| triangle[(number as usize + k) % 3]);
            let at = |vertex: u32| Vec3::from(positions[vertex as usize]).as_dvec3();
            let (a, b) = (at(next) - at(own), at(last) - at(own));
            let Some(normal) = a.cross(b).try_normalize() else { continue };
            let cosine = a.dot(b) / (a.length_squared() * b.length_squared()).sqrt();
            self.corners.push(Corner {
                number,
                neighbours: [next, last],
                normal: normal.as_vec3(),
                angle: rough_acos(cosine as f32),
                parent: self.corners.len() as u32,
                sum: Vec3::ZERO,
                slot: 0,
            });
        }
    }

    /// Puts corners with the same key in one fan, if `is_smooth` agrees.
    fn join_equal_keys(&mut self, is_smooth: impl Fn(&Corner, &Corner) -> bool) {
        self.keys.sort_unstable_by_key(|&(key, corner)| u64::from(key) << 32 | u64::from(corner));
        for same_key in self.keys.chunk_by(|a, b| a.0 == b.0) {
            for (k, &(_, a)) in same_key.iter().enumerate() {
                // Looking three back pairs up the four faces at an edge of a two-sided sheet.
                for &(_, b) in &same_key[k.saturating_sub(3)..k] {
                    if is_smooth(&self.corners[a as usize], &self.corners[b as usize]) {
                        let [a, b] = [a, b].map(|corner| first_of_fan(&mut self.corners, corner));
                        self.corners[a.max(b)].parent = a.min(b) as u32;
                    }
                }
            }
        }
    }

    /// Returns the first fan's normal, and adds the others to `creases`.
    fn average(&mut self, creases: &mut Creases) -> [f32; 3] {
        let corners = &mut self.corners;
        for k in 0..corners.len() {
            let (first, share) =
                (first_of_fan(corners, k as u32), corners[k].normal * corners[k].angle);
            corners[first].sum += share;
            corners[k].parent = first as u32;
        }
        for k in 1..corners.len() {
            let first = corners[k].parent as usize;
            if first == k {
                corners[k].slot = creases.normals.len() as u32;
                creases.normals.push(corners[k].sum.normalize_or_zero().into());
            }
            if first != 0 {
                creases.corners.push((corners[k].number, corners[first].slot));
            }
        }
        corners.first().map_or(Vec3::ZERO, |corner| corner.sum.normalize_or_zero()).into()
    }
}

/// Follows the parents, and halves the path for the next search.
fn first_of_fan(corners: &mut [Corner], corner: u32) -> usize {
    let mut corner = corner as usize;
    while corners[corner].parent as usize != corner {
        corners[corner].parent = corners[corners[corner].parent as usize].parent;
        corner = corners[corner].parent as usize;
    }
    corner
}

/// The arc cosine to about a thousandth, which is ample for a weight, and never 0.
fn rough_acos(cosine: f32) -> f32 {
    let x = cosine.abs().min(1.0 - f32::EPSILON);
    let acute = (1.0 - x).sqrt() * (1.570_4 + x * (-0.205_4 + x * 0.051_2));
    if cosine < 0.0 { std::f32::consts::PI - acute } else { acute }
}

#[cfg(test)]
mod tests {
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

    #[test]
    fn the_rough_arc_cosine_is_close() {
        for cosine in (-100..=100).map(|k| k as f32 / 100.0) {
            assert!((rough_acos(cosine) - libm::acosf(cosine)).abs() < 2e-3, "{cosine}");
        }
    }
}
