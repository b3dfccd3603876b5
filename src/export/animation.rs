//! Animated PNG and GIF, written a frame at a time.

use std::fmt;
use std::path::{Path, PathBuf};

use image::RgbaImage;

use super::file::{StagedFile, write_error};
use super::gif::GifWriter;
use super::png::PngWriter;
use super::still::ImageFormat;
use crate::error::ensure;
use crate::{Error, Result};

/// An animated PNG or GIF that loops for ever.
///
/// Frames are encoded as they come, so memory does not grow with their number. The file appears
/// on [`finish`](Self::finish); an animation that is dropped earlier leaves nothing behind.
#[must_use = "the file is discarded unless it is finished"]
pub struct Animation {
    path: PathBuf,
    writer: Writer,
    size: (u32, u32),
    frame_count: u32,
    frames_per_second: f64,
    frames_written: u32,
}

enum Writer {
    Png(PngWriter<StagedFile>),
    Gif(GifWriter<StagedFile>),
}

impl Animation {
    /// Starts a `.png` or `.gif` file of `frame_count` frames, each of `size` (width, height).
    ///
    /// The rate is from 0.01 frames a second to 500 for PNG, and to 50 for GIF, whose players
    /// slow down anything faster.
    pub fn create(
        path: impl AsRef<Path>,
        size: (u32, u32),
        frame_count: u32,
        frames_per_second: f64,
    ) -> Result<Self> {
        let format = ImageFormat::from_path(&path).map_err(|_| {
            Error::invalid("an animation's name must end in .png or .gif").in_file(path.as_ref())
        })?;
        Self::create_as(path, format, size, frame_count, frames_per_second)
    }

    /// The same in this format, whatever the file's name.
    pub fn create_as(
        path: impl AsRef<Path>,
        format: ImageFormat,
        size: (u32, u32),
        frame_count: u32,
        frames_per_second: f64,
    ) -> Result<Self> {
        let path = path.as_ref().to_owned();
        let writer = Writer::start(&path, format, size, frame_count, frames_per_second)
            .map_err(|error| error.in_file(&path))?;
        Ok(Self { path, writer, size, frame_count, frames_per_second, frames_written: 0 })
    }

    /// Adds the next frame, which replaces the one before it, transparent pixels included.
    pub fn push(&mut self, frame: &RgbaImage) -> Result<()> {
        self.check_next(frame).map_err(|error| error.in_file(&self.path))?;
        // A GIF counts in hundredths of a second. Rounding each frame's start, not its length,
        // keeps the rate right on average.
        let start = |frame: u32| (100.0 * f64::from(frame) / self.frames_per_second).round();
        let centiseconds = start(self.frames_written + 1) - start(self.frames_written);
        match &mut self.writer {
            Writer::Png(png) => png.frame(frame, self.frames_per_second),
            Writer::Gif(gif) => gif.frame(frame, centiseconds as u16),
        }
        .map_err(write_error)?;
        self.frames_written += 1;
        Ok(())
    }

    /// Completes the file and gives it its name. This fails if frames are missing.
    pub fn finish(self) -> Result<()> {
        let Self { frames_written, frame_count, .. } = self;
        if frames_written < frame_count {
            let cause = format!("the animation has {frames_written} of its {frame_count} frames");
            return Err(Error::invalid(cause).in_file(&self.path));
        }
        let file = match self.writer {
            Writer::Png(png) => png.finish(),
            Writer::Gif(gif) => gif.finish(),
        };
        file.map_err(write_error)?.commit()
    }

    fn check_next(&self, frame: &RgbaImage) -> Result<()> {
        let Self { frame_count, size: (width, height), .. } = *self;
        ensure!(self.frames_written < frame_count, "all {frame_count} frames are written already");
        ensure!(
            frame.dimensions() == self.size,
            "a frame of {}x{} does not fit an animation of {width}x{height}",
            frame.width(),
            frame.height()
        );
        Ok(())
    }
}

impl Writer {
    fn start(
        path: &Path,
        format: ImageFormat,
        size: (u32, u32),
        frame_count: u32,
        rate: f64,
    ) -> Result<Self> {
        let max_rate = match format {
            ImageFormat::Png => 500.0,
            ImageFormat::Gif => 50.0,
            _ => return Err(Error::invalid("an animation must be a .png or .gif")),
        };
        format.check_size(size)?;
        ensure!(frame_count > 0, "an animation needs at least one frame");
        ensure!(
            (0.01..=max_rate).contains(&rate),
            "this format takes from 0.01 to {max_rate} frames a second, not {rate}"
        );
        let file = StagedFile::create(path)?;
        match format {
            ImageFormat::Gif => GifWriter::animated(file, size).map(Self::Gif),
            _ => PngWriter::animated(file, size, frame_count).map(Self::Png),
        }
        .map_err(write_error)
    }
}

impl fmt::Debug for Animation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Animation")
            .field("path", &self.path)
            .field("frames_written", &self.frames_written)
            .field("frame_count", &self.frame_count)
            .finish_non_exhaustive()
    }
}
