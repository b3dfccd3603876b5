//! The size, the area and the volume of a shape.

use glam::DVec3;

use super::shape::{self, Primitive, Shape};
use crate::Cull;
use crate::error::Result;

/// Measures that differ by no more than this share are equal but for rounding.
pub(super) const ROUNDING: f64 = 1e-6;

/// What can be measured of one shape, in its own units.
#[derive(Debug, Clone, PartialEq)]
pub struct Measures {
    triangles: usize,
    bounds: Option<[DVec3; 2]>,
    sums: Sums,
}

/// Sums over triangles. They are taken chunk by chunk in order, so the threads cannot change them.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
struct Sums {
    area: f64,
    /// The area times its centroid.
    moment: DVec3,
    /// Of the tetrahedra between the centre and each triangle, with their signs.
    volume: f64,
    /// Of a hash of each edge that changes its sign with the edge's direction. It is 0 if every edge
    /// is matched by one that runs back, which needs no table of them.
    open_edges: u64,
}

impl Measures {
    pub(super) fn of(shape: &Shape) -> Result<Self> {
        let of_chunk = |numbers: std::ops::Range<usize>| {
            let triangles = numbers.start..numbers.end.min(shape.triangle_count);
            triangles
                .map(|number| Sums::of(shape.primitive(number)))
                .fold(Sums::default(), Sums::plus)
        };
        let sums = shape.map_chunks(of_chunk).into_iter().fold(Sums::default(), Sums::plus);
        let bounds = (shape.len() > 0).then(|| shape::bounds(&[&shape.scene], true)).transpose()?;
        Ok(Self { triangles: shape.triangle_count, bounds, sums })
    }

    /// The number of triangles.
    pub fn triangles(&self) -> usize {
        self.triangles
    }

    /// The least and the greatest corner of its box, unless it is empty.
    pub fn bounds(&self) -> Option<[DVec3; 2]> {
        self.bounds
    }

    /// That of its triangles.
    pub fn area(&self) -> f64 {
        self.sums.area
    }

    /// What its triangles enclose, if they are closed: every edge is met by one that runs the other way
    /// between the same two positions. Where solids overlap, that part counts twice.
    pub fn volume(&self) -> Option<f64> {
        (self.triangles > 0 && self.sums.open_edges == 0).then_some(self.sums.volume.abs())
    }

    /// The faces that no view needs, since a closed surface hides them.
    pub(super) fn hidden_faces(&self) -> Cull {
        match self.volume() {
            Some(_) if self.sums.volume > 0.0 => Cull::Back,
            Some(_) if self.sums.volume < 0.0 => Cull::Front,
            _ => Cull::None,
        }
    }

    /// The names of the measures that differ by more than this share.
    pub(super) fn differences(&self, other: &Self, share: f64) -> Vec<&'static str> {
        let pairs = [
            ("area", Some((self.area(), other.area()))),
            ("volume", self.volume().zip(other.volume())),
        ];
        pairs
            .into_iter()
            .filter(|(_, pair)| pair.is_some_and(|(a, b)| differ(a, b, share)))
            .map(|(name, _)| name)
            .collect()
    }

    /// Whether the two agree so well that no triangle out of sight can have changed. The moment tells of
    /// a cavity that has only moved.
    pub(super) fn rule_out_change(&self, other: &Self, diagonal: f64) -> bool {
        self.differences(other, ROUNDING).is_empty()
            && self.sums.moment.distance(other.sums.moment) <= self.area() * diagonal * ROUNDING
    }
}

impl Sums {
    #[inline]
    fn of(triangle @ Primitive([a, b, c]): Primitive) -> Self {
        let (area, (p, q), (r, s), (t, u)) = (triangle.area(), hashes(a), hashes(b), hashes(c));
        let cross =
            |w: u64, x: u64, y: u64, z: u64| w.wrapping_mul(z).wrapping_sub(x.wrapping_mul(y));
        let open_edges =
            cross(p, q, r, s).wrapping_add(cross(r, s, t, u)).wrapping_add(cross(t, u, p, q));
        Self {
            area,
            moment: triangle.centroid() * area,
            volume: a.dot(b.cross(c)) / 6.0,
            open_edges,
        }
    }

    fn plus(self, other: Self) -> Self {
        Self {
            area: self.area + other.area,
            moment: self.moment + other.moment,
            volume: self.volume + other.volume,
            open_edges: self.open_edges.wrapping_add(other.open_edges),
        }
    }
}

/// Whether two measures differ by more than this share of the larger.
pub(super) fn differ(a: f64, b: f64, share: f64) -> bool {
    (a - b).abs() > a.max(b) * share
}

/// Two unrelated hashes of a position.
#[inline]
fn hashes(position: DVec3) -> (u64, u64) {
    let mix = |bits: u64| (bits ^ bits >> 32).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(29);
    // Adding 0 turns -0 into 0.
    let first = (position + 0.0).to_array().iter().fold(1, |hash, at| mix(hash ^ at.to_bits()));
    (first, mix(first))
}
