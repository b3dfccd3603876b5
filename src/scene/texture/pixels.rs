//! A decoded 8-bit image, and its way to texels.

use std::sync::Arc;

use super::levels::{Texel, texel_from_unorm16};
use crate::scene::srgb8_to_unorm16;
use crate::simd::prefetch;

/// Grey, grey and alpha, RGB or RGBA, top row first.
pub struct Pixels {
    pub size: [u32; 2],
    channels: usize,
    bytes: Vec<u8>,
}

impl Pixels {
    pub fn new(size: [u32; 2], channels: usize, bytes: Vec<u8>) -> Self {
        Self { size, channels, bytes }
    }

    /// Whether any pixel is less than opaque.
    pub fn has_alpha(&self) -> bool {
        fn any_below_full<const N: usize>(bytes: &[u8]) -> bool {
            // No early exit inside a chunk, so that the loop is vectorized.
            let mut chunks = bytes.as_chunks::<N>().0.chunks(4096);
            chunks.any(|chunk| chunk.iter().fold(255, |all, pixel| all & pixel[N - 1]) < 255)
        }
        match self.channels {
            2 => any_below_full::<2>(&self.bytes),
            4 => any_below_full::<4>(&self.bytes),
            _ => false,
        }
    }

    pub fn len(&self) -> usize {
        self.bytes.len() / self.channels
    }

    /// The RGBA of the pixel with this number, counted along the rows.
    #[inline]
    pub fn at(&self, index: usize) -> [u8; 4] {
        to_rgba(&self.bytes[index * self.channels..][..self.channels])
    }

    /// Fills `row` with what `convert` makes of the RGBA of each pixel from `[x, y]` rightwards.
    #[inline(always)]
    pub fn map_row<T>(&self, [x, y]: [usize; 2], row: &mut [T], convert: impl Fn([u8; 4]) -> T) {
        #[inline(always)]
        fn map<const N: usize, T>(bytes: &[u8], row: &mut [T], convert: impl Fn([u8; 4]) -> T) {
            for (out, pixel) in row.iter_mut().zip(bytes.as_chunks::<N>().0) {
                *out = convert(to_rgba(pixel));
            }
        }
        let bytes = &self.bytes[(y * self.size[0] as usize + x) * self.channels..];
        match self.channels {
            1 => map::<1, T>(bytes, row, convert),
            2 => map::<2, T>(bytes, row, convert),
            3 => map::<3, T>(bytes, row, convert),
            _ => map::<4, T>(bytes, row, convert),
        }
    }
}

#[inline(always)]
fn to_rgba(pixel: &[u8]) -> [u8; 4] {
    match *pixel {
        [grey] => [grey, grey, grey, 255],
        [grey, alpha] => [grey, grey, grey, alpha],
        [r, g, b] => [r, g, b, 255],
        _ => [pixel[0], pixel[1], pixel[2], pixel[3]],
    }
}

/// An image as level 0 of a texture.
pub struct TopLevel {
    pixels: Arc<Pixels>,
    /// Each channel's table holds whole texels, so that a pixel is four look-ups and one store.
    tables: Box<[[u64; 256]; 4]>,
}

impl TopLevel {
    /// For sRGB colours, with linear alpha.
    pub fn of_colors(pixels: &Arc<Pixels>) -> Self {
        Self::new(pixels, srgb8_to_unorm16())
    }

    /// For linear numbers.
    pub fn of_numbers(pixels: &Arc<Pixels>) -> Self {
        Self::new(pixels, &std::array::from_fn(|level| level as u16 * 257))
    }

    fn new(pixels: &Arc<Pixels>, curve: &[u16; 256]) -> Self {
        let mut tables = Box::new([[0; 256]; 4]);
        for (channel, table) in tables.iter_mut().enumerate() {
            for (level, texel) in table.iter_mut().enumerate() {
                let mut rgba = [0; 4];
                rgba[channel] = if channel < 3 { curve[level] } else { level as u16 * 257 };
                *texel = bytemuck::cast(texel_from_unorm16(rgba));
            }
        }
        Self { pixels: Arc::clone(pixels), tables }
    }

    pub(super) fn size(&self) -> [u32; 2] {
        self.pixels.size
    }

    /// Writes the texels from this column and row rightwards.
    #[inline(always)]
    pub(super) fn fill(&self, at: [usize; 2], out: &mut [Texel]) {
        let [red, green, blue, alpha] = &*self.tables;
        self.pixels.map_row(at, out, |[r, g, b, a]| {
            bytemuck::cast(
                red[usize::from(r)]
                    | green[usize::from(g)]
                    | blue[usize::from(b)]
                    | alpha[usize::from(a)],
            )
        });
    }

    /// Asks for the pixel in this column and row to be brought into the cache.
    #[inline(always)]
    pub(super) fn prefetch(&self, [x, y]: [usize; 2]) {
        let Pixels { size, channels, bytes } = &*self.pixels;
        prefetch(bytes, (y * size[0] as usize + x) * channels);
    }
}
