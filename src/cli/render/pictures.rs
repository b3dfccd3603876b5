//! Depths, ids and normals as pictures to look at. Empty pixels are black.

use rastrum::Buffers;
use rastrum::image::RgbaImage;

/// The nearest point is white, and the farthest a dark grey.
pub fn depths(buffers: &Buffers) -> RgbaImage {
    let seen = buffers.depths().iter().zip(buffers.ids()).filter(|&(_, &id)| id >= 0);
    let (near, far) = seen
        .fold((f32::MAX, f32::MIN), |(near, far), (&depth, _)| (near.min(depth), far.max(depth)));
    let per_unit = 207.0 / (far - near).max(f32::MIN_POSITIVE * 1e3);
    paint(buffers, |pixel| [(255.5 - (buffers.depths()[pixel] - near) * per_unit) as u8; 3])
}

/// A bright colour for each number, unlike its neighbours'.
pub fn ids(buffers: &Buffers) -> RgbaImage {
    paint(buffers, |pixel| {
        let scrambled = (buffers.ids()[pixel].cast_unsigned() + 1).wrapping_mul(0x9e37_79b9);
        let [red, green, blue, _] =
            (scrambled ^ scrambled >> 13).wrapping_mul(0x85eb_ca6b).to_be_bytes();
        [red, green, blue].map(|level| 64 + level / 4 * 3)
    })
}

/// x, y and z as red, green and blue, with -1 to 1 as 0 to 255.
pub fn normals(buffers: &Buffers) -> RgbaImage {
    paint(buffers, |pixel| buffers.normals()[pixel].map(|part| (part * 127.5 + 128.0) as u8))
}

fn paint(buffers: &Buffers, color: impl Fn(usize) -> [u8; 3]) -> RgbaImage {
    let [width, height] = buffers.size();
    RgbaImage::from_fn(width, height, |x, y| {
        let pixel = y as usize * width as usize + x as usize;
        let [red, green, blue] = if buffers.ids()[pixel] < 0 { [0; 3] } else { color(pixel) };
        [red, green, blue, 255].into()
    })
}
