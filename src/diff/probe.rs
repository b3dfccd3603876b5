//! Looking for a change that no view shows, by trying points all over both shapes.

use glam::DVec3;

use super::changes::{Change, Mark, Pair};
use super::measures::Measures;
use super::shape::{Primitive, Shape};

/// The points that are spread over a shape's area, beside one on each primitive.
const SPREAD: f64 = 200_000.0;
/// The points along a line.
const ALONG: u32 = 16;
/// Up to this many primitives, their corners are tried too. In a denser mesh those are near the centroids.
const MOST_WITH_CORNERS: usize = 1 << 18;

pub fn all_over(pair: &Pair, [old, new]: &[Measures; 2]) -> Vec<Mark> {
    let judge = pair.judge();
    let of_shape = |shape: &Shape, area: f64, change: Change| {
        let of_primitive =
            |number| points_on(shape.primitive(number), area, shape.len() <= MOST_WITH_CORNERS);
        let marks = shape.map_chunks(|numbers| {
            let changed =
                numbers.flat_map(of_primitive).filter(|&point| judge.has_changed(point, change));
            changed.map(|point| (point + shape.centre, change)).collect::<Vec<_>>()
        });
        marks.concat()
    };
    [
        of_shape(&pair.old, old.area(), Change::Removed),
        of_shape(&pair.new, new.area(), Change::Added),
    ]
    .concat()
}

fn points_on(
    primitive: Primitive,
    whole_area: f64,
    with_corners: bool,
) -> impl Iterator<Item = DVec3> {
    let corners @ [a, b, c] = primitive.corners;
    let (count, corner_count) = match primitive.is_triangle {
        true => ((primitive.area() / whole_area * SPREAD) as u32 + 1, 3),
        false if a != b => (ALONG, 2),
        false => (1, 0),
    };
    // Roberts's R2 sequence from the centroid on, folded from a parallelogram into the triangle.
    let inner = (0..count).map(move |k| {
        let [u, v] =
            [0.754_877_666, 0.569_840_291].map(|step| (1.0 / 3.0 + f64::from(k) * step).fract());
        let [u, v] = if u + v > 1.0 { [1.0 - u, 1.0 - v] } else { [u, v] };
        a + (b - a) * u + (c - a) * v
    });
    inner.chain(corners.into_iter().take(if with_corners { corner_count } else { 0 }))
}
