//! Textures, decoded once into the form that the sampler reads fastest.
//!
//! Texels are linear-light RGBA in 15 bits, so filtering is a signed 16-bit multiply-add with no
//! sRGB curve per sample; 15 bits keep all 256 sRGB levels apart. Every row ends with a copy of
//! its first texel, so the two columns of a bilinear tap are always one 16-byte load.

use std::fmt;
use std::sync::Arc;

use image::RgbaImage;

use super::srgb8_to_unorm16;
use crate::buffer::Buffer;
use crate::error::{Error, Result, ensure};
use crate::parallel;

/// Linear red, green, blue and alpha, from 0 to [`TEXEL_ONE`].
pub(crate) type Texel = [i16; 4];

/// The value of a texel component that stands for 1.
pub(crate) const TEXEL_ONE: i16 = i16::MAX;

/// The longest side of a texture, in texels.
pub(crate) const MAX_TEXTURE_SIDE: u32 = 16_384;

/// Levels in the longest mip chain, rounded up to a vector's lanes.
pub(crate) const MAX_LEVELS: usize = 16;

/// Texels that one rayon task fills at least.
const TEXELS_PER_TASK: usize = 1 << 15;

/// Writes the row with this number.
type FillRow<'a> = dyn Fn(usize, &mut [Texel]) + Sync + 'a;

/// An image with its mip chain. Clones share the texels.
#[derive(Clone)]
pub struct Texture(Arc<MipChain>);

/// All levels of a texture, largest first and top row first, in one allocation.
pub(crate) struct MipChain {
    pub texels: Buffer<Texel>,
    pub size: [u32; 2],
    /// Where each level starts in `texels`. A row of level `k` is `level_size(k)[0] + 1` long.
    pub starts: [u32; MAX_LEVELS],
    pub level_count: usize,
    is_clear: bool,
}

impl Texture {
    /// A colour texture from an sRGB image.
    pub fn from_image(image: &RgbaImage) -> Result<Self> {
        let linear = srgb8_to_unorm16();
        Self::from_levels(image, |level| linear[usize::from(level)])
    }

    /// A texture of numbers, such as normals or roughness, which no sRGB curve applies to.
    pub fn from_linear_image(image: &RgbaImage) -> Result<Self> {
        Self::from_levels(image, |level| u16::from(level) * 257)
    }

    fn from_levels(image: &RgbaImage, decode: impl Fn(u8) -> u16 + Sync) -> Result<Self> {
        let width = image.width() as usize;
        let pixels = image.as_raw().as_chunks::<4>().0;
        Self::from_rows([image.width(), image.height()], &|y, row| {
            for (texel, &[r, g, b, a]) in row.iter_mut().zip(&pixels[y * width..]) {
                let [r, g, b] = [r, g, b].map(&decode);
                *texel = texel_from_unorm16([r, g, b, u16::from(a) * 257]);
            }
        })
    }

    /// A texture whose row `y`, counted from the top, is written by `fill(y, row)`.
    pub(crate) fn from_rows(size: [u32; 2], fill: &FillRow<'_>) -> Result<Self> {
        let mut chain = MipChain::zeroed(size)?;
        fill_level(&mut chain.texels, chain.size, fill);
        for level in 1..chain.level_count {
            chain.shrink_into(level);
        }
        // From the end, where the first texel is the mean of all.
        chain.is_clear = chain.texels.iter().rev().all(|&[.., alpha]| alpha == 0);
        Ok(Self(Arc::new(chain)))
    }

    /// The bytes that a texture of this size takes, or an error if no texture can have it.
    pub(crate) fn memory_for([width, height]: [u32; 2]) -> Result<u64> {
        ensure!(width > 0 && height > 0, "the texture has no pixels");
        if width.max(height) > MAX_TEXTURE_SIDE {
            return Err(Error::limit(format_args!(
                "the texture is {width}x{height}; the limit is {MAX_TEXTURE_SIDE} a side"
            )));
        }
        let texels: u64 = level_sizes([width, height]).map(|size| padded_len(size) as u64).sum();
        Ok(texels * size_of::<Texel>() as u64)
    }

    /// Width and height in texels.
    pub fn size(&self) -> [u32; 2] {
        self.0.size
    }

    /// Whether its alpha is 0 everywhere.
    pub(crate) fn is_clear(&self) -> bool {
        self.0.is_clear
    }

    #[inline]
    pub(crate) fn chain(&self) -> &MipChain {
        &self.0
    }
}

impl fmt::Debug for Texture {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Texture({}x{})", self.0.size[0], self.0.size[1])
    }
}

/// A texel from linear components scaled to 65535.
#[inline]
pub(crate) fn texel_from_unorm16(rgba: [u16; 4]) -> Texel {
    rgba.map(|c| (c >> 1) as i16)
}

impl MipChain {
    fn zeroed(size: [u32; 2]) -> Result<Self> {
        let len = Texture::memory_for(size)? as usize / size_of::<Texel>();
        let texels = Buffer::zeroed(len).ok_or_else(|| {
            Error::limit(format_args!("not enough memory for a {}x{} texture", size[0], size[1]))
        })?;
        let mut starts = [0; MAX_LEVELS];
        let mut level_count = 0;
        for level_size in level_sizes(size) {
            starts[level_count + 1] = starts[level_count] + padded_len(level_size) as u32;
            level_count += 1;
        }
        Ok(Self { texels, size, starts, level_count, is_clear: false })
    }

    /// Fills `level` with the level above it, read bilinearly at each new texel's centre. For
    /// even sides that is the mean of four texels.
    fn shrink_into(&mut self, level: usize) {
        let (from, to) = (level_size(self.size, level - 1), level_size(self.size, level));
        let (above, below) = self.texels.split_at_mut(self.starts[level] as usize);
        let above = &above[self.starts[level - 1] as usize..];
        let stride = from[0] as usize + 1;
        let columns: Vec<Tap> = (0..to[0]).map(|x| Tap::new(x, from[0], to[0])).collect();
        fill_level(below, to, &|y, row| {
            let down = Tap::new(y as u32, from[1], to[1]);
            let [top, bottom] = down.texels.map(|y| &above[y * stride..][..stride]);
            if from == to.map(|side| side * 2) {
                return halve(top, bottom, row);
            }
            for (texel, across) in row.iter_mut().zip(&columns) {
                *texel =
                    down.mix([top, bottom].map(|row| across.mix(across.texels.map(|x| row[x]))));
            }
        });
    }
}

/// The rounded mean of each square of four texels. A sum needs 17 bits, so a texel is split into
/// two u64 with room above each component.
fn halve(top: &[Texel], bottom: &[Texel], row: &mut [Texel]) {
    const EVERY_OTHER: u64 = 0x0000_ffff_0000_ffff;
    const HALF: u64 = 0x0000_0002_0000_0002;
    let pairs = top.as_chunks::<2>().0.iter().zip(bottom.as_chunks::<2>().0);
    for (texel, (&[a, b], &[c, d])) in row.iter_mut().zip(pairs) {
        let [a, b, c, d] = [a, b, c, d].map(bytemuck::cast::<Texel, u64>);
        let (left, right) = (a + c, b + d);
        let mean = |shift: u32| {
            let sum = (left >> shift & EVERY_OTHER) + (right >> shift & EVERY_OTHER);
            ((sum + HALF) >> 2 & EVERY_OTHER) << shift
        };
        *texel = bytemuck::cast(mean(0) | mean(16));
    }
}

/// Two neighbours along one axis, and the second one's share in 256ths.
struct Tap {
    texels: [usize; 2],
    share: i32,
}

impl Tap {
    fn new(index: u32, from: u32, to: u32) -> Self {
        let centre = (u64::from(index) * 2 + 1) * u64::from(from) * 128 / u64::from(to) - 128;
        let first = (centre >> 8) as usize;
        Self { texels: [first, (first + 1).min(from as usize - 1)], share: (centre & 255) as i32 }
    }

    fn mix(&self, [a, b]: [Texel; 2]) -> Texel {
        std::array::from_fn(|k| {
            ((i32::from(a[k]) * (256 - self.share) + i32::from(b[k]) * self.share + 128) >> 8)
                as i16
        })
    }
}

fn fill_level(texels: &mut [Texel], size: [u32; 2], fill: &FillRow<'_>) {
    let width = size[0] as usize;
    let rows_per_task = TEXELS_PER_TASK.div_ceil(width);
    let bands = texels[..padded_len(size)].chunks_mut(rows_per_task * (width + 1));
    parallel::for_each(bands.enumerate(), |(band, texels)| {
        for (y, row) in (band * rows_per_task..).zip(texels.chunks_exact_mut(width + 1)) {
            fill(y, &mut row[..width]);
            row[width] = row[0];
        }
    });
}

fn level_size(size: [u32; 2], level: usize) -> [u32; 2] {
    size.map(|side| (side >> level).max(1))
}

fn level_sizes(size: [u32; 2]) -> impl Iterator<Item = [u32; 2]> {
    (0..=size[0].max(size[1]).ilog2() as usize).map(move |level| level_size(size, level))
}

fn padded_len([width, height]: [u32; 2]) -> usize {
    (width as usize + 1) * height as usize
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_last_level_is_the_mean_in_linear_light() {
        let checker = RgbaImage::from_fn(8, 4, |x, y| [((x + y) % 2 * 255) as u8; 4].into());
        let texture = Texture::from_image(&checker).unwrap();
        assert_eq!(texture.chain().level_count, 4);
        assert_eq!(texture.chain().texels.last(), Some(&[16384; 4]));
    }

    #[test]
    fn odd_sizes_keep_a_flat_colour_on_every_level() {
        let flat = RgbaImage::from_pixel(13, 5, [255, 0, 255, 255].into());
        let texture = Texture::from_image(&flat).unwrap();
        assert!(texture.chain().texels.iter().all(|t| *t == [TEXEL_ONE, 0, TEXEL_ONE, TEXEL_ONE]));
    }
}
