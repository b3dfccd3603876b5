//! Textures, with their mip chains.
//!
//! Texels are linear-light RGBA in 15 bits, so filtering is a signed 16-bit multiply-add with no
//! sRGB curve per sample; 15 bits keep all 256 sRGB levels apart.
//!
//! The two finest levels are 94% of a chain, and a picture of a whole model reads little of them if
//! the image is large. So those are *deferred*: the image's 8-bit pixels are kept, and each texel is
//! worked out when it is read. Once frames have read enough of them, the levels are built after all.
//! The texels are the same either way.

mod chain;
mod levels;

use std::fmt;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};

pub(crate) use chain::ChainLayout;
use image::RgbaImage;
use levels::{Fill, Source};
pub(crate) use levels::{TEXEL_ONE, Texel, texel_from_unorm16};

use super::srgb8_to_unorm16;
use crate::error::{Error, Result, ensure};

/// The longest side of a texture, in texels.
pub(crate) const MAX_TEXTURE_SIDE: u32 = 16_384;

/// Of the two finest levels, those with more texels than this are deferred. Unit tests defer nearly all.
const MOST_EAGER_TEXELS: u32 = if cfg!(test) { 64 } else { 1 << 20 };

/// Deferred levels are built once their reads number more than the image's texels over this.
const TEXELS_PER_READ: usize = 32;

/// An image with its mip chain. Clones share the texels.
#[derive(Clone)]
pub struct Texture(Arc<Inner>);

struct Inner {
    layout: ChainLayout,
    /// The levels from `first_level` on.
    texels: Vec<Texel>,
    first_level: usize,
    deferred: Option<Deferred>,
    is_clear: bool,
}

/// The levels before the first that was built.
struct Deferred {
    source: Source,
    reads: AtomicUsize,
    /// All levels, if they have been built since.
    whole_chain: OnceLock<Vec<Texel>>,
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
        Self::from_rows([image.width(), image.height()], &|[_, y], row| {
            for (texel, &[r, g, b, a]) in row.iter_mut().zip(&pixels[y * width..]) {
                let [r, g, b] = [r, g, b].map(&decode);
                *texel = texel_from_unorm16([r, g, b, u16::from(a) * 257]);
            }
        })
    }

    /// A texture with all its levels. `fill` is asked for whole rows.
    pub(crate) fn from_rows(size: [u32; 2], fill: &Fill<'_>) -> Result<Self> {
        Inner::new(size, 0, fill).map(|inner| Self(Arc::new(inner)))
    }

    /// A texture that keeps `source`, if it is large, in place of its finest levels.
    pub(crate) fn from_source(size: [u32; 2], source: Source) -> Result<Self> {
        let is_large = |&level: &usize| {
            let [width, height] = levels::level_size(size, level).map(u64::from);
            width * height > MOST_EAGER_TEXELS.into()
        };
        let first_level = (0..2).take_while(is_large).count();
        let mut inner = Inner::new(size, first_level, &source)?;
        if first_level > 0 {
            let (reads, whole_chain) = Default::default();
            inner.deferred = Some(Deferred { source, reads, whole_chain });
        }
        Ok(Self(Arc::new(inner)))
    }

    /// The bytes of a whole chain of this size, or an error if no texture can have it.
    pub(crate) fn memory_for([width, height]: [u32; 2]) -> Result<u64> {
        ensure!(width > 0 && height > 0, "the texture has no pixels");
        if width.max(height) > MAX_TEXTURE_SIDE {
            return Err(Error::limit(format_args!(
                "the texture is {width}x{height}; the limit is {MAX_TEXTURE_SIDE} a side"
            )));
        }
        Ok((ChainLayout::new([width, height]).len_from(0) * size_of::<Texel>()) as u64)
    }

    /// Width and height in texels.
    pub fn size(&self) -> [u32; 2] {
        self.0.layout.size
    }

    /// Whether its alpha is 0 everywhere.
    pub(crate) fn is_clear(&self) -> bool {
        self.0.is_clear
    }

    #[inline]
    pub(crate) fn layout(&self) -> &ChainLayout {
        &self.0.layout
    }

    /// The texels that are in memory, and the number of the first. Those before it are deferred.
    #[inline]
    pub(crate) fn resident(&self) -> (&[Texel], u32) {
        let Inner { layout, texels, first_level, deferred, .. } = &*self.0;
        match deferred.as_ref().and_then(|deferred| deferred.whole_chain.get()) {
            Some(whole_chain) => (whole_chain, 0),
            None => (texels, layout.starts[*first_level]),
        }
    }

    /// Works out a deferred texel and the one after it.
    pub(crate) fn deferred_pair(&self, number: u32) -> [Texel; 2] {
        let evaluate = |deferred: &Deferred| self.0.layout.evaluate_pair(number, &deferred.source);
        self.0.deferred.as_ref().map(evaluate).unwrap_or_default()
    }

    /// Counts calls of [`deferred_pair`](Self::deferred_pair), until there are enough.
    pub(crate) fn count_deferred_reads(&self, reads: usize) {
        if let Some(deferred) = &self.0.deferred
            && !self.is_worth_building(deferred)
        {
            deferred.reads.fetch_add(reads, Relaxed);
        }
    }

    /// Builds the deferred levels if they have been read enough. A frame calls this before it starts.
    pub(crate) fn build_if_read_often(&self) {
        if let Some(deferred) = &self.0.deferred
            && deferred.whole_chain.get().is_none()
            && self.is_worth_building(deferred)
        {
            // The count starts again, so that other threads' frames do not build the same meanwhile.
            deferred.reads.store(0, Relaxed);
            if let Some(whole_chain) = self.0.layout.build(0, &deferred.source) {
                _ = deferred.whole_chain.set(whole_chain);
            }
        }
    }

    fn is_worth_building(&self, deferred: &Deferred) -> bool {
        deferred.reads.load(Relaxed) > self.0.layout.starts[1] as usize / TEXELS_PER_READ
    }
}

impl Inner {
    fn new(
        size @ [width, height]: [u32; 2],
        first_level: usize,
        top_level: &Fill<'_>,
    ) -> Result<Self> {
        Texture::memory_for(size)?;
        let layout = ChainLayout::new(size);
        let texels = layout.build(first_level, top_level).ok_or_else(|| {
            Error::limit(format_args!("not enough memory for a {width}x{height} texture"))
        })?;
        // From the end, where the first texel is the mean of all. A mean may round a trace to 0.
        let is_clear = |texels: &[Texel]| texels.iter().rev().all(|&[.., alpha]| alpha == 0);
        let mut row = vec![[0; 4]; width as usize];
        let is_clear = is_clear(&texels)
            && (0..height as usize).all(|y| {
                top_level([0, y], &mut row);
                is_clear(&row)
            });
        Ok(Self { layout, texels, first_level, deferred: None, is_clear })
    }
}

impl fmt::Debug for Texture {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Texture({}x{})", self.size()[0], self.size()[1])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_last_level_is_the_mean_in_linear_light() {
        let checker = RgbaImage::from_fn(8, 4, |x, y| [((x + y) % 2 * 255) as u8; 4].into());
        let texture = Texture::from_image(&checker).unwrap();
        assert_eq!(texture.layout().level_count, 4);
        assert_eq!(texture.resident().0.last(), Some(&[16384; 4]));
    }

    #[test]
    fn odd_sizes_keep_a_flat_colour_on_every_level() {
        let flat = RgbaImage::from_pixel(13, 5, [255, 0, 255, 255].into());
        let texture = Texture::from_image(&flat).unwrap();
        assert!(texture.resident().0.iter().all(|t| *t == [TEXEL_ONE, 0, TEXEL_ONE, TEXEL_ONE]));
    }

    #[test]
    fn deferred_texels_are_those_of_the_whole_chain_which_reading_builds() {
        let noise = |[x, y]: [usize; 2], out: &mut [Texel]| {
            for (x, texel) in (x..).zip(out) {
                *texel = [1, 2, 3, 4].map(|k| ((x * 7919 + y * y * 104_729) * k % 32768) as i16);
            }
        };
        for size in [[64, 32], [203, 77], [3, 301], [300, 1], [10, 10]] {
            let whole = Texture::from_rows(size, &noise).unwrap();
            let (whole, texture) =
                (whole.resident().0, Texture::from_source(size, Box::new(noise)).unwrap());
            texture.build_if_read_often();
            let (resident, first) = texture.resident();
            assert!(first > 0 && resident == &whole[first as usize..], "{size:?}");
            let mut number = 0;
            for level in 0..texture.0.first_level {
                let [width, height] = levels::level_size(size, level);
                for _ in 0..height {
                    for k in number..number + width {
                        assert_eq!(texture.deferred_pair(k), whole[k as usize..][..2], "{size:?}");
                    }
                    number += width + 1;
                }
            }
            texture.count_deferred_reads(whole.len());
            texture.build_if_read_often();
            assert!(texture.resident() == (whole, 0));
        }
    }
}
