//! Clipping in homogeneous coordinates, before the divide.
//!
//! Only the near and far planes have to cut. The sides are left to the rasterizer, which visits no
//! pixel outside the viewport, so they are cut only at a guard band far outside it, where
//! coordinates would outgrow the fixed-point format.
//!
//! Coordinates here are those of [`RasterViewport::scale_clip`](super::RasterViewport::scale_clip).

use glam::{DVec3, DVec4};

/// How far from the viewport's centre a vertex may lie, in pixels. Two vertices, even widened into
/// a thick line, are then less than 2¹⁵ pixels apart, which the edge functions rely on.
pub(crate) const GUARD_BAND: f64 = 16_000.0;

/// A point is inside where its dot product with each of these is at least 0.
pub(crate) const PLANES: [DVec4; 6] = [
    DVec4::new(0.0, 0.0, -1.0, 1.0),
    DVec4::new(0.0, 0.0, 1.0, 0.0),
    DVec4::new(1.0, 0.0, 0.0, GUARD_BAND),
    DVec4::new(-1.0, 0.0, 0.0, GUARD_BAND),
    DVec4::new(0.0, 1.0, 0.0, GUARD_BAND),
    DVec4::new(0.0, -1.0, 0.0, GUARD_BAND),
];

/// Each plane adds at most one corner to a convex polygon. Rounding can make one slightly concave,
/// so there is room to spare.
const MOST_CORNERS: usize = 16;

/// A corner of what is left of a primitive.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Corner {
    pub clip: DVec4,
    /// The corner as a mix of the primitive's own three, which gives it its attributes.
    pub weights: DVec3,
}

/// The convex polygon that clipping leaves of a triangle.
#[derive(Default)]
pub(crate) struct Polygon {
    corners: [Corner; MOST_CORNERS],
    len: usize,
}

impl Polygon {
    pub fn corners(&self) -> &[Corner] {
        &self.corners[..self.len]
    }

    fn push(&mut self, corner: Corner) {
        if let Some(slot) = self.corners.get_mut(self.len) {
            *slot = corner;
            self.len += 1;
        }
    }

    fn cut(&self, plane: DVec4) -> Self {
        let mut kept = Self::default();
        for (k, &from) in self.corners().iter().enumerate() {
            let to = self.corners[(k + 1) % self.len];
            match (is_inside(from, plane), is_inside(to, plane)) {
                (true, true) => kept.push(from),
                (true, false) => {
                    kept.push(from);
                    kept.push(crossing(from, to, plane));
                }
                (false, true) => kept.push(crossing(to, from, plane)),
                (false, false) => {}
            }
        }
        kept
    }
}

/// The part of a triangle inside all planes (Sutherland and Hodgman's method).
pub(crate) fn clip_triangle(triangle: [DVec4; 3]) -> Polygon {
    let mut polygon = Polygon::default();
    if triangle.iter().all(|clip| clip.is_finite()) {
        for (clip, weights) in triangle.into_iter().zip(DVec3::AXES) {
            polygon.push(Corner { clip, weights });
        }
    }
    for plane in PLANES {
        if !polygon.corners().iter().all(|&corner| is_inside(corner, plane)) {
            polygon = polygon.cut(plane);
        }
    }
    polygon
}

/// The part of a line segment inside all planes.
pub(crate) fn clip_line([from, to]: [DVec4; 2]) -> Option<[Corner; 2]> {
    let ends = [Corner { clip: from, weights: DVec3::X }, Corner { clip: to, weights: DVec3::Y }];
    let finite = from.is_finite() && to.is_finite();
    PLANES.into_iter().try_fold(finite.then_some(ends)?, |[a, b], plane| {
        match (is_inside(a, plane), is_inside(b, plane)) {
            (true, true) => Some([a, b]),
            (true, false) => Some([a, crossing(a, b, plane)]),
            (false, true) => Some([crossing(b, a, plane), b]),
            (false, false) => None,
        }
    })
}

fn is_inside(corner: Corner, plane: DVec4) -> bool {
    plane.dot(corner.clip) >= 0.0
}

/// Where an edge crosses a plane. It is always cut from its inner end, so the two triangles that
/// share it get the same new corner, to the last bit, and no crack opens between them.
fn crossing(inner: Corner, outer: Corner, plane: DVec4) -> Corner {
    let (inside_by, outside_by) = (plane.dot(inner.clip), -plane.dot(outer.clip));
    // Both shares are computed, since 1 - t loses all its digits when t is nearly 1.
    let [of_inner, of_outer] = [outside_by, inside_by].map(|d| d / (inside_by + outside_by));
    Corner {
        clip: inner.clip * of_inner + outer.clip * of_outer,
        weights: inner.weights * of_inner + outer.weights * of_outer,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const INSIDE: DVec4 = DVec4::new(0.3, 0.1, 0.5, 1.0);
    const BEHIND: DVec4 = DVec4::new(7.0, -3.0, 2.0, -1.0);

    #[test]
    fn one_corner_past_the_near_plane_leaves_four() {
        let polygon = clip_triangle([INSIDE, BEHIND, INSIDE + DVec4::X]);
        assert_eq!(polygon.corners().len(), 4);
        let cut = polygon.corners()[1];
        assert!((cut.clip.z - cut.clip.w).abs() < 1e-15);
        assert!(cut.weights.abs_diff_eq(DVec3::new(6.0, 1.0, 0.0) / 7.0, 1e-15));
    }

    #[test]
    fn neighbours_cut_their_shared_edge_at_the_same_point() {
        let one = clip_triangle([INSIDE, BEHIND, INSIDE + DVec4::X]);
        let other = clip_triangle([BEHIND, INSIDE, INSIDE - DVec4::X]);
        assert_eq!(one.corners()[1].clip, other.corners()[0].clip);
    }

    #[test]
    fn nothing_is_left_of_what_is_outside_or_not_finite() {
        assert!(clip_triangle([BEHIND; 3]).corners().is_empty());
        assert!(clip_triangle([INSIDE, INSIDE, DVec4::NAN]).corners().is_empty());
        assert_eq!(clip_line([BEHIND, BEHIND * 2.0]), None);
    }
}
