//! A few points around all the poses of an animation, so that one framing holds them all.
//!
//! The box around the poses is cut into columns along z. The corners of each column's occupied
//! stretch enclose every vertex, and lie within a column's width of one.

use glam::{Vec2, Vec3};

use super::assembly::Assembly;
use super::bounds::{NO_BOUNDS, union};
use crate::error::Result;

/// The columns along x and along y.
const COLUMNS: usize = 128;

pub(crate) struct Envelope {
    /// What the points are relative to, in the file's coordinates.
    pub origin: glam::DVec3,
    pub points: Vec<[f32; 3]>,
    pub bounds: [Vec3; 2],
}

impl Envelope {
    /// Around `count` poses, which is at least one. Each is asked for twice, and none is kept.
    pub(super) fn new(count: u32, pose: impl Fn(u32) -> Result<Assembly>) -> Result<Self> {
        let origin = pose(0)?.origin;
        let shift = |pose: &Assembly| (pose.origin - origin).as_vec3();
        let mut bounds = NO_BOUNDS;
        for pose in (0..count).map(&pose) {
            let pose = pose?;
            bounds = union(bounds, pose.bounds.map(|corner| corner + shift(&pose)));
        }

        let (corner, step) =
            (bounds[0].truncate(), (bounds[1] - bounds[0]).truncate() / COLUMNS as f32);
        let per_unit = step.max(Vec2::splat(f32::MIN_POSITIVE)).recip();
        let mut columns = vec![NO_BOUNDS; COLUMNS * COLUMNS];
        for pose in (0..count).map(&pose) {
            let pose = pose?;
            let (shift, instances) = (shift(&pose), pose.instances.iter());
            for position in instances.flat_map(|one| one.positions().iter()).map(|p| p + shift) {
                let place = (position.truncate() - corner) * per_unit;
                let [x, y] = place.to_array().map(|at| (at as usize).min(COLUMNS - 1));
                columns[y * COLUMNS + x] = union(columns[y * COLUMNS + x], [position; 2]);
            }
        }

        let corners = |column: [Vec3; 2]| {
            (0..8).map(move |k: usize| [0, 1, 2].map(|axis| column[k >> axis & 1][axis]))
        };
        let points = columns.into_iter().filter(|&column| column != NO_BOUNDS).flat_map(corners);
        Ok(Self { origin, points: points.collect(), bounds })
    }
}
