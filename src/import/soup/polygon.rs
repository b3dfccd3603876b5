//! Polygons to triangles: n corners always give n - 2.
//!
//! A face may come before its vertices, so every polygon is first stored as a fan. The flags that
//! mark a fan's diagonals also show where it starts and ends. Once the positions are known, the
//! few fans that fold over themselves are cut again in the same slots.

use std::ops::Range;

use earcut::Earcut;
use glam::{DVec2, DVec3, Vec3};

use super::sweep;
use crate::parallel;

/// The corners from which a polygon is swept, because ear clipping could take too long.
const SWEEP_FROM: usize = if cfg!(fuzzing) { 6 } else { 1000 };

/// The most corners for ear clipping, which takes cubic time on an outline that retraces itself.
const MAX_CLIPPED: usize = 2000;

const TRIANGLES_PER_TASK: usize = 1 << 12;

/// A polygon whose outline touches itself, and which is too large for ear clipping.
#[derive(Debug)]
pub(super) struct SelfIntersecting;

/// The fan has a triangle before this one, across the edge from corner 0 to 1.
const FOLLOWS: u8 = 0b001;
/// The fan has a triangle after this one, across the edge from corner 2 to 0.
const CONTINUES: u8 = 0b100;

/// The triangles from the first of a polygon's `count` corners, each with the flags of its diagonals.
#[inline]
pub fn fan<T>(count: usize, corner: impl Fn(usize) -> T) -> impl Iterator<Item = ([T; 3], u8)> {
    (2..count).map(move |k| {
        let diagonals = u8::from(k > 2) * FOLLOWS + u8::from(k + 1 < count) * CONTINUES;
        ([corner(0), corner(k - 1), corner(k)], diagonals)
    })
}

/// The triangles of a strip, all wound like the first.
pub fn strip<T: Copy>(corners: &[T]) -> impl Iterator<Item = [T; 3]> {
    let triangles = corners.array_windows().enumerate();
    triangles.map(|(k, &[a, b, c])| if k % 2 == 0 { [a, b, c] } else { [a, c, b] })
}

/// The triangles of the fan that starts at `first`.
pub(super) fn fan_at(diagonals: &[u8], first: usize) -> Range<usize> {
    let continued = diagonals.iter().skip(first).take_while(|&&flags| flags & CONTINUES != 0);
    first..first + continued.count() + 1
}

/// The corners of the polygon that a fan was made from.
fn outline(fan: &[[u32; 3]]) -> impl Iterator<Item = u32> {
    [fan[0][0], fan[0][1]].into_iter().chain(fan.iter().map(|triangle| triangle[2]))
}

/// Better triangles for one fan, as numbers of the polygon's corners.
pub(super) struct Recut {
    first: usize,
    triangles: Vec<[u32; 3]>,
}

impl Recut {
    /// Rearranges the fan's indices of positions, uvs or normals.
    pub fn apply(&self, indices: &mut [[u32; 3]]) {
        let fan = &mut indices[self.first..][..self.triangles.len()];
        let corners: Vec<u32> = outline(fan).collect();
        for (slot, triangle) in fan.iter_mut().zip(&self.triangles) {
            *slot = triangle.map(|corner| corners[corner as usize]);
        }
    }

    pub fn mark_diagonals(&self, diagonals: &mut [u8]) {
        let count = self.triangles.len() as u32 + 2;
        for (flags, corners) in diagonals[self.first..].iter_mut().zip(&self.triangles) {
            let is_diagonal = |k: usize| {
                let apart = corners[k].abs_diff(corners[(k + 1) % 3]);
                apart != 1 && apart != count - 1
            };
            *flags = (0..3).map(|k| u8::from(is_diagonal(k)) << k).sum();
        }
    }
}

/// New triangles for each polygon that its fan does not cover exactly.
pub(super) fn recut_concave(
    positions: &[[f32; 3]],
    triangles: &[[u32; 3]],
    diagonals: &[u8],
) -> Vec<Result<Recut, SelfIntersecting>> {
    let recuts =
        parallel::map(diagonals.chunks(TRIANGLES_PER_TASK).enumerate(), |(task, flags)| {
            let mut clipper = EarClipper::default();
            let starts =
                (task * TRIANGLES_PER_TASK..).zip(flags).filter(|(_, flags)| **flags == CONTINUES);
            let recut = |(first, _)| {
                let corners = outline(&triangles[fan_at(diagonals, first)]);
                let corners = corners.map(|index| Vec3::from(positions[index as usize]).as_dvec3());
                Some(clipper.recut(corners)?.map(|triangles| Recut { first, triangles }))
            };
            starts.filter_map(recut).collect::<Vec<_>>()
        });
    recuts.into_iter().flatten().collect()
}

#[derive(Default)]
struct EarClipper {
    earcut: Earcut<f64>,
    corners: Vec<DVec3>,
}

impl EarClipper {
    /// `None` if the fan will do.
    fn recut(
        &mut self,
        corners: impl Iterator<Item = DVec3>,
    ) -> Option<Result<Vec<[u32; 3]>, SelfIntersecting>> {
        self.corners.clear();
        self.corners.extend(corners);
        let areas = || {
            fan(self.corners.len(), |k| self.corners[k]).map(|([a, b, c], _)| (b - a).cross(c - a))
        };
        let normal: DVec3 = areas().sum();
        if areas().all(|area| area.dot(normal) >= 0.0) {
            return None;
        }
        let flat = flatten(&self.corners, normal);
        if flat.len() >= SWEEP_FROM
            && let Some(triangles) = sweep::triangulate(&flat)
        {
            return Some(Ok(triangles));
        }
        if flat.len() > MAX_CLIPPED {
            return Some(Err(SelfIntersecting));
        }
        let mut indices: Vec<u32> = Vec::new();
        self.earcut.earcut(flat.iter().map(DVec2::to_array), &[], &mut indices);
        let counter_clockwise = |&[a, b, c]: &[u32; 3]| {
            let [p, q, r] = [a, b, c].map(|corner| flat[corner as usize]);
            if (q - p).perp_dot(r - p) < 0.0 { [a, c, b] } else { [a, b, c] }
        };
        let triangles: Vec<_> = indices.as_chunks().0.iter().map(counter_clockwise).collect();
        (!triangles.is_empty()).then(|| Ok(with_every_corner(triangles, flat.len())))
    }
}

/// The corners seen along the axis nearest to `normal`, from the side that it points to.
fn flatten(corners: &[DVec3], normal: DVec3) -> Vec<DVec2> {
    let axis = normal.abs().max_position();
    let (x, y) = ((axis + 1) % 3, (axis + 2) % 3);
    corners.iter().map(|corner| DVec2::new(corner[x], corner[y] * normal[axis].signum())).collect()
}

/// Ear clipping skips corners that lie on a straight edge. Triangles without area bring them
/// back, so that the count is n - 2 and the outline is whole.
fn with_every_corner(mut triangles: Vec<[u32; 3]>, count: usize) -> Vec<[u32; 3]> {
    let mut is_used = vec![false; count];
    triangles.as_flattened().iter().for_each(|&corner| is_used[corner as usize] = true);
    let start = triangles[0][0] as usize;
    let mut last_used = start;
    for corner in (start..start + count).map(|corner| corner % count) {
        if is_used[corner] {
            last_used = corner;
        } else {
            triangles.push([last_used, corner, (corner + 1) % count].map(|corner| corner as u32));
        }
    }
    triangles.resize(count - 2, [0; 3]);
    triangles
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    /// The triangles and diagonals of a polygon in the plane y = 0.
    fn triangulate(corners: &[[f32; 2]]) -> (Vec<[u32; 3]>, Vec<u8>) {
        let positions: Vec<_> = corners.iter().map(|&[x, z]| [x, 0.0, z]).collect();
        let (mut triangles, mut diagonals): (Vec<_>, Vec<_>) =
            fan(corners.len(), |k| k as u32).unzip();
        for recut in recut_concave(&positions, &triangles, &diagonals) {
            let recut = recut.unwrap();
            recut.apply(&mut triangles);
            recut.mark_diagonals(&mut diagonals);
        }
        (triangles, diagonals)
    }

    #[test]
    fn a_convex_polygon_is_a_fan() {
        let house = [[0.0, 0.0], [2.0, 0.0], [2.0, 1.0], [1.0, 2.0], [0.0, 1.0]];
        assert_eq!(triangulate(&house), (vec![[0, 1, 2], [0, 2, 3], [0, 3, 4]], vec![4, 5, 1]));
    }

    proptest! {
        #![proptest_config(crate::testing::seeded(256))]

        /// A skyline has reflex corners, and corners on straight edges where two heights are equal.
        #[test]
        fn a_skyline_is_covered_once(
            heights in prop::collection::vec(1..4u8, 2..30),
            turn in 0..32usize,
            reversed: bool,
        ) {
            let top = heights.iter().enumerate().map(|(x, &y)| [x as f32, f32::from(y)]);
            let mut corners: Vec<_> = top.chain([[heights.len() as f32 - 1.0, 0.0], [0.0; 2]]).collect();
            corners.rotate_left(turn % (heights.len() + 2));
            if reversed {
                corners.reverse();
            }
            let (triangles, diagonals) = triangulate(&corners);

            let twice_area = |triangle: &[u32; 3]| {
                let [a, b, c] = triangle.map(|k| glam::Vec2::from(corners[k as usize]));
                (b - a).perp_dot(c - a) * if reversed { 1.0 } else { -1.0 }
            };
            let expected: f32 = heights.array_windows().map(|[a, b]| f32::from(a + b)).sum();
            prop_assert!(triangles.iter().all(|triangle| twice_area(triangle) >= 0.0));
            prop_assert_eq!(triangles.iter().map(twice_area).sum::<f32>(), expected);
            prop_assert_eq!(triangles.len(), corners.len() - 2);
            prop_assert!(diagonals.iter().all(|&flags| flags != 0));
        }
    }
}
