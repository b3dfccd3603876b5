//! The normals at one vertex, whatever its faces are like.
//!
//! Its corners are sorted into fans that are smooth among themselves. Comparing every face with
//! every other would be quadratic at the tip of a cone; sorting the edges finds the neighbours.

use glam::Vec3;

/// The cosine of 30°, rounded up far enough that the sides of a twelve-sided prism, which meet at
/// just that angle, are all sharp.
const SMOOTH_COSINE: f32 = 0.866_1;

/// acos(x) is about √(1 - x) times this polynomial, for x from 0 to 1.
pub const ACOS_FIT: [f32; 3] = [1.570_4, -0.205_4, 0.051_2];

/// The normals of fans other than a vertex's first, and the corners that use each.
#[derive(Default)]
pub struct Creases {
    pub normals: Vec<[f32; 3]>,
    pub corners: Vec<(u32, u32)>,
}

/// The corners around one vertex: its one-ring.
#[derive(Default)]
pub struct OneRing {
    corners: Vec<Corner>,
    /// What corners may have in common, each with its corner's place in `corners`.
    keys: Vec<(u32, u32)>,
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
    pub fn gather(&mut self, numbers: &[u32], positions: &[[f32; 3]], triangles: &[[u32; 3]]) {
        self.corners.clear();
        self.keys.clear();
        for &number in numbers {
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

    /// Joins the corners across each shared edge that is flatter than 30°.
    pub fn join_flat_edges(&mut self) {
        for (k, corner) in self.corners.iter().enumerate() {
            self.keys.extend(corner.neighbours.map(|vertex| (vertex, k as u32)));
        }
        self.join_equal_keys(|a, b| a.normal.dot(b.normal) > SMOOTH_COSINE);
    }

    /// Joins the corners of each smoothing group. `groups` has one for each triangle.
    pub fn join_groups(&mut self, groups: &[u32]) {
        for (k, corner) in self.corners.iter_mut().enumerate() {
            let group = groups[corner.number as usize / 3];
            self.keys.push((group, k as u32));
            if group == 0 {
                corner.angle = 0.0;
            }
        }
        self.join_equal_keys(|_, _| true);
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
    pub fn average(&mut self, creases: &mut Creases) -> [f32; 3] {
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
    let acute = (1.0 - x).sqrt() * (ACOS_FIT[0] + x * (ACOS_FIT[1] + x * ACOS_FIT[2]));
    if cosine < 0.0 { std::f32::consts::PI - acute } else { acute }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_rough_arc_cosine_is_close() {
        for cosine in (-100..=100).map(|k| k as f32 / 100.0) {
            assert!((rough_acos(cosine) - libm::acosf(cosine)).abs() < 2e-3, "{cosine}");
        }
    }
}
