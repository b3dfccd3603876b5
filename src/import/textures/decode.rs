//! From an image file's bytes to 8-bit pixels, by content and with the same result on every CPU.

use std::io::Cursor;
use std::panic::{AssertUnwindSafe, catch_unwind};

use image::{ImageDecoder, ImageFormat, ImageReader};
use zune_jpeg::JpegDecoder;
use zune_jpeg::zune_core::bytestream::ZCursor;
use zune_jpeg::zune_core::colorspace::ColorSpace;
use zune_jpeg::zune_core::options::DecoderOptions;

use crate::error::{Error, Result};
use crate::import::format::refuse_lfs_pointer;

/// Grey, grey and alpha, RGB or RGBA, top row first.
pub struct Pixels {
    pub size: [u32; 2],
    channels: usize,
    bytes: Vec<u8>,
}

impl Pixels {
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

    /// Fills `row` with what `convert` makes of the RGBA of each pixel in row `y`.
    #[inline]
    pub fn map_row<T>(&self, y: usize, row: &mut [T], convert: impl Fn([u8; 4]) -> T) {
        fn map<const N: usize, T>(bytes: &[u8], row: &mut [T], convert: impl Fn([u8; 4]) -> T) {
            for (out, pixel) in row.iter_mut().zip(bytes.as_chunks::<N>().0) {
                *out = convert(to_rgba(pixel));
            }
        }
        let bytes = &self.bytes[y * self.size[0] as usize * self.channels..];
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

/// Width and height, from the header alone.
pub fn size(file: &[u8]) -> Result<[u32; 2]> {
    guarded(|| match format(file)? {
        ImageFormat::Jpeg => jpeg_decoder(file).map(|(_, size)| size),
        format => Ok(decoder(file, format)?.dimensions().into()),
    })
}

/// The whole image. Check its [`size`] first.
pub fn decode(file: &[u8]) -> Result<Pixels> {
    guarded(|| match format(file)? {
        ImageFormat::Jpeg => decode_jpeg(file),
        format => decode_with(decoder(file, format)?),
    })
}

/// A decoder that panics on a damaged file costs only that texture.
fn guarded<T>(decode: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(decode)).unwrap_or_else(|_| Err(damaged("the decoder failed")))
}

fn format(file: &[u8]) -> Result<ImageFormat> {
    use ImageFormat::{Bmp, Gif, Jpeg, Png, Tga, Tiff, WebP};
    refuse_lfs_pointer(file)?;
    let unsupported = |kind: &str| Err(Error::format(format_args!("it is {kind}")));
    match (file, image::guess_format(file)) {
        (_, Ok(format @ (Png | Jpeg | Gif | Bmp | WebP | Tiff))) => Ok(format),
        // TGA has no signature, only a palette flag and an image type that few values can have.
        ([_, 0 | 1, 1..=3 | 9..=11, ..], _) => Ok(Tga),
        (_, Ok(format)) => unsupported(&format!("in an unsupported format, {format:?}")),
        ([], _) => unsupported("empty"),
        _ if file.starts_with(b"\xabKTX") => unsupported("in an unsupported format, KTX"),
        _ => unsupported("not a PNG, JPEG, TGA, BMP, GIF, WebP or TIFF image"),
    }
}

fn decoder(file: &[u8], format: ImageFormat) -> Result<impl ImageDecoder> {
    let mut reader = ImageReader::with_format(Cursor::new(file), format);
    let mut limits = image::Limits::default();
    // The largest texture in 16-bit RGBA, twice over for decoders that keep a copy.
    limits.max_alloc = Some(4 << 30);
    reader.limits(limits);
    reader.into_decoder().map_err(damaged)
}

fn decode_with(decoder: impl ImageDecoder) -> Result<Pixels> {
    let (size, color) = (decoder.dimensions().into(), decoder.color_type());
    let mut bytes = zeroed(decoder.total_bytes() as usize)?;
    decoder.read_image(&mut bytes).map_err(damaged)?;
    match color.bytes_per_pixel() / color.channel_count() {
        2 => narrow(&mut bytes, |wide| ((u32::from(u16::from_ne_bytes(wide)) + 128) / 257) as u8),
        4 => narrow(&mut bytes, |wide| (f32::from_ne_bytes(wide) * 255.0 + 0.5) as u8),
        _ => {}
    }
    Ok(Pixels { size, channels: color.channel_count().into(), bytes })
}

/// Turns components of `N` bytes into single bytes, in place.
fn narrow<const N: usize>(bytes: &mut Vec<u8>, to_byte: impl Fn([u8; N]) -> u8) {
    let count = bytes.len() / N;
    for k in 0..count {
        bytes[k] = to_byte(bytes.as_chunks().0[k]);
    }
    bytes.truncate(count);
}

type Jpeg<'a> = JpegDecoder<ZCursor<&'a [u8]>>;

fn jpeg_decoder(file: &[u8]) -> Result<(Jpeg<'_>, [u32; 2])> {
    // The decoder does not promise that its vector kernels agree, so only the plain ones may run.
    let options = DecoderOptions::default().set_use_unsafe(false).set_strict_mode(false);
    let options = options.set_max_width(usize::MAX).set_max_height(usize::MAX);
    let mut decoder = JpegDecoder::new_with_options(ZCursor::new(file), options);
    decoder.decode_headers().map_err(damaged)?;
    let is_grey = decoder.input_colorspace() == Some(ColorSpace::Luma);
    let color = if is_grey { ColorSpace::Luma } else { ColorSpace::RGB };
    decoder.set_options(options.jpeg_set_out_colorspace(color));
    let info = decoder.info().ok_or_else(|| damaged("no frame header"))?;
    Ok((decoder, [info.width, info.height].map(u32::from)))
}

fn decode_jpeg(file: &[u8]) -> Result<Pixels> {
    let (mut decoder, size) = jpeg_decoder(file)?;
    let channels = decoder.output_colorspace().map_or(3, |color| color.num_components());
    let mut bytes = zeroed(size[0] as usize * size[1] as usize * channels)?;
    decoder.decode_into(&mut bytes).map_err(damaged)?;
    Ok(Pixels { size, channels, bytes })
}

fn zeroed(len: usize) -> Result<Vec<u8>> {
    bytemuck::try_zeroed_vec(len).map_err(|()| Error::limit("there is not enough memory for it"))
}

fn damaged(why: impl std::fmt::Display) -> Error {
    Error::format(format_args!("it cannot be decoded ({})", why.to_string().trim()))
}
