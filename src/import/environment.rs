//! Radiance files (`.hdr`), as environments.

use std::io::Cursor;
use std::path::Path;

use image::codecs::hdr::HdrDecoder;
use image::{ImageDecoder, Rgb32FImage};

use super::decoder::{damaged, guarded};
use super::limits;
use super::source::refuse_lfs_pointer;
use crate::error::{Error, Result};
use crate::scene::Environment;

/// Those of the largest panoramas that are sold, 16,384 by 8,192.
const MOST_PIXELS: usize = 1 << 27;

impl Environment {
    /// Reads an equirectangular Radiance file (`.hdr`), oriented as for [`from_image`](Self::from_image).
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let file = std::fs::File::open(path).map_err(|error| Error::io("open", path, &error))?;
        let read = || Self::from_radiance(&limits::read_whole(file, None)?);
        read().map_err(|error| error.in_file(path))
    }

    /// The same, from the file's content.
    pub fn from_radiance(file: &[u8]) -> Result<Self> {
        Self::from_image(&decode(file)?)
    }
}

fn decode(file: &[u8]) -> Result<Rgb32FImage> {
    refuse_lfs_pointer(file)?;
    if !file.starts_with(b"#?") {
        let kind = match image::guess_format(file) {
            Ok(format) => format!("this image is {format:?}"),
            Err(_) => "this is none".into(),
        };
        return Err(Error::format(format_args!(
            "an environment must be a Radiance .hdr file, and {kind}"
        )));
    }
    guarded(|| {
        // The lenient decoder takes `#?RGBE` too.
        let decoder = HdrDecoder::new_nonstrict(Cursor::new(file)).map_err(damaged)?;
        let (width, height) = decoder.dimensions();
        limits::check(u64::from(width) * u64::from(height), MOST_PIXELS, "pixels")?;
        let mut numbers: Vec<f32> = limits::zeroed(width as usize * height as usize * 3)?;
        decoder.read_image(bytemuck::cast_slice_mut(&mut numbers)).map_err(
            |error| match error {
                image::ImageError::IoError(_) => damaged("it is truncated"),
                other => damaged(other),
            },
        )?;
        Rgb32FImage::from_raw(width, height, numbers).ok_or_else(|| damaged("its size is wrong"))
    })
}
