//! Turned and sawn solids.

use std::f64::consts::TAU;

use rastrum::glam::{DVec2, DVec3};

use crate::obj::Obj;

/// The cosine of the sharpest bend in a profile that is still drawn round.
const ROUND_BEND: f64 = 0.6;

/// Spins a profile of (radius, height) points, bottom first, around the upright axis at `base`.
pub fn lathe(obj: &mut Obj, profile: &[[f64; 2]], sides: usize, base: DVec3) {
    let ring = |&[radius, height]: &[f64; 2]| -> Vec<usize> {
        let around = |side: usize| {
            let (sin, cos) = libm::sincos(TAU * side as f64 / sides as f64);
            obj.vertex(base + DVec3::new(radius * sin, height, radius * cos))
        };
        (0..if radius == 0.0 { 1 } else { sides }).map(around).collect()
    };
    let rings: Vec<Vec<usize>> = profile.iter().map(ring).collect();
    let heading = |k: usize| (DVec2::from(profile[k + 1]) - DVec2::from(profile[k])).normalize();
    for (k, pair) in rings.windows(2).enumerate() {
        if k == 0 || heading(k).dot(heading(k - 1)) < ROUND_BEND {
            obj.smoothing(k + 1);
        }
        for side in 0..sides {
            let corner = |ring: usize, step: usize| pair[ring][(side + step) % pair[ring].len()];
            let mut corners = vec![corner(0, 0), corner(0, 1), corner(1, 1), corner(1, 0)];
            corners.dedup();
            obj.face(corners);
        }
    }
    obj.smoothing(0);
}

/// The profile of a ball, from `from` degrees of latitude up to its top.
pub fn ball(radius: f64, centre: f64, from: f64) -> Vec<[f64; 2]> {
    const STEPS: usize = 7;
    let point = |step: usize| {
        let (sin, cos) =
            libm::sincos((from + (90.0 - from) * step as f64 / STEPS as f64).to_radians());
        [if step == STEPS { 0.0 } else { radius * cos }, centre + radius * sin]
    };
    (0..=STEPS).map(point).collect()
}

/// Joins outlines with as many corners each, and closes both ends. Seen from the last outline, they
/// run counter-clockwise.
pub fn loft(obj: &mut Obj, outlines: &[Vec<DVec3>], smooth: bool) {
    let numbers = |outline: &Vec<DVec3>| outline.iter().map(|&at| obj.vertex(at)).collect();
    let rings: Vec<Vec<usize>> = outlines.iter().map(numbers).collect();
    obj.smoothing(smooth.into());
    for pair in rings.windows(2) {
        for k in 0..pair[0].len() {
            let next = (k + 1) % pair[0].len();
            obj.face([pair[0][k], pair[0][next], pair[1][next], pair[1][k]]);
        }
    }
    obj.smoothing(0);
    obj.face(rings[0].iter().rev().copied());
    obj.face(rings[rings.len() - 1].iter().copied());
}

/// A counter-clockwise outline in x and y, drawn out between two values of z.
pub fn prism(obj: &mut Obj, outline: &[[f64; 2]], depths: [f64; 2]) {
    loft(obj, &depths.map(|z| outline.iter().map(|&[x, y]| DVec3::new(x, y, z)).collect()), false);
}

pub fn cuboid(obj: &mut Obj, min: DVec3, max: DVec3) {
    prism(obj, &[[min.x, min.y], [max.x, min.y], [max.x, max.y], [min.x, max.y]], [min.z, max.z]);
}
