//! The board's texture: maple and walnut squares in a walnut frame.

use rastrum::glam::{DVec2, DVec3};
use rastrum::image::RgbaImage;

/// From the board's middle to its edge, in squares.
pub const HALF_BOARD: f64 = 4.68;

const SIDE: u32 = 1024;

/// Each wood's light and dark grain, in sRGB.
const MAPLE: [DVec3; 2] = [DVec3::new(240.0, 214.0, 164.0), DVec3::new(212.0, 176.0, 120.0)];
const WALNUT: [DVec3; 2] = [DVec3::new(150.0, 96.0, 56.0), DVec3::new(104.0, 62.0, 34.0)];
const FRAME: [DVec3; 2] = [DVec3::new(118.0, 68.0, 38.0), DVec3::new(72.0, 39.0, 22.0)];

pub fn board() -> RgbaImage {
    RgbaImage::from_fn(SIDE, SIDE, |x, y| {
        let at =
            ((DVec2::new(x.into(), y.into()) + 0.5) / f64::from(SIDE) * 2.0 - 1.0) * HALF_BOARD;
        let (square, reach) = (at.floor(), at.abs().max_element());
        let (wood, runs_across, plank) = if reach >= 4.0 {
            let is_inlay = (4.1..4.15).contains(&reach);
            (if is_inlay { MAPLE } else { FRAME }, at.y.abs() > at.x.abs(), 0.0)
        } else {
            let is_light = square.element_sum().rem_euclid(2.0) == 0.0;
            (if is_light { MAPLE } else { WALNUT }, is_light, square.x * 8.0 + square.y)
        };
        let color = wood[0].lerp(wood[1], grain(if runs_across { at } else { at.perp() }, plank));
        color.extend(255.0).to_array().map(|level| level as u8).into()
    })
}

/// Growth rings along x, bent by slow noise and scratched by fine fibres: from 0 to 1.
fn grain(at: DVec2, plank: f64) -> f64 {
    let at = at + plank * 7.31;
    let rings = (at.y * 6.0 + noise(at * DVec2::new(0.7, 2.2)) * 2.6).rem_euclid(1.0);
    let late_wood = if rings < 0.8 { rings / 0.8 } else { (1.0 - rings) / 0.2 };
    0.5 * late_wood * late_wood + 0.3 * noise(at * DVec2::new(2.0, 60.0)) + 0.2 * noise(at * 0.9)
}

/// Smooth value noise, from 0 to 1.
fn noise(at: DVec2) -> f64 {
    let (cell, within) = (at.floor(), at - at.floor());
    let corner = |x: i64, y: i64| {
        let seed = (cell.x as i64 + x).wrapping_mul(0x2545_f491_4f6c_dd1d)
            ^ (cell.y as i64 + y).wrapping_mul(0x1b87_3593);
        ((seed ^ seed >> 29).wrapping_mul(0x5851_f42d_4c95_7f2d) >> 40 & 0xffff) as f64 / 65535.0
    };
    let eased = within * within * (3.0 - 2.0 * within);
    let [top, bottom] = [0, 1].map(|y| corner(0, y) + (corner(1, y) - corner(0, y)) * eased.x);
    top + (bottom - top) * eased.y
}
