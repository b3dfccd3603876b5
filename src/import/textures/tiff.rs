//! The kinds of TIFF that `image` refuses: palette, grey with alpha or under 8 bits, and YCbCr.
//! The `tiff` crate below it gives their samples, and they are turned into colours here.

use std::borrow::Cow;
use std::io::Cursor;

use tiff::decoder::{Decoder, DecodingResult, Limits};
use tiff::tags::Tag;

use super::pixels::{Pixels, zeroed};
use crate::error::Result;
use crate::import::decoder::damaged;

/// Values of the PhotometricInterpretation tag.
const BLACK_IS_ZERO: u8 = 1;
const PALETTE: u8 = 3;
const YCBCR: u8 = 6;

/// A TIFF of one of those kinds.
pub struct UncommonTiff<'a> {
    file: &'a [u8],
    pub size: [u32; 2],
    kind: Kind,
    bits: usize,
    samples: usize,
}

enum Kind {
    /// All the reds, then the greens, then the blues, in 16 bits.
    Palette(Vec<u16>),
    Grey,
    YCbCr,
}

impl<'a> UncommonTiff<'a> {
    /// `None` for any other TIFF, and for a damaged one.
    pub fn open(file: &'a [u8]) -> Option<Self> {
        let mut decoder = Decoder::new(Cursor::new(file)).ok()?;
        let mut first = |tag| decoder.find_tag_unsigned_vec::<u8>(tag).ok()??.first().copied();
        let [bits, samples] = [Tag::BitsPerSample, Tag::SamplesPerPixel]
            .map(|tag| usize::from(first(tag).unwrap_or(1)));
        let kind = match (first(Tag::PhotometricInterpretation)?, bits, samples) {
            (PALETTE, 1 | 2 | 4 | 8, 1) | (PALETTE, 8, 2) => {
                Kind::Palette(decoder.get_tag_u16_vec(Tag::ColorMap).ok()?)
            }
            (BLACK_IS_ZERO, 8 | 16, 2) | (..=BLACK_IS_ZERO, 2 | 4, 1) => Kind::Grey,
            (YCBCR, 8, 3) => Kind::YCbCr,
            _ => return None,
        };
        Some(Self { file, size: decoder.dimensions().ok()?.into(), kind, bits, samples })
    }

    pub fn decode(&self) -> Result<Pixels> {
        let file = match self.kind {
            Kind::Palette(_) => Cow::Owned(retagged_as_grey(self.file)?),
            _ => Cow::Borrowed(self.file),
        };
        let decoder = Decoder::new(Cursor::new(&*file)).map_err(damaged)?;
        // The size was checked against our own limit, which is higher than the crate's.
        let mut limits = Limits::default();
        limits.decoding_buffer_size = 1 << 30;
        let mut data = DecodingResult::U8(Vec::new());
        let layout =
            decoder.with_limits(limits).read_image_to_buffer(&mut data).map_err(damaged)?;
        let data = match data {
            DecodingResult::U8(bytes) => bytes,
            DecodingResult::U16(wide) => wide.into_iter().map(narrow).collect(),
            _ => return Err(damaged("its samples are not unsigned integers")),
        };

        let ([width, height], bits) = (self.size.map(|side| side as usize), self.bits.min(8));
        let interleaved = self.samples / layout.planes.max(1);
        let row_len = (width * interleaved * bits).div_ceil(8);
        let largest = u8::MAX >> (8 - bits);
        let sample = |x: usize, y: usize, k: usize| {
            let (row, bit) =
                (k / interleaved * height + y, (x * interleaved + k % interleaved) * bits);
            let byte = data.get(row * row_len + bit / 8).copied().unwrap_or(0);
            byte >> (8 - bits - bit % 8) & largest
        };

        let mut bytes = zeroed(width * height * 4)?;
        for (index, pixel) in bytes.as_chunks_mut().0.iter_mut().enumerate() {
            let sample = |k| sample(index % width, index / width, k);
            let [r, g, b] = match &self.kind {
                Kind::Palette(map) => [0, 1, 2].map(|channel| {
                    map.get((channel << bits) + usize::from(sample(0))).map_or(0, |&c| narrow(c))
                }),
                Kind::Grey => [sample(0) * (u8::MAX / largest); 3],
                Kind::YCbCr => ycbcr_to_rgb([0, 1, 2].map(sample)),
            };
            *pixel = [r, g, b, if self.samples == 2 { sample(1) } else { u8::MAX }];
        }
        Ok(Pixels::new(self.size, 4, bytes))
    }
}

fn narrow(wide: u16) -> u8 {
    ((u32::from(wide) + 128) / 257) as u8
}

/// Full-range BT.601, which is TIFF's default and JPEG's.
fn ycbcr_to_rgb(ycbcr: [u8; 3]) -> [u8; 3] {
    let [y, cb, cr] = ycbcr.map(f32::from);
    let (cb, cr) = (cb - 128.0, cr - 128.0);
    [y + 1.402 * cr, y - 0.344_136 * cb - 0.714_136 * cr, y + 1.772 * cb].map(|c| (c + 0.5) as u8)
}

/// The `tiff` crate reads no palette image, but it reads the same indices as grey levels.
fn retagged_as_grey(file: &[u8]) -> Result<Vec<u8>> {
    let mut decoder = Decoder::new(Cursor::new(file)).map_err(damaged)?;
    let directory = decoder.ifd_pointer().map_or(0, |pointer| pointer.0 as usize);
    let is_big_endian = file.starts_with(b"MM");
    let short = |value: u16| if is_big_endian { value.to_be_bytes() } else { value.to_le_bytes() };
    // BigTIFF widens a directory's count, and an entry's count and value.
    let is_big_tiff = file[2..].starts_with(&short(43));
    let (count_len, entry_len, value_at) = if is_big_tiff { (8, 20, 12) } else { (2, 12, 8) };

    let mut copy = file.to_vec();
    let entries = copy.get_mut(directory.saturating_add(count_len)..).unwrap_or_default();
    let tag = short(Tag::PhotometricInterpretation.to_u16());
    let entry = entries.chunks_exact_mut(entry_len).find(|entry| entry.starts_with(&tag));
    let value = entry.and_then(|entry| entry[value_at..].iter_mut().find(|byte| **byte == PALETTE));
    *value.ok_or_else(|| damaged("its directory is broken"))? = BLACK_IS_ZERO;
    Ok(copy)
}
