//! From an image file's bytes to 8-bit pixels, by content and with the same result on every CPU.

use std::io::Cursor;

use image::{ImageDecoder, ImageFormat, ImageReader};
use zune_jpeg::JpegDecoder;
use zune_jpeg::zune_core::colorspace::ColorSpace;
use zune_jpeg::zune_core::options::DecoderOptions;

use super::ktx2;
use super::pixels::{Pixels, zeroed};
use super::tiff::UncommonTiff;
use crate::error::{Error, Result};
use crate::import::decoder::{damaged, guarded};
use crate::import::source::refuse_lfs_pointer;

/// Width and height, from the header alone.
pub fn size(file: &[u8]) -> Result<[u32; 2]> {
    if file.starts_with(ktx2::SIGNATURE) {
        return ktx2::size(file);
    }
    guarded(|| match format(file)? {
        ImageFormat::Jpeg => jpeg_decoder(file).map(|(_, size)| size),
        ImageFormat::Tiff if let Some(tiff) = UncommonTiff::open(file) => Ok(tiff.size),
        format => Ok(decoder(file, format)?.dimensions().into()),
    })
}

/// The whole image. Check its [`size`] first.
pub fn decode(file: &[u8]) -> Result<Pixels> {
    if file.starts_with(ktx2::SIGNATURE) {
        return guarded(|| ktx2::decode(file));
    }
    guarded(|| match format(file)? {
        ImageFormat::Jpeg => decode_jpeg(file),
        ImageFormat::Tiff if let Some(tiff) = UncommonTiff::open(file) => tiff.decode(),
        format => decode_with(decoder(file, format)?),
    })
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
        _ if file.starts_with(b"\xabKTX") => unsupported("in an unsupported format, KTX 1"),
        _ => unsupported("not a PNG, JPEG, TGA, BMP, GIF, WebP, TIFF or KTX2 image"),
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
    Ok(Pixels::new(size, color.channel_count().into(), bytes))
}

/// Turns components of `N` bytes into single bytes, in place.
fn narrow<const N: usize>(bytes: &mut Vec<u8>, to_byte: impl Fn([u8; N]) -> u8) {
    let count = bytes.len() / N;
    for k in 0..count {
        bytes[k] = to_byte(bytes.as_chunks().0[k]);
    }
    bytes.truncate(count);
}

type Jpeg<'a> = JpegDecoder<Cursor<&'a [u8]>>;

fn jpeg_decoder(file: &[u8]) -> Result<(Jpeg<'_>, [u32; 2])> {
    // The decoder does not promise that its vector kernels agree, so only the plain ones may run.
    let options = DecoderOptions::default().set_use_unsafe(false).set_strict_mode(false);
    let options = options.set_max_width(usize::MAX).set_max_height(usize::MAX);
    let mut decoder = JpegDecoder::new_with_options(Cursor::new(file), options);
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
    Ok(Pixels::new(size, channels, bytes))
}
