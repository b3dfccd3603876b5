//! Vertex colours, whose scale is only known once all of them have been seen.

use crate::error::Result;
use crate::import::limits;
use crate::parallel::{self, CHUNK};
use crate::scene::{srgb_to_linear, srgb8_to_unorm16};

/// Stands for a component that the file does not give.
pub const UNSET: f32 = f32::NAN;

/// A component above this is out of 255, and not a value of 0 to 1 that overshot.
const LARGEST_FRACTION: f32 = 1.5;

/// sRGB colours as the file wrote them, for the first so many vertices, triangles or lines.
#[derive(Default)]
pub struct Colors {
    /// Out of 1 or out of 255.
    written: Vec<[f32; 4]>,
    /// In their place, from a reader that knew the scale.
    linear: Vec<[u16; 4]>,
}

impl Colors {
    /// Linear colours out of 65535, one for each vertex.
    pub fn from_linear(linear: Vec<[u16; 4]>) -> Self {
        Self { written: Vec::new(), linear }
    }
    pub(super) fn as_written(&self) -> &[[f32; 4]] {
        &self.written
    }

    /// Gives this colour to all that have none yet, up to a total of `count`.
    pub fn fill_up_to(&mut self, count: usize, rgba: [f32; 4]) -> Result<()> {
        limits::resize(&mut self.written, count, rgba)
    }
    pub fn set(&mut self, vertex: usize, rgba: [f32; 4]) -> Result<()> {
        if vertex >= self.written.len() {
            limits::resize(&mut self.written, vertex + 1, [UNSET; 4])?;
        }
        self.written[vertex] = rgba;
        Ok(())
    }

    /// Adds the colours of the vertices from `first_vertex` on.
    pub fn append(&mut self, first_vertex: usize, more: &Self) -> Result<()> {
        if more.written.is_empty() {
            return Ok(());
        }
        limits::resize(&mut self.written, first_vertex, [UNSET; 4])?;
        limits::append(&mut self.written, &more.written)
    }

    /// Takes colours or alphas that were divided by 65535 for 8-bit levels if none is above 255.
    /// Scanners and LAS converters store those in 16-bit properties.
    pub fn widen_8_bit_levels(&mut self, channels: std::ops::Range<usize>) {
        const BRIGHTEST: f32 = 255.5 / 65535.0;
        let is_bright = |rgba: &[f32; 4]| rgba[channels.clone()].iter().any(|&c| c > BRIGHTEST);
        if !parallel::any(&self.written, is_bright) {
            let widen = |rgba: &mut [f32; 4]| {
                rgba[channels.clone()].iter_mut().for_each(|level| *level *= 257.0);
            };
            parallel::for_each(self.written.chunks_mut(CHUNK), |chunk| {
                chunk.iter_mut().for_each(widen)
            });
        }
    }

    /// Linear colours for `count` vertices, with the grey `unset` where there is none.
    pub(super) fn finish(mut self, count: usize, unset: f32) -> Result<Option<Vec<[u16; 4]>>> {
        if self.written.is_empty() {
            // An alpha of 0 throughout means nothing here either.
            if !parallel::any(&self.linear, |&[.., alpha]| alpha > 0) {
                self.linear.iter_mut().for_each(|[.., alpha]| *alpha = u16::MAX);
            }
            return Ok(Some(self.linear).filter(|colors| !colors.is_empty()));
        }
        limits::resize(&mut self.written, count, [UNSET; 4])?;
        let any = |test: fn(&[f32; 4]) -> bool| parallel::any(&self.written, test);
        let has_bytes = any(|rgba| rgba[..3].iter().any(|&c| c > LARGEST_FRACTION));
        let opaque = if any(|rgba| rgba[3] > LARGEST_FRACTION) { 255.0 } else { 1.0 };
        // Scanners write an alpha of 0 throughout, and mean nothing by it.
        let has_alpha = any(|rgba| rgba[3] > 0.0);

        let convert = |[r, g, b, a]: [f32; 4]| {
            let [r, g, b] = to_linear([r, g, b], has_bytes).unwrap_or([unorm16(unset); 3]);
            [r, g, b, if has_alpha && a.is_finite() { unorm16(a / opaque) } else { u16::MAX }]
        };
        let mut colors = limits::zeroed(count)?;
        parallel::for_each(
            colors.chunks_mut(CHUNK).zip(self.written.chunks(CHUNK)),
            |(colors, written)| {
                colors.iter_mut().zip(written).for_each(|(color, &rgba)| *color = convert(rgba));
            },
        );
        Ok(Some(colors))
    }
}

fn to_linear(rgb: [f32; 3], has_bytes: bool) -> Option<[u16; 3]> {
    let are_bytes = has_bytes && rgb.iter().all(|&c| c == f32::from(c as u8));
    let white = if are_bytes || rgb.iter().any(|&c| c > LARGEST_FRACTION) { 255.0 } else { 1.0 };
    let decode = |encoded: f32| {
        // Nearly all colours were bytes once, and the table is far quicker than the curve.
        let level = (encoded * 255.0 + 0.5) as u8;
        if (encoded * 255.0 - f32::from(level)).abs() < 1e-3 {
            return srgb8_to_unorm16()[usize::from(level)];
        }
        unorm16(srgb_to_linear(encoded))
    };
    rgb.iter().all(|c| c.is_finite()).then(|| rgb.map(|c| decode((c / white).clamp(0.0, 1.0))))
}

/// `0..=1` scaled to 65535. The cast saturates.
pub fn unorm16(value: f32) -> u16 {
    (value * 65535.0 + 0.5) as u16
}
