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
mod pixels;
mod weighted;

use std::collections::BTreeMap;
use std::fmt;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock};

pub(crate) use chain::ChainLayout;
use image::RgbaImage;
use levels::Fill;
pub(crate) use levels::{TEXEL_ONE, Texel, texel_from_unorm16};
pub(crate) use pixels::{Pixels, TopLevel};
pub(crate) use weighted::LEAST_WEIGHT;

use super::srgb8_to_unorm16;
use crate::error::{Error, Result, ensure};
use crate::simd::{LANES, LaneSet};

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
    /// Its [weighted](Texture::weighted) copies, by the least alpha that is solid.
    weighted: Mutex<BTreeMap<Option<i16>, Texture>>,
}

/// The levels before the first that was built.
struct Deferred {
    source: TopLevel,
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
    pub(crate) fn from_top_level(source: TopLevel) -> Result<Self> {
        let size = source.size();
        let is_large = |&level: &usize| {
            let [width, height] = levels::level_size(size, level).map(u64::from);
            width * height > MOST_EAGER_TEXELS.into()
        };
        let first_level = (0..2).take_while(is_large).count();
        let mut inner = Inner::new(size, first_level, &|at, out| source.fill(at, out))?;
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

    /// For each of `lanes`, works out the deferred texel with its number and the one after it.
    pub(crate) fn deferred_pairs(
        &self,
        numbers: &[u32; LANES],
        lanes: LaneSet,
    ) -> [[Texel; 2]; LANES] {
        let Some(deferred) = &self.0.deferred else { return Default::default() };
        // Once there are enough, the threads stop contending for the counter.
        if !self.is_worth_building(deferred) {
            deferred.reads.fetch_add(lanes.0.count_ones() as usize, Relaxed);
        }
        self.0.layout.evaluate_pairs(&deferred.source, numbers, lanes)
    }

    /// Whether both are clones of one texture.
    pub(crate) fn is(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }

    /// Builds the deferred levels if they have been read enough. A frame calls this before it starts.
    pub(crate) fn build_if_read_often(&self) {
        if let Some(deferred) = &self.0.deferred
            && deferred.whole_chain.get().is_none()
            && self.is_worth_building(deferred)
        {
            // The count starts again, so that other threads' frames do not build the same meanwhile.
            deferred.reads.store(0, Relaxed);
            if let Some(whole_chain) =
                self.0.layout.build(0, &|at, out| deferred.source.fill(at, out))
            {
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
        Ok(Self {
            layout,
            texels,
            first_level,
            deferred: None,
            is_clear,
            weighted: Mutex::default(),
        })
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
    fn halving_rounds_the_mean_of_four() {
        let levels = [0, 1, 2, 3, 16_383, TEXEL_ONE - 1, TEXEL_ONE];
        for k in 0..levels.len().pow(4) {
            let [a, b, c, d] =
                [0, 1, 2, 3].map(|digit| [levels[k / levels.len().pow(digit) % levels.len()]; 4]);
            let (mut mean, sum) =
                ([[0; 4]], [a, b, c, d].iter().map(|t| i32::from(t[0])).sum::<i32>());
            levels::halve(&[a, b], &[c, d], &mut mean);
            assert_eq!(mean, [[((sum + 2) / 4) as i16; 4]]);
        }
    }

    #[test]
    fn odd_sizes_keep_a_flat_colour_on_every_level() {
        let flat = RgbaImage::from_pixel(13, 5, [255, 0, 255, 255].into());
        let texture = Texture::from_image(&flat).unwrap();
        assert!(texture.resident().0.iter().all(|t| *t == [TEXEL_ONE, 0, TEXEL_ONE, TEXEL_ONE]));
    }

    #[test]
    fn deferred_texels_are_those_of_the_whole_chain_which_reading_builds() {
        for size in [[64, 32], [203, 77], [3, 301], [300, 1], [10, 10]] {
            let noise = (0..size[0] * size[1] * 3)
                .map(|k: u32| (k.wrapping_mul(k).wrapping_mul(0x9e37_79b9) >> 24) as u8);
            let pixels = Arc::new(Pixels::new(size, 3, noise.collect()));
            let top = TopLevel::of_colors(&pixels);
            let whole = Texture::from_rows(size, &|at, out| top.fill(at, out)).unwrap();
            let (whole, texture) = (whole.resident().0, Texture::from_top_level(top).unwrap());
            texture.build_if_read_often();
            let (resident, first) = texture.resident();
            assert!(first > 0 && resident == &whole[first as usize..], "{size:?}");
            let mut number = 0;
            for level in 0..texture.0.first_level {
                let [width, height] = levels::level_size(size, level);
                for _ in 0..height {
                    for k in number..number + width {
                        assert_eq!(
                            texture.deferred_pairs(&[k; LANES], LaneSet(1))[0],
                            whole[k as usize..][..2],
                            "{size:?}"
                        );
                    }
                    number += width + 1;
                }
            }
            texture.build_if_read_often();
            assert!(texture.resident() == (whole, 0));
        }
    }
}
