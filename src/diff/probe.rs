//! Looking for a change that no view shows, by trying points all over both shapes.

use glam::DVec3;

use super::measures::Measures;
use super::pair::{Change, Mark, Pair};
use super::shape::{Primitive, Shape};

/// The points that are spread over a shape's area.
const SPREAD: f64 = 200_000.0;
/// The points along a line.
const ALONG: u32 = 16;
/// Up to this many triangles, each is also tried at its centroid and its corners.
const MOST_ONE_BY_ONE: usize = 100_000;

pub fn all_over(pair: &Pair) -> Vec<Mark> {
    let judge = pair.judge();
    let of_shape = |shape: &Shape, area: f64, change: Change| {
        // A new cavity is a surface that came, but material that went.
        let shown_as = pair.change_of_volume().unwrap_or(change);
        let marks = shape.map_chunks(|numbers| {
            let points = numbers.flat_map(|number| points_on(shape, number, area));
            let changed = points.filter(|&point| judge.has_changed(point, change));
            changed.map(|point| (point + shape.centre, shown_as)).collect::<Vec<_>>()
        });
        marks.concat()
    };
    let [old, new] = pair.measures.each_ref().map(Measures::area);
    [of_shape(&pair.old, old, Change::Removed), of_shape(&pair.new, new, Change::Added)].concat()
}

fn points_on(shape: &Shape, number: usize, whole_area: f64) -> impl Iterator<Item = DVec3> {
    let primitive @ Primitive(corners @ [a, b, c]) = shape.primitive(number);
    let share = primitive.area() / whole_area * SPREAD;
    let (count, corner_count) = match number < shape.triangle_count {
        true if shape.triangle_count <= MOST_ONE_BY_ONE => (share as u32 + 1, 3),
        // Steps of the golden ratio round the shares up and down in fair proportion.
        true => ((share + (number as f64 * 0.618_033_988_749_895).fract()) as u32, 0),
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
    inner.chain(corners.into_iter().take(corner_count))
}
