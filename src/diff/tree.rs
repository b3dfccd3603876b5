//! The nearest point of a shape, by a bounding-volume hierarchy.
//!
//! The primitives are sorted along a Morton curve and grouped in that order, so the tree needs no links
//! and is built in a few passes. Most comparisons ask it little, and its building is what they wait for.

use glam::{DVec3, Vec3};

use super::shape::Shape;
use crate::parallel::{self, CHUNK};
use crate::scene::bounds::{NO_BOUNDS, union};

/// The primitives of a leaf, and the children of any other node.
const LEAF: usize = 8;
const FAN_OUT: usize = 4;

pub struct Tree {
    /// In their low halves, the primitives' numbers.
    order: Vec<u64>,
    /// The nodes' boxes, from the leaves up to the root.
    levels: Vec<Vec<[Vec3; 2]>>,
}

/// A search in progress. Distances are squared.
struct Search<'a> {
    shape: &'a Shape,
    point: DVec3,
    enough: f64,
    least: f64,
    found: Option<DVec3>,
}

impl Tree {
    pub fn new(shape: &Shape, reach: f64) -> Self {
        let key = |number: usize| {
            let cell = (shape.primitive(number).centroid() / reach + 1.0) * 512.0;
            let [x, y, z] = cell.to_array().map(|at| spread((at as u32).min(1023)));
            u64::from(x | y << 1 | z << 2) << 32 | number as u64
        };
        let mut order = shape.map_chunks(|numbers| numbers.map(key).collect::<Vec<_>>()).concat();
        parallel::sort(&mut order);

        let of_leaf = |keys: &[u64]| {
            let corners = keys.iter().flat_map(|&key| shape.primitive(key as u32 as usize).corners);
            enclose(corners.map(|corner| [corner.as_vec3(); 2]))
        };
        let of_chunk = |keys: &[u64]| keys.chunks(LEAF).map(of_leaf).collect::<Vec<_>>();
        let mut levels = vec![parallel::map(order.chunks(CHUNK), of_chunk).concat()];
        while let Some(top) = levels.last().filter(|top| top.len() > 1) {
            levels.push(top.chunks(FAN_OUT).map(|boxes| enclose(boxes.iter().copied())).collect());
        }
        Self { order, levels }
    }

    /// The nearest point of the shape that is within `limit`, or any that is within `enough`.
    pub fn nearest(&self, shape: &Shape, point: DVec3, limit: f64, enough: f64) -> Option<DVec3> {
        let mut search =
            Search { shape, point, enough: enough * enough, least: limit * limit, found: None };
        self.visit(&mut search, self.levels.len(), 0);
        search.found
    }

    /// Visits a node's children, which are on the level below `level`. Returns whether the search is over.
    fn visit(&self, search: &mut Search<'_>, level: usize, node: usize) -> bool {
        if level == 0 {
            return self
                .order
                .iter()
                .skip(node * LEAF)
                .take(LEAF)
                .any(|&key| search.try_primitive(key as u32));
        }
        let point = search.point.as_vec3();
        // What rounding the point and the boxes to f32 may add to a gap.
        let slack = point.abs() * (2.0 * f32::EPSILON);
        let mut children = [(f64::INFINITY, 0); FAN_OUT];
        let boxes = self.levels[level - 1].iter().enumerate().skip(node * FAN_OUT);
        for (child, (number, &[min, max])) in children.iter_mut().zip(boxes) {
            let gap = ((min - point).max(point - max) - slack).max(Vec3::ZERO);
            *child = (gap.as_dvec3().length_squared(), number);
        }
        children.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        children
            .into_iter()
            .any(|(gap, number)| gap < search.least && self.visit(search, level - 1, number))
    }
}

impl Search<'_> {
    fn try_primitive(&mut self, number: u32) -> bool {
        let closest = closest_point(self.point, self.shape.primitive(number as usize).corners);
        let distance = closest.distance_squared(self.point);
        if distance <= self.least {
            (self.least, self.found) = (distance, Some(closest));
        }
        distance <= self.enough
    }
}

/// The point of a triangle that is nearest to `point`. The triangle may have no area.
fn closest_point(point: DVec3, [a, b, c]: [DVec3; 3]) -> DVec3 {
    let (edges, normal) = ([[a, b], [b, c], [c, a]], (b - a).cross(c - a));
    if edges.iter().all(|&[from, to]| (to - from).cross(point - from).dot(normal) > 0.0) {
        return point - normal * (normal.dot(point - a) / normal.length_squared());
    }
    let on_edge = |[from, to]: [DVec3; 2]| {
        let share =
            (point - from).dot(to - from) / from.distance_squared(to).max(f64::MIN_POSITIVE);
        from + (to - from) * share.clamp(0.0, 1.0)
    };
    let nearer = |p: DVec3, q: DVec3| {
        if q.distance_squared(point) < p.distance_squared(point) { q } else { p }
    };
    edges.map(on_edge).into_iter().fold(a, nearer)
}

fn enclose(boxes: impl Iterator<Item = [Vec3; 2]>) -> [Vec3; 2] {
    boxes.fold(NO_BOUNDS, union)
}

/// Puts two zeros after each of ten bits.
fn spread(bits: u32) -> u32 {
    let steps = [(16, 0x0300_00ff), (8, 0x0300_f00f), (4, 0x030c_30c3), (2, 0x0924_9249)];
    steps.into_iter().fold(bits, |bits, (shift, mask)| (bits | bits << shift) & mask)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Mesh, Scene};

    #[test]
    fn the_closest_point_is_on_the_face_an_edge_or_a_corner() {
        let triangle = [DVec3::ZERO, DVec3::X * 2.0, DVec3::Y * 2.0];
        let cases = [
            ([0.5, 0.5, 3.0], [0.5, 0.5, 0.0]),
            ([2.0, 2.0, 1.0], [1.0, 1.0, 0.0]),
            ([5.0, -1.0, 0.0], [2.0, 0.0, 0.0]),
        ];
        for (point, expected) in cases {
            assert_eq!(closest_point(point.into(), triangle), DVec3::from(expected));
        }
        assert_eq!(
            closest_point(DVec3::ONE, [DVec3::ZERO, DVec3::X * 2.0, DVec3::X * 2.0]),
            DVec3::X
        );
        assert_eq!(closest_point(DVec3::ONE, [DVec3::Z; 3]), DVec3::Z);
    }

    #[test]
    fn the_tree_finds_what_trying_every_primitive_finds() {
        let scattered =
            |k: u32| [0.618, 0.414, 0.732].map(|step: f32| (k as f32 * step).fract() * 2.0 - 1.0);
        let positions: Vec<_> = (0..900)
            .map(|k| (Vec3::from(scattered(k / 3)) + Vec3::from(scattered(k)) / 9.0).into())
            .collect();
        let indices: Vec<u32> = (0..900).collect();
        let mesh = Mesh::builder(&positions).triangles(indices.as_chunks().0).build().unwrap();
        let shape = Shape::new(&Scene::from(mesh), DVec3::ZERO).unwrap();
        for point in (1000..1100).map(|k| Vec3::from(scattered(k)).as_dvec3() * 1.3) {
            let distances = (0..shape.len())
                .map(|k| closest_point(point, shape.primitive(k).corners).distance(point));
            let least = distances.fold(f64::INFINITY, f64::min);
            let nearest = |limit| {
                shape.tree(1.0).nearest(&shape, point, limit, 0.0).map(|at| at.distance(point))
            };
            assert_eq!((nearest(f64::INFINITY), nearest(least * 0.999)), (Some(least), None));
        }
    }
}
