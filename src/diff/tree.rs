//! The nearest point of a shape, by a bounding-volume hierarchy.
//!
//! The primitives are sorted along a Morton curve, and split where its bits change: a linear BVH
//! (Lauterbach et al. 2009). Most comparisons ask it little, so it is the building that must be quick.

use std::ops::Range;

use glam::{DVec3, Vec3};

use super::shape::{Primitive, Shape};
use crate::parallel::{self, CHUNK};
use crate::scene::bounds::{NO_BOUNDS, union};

/// The most primitives of a leaf.
const LEAF: usize = 12;

pub struct Tree {
    /// A Morton code over a primitive's number, for each in order.
    keys: Vec<u64>,
    root: Node,
}

struct Node {
    bounds: [Vec3; 2],
    content: Content,
}

enum Content {
    Keys(Range<u32>),
    Children(Box<[Node; 2]>),
}

/// A search in progress. Distances are squared.
struct Search<'a> {
    shape: &'a Shape,
    keys: &'a [u64],
    point: DVec3,
    /// The point as the least and the greatest f32 that it and a box's corner may have been rounded to.
    rounded: [Vec3; 2],
    enough: f64,
    least: f64,
    found: Option<DVec3>,
}

impl Tree {
    pub fn new(shape: &Shape, reach: f64) -> Self {
        let (mut keys, scale) = (vec![0; shape.len()], 512.0 / reach);
        parallel::for_each(keys.chunks_mut(CHUNK).enumerate(), |(chunk, keys)| {
            for (key, number) in keys.iter_mut().zip(chunk * CHUNK..) {
                let cell = shape.primitive(number).centroid() * scale + 512.0;
                let bits = |at: f64| spread((at as u32).min(1023));
                *key = u64::from(bits(cell.x) | bits(cell.y) << 1 | bits(cell.z) << 2) << 32
                    | number as u64;
            }
        });
        parallel::sort(&mut keys);
        Self { root: Node::new(shape, &keys, 0), keys }
    }

    /// The nearest point of the shape that is within `limit`, or any that is within `enough`.
    pub fn nearest(&self, shape: &Shape, point: DVec3, limit: f64, enough: f64) -> Option<DVec3> {
        let slack = point.abs().as_vec3() * (2.0 * f32::EPSILON);
        let mut search = Search {
            shape,
            keys: &self.keys,
            point,
            rounded: [point.as_vec3() - slack, point.as_vec3() + slack],
            enough: enough * enough,
            least: limit * limit,
            found: None,
        };
        search.visit(&self.root);
        search.found
    }
}

impl Node {
    /// Over some keys, which start at the tree's `first`.
    fn new(shape: &Shape, keys: &[u64], first: usize) -> Self {
        if keys.len() <= LEAF {
            let boxes = keys.iter().map(|&key| bounds_of(shape.primitive(key as u32 as usize)));
            let content = Content::Keys(first as u32..(first + keys.len()) as u32);
            return Self { bounds: boxes.fold(NO_BOUNDS, union), content };
        }
        let bit = (keys[0] ^ keys[keys.len() - 1]).ilog2();
        let (low, high) = keys.split_at(keys.partition_point(|key| key >> bit & 1 == 0));
        let (left, right) =
            (|| Self::new(shape, low, first), || Self::new(shape, high, first + low.len()));
        let (left, right) =
            if keys.len() > CHUNK { rayon::join(left, right) } else { (left(), right()) };
        let bounds = union(left.bounds, right.bounds);
        Self { bounds, content: Content::Children(Box::new([left, right])) }
    }
}

impl Search<'_> {
    /// Returns whether the search is over.
    fn visit(&mut self, node: &Node) -> bool {
        match &node.content {
            Content::Keys(places) => {
                places.clone().any(|k| self.try_primitive(self.keys[k as usize] as u32))
            }
            Content::Children(children) => {
                let gaps = [self.gap(children[0].bounds), self.gap(children[1].bounds)];
                let nearer = usize::from(gaps[1] < gaps[0]);
                [nearer, 1 - nearer]
                    .into_iter()
                    .any(|k| gaps[k] <= self.least && self.visit(&children[k]))
            }
        }
    }

    #[inline]
    fn gap(&self, [min, max]: [Vec3; 2]) -> f64 {
        (min - self.rounded[1])
            .max(self.rounded[0] - max)
            .max(Vec3::ZERO)
            .as_dvec3()
            .length_squared()
    }

    fn try_primitive(&mut self, number: u32) -> bool {
        let primitive = self.shape.primitive(number as usize);
        if self.gap(bounds_of(primitive)) > self.least {
            return false;
        }
        let closest = closest_point(self.point, primitive.0);
        let distance = closest.distance_squared(self.point);
        if distance <= self.least {
            (self.least, self.found) = (distance, Some(closest));
        }
        distance <= self.enough
    }
}

#[inline]
fn bounds_of(Primitive([a, b, c]): Primitive) -> [Vec3; 2] {
    [a.min(b).min(c).as_vec3(), a.max(b).max(c).as_vec3()]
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
                .map(|k| closest_point(point, shape.primitive(k).0).distance(point));
            let least = distances.fold(f64::INFINITY, f64::min);
            let nearest = |limit| {
                shape.tree(1.0).nearest(&shape, point, limit, 0.0).map(|at| at.distance(point))
            };
            assert_eq!((nearest(f64::INFINITY), nearest(least * 0.999)), (Some(least), None));
        }
    }
}
