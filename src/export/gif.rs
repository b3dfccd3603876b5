//! GIF, still or animated, with a palette for each frame.

use std::io::{self, Write};

use gif::{DisposalMethod, Encoder, EncodingError, Frame, Repeat};
use image::RgbaImage;

use super::palette::{Indexed, quantize};

pub(super) fn write(out: impl Write, image: &RgbaImage) -> io::Result<()> {
    let mut gif = GifWriter::start(out, image.dimensions())?;
    gif.frame(image, 0)?;
    gif.finish().map(drop)
}

/// A GIF file under way. Its callers have checked that each side fits in 16 bits.
pub(super) struct GifWriter<W: Write>(Encoder<W>);

impl<W: Write> GifWriter<W> {
    fn start(out: W, (width, height): (u32, u32)) -> io::Result<Self> {
        Encoder::new(out, width as u16, height as u16, &[]).map(Self).map_err(to_io)
    }

    /// Starts an endless animation.
    pub fn animated(out: W, size: (u32, u32)) -> io::Result<Self> {
        let mut gif = Self::start(out, size)?;
        gif.0.set_repeat(Repeat::Infinite).map_err(to_io)?;
        Ok(gif)
    }

    pub fn frame(&mut self, image: &RgbaImage, centiseconds: u16) -> io::Result<()> {
        let Indexed { palette, indices, transparent } = quantize(image);
        let frame = Frame {
            delay: centiseconds,
            // Otherwise this frame would show through the holes of the next.
            dispose: DisposalMethod::Background,
            transparent,
            width: image.width() as u16,
            height: image.height() as u16,
            palette: Some(palette.into_flattened()),
            buffer: indices.into(),
            ..Frame::default()
        };
        self.0.write_frame(&frame).map_err(to_io)
    }

    pub fn finish(self) -> io::Result<W> {
        self.0.into_inner().map_err(to_io)
    }
}

fn to_io(error: EncodingError) -> io::Error {
    match error {
        EncodingError::Io(error) => error,
        other => io::Error::other(other),
    }
}
