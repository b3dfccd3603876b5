//! Pictures of a difference.
//!
//! A difference is drawn in a fixed colour, not in proportion to its size, and has a halo that
//! grows with the picture. So one faint pixel can be found even in a thumbnail.

use image::{Rgba, RgbaImage};

use super::Tolerance;
use super::comparison::difference;

const FAILING: Rgba<u8> = Rgba([220, 0, 40, 255]);
const TOLERATED: Rgba<u8> = Rgba([110, 160, 240, 255]);
const HALO: Rgba<u8> = Rgba([255, 215, 90, 255]);
const GUTTER: Rgba<u8> = Rgba([60, 62, 68, 255]);
const GUTTER_WIDTH: u32 = 4;
/// Halos are made of square cells, this many along the picture's longer side.
const CELLS: u32 = 96;

/// The expected picture, the difference and the actual picture, side by side.
///
/// In the middle, over a faded copy of the expected picture, pixels beyond the tolerance's levels
/// are red with a yellow halo, and those within it blue. What only one picture covers is red too.
/// Transparency is shown as a chequerboard.
pub fn diff_image(actual: &RgbaImage, expected: &RgbaImage, tolerance: Tolerance) -> RgbaImage {
    let middle = difference_panel(actual, expected, tolerance);
    let stride = middle.width() + GUTTER_WIDTH;
    RgbaImage::from_fn(3 * stride - GUTTER_WIDTH, middle.height(), |x, y| {
        let panel = [expected, &middle, actual][(x / stride) as usize];
        let x = x % stride;
        panel.get_pixel_checked(x, y).map_or(GUTTER, |&pixel| over_chequerboard(pixel, x, y))
    })
}

/// The middle panel of [`diff_image`], large enough for both pictures.
pub(crate) fn difference_panel(
    actual: &RgbaImage,
    expected: &RgbaImage,
    tolerance: Tolerance,
) -> RgbaImage {
    let (width, height) =
        (actual.width().max(expected.width()), actual.height().max(expected.height()));
    let cell_side = width.max(height).div_ceil(CELLS).max(2);
    // A spare cell on each side lets a halo reach over the edge.
    let mut halo = [[false; CELLS as usize + 2]; CELLS as usize + 2];
    let cell = |coordinate: u32| (coordinate / cell_side) as usize + 1;

    let mut panel = RgbaImage::from_fn(width, height, |x, y| {
        let pair = (actual.get_pixel_checked(x, y), expected.get_pixel_checked(x, y));
        let (actual, expected) = match pair {
            (Some(actual), Some(expected)) => (*actual, *expected),
            (None, None) => return GUTTER,
            _ => return FAILING,
        };
        match difference(actual.0, expected.0) {
            0 => faded(over_chequerboard(expected, x, y)),
            levels if levels <= tolerance.levels() => TOLERATED,
            _ => {
                for row in &mut halo[cell(y) - 1..=cell(y) + 1] {
                    row[cell(x) - 1..=cell(x) + 1].fill(true);
                }
                FAILING
            }
        }
    });
    for (x, y, pixel) in panel.enumerate_pixels_mut() {
        if halo[cell(y)][cell(x)] && *pixel != FAILING {
            *pixel = HALO;
        }
    }
    panel
}

fn over_chequerboard(Rgba(pixel): Rgba<u8>, x: u32, y: u32) -> Rgba<u8> {
    let ground = if (x / 8 + y / 8).is_multiple_of(2) { 255 } else { 215 };
    let alpha = u32::from(pixel[3]);
    let blend = |level: u8| ((u32::from(level) * alpha + ground * (255 - alpha) + 127) / 255) as u8;
    Rgba([blend(pixel[0]), blend(pixel[1]), blend(pixel[2]), 255])
}

fn faded(Rgba([red, green, blue, _]): Rgba<u8>) -> Rgba<u8> {
    let grey = 192 + red / 16 + green / 8 + blue / 16;
    Rgba([grey, grey, grey, 255])
}
