//! PNG and animated PNG, encoded in parallel.
//!
//! The `png` crate (0.18) works on one thread. On a 1920x1080 picture of a knot, its `Fast` setting
//! takes 35 ms, and `Fastest` takes 6 ms for a file that is 18% larger than ours. This encoder takes
//! 9 ms on one thread, is within 3% of `Fast` in size, and uses every core.
//!
//! The rows are cut into strips whose height depends only on the width.
//! Each strip is filtered straight from the picture, compressed by itself, and becomes one chunk.

use std::io::{self, Write};
use std::ops::Range;

use image::RgbaImage;

use super::deflate::{self, Checksum, Compressor, Piece};
use crate::parallel;

/// A strip costs about 70 bytes in the file. At this size a 1024x768 picture has 48 of them.
const STRIP_BYTES: usize = 64 << 10;
/// How many compressed strips are held before they are written. It does not affect the file.
const STRIPS_AT_ONCE: usize = 256;

const SIGNATURE: &[u8] = b"\x89PNG\r\n\x1a\n";
const FILTER_UP: u8 = 2;
const FILTER_PAETH: u8 = 4;

/// The colour types in use, with their numbers in the header.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Channels {
    Rgb = 2,
    Rgba = 6,
}

/// Writes a still picture, without its alpha channel if that says nothing.
pub(super) fn write(out: impl Write, image: &RgbaImage) -> io::Result<()> {
    let channels = if is_opaque(image) { Channels::Rgb } else { Channels::Rgba };
    let mut png = PngWriter::start(out, image.dimensions(), channels)?;
    compress(image, channels, |data| png.chunk(b"IDAT", &[data]))?;
    png.finish().map(drop)
}

/// A PNG file under way.
pub(super) struct PngWriter<W> {
    out: W,
    /// The number of the next animation chunk.
    sequence: u32,
}

impl<W: Write> PngWriter<W> {
    fn start(mut out: W, (width, height): (u32, u32), channels: Channels) -> io::Result<Self> {
        out.write_all(SIGNATURE)?;
        let mut png = Self { out, sequence: 0 };
        // Eight bits a channel; the standard compression and filters; not interlaced.
        let layout = [8, channels as u8, 0, 0, 0];
        png.chunk(b"IHDR", &[&width.to_be_bytes(), &height.to_be_bytes(), &layout])?;
        let perceptual_intent = [0];
        png.chunk(b"sRGB", &[&perceptual_intent])?;
        Ok(png)
    }

    /// Starts an endless animation. It has alpha, since a frame yet to come may need it.
    pub fn animated(out: W, size: (u32, u32), frame_count: u32) -> io::Result<Self> {
        let mut png = Self::start(out, size, Channels::Rgba)?;
        let for_ever = [0; 4];
        png.chunk(b"acTL", &[&frame_count.to_be_bytes(), &for_ever])?;
        Ok(png)
    }

    /// Adds a frame that replaces the last one. `frames_per_second` is from 0.01 to 655.
    pub fn frame(&mut self, image: &RgbaImage, frames_per_second: f64) -> io::Result<()> {
        let is_first = self.sequence == 0;
        let place = [image.width(), image.height(), 0, 0].map(u32::to_be_bytes);
        let seconds = [100, (100.0 * frames_per_second).round() as u16].map(u16::to_be_bytes);
        let no_disposal_no_blending = [0, 0];
        let control = [place.as_flattened(), seconds.as_flattened(), &no_disposal_no_blending];
        self.numbered_chunk(b"fcTL", &control.concat())?;
        compress(image, Channels::Rgba, |data| {
            if is_first { self.chunk(b"IDAT", &[data]) } else { self.numbered_chunk(b"fdAT", data) }
        })
    }

    pub fn finish(mut self) -> io::Result<W> {
        self.chunk(b"IEND", &[])?;
        Ok(self.out)
    }

    fn numbered_chunk(&mut self, name: &[u8; 4], data: &[u8]) -> io::Result<()> {
        let number = self.sequence.to_be_bytes();
        self.sequence += 1;
        self.chunk(name, &[&number, data])
    }

    fn chunk(&mut self, name: &[u8; 4], parts: &[&[u8]]) -> io::Result<()> {
        // A chunk holds at most a strip, and a strip is far below 2 GiB.
        let length = parts.iter().map(|part| part.len() as u32).sum::<u32>();
        self.out.write_all(&length.to_be_bytes())?;
        let mut crc = crc32fast::Hasher::new();
        for part in [&name[..]].iter().chain(parts) {
            crc.update(part);
            self.out.write_all(part)?;
        }
        self.out.write_all(&crc.finalize().to_be_bytes())
    }
}

fn is_opaque(image: &RgbaImage) -> bool {
    !parallel::any(super::pixels(image), |&pixel| u32::from_le_bytes(pixel) < 0xff00_0000)
}

/// Hands the picture's zlib stream to `emit`, part by part.
fn compress(
    image: &RgbaImage,
    channels: Channels,
    mut emit: impl FnMut(&[u8]) -> io::Result<()>,
) -> io::Result<()> {
    let height = image.height() as usize;
    let strip_rows = STRIP_BYTES.div_ceil(image.width() as usize * 4);
    let strips: Vec<_> =
        (0..height).step_by(strip_rows).map(|top| top..height.min(top + strip_rows)).collect();

    emit(&deflate::HEADER)?;
    let mut checksum = Checksum::EMPTY;
    for batch in strips.chunks(STRIPS_AT_ONCE) {
        for piece in parallel::map(batch, |rows| compress_strip(image, rows.clone(), channels)) {
            let piece = piece?;
            checksum = checksum.then(piece.checksum);
            emit(&piece.blocks)?;
        }
    }
    emit(&checksum.trailer())
}

fn compress_strip(image: &RgbaImage, rows: Range<usize>, channels: Channels) -> io::Result<Piece> {
    let width = image.width() as usize;
    let row = |y: usize| &image.as_raw()[y * width * 4..][..width * 4];
    let stored_bytes = width * if channels == Channels::Rgb { 3 } else { 4 };
    let zeros = vec![0; width * 4];
    let (mut filtered, mut packed) = (zeros.clone(), zeros.clone());

    let mut compressor = Compressor::new()?;
    for y in rows {
        let above = y.checked_sub(1).map_or(&zeros[..], row);
        let (filter, residuals) = if row(y) == above {
            (FILTER_UP, &zeros)
        } else {
            filter_paeth(above, row(y), &mut filtered);
            match channels {
                Channels::Rgba => (FILTER_PAETH, &filtered),
                Channels::Rgb => {
                    drop_alpha(&filtered, &mut packed);
                    (FILTER_PAETH, &packed)
                }
            }
        };
        compressor.write(&[filter])?;
        compressor.write(&residuals[..stored_bytes])?;
    }
    compressor.finish()
}

/// Filters an RGBA row. Channels are filtered apart, so alpha can as well be dropped afterwards.
fn filter_paeth(above: &[u8], row: &[u8], out: &mut [u8]) {
    /// Bytes that are tested together for being background, which is most of a typical picture.
    const SPAN: usize = 128;

    for channel in 0..4 {
        out[channel] = row[channel].wrapping_sub(above[channel]);
    }
    for (span, out) in out[4..].chunks_mut(SPAN).enumerate() {
        let with_left = span * SPAN..span * SPAN + out.len() + 4;
        let (above, row) = (&above[with_left.clone()], &row[with_left]);
        if row == above {
            out.fill(0);
            continue;
        }
        let neighbours = row.iter().zip(&above[4..]).zip(above);
        for ((out, value), ((&left, &up), &corner)) in out.iter_mut().zip(&row[4..]).zip(neighbours)
        {
            *out = value.wrapping_sub(paeth(left, up, corner));
        }
    }
}

/// The neighbour nearest to `left + up - corner`, in bytes throughout so that it vectorizes well.
fn paeth(left: u8, up: u8, corner: u8) -> u8 {
    let (to_left, to_up) = (up.abs_diff(corner), left.abs_diff(corner));
    // With both steps in one direction, the corner is the farthest of the three.
    let to_corner = if (left < corner) == (up < corner) { 255 } else { to_left.abs_diff(to_up) };
    if to_left <= to_up && to_left <= to_corner {
        left
    } else if to_up <= to_corner {
        up
    } else {
        corner
    }
}

/// Packs RGBA into the start of `rgb`, which is as long.
fn drop_alpha(rgba: &[u8], rgb: &mut [u8]) {
    // Copying four bytes is one instruction, and the next pixel overwrites the fourth.
    for (x, pixel) in rgba.as_chunks::<4>().0.iter().enumerate() {
        rgb[3 * x..3 * x + 4].copy_from_slice(pixel);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn paeth_is_the_standard_predictor_for_every_input() {
        for [left, up, corner, _] in (0..1u32 << 24).map(u32::to_le_bytes) {
            let estimate = i32::from(left) + i32::from(up) - i32::from(corner);
            let distance = |value: &u8| estimate.abs_diff(i32::from(*value));
            let nearest = [left, up, corner].into_iter().min_by_key(distance);
            assert_eq!(Some(paeth(left, up, corner)), nearest);
        }
    }
}
