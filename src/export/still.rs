//! Single pictures, and the choice of format.

use std::io::Write;
use std::path::Path;

use image::codecs::jpeg::JpegEncoder;
use image::codecs::webp::WebPEncoder;
use image::{ExtendedColorType, GenericImageView, Rgb, RgbaImage};

use super::file::{StagedFile, write_error};
use super::{gif, png};
use crate::error::ensure;
use crate::{Error, Result};

const JPEG_QUALITY: u8 = 92;

/// A format that pictures can be written in.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ImageFormat {
    /// Lossless, marked as sRGB. A fully opaque picture is stored without alpha.
    Png,
    /// Quality 92 with no chroma subsampling. What is transparent is laid over white.
    Jpeg,
    /// Lossless WebP.
    Webp,
    /// At most 256 colours. A pixel is transparent if its alpha is below a half, else opaque.
    Gif,
}

impl ImageFormat {
    /// The format that a file name's ending stands for, in any letter case.
    pub fn from_path(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
            Some("png") => Ok(Self::Png),
            Some("jpg" | "jpeg") => Ok(Self::Jpeg),
            Some("webp") => Ok(Self::Webp),
            Some("gif") => Ok(Self::Gif),
            _ => {
                let cause = "an image's name must end in .png, .jpg, .jpeg, .webp or .gif";
                Err(Error::invalid(cause).in_file(path))
            }
        }
    }

    /// The usual ending of a file's name, without the dot.
    pub fn extension(self) -> &'static str {
        match self {
            Self::Png => "png",
            Self::Jpeg => "jpg",
            Self::Webp => "webp",
            Self::Gif => "gif",
        }
    }

    /// Whether a transparent background stays transparent.
    pub fn keeps_alpha(self) -> bool {
        self != Self::Jpeg
    }

    pub(super) fn check_size(self, (width, height): (u32, u32)) -> Result<()> {
        ensure!(width > 0 && height > 0, "a picture of {width}x{height} has no pixels to write");
        let (name, max_side) = match self {
            // The format allows more, but a row must fit in a chunk.
            Self::Png => ("PNG", 1 << 24),
            Self::Jpeg => ("JPEG", 65_535),
            Self::Webp => ("WebP", 16_384),
            Self::Gif => ("GIF", 65_535),
        };
        if width.max(height) > max_side {
            return Err(Error::limit(format_args!(
                "{width}x{height} is too large for {name}, whose sides are at most {max_side}"
            )));
        }
        Ok(())
    }
}

/// Writes a picture to a file, whole or not at all, in the format that its name ends in.
pub fn save(image: &RgbaImage, path: impl AsRef<Path>) -> Result<()> {
    let path = path.as_ref();
    save_as(image, path, ImageFormat::from_path(path)?)
}

pub(crate) fn save_as(image: &RgbaImage, path: &Path, format: ImageFormat) -> Result<()> {
    let mut file = StagedFile::create(path)?;
    write_image(&mut file, image, format).map_err(|error| error.in_file(path))?;
    file.commit()
}

/// Encodes a picture into `out`, and flushes it. PNGs are encoded in the current rayon pool.
pub fn write_image(mut out: impl Write, image: &RgbaImage, format: ImageFormat) -> Result<()> {
    format.check_size(image.dimensions())?;
    let written = match format {
        ImageFormat::Png => png::write(&mut out, image),
        ImageFormat::Gif => gif::write(&mut out, image),
        ImageFormat::Jpeg => out.write_all(&encode_jpeg(image)?),
        ImageFormat::Webp => out.write_all(&encode_webp(image)?),
    };
    written.and_then(|()| out.flush()).map_err(write_error)
}

fn encode_jpeg(image: &RgbaImage) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    JpegEncoder::new_with_quality(&mut bytes, JPEG_QUALITY)
        .encode_image(&OverWhite(image))
        .map_err(Error::format)?;
    Ok(bytes)
}

fn encode_webp(image: &RgbaImage) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let pixels = super::pixels(image).as_flattened();
    WebPEncoder::new_lossless(&mut bytes)
        .encode(pixels, image.width(), image.height(), ExtendedColorType::Rgba8)
        .map_err(Error::format)?;
    Ok(bytes)
}

/// A picture as a browser shows it on a white page: blended in sRGB.
struct OverWhite<'a>(&'a RgbaImage);

impl GenericImageView for OverWhite<'_> {
    type Pixel = Rgb<u8>;

    fn dimensions(&self) -> (u32, u32) {
        self.0.dimensions()
    }

    fn get_pixel(&self, x: u32, y: u32) -> Rgb<u8> {
        let [red, green, blue, alpha] = self.0.get_pixel(x, y).0.map(u32::from);
        Rgb([red, green, blue].map(|level| (255 - ((255 - level) * alpha + 127) / 255) as u8))
    }
}
