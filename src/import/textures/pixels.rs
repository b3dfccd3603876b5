//! A decoded image, and what all decoders need to make one.

use crate::error::{Error, Result};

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
    #[inline]
    pub fn map_row<T>(&self, [x, y]: [usize; 2], row: &mut [T], convert: impl Fn([u8; 4]) -> T) {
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

pub fn zeroed(len: usize) -> Result<Vec<u8>> {
    crate::memory::zeroed(len).ok_or_else(|| Error::limit("there is not enough memory for it"))
}

pub fn damaged(why: impl std::fmt::Display) -> Error {
    Error::format(format_args!("it cannot be decoded ({})", why.to_string().trim()))
}
