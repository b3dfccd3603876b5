//! Axis-aligned boxes, each as its least and its greatest corner.

use glam::Vec3;

use crate::parallel::{self, CHUNK};

/// The consecutive positions that have a box of their own. They mostly lie close together.
pub(crate) const CLUSTER: usize = 256;

/// The box around nothing.
pub(crate) const NO_BOUNDS: [Vec3; 2] = [Vec3::INFINITY, Vec3::NEG_INFINITY];

/// The box around two boxes.
pub(crate) fn union(a: [Vec3; 2], b: [Vec3; 2]) -> [Vec3; 2] {
    [a[0].min(b[0]), a[1].max(b[1])]
}

/// The box around each cluster, or `None` if a position is not finite.
pub(super) fn of_clusters(positions: &[[f32; 3]]) -> Option<Vec<[Vec3; 2]>> {
    let of_chunk = |chunk: &[[f32; 3]]| chunk.chunks(CLUSTER).map(around).collect();
    let chunks: Vec<Option<Vec<_>>> = parallel::map(positions.chunks(CHUNK), of_chunk);
    Some(chunks.into_iter().collect::<Option<Vec<_>>>()?.concat())
}

/// Four positions are twelve numbers, which the compiler takes as three vectors.
fn around(positions: &[[f32; 3]]) -> Option<[Vec3; 2]> {
    let (fours, rest) = positions.as_chunks::<4>();
    let last: [_; 4] = std::array::from_fn(|k| *rest.get(k).unwrap_or(&positions[0]));
    let (mut min, mut max, mut zeros) = ([f32::INFINITY; 12], [f32::NEG_INFINITY; 12], [0.0; 12]);
    let mut add = |four: &[[f32; 3]; 4]| {
        for (k, &number) in four.as_flattened().iter().enumerate() {
            min[k] = if number < min[k] { number } else { min[k] };
            max[k] = if number > max[k] { number } else { max[k] };
            zeros[k] += number * 0.0;
        }
    };
    fours.iter().for_each(&mut add);
    add(&last);
    let boxes = (0..4).map(|k| [&min, &max].map(|corners| Vec3::from_slice(&corners[3 * k..])));
    (zeros == [0.0; 12]).then(|| boxes.fold(NO_BOUNDS, union))
}
