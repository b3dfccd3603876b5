//! Lines and points as rectangles in the image, so that they are depth-tested and shaded like
//! everything else. A large one is two triangles. A small one is a single
//! [parallelogram](super::batch::Entry::PARALLELOGRAM), which covers the same samples at half the cost.

use glam::Vec2;

use super::SUBPIXELS;
use super::vertex::Vertex;
use crate::simd::each;

/// Which end of the line each corner of the two triangles belongs to.
pub(super) const ENDS: [[usize; 3]; 2] = [[0, 0, 1], [0, 1, 1]];

/// Half of a width in pixels, in subpixels.
#[inline(always)]
pub(super) fn radius(width: f32) -> f32 {
    width / 2.0 * SUBPIXELS as f32
}

/// One half of the rectangle around a line, which reaches `width / 2` pixels past it on all sides.
/// The square ends close the joints of a polyline, and make a point a line of no length.
#[inline(always)]
pub(super) fn half_of_line(ends: [Vertex; 2], width: f32, half: usize) -> [Vertex; 3] {
    let [from, to] = ends;
    let along = Vec2::new((to.x - from.x) as f32, (to.y - from.y) as f32);
    let reach = if along == Vec2::ZERO { Vec2::X } else { along / along.length() } * radius(width);
    let [dx, dy] = [reach.x as i32, reach.y as i32];
    let sides = [[1, -1, -1], [1, -1, 1]][half];
    each!(k in 0..3 => {
        let (end, side) = (ENDS[half][k], sides[k]);
        let (vertex, outwards) = (ends[end], [-1, 1][end]);
        let (x, y) = (vertex.x + outwards * dx - side * dy, vertex.y + outwards * dy + side * dx);
        Vertex { x, y, ..vertex }
    })
}

/// The same for a line of no length.
#[inline(always)]
pub(super) fn half_of_point(centre: Vertex, width: f32, half: usize) -> [Vertex; 3] {
    let (Vertex { x, y, .. }, radius) = (centre, radius(width) as i32);
    let steps = [[[-1, 1], [-1, -1], [1, -1]], [[-1, 1], [1, -1], [1, 1]]][half];
    each!(k in 0..3 => Vertex { x: x + steps[k][0] * radius, y: y + steps[k][1] * radius, ..centre })
}
