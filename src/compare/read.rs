//! Reading a picture to compare.

use std::fs::File;
use std::io::{Cursor, Read};
use std::path::Path;

use image::{ImageError, ImageReader, Limits, RgbaImage};

use crate::{Error, Result};

const MAX_SIDE: u32 = 16_384;
/// The largest picture at 16 bits a channel, with room for a file's overhead.
const MAX_BYTES: u64 = 9 * (MAX_SIDE as u64).pow(2);
/// Enough of a file to tell what it is.
const HEAD_BYTES: u64 = 64;

/// Reads a picture as 8-bit RGBA, whatever its bit depth or palette.
///
/// The format is told from the content, not the name. A side may be at most 16,384 pixels.
pub fn read_image(path: impl AsRef<Path>) -> Result<RgbaImage> {
    let path = path.as_ref();
    let unreadable = |error| Error::io("read", path, &error);
    let mut file = File::open(path).map_err(unreadable)?;
    let mut bytes = Vec::new();
    file.by_ref().take(HEAD_BYTES).read_to_end(&mut bytes).map_err(unreadable)?;
    let format =
        image::guess_format(&bytes).map_err(|_| Error::format(what_else(&bytes)).in_file(path))?;
    file.take(MAX_BYTES).read_to_end(&mut bytes).map_err(unreadable)?;

    let mut limits = Limits::default();
    limits.max_image_width = Some(MAX_SIDE);
    limits.max_image_height = Some(MAX_SIDE);
    limits.max_alloc = Some(MAX_BYTES);
    let mut reader = ImageReader::with_format(Cursor::new(&bytes[..]), format);
    reader.limits(limits);
    Ok(reader.decode().map_err(|error| undecodable(&error).in_file(path))?.into_rgba8())
}

fn what_else(head: &[u8]) -> &'static str {
    match head.trim_ascii_start() {
        [] => "the file is empty",
        text if text.starts_with(b"version https://git-lfs") => {
            "this is a Git LFS pointer, not the image; run `git lfs pull`"
        }
        [b'<', ..] => "this is a web page or XML, not an image",
        [0x89, b'P', b'N', b'G', ..] => "this PNG is cut short, or its line ends were converted",
        _ => "this is not an image in a known format",
    }
}

fn undecodable(error: &ImageError) -> Error {
    match error {
        ImageError::Limits(_) => {
            Error::limit(format_args!("the image is larger than {MAX_SIDE}x{MAX_SIDE}"))
        }
        _ => Error::format(format_args!("cannot decode the image: {error}")),
    }
}
